/* The numerical part of multifrontal.h: the factors of a tree of fronts, and one solve with them.
 *
 * If the tree has an interface, the factorisation and the solve are collective. */
#ifndef DGI_SOLVER_MULTIGRID_FACTORS_H
#define DGI_SOLVER_MULTIGRID_FACTORS_H

#include "solver/multigrid/fronts.h"
#include "solver/multigrid/products.h"

typedef struct {
  const dgi_front_tree *tree;
  MPI_Comm comm;
  bool is_single;
  void *storage;    /* The one allocation that all matrices lie in. */
  dgi_view *upper;  /* [front_count] */
  dgi_view *schur;  /* [front_count] */
  double *work;     /* [PANEL][the most unknowns of a front or a contribution] */
  int32_t *indices; /* [that number] */
} dgi_factors;

dgrod_status dgi_factors_create(dgi_pool *pool, const dgi_front_tree *tree, MPI_Comm comm,
                                bool is_single, dgi_factors *factors);

/* cell_matrices[contribution_count] are those of the contributions that come from cells. False if
 * a panel of pivots is singular on this rank. */
bool dgi_factors_compute(const dgi_factors *factors, double *const *cell_matrices);

/* Replaces x[local_count] by the solution, ghosts included. The right-hand side is the sum over the
 * ranks of the values that they have for an unknown. */
void dgi_factors_solve(const dgi_factors *factors, double *x);

#endif
