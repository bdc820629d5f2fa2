/* The terms that the gaps and the edge strips add to a cell's equation for the mean. */
#include "operator/gap_balance.h"

#include "operator/coefficients.h"
#include "operator/gap_mass.h"
#include "operator/linearisation.h"

void dgi_add_to_mean_rows(const dgrod_operator *op, double scale, const double *row, int stride,
                          double *matrix) {
  if (!row) return;
  const int n = op->element->node_count;
  double means[DGI_MAX_NODES] = {0};
  dgi_add_to_mean(op, scale, means);
  if (stride == 1) {
    op->kernels->add_products(n, n, 1, means, row, matrix);
    return;
  }
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) matrix[(i * n + j) * stride] += means[i] * row[j];
}

dgrod_status dgi_sample_strip_flux(dgi_cell_values *cell_values, const dgi_form *form, int face,
                                   double share, double *row) {
  ASSERT(cell_values->map.dim == 3);
  dgi_quadrature *quadrature = NULL;
  double *weights = NULL, largest = 0;
  TRY(dgi_get_points(cell_values, DGI_EDGE_STRIPS + face, &quadrature));
  const int count = quadrature->rule.count;
  if (count == 0) return DGROD_OK;
  /* weights[4][count] is the flow, then the conormal, which overwrites the upwind coefficient. */
  ALLOCATE(&cell_values->cell_pool, weights, 4 * count);
  if (form->record.has_velocity)
    TRY(dgi_sample_flow(cell_values, DGI_EDGE_STRIPS + face,
                        (dgi_flux_weights){.diffusive = 1, .convective = 1},
                        &(dgi_samples){weights, count, 1}));
  TRY(dgi_sample_conormal(cell_values, DGI_EDGE_STRIPS + face,
                          &(dgi_face_terms){.conormal = {weights + count, count, 1}}, &largest));
  for (int i = 0; i < 4 * count; i++) weights[i] *= i < count ? share : -share;
  return dgi_add_moments(cell_values, quadrature, 4, weights, row);
}

/* matrix += the integral of coefficient u over the gaps, in the equation for the mean. It spoils
 * coefficient[points]. */
static dgrod_status add_gap_integral(dgi_cell_values *cell_values, const dgi_quadrature *gaps,
                                     double *coefficient, double *matrix) {
  double row[DGI_MAX_NODES] = {0};
  for (int q = 0; q < gaps->rule.count; q++) coefficient[q] *= gaps->rule.weight[q];
  TRY(dgi_add_moments(cell_values, gaps, 1, coefficient, row));
  dgi_add_to_mean_rows(cell_values->op, 1, row, 1, matrix);
  return DGROD_OK;
}

/* The same for the term -df/d(grad u) . grad u of a Jacobian. */
static dgrod_status add_source_slopes(dgi_cell_values *cell_values, dgi_quadrature *gaps,
                                      double *matrix) {
  const int dim = cell_values->map.dim, count = gaps->rule.count;
  dgi_vec *slopes = NULL;
  double *weights = NULL, row[DGI_MAX_NODES] = {0};
  TRY(dgi_evaluate_source_slopes(cell_values, gaps, &slopes));
  ALLOCATE(&cell_values->cell_pool, weights, (dim + 1) * count);
  for (int q = 0; q < count; q++)
    for (int k = 0; k < dim; k++)
      weights[(k + 1) * count + q] =
          -gaps->rule.weight[q] * dgi_dot(cell_values->map.dual[k], slopes[q]);
  TRY(dgi_add_moments(cell_values, gaps, dim + 1, weights, row));
  dgi_add_to_mean_rows(cell_values->op, 1, row, 1, matrix);
  return DGROD_OK;
}

dgrod_status dgi_add_gaps(dgi_cell_values *cell_values, dgi_form *form, dgi_dense_cell *dense) {
  const dgrod_operator *op = cell_values->op;
  const int n = op->element->node_count;
  const dgi_gap_mass *gap_mass = form->layout->gap_masses[dense->cell];
  const bool has_slopes =
      form->record.is_tangent &&
      dgi_cell_setting(op, DGI_SOURCE, dense->cell)->flags & DGROD_USES_GRADIENT;
  const bool mass_varies = gap_mass && !gap_mass->is_reduced && form->record.capacity_points > 1;
  dgi_quadrature *gaps = NULL;
  double *values = NULL;
  if (gap_mass && !dense->mass) ALLOCATE(&form->pool, dense->mass, n * n);
  if (gap_mass && !mass_varies)
    dgi_add_to_mean_rows(op, form->capacities[dense->cell], gap_mass->integrals, 1, dense->mass);
  if (!form->record.has_reaction && !has_slopes && !mass_varies) return DGROD_OK;
  TRY(dgi_get_points(cell_values, DGI_GAPS, &gaps));
  if (gaps->rule.count == 0) return DGROD_OK;
  if (mass_varies) {
    TRY(dgi_evaluate_capacity(cell_values, gaps, &values));
    TRY(add_gap_integral(cell_values, gaps, values, dense->mass));
  }
  if (has_slopes) TRY(add_source_slopes(cell_values, gaps, dense->own));
  if (!form->record.has_reaction) return DGROD_OK;
  TRY(dgi_evaluate_reaction(cell_values, gaps, &values));
  return add_gap_integral(cell_values, gaps, values, dense->own);
}
