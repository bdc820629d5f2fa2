/* The steady problem by Newton's method: solved here, or handed to the host. */
#include "solver/nonlinear.h"

#include "solver/newton.h"

#include <dgrod/petsc.h>

typedef struct {
  dgi_pool pool;
  SNES snes;
  dgi_equations equations;
  dgi_newton newton;
  double time, tolerance;
} solver;

/* Where only fluxes are given, the equations gain the term of floating.h that fixes the mean. A
 * source that depends on u is left to fix the level itself. */
static dgrod_status pin_levels(solver *s, const double *u) {
  dgi_system *system = s->equations.system;
  dgi_floating *floating = &system->floating;
  const double shift = floating->shift;
  FORM(form);
  TRY(dgi_equations_sample(&s->equations, s->time, u, &form));
  if (dgi_summarise(system->op, DGI_SOURCE).flags & DGROD_USES_SOLUTION) {
    dgi_pool_clear(&floating->pool);
    *floating = (dgi_floating){0};
  } else {
    TRY(dgi_floating_find(form, floating));
  }
  system->is_ready &= floating->shift == shift;
  return DGROD_OK;
}

/* Terms that fail at the start are the caller's error, and not a step to take back. */
static dgrod_status examine_start(solver *s, Vec u) {
  const PetscScalar *values = NULL;
  PETSC(VecGetArrayRead(u, &values));
  const dgrod_status status = pin_levels(s, values);
  PETSC(VecRestoreArrayRead(u, &values));
  return status;
}

static PetscErrorCode start_solve(SNES snes, Vec u, void *context) {
  (void)snes;
  solver *s = context;
  return dgi_equations_report(&s->equations, examine_start(s, u));
}

static PetscErrorCode form_function(SNES snes, Vec u, Vec residual, void *context) {
  (void)snes;
  solver *s = context;
  return dgi_equations_residual(&s->equations, s->time, u, NULL, residual);
}

static PetscErrorCode form_jacobian(SNES snes, Vec u, Mat matrix, Mat basis, void *context) {
  (void)snes, (void)matrix, (void)basis;
  solver *s = context;
  return dgi_equations_jacobian(&s->equations, s->time, u, 0);
}

static void destroy(void *state) {
  solver *s = state;
  if (!s) return;
  if (dgi_petsc_is_alive()) (void)SNESDestroy(&s->snes);
  dgi_equations_destroy(&s->equations);
  dgi_pool_clear(&s->pool);
}

static dgrod_status create(dgrod_operator *op, solver **made) {
  dgi_pool pool = {NULL};
  solver *s = *made = dgi_pool_allocate(&pool, 1, sizeof *s);
  if (s) s->pool = pool;
  TRY(dgi_agree(op->mesh->comm, s ? DGROD_OK : DGROD_ERROR_MEMORY));
  PETSC(SNESCreate(dgi_petsc_comm(op->mesh->comm), &s->snes));
  PETSC(SNESSetOptionsPrefix(s->snes, op->prefix));
  TRY(dgi_equations_create(op, false, s->snes, &s->equations));
  TRY(dgi_newton_attach(&s->equations, &s->newton));
  Mat shell = s->equations.system->shell;
  VECTOR(residual);
  PETSC(MatCreateVecs(shell, NULL, &residual));
  PETSC(SNESSetFunction(s->snes, residual, form_function, s));
  PETSC(SNESSetComputeInitialGuess(s->snes, start_solve, s));
  PETSC(SNESSetJacobian(s->snes, shell, shell, form_jacobian, s));
  s->tolerance = op->tolerance;
  return dgi_from_petsc(SNESSetFromOptions(s->snes));
}

static dgrod_status get_solver(dgrod_operator *op, double time, solver **found) {
  dgi_attachment *slot = &op->solvers[DGI_NONLINEAR];
  TRY(dgi_require_one_step(op, "Newton's method"));
  if (!slot->state) {
    solver *made = NULL;
    const dgrod_status status = create(op, &made);
    if (status != DGROD_OK) destroy(made);
    TRY(status);
    *slot = (dgi_attachment){made, destroy};
  }
  solver *s = *found = slot->state;
  s->time = time;
  if (s->tolerance != op->tolerance) TRY(dgi_newton_set_tolerance(&s->newton, op->tolerance));
  s->tolerance = op->tolerance;
  return dgi_equations_set_tolerance(&s->equations, op->tolerance);
}

static dgrod_status report_divergence(const solver *s, SNESConvergedReason reason) {
  PetscInt iterations = 0;
  PetscReal residual = 0;
  PETSC(SNESGetIterationNumber(s->snes, &iterations));
  PETSC(SNESGetFunctionNorm(s->snes, &residual));
  const char *refusal = s->equations.message;
  return FAIL(
      DGROD_ERROR_SOLVER,
      "Newton's method did not converge (%s) after %d iterations: the last residual is "
      "%.3g, and the first was %.3g. The problem may have no solution, or need a start that "
      "is closer to one%s%.400s",
      SNESConvergedReasons[reason], (int)iterations, residual, s->newton.first_residual,
      *refusal ? ". A trial step was refused because " : "", refusal);
}

static dgrod_status iterate(solver *s, Vec u) {
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  for (bool again = true; again;) {
    PETSC(SNESSolve(s->snes, NULL, u));
    PETSC(SNESGetConvergedReason(s->snes, &reason));
    again = reason == SNES_DIVERGED_LINEAR_SOLVE && s->equations.failure == DGROD_OK;
    if (again) TRY(dgi_system_fall_back(s->equations.system, &again));
  }
  return reason > 0 ? DGROD_OK : report_divergence(s, reason);
}

static dgrod_status store(solver *s, Vec u, dgrod_field *field) {
  PetscScalar *values = NULL;
  FORM(form);
  PETSC(VecGetArray(u, &values));
  dgrod_status status = dgi_equations_sample(&s->equations, s->time, values, &form);
  if (status == DGROD_OK)
    status = dgi_floating_settle(&s->equations.system->floating, s->equations.load, values);
  if (status == DGROD_OK) dgi_form_store(form, values, field);
  PETSC(VecRestoreArray(u, &values));
  return status;
}

dgrod_status dgi_solve_nonlinear(dgrod_operator *op, dgrod_field *u) {
  solver *s = NULL;
  VECTOR(state);
  TRY(get_solver(op, u->time, &s));
  PETSC(MatCreateVecs(s->equations.system->shell, &state, NULL));
  TRY(dgrod_field_copy_to_vec(u, state));
  dgi_equations_begin(&s->equations);
  TRY(dgi_equations_end(&s->equations, iterate(s, state)));
  return store(s, state, u);
}

dgrod_status dgrod_operator_get_snes(dgrod_operator *op, SNES *snes) {
  REQUIRE(op);
  REQUIRE(snes);
  USE_PETSC();
  solver *s = NULL;
  TRY(get_solver(op, 0, &s));
  *snes = s->snes;
  return DGROD_OK;
}
