/* Holds a trial's estimates against the accuracy that was asked for. Nothing here is collective,
 * and all ranks find the same. */
#ifndef DGI_ADAPT_VERDICT_H
#define DGI_ADAPT_VERDICT_H

#include "adapt/estimate.h"

typedef struct {
  bool is_reached;
  /* The largest ratio of an error that refinement can reduce to what it may be. Beside a floor that
   * is too high, it may be a fraction of that floor. At 1 or less, refinement has done its part. */
  double excess;
  /* The same for the errors that the mesh accounts for, and for those of the time steps. */
  double mesh_excess, step_excess;
  double unexplained; /* The latter, over what the mesh was held to account for. */
  /* With these weights, the totals of the error model add up to about the mesh's excess. */
  double weights[DGI_PATH_COUNT];
  /* The result with the largest relative estimate, of those that exist. */
  dgi_text worst;
  double worst_error;
  bool is_near_rounding; /* If that error stalls, rounding is the likely cause. */
  char floor[320];       /* A sentence on a floor that is above the accuracy, or "". */
} dgi_verdict;

/* An error above `model_factor` times the modelled one is put down to the time steps, unless that
 * factor is 0. */
dgi_verdict dgi_judge(const dgi_job *job, const dgi_trial *trial, const dgi_estimate *estimate,
                      double model_factor);

/* Sets text[size] to a sentence on the results that do not exist, or to "". */
void dgi_describe_missing_results(const dgi_job *job, const dgi_trial *trial, size_t size,
                                  char *text);

#endif
