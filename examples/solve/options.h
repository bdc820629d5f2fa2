/* The command line, parsed and checked as far as that is possible without the mesh. */
#ifndef SOLVE_OPTIONS_H
#define SOLVE_OPTIONS_H

#include "formula.h"

#include <stdbool.h>

typedef enum shape { CIRCLE, ELLIPSE, SPHERE, CYLINDER, LEVEL, FIT, STRAIGHT } shape;

/* A NULL tag, here and below, means that the option had none. */
typedef struct curve_option {
  const char *tag;
  shape shape;
  formula *values;
} curve_option;

typedef struct term_option {
  const char *option, *tag;
  dgrod_term term;
  formula *values;
} term_option;

/* --point-source has a tag or a place. */
typedef struct point_option {
  const char *tag;
  formula *place, *strength;
} point_option;

/* The sides are NULL for the file's own pairs. */
typedef struct periodic_option {
  const char *source, *target;
} periodic_option;

/* --tag and --set. */
typedef struct named_option {
  const char *name;
  formula *value;
} named_option;

/* A numeric option that was not given is 0. */
typedef struct options {
  const char *file, *geometry, *output, *unit;
  bool file_is_geometry, output_is_series, normal_points, json, verbose, glue, list, continuous;
  bool has_unit, has_script; /* The geometry is a STEP or IGES file; it is a .geo file. */
  bool estimates;            /* --estimate or --accuracy was given. */
  bool has_points;           /* --points was given. */
  int degree, refine, eigenvalues;
  double accuracy, max_unknowns, max_memory;
  double size, scale, penalty, tolerance, end_time, time_step;
  dgrod_method method;
  dgrod_axis axis;
  formula *exact, *initial;
  int point_source_count, periodic_count;
  point_option *point_sources; /* [point_source_count] */
  periodic_option *periodic;   /* [periodic_count] */
  int curve_count, term_count, probe_count, tag_count, number_count;
  named_option *tags, *numbers; /* [tag_count] of --tag, and [number_count] of --set. */
  curve_option *curves;         /* [curve_count] */
  term_option *terms;           /* [term_count] */
  formula **probes;             /* [probe_count] */
} options;

/* Ends the program on a usage error, and after --help or --version. */
options options_parse(int argc, char **argv);

/* Whether the term is a boundary condition. */
bool is_condition(dgrod_term term);
bool is_nonlinear(const options *o);

#endif
