/* Choosing and setting up PETSc's preconditioners (LU, MUMPS, algebraic multigrid), according to
 * the packages that this PETSc has, and so that a lack of memory is an error rather than an abort.
 *
 * Every call is collective over its PETSc object, and within USE_PETSC. */
#ifndef DGI_SOLVER_PETSC_SOLVERS_H
#define DGI_SOLVER_PETSC_SOLVERS_H

#include "core/runtime.h"
#include "operator/problem/problem.h"

#include <petscksp.h>

/* In place of zero, for those of PETSc's tolerances that are absolute. The equations come in the
 * host's units, so no absolute size means anything. */
#define DGI_NO_ABSOLUTE_TOLERANCE 1e-300

static inline void dgi_ksp_end(KSP *ksp) {
  (void)KSPDestroy(ksp);
}
/* Declares a KSP that is destroyed when its scope ends. */
#define SCOPED_KSP(name) __attribute__((cleanup(dgi_ksp_end))) KSP name = NULL

/* Tells PETSc that a MatShell stands for a new operator, so that solvers are set up again. */
dgrod_status dgi_mark_shell_changed(Mat shell);

/* Creates a KSP on the operator's communicator, whose options prefix is the operator's followed by
 * `name`. Whether or not it succeeds, *ksp is the caller's to destroy. */
dgrod_status dgi_named_solver_create(const dgrod_operator *op, const char *name, KSP *ksp);

/* The same for an inner solver: a KSPPREONLY, which applies its preconditioner for `matrix`
 * once. */
dgrod_status dgi_inner_solver_create(const dgrod_operator *op, const char *name, Mat matrix,
                                     KSP *ksp);

/* Makes `pc` an LU factorisation. Set `prefer_mumps` for a matrix that is large or needs pivoting.
 * Otherwise, or without MUMPS, it is PETSc's built-in LU, of which each rank computes a copy. */
dgrod_status dgi_use_lu(PC pc, bool prefer_mumps);

/* Makes `pc` hypre's BoomerAMG, or GAMG if PETSc has no hypre. It must have its options prefix. */
dgrod_status dgi_use_algebraic_multigrid(PC pc, int dim);

/* Gives DGROD_ERROR_MEMORY unless the set-up of `ksp` is likely to fit. hypre and MUMPS may abort
 * when an allocation fails, so this comes before the set-up. */
dgrod_status dgi_require_memory_to_set_up(MPI_Comm comm, KSP ksp);

/* KSPSetUp, including all that PETSc would put off until the first solve. If one rank runs out of
 * memory, all return DGROD_ERROR_MEMORY. */
dgrod_status dgi_set_up_together(MPI_Comm comm, KSP ksp);

/* The last two in turn. A numerical failure, such as a zero pivot, is DGROD_ERROR_SOLVER. */
dgrod_status dgi_inner_solver_set_up(const dgrod_operator *op, KSP ksp);

#endif
