/* Asks the library for an accuracy or for estimates, and collects them after the solve. */
#include "problem.h"
#include "process.h"

#include <string.h>

void ask_for_accuracy(const options *o, const double *points, dgrod_operator *op) {
  if (!o->estimates) return;
  require(dgrod_operator_set_accuracy(op, o->accuracy > 0 ? o->accuracy : DGROD_ESTIMATE_ONLY));
  require(dgrod_operator_set_limits(op, (int64_t)o->max_unknowns, 1e9 * o->max_memory));
  require(dgrod_operator_set_probes(op, o->probe_count, points));
}

static double estimate_of(const dgrod_operator *op, dgrod_quantity quantity, const char *tag,
                          int64_t index) {
  double error = 0;
  require(dgrod_operator_get_estimate(op, quantity, tag, index, &error));
  return error;
}

static double *estimates_of(const dgrod_operator *op, dgrod_quantity quantity, int64_t count) {
  double *errors = allocate(count + (size_t)1, sizeof *errors);
  for (int64_t i = 0; i < count; i++) errors[i] = estimate_of(op, quantity, NULL, i);
  return errors;
}

void collect_estimates(const options *o, const dgrod_operator *op, const dgrod_field *u,
                       results *r) {
  int32_t is_reached = 0;
  const char *cause = "";
  r->has_estimates = o->estimates;
  if (!o->estimates) return;
  require(dgrod_operator_get_reached(op, &is_reached, &cause));
  r->accuracy = o->accuracy;
  r->is_reached = is_reached;
  r->cause = copy_text(cause, strlen(cause));
  r->estimates.l2 = estimate_of(op, DGROD_QUANTITY_L2, NULL, 0);
  r->estimates.measure = estimate_of(op, DGROD_QUANTITY_MEASURE, NULL, 0);
  r->estimates.probes = estimates_of(op, DGROD_QUANTITY_PROBE,
                                     (int64_t)r->probe_count * (r->mode_count ? r->mode_count : 1));
  r->estimates.eigenvalues = estimates_of(op, DGROD_QUANTITY_EIGENVALUE, r->mode_count);
  if (r->mode_count) return;
  require(dgrod_field_compute_norm(u, NULL, &r->estimates.norm));
  r->estimates.integral = estimate_of(op, DGROD_QUANTITY_INTEGRAL, NULL, 0);
  r->estimates.total_flux = estimate_of(op, DGROD_QUANTITY_FLUX, NULL, 0);
  for (flux_result *flux = r->fluxes; flux < r->fluxes + r->flux_count; flux++)
    flux->estimate = estimate_of(op, DGROD_QUANTITY_FLUX, flux->tag, 0);
}
