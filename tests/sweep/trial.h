/* One seeded problem, solved in a process of its own, and the two ways of judging it. */
#ifndef SWEEP_TRIAL_H
#define SWEEP_TRIAL_H

#include "sweep/manufactured.h"

/* A LOOSE run is right, with an estimate of over ten times its error. A SHORT one says that it has
 * not reached its accuracy. */
typedef enum { RIGHT, LOOSE, SHORT, WARNED, REFUSED, WRONG, LOST, VERDICT_COUNT } verdict;

typedef struct {
  problem p;
  dgrod_operator *op;
  dgrod_field *u;
  char warning[200];
  char report[200];
} trial;

#define CHECK(call)                                                                                \
  do {                                                                                             \
    const dgrod_status status = (call);                                                            \
    if (status != DGROD_OK) return status;                                                         \
  } while (0)

/* Makes the operator and the field. Handles are left to the end of the process. */
dgrod_status trial_set_up(trial *t);
/* These leave the problem's solution scaled or shifted to match `u`, where it is not unique. */
dgrod_status trial_solve_steady(trial *t);
dgrod_status trial_evolve(trial *t);
dgrod_status trial_solve_eigenvalue(trial *t, double *error);
/* The L2 norms of the error and of `u`. */
dgrod_status trial_measure(trial *t, double *error, double *norm);

/* Compares the error with that of the L2 projection on the same mesh. */
dgrod_status judge_by_projection(trial *t, verdict *v);
/* Asks for an accuracy, or DGROD_ESTIMATE_ONLY, and compares the errors with their estimates. */
dgrod_status judge_by_estimates(trial *t, double accuracy, verdict *v);

#endif
