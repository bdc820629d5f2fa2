/* Chooses between the multifrontal solver and p-multigrid, and gives them one interface. */
#include "solver/multigrid/continuous_solver.h"

#include "mesh/parallel/exchange.h"
#include "solver/multigrid/thresholds.h"

dgrod_status dgi_continuous_solver_create(dgi_pool *pool, const dgi_auxiliary_space *auxiliary,
                                          bool has_many_solves, dgi_continuous_solver *solver) {
  const dgrod_operator *op = solver->op = auxiliary->layout->op;
  const dgi_continuous_space *space = solver->space = &auxiliary->space;
  MPI_Comm comm = op->mesh->comm;
  PetscBool has_user_pc = PETSC_FALSE;
  PETSC(PetscOptionsHasName(NULL, op->prefix, "-continuous_pc_type", &has_user_pc));
  const PetscInt most_for_many_solves =
      op->mesh->dim == 2 ? MAX_REUSED_DIRECT_UNKNOWNS_2D : MAX_REUSED_DIRECT_UNKNOWNS_3D;
  const bool is_small = dgi_suits_direct_solver(space) ||
                        (has_many_solves && space->global_count <= most_for_many_solves);
  if (!has_user_pc && is_small && dgi_rank_count(comm) == 1)
    return dgi_multifrontal_create(pool, space, op->mesh, &solver->multifrontal);
  ALLOCATE_COLLECTIVE(comm, pool, solver->cell_matrix, space->trace_count * space->trace_count);
  TRY(dgi_p_multigrid_create(pool, auxiliary->layout, space,
                             dgi_auxiliary_space_amplification(auxiliary), &solver->p_multigrid));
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

double *dgi_continuous_solver_begin_cell(const dgi_continuous_solver *solver, int32_t cell) {
  return solver->multifrontal ? dgi_multifrontal_cell_matrix(solver->multifrontal, cell)
                              : solver->cell_matrix;
}

void dgi_continuous_solver_end_cell(const dgi_continuous_solver *solver, int32_t cell) {
  if (solver->p_multigrid) dgi_p_multigrid_add_cell(solver->p_multigrid, cell, solver->cell_matrix);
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

dgrod_status dgi_continuous_solver_apply(const dgi_continuous_solver *solver) {
  if (solver->p_multigrid) return solve_in_place(solver, dgi_p_multigrid_ksp(solver->p_multigrid));
  PetscScalar *values = NULL;
  PETSC(VecGetArray(solver->space->vector, &values));
  dgi_multifrontal_solve(solver->multifrontal, values);
  return dgi_from_petsc(VecRestoreArray(solver->space->vector, &values));
}

bool dgi_continuous_solver_is_direct(const dgi_continuous_solver *solver) {
  return solver->multifrontal || dgi_p_multigrid_is_direct(solver->p_multigrid);
}

dgrod_status dgi_continuous_solver_solve(const dgi_continuous_solver *solver, double tolerance,
                                         int max_iterations, PetscInt *iterations,
                                         bool *converged) {
  if (dgi_continuous_solver_is_direct(solver)) {
    *iterations = 1;
    *converged = true;
    return dgi_continuous_solver_apply(solver);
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
  *converged = reason > 0;
  return DGROD_OK;
}

dgrod_status dgi_continuous_solver_view(const dgi_continuous_solver *solver, PetscViewer viewer) {
  if (solver->p_multigrid)
    return dgi_from_petsc(KSPView(dgi_p_multigrid_ksp(solver->p_multigrid), viewer));
  return dgi_from_petsc(PetscViewerASCIIPrintf(
      viewer, "the continuous problem is solved by multifrontal LU with nested dissection\n"));
}
