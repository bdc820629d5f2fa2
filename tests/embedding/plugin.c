/* A serial solve, for loader.c. */
#include <dgrod/dgrod.h>
#include <stdio.h>

int solve(void);

/* Prints u(1/2, 1/2) for -Laplace(u) = 1 in the unit square, in millionths, and the iterations. */
int solve(void) {
  const double points[] = {0, 0, 1, 0, 1, 1, 0, 1}, centre[] = {0.5, 0.5};
  const int64_t cells[] = {0, 1, 2, 0, 2, 3};
  dgrod_mesh *coarse = NULL, *mesh = NULL;
  dgrod_operator *op = NULL;
  dgrod_field *u = NULL;
  double value = 0;
  int64_t iterations = 0;
  const int failed = dgrod_mesh_create(2, 4, points, 2, cells, &coarse) ||
                     dgrod_mesh_refine(coarse, NULL, 3, &mesh) ||
                     dgrod_operator_create(mesh, NULL, 4, &op) ||
                     dgrod_operator_set_constant(op, DGROD_SOURCE, NULL, 1) ||
                     dgrod_operator_create_field(op, &u) || dgrod_operator_solve(op, u) ||
                     dgrod_field_probe(u, 1, centre, &value, NULL) ||
                     dgrod_operator_get_iterations(op, &iterations);
  if (failed)
    printf("%s\n", dgrod_get_error_message());
  else
    printf("%d %d\n", (int)(1e6 * value), (int)iterations);
  dgrod_field_destroy(&u);
  dgrod_operator_destroy(&op);
  dgrod_mesh_destroy(&mesh);
  dgrod_mesh_destroy(&coarse);
  return failed;
}
