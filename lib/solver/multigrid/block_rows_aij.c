/* Copies block rows into a PETSc AIJ matrix, for preconditioners that need its entries: LU, ILU,
 * algebraic multigrid, and any that the options choose. */
#include "solver/multigrid/block_rows.h"

/* Counts the entries of each local row in the owned columns and in the ghost columns, which are
 * PETSc's diagonal and off-diagonal parts. Both arrays are [local_count]. */
static dgrod_status count_entries(dgi_pool *pool, const dgi_block_rows *matrix, PetscInt **diagonal,
                                  PetscInt **off_diagonal) {
  const PetscInt owned = matrix->space->owned_count;
  int64_t total = 0;
  ALLOCATE(pool, *diagonal, matrix->space->local_count);
  ALLOCATE(pool, *off_diagonal, matrix->space->local_count);
  for (const dgi_block_row *row = matrix->rows; row < matrix->rows + matrix->count; row++) {
    PetscInt in_owned = 0;
    for (int j = 0; j < row->column_count; j++) in_owned += row->columns[j] < owned;
    for (PetscInt i = row->first_row; i < row->first_row + row->row_count; i++) {
      (*diagonal)[i] = in_owned;
      (*off_diagonal)[i] = row->column_count - in_owned;
    }
    total += (int64_t)row->column_count * row->row_count;
  }
  if (sizeof(PetscInt) < sizeof total && total > INT32_MAX)
    return FAIL(DGROD_ERROR_MEMORY, "the preconditioner has too many entries for one rank of this "
                                    "PETSc: use more ranks, or 64-bit indices");
  /* The factor 2 covers the rows that are sent to other ranks, and those that come from them. */
  return dgi_require_memory(2.0 * (double)total * (sizeof(double) + sizeof(PetscInt)),
                            "the preconditioner's matrix");
}

dgrod_status dgi_block_rows_create_aij(const dgi_block_rows *matrix, MPI_Comm comm, Mat *aij) {
  SCRATCH(scratch);
  const dgi_continuous_space *space = matrix->space;
  const PetscInt owned = space->owned_count, total = space->global_count;
  PetscInt *diagonal = NULL, *off_diagonal = NULL;
  double *remote = NULL; /* How many entries other ranks add to each row. */
  TRY(dgi_agree(comm, count_entries(&scratch, matrix, &diagonal, &off_diagonal)));
  PETSC(VecGetArray(space->vector, &remote));
  for (PetscInt i = 0; i < space->local_count; i++)
    remote[i] = i < owned ? 0 : (double)(diagonal[i] + off_diagonal[i]);
  PETSC(VecRestoreArray(space->vector, &remote));
  TRY(dgi_add_ghosts_to_owners(space->vector));
  PETSC(VecGetArray(space->vector, &remote));
  /* Those entries could fall in either part, so both are preallocated for them. */
  for (PetscInt i = 0; i < owned; i++) {
    diagonal[i] = PetscMin(diagonal[i] + (PetscInt)remote[i], owned);
    off_diagonal[i] = PetscMin(off_diagonal[i] + (PetscInt)remote[i], total - owned);
  }
  PETSC(VecRestoreArray(space->vector, &remote));
  PETSC_COLLECTIVE(comm, MatCreateAIJ(dgi_petsc_comm(comm), owned, owned, total, total, 0, diagonal,
                                      0, off_diagonal, aij));
  /* A block row's values are stored by columns. */
  return dgi_from_petsc(MatSetOption(*aij, MAT_ROW_ORIENTED, PETSC_FALSE));
}

static dgrod_status add_values(const dgi_block_rows *matrix, Mat aij) {
  SCRATCH(scratch);
  const PetscInt *global = matrix->space->local_to_global;
  PetscInt *columns = NULL;
  for (const dgi_block_row *row = matrix->rows; row < matrix->rows + matrix->count; row++) {
    RESERVE(&scratch, columns, row->column_count);
    for (int j = 0; j < row->column_count; j++) columns[j] = global[row->columns[j]];
    PETSC(MatSetValues(aij, row->row_count, global + row->first_row, row->column_count, columns,
                       row->values, ADD_VALUES));
  }
  return DGROD_OK;
}

dgrod_status dgi_block_rows_copy_to_aij(const dgi_block_rows *matrix, MPI_Comm comm, Mat aij) {
  PetscBool has_old_values = PETSC_FALSE;
  PETSC(MatAssembled(aij, &has_old_values));
  if (has_old_values) PETSC(MatZeroEntries(aij));
  TRY(dgi_agree(comm, add_values(matrix, aij)));
  PETSC_COLLECTIVE(comm, MatAssemblyBegin(aij, MAT_FINAL_ASSEMBLY));
  return dgi_agree(comm, dgi_from_petsc(MatAssemblyEnd(aij, MAT_FINAL_ASSEMBLY)));
}
