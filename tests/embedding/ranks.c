/* What goes wrong on one rank alone is an error on all, after which the handles still work. */
#include "support/host.h"
#include "support/jobs.h"
#include "support/meshes.h"
#include "support/problems.h"

#include "core/shared_comm.h"

#include <malloc.h>
#include <stdlib.h>
#include <unistd.h>

static int rank, ranks, faulty_rank;
static double fineness = 1; /* An argument divides the steps between the limits on memory. */

#define NULL_ON_ONE(pointer) (rank == faulty_rank ? NULL : (pointer))
#define REFUSED(call) assert_fails(call, DGROD_ERROR_ARGUMENT, "NULL")

static dgrod_mesh *distribute(dgrod_mesh *whole) {
  dgrod_mesh *mesh = NULL;
  assert_ok(dgrod_mesh_distribute(MPI_COMM_WORLD, rank == 0 ? whole : NULL, NULL, &mesh));
  dgrod_mesh_destroy(&whole);
  return mesh;
}

static void lose_arguments_of_meshes(dgrod_mesh *mesh, dgrod_boundary *boundary) {
  const double points[] = {rank, 0, rank + 0.5, 0, rank, 1};
  const int64_t cell[] = {0, 1, 2}, numbers[] = {3 * rank, 3 * rank + 1, 3 * rank + 2};
  dgrod_mesh *made = NULL;
  dgrod_element *element = NULL;
  dgrod_constraints *blocks = NULL;
  dgrod_operator *op = NULL;
  MPI_Comm world = MPI_COMM_WORLD;
  problem p = {.degree = 1};
  REFUSED(dgrod_mesh_create_parallel(world, 2, 3, NULL_ON_ONE(points), numbers, 1, cell, &made));
  REFUSED(dgrod_mesh_create_parallel(world, 2, 3, points, NULL_ON_ONE(numbers), 1, cell, &made));
  REFUSED(dgrod_mesh_create_parallel(world, 2, 3, points, numbers, 1, NULL_ON_ONE(cell), &made));
  REFUSED(dgrod_mesh_create_parallel(world, 2, 3, points, numbers, 1, cell, NULL_ON_ONE(&made)));
  REFUSED(dgrod_mesh_distribute(world, NULL_ON_ONE(mesh), NULL, &made));
  REFUSED(dgrod_mesh_distribute(world, mesh, NULL_ON_ONE(boundary), &made));
  REFUSED(dgrod_mesh_distribute(world, mesh, NULL, NULL_ON_ONE(&made)));
  REFUSED(dgrod_mesh_refine(mesh, NULL_ON_ONE(boundary), 1, &made));
  REFUSED(dgrod_mesh_refine(mesh, boundary, 1, NULL_ON_ONE(&made)));
  REFUSED(dgrod_mesh_add_tag(mesh, DGROD_TAG_CELLS, 9, NULL_ON_ONE("new"), 0, cell));
  REFUSED(
      dgrod_mesh_add_tag(mesh, DGROD_TAG_CELLS, 9, "new", rank == faulty_rank, NULL_ON_ONE(cell)));
  REFUSED(dgrod_mesh_add_tag_where(mesh, NULL_ON_ONE(boundary), "new", problem_solution, &p));
  REFUSED(dgrod_mesh_add_tag_where(mesh, boundary, NULL_ON_ONE("new"), problem_solution, &p));
  REFUSED(dgrod_mesh_add_tag_where(mesh, boundary, "new", NULL_ON_ONE(problem_solution), &p));
  REFUSED(dgrod_boundary_fit(NULL_ON_ONE(boundary), NULL, mesh, NULL, NULL));
  REFUSED(dgrod_boundary_fit(boundary, NULL_ON_ONE("outer"), mesh, NULL, NULL));
  REFUSED(dgrod_operator_create(mesh, NULL_ON_ONE(boundary), 2, &op));
  REFUSED(dgrod_operator_create(mesh, boundary, 2, NULL_ON_ONE(&op)));
  assert_ok(dgrod_element_create(2, 2, &element));
  REFUSED(dgrod_constraints_create(mesh, boundary, NULL_ON_ONE(element), 0, &blocks));
  REFUSED(dgrod_constraints_create(mesh, boundary, element, 0, NULL_ON_ONE(&blocks)));
  assert_ok(dgrod_constraints_create(mesh, boundary, element, 0, &blocks));
  REFUSED(dgrod_constraints_measure_tag(blocks, 0, NULL_ON_ONE("outer"), NULL, NULL, NULL, NULL));
  REFUSED(dgrod_operator_create_from_constraints(blocks, NULL_ON_ONE(&op)));
  assert_true(!made && !op);
  dgrod_constraints_destroy(&blocks);
  dgrod_element_destroy(&element);
}

static void lose_arguments_of_operators(problem *p) {
  dgrod_field *made = NULL;
  KSP ksp = NULL;
  SNES snes = NULL;
  TS ts = NULL;
  double x = 0;
  REFUSED(dgrod_operator_set_options_prefix(p->op, NULL_ON_ONE("a_")));
  REFUSED(dgrod_operator_create_field(p->op, NULL_ON_ONE(&made)));
  REFUSED(dgrod_operator_solve(NULL_ON_ONE(p->op), p->u));
  REFUSED(dgrod_operator_solve(p->op, NULL_ON_ONE(p->u)));
  REFUSED(dgrod_operator_evolve(NULL_ON_ONE(p->op), 1, 1, NULL, NULL, p->u));
  REFUSED(dgrod_operator_evolve(p->op, 1, 1, NULL, NULL, NULL_ON_ONE(p->u)));
  if (dgrod_has_feature("slepc")) {
    REFUSED(dgrod_operator_solve_eigenvalues(p->op, 1, NULL_ON_ONE(&x), NULL, NULL));
    REFUSED(dgrod_operator_solve_eigenvalues(p->op, 1, &x, NULL, NULL_ON_ONE(&made)));
  }
  REFUSED(dgrod_operator_compute_flux(NULL_ON_ONE(p->op), p->u, NULL, &x));
  REFUSED(dgrod_operator_compute_flux(p->op, NULL_ON_ONE(p->u), NULL, &x));
  REFUSED(dgrod_operator_compute_flux(p->op, p->u, NULL_ON_ONE("outer"), &x));
  REFUSED(dgrod_operator_compute_flux(p->op, p->u, NULL, NULL_ON_ONE(&x)));
  REFUSED(dgrod_operator_compute_dg_error(NULL_ON_ONE(p->op), p->u, problem_derivatives, p, &x));
  REFUSED(dgrod_operator_compute_dg_error(p->op, NULL_ON_ONE(p->u), problem_derivatives, p, &x));
  REFUSED(dgrod_operator_compute_dg_error(p->op, p->u, NULL_ON_ONE(problem_derivatives), p, &x));
  REFUSED(dgrod_operator_compute_dg_error(p->op, p->u, problem_derivatives, p, NULL_ON_ONE(&x)));
  REFUSED(dgrod_operator_get_ksp(p->op, NULL_ON_ONE(&ksp)));
  REFUSED(dgrod_operator_get_snes(p->op, NULL_ON_ONE(&snes)));
  REFUSED(dgrod_operator_get_ts(p->op, NULL_ON_ONE(&ts)));
}

static void lose_arguments_of_fields(problem *p) {
  const double point[] = {0.7, 0};
  const int64_t number = 0;
  double x = 0;
  REFUSED(dgrod_field_project(p->u, NULL_ON_ONE(problem_solution), p));
  REFUSED(dgrod_field_probe(p->u, 1, NULL_ON_ONE(point), &x, NULL));
  REFUSED(dgrod_field_compute_norm(p->u, NULL_ON_ONE("1"), &x));
  REFUSED(dgrod_field_compute_norm(p->u, NULL, NULL_ON_ONE(&x)));
  REFUSED(dgrod_field_compute_measure(p->u, NULL_ON_ONE("1"), &x));
  REFUSED(dgrod_field_compute_measure(p->u, NULL, NULL_ON_ONE(&x)));
  REFUSED(dgrod_field_integrate(p->u, NULL, NULL_ON_ONE(problem_solution), p, &x));
  REFUSED(dgrod_field_integrate(p->u, NULL, NULL, NULL, NULL_ON_ONE(&x)));
  REFUSED(dgrod_field_compute_cell_means(p->u, 1, NULL_ON_ONE(&number), &x));
  REFUSED(dgrod_field_compute_cell_means(p->u, 1, &number, NULL_ON_ONE(&x)));
  REFUSED(dgrod_field_compute_error(p->u, DGROD_NORM_L2, NULL_ON_ONE(problem_solution), p, &x));
  REFUSED(dgrod_field_compute_error(p->u, DGROD_NORM_L2, problem_solution, p, NULL_ON_ONE(&x)));
  REFUSED(dgrod_field_write_vtu(p->u, NULL_ON_ONE("u.vtu"), NULL));
  REFUSED(dgrod_field_write_pvd(p->u, NULL_ON_ONE("u.pvd"), NULL, 0));
}

static void lose_arguments_beside_petsc(problem *p) {
  Mat matrix = NULL;
  Vec vector = NULL;
  assert_false(MatCreate(PETSC_COMM_WORLD, &matrix) || VecCreate(PETSC_COMM_WORLD, &vector));
  REFUSED(dgrod_operator_assemble(NULL_ON_ONE(p->op), matrix, NULL));
  REFUSED(dgrod_operator_assemble(NULL_ON_ONE(p->op), NULL, vector));
  REFUSED(dgrod_operator_assemble(p->op, NULL_ON_ONE(matrix), vector));
  REFUSED(dgrod_operator_assemble(p->op, matrix, NULL_ON_ONE(vector)));
  REFUSED(dgrod_field_copy_to_vec(NULL_ON_ONE(p->u), vector));
  REFUSED(dgrod_field_copy_to_vec(p->u, NULL_ON_ONE(vector)));
  REFUSED(dgrod_field_copy_from_vec(NULL_ON_ONE(p->u), vector));
  REFUSED(dgrod_field_copy_from_vec(p->u, NULL_ON_ONE(vector)));
  assert_false(MatDestroy(&matrix) || VecDestroy(&vector));
}

TEST(an_argument_is_null_on_one_rank) {
  problem p = {.size = 1, .degree = 2, .polynomial = true, .distributed = true}, other = p;
  dgrod_mesh *mesh = NULL;
  dgrod_boundary *boundary = NULL;
  domain_create(ANNULUS, 1, &mesh, &boundary);
  mesh = distribute(mesh);
  problem_open(&p);
  problem_open(&other);
  for (faulty_rank = 0; faulty_rank < ranks; faulty_rank++) {
    lose_arguments_of_meshes(mesh, boundary);
    lose_arguments_of_operators(&p);
    lose_arguments_of_fields(&p);
    lose_arguments_beside_petsc(&p);
    assert_fails(dgrod_operator_solve(p.op, rank == faulty_rank ? other.u : p.u),
                 DGROD_ERROR_ARGUMENT, "another operator");
  }
  assert_ok(dgrod_operator_solve(p.op, p.u));
  assert_below(problem_error(&p), 1e-11);
  problem_close(&p);
  problem_close(&other);
  dgrod_mesh_destroy(&mesh);
  dgrod_boundary_destroy(&boundary);
}

TEST(memory_runs_out_on_one_rank) {
  if (!can_limit_address_space()) skip();
  for (int i = 0; i < job_count; i++) {
    dgrod_mesh *mesh = distribute(square_mesh(jobs[i].size));
    dgrod_status status = DGROD_ERROR_MEMORY;
    int tries = 0;
    assert_int_equal(PetscOptionsInsertString(NULL, jobs[i].options), 0);
    for (; status == DGROD_ERROR_MEMORY; tries++) {
      Mat matrix = NULL;
      assert_int_equal(MatCreate(PETSC_COMM_WORLD, &matrix), 0);
      assert_below(tries, 200 * fineness);
      malloc_trim(0);
      if (rank == i % ranks) limit_address_space(tries * 16e6 / fineness);
      status = run_job(&jobs[i], mesh, matrix);
      limit_address_space(INFINITY);
      assert_int_equal(MatDestroy(&matrix), 0);
      int extremes[2] = {(int)status, -(int)status};
      MPI_Allreduce(MPI_IN_PLACE, extremes, 2, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
      assert_int_equal(extremes[0], -extremes[1]);
    }
    assert_ok(status);
    assert_above(tries, 2);
    assert_int_equal(PetscOptionsClear(NULL), 0);
    dgrod_mesh_destroy(&mesh);
  }
}

/* All ranks are on this node. */
TEST(the_ranks_of_a_node_share_its_memory) {
  dgrod_mesh *mesh = distribute(square_mesh(2));
  const double share = dgi_memory_limit_among(ranks);
  assert_near(dgi_memory_share(MPI_COMM_NULL), share, 0);
  unsetenv("OMPI_COMM_WORLD_LOCAL_SIZE");
  unsetenv("MPI_LOCALNRANKS");
  assert_near(dgi_memory_share(dgi_shared_comm_like(MPI_COMM_WORLD)), share, 0);
  assert_below(ranks * share, (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE));
  dgrod_mesh_destroy(&mesh);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(an_argument_is_null_on_one_rank),
      cmocka_unit_test(memory_runs_out_on_one_rank),
      cmocka_unit_test(the_ranks_of_a_node_share_its_memory),
  };
  if (argc > 1) fineness = strtod(argv[1], NULL);
  mallopt(M_MMAP_THRESHOLD, 1 << 17); /* So that what a job frees leaves the address space. */
  if (PetscInitialize(&argc, &argv, NULL, NULL)) return 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failures;
}
