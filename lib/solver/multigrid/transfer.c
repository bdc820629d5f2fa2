/* The prolongation between two degrees, and the Galerkin product of a cell's matrix with it. */
#include "solver/multigrid/transfer.h"

#include "core/dense.h"
#include "solver/multigrid/thresholds.h"

#include <string.h>

dgrod_status dgi_transfer_create(dgi_pool *pool, const dgrod_operator *op,
                                 const dgi_continuous_space *coarse,
                                 const dgi_continuous_space *fine, dgi_transfer *transfer) {
  ASSERT(coarse->element->degree < fine->element->degree);
  SCRATCH(scratch);
  const int n = coarse->element->node_count, size = fine->trace_count * coarse->trace_count;
  double *basis = NULL;
  *transfer = (dgi_transfer){.coarse = coarse, .fine = fine, .op = op};
  ALLOCATE(&scratch, basis, fine->element->node_count * n);
  ALLOCATE(pool, transfer->weights, size);
  ALLOCATE(pool, transfer->work, 2 * size);
  TRY(dgi_basis(coarse->element, fine->element->node_count, fine->element->nodes, basis, NULL));
  for (int i = 0; i < fine->trace_count; i++)
    for (int j = 0; j < coarse->trace_count; j++) {
      const double weight = basis[fine->nodes[i] * n + coarse->nodes[j]];
      transfer->weights[i * coarse->trace_count + j] = fabs(weight) > zero_weight ? weight : 0;
    }
  return DGROD_OK;
}

/* A free coarse function vanishes at the Dirichlet nodes, so those do not reach its entries. */
const double *dgi_transfer_galerkin_product(const dgi_transfer *transfer, const double *matrix) {
  const int fine = transfer->fine->trace_count, coarse = transfer->coarse->trace_count;
  const dgi_kernels *kernels = transfer->op->kernels;
  const double *weights = transfer->weights;
  double *rows = transfer->work, *result = rows + fine * coarse;
  memset(rows, 0, sizeof(double) * coarse * (fine + coarse));
  kernels->add_products(coarse, fine, fine, weights, matrix, rows);
  for (int i = 0; i < coarse; i++)
    kernels->combine(coarse, fine, rows + i * fine, weights, coarse, result + i * coarse);
  return result;
}

/* Every cell at an unknown gives the same row of P, so the first one sets it. Its entries are
 * added, since a periodic cell may have a column twice. */
static dgrod_status fill_matrix(const dgi_transfer *t, Mat matrix) {
  SCRATCH(scratch);
  const int width = t->coarse->trace_count;
  bool *done = NULL;
  ALLOCATE(&scratch, done, t->fine->owned_count);
  for (int32_t cell = 0; cell < t->op->mesh->cell_count; cell++) {
    const double *weights = t->weights;
    const PetscInt *coarse = dgi_cell_unknowns(t->coarse, cell);
    for (int i = 0; i < t->fine->trace_count; i++) {
      const PetscInt row = dgi_cell_unknowns(t->fine, cell)[i];
      if (row >= t->fine->owned_count || done[row]) continue;
      done[row] = true;
      PetscInt columns[DGI_MAX_FACE_NODES], count = 0;
      double values[DGI_MAX_FACE_NODES];
      for (int j = 0; j < width; j++) {
        if (weights[i * width + j] == 0 || t->coarse->is_dirichlet[coarse[j]]) continue;
        ASSERT(count < t->coarse->element->face_node_count);
        columns[count] = t->coarse->local_to_global[coarse[j]];
        values[count++] = weights[i * width + j];
      }
      PETSC(MatSetValues(matrix, 1, &t->fine->local_to_global[row], count, columns, values,
                         ADD_VALUES));
    }
  }
  return DGROD_OK;
}

dgrod_status dgi_transfer_create_prolongation(const dgi_transfer *transfer, Mat *matrix) {
  const dgi_continuous_space *coarse = transfer->coarse, *fine = transfer->fine;
  MPI_Comm comm = transfer->op->mesh->comm;
  /* A trace node depends only on the coarse nodes of one face. Each row is preallocated for those
   * in the owned columns and again in the others, at up to 16 bytes for a value and its index. */
  const PetscInt row_length = coarse->element->face_node_count;
  const double entries = 2.0 * (double)fine->owned_count * (double)row_length;
  TRY(dgi_agree(comm, dgi_require_memory(16 * entries, "the multigrid's transfer")));
  PETSC(MatCreateAIJ(dgi_petsc_comm(comm), fine->owned_count, coarse->owned_count,
                     fine->global_count, coarse->global_count, row_length, NULL, row_length, NULL,
                     matrix));
  PETSC(MatSetOption(*matrix, MAT_USE_INODES, PETSC_FALSE));
  TRY(dgi_agree(comm, fill_matrix(transfer, *matrix)));
  PETSC(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  return dgi_from_petsc(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
}
