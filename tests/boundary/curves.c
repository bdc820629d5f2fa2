/* Plane shapes against their closed forms. */
#include "boundary/shapes/curve.h"
#include "boundary/shapes/queries.h"
#include "support/check.h"

/* A parametric curve, which the callback scales, shifts and adds noise to. `samples` counts the
 * points that were asked for. */
typedef struct {
  dgi_vec (*position)(double t);
  double first, last;
  double scale, shift, noise;
  int64_t samples;
  uint64_t seed;
} test_curve;

static dgi_vec point(double x, double y) {
  return (dgi_vec){{x, y, 0}};
}

static dgi_vec place(const test_curve *c, double t) {
  return dgi_add_scaled(point(c->shift, -c->shift), c->scale, c->position(t));
}

static int position_callback(int64_t count, const double *t, double *values, void *user) {
  test_curve *c = user;
  c->samples += count;
  for (int64_t i = 0; i < count; i++) {
    assert_between(t[i], fmin(c->first, c->last), fmax(c->first, c->last));
    const dgi_vec x = place(c, t[i]);
    for (int k = 0; k < 2; k++)
      values[k * count + i] = x.x[k] + c->noise * (2 * random_unit(&c->seed) - 1);
  }
  return 0;
}

static dgrod_boundary *sampled(test_curve *c, dgrod_curve_function derivative) {
  dgrod_boundary *boundary = NULL;
  assert_ok(dgrod_boundary_create(&boundary));
  assert_ok(dgrod_boundary_add_parametric(boundary, "a", c->first, c->last, position_callback,
                                          derivative, c));
  return boundary;
}

static dgi_shape_point closest(const dgi_shape *shape, dgi_vec x, double scale,
                               const dgi_shape_point *near) {
  dgi_shape_point found;
  assert_ok(dgi_shape_closest(shape, x, scale, near, &found));
  assert_true(found.found);
  return found;
}

/* Intersects the arc between the parameters a and b with the normal to its chord that passes
 * through the point at t. */
static dgi_shape_point intersect_between(const dgi_shape *shape, const test_curve *c, double a,
                                         double b, double t) {
  const double scale = dgi_distance(place(c, a), place(c, b));
  const dgi_shape_point ends[2] = {closest(shape, place(c, a), scale, NULL),
                                   closest(shape, place(c, b), scale, NULL)};
  const dgi_vec chord = dgi_sub(ends[1].x, ends[0].x), target = place(c, t);
  const dgi_vec through =
      dgi_add_scaled(ends[0].x, dgi_segment_fraction(ends[0].x, ends[1].x, target), chord);
  dgi_shape_point intersection;
  assert_ok(dgi_shape_intersect(shape, ends, through, dgi_rotate_left(chord), &intersection));
  assert_true(intersection.found);
  return intersection;
}

static dgi_vec rose(double t) {
  return dgi_scale(0.9 + 0.1 * cos(8 * t), point(cos(t), sin(t)));
}

static dgi_vec rose_derivative(double t) {
  return dgi_add_scaled(dgi_rotate_left(rose(t)), -0.8 * sin(8 * t), point(cos(t), sin(t)));
}

static int rose_derivative_callback(int64_t count, const double *t, double *values, void *user) {
  for (int64_t i = 0; i < count; i++)
    for (int k = 0; k < 2; k++)
      values[k * count + i] = ((test_curve *)user)->scale * rose_derivative(t[i]).x[k];
  return 0;
}

static dgi_vec oval(double t) {
  return dgi_add_scaled(dgi_scale(2 * cos(t), point(cos(0.4), sin(0.4))), 0.5 * sin(t),
                        point(-sin(0.4), cos(0.4)));
}

static dgi_vec oval_derivative(double t) {
  return oval(t + DGI_PI / 2);
}

/* Checks closest points from both sides of a closed curve, by global and local searches, and
 * intersections. */
static void check_searches(const dgi_shape *shape, const test_curve *c,
                           dgi_vec (*derivative)(double), double accuracy, double normal_accuracy) {
  uint64_t seed = 1;
  for (int i = 0; i < 400; i++) {
    const double t = i < 8 ? 0.01 * (i - 4) : 2 * DGI_PI * random_unit(&seed);
    const dgi_vec truth = place(c, t), tangent = dgi_unit(derivative(t));
    const dgi_vec x =
        dgi_add_scaled(truth, 0.02 * c->scale * (i % 3 - 1), dgi_rotate_left(tangent));
    const double scale = 0.15 * c->scale, offset = i % 2 ? 0.08 : -0.08;
    const dgi_shape_point near = closest(shape, place(c, t + offset), scale, NULL);
    const dgi_shape_point found[] = {closest(shape, x, scale, NULL),
                                     closest(shape, x, scale, &near),
                                     intersect_between(shape, c, t + offset, t - offset / 2, t)};
    for (int j = 0; j < COUNT(found); j++) {
      assert_below(dgi_distance(found[j].x, truth), accuracy);
      assert_below(fabs(dgi_dot(found[j].normal, tangent)), normal_accuracy);
      assert_near(dgi_norm(found[j].normal), 1, 1e-15);
      assert_true(dgi_box_contains(&shape->box, truth, 0));
    }
  }
}

TEST(the_rose_is_sampled_to_rounding_at_any_scale) {
  const double scales[] = {1, 1e-6, 1e6, 1}, shifts[] = {0, 0, 0, 1e4};
  for (int i = 0; i < 2 * COUNT(scales); i++) {
    test_curve c = {rose, 0, 2 * DGI_PI, scales[i / 2], .shift = shifts[i / 2]};
    dgrod_boundary *boundary = sampled(&c, i % 2 ? rose_derivative_callback : NULL);
    const double rounding = 1 + c.shift;
    assert_below((double)c.samples, 800);
    assert_false(boundary->shapes->is_flat);
    check_searches(boundary->shapes, &c, rose_derivative, 3e-14 * c.scale * rounding,
                   (i % 2 ? 1e-13 : 2e-12) * rounding);
    dgrod_boundary_destroy(&boundary);
  }
}

static dgi_vec circle(double t) {
  return point(cos(t), sin(t));
}

static dgi_vec nearly_a_circle(double t) {
  return point(cos(t), (1 + 1e-10) * sin(t));
}

/* Whole circles and arcs of at most half a turn have a closed form. It must agree with the search
 * on long chords, on either sense of t and in its normal's side, and take no ellipse for a circle.
 */
TEST(sampled_circles_are_intersected_on_the_shorter_arc) {
  const double ranges[][2] = {{0, 2 * DGI_PI}, {2 * DGI_PI, 0}, {0, 3.1}, {3.1, 0}, {0, 5}};
  for (int i = 0; i < 4 * COUNT(ranges); i++) {
    test_curve c = {i % 2 ? nearly_a_circle : circle, ranges[i / 4][0], ranges[i / 4][1], 0.3,
                    .shift = i / 2 % 2 ? 50 : 0};
    dgrod_boundary *boundary = sampled(&c, NULL);
    if (c.position == circle && c.shift == 0 && i / 4 < 4)
      assert_near(fabs(((const dgi_curve *)boundary->shapes->data)->radius), c.scale, 1e-14);
    for (int k = 1; k <= 30; k++) {
      const double a = 0.05, b = a + 0.1 * k, t = a + 0.03 * k;
      const dgi_shape_point truth = closest(boundary->shapes, place(&c, t), 0.1, NULL);
      const dgi_shape_point found =
          intersect_between(boundary->shapes, &c, k % 2 ? a : b, k % 2 ? b : a, t);
      assert_below(dgi_distance(found.x, place(&c, t)), 1e-14 * (1 + c.shift));
      assert_below(dgi_distance(found.normal, truth.normal), 1e-12 * (1 + c.shift));
    }
    dgrod_boundary_destroy(&boundary);
  }
}

TEST(noise_in_the_samples_does_not_cause_endless_bisection) {
  test_curve c = {rose, 2 * DGI_PI, 0, 1, .noise = 1e-13};
  dgrod_boundary *boundary = sampled(&c, NULL);
  assert_below((double)c.samples, 1500);
  check_searches(boundary->shapes, &c, rose_derivative, 5e-12, 2e-10);
  dgrod_boundary_destroy(&boundary);
}

TEST(an_ellipse_has_its_closed_form) {
  const test_curve c = {oval, .scale = 3, .shift = 1};
  dgrod_boundary *boundary = NULL;
  assert_ok(dgrod_boundary_create(&boundary));
  assert_ok(dgrod_boundary_add_ellipse(boundary, NULL, 1, -1, 6, 1.5, 0.4));
  assert_ok(dgrod_boundary_add_ellipse(boundary, NULL, 0, 0, 2, 1, 0));
  check_searches(boundary->shapes, &c, oval_derivative, 2e-14, 5e-14);
  /* From the long axis, its end is not the closest point. */
  assert_near(closest(boundary->shapes + 1, point(0.75, 0), 1, NULL).x.x[0], 1, 1e-15);
  assert_near(dgi_norm(closest(boundary->shapes + 1, point(0, 0), 1, NULL).x), 1, 1e-15);
  assert_below(dgi_distance(intersect_between(boundary->shapes, &c, 0.1, 3, 2).x, place(&c, 2)),
               1e-14);
  dgrod_boundary_destroy(&boundary);
}

/* Steep, and undefined at a distance. */
static int rose_level(const dgrod_points *at, double *values, void *user) {
  const test_curve *c = user;
  assert_int_equal(at->dimension, 2);
  for (int64_t i = 0; i < at->count; i++) {
    const double x = (at->x[i] - c->shift) / c->scale, y = (at->y[i] + c->shift) / c->scale;
    const double excess = hypot(x, y) - 0.9 - 0.1 * cos(8 * atan2(y, x));
    values[i] = fabs(excess) < 0.06 ? -1e30 * expm1(5 * excess) : NAN;
  }
  return 0;
}

static int oval_level(const dgrod_points *at, double *values, void *user) {
  (void)user;
  const dgi_vec a = oval(0), b = oval(DGI_PI / 2);
  for (int64_t i = 0; i < at->count; i++) {
    const dgi_vec x = point(at->x[i], at->y[i]);
    values[i] = pow(dgi_dot(a, x) / 4, 2) + pow(4 * dgi_dot(b, x), 2) - 1;
  }
  return 0;
}

static int oval_gradient(const dgrod_points *at, double *values, void *user) {
  (void)user;
  const dgi_vec a = oval(0), b = oval(DGI_PI / 2);
  for (int64_t i = 0; i < at->count; i++) {
    const dgi_vec x = point(at->x[i], at->y[i]);
    for (int k = 0; k < 2; k++)
      values[k * at->count + i] = dgi_dot(a, x) / 8 * a.x[k] + 32 * dgi_dot(b, x) * b.x[k];
  }
  return 0;
}

static int failing_level(const dgrod_points *at, double *values, void *user) {
  (void)at, (void)user;
  values[0] = 0;
  return 7;
}

static dgi_shape plane_level_set(dgrod_function level, dgrod_function gradient, void *user) {
  dgrod_boundary *boundary = NULL;
  assert_ok(dgrod_boundary_create(&boundary));
  assert_ok(dgrod_boundary_add_level_set(boundary, NULL, level, gradient, user));
  dgi_shape shape = boundary->shapes[0];
  shape.dim = 2;
  dgrod_boundary_destroy(&boundary);
  return shape;
}

TEST(level_sets_need_no_gradient_and_no_scaling) {
  const double scales[] = {1, 1e-6, 1e6, 1}, shifts[] = {0, 0, 0, 1e4};
  for (int i = 0; i < COUNT(scales); i++) {
    test_curve c = {rose, .scale = scales[i], .shift = shifts[i]};
    const dgi_shape shape = plane_level_set(rose_level, NULL, &c);
    check_searches(&shape, &c, rose_derivative, 3e-14 * c.scale * (1 + c.shift),
                   2e-12 * (1 + c.shift));
  }
  const dgi_shape shape = plane_level_set(oval_level, oval_gradient, NULL);
  check_searches(&shape, &(test_curve){oval, .scale = 1}, oval_derivative, 1e-14, 2e-13);
}

TEST(a_level_set_reports_what_goes_wrong) {
  test_curve c = {rose, .scale = 1};
  dgi_shape_point found;
  dgi_shape shape = plane_level_set(rose_level, NULL, &c);
  assert_ok(dgi_shape_closest(&shape, point(3, 0), 0.1, NULL, &found));
  assert_true(!found.found && found.undefined);
  /* Points that should be on the boundary must have values about them. */
  const dgi_shape_point ends[2] = {{point(3, -0.1), point(1, 0), .found = true},
                                   {point(3, 0.1), point(1, 0), .found = true}};
  assert_fails(dgi_shape_closest(&shape, point(3, 0), 0.1, ends, &found), DGROD_ERROR_CALLBACK,
               "NaN or infinite at or next to (3, -0.1)");
  assert_fails(dgi_shape_intersect(&shape, ends, point(3, 0), point(1, 0), &found),
               DGROD_ERROR_CALLBACK, "NaN or infinite at or next to (3, 0)");
  shape = plane_level_set(rose_level, oval_gradient, &c);
  assert_fails(dgi_shape_closest(&shape, rose(1), 0.1, NULL, &found), DGROD_ERROR_CALLBACK,
               "does not agree");
  shape = plane_level_set(failing_level, NULL, NULL);
  assert_fails(dgi_shape_closest(&shape, rose(1), 0.1, NULL, &found), DGROD_ERROR_CALLBACK,
               "returned 7");
}

/* Splines with six knots, at which the derivative of this order jumps. */
static dgi_vec spline(double t, int order) {
  double y = 0.2 * t * t;
  for (int i = 1; i <= 6; i++) y += (i % 2 ? 0.7 : -0.8) * pow(fmax(t - i / 7.0, 0), order);
  return point(t, y);
}

static dgi_vec kinked(double t) {
  return spline(t, 1);
}

static dgi_vec quadratic_spline(double t) {
  return spline(t, 2);
}

static dgi_vec cubic_spline(double t) {
  return spline(t, 3);
}

static dgi_vec quintic_spline(double t) {
  return spline(t, 5);
}

static dgi_vec stationary_point(double t) {
  return oval(t * t * t);
}

static dgi_vec steep(double t) {
  return point(t, sqrt((1 - t) * (1 + t)));
}

TEST(knots_corners_and_singular_parameters_are_resolved) {
  dgi_vec (*const curves[])(double) = {kinked,         quadratic_spline, cubic_spline,
                                       quintic_spline, stationary_point, steep};
  for (int i = 0; i < COUNT(curves); i++) {
    test_curve c = {curves[i], i < 4 ? 0 : -1, .last = 1, .scale = 1};
    dgrod_boundary *boundary = sampled(&c, NULL);
    assert_below((double)c.samples, curves[i] == steep ? 100000 : 6000);
    for (int j = 0; j <= 1400; j++) {
      const dgi_vec x = c.position(c.first + (c.last - c.first) * j / 1400);
      assert_below(dgi_distance(closest(boundary->shapes, x, 1, NULL).x, x), 3e-14);
    }
    const dgi_vec intersection = intersect_between(boundary->shapes, &c, 0.9, c.first, 0.3).x;
    assert_below(dgi_distance(intersection, c.position(0.3)), 3e-14);
    dgrod_boundary_destroy(&boundary);
  }
}

/* Closed, with a right angle at its seam. */
static dgi_vec drop(double t) {
  return point(sin(t), sin(t) * cos(t));
}

TEST(an_end_at_a_corner_has_the_normal_of_its_own_side) {
  test_curve c = {drop, 0, DGI_PI, .scale = 1};
  dgrod_boundary *boundary = sampled(&c, NULL);
  for (int side = -1; side <= 1; side += 2) {
    const double start = side > 0 ? 0 : DGI_PI, t = start + side * 0.3;
    const dgi_shape_point corner = intersect_between(boundary->shapes, &c, t, start, start);
    assert_below(dgi_norm(corner.x), 1e-15);
    assert_near(dgi_dot(corner.normal, point(1, side)), 0, 1e-12);
    const dgi_vec intersection =
        intersect_between(boundary->shapes, &c, start, t, start + side * 0.1).x;
    assert_below(dgi_distance(intersection, drop(start + side * 0.1)), 1e-15);
  }
  dgrod_boundary_destroy(&boundary);
}

TEST(an_open_curve_reaches_rounded_ends_and_no_farther) {
  test_curve c = {oval, 0, 1, .scale = 1};
  dgrod_boundary *boundary = sampled(&c, NULL);
  const dgi_shape *shape = boundary->shapes;
  assert_below(dgi_distance(closest(shape, oval(1 + 3e-6), 1, NULL).x, oval(1 + 3e-6)), 1e-14);
  assert_below(dgi_distance(closest(shape, oval(1.2), 1, NULL).x, oval(1)), 1e-4);
  assert_below(dgi_distance(dgi_shape_at(shape, 0.3), oval(0.3)), 2e-15);
  dgrod_boundary_destroy(&boundary);
}

static dgi_vec broken(double t) {
  return point(t, t > 0.3);
}

static dgi_vec undefined(double t) {
  return point(t, log(t - 0.5));
}

static dgi_vec constant(double t) {
  return point(1, 0 * t);
}

TEST(bad_shapes_are_refused_and_leave_no_trace) {
  dgrod_boundary *b = NULL;
  const double zero[3] = {0, 0, 0};
  assert_fails(dgrod_boundary_create(NULL), DGROD_ERROR_ARGUMENT, "NULL");
  assert_ok(dgrod_boundary_create(&b));
  assert_fails(dgrod_boundary_add_straight(NULL, "a"), DGROD_ERROR_ARGUMENT, "NULL");
  assert_fails(dgrod_boundary_add_circle(b, "a", 0, 0, 0), DGROD_ERROR_ARGUMENT, "radius");
  assert_fails(dgrod_boundary_add_ellipse(b, "a", 0, 0, 1, 1, NAN), DGROD_ERROR_ARGUMENT, "angle");
  assert_fails(dgrod_boundary_add_sphere(b, "a", 0, NAN, 0, 1), DGROD_ERROR_ARGUMENT, "centre");
  assert_fails(dgrod_boundary_add_cylinder(b, "a", zero, zero, 1), DGROD_ERROR_ARGUMENT, "zero");
  assert_fails(dgrod_boundary_add_cylinder(b, "a", zero, (double[]){0, 0, 1}, -1),
               DGROD_ERROR_ARGUMENT, "radius");
  assert_fails(dgrod_boundary_add_level_set(b, "a", NULL, NULL, NULL), DGROD_ERROR_ARGUMENT,
               "level");
  test_curve c = {broken, 0, 1, .scale = 1};
  assert_fails(dgrod_boundary_add_parametric(b, "a", 1, 1, position_callback, NULL, &c),
               DGROD_ERROR_ARGUMENT, "range");
  assert_fails(dgrod_boundary_add_parametric(b, "a", 0, 1, position_callback, NULL, &c),
               DGROD_ERROR_GEOMETRY, "jumps");
  c.position = undefined;
  assert_fails(dgrod_boundary_add_parametric(b, "a", 0, 1, position_callback, NULL, &c),
               DGROD_ERROR_CALLBACK, "NaN at t = 0");
  c.position = constant;
  assert_fails(dgrod_boundary_add_parametric(b, "a", 0, 1, position_callback, NULL, &c),
               DGROD_ERROR_GEOMETRY, "stays at");
  c.position = oval;
  assert_fails(
      dgrod_boundary_add_parametric(b, "a", 0, 1, position_callback, rose_derivative_callback, &c),
      DGROD_ERROR_CALLBACK, "does not agree");
  assert_int_equal(b->count, 0);
  dgrod_boundary_destroy(&b);
  assert_null(b);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_rose_is_sampled_to_rounding_at_any_scale),
      cmocka_unit_test(sampled_circles_are_intersected_on_the_shorter_arc),
      cmocka_unit_test(noise_in_the_samples_does_not_cause_endless_bisection),
      cmocka_unit_test(an_ellipse_has_its_closed_form),
      cmocka_unit_test(level_sets_need_no_gradient_and_no_scaling),
      cmocka_unit_test(a_level_set_reports_what_goes_wrong),
      cmocka_unit_test(knots_corners_and_singular_parameters_are_resolved),
      cmocka_unit_test(an_end_at_a_corner_has_the_normal_of_its_own_side),
      cmocka_unit_test(an_open_curve_reaches_rounded_ends_and_no_farther),
      cmocka_unit_test(bad_shapes_are_refused_and_leave_no_trace),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
