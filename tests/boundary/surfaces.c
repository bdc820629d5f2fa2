/* Surfaces and high-order faces against their closed forms. */
#include "boundary/shapes/primitives.h"
#include "boundary/shapes/queries.h"
#include "boundary/shapes/sampled.h"
#include "element/element.h"
#include "support/check.h"

#include <complex.h>
#include <stdio.h>
#include <string.h>

/* Complex parameters give derivatives to rounding, by the complex-step method. */
typedef double complex number;

typedef struct {
  void (*map)(number u, number v, number x[3]);
  double u[2], v[2];
  dgi_shape_kind kind;
  int64_t most_samples, samples;
} surface;

/* Rotates and shifts a point, so that no surface is aligned with the axes. */
static dgi_vec rotated(double x, double y, double z, double shift) {
  return (dgi_vec){
      {(2 * x + 2 * y - z) / 3 + shift, (2 * y + 2 * z - x) / 3 - shift, (2 * z + 2 * x - y) / 3}};
}

static dgi_vec position(const surface *s, double u, double v) {
  number x[3];
  s->map(u, v, x);
  return rotated(creal(x[0]), creal(x[1]), creal(x[2]), 0.5);
}

static dgi_vec normal(const surface *s, double u, double v) {
  number a[3], b[3];
  s->map(u + 1e-30 * I, v, a);
  s->map(u, v + 1e-30 * I, b);
  return dgi_unit(dgi_cross(rotated(cimag(a[0]), cimag(a[1]), cimag(a[2]), 0),
                            rotated(cimag(b[0]), cimag(b[1]), cimag(b[2]), 0)));
}

static dgrod_status sample(void *context, int count, const double *p, dgi_vec *points) {
  surface *s = context;
  s->samples += count;
  for (int i = 0; i < count; i++, p += 2) {
    assert_between(p[0], s->u[0], s->u[1]);
    assert_between(p[1], s->v[0], s->v[1]);
    points[i] = position(s, p[0], p[1]);
  }
  return DGROD_OK;
}

static void plane(number u, number v, number x[3]) {
  x[0] = u + v / 2, x[1] = v, x[2] = 0.3;
}

static void sphere(number u, number v, number x[3]) {
  x[0] = ccos(u) * csin(v), x[1] = csin(u) * csin(v), x[2] = ccos(v);
}

static void spheroid(number u, number v, number x[3]) {
  sphere(u, v, x);
  x[2] *= 0.7;
}

static void cylinder(number u, number v, number x[3]) {
  x[0] = ccos(u), x[1] = csin(u), x[2] = v;
}

static void cone(number u, number v, number x[3]) {
  x[0] = u * ccos(v), x[1] = u * csin(v), x[2] = 2 * u;
}

static void torus(number u, number v, number x[3]) {
  x[0] = (1 + 0.3 * ccos(v)) * ccos(u), x[1] = (1 + 0.3 * ccos(v)) * csin(u), x[2] = 0.3 * csin(v);
}

static void oval_ring(number u, number v, number x[3]) {
  torus(u, v, x);
  x[2] *= 1.01;
}

static number ramp_cubed(number t) {
  return creal(t) > 0 ? t * t * t : 0;
}

/* A cubic spline, with a ridge between the lines that are sampled first. */
static void spline(number u, number v, number x[3]) {
  number ridge = 0;
  const double weights[] = {1, -4, 6, -4, 1};
  for (int i = 0; i < 5 && creal(v) < 0.87; i++)
    ridge += weights[i] * ramp_cubed(v - 0.55 - 0.08 * i);
  x[0] = u, x[1] = v;
  x[2] = ramp_cubed(u - 0.3) * v - ramp_cubed(v - 0.2) + 10 * ridge * ramp_cubed(u - 0.61);
}

static dgi_shape_point closest(const dgi_shape *shape, dgi_vec x, const dgi_shape_point *near) {
  dgi_shape_point found;
  assert_ok(dgi_shape_closest(shape, x, 0.2, near, &found));
  assert_true(found.found);
  return found;
}

static void check_point(const dgi_shape *shape, dgi_vec truth, dgi_vec n, dgi_vec other,
                        double height, double accuracy) {
  const dgi_shape_point near = closest(shape, other, NULL);
  for (int local = 0; local < 2; local++) {
    const dgi_shape_point found =
        closest(shape, dgi_add_scaled(truth, height, n), local ? &near : NULL);
    assert_below(dgi_distance(found.x, truth), accuracy * (1 + 200 * fabs(height)));
    assert_below(dgi_norm(dgi_cross(found.normal, n)), 200 * accuracy);
  }
  assert_true(dgi_box_contains(&shape->box, truth, 0));
}

static double between(const double range[2], double fraction) {
  return range[0] + (range[1] - range[0]) * fraction;
}

static void check_surface(const dgi_shape *shape, const surface *s) {
  uint64_t seed = 3;
  dgi_box box = dgi_box_around(0, NULL);
  for (int i = 0; i < 600; i++) {
    /* Sides, seams and their neighbourhoods come often. */
    double f[2], g[2];
    for (int k = 0; k < 2; k++) {
      f[k] = dgi_clamp(1.2 * random_unit(&seed) - 0.1, 0, 1);
      g[k] = dgi_clamp(f[k] + 0.1 * random_unit(&seed) - 0.05, 0, 1);
    }
    if (s->map == cone) f[0] = fmax(f[0], 0.05);
    if (s->map == sphere || s->map == spheroid) f[1] = dgi_clamp(f[1], 0.02, 0.98);
    const double u = between(s->u, f[0]), v = between(s->v, f[1]);
    const dgi_vec x = position(s, u, v);
    check_point(shape, x, normal(s, u, v), position(s, between(s->u, g[0]), between(s->v, g[1])),
                0.01 * (i % 3 - 1), 1e-14);
    box = dgi_box_union(box, (dgi_box){x, x});
  }
  box = dgi_box_widen(box, 0.08 * dgi_distance(box.low, box.high));
  if (isfinite(shape->box.low.x[0]))
    assert_true(dgi_box_contains(&box, shape->box.low, 0) &&
                dgi_box_contains(&box, shape->box.high, 0));
}

static dgrod_boundary *sampled(surface *s) {
  dgrod_boundary *boundary = NULL;
  assert_ok(dgrod_boundary_create(&boundary));
  assert_ok(dgi_boundary_add_model_surface(boundary, s->u, s->v, sample, s));
  return boundary;
}

TEST(surfaces_of_a_model_are_recognised_or_sampled) {
  const double turn = 2 * DGI_PI;
  surface surfaces[] = {
      {plane, {-1, 2}, {0, 1}, DGI_SHAPE_SURFACE, .most_samples = 600},
      {sphere, {0, turn}, {0, DGI_PI}, DGI_SHAPE_SPHERE, .most_samples = 300},
      {sphere, {0, 1.5}, {0, 1.5}, DGI_SHAPE_SPHERE, .most_samples = 300},
      {cylinder, {0, turn}, {0, 3}, DGI_SHAPE_CYLINDER, .most_samples = 300},
      {cylinder, {1, 2}, {0, 3}, DGI_SHAPE_CYLINDER, .most_samples = 300},
      {spheroid, {0, turn}, {0, DGI_PI}, DGI_SHAPE_SURFACE, .most_samples = 4000},
      {cone, {0, 1}, {0, turn}, DGI_SHAPE_SURFACE, .most_samples = 2000},
      {torus, {0, turn}, {0, turn}, DGI_SHAPE_TORUS, .most_samples = 300},
      {torus, {1, 2}, {0, 1.5}, DGI_SHAPE_TORUS, .most_samples = 300},
      {oval_ring, {0, turn}, {0, turn}, DGI_SHAPE_SURFACE, .most_samples = 4000},
      {oval_ring, {0, turn}, {0, 1.5}, DGI_SHAPE_SURFACE, .most_samples = 4000},
      {spline, {0, 1}, {0, 1}, DGI_SHAPE_SURFACE, .most_samples = 15000},
  };
  for (surface *s = surfaces; s < surfaces + COUNT(surfaces); s++) {
    dgrod_boundary *boundary = sampled(s);
    assert_int_equal(boundary->shapes->kind, s->kind);
    assert_int_equal(boundary->shapes->is_flat, s->map == plane);
    assert_below((double)s->samples, (double)s->most_samples);
    check_surface(boundary->shapes, s);
    dgrod_boundary_destroy(&boundary);
  }
}

TEST(searches_pass_through_a_pole) {
  surface s = {spheroid, {0, 2 * DGI_PI}, .v = {0, DGI_PI}};
  dgrod_boundary *boundary = sampled(&s);
  const double offsets[] = {0, 1e-12, 1e-9, 1e-6, 1e-3, 0.1};
  for (int i = 0; i < 7 * COUNT(offsets); i++)
    for (int j = 0; j < COUNT(offsets); j++) {
      const double u = 0.9 * i, v = offsets[i % COUNT(offsets)];
      const dgi_vec truth = position(&s, u, v), n = normal(&s, u, fmax(v, 1e-20));
      const dgi_shape_point near =
          closest(boundary->shapes, position(&s, u + DGI_PI * (i % 7) / 3, offsets[j]), NULL);
      const dgi_shape_point found =
          closest(boundary->shapes, dgi_add_scaled(truth, 0.01, n), &near);
      /* Just beside the pole, the derivative along a parallel is lost in rounding. */
      const double tolerance = v == 0 || v >= 1e-3 ? 1e-11 : 1e-7;
      assert_below(dgi_distance(closest(boundary->shapes, truth, &near).x, truth), 1e-14);
      assert_below(dgi_distance(found.x, truth), 0.02 * tolerance);
      assert_below(dgi_norm(dgi_cross(found.normal, n)), tolerance);
    }
  dgrod_boundary_destroy(&boundary);
}

TEST(a_surface_is_extended_a_little_beyond_its_rim) {
  surface s = {oval_ring, {0, 1}, .v = {0, 1.5}};
  dgrod_boundary *boundary = sampled(&s);
  const dgi_vec just_beyond = position(&s, 1.02, -0.03), far_beyond = position(&s, 1.5, 0.5);
  assert_below(dgi_distance(closest(boundary->shapes, just_beyond, NULL).x, just_beyond), 1e-12);
  assert_between(dgi_distance(closest(boundary->shapes, far_beyond, NULL).x, far_beyond), 0.4, 0.7);
  dgrod_boundary_destroy(&boundary);
  s = (surface){cone, {0, 1e-20}, .v = {0, 1}};
  boundary = sampled(&s);
  assert_int_equal(boundary->count, 0);
  dgrod_boundary_destroy(&boundary);
}

static int torus_level(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) {
    const dgi_vec x = {{at->x[i] - 0.5, at->y[i] + 0.5, at->z[i]}};
    const double z = dgi_dot(x, rotated(0, 0, 1, 0));
    values[i] = pow(sqrt(dgi_dot(x, x) - z * z) - 1, 2) + z * z - 0.09;
  }
  return 0;
}

TEST(shapes_given_by_hand_have_their_closed_forms) {
  dgrod_boundary *b = NULL;
  assert_ok(dgrod_boundary_create(&b));
  assert_ok(dgrod_boundary_add_sphere(b, "a", 0.5, -0.5, 0, 1));
  assert_ok(dgrod_boundary_add_cylinder(b, "b", rotated(0, 0, 7, 0.5).x, rotated(0, 0, 3, 0).x, 1));
  assert_ok(dgrod_boundary_add_level_set(b, "c", torus_level, NULL, NULL));
  b->shapes[2].dim = 3;
  check_surface(b->shapes, &(surface){sphere, {0, 6}, .v = {0, 3}});
  check_surface(b->shapes + 1, &(surface){cylinder, {0, 6}, .v = {0, 3}});
  check_surface(b->shapes + 2, &(surface){torus, {0, 3}, .v = {0, 3}});
  dgrod_boundary_destroy(&b);
}

static void saddle(number u, number v, number x[3]) {
  x[0] = u + 0.1 * u * v, x[1] = v - 0.1 * u * u, x[2] = 0.3 * (u * u - v * v) + 0.1 * u * v;
}

/* Flat, with one curved edge. */
static void sector(number u, number v, number x[3]) {
  x[0] = u + 0.2 * u * v, x[1] = v + 0.2 * u * v, x[2] = 1;
}

static dgrod_boundary *mesh_face(const surface *s, int order) {
  dgi_vec nodes[66];
  dgrod_boundary *boundary = NULL;
  for (int j = 0; j <= order; j++)
    for (int i = 0; i + j <= order; i++) {
      const dgi_lattice_point point = {{(int8_t)(order - i - j), (int8_t)i, (int8_t)j}};
      nodes[dgi_node_index(2, order, point)] = position(s, (double)i / order, (double)j / order);
    }
  assert_ok(dgrod_boundary_create(&boundary));
  assert_ok(dgi_boundary_add_mesh_face(boundary, 3, order, nodes));
  assert_int_equal(boundary->count, 4);
  return boundary;
}

TEST(high_order_faces_reproduce_polynomials) {
  const surface curved = {.map = saddle}, flat = {.map = sector};
  uint64_t seed = 5;
  for (int order = 2; order <= 10; order++) {
    dgrod_boundary *b = mesh_face(&curved, order);
    for (int i = 0; i < 50; i++) {
      const double u = 1.04 * random_unit(&seed) - 0.02, v = (1 - u) * random_unit(&seed);
      const dgi_vec on_edge = position(&curved, fabs(u), 1 - fabs(u));
      check_point(b->shapes, position(&curved, u, v), normal(&curved, u, v),
                  position(&curved, v, u), 0.02, 1e-15 * pow(2, order));
      if (u < 1)
        assert_below(dgi_distance(closest(b->shapes + 2, on_edge, NULL).x, on_edge), 3e-14);
    }
    const dgi_vec beyond = position(&curved, 0.8, 0.8), rim = closest(b->shapes, beyond, NULL).x;
    assert_below(dgi_distance(rim, closest(b->shapes + 2, rim, NULL).x), 0.04);
    assert_false(b->shapes->is_flat);
    dgrod_boundary_destroy(&b);
    b = mesh_face(&flat, order);
    for (int i = 0; i < 4; i++) {
      assert_int_equal(b->shapes[i].is_flat, i != 2);
      assert_int_equal(b->shapes[i].is_edge, i > 0);
    }
    dgrod_boundary_destroy(&b);
  }
}

/* Every kind of shape needs a line here. */
TEST(each_kind_describes_itself) {
  surface flat = {plane, {-1, 1}, .v = {-1, 1}}, ring = {torus, {0, 3}, .v = {0, 3}};
  dgrod_boundary *b = mesh_face(&(surface){.map = saddle}, 2);
  assert_ok(dgrod_boundary_add_straight(b, NULL));
  assert_ok(dgrod_boundary_add_ellipse(b, NULL, 1, 2, 4, 3, 0));
  assert_ok(dgrod_boundary_add_level_set(b, NULL, torus_level, NULL, NULL));
  assert_ok(dgrod_boundary_add_sphere(b, NULL, 1, 2, 3, 4));
  assert_ok(dgrod_boundary_add_cylinder(b, NULL, (double[]){1, 2, 3}, (double[]){0, 0, 1}, 4));
  assert_ok(dgi_boundary_add_model_surface(b, flat.u, flat.v, sample, &flat));
  assert_ok(dgi_boundary_add_model_surface(b, ring.u, ring.v, sample, &ring));
  const char *const beginnings[DGI_SHAPE_KIND_COUNT] = {
      [DGI_SHAPE_STRAIGHT] = "a straight boundary",
      [DGI_SHAPE_ELLIPSE] = "the ellipse about (1, 2) with semi-axes 4 and 3",
      [DGI_SHAPE_LEVEL_SET] = "the level set",
      [DGI_SHAPE_SPHERE] = "the sphere about (1, 2, 3) of radius 4",
      [DGI_SHAPE_CYLINDER] = "the cylinder of radius 4 with its axis through (1, 2, 3)",
      [DGI_SHAPE_TORUS] = "the torus about (",
      [DGI_SHAPE_CURVE] = "the curve from (",
      [DGI_SHAPE_SURFACE] = "the plane through (",
      [DGI_SHAPE_TRIANGLE] = "the triangle of order 2 at (0.5, -0.5, 0)"};
  unsigned seen = 0;
  for (const dgi_shape *shape = b->shapes; shape < b->shapes + b->count; shape++) {
    const dgi_text description = dgi_shape_describe(shape);
    assert_memory_equal(description.text, beginnings[shape->kind], strlen(beginnings[shape->kind]));
    seen |= 1U << shape->kind;
  }
  assert_int_equal(seen, (1U << DGI_SHAPE_KIND_COUNT) - 1);
  dgrod_boundary_destroy(&b);
}

/* Its knot runs along the diagonal, which no grid of patches can follow. */
static void diagonal_spline(number u, number v, number x[3]) {
  x[0] = u, x[1] = v, x[2] = 1e-3 * ramp_cubed(u - v);
}

static void keep_warning(dgrod_log_level level, const char *message, void *text) {
  if (level == DGROD_LOG_WARNING) (void)snprintf(text, DGI_MESSAGE_SIZE, "%s", message);
}

TEST(a_surface_that_is_not_smooth_gets_a_warning) {
  surface s = {diagonal_spline, {0, 1}, .v = {0, 1}};
  char warning[DGI_MESSAGE_SIZE] = "";
  dgrod_set_log_callback(keep_warning, warning);
  dgrod_boundary *boundary = sampled(&s);
  dgrod_set_log_callback(NULL, NULL);
  assert_non_null(strstr(warning, "is not smooth"));
  assert_int_equal(boundary->count, 1);
  dgrod_boundary_destroy(&boundary);
}

static void undefined_surface(number u, number v, number x[3]) {
  x[0] = u, x[1] = v, x[2] = NAN;
}

TEST(bad_samples_and_nodes_are_refused) {
  surface s = {undefined_surface, {0, 1}, .v = {0, 1}};
  const dgi_vec nodes[12] = {{{0, 0, 0}}, {{NAN, 1, 0}}, {{2, 0, 0}}};
  dgrod_boundary *b = NULL;
  assert_ok(dgrod_boundary_create(&b));
  assert_fails(dgi_boundary_add_model_surface(b, s.u, s.v, sample, &s), DGROD_ERROR_GEOMETRY,
               "repair the model");
  assert_fails(dgi_boundary_add_mesh_face(b, 2, 2, nodes), DGROD_ERROR_MESH, "has the node");
  assert_fails(dgi_boundary_add_mesh_face(b, 2, 11, nodes), DGROD_ERROR_UNSUPPORTED, "order 11");
  assert_int_equal(b->count, 0);
  dgrod_boundary_destroy(&b);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(surfaces_of_a_model_are_recognised_or_sampled),
      cmocka_unit_test(searches_pass_through_a_pole),
      cmocka_unit_test(a_surface_is_extended_a_little_beyond_its_rim),
      cmocka_unit_test(shapes_given_by_hand_have_their_closed_forms),
      cmocka_unit_test(high_order_faces_reproduce_polynomials),
      cmocka_unit_test(each_kind_describes_itself),
      cmocka_unit_test(a_surface_that_is_not_smooth_gets_a_warning),
      cmocka_unit_test(bad_samples_and_nodes_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
