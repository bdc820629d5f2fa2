#include "solver/oversight.h"

#include <stdio.h>

/* A relative error that no number of stages adds up to much. */
static const double negligible_share = 1e-10;

static bool is_of_type(const void *object, const char *type) {
  PetscBool same = PETSC_FALSE;
  (void)PetscObjectTypeCompare((PetscObject)object, type, &same);
  return same;
}

dgi_choices dgi_oversight_describe(const dgi_oversight *oversight) {
  const dgi_equations *e = oversight->newton->equations;
  const dgi_choices options = dgi_list_options(e->op);
  dgi_choices list;
  const char *outer = NULL, *inner = NULL;
  if (!oversight->is_lent) return options;
  (void)SNESGetType(e->snes, &outer);
  (void)KSPGetType(e->system->ksp, &inner);
  (void)snprintf(list.text, sizeof list.text, "the host's SNES '%.20s' and KSP '%.20s'%s%.160s",
                 outer ? outer : "", inner ? inner : "", *options.text ? ", and " : "",
                 options.text);
  return list;
}

dgrod_status dgi_oversight_prepare(dgi_oversight *oversight, Vec guess) {
  SNES snes = oversight->newton->equations->snes;
  PetscInt lag = 1;
  oversight->newton->has_judged = oversight->newton->equations->has_jacobian = false;
  if (is_of_type(snes, SNESNEWTONTRDC))
    return FAIL(DGROD_ERROR_UNSUPPORTED, "the nonlinear solver 'newtontrdc' cannot be used, "
                                         "because it needs the transposed Jacobian: use newtonls");
  if (oversight->has_linear_stages && !oversight->guess)
    PETSC(VecDuplicate(guess, &oversight->guess));
  if (oversight->has_linear_stages) PETSC(VecCopy(guess, oversight->guess));
  /* A rough first solve needs others to follow it. */
  if (is_of_type(snes, SNESKSPONLY)) PETSC(SNESKSPSetUseEW(snes, PETSC_FALSE));
  if (oversight->is_rosenbrock) return DGROD_OK;
  /* The step or the problem may have changed since the last solve, so a lag starts anew. */
  PETSC(SNESGetLagJacobian(snes, &lag));
  if (lag == -1) PETSC(SNESSetLagJacobian(snes, -2));
  return dgi_from_petsc(SNESSetLagJacobianPersists(snes, PETSC_FALSE));
}

static PetscErrorCode before_solve(SNES snes, Vec u, void *context) {
  (void)snes;
  return dgi_to_petsc(dgi_oversight_prepare(context, u));
}

static dgrod_status is_standard(const dgi_oversight *o, bool *standard) {
  const dgi_equations *e = o->newton->equations;
  PetscReal absolute = 0, relative = 0, tolerance = 0;
  PetscInt lag = 1;
  TRY(dgi_system_is_standard(e->system, standard));
  if (is_of_type(e->snes, SNESKSPONLY)) {
    *standard &= o->has_linear_stages || !dgi_is_nonlinear(e->op);
    return DGROD_OK;
  }
  PETSC(SNESGetTolerances(e->snes, &absolute, &relative, &tolerance, NULL, NULL));
  PETSC(SNESGetLagJacobian(e->snes, &lag));
  *standard &= is_of_type(e->snes, SNESNEWTONLS) && o->newton->has_judged && lag == 1 &&
               absolute == 0 && relative == 0 && tolerance <= e->system->tolerance;
  return DGROD_OK;
}

static dgrod_status find_residual(const dgi_oversight *o, Vec u, Vec residual) {
  const dgi_equations *e = o->newton->equations;
  if (!o->has_linear_stages || !is_of_type(e->snes, SNESKSPONLY))
    return dgi_from_petsc(SNESComputeFunction(e->snes, u, residual));
  VECTOR(change);
  PETSC(VecDuplicate(u, &change));
  PETSC(SNESComputeFunction(e->snes, o->guess, residual));
  PETSC(VecAYPX(o->guess, -1, u));
  PETSC(MatMult(e->system->shell, o->guess, change));
  return dgi_from_petsc(VecAXPY(residual, 1, change));
}

static dgrod_status measure(dgi_oversight *o, double *error, double *size) {
  dgi_equations *e = o->newton->equations;
  Vec u = NULL;
  Mat matrix = NULL, basis = NULL;
  VECTOR(residual);
  PETSC(SNESGetSolution(e->snes, &u));
  PETSC(VecNorm(u, NORM_2, size));
  PETSC(VecDuplicate(u, &residual));
  TRY(find_residual(o, u, residual));
  /* Some solvers never ask for the Jacobian, which the audit needs. */
  PETSC(SNESGetJacobian(e->snes, &matrix, &basis, NULL, NULL));
  if (!e->has_jacobian && !o->is_rosenbrock && matrix == e->system->shell)
    PETSC(SNESComputeJacobian(e->snes, u, matrix, basis));
  if (o->is_rosenbrock) *size = e->state_norm;
  return dgi_audit_measure(&o->audit, e->system, residual, negligible_share * *size, error);
}

static dgrod_status examine(dgi_oversight *o) {
  dgi_equations *e = o->newton->equations;
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  bool standard = false;
  double error = 0, size = 0;
  PETSC(SNESGetConvergedReason(e->snes, &reason));
  /* A Rosenbrock step that is given up would leave its Jacobian to the next try. */
  if (reason < 0 && o->is_rosenbrock) PETSC(SNESSetLagJacobian(e->snes, 1));
  if (reason < 0 || e->failure != DGROD_OK) return DGROD_OK;
  TRY(is_standard(o, &standard));
  /* Where bounds hold u, the equations need not. */
  if (standard || is_of_type(e->snes, SNESVINEWTONRSLS) || is_of_type(e->snes, SNESVINEWTONSSLS))
    return DGROD_OK;
  TRY(measure(o, &error, &size));
  if (e->is_transient) {
    /* Another shift means that the step was rejected, and its errors with it. */
    o->pending = error + (e->system->shift == o->shift ? o->pending : 0);
    o->shift = e->system->shift;
    o->peak = fmax(o->peak, size);
    return DGROD_OK;
  }
  const double scale = fmax(fmax(size, error), 1e-8 * o->newton->first_size);
  const dgrod_status status = dgi_audit_judge(e->op, error == 0 ? 0 : error / scale, 0,
                                              "the solution", dgi_oversight_describe(o).text);
  if (status == DGROD_OK || e->defers_failure) return status;
  dgi_log(DGROD_LOG_WARNING, "%s", dgrod_get_error_message());
  return dgi_from_petsc(SNESSetConvergedReason(e->snes, SNES_DIVERGED_INNER));
}

static PetscErrorCode after_solve(SNES snes, void *context) {
  (void)snes;
  dgi_oversight *o = context;
  return dgi_equations_report(o->newton->equations, examine(o));
}

dgrod_status dgi_oversight_attach(dgi_newton *newton, dgi_oversight *oversight) {
  SNES snes = newton->equations->snes;
  *oversight = (dgi_oversight){.newton = newton};
  PETSC(SNESSetComputeInitialGuess(snes, before_solve, oversight));
  return dgi_from_petsc(SNESConvergedReasonViewSet(snes, after_solve, oversight, NULL));
}

void dgi_oversight_destroy(dgi_oversight *oversight) {
  if (dgi_petsc_is_alive()) (void)VecDestroy(&oversight->guess);
  dgi_audit_destroy(&oversight->audit);
}

void dgi_oversight_begin_run(dgi_oversight *oversight) {
  oversight->pending = oversight->error = oversight->peak = 0;
}

dgrod_status dgi_oversight_end_step(dgi_oversight *oversight, bool is_last, double tolerance) {
  oversight->error += oversight->pending;
  oversight->pending = 0;
  if (!is_last || oversight->error == 0) return DGROD_OK;
  const double error = oversight->error / fmax(oversight->peak, oversight->error);
  oversight->error = 0;
  return dgi_audit_judge(oversight->newton->equations->op, error, tolerance, "the time steps",
                         dgi_oversight_describe(oversight).text);
}
