/* Estimates the errors of a trial's results, by solving twice more.
 *
 * The *reference* has one degree more, tighter tolerances, and smaller cells wherever the degree
 * alone gains little. If it has the fraction r of the trial's error, the difference between their
 * results is 1 - r times that error. The error models of the two give r.
 *
 * The *lower* trial has one degree less. It tells how smooth the solution is, and what size a
 * difference should have: the one from the reference can be small by chance.
 *
 * docs/accuracy.md has the formula. */
#ifndef DGI_ADAPT_ESTIMATE_H
#define DGI_ADAPT_ESTIMATE_H

#include "adapt/regularity.h"
#include "adapt/trial.h"

typedef struct {
  dgi_pool pool;
  /* Each is [all results]. The estimate is the sum of the first two. */
  double *errors; /* What refinement can reduce. */
  double *floors; /* What it cannot: the geometry and rounding. Infinite if there is no number. */
  double *scales; /* What an error is relative to: the result, or the size of its kind. */
  double rounding[DGI_QUANTITY_COUNT]; /* The part of the floors that is rounding. */
  dgi_trial reference;
  /* [all results]: `errors` for the reference itself. They are less sharp. */
  double *reference_errors;
  dgi_regularity *regularity; /* [owned cells] */
  bool allows_higher_degree;  /* The reference was solved, with hardly a reduced block. */
  /* By its own model the reference is no better than the trial, so the estimates may be far too
   * high. */
  bool is_doubtful;
  bool has_singular_probe;        /* The error at the probes arises there, and falls slowly. */
  char failure[DGI_MESSAGE_SIZE]; /* Why one of the two comparisons is missing, or empty. */
  bool lacks_memory;              /* That was the reason. */
} dgi_estimate;

/* How much each path of the error model adds to the error of each quantity. */
extern const double dgi_path_factors[DGI_QUANTITY_COUNT][DGI_PATH_COUNT];

/* The model's error of a quantity. */
double dgi_modelled_error(const dgi_error_model *model, dgrod_quantity quantity);

/* If neither other trial can be solved, the errors are infinite. Collective. */
dgrod_status dgi_estimate_errors(dgi_job *job, const dgi_trial *trial, dgi_estimate *estimate);

/* At the strongest singularities a reference gains so little that the model misjudges it. There the
 * change since the round before tells more, and this raises the estimates to what that suggests.
 * Nor can an error at a crossing fall faster than its exponent allows. */
void dgi_extrapolate_errors(const dgi_job *job, const dgi_trial *former,
                            const double *former_errors, const dgi_trial *trial,
                            dgi_estimate *estimate);

/* Where a singular probe has moved since the first round by more than was estimated then, its
 * estimate is raised by that factor. The first call records the probes in the job. Collective. */
dgrod_status dgi_calibrate_probes(dgi_job *job, const dgi_trial *trial, dgi_estimate *estimate);

#endif
