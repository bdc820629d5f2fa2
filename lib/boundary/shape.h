/* A shape is one smooth piece of a true boundary or interface: a circle, a level set, a surface of
 * a CAD model, a face of a high-order mesh. This header holds only the data. shapes/queries.h has
 * the operations, and shapes/kind.h says how each kind of shape implements them. */
#ifndef DGI_BOUNDARY_SHAPE_H
#define DGI_BOUNDARY_SHAPE_H

#include "core/boxtree.h"

/* A point on a shape: the result of a query. */
typedef struct {
  dgi_vec x;
  dgi_vec normal; /* Of unit length and either sign. For a curve in 3D it is the tangent. */
  /* Where the point lies in the shape's own parameters, from which a later local search starts.
   * Their meaning depends on the kind. */
  double parameter[2];
  bool found; /* False if the search failed, which is not an error in itself. */
  /* A whole side of a surface's rectangle of parameters maps to this point, as at a cone's apex. */
  bool is_pole;
  bool undefined; /* The search failed because a level set is not finite at the query point. */
} dgi_shape_point;

/* Each kind has one row in the table of shapes/queries.c. */
typedef enum {
  DGI_SHAPE_STRAIGHT, /* States that the mesh faces are the true faces. It has no geometry. */
  DGI_SHAPE_ELLIPSE,  /* Circles too. */
  DGI_SHAPE_LEVEL_SET,
  DGI_SHAPE_SPHERE,
  DGI_SHAPE_CYLINDER,
  DGI_SHAPE_TORUS,
  DGI_SHAPE_CURVE,    /* Piecewise polynomial, in the plane or in space. */
  DGI_SHAPE_SURFACE,  /* Piecewise polynomial over a rectangle of parameters. */
  DGI_SHAPE_TRIANGLE, /* One face of a high-order tetrahedral mesh. */
  DGI_SHAPE_KIND_COUNT
} dgi_shape_kind;

/* Where a shape came from: a public constructor or a fit, a CAD model, or a high-order mesh. If a
 * face lies on several shapes, it takes the one with the lowest value here. */
typedef enum { DGI_FROM_CALLER, DGI_FROM_MODEL, DGI_FROM_MESH } dgi_shape_origin;

typedef struct {
  dgi_shape_kind kind;
  dgi_shape_origin origin;
  const char *tag; /* The tag of the faces that it is meant for, or NULL if it has none. */
  /* The dimension of the space that it lies in, or 0 if it suits both 2 and 3. Whoever queries a
   * level set first sets this in a copy of the shape, since the callbacks are told the dimension.
   */
  int dim;
  bool is_edge;     /* It is a curve in 3D, along which surfaces meet. */
  bool is_flat;     /* It is a line or a plane, so the faces on it are straight. */
  bool is_fitted;   /* dgrod_boundary_fit made it, so the caller did not ask for this very shape. */
  double fit_error; /* That fit's estimate of its distance from the true shape. */
  dgi_box box;      /* A bounding box, which is infinite if none is known. */

  /* Only for a curve or a surface of a CAD model. */
  uint64_t model; /* Identifies the model, as in dgi_tag_table. */
  int32_t entity; /* The number of the curve or surface in the model. */
  char type[28];  /* Gmsh's name for its type, such as "Cone". */
  /* The model's own inaccuracy, as a length: how far the curves and points that bound this entity
   * lie off it. */
  double model_gap;

  /* [size]: the numbers that define the shape, in a layout that belongs to its kind. They contain
   * no pointers, so that they can be sent to other ranks. */
  int64_t size;
  const double *data;

  /* Only for a level set: the caller's callbacks. `gradient` may be NULL. */
  dgrod_function level, gradient;
  void *user;
} dgi_shape;

static inline dgi_box dgi_infinite_box(void) {
  return (dgi_box){{{-INFINITY, -INFINITY, -INFINITY}}, {{INFINITY, INFINITY, INFINITY}}};
}

#endif
