/* Judges each result, and calibrates the error model by the estimates. */
#include "adapt/verdict.h"

#include "adapt/results.h"
#include "adapt/thresholds.h"

#include <stdio.h>

static void describe_floor(const dgi_job *job, dgi_verdict *verdict) {
  if (job->geometry.of_solution > rounding_error)
    (void)snprintf(verdict->floor, sizeof verdict->floor,
                   "the geometry allows no more: %s by up to %.2g", job->geometry.source,
                   job->geometry.distance);
  else
    (void)snprintf(verdict->floor, sizeof verdict->floor, "rounding errors allow no more");
}

static double aim_of(const dgi_job *job) {
  return fmax(job->goal.accuracy, least_aimed_error);
}

/* The largest excess of a quantity's results. */
static double judge_quantity(const dgi_job *job, const dgi_trial *trial,
                             const dgi_estimate *estimate, dgrod_quantity quantity,
                             dgi_verdict *verdict) {
  const int64_t first = job->list.start[quantity];
  double excess = 0;
  for (int64_t i = first; i < job->list.start[quantity + 1]; i++) {
    if (isnan(trial->results[i])) continue;
    const double error = estimate->errors[i], floor = estimate->floors[i];
    const double allowed = aim_of(job) * estimate->scales[i];
    verdict->is_reached &= error + floor <= job->goal.accuracy * estimate->scales[i];
    if (isinf(floor) || error + floor == 0) continue;
    if (allowed - floor < error_beside_floor * floor || aim_of(job) > job->goal.accuracy)
      describe_floor(job, verdict);
    excess = fmax(excess, error / fmax(allowed - floor, error_beside_floor * floor));
    if ((error + floor) / estimate->scales[i] <= verdict->worst_error) continue;
    verdict->worst_error = (error + floor) / estimate->scales[i];
    verdict->worst = dgi_name_result(job, quantity, i - first);
  }
  return excess;
}

dgi_verdict dgi_judge(const dgi_job *job, const dgi_trial *trial, const dgi_estimate *estimate,
                      bool blames_steps) {
  dgi_verdict verdict = {.is_reached = true, .worst = dgi_format("every result")};
  for (int quantity = 0; quantity < DGI_QUANTITY_COUNT; quantity++) {
    if (quantity == DGROD_QUANTITY_L2 && job->request.kind == DGI_EIGEN_REQUEST) continue;
    double excess = judge_quantity(job, trial, estimate, quantity, &verdict);
    const double modelled = dgi_modelled_error(&trial->model, quantity);
    verdict.excess = fmax(verdict.excess, excess);
    const double explained = most_model_factor * modelled / aim_of(job);
    if (blames_steps && excess > explained) {
      verdict.step_excess = fmax(verdict.step_excess, excess);
      excess = explained;
    }
    if (estimate->is_doubtful)
      excess = fmin(excess, fmax(modelled / aim_of(job), least_doubtful_excess));
    verdict.mesh_excess = fmax(verdict.mesh_excess, excess);
    for (int path = 0; path < DGI_PATH_COUNT && modelled > 0 && isfinite(excess); path++)
      verdict.weights[path] =
          fmax(verdict.weights[path], dgi_path_factors[quantity][path] * excess / modelled);
  }
  /* Pollution may hide the local error for now, but it is known well enough to need no calibration.
   */
  if (job->request.kind == DGI_STEADY_REQUEST && job->op->mesh->dim == 2)
    verdict.weights[DGI_LOCAL] =
        fmax(verdict.weights[DGI_LOCAL], local_estimate_per_model / aim_of(job));
  return verdict;
}

void dgi_describe_missing_fluxes(const dgi_job *job, const dgi_trial *trial, size_t size,
                                 char *text) {
  const int64_t first = job->list.start[DGROD_QUANTITY_FLUX];
  int64_t count = 0, named = 0;
  for (int64_t i = job->list.start[DGROD_QUANTITY_FLUX + 1] - first - 1; i >= 0; i--)
    if (!isnan(trial->results[first + i]) && dgi_jump_of_flux(job, i)) count++, named = i;
  *text = 0;
  if (count == 0) return;
  (void)snprintf(text, size,
                 "%s does not exist%s: the Dirichlet data jump at %s, which makes it infinite",
                 dgi_name_result(job, DGROD_QUANTITY_FLUX, named).text,
                 count > 1 ? dgi_format(", nor do %lld more", (long long)count - 1).text : "",
                 dgi_format_point(job->op->mesh->dim, dgi_jump_of_flux(job, named)->place.x).text);
}
