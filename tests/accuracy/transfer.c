/* The transfer of fields, the indicators, and a host's own loop that is made of them. */
#include "support/meshes.h"
#include "support/problems.h"

#include <dgrod/petsc.h>
#include <stdlib.h>

/* The meshes are not nested, and follow the boundary differently. */
TEST(a_polynomial_survives_any_transfer) {
  const domain domains[] = {ANNULUS, SQUARE, SHELL};
  for (int d = 0; d < COUNT(domains); d++)
    for (int size = 1; size <= 3; size++) {
      problem from = {domains[d], 2, 2, .polynomial = true, .distributed = true};
      problem to = {domains[d], size, 4 - size + (size == 3), .distributed = true};
      double error = 0;
      problem_open(&from);
      problem_open(&to);
      assert_ok(dgrod_field_project(from.u, problem_solution, &from));
      assert_ok(dgrod_field_transfer(from.u, to.u));
      assert_ok(dgrod_field_compute_error(to.u, DGROD_NORM_L2, problem_solution, &from, &error));
      assert_below(error, 1e-11);
      problem_close(&from);
      problem_close(&to);
    }
}

TEST(another_domain_is_refused) {
  problem from = {ANNULUS, 1, 2, .distributed = true}, to = {DISK, 2, 2, .distributed = true};
  problem_open(&from);
  problem_open(&to);
  assert_fails(dgrod_field_transfer(from.u, to.u), DGROD_ERROR_GEOMETRY, "outside the domain");
  problem_close(&from);
  problem_close(&to);
}

/* Returns indicators[local cells], which the caller frees, and their root sum of squares. */
static double *find_indicators(dgrod_operator *op, const dgrod_field *u, int64_t *count,
                               double *total) {
  const dgrod_mesh *mesh = NULL;
  assert_ok(dgrod_field_get_mesh(u, &mesh));
  assert_ok(dgrod_mesh_get_size(mesh, NULL, NULL, count, NULL));
  double *indicators = calloc(*count + 1, sizeof *indicators);
  assert_ok(dgrod_operator_compute_indicators(op, u, indicators));
  *total = 0;
  for (int64_t cell = 0; cell < *count; cell++) *total += indicators[cell] * indicators[cell];
  MPI_Allreduce(MPI_IN_PLACE, total, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  *total = sqrt(*total);
  return indicators;
}

static double total_indicator(problem p) {
  int64_t count = 0;
  double total = 0;
  p.distributed = true;
  problem_open(&p);
  assert_ok(dgrod_operator_solve(p.op, p.u));
  free(find_indicators(p.op, p.u, &count, &total));
  problem_close(&p);
  return total;
}

TEST(indicators_have_the_order_of_the_energy_error) {
  problem p = {ANNULUS, 3, 3, TENSOR, .second = ROBIN};
  const double coarse = total_indicator(p);
  p.size *= 2;
  assert_near(log2(coarse / total_indicator(p)), p.degree, 0.3);
  assert_below(total_indicator((problem){SHELL, 1, 2, .polynomial = true}), 1e-8);
}

/* r^(1/2) cos(theta / 2), about the middle of the square's bottom. */
static int root(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++)
    values[i] = sqrt((hypot(at->x[i] - 0.5, at->y[i]) + at->x[i] - 0.5) / 2);
  return 0;
}

/* Uniform refinement gives the error an order of 1/4 in the number of cells. The best is N / 2. */
TEST(a_loop_of_the_parts_restores_the_order) {
  dgrod_mesh *mesh = distributed(square_mesh(2));
  double totals[20], cells[20];
  for (int round = 0; round < COUNT(totals); round++) {
    dgrod_operator *op = NULL;
    dgrod_field *u = NULL;
    const dgrod_mesh *solved_on = NULL;
    int64_t count = 0, all = 0;
    assert_ok(dgrod_operator_create(mesh, NULL, 2, &op));
    assert_ok(dgrod_operator_set_function(op, DGROD_DIRICHLET, NULL, 0, root, NULL));
    assert_ok(dgrod_operator_create_field(op, &u));
    assert_ok(dgrod_operator_solve(op, u));
    assert_ok(dgrod_field_get_mesh(u, &solved_on));
    assert_ok(dgrod_mesh_get_size(solved_on, NULL, &all, NULL, NULL));
    cells[round] = (double)all;
    double *indicators = find_indicators(op, u, &count, &totals[round]);
    int32_t *levels = calloc(count + 1, sizeof *levels);
    for (int64_t cell = 0; cell < count; cell++)
      levels[cell] = indicators[cell] > 1.5 * totals[round] / sqrt(cells[round]);
    dgrod_mesh_destroy(&mesh);
    assert_ok(dgrod_mesh_refine_cells(solved_on, NULL, levels, &mesh));
    free(levels);
    free(indicators);
    dgrod_field_destroy(&u);
    dgrod_operator_destroy(&op);
  }
  dgrod_mesh_destroy(&mesh);
  assert_above(log(totals[9] / totals[19]) / log(cells[19] / cells[9]), 0.9);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_polynomial_survives_any_transfer),
      cmocka_unit_test(another_domain_is_refused),
      cmocka_unit_test(indicators_have_the_order_of_the_energy_error),
      cmocka_unit_test(a_loop_of_the_parts_restores_the_order),
  };
  if (PetscInitialize(&argc, &argv, NULL, NULL)) return 1;
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failures;
}
