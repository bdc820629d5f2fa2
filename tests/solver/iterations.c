/* The work of the default solver does not grow with the degree, the mesh or the coefficients. */
#include "support/layers.h"
#include "support/meshes.h"
#include "support/problems.h"

#include <dgrod/petsc.h>

static int64_t iterations_of(problem p) {
  int64_t iterations = 0;
  problem_open(&p);
  assert_ok(dgrod_operator_set_tolerance(p.op, 1e-10));
  assert_ok(dgrod_operator_solve(p.op, p.u));
  assert_ok(dgrod_operator_get_iterations(p.op, &iterations));
  problem_close(&p);
  return iterations;
}

TEST(triangles_take_at_most_25_iterations) {
  for (int degree = 1; degree <= 8; degree++)
    for (int c_eta = 0; c_eta <= 200; c_eta += 200)
      assert_in_range(iterations_of((problem){.domain = ROSE,
                                              .size = degree < 5 ? 5 : 2,
                                              .degree = degree,
                                              .coefficients = VARYING,
                                              .c_eta = c_eta}),
                      1, 25);
}

TEST(a_contrast_of_ten_thousand_takes_at_most_25_iterations) {
  assert_in_range(layers_solve((layers){.size = 12, 4, 1e4}).iterations, 1, 25);
  assert_in_range(layers_solve((layers){.size = 12, 4, 1e-4}).iterations, 1, 25);
}

TEST(tetrahedra_take_at_most_35_iterations) {
  for (int degree = 2; degree <= 5; degree++)
    assert_in_range(iterations_of((problem){
                        .domain = SHELL, .size = 2, .degree = degree, .coefficients = CONSTANT}),
                    1, 35);
}

static int plane(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = at->x[i] - 2 * at->y[i];
  return 0;
}

/* The cube in 6 n^3 cells, with each second vertex pushed almost into the plane of a face opposite
 * it. */
static dgrod_mesh *cube_with_slivers(void) {
  enum {
    SIDE = 6,
    CELLS = 6 * SIDE * SIDE * SIDE,
    VERTICES = (SIDE + 1) * (SIDE + 1) * (SIDE + 1)
  };
  const double push[3] = {0.5, -0.4995, 0};
  static int64_t cells[CELLS][4];
  static double points[VERTICES][3];
  dgrod_mesh *regular = cube_mesh(SIDE), *mesh = NULL;
  for (int64_t cell = 0; cell < CELLS; cell++) {
    int64_t number = 0;
    double x[4][3];
    assert_ok(dgrod_mesh_get_cell(regular, cell, &number, cells[cell], x[0]));
    for (int v = 0; v < 4; v++) {
      const bool moves =
          lround(SIDE * x[v][0]) % 2 && lround(SIDE * x[v][1]) % 2 && lround(SIDE * x[v][2]) % 2;
      for (int k = 0; k < 3; k++) points[cells[cell][v]][k] = x[v][k] + moves * push[k] / SIDE;
    }
  }
  dgrod_mesh_destroy(&regular);
  assert_ok(dgrod_mesh_create(3, VERTICES, points[0], CELLS, cells[0], &mesh));
  return mesh;
}

static int harmonic(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = exp(at->x[i]) * cos(at->y[i]);
  return 0;
}

/* A solve that fell back on LU would have taken 60 or more. The option, which has its default
 * value, asks for p-multigrid. */
TEST(slivers_take_at_most_40_iterations) {
  const char *options[] = {"", "-dgrod_continuous_mg_levels_pc_sor_its 1"};
  for (int i = 0; i < COUNT(options); i++) {
    dgrod_mesh *mesh = cube_with_slivers();
    dgrod_operator *op = NULL;
    dgrod_field *u = NULL;
    int64_t iterations = 0;
    double error = NAN;
    assert_false(PetscOptionsInsertString(NULL, options[i]));
    assert_ok(dgrod_operator_create(mesh, NULL, 3, &op));
    assert_ok(dgrod_operator_set_function(op, DGROD_DIRICHLET, NULL, 0, harmonic, NULL));
    assert_ok(dgrod_operator_create_field(op, &u));
    assert_ok(dgrod_operator_solve(op, u));
    assert_ok(dgrod_operator_get_iterations(op, &iterations));
    assert_ok(dgrod_field_compute_error(u, DGROD_NORM_L2, harmonic, NULL, &error));
    assert_in_range(iterations, 1, 40);
    assert_below(error, 1e-5);
    assert_false(PetscOptionsClear(NULL));
    dgrod_field_destroy(&u);
    dgrod_operator_destroy(&op);
    dgrod_mesh_destroy(&mesh);
  }
}

TEST(strong_convection_needs_no_option) {
  for (int speed = 100; speed <= 10000; speed *= 10) {
    const double b[2] = {0.6 * speed, 0.8 * speed};
    problem p = {.size = 5, .degree = 3};
    double error = NAN;
    problem_open(&p);
    assert_ok(dgrod_operator_set_constants(p.op, DGROD_VELOCITY, NULL, 2, b));
    assert_ok(dgrod_operator_set_constant(p.op, DGROD_SOURCE, NULL, -speed));
    assert_ok(dgrod_operator_set_function(p.op, DGROD_DIRICHLET, NULL, 0, plane, NULL));
    assert_ok(dgrod_operator_solve(p.op, p.u));
    assert_ok(dgrod_field_compute_error(p.u, DGROD_NORM_L2, plane, NULL, &error));
    assert_below(error, 1e-10);
    problem_close(&p);
  }
}

static int counted_one(const dgrod_points *at, double *values, void *user) {
  ++*(int *)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = 1;
  return 0;
}

TEST(new_data_reuse_the_matrix) {
  problem p = {.size = 1, .degree = 8};
  int calls = 0;
  double value = NAN;
  problem_open(&p);
  assert_ok(dgrod_operator_set_function(p.op, DGROD_DIFFUSION, NULL, 0, counted_one, &calls));
  assert_ok(dgrod_operator_solve(p.op, p.u));
  const int first_calls = calls;
  assert_ok(dgrod_operator_set_constant(p.op, DGROD_SOURCE, NULL, -4));
  assert_ok(dgrod_operator_set_constant(p.op, DGROD_DIRICHLET, "outer", 1));
  assert_ok(dgrod_operator_set_constant(p.op, DGROD_DIRICHLET, "inner", 0.25));
  assert_ok(dgrod_operator_solve(p.op, p.u));
  assert_int_equal(calls, first_calls);
  assert_ok(dgrod_field_probe(p.u, 1, (const double[]){0.7, 0}, &value, NULL));
  assert_near(value, 0.49, 1e-11);
  /* Another kind of condition is another matrix. */
  assert_ok(dgrod_operator_set_constant(p.op, DGROD_NEUMANN, "inner", -1));
  assert_ok(dgrod_operator_solve(p.op, p.u));
  assert_ok(dgrod_field_probe(p.u, 1, (const double[]){0.6, 0}, &value, NULL));
  assert_near(value, 0.36, 1e-9);
  problem_close(&p);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(triangles_take_at_most_25_iterations),
      cmocka_unit_test(a_contrast_of_ten_thousand_takes_at_most_25_iterations),
      cmocka_unit_test(tetrahedra_take_at_most_35_iterations),
      cmocka_unit_test(slivers_take_at_most_40_iterations),
      cmocka_unit_test(strong_convection_needs_no_option),
      cmocka_unit_test(new_data_reuse_the_matrix),
  };
  if (PetscInitialize(&argc, &argv, NULL, NULL)) return 1;
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failures;
}
