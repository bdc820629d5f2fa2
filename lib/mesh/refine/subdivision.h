/* How one cell is cut into children, and the mesh that receives them. subdivide.c and bisect.c
 * choose the cuts. Nothing here is collective. */
#ifndef DGI_MESH_REFINE_SUBDIVISION_H
#define DGI_MESH_REFINE_SUBDIVISION_H

#include "mesh/refine/midpoints.h"

/* A child, by its corners. Each corner is the bit set of the parent's vertices that it lies
 * between: one for a vertex of the parent, two for the new vertex of an edge, and all four for the
 * centroid. So 3 is the midpoint of the vertices 0 and 1. Every pattern has the parent's
 * orientation. */
typedef struct {
  uint8_t corner[4];
} dgi_child;

/* The children of one cell. */
typedef struct {
  int dim, orientation;
  const dgi_vec *points; /* The vertices of the new mesh. */
  int32_t vertex[16];    /* For each bit set, the index of that corner in `points`, or -1. */
  int count;
  dgi_child children[8];
} dgi_subdivision;

/* A draft with the vertices of `mesh` and the midpoints, and room for `cell_count` cells. */
dgrod_status dgi_start_fine_mesh(const dgrod_mesh *mesh, const dgi_midpoints *midpoints,
                                 int64_t cell_count, dgrod_mesh **draft);

/* The corners of a cell in that draft, with no children yet. */
dgi_subdivision dgi_start_subdivision(const dgrod_mesh *mesh, int32_t c,
                                      const dgi_midpoints *midpoints, const dgrod_mesh *fine);

/* A child as a cell of the draft, with its parent's number and labels, and no neighbours. */
dgi_cell dgi_make_child(const dgi_subdivision *s, const dgi_cell *parent, dgi_child pattern);

#endif
