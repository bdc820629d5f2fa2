/* p-multigrid on the condensed continuous problem. Problems as small as these get it only if
 * they have an option for it. */
#include "support/problems.h"

#include <dgrod/petsc.h>

static const problem shell = {.domain = SHELL, .size = 2, .degree = 4, .coefficients = CONSTANT};
static const problem rose = {.domain = ROSE, .size = 6, .degree = 4, .coefficients = VARYING};

/* This has its default value. That PETSc reads it shows that p-multigrid is in use. */
static const char usual_option[] = "-dgrod_continuous_mg_levels_pc_sor_its 1";

typedef struct {
  double error;
  int64_t iterations;
} result;

static result solve_again(problem *p) {
  result r = {0};
  assert_ok(dgrod_operator_solve(p->op, p->u));
  assert_ok(dgrod_operator_get_iterations(p->op, &r.iterations));
  r.error = problem_error(p);
  return r;
}

static result solve(problem p, bool distributed, const char *options) {
  PetscInt unused = 0;
  p.distributed = distributed;
  assert_int_equal(PetscOptionsInsertString(NULL, options), 0);
  problem_open(&p);
  const result r = solve_again(&p);
  problem_close(&p);
  assert_int_equal(PetscOptionsAllUsed(NULL, &unused), 0);
  assert_int_equal(unused, 0);
  assert_int_equal(PetscOptionsClear(NULL), 0);
  return r;
}

TEST(ranks_add_at_most_three_iterations) {
  const problem problems[] = {shell, rose};
  for (int i = 0; i < COUNT(problems); i++) {
    const result alone = solve(problems[i], false, usual_option);
    const result together = solve(problems[i], true, usual_option);
    assert_near(together.error, alone.error, 1e-10);
    assert_below(together.iterations, alone.iterations + 3.5);
  }
}

TEST(options_reach_every_level) {
  const char *choices[] = {
      "-dgrod_continuous_mg_levels_pc_sor_local_symmetric",
      "-dgrod_continuous_mg_levels_pc_sor_its 2 -dgrod_continuous_mg_levels_pc_sor_omega 0.9",
      "-dgrod_continuous_mg_levels_1_pc_type bjacobi -dgrod_continuous_mg_coarse_pc_type gamg",
  };
  const result usual = solve(shell, true, usual_option);
  for (int i = 0; i < COUNT(choices); i++)
    assert_near(solve(shell, true, choices[i]).error, usual.error, 1e-10);
}

TEST(a_new_set_up_keeps_no_old_entries) {
  problem p = shell;
  p.distributed = true;
  assert_int_equal(PetscOptionsInsertString(NULL, usual_option), 0);
  problem_open(&p);
  const result first = solve_again(&p);
  assert_ok(dgrod_operator_set_constant(p.op, DGROD_DIFFUSION, NULL, 1e3));
  assert_above(solve_again(&p).error, 100 * first.error);
  assert_ok(dgrod_operator_set_constant(p.op, DGROD_DIFFUSION, NULL, 1));
  const result last = solve_again(&p);
  assert_near(last.error, first.error, 1e-12);
  assert_int_equal(last.iterations, first.iterations);
  problem_close(&p);
  assert_int_equal(PetscOptionsClear(NULL), 0);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(ranks_add_at_most_three_iterations),
      cmocka_unit_test(options_reach_every_level),
      cmocka_unit_test(a_new_set_up_keeps_no_old_entries),
  };
  if (PetscInitialize(&argc, &argv, NULL, NULL)) return 1;
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failures;
}
