/* Adds shapes that have a closed form, for the code that recognises them among samples. The
 * arguments must be valid: finite, with positive lengths. Not collective.
 *
 * `prototype` gives the origin and the tag of the new shape. For a surface it gives
 * the box too, since a model may use only a part of one. */
#ifndef DGI_BOUNDARY_SHAPES_ANALYTIC_H
#define DGI_BOUNDARY_SHAPES_ANALYTIC_H

#include "boundary/boundary.h"

/* The semi-axis `a` makes `angle`, in radians, with the x axis. */
dgrod_status dgi_add_ellipse(dgrod_boundary *boundary, dgi_shape prototype, dgi_vec centre,
                             double a, double b, double angle);
dgrod_status dgi_add_sphere(dgrod_boundary *boundary, dgi_shape prototype, dgi_vec centre,
                            double radius);
dgrod_status dgi_add_cylinder(dgrod_boundary *boundary, dgi_shape prototype, dgi_vec point,
                              dgi_vec axis, double radius);

/* The points at the distance `minor` from the circle of radius `major` about the axis, which has
 * unit length. */
typedef struct {
  dgi_vec centre, axis;
  double major, minor;
} dgi_torus;
dgrod_status dgi_add_torus(dgrod_boundary *boundary, dgi_shape prototype, dgi_torus torus);
dgi_shape_point dgi_closest_on_torus(const dgi_torus *torus, dgi_vec x);

#endif
