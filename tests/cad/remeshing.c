/* A mesh that is too coarse for its model is made again, unless the caller depends on its cells. */
#include "fixtures.h"

#include <dgrod/dgrod.h>

/* Half of a pipe whose wall is thinner than the sagitta of the default cells. */
static const char thin_wall[] =
    OCC "Cylinder(1) = {0, 0, 0, 0, 0, 4, 1, Pi}; Cylinder(2) = {0, 0, 0, 0, 0, 4, 0.97};\n"
        "BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}\n";
static const double section = DGI_PI / 2 * (1 - 0.97 * 0.97);

typedef struct {
  dgrod_boundary *boundary;
  dgrod_mesh *mesh;
  dgrod_constraints *constraints;
  const dgrod_mesh *used;
  double reduced;
} run;

static run open_wall(void) {
  run r = {0};
  assert_ok(dgrod_boundary_create(&r.boundary));
  assert_ok(dgrod_mesh_read_geometry(write_text("wall.geo", thin_wall), 0, r.boundary, &r.mesh));
  assert_int_equal(unlink("wall.geo"), 0); /* The mesh remembers it. */
  return r;
}

static void constrain(run *r, uint32_t flags) {
  dgrod_element *element = NULL;
  assert_ok(dgrod_element_create(3, 2, &element));
  assert_ok(dgrod_constraints_create(r->mesh, r->boundary, element, flags, &r->constraints));
  assert_ok(dgrod_constraints_get_mesh(r->constraints, &r->used));
  assert_ok(dgrod_constraints_get_geometry_error(r->constraints, NULL, &r->reduced));
  dgrod_element_destroy(&element);
}

static void close_run(run *r) {
  dgrod_mesh_destroy(&r->mesh);
  dgrod_boundary_destroy(&r->boundary);
  dgrod_constraints_destroy(&r->constraints);
}

static int at_bottom(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = at->z[i] < 1e-6;
  return 0;
}

TEST(a_new_mesh_has_the_tags_and_none_of_the_numbers_of_the_old) {
  run r = open_wall();
  double area = 0;
  assert_ok(dgrod_mesh_add_tag_where(r.mesh, r.boundary, "bottom", at_bottom, NULL));
  constrain(&r, 0);
  assert_near(r.reduced, 0, 0);
  assert_ok(dgrod_constraints_measure_tag(r.constraints, DGROD_TAG_FACES, "bottom", NULL, &area,
                                          NULL, NULL));
  assert_near(area / section, 1, 1e-8);
  int64_t last_old = 0;
  for (int32_t c = 0; c < r.mesh->cell_count; c++)
    if (r.mesh->cells[c].number > last_old) last_old = r.mesh->cells[c].number;
  for (int32_t c = 0; c < r.used->cell_count; c++) assert_true(r.used->cells[c].number > last_old);
  close_run(&r);
}

TEST(cells_that_are_to_be_kept_get_reduced_blocks) {
  run r = open_wall();
  constrain(&r, DGROD_KEEP_CELLS);
  assert_int_equal(r.used->cell_count, r.mesh->cell_count);
  assert_near(fingerprint(r.used), fingerprint(r.mesh), 1e-10);
  assert_above(r.reduced, 0.1);
  close_run(&r);
}

TEST(a_tag_of_the_callers_cells_keeps_the_mesh) {
  run r = open_wall();
  const int64_t number = r.mesh->cells[0].number;
  assert_ok(dgrod_mesh_add_tag(r.mesh, DGROD_TAG_CELLS, 9, "mine", 1, &number));
  constrain(&r, 0);
  assert_int_equal(r.used->cells[0].number, number);
  assert_above(r.reduced, 0);
  close_run(&r);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_new_mesh_has_the_tags_and_none_of_the_numbers_of_the_old),
      cmocka_unit_test(cells_that_are_to_be_kept_get_reduced_blocks),
      cmocka_unit_test(a_tag_of_the_callers_cells_keeps_the_mesh),
  };
  return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
