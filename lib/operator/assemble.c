/* Puts the blocks of matrices.h into a PETSc matrix. */
#include "operator/assemble.h"

#include "core/events.h"
#include "mesh/parallel/exchange.h"
#include "operator/matrices.h"
#include "operator/thresholds.h"

#include <inttypes.h>

dgrod_status dgi_check_index_range(const dgrod_operator *op) {
  const int64_t unknowns = op->mesh->global_cell_count * op->element->node_count;
  if (sizeof(PetscInt) >= sizeof(int64_t) || unknowns <= INT32_MAX) return DGROD_OK;
  return FAIL(DGROD_ERROR_MEMORY,
              "%" PRId64 " unknowns are too many for this PETSc: build it with 64-bit indices",
              unknowns);
}

dgrod_status dgi_assemble_vector(const dgi_form *form, dgi_state state, Vec vector) {
  PetscScalar *values = NULL;
  PETSC_COLLECTIVE(form->layout->op->mesh->comm, VecGetArrayWrite(vector, &values));
  const dgrod_status status = dgi_form_load(form, state, values);
  PETSC(VecRestoreArrayWrite(vector, &values));
  return status;
}

typedef struct {
  const dgi_form *form;
  dgi_matrix_work *work;
  Mat matrix;
  bool by_blocks;    /* The matrix's block size is the number of nodes. */
  PetscInt *columns; /* [nodes] */
  double *own, *neighbour_columns, *neighbour_rows; /* [nodes][nodes], as in dgi_dense_cell. */
} assembly;

static dgrod_status add_block(const assembly *a, int32_t row_cell, int32_t column_cell,
                              double *block) {
  const dgi_layout *layout = a->form->layout;
  const PetscInt row = dgi_block_of_cell(layout->op->mesh, row_cell);
  const PetscInt column = dgi_block_of_cell(layout->op->mesh, column_cell);
  dgi_constrain_rows(layout, row_cell, row_cell == column_cell, 1, block);
  if (a->by_blocks)
    return dgi_from_petsc(MatSetValuesBlocked(a->matrix, 1, &row, 1, &column, block, ADD_VALUES));
  /* A single row means the same whatever the matrix's block size and MAT_ROW_ORIENTED. */
  const PetscInt n = layout->op->element->node_count;
  for (PetscInt j = 0; j < n; j++) a->columns[j] = column * n + j;
  for (PetscInt i = 0; i < n; i++)
    PETSC(MatSetValues(a->matrix, 1, &(PetscInt){row * n + i}, n, a->columns, block + i * n,
                       ADD_VALUES));
  return DGROD_OK;
}

/* On entry, a->own has all but the cell's straight inner faces. */
static dgrod_status add_cell(const assembly *a, int32_t cell) {
  const dgrod_mesh *mesh = a->form->layout->op->mesh;
  for (int face = 0; face <= mesh->dim; face++) {
    if (a->form->layout->plans[cell].role[face] != DGI_INNER) continue;
    TRY(dgi_inner_face_matrices(a->work, a->form, cell, face, a->own, a->neighbour_columns,
                                a->neighbour_rows));
    TRY(add_block(a, cell, mesh->cells[cell].neighbour[face], a->neighbour_columns));
    TRY(add_block(a, mesh->cells[cell].neighbour[face], cell, a->neighbour_rows));
  }
  return add_block(a, cell, cell, a->own);
}

static dgrod_status add_cells(const dgi_form *form, double shift, bool by_blocks, Mat matrix) {
  LOG_EVENT(DGI_EVENT_ASSEMBLE);
  const dgrod_operator *op = form->layout->op;
  const int size = op->element->node_count * op->element->node_count;
  MATRIX_WORK(work, op);
  assembly a = {.form = form, .work = &work, .matrix = matrix, .by_blocks = by_blocks};
  dgi_lanes *matrices = NULL;
  ALLOCATE(&work.pool, a.columns, op->element->node_count);
  ALLOCATE(&work.pool, a.own, size);
  ALLOCATE(&work.pool, a.neighbour_columns, size);
  ALLOCATE(&work.pool, a.neighbour_rows, size);
  ALLOCATE(&work.pool, matrices, size);
  for (int32_t batch = 0; batch < form->layout->batch_count; batch++) {
    dgi_continuous_matrices(form, batch, shift, matrices);
    dgi_add_dense_faces(form, batch, matrices);
    for (int lane = 0; lane < dgi_lanes_used(op->mesh->cell_count, batch); lane++) {
      dgi_get_lane(size, matrices, lane, a.own);
      TRY(add_cell(&a, batch * DGI_BATCH + lane));
    }
  }
  return DGROD_OK;
}

static dgrod_status fill(const dgi_form *form, double shift, bool by_blocks, Mat matrix) {
  MPI_Comm comm = form->layout->op->mesh->comm;
  const dgrod_status status = dgi_agree(comm, add_cells(form, shift, by_blocks, matrix));
  PETSC_COLLECTIVE(comm, MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PETSC_COLLECTIVE(comm, MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  return status;
}

dgrod_status dgi_assemble_matrix(const dgi_form *form, double shift, Mat matrix) {
  PetscInt size = 0;
  TRY(dgi_prepare_matrix(form->layout, true, matrix));
  PETSC(MatGetBlockSize(matrix, &size));
  return fill(form, shift, size == form->layout->op->element->node_count, matrix);
}

/* Compares cell by cell, since coefficients may differ by many orders between regions. */
static bool products_differ(const dgrod_operator *op, const double *a, const double *b) {
  const int64_t n = op->element->node_count;
  for (int64_t first = 0; first < op->mesh->cell_count * n; first += n) {
    double size = 0, difference = 0;
    for (int64_t i = first; i < first + n; i++) {
      size = fmax(size, fabs(a[i]));
      difference = fmax(difference, fabs(a[i] - b[i]));
    }
    if (difference > dropped_entry_tolerance * size) return true;
  }
  return false;
}

/* Options such as MAT_IGNORE_OFF_PROC_ENTRIES make PETSc drop entries without a word. One product
 * with an irregular vector shows it. */
static dgrod_status check_entries(const dgi_form *form, Mat matrix) {
  const dgrod_operator *op = form->layout->op;
  MPI_Comm comm = op->mesh->comm;
  const int64_t count = dgi_local_size(op);
  SCRATCH(scratch);
  VECTOR(x);
  VECTOR(y);
  PetscScalar *values = NULL;
  const PetscScalar *product = NULL;
  double *expected = NULL;
  MatType type = NULL;
  ALLOCATE_COLLECTIVE(comm, &scratch, expected, count);
  TRY(dgi_agree(comm,
                dgi_require_memory(2.0 * sizeof(double) * (double)count, "checking the matrix")));
  PETSC_COLLECTIVE(comm, MatCreateVecs(matrix, &x, &y));
  PETSC(VecGetArrayWrite(x, &values));
  /* Any irregular values will do. The remainder keeps the argument of the sine small. */
  for (int64_t i = 0; i < count; i++) values[i] = sin(pow((double)(i % 9973 + 1), 2));
  dgi_form_apply(form, 0, values, expected);
  PETSC(VecRestoreArrayWrite(x, &values));
  PETSC_COLLECTIVE(comm, MatMult(matrix, x, y));
  PETSC(VecGetArrayRead(y, &product));
  const bool differs = products_differ(op, expected, product);
  PETSC(VecRestoreArrayRead(y, &product));
  if (!dgi_any(comm, differs)) return DGROD_OK;
  PETSC(MatGetType(matrix, &type));
  return FAIL(DGROD_ERROR_UNSUPPORTED,
              "the matrix of type '%s' has not kept the entries that it was given: unset options "
              "that drop some, such as MAT_IGNORE_OFF_PROC_ENTRIES, or use a new one of type aij",
              type);
}

dgrod_status dgi_assemble_host_matrix(const dgi_form *form, Mat matrix) {
  TRY(dgi_prepare_matrix(form->layout, false, matrix));
  TRY(fill(form, 0, false, matrix));
  return dgi_matrix_has_values(matrix) ? check_entries(form, matrix) : DGROD_OK;
}
