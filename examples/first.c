/* -Laplace(u) = 1 in an ellipse, with u = 0 on its wall: ten digits from straight triangles. */
#include <dgrod/dgrod.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static void check(dgrod_status status) {
  if (status == DGROD_OK) return;
  fprintf(stderr, "%s\n", dgrod_get_error_message());
  exit(1);
}

int main(void) {
  dgrod_boundary *boundary = NULL;
  dgrod_mesh *mesh = NULL;
  dgrod_operator *op = NULL;
  dgrod_field *u = NULL;
  const double centre[2] = {0, 0}, exact = 0.4;
  double value = 0;

  check(dgrod_boundary_create(&boundary));
  check(dgrod_boundary_add_ellipse(boundary, "wall", 0, 0, 2, 1, 0));
  check(dgrod_mesh_generate(boundary, 0.4, &mesh));
  check(dgrod_operator_create(mesh, boundary, 4, &op));
  check(dgrod_operator_set_constant(op, DGROD_SOURCE, NULL, 1));
  check(dgrod_operator_set_constant(op, DGROD_DIRICHLET, "wall", 0));
  check(dgrod_operator_set_accuracy(op, 1e-10));
  check(dgrod_operator_create_field(op, &u));
  check(dgrod_operator_solve(op, u));
  check(dgrod_field_probe(u, 1, centre, &value, NULL));
  printf("u(0, 0) = %.10f, exactly %g\n", value, exact);

  dgrod_field_destroy(&u);
  dgrod_operator_destroy(&op);
  dgrod_mesh_destroy(&mesh);
  dgrod_boundary_destroy(&boundary);
  return fabs(value - exact) > 1e-10;
}
