/* The rules of the table "What is controlled" in docs/accuracy.md. */
#include "adapt/scales.h"

#include "adapt/results.h"
#include "adapt/thresholds.h"

/* The largest flux. Fluxes count as zero if they are lost in what enters and leaves each tag, or in
 * their errors[all results], which may be NULL. */
static double size_of_fluxes(const dgi_job *job, const dgi_trial *trial, const double *errors) {
  const int64_t first = job->list.start[DGROD_QUANTITY_FLUX];
  const dgi_error_model *model = &trial->model;
  double largest = 0, largest_error = 0;
  for (int64_t i = first; i < job->list.start[DGROD_QUANTITY_FLUX + 1]; i++) {
    if (dgi_is_spoilt_by_jump(job, DGROD_QUANTITY_FLUX, i - first, NULL)) continue;
    largest = fmax(largest, fabs(trial->results[i]));
    if (errors) largest_error = fmax(largest_error, errors[i]);
  }
  if (largest <= largest_error) return fmax(largest, fmax(model->gross_flux, model->least_flux));
  return largest > cancelled_flux * model->gross_flux ? largest : model->gross_flux;
}

double dgi_size_of_kind(const dgi_job *job, const dgi_trial *trial, dgrod_quantity quantity,
                        const double *errors) {
  const dgi_error_model *model = &trial->model;
  switch (quantity) {
  case DGROD_QUANTITY_INTEGRAL:
    return model->norm * sqrt(model->volume);
  case DGROD_QUANTITY_FLUX:
    return size_of_fluxes(job, trial, errors);
  case DGROD_QUANTITY_PROBE:
    return model->peak;
  case DGROD_QUANTITY_EIGENVALUE:
    return trial->eigenvalue_size;
  default:
    return trial->results[job->list.start[quantity]];
  }
}

/* A run in time may end in a state that cannot be told from zero. The earlier states then give the
 * sizes, which are so many times the present ones. */
static double earlier_size(const dgi_job *job, const dgi_error_model *model, const double *errors) {
  if (!(model->norm > 0 && model->norm <= errors[job->list.start[DGROD_QUANTITY_L2]])) return 1;
  return fmax(near_zero * model->earlier_norm / model->norm, 1);
}

/* A real part has hundreds of faces, whose fluxes converge slowly at their rims, and so the small
 * ones are judged less strictly than other small numbers. */
double dgi_scale_of(const dgi_job *job, const dgi_trial *trial, dgrod_quantity quantity, int64_t i,
                    double size, const double *errors) {
  const double value = fabs(trial->results[i]);
  if (quantity == DGROD_QUANTITY_EIGENVALUE) return dgi_eigenvalue_scale(trial, value);
  if (quantity == DGROD_QUANTITY_MEASURE) return value;
  const double growth = earlier_size(job, &trial->model, errors);
  if (growth > 1) return growth * size;
  /* At a jump of the data, the total is the sum of fluxes that grow without bound. */
  if (i == job->list.start[DGROD_QUANTITY_FLUX] + DGI_TOTAL_FLUX &&
      quantity == DGROD_QUANTITY_FLUX && job->jumps.count > 0)
    size = fmax(size, trial->model.gross_flux);
  if (value >= near_zero * size) return value;
  return quantity == DGROD_QUANTITY_FLUX ? size : near_zero * size;
}
