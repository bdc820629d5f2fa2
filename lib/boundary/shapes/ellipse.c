/* Circles and ellipses: the kind DGI_SHAPE_ELLIPSE. The parameter is the angle t: in its own
 * axes, the ellipse is (a cos t, b sin t). */
#include "boundary/shapes/analytic.h"
#include "boundary/shapes/kind.h"
#include "boundary/shapes/root.h"
#include "core/entry.h"

typedef struct {
  dgi_vec centre, axis; /* `axis` is the unit vector along the semi-axis a. */
  double a, b;
} ellipse;

static const ellipse *ellipse_of(const dgi_shape *shape) {
  return (const ellipse *)shape->data;
}

static dgi_vec to_own_axes(const ellipse *e, dgi_vec v) {
  return (dgi_vec){{dgi_dot(e->axis, v), dgi_cross_2d(e->axis, v), 0}};
}

static dgi_vec from_own_axes(const ellipse *e, double x, double y) {
  return dgi_add_scaled(dgi_scale(x, e->axis), y, dgi_rotate_left(e->axis));
}

static dgi_vec to_unit_circle(const ellipse *e, dgi_vec v) {
  const dgi_vec own = to_own_axes(e, v);
  return (dgi_vec){{own.x[0] / e->a, own.x[1] / e->b, 0}};
}

static dgi_shape_point point_without_angle(const ellipse *e, double cosine, double sine) {
  return (dgi_shape_point){.x = dgi_add(e->centre, from_own_axes(e, e->a * cosine, e->b * sine)),
                           .normal = dgi_unit(from_own_axes(e, e->b * cosine, e->a * sine)),
                           .found = true};
}

static dgi_shape_point point_at(const ellipse *e, double cosine, double sine) {
  const double angle = atan2(sine, cosine);
  dgi_shape_point point = point_without_angle(e, cosine, sine);
  point.parameter[0] = angle < 0 ? angle + 2 * DGI_PI : angle;
  return point;
}

static dgi_text describe(const dgi_shape *shape) {
  const ellipse *e = ellipse_of(shape);
  if (e->a == e->b)
    return dgi_format("the circle about (%g, %g) of radius %g", e->centre.x[0], e->centre.x[1],
                      e->a);
  return dgi_format("the ellipse about (%g, %g) with semi-axes %g and %g", e->centre.x[0],
                    e->centre.x[1], e->a, e->b);
}

typedef struct {
  double a, b;
  double x, y; /* The query point in the ellipse's axes, mirrored into the first quadrant. */
  double cosine, sine; /* Of the angle that was tried last. */
} quadrant_search;

/* The derivative by the angle of half the squared distance. */
static double distance_derivative(void *context, double angle, double *derivative) {
  quadrant_search *q = context;
  const double c = q->cosine = cos(angle), s = q->sine = sin(angle);
  const double dx = q->a * c - q->x, dy = q->b * s - q->y;
  *derivative = q->a * (q->a * s * s - dx * c) + q->b * (q->b * c * c - dy * s);
  const double value = q->b * c * dy - q->a * s * dx;
  /* For a query point on an axis, the end of that axis may be a maximum of the distance. A tiny
   * residual then sends the search into the quadrant. */
  return value == 0 && *derivative < 0 ? DBL_MIN * (s - c) : value;
}

/* The closest point lies in the same quadrant as x, and is the only minimum of the distance
 * there. */
static dgrod_status find_closest(const dgi_shape *shape, dgi_vec x, double scale,
                                 const dgi_shape_point *near, dgi_shape_point *closest) {
  (void)scale, (void)near;
  const ellipse *e = ellipse_of(shape);
  const dgi_vec own = to_own_axes(e, dgi_sub(x, e->centre));
  const double radius = dgi_norm(own);
  if (e->a == e->b) {
    *closest = radius > 0 ? point_at(e, own.x[0] / radius, own.x[1] / radius) : point_at(e, 1, 0);
    return DGROD_OK;
  }
  quadrant_search q = {e->a, e->b, fabs(own.x[0]), fabs(own.x[1]), 1, 0};
  dgi_find_root(distance_derivative, &q, 0, DGI_PI / 2, atan2(q.y * q.a, q.x * q.b));
  *closest = point_at(e, copysign(q.cosine, own.x[0]), copysign(q.sine, own.x[1]));
  return DGROD_OK;
}

/* Maps the ellipse to the unit circle, where the intersection has a closed form. */
static dgrod_status find_intersection(const dgi_shape *shape, const dgi_shape_point ends[2],
                                      dgi_vec through, dgi_vec direction,
                                      dgi_shape_point *intersection) {
  const ellipse *e = ellipse_of(shape);
  const dgi_vec p = to_unit_circle(e, dgi_sub(through, e->centre));
  const dgi_vec chord = to_unit_circle(e, dgi_sub(ends[1].x, ends[0].x));
  const dgi_vec on_circle =
      dgi_intersect_unit_circle(chord, p, dgi_unit(to_unit_circle(e, direction)));
  *intersection = point_without_angle(e, on_circle.x[0], on_circle.x[1]);
  return DGROD_OK;
}

static void get_range(const dgi_shape *shape, double range[2]) {
  (void)shape;
  range[0] = 0;
  range[1] = 2 * DGI_PI;
}

static dgi_vec position(const dgi_shape *shape, double t) {
  return point_at(ellipse_of(shape), cos(t), sin(t)).x;
}

const dgi_shape_functions dgi_ellipse_functions = {.describe = describe,
                                                   .closest = find_closest,
                                                   .intersect = find_intersection,
                                                   .range = get_range,
                                                   .at = position};

dgrod_status dgi_add_ellipse(dgrod_boundary *boundary, dgi_shape prototype, dgi_vec centre,
                             double a, double b, double angle) {
  ASSERT(a > 0 && b > 0);
  const double c = cos(angle), s = sin(angle);
  const ellipse data = {centre, {{c, s, 0}}, a, b};
  const dgi_vec half_width = {{hypot(a * c, b * s), hypot(a * s, b * c), 0}};
  prototype.kind = DGI_SHAPE_ELLIPSE;
  prototype.dim = 2;
  prototype.box = (dgi_box){dgi_sub(centre, half_width), dgi_add(centre, half_width)};
  prototype.size = DGI_DOUBLES(ellipse);
  prototype.data = (const double *)&data;
  return dgi_boundary_add(boundary, prototype);
}

dgrod_status dgrod_boundary_add_circle(dgrod_boundary *boundary, const char *tag, double x,
                                       double y, double radius) {
  ENTER();
  REQUIRE(boundary);
  if (!isfinite(x + y + radius) || radius <= 0)
    return FAIL(DGROD_ERROR_ARGUMENT,
                "a circle needs a finite centre and a positive radius, not (%g, %g) and %g", x, y,
                radius);
  return dgi_add_ellipse(boundary, (dgi_shape){.tag = tag}, (dgi_vec){{x, y, 0}}, radius, radius,
                         0);
}

dgrod_status dgrod_boundary_add_ellipse(dgrod_boundary *boundary, const char *tag, double x,
                                        double y, double a, double b, double angle) {
  ENTER();
  REQUIRE(boundary);
  if (!isfinite(x + y + a + b + angle) || a <= 0 || b <= 0)
    return FAIL(DGROD_ERROR_ARGUMENT,
                "an ellipse needs a finite centre, positive semi-axes and a finite angle, not "
                "(%g, %g), %g, %g and %g",
                x, y, a, b, angle);
  return dgi_add_ellipse(boundary, (dgi_shape){.tag = tag}, (dgi_vec){{x, y, 0}}, a, b, angle);
}
