/* Each of the library's allocations fails in turn. The linker sends its calls of malloc, calloc and
 * free here. */
#include "support/leaks.h"
#include "support/meshes.h"
#include "support/problems.h"

#include "core/status.h"

#include <dgrod/petsc.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void __real_free(void *block);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void __wrap_free(void *block);

static int64_t countdown, alive;

void *__wrap_malloc(size_t size) {
  if (--countdown == 0) return NULL;
  alive++;
  return __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size) {
  if (--countdown == 0) return NULL;
  alive++;
  return __real_calloc(count, size);
}

void __wrap_free(void *block) {
  alive -= block != NULL;
  __real_free(block);
}

typedef struct {
  const dgrod_mesh *given;
  dgrod_mesh *mesh, *refined;
  dgrod_boundary *boundary;
  dgrod_operator *op;
  dgrod_field *u, *mode;
  Mat matrix;
} handles;

static char folder[] = "/tmp/dgrod-allocations-XXXXXX";

static int bump(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = 2 + at->x[i];
  return 0;
}

static int heating(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = 1 + 0.1 * at->u[i] * at->u[i];
  return 0;
}

static int circle(int64_t count, const double *t, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < count; i++) {
    values[i] = cos(t[i]);
    values[count + i] = sin(t[i]);
  }
  return 0;
}

static dgrod_status query(handles *h) {
  const double point[3] = {0.1, 0.7, 0};
  char path[64];
  double value = 0;
  snprintf(path, sizeof path, "%s/u.pvd", folder);
  TRY(dgrod_field_probe(h->u, 1, point, &value, NULL));
  TRY(dgrod_field_integrate(h->u, NULL, bump, NULL, &value));
  TRY(dgrod_field_compute_cell_means(h->u, 1, (const int64_t[]){0}, &value));
  TRY(dgrod_field_compute_error(h->u, DGROD_NORM_NODAL, bump, NULL, &value));
  TRY(dgrod_operator_compute_flux(h->op, h->u, NULL, &value));
  return dgrod_field_write_pvd(h->u, path, NULL, 0);
}

static dgrod_status meshing(handles *h) {
  const double points[] = {1, 0, 0, 1, -1, 0, 0, -1};
  const int64_t cells[] = {0, 1, 2, 0, 2, 3}, faces[] = {0, 1, 1, 2};
  dgrod_element *element = NULL;
  TRY(dgrod_element_create(2, 3, &element));
  dgrod_element_destroy(&element);
  TRY(dgrod_mesh_create(2, 4, points, 2, cells, &h->mesh));
  TRY(dgrod_mesh_add_tag(h->mesh, DGROD_TAG_FACES, 1, "top", 2, faces));
  TRY(dgrod_boundary_add_parametric(h->boundary, NULL, 0, 2 * acos(-1), circle, NULL, NULL));
  TRY(dgrod_mesh_refine(h->mesh, h->boundary, 2, &h->refined));
  dgrod_mesh_destroy(&h->mesh);
  TRY(dgrod_mesh_distribute(PETSC_COMM_SELF, h->refined, h->boundary, &h->mesh));
  return dgrod_boundary_fit(h->boundary, "top", h->mesh, NULL, NULL);
}

static dgrod_status start_annulus(handles *h) {
  TRY(dgrod_boundary_add_circle(h->boundary, "outer", 0, 0, 1));
  TRY(dgrod_boundary_add_circle(h->boundary, "inner", 0, 0, 0.5));
  TRY(dgrod_operator_create(h->given, h->boundary, 2, &h->op));
  return dgrod_operator_create_field(h->op, &h->u);
}

static dgrod_status steady(handles *h) {
  double error = 0;
  TRY(start_annulus(h));
  TRY(dgrod_operator_set_function(h->op, DGROD_DIFFUSION, NULL, 0, bump, NULL));
  TRY(dgrod_operator_set_function(h->op, DGROD_ROBIN, "outer", 0, bump, NULL));
  TRY(dgrod_operator_solve(h->op, h->u));
  TRY(dgrod_operator_assemble(h->op, h->matrix, NULL));
  TRY(dgrod_operator_compute_dg_error(h->op, h->u, problem_derivatives, &(problem){0}, &error));
  return query(h);
}

static dgrod_status dynamic(handles *h) {
  double value = 0;
  TRY(start_annulus(h));
  if (DGI_HAVE_SLEPC) TRY(dgrod_operator_solve_eigenvalues(h->op, 1, &value, NULL, &h->mode));
  /* After an error in the first step, PETSc loses the copy of the TS that it made for it. Our own
   * blocks are still counted. */
  dgrod_status status = DGROD_OK;
  MAY_LEAK(status = dgrod_operator_evolve(h->op, 0.1, 0.1, NULL, NULL, h->u));
  TRY(status);
  TRY(dgrod_field_project(h->u, bump, NULL));
  TRY(dgrod_operator_set_function(h->op, DGROD_SOURCE, NULL, DGROD_USES_SOLUTION, heating, NULL));
  return dgrod_operator_solve(h->op, h->u);
}

static dgrod_status solid(handles *h) {
  TRY(dgrod_boundary_add_sphere(h->boundary, NULL, 0, 0, 0, 1));
  TRY(dgrod_operator_create(h->given, h->boundary, 1, &h->op));
  TRY(dgrod_operator_set_constant(h->op, DGROD_NEUMANN, NULL, 0));
  TRY(dgrod_operator_create_field(h->op, &h->u));
  return dgrod_operator_solve(h->op, h->u);
}

/* The loop goes on after a finer mesh has failed, and its cause or its log then has the message. */
static void note_lack(dgrod_log_level level, const char *message, void *user) {
  (void)level;
  *(bool *)user |= strstr(message, "out of memory") != NULL;
}

static dgrod_status adaptive(handles *h) {
  bool has_lacked = false;
  TRY(dgrod_operator_create(h->given, NULL, 2, &h->op));
  TRY(dgrod_operator_create_field(h->op, &h->u));
  TRY(dgrod_operator_set_constant(h->op, DGROD_SOURCE, NULL, 1));
  TRY(dgrod_operator_set_accuracy(h->op, 1e-2));
  TRY(dgrod_operator_set_probes(h->op, 1, (const double[]){0.3, 0.4}));
  dgrod_set_log_callback(note_lack, &has_lacked);
  const dgrod_status status = dgrod_operator_solve(h->op, h->u);
  dgrod_set_log_callback(NULL, NULL);
  TRY(status);
  return has_lacked ? FAIL(DGROD_ERROR_MEMORY, "out of memory") : DGROD_OK;
}

static dgrod_status run(dgrod_status (*program)(handles *), const dgrod_mesh *given) {
  handles h = {.given = given};
  assert_int_equal(MatCreate(PETSC_COMM_SELF, &h.matrix), 0);
  dgrod_status status = dgrod_boundary_create(&h.boundary);
  if (status == DGROD_OK) status = program(&h);
  dgrod_mesh_destroy(&h.mesh);
  dgrod_mesh_destroy(&h.refined);
  dgrod_boundary_destroy(&h.boundary);
  dgrod_operator_destroy(&h.op);
  dgrod_field_destroy(&h.u);
  dgrod_field_destroy(&h.mode);
  assert_int_equal(MatDestroy(&h.matrix), 0);
  return status;
}

static void fail_in_turn(dgrod_status (*program)(handles *), dgrod_mesh *given) {
  const int64_t before = alive;
  countdown = 0;
  assert_ok(run(program, given));
  const int64_t total = -countdown;
  assert_above(total, 20);
  for (int64_t failing_call = 1; failing_call <= total; failing_call++) {
    countdown = failing_call;
    assert_fails(run(program, given), DGROD_ERROR_MEMORY, "out of memory");
    assert_int_equal(alive, before);
  }
  countdown = 0;
  dgrod_mesh_destroy(&given);
}

TEST(in_meshes_and_boundaries) {
  fail_in_turn(meshing, NULL);
}

TEST(in_a_steady_solve_and_its_results) {
  char path[64];
  assert_non_null(mkdtemp(folder));
  fail_in_turn(steady, annulus_mesh(6, 1));
  snprintf(path, sizeof path, "%s/u.pvd", folder);
  assert_int_equal(remove(path), 0);
  snprintf(path, sizeof path, "%s/u_000000.vtu", folder);
  assert_int_equal(remove(path), 0);
  assert_int_equal(rmdir(folder), 0); /* No temporary file is left. */
}

TEST(in_time_newton_and_eigenvalues) {
  fail_in_turn(dynamic, annulus_mesh(6, 1));
}

TEST(in_three_dimensions) {
  fail_in_turn(solid, ball_mesh(1));
}

TEST(in_the_adaptive_loop) {
  fail_in_turn(adaptive, square_mesh(1));
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(in_meshes_and_boundaries),
      cmocka_unit_test(in_a_steady_solve_and_its_results),
      cmocka_unit_test(in_time_newton_and_eigenvalues),
      cmocka_unit_test(in_three_dimensions),
      cmocka_unit_test(in_the_adaptive_loop),
  };
  if (PetscInitialize(&argc, &argv, NULL, NULL)) return 1;
  /* The TS that PETSc loses holds on to PETSc's communicator, so that is made apart. */
  MPI_Comm inner = MPI_COMM_NULL;
  MAY_LEAK((void)PetscCommDuplicate(PETSC_COMM_SELF, &inner, NULL));
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscCommDestroy(&inner) || PetscFinalize() || failures;
}
