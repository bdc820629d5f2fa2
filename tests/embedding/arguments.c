/* Every public function gets NULL, values out of range and handles that do not belong together. */
#include "support/problems.h"

#include <dgrod/petsc.h>

#define REFUSED(call) assert_fails(call, DGROD_ERROR_ARGUMENT, "")
/* Without an optional dependency, that is what its functions report. */
#define REFUSED_BY(feature, call)                                                                  \
  assert_in_set(call,                                                                              \
                ((const LargestIntegralType[]){DGROD_ERROR_ARGUMENT, DGROD_ERROR_UNSUPPORTED}),    \
                2 - dgrod_has_feature(feature))

static dgrod_mesh *mesh, *no_mesh;
static dgrod_boundary *boundary;
static problem p, other;
static double x[64];
static int64_t n[8];

static int curve(int64_t count, const double *t, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < 2 * count; i++) values[i] = t[i % count];
  return 0;
}

static void open_all(void) {
  p = other = (problem){.size = 1, .degree = 2};
  problem_open(&p);
  problem_open(&other);
  domain_create(ANNULUS, 1, &mesh, &boundary);
}

static void close_all(void) {
  assert_null(no_mesh);
  assert_ok(dgrod_operator_solve(p.op, p.u));
  assert_below(problem_error(&p), 1e-2);
  problem_close(&p);
  problem_close(&other);
  dgrod_mesh_destroy(&mesh);
  dgrod_boundary_destroy(&boundary);
}

TEST(core_and_destructors) {
  assert_non_null(dgrod_get_error_message());
  assert_int_equal(dgrod_get_version()[0] - '0', DGROD_VERSION_MAJOR);
  assert_false(dgrod_has_feature(NULL) || dgrod_has_feature("flight"));
  dgrod_set_log_callback(NULL, NULL);
  dgrod_mesh_destroy(NULL), dgrod_mesh_destroy(&(dgrod_mesh *){NULL});
  dgrod_boundary_destroy(NULL), dgrod_boundary_destroy(&(dgrod_boundary *){NULL});
  dgrod_element_destroy(NULL), dgrod_element_destroy(&(dgrod_element *){NULL});
  dgrod_constraints_destroy(NULL), dgrod_constraints_destroy(&(dgrod_constraints *){NULL});
  dgrod_operator_destroy(NULL), dgrod_operator_destroy(&(dgrod_operator *){NULL});
  dgrod_field_destroy(NULL), dgrod_field_destroy(&(dgrod_field *){NULL});
}

TEST(meshes) {
  const double points[] = {0, 0, 1, 0, 0, 1};
  const int64_t cell[] = {0, 1, 2};
  int32_t count = 0;
  open_all();
  REFUSED(dgrod_mesh_create(2, 3, NULL, 1, cell, &no_mesh));
  REFUSED(dgrod_mesh_create(2, 3, points, 1, NULL, &no_mesh));
  REFUSED(dgrod_mesh_create(2, 3, points, 1, cell, NULL));
  REFUSED(dgrod_mesh_create(4, 3, points, 1, cell, &no_mesh));
  REFUSED(dgrod_mesh_create(2, -3, points, 1, cell, &no_mesh));
  REFUSED(dgrod_mesh_create(2, 3, points, -1, cell, &no_mesh));
  REFUSED(dgrod_mesh_refine(NULL, boundary, 1, &no_mesh));
  REFUSED(dgrod_mesh_refine(mesh, boundary, -1, &no_mesh));
  REFUSED(dgrod_mesh_refine(mesh, boundary, 1, NULL));
  assert_fails(dgrod_mesh_refine(mesh, boundary, INT32_MAX, &no_mesh), DGROD_ERROR_MEMORY, "");
  REFUSED(dgrod_mesh_add_tag(NULL, DGROD_TAG_CELLS, 1, NULL, 1, cell));
  REFUSED(dgrod_mesh_add_tag(mesh, (dgrod_tag_kind)7, 1, NULL, 1, cell));
  REFUSED(dgrod_mesh_add_tag(mesh, DGROD_TAG_CELLS, 0, NULL, 1, cell));
  REFUSED(dgrod_mesh_add_tag(mesh, DGROD_TAG_CELLS, 1, NULL, -1, cell));
  REFUSED(dgrod_mesh_add_tag(mesh, DGROD_TAG_CELLS, 1, NULL, 1, NULL));
  REFUSED(dgrod_mesh_add_tag_where(NULL, boundary, "new", problem_solution, &p));
  REFUSED(dgrod_mesh_add_tag_where(mesh, boundary, NULL, problem_solution, &p));
  REFUSED(dgrod_mesh_add_tag_where(mesh, boundary, "new", NULL, NULL));
  assert_fails(dgrod_mesh_add_tag_where(mesh, NULL, "outer", problem_solution, &p), DGROD_ERROR_TAG,
               "already");
  assert_fails(dgrod_mesh_add_tag_where(mesh, NULL, "17", problem_solution, &p), DGROD_ERROR_TAG,
               "number");
  REFUSED(dgrod_mesh_set_axis(NULL, DGROD_AXIS_Y));
  REFUSED(dgrod_mesh_set_axis(mesh, (dgrod_axis)7));
  REFUSED(dgrod_mesh_make_periodic(NULL, boundary, "outer", "inner", &mesh));
  REFUSED(dgrod_mesh_make_periodic(mesh, boundary, "outer", NULL, &mesh));
  REFUSED(dgrod_mesh_make_periodic(mesh, boundary, "outer", "inner", NULL));
  REFUSED(dgrod_mesh_get_tag_count(NULL, DGROD_TAG_FACES, &count));
  REFUSED(dgrod_mesh_get_tag_count(mesh, (dgrod_tag_kind)-1, &count));
  REFUSED(dgrod_mesh_get_tag_count(mesh, DGROD_TAG_FACES, NULL));
  REFUSED(dgrod_mesh_get_tag(NULL, DGROD_TAG_FACES, 0, NULL, NULL, NULL));
  REFUSED(dgrod_mesh_get_tag(mesh, DGROD_TAG_FACES, 2, NULL, NULL, NULL));
  REFUSED(dgrod_mesh_get_points(NULL, "1", 0, NULL, &(int64_t){0}));
  REFUSED(dgrod_mesh_get_points(mesh, NULL, 0, NULL, &(int64_t){0}));
  REFUSED(dgrod_mesh_get_points(mesh, "1", -1, NULL, &(int64_t){0}));
  REFUSED(dgrod_mesh_get_points(mesh, "1", 0, NULL, NULL));
  REFUSED(dgrod_mesh_get_size(NULL, NULL, NULL, NULL, NULL));
  REFUSED(dgrod_mesh_get_cell(NULL, 0, NULL, NULL, NULL));
  REFUSED(dgrod_mesh_get_cell(mesh, 40, NULL, NULL, NULL));
  REFUSED(dgrod_mesh_get_cell(mesh, -1, NULL, NULL, NULL));
  REFUSED(dgrod_mesh_distribute(MPI_COMM_NULL, mesh, NULL, &no_mesh));
  REFUSED(dgrod_mesh_distribute(PETSC_COMM_SELF, NULL, NULL, &no_mesh));
  REFUSED(dgrod_mesh_distribute(PETSC_COMM_SELF, mesh, NULL, NULL));
  REFUSED(dgrod_mesh_create_parallel(MPI_COMM_NULL, 2, 3, points, cell, 1, cell, &no_mesh));
  REFUSED(dgrod_mesh_create_parallel(PETSC_COMM_SELF, 2, 3, points, NULL, 1, cell, &no_mesh));
  REFUSED(dgrod_mesh_create_parallel(PETSC_COMM_SELF, 1, 3, points, cell, 1, cell, &no_mesh));
  REFUSED(dgrod_mesh_create_parallel(PETSC_COMM_SELF, 2, 3, points, cell, 1, cell, NULL));
  REFUSED(dgrod_mesh_create_from_dm(NULL, &no_mesh));
  close_all();
}

TEST(tables) {
  const double rows[] = {0, 1};
  dgrod_table *table = NULL;
  dgrod_table_destroy(NULL), dgrod_table_destroy(&table);
  REFUSED(dgrod_table_create(2, NULL, rows, &table));
  REFUSED(dgrod_table_create(2, rows, NULL, &table));
  REFUSED(dgrod_table_create(2, rows, rows, NULL));
  REFUSED(dgrod_table_create(-1, rows, rows, &table));
  REFUSED(dgrod_table_read(NULL, &table));
  REFUSED(dgrod_table_read("a.csv", NULL));
  REFUSED(dgrod_table_get_rows(NULL, NULL, NULL, NULL));
  REFUSED(dgrod_table_evaluate(NULL, 1, rows, x));
  assert_null(table);
  assert_ok(dgrod_table_create(2, rows, rows, &table));
  REFUSED(dgrod_table_evaluate(table, -1, rows, x));
  REFUSED(dgrod_table_evaluate(table, 1, NULL, x));
  REFUSED(dgrod_table_evaluate(table, 1, rows, NULL));
  assert_ok(dgrod_table_evaluate(table, 0, NULL, NULL));
  assert_ok(dgrod_table_get_rows(table, NULL, NULL, NULL));
  dgrod_table_destroy(&table);
}

TEST(files) {
  open_all();
  REFUSED(dgrod_mesh_read(NULL, NULL, &no_mesh));
  REFUSED(dgrod_mesh_read("a.msh", NULL, NULL));
  dgrod_model_destroy(NULL), dgrod_model_destroy(&(dgrod_model *){NULL});
  REFUSED(dgrod_model_create(NULL, &(dgrod_model *){NULL}));
  REFUSED(dgrod_model_create("a.geo", NULL));
  REFUSED(dgrod_model_set_unit(NULL, "m"));
  REFUSED(dgrod_model_get_unit(NULL, NULL, NULL));
  REFUSED(dgrod_model_set_scale(NULL, 1));
  REFUSED(dgrod_model_set_glue(NULL, 1));
  REFUSED(dgrod_model_set_number(NULL, "a", 1));
  REFUSED(dgrod_model_set_progress_callback(NULL, NULL, NULL));
  REFUSED(dgrod_model_create_mesh(NULL, 0, NULL, &no_mesh));
  REFUSED(dgrod_model_add_shapes(NULL, boundary));
  REFUSED(dgrod_mesh_read_geometry(NULL, 1, NULL, &no_mesh));
  REFUSED(dgrod_mesh_read_geometry("a.geo", NAN, NULL, &no_mesh));
  REFUSED(dgrod_mesh_read_geometry("a.geo", 1, NULL, NULL));
  REFUSED(dgrod_mesh_create_from_gmsh(NULL, NULL));
  REFUSED_BY("gmsh", dgrod_mesh_generate(NULL, 1, &no_mesh));
  REFUSED_BY("gmsh", dgrod_mesh_generate(boundary, -1, &no_mesh));
  REFUSED_BY("gmsh", dgrod_mesh_generate(boundary, 1, NULL));
  REFUSED(dgrod_boundary_read(NULL, "a.geo"));
  REFUSED(dgrod_boundary_read(boundary, NULL));
  close_all();
}

TEST(boundaries) {
  const double zero[3] = {0}, axis[3] = {0, 0, 1};
  open_all();
  REFUSED(dgrod_boundary_create(NULL));
  REFUSED(dgrod_boundary_add_straight(NULL, NULL));
  REFUSED(dgrod_boundary_add_circle(NULL, NULL, 0, 0, 1));
  REFUSED(dgrod_boundary_add_circle(boundary, NULL, NAN, 0, 1));
  REFUSED(dgrod_boundary_add_circle(boundary, NULL, 0, 0, 0));
  REFUSED(dgrod_boundary_add_ellipse(NULL, NULL, 0, 0, 1, 1, 0));
  REFUSED(dgrod_boundary_add_ellipse(boundary, NULL, 0, 0, 1, -1, 0));
  REFUSED(dgrod_boundary_add_ellipse(boundary, NULL, 0, 0, 1, 1, INFINITY));
  REFUSED(dgrod_boundary_add_parametric(NULL, NULL, 0, 1, curve, NULL, NULL));
  REFUSED(dgrod_boundary_add_parametric(boundary, NULL, 0, 1, NULL, NULL, NULL));
  REFUSED(dgrod_boundary_add_parametric(boundary, NULL, 1, 1, curve, NULL, NULL));
  REFUSED(dgrod_boundary_add_level_set(NULL, NULL, problem_solution, NULL, NULL));
  REFUSED(dgrod_boundary_add_level_set(boundary, NULL, NULL, NULL, NULL));
  REFUSED(dgrod_boundary_add_sphere(NULL, NULL, 0, 0, 0, 1));
  REFUSED(dgrod_boundary_add_sphere(boundary, NULL, 0, 0, 0, -1));
  REFUSED(dgrod_boundary_add_cylinder(NULL, NULL, zero, axis, 1));
  REFUSED(dgrod_boundary_add_cylinder(boundary, NULL, NULL, axis, 1));
  REFUSED(dgrod_boundary_add_cylinder(boundary, NULL, zero, NULL, 1));
  REFUSED(dgrod_boundary_add_cylinder(boundary, NULL, zero, zero, 1));
  REFUSED(dgrod_boundary_fit(NULL, NULL, mesh, NULL, NULL));
  REFUSED(dgrod_boundary_fit(boundary, NULL, NULL, NULL, NULL));
  assert_fails(dgrod_boundary_fit(boundary, "wall", mesh, NULL, NULL), DGROD_ERROR_TAG, "outer");
  close_all();
}

TEST(elements_and_constraints) {
  dgrod_element *flat = NULL, *solid = NULL;
  dgrod_constraints *blocks = NULL;
  const dgrod_mesh *borrowed = NULL;
  const double *mass = NULL;
  open_all();
  assert_ok(dgrod_element_create(2, 2, &flat));
  assert_ok(dgrod_element_create(3, 2, &solid));
  REFUSED(dgrod_element_create(2, 2, NULL));
  REFUSED(dgrod_element_get_nodes(NULL, NULL, NULL));
  REFUSED(dgrod_element_get_mass(NULL, &mass));
  REFUSED(dgrod_element_get_mass(flat, NULL));
  REFUSED(dgrod_element_get_quadrature(NULL, NULL, NULL, NULL));
  REFUSED(dgrod_element_evaluate(NULL, 1, x, x, NULL));
  REFUSED(dgrod_element_evaluate(flat, -1, x, x, NULL));
  REFUSED(dgrod_element_evaluate(flat, 1, NULL, x, NULL));
  REFUSED(dgrod_constraints_create(NULL, boundary, flat, 0, &blocks));
  REFUSED(dgrod_constraints_create(mesh, boundary, NULL, 0, &blocks));
  REFUSED(dgrod_constraints_create(mesh, boundary, solid, 0, &blocks));
  REFUSED(dgrod_constraints_create(mesh, boundary, flat, 64, &blocks));
  REFUSED(dgrod_constraints_create(mesh, boundary, flat, 0, NULL));
  assert_ok(dgrod_constraints_create(mesh, boundary, flat, 0, &blocks));
  REFUSED(dgrod_constraints_get_mesh(NULL, &borrowed));
  REFUSED(dgrod_constraints_get_mesh(blocks, NULL));
  REFUSED(dgrod_constraints_get_count(NULL, n));
  REFUSED(dgrod_constraints_get_count(blocks, NULL));
  REFUSED(dgrod_constraints_get_block(NULL, 0, NULL, NULL, NULL, NULL, NULL));
  REFUSED(dgrod_constraints_get_block(blocks, 20, NULL, NULL, NULL, NULL, NULL));
  REFUSED(dgrod_constraints_get_geometry_error(NULL, x, x));
  REFUSED(dgrod_constraints_measure_tag(NULL, DGROD_TAG_FACES, "outer", NULL, x, NULL, NULL));
  REFUSED(dgrod_constraints_measure_tag(blocks, DGROD_TAG_FACES, NULL, NULL, x, NULL, NULL));
  REFUSED(dgrod_constraints_measure_tag(blocks, (dgrod_tag_kind)7, "outer", NULL, x, NULL, NULL));
  REFUSED(dgrod_constraints_get_quality(NULL, 0, NULL, NULL));
  REFUSED(dgrod_constraints_get_quality(blocks, -1, NULL, NULL));
  REFUSED(dgrod_constraints_reconstruct(NULL, 0, x, x, x));
  REFUSED(dgrod_constraints_reconstruct(blocks, 20, x, x, x));
  REFUSED(dgrod_constraints_reconstruct(blocks, 0, NULL, x, x));
  REFUSED(dgrod_constraints_reconstruct(blocks, 0, x, NULL, x));
  REFUSED(dgrod_constraints_reconstruct(blocks, 0, x, x, NULL));
  REFUSED(dgrod_operator_create_from_constraints(NULL, &p.op));
  REFUSED(dgrod_operator_create_from_constraints(blocks, NULL));
  dgrod_element_destroy(&flat);
  dgrod_element_destroy(&solid);
  dgrod_constraints_destroy(&blocks);
  close_all();
}

TEST(settings) {
  open_all();
  REFUSED(dgrod_operator_create(NULL, boundary, 2, &p.op));
  REFUSED(dgrod_operator_create(mesh, boundary, 13, &p.op));
  REFUSED(dgrod_operator_create(mesh, boundary, 2, NULL));
  REFUSED(dgrod_operator_set_constant(NULL, DGROD_SOURCE, NULL, 1));
  REFUSED(dgrod_operator_set_constant(p.op, (dgrod_term)-1, NULL, 1));
  REFUSED(dgrod_operator_set_constants(NULL, DGROD_SOURCE, NULL, 1, x));
  REFUSED(dgrod_operator_set_constants(p.op, DGROD_SOURCE, NULL, 1, NULL));
  REFUSED(dgrod_operator_set_constants(p.op, DGROD_SOURCE, NULL, -1, x));
  REFUSED(dgrod_operator_set_function(NULL, DGROD_SOURCE, NULL, 0, problem_solution, NULL));
  REFUSED(dgrod_operator_set_function(p.op, DGROD_SOURCE, NULL, 0, NULL, NULL));
  REFUSED(dgrod_operator_set_function(p.op, DGROD_SOURCE, NULL, 64, problem_solution, NULL));
  REFUSED(dgrod_operator_set_point_sources(NULL, 1, x, x, NULL, NULL));
  REFUSED(dgrod_operator_set_point_sources(p.op, -1, x, x, NULL, NULL));
  REFUSED(dgrod_operator_set_point_sources(p.op, 1, NULL, x, NULL, NULL));
  REFUSED(dgrod_operator_set_point_sources(p.op, 1, x, NULL, NULL, NULL));
  REFUSED(dgrod_operator_set_point_sources(p.op, 1, x, &(double){NAN}, NULL, NULL));
  REFUSED(dgrod_operator_has_flux(NULL, "outer", &(int32_t){0}));
  REFUSED(dgrod_operator_has_flux(p.op, NULL, &(int32_t){0}));
  REFUSED(dgrod_operator_has_flux(p.op, "outer", NULL));
  REFUSED(dgrod_operator_set_method(NULL, DGROD_METHOD_ROD));
  REFUSED(dgrod_operator_set_method(p.op, (dgrod_method)4));
  REFUSED(dgrod_operator_set_continuous(NULL, 1));
  REFUSED(dgrod_operator_set_penalty(NULL, 1));
  REFUSED(dgrod_operator_set_penalty(p.op, -1));
  REFUSED(dgrod_operator_set_tolerance(NULL, 1e-3));
  REFUSED(dgrod_operator_set_tolerance(p.op, NAN));
  REFUSED(dgrod_operator_set_options_prefix(NULL, "a_"));
  REFUSED(dgrod_operator_set_options_prefix(p.op, NULL));
  REFUSED(dgrod_operator_set_options_prefix(p.op, "-a "));
  REFUSED(dgrod_operator_set_progress_callback(NULL, NULL, NULL));
  close_all();
}

TEST(solves) {
  KSP ksp = NULL;
  SNES snes = NULL;
  TS ts = NULL;
  open_all();
  REFUSED(dgrod_operator_create_field(NULL, &p.u));
  REFUSED(dgrod_operator_create_field(p.op, NULL));
  REFUSED(dgrod_operator_solve(NULL, p.u));
  REFUSED(dgrod_operator_solve(p.op, NULL));
  REFUSED(dgrod_operator_solve(p.op, other.u));
  REFUSED(dgrod_operator_evolve(NULL, 1, 0, NULL, NULL, p.u));
  REFUSED(dgrod_operator_evolve(p.op, 1, 0, NULL, NULL, NULL));
  REFUSED(dgrod_operator_evolve(p.op, 1, 0, NULL, NULL, other.u));
  REFUSED(dgrod_operator_evolve(p.op, -1, 0, NULL, NULL, p.u));
  REFUSED(dgrod_operator_evolve(p.op, 1, NAN, NULL, NULL, p.u));
  REFUSED_BY("slepc", dgrod_operator_solve_eigenvalues(NULL, 1, x, NULL, NULL));
  REFUSED_BY("slepc", dgrod_operator_solve_eigenvalues(p.op, 0, x, NULL, NULL));
  REFUSED_BY("slepc", dgrod_operator_solve_eigenvalues(p.op, INT32_MAX, x, NULL, NULL));
  REFUSED_BY("slepc", dgrod_operator_solve_eigenvalues(p.op, 1, NULL, NULL, NULL));
  REFUSED(dgrod_operator_get_iterations(NULL, n));
  REFUSED(dgrod_operator_get_iterations(p.op, NULL));
  REFUSED(dgrod_operator_compute_flux(NULL, p.u, NULL, x));
  REFUSED(dgrod_operator_compute_flux(p.op, NULL, NULL, x));
  REFUSED(dgrod_operator_compute_flux(p.op, other.u, NULL, x));
  REFUSED(dgrod_operator_compute_flux(p.op, p.u, NULL, NULL));
  REFUSED(dgrod_operator_compute_fluxes(p.op, p.u, 1, NULL, x));
  REFUSED(dgrod_operator_compute_fluxes(p.op, p.u, -1, (const char *[]){NULL}, x));
  REFUSED(dgrod_operator_compute_outputs(NULL, p.u, x, 0, NULL, NULL));
  REFUSED(dgrod_operator_compute_outputs(p.op, NULL, x, 0, NULL, NULL));
  REFUSED(dgrod_operator_compute_outputs(p.op, other.u, x, 0, NULL, NULL));
  REFUSED(dgrod_operator_compute_outputs(p.op, p.u, NULL, 1, NULL, x));
  REFUSED(dgrod_operator_compute_outputs(p.op, p.u, NULL, 1, (const char *[]){NULL}, NULL));
  REFUSED(dgrod_operator_compute_outputs(p.op, p.u, x, -1, NULL, NULL));
  REFUSED(dgrod_operator_get_steps(NULL, n));
  REFUSED(dgrod_operator_get_steps(p.op, NULL));
  REFUSED(dgrod_operator_get_geometry_error(NULL, x, x));
  REFUSED(dgrod_operator_compute_dg_error(NULL, p.u, problem_derivatives, &p, x));
  REFUSED(dgrod_operator_compute_dg_error(p.op, NULL, problem_derivatives, &p, x));
  REFUSED(dgrod_operator_compute_dg_error(p.op, other.u, problem_derivatives, &p, x));
  REFUSED(dgrod_operator_compute_dg_error(p.op, p.u, NULL, &p, x));
  REFUSED(dgrod_operator_compute_dg_error(p.op, p.u, problem_derivatives, &p, NULL));
  REFUSED(dgrod_operator_assemble(NULL, NULL, NULL));
  REFUSED(dgrod_operator_get_ksp(NULL, &ksp));
  REFUSED(dgrod_operator_get_ksp(p.op, NULL));
  REFUSED(dgrod_operator_get_snes(NULL, &snes));
  REFUSED(dgrod_operator_get_snes(p.op, NULL));
  REFUSED(dgrod_operator_get_ts(NULL, &ts));
  REFUSED(dgrod_operator_get_ts(p.op, NULL));
  close_all();
}

TEST(accuracy) {
  const int32_t levels[40] = {0};
  open_all();
  REFUSED(dgrod_operator_set_accuracy(NULL, 1e-3));
  REFUSED(dgrod_operator_set_accuracy(p.op, 1));
  REFUSED(dgrod_operator_set_accuracy(p.op, -1e-3));
  REFUSED(dgrod_operator_set_accuracy(p.op, NAN));
  REFUSED(dgrod_operator_set_limits(NULL, 0, 0));
  REFUSED(dgrod_operator_set_limits(p.op, -1, 0));
  REFUSED(dgrod_operator_set_limits(p.op, 0, NAN));
  REFUSED(dgrod_operator_set_probes(NULL, 1, x));
  REFUSED(dgrod_operator_set_probes(p.op, -1, x));
  REFUSED(dgrod_operator_set_probes(p.op, 1, NULL));
  REFUSED(dgrod_operator_set_probes(p.op, 1, (const double[]){0, INFINITY}));
  REFUSED(dgrod_operator_get_reached(NULL, NULL, NULL));
  REFUSED(dgrod_operator_get_reached(p.op, NULL, NULL));
  REFUSED(dgrod_operator_get_estimate(p.op, DGROD_QUANTITY_L2, NULL, 0, x));
  assert_ok(dgrod_operator_set_accuracy(p.op, DGROD_ESTIMATE_ONLY));
  assert_ok(dgrod_operator_solve(p.op, p.u));
  REFUSED(dgrod_operator_get_estimate(NULL, DGROD_QUANTITY_L2, NULL, 0, x));
  REFUSED(dgrod_operator_get_estimate(p.op, DGROD_QUANTITY_L2, NULL, 0, NULL));
  REFUSED(dgrod_operator_get_estimate(p.op, (dgrod_quantity)-1, NULL, 0, x));
  REFUSED(dgrod_operator_get_estimate(p.op, DGROD_QUANTITY_L2, "outer", 0, x));
  REFUSED(dgrod_operator_get_estimate(p.op, DGROD_QUANTITY_FLUX, "outer", 1, x));
  REFUSED(dgrod_operator_get_estimate(p.op, DGROD_QUANTITY_PROBE, NULL, 0, x));
  REFUSED(dgrod_operator_get_estimate(p.op, DGROD_QUANTITY_EIGENVALUE, NULL, -1, x));
  assert_fails(dgrod_operator_get_estimate(p.op, DGROD_QUANTITY_FLUX, "roof", 0, x),
               DGROD_ERROR_TAG, "roof");
  REFUSED(dgrod_operator_compute_indicators(NULL, p.u, x));
  REFUSED(dgrod_operator_compute_indicators(p.op, NULL, x));
  REFUSED(dgrod_operator_compute_indicators(p.op, other.u, x));
  REFUSED(dgrod_operator_compute_indicators(p.op, p.u, NULL));
  REFUSED(dgrod_mesh_refine_cells(NULL, boundary, levels, &no_mesh));
  REFUSED(dgrod_mesh_refine_cells(mesh, boundary, NULL, &no_mesh));
  REFUSED(dgrod_mesh_refine_cells(mesh, boundary, levels, NULL));
  REFUSED(dgrod_field_transfer(NULL, p.u));
  REFUSED(dgrod_field_transfer(p.u, NULL));
  REFUSED(dgrod_field_get_degree(NULL, &(int32_t){0}));
  REFUSED(dgrod_field_get_degree(p.u, NULL));
  close_all();
}

TEST(fields) {
  const dgrod_mesh *borrowed = NULL;
  Vec short_vector = NULL;
  open_all();
  assert_int_equal(VecCreateSeq(PETSC_COMM_SELF, 3, &short_vector), 0);
  REFUSED(dgrod_field_get_mesh(NULL, &borrowed));
  REFUSED(dgrod_field_get_mesh(p.u, NULL));
  REFUSED(dgrod_field_get_values(NULL, NULL, NULL));
  REFUSED(dgrod_field_set_values(NULL, 240, x));
  REFUSED(dgrod_field_set_values(p.u, 240, NULL));
  REFUSED(dgrod_field_set_values(p.u, 3, x));
  REFUSED(dgrod_field_get_time(NULL, x));
  REFUSED(dgrod_field_get_time(p.u, NULL));
  REFUSED(dgrod_field_set_time(NULL, 0));
  REFUSED(dgrod_field_set_time(p.u, NAN));
  REFUSED(dgrod_field_project(NULL, problem_solution, &p));
  REFUSED(dgrod_field_project(p.u, NULL, &p));
  REFUSED(dgrod_field_probe(NULL, 1, x, x, NULL));
  REFUSED(dgrod_field_probe(p.u, -1, x, x, NULL));
  REFUSED(dgrod_field_probe(p.u, 1, NULL, x, NULL));
  REFUSED(dgrod_field_compute_norm(NULL, NULL, x));
  REFUSED(dgrod_field_compute_norm(p.u, NULL, NULL));
  REFUSED(dgrod_field_compute_measure(NULL, NULL, x));
  REFUSED(dgrod_field_compute_measure(p.u, NULL, NULL));
  assert_fails(dgrod_field_compute_measure(p.u, "outer", x), DGROD_ERROR_TAG, "");
  REFUSED(dgrod_field_integrate(NULL, NULL, NULL, NULL, x));
  REFUSED(dgrod_field_integrate(p.u, NULL, NULL, NULL, NULL));
  REFUSED(dgrod_field_compute_cell_means(NULL, 1, n, x));
  REFUSED(dgrod_field_compute_cell_means(p.u, 1, NULL, x));
  REFUSED(dgrod_field_compute_cell_means(p.u, 1, n, NULL));
  REFUSED(dgrod_field_compute_cell_means(p.u, 1, (const int64_t[]){40}, x));
  REFUSED(dgrod_field_compute_error(NULL, DGROD_NORM_L2, problem_solution, &p, x));
  REFUSED(dgrod_field_compute_error(p.u, (dgrod_norm)3, problem_solution, &p, x));
  REFUSED(dgrod_field_compute_error(p.u, DGROD_NORM_L2, NULL, &p, x));
  REFUSED(dgrod_field_compute_error(p.u, DGROD_NORM_L2, problem_solution, &p, NULL));
  REFUSED(dgrod_field_write_vtu(NULL, "u.vtu", NULL));
  REFUSED(dgrod_field_write_vtu(p.u, NULL, NULL));
  REFUSED(dgrod_field_write_pvd(NULL, "u.pvd", NULL, 0));
  REFUSED(dgrod_field_write_pvd(p.u, NULL, NULL, 0));
  REFUSED(dgrod_field_write_pvd(p.u, "u.pvd", NULL, -1));
  REFUSED(dgrod_field_copy_to_vec(NULL, short_vector));
  REFUSED(dgrod_field_copy_to_vec(p.u, NULL));
  REFUSED(dgrod_field_copy_to_vec(p.u, short_vector));
  REFUSED(dgrod_field_copy_from_vec(NULL, short_vector));
  REFUSED(dgrod_field_copy_from_vec(p.u, NULL));
  REFUSED(dgrod_field_copy_from_vec(p.u, short_vector));
  assert_int_equal(VecDestroy(&short_vector), 0);
  close_all();
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(core_and_destructors),
      cmocka_unit_test(meshes),
      cmocka_unit_test(tables),
      cmocka_unit_test(files),
      cmocka_unit_test(boundaries),
      cmocka_unit_test(elements_and_constraints),
      cmocka_unit_test(settings),
      cmocka_unit_test(solves),
      cmocka_unit_test(accuracy),
      cmocka_unit_test(fields),
  };
  if (PetscInitialize(&argc, &argv, NULL, NULL)) return 1;
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() || failures;
}
