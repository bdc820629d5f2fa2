/* Orders of convergence in the L2 norm, with coefficients that are NaN outside the domain. */
#include "support/problems.h"

static void check_orders(problem p) {
  p.strict = true;
  for (p.degree = 2; p.degree <= 4; p.degree++) {
    p.domain = ANNULUS;
    p.size = 3;
    assert_above(observed_order(p, 6), p.degree + 0.8);
    p.domain = ROSE;
    p.size = 2;
    assert_above(observed_order(p, 3), p.degree + 0.8);
  }
}

TEST(dirichlet) {
  check_orders((problem){.coefficients = VARYING});
}

TEST(neumann) {
  check_orders((problem){.coefficients = CONSTANT, .first = NEUMANN, .second = NEUMANN});
}

TEST(robin) {
  check_orders((problem){.coefficients = POISSON, .first = ROBIN, .second = ROBIN});
}

TEST(mixed_conditions) {
  check_orders((problem){.coefficients = SCALAR, .second = NEUMANN});
}

TEST(varying_tensor) {
  check_orders((problem){.coefficients = TENSOR});
}

TEST(weak_method) {
  check_orders((problem){.coefficients = VARYING, .method = DGROD_METHOD_WEAK});
}

TEST(pure_transport) {
  const problem p = {
      .size = 3, .degree = 3, .coefficients = TRANSPORT, .method = DGROD_METHOD_WEAK};
  assert_above(observed_order(p, 6), 3.5);
}

TEST(the_classical_method_stalls_at_two) {
  problem p = {.size = 3, .degree = 4, .coefficients = CONSTANT, .method = DGROD_METHOD_CLASSICAL};
  assert_between(observed_order(p, 6), 1.8, 2.2);
  p.domain = BALL;
  p.degree = 3;
  p.size = 1; /* Its mesh has size + 1 layers. */
  assert_between(observed_order(p, 3) * log(3) / log(2), 1.7, 2.3);
}

static double dg_error(problem p) {
  double error = NAN;
  problem_open(&p);
  assert_ok(dgrod_operator_solve(p.op, p.u));
  assert_ok(dgrod_operator_compute_dg_error(p.op, p.u, problem_derivatives, &p, &error));
  problem_close(&p);
  return error;
}

TEST(the_dg_norm_has_order_n) {
  for (int degree = 2; degree <= 4; degree++) {
    const problem coarse = {.size = 3, .degree = degree, .coefficients = VARYING, .c_eta = 200};
    problem fine = coarse;
    fine.size = 6;
    assert_near(log2(dg_error(coarse) / dg_error(fine)), degree, 0.2);
  }
}

static int first_coordinate(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < 6 * at->count; i++)
    values[i] = i < at->count ? at->x[i] : i < 2 * at->count;
  return 0;
}

/* For e = x on the unit square with h_e = 1/2 and b = (1, 1): the H1 norm gives 4/3, and e^2 has
 * the integral 5/3 around the boundary. */
TEST(the_dg_norm_has_the_papers_terms) {
  problem p = {.domain = SQUARE, .size = 1, .degree = 2, .coefficients = CONSTANT};
  double error = NAN;
  problem_open(&p);
  assert_ok(dgrod_operator_compute_dg_error(p.op, p.u, first_coordinate, NULL, &error));
  assert_near(error * error, 4.0 / 3 + (2 + 0.5) * 5 / 3, 1e-13);
  problem_close(&p);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(dirichlet),
      cmocka_unit_test(neumann),
      cmocka_unit_test(robin),
      cmocka_unit_test(mixed_conditions),
      cmocka_unit_test(varying_tensor),
      cmocka_unit_test(weak_method),
      cmocka_unit_test(pure_transport),
      cmocka_unit_test(the_classical_method_stalls_at_two),
      cmocka_unit_test(the_dg_norm_has_order_n),
      cmocka_unit_test(the_dg_norm_has_the_papers_terms),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
