/* Coarse tetrahedra beside concave surfaces, which are repaired before they are solved on. */
#include "geometry/solids.h"
#include "rod/stability.h"

static dgrod_constraints *constraints_of(poisson_case t, int degree, uint32_t flags) {
  dgrod_element *element = NULL;
  dgrod_constraints *constraints = NULL;
  assert_ok(dgrod_element_create(3, degree, &element));
  assert_ok(dgrod_constraints_create(t.mesh, t.boundary, element, flags, &constraints));
  dgrod_element_destroy(&element);
  return constraints;
}

static int count_unstable(poisson_case t, int degree, uint32_t flags) {
  dgrod_constraints *constraints = constraints_of(t, degree, flags);
  int count = 0;
  for (int32_t b = 0; b < constraints->block_count; b++) {
    /* A new block, which knows nothing of the verdicts that the repair has reached. */
    SCRATCH(pool);
    const dgi_block *own = &constraints->blocks[b];
    dgi_block block;
    bool is_unstable = false;
    assert_ok(dgi_block_create_with_fallback(&pool, constraints, own->cell, own->faces, &block));
    assert_ok(dgi_block_is_unstable(constraints, &block, &is_unstable));
    count += is_unstable || constraints->blocks[b].theta < 1;
  }
  dgrod_constraints_destroy(&constraints);
  return count;
}

TEST(no_unstable_block_is_left) {
  const solid solids[] = {shell, torus, part};
  const double sizes[] = {0.45, 0.35, 0.3};
  for (int i = 0; i < COUNT(solids); i++) {
    poisson_case t = from_solid(&solids[i], sizes[i]);
    assert_true(count_unstable(t, 5, DGROD_KEEP_CELLS) > 0);
    assert_int_equal(count_unstable(t, 5, 0), 0);
    case_close(&t);
  }
}

TEST(a_stable_mesh_is_left_alone) {
  poisson_case t = from_solid(&shell, 0.35);
  assert_int_equal(solve_polynomial(t, 2).cells, count_cells(t.mesh));
  case_close(&t);
}

TEST(a_repaired_shell_is_exact_and_takes_few_iterations) {
  poisson_case t = from_solid(&shell, 0.45);
  const outcome exact = solve_polynomial(t, 4);
  assert_true(exact.cells > count_cells(t.mesh));
  assert_below(exact.error, 1e-10);
  assert_near(exact.measure / shell.volume, 1, 1e-8);
  t.tolerance = 1e-10;
  double error = 0.1;
  for (int n = 2; n <= 5; n++) {
    const outcome o = solve_smooth(t, n);
    assert_in_range(o.iterations, 0, 35);
    assert_below(o.error, error / 5);
    error = o.error;
  }
  case_close(&t);
}

/* sin(2 pi r) / r, with the eigenvalue 4 pi^2. */
static int lowest_mode(const dgrod_points *at, double *values, void *amplitude) {
  for (int64_t i = 0; i < at->count; i++) {
    const double r = hypot(hypot(at->x[i], at->y[i]), at->z[i]);
    values[i] = *(double *)amplitude * sin(2 * PI * r) / r;
  }
  return 0;
}

/* The L2 error against a multiple of the mode, relative to that. The mode's norm is sqrt(pi). */
static double relative_error(const dgrod_field *u, double amplitude) {
  double error = NAN;
  assert_ok(dgrod_field_compute_error(u, DGROD_NORM_L2, lowest_mode, &amplitude, &error));
  return error / (amplitude * sqrt(PI));
}

/* Chebyshev interpolation of degree 4, of a wave with the wave number k over a length h, has the
 * relative error 2 (k h / 4)^5 / 5!. This is its root mean square, with h the diameter of each
 * cell. */
static double interpolation_error(const dgrod_field *u, double k) {
  const dgrod_mesh *mesh = NULL;
  double squares = 0, volume = 0;
  assert_ok(dgrod_field_get_mesh(u, &mesh));
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    const double error = 2 * pow(k * dgi_cell_diameter(mesh, cell) / 4, 5) / 120;
    const double weight = dgi_cell_affine(mesh, cell).jacobian;
    squares += weight * error * error;
    volume += weight;
  }
  return sqrt(squares / volume);
}

/* Let phi be the mode, and rho the relative error of the steady solution for the source lambda phi,
 * which is the elliptic projection of phi. The method has the order of interpolation, so rho must
 * be below the interpolation error. The other two bounds follow from rho.
 *
 * The eigenvalue: to first order in the perturbation of the solution operator, lambda / lambda_h -
 * 1 = (u_h - phi, phi) / (phi, phi), which is at most rho. It is not of the order of rho^2, as in a
 * symmetric method, because the test functions vanish on the mesh faces and not on the spheres.
 *
 * The heat: split the error into the elliptic projection's, which is rho, and a rest, which starts
 * below rho, decays at the rate lambda, and has the source lambda rho. That gives (2 + lambda t)
 * rho. Time steps of order 4 with lambda dt = 0.2 add far less. */
TEST(a_repaired_shell_has_its_eigenvalue_and_its_heat_decays) {
  const double end_time = 0.025;
  double lambda = 4 * PI * PI, one = 1;
  poisson_case t = from_solid(&shell, 0.45);
  dgrod_operator *op = NULL;
  dgrod_field *u = NULL;
  assert_true(count_unstable(t, 4, DGROD_KEEP_CELLS) > 0);
  assert_ok(dgrod_operator_create(t.mesh, t.boundary, 4, &op));
  assert_ok(dgrod_operator_create_field(op, &u));
  assert_ok(dgrod_operator_set_function(op, DGROD_SOURCE, NULL, 0, lowest_mode, &lambda));
  assert_ok(dgrod_operator_solve(op, u));
  const double rho = relative_error(u, 1);
  assert_below(rho, interpolation_error(u, 2 * PI));

  assert_ok(dgrod_operator_set_constant(op, DGROD_SOURCE, NULL, 0));
  assert_ok(dgrod_field_project(u, lowest_mode, &one));
  assert_ok(dgrod_operator_evolve(op, end_time, 0.005, NULL, NULL, u));
  assert_below(relative_error(u, exp(-lambda * end_time)), (2 + lambda * end_time) * rho);
  if (dgrod_has_feature("slepc")) {
    double lowest = 0;
    assert_ok(dgrod_operator_solve_eigenvalues(op, 1, &lowest, NULL, NULL));
    assert_near(lambda / lowest, 1, rho);
  }
  dgrod_field_destroy(&u);
  dgrod_operator_destroy(&op);
  case_close(&t);
}

/* Four points of the unit sphere around its pole, and one above. Cell 0 has the four, and so lies
 * in the ball; the others are the domain, whose remaining faces are plane. */
static poisson_case sliver_under_a_roof(void) {
  const double s = 0.3, c = sqrt(1 - s * s), wide = 0.35, low = sqrt(1 - wide * wide);
  const double points[][3] = {{s, 0, c}, {-s, 0, c}, {0, wide, low}, {0, -wide, low}, {0, 0, 2}};
  const int64_t cells[][4] = {{0, 1, 2, 3}, {0, 1, 2, 4}, {0, 1, 3, 4}};
  const int64_t faces[][3] = {{0, 2, 3}, {1, 2, 3}};
  poisson_case t = {.boundary = new_boundary()};
  assert_ok(dgrod_mesh_create(3, COUNT(points), *points, COUNT(cells), *cells, &t.mesh));
  assert_ok(dgrod_mesh_add_tag(t.mesh, DGROD_TAG_FACES, 1, "hole", COUNT(faces), *faces));
  assert_ok(dgrod_boundary_add_sphere(t.boundary, "hole", 0, 0, 0, 1));
  return t;
}

static void count_slivers(dgrod_log_level level, const char *message, void *count) {
  *(int *)count += level == DGROD_LOG_WARNING && strstr(message, "cell 0 is a sliver outside");
}

TEST(a_cell_in_the_hole_is_left_out_or_reported) {
  static int warnings;
  poisson_case t = sliver_under_a_roof();
  dgrod_set_log_callback(count_slivers, &warnings);
  dgrod_constraints *kept = constraints_of(t, 1, DGROD_KEEP_CELLS);
  dgrod_operator *op = NULL;
  dgrod_field *u = NULL;
  assert_ok(dgrod_operator_create(t.mesh, t.boundary, 1, &op));
  dgrod_set_log_callback(NULL, NULL);
  assert_int_equal(warnings, 1);
  assert_int_equal(kept->geometry->mesh->cell_count, 3);
  double means[2];
  assert_ok(dgrod_operator_create_field(op, &u));
  assert_ok(dgrod_field_compute_cell_means(u, 2, (const int64_t[]){1, 2}, means));
  assert_fails(dgrod_field_compute_cell_means(u, 1, (const int64_t[]){0}, means),
               DGROD_ERROR_ARGUMENT, "outside the true domain");
  dgrod_field_destroy(&u);
  dgrod_operator_destroy(&op);
  dgrod_constraints_destroy(&kept);
  case_close(&t);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(no_unstable_block_is_left),
      cmocka_unit_test(a_stable_mesh_is_left_alone),
      cmocka_unit_test(a_repaired_shell_is_exact_and_takes_few_iterations),
      cmocka_unit_test(a_repaired_shell_has_its_eigenvalue_and_its_heat_decays),
      cmocka_unit_test(a_cell_in_the_hole_is_left_out_or_reported),

  };
  return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
