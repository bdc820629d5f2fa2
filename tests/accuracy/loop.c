/* dgrod_operator_set_accuracy, as a host sees it: results, handles, limits and callbacks. */
#include "support/problems.h"

#include <dgrod/petsc.h>
#include <string.h>

static double estimate_of(const problem *p, dgrod_quantity quantity) {
  double error = NAN;
  assert_ok(dgrod_operator_get_estimate(p->op, quantity, NULL, 0, &error));
  return error;
}

/* An empty cause means that the accuracy is reached. */
static void assert_cause(const problem *p, const char *words) {
  int32_t is_reached = -1;
  const char *cause = NULL;
  assert_ok(dgrod_operator_get_reached(p->op, &is_reached, &cause));
  if (is_reached != !*words || !strstr(cause, words)) fail_msg("the cause is '%s'", cause);
}

static int64_t unknowns_of(const dgrod_field *u) {
  int64_t count = 0;
  assert_ok(dgrod_field_get_values(u, &count, NULL));
  MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
  return count;
}

static void open_with(problem *p, double accuracy) {
  p->distributed = true;
  problem_open(p);
  assert_ok(dgrod_operator_set_accuracy(p->op, accuracy));
}

/* The solutions' norms lie between 0.5 and 3. */
TEST(each_kind_of_problem_reaches_its_accuracy) {
  const problem problems[] = {
      {ROSE, 1, .degree = 1, .coefficients = TENSOR, .strict = true},
      {ANNULUS, 1, .degree = 3, .coefficients = VARYING, .first = ROBIN, .second = NEUMANN},
      {DISK, 1, .degree = 2, .coefficients = TRANSPORT},
      {DISK, 1, .degree = 2, .method = DGROD_METHOD_WEAK},
      {BALL, 1, .degree = 2, .coefficients = CONSTANT}};
  for (int i = 0; i < COUNT(problems); i++) {
    problem p = problems[i];
    const double accuracy = p.domain == BALL ? 1e-3 : 1e-8;
    open_with(&p, accuracy);
    assert_ok(dgrod_operator_solve(p.op, p.u));
    assert_cause(&p, "");
    assert_below(estimate_of(&p, DGROD_QUANTITY_L2), 3 * accuracy);
    assert_below(problem_error(&p), fmin(3 * accuracy, 3 * estimate_of(&p, DGROD_QUANTITY_L2)));
    problem_close(&p);
  }
}

TEST(an_estimate_alone_changes_no_digit) {
  problem p = {ANNULUS, 2, .degree = 3, .coefficients = VARYING};
  open_with(&p, DGROD_ESTIMATE_ONLY);
  assert_ok(dgrod_operator_solve(p.op, p.u));
  const double error = solved_error(
      (problem){ANNULUS, 2, .degree = 3, .coefficients = VARYING, .distributed = true});
  assert_near(problem_error(&p), error, 0);
  assert_between(estimate_of(&p, DGROD_QUANTITY_L2) / error, 1.0 / 3, 10);
  assert_cause(&p, "no accuracy");
  assert_ok(dgrod_operator_set_constant(p.op, DGROD_SOURCE, NULL, 1));
  assert_ok(dgrod_operator_set_accuracy(p.op, 0));
  assert_ok(dgrod_operator_solve(p.op, p.u));
  assert_fails(dgrod_operator_get_reached(p.op, NULL, NULL), DGROD_ERROR_ARGUMENT, "no estimates");
  problem_close(&p);
}

TEST(the_error_of_straight_faces_is_counted) {
  problem p = {ANNULUS, 2, .degree = 4, .method = DGROD_METHOD_CLASSICAL};
  open_with(&p, DGROD_ESTIMATE_ONLY);
  assert_ok(dgrod_operator_solve(p.op, p.u));
  assert_between(estimate_of(&p, DGROD_QUANTITY_L2) / problem_error(&p), 1.0 / 3, 10);
  problem_close(&p);
}

TEST(other_fields_stay_behind) {
  problem p = {DISK, 1, .degree = 2};
  dgrod_field *old = NULL, *moved = NULL;
  double flux = 0, before = 0, after = 0;
  open_with(&p, 1e-6);
  assert_ok(dgrod_operator_create_field(p.op, &old));
  assert_ok(dgrod_field_project(old, problem_solution, &p));
  assert_ok(dgrod_operator_solve(p.op, p.u));
  assert_above(unknowns_of(p.u), unknowns_of(old) + 1);
  assert_fails(dgrod_operator_compute_flux(p.op, old, NULL, &flux), DGROD_ERROR_ARGUMENT, "");
  assert_ok(dgrod_operator_create_field(p.op, &moved));
  assert_ok(dgrod_field_transfer(old, moved));
  problem_close(&p);
  assert_ok(dgrod_field_integrate(old, NULL, NULL, NULL, &before));
  assert_ok(dgrod_field_integrate(moved, NULL, NULL, NULL, &after));
  assert_near(after, before, 1e-6);
  dgrod_field_destroy(&old);
  dgrod_field_destroy(&moved);
}

TEST(limits_and_floors_give_the_best_result_and_their_cause) {
  const struct {
    double accuracy;
    int64_t unknowns;
    double bytes;
    const char *cause;
  } cases[] = {
      {1e-10, 1000, 0, "1000 unknowns"}, {1e-10, 0, 2e6, "memory"}, {1e-17, 0, 0, "rounding"}};
  for (int i = 0; i < COUNT(cases); i++) {
    problem p = {DISK, 2, .degree = 2};
    open_with(&p, cases[i].accuracy);
    assert_ok(dgrod_operator_set_limits(p.op, cases[i].unknowns, cases[i].bytes));
    assert_ok(dgrod_operator_solve(p.op, p.u));
    assert_cause(&p, cases[i].cause);
    if (cases[i].unknowns) assert_below(unknowns_of(p.u), cases[i].unknowns);
    assert_below(problem_error(&p), 3 * estimate_of(&p, DGROD_QUANTITY_L2));
    assert_below(problem_error(&p), solved_error((problem){DISK, 2, .degree = 2}) / 2);
    problem_close(&p);
  }
}

static int cancel_after_a_round(const char *stage, double fraction, void *user) {
  assert_between(fraction, 0, 1);
  return strcmp(stage, "accuracy") == 0 && ++*(int *)user == 1;
}

TEST(a_cancelled_loop_changes_nothing) {
  problem p = {ROSE, 1, .degree = 2};
  int calls = 0;
  open_with(&p, 1e-7);
  assert_ok(dgrod_field_project(p.u, problem_solution, &p));
  const double before = problem_error(&p);
  assert_ok(dgrod_operator_set_progress_callback(p.op, cancel_after_a_round, &calls));
  assert_fails(dgrod_operator_solve(p.op, p.u), DGROD_ERROR_CANCELLED, "");
  assert_near(problem_error(&p), before, 0);
  assert_ok(dgrod_operator_solve(p.op, p.u));
  assert_cause(&p, "");
  problem_close(&p);
}

/* exp(-2t) cos x cos y, which solves the heat equation. */
static int cooling(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++)
    values[i] = exp(-2 * at->time) * cos(at->x[i]) * cos(at->y[i]);
  return 0;
}

static int count_runs(int64_t step, const dgrod_field *u, void *user) {
  (void)u;
  *(int *)user += step == 0;
  return 0;
}

/* With the fixed steps, nearly all of the error is theirs. */
TEST(a_run_in_time_counts_both_errors) {
  for (int adapts = 0; adapts < 2; adapts++) {
    problem p = {DISK, adapts ? 1 : 2, .degree = adapts ? 2 : 8};
    int runs = 0;
    double error = 0;
    open_with(&p, adapts ? 1e-6 : DGROD_ESTIMATE_ONLY);
    assert_ok(dgrod_operator_set_constant(p.op, DGROD_SOURCE, NULL, 0));
    assert_ok(
        dgrod_operator_set_function(p.op, DGROD_DIRICHLET, "1", DGROD_USES_TIME, cooling, NULL));
    assert_ok(dgrod_field_project(p.u, cooling, NULL));
    assert_ok(dgrod_operator_evolve(p.op, 0.5, adapts ? 0 : 0.125, count_runs, &runs, p.u));
    assert_ok(dgrod_field_compute_error(p.u, DGROD_NORM_L2, cooling, NULL, &error));
    assert_int_equal(runs, 1);
    assert_below(error, 3 * estimate_of(&p, DGROD_QUANTITY_L2));
    if (adapts) assert_cause(&p, "");
    assert_below(adapts ? error : estimate_of(&p, DGROD_QUANTITY_L2), adapts ? 0.5e-6 : 30 * error);
    problem_close(&p);
  }
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_kind_of_problem_reaches_its_accuracy),
      cmocka_unit_test(an_estimate_alone_changes_no_digit),
      cmocka_unit_test(the_error_of_straight_faces_is_counted),
      cmocka_unit_test(other_fields_stay_behind),
      cmocka_unit_test(limits_and_floors_give_the_best_result_and_their_cause),
      cmocka_unit_test(a_cancelled_loop_changes_nothing),
      cmocka_unit_test(a_run_in_time_counts_both_errors),
  };
  if (PetscInitialize(&argc, &argv, NULL, NULL)) return 1;
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failures;
}
