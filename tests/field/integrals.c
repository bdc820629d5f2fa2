/* Projection, integrals and norms against closed forms. */
#include "fields.h"

#include <string.h>

static double error_of(const dgrod_field *u, dgrod_norm norm, dgrod_function exact, void *user) {
  double error = NAN;
  assert_ok(dgrod_field_compute_error(u, norm, exact, user, &error));
  return error;
}

static void use_true_shapes(dgrod_field *u) {
  memcpy(u->true_faces, u->space->geometry->curved, dgi_field_mesh(u)->cell_count);
}

TEST(projection_reproduces_polynomials_from_inside_the_domain) {
  const int cases[][2] = {{2, 1}, {2, 2}, {2, 4}, {2, 8}, {2, 12}, {3, 1}, {3, 3}};
  for (int i = 0; i < COUNT(cases); i++) {
    int degree = cases[i][1];
    dgrod_field *u = annular_field(cases[i][0], degree);
    assert_ok(dgrod_field_project(u, power_inside_only, &degree));
    assert_below(error_of(u, DGROD_NORM_L2, power, &degree), 1e-12);
    assert_below(error_of(u, DGROD_NORM_NODAL, power, &degree), 1e-12);
    use_true_shapes(u);
    assert_below(error_of(u, DGROD_NORM_L2, power, &degree), 1e-13);
    assert_below(error_of(u, DGROD_NORM_NODAL, power, &degree), 1e-13);
    /* Outside its cell, degree 12 magnifies the rounding of nodal values ten thousand times. */
    assert_below(error_of(u, DGROD_NORM_MAX, power, &degree), degree == 12 ? 1e-11 : 1e-13);
    dgrod_field_destroy(&u);
  }
}

static int wave(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = sin(2 * at->x[i] + at->time) * exp(at->y[i]);
  return 0;
}

TEST(projection_converges_and_keeps_the_integral) {
  double errors[2], integral, expected;
  for (int k = 0; k < 2; k++) {
    dgrod_field *u = field_on(annulus_mesh(24 << k, 2 << k), round_boundary(2), 3);
    assert_ok(dgrod_field_set_time(u, 0.3));
    assert_ok(dgrod_field_project(u, wave, NULL));
    errors[k] = error_of(u, DGROD_NORM_L2, wave, NULL);
    assert_ok(dgrod_field_integrate(u, NULL, NULL, NULL, &integral));
    assert_ok(dgrod_field_integrate(u, NULL, wave, NULL, &expected));
    assert_near(integral, expected, 1e-14);
    dgrod_field_destroy(&u);
  }
  assert_between(log2(errors[0] / errors[1]), 3.8, 4.2);
}

static int x_to_the(const dgrod_points *at, double *values, void *exponent) {
  for (int64_t i = 0; i < at->count; i++) values[i] = pow(at->x[i], *(int *)exponent);
  return 0;
}

TEST(norms_of_a_zero_field_are_those_of_the_function) {
  for (int dim = 2; dim <= 3; dim++) {
    dgrod_field *u = field_on(dim == 2 ? square_mesh(1) : cube_mesh(1), NULL, 1);
    int cube = 3;
    assert_near(error_of(u, DGROD_NORM_L2, x_to_the, &cube), sqrt(1.0 / 7), 1e-15);
    /* The interpolant of x^3 is x. */
    assert_near(error_of(u, DGROD_NORM_NODAL, x_to_the, &cube), sqrt(1.0 / 3), 1e-15);
    assert_near(error_of(u, DGROD_NORM_MAX, x_to_the, &cube), 1, 1e-15);
    dgrod_field_destroy(&u);
  }
  dgrod_field *u = annular_field(2, 2);
  int zero = 0;
  const double polygon = 0.75 * 6 * sin(DGI_PI / 6);
  assert_near(error_of(u, DGROD_NORM_L2, x_to_the, &zero), sqrt(polygon), 1e-14);
  use_true_shapes(u);
  assert_near(error_of(u, DGROD_NORM_L2, x_to_the, &zero), sqrt(0.75 * DGI_PI), 1e-14);
  assert_near(error_of(u, DGROD_NORM_NODAL, x_to_the, &zero), sqrt(0.75 * DGI_PI), 1e-14);
  dgrod_field_destroy(&u);
}

static int energy(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) {
    if (fabs(dgi_norm(point_of(at, i)) - 0.75) > 0.25) return 1;
    values[i] = at->u[i] + at->ux[i] * at->ux[i] + at->uy[i] * at->uy[i] + at->uz[i] * at->uz[i];
  }
  return 0;
}

TEST(integrals_cover_the_true_domain) {
  for (int dim = 2; dim <= 3; dim++) {
    dgrod_field *u = annular_field(dim, 4);
    const double tolerance = dim == 2 ? 1e-13 : 1e-8;
    const double volume = dim == 2 ? 0.75 * DGI_PI : 7 * DGI_PI / 6;
    const double moment = dim == 2 ? 15 * DGI_PI / 64 : 31 * DGI_PI / 120; /* Of x^2. */
    int square = 2;
    double value = NAN;
    assert_ok(dgrod_field_compute_measure(u, NULL, &value));
    assert_near(value, volume, tolerance);
    assert_ok(dgrod_field_project(u, x_to_the, &square));
    assert_ok(dgrod_field_integrate(u, NULL, NULL, NULL, &value));
    assert_near(value, moment, tolerance);
    assert_ok(dgrod_field_integrate(u, NULL, energy, NULL, &value));
    assert_near(value, 5 * moment, 5 * tolerance);
    assert_ok(dgrod_field_compute_norm(u, NULL, &value));
    assert_near(value, sqrt(dim == 2 ? 63 * DGI_PI / 512 : 127 * DGI_PI / 1120), tolerance);
    dgrod_field_destroy(&u);
  }
}

TEST(sums_over_many_cells_keep_their_digits) {
  dgrod_field *u = field_on(square_mesh(150), NULL, 1);
  double area = NAN;
  assert_ok(dgrod_field_compute_measure(u, NULL, &area));
  assert_near(area, 1, 1e-15);
  dgrod_field_destroy(&u);
}

/* Another formula on each side of the interface. It also checks the tag that it is told. */
static int by_side(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) {
    const bool in_rim = dgi_norm(point_of(at, i)) > 0.75;
    if (at->tag != 1 + in_rim) return 1;
    values[i] = in_rim ? 3 + at->x[i] : at->y[i] * at->y[i];
  }
  return 0;
}

TEST(regions_end_at_the_true_interface) {
  dgrod_field *u = layered_field(3);
  const double rim = DGI_PI * (1 - 0.5625), core = DGI_PI * (0.5625 - 0.25);
  double value = NAN;
  assert_ok(dgrod_field_compute_measure(u, "core", &value));
  assert_near(value, core, 1e-14);
  assert_ok(dgrod_field_project(u, by_side, NULL));
  assert_ok(dgrod_field_integrate(u, "2", NULL, NULL, &value));
  assert_near(value, 3 * rim, 1e-13);
  assert_ok(dgrod_field_compute_norm(u, "2", &value));
  assert_near(value, sqrt(9 * rim + DGI_PI * (1 - pow(0.75, 4)) / 4), 1e-13);
  use_true_shapes(u);
  for (dgrod_norm norm = DGROD_NORM_L2; norm <= DGROD_NORM_MAX; norm++)
    assert_below(error_of(u, norm, by_side, NULL), 1e-13);
  assert_fails(dgrod_field_compute_measure(u, "hub", &value), DGROD_ERROR_TAG, "rim");
  dgrod_field_destroy(&u);
}

TEST(cell_means_follow_the_callers_numbers_through_refinement) {
  dgrod_mesh *coarse = square_mesh(3), *fine = NULL;
  assert_ok(dgrod_mesh_refine(coarse, NULL, 2, &fine));
  dgrod_field *u = field_on(fine, NULL, 2);
  int linear = 1;
  int64_t numbers[] = {17, 0, 5, 17};
  double means[COUNT(numbers)];
  assert_ok(dgrod_field_project(u, power, &linear));
  assert_ok(dgrod_field_compute_cell_means(u, COUNT(numbers), numbers, means));
  for (int i = 0; i < COUNT(numbers); i++) {
    const dgi_affine map = dgi_cell_affine(coarse, (int32_t)numbers[i]);
    assert_near(means[i], power_at(dgi_to_space(&map, (dgi_vec){{1.0 / 3, 1.0 / 3}}), 1), 1e-14);
  }
  numbers[2] = 18;
  assert_fails(dgrod_field_compute_cell_means(u, 3, numbers, means), DGROD_ERROR_ARGUMENT, "18");
  dgrod_mesh_destroy(&coarse);
  dgrod_field_destroy(&u);
}

static int nan_on_the_right(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = at->x[i] > 0.9 ? NAN : 1;
  return 0;
}

TEST(failures_leave_the_field_and_the_outputs_alone) {
  dgrod_field *u = field_on(square_mesh(1), NULL, 1);
  double given[6] = {1, 2, 3, 4, 5, 6}, result = 7;
  const double *values = NULL;
  const dgrod_status bad = DGROD_ERROR_ARGUMENT, callback = DGROD_ERROR_CALLBACK;
  assert_ok(dgi_field_add_rate(u));
  assert_ok(dgrod_field_set_values(u, 6, given));
  assert_null(u->rate);
  assert_fails(dgrod_field_set_values(u, 5, given), bad, "has 6");
  assert_fails(dgrod_field_set_values(u, 6, (double[6]){[4] = NAN}), bad, "cell 1");
  assert_fails(dgrod_field_set_values(u, 6, NULL), bad, "values is NULL");
  assert_fails(dgrod_field_set_time(u, INFINITY), bad, "finite");
  assert_fails(dgrod_field_project(u, NULL, NULL), bad, "function is NULL");
  assert_fails(dgrod_field_project(u, nan_on_the_right, NULL), callback, "NaN at (0.9");
  assert_fails(dgrod_field_integrate(u, NULL, nan_on_the_right, NULL, &result), callback, "NaN");
  assert_fails(dgrod_field_integrate(u, NULL, NULL, NULL, NULL), bad, "integral is NULL");
  assert_fails(dgrod_field_compute_measure(NULL, NULL, &result), bad, "field is NULL");
  assert_fails(dgrod_field_compute_error(u, (dgrod_norm)3, wave, NULL, &result), bad, "norm");
  assert_fails(dgrod_field_compute_cell_means(u, -1, NULL, NULL), bad, "negative");
  assert_fails(dgrod_field_compute_cell_means(u, 1, NULL, &result), bad, "numbers is NULL");
  assert_ok(dgrod_field_get_values(u, NULL, &values));
  assert_memory_equal(values, given, sizeof given);
  assert_ok(dgrod_field_set_values(u, 6, (double[6]){1e200}));
  assert_fails(dgrod_field_compute_error(u, DGROD_NORM_L2, wave, NULL, &result),
               DGROD_ERROR_PROBLEM, "too large");
  assert_true(result == 7);
  dgrod_field_destroy(&u);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(projection_reproduces_polynomials_from_inside_the_domain),
      cmocka_unit_test(projection_converges_and_keeps_the_integral),
      cmocka_unit_test(norms_of_a_zero_field_are_those_of_the_function),
      cmocka_unit_test(integrals_cover_the_true_domain),
      cmocka_unit_test(sums_over_many_cells_keep_their_digits),
      cmocka_unit_test(regions_end_at_the_true_interface),
      cmocka_unit_test(cell_means_follow_the_callers_numbers_through_refinement),
      cmocka_unit_test(failures_leave_the_field_and_the_outputs_alone),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
