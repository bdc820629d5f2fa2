/* Completes what each rank has gathered from its own cells around each vertex. */
#ifndef DGI_ADAPT_VERTEX_VALUES_H
#define DGI_ADAPT_VERTEX_VALUES_H

#include "mesh/mesh.h"

static inline double dgi_plus(double a, double b) {
  return a + b;
}

/* Combines values[vertex_count] with those of the other ranks. Collective. */
dgrod_status dgi_share_at_vertices(const dgrod_mesh *mesh, double (*combine)(double, double),
                                   double *values);

#endif
