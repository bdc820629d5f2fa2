#include "operator/balance.h"

#include "operator/capacity.h"
#include "operator/coefficients.h"

void dgi_add_to_mean_rows(const dgrod_operator *op, double scale, const double *row, int stride,
                          double *matrix) {
  if (!row) return;
  const int n = op->element->node_count;
  double means[DGI_MOST_NODES] = {0};
  dgi_add_to_mean(op, scale, means);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) matrix[(i * n + j) * stride] += means[i] * row[j];
}

dgrod_status dgi_sample_wall_flux(dgi_visit *visit, const dgi_form *form, int face, double share,
                                  double *row) {
  dgi_site *site = NULL;
  double *weights = NULL, largest = 0;
  TRY(dgi_get_points(visit, DGI_WALLS + face, &site));
  const int count = site->rule.count;
  if (count == 0) return DGROD_OK;
  /* The flow, then the conormal. The first call also writes an upwind after the flow. */
  ALLOCATE(&visit->cell_pool, weights, 4 * count);
  if (form->record.has_velocity)
    TRY(dgi_sample_flow(visit, DGI_WALLS + face, 1, 1, &(dgi_samples){weights, count, 1}));
  TRY(dgi_sample_conormal(visit, DGI_WALLS + face, &(dgi_samples){weights + count, count, 1},
                          &largest));
  for (int i = 0; i < 4 * count; i++) weights[i] *= i < count ? share : -share;
  return dgi_add_moments(visit, site, 4, weights, row);
}

static dgrod_status add_reaction(dgi_visit *visit, dgi_dense_cell *dense) {
  double *c = NULL, row[DGI_MOST_NODES] = {0};
  dgi_site *gaps = NULL;
  TRY(dgi_get_points(visit, DGI_GAPS, &gaps));
  if (gaps->rule.count == 0) return DGROD_OK;
  TRY(dgi_evaluate_reaction(visit, gaps, &c));
  for (int q = 0; q < gaps->rule.count; q++) c[q] *= gaps->rule.weight[q];
  TRY(dgi_add_moments(visit, gaps, 1, c, row));
  dgi_add_to_mean_rows(visit->op, 1, row, 1, dense->own);
  return DGROD_OK;
}

dgrod_status dgi_add_gaps(dgi_visit *visit, dgi_form *form, dgi_dense_cell *dense) {
  const int n = visit->op->element->node_count;
  const dgi_gap_capacity *capacity = form->layout->capacities[visit->cell];
  if (form->record.has_reaction) TRY(add_reaction(visit, dense));
  if (!capacity) return DGROD_OK;
  if (!dense->mass) ALLOCATE(&form->pool, dense->mass, n * n);
  dgi_add_to_mean_rows(visit->op, 1, capacity->integrals, 1, dense->mass);
  return DGROD_OK;
}
