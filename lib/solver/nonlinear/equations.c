/* Evaluates the residual and the Jacobian for PETSc's SNES and TS, and decides when the Jacobian
 * needs a new preconditioner. */
#include "solver/nonlinear/equations.h"

#include "solver/nonlinear/thresholds.h"
#include "solver/petsc_type.h"

#include <stdio.h>

dgrod_status dgi_equations_create(dgrod_operator *op, bool is_transient, SNES snes,
                                  dgi_equations *equations) {
  dgi_equations *e = equations;
  KSP ksp = NULL;
  *e = (dgi_equations){
      .op = op, .is_transient = is_transient, .size = dgi_local_size(op), .snes = snes};
  PETSC(SNESGetKSP(snes, &ksp));
  TRY(dgi_system_create(op, ksp, op->tolerance, &e->system));
  e->system->is_silent = true;
  ALLOCATE_COLLECTIVE(op->mesh->comm, &e->pool, e->load, e->size);
  if (!is_transient) ALLOCATE_COLLECTIVE(op->mesh->comm, &e->pool, e->variation, e->size);
  return DGROD_OK;
}

void dgi_equations_destroy(dgi_equations *equations) {
  dgi_system_destroy(&equations->system);
  dgi_form_release(&equations->load_form);
  dgi_pool_clear(&equations->pool);
}

static void keep_message(dgi_equations *e) {
  (void)snprintf(e->message, sizeof e->message, "%s", dgrod_get_error_message());
}

PetscErrorCode dgi_equations_to_petsc(dgi_equations *equations, dgrod_status status) {
  if (!equations->defers_failure) return dgi_to_petsc(status);
  if (status != DGROD_OK && equations->failure == DGROD_OK) {
    equations->failure = status;
    keep_message(equations);
  }
  return PETSC_SUCCESS;
}

void dgi_equations_begin_solve(dgi_equations *equations) {
  ASSERT(equations->failure == DGROD_OK);
  equations->defers_failure = true;
  equations->message[0] = '\0';
}

dgrod_status dgi_equations_end_solve(dgi_equations *equations, dgrod_status status) {
  const dgrod_status failure = equations->failure;
  equations->defers_failure = false;
  equations->failure = DGROD_OK;
  return failure == DGROD_OK ? status : FAIL(failure, "%s", equations->message);
}

dgrod_status dgi_equations_evaluate_terms(dgi_equations *equations, double time, const double *u,
                                          dgi_form **form) {
  dgi_equations *e = equations;
  const dgi_state state = {.time = time, .u = u, .is_dynamic = e->is_transient};
  const uint32_t flags = dgi_problem_flags(e->op, e->is_transient);
  TRY(dgi_get_form(e->op, state, form));
  if (e->load_form == *form && e->load_revision == e->op->data_revision &&
      !(flags & DGI_USES_STATE) && (!(flags & DGROD_USES_TIME) || e->load_time == time))
    return DGROD_OK;
  dgi_form_release(&e->load_form);
  TRY(dgi_form_load(*form, state, e->load));
  /* If this fails, the load is not cached, so that the next evaluation calls it again. */
  if (e->on_load) TRY(e->on_load(e->on_load_context, *form, state));
  e->load_form = *form;
  e->load_form->references++;
  e->load_revision = e->op->data_revision;
  e->load_time = time;
  return DGROD_OK;
}

/* The projection of A + shift M, with a shift so large that it is that of L2 where m is not 0. */
static dgrod_status project(dgi_equations *e, double time, Vec u, bool *is_projected) {
  __attribute__((cleanup(dgi_system_destroy))) dgi_system *system = NULL;
  dgi_state state = {.time = time, .is_dynamic = e->is_transient};
  FORM(form);
  VECTOR(rhs);
  VECTOR(projection);
  PETSC(VecGetArrayRead(u, &state.u));
  const dgrod_status status = dgi_get_form(e->op, state, &form);
  PETSC(VecRestoreArrayRead(u, &state.u));
  TRY(status);
  if (!(form->max_capacity > 0)) return DGROD_OK;
  TRY(dgi_system_create(e->op, NULL, e->op->tolerance, &system));
  system->is_silent = system->is_continuous = true;
  TRY(dgi_system_update(system, form,
                        projection_shift * form->max_diffusion /
                            (form->max_capacity * pow(e->op->mesh->h, 2))));
  if (!dgi_system_is_continuous(system)) return DGROD_OK;
  PETSC_COLLECTIVE(e->op->mesh->comm, MatCreateVecs(system->shell, &projection, &rhs));
  PETSC(MatMult(system->shell, u, rhs));
  TRY(dgi_system_solve_continuous(system, rhs, e->op->tolerance, projection, is_projected));
  return *is_projected ? dgi_from_petsc(VecCopy(projection, u)) : DGROD_OK;
}

dgrod_status dgi_equations_enter_continuous_space(dgi_equations *equations, double time, Vec u) {
  PetscReal least = 0, most = 0;
  if (!equations->op->is_continuous) return DGROD_OK;
  PETSC(VecMin(u, NULL, &least));
  PETSC(VecMax(u, NULL, &most));
  equations->system->is_continuous = least == most;
  if (least == most) return DGROD_OK;
  const dgrod_status status = project(equations, time, u, &equations->system->is_continuous);
  /* The solve itself says what is wrong with the state. */
  return status == DGROD_ERROR_SOLVER || status == DGROD_ERROR_PROBLEM ? DGROD_OK : status;
}

bool dgi_equations_can_backtrack(dgi_equations *equations, dgrod_status status,
                                 int64_t callback_failures) {
  dgi_equations *e = equations;
  if ((status != DGROD_ERROR_CALLBACK && status != DGROD_ERROR_PROBLEM) ||
      !dgi_is_nonlinear(e->op, e->is_transient))
    return false;
  keep_message(e);
  return !dgi_any(e->op->mesh->comm, dgi_callback_failure_count() != callback_failures);
}

dgi_rejection_note dgi_equations_rejection_note(const dgi_equations *equations) {
  dgi_rejection_note note = {""};
  if (*equations->message)
    (void)snprintf(note.text, sizeof note.text, ". A trial step was refused because %.400s",
                   equations->message);
  return note;
}

/* y = A u. The rounding of the diffusion times a constant acts as a source, which weak radiation
 * could balance only by a large change of u. In that case the mean of u is treated apart. */
static dgrod_status apply(const dgi_equations *e, const dgi_form *form, const double *u,
                          double *y) {
  const dgrod_mesh *mesh = e->op->mesh;
  const double conductance = form->max_diffusion * dgi_unit_conductance(mesh);
  if (!e->variation || !(form->absorption < weak_absorption * conductance) ||
      form->record.has_velocity || dgi_summarise_slot(e->op, DGI_REACTION).nonzero) {
    dgi_form_apply(form, 0, u, y);
    return DGROD_OK;
  }
  double sums[2] = {0, (double)e->size};
  for (int64_t i = 0; i < e->size; i++) sums[0] += u[i];
  dgi_reduce(mesh->comm, sums, 2, MPI_DOUBLE, MPI_SUM);
  const double level = sums[0] / sums[1];
  for (int64_t i = 0; i < e->size; i++) e->variation[i] = u[i] - level;
  dgi_form_apply(form, 0, e->variation, y);
  return dgi_agree(mesh->comm, dgi_form_add_robin_moments(form, level, y));
}

/* The arrays are [size], and u_t may be NULL. */
static dgrod_status evaluate_residual(dgi_equations *e, double time, const double *u,
                                      const double *u_t, double *residual) {
  const int64_t callback_failures = dgi_callback_failure_count();
  FORM(form);
  const dgrod_status status =
      e->failure != DGROD_OK ? e->failure : dgi_equations_evaluate_terms(e, time, u, &form);
  if (status != DGROD_OK) {
    for (int64_t i = 0; i < e->size; i++) residual[i] = INFINITY;
    return e->failure != DGROD_OK || dgi_equations_can_backtrack(e, status, callback_failures)
               ? DGROD_OK
               : status;
  }
  TRY(apply(e, form, u, residual));
  for (int64_t i = 0; i < e->size; i++) residual[i] -= e->load[i];
  for (int64_t i = 0; u_t && e->steps_enthalpy && i < e->size; i++) residual[i] += u_t[i];
  if (u_t && !e->steps_enthalpy) dgi_form_add_mass(form, 1, u_t, residual);
  dgi_null_space_regularise(&e->system->null_space, 1, u, residual);
  return DGROD_OK;
}

static dgrod_status evaluate_residual_vec(dgi_equations *e, double time, Vec u, Vec u_t,
                                          Vec residual) {
  const PetscScalar *values = NULL, *derivatives = NULL;
  PetscScalar *out = NULL;
  PETSC(VecGetArrayRead(u, &values));
  if (u_t) PETSC(VecGetArrayRead(u_t, &derivatives));
  PETSC(VecGetArrayWrite(residual, &out));
  const dgrod_status status = evaluate_residual(e, time, values, derivatives, out);
  PETSC(VecRestoreArrayWrite(residual, &out));
  if (u_t) PETSC(VecRestoreArrayRead(u_t, &derivatives));
  PETSC(VecRestoreArrayRead(u, &values));
  return status;
}

PetscErrorCode dgi_equations_residual(dgi_equations *equations, double time, Vec u, Vec u_t,
                                      Vec residual) {
  return dgi_equations_to_petsc(equations,
                                evaluate_residual_vec(equations, time, u, u_t, residual));
}

bool dgi_equations_residual_estimates_error(const dgi_equations *equations) {
  const dgi_strategy strategy = equations->system->strategy;
  return strategy == DGI_BY_MULTIGRID || strategy == DGI_BY_LU;
}

static bool is_within_factor(double factor, double a, double b) {
  return a <= factor * b && b <= factor * a;
}

/* Whether `form` differs from the system's only in the time and the u at which it was sampled. */
static bool is_same_problem(const dgi_system *system, const dgi_form *form) {
  return system->is_ready && system->was_continuous == system->is_continuous &&
         system->form->layout == form->layout && system->form->revision == form->revision;
}

/* A run in time keeps its preconditioner until the Jacobian has changed much or the solves slow
 * down. That needs a Krylov method around it, and is not done to a preconditioner that the host or
 * the options chose. */
static dgrod_status can_lag_preconditioner(dgi_equations *e, const dgi_form *form, double shift,
                                           bool *lags) {
  const dgi_system *system = e->system;
  dgi_preconditioner_age *age = &e->age;
  PetscInt iterations = 0;
  PETSC(KSPGetIterationNumber(system->ksp, &iterations));
  if (age->first_iterations < 0) age->first_iterations = iterations;
  age->form_count += form != system->form;
  *lags = e->is_transient && !dgi_has_type(system->ksp, KSPPREONLY) &&
          system->strategy != DGI_BY_USER_PC && is_same_problem(system, form) &&
          is_within_factor(max_lagged_change, shift, age->shift) &&
          is_within_factor(max_lagged_change, form->min_diffusion, age->min_diffusion) &&
          age->form_count <= MAX_LAGGED_FORMS &&
          iterations <= age->first_iterations + age->first_iterations / LAGGED_ITERATION_DIVISOR +
                            LAGGED_EXTRA_ITERATIONS;
  return DGROD_OK;
}

static dgrod_status update_system(dgi_equations *e, dgi_form *form, double shift) {
  bool lags = false;
  TRY(can_lag_preconditioner(e, form, shift, &lags));
  if (lags) {
    dgi_system_update_operator_only(e->system, form, shift);
    return DGROD_OK;
  }
  e->age = (dgi_preconditioner_age){
      .shift = shift, .min_diffusion = form->min_diffusion, .first_iterations = -1};
  return dgi_system_update(e->system, form, shift);
}

/* For when the shift has changed. With KSPPREONLY, factors for the old shift would solve the wrong
 * system. So a lag of -1, which to PETSc means "never set up again", becomes -2, "once more". */
static dgrod_status end_lag_of_direct_solver(const dgi_equations *e) {
  PetscInt lag = 1;
  PETSC(SNESGetLagPreconditioner(e->snes, &lag));
  if (dgi_has_type(e->system->ksp, KSPPREONLY) && lag == -1)
    PETSC(SNESSetLagPreconditioner(e->snes, -2));
  return DGROD_OK;
}

/* A Newton correction need be no more accurate than the u that it is added to, so the KSP's
 * tolerance is made relative to |u|. But if the options or the host have loosened that tolerance,
 * they mean it relative to the correction: relative to |u|, the KSP could stop before it has
 * computed any. The reference norm is then scaled down to keep the library's own accuracy. */
static dgrod_status set_reference_norm(const dgi_equations *e) {
  dgi_system *system = e->system;
  KSPNormType norm = KSP_NORM_DEFAULT;
  PetscReal relative = 0;
  PetscBool uses_eisenstat_walker = PETSC_FALSE;
  PETSC(KSPGetNormType(system->ksp, &norm));
  PETSC(KSPGetTolerances(system->ksp, &relative, NULL, NULL, NULL));
  PETSC(SNESKSPGetUseEW(e->snes, &uses_eisenstat_walker));
  system->reference = 0;
  if (norm == KSP_NORM_PRECONDITIONED && dgi_equations_residual_estimates_error(e) &&
      !uses_eisenstat_walker)
    system->reference = e->state_norm * fmin(system->tolerance / relative, 1);
  return DGROD_OK;
}

static dgrod_status linearise(dgi_equations *e, double time, Vec u, double shift) {
  dgi_system *system = e->system;
  const int64_t callback_failures = dgi_callback_failure_count();
  dgi_state state = {.time = time, .is_dynamic = e->is_transient, .linearised = true};
  FORM(form);
  PETSC(VecGetArrayRead(u, &state.u));
  const dgrod_status status = dgi_get_form(e->op, state, &form);
  PETSC(VecRestoreArrayRead(u, &state.u));
  /* At the edge of the range of u in which a term is defined, its derivative may be undefined. The
   * previous Jacobian is then used again. */
  if (status != DGROD_OK && !(dgi_equations_can_backtrack(e, status, callback_failures) &&
                              system->form && dgi_layout_is_current(system->form->layout)))
    return status;
  if (shift != system->shift) TRY(end_lag_of_direct_solver(e));
  TRY(update_system(e, form ? form : system->form, shift));
  PETSC(SNESSetJacobian(e->snes, NULL, system->pc_matrix, NULL, NULL));
  e->has_jacobian = true;
  PETSC(VecNorm(u, NORM_2, &e->state_norm));
  return set_reference_norm(e);
}

PetscErrorCode dgi_equations_jacobian(dgi_equations *equations, double time, Vec u, double shift) {
  if (equations->failure != DGROD_OK) return PETSC_SUCCESS;
  return dgi_equations_to_petsc(equations, linearise(equations, time, u, shift));
}
