/* A multifrontal LU for the condensed continuous problem, or for some of one rank's unknowns.
 *
 * The elimination order is a nested dissection of the cells (dissection.h). Going back up that
 * tree, the Schur complements of the parts are summed in a dense frontal matrix, or front, which
 * eliminates the unknowns that no cell outside them has (fronts.h). The leaves are the cells' own
 * matrices, so no global sparse matrix is ever assembled. Pivoting stays within panels of the
 * unknowns that a front eliminates.
 *
 * Large factors are computed in single precision, which halves their time and memory. A test solve
 * then measures their error. If it is small, iterative refinement removes it where that is asked
 * for; and otherwise they are computed again in double precision.
 *
 * Each rank eliminates the unknowns that it alone has. The front of the others is summed over the
 * ranks, and all of them factor it. That suits a few ranks, and with many it exceeds the budget.
 *
 * Why not a general sparse LU: it must find this structure again, unknown by unknown, in an
 * assembled matrix. tests/bench/dgrod-bench-sparse compares this one with PETSc's LU, UMFPACK and
 * MUMPS, and docs/performance.md has its command and table.
 *
 * A solver for the whole problem is collective in all but dgi_multifrontal_set_cell, and is made
 * within USE_PETSC. Any other does not communicate. */
#ifndef DGI_SOLVER_MULTIGRID_MULTIFRONTAL_H
#define DGI_SOLVER_MULTIGRID_MULTIFRONTAL_H

#include "solver/multigrid/continuous_space.h"

typedef struct dgi_multifrontal dgi_multifrontal;

/* What the factors may cost at most, on one rank. */
typedef struct {
  double operations, entries;
  bool allows_single; /* The factors need not be exact. */
} dgi_factor_budget;

/* The symbolic factorisation, for the unknowns that are marked in is_included[local_count], which
 * must not be shared; or, if that is NULL, for the whole problem. The pool must stay where it is.
 * *solver is NULL if the factors would exceed the budget. */
dgrod_status dgi_multifrontal_create(dgi_pool *pool, const dgi_continuous_space *space,
                                     const dgrod_mesh *mesh, const bool *is_included,
                                     dgi_factor_budget budget, dgi_multifrontal **solver);

/* Takes what it needs of an owned cell's matrix[trace_count][trace_count]. */
void dgi_multifrontal_set_cell(const dgi_multifrontal *solver, int32_t cell, const double *matrix);

/* The numerical factorisation of the sum of those matrices. Gives DGROD_ERROR_SOLVER if a panel of
 * pivots is singular. */
dgrod_status dgi_multifrontal_factor(dgi_multifrontal *solver);

/* Replaces the right-hand side x[local_count] by the solution, in the unknowns that are included,
 * which Dirichlet unknowns are not. It reads no ghosts. The tolerance is relative and positive, and
 * must be 1 unless this is the whole problem. Returns the number of solves with the factors. */
int dgi_multifrontal_solve(const dgi_multifrontal *solver, double tolerance, double *x);

#endif
