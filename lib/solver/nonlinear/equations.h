/* The residual and the Jacobian of the discrete equations, as a SNES or a TS asks for them:
 *
 *     F(t, u, u_t) = M u_t + A(t, u) u - f(t, u) = 0.
 *
 * M is the mass matrix, A the DG operator and f the load. The constrained rows of F are
 * B^T u - g(t). A steady problem has no u_t.
 *
 * A *trial iterate* is a u that a line search or a time step proposes. It is *rejected* if a term
 * is undefined there: NaN, or a negative diffusion. That is no error, since a shorter step may do.
 *
 * Every call is collective unless it says otherwise, and is made within USE_PETSC. */
#ifndef DGI_SOLVER_NONLINEAR_EQUATIONS_H
#define DGI_SOLVER_NONLINEAR_EQUATIONS_H

#include "solver/linear/system.h"
#include "solver/petsc_solvers.h"

#include <petscsnes.h>

/* What the preconditioner was set up for, and how it has done since. A run in time uses this to
 * decide how long to lag the preconditioner. */
typedef struct {
  double shift, min_diffusion;
  int form_count;            /* How often the coefficients have been sampled anew since. */
  PetscInt first_iterations; /* Krylov iterations of the first solve with it, or -1 before that. */
} dgi_preconditioner_age;

typedef struct {
  dgi_pool pool;
  dgrod_operator *op;
  bool is_transient;   /* The SNES solves the stages of a TS. */
  bool steps_enthalpy; /* The TS gives M u_t for u_t: see solver/time/enthalpy.h. */
  int64_t size;        /* The number of unknowns on this rank. */
  double *variation;   /* [size]: work space of a steady problem, or NULL. */
  SNES snes;           /* Borrowed. */
  dgi_system *system;  /* The Jacobian, with the KSP of `snes`. */
  dgi_preconditioner_age age;

  /* The latest load f is cached, with what it was computed for. */
  double *load;          /* [size] */
  dgi_form *load_form;   /* A reference, or NULL if `load` is not valid. */
  int64_t load_revision; /* The operator's data_revision. */
  double load_time;
  /* Unless NULL, this is called after each new load, with the state that it was computed for. */
  dgrod_status (*on_load)(void *context, const dgi_form *form, dgi_state state);
  void *on_load_context;

  bool is_on_the_way; /* The solve is a step of a continuation, whose result is only a guess. */
  bool has_jacobian;  /* The SNES has asked for a Jacobian in the current solve. */
  double state_norm;  /* The 2-norm of the u at which the Jacobian was last evaluated. */

  /* A PETSc error unwinds through a solver without letting it clean up. So in a solve that the
   * library runs, a failure is *deferred*: it is kept here, and the solver is made to diverge. In a
   * solve that the host runs, the failure becomes a PETSc error. */
  bool defers_failure;
  dgrod_status failure;
  /* The message of that failure, or else why the latest trial iterate was rejected, or else "". */
  char message[DGI_MESSAGE_SIZE];
} dgi_equations;

/* Sets up the KSP of `snes` for the Jacobian. Whether or not this succeeds, dgi_equations_destroy
 * must follow. */
dgrod_status dgi_equations_create(dgrod_operator *op, bool is_transient, SNES snes,
                                  dgi_equations *equations);
void dgi_equations_destroy(dgi_equations *equations);

/* Evaluates the terms at `time` and u[size]. It gives the form of A(t, u), which the caller
 * releases, and leaves f(t, u) in equations->load. If only the load fails, *form is still set. */
dgrod_status dgi_equations_evaluate_terms(dgi_equations *equations, double time, const double *u,
                                          dgi_form **form);

/* If the operator is to use the continuous space, makes the system do so, and projects the state u
 * on that space, since no correction there would remove its jumps. The caller clears
 * dgi_system::is_continuous after its solve, since a host's own may start from any state. */
dgrod_status dgi_equations_enter_continuous_space(dgi_equations *equations, double time, Vec u);

/* Whether the failure `status` only rejects the trial iterate, and then keeps its message. That is
 * not so if a callback has returned a failure, which shows in dgi_callback_failure_count():
 * `callback_failures` is its value from before the evaluation. */
bool dgi_equations_can_backtrack(dgi_equations *equations, dgrod_status status,
                                 int64_t callback_failures);

/* For the end of a message about a solver that has failed: a sentence on why the latest trial
 * iterate was rejected, or "" if none was. Not collective. */
typedef struct {
  char text[448];
} dgi_rejection_note;
dgi_rejection_note dgi_equations_rejection_note(const dgi_equations *equations);

/* residual = F(time, u, u_t), where `u_t` is NULL in a steady problem. The residual is infinite at
 * a rejected trial iterate, and once a failure has been deferred. */
PetscErrorCode dgi_equations_residual(dgi_equations *equations, double time, Vec u, Vec u_t,
                                      Vec residual);

/* Makes equations->system the Jacobian dF/du + shift dF/du_t, and updates its preconditioner. */
PetscErrorCode dgi_equations_jacobian(dgi_equations *equations, double time, Vec u, double shift);

/* Whether the preconditioner is so close to the inverse of the Jacobian that the preconditioned
 * residual estimates the error in u. Not collective. */
bool dgi_equations_residual_estimates_error(const dgi_equations *equations);

/* The code that a function called by PETSc should return for `status`. If failures are deferred, it
 * keeps the first one and gives success. Not collective. */
PetscErrorCode dgi_equations_to_petsc(dgi_equations *equations, dgrod_status status);

/* These two enclose a solve that the library runs, in which failures are deferred. The second
 * returns the deferred failure if there is one, and otherwise `status`. Not collective. */
void dgi_equations_begin_solve(dgi_equations *equations);
dgrod_status dgi_equations_end_solve(dgi_equations *equations, dgrod_status status);

#endif
