/* Eigenvalues: the three lowest tones of a circular drum. It writes the second mode to mode.vtu. */
#include "check.h"

enum { TONES = 3 };

int main(void) {
  dgrod_boundary *boundary = NULL;
  dgrod_mesh *mesh = NULL;
  dgrod_operator *op = NULL;
  CHECK(dgrod_boundary_create(&boundary));
  CHECK(dgrod_boundary_add_circle(boundary, "rim", 0, 0, 1));
  CHECK(dgrod_mesh_generate(boundary, 0.3, &mesh));
  CHECK(dgrod_operator_create(mesh, boundary, 8, &op));

  double values[TONES];
  dgrod_field *modes[TONES];
  CHECK(dgrod_operator_solve_eigenvalues(op, TONES, values, NULL, modes));
  CHECK(dgrod_field_write_vtu(modes[1], "mode.vtu", "displacement"));

  for (int i = 0; i < TONES; i++) dgrod_field_destroy(&modes[i]);
  dgrod_operator_destroy(&op);
  dgrod_mesh_destroy(&mesh);
  dgrod_boundary_destroy(&boundary);

  /* The squares of the first zeros of Bessel's J0 and J1. The second has two modes. */
  const double zeros[TONES] = {2.404825557695773, 3.831705970207512, 3.831705970207512};
  int misses = 0;
  for (int i = 0; i < TONES; i++)
    misses += compare("eigenvalue", values[i], zeros[i] * zeros[i], 1e-9);
  return misses;
}
