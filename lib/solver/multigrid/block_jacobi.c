/* Factors the diagonal blocks of the DG matrix, and applies their inverses. */
#include "solver/multigrid/block_jacobi.h"

#include "solver/multigrid/thresholds.h"

#include <string.h>

/* Any cell that is integrated over its true shape counts as ill-conditioned. For a constraint
 * block, the estimate is |T| |T^-1| in the maximum norm, and the rows of T^-1 are those of B^T. */
static bool is_ill_conditioned(const dgi_layout *layout, int32_t cell) {
  if (layout->plans[cell].true_faces) return true;
  if (!dgi_reconstructs(layout, cell)) return false;
  const dgi_block *block = layout->blocks[cell];
  const dgi_block inverse = {.count = block->count, .elimination = block->basis};
  const dgrod_element *element = layout->op->element;
  return dgi_block_amplification(element, block) * dgi_block_amplification(element, &inverse) >
         max_single_precision_condition;
}

dgrod_status dgi_block_jacobi_create(dgi_pool *pool, const dgi_layout *layout,
                                     dgi_block_jacobi *smoother) {
  SCRATCH(scratch);
  const int64_t size = (int64_t)layout->op->element->node_count * layout->op->element->node_count;
  int64_t double_count = 0;
  bool *needs_double = NULL;
  dgi_lanes *in_double = NULL;
  float *in_single = NULL;
  *smoother = (dgi_block_jacobi){.layout = layout};
  ALLOCATE(&scratch, needs_double, layout->batch_count);
  for (int32_t cell = 0; cell < layout->op->mesh->cell_count; cell++)
    needs_double[cell / DGI_BATCH] |= is_ill_conditioned(layout, cell);
  for (int32_t batch = 0; batch < layout->batch_count; batch++) double_count += needs_double[batch];
  ALLOCATE(pool, smoother->factors, layout->batch_count);
  ALLOCATE(pool, smoother->work, layout->op->element->node_count);
  ALLOCATE_UNSET(pool, in_double, double_count * size);
  ALLOCATE_UNSET(pool, in_single, (layout->batch_count - double_count) * size * DGI_BATCH);
  for (int32_t batch = 0; batch < layout->batch_count; batch++)
    if (needs_double[batch]) {
      smoother->factors[batch].in_double = in_double;
      in_double += size;
    } else {
      smoother->factors[batch].in_single = in_single;
      in_single += size * DGI_BATCH;
    }
  return DGROD_OK;
}

dgrod_status dgi_block_jacobi_factor_batch(const dgi_block_jacobi *smoother, int32_t batch,
                                           dgi_lanes *blocks) {
  const dgrod_operator *op = smoother->layout->op;
  const int n = op->element->node_count;
  const dgi_jacobi_factors *factors = &smoother->factors[batch];
  ASSERT(!factors->in_single != !factors->in_double);
  if (!op->kernels->factor(n, n, blocks))
    return FAIL(DGROD_ERROR_SOLVER, "a cell's diagonal block is singular");
  if (factors->in_single)
    op->kernels->narrow(n * n, blocks, factors->in_single);
  else
    memcpy(factors->in_double, blocks, sizeof *blocks * n * n);
  return DGROD_OK;
}

void dgi_block_jacobi_apply(const dgi_block_jacobi *smoother, double damping, const int32_t *others,
                            const double *residual, double *u) {
  const dgi_layout *layout = smoother->layout;
  const dgi_kernels *kernels = layout->op->kernels;
  const int n = layout->op->element->node_count;
  dgi_lanes *x = smoother->work;
  for (int32_t batch = 0; batch < layout->batch_count; batch++) {
    const int used = dgi_lanes_used(layout->op->mesh->cell_count, batch);
    const dgi_jacobi_factors *factors = &smoother->factors[batch];
    for (int lane = 0; lane < used; lane++, residual += n) {
      const dgi_block *block = layout->blocks[batch * DGI_BATCH + lane];
      dgi_set_lane(n, residual, lane, x);
      /* This cancels the damping in the constrained rows. */
      for (int r = 0; block && r < block->count; r++) x[block->nodes[r]].of[lane] /= damping;
    }
    if (factors->in_single)
      kernels->solve_transposed(n, factors->in_single, true, x);
    else
      kernels->solve_transposed(n, factors->in_double, false, x);
    for (int lane = 0; lane < used; lane++, u += n)
      if (!others || others[batch * DGI_BATCH + lane] < 0)
        for (int i = 0; i < n; i++) u[i] += damping * x[i].of[lane];
  }
}
