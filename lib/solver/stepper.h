/* The operator's TS. Every call is collective, and within USE_PETSC. */
#ifndef DGI_STEPPER_H
#define DGI_STEPPER_H

#include "solver/mass.h"
#include "solver/newton.h"

#include <petscts.h>

typedef struct dgi_stepper {
  dgi_pool pool;
  TS ts;
  Vec state; /* For the library's own runs. */
  dgi_equations equations;
  dgi_newton newton;
  dgi_mass mass;
  double *data, *work; /* Each of the state's size. */
  bool is_explicit;
  const char *snes_type; /* The one that was last chosen here. */
  double tolerance;      /* Likewise. */

  /* Errors are relative to the size of u, unless the options or the host set an absolute tolerance.
   */
  double absolute;   /* The one that was last set here. */
  double size, peak; /* The largest |u| in this step's trials, and in the whole run's. */
  int short_steps;   /* Of the least length, in a row. */

  /* During a run of the library's own. */
  dgrod_status (*after_step)(void *run);
  void *run;
} dgi_stepper;

/* The stepper, brought up to date with the problem. */
dgrod_status dgi_get_stepper(dgrod_operator *op, dgi_stepper **stepper);

/* Has `function` called after each step, or with NULL no more. A host's own hooks before and after
 * the step give way to the stepper's. */
dgrod_status dgi_stepper_listen(dgi_stepper *stepper, dgrod_status (*function)(void *), void *run);

/* Fits the inner solvers' tolerances to steps that adapt, or to fixed ones. */
dgrod_status dgi_stepper_set_accuracy(dgi_stepper *stepper, bool adapts);

/* Puts a state into a field, with its rate. The rate of the Dirichlet data is taken over `window`,
 * which is negative for times before. */
dgrod_status dgi_stepper_store(dgi_stepper *stepper, double time, double window, const double *u,
                               dgrod_field *field);

#endif
