/* The interface that each kind of shape implements: one table of functions, which queries.c calls
 * after it has dealt with the cases that are common to all kinds. Nothing here is collective. */
#ifndef DGI_BOUNDARY_SHAPES_KIND_H
#define DGI_BOUNDARY_SHAPES_KIND_H

#include "boundary/boundary.h"
#include "boundary/shapes/primitives.h"

/* queries.h gives the meaning of the arguments. A function that does not apply is NULL. */
typedef struct {
  /* Required of every kind. */
  dgi_text (*describe)(const dgi_shape *shape);
  /* Every kind that has a geometry has this or the next. x is finite, and `near` is NULL or was
   * found. *closest arrives with `found` false. */
  dgrod_status (*closest)(const dgi_shape *shape, dgi_vec x, double scale,
                          const dgi_shape_point *near, dgi_shape_point *closest);
  /* For a surface whose closest points have a closed form. Many at once take far less time. */
  void (*project)(const dgi_shape *shape, int count, dgi_vec *x, dgi_vec *normals);
  /* For a kind whose global search may end in a local minimum of the distance. It tries harder, and
   * replaces *best only by a closer point. */
  dgrod_status (*closest_exhaustive)(const dgi_shape *shape, dgi_vec x, double enough,
                                     dgi_shape_point *best);
  /* Required of a kind that lies in the plane. The direction has unit length, the two ends lie on
   * opposite sides of the line, and *intersection arrives with `found` false. */
  dgrod_status (*intersect)(const dgi_shape *shape, const dgi_shape_point ends[2], dgi_vec through,
                            dgi_vec direction, dgi_shape_point *intersection);
  /* For a plane kind that can have corners: the normal at `from`, on the side that leads to `to`.
   */
  dgi_vec (*normal_towards)(const dgi_shape *shape, const dgi_shape_point *from,
                            const dgi_shape_point *to);
  /* For a curve with a parameter, both or neither. dgrod_mesh_generate needs them. */
  void (*range)(const dgi_shape *shape, double range[2]);
  dgi_vec (*at)(const dgi_shape *shape, double t);
} dgi_shape_functions;

/* The number of doubles in a struct of doubles, for dgi_shape::size. */
#define DGI_DOUBLES(type) ((int64_t)(sizeof(type) / sizeof(double)))

#endif
