/* A *trial* is the job's problem solved in one space, with its results and its error model. Every
 * call is collective. */
#ifndef DGI_ADAPT_TRIAL_H
#define DGI_ADAPT_TRIAL_H

#include "adapt/error_model.h"
#include "adapt/job.h"
#include "adapt/spaces.h"
#include "core/held_log.h"

typedef enum {
  DGI_OWN_TRIAL, /* The caller's own operator solves, just as it would without estimates. */
  DGI_CANDIDATE, /* It may become the result. */
  DGI_LOWER,     /* These two are compared with a trial: see estimate.h. */
  DGI_REFERENCE
} dgi_trial_role;

/* Zero-initialise it, and set the first four members. */
typedef struct {
  dgi_trial_role role;
  double tolerance;  /* Of its solvers, as in dgrod_operator_set_tolerance. */
  double time_step;  /* Or 0 for steps that adapt, */
  double step_limit; /* which then are no longer than this, unless it is 0. */

  dgi_pool pool;
  dgrod_operator *op;
  dgi_held_log log; /* What it has logged, unless it is the caller's own. */
  /* 1, or the number of modes. Those just above the wanted ones are kept too, since a finer mesh
   * may put them in another order. */
  int count;
  dgrod_field **fields;     /* [count] */
  double *real, *imaginary; /* [count]: the eigenvalues. */
  double eigenvalue_size;   /* The largest magnitude of any that was found. */
  double longest_step;      /* That a run in time has taken. */
  double *probes;           /* [count][probes] */
  double *results;          /* [all results] */
  dgi_error_model model;
} dgi_trial;

void dgi_trial_destroy(dgi_trial *trial);
#define TRIAL(name) __attribute__((cleanup(dgi_trial_destroy))) dgi_trial name

/* Solves in `space`, which is that of `start`, or a refinement of it, or either with another
 * degree. A steady or an eigenvalue problem starts from that trial's solution. With NULL it is the
 * caller's operator and field that are meant. */
dgrod_status dgi_trial_solve(dgi_job *job, dgrod_constraints *space, const dgi_trial *start,
                             dgi_trial *trial);

/* What the error of an eigenvalue is relative to. Not collective. */
double dgi_eigenvalue_scale(const dgi_trial *trial, double magnitude);

/* Gives a field the state from which the job's run in time starts. */
dgrod_status dgi_set_initial_state(const dgi_job *job, dgrod_field *u);

/* Whether a trial's failure must end the job. After any other, the job goes on with what it has. */
static inline bool dgi_ends_job(dgrod_status status) {
  return status == DGROD_ERROR_CANCELLED || status == DGROD_ERROR_DEPENDENCY;
}

#endif
