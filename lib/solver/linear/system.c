/* The PETSc objects of a linear system, and keeping their operator and preconditioner up to date.
 * system_solve.c has the solve itself. */
#include "solver/linear/system.h"

#include "core/options.h"
#include "operator/assemble.h"
#include "operator/peclet.h"
#include "solver/linear/thresholds.h"
#include "solver/petsc_type.h"

#include <string.h>

/* By this name the library tells its own PCSHELL from one that the host has set. */
static const char pc_name[] = "libdgrod";

static dgrod_status apply_operator(const dgi_system *system, Vec u, Vec y) {
  const PetscScalar *from = NULL;
  PetscScalar *to = NULL;
  if (!system->form) return FAIL(DGROD_ERROR_ARGUMENT, "the operator was used before its set-up");
  PETSC(VecGetArrayRead(u, &from));
  PETSC(VecGetArrayWrite(y, &to));
  dgi_form_apply(system->form, system->shift, from, to);
  dgi_null_space_regularise(&system->null_space, 1, from, to);
  PETSC(PetscLogFlops(dgi_form_flops(system->form, system->shift)));
  PETSC(VecRestoreArrayWrite(y, &to));
  return dgi_from_petsc(VecRestoreArrayRead(u, &from));
}

static PetscErrorCode shell_multiply(Mat shell, Vec u, Vec y) {
  dgi_system *system = NULL;
  const PetscErrorCode code = MatShellGetContext(shell, &system);
  return code ? code : dgi_to_petsc(apply_operator(system, u, y));
}

static PetscErrorCode shell_precondition(PC pc, Vec residual, Vec u) {
  dgi_system *system = NULL;
  const PetscErrorCode code = PCShellGetContext(pc, &system);
  if (code) return code;
  return dgi_to_petsc(system->is_ready
                          ? dgi_preconditioner_apply(&system->preconditioner, residual, u)
                          : FAIL(DGROD_ERROR_ARGUMENT,
                                 "the preconditioner was used before its set-up, as it is if "
                                 "a solver bypasses the library's Jacobian"));
}

static PetscErrorCode shell_view(PC pc, PetscViewer viewer) {
  dgi_system *system = NULL;
  const PetscErrorCode code = PCShellGetContext(pc, &system);
  return code ? code : dgi_to_petsc(dgi_preconditioner_view(&system->preconditioner, viewer));
}

/* The trust-region SNES calls the destructor of the convergence test even if that is NULL. */
static PetscErrorCode keep_context(void *context) {
  (void)context;
  return PETSC_SUCCESS;
}

static dgrod_status configure(dgi_system *system) {
  const dgrod_operator *op = system->op;
  const PetscInt size = (PetscInt)dgi_local_size(op);
  PC pc = NULL;
  PETSC(MatCreateShell(dgi_petsc_comm(op->mesh->comm), size, size, PETSC_DETERMINE, PETSC_DETERMINE,
                       system, &system->shell));
  system->pc_matrix = system->shell;
  PETSC(MatShellSetOperation(system->shell, MATOP_MULT, (dgi_shell_operation)shell_multiply));
  PETSC(KSPSetType(system->ksp, KSPGMRES));
  PETSC(KSPOrthogonalizationSetCGSRefinementType(system->ksp,
                                                 KSP_ORTHOGONALIZATION_CGS_REFINE_IFNEEDED));
  PETSC(KSPSetTolerances(system->ksp, system->tolerance, DGI_NO_ABSOLUTE_TOLERANCE, PETSC_CURRENT,
                         MAX_ITERATIONS));
  PETSC(KSPSetConvergenceTest(system->ksp, dgi_system_test_convergence, system,
                              (dgi_context_destructor)keep_context));
  PETSC(KSPGetPC(system->ksp, &pc));
  PETSC(PCSetType(pc, PCSHELL));
  PETSC(PCShellSetName(pc, pc_name));
  PETSC(PCShellSetContext(pc, system));
  PETSC(PCShellSetApply(pc, shell_precondition));
  PETSC(PCShellSetView(pc, shell_view));
  return dgi_from_petsc(KSPSetFromOptions(system->ksp));
}

dgrod_status dgi_system_create(dgrod_operator *op, KSP ksp, double tolerance, dgi_system **system) {
  dgi_pool pool = {NULL};
  TRY(dgi_check_index_range(op));
  dgi_system *made = *system = dgi_pool_allocate(&pool, 1, sizeof *made);
  if (made) *made = (dgi_system){.pool = pool, .op = op, .tolerance = tolerance};
  TRY(dgi_agree(op->mesh->comm, made ? DGROD_OK : DGROD_ERROR_MEMORY));
  if (ksp) {
    PETSC(PetscObjectReference((PetscObject)ksp));
    made->ksp = ksp;
  } else {
    PETSC(KSPCreate(dgi_petsc_comm(op->mesh->comm), &made->ksp));
    PETSC(KSPSetOptionsPrefix(made->ksp, op->prefix));
  }
  return configure(made);
}

static void clear_preconditioner(dgi_system *system) {
  dgi_preconditioner_clear(&system->preconditioner);
  system->pc_matrix = system->shell;
}

void dgi_system_destroy(dgi_system **system) {
  dgi_system *s = *system;
  if (!s) return;
  clear_preconditioner(s);
  if (dgi_petsc_is_alive()) {
    (void)KSPDestroy(&s->ksp);
    (void)MatDestroy(&s->shell);
  }
  dgi_form_release(&s->form);
  dgi_form_release(&s->lagged_form);
  dgi_pool_clear(&s->null_space.pool);
  dgi_pool_clear(&s->pool);
  *system = NULL;
}

dgrod_status dgi_system_set_tolerance(dgi_system *system, double tolerance) {
  if (system->tolerance == tolerance) return DGROD_OK;
  system->tolerance = tolerance;
  PETSC(PetscOptionsGetReal(NULL, system->op->prefix, "-ksp_rtol", &tolerance, NULL));
  return dgi_from_petsc(
      KSPSetTolerances(system->ksp, tolerance, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT));
}

/* The options, or the host at any time, may have replaced the library's PCSHELL. */
static dgrod_status has_user_pc(const dgi_system *system, bool *is_users) {
  PC pc = NULL;
  const char *name = NULL;
  PETSC(KSPGetPC(system->ksp, &pc));
  if (dgi_has_type(pc, PCSHELL)) PETSC(PCShellGetName(pc, &name));
  *is_users = !name || strcmp(name, pc_name) != 0;
  return DGROD_OK;
}

/* What keeps the continuous space from standing in for the DG space, or NULL. */
static const char *obstacle_to_continuity(const dgi_system *system) {
  if (system->strategy != DGI_BY_MULTIGRID) return "it needs the multigrid preconditioner";
  if (system->form->layout->contact_faces) return "u jumps at contacts";
  if (dgi_summarise_slot(system->op, DGI_JUMP).nonzero) return "u jumps at periodic faces";
  if (system->form->layout->method == DGROD_METHOD_ITERATIVE)
    return "the method 'iterative' has data for each cell";
  return NULL;
}

static void leave_continuous_space(dgi_system *system, const char *reason) {
  if (!system->is_adjoint)
    dgi_log(DGROD_LOG_INFO, "solving in the DG space, and not the continuous one: %s", reason);
  system->has_left_continuous_space = true;
}

bool dgi_system_is_continuous(const dgi_system *system) {
  return dgi_multigrid_is_continuous(system->preconditioner.multigrid);
}

static dgrod_status set_up_preconditioner(dgi_system *system) {
  const bool is_wished = system->is_continuous && !system->has_left_continuous_space;
  const char *obstacle = is_wished ? obstacle_to_continuity(system) : NULL;
  if (obstacle) leave_continuous_space(system, obstacle);
  const bool is_continuous = is_wished && !obstacle;
  system->was_continuous = system->is_continuous;
  if (system->is_adjoint && !is_continuous) {
    clear_preconditioner(system);
    return DGROD_OK;
  }
  const dgi_multigrid_options options = {.is_continuous = is_continuous,
                                         .is_adjoint = system->is_adjoint,
                                         .has_many_solves = system->has_many_solves};
  /* The regularisation of a null space is dense, so the preconditioner gets a shift in its
   * place. */
  const dgrod_status status =
      dgi_preconditioner_set_up(&system->preconditioner, system->strategy, system->form,
                                system->shift + system->null_space.shift, options);
  if (is_continuous && status == DGROD_OK && !dgi_system_is_continuous(system))
    leave_continuous_space(system, "it cannot follow some curved faces or edges");
  if (!is_continuous || status != DGROD_ERROR_SOLVER) return status;
  leave_continuous_space(system, "its matrix is singular");
  return set_up_preconditioner(system);
}

static dgrod_status refresh_preconditioner(dgi_system *system) {
  bool is_users = false;
  TRY(has_user_pc(system, &is_users));
  if (system->is_ready && is_users == (system->strategy == DGI_BY_USER_PC) &&
      system->was_continuous == system->is_continuous)
    return DGROD_OK;
  const bool has_free_choice = !is_users && !system->has_fallen_back_on_lu;
  const dgi_strategy strategy = has_free_choice ? dgi_choose_strategy(system->form, system->shift)
                                : is_users      ? DGI_BY_USER_PC
                                                : DGI_BY_LU;
  if (strategy != system->strategy) {
    clear_preconditioner(system);
    if (has_free_choice && strategy != DGI_BY_MULTIGRID)
      dgi_log(DGROD_LOG_INFO, "%s (cell Peclet number %.3g): solving by %s",
              system->form->peclet > dgi_max_cell_peclet ? "convection dominates"
                                                         : "the diffusion vanishes in some cells",
              system->form->peclet, strategy == DGI_BY_LU ? "LU" : "block ILU");
  }
  system->strategy = strategy;
  TRY(set_up_preconditioner(system));
  if (is_users && !system->is_adjoint) system->pc_matrix = system->preconditioner.assembled;
  return DGROD_OK;
}

static dgrod_status set_up(dgi_system *system) {
  ASSERT(system->form);
  const bool had_user_pc_ready = system->is_ready && system->strategy == DGI_BY_USER_PC;
  const dgrod_status status = refresh_preconditioner(system);
  system->is_ready = status == DGROD_OK;
  if (status != DGROD_OK) clear_preconditioner(system);
  TRY(status);
  PETSC(KSPSetOperators(system->ksp, system->shell, system->pc_matrix));
  if (system->strategy != DGI_BY_USER_PC || had_user_pc_ready || system->is_adjoint)
    return DGROD_OK;
  /* PETSc sets up the user's PC later, in the solve. */
  return dgi_require_memory_to_set_up(system->op->mesh->comm, system->ksp);
}

bool dgi_system_can_fall_back(const dgi_system *system) {
  const bool is_inexact =
      system->strategy == DGI_BY_MULTIGRID || system->strategy == DGI_BY_BLOCK_ILU;
  if (system->is_adjoint) return false;
  return dgi_system_is_continuous(system) || (is_inexact && dgi_lu_fits_in_memory(system->op));
}

dgrod_status dgi_system_fall_back(dgi_system *system, bool *changed) {
  *changed = dgi_system_can_fall_back(system);
  if (!*changed) return DGROD_OK;
  HIDE_HOST_OPTIONS(system->op->mesh->comm, system->op->prefix);
  system->is_ready = false;
  if (dgi_system_is_continuous(system)) {
    leave_continuous_space(system, "its solve has failed");
    const dgrod_status status = set_up(system);
    return status == DGROD_ERROR_SOLVER ? dgi_system_fall_back(system, changed) : status;
  }
  dgi_log(DGROD_LOG_INFO, "the iterative solver failed: solving by LU");
  system->has_fallen_back_on_lu = true;
  return set_up(system);
}

static dgrod_status change_operator(dgi_system *system, dgi_form *form, double shift) {
  dgi_form_release(&system->lagged_form);
  if (system->form && system->form->layout != form->layout) clear_preconditioner(system);
  if (system->form && system->form->revision != form->revision)
    system->has_fallen_back_on_lu = system->has_left_continuous_space = false;
  form->references++;
  dgi_form_release(&system->form);
  system->form = form;
  system->shift = shift;
  system->is_ready = false;
  TRY(dgi_mark_shell_changed(system->shell));
  if (system->regularises_null_space && shift == 0)
    TRY(dgi_null_space_find(form, &system->null_space));
  return DGROD_OK;
}

dgrod_status dgi_system_update(dgi_system *system, dgi_form *form, double shift) {
  ASSERT(form->layout->op == system->op);
  /* The host may be driving the library's SNES or TS itself, outside any call of the library. */
  HIDE_HOST_OPTIONS(system->op->mesh->comm, system->op->prefix);
  if (form != system->form || shift != system->shift || !system->is_ready || system->lagged_form)
    TRY(change_operator(system, form, shift));
  const dgrod_status status = set_up(system);
  bool changed = false;
  if (status == DGROD_ERROR_SOLVER) TRY(dgi_system_fall_back(system, &changed));
  return changed ? DGROD_OK : status;
}

void dgi_system_update_operator_only(dgi_system *system, dgi_form *form, double shift) {
  ASSERT(system->is_ready && form->layout == system->form->layout);
  if (form == system->form && shift == system->shift) return;
  form->references++;
  /* The preconditioner goes on using the form that it was set up for, so that one stays alive. */
  if (system->lagged_form)
    dgi_form_release(&system->form);
  else
    system->lagged_form = system->form;
  system->form = form;
  system->shift = shift;
}
