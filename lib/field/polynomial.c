/* Evaluates one cell's polynomial at arbitrary points, through its orthonormal modes. */
#include "core/dense.h"
#include "field/field.h"
#include "field/thresholds.h"
#include "rod/stability.h"

dgrod_status dgi_polynomial_at(const dgrod_element *element, const dgi_affine *map,
                               const double *nodal, int count, const dgi_vec *x, double *values,
                               dgi_vec *gradients) {
  ASSERT(element->node_count <= DGI_MAX_NODES && map->dim == element->dim);
  const int n = element->node_count;
  double modal[DGI_MAX_NODES];
  dgi_multiply(n, n, element->modes, nodal, modal);
  for (int first = 0; first < count; first += POLYNOMIAL_BATCH) {
    const int used = count - first < POLYNOMIAL_BATCH ? count - first : POLYNOMIAL_BATCH;
    dgi_vec r[POLYNOMIAL_BATCH];
    for (int i = 0; i < used; i++) r[i] = dgi_to_reference(map, x[first + i]);
    dgi_sum_of_modes(element, modal, used, r, values ? values + first : NULL,
                     gradients ? gradients + first : NULL);
    for (int i = first; gradients && i < first + used; i++)
      gradients[i] = dgi_gradient_in_space(map, gradients[i]);
  }
  return DGROD_OK;
}

dgrod_status dgi_field_at(const dgrod_field *field, int32_t cell, int count, const dgi_vec *x,
                          double *values, dgi_vec *gradients) {
  const dgrod_element *element = field->space->element;
  const dgi_affine map = dgi_cell_affine(dgi_field_mesh(field), cell);
  const double *nodal = dgi_field_in_cell(field, cell);
  const int n = element->node_count;
  if (!dgi_cell_is_cut_off(field->space, cell))
    return dgi_polynomial_at(element, &map, nodal, count, x, values, gradients);
  for (int i = 0; i < count; i++) {
    const dgi_vec from = dgi_to_reference(&map, dgi_move_into_cell(&map, x[i])),
                  to = dgi_to_reference(&map, x[i]);
    double basis[DGI_MAX_NODES], derivatives[3 * DGI_MAX_NODES];
    dgi_vec gradient = {{0}};
    TRY(dgi_shifted_basis(element, field->space->theta[cell][DGI_STEADY_STATE], 1, &from, &to,
                          basis, gradients ? derivatives : NULL));
    if (values) values[i] = dgi_inner(n, basis, nodal);
    if (!gradients) continue;
    dgi_multiply(element->dim, n, derivatives, nodal, gradient.x);
    gradients[i] = dgi_gradient_in_space(&map, gradient);
  }
  return DGROD_OK;
}
