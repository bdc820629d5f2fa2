/* Three dimensions, with the same calls: the capacitance of two concentric spheres.
 * Usage: 07-three-dimensions shell.geo */
#include "check.h"

int main(int argc, char **argv) {
  /* The dimension comes from the mesh: here straight tetrahedra, with the file's exact surfaces. */
  dgrod_boundary *boundary = NULL;
  dgrod_mesh *mesh = NULL;
  CHECK(dgrod_boundary_create(&boundary));
  CHECK(dgrod_mesh_read_geometry(argc > 1 ? argv[1] : "shell.geo", 0.25, boundary, &mesh));

  dgrod_operator *op = NULL;
  dgrod_field *u = NULL;
  CHECK(dgrod_operator_create(mesh, boundary, 4, &op));
  CHECK(dgrod_operator_set_constant(op, DGROD_DIRICHLET, "inner", 1));
  CHECK(dgrod_operator_set_constant(op, DGROD_DIRICHLET, "outer", 0));
  CHECK(dgrod_operator_create_field(op, &u));
  CHECK(dgrod_operator_solve(op, u));

  double volume = 0, charge = 0;
  CHECK(dgrod_field_compute_measure(u, NULL, &volume));
  CHECK(dgrod_operator_compute_flux(op, u, "inner", &charge));

  dgrod_field_destroy(&u);
  dgrod_operator_destroy(&op);
  dgrod_mesh_destroy(&mesh);
  dgrod_boundary_destroy(&boundary);
  return compare("volume", volume, 4 * PI / 3 * (1 - 0.125), 1e-7) +
         compare("capacitance", charge, 4 * PI / (1 / 0.5 - 1), 2e-3);
}
