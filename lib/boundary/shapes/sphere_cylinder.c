/* Spheres and cylinders: the points at a given distance from a point or from a line. A sphere is
 * stored as a cylinder whose axis is the zero vector, so that one formula serves both kinds. */
#include "boundary/shapes/analytic.h"
#include "boundary/shapes/kind.h"
#include "core/entry.h"

typedef struct {
  dgi_vec centre, axis; /* The axis has unit length, or is zero for a sphere. */
  double radius;
} round_surface;

static dgi_text describe_sphere(const dgi_shape *shape) {
  const round_surface *r = (const round_surface *)shape->data;
  return dgi_format("the sphere about (%g, %g, %g) of radius %g", r->centre.x[0], r->centre.x[1],
                    r->centre.x[2], r->radius);
}

static dgi_text describe_cylinder(const dgi_shape *shape) {
  const round_surface *r = (const round_surface *)shape->data;
  return dgi_format("the cylinder of radius %g with its axis through (%.4g, %.4g, %.4g)", r->radius,
                    r->centre.x[0], r->centre.x[1], r->centre.x[2]);
}

static void project(const dgi_shape *shape, int count, dgi_vec *x, dgi_vec *normals) {
  const round_surface r = *(const round_surface *)shape->data;
  for (int i = 0; i < count; i++) {
    dgi_vec radial = dgi_sub(x[i], r.centre);
    const double along = dgi_dot(radial, r.axis);
    radial = dgi_add_scaled(radial, -along, r.axis);
    radial = dgi_add_scaled(radial, -dgi_dot(radial, r.axis), r.axis); /* Again, for rounding. */
    /* On the axis itself all directions are equally close. */
    const dgi_vec normal =
        dgi_norm(radial) > DBL_EPSILON * fabs(along) ? dgi_unit(radial) : dgi_any_normal(r.axis);
    x[i] = dgi_add(r.centre, dgi_add_scaled(dgi_scale(along, r.axis), r.radius, normal));
    normals[i] = normal;
  }
}

const dgi_shape_functions dgi_sphere_functions = {.describe = describe_sphere, .project = project};
const dgi_shape_functions dgi_cylinder_functions = {.describe = describe_cylinder,
                                                    .project = project};

static dgrod_status add_round(dgrod_boundary *boundary, dgi_shape prototype, dgi_shape_kind kind,
                              round_surface data) {
  ASSERT(data.radius > 0);
  prototype.kind = kind;
  prototype.dim = 3;
  prototype.size = DGI_DOUBLES(round_surface);
  prototype.data = (const double *)&data;
  return dgi_boundary_add(boundary, prototype);
}

dgrod_status dgi_add_sphere(dgrod_boundary *boundary, dgi_shape prototype, dgi_vec centre,
                            double radius) {
  return add_round(boundary, prototype, DGI_SHAPE_SPHERE, (round_surface){centre, {{0}}, radius});
}

dgrod_status dgi_add_cylinder(dgrod_boundary *boundary, dgi_shape prototype, dgi_vec point,
                              dgi_vec axis, double radius) {
  /* Scaling first keeps the squares in the norm from overflowing or underflowing. */
  const dgi_vec unit = dgi_unit(dgi_scale(1 / dgi_max_norm(axis), axis));
  return add_round(boundary, prototype, DGI_SHAPE_CYLINDER, (round_surface){point, unit, radius});
}

dgrod_status dgrod_boundary_add_sphere(dgrod_boundary *boundary, const char *tag, double x,
                                       double y, double z, double radius) {
  ENTER();
  REQUIRE(boundary);
  if (!isfinite(x + y + z + radius) || radius <= 0)
    return FAIL(DGROD_ERROR_ARGUMENT,
                "a sphere needs a finite centre and a positive radius, not (%g, %g, %g) and %g", x,
                y, z, radius);
  const dgi_vec centre = {{x, y, z}};
  const dgi_shape prototype = {.tag = tag, .box = dgi_box_widen((dgi_box){centre, centre}, radius)};
  return dgi_add_sphere(boundary, prototype, centre, radius);
}

dgrod_status dgrod_boundary_add_cylinder(dgrod_boundary *boundary, const char *tag,
                                         const double point[3], const double direction[3],
                                         double radius) {
  ENTER();
  REQUIRE(boundary);
  REQUIRE(point);
  REQUIRE(direction);
  const dgi_vec axis = dgi_vec_load(3, direction);
  if (!isfinite(point[0] + point[1] + point[2] + radius) || radius <= 0)
    return FAIL(DGROD_ERROR_ARGUMENT,
                "a cylinder needs a finite point and a positive radius, not %s and %g",
                dgi_format_point(3, point).text, radius);
  if (!isfinite(axis.x[0] + axis.x[1] + axis.x[2]) || dgi_max_norm(axis) < DBL_MIN)
    return FAIL(DGROD_ERROR_ARGUMENT, "a cylinder needs a finite direction other than zero, not %s",
                dgi_format_point(3, direction).text);
  const dgi_shape prototype = {.tag = tag, .box = dgi_infinite_box()};
  return dgi_add_cylinder(boundary, prototype, dgi_vec_load(3, point), axis, radius);
}
