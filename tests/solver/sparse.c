/* The library's own sparse algebra, on random cell matrices. The truth is the product with the sum
 * of those matrices, formed cell by cell, with the identity for Dirichlet unknowns. */
#include "operator/form.h"
#include "solver/multigrid/multifrontal.h"
#include "solver/multigrid/relaxation.h"
#include "support/problems.h"

static const dgi_factor_budget any_cost = {INFINITY, INFINITY, false};

/* Degree 1 has one unknown in each block row, and degree 6 on tetrahedra has more than a product
 * takes at once. There the largest separator also has many panels. */
static const problem cases[] = {
    {.domain = SQUARE, .size = 2, .degree = 1},
    {.domain = ANNULUS, .size = 1, .degree = 4},
    {.domain = CUBE, .size = 2, .degree = 6},
};

typedef struct {
  dgi_pool pool;
  problem problem;
  dgi_continuous_space space;
  int32_t cell_count;
  double *matrices; /* [cell_count][trace_count][trace_count] */
  Vec x, b;         /* A random solution, and its right-hand side. */
} linear_system;

static double *cell_matrix(const linear_system *s, int32_t cell) {
  return s->matrices + (int64_t)cell * s->space.trace_count * s->space.trace_count;
}

/* The matrices are unsymmetric. In each row the other entries sum to less than half the diagonal in
 * absolute value, so a Gauss-Seidel sweep at least halves the maximum norm of an error. */
static void open_system(problem p, linear_system *s) {
  FORM(form);
  uint64_t seed = 1;
  double *x = NULL, *b = NULL;
  *s = (linear_system){.problem = p};
  problem_open(&s->problem);
  assert_ok(dgi_get_form(s->problem.op, (dgi_state){0}, &form));
  assert_ok(dgi_continuous_space_create(&s->pool, form->layout, NULL, p.degree, &s->space));
  const int t = s->space.trace_count;
  s->cell_count = s->problem.op->mesh->cell_count;
  s->matrices = dgi_pool_allocate(&s->pool, (int64_t)s->cell_count * t * t, sizeof(double));
  assert_non_null(s->matrices);
  assert_false(VecDuplicate(s->space.vector, &s->x) || VecDuplicate(s->space.vector, &s->b) ||
               VecSet(s->b, 0));
  assert_false(VecGetArray(s->x, &x));
  assert_false(VecGetArray(s->b, &b));
  for (PetscInt i = 0; i < s->space.owned_count; i++) x[i] = random_unit(&seed);
  for (int32_t cell = 0; cell < s->cell_count; cell++) {
    const PetscInt *unknowns = dgi_cell_unknowns(&s->space, cell);
    double *matrix = cell_matrix(s, cell);
    for (int i = 0; i < t; i++)
      for (int j = 0; j < t; j++) {
        matrix[i * t + j] = i == j ? 1 : -random_unit(&seed) / (2 * t);
        if (s->space.is_dirichlet[unknowns[i]])
          b[unknowns[i]] = x[unknowns[i]];
        else if (!s->space.is_dirichlet[unknowns[j]])
          b[unknowns[i]] += matrix[i * t + j] * x[unknowns[j]];
      }
  }
  assert_false(VecRestoreArray(s->x, &x) || VecRestoreArray(s->b, &b));
}

static void close_system(linear_system *s) {
  assert_false(VecDestroy(&s->x) || VecDestroy(&s->b));
  dgi_continuous_space_destroy(&s->space);
  dgi_pool_clear(&s->pool);
  problem_close(&s->problem);
}

static double distance(Vec a, Vec b) {
  VECTOR(difference);
  PetscReal norm = NAN;
  assert_false(VecDuplicate(a, &difference) || VecWAXPY(difference, -1, a, b) ||
               VecNorm(difference, NORM_INFINITY, &norm));
  return norm;
}

static void check_sweeps(const linear_system *s, Mat shell, MatSORType direction) {
  Vec y = s->space.vector;
  const MatSORType from_zero = (MatSORType)(direction | SOR_ZERO_INITIAL_GUESS);
  assert_false(VecSet(y, 1e6) || MatSOR(shell, s->b, 1, from_zero, 0, 1, 1, y));
  assert_below(distance(y, s->x), 0.5);
  assert_false(MatSOR(shell, s->b, 1, direction, 0, 3, 3, y));
  assert_below(distance(y, s->x), pow(0.5, 10));
}

TEST(block_rows_multiply_relax_and_convert_to_aij) {
  for (int k = 0; k < COUNT(cases); k++) {
    linear_system s;
    dgi_block_rows matrix;
    dgi_relaxation relaxation;
    Mat shell = NULL, aij = NULL;
    open_system(cases[k], &s);
    assert_ok(dgi_block_rows_create(&s.pool, &s.space, s.cell_count, &matrix));
    assert_ok(dgi_relaxation_create(&s.pool, &matrix, MPI_COMM_NULL, &relaxation, &shell));
    assert_fails(dgi_relaxation_set_up(&relaxation, shell), DGROD_ERROR_SOLVER, "singular");
    for (int32_t cell = 0; cell < s.cell_count; cell++)
      dgi_block_rows_add_cell(&matrix, cell, cell_matrix(&s, cell));
    assert_ok(dgi_relaxation_set_up(&relaxation, shell));
    assert_ok(dgi_block_rows_create_aij(&matrix, MPI_COMM_NULL, &aij));
    assert_ok(dgi_block_rows_copy_to_aij(&matrix, MPI_COMM_NULL, aij));
    const Mat products[] = {shell, aij};
    for (int i = 0; i < COUNT(products); i++) {
      assert_false(MatMult(products[i], s.x, s.space.vector));
      assert_below(distance(s.space.vector, s.b), 1e-12);
    }
    check_sweeps(&s, shell, SOR_FORWARD_SWEEP);
    check_sweeps(&s, shell, SOR_BACKWARD_SWEEP);
    assert_false(MatDestroy(&shell) || MatDestroy(&aij));
    dgi_relaxation_destroy(&relaxation);
    close_system(&s);
  }
}

/* The patch is the last block of a sweep, so it leaves no residual in its rows. Every seventh cell
 * makes one of several pieces. */
TEST(a_sweep_solves_the_rows_of_its_patch) {
  for (int k = 0; k < COUNT(cases); k++) {
    linear_system s;
    dgi_block_rows matrix;
    dgi_relaxation relaxation;
    Mat shell = NULL;
    const double *residual = NULL;
    open_system(cases[k], &s);
    bool *is_hard = dgi_pool_allocate(&s.pool, s.cell_count, sizeof *is_hard);
    assert_non_null(is_hard);
    for (int32_t cell = 3; cell < s.cell_count; cell += 7) is_hard[cell] = true;
    assert_ok(dgi_block_rows_create(&s.pool, &s.space, s.cell_count, &matrix));
    assert_ok(dgi_relaxation_create(&s.pool, &matrix, MPI_COMM_NULL, &relaxation, &shell));
    assert_ok(
        dgi_relaxation_add_patch(&s.pool, &relaxation, s.problem.op->mesh, is_hard, any_cost));
    for (int32_t cell = 0; cell < s.cell_count; cell++) {
      dgi_block_rows_add_cell(&matrix, cell, cell_matrix(&s, cell));
      dgi_multifrontal_set_cell(relaxation.patch, cell, cell_matrix(&s, cell));
    }
    assert_ok(dgi_relaxation_set_up(&relaxation, shell));
    check_sweeps(&s, shell, SOR_FORWARD_SWEEP);
    assert_false(VecSet(s.x, 0) || MatSOR(shell, s.b, 1, SOR_FORWARD_SWEEP, 0, 1, 1, s.x) ||
                 MatResidual(shell, s.b, s.x, s.space.vector));
    assert_false(VecGetArrayRead(s.space.vector, &residual));
    for (PetscInt i = 0; i < s.space.owned_count; i++)
      if (relaxation.is_in_patch[i]) assert_near(residual[i], 0, 1e-12);
    assert_false(VecRestoreArrayRead(s.space.vector, &residual) || MatDestroy(&shell));
    dgi_relaxation_destroy(&relaxation);
    close_system(&s);
  }
}

TEST(the_multifrontal_solver_is_exact) {
  for (int k = 0; k < COUNT(cases); k++) {
    linear_system s;
    dgi_multifrontal *solver = NULL;
    double *values = NULL;
    open_system(cases[k], &s);
    const dgrod_mesh *mesh = s.problem.op->mesh;
    const double *zeros =
        dgi_pool_allocate(&s.pool, s.space.trace_count * s.space.trace_count, sizeof(double));
    assert_ok(dgi_multifrontal_create(&s.pool, &s.space, mesh, NULL,
                                      (dgi_factor_budget){INFINITY, 1, false}, &solver));
    assert_null(solver);
    assert_ok(dgi_multifrontal_create(&s.pool, &s.space, mesh, NULL, any_cost, &solver));
    for (int32_t cell = 0; cell < s.cell_count; cell++)
      dgi_multifrontal_set_cell(solver, cell, zeros);
    assert_fails(dgi_multifrontal_factor(solver), DGROD_ERROR_SOLVER, "singular");
    for (int32_t cell = 0; cell < s.cell_count; cell++)
      dgi_multifrontal_set_cell(solver, cell, cell_matrix(&s, cell));
    assert_ok(dgi_multifrontal_factor(solver));
    assert_false(VecGetArray(s.b, &values));
    dgi_multifrontal_solve(solver, 1, values);
    assert_false(VecRestoreArray(s.b, &values));
    assert_below(distance(s.b, s.x), 1e-12);
    close_system(&s);
  }
}

/* The error after a solve to 1e-13, for the matrices times `scale`. */
static double error_with_single_factors(double scale, int *solve_count) {
  linear_system s;
  dgi_multifrontal *solver = NULL;
  double *values = NULL;
  open_system((problem){.domain = CUBE, .size = 3, .degree = 6}, &s);
  assert_ok(dgi_multifrontal_create(&s.pool, &s.space, s.problem.op->mesh, NULL,
                                    (dgi_factor_budget){INFINITY, INFINITY, true}, &solver));
  for (int32_t cell = 0; cell < s.cell_count; cell++) {
    for (int i = 0; i < s.space.trace_count * s.space.trace_count; i++)
      cell_matrix(&s, cell)[i] *= scale;
    dgi_multifrontal_set_cell(solver, cell, cell_matrix(&s, cell));
  }
  assert_ok(dgi_multifrontal_factor(solver));
  assert_false(VecGetArray(s.b, &values));
  for (PetscInt i = 0; i < s.space.owned_count; i++)
    values[i] *= s.space.is_dirichlet[i] ? 1 : scale;
  *solve_count = dgi_multifrontal_solve(solver, 1e-13, values);
  assert_false(VecRestoreArray(s.b, &values));
  const double error = distance(s.b, s.x);
  close_system(&s);
  return error;
}

TEST(single_precision_is_refined_or_given_up) {
  int solve_count = 0;
  assert_below(error_with_single_factors(1, &solve_count), 1e-12);
  assert_in_range(solve_count, 2, 3);
  assert_below(error_with_single_factors(1e60, &solve_count), 1e-12);
  assert_int_equal(solve_count, 1);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(block_rows_multiply_relax_and_convert_to_aij),
      cmocka_unit_test(a_sweep_solves_the_rows_of_its_patch),
      cmocka_unit_test(the_multifrontal_solver_is_exact),
      cmocka_unit_test(single_precision_is_refined_or_given_up),
  };
  if (PetscInitialize(&argc, &argv, NULL, NULL)) return 1;
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failures;
}
