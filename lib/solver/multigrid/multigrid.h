/* The library's default preconditioner: an auxiliary space method for the SIPG operator, whose
 * auxiliary problem is reduced by static condensation and solved directly or by p-multigrid.
 *
 * The auxiliary space is that of the continuous finite elements of the same degree. It holds the
 * smooth part of an error, and what it leaves is jumps, which a cellwise smoother reduces. With
 * A the DG matrix (plus shift M), D its diagonal blocks, one for each cell or for each cluster of
 * strongly coupled cells (clusters.h), and Pi the map from continuous to DG functions, one cycle
 * for the residual r is
 *
 *     u  = 0
 *     u += omega_k D^-1 (r - A u)          block Jacobi: 1 step in 2D, 2 in 3D  block_jacobi.h
 *     u += Pi C Pi_test^T (r - A u)        the auxiliary space correction       auxiliary_space.h
 *     u += omega_k D^-1 (r - A u)          block Jacobi again
 *
 * C is an approximate inverse of the continuous matrix:
 *
 *     1. Static condensation eliminates the interior nodes of each cell.        condensation.h
 *     2. The Schur complement system on the cells' boundaries is solved
 *        - if that is cheap, by a multifrontal LU;                              multifrontal.h
 *        - else by one V-cycle of p-multigrid, down to degree 1,                p_multigrid.h
 *          with block Gauss-Seidel on each level,                               relaxation.h
 *          and algebraic multigrid below the last.
 *     3. Back substitution gives the interior nodes.
 *
 * With contacts, u may jump smoothly along them, which no smoother reduces. So a second correction
 * follows the first, in a space that is cut there.
 *
 * The cycle is a fixed linear operator, and is not symmetric. A is only applied, never assembled.
 *
 * Every call is collective and within USE_PETSC, unless it says otherwise. Residuals and solutions
 * are [owned cells][node_count]. */
#ifndef DGI_SOLVER_MULTIGRID_MULTIGRID_H
#define DGI_SOLVER_MULTIGRID_MULTIGRID_H

#include "operator/form.h"
#include "solver/petsc_solvers.h"

typedef struct dgi_multigrid dgi_multigrid;

typedef struct {
  /* The cycle is only u = Pi C Pi_test^T r, with Dirichlet data. Not with contacts. If the
   * auxiliary space is not accurate, only an adjoint problem gets this. */
  bool is_continuous;
  bool is_adjoint;      /* With is_continuous: see dgi_transpose_continuous_matrices. */
  bool has_many_solves; /* A dearer set-up pays. */
} dgi_multigrid_options;

/* Sets up the cycle for A + shift M. *multigrid may be NULL; otherwise its numbering and storage
 * are reused if the layout and the options are the same. The form must live for as long as this
 * set-up is used. A numerical failure is DGROD_ERROR_SOLVER. After any failure, *multigrid is
 * NULL. */
dgrod_status dgi_multigrid_set_up(const dgi_form *form, double shift, dgi_multigrid_options options,
                                  dgi_multigrid **multigrid);
void dgi_multigrid_destroy(dgi_multigrid **multigrid);

/* Whether it stays in the continuous space, and so has no smoother. False for NULL. Not collective,
 * but the same on all ranks. */
bool dgi_multigrid_is_continuous(const dgi_multigrid *multigrid);

/* The dimension of the auxiliary space, less its Dirichlet unknowns. */
int64_t dgi_multigrid_continuous_size(const dgi_multigrid *multigrid);

/* Sets u to the result of one cycle. */
dgrod_status dgi_multigrid_apply(dgi_multigrid *multigrid, const double *residual, double *u);

/* Sets u to the solution in the continuous space, as an initial guess for a solve to the relative
 * `tolerance`. It differs from the DG solution by no more than the discretisation error, and its
 * iterations are much cheaper. They are added to the operator's count. *converged tells whether the
 * guess is fit for use. */
dgrod_status dgi_multigrid_initial_guess(dgi_multigrid *multigrid, double tolerance,
                                         const double *rhs, double *u, bool *converged);

/* The same solve, to that very tolerance. */
dgrod_status dgi_multigrid_solve_continuous(dgi_multigrid *multigrid, double tolerance,
                                            const double *rhs, double *u, bool *converged);

/* Describes the solver of the continuous problem, for -ksp_view. */
dgrod_status dgi_multigrid_view(const dgi_multigrid *multigrid, PetscViewer viewer);

#endif
