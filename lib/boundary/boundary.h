/* A list of shapes. */
#ifndef DGI_BOUNDARY_H
#define DGI_BOUNDARY_H

#include "boundary/shape.h"
#include "core/comm.h"

#include <dgrod/boundary.h>

/* The array may move as it grows, but what a shape points to lives as long as the boundary. So a
 * user of shapes copies the structs and keeps a reference. */
struct dgrod_boundary {
  dgi_pool home; /* Holds this struct alone, so that it outlives a merge. */
  dgi_pool pool;
  int references;
  int32_t count;
  dgi_shape *shapes;
};

/* Takes a reference; NULL stays NULL. The count is no part of what const protects. */
dgrod_boundary *dgi_boundary_retain(const dgrod_boundary *boundary);

/* Adds a copy of `shape`, of its tag and of its `size` doubles of data. */
dgrod_status dgi_boundary_add(dgrod_boundary *boundary, dgi_shape shape);

/* Moves all shapes of `from` to the end of `to`, or none: fill a new boundary, then merge it.
 * `from` is left empty, and must still be destroyed. */
dgrod_status dgi_boundary_merge(dgrod_boundary *from, dgrod_boundary *to);

/* Replaces the shapes that are not DGI_FROM_CALLER by those of rank 0. Collective. */
dgrod_status dgi_boundary_broadcast(MPI_Comm comm, dgrod_boundary *boundary);

/* Points at `count` parameters: one each for a curve, and pairs (u, v) for a surface. */
typedef dgrod_status (*dgi_sampler)(void *context, int count, const double *parameters,
                                    dgi_vec *points);

/* Sample a curve or a surface of a model, to rounding, as an untagged DGI_FROM_MODEL shape. They
 * find out by themselves what is closed or flat, cope with spline knots and poles, and skip what
 * has no extent. A curve with dim = 3 is an edge. */
dgrod_status dgi_boundary_add_model_curve(dgrod_boundary *boundary, int dim, const double range[2],
                                          dgi_sampler sample, void *context);
dgrod_status dgi_boundary_add_model_surface(dgrod_boundary *boundary, const double u_range[2],
                                            const double v_range[2], dgi_sampler sample,
                                            void *context);

/* Adds the polynomial through the nodes of a high-order face as an untagged DGI_FROM_MESH shape: a
 * segment for dim = 2, or a triangle and its three edges for dim = 3. The nodes are those of the
 * equally spaced lattice of `order`, in the order of dgi_node_index. */
dgrod_status dgi_boundary_add_mesh_face(dgrod_boundary *boundary, int dim, int order,
                                        const dgi_vec *nodes);

#endif
