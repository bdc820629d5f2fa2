/* Finds the least mode weights that make a true cell definite, and adds them to its matrices. */
#include "operator/mode_weights.h"

#include "core/dense.h"
#include "geometry/quadrature/rules.h"
#include "operator/thresholds.h"

#include <string.h>

dgrod_status dgi_add_mode_products(const dgrod_element *element, const dgi_affine *map,
                                   const dgi_rule *rule, double *gram) {
  SCRATCH(scratch);
  const int n = element->node_count;
  const int64_t size = (int64_t)rule->count * n;
  dgi_vec *r = NULL;
  double *modes = NULL;
  ALLOCATE(&scratch, r, rule->count);
  ALLOCATE_UNSET(&scratch, modes, 2 * size);
  for (int q = 0; q < rule->count; q++) r[q] = dgi_to_reference(map, rule->x[q]);
  dgi_orthonormal_basis(element->dim, element->degree, rule->count, r, modes, NULL);
  for (int64_t q = 0; q < rule->count; q++)
    for (int i = 0; i < n; i++) modes[size + q * n + i] = rule->weight[q] * modes[q * n + i];
  dgi_gemm("TN", n, n, rule->count, 1, modes, modes + size, 1, gram);
  return DGROD_OK;
}

/* Whether every polynomial up to `degree` keeps more than `share` of its square integral: whether
 * gram + diag(weights) - share I has a Cholesky factor, which goes into work[nodes][nodes]. */
static bool is_definite(const dgrod_element *element, const double *gram, const double *weights,
                        int degree, double share, double *work) {
  int modes[DGI_MAX_NODES], m = 0;
  for (int i = 0; i < element->node_count; i++)
    if (dgi_mode_degree(element, i) <= degree) modes[m++] = i;
  for (int i = 0; i < m; i++)
    for (int j = 0; j <= i; j++) {
      double entry = gram[modes[i] * element->node_count + modes[j]];
      if (i == j) entry += weights[dgi_mode_degree(element, modes[i])] - share;
      entry -= dgi_inner(j, work + i * m, work + j * m);
      if (i == j && !(entry > 0)) return false;
      work[i * m + j] = i == j ? sqrt(entry) : entry / work[j * m + j];
    }
  return true;
}

dgrod_status dgi_find_mode_weights(dgi_pool *pool, const dgrod_constraints *space, int32_t cell,
                                   unsigned true_faces, const double **weights) {
  SCRATCH(scratch);
  const dgrod_element *element = space->element;
  const dgi_affine map = dgi_cell_affine(space->geometry->mesh, cell);
  const int n = element->node_count, top = element->degree;
  double *gram = NULL, *found = NULL, lowest_weight = 0;
  dgi_rule rule;
  TRY(dgi_true_cell_rule(&scratch, space->geometry, cell, true_faces, curved_rule_degree(top),
                         &rule));
  for (int q = 0; q < rule.count; q++)
    lowest_weight = fmin(lowest_weight, rule.weight[q] /= map.jacobian);
  if (lowest_weight == 0) return DGROD_OK; /* The rule has no negative weight. */
  ALLOCATE(&scratch, gram, 2 * n * n + top + 1);
  double *work = gram + n * n, *tried = work + n * n;
  TRY(dgi_add_mode_products(element, &map, &rule, gram));
  if (is_definite(element, gram, tried, top, least_square_share, work)) return DGROD_OK;
  /* Lower degrees must keep a larger share, or a higher one would need a huge weight to make up for
   * them. */
  for (int degree = 0; degree <= top; degree++) {
    const double share = least_square_share * (2 - (double)degree / top);
    while (!is_definite(element, gram, tried, degree, share, work) && isfinite(tried[degree]))
      tried[degree] = fmax(mode_weight_step * tried[degree], least_square_share);
  }
  ALLOCATE(pool, found, top + 1);
  *weights = memcpy(found, tried, sizeof(double) * (top + 1));
  return DGROD_OK;
}

bool dgi_mode_weights_cost_order(const dgrod_element *element, const double *weights) {
  bool costs = false;
  for (int degree = 0; weights && (degree == 0 || degree < element->degree - 1); degree++)
    costs |= weights[degree] > 0;
  return costs;
}

/* matrix += scale (the modes of `values`)^T diag(weights) (the same), for values[nodes][nodes], or
 * for the basis itself if that is NULL. */
static void add_squares(const dgrod_element *element, const double *values, const double *weights,
                        double scale, double *work, double *matrix) {
  const int n = element->node_count;
  if (values)
    dgi_gemm("NN", n, n, n, 1, element->modes, values, 0, work);
  else
    memcpy(work, element->modes, sizeof(double) * n * n);
  for (int i = 0; i < n * n; i++) work[i] *= sqrt(weights[dgi_mode_degree(element, i / n)]);
  dgi_gemm("TN", n, n, n, scale, work, work, 1, matrix);
}

dgrod_status dgi_add_mode_weights(const dgrod_element *element, const dgi_affine *map,
                                  const double *weights, double reaction, double diffusion,
                                  double *matrix) {
  SCRATCH(scratch);
  const int size = element->node_count * element->node_count;
  double *work = NULL;
  ALLOCATE(&scratch, work, 2 * size);
  if (reaction != 0) add_squares(element, NULL, weights, reaction * map->jacobian, work, matrix);
  for (int k = 0; diffusion != 0 && k < map->dim; k++) {
    dgi_derivative_in_space(element, map, k, work + size);
    add_squares(element, work + size, weights, diffusion * map->jacobian, work, matrix);
  }
  return DGROD_OK;
}
