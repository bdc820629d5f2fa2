/* The handle dgrod_constraints: a mesh with its true boundary, an element, and the constraint
 * blocks (block.h) of all its boundary cells. Together they define the space that solutions live
 * in, so a variable of this type is often named `space`.
 *
 * dgrod_constraints_create is in repair/choose.c, since it may change the mesh between
 * dgi_constraints_start and dgi_constraints_finish. */
#ifndef DGI_ROD_CONSTRAINTS_H
#define DGI_ROD_CONSTRAINTS_H

#include "geometry/geometry.h"
#include "rod/block.h"

#include <dgrod/constraints.h>

/* What a block must be stable for. A steady problem asks less of it than time steps and eigenvalues
 * do. */
typedef enum { DGI_STEADY_STATE, DGI_TIME_DEPENDENT } dgi_purpose;

/* A flag beside the public ones: steady problems too get blocks that are stable in time, and that
 * amplify little. On coarse tetrahedra, the weaker test now and then lets a spurious local mode
 * through, which would mislead the adaptive loop. */
enum { DGI_STRICT_BLOCKS = 1 << 16 };

struct dgrod_constraints {
  dgi_pool pool;
  int references;
  uint32_t flags; /* Of enum dgrod_constraints_flags. */
  dgrod_element *element;
  dgi_geometry *geometry; /* Its mesh is the one that is solved on. */
  /* Until dgi_constraints_finish, the blocks that the search for a mesh has built: see store.h. */
  struct dgi_block_store *store;
  int32_t block_count;
  /* [block_count], by rising cell: one for each owned cell at the boundary, for all its boundary
   * faces. Periodic faces do not count. */
  dgi_block *blocks;
  /* [owned cells][dgi_purpose]: the theta at which the cell is stable; see stability.h. */
  float (*theta)[2];
  /* The fraction of the boundary and the curved interfaces, over all ranks, that is coarse or has
   * theta < 1 in a steady problem. */
  double reduced_fraction;
};

/* ---- One block, of an owned cell (build_block.c). None of these is collective. ---- */

/* Builds the block for a set of faces. With `on_rays`, the ROD points of a triangle are the
 * paper's, and otherwise they lie along the faces' normals; see dgi_face_images. Fails with
 * DGROD_ERROR_GEOMETRY if a point is not found. */
dgrod_status dgi_block_create(dgi_pool *pool, const dgrod_constraints *constraints, int32_t cell,
                              unsigned faces, bool on_rays, dgi_block *block);

/* The same, with the points that the constraints' flags ask for. If those are not found it tries
 * along normals, and at last leaves the points at the nodes, with theta = 0. */
dgrod_status dgi_block_create_with_fallback(dgi_pool *pool, const dgrod_constraints *constraints,
                                            int32_t cell, unsigned faces, dgi_block *block);

/* In 3D, builds a block that also constrains the nodes of `edges`: edges of the boundary mesh, with
 * bits as in dgi_geometry::curved_edges. `faces` may be 0. A node on none of the faces has a zero
 * normal. */
dgrod_status dgi_block_create_on_edges(dgi_pool *pool, const dgrod_constraints *constraints,
                                       int32_t cell, unsigned faces, unsigned edges,
                                       dgi_block *block);

/* Gives the block new matrices for this theta, in [0, 1]. Its old arrays are not written to, so it
 * may be a shallow copy of another block. */
dgrod_status dgi_block_reduce(dgi_pool *pool, const dgrod_constraints *constraints, double theta,
                              dgi_block *block);

/* ---- The handle (handle.c) ---- */

/* Checks the arguments of dgrod_constraints_create, and makes a handle with no geometry.
 * `has_output` says whether the caller's output argument is not NULL. Not collective. */
dgrod_status dgi_constraints_start(const dgrod_mesh *mesh, dgrod_element *element, uint32_t flags,
                                   bool has_output, dgrod_constraints **made);

/* Links the geometry and builds the blocks, once it and the thetas are final. Collective. */
dgrod_status dgi_constraints_finish(dgrod_constraints *constraints);

#endif
