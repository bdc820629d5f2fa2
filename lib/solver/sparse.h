/* A matrix on a continuous space, summed from those of the cells. The sums are made in rows of our
 * own, where every place is known beforehand; on one rank PETSc then uses those very arrays. */
#ifndef DGI_SPARSE_H
#define DGI_SPARSE_H

#include "solver/continuous.h"

typedef struct {
  const dgi_continuous *space;
  int entity_count;
  uint8_t entity[DGI_MOST_NODES]; /* The vertex, edge or triangle of each trace node. */
  /* [cells][entities][entities]: added to a local column, its place in a row of the first entity.
   */
  int32_t *shifts;
  PetscInt *start, *columns; /* Of the local rows, ghosts included. */
  double *values;
  Mat matrix;
} dgi_sparse;

/* Collective. Whether or not it succeeds, `matrix` is the caller's to destroy, before the pool. */
dgrod_status dgi_sparse_create(dgi_pool *pool, const dgi_continuous *space, const dgrod_mesh *mesh,
                               dgi_sparse *sparse);

void dgi_sparse_clear(const dgi_sparse *sparse);

/* Adds a cell's matrix, [trace nodes][trace nodes]. */
void dgi_sparse_add(const dgi_sparse *sparse, int32_t cell, const double *matrix);

/* Brings `matrix` up to date with the sums. Collective. */
dgrod_status dgi_sparse_finish(const dgi_sparse *sparse);

#endif
