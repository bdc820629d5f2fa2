/* Watches a SNES that the options or a host may have changed: before each solve for settings that
 * would give it the wrong matrix, and after it for the error that is left. Every call is
 * collective, and within USE_PETSC. */
#ifndef DGI_OVERSIGHT_H
#define DGI_OVERSIGHT_H

#include "solver/audit.h"
#include "solver/newton.h"

typedef struct {
  dgi_newton *newton;
  dgi_audit audit;
  bool is_lent;
  bool has_linear_stages; /* By design of the scheme, which linearises at `guess`. */
  bool is_rosenbrock;     /* Such a scheme, which also sets the Jacobian's lag. */
  Vec guess;

  /* In time, 2-norms of nodal values. */
  double shift, pending; /* Of the latest try at a step, and the errors of its stages. */
  double error, peak;    /* The sum over the run, and the largest state. */
} dgi_oversight;

/* Takes the SNES's hook for the first guess, and adds one for its end. */
dgrod_status dgi_oversight_attach(dgi_newton *newton, dgi_oversight *oversight);

void dgi_oversight_destroy(dgi_oversight *oversight);

/* What that first hook does, for one that replaces it. */
dgrod_status dgi_oversight_prepare(dgi_oversight *oversight, Vec guess);

/* A run in time calls these at its start and after each step. The last step gets the verdict. */
void dgi_oversight_begin_run(dgi_oversight *oversight);
dgrod_status dgi_oversight_end_step(dgi_oversight *oversight, bool is_last, double tolerance);

/* For messages: the options that were given, and the types if a host may have set them. */
dgi_choices dgi_oversight_describe(const dgi_oversight *oversight);

#endif
