#include "solver/smoother.h"

static bool is_precise(const dgi_layout *layout, int32_t cell) {
  return layout->plans[cell].true_faces || dgi_reconstructs(layout, cell);
}

dgrod_status dgi_smoother_create(dgi_pool *pool, const dgi_layout *layout, dgi_smoother *smoother) {
  const int32_t cells = layout->op->mesh->cell_count;
  const int64_t n = layout->op->element->node_count;
  *smoother = (dgi_smoother){.layout = layout};
  for (int32_t cell = 0; cell < cells; cell++) smoother->precise_count += is_precise(layout, cell);
  ALLOCATE(pool, smoother->blocks, cells * n * dgi_padded((int)n));
  ALLOCATE(pool, smoother->precise_cells, smoother->precise_count);
  ALLOCATE(pool, smoother->precise_blocks, smoother->precise_count * n * n);
  ALLOCATE(pool, smoother->work, n * (n + DGI_BATCH));
  return DGROD_OK;
}

dgrod_status dgi_smoother_set_cell(dgi_smoother *smoother, int32_t cell, double *block) {
  const dgi_layout *layout = smoother->layout;
  const int n = layout->op->element->node_count, stride = dgi_padded(n);
  if (cell == 0) smoother->filled = 0;
  if (!layout->op->kernels->invert(n, block, smoother->work))
    return FAIL(DGROD_ERROR_SOLVER, "a cell's block is singular");
  /* Jumps, which the continuous functions leave to the smoother, have eigenvalues from about 1/2
   * to 2. */
  double damping[DGI_MOST_NODES];
  for (int j = 0; j < n; j++) damping[j] = 0.75;
  for (int r = 0; layout->blocks[cell] && r < layout->blocks[cell]->count; r++)
    damping[layout->blocks[cell]->nodes[r]] = 1;
  if (is_precise(layout, cell)) {
    double *kept = smoother->precise_blocks + (int64_t)smoother->filled * n * n;
    smoother->precise_cells[smoother->filled++] = cell;
    for (int j = 0; j < n; j++)
      for (int i = 0; i < n; i++) kept[j * n + i] = damping[j] * block[i * n + j];
    return DGROD_OK;
  }
  float *kept = smoother->blocks + (int64_t)cell * n * stride;
  for (int j = 0; j < n; j++)
    for (int i = 0; i < n; i++) kept[j * stride + i] = (float)(damping[j] * block[i * n + j]);
  return DGROD_OK;
}

void dgi_smooth(const dgi_smoother *smoother, const double *residual, double *u) {
  const dgrod_operator *op = smoother->layout->op;
  const int n = op->element->node_count;
  int64_t first = 0;
  for (int64_t k = 0; k <= smoother->precise_count; k++) {
    const int64_t cell =
        k < smoother->precise_count ? smoother->precise_cells[k] : op->mesh->cell_count;
    if (cell > first)
      op->kernels->add_blocks((int32_t)(cell - first), n,
                              smoother->blocks + first * n * dgi_padded(n), residual + first * n,
                              u + first * n);
    first = cell + 1;
    if (k == smoother->precise_count) break;
    double correction[DGI_MOST_NODES];
    op->kernels->combine(n, n, residual + cell * n, smoother->precise_blocks + k * n * n, n,
                         correction);
    for (int i = 0; i < n; i++) u[cell * n + i] += correction[i];
  }
}
