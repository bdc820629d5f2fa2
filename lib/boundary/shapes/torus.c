/* Ring tori: the points at a given distance from a circle. CAD models have them wherever a circular
 * edge is filleted, and in bends of pipes. */
#include "boundary/shapes/analytic.h"
#include "boundary/shapes/kind.h"

static dgi_text describe(const dgi_shape *shape) {
  const dgi_torus *torus = (const dgi_torus *)shape->data;
  return dgi_format("the torus about (%.4g, %.4g, %.4g) of radii %g and %g", torus->centre.x[0],
                    torus->centre.x[1], torus->centre.x[2], torus->major, torus->minor);
}

dgi_shape_point dgi_closest_on_torus(const dgi_torus *torus, dgi_vec x) {
  const dgi_vec offset = dgi_sub(x, torus->centre);
  const double along = dgi_dot(offset, torus->axis);
  const dgi_vec radial = dgi_add_scaled(offset, -along, torus->axis);
  /* On the axis, and on the circle, all directions are equally close. */
  const dgi_vec out = dgi_norm(radial) > DBL_EPSILON * torus->major ? dgi_unit(radial)
                                                                    : dgi_any_normal(torus->axis);
  const dgi_vec from_circle = dgi_add_scaled(offset, -torus->major, out);
  const dgi_vec normal =
      dgi_norm(from_circle) > DBL_EPSILON * torus->major ? dgi_unit(from_circle) : out;
  return (dgi_shape_point){.x = dgi_add(torus->centre, dgi_add_scaled(dgi_scale(torus->major, out),
                                                                      torus->minor, normal)),
                           .normal = normal,
                           .found = true};
}

__attribute__((flatten)) static void project(const dgi_shape *shape, int count, dgi_vec *x,
                                             dgi_vec *normals) {
  const dgi_torus torus = *(const dgi_torus *)shape->data;
  for (int i = 0; i < count; i++) {
    const dgi_shape_point closest = dgi_closest_on_torus(&torus, x[i]);
    x[i] = closest.x, normals[i] = closest.normal;
  }
}

const dgi_shape_functions dgi_torus_functions = {.describe = describe, .project = project};

dgrod_status dgi_add_torus(dgrod_boundary *boundary, dgi_shape prototype, dgi_torus torus) {
  ASSERT(torus.major > torus.minor && torus.minor > 0);
  prototype.kind = DGI_SHAPE_TORUS;
  prototype.dim = 3;
  prototype.size = DGI_DOUBLES(dgi_torus);
  prototype.data = (const double *)&torus;
  return dgi_boundary_add(boundary, prototype);
}
