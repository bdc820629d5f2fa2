/* The operator's SNES for the steady problem. The library solves with it, restarting from other
 * initial guesses if need be, or hands it to the host. */
#include "solver/steady/nonlinear.h"

#include "operator/problem/solver_scope.h"
#include "solver/nonlinear/acceptance.h"
#include "solver/nonlinear/guess.h"
#include "solver/nonlinear/snes_audit.h"
#include "solver/steady/continuation.h"
#include "solver/steady/thresholds.h"

#include <dgrod/petsc.h>
#include <stdio.h>

typedef struct {
  dgi_pool pool;
  SNES snes;
  dgi_equations equations;
  dgi_newton newton;
  dgi_snes_audit snes_audit;
  double time;      /* At which the terms are evaluated. */
  double tolerance; /* The operator's, when the SNES last got it. */
} steady_solver;

/* In a pure Neumann problem, the equations get the regularising term of solver/linear/null_space.h,
 * which fixes the mean of u. A source or a condition that depends on u determines the mean itself,
 * and then they do not. */
static dgrod_status update_null_space(steady_solver *s, const double *u) {
  dgi_system *system = s->equations.system;
  dgi_null_space *null_space = &system->null_space;
  const double shift = null_space->shift;
  FORM(form);
  TRY(dgi_equations_evaluate_terms(&s->equations, s->time, u, &form));
  if (dgi_has_nonlinear_exchange(system->op)) {
    dgi_pool_clear(&null_space->pool);
    *null_space = (dgi_null_space){0};
  } else {
    TRY(dgi_null_space_find(form, null_space));
  }
  system->is_ready &= null_space->shift == shift;
  return DGROD_OK;
}

/* This is the first evaluation of the terms in a solve. A term that is undefined here is an error,
 * since there is no step to shorten. */
static dgrod_status update_null_space_vec(steady_solver *s, Vec u) {
  const PetscScalar *values = NULL;
  PETSC(VecGetArrayRead(u, &values));
  const dgrod_status status = update_null_space(s, values);
  PETSC(VecRestoreArrayRead(u, &values));
  return status;
}

static PetscErrorCode before_solve(SNES snes, Vec u, void *context) {
  (void)snes;
  steady_solver *s = context;
  const PetscErrorCode code = dgi_to_petsc(dgi_snes_audit_prepare(&s->snes_audit, u));
  return code ? code : dgi_equations_to_petsc(&s->equations, update_null_space_vec(s, u));
}

static PetscErrorCode form_function(SNES snes, Vec u, Vec residual, void *context) {
  (void)snes;
  steady_solver *s = context;
  return dgi_equations_residual(&s->equations, s->time, u, NULL, residual);
}

static PetscErrorCode form_jacobian(SNES snes, Vec u, Mat matrix, Mat preconditioner_matrix,
                                    void *context) {
  (void)snes, (void)matrix, (void)preconditioner_matrix;
  steady_solver *s = context;
  return dgi_equations_jacobian(&s->equations, s->time, u, 0);
}

static void destroy(void *state) {
  steady_solver *s = state;
  if (dgi_petsc_is_alive()) (void)SNESDestroy(&s->snes);
  dgi_snes_audit_destroy(&s->snes_audit);
  dgi_equations_destroy(&s->equations);
  dgi_pool_clear(&s->pool);
}

static dgrod_status create(dgrod_operator *op, void **state) {
  dgi_pool pool = {NULL};
  steady_solver *s = *state = dgi_pool_allocate(&pool, 1, sizeof *s);
  if (s) s->pool = pool;
  TRY(dgi_agree(op->mesh->comm, s ? DGROD_OK : DGROD_ERROR_MEMORY));
  PETSC(SNESCreate(dgi_petsc_comm(op->mesh->comm), &s->snes));
  PETSC(SNESSetOptionsPrefix(s->snes, op->prefix));
  TRY(dgi_equations_create(op, false, s->snes, &s->equations));
  TRY(dgi_newton_attach(&s->equations, &s->newton));
  TRY(dgi_snes_audit_attach(&s->newton, &s->snes_audit));
  Mat shell = s->equations.system->shell;
  VECTOR(residual);
  PETSC(MatCreateVecs(shell, NULL, &residual));
  PETSC(SNESSetFunction(s->snes, residual, form_function, s));
  PETSC(SNESSetComputeInitialGuess(s->snes, before_solve, s));
  PETSC(SNESSetJacobian(s->snes, shell, shell, form_jacobian, s));
  s->tolerance = op->tolerance;
  return dgi_from_petsc(SNESSetFromOptions(s->snes));
}

/* The operator's solver, which is created on first use, with the current time and tolerance. */
static dgrod_status get_solver(dgrod_operator *op, double time, steady_solver **found) {
  void *state = NULL;
  TRY(dgi_refuse_iterative_method(op, "Newton's method"));
  const dgrod_status status = dgi_get_solver(op, DGI_NONLINEAR, create, destroy, &state);
  if (status != DGROD_OK) return dgi_name_solvers_in_error(status, dgi_list_options(op).text);
  steady_solver *s = *found = state;
  s->time = time;
  if (s->tolerance != op->tolerance) TRY(dgi_newton_set_tolerance(&s->newton, op->tolerance));
  s->tolerance = op->tolerance;
  return dgi_system_set_tolerance(s->equations.system, op->tolerance);
}

static dgrod_status report_divergence(const steady_solver *s, SNESConvergedReason reason) {
  PetscInt iterations = 0;
  PetscReal residual = 0;
  PETSC(SNESGetIterationNumber(s->snes, &iterations));
  PETSC(SNESGetFunctionNorm(s->snes, &residual));
  return FAIL(
      DGROD_ERROR_SOLVER,
      "Newton's method did not converge (%s) after %d iterations: the last residual is "
      "%.3g, and the first was %.3g. The problem may have no solution, or need a start that "
      "is closer to one%s",
      SNESConvergedReasons[reason], (int)iterations, residual, s->newton.initial_residual,
      dgi_equations_rejection_note(&s->equations).text);
}

/* If a linear solve fails, Newton's method goes on with a more robust preconditioner, as long as
 * there is one. */
static dgrod_status iterate(steady_solver *s, Vec rhs, Vec u) {
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  for (bool again = true; again;) {
    PETSC(SNESSolve(s->snes, rhs, u));
    PETSC(SNESGetConvergedReason(s->snes, &reason));
    again = reason == SNES_DIVERGED_LINEAR_SOLVE && s->equations.failure == DGROD_OK;
    if (again) TRY(dgi_system_fall_back(s->equations.system, &again));
  }
  return reason > 0 ? DGROD_OK : report_divergence(s, reason);
}

/* Copies the solution into the field, with mean zero in a pure Neumann problem. */
static dgrod_status store(steady_solver *s, Vec u, dgrod_field *field) {
  PetscScalar *values = NULL;
  FORM(form);
  PETSC(VecGetArray(u, &values));
  dgrod_status status = dgi_equations_evaluate_terms(&s->equations, s->time, values, &form);
  if (status == DGROD_OK)
    status = dgi_null_space_remove(&s->equations.system->null_space, s->equations.load, values);
  if (status == DGROD_OK)
    status = dgi_accept_state(s->equations.op, (dgi_state){.time = s->time, .u = values},
                              "the solution");
  if (status == DGROD_OK) dgi_form_store(form, values, field);
  PETSC(VecRestoreArray(u, &values));
  return status;
}

/* The function of dgi_continuation. */
static dgrod_status solve_with_rhs(void *context, Vec rhs, bool is_final, Vec u) {
  steady_solver *s = context;
  PetscReal tolerance = 0;
  PETSC(SNESGetTolerances(s->snes, NULL, NULL, &tolerance, NULL, NULL));
  if (!is_final) TRY(dgi_newton_set_tolerance(&s->newton, fmax(tolerance, path_tolerance)));
  s->equations.is_on_the_way = !is_final;
  dgi_equations_begin_solve(&s->equations);
  const dgrod_status status = dgi_equations_end_solve(&s->equations, iterate(s, rhs, u));
  s->equations.is_on_the_way = false;
  if (!is_final) TRY(dgi_newton_set_tolerance(&s->newton, tolerance));
  return status;
}

static dgrod_status solve_from(steady_solver *s, Vec u) {
  return solve_with_rhs(s, NULL, true, u);
}

static dgi_continuation continuation_of(steady_solver *s) {
  return (dgi_continuation){&s->equations, s->time, solve_with_rhs, s};
}

/* Whether Newton's method can start from an initial guess, and if not, why. */
typedef enum {
  USABLE,
  ZERO_DIFFUSION,      /* A diffusion that depends on u vanishes in some cell, or is degenerate. */
  UNDEFINED_DIFFUSION, /* The diffusion is NaN or negative somewhere. */
  UNDEFINED_SOURCE,    /* The source is NaN somewhere. */
  LOOSE_LEVEL          /* Only nonlinear terms fix the level of u, and here they have no slope. */
} guess_kind;

static bool diffusion_uses_u(const steady_solver *s) {
  return dgi_summarise_slot(s->equations.op, DGI_DIFFUSION).flags & DGI_USES_STATE;
}

/* Whether u = 0, and the load there is 0 too, so that u already solves the problem. */
static bool is_zero_solution(const dgi_equations *e, const double *u) {
  bool is_nonzero = false;
  for (int64_t i = 0; i < e->size; i++) is_nonzero |= u[i] != 0 || e->load[i] != 0;
  return !dgi_any(e->op->mesh->comm, is_nonzero);
}

/* Whether the Jacobian at u has the constants in its null space, though the problem has not. */
static bool has_loose_level(const steady_solver *s, const dgi_form *form, const double *u) {
  FORM(jacobian);
  dgrod_operator *op = s->equations.op;
  return form->absorption == 0 && dgi_has_nonlinear_exchange(op) &&
         !is_zero_solution(&s->equations, u) &&
         dgi_get_form(op, (dgi_state){.time = s->time, .u = u, .linearised = true}, &jacobian) ==
             DGROD_OK &&
         jacobian->absorption <=
             loose_absorption * jacobian->max_diffusion * dgi_unit_conductance(op->mesh);
}

/* Whether the diffusion at u hangs on gradients that are no more than rounding errors, as that of
 * the p-Laplacian does at a constant. Newton's steps from there would say nothing of the error. */
static bool is_degenerate(const steady_solver *s, const dgi_form *form, const double *u) {
  FORM(lifted);
  dgrod_operator *op = s->equations.op;
  if (!(dgi_summarise_slot(op, DGI_DIFFUSION).flags & DGROD_USES_GRADIENT) ||
      op->gradient_floor > 0)
    return false;
  op->gradient_floor =
      rounding_gradient * dgi_global_max_norm(op, u) / dgi_box_diagonal(op->mesh->box);
  const dgrod_status status = dgi_get_form(op, (dgi_state){.time = s->time, .u = u}, &lifted);
  op->gradient_floor = 0;
  return status == DGROD_OK && (lifted->min_diffusion > degenerate_ratio * form->min_diffusion ||
                                form->max_diffusion > degenerate_ratio * lifted->max_diffusion);
}

/* *failure is the status of evaluating the terms at u. The function itself fails only if no other
 * guess would help, as when a callback has returned a failure. */
static dgrod_status classify_guess(steady_solver *s, Vec u, guess_kind *kind,
                                   dgrod_status *failure) {
  dgi_equations *e = &s->equations;
  const int64_t callback_failures = dgi_callback_failure_count();
  const PetscScalar *values = NULL;
  FORM(form);
  PETSC(VecGetArrayRead(u, &values));
  *failure = dgi_equations_evaluate_terms(e, s->time, values, &form);
  if (*failure != DGROD_OK)
    *kind = form ? UNDEFINED_SOURCE : UNDEFINED_DIFFUSION;
  else
    *kind = diffusion_uses_u(s) && (!(form->min_diffusion > 0) || is_degenerate(s, form, values)) &&
                    !is_zero_solution(e, values)
                ? ZERO_DIFFUSION
            : has_loose_level(s, form, values) ? LOOSE_LEVEL
                                               : USABLE;
  PETSC(VecRestoreArrayRead(u, &values));
  if (*failure == DGROD_OK || dgi_equations_can_backtrack(e, *failure, callback_failures))
    return DGROD_OK;
  return *failure;
}

/* Tries constant guesses until one leads to a solution. `outcome` gets a sentence on how the solve
 * from the first usable one ended, and stays empty if none was usable. */
static dgrod_status solve_from_guesses(steady_solver *s, bool only_boundary_values, Vec u,
                                       bool *is_solved, char outcome[DGI_MESSAGE_SIZE]) {
  dgi_guesses guesses;
  TRY(dgi_propose_guesses(s->equations.op, s->time, &guesses));
  const int count = only_boundary_values ? guesses.boundary_count : guesses.count;
  for (int i = 0, restarts = 0; i < count && restarts < MAX_RESTARTS && !*is_solved; i++) {
    guess_kind kind = USABLE;
    dgrod_status failure = DGROD_OK;
    PETSC(VecSet(u, guesses.values[i]));
    TRY(classify_guess(s, u, &kind, &failure));
    if (kind != USABLE && kind != LOOSE_LEVEL) continue;
    dgi_log(DGROD_LOG_INFO, "the first guess cannot be used: starting Newton's method from u = %g",
            guesses.values[i]);
    const dgrod_status status = solve_from(s, u);
    if (status != DGROD_OK && status != DGROD_ERROR_SOLVER) return status;
    *is_solved = status == DGROD_OK;
    if (restarts++ == 0)
      (void)snprintf(outcome, DGI_MESSAGE_SIZE, ". From u = %g instead, %.600s", guesses.values[i],
                     dgrod_get_error_message());
  }
  return DGROD_OK;
}

/* Sets u to the caller's guess, or to a balanced level if that leaves the level loose. */
static dgrod_status choose_guess(steady_solver *s, const dgrod_field *given, Vec u,
                                 guess_kind *kind, dgrod_status *failure) {
  const dgi_continuation continuation = continuation_of(s);
  bool is_found = false;
  TRY(dgrod_field_copy_to_vec(given, u));
  TRY(classify_guess(s, u, kind, failure));
  if (*kind != LOOSE_LEVEL) return DGROD_OK;
  dgi_equations_begin_solve(&s->equations);
  TRY(dgi_equations_end_solve(&s->equations, dgi_find_balanced_level(&continuation, u, &is_found)));
  *kind = USABLE;
  return is_found ? DGROD_OK : dgrod_field_copy_to_vec(given, u);
}

/* The last resort. It adds to `outcome` how it ended, if it fails. */
static dgrod_status solve_by_continuation(steady_solver *s, const dgrod_field *given, Vec u,
                                          bool *is_solved, char outcome[DGI_MESSAGE_SIZE]) {
  dgrod_operator *op = s->equations.op;
  const dgi_continuation continuation = continuation_of(s);
  const bool has_floor = dgi_summarise_slot(op, DGI_DIFFUSION).flags & DGROD_USES_GRADIENT;
  guess_kind kind = USABLE;
  dgrod_status status = DGROD_OK;
  op->gradient_floor = has_floor ? 1 / dgi_box_diagonal(op->mesh->box) : 0;
  dgi_guesses guesses = {0};
  dgrod_status chosen = choose_guess(s, given, u, &kind, &status);
  if (chosen == DGROD_OK && has_floor && kind != USABLE && kind != UNDEFINED_SOURCE)
    chosen = dgi_propose_guesses(op, s->time, &guesses);
  for (int i = 0; chosen == DGROD_OK && kind != USABLE && i < guesses.count; i++) {
    chosen = dgi_from_petsc(VecSet(u, guesses.values[i]));
    if (chosen == DGROD_OK) chosen = classify_guess(s, u, &kind, &status);
  }
  op->gradient_floor = 0;
  if (chosen != DGROD_OK || kind != USABLE) return chosen;
  status = (has_floor ? dgi_continue_in_gradient_floor : dgi_continue_in_data)(&continuation, u);
  *is_solved = status == DGROD_OK;
  if (status != DGROD_ERROR_SOLVER) return status;
  (void)snprintf(outcome, DGI_MESSAGE_SIZE, "; %.600s", dgrod_get_error_message());
  return DGROD_OK;
}

/* Solves from the caller's guess, then from the library's, and then by continuation. An undefined
 * source may be a mistake in the caller's formula, which an arbitrary guess should not hide. So in
 * that case, as after a divergence, only the boundary values are tried. */
static dgrod_status solve(steady_solver *s, const dgrod_field *given, Vec u) {
  char cause[DGI_MESSAGE_SIZE], outcome[DGI_MESSAGE_SIZE] = "";
  const uint32_t flags = dgi_summarise_slot(s->equations.op, DGI_DIFFUSION).flags |
                         dgi_summarise_slot(s->equations.op, DGI_EMISSIVITY).flags;
  guess_kind kind = USABLE;
  dgrod_status failure = DGROD_OK;
  bool is_solved = false;
  TRY(choose_guess(s, given, u, &kind, &failure));
  if (kind == USABLE) {
    SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
    TRY(dgi_equations_enter_continuous_space(&s->equations, s->time, u));
    failure = solve_from(s, u);
    s->equations.system->is_continuous = false;
    if (failure != DGROD_ERROR_SOLVER) return failure;
    PETSC(SNESGetConvergedReason(s->snes, &reason));
    if (reason > 0) return failure; /* The options have stopped it short, and would again. */
  }
  (void)snprintf(cause, sizeof cause, "%s%s", kind == USABLE ? "" : "at the first guess, ",
                 kind == ZERO_DIFFUSION
                     ? "the diffusion vanishes: give a guess where it is positive"
                     : dgrod_get_error_message());
  /* No constant has a gradient, so none helps a diffusion that needs one. */
  if (flags & DGROD_USES_SOLUTION || kind == UNDEFINED_SOURCE)
    TRY(solve_from_guesses(s, kind == USABLE || kind == UNDEFINED_SOURCE, u, &is_solved, outcome));
  if (kind == USABLE) outcome[0] = '\0';
  if (!is_solved) TRY(solve_by_continuation(s, given, u, &is_solved, outcome));
  if (is_solved) return DGROD_OK;
  if (kind == ZERO_DIFFUSION) {
    /* Even with no diffusion, reaction or convection may make the Jacobian nonsingular. */
    TRY(dgrod_field_copy_to_vec(given, u));
    failure = solve_from(s, u);
    if (failure != DGROD_ERROR_SOLVER) return failure;
  }
  return FAIL(failure, "%.600s%.400s", cause, outcome);
}

dgrod_status dgi_solve_nonlinear(dgrod_operator *op, dgrod_field *u) {
  steady_solver *s = NULL;
  VECTOR(state);
  TRY(get_solver(op, u->time, &s));
  PETSC(MatCreateVecs(s->equations.system->shell, &state, NULL));
  const dgrod_status status = solve(s, u, state);
  if (status != DGROD_OK)
    return dgi_name_solvers_in_error(status, dgi_snes_audit_describe(&s->snes_audit).text);
  return store(s, state, u);
}

dgrod_status dgrod_operator_get_snes(dgrod_operator *op, SNES *snes) {
  ENTER_COLLECTIVE(dgi_comm_of_operator(op, NULL));
  REQUIRE(op);
  REQUIRE_ON_ALL(snes);
  USE_SOLVERS(op);
  steady_solver *s = NULL;
  TRY(get_solver(op, 0, &s));
  s->snes_audit.host_has_access = true;
  *snes = s->snes;
  return DGROD_OK;
}
