/* The problem in one auxiliary space: K x = Pi_test^T r, and u = Pi x (auxiliary_space.h). It is
 * the coarse correction of multigrid.h, and a discretisation of order N + 1 in its own right.
 *
 * K is the sum of one matrix for each cell, Pi_test^T A Pi, where A has no terms of inner faces.
 * Those that hold [v] vanish, and those that hold [u] vanish for the exact solution. Beside shifted
 * faces the balance of the gaps (operator/gap_balance.h) takes the cell's own flux through the edge
 * strips, and not an average with the neighbour's. That is consistent with the DG load and couples
 * no more unknowns, but conserves only to the order of the method.
 *
 * Every call is collective and within USE_PETSC, unless it says otherwise. Residuals and solutions
 * are [owned cells][node_count]. */
#ifndef DGI_SOLVER_MULTIGRID_CONTINUOUS_PROBLEM_H
#define DGI_SOLVER_MULTIGRID_CONTINUOUS_PROBLEM_H

#include "operator/form.h"
#include "solver/multigrid/condensation.h"
#include "solver/multigrid/continuous_solver.h"

/* Zero-initialise it. */
typedef struct {
  dgi_auxiliary_space auxiliary;
  dgi_condensation condensation;
  dgi_continuous_solver solver;
} dgi_continuous_problem;

/* The symbolic set-up. `cuts` is for the auxiliary space, and `has_many_solves`
 * for its solver. Whether or not it succeeds, dgi_continuous_problem_destroy must follow. */
dgrod_status dgi_continuous_problem_create(dgi_pool *pool, const dgi_layout *layout,
                                           const uint8_t *cuts, bool has_many_solves,
                                           dgi_continuous_problem *problem);
void dgi_continuous_problem_destroy(dgi_continuous_problem *problem);

/* Turns matrices[nodes][nodes], the result of dgi_continuous_matrices, into those of the adjoint
 * problem. The terms of shifted faces are not transposed: they impose the same condition on the
 * dual solution, while their transposes would impose none. Not collective. */
void dgi_transpose_continuous_matrices(const dgi_form *form, int32_t batch, double shift,
                                       dgi_lanes *matrices);

/* Assembles the result of dgi_continuous_matrices for one batch, and leaves that as it was. After
 * the last batch, call dgi_continuous_solver_set_up. Not collective. */
dgrod_status dgi_continuous_problem_add_batch(const dgi_continuous_problem *problem,
                                              const dgi_form *form, int32_t batch,
                                              const dgi_lanes *matrices);

/* u += Pi C Pi_test^T residual, where C is one direct solve or one cycle. The constrained rows of
 * the residual are Dirichlet data if `with_dirichlet_data`; otherwise those data are zero. */
dgrod_status dgi_continuous_problem_correct(dgi_continuous_problem *problem, const double *residual,
                                            bool with_dirichlet_data, double *u);

/* u += Pi K^-1 Pi_test^T rhs, with Dirichlet data, to a relative tolerance and in at most
 * `max_iterations`. Those are added to the operator's count, where a direct solve counts as one. */
dgrod_status dgi_continuous_problem_solve(dgi_continuous_problem *problem, const double *rhs,
                                          double tolerance, int max_iterations, double *u,
                                          bool *converged);

#endif
