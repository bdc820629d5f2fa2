/* What a run found, and its two printed forms. */
#ifndef SOLVE_RESULTS_H
#define SOLVE_RESULTS_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef struct flux_result {
  const char *tag;
  double value, estimate;
} flux_result;

typedef struct fit_result {
  const char *tag; /* Or NULL. */
  int64_t corners;
  double error; /* The estimated distance of the fitted shape from the true one. */
} fit_result;

/* One line of --list. */
typedef struct tag_result {
  const char *name, *shape;
  int32_t number, dimension;
  double measure, centre[3], box[6]; /* The box is [2][dimension of the space]: low, then high. */
} tag_result;

/* Absolute errors, in the shape of the results. That of a flux stands beside its value. */
typedef struct estimates {
  double norm; /* Of u in L2, which `l2` is to be compared with. */
  double l2, measure, integral, total_flux;
  double *probes, *eigenvalues;
} estimates;

typedef struct results {
  const char *unit, *file_unit; /* NULL where the file has none. */
  double scale;                 /* Of --scale, or 0. */
  double gap, reduced;          /* As dgrod_operator_get_geometry_error gives them. */
  int space_dimension, tag_count;
  tag_result *tags; /* [tag_count] */
  int64_t cells, unknowns, iterations, steps;
  int degree, flux_count, fit_count, probe_count, mode_count;
  bool has_errors, is_transient;
  double h, measure, integral, total_flux, time, error_l2, error_nodal, error_max;
  flux_result *fluxes;      /* [flux_count] */
  fit_result *fits;         /* [fit_count] */
  double *probes;           /* [probe_count], or with modes [mode_count][probe_count] */
  double *real, *imaginary; /* [mode_count]: the eigenvalues. */
  bool has_estimates, is_reached;
  estimates estimates;
  double accuracy;   /* What was asked for, or 0. */
  const char *cause; /* Why it was not reached. */
  double mesh_seconds, setup_seconds, solve_seconds;
} results;

void print_json(FILE *out, const results *r);
void print_summary(FILE *out, const results *r);
/* The same for --list. */
void print_tags_json(FILE *out, const results *r);
void print_tags(FILE *out, const results *r);

#endif
