/* The smoother of the DG space: damped block Jacobi with one block for each cell, which is additive
 * Schwarz on the cells without overlap. No call is collective. Below, n = node_count. */
#ifndef DGI_SOLVER_MULTIGRID_BLOCK_JACOBI_H
#define DGI_SOLVER_MULTIGRID_BLOCK_JACOBI_H

#include "operator/layout.h"

/* The LU factors of the diagonal blocks of one batch of cells; one of the pointers is NULL. Single
 * precision halves the memory traffic, and since the arithmetic is still in double precision, the
 * preconditioner stays linear. A batch with an ill-conditioned block needs all the digits. */
typedef struct {
  dgi_lanes *in_double; /* [n][n] */
  float *in_single;     /* [n][n][DGI_BATCH] */
} dgi_jacobi_factors;

typedef struct {
  const dgi_layout *layout;
  dgi_jacobi_factors *factors; /* [batch_count] */
  dgi_lanes *work;             /* [n] */
} dgi_block_jacobi;

dgrod_status dgi_block_jacobi_create(dgi_pool *pool, const dgi_layout *layout,
                                     dgi_block_jacobi *smoother);

/* Factors blocks[n][n], the result of dgi_complete_diagonals, and overwrites them. Gives
 * DGROD_ERROR_SOLVER if one is singular. */
dgrod_status dgi_block_jacobi_factor_batch(const dgi_block_jacobi *smoother, int32_t batch,
                                           dgi_lanes *blocks);

/* u += damping D^-1 residual, where both are [owned cells][n]. The constrained rows are not damped,
 * so that u meets the constraints after one step. It leaves out the cells whose entry in
 * others[owned cells] is not negative, unless that is NULL. */
void dgi_block_jacobi_apply(const dgi_block_jacobi *smoother, double damping, const int32_t *others,
                            const double *residual, double *u);

#endif
