/* One solve of a linear system: its initial guess, its convergence test, and the checks of its
 * result. */
#include "solver/linear/system.h"
#include "solver/linear/thresholds.h"
#include "solver/petsc_type.h"

#include <inttypes.h>

/* Records the rate of convergence, and tells whether to stop so that the system can fall back.
 * `progress` is the fraction of the required digits that the solve has gained. Collective. */
static bool should_give_up(dgi_system *system, PetscInt iteration, double residual, double progress,
                           bool is_iterating) {
  const bool is_promising =
      system->op->mesh->dim == 3 && FALL_BACK_ITERATIONS_3D * progress > (double)iteration;
  const bool is_late = iteration > 0 && iteration % FALL_BACK_ITERATIONS == 0 && !is_promising;
  const bool has_stalled = iteration > RATE_WINDOW && iteration % RATE_WINDOW == 0 &&
                           min_window_reduction * residual > system->window_residual;
  if (iteration % RATE_WINDOW == 0) system->window_residual = residual;
  return is_iterating && (is_late || has_stalled) && dgi_system_can_fall_back(system);
}

/* By default the residual is the preconditioned one, which for a good preconditioner is close to
 * the error. So it can be compared with a norm of the solution. */
static dgrod_status test_convergence(dgi_system *system, PetscInt iteration, double residual,
                                     KSPConvergedReason *reason) {
  PetscReal rtol = 0, atol = 0, dtol = 0;
  PETSC(KSPGetTolerances(system->ksp, &rtol, &atol, &dtol, NULL));
  if (iteration == 0)
    system->first_residual = residual;
  else
    system->op->iterations++;
  const double scale = fmax(system->first_residual, system->reference);
  const double progress = log(residual / scale) / log(rtol);
  *reason = !isfinite(residual)                   ? KSP_DIVERGED_NANORINF
            : residual <= atol                    ? KSP_CONVERGED_ATOL
            : residual <= rtol * scale            ? KSP_CONVERGED_RTOL
            : dtol > 0 && residual > dtol * scale ? KSP_DIVERGED_DTOL
                                                  : KSP_CONVERGED_ITERATING;
  if (should_give_up(system, iteration, residual, progress, *reason == KSP_CONVERGED_ITERATING))
    *reason = KSP_DIVERGED_ITS;
  if (*reason == KSP_CONVERGED_ITERATING && (iteration + 1) % MEMORY_CHECK_INTERVAL == 0)
    TRY(dgi_agree(system->op->mesh->comm, dgi_require_memory(0, "the iterative solver")));
  if (system->is_silent) return DGROD_OK;
  return dgi_report_progress(system->op, "solve", progress);
}

PetscErrorCode dgi_system_test_convergence(KSP ksp, PetscInt iteration, PetscReal residual,
                                           KSPConvergedReason *reason, void *system) {
  KSPNormType norm = KSP_NORM_DEFAULT;
  const PetscErrorCode code = KSPGetNormType(ksp, &norm);
  *reason = KSP_CONVERGED_ITERATING;
  if (code || norm == KSP_NORM_NONE) return code;
  return dgi_to_petsc(test_convergence(system, iteration, residual, reason));
}

/* Sets u to the continuous solution. If that is usable, its norm becomes the reference of the
 * tolerance, since the first residual is then no measure of the solution. */
static dgrod_status find_initial_guess(dgi_system *system, Vec rhs, Vec u, bool *is_usable) {
  const PetscScalar *from = NULL;
  PetscScalar *to = NULL;
  PetscReal rtol = 0, norm = 0;
  bool converged = false;
  PETSC(KSPGetTolerances(system->ksp, &rtol, NULL, NULL, NULL));
  PETSC(VecGetArrayRead(rhs, &from));
  PETSC(VecGetArray(u, &to));
  const dgrod_status status =
      dgi_multigrid_initial_guess(system->preconditioner.multigrid, rtol, from, to, &converged);
  PETSC(VecRestoreArray(u, &to));
  PETSC(VecRestoreArrayRead(rhs, &from));
  TRY(status);
  if (converged) PETSC(VecNorm(u, NORM_2, &norm));
  *is_usable = norm > 0 && isfinite(norm);
  if (*is_usable) system->reference = norm;
  return DGROD_OK;
}

/* With a null space, the preconditioner has the matrix P = A + shift M in place of the regularised
 * one, R. From u = P^-1 rhs, the series of (P^-1 (P - R))^k u sums to R^-1 rhs. It falls by the
 * shift over the first nonzero eigenvalue. */
static dgrod_status remove_null_space_shift(const dgi_system *system, double tolerance, double *u,
                                            bool *solved) {
  SCRATCH(scratch);
  MPI_Comm comm = system->op->mesh->comm;
  const int64_t size = dgi_local_size(system->op);
  double *term = NULL, *load = NULL, sizes[2] = {1, 1}; /* The squares of |term| and |u|. */
  ALLOCATE_COLLECTIVE(comm, &scratch, term, size);
  ALLOCATE_COLLECTIVE(comm, &scratch, load, size);
  for (int k = 0; *solved && sizes[0] > tolerance * tolerance * sizes[1]; k++) {
    for (int64_t i = 0; i < size; i++) load[i] = 0;
    dgi_form_add_mass(system->form, system->null_space.shift, k == 0 ? u : term, load);
    dgi_null_space_regularise(&system->null_space, -1, k == 0 ? u : term, load);
    TRY(dgi_multigrid_solve_continuous(system->preconditioner.multigrid,
                                       tolerance * sqrt(sizes[1] / sizes[0]), load, term, solved));
    sizes[0] = sizes[1] = 0;
    for (int64_t i = 0; i < size; i++) {
      u[i] += term[i];
      sizes[0] += term[i] * term[i];
      sizes[1] += u[i] * u[i];
    }
    dgi_reduce(comm, sizes, 2, MPI_DOUBLE, MPI_SUM);
    *solved &= k < MAX_NULL_SPACE_TERMS;
  }
  return DGROD_OK;
}

dgrod_status dgi_system_solve_continuous(const dgi_system *system, Vec rhs, double tolerance, Vec u,
                                         bool *solved) {
  const PetscScalar *from = NULL;
  PetscScalar *to = NULL;
  *solved = false;
  if (!system->preconditioner.multigrid) return DGROD_OK;
  PETSC(VecGetArrayRead(rhs, &from));
  PETSC(VecGetArrayWrite(u, &to));
  dgrod_status status =
      dgi_multigrid_solve_continuous(system->preconditioner.multigrid, tolerance, from, to, solved);
  if (status == DGROD_OK && system->null_space.count > 0)
    status = remove_null_space_shift(system, tolerance, to, solved);
  PETSC(VecRestoreArrayWrite(u, &to));
  PETSC(VecRestoreArrayRead(rhs, &from));
  return status;
}

dgrod_status dgi_system_residual(const dgi_system *system, Vec rhs, Vec u, Vec residual) {
  PETSC(MatMult(system->shell, u, residual));
  return dgi_from_petsc(VecAYPX(residual, -1, rhs));
}

/* The LU factors of a matrix that is singular but for rounding give an answer, and report no
 * failure. One more correction by the preconditioner shows that, since it is then not small. */
static dgrod_status check_correction(const dgi_system *system, Vec rhs, Vec u) {
  VECTOR(residual);
  VECTOR(correction);
  PC pc = NULL;
  PetscReal error = 0, norm = 0, rtol = 0;
  PETSC(KSPGetPC(system->ksp, &pc));
  PETSC(KSPGetTolerances(system->ksp, &rtol, NULL, NULL, NULL));
  PETSC_COLLECTIVE(system->op->mesh->comm, MatCreateVecs(system->shell, &correction, &residual));
  TRY(dgi_system_residual(system, rhs, u, residual));
  PETSC(PCApply(pc, residual, correction));
  PETSC(VecNorm(correction, NORM_2, &error));
  PETSC(VecNorm(u, NORM_2, &norm));
  if (error <= fmax(max_correction, correction_slack * rtol) * fmax(norm, system->reference))
    return DGROD_OK;
  return FAIL(DGROD_ERROR_SOLVER,
              "the linear solver did not converge: its answer does not solve the equations, which "
              "may have no solution, or many");
}

/* A cycle that diverges makes the first preconditioned residual so large that a small fraction of
 * it proves nothing. So the last residual must also be small beside the solution. */
static dgrod_status check_multigrid_residual(const dgi_system *system, double residual,
                                             double reference, Vec u) {
  PetscReal norm = 0, rtol = 0, atol = 0;
  KSPNormType norm_type = KSP_NORM_DEFAULT;
  PETSC(KSPGetNormType(system->ksp, &norm_type));
  if (norm_type != KSP_NORM_PRECONDITIONED) return DGROD_OK;
  PETSC(KSPGetTolerances(system->ksp, &rtol, &atol, NULL, NULL));
  PETSC(VecNorm(u, NORM_2, &norm));
  if (residual <= fmax(atol, multigrid_residual_slack * rtol * fmax(norm, reference)))
    return DGROD_OK;
  return FAIL(DGROD_ERROR_SOLVER,
              "the linear solver did not converge: multigrid diverges, as it can where a boundary "
              "cuts deep into cells; refine the mesh there, or lower the degree");
}

static dgrod_status check_result(const dgi_system *system, Vec rhs, double reference, Vec u,
                                 bool is_preonly) {
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  PetscInt iterations = 0;
  PetscReal residual = 0;
  PETSC(KSPGetConvergedReason(system->ksp, &reason));
  PETSC(KSPGetIterationNumber(system->ksp, &iterations));
  PETSC(KSPGetResidualNorm(system->ksp, &residual));
  if (reason < 0)
    return FAIL(DGROD_ERROR_SOLVER,
                "the linear solver did not converge (%s) after %" PRId64
                " iterations, at a relative residual of %.3g: check that the problem has one "
                "solution, or choose another solver by PETSc's options",
                KSPConvergedReasons[reason], (int64_t)iterations,
                residual / fmax(system->first_residual, system->reference));
  if (system->strategy == DGI_BY_MULTIGRID && !is_preonly)
    return check_multigrid_residual(system, residual, reference, u);
  return check_correction(system, rhs, u);
}

/* One KSPSolve with the current preconditioner, and the checks of its result. */
static dgrod_status solve_once(dgi_system *system, Vec rhs, double reference, Vec u) {
  const bool is_preonly = dgi_has_type(system->ksp, KSPPREONLY);
  KSPNormType norm_type = KSP_NORM_DEFAULT;
  bool has_guess = false;
  PETSC(KSPSetInitialGuessNonzero(system->ksp, PETSC_FALSE));
  PETSC(KSPGetNormType(system->ksp, &norm_type));
  /* Only a preconditioned residual has the units of the solution, and so of the reference. */
  if (norm_type == KSP_NORM_PRECONDITIONED) {
    system->reference = reference;
    if (system->preconditioner.multigrid && reference == 0 && !dgi_system_is_continuous(system))
      TRY(find_initial_guess(system, rhs, u, &has_guess));
  }
  PETSC(KSPSetInitialGuessNonzero(system->ksp, has_guess ? PETSC_TRUE : PETSC_FALSE));
  if (system->strategy == DGI_BY_USER_PC)
    TRY(dgi_set_up_together(system->op->mesh->comm, system->ksp));
  PETSC(KSPSolve(system->ksp, rhs, u));
  system->op->iterations += is_preonly; /* It never calls the convergence test, which counts. */
  return check_result(system, rhs, reference, u, is_preonly);
}

/* Whether the continuous matrix is that of the problem, so that the KSP has nothing to add. True
 * tetrahedra have bent inner faces, on which the terms that it lacks do not vanish. And a
 * correction is for a residual of the DG operator. */
static bool can_skip_ksp(const dgi_system *system, double reference) {
  return dgi_system_is_continuous(system) && reference == 0 && !system->lagged_form &&
         system->null_space.count == 0 &&
         !(system->form->layout->is_weak && system->op->mesh->dim == 3);
}

static dgrod_status solve_without_ksp(dgi_system *system, Vec rhs, Vec u, bool *solved) {
  PetscReal rtol = 0, norm = 0;
  bool changed = false;
  PETSC(KSPGetTolerances(system->ksp, &rtol, NULL, NULL, NULL));
  TRY(dgi_system_solve_continuous(system, rhs, rtol, u, solved));
  PETSC(VecNorm(u, NORM_2, &norm));
  *solved &= isfinite(norm) != 0;
  return *solved ? DGROD_OK : dgi_system_fall_back(system, &changed);
}

dgrod_status dgi_system_solve(dgi_system *system, Vec rhs, double reference, Vec u) {
  ASSERT(system->form && rhs != u && !system->is_adjoint);
  dgrod_status status = DGROD_OK;
  bool solved = false;
  if (can_skip_ksp(system, reference)) TRY(solve_without_ksp(system, rhs, u, &solved));
  if (solved) return DGROD_OK;
  for (bool again = true; again;) {
    PetscInt iterations = 0, limit = 0;
    status = solve_once(system, rhs, reference, u);
    system->reference = 0;
    PETSC(KSPGetIterationNumber(system->ksp, &iterations));
    PETSC(KSPGetTolerances(system->ksp, NULL, NULL, NULL, &limit));
    /* A user who lowers the limit wants the solve to end there, and not to go on with LU. */
    const bool has_reached_user_limit = limit < MAX_ITERATIONS && iterations >= limit;
    again = status == DGROD_ERROR_SOLVER && !has_reached_user_limit;
    if (again) TRY(dgi_system_fall_back(system, &again));
  }
  PETSC(KSPSetInitialGuessNonzero(system->ksp, PETSC_FALSE));
  return status;
}

dgrod_status dgi_system_improve(dgi_system *system, Vec rhs, Vec u) {
  VECTOR(residual);
  VECTOR(correction);
  PC pc = NULL;
  PetscReal norm = 0, error = 0;
  const double tolerance = system->tolerance;
  if (!system->preconditioner.multigrid || dgi_system_is_continuous(system))
    return dgi_system_solve(system, rhs, 0, u);
  PETSC(KSPGetPC(system->ksp, &pc));
  PETSC_COLLECTIVE(system->op->mesh->comm, MatCreateVecs(system->shell, &correction, &residual));
  TRY(dgi_system_residual(system, rhs, u, residual));
  PETSC(PCApply(pc, residual, correction));
  PETSC(VecNorm(correction, NORM_2, &error));
  PETSC(VecNorm(u, NORM_2, &norm));
  if (!(error > 0 && error < norm)) return dgi_system_solve(system, rhs, 0, u);
  TRY(dgi_system_set_tolerance(system, fmin(tolerance * norm / error, least_improvement)));
  const dgrod_status status = dgi_system_solve(system, residual, error, correction);
  TRY(dgi_system_set_tolerance(system, tolerance));
  TRY(status);
  return dgi_from_petsc(VecAXPY(u, 1, correction));
}
