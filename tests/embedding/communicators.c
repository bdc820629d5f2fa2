/* A host that has started MPI but not PETSc, and uses the library on some of its ranks. */
#include "support/problems.h"

#include <dgrod/petsc.h>

/* -Laplace(u) = f in the unit disk has u(0) = f / 4. */
static double centre_value(MPI_Comm comm, double f) {
  dgrod_mesh *whole = NULL, *mesh = NULL;
  dgrod_boundary *boundary = NULL;
  dgrod_operator *op = NULL;
  dgrod_field *u = NULL;
  double value = NAN;
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  domain_create(DISK, 8, &whole, &boundary);
  assert_ok(dgrod_mesh_distribute(comm, rank == 0 ? whole : NULL, boundary, &mesh));
  assert_ok(dgrod_operator_create(mesh, boundary, 3, &op));
  assert_ok(dgrod_operator_set_constant(op, DGROD_SOURCE, NULL, f));
  assert_ok(dgrod_operator_create_field(op, &u));
  assert_ok(dgrod_operator_solve(op, u));
  assert_ok(dgrod_field_probe(u, 1, (const double[]){0, 0}, &value, NULL));
  dgrod_mesh_destroy(&whole);
  dgrod_mesh_destroy(&mesh);
  dgrod_boundary_destroy(&boundary);
  dgrod_operator_destroy(&op);
  dgrod_field_destroy(&u);
  return value;
}

/* Of four ranks, two share a problem, one has its own, and one never calls the library. */
TEST(groups_of_ranks_solve_problems_of_their_own) {
  int rank = 0;
  MPI_Comm group = MPI_COMM_NULL;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const int colour = rank == 0 ? MPI_UNDEFINED : 1 + rank % 2;
  MPI_Comm_split(MPI_COMM_WORLD, colour, rank, &group);
  if (group != MPI_COMM_NULL) {
    assert_near(centre_value(group, 4 * colour), colour, 1e-10);
    MPI_Comm_free(&group);
  }
  assert_int_equal(MPI_Barrier(MPI_COMM_WORLD), MPI_SUCCESS);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(groups_of_ranks_solve_problems_of_their_own)};
  MPI_Init(&argc, &argv);
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  if (PetscInitializeCalled && PetscFinalize()) return 1; /* It cannot end after MPI. */
  MPI_Finalize();
  return failures;
}
