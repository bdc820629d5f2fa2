/* Local refinement keeps the domain, the tags, the cells' numbers and their shapes, on any ranks.
 */
#include "support/meshes.h"
#include "support/problems.h"

#include "element/element.h"
#include "mesh/affine.h"

#include <dgrod/petsc.h>
#include <stdlib.h>

static int64_t cell_count(const dgrod_mesh *mesh) {
  int64_t count = 0;
  assert_ok(dgrod_mesh_get_size(mesh, NULL, &count, NULL, NULL));
  return count;
}

static double over_ranks(double value, MPI_Op operation) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, MPI_COMM_WORLD);
  return value;
}

/* Halves the cells that are nearer to `place` than their diameter, `rounds` times. */
static void grade(dgrod_mesh **mesh, const dgrod_boundary *boundary, dgi_vec place, int rounds) {
  for (int round = 0; round < rounds; round++) {
    dgrod_mesh *finer = NULL;
    int32_t *levels = calloc((*mesh)->cell_count + 1, sizeof *levels);
    for (int32_t cell = 0; cell < (*mesh)->cell_count; cell++)
      levels[cell] = dgi_distance(dgi_cell_centre(*mesh, cell, DGI_ALL_VERTICES), place) <
                     0.8 * dgi_cell_diameter(*mesh, cell);
    assert_ok(dgrod_mesh_refine_cells(*mesh, boundary, levels, &finer));
    free(levels);
    dgrod_mesh_destroy(mesh);
    *mesh = finer;
  }
}

typedef struct {
  double least_diameter, least_shape; /* A shape is a least height over a diameter. */
  double volume, surface;             /* Of the straight cells, times dim! and (dim - 1)!. */
} survey;

static survey take_survey(const dgrod_mesh *mesh) {
  survey s = {INFINITY, INFINITY, 0, 0};
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    const dgi_affine map = dgi_cell_affine(mesh, cell);
    s.least_diameter = fmin(s.least_diameter, dgi_cell_diameter(mesh, cell));
    s.least_shape = fmin(s.least_shape, dgi_least_height(&map) / dgi_cell_diameter(mesh, cell));
    s.volume += map.jacobian;
    for (int face = 0; face <= mesh->dim; face++)
      if (mesh->cells[cell].neighbour[face] < 0) s.surface += dgi_norm(dgi_face_normal(&map, face));
  }
  return (survey){over_ranks(s.least_diameter, MPI_MIN), over_ranks(s.least_shape, MPI_MIN),
                  over_ranks(s.volume, MPI_SUM), over_ranks(s.surface, MPI_SUM)};
}

/* A hanging node would add to the surface. Rosenberg and Stenger prove that the least angle of a
 * triangle at most halves; for tetrahedra there is no proof, and the same bound is asked for in
 * each of the two directions across the longest edge. */
TEST(deep_grading_is_conforming_and_keeps_shapes) {
  for (int dim = 2; dim <= 3; dim++) {
    dgrod_mesh *mesh = distributed(dim == 2 ? annulus_mesh(9, 2) : shell_mesh(1, 1));
    const survey before = take_survey(mesh);
    const dgi_vec place = {{0.61, 0.23, dim == 3 ? 0.17 : 0}};
    grade(&mesh, NULL, place, 8);
    const double halfway = (double)cell_count(mesh);
    grade(&mesh, NULL, place, 8);
    const survey after = take_survey(mesh);
    assert_near(after.volume, before.volume, 1e-12);
    assert_near(after.surface, before.surface, 1e-12);
    assert_below(after.least_diameter, ldexp(before.least_diameter, -13));
    assert_above(after.least_shape, ldexp(before.least_shape, 1 - dim));
    assert_below((double)cell_count(mesh), 3 * halfway); /* Each level adds about as many cells. */
    int ranks = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    assert_below(mesh->cell_count, 1.1 * (double)cell_count(mesh) / ranks);
    dgrod_mesh_destroy(&mesh);
  }
}

TEST(ranks_do_not_change_the_mesh) {
  dgrod_mesh *alone = cube_mesh(2), *shared = distributed(cube_mesh(2));
  const dgi_vec place = {{0.5, 0.5, 0.5}};
  grade(&alone, NULL, place, 1);
  grade(&shared, NULL, place, 1);
  assert_above(cell_count(alone), 48 + 1);
  assert_int_equal(cell_count(shared), cell_count(alone));
  dgrod_mesh_destroy(&alone);
  dgrod_mesh_destroy(&shared);
}

TEST(children_keep_numbers_and_tags) {
  dgrod_mesh *first = square_mesh(2), *mesh = square_mesh(2);
  dgrod_operator *op = NULL;
  dgrod_field *u = NULL;
  double measure = 0, flux = 0;
  assert_ok(dgrod_mesh_add_tag(mesh, DGROD_TAG_CELLS, 1, "one", 1, (const int64_t[]){0}));
  mesh = distributed(mesh);
  grade(&mesh, NULL, (dgi_vec){{0, 0.1}}, 6);
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    int64_t number = -1;
    assert_ok(dgrod_mesh_get_cell(mesh, cell, &number, NULL, NULL));
    const dgi_affine parent = dgi_cell_affine(first, (int32_t)number);
    const dgi_vec r = dgi_to_reference(&parent, dgi_cell_centre(mesh, cell, DGI_ALL_VERTICES));
    assert_true(r.x[0] > 0 && r.x[1] > 0 && r.x[0] + r.x[1] < 1);
  }
  assert_ok(dgrod_operator_create(mesh, NULL, 1, &op));
  assert_ok(dgrod_operator_set_constant(op, DGROD_NEUMANN, "left", 1));
  assert_ok(dgrod_operator_create_field(op, &u));
  assert_ok(dgrod_field_compute_measure(u, "one", &measure));
  assert_ok(dgrod_operator_compute_flux(op, u, "left", &flux));
  assert_near(measure, 0.125, 1e-14);
  assert_near(flux, 1, 1e-14);
  dgrod_field_destroy(&u);
  dgrod_operator_destroy(&op);
  dgrod_mesh_destroy(&mesh);
  dgrod_mesh_destroy(&first);
}

TEST(new_vertices_lie_on_the_true_shape) {
  for (domain d = DISK; d <= BALL; d += BALL - DISK) {
    dgrod_mesh *mesh = NULL;
    dgrod_boundary *boundary = NULL;
    domain_create(d, 1, &mesh, &boundary);
    mesh = distributed(mesh);
    const survey before = take_survey(mesh);
    grade(&mesh, boundary, (dgi_vec){{0.6, 0.8}}, 5);
    assert_above(take_survey(mesh).volume, before.volume + 1e-4);
    for (int32_t cell = 0; cell < mesh->cell_count; cell++)
      for (int face = 0; face <= mesh->dim; face++)
        for (int k = 0; k < mesh->dim && mesh->cells[cell].neighbour[face] < 0; k++)
          assert_near(dgi_norm(dgi_cell_point(mesh, cell, dgi_face_vertex(face, k))), 1, 1e-14);
    dgrod_mesh_destroy(&mesh);
    dgrod_boundary_destroy(&boundary);
  }
}

TEST(levels_count_halvings) {
  dgrod_mesh *mesh = square_mesh(1), *finer = NULL;
  assert_ok(dgrod_mesh_refine_cells(mesh, NULL, (const int32_t[]){3, 3}, &finer));
  assert_int_equal(cell_count(finer), 2 * 4 * 4 * 4);
  dgrod_mesh_destroy(&finer);
  assert_ok(dgrod_mesh_refine_cells(mesh, NULL, (const int32_t[]){0, 0}, &finer));
  assert_int_equal(cell_count(finer), 2);
  dgrod_mesh_destroy(&finer);
  assert_fails(dgrod_mesh_refine_cells(mesh, NULL, (const int32_t[]){0, -1}, &finer),
               DGROD_ERROR_ARGUMENT, "cell 1");
  assert_fails(dgrod_mesh_refine_cells(mesh, NULL, (const int32_t[]){15, 15}, &finer),
               DGROD_ERROR_MEMORY, "cells");
  dgrod_mesh_destroy(&mesh);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(deep_grading_is_conforming_and_keeps_shapes),
      cmocka_unit_test(ranks_do_not_change_the_mesh),
      cmocka_unit_test(children_keep_numbers_and_tags),
      cmocka_unit_test(new_vertices_lie_on_the_true_shape),
      cmocka_unit_test(levels_count_halvings),
  };
  if (PetscInitialize(&argc, &argv, NULL, NULL)) return 1;
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failures;
}
