/* The transfer between two levels of p-multigrid: the prolongation P, which interpolates a
 * continuous function of a lower degree at the trace nodes of a higher one, and the Galerkin coarse
 * matrix P^T A P. P has no entries for Dirichlet unknowns.
 *
 * Below, `fine` and `coarse` in a shape are the trace_count of the two spaces. */
#ifndef DGI_SOLVER_MULTIGRID_TRANSFER_H
#define DGI_SOLVER_MULTIGRID_TRANSFER_H

#include "solver/multigrid/continuous_space.h"

typedef struct {
  const dgi_continuous_space *coarse, *fine;
  const dgrod_operator *op;
  double *weights; /* [fine][coarse]: the coarse basis functions at the fine nodes. */
  double *work;    /* [2][fine * coarse]: for a cell's P^T A and P^T A P. */
} dgi_transfer;

/* Not collective. */
dgrod_status dgi_transfer_create(dgi_pool *pool, const dgrod_operator *op,
                                 const dgi_continuous_space *coarse,
                                 const dgi_continuous_space *fine, dgi_transfer *transfer);

/* Assembles P. Collective. Whether or not it succeeds, *matrix is the caller's to destroy. */
dgrod_status dgi_transfer_create_prolongation(const dgi_transfer *transfer, Mat *matrix);

/* Returns P^T A P, [coarse][coarse], for one cell's matrix A, [fine][fine]. The result is valid
 * until the next call for this transfer. Not collective. */
const double *dgi_transfer_galerkin_product(const dgi_transfer *transfer, const double *matrix);

#endif
