/* Tutorial 10: asking for an accuracy. On three quarters of the unit disk,
 *
 *   -Laplace(u) = 0,    u = sin(2 theta / 3)  on the arc,    u = 0  on the two radii.
 *
 * The solution u = r^(2/3) sin(2 theta / 3) is singular at the centre, and its flux through the arc
 * is
 * 2. The program prints the errors on one mesh at rising degrees, and then for rising accuracies.
 * It writes corner.vtu. */
#include "check.h"

static int solution(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) {
    double theta = atan2(at->y[i], at->x[i]);
    if (theta < -PI / 4) theta += 2 * PI;
    values[i] = pow(hypot(at->x[i], at->y[i]), 2.0 / 3) * sin(2 * theta / 3);
  }
  return 0;
}

/* Six sectors of 45 degrees, refined once. */
static dgrod_mesh *make_mesh(const dgrod_boundary *boundary) {
  const double s = sqrt(0.5);
  const double points[] = {0, 0, 1, 0, s, s, 0, 1, -s, s, -1, 0, -s, -s, 0, -1};
  const int64_t cells[] = {0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 5, 0, 5, 6, 0, 6, 7};
  const int64_t arc[] = {1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7}, radii[] = {0, 1, 7, 0};
  dgrod_mesh *sectors = NULL, *mesh = NULL;
  CHECK(dgrod_mesh_create(2, 8, points, 6, cells, &sectors));
  CHECK(dgrod_mesh_add_tag(sectors, DGROD_TAG_FACES, 1, "arc", 6, arc));
  CHECK(dgrod_mesh_add_tag(sectors, DGROD_TAG_FACES, 2, "radii", 2, radii));
  CHECK(dgrod_mesh_refine(sectors, boundary, 1, &mesh));
  dgrod_mesh_destroy(&sectors);
  return mesh;
}

/* Prints one row. Returns 1 if the accuracy is missed, or the estimate is far too low. */
static int solve(const dgrod_mesh *mesh, const dgrod_boundary *boundary, int32_t degree,
                 double accuracy, const char *output) {
  dgrod_operator *op = NULL;
  dgrod_field *u = NULL;
  CHECK(dgrod_operator_create(mesh, boundary, degree, &op));
  CHECK(dgrod_operator_set_function(op, DGROD_DIRICHLET, "arc", 0, solution, NULL));
  CHECK(dgrod_operator_set_constant(op, DGROD_DIRICHLET, "radii", 0));
  CHECK(dgrod_operator_create_field(op, &u));

  /* This is the one new call. The solve then moves `op` and `u` to a mesh and a degree of its own.
   */
  CHECK(dgrod_operator_set_accuracy(op, accuracy));
  CHECK(dgrod_operator_solve(op, u));

  int32_t is_reached = 0;
  int64_t unknowns = 0;
  double estimate = 0, error = 0, flux = 0;
  CHECK(dgrod_operator_get_reached(op, &is_reached, NULL));
  CHECK(dgrod_operator_get_estimate(op, DGROD_QUANTITY_L2, NULL, 0, &estimate));
  CHECK(dgrod_field_compute_error(u, DGROD_NORM_L2, solution, NULL, &error));
  CHECK(dgrod_operator_compute_flux(op, u, "arc", &flux));
  CHECK(dgrod_field_get_degree(u, &degree));
  CHECK(dgrod_field_get_values(u, &unknowns, NULL));
  printf("%6d %9lld %9.1e %9.1e %15.12f\n", degree, (long long)unknowns, estimate, error, flux);
  if (output) CHECK(dgrod_field_write_vtu(u, output, NULL));

  dgrod_field_destroy(&u);
  dgrod_operator_destroy(&op);
  return error > 3 * estimate || (accuracy > 0 && (!is_reached || fabs(flux / 2 - 1) > accuracy));
}

int main(void) {
  dgrod_boundary *boundary = NULL;
  CHECK(dgrod_boundary_create(&boundary));
  CHECK(dgrod_boundary_add_circle(boundary, "arc", 0, 0, 1));
  dgrod_mesh *mesh = make_mesh(boundary);
  int failures = 0;

  puts("Degree  Unknowns  Estimate  L2 error            Flux\nOn the first mesh");
  for (int32_t degree = 2; degree <= 10; degree += 2)
    failures += solve(mesh, boundary, degree, DGROD_ESTIMATE_ONLY, NULL);
  puts("For the accuracies 1e-2 to 1e-10");
  for (int digits = 2; digits <= 10; digits += 2)
    failures += solve(mesh, boundary, 2, pow(10, -digits), digits == 6 ? "corner.vtu" : NULL);

  dgrod_mesh_destroy(&mesh);
  dgrod_boundary_destroy(&boundary);
  return failures > 0;
}
