/* The public functions of the steady problem. They solve a linear problem, or hand its KSP or its
 * assembled matrix to the host. nonlinear.c has Newton's method. */
#include "solver/steady/steady.h"

#include "core/events.h"
#include "core/shared_comm.h"
#include "operator/assemble.h"
#include "operator/flow_warnings.h"
#include "operator/problem/review.h"
#include "operator/problem/solver_scope.h"
#include "solver/linear/iterative_refinement.h"
#include "solver/nonlinear/equations.h"
#include "solver/steady/iterative.h"
#include "solver/steady/nonlinear.h"

#include <dgrod/petsc.h>

static dgrod_status create_system(dgrod_operator *op, void **state) {
  dgi_system *system = NULL;
  const dgrod_status status = dgi_system_create(op, NULL, op->tolerance, &system);
  if (status == DGROD_OK) system->regularises_null_space = true;
  *state = system;
  return status;
}

static void destroy_system(void *state) {
  dgi_system *system = state;
  dgi_system_destroy(&system);
}

/* The operator's linear system, which is created on first use, set up for the terms at `time`. */
static dgrod_status get_system(dgrod_operator *op, double time, dgi_system **system) {
  void *state = NULL;
  TRY(dgi_get_solver(op, DGI_STEADY, create_system, destroy_system, &state));
  *system = state;
  TRY(dgi_system_set_tolerance(*system, op->tolerance));
  (*system)->is_continuous = op->is_continuous;
  FORM(form);
  TRY(dgi_get_form(op, (dgi_state){.time = time}, &form));
  return dgi_system_update(*system, form, 0);
}

/* Copies the solution into the field, with mean zero in a pure Neumann problem. */
static dgrod_status store(const dgi_system *system, Vec rhs, Vec u, dgrod_field *field) {
  const PetscScalar *data = NULL;
  PetscScalar *values = NULL;
  PETSC(VecGetArrayRead(rhs, &data));
  PETSC(VecGetArray(u, &values));
  const dgrod_status status = dgi_null_space_remove(&system->null_space, data, values);
  if (status == DGROD_OK) dgi_form_store(system->form, values, field);
  PETSC(VecRestoreArray(u, &values));
  PETSC(VecRestoreArrayRead(rhs, &data));
  return status;
}

static dgrod_status solve_from_field(dgi_system *system, Vec rhs, const dgrod_field *field, Vec u) {
  PetscScalar *values = NULL;
  PETSC(VecGetArray(u, &values));
  for (int64_t i = 0; i < field->count; i++) values[i] = field->values[i];
  PETSC(VecRestoreArray(u, &values));
  return dgi_system_improve(system, rhs, u);
}

static dgrod_status solve_linear(dgrod_operator *op, dgrod_field *field) {
  dgi_system *system = NULL;
  VECTOR(rhs);
  VECTOR(u);
  TRY(get_system(op, field->time, &system));
  PETSC_COLLECTIVE(op->mesh->comm, MatCreateVecs(system->shell, &u, &rhs));
  TRY(dgi_assemble_vector(system->form, (dgi_state){.time = field->time}, rhs));
  TRY(op->starts_from_field ? solve_from_field(system, rhs, field, u)
                            : dgi_system_solve(system, rhs, 0, u));
  TRY(dgi_warn_of_accumulation(system->form));
  TRY(dgi_check_rounding(system, rhs, u));
  TRY(dgi_refine_in_modal_basis(system, field->time, rhs, u));
  if (op->method == DGROD_METHOD_ITERATIVE) TRY(dgi_iterate_reconstruction(system, rhs, u));
  return store(system, rhs, u, field);
}

dgrod_status dgrod_operator_solve(dgrod_operator *op, dgrod_field *u) {
  ENTER_COLLECTIVE(dgi_comm_of_operator(op, u));
  REQUIRE_ON_ALL(op);
  REQUIRE_ON_ALL(u);
  TRY(dgi_check_field(op, u));
  if (dgi_adapter_takes_over(op))
    return op->adapter->solve(op, &(dgi_request){DGI_STEADY_REQUEST, .u = u});
  USE_SOLVERS(op);
  LOG_EVENT(DGI_EVENT_STEADY_SOLVE);
  op->iterations = 0;
  const bool is_nonlinear = dgi_is_nonlinear(op, false);
  TRY(is_nonlinear ? dgi_solve_nonlinear(op, u) : solve_linear(op, u));
  dgi_review_options(op, is_nonlinear ? DGI_SOLVED_NONLINEAR : DGI_SOLVED_LINEAR);
  return DGROD_OK;
}

dgrod_status dgi_solve_response(dgi_form *form, double shift, double tolerance,
                                const double *source, double *response) {
  dgrod_operator *op = form->layout->op;
  USE_SOLVERS(op);
  __attribute__((cleanup(dgi_system_destroy))) dgi_system *own = NULL;
  dgi_system *system = op->solvers[DGI_STEADY].state;
  VECTOR(rhs);
  VECTOR(u);
  PetscScalar *load = NULL;
  const PetscScalar *values = NULL;
  if (!system || system->form != form) {
    TRY(dgi_system_create(op, NULL, tolerance, &own));
    TRY(dgi_system_update(system = own, form, shift));
  }
  PETSC_COLLECTIVE(op->mesh->comm, MatCreateVecs(system->shell, &u, &rhs));
  PETSC(VecGetArray(rhs, &load));
  dgi_form_add_mass(form, form->max_capacity > 0 ? 1 / form->max_capacity : 1, source, load);
  PETSC(VecRestoreArray(rhs, &load));
  TRY(dgi_system_set_tolerance(system, tolerance));
  const dgrod_status status = dgi_system_solve(system, rhs, 0, u);
  TRY(dgi_system_set_tolerance(system, op->tolerance));
  TRY(status);
  PETSC(VecGetArrayRead(u, &values));
  for (int64_t i = 0; i < dgi_local_size(op); i++) response[i] = values[i];
  return dgi_from_petsc(VecRestoreArrayRead(u, &values));
}

static dgrod_status require_linear(const dgrod_operator *op) {
  if (dgi_is_nonlinear(op, false))
    return FAIL(DGROD_ERROR_PROBLEM,
                "the problem is nonlinear, so it has no one matrix: use dgrod_operator_get_snes");
  return dgi_refuse_iterative_method(op, "a host's own solve");
}

dgrod_status dgrod_operator_get_ksp(dgrod_operator *op, KSP *ksp) {
  ENTER_COLLECTIVE(dgi_comm_of_operator(op, NULL));
  REQUIRE(op);
  REQUIRE_ON_ALL(ksp);
  TRY(require_linear(op));
  USE_SOLVERS(op);
  dgi_system *system = NULL;
  TRY(get_system(op, 0, &system));
  *ksp = system->ksp;
  return DGROD_OK;
}

/* Tells PETSc if the constants are in the null space of the matrix, as in a pure Neumann problem on
 * a connected domain. */
static dgrod_status attach_null_space(const dgi_form *form, Mat matrix) {
  dgi_null_space null_space = {0};
  const dgrod_status status = dgi_null_space_find(form, &null_space);
  dgi_pool_clear(&null_space.pool);
  TRY(status);
  MatNullSpace constants = NULL;
  if (null_space.is_whole_mesh)
    PETSC(
        MatNullSpaceCreate(PetscObjectComm((PetscObject)matrix), PETSC_TRUE, 0, NULL, &constants));
  PETSC(MatSetNullSpace(matrix, constants));
  return dgi_from_petsc(MatNullSpaceDestroy(&constants));
}

dgrod_status dgrod_operator_assemble(dgrod_operator *op, Mat matrix, Vec rhs) {
  ENTER_COLLECTIVE(dgi_shared_comm_like(op ? op->mesh->comm
                                           : dgi_comm_of_object(matrix ? (void *)matrix : rhs)));
  REQUIRE_ON_ALL(op);
  REQUIRE_ON_ALL_OR_NONE(matrix);
  REQUIRE_ON_ALL_OR_NONE(rhs);
  TRY(require_linear(op));
  TRY(dgi_check_index_range(op));
  USE_PETSC();
  op->calls++;
  FORM(form);
  TRY(dgi_get_form(op, (dgi_state){0}, &form));
  if (rhs) TRY(dgi_prepare_vector(op, rhs));
  if (rhs) TRY(dgi_assemble_vector(form, (dgi_state){0}, rhs));
  if (!matrix) return DGROD_OK;
  TRY(dgi_assemble_host_matrix(form, matrix));
  return attach_null_space(form, matrix);
}
