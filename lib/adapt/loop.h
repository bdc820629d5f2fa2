/* The adaptive loop: solve, estimate, plan, refine, and again. */
#ifndef DGI_ADAPT_LOOP_H
#define DGI_ADAPT_LOOP_H

#include "adapt/verdict.h"

/* One trial with its estimates. */
typedef struct {
  dgi_trial trial;
  dgi_estimate estimate;
  dgi_verdict verdict;
  double reference_excess; /* That of the reference, or 0 if it could not be the result. */
} dgi_round;

void dgi_round_destroy(dgi_round *round);
#define ROUND(name) __attribute__((cleanup(dgi_round_destroy))) dgi_round name = {.trial = {0}}

/* Sets *best to the first round that reaches the job's accuracy, or else to the one that comes
 * nearest. cause[DGI_MESSAGE_SIZE] then says why refinement stopped; it is "" if refinement has
 * done its part. Collective. */
dgrod_status dgi_adapt(dgi_job *job, dgi_round *best, char *cause);

#endif
