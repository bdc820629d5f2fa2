/* What a run found, and its two printed forms. */
#ifndef SOLVE_RESULTS_H
#define SOLVE_RESULTS_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef struct flux_result {
  const char *tag;
  double value;
} flux_result;

typedef struct fit_result {
  const char *tag; /* Or NULL. */
  int64_t corners;
  double error;
} fit_result;

typedef struct results {
  int64_t cells, unknowns, iterations, steps;
  int degree, flux_count, fit_count, probe_count, mode_count;
  bool has_errors, is_transient;
  double h, measure, integral, total_flux, time, error_l2, error_nodal, error_max;
  flux_result *fluxes;
  fit_result *fits;
  double *probes;           /* [probe_count], or with modes [mode_count][probe_count] */
  double *real, *imaginary; /* [mode_count] */
  double mesh_seconds, setup_seconds, solve_seconds;
} results;

void print_json(FILE *out, const results *r);
void print_summary(FILE *out, const results *r);

#endif
