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
    if (dgi_jump_of_flux(job, i - first)) continue;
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

/* A real part has hundreds of faces, whose fluxes converge slowly at
 * their rims, and so the small ones are judged less strictly than other small numbers. */
double dgi_scale_of(const dgi_trial *trial, dgrod_quantity quantity, double value, double size) {
  if (quantity == DGROD_QUANTITY_EIGENVALUE) return dgi_eigenvalue_scale(trial, value);
  if (value >= near_zero * size) return value;
  return quantity == DGROD_QUANTITY_FLUX ? size : near_zero * size;
}
