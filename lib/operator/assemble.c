#include "operator/assemble.h"

#include "operator/matrices.h"

#include <inttypes.h>

static PetscInt local_size(const dgrod_operator *op) {
  return (PetscInt)op->mesh->cell_count * op->element->node_count;
}

dgrod_status dgi_check_index_range(const dgrod_operator *op) {
  const int64_t unknowns = op->mesh->global_cell_count * op->element->node_count;
  if (sizeof(PetscInt) >= sizeof(int64_t) || unknowns <= INT32_MAX) return DGROD_OK;
  return FAIL(DGROD_ERROR_MEMORY,
              "%" PRId64 " unknowns are too many for this PETSc: build it with 64-bit indices",
              unknowns);
}

static dgrod_status check_ranks(const dgrod_operator *op, PetscObject object, const char *name) {
  int likeness = MPI_UNEQUAL;
  MPI_Comm_compare(PetscObjectComm(object), dgi_petsc_comm(op->mesh->comm), &likeness);
  if (likeness == MPI_IDENT || likeness == MPI_CONGRUENT) return DGROD_OK;
  return FAIL(DGROD_ERROR_ARGUMENT,
              "the %s is on other ranks than the mesh: create it on PETSC_COMM_SELF for a mesh of "
              "one process, or on the communicator that the mesh is distributed over",
              name);
}

static dgrod_status check_size(const dgrod_operator *op, PetscInt size, const char *name) {
  const dgrod_status status =
      size < 0 || size == local_size(op)
          ? DGROD_OK
          : FAIL(DGROD_ERROR_ARGUMENT,
                 "the %s has the local size %" PRId64 ", but there are %" PRId64 " unknowns here",
                 name, (int64_t)size, (int64_t)local_size(op));
  return dgi_agree(op->mesh->comm, status);
}

dgrod_status dgi_shape_vector(const dgrod_operator *op, Vec vector) {
  PetscLayout rows = NULL;
  VecType type = NULL;
  TRY(check_ranks(op, (PetscObject)vector, "vector"));
  PETSC(VecGetLayout(vector, &rows));
  TRY(check_size(op, rows->n, "vector"));
  if (rows->n < 0) PETSC(VecSetSizes(vector, local_size(op), PETSC_DETERMINE));
  PETSC(VecGetType(vector, &type));
  if (!type) PETSC(VecSetType(vector, VECSTANDARD));
  return DGROD_OK;
}

dgrod_status dgi_assemble_vector(const dgi_form *form, dgi_state state, Vec vector) {
  PetscScalar *values = NULL;
  PETSC(VecGetArrayWrite(vector, &values));
  const dgrod_status status = dgi_form_load(form, state, values);
  PETSC(VecRestoreArrayWrite(vector, &values));
  return status;
}

static dgrod_status count_blocks(dgi_pool *pool, const dgi_layout *layout, PetscInt **near,
                                 PetscInt **far) {
  const dgrod_mesh *mesh = layout->op->mesh;
  ALLOCATE(pool, *near, mesh->cell_count);
  ALLOCATE(pool, *far, mesh->cell_count);
  int64_t blocks = 0;
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    (*near)[cell] = 1;
    for (int face = 0; face <= mesh->dim; face++)
      if (layout->plans[cell].role[face] == DGI_INNER)
        (mesh->cells[cell].neighbour[face] < mesh->cell_count ? *near : *far)[cell]++;
    blocks += (*near)[cell] + (*far)[cell];
  }
  const double entries = (double)blocks * pow(layout->op->element->node_count, 2);
  if (12 * entries > dgi_memory_limit() || (sizeof(PetscInt) < 8 && entries > INT32_MAX))
    return FAIL(DGROD_ERROR_MEMORY,
                "the assembled matrix would have %.3g entries on one rank, which is too many: use "
                "more ranks, fewer cells or a lower degree",
                entries);
  return DGROD_OK;
}

static dgrod_status shape_matrix(const dgi_layout *layout, Mat matrix) {
  const dgrod_operator *op = layout->op;
  SCRATCH(scratch);
  PetscLayout rows = NULL, columns = NULL;
  PetscBool assembled = PETSC_FALSE;
  PetscInt *near = NULL, *far = NULL;
  MatType type = NULL;
  TRY(check_ranks(op, (PetscObject)matrix, "matrix"));
  PETSC(MatGetLayouts(matrix, &rows, &columns));
  TRY(check_size(op, rows->n, "matrix"));
  TRY(check_size(op, columns->n, "matrix"));
  PETSC(MatAssembled(matrix, &assembled));
  if (assembled) return dgi_from_petsc(MatZeroEntries(matrix));
  TRY(dgi_agree(op->mesh->comm, count_blocks(&scratch, layout, &near, &far)));
  if (rows->n < 0)
    PETSC(MatSetSizes(matrix, local_size(op), local_size(op), PETSC_DETERMINE, PETSC_DETERMINE));
  PETSC(MatGetType(matrix, &type));
  if (!type) PETSC(MatSetType(matrix, MATAIJ));
  return dgi_agree(op->mesh->comm, dgi_from_petsc(MatXAIJSetPreallocation(
                                       matrix, op->element->node_count, near, far, NULL, NULL)));
}

typedef struct {
  const dgi_form *form;
  dgi_matrix_work *work;
  Mat matrix;
  const int32_t *place; /* As for dgi_assemble_part, or NULL. */
  double *own, *to, *from;
} assembly;

/* Negative for a cell that is left out. */
static PetscInt block_index(const assembly *a, int32_t cell) {
  const dgrod_mesh *mesh = a->form->layout->op->mesh;
  if (a->place) return cell < mesh->cell_count ? a->place[cell] : -1;
  return (PetscInt)(cell < mesh->cell_count ? mesh->first_cell + cell
                                            : mesh->ghost_index[cell - mesh->cell_count]);
}

static dgrod_status add_block(const assembly *a, int32_t row_cell, int32_t column_cell,
                              double *block) {
  const dgi_layout *layout = a->form->layout;
  const PetscInt row = block_index(a, row_cell), column = block_index(a, column_cell);
  if (row < 0 || column < 0) return DGROD_OK;
  dgi_constrain_rows(layout, row_cell, row_cell == column_cell, 1, block);
  PETSC(MatSetValuesBlocked(a->matrix, 1, &row, 1, &column, block, ADD_VALUES));
  return DGROD_OK;
}

static dgrod_status add_cell(const assembly *a, int32_t cell) {
  const dgrod_mesh *mesh = a->form->layout->op->mesh;
  for (int face = 0; face <= mesh->dim; face++) {
    if (a->form->layout->plans[cell].role[face] != DGI_INNER) continue;
    TRY(dgi_inner_face_matrices(a->work, a->form, cell, face, a->own, a->to, a->from));
    TRY(add_block(a, cell, mesh->cells[cell].neighbour[face], a->to));
    TRY(add_block(a, mesh->cells[cell].neighbour[face], cell, a->from));
  }
  return add_block(a, cell, cell, a->own);
}

static dgrod_status add_cells(const dgi_form *form, double shift, const int32_t *place,
                              Mat matrix) {
  const dgrod_operator *op = form->layout->op;
  const int size = op->element->node_count * op->element->node_count;
  MATRIX_WORK(work, op);
  assembly a = {.form = form, .work = &work, .matrix = matrix, .place = place};
  dgi_lanes *matrices = NULL;
  ALLOCATE(&work.pool, a.own, size);
  ALLOCATE(&work.pool, a.to, size);
  ALLOCATE(&work.pool, a.from, size);
  ALLOCATE(&work.pool, matrices, size);
  for (int32_t batch = 0; batch < form->layout->batch_count; batch++) {
    bool is_made = false;
    for (int lane = 0; lane < dgi_lanes_used(op->mesh->cell_count, batch); lane++) {
      if (block_index(&a, batch * DGI_BATCH + lane) < 0) continue;
      if (!is_made) {
        dgi_continuous_matrices(form, batch, shift, matrices);
        dgi_add_dense_faces(form, batch, matrices);
        is_made = true;
      }
      dgi_get_lane(size, matrices, lane, a.own);
      TRY(add_cell(&a, batch * DGI_BATCH + lane));
    }
  }
  return DGROD_OK;
}

dgrod_status dgi_assemble_matrix(const dgi_form *form, double shift, Mat matrix) {
  TRY(shape_matrix(form->layout, matrix));
  const dgrod_status status =
      dgi_agree(form->layout->op->mesh->comm, add_cells(form, shift, NULL, matrix));
  PETSC(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PETSC(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  return status;
}

dgrod_status dgi_assemble_part(const dgi_form *form, double shift, const int32_t *place,
                               Mat matrix) {
  TRY(add_cells(form, shift, place, matrix));
  PETSC(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  return dgi_from_petsc(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
}
