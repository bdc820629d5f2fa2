/* Small geometric functions that the shapes and the fit share. */
#ifndef DGI_BOUNDARY_SHAPES_PRIMITIVES_H
#define DGI_BOUNDARY_SHAPES_PRIMITIVES_H

#include "core/boxtree.h"

#include <float.h>

/* Unlike fmin and fmax, these two compile to one instruction. Given a NaN, they return b. */
static inline double dgi_min_of(double a, double b) {
  return a < b ? a : b;
}

static inline double dgi_max_of(double a, double b) {
  return a > b ? a : b;
}

static inline double dgi_clamp(double x, double low, double high) {
  return dgi_min_of(dgi_max_of(x, low), high);
}

/* The largest magnitude of a coordinate. The rounding error of a point is proportional to it. */
static inline double dgi_max_norm(dgi_vec a) {
  return dgi_max_of(fabs(a.x[0]), dgi_max_of(fabs(a.x[1]), fabs(a.x[2])));
}

static inline double dgi_box_max_norm(dgi_box box) {
  return dgi_max_of(dgi_max_norm(box.low), dgi_max_norm(box.high));
}

static inline double dgi_cross_2d(dgi_vec a, dgi_vec b) {
  return a.x[0] * b.x[1] - a.x[1] * b.x[0];
}

/* Rotates a plane vector anticlockwise by a right angle. */
static inline dgi_vec dgi_rotate_left(dgi_vec a) {
  return (dgi_vec){{-a.x[1], a.x[0], 0}};
}

/* Where the line through p along the unit vector d meets the shorter arc of the unit circle over a
 * chord that passes through p. */
static inline dgi_vec dgi_intersect_unit_circle(dgi_vec chord, dgi_vec p, dgi_vec d) {
  /* The shorter arc lies across the chord from the centre. */
  if (dgi_cross_2d(chord, d) * dgi_cross_2d(chord, p) < 0) d = dgi_scale(-1, d);
  const double offset = dgi_cross_2d(d, p);
  const double along = sqrt(dgi_max_of((1 - offset) * (1 + offset), 0));
  return dgi_add_scaled(dgi_scale(along, d), offset, dgi_rotate_left(d));
}

/* Some unit vector at right angles to a. */
dgi_vec dgi_any_normal(dgi_vec a);

/* The centre of the circle through three points. It is not finite if they are collinear. */
dgi_vec dgi_circumcentre(dgi_vec a, dgi_vec b, dgi_vec c);

/* How far a point may lie off a line or a plane that still counts as flat, for a shape of this size
 * whose largest coordinate is `max_norm`. */
double dgi_flatness_tolerance(double max_norm, double size);

#endif
