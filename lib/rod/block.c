/* What follows from the matrices of a finished block: its conditioning, and the least-squares
 * reconstruction. build_block.c builds it. */
#include "rod/block.h"

#include "core/dense.h"

#include <string.h>

double dgi_block_amplification(const dgrod_element *element, const dgi_block *block) {
  double largest = 0;
  for (int i = 0; i < block->count; i++) {
    const double *row = block->elimination + i * element->node_count;
    double parts[4] = {0}; /* Independent sums, which need not wait for each other. */
    int j = 0;
    for (; j + 4 <= element->node_count; j += 4)
      for (int k = 0; k < 4; k++) parts[k] += fabs(row[j + k]);
    for (; j < element->node_count; j++) parts[0] += fabs(row[j]);
    const double sum = (parts[0] + parts[2]) + (parts[1] + parts[3]);
    largest = isnan(sum) ? INFINITY : fmax(largest, sum);
  }
  return largest;
}

static dgrod_status copy_basis(dgi_pool *pool, const dgrod_element *element, const dgi_block *block,
                               double **copy) {
  const int64_t size = (int64_t)block->count * element->node_count;
  ALLOCATE(pool, *copy, size);
  memcpy(*copy, block->basis, size * sizeof **copy);
  return DGROD_OK;
}

dgrod_status dgi_block_condition(const dgrod_element *element, const dgi_block *block,
                                 double *condition) {
  SCRATCH(scratch);
  double *copy = NULL, values[DGI_MAX_NODES];
  TRY(copy_basis(&scratch, element, block, &copy));
  TRY(dgi_singular_values(block->count, element->node_count, copy, values));
  *condition = values[0] / values[block->count - 1];
  return DGROD_OK;
}

/* Step 4, with the residual B^T u - g. Gram-Schmidt makes the rows of B^T orthonormal, and u is
 * then projected onto one constraint after the other, as in Kaczmarz's method. Unlike B^T B, that
 * does not square the condition number. */
dgrod_status dgi_block_reconstruct(const dgrod_element *element, const dgi_block *block,
                                   const double *g, const double *u, double *a) {
  SCRATCH(scratch);
  const int n = element->node_count;
  double *rows = NULL, residual[DGI_MAX_NODES];
  TRY(copy_basis(&scratch, element, block, &rows));
  dgi_multiply(block->count, n, rows, u, residual);
  for (int i = 0; i < block->count; i++) residual[i] -= g[i];
  memmove(a, u, n * sizeof *a);
  for (int64_t i = 0; i < block->count; i++) {
    double *row = rows + i * n;
    for (int64_t k = 0; k < 2 * i; k++) { /* Two passes make the rows orthogonal to rounding. */
      const double *earlier = rows + k % i * n, overlap = dgi_inner(n, row, earlier);
      for (int j = 0; j < n; j++) row[j] -= overlap * earlier[j];
      residual[i] -= overlap * residual[k % i];
    }
    const double scale = 1 / sqrt(dgi_inner(n, row, row));
    residual[i] *= scale;
    for (int j = 0; j < n; j++) {
      row[j] *= scale;
      a[j] -= residual[i] * row[j];
    }
  }
  return DGROD_OK;
}
