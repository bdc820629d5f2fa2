/* Valid 2D meshes that the theory leaves out. On each, polynomial solutions are exact. */
#include "geometry/poisson.h"
#include "rod/constraints.h"
#include "support/meshes.h"

static void assert_exact(poisson_case t, double area, double tolerance) {
  const int degrees[] = {2, 3, 5, 7};
  for (int i = 0; i < COUNT(degrees); i++) {
    const outcome o = solve_polynomial(t, degrees[i]);
    assert_below(o.error, tolerance);
    assert_near(o.measure / area, 1, tolerance);
  }
  case_close(&t);
}

/* A polygon in the unit circle, cut along its diagonals from vertex 0. */
static poisson_case inscribed_polygon(int count) {
  double points[16][2];
  int64_t cells[16][3];
  for (int i = 0; i < count; i++) {
    points[i][0] = cos(2 * PI * i / count), points[i][1] = sin(2 * PI * i / count);
    cells[i][0] = 0, cells[i][1] = i + 1, cells[i][2] = i + 2;
  }
  poisson_case t = {.boundary = new_boundary(), .level = disk_level};
  assert_ok(dgrod_mesh_create(2, count, *points, count - 2, *cells, &t.mesh));
  assert_ok(dgrod_boundary_add_circle(t.boundary, NULL, 0, 0, 1));
  return t;
}

TEST(cells_with_two_curved_faces) {
  const int counts[] = {4, 7, 16};
  for (int i = 0; i < COUNT(counts); i++) assert_exact(inscribed_polygon(counts[i]), PI, 1e-10);
}

static double lens_level(const double x[3]) {
  return either(off_circle(x, 0.8, 0, 1), off_circle(x, -0.8, 0, 1));
}

TEST(a_cell_in_the_corner_between_two_curves) {
  const char *lens = OCC "Disk(1) = {0.8, 0, 0, 1}; Disk(2) = {-0.8, 0, 0, 1};"
                         "BooleanIntersection{Surface{1}; Delete;}{Surface{2}; Delete;}";
  assert_exact(from_script(lens, 0.4, lens_level), 2 * acos(0.8) - 0.96, 1e-11);
}

static double horn_level(const double x[3]) {
  return either(disk_level(x), either(x[0] - 1, x[1] - 1));
}

TEST(cusps) {
  const char *horn = "Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 1, 0};"
                     "Point(4) = {0, 1, 0}; Line(1) = {2, 3}; Line(2) = {3, 4};"
                     "Circle(3) = {4, 1, 2}; Curve Loop(1) = {1:3}; Plane Surface(1) = {1};";
  assert_exact(from_script(horn, 0.2, horn_level), 1 - PI / 4, 1e-10);
}

static double sieve_level(const double x[3]) {
  return either(disk_level(x), either(off_circle(x, 0.4, 0, 0.2), off_circle(x, -0.4, 0.1, 0.3)));
}

TEST(a_tag_spans_holes_and_a_curve_is_in_several_tags) {
  poisson_case t = from_script(
      OCC "Circle(1) = {0, 0, 0, 1}; Circle(2) = {0.4, 0, 0, 0.2}; Circle(3) = {-0.4, 0.1, 0, 0.3};"
          "Curve Loop(1) = {1}; Curve Loop(2) = {2}; Curve Loop(3) = {3}; Plane Surface(1) = {1:3};"
          "Physical Curve(\"holes\") = {2, 3}; Physical Curve(\"small\") = {2};"
          "Physical Curve(\"all\") = {1:3}; Physical Surface(\"plate\") = {1};",
      0.2, sieve_level);
  forget_shapes(&t);
  assert_ok(dgrod_boundary_add_circle(t.boundary, "holes", 0.4, 0, 0.2));
  assert_ok(dgrod_boundary_add_circle(t.boundary, "holes", -0.4, 0.1, 0.3));
  assert_ok(dgrod_boundary_add_circle(t.boundary, "all", 0, 0, 1));
  t.robin = "small";
  assert_exact(t, 0.87 * PI, 1e-10);
}

TEST(curves_inside_the_domain) {
  const char *script = OCC "Disk(1) = {0, 0, 0, 1}; Disk(2) = {0.1, 0, 0, 0.5};"
                           "Rectangle(3) = {-2, -2, 0, 4, 2.2};"
                           "BooleanIntersection(4) = {Surface{3}; Delete;}{Surface{1};};"
                           "BooleanFragments{Surface{1, 2, 4}; Delete;}{}";
  assert_exact(from_script(script, 0.25, disk_level), PI, 1e-10);
}

static double islands_level(const double x[3]) {
  return either(annulus_level(x), either(off_circle(x, 0, 0, 0.3), off_circle(x, 1.3, 0, 0.25)));
}

TEST(several_components) {
  const char *script = ANNULUS_OCC "Disk(8) = {0, 0, 0, 0.3}; Disk(9) = {1.3, 0, 0, 0.25};";
  assert_exact(from_script(script, 0.3, islands_level), (0.75 + 0.09 + 0.0625) * PI, 1e-10);
}

/* The mesh with x turned into origin + factor x, by components, and written with `digits`. */
static dgrod_mesh *moved(dgrod_mesh *mesh, const double origin[2], const double factor[2],
                         int digits) {
  static double points[1000][2];
  static int64_t cells[COUNT(points)][3];
  for (int64_t c = 0; c < count_cells(mesh); c++) {
    double corners[6];
    assert_ok(dgrod_mesh_get_cell(mesh, c, NULL, cells[c], corners));
    for (int i = 0; i < 6; i++) {
      char text[32];
      (void)snprintf(text, sizeof text, "%.*g", digits, origin[i % 2] + factor[i % 2] * corners[i]);
      points[cells[c][i / 2]][i % 2] = strtod(text, NULL);
    }
  }
  dgrod_mesh *made = NULL;
  assert_ok(dgrod_mesh_create(2, COUNT(points), *points, count_cells(mesh), *cells, &made));
  dgrod_mesh_destroy(&mesh);
  return made;
}

static poisson_case placed_annulus(double x, double scale, int digits) {
  poisson_case t = {
      .boundary = new_boundary(), .origin = {x, -x}, .scale = scale, .level = annulus_level};
  t.mesh = moved(annulus_mesh(16, 2), t.origin, (const double[]){scale, scale}, digits);
  assert_ok(dgrod_boundary_add_circle(t.boundary, NULL, x, -x, scale));
  assert_ok(dgrod_boundary_add_circle(t.boundary, NULL, x, -x, scale / 2));
  return t;
}

TEST(any_size_and_place) {
  assert_exact(placed_annulus(0, 1e-6, 17), 0.75 * PI, 1e-11);
  assert_exact(placed_annulus(0, 1e6, 17), 0.75 * PI, 1e-11);
  assert_exact(placed_annulus(1e6, 1, 17), 0.75 * PI, 1e-8); /* Positions have ten digits. */
}

TEST(a_model_of_any_size_and_place) {
  const double places[][2] = {{0, 1e-6}, {0, 1e6}, {1e6, 1}};
  for (int i = 0; i < COUNT(places); i++) {
    char script[512];
    (void)snprintf(script, sizeof script,
                   "c = %g; r = %g; Point(1) = {c, 0, 0}; Point(2) = {c + r, 0, 0};"
                   "Point(3) = {c, r, 0}; Point(4) = {c - r, 0, 0}; Point(5) = {c, -r, 0};\n"
                   "For i In {2:5}\n Circle(i) = {i, 1, 2 + Fmod(i - 1, 4)};\nEndFor\n"
                   "Curve Loop(1) = {2:5}; Plane Surface(1) = {1};",
                   places[i][0], places[i][1]);
    poisson_case t = from_script(script, 0.4 * places[i][1], disk_level);
    t.origin[0] = places[i][0];
    t.scale = places[i][1];
    assert_exact(t, PI, i == 2 ? 1e-8 : 1e-11);
  }
}

static void count_snaps(dgrod_log_level level, const char *message, void *count) {
  *(int *)count += level == DGROD_LOG_WARNING && strstr(message, "snapped");
}

TEST(six_digits_are_enough) {
  static int snaps;
  dgrod_set_log_callback(count_snaps, &snaps);
  assert_exact(placed_annulus(0, 1, 6), 0.75 * PI, 1e-11);
  assert_exact(placed_annulus(100, 1, 6), 0.75 * PI, 1e-11);
  dgrod_set_log_callback(NULL, NULL);
  assert_int_equal(snaps, 8); /* Once for each solve. */
}

static double needle_level(const double x[3]) {
  return hypot(x[0], 100 * x[1]) - 1;
}

TEST(stretched_cells) {
  poisson_case t = {.boundary = new_boundary(), .level = needle_level};
  t.mesh = moved(disk_mesh(3), t.origin, (const double[]){1, 0.01}, 17);
  assert_ok(dgrod_boundary_add_ellipse(t.boundary, NULL, 0, 0, 1, 0.01, 0));
  assert_exact(t, 0.01 * PI, 1e-10);
}

TEST(a_boundary_layer) {
  poisson_case t = {
      .mesh = annulus_mesh(24, 10), .boundary = new_boundary(), .level = annulus_level};
  assert_ok(dgrod_boundary_add_circle(t.boundary, "outer", 0, 0, 1));
  assert_ok(dgrod_boundary_add_circle(t.boundary, "inner", 0, 0, 0.5));
  assert_exact(t, 0.75 * PI, 1e-9);
}

static int ordinate(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = at->y[i];
  return 0;
}

TEST(a_coarse_mesh_is_split_only_if_it_must_be) {
  poisson_case rose = rose_of_size(0.4), triangle = inscribed_polygon(3);
  assert_int_equal(solve_polynomial(rose, 7).cells, count_cells(rose.mesh));
  assert_int_equal(solve_polynomial(triangle, 7).cells, 4);
  case_close(&rose);
  assert_exact(triangle, PI, 1e-10);
}

/* The whole part of the least theta N of any cell, in a steady problem. */
static int extrapolated_degree(poisson_case t, int degree) {
  dgrod_element *element = NULL;
  dgrod_constraints *constraints = NULL;
  assert_ok(dgrod_element_create(2, degree, &element));
  assert_ok(dgrod_constraints_create(t.mesh, t.boundary, element, 0, &constraints));
  double theta = 1;
  for (int32_t cell = 0; cell < constraints->geometry->mesh->cell_count; cell++)
    theta = fmin(theta, constraints->theta[cell][DGI_STEADY_STATE]);
  const bool is_reduced = theta < 1;
  assert_int_equal(is_reduced, constraints->reduced_fraction > 0);
  dgrod_constraints_destroy(&constraints);
  dgrod_element_destroy(&element);
  return (int)lround(4 * theta * degree) / 4;
}

/* This rose is so coarse that at degree 8 some blocks are reduced. Such a block extrapolates the
 * modes up to degree theta N, so the method is consistent for polynomials of that degree, and
 * reproduces them to rounding. For one of degree 8, the reference is the element of degree theta N:
 * the reduced space has the same order of consistency and more unknowns, and must do no worse. */
TEST(a_reduced_block_is_exact_up_to_the_degree_that_it_extrapolates) {
  poisson_case rose = rose_of_size(0.4);
  const int degrees[] = {2, 3, 5, 7, 8};
  for (int i = 0; i < COUNT(degrees); i++) {
    const int degree = degrees[i];
    rose.degree = degree;
    rose.polynomial_degree = extrapolated_degree(rose, degree);
    assert_in_range(rose.polynomial_degree, degree < 8 ? degree : 1, degree < 8 ? degree : 7);
    const outcome o = case_solve(rose);
    assert_below(o.error, 1e-10);
    assert_near(o.measure / (0.75 * 0.815 * PI), 1, 1e-10);
  }
  poisson_case reference = rose;
  reference.degree = rose.polynomial_degree;
  reference.polynomial_degree = 8;
  assert_below(solve_polynomial(rose, 8).error, case_solve(reference).error);
  case_close(&rose);
}

/* Each cell stands for half of the disk, and the first has a face that spans 170 degrees. */
TEST(cell_means_keep_the_callers_numbers) {
  const double points[] = {1, 0, cos(PI / 18), sin(PI / 18), -1, 0, 0, -1};
  const int64_t cells[] = {0, 1, 2, 0, 2, 3}, numbers[] = {1, 0};
  poisson_case t = {.boundary = new_boundary(), .level = disk_level, .degree = 2};
  assert_ok(dgrod_mesh_create(2, 4, points, 2, cells, &t.mesh));
  assert_ok(dgrod_boundary_add_circle(t.boundary, NULL, 0, 0, 1));
  assert_in_range(case_solve(t).cells, 3, 20);
  for (int level = 0; level < 2; level++, case_refine(&t, 1)) {
    double means[2] = {0};
    dgrod_field *u = case_field(&t, NULL);
    assert_ok(dgrod_field_project(u, ordinate, NULL));
    assert_ok(dgrod_field_compute_cell_means(u, 2, numbers, means));
    assert_near(means[0], -4 / (3 * PI), 1e-12);
    assert_near(means[1], 4 / (3 * PI), 1e-12);
    dgrod_field_destroy(&u);
  }
  case_close(&t);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(cells_with_two_curved_faces),
      cmocka_unit_test(a_cell_in_the_corner_between_two_curves),
      cmocka_unit_test(cusps),
      cmocka_unit_test(a_tag_spans_holes_and_a_curve_is_in_several_tags),
      cmocka_unit_test(curves_inside_the_domain),
      cmocka_unit_test(several_components),
      cmocka_unit_test(any_size_and_place),
      cmocka_unit_test(a_model_of_any_size_and_place),
      cmocka_unit_test(six_digits_are_enough),
      cmocka_unit_test(stretched_cells),
      cmocka_unit_test(a_boundary_layer),
      cmocka_unit_test(a_coarse_mesh_is_split_only_if_it_must_be),
      cmocka_unit_test(a_reduced_block_is_exact_up_to_the_degree_that_it_extrapolates),
      cmocka_unit_test(cell_means_keep_the_callers_numbers),
  };
  return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
