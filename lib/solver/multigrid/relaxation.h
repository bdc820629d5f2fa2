/* The smoother of p-multigrid: block Gauss-Seidel on block rows, as a MatShell with MatMult and
 * MatSOR. One block is all the unknowns of a vertex, an edge or a triangle.
 *
 * A block row is shared if cells of several ranks add to it, so that no rank has all its entries.
 * A sweep is Gauss-Seidel on the rows that are not shared, and then two steps of damped block
 * Jacobi on those that are. No matrix entries but the diagonal blocks ever pass between ranks.
 *
 * Gauss-Seidel is slow on a sliver, and may diverge beside a constraint block that amplifies much.
 * So the unknowns of such cells can be given to a *patch*, which is one more block, and is solved
 * by multifrontal.h. These cells are few and lie along lines and surfaces, so its factors are
 * small.
 *
 * Why not PETSc's MatSOR: it needs the matrix as AIJ, assembled across ranks, and its inodes have
 * at most five rows. tests/bench/dgrod-bench-sparse compares them, and
 * docs/performance.md has its command and table.
 *
 * Every call is collective, and within USE_PETSC. */
#ifndef DGI_SOLVER_MULTIGRID_RELAXATION_H
#define DGI_SOLVER_MULTIGRID_RELAXATION_H

#include "solver/multigrid/block_rows.h"
#include "solver/multigrid/multifrontal.h"

typedef struct {
  const dgi_block_rows *matrix;
  MPI_Comm comm;
  int max_block_size; /* The largest row_count. */
  /* [local_count][max_block_size]: the inverse diagonal block of each owned block row, packed by
   * columns from inverses[first_row][0] on. */
  double *inverses;
  bool *is_shared; /* [local_count] */
  PetscInt shared_count;
  PetscInt *shared; /* [shared_count]: indices into matrix->rows, in ascending order. */
  /* Or NULL. The caller gives it each cell's matrix. */
  dgi_multifrontal *patch;
  bool *is_in_patch;  /* [local_count] */
  double *correction; /* [local_count]: work space for the patch. */
  Vec x, y;           /* Ghosted work vectors for a solution and a product; NULL on one rank. */
} dgi_relaxation;

/* The shell points to *r, which must stay where it is. Whether or not this succeeds, *shell is the
 * caller's to destroy, and dgi_relaxation_destroy must follow. */
dgrod_status dgi_relaxation_create(dgi_pool *pool, const dgi_block_rows *matrix, MPI_Comm comm,
                                   dgi_relaxation *r, Mat *shell);
void dgi_relaxation_destroy(dgi_relaxation *r);

/* Makes a patch of the unknowns of the cells in is_hard[owned cells] that are not shared, unless it
 * would exceed the budget. Not collective. */
dgrod_status dgi_relaxation_add_patch(dgi_pool *pool, dgi_relaxation *r, const dgrod_mesh *mesh,
                                      const bool *is_hard, dgi_factor_budget budget);

/* Inverts the diagonal blocks, after the matrix has got new values. Gives DGROD_ERROR_SOLVER if one
 * is singular. */
dgrod_status dgi_relaxation_set_up(const dgi_relaxation *r, Mat shell);

#endif
