/* The library's side of the benchmark, on the public API alone. */
#ifndef BENCH_H
#define BENCH_H

#include "protocol.h"

/* As in problems.py. */
typedef struct {
  enum { ANNULUS, ROSE, SHELL } domain;
  bool polynomial; /* Else the coefficients are constant. */
} problem;

extern const char *const TAGS[2];

dgrod_status describe_boundary(const problem *p, dgrod_boundary *boundary);
dgrod_status set_terms(problem *p, dgrod_operator *op);
int exact_solution(const dgrod_points *at, double *values, void *user);

/* One call for a million points of the annulus or the shell, and their largest error. */
dgrod_status time_probes(const dgrod_field *u, int dimension, double (*clock)(void),
                         double *seconds, double *error);

/* Floating-point operations per second of `clock`, with the widest fused multiply-add. */
double measure_peak(double (*clock)(void));

#endif
