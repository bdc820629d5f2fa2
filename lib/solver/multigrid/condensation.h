/* Static condensation of the problem in the auxiliary space.
 *
 * A cell's continuous matrix is K = Pi_test^T A Pi, where A has no terms of inner faces, which
 * vanish for continuous functions. Its interior nodes (i) couple to no other cell, so they are
 * eliminated in favour of its trace nodes (t), with K_ii = L U:
 *
 *     S   = K_tt - K_ti K_ii^-1 K_it      the cell's Schur complement
 *     g   = r_t - K_ti K_ii^-1 r_i        restriction of a residual r
 *     x_i = K_ii^-1 (r_i - K_it x_t)      prolongation of a solution x_t
 *
 * The condensed problem is (sum of S) x_t = sum of g, with the sums over all cells. Its unknowns
 * are the free ones. Those with Dirichlet data (d) are zero in it, and the data enter g as -S_td
 * x_d.
 *
 * The dense algebra runs on a batch of cells at once, by the kernels of operator/kernels. Below,
 * n = node_count, t = trace_count and i = n - t. */
#ifndef DGI_SOLVER_MULTIGRID_CONDENSATION_H
#define DGI_SOLVER_MULTIGRID_CONDENSATION_H

#include "solver/multigrid/auxiliary_space.h"

typedef struct {
  const dgi_auxiliary_space *auxiliary;
  int order[DGI_MAX_NODES];    /* [n]: the interior nodes, and then the trace nodes. */
  int position[DGI_MAX_NODES]; /* [n]: of each node in `order`. */
  /* [batch_count][i (n + t)]: the partial LU factors, as dgi_kernels::forward takes them. */
  dgi_lanes *factors;
  dgi_lanes *interior_rhs; /* [batch_count][i]: L^-1 r_i, from the latest restriction. */
  /* [owned cells]: S_td by columns, without the Dirichlet rows; or NULL if the cell has none. */
  double **liftings;
  Vec data;          /* A duplicate of the space's vector, with x_d. */
  bool has_data;     /* The latest restriction has set it, and it is not all zero on this rank. */
  dgi_lanes *work;   /* [n][n] */
  double *by_cell;   /* [DGI_BATCH][n][n]: work space, and then the Schur complements. */
  double *cell_work; /* [2][t][n] */
} dgi_condensation;

/* Whether or not it succeeds, dgi_condensation_destroy must follow. Collective. */
dgrod_status dgi_condensation_create(dgi_pool *pool, const dgi_auxiliary_space *auxiliary,
                                     dgi_condensation *c);
void dgi_condensation_destroy(dgi_condensation *c);

/* Copies A, as matrices[n][n] from dgi_continuous_matrices; and adds test[n] trial[n]^T to the copy
 * of one of its cells. These and the next two are not collective. */
void dgi_condensation_load_batch(const dgi_condensation *c, const dgi_lanes *matrices);
void dgi_condensation_add_outer_product(const dgi_condensation *c, int32_t cell, const double *test,
                                        const double *trial);

/* Forms K from that copy, and eliminates the interior nodes. Gives DGROD_ERROR_SOLVER if some K_ii
 * is singular. */
dgrod_status dgi_condensation_factor_batch(const dgi_condensation *c, int32_t batch);

/* S as [t][t], for a cell of the batch that has just been factored. */
const double *dgi_condensation_schur_complement(const dgi_condensation *c, int32_t cell);

/* Sets the space's vector to the sum of g, for the DG residual[owned cells][n]. The constrained
 * rows of the residual become the Dirichlet data if `with_dirichlet_data`, with the mean where
 * cells share an unknown; otherwise those data are zero. Collective. */
dgrod_status dgi_condensation_restrict(dgi_condensation *c, const double *residual,
                                       bool with_dirichlet_data);

/* u[owned cells][n] += Pi x, where x_t is in the space's vector and r_i is from the latest
 * restriction. Collective. */
dgrod_status dgi_condensation_prolong(const dgi_condensation *c, double *u);

#endif
