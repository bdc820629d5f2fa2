#include "solver/smoother.h"

static bool is_precise(const dgi_layout *layout, int32_t batch) {
  bool cut = false;
  for (int lane = 0; lane < dgi_lanes_used(layout->op->mesh->cell_count, batch); lane++) {
    const int32_t cell = batch * DGI_BATCH + lane;
    cut |= layout->plans[cell].true_faces || dgi_reconstructs(layout, cell);
  }
  return cut;
}

dgrod_status dgi_smoother_create(dgi_pool *pool, const dgi_layout *layout, dgi_smoother *smoother) {
  const int64_t size = (int64_t)layout->op->element->node_count * layout->op->element->node_count;
  int64_t precise_count = 0;
  dgi_lanes *precise = NULL;
  float *single = NULL;
  *smoother = (dgi_smoother){.layout = layout};
  for (int32_t batch = 0; batch < layout->batch_count; batch++)
    precise_count += is_precise(layout, batch);
  ALLOCATE(pool, smoother->factors, layout->batch_count);
  ALLOCATE(pool, smoother->work, size);
  ALLOCATE(pool, precise, precise_count * size);
  ALLOCATE(pool, single, (layout->batch_count - precise_count) * size * DGI_BATCH);
  for (int32_t batch = 0; batch < layout->batch_count; batch++)
    if (is_precise(layout, batch)) {
      smoother->factors[batch].precise = precise;
      precise += size;
    } else {
      smoother->factors[batch].single = single;
      single += size * DGI_BATCH;
    }
  return DGROD_OK;
}

dgrod_status dgi_smoother_set_batch(const dgi_smoother *smoother, int32_t batch,
                                    const dgi_lanes *blocks) {
  const dgrod_operator *op = smoother->layout->op;
  const int n = op->element->node_count;
  const dgi_block_factors *factors = &smoother->factors[batch];
  dgi_lanes *lu = factors->precise ? factors->precise : smoother->work;
  for (int j = 0; j < n; j++)
    for (int i = 0; i < n; i++) lu[j * n + i] = blocks[i * n + j];
  if (!op->kernels->factor(n, n, lu)) return FAIL(DGROD_ERROR_SOLVER, "a cell's block is singular");
  for (int k = 0; factors->single && k < n * n; k++)
    for (int lane = 0; lane < DGI_BATCH; lane++)
      factors->single[k * DGI_BATCH + lane] = (float)lu[k].of[lane];
  return DGROD_OK;
}

void dgi_smooth(const dgi_smoother *smoother, double damping, const double *residual, double *u) {
  const dgi_layout *layout = smoother->layout;
  const dgi_kernels *kernels = layout->op->kernels;
  const int n = layout->op->element->node_count;
  dgi_lanes *x = smoother->work;
  for (int32_t batch = 0; batch < layout->batch_count; batch++) {
    const int used = dgi_lanes_used(layout->op->mesh->cell_count, batch);
    const dgi_block_factors *factors = &smoother->factors[batch];
    for (int lane = 0; lane < used; lane++, residual += n) {
      const dgi_block *block = layout->blocks[batch * DGI_BATCH + lane];
      dgi_set_lane(n, residual, lane, x);
      for (int r = 0; block && r < block->count; r++) x[block->nodes[r]].of[lane] /= damping;
    }
    if (factors->single) {
      kernels->solve_single(n, factors->single, x);
    } else {
      kernels->forward(n, n, factors->precise, x);
      kernels->backward(n, n, factors->precise, x);
    }
    for (int lane = 0; lane < used; lane++, u += n)
      for (int i = 0; i < n; i++) u[i] += damping * x[i].of[lane];
  }
}
