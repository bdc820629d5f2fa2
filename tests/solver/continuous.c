/* Solves in the continuous space: they are consistent, as accurate as the DG solution, and give way
 * to it where they are not. */
#include "operator/assemble.h"
#include "operator/problem/solver_scope.h"
#include "solver/linear/system.h"
#include "support/problems.h"

#include <dgrod/petsc.h>

static bool was_continuous(const problem *p) {
  return dgi_system_is_continuous(p->op->solvers[DGI_STEADY].state);
}

static double continuous_error(problem p) {
  p.distributed = true;
  problem_open(&p);
  p.op->is_continuous = true;
  assert_ok(dgrod_operator_solve(p.op, p.u));
  assert_true(was_continuous(&p));
  const double error = problem_error(&p);
  problem_close(&p);
  return error;
}

static const problem cases[] = {
    {.domain = ANNULUS, .size = 2, .degree = 4, .coefficients = CONSTANT},
    {.domain = ANNULUS, .size = 2, .degree = 4, .first = ROBIN, .second = NEUMANN},
    {.domain = ANNULUS, .size = 2, .degree = 3, .method = DGROD_METHOD_WEAK},
    {.domain = SHELL, .size = 2, .degree = 4},
    {.domain = SHELL, .size = 2, .degree = 3, .coefficients = CONSTANT, .first = ROBIN},
    {.domain = BALL, .size = 1, .degree = 2, .method = DGROD_METHOD_WEAK},
};

TEST(polynomials_are_reproduced) {
  for (int i = 0; i < COUNT(cases); i++) {
    problem p = cases[i];
    p.polynomial = true;
    assert_below(continuous_error(p), fmax(1e-10, 3 * solved_error(p)));
  }
}

TEST(the_error_is_that_of_the_dg_solution) {
  for (int i = 0; i < COUNT(cases); i++)
    assert_below(continuous_error(cases[i]), 2 * solved_error(cases[i]));
}

TEST(strong_convection_gets_the_dg_solution) {
  problem p = {.size = 2, .degree = 2};
  problem_open(&p);
  p.op->is_continuous = true;
  assert_ok(dgrod_operator_set_constants(p.op, DGROD_VELOCITY, NULL, 2, (double[]){1e3, 0}));
  assert_ok(dgrod_operator_solve(p.op, p.u));
  assert_false(was_continuous(&p));
  assert_ok(dgrod_operator_set_constants(p.op, DGROD_VELOCITY, NULL, 2, (double[]){1, 0}));
  assert_ok(dgrod_operator_solve(p.op, p.u));
  assert_true(was_continuous(&p));
  problem_close(&p);
}

/* Solves for the operator's own load, by dgi_system_solve_continuous. */
static dgrod_status solve_with(dgi_system *system, dgrod_field *field) {
  FORM(form);
  VECTOR(rhs);
  VECTOR(u);
  bool solved = false;
  double *values = NULL;
  TRY(dgi_get_form(system->op, (dgi_state){0}, &form));
  TRY(dgi_system_update(system, form, 0));
  PETSC(MatCreateVecs(system->shell, &u, &rhs));
  TRY(dgi_assemble_vector(form, (dgi_state){0}, rhs));
  TRY(dgi_system_solve_continuous(system, rhs, 1e-11, u, &solved));
  assert_true(solved);
  PETSC(VecGetArray(u, &values));
  dgi_form_store(form, values, field);
  return dgi_from_petsc(VecRestoreArray(u, &values));
}

static double distance(const problem *p, const dgrod_field *other) {
  double largest = 0;
  for (int64_t i = 0; i < p->u->count; i++)
    largest = fmax(largest, fabs(p->u->values[i] - other->values[i]));
  return largest;
}

static dgrod_status solve_apart(problem *p, bool is_adjoint, dgrod_field *field) {
  USE_SOLVERS(p->op);
  __attribute__((cleanup(dgi_system_destroy))) dgi_system *system = NULL;
  TRY(dgi_system_create(p->op, NULL, 1e-11, &system));
  system->is_continuous = system->is_adjoint = is_adjoint;
  system->regularises_null_space = true;
  return solve_with(system, field);
}

/* Without a divergence, and with zero Dirichlet data, the adjoint has the reverse flow. */
TEST(the_adjoint_reverses_the_flow) {
  problem p = {.size = 3, .degree = 5, .distributed = true};
  dgrod_field *dual = NULL;
  problem_open(&p);
  assert_ok(dgrod_operator_create_field(p.op, &dual));
  assert_ok(dgrod_operator_set_constant(p.op, DGROD_SOURCE, NULL, 30));
  assert_ok(dgrod_operator_set_constant(p.op, DGROD_DIRICHLET, NULL, 0));
  assert_ok(dgrod_operator_set_constants(p.op, DGROD_VELOCITY, NULL, 2, (double[]){2, 1}));
  assert_ok(solve_apart(&p, true, dual));
  assert_ok(dgrod_operator_set_constants(p.op, DGROD_VELOCITY, NULL, 2, (double[]){-2, -1}));
  assert_ok(dgrod_operator_solve(p.op, p.u));
  assert_below(distance(&p, dual), 1e-4);
  dgrod_field_destroy(&dual);
  problem_close(&p);
}

TEST(a_null_space_leaves_no_shift) {
  problem p = {.size = 2, .degree = 4, .polynomial = true, .first = NEUMANN, .second = NEUMANN};
  dgrod_field *cheap = NULL;
  p.distributed = true;
  problem_open(&p);
  assert_ok(dgrod_operator_create_field(p.op, &cheap));
  assert_ok(solve_apart(&p, false, cheap));
  assert_ok(dgrod_operator_solve(p.op, p.u));
  assert_below(distance(&p, cheap), 1e-8);
  p.op->is_continuous = true;
  assert_ok(dgrod_operator_solve(p.op, p.u));
  assert_true(was_continuous(&p));
  assert_below(distance(&p, cheap), 1e-8);
  dgrod_field_destroy(&cheap);
  problem_close(&p);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(polynomials_are_reproduced),
      cmocka_unit_test(the_error_is_that_of_the_dg_solution),
      cmocka_unit_test(strong_convection_gets_the_dg_solution),
      cmocka_unit_test(the_adjoint_reverses_the_flow),
      cmocka_unit_test(a_null_space_leaves_no_shift),
  };
  if (PetscInitialize(&argc, &argv, NULL, NULL)) return 1;
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failures;
}
