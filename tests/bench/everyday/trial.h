/* libdgrod's side of the everyday benchmark, on the public API alone. */
#ifndef BENCH_TRIAL_H
#define BENCH_TRIAL_H

#include "../protocol.h"

#define EIGENVALUE_COUNT 20

/* The equations of jobs.py. */
typedef enum { POISSON, ROBIN, INSULATED, MATERIALS, NONLINEAR, HEAT, EIGENVALUES } equation;

/* As in trial.py. */
typedef struct {
  equation equation;
  dgrod_method method;
  int degree, space, steps;
  bool reorder, plain;
  double tolerance;
  double deadline; /* The time of now() at which to give up, or 0. */
} trial;

/* What solve() makes. It is destroyed after the clock has stopped. */
typedef struct {
  dgrod_mesh *reordered;
  dgrod_operator *op;
  dgrod_field *u; /* NULL for eigenvalues. */
  int count;
  double values[EIGENVALUE_COUNT];
} outcome;

/* All that is timed. */
dgrod_status solve(trial *t, const dgrod_mesh *mesh, const dgrod_boundary *boundary, outcome *out);

void destroy_outcome(outcome *out);

#endif
