/* Classical DG beside DG-ROD, on one coarse mesh of straight triangles. Usage: demo [FILE.vtu] */
#include "tutorial/check.h"

/* Laplace's equation between two circles, with u = 1 on the inner one and u = 0 on the outer. */
static int exact(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = log(hypot(at->x[i], at->y[i])) / log(0.5);
  return 0;
}

/* Returns the L2 error, and writes the solution unless `path` is NULL. */
static double solve(const dgrod_mesh *mesh, const dgrod_boundary *boundary, int degree,
                    dgrod_method method, const char *path) {
  dgrod_operator *op = NULL;
  dgrod_field *u = NULL;
  double error = 0;
  CHECK(dgrod_operator_create(mesh, boundary, degree, &op));
  CHECK(dgrod_operator_set_method(op, method));
  CHECK(dgrod_operator_set_constant(op, DGROD_DIRICHLET, "inner", 1));
  CHECK(dgrod_operator_set_constant(op, DGROD_DIRICHLET, "outer", 0));
  CHECK(dgrod_operator_create_field(op, &u));
  CHECK(dgrod_operator_solve(op, u));
  CHECK(dgrod_field_compute_error(u, DGROD_NORM_L2, exact, NULL, &error));
  if (path) CHECK(dgrod_field_write_vtu(u, path, NULL));
  dgrod_field_destroy(&u);
  dgrod_operator_destroy(&op);
  return error;
}

int main(int argc, char **argv) {
  const char *path = argc > 1 ? argv[1] : "demo.vtu";
  dgrod_boundary *boundary = NULL;
  dgrod_mesh *mesh = NULL;
  int64_t cells = 0;
  CHECK(dgrod_boundary_create(&boundary));
  CHECK(dgrod_boundary_add_circle(boundary, "outer", 0, 0, 1));
  CHECK(dgrod_boundary_add_circle(boundary, "inner", 0, 0, 0.5));
  CHECK(dgrod_mesh_generate(boundary, 0.25, &mesh));
  CHECK(dgrod_mesh_get_size(mesh, NULL, &cells, NULL, NULL));

  printf("L2 error for Laplace's equation on an annulus of %d straight triangles\n\n", (int)cells);
  puts("degree  classical DG   DG-ROD");
  double classical = 0, rod = 0;
  for (int degree = 2; degree <= 10; degree += 2) {
    classical = solve(mesh, boundary, degree, DGROD_METHOD_CLASSICAL, NULL);
    rod = solve(mesh, boundary, degree, DGROD_METHOD_ROD, degree == 10 ? path : NULL);
    printf("%6d  %12.1e  %7.1e\n", degree, classical, rod);
  }
  printf("\nWrote %s, for ParaView.\n", path);
  dgrod_mesh_destroy(&mesh);
  dgrod_boundary_destroy(&boundary);
  return rod < 1e-10 && classical > 1e-3 ? 0 : 1;
}
