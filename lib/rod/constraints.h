/* The constraint blocks, and with them the space that solutions live in. */
#ifndef DGI_CONSTRAINTS_H
#define DGI_CONSTRAINTS_H

#include "geometry/geometry.h"

#include <dgrod/constraints.h>

/* The nodes on some faces of a cell, in rising order, and their images on the true faces. */
typedef struct {
  int32_t cell;
  unsigned faces;
  int32_t count;
  int32_t *nodes;
  dgi_vec *points,
      *normals;  /* A node that is on several of the faces has the normal of the first. */
  double *basis; /* [count][node_count]: B^T. Exactly the identity's rows if straight. */
  /* [count][node_count]: the rows of T for these nodes; its others are the identity's. T gives the
   * nodal values of the polynomial that has the given values at the points and at the other nodes.
   */
  double *lift;
  double *packed_points; /* With dim components, for the API. */
} dgi_block;

struct dgrod_constraints {
  dgi_pool pool;
  int references;
  uint32_t flags;
  dgrod_element *element;
  dgi_geometry *geometry; /* Its mesh is the one that is solved on. */
  int32_t block_count;
  dgi_block *blocks; /* For all boundary faces of each cell that has one, by rising cell. */
};

/* A block for any faces of an owned cell. See dgi_face_images for `on_rays`. */
dgrod_status dgi_block_create(dgi_pool *pool, const dgrod_constraints *constraints, int32_t cell,
                              unsigned faces, bool on_rays, dgi_block *block);

/* In 3D, a block that also holds the nodes of `edges`, which are on the skin and have bits as in
 * dgi_geometry::curved_edges. `faces` may be 0. Nodes that are on none of them have zero normals.
 */
dgrod_status dgi_block_create_on_edges(dgi_pool *pool, const dgrod_constraints *constraints,
                                       int32_t cell, unsigned faces, unsigned edges,
                                       dgi_block *block);

/* The largest absolute row sum of `lift`: how much the block can amplify rounding errors. */
double dgi_block_growth(const dgrod_element *element, const dgi_block *block);

dgrod_status dgi_block_condition(const dgrod_element *element, const dgi_block *block,
                                 double *condition);
dgrod_status dgi_block_margin(const dgrod_element *element, const dgi_block *block, double *margin);
/* The margin with the cell's stiffness matrix in place of its mass matrix. */
dgrod_status dgi_block_stiffness_margin(const dgrod_element *element, const dgi_affine *map,
                                        const dgi_block *block, double *margin);

/* Whether either margin is too small to rule out modes that grow in time. */
dgrod_status dgi_block_may_grow(const dgrod_constraints *constraints, const dgi_block *block,
                                bool *grows);

/* In 3D, before there are blocks: leaves out the cells that are outside the domain, and splits
 * those whose blocks may grow, as far as that helps. Collective. */
dgrod_status dgi_mend_hollows(dgrod_constraints *constraints, const dgrod_boundary *boundary);

/* As dgrod_constraints_reconstruct. */
dgrod_status dgi_block_reconstruct(const dgrod_element *element, const dgi_block *block,
                                   const double *g, const double *u, double *a);

#endif
