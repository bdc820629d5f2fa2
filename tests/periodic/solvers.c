/* Every solver serves periodic problems, on any number of ranks. */
#include "periodic/cells.h"

#include <dgrod/accuracy.h>

static void check_ranks_agree(unit_cell c) {
  const outcome alone = solved(c);
  c.is_distributed = true;
  const outcome together = solved(c);
  assert_near(together.error, alone.error, 1e-9);
  assert_below(together.iterations, alone.iterations + 3);
}

/* The cells of the smallest meshes are their own neighbours, or meet another several times. */
static const unit_cell awkward[] = {
    {2, 1, 5, .periodic = X | Y},
    {2, 2, 4, .periodic = X | Y, .has_flow = true},
    {2, 1, 6, 12, .periodic = X},
    {2, 4, 3, 4, .periodic = X, .wavy = X, .has_flow = true},
    {3, 1, 4, .periodic = X | Y | Z, .has_flux_walls = true},
    {3, 2, 4, 4, .periodic = X | Z, .has_flow = true},
    {3, 3, 2, .periodic = X | Z, .wavy = X | Y, .has_flux_walls = true},
};

TEST(ranks_agree) {
  for (int i = 0; i < COUNT(awkward); i++) check_ranks_agree(awkward[i]);
}

TEST(the_assembled_matrix_is_the_operator) {
  for (int i = 0; i < COUNT(awkward); i++) {
    unit_cell c = awkward[i];
    Mat matrix = NULL, shell = NULL;
    KSP ksp = NULL;
    MatInfo info;
    PetscBool equal = PETSC_FALSE;
    c.is_distributed = c.has_flux_walls = true;
    cell_mesh(&c);
    cell_problem(&c);
    assert_int_equal(MatCreate(PETSC_COMM_WORLD, &matrix), 0);
    assert_ok(dgrod_operator_assemble(c.op, matrix, NULL));
    assert_ok(dgrod_operator_get_ksp(c.op, &ksp));
    assert_false(KSPGetOperators(ksp, &shell, NULL) || MatMultEqual(matrix, shell, 3, &equal));
    assert_true(equal);
    assert_int_equal(MatGetInfo(matrix, MAT_GLOBAL_SUM, &info), 0);
    assert_near(info.nz_allocated, info.nz_used, 0);
    assert_int_equal(MatDestroy(&matrix), 0);
    cell_close(&c);
  }
}

TEST(lu_gives_the_same_solution) {
  const unit_cell cells[] = {{2, 4, 3, 4, .periodic = X, .wavy = X}, {2, 4, 3, .periodic = X | Y}};
  for (int i = 0; i < COUNT(cells); i++) {
    const outcome by_default = solved(cells[i]);
    assert_int_equal(PetscOptionsSetValue(NULL, "-dgrod_pc_type", "lu"), 0);
    const outcome by_lu = solved(cells[i]);
    assert_int_equal(PetscOptionsClearValue(NULL, "-dgrod_pc_type"), 0);
    assert_near(by_lu.error, by_default.error, 1e-9);
  }
}

/* The option has its default value, and asks for p-multigrid. */
TEST(iterations_are_those_of_a_plain_problem) {
  const unit_cell cells[] = {{3, 5, 4, .periodic = X | Y, .is_distributed = true},
                             {3, 6, 4, 4, .periodic = X | Z, .is_distributed = true}};
  assert_false(PetscOptionsSetValue(NULL, "-dgrod_continuous_mg_levels_pc_sor_its", "1"));
  for (int i = 0; i < COUNT(cells); i++) {
    unit_cell plain = cells[i];
    plain.is_unglued = true;
    assert_below(solved(cells[i]).iterations, solved(plain).iterations + 3);
  }
  assert_false(PetscOptionsClear(NULL));
}

#if DGI_HAVE_SLEPC
TEST(the_torus_has_its_eigenvalues) {
  unit_cell c = {2, 6, 6, .periodic = X | Y, .wavy = X, .is_distributed = true};
  double values[6];
  cell_mesh(&c);
  cell_problem(&c);
  assert_ok(dgrod_operator_solve_eigenvalues(c.op, COUNT(values), values, NULL, NULL));
  for (int i = 0; i < COUNT(values); i++)
    assert_near(values[i], 4 * DGI_PI * DGI_PI * (i == 0 ? 0 : i < 5 ? 1 : 2), 1e-5);
  cell_close(&c);
}
#endif

static int travelling_wave(const dgrod_points *at, double *values, void *user) {
  const double time = *(const double *)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = sin(2 * DGI_PI * (at->x[i] - time));
  return 0;
}

TEST(a_wave_is_carried_round) {
  unit_cell c = {2, 4, 5, .periodic = X | Y, .wavy = X, .is_distributed = true};
  double time = 0, error = 1;
  cell_mesh(&c);
  assert_ok(dgrod_operator_create(c.mesh, c.boundary, c.degree, &c.op));
  assert_ok(dgrod_operator_set_constant(c.op, DGROD_DIFFUSION, NULL, 0));
  assert_ok(dgrod_operator_set_constants(c.op, DGROD_VELOCITY, NULL, 2, (double[]){1, 0.5}));
  assert_ok(dgrod_operator_set_tolerance(c.op, 1e-6));
  assert_ok(dgrod_operator_create_field(c.op, &c.u));
  assert_ok(dgrod_field_project(c.u, travelling_wave, &time));
  time = 0.4;
  assert_ok(dgrod_operator_evolve(c.op, time, 0, NULL, NULL, c.u));
  assert_ok(dgrod_field_compute_error(c.u, DGROD_NORM_L2, travelling_wave, &time, &error));
  assert_below(error, 1e-3);
  cell_close(&c);
}

static int value_of_u(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = at->u[i];
  return 0;
}

/* With c = 1, the integral of u is what the walls let in, unless the periodic sides leak. */
TEST(periodic_sides_conserve) {
  const unit_cell cells[] = {{2, 4, 2, .periodic = X, .wavy = X | Y},
                             {3, 4, 2, 4, .periodic = X | Z},
                             {3, 4, 2, 4, .periodic = X | Z, .wavy = X}};
  for (int i = 0; i < COUNT(cells); i++) {
    unit_cell c = cells[i];
    double inflow = 0, integral = 0;
    c.is_distributed = true;
    cell_mesh(&c);
    assert_ok(dgrod_operator_create(c.mesh, c.boundary, c.degree, &c.op));
    assert_ok(dgrod_operator_set_constant(c.op, DGROD_REACTION, NULL, 1));
    assert_ok(dgrod_operator_set_constant(c.op, DGROD_NEUMANN, NULL, 1));
    assert_ok(dgrod_operator_create_field(c.op, &c.u));
    assert_ok(dgrod_operator_solve(c.op, c.u));
    assert_ok(dgrod_operator_compute_flux(c.op, c.u, NULL, &inflow));
    assert_ok(dgrod_field_integrate(c.u, NULL, value_of_u, NULL, &integral));
    assert_near(integral, inflow, 1e-9);
    cell_close(&c);
  }
}

static void check_accuracy(unit_cell c, double accuracy) {
  int32_t reached = 0;
  double norm = 0, estimate = 0;
  c.is_distributed = true;
  cell_mesh(&c);
  cell_problem(&c);
  assert_ok(dgrod_operator_set_accuracy(c.op, accuracy));
  const double error = cell_solve(&c).error;
  assert_ok(dgrod_operator_get_reached(c.op, &reached, NULL));
  assert_ok(dgrod_field_compute_norm(c.u, NULL, &norm));
  assert_ok(dgrod_operator_get_estimate(c.op, DGROD_QUANTITY_L2, NULL, 0, &estimate));
  assert_true(reached);
  assert_below(error, fmin(accuracy * norm, 2 * estimate));
  cell_close(&c);
}

TEST(an_accuracy_is_reached) {
  check_accuracy((unit_cell){2, 2, 2, 12, .periodic = X, .wavy = X}, 1e-7);
  check_accuracy((unit_cell){2, 3, 2, .periodic = X | Y}, 1e-7);
  check_accuracy((unit_cell){3, 2, 2, 4, .periodic = X}, 1e-3);
}

/* A flux that was not turned with its image would show a jump that no degree removes. */
TEST(indicators_vanish_with_the_error) {
  for (int dim = 2; dim <= 3; dim++) {
    unit_cell c = {dim, 8 - 2 * dim, 14 - 3 * dim, 4, .periodic = X, .is_distributed = true};
    double indicators[32];
    cell_mesh(&c);
    cell_problem(&c);
    const double error = cell_solve(&c).error;
    assert_ok(dgrod_operator_compute_indicators(c.op, c.u, indicators));
    for (int32_t cell = 0; cell < c.mesh->cell_count; cell++)
      assert_below(indicators[cell], 10 * c.degree * c.size * error);
    cell_close(&c);
  }
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
    cmocka_unit_test(ranks_agree),
    cmocka_unit_test(the_assembled_matrix_is_the_operator),
    cmocka_unit_test(lu_gives_the_same_solution),
    cmocka_unit_test(iterations_are_those_of_a_plain_problem),
#if DGI_HAVE_SLEPC
    cmocka_unit_test(the_torus_has_its_eigenvalues),
#endif
    cmocka_unit_test(a_wave_is_carried_round),
    cmocka_unit_test(periodic_sides_conserve),
    cmocka_unit_test(an_accuracy_is_reached),
    cmocka_unit_test(indicators_vanish_with_the_error),
  };
  if (PetscInitialize(&argc, &argv, NULL, NULL)) return 1;
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failures;
}
