/* Rules on true faces and cells, against closed forms. */
#include "geometry/domains.h"

static void check_measures(dgi_geometry *geometry, int degree, double volume, double area,
                           double tolerance) {
  assert_near(domain_integral(geometry, degree, NULL), volume, tolerance);
  assert_near(boundary_integral(geometry, degree, NULL, true), geometry->mesh->dim * volume,
              10 * tolerance);
  if (area > 0) assert_near(boundary_integral(geometry, degree, NULL, false), area, 10 * tolerance);
  dgi_geometry_destroy(&geometry);
}

static double x_to_the_24th(dgi_vec x) {
  return pow(x.x[0], 24);
}

TEST(disks_have_their_moments) {
  double on_circle = 2 * DGI_PI;
  for (int k = 2; k <= 24; k += 2) on_circle *= (k - 1.0) / k;
  dgrod_mesh *meshes[4] = {pie_mesh(3, 2 * DGI_PI), pie_mesh(4, 2 * DGI_PI), disk_mesh(5),
                           warped(square_mesh(4), square_to_disk)};
  for (int i = 0; i < 4; i++) {
    dgi_geometry *geometry = geometry_of(meshes[i], unit_shape(2));
    assert_near(boundary_integral(geometry, 24, x_to_the_24th, false), on_circle, 1e-14);
    assert_near(domain_integral(geometry, 24, x_to_the_24th), on_circle / 26, 1e-15);
    check_measures(geometry, 0, DGI_PI, 2 * DGI_PI, 2e-14);
  }
}

static int rose_level(const dgrod_points *at, double *values, void *user) {
  for (int64_t i = 0; i < at->count; i++)
    values[i] =
        hypot(at->x[i], at->y[i]) - *(double *)user * rose_radius(atan2(at->y[i], at->x[i]));
  return 0;
}

TEST(holes_and_roses_have_their_areas) {
  const double rose = 0.75 * DGI_PI * (0.81 + 0.005);
  double radii[] = {1, 0.5};
  check_measures(geometry_of(annulus_mesh(10, 2), ring_shapes(2)), 4, 0.75 * DGI_PI, 3 * DGI_PI,
                 1e-14);
  check_measures(geometry_of(rose_mesh(40, 3), rose_shapes()), 4, rose, 0, 1e-13);
  dgrod_boundary *levels = no_shapes();
  for (int i = 0; i < 2; i++)
    assert_ok(dgrod_boundary_add_level_set(levels, NULL, rose_level, NULL, radii + i));
  check_measures(geometry_of(rose_mesh(40, 3), levels), 4, rose, 0, 1e-11);
}

/* Two cubics that join at x = 0.37, where the third derivative jumps. */
static double spline(double x) {
  return 1 + 0.5 * pow(fabs(x - 0.37), 3);
}

static int spline_curve(int64_t count, const double *t, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < count; i++) values[i] = t[i], values[count + i] = spline(t[i]);
  return 0;
}

static dgi_vec under_spline(dgi_vec x) {
  return (dgi_vec){{x.x[0], x.x[1] * spline(x.x[0]), 0}};
}

TEST(a_knot_within_a_face_costs_no_digits) {
  dgrod_boundary *boundary = no_shapes();
  assert_ok(dgrod_boundary_add_parametric(boundary, "top", 0, 1, spline_curve, NULL, NULL));
  check_measures(geometry_of(warped(square_mesh(2), under_spline), boundary), 6,
                 1 + (pow(0.37, 4) + pow(0.63, 4)) / 8, 0, 1e-13);
}

TEST(fine_meshes_need_few_points) {
  SCRATCH(pool);
  dgi_geometry *geometry = geometry_of(annulus_mesh(600, 1), ring_shapes(2));
  for (int face = 0; face < 3; face++) {
    dgi_rule rule;
    assert_ok(dgi_true_face_rule(&pool, geometry, 0, face, 8, &rule));
    assert_between(rule.count, 5, 9);
  }
  dgi_geometry_destroy(&geometry);
}

static int count_not_star_shaped(dgi_geometry *geometry) {
  int count = 0;
  for (int32_t cell = 0; cell < geometry->mesh->cell_count; cell++) {
    SCRATCH(pool);
    dgi_rule rule;
    bool is_star_shaped = false;
    assert_ok(dgi_is_star_shaped(geometry, cell, 7, &is_star_shaped));
    assert_ok(dgi_true_cell_rule(&pool, geometry, cell, 7, 8, &rule));
    for (int q = 0; is_star_shaped && q < rule.count; q++) assert_above(rule.weight[q], 0);
    count += !is_star_shaped;
  }
  dgi_geometry_destroy(&geometry);
  return count;
}

static dgi_geometry *segment_with_apex(double x, double y) {
  return geometry_of(cell_on_chord(x, y), round_shapes(2, 2, (double[]){1, 0}));
}

TEST(a_cell_is_star_shaped_unless_the_curve_leaves_it) {
  assert_int_equal(count_not_star_shaped(geometry_of(annulus_mesh(12, 1), ring_shapes(2))), 0);
  assert_int_equal(count_not_star_shaped(segment_with_apex(0, 1.3)), 0);
  assert_int_equal(count_not_star_shaped(segment_with_apex(0, 1.2)), 1);
  /* The third vertex is beyond a tangent, so the radial rule needs another apex. */
  assert_int_equal(count_not_star_shaped(segment_with_apex(1.6, 0.5)), 0);
  const double area = 0.18 + asin(0.6) - 0.48;
  check_measures(segment_with_apex(1.6, 0.5), 2, area, 0, 1e-14);
}

/* Seen from a point inside the circle, or from one outside between the tangents at its ends, the
 * arc hides no part of itself. */
TEST(a_cell_is_clearly_star_shaped_only_if_its_vertex_sees_the_whole_arc) {
  int clear_count = 0;
  for (int i = -8; i <= 8; i++)
    for (int j = 0; j < 16; j++) {
      const double x = 0.21 * i, y = j < 8 ? 0.73 - 0.2 * j : 1.07 + 0.13 * (j - 8);
      const double beyond_tangents = 0.8 * y - 1 + (j < 8 ? 0.6 : -0.6) * fabs(x);
      dgi_geometry *geometry = segment_with_apex(x, y);
      if (dgi_is_clearly_star_shaped(geometry, 0)) {
        assert_above(j < 8 ? -beyond_tangents : beyond_tangents, 0);
        clear_count++;
      }
      dgi_geometry_destroy(&geometry);
    }
  assert_above(clear_count, 0);
  dgi_geometry *ring = geometry_of(annulus_mesh(48, 4), ring_shapes(2));
  for (int32_t cell = 0; cell < ring->mesh->cell_count; cell++)
    assert_true(dgi_is_clearly_star_shaped(ring, cell));
  dgi_geometry_destroy(&ring);
}

static double z_to_the_8th(dgi_vec x) {
  return pow(x.x[2], 8);
}

TEST(balls_and_shells_have_their_moments) {
  dgi_geometry *ball = geometry_of(ball_mesh(2), unit_shape(3));
  assert_near(boundary_integral(ball, 8, z_to_the_8th, false), 4 * DGI_PI / 9, 1e-9);
  assert_near(domain_integral(ball, 8, z_to_the_8th), 4 * DGI_PI / 99, 1e-10);
  check_measures(ball, 8, 4 * DGI_PI / 3, 4 * DGI_PI, 1e-11);
  check_measures(geometry_of(shell_mesh(2, 1), ring_shapes(3)), 8, 3.5 * DGI_PI / 3, 5 * DGI_PI,
                 1e-11);
}

static dgi_vec slant_top(dgi_vec x) {
  return (dgi_vec){{x.x[0], x.x[1], x.x[2] * (1 + 0.3 * x.x[0])}};
}

TEST(cylinders_meet_their_flat_ends) {
  const double pi = DGI_PI;
  check_measures(geometry_of(extruded(disk_mesh(2), 2), pipe_shapes()), 8, pi, 4 * pi, 1e-11);
  check_measures(geometry_of(extruded(annulus_mesh(12, 1), 2), pipe_shapes()), 8, 0.75 * pi,
                 4.5 * pi, 1e-11);
  dgrod_mesh *with_corner_cells = extruded(warped(square_mesh(4), square_to_disk), 2);
  check_measures(geometry_of(warped(with_corner_cells, slant_top), pipe_shapes()), 8, pi,
                 (3 + sqrt(1.09)) * pi, 1e-11);
}

static dgi_vec bend_to_torus(dgi_vec x) {
  const double radius = 3 + x.x[0], angle = 0.5 * DGI_PI * x.x[2];
  return (dgi_vec){{radius * cos(angle), radius * sin(angle), x.x[1]}};
}

static int torus_level(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++)
    values[i] = pow(hypot(at->x[i], at->y[i]) - 3, 2) + at->z[i] * at->z[i] - 1;
  return 0;
}

TEST(a_quarter_torus_has_its_volume) {
  dgrod_boundary *boundary = round_shapes(3, 1, (double[]){0});
  assert_ok(dgrod_boundary_add_level_set(boundary, NULL, torus_level, NULL, NULL));
  check_measures(geometry_of(warped(extruded(disk_mesh(2), 5), bend_to_torus), boundary), 8,
                 1.5 * DGI_PI * DGI_PI, 3 * DGI_PI * DGI_PI + 2 * DGI_PI, 1e-10);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(disks_have_their_moments),
      cmocka_unit_test(holes_and_roses_have_their_areas),
      cmocka_unit_test(a_knot_within_a_face_costs_no_digits),
      cmocka_unit_test(fine_meshes_need_few_points),
      cmocka_unit_test(a_cell_is_star_shaped_unless_the_curve_leaves_it),
      cmocka_unit_test(a_cell_is_clearly_star_shaped_only_if_its_vertex_sees_the_whole_arc),
      cmocka_unit_test(balls_and_shells_have_their_moments),
      cmocka_unit_test(cylinders_meet_their_flat_ends),
      cmocka_unit_test(a_quarter_torus_has_its_volume),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
