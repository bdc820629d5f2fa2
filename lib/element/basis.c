/* The nodal basis at given points, from the orthonormal one; and the damped extrapolation of
 * both. */
#include "core/dense.h"
#include "element/element.h"

dgrod_status dgi_shifted_modes(const dgrod_element *element, double theta, int count,
                               const dgi_vec *from, const dgi_vec *to, bool with_gradients,
                               double *modes) {
  const int n = element->node_count, dim = element->dim;
  const int64_t size = (int64_t)count * n, total = size * (with_gradients ? 1 + dim : 1);
  dgi_orthonormal_basis(dim, element->degree, count, to, modes,
                        with_gradients ? modes + size : NULL);
  if (theta == 1) return DGROD_OK;
  SCRATCH(scratch);
  const double shifted_degree =
      round(DGI_STEPS_PER_DEGREE * theta * element->degree) / DGI_STEPS_PER_DEGREE;
  double *at_from = NULL;
  ALLOCATE_UNSET(&scratch, at_from, total + n);
  double *const shares = at_from + total;
  dgi_orthonormal_basis(dim, element->degree, count, from, at_from,
                        with_gradients ? at_from + size : NULL);
  for (int m = 0; m < n; m++)
    shares[m] = fmin(fmax(shifted_degree - dgi_mode_degree(element, m) + 1, 0), 1);
  for (int64_t row = 0; row < total; row += n)
    for (int m = 0; m < n; m++)
      modes[row + m] = at_from[row + m] + shares[m] * (modes[row + m] - at_from[row + m]);
  return DGROD_OK;
}

dgrod_status dgi_shifted_basis(const dgrod_element *element, double theta, int count,
                               const dgi_vec *from, const dgi_vec *to, double *values,
                               double *gradients) {
  SCRATCH(scratch);
  const int n = element->node_count;
  const int64_t size = (int64_t)count * n;
  double *modal = NULL;
  ALLOCATE_UNSET(&scratch, modal, size * (gradients ? 1 + element->dim : 1));
  TRY(dgi_shifted_modes(element, theta, count, from, to, gradients != NULL, modal));
  if (values) dgi_gemm("NN", count, n, n, 1, modal, element->modes, 0, values);
  if (gradients)
    dgi_gemm("NN", element->dim * count, n, n, 1, modal + size, element->modes, 0, gradients);
  return DGROD_OK;
}

dgrod_status dgi_basis(const dgrod_element *element, int count, const dgi_vec *r, double *values,
                       double *gradients) {
  return dgi_shifted_basis(element, 1, count, r, r, values, gradients);
}
