/* A geometry file, two materials and a convective wall: the heat that an insulated steam pipe
 * loses. Usage: 02-heat pipe.geo */
#include "check.h"

int main(int argc, char **argv) {
  const double steel = 45, insulation = 0.04; /* Conductivities, W / (m K). */
  const double film = 10;                     /* Heat transfer coefficient, W / (m^2 K). */
  const double steam = 150, air = 20;         /* Degrees Celsius. */

  /* The file gives the mesh, its tags, and the exact curves, the one between the materials too. */
  dgrod_boundary *boundary = NULL;
  dgrod_mesh *mesh = NULL;
  CHECK(dgrod_boundary_create(&boundary));
  CHECK(dgrod_mesh_read_geometry(argc > 1 ? argv[1] : "pipe.geo", 0.015, boundary, &mesh));

  dgrod_operator *op = NULL;
  CHECK(dgrod_operator_create(mesh, boundary, 6, &op));
  CHECK(dgrod_operator_set_constant(op, DGROD_DIFFUSION, "steel", steel));
  CHECK(dgrod_operator_set_constant(op, DGROD_DIFFUSION, "insulation", insulation));
  CHECK(dgrod_operator_set_constant(op, DGROD_DIRICHLET, "bore", steam));
  /* Newton's law of cooling, -kappa du/dn = film (u - air), is a Robin condition. */
  CHECK(dgrod_operator_set_constant(op, DGROD_ROBIN, "jacket", film * air));
  CHECK(dgrod_operator_set_constant(op, DGROD_ROBIN_ALPHA, "jacket", film));

  dgrod_field *u = NULL;
  CHECK(dgrod_operator_create_field(op, &u));
  CHECK(dgrod_operator_solve(op, u));

  /* A flux is the integral of kappa du/dn, which is the heat that enters. */
  double through_bore = 0, through_jacket = 0;
  CHECK(dgrod_operator_compute_flux(op, u, "bore", &through_bore));
  CHECK(dgrod_operator_compute_flux(op, u, "jacket", &through_jacket));

  dgrod_field_destroy(&u);
  dgrod_operator_destroy(&op);
  dgrod_mesh_destroy(&mesh);
  dgrod_boundary_destroy(&boundary);

  /* Three thermal resistances in series. */
  const double loss =
      2 * PI * (steam - air) /
      (log(0.06 / 0.05) / steel + log(0.10 / 0.06) / insulation + 1 / (film * 0.10));
  return compare("heat in through the bore, W/m", through_bore, loss, 1e-6) +
         compare("heat out through the jacket, W/m", -through_jacket, loss, 1e-6);
}
