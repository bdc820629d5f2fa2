/* The linear system (A + shift M) u = rhs, as a PETSc KSP: by default GMRES on the matrix-free
 * operator, with one of the preconditioners of preconditioner.h. A is the matrix of the form and M
 * the mass matrix. The steady solver, Newton's method, the time stepper and the eigensolver each
 * have such a system.
 *
 * If a solve is slow or fails, the system falls back on LU, if that fits in memory.
 *
 * A *continuous* system stays in the auxiliary space of multigrid (multigrid/continuous_problem.h),
 * which has the order of the method at a fraction of its cost. Its preconditioner is one solve or
 * cycle there, so its KSP converges to the Galerkin solution in that space. Where that space is not
 * accurate, or its solve fails, the system becomes an ordinary one.
 *
 * Every call is collective, and within USE_PETSC. Vectors are [owned cells][node_count]. */
#ifndef DGI_SOLVER_LINEAR_SYSTEM_H
#define DGI_SOLVER_LINEAR_SYSTEM_H

#include "solver/linear/null_space.h"
#include "solver/linear/preconditioner.h"

typedef struct {
  dgi_pool pool;
  dgrod_operator *op;
  KSP ksp;
  Mat shell; /* The matrix-free operator, including the regularisation of null_space.h. */
  /* PETSc's Pmat: `shell`, or the assembled matrix if the user has chosen the preconditioner. */
  Mat pc_matrix;

  /* The caller may set these five after dgi_system_create. */
  bool regularises_null_space; /* An update with a shift of 0 looks for a null space. */
  bool is_silent;     /* Iterations are not reported as progress: the caller reports its own. */
  bool is_continuous; /* A wish, read by each update. dgi_system_is_continuous has the outcome. */
  /* With is_continuous: the adjoint problem is solved, by dgi_system_solve_continuous alone. Where
   * the system cannot be continuous, an update sets up nothing. */
  bool is_adjoint;
  bool has_many_solves; /* Each set-up serves about a hundred solves, so a dearer one pays. */

  dgi_form *form; /* A counted reference. */
  double shift;
  dgi_null_space null_space;

  dgi_strategy strategy;
  dgi_preconditioner preconditioner;
  bool is_ready; /* The preconditioner has been set up. Clear it to force a new set-up. */
  /* The form that the preconditioner was set up for, while it lags the operator; else NULL. */
  dgi_form *lagged_form;
  bool has_fallen_back_on_lu;
  bool has_left_continuous_space; /* Until a term of the matrix is changed. */
  bool was_continuous;            /* `is_continuous` at the latest set-up. */

  double tolerance; /* The relative tolerance that the library last gave to the KSP. */
  /* A norm of the solution, or 0. The tolerance is relative to this, or to the first preconditioned
   * residual if that is larger. */
  double reference;

  /* The convergence test's record of the latest solve. */
  double first_residual;
  double window_residual; /* From the start of the current RATE_WINDOW iterations. */
} dgi_system;

/* `ksp` is that of a SNES or a TS, with its options prefix set, or NULL to have one created. It
 * gets the library's defaults, and then reads the options. All its iterations are added to the
 * operator's count. Whether or not this succeeds, dgi_system_destroy must follow. */
dgrod_status dgi_system_create(dgrod_operator *op, KSP ksp, double tolerance, dgi_system **system);
void dgi_system_destroy(dgi_system **system);

/* Sets the relative tolerance of the KSP. The option ksp_rtol takes precedence. */
dgrod_status dgi_system_set_tolerance(dgi_system *system, double tolerance);

/* Makes A + shift M the operator, and sets up the preconditioner unless nothing has changed. */
dgrod_status dgi_system_update(dgi_system *system, dgi_form *form, double shift);

/* Changes the operator but keeps the preconditioner, which then lags. It must be ready, and for the
 * same layout. Not collective. */
void dgi_system_update_operator_only(dgi_system *system, dgi_form *form, double shift);

/* Whether there is a stronger preconditioner left to try. */
bool dgi_system_can_fall_back(const dgi_system *system);

/* Sets up the next stronger preconditioner, and *changed tells whether there was one. It stays
 * until a term of the matrix is changed. */
dgrod_status dgi_system_fall_back(dgi_system *system, bool *changed);

/* Solves, and falls back if need be; the values in u are ignored. If u is a correction, `reference`
 * is the norm of what it will be added to, and otherwise 0. A solve that does not converge is
 * DGROD_ERROR_SOLVER. */
dgrod_status dgi_system_solve(dgi_system *system, Vec rhs, double reference, Vec u);

/* Whether the latest update has made it continuous. This and the next two are not collective. */
bool dgi_system_is_continuous(const dgi_system *system);

/* Sets u to the solution in the continuous space, to a relative tolerance, with the set-up that the
 * preconditioner has. That may lag the operator, and the space need not be accurate. *solved is
 * false if the system does not use multigrid, or the solve does not converge. The iterations are
 * added to the operator's count. */
dgrod_status dgi_system_solve_continuous(const dgi_system *system, Vec rhs, double tolerance, Vec u,
                                         bool *solved);

/* dgi_system_solve from the values in u, which are a solution in another space. It gains some
 * digits even if u is within the tolerance, since it is the change that the caller wants to see. */
dgrod_status dgi_system_improve(dgi_system *system, Vec rhs, Vec u);

/* residual = rhs - (the operator) u */
dgrod_status dgi_system_residual(const dgi_system *system, Vec rhs, Vec u, Vec residual);

/* The convergence test that dgi_system_create gives to the KSP. Its context is the system. */
PetscErrorCode dgi_system_test_convergence(KSP ksp, PetscInt iteration, PetscReal residual,
                                           KSPConvergedReason *reason, void *system);

#endif
