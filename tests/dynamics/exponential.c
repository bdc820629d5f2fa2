/* Runs without steps, against closed forms; and the continuous space in time. */
#define _DEFAULT_SOURCE /* For j0. */
#include "dynamics/cases.h"

FORMULA(one, (1 + 0 * x))
FORMULA(first_mode, (j0(sqrt(disk_first * (x * x + y * y)))))
FORMULA(decayed, (exp(-disk_first * t) * j0(sqrt(disk_first * (x * x + y * y)))))
FORMULA(step_in_x, (x > 0.5))
FORMULA(no_source, (0 * t))

static int64_t run_to(const problem *p, double end) {
  int64_t steps = 0;
  assert_ok(dgrod_operator_evolve(p->op, end, 0, NULL, NULL, p->u));
  assert_ok(dgrod_operator_get_steps(p->op, &steps));
  assert_true(time_of(p->u) == end);
  return steps;
}

/* The unit square cools from u = 1, which does not meet u = 0. Its heat is the square of a series.
 * The error falls 2.4 times with each solve, so eight digits take about twenty. */
TEST(a_quenched_square_has_its_heat_and_its_flux) {
  const double end = 0.05;
  double sum = 0, rate = 0;
  for (int k = 1; k < 40; k += 2) {
    sum += 8 * exp(-pow(k * DGI_PI, 2) * end) / pow(k * DGI_PI, 2);
    rate -= 8 * exp(-pow(k * DGI_PI, 2) * end);
  }
  for (int is_continuous = 0; is_continuous < 2; is_continuous++) {
    problem p = open_blank(SQUARE, 2, 8);
    double heat = 0, flux = 0;
    assert_ok(dgrod_operator_set_continuous(p.op, is_continuous));
    start_from(&p, one, NULL);
    assert_between((double)run_to(&p, end), 5, 30);
    assert_ok(dgrod_operator_compute_outputs(p.op, p.u, &heat, 1, (const char *[]){NULL}, &flux));
    assert_near(heat / (sum * sum), 1, 1e-7);
    assert_near(flux / (2 * sum * rate), 1, 1e-6);
    problem_close(&p);
  }
}

FORMULA(warm, (301 + 0 * x))

/* The tolerance is relative to the one degree by which it cools. */
TEST(an_offset_costs_the_flux_no_digits) {
  problem p = open_blank(SQUARE, 2, 8);
  double fluxes[2];
  assert_ok(dgrod_operator_set_tolerance(p.op, 1e-5));
  for (int i = 0; i < 2; i++) {
    set_number(&p, DGROD_DIRICHLET, 300 * i);
    start_from(&p, i ? warm : one, NULL);
    (void)run_to(&p, 0.01);
    assert_ok(dgrod_operator_compute_flux(p.op, p.u, NULL, &fluxes[i]));
  }
  assert_near(fluxes[1] / fluxes[0], 1, 1e-4);
  problem_close(&p);
}

/* It is no steady solution, and its residual must not be taken for an error. */
TEST(a_restored_state_keeps_its_integral) {
  problem p = open_blank(DISK, 1, 4);
  int64_t count = 0;
  const double *values = NULL;
  double integral = 0;
  assert_ok(dgrod_operator_set_continuous(p.op, 1));
  set_number(&p, DGROD_SOURCE, 4);
  (void)run_to(&p, 0.05);
  assert_ok(dgrod_field_get_values(p.u, &count, &values));
  assert_ok(dgrod_field_set_values(p.u, count, values));
  assert_ok(dgrod_operator_compute_outputs(p.op, p.u, &integral, 0, NULL, NULL));
  assert_near(integral, integrate_field(p.u, NULL), 1e-14);
  problem_close(&p);
}

TEST(an_insulated_body_keeps_what_it_is_given) {
  problem p = open_blank(DISK, 1, 4);
  set_number(&p, DGROD_NEUMANN, 1);
  set_number(&p, DGROD_SOURCE, 3);
  set_number(&p, DGROD_CAPACITY, 2);
  assert_below((double)run_to(&p, 1e3), 30);
  assert_near(integrate_field(p.u, NULL) / (1e3 * (2 + 3) * DGI_PI / 2), 1, 1e-8);
  problem_close(&p);
}

/* Neither fits the method, so both take steps. */
TEST(a_mode_may_die_out_or_grow) {
  problem p = open_blank(DISK, 1, 6);
  start_from(&p, first_mode, NULL);
  (void)run_to(&p, 2);
  assert_below(distance_to(p.u, decayed, NULL), 1e-5 * exp(-2 * disk_first));
  set_number(&p, DGROD_REACTION, -disk_first - 1);
  start_from(&p, first_mode, NULL);
  (void)run_to(&p, 1);
  assert_near(at_centre(p.u), exp(1), 1e-5);
  problem_close(&p);
}

/* A source that reads the time makes the run take steps. Were the initial jump not projected, no
 * continuous correction would remove it. An insulated square ends at its mean. */
TEST(steps_in_the_continuous_space_smooth_a_jump) {
  problem p = open_blank(SQUARE, 2, 3);
  assert_ok(dgrod_operator_set_continuous(p.op, 1));
  assert_ok(dgrod_operator_set_tolerance(p.op, 1e-6));
  set_number(&p, DGROD_NEUMANN, 0);
  set_term(&p, DGROD_SOURCE, TIME, no_source, NULL);
  start_from(&p, step_in_x, NULL);
  assert_above((double)run_to(&p, 2), 9);
  assert_near(integrate_field(p.u, NULL), 0.5, 1e-6);
  assert_near(norm_of(p.u), 0.5, 1e-6);
  problem_close(&p);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_quenched_square_has_its_heat_and_its_flux),
      cmocka_unit_test(an_offset_costs_the_flux_no_digits),
      cmocka_unit_test(a_restored_state_keeps_its_integral),
      cmocka_unit_test(an_insulated_body_keeps_what_it_is_given),
      cmocka_unit_test(a_mode_may_die_out_or_grow),
      cmocka_unit_test(steps_in_the_continuous_space_smooth_a_jump),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
