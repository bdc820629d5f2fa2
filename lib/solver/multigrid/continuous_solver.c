/* Chooses between the multifrontal solver and p-multigrid, and gives them one interface. */
#include "solver/multigrid/continuous_solver.h"

#include "core/shared_comm.h"
#include "mesh/parallel/exchange.h"
#include "solver/multigrid/thresholds.h"

#include <stdio.h>
#include <string.h>

static double hard_cell_factor(const dgi_auxiliary_space *auxiliary) {
  const dgrod_mesh *mesh = auxiliary->layout->op->mesh;
  int64_t count = 0;
  for (int32_t cell = 0; cell < mesh->cell_count; cell++)
    count += auxiliary->is_hard_to_relax[cell];
  const double share = (double)dgi_total(mesh->comm, count) / (double)mesh->global_cell_count;
  return fmin(1 + hard_cell_weight * share, max_hard_cell_factor);
}

/* What p-multigrid would cost is in proportion to the entries of the cells' matrices. In 2D the
 * size of a problem decides, and the budget only keeps many ranks from factoring a large interface.
 */
static dgi_factor_budget budget_of(const dgi_auxiliary_space *auxiliary, bool has_many_solves) {
  const dgrod_operator *op = auxiliary->layout->op;
  const double cells = (double)op->mesh->global_cell_count / dgi_rank_count(op->mesh->comm);
  const double entries = cells * pow(auxiliary->space.trace_count, 2);
  const double room = factor_memory_fraction * dgi_memory_share(op->mesh->comm) / sizeof(double);
  if (has_many_solves)
    return (dgi_factor_budget){reused_operations_per_entry * entries,
                               fmin(reused_fill_per_entry * entries, room), false};
  const double factor = op->mesh->dim == 2 ? max_hard_cell_factor : hard_cell_factor(auxiliary);
  return (dgi_factor_budget){operations_per_entry_and_degree * op->element->degree * factor *
                                 entries,
                             fmin(fill_per_entry * entries, room), op->mesh->dim == 3};
}

/* In 2D the size alone decides, which spares the analysis of a large problem. */
static bool may_be_direct(const dgi_continuous_solver *solver, bool has_many_solves) {
  return solver->op->mesh->dim == 3 ||
         solver->space->global_count <=
             (has_many_solves ? MAX_REUSED_DIRECT_UNKNOWNS_2D : MAX_DIRECT_UNKNOWNS_2D);
}

static dgrod_status has_options(const dgrod_operator *op, bool *any) {
  char *options = NULL, start[PETSC_MAX_OPTION_NAME];
  PETSC(PetscOptionsGetAll(NULL, &options));
  snprintf(start, sizeof start, "-%scontinuous_", op->prefix);
  *any = options && strstr(options, start);
  return dgi_from_petsc(PetscFree(options));
}

dgrod_status dgi_continuous_solver_create(dgi_pool *pool, const dgi_auxiliary_space *auxiliary,
                                          bool has_many_solves, dgi_continuous_solver *solver) {
  const dgrod_operator *op = solver->op = auxiliary->layout->op;
  const dgi_continuous_space *space = solver->space = &auxiliary->space;
  MPI_Comm comm = op->mesh->comm;
  bool wants_ksp = false;
  TRY(has_options(op, &wants_ksp));
  const dgi_factor_budget budget = budget_of(auxiliary, has_many_solves);
  if (!wants_ksp && may_be_direct(solver, has_many_solves))
    TRY(dgi_multifrontal_create(pool, space, op->mesh, NULL, budget, &solver->multifrontal));
  if (solver->multifrontal) return DGROD_OK;
  TRY(dgi_p_multigrid_create(pool, auxiliary, budget, &solver->p_multigrid));
  return dgi_agree(comm, dgi_from_petsc(VecDuplicate(space->vector, &solver->solution)));
}

void dgi_continuous_solver_destroy(dgi_continuous_solver *solver) {
  (void)VecDestroy(&solver->solution);
  if (solver->p_multigrid) dgi_p_multigrid_destroy(solver->p_multigrid);
}

/* The multifrontal solver keeps each cell's matrix apart, so it has no sum to clear. */
void dgi_continuous_solver_zero_entries(const dgi_continuous_solver *solver) {
  if (solver->p_multigrid) dgi_p_multigrid_zero_entries(solver->p_multigrid);
}

void dgi_continuous_solver_add_cell(const dgi_continuous_solver *solver, int32_t cell,
                                    const double *matrix) {
  if (solver->multifrontal)
    dgi_multifrontal_set_cell(solver->multifrontal, cell, matrix);
  else
    dgi_p_multigrid_add_cell(solver->p_multigrid, cell, matrix);
}

dgrod_status dgi_continuous_solver_set_up(const dgi_continuous_solver *solver) {
  ASSERT(!solver->multifrontal != !solver->p_multigrid);
  return solver->multifrontal ? dgi_multifrontal_factor(solver->multifrontal)
                              : dgi_p_multigrid_set_up(solver->p_multigrid);
}

static dgrod_status solve_in_place(const dgi_continuous_solver *solver, KSP ksp) {
  PETSC(KSPSolve(ksp, solver->space->vector, solver->solution));
  return dgi_from_petsc(VecCopy(solver->solution, solver->space->vector));
}

static dgrod_status solve_by_fronts(const dgi_continuous_solver *solver, double tolerance,
                                    PetscInt *count) {
  PetscScalar *values = NULL;
  PETSC(VecGetArray(solver->space->vector, &values));
  *count = dgi_multifrontal_solve(solver->multifrontal, tolerance, values);
  return dgi_from_petsc(VecRestoreArray(solver->space->vector, &values));
}

dgrod_status dgi_continuous_solver_apply(const dgi_continuous_solver *solver) {
  return solver->multifrontal ? solve_by_fronts(solver, 1, &(PetscInt){0})
                              : solve_in_place(solver, dgi_p_multigrid_ksp(solver->p_multigrid));
}

static bool is_direct(const dgi_continuous_solver *solver) {
  return solver->multifrontal || dgi_p_multigrid_is_direct(solver->p_multigrid);
}

dgrod_status dgi_continuous_solver_solve(const dgi_continuous_solver *solver, double tolerance,
                                         int max_iterations, PetscInt *iterations,
                                         bool *converged) {
  if (is_direct(solver)) {
    *iterations = 1;
    *converged = true;
    return solver->multifrontal ? solve_by_fronts(solver, tolerance, iterations)
                                : dgi_continuous_solver_apply(solver);
  }
  /* This KSP is not kept, so that its Krylov vectors are freed before the outer solver makes its
   * own. */
  SCOPED_KSP(ksp);
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  PC cycle = NULL;
  TRY(dgi_named_solver_create(solver->op, "start_", &ksp));
  PETSC(KSPGetPC(dgi_p_multigrid_ksp(solver->p_multigrid), &cycle));
  PETSC(KSPSetPC(ksp, cycle));
  PETSC(KSPSetSkipPCSetFromOptions(ksp, PETSC_TRUE));
  PETSC(KSPSetTolerances(ksp, tolerance, DGI_NO_ABSOLUTE_TOLERANCE, PETSC_CURRENT, max_iterations));
  PETSC(KSPSetFromOptions(ksp));
  TRY(solve_in_place(solver, ksp));
  PETSC(KSPGetIterationNumber(ksp, iterations));
  PETSC(KSPGetConvergedReason(ksp, &reason));
  /* A cycle that diverges makes the first residual so large that a fraction of it proves nothing.
   */
  PetscReal residual = 0, norm = 0, fraction = 0;
  PETSC(KSPGetTolerances(ksp, &fraction, NULL, NULL, NULL));
  PETSC(KSPGetResidualNorm(ksp, &residual));
  PETSC(VecNorm(solver->solution, NORM_2, &norm));
  *converged = reason > 0 && residual <= continuous_residual_slack * fraction * norm;
  return DGROD_OK;
}

dgrod_status dgi_continuous_solver_view(const dgi_continuous_solver *solver, PetscViewer viewer) {
  if (solver->p_multigrid)
    return dgi_from_petsc(KSPView(dgi_p_multigrid_ksp(solver->p_multigrid), viewer));
  return dgi_from_petsc(PetscViewerASCIIPrintf(
      viewer, "the continuous problem is solved by multifrontal LU with nested dissection\n"));
}
