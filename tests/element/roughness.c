/* The smoothness test and adaptive quadrature, against functions whose integrals are known. */
#include "element/roughness.h"
#include "support/check.h"

static double jump(dgi_vec r) {
  return r.x[0] > 1.0 / 3;
}

static dgi_roughness measure(const dgi_smoothness_test *test, double (*f)(dgi_vec), double factor,
                             double offset) {
  double values[64];
  assert_below(test->rule.count, COUNT(values));
  for (int q = 0; q < test->rule.count; q++) values[q] = factor * f(test->rule.x[q]) + offset;
  return dgi_measure_roughness(test, values);
}

static double square(dgi_vec r) {
  return r.x[0] * r.x[0];
}

/* On [0, 1], x^2 minus its best line is P_2 / 6, of mean square 1/180. Its variance is 4/45. */
TEST(the_residual_is_that_of_the_best_polynomial) {
  SCRATCH(scratch);
  dgi_smoothness_test test;
  assert_ok(dgi_smoothness_test_create(&scratch, 1, 4, 1, &test));
  const dgi_roughness r = measure(&test, square, 1, 0);
  assert_near(r.mean, 1.0 / 3, 1e-15);
  assert_near(r.residual, sqrt(1.0 / 180), 1e-14);
  assert_near(r.relative_residual, 0.25, 1e-13);
  assert_near(r.spike, 1, 0);
}

/* What seems constant is searched with many more points, which a polynomial must be spared. */
TEST(a_polynomial_varies_though_it_leaves_no_residual) {
  SCRATCH(scratch);
  dgi_smoothness_test test;
  assert_ok(dgi_smoothness_test_create(&scratch, 2, 5, 3, &test));
  assert_true(measure(&test, square, 1, 0).varies);
  assert_false(measure(&test, square, 0, 7).varies);
}

TEST(proportional_functions_are_recognised) {
  SCRATCH(scratch);
  dgi_smoothness_test test;
  assert_ok(dgi_smoothness_test_create(&scratch, 2, 5, 3, &test));
  const dgi_roughness first = measure(&test, jump, 1, 0), scaled = measure(&test, jump, -2.5, 7);
  const dgi_roughness other = measure(&test, square, 1, 0);
  assert_near(dgi_proportionality_factor(&scaled, &first), -2.5, 1e-12);
  assert_true(isnan(dgi_proportionality_factor(&other, &first)));
}

static dgrod_status jump_integrand(void *context, int count, const dgi_vec *r, double *values) {
  (void)context;
  for (int q = 0; q < count; q++) values[q] = jump(r[q]);
  return DGROD_OK;
}

/* The part of the simplex beyond x = 1/3 is a copy of it, scaled by 2/3. */
TEST(adaptive_quadrature_meets_its_tolerance_at_a_jump) {
  for (int dim = 1; dim <= 2; dim++) {
    SCRATCH(scratch);
    dgi_smoothness_test test;
    dgi_adaptive_result result;
    assert_ok(dgi_smoothness_test_create(&scratch, dim, 4, 2, &test));
    const dgi_adaptive_job job = {.smoothness_test = &test,
                                  .integrand = jump_integrand,
                                  .tolerance = 5e-3,
                                  .first_pieces = 1,
                                  .most_pieces = 4000};
    assert_ok(dgi_integrate_adaptively(&scratch, &job, &result));
    double measure_of_simplex = 0, integral = 0;
    for (int q = 0; q < result.rule.count; q++) {
      measure_of_simplex += result.rule.weight[q];
      integral += result.rule.weight[q] * result.values[q];
    }
    assert_true(result.is_rough && result.rule.count < job.most_pieces * test.rule.count);
    assert_near(measure_of_simplex, 1.0 / dim, 1e-13);
    assert_near(integral / (pow(2.0 / 3, dim) / dim), 1, job.tolerance);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_residual_is_that_of_the_best_polynomial),
      cmocka_unit_test(a_polynomial_varies_though_it_leaves_no_residual),
      cmocka_unit_test(proportional_functions_are_recognised),
      cmocka_unit_test(adaptive_quadrature_meets_its_tolerance_at_a_jump),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
