/* A sparse matrix on a continuous space, stored by block rows of varying height.
 *
 * The unknowns of an entity (a vertex, an edge or a triangle) are consecutive and have the same
 * columns, so their rows are stored as one dense block row, like a supernode or PETSc's inode. Each
 * rank holds the sum of its own cells' matrices, ghost rows included, as PETSc's MATIS does. The
 * whole matrix is the sum of these over the ranks. It is the identity in the rows and columns of
 * Dirichlet unknowns, whatever the cells' matrices have there.
 *
 * Why not MATAIJ: it has a column index for every entry, and searches a row for each entry that a
 * cell adds. BAIJ needs blocks of one size. tests/bench/dgrod-bench-sparse compares them, and
 * docs/performance.md has its command and table.
 *
 * Only the last two calls are collective. */
#ifndef DGI_SOLVER_MULTIGRID_BLOCK_ROWS_H
#define DGI_SOLVER_MULTIGRID_BLOCK_ROWS_H

#include "solver/multigrid/continuous_space.h"

/* Rows and columns are in the local numbering of the space. */
typedef struct {
  PetscInt first_row;
  int32_t row_count, column_count;
  int32_t diagonal;        /* The diagonal block starts at columns[diagonal] = first_row. */
  const PetscInt *columns; /* [column_count]: those of earlier rows, its own, and later ones. */
  double *values;          /* [column_count][row_count] */
} dgi_block_row;

typedef struct {
  const dgi_continuous_space *space;
  PetscInt count;
  dgi_block_row *rows; /* [count], in ascending order, so that those of ghosts come last. */

  /* The rest lets a cell's matrix be added without a search. */
  int entity_count;                      /* The entities of one cell that have unknowns. */
  uint8_t entity_of_node[DGI_MAX_NODES]; /* [trace_count] */
  /* [owned cells][entity_count]: an index into `rows`, or `count` if it has Dirichlet data. */
  PetscInt *row_of_entity;
  /* [owned cells][entity_count][entity_count]: in the block row of entity e of a cell, the columns
   * of its entity f start at positions[cell][e][f]. */
  uint16_t *positions;
} dgi_block_rows;

/* Finds the sparsity pattern, and sets the other entries to zero. */
dgrod_status dgi_block_rows_create(dgi_pool *pool, const dgi_continuous_space *space,
                                   int32_t cell_count, dgi_block_rows *matrix);

void dgi_block_rows_zero_entries(const dgi_block_rows *matrix);

/* Adds cell_matrix[trace_count][trace_count]. */
void dgi_block_rows_add_cell(const dgi_block_rows *matrix, int32_t cell, const double *cell_matrix);

/* Creates an AIJ matrix that is preallocated for the sum over all ranks. Whether or not it
 * succeeds, *aij is the caller's to destroy. */
dgrod_status dgi_block_rows_create_aij(const dgi_block_rows *matrix, MPI_Comm comm, Mat *aij);
/* Sets such a matrix to that sum, and assembles it. */
dgrod_status dgi_block_rows_copy_to_aij(const dgi_block_rows *matrix, MPI_Comm comm, Mat aij);

#endif
