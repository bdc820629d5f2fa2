/* Damped block Jacobi, a block to a cell. It meets the constraints exactly. */
#ifndef DGI_SMOOTHER_H
#define DGI_SMOOTHER_H

#include "operator/layout.h"

typedef struct {
  const dgi_layout *layout;
  /* The inverses, transposed. Single precision halves the traffic, and since the arithmetic is
   * double the preconditioner stays linear. Cut cells need all digits: theirs are zero here. */
  float *blocks;
  int32_t precise_count, *precise_cells;
  double *precise_blocks;
  int32_t filled; /* Of those. */
  double *work;
} dgi_smoother;

dgrod_status dgi_smoother_create(dgi_pool *pool, const dgi_layout *layout, dgi_smoother *smoother);

/* Takes each cell's diagonal block in turn, from cell 0, and destroys it. */
dgrod_status dgi_smoother_set_cell(dgi_smoother *smoother, int32_t cell, double *block);

/* u += the correction for this residual. */
void dgi_smooth(const dgi_smoother *smoother, const double *residual, double *u);

#endif
