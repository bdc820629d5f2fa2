/* The ROD blocks alone, for a DG code of your own. No operator is made, and PETSc never starts.
 *
 * Each boundary cell starts from u = 1, which misses the data g = 2 + x on the unit circle. After
 * the reconstruction its polynomial meets them at the block's points. A DG code takes that
 * polynomial's values on the straight edge as its Dirichlet data, solves, and repeats. */
#include "check.h"

enum { SECTORS = 12, DEGREE = 3, NODES = (DEGREE + 1) * (DEGREE + 2) / 2 };

static dgrod_mesh *make_fan(void) {
  double points[2 * (SECTORS + 1)] = {0}; /* The centre comes last. */
  int64_t cells[3 * SECTORS];
  for (int k = 0; k < SECTORS; k++) {
    points[2 * k] = cos(2 * PI * k / SECTORS);
    points[2 * k + 1] = sin(2 * PI * k / SECTORS);
    cells[3 * k] = SECTORS;
    cells[3 * k + 1] = k;
    cells[3 * k + 2] = (k + 1) % SECTORS;
  }
  dgrod_mesh *mesh = NULL;
  CHECK(dgrod_mesh_create(2, SECTORS + 1, points, SECTORS, cells, &mesh));
  return mesh;
}

/* Corrects the nodal values of one block's cell. Returns the largest entry of B^T u - g then. */
static double correct(const dgrod_constraints *blocks, int64_t block, double u[][NODES]) {
  int64_t cell = 0;
  int32_t count = 0;
  const double *points = NULL, *basis = NULL;
  CHECK(dgrod_constraints_get_block(blocks, block, &cell, &count, NULL, &points, &basis));
  double g[NODES];
  for (int r = 0; r < count; r++) g[r] = 2 + points[2 * r];
  CHECK(dgrod_constraints_reconstruct(blocks, block, g, u[cell], u[cell]));

  double worst = 0;
  for (int r = 0; r < count; r++) {
    double value = 0;
    for (int j = 0; j < NODES; j++) value += basis[r * NODES + j] * u[cell][j];
    worst = fmax(worst, fabs(value - g[r]));
  }
  return worst;
}

int main(void) {
  dgrod_mesh *mesh = make_fan();
  dgrod_boundary *boundary = NULL;
  dgrod_element *element = NULL;
  dgrod_constraints *blocks = NULL;
  CHECK(dgrod_boundary_create(&boundary));
  CHECK(dgrod_boundary_add_circle(boundary, NULL, 0, 0, 1));
  /* dgrod_element_get_nodes() tells where the nodal values are, if your basis is another one. */
  CHECK(dgrod_element_create(2, DEGREE, &element));
  /* The flag keeps the library from splitting cells that your code knows nothing of. */
  CHECK(dgrod_constraints_create(mesh, boundary, element, DGROD_KEEP_CELLS, &blocks));

  double u[SECTORS][NODES];
  for (int cell = 0; cell < SECTORS; cell++)
    for (int j = 0; j < NODES; j++) u[cell][j] = 1;

  int64_t count = 0;
  double worst = 0, condition = 0, margin = 0;
  CHECK(dgrod_constraints_get_count(blocks, &count));
  for (int64_t block = 0; block < count; block++) worst = fmax(worst, correct(blocks, block, u));
  CHECK(dgrod_constraints_get_quality(blocks, 0, &condition, &margin));
  printf("%d blocks, of condition %.2f and margin %.2f; the data are met to %.1e\n", (int)count,
         condition, margin, worst);

  dgrod_constraints_destroy(&blocks);
  dgrod_element_destroy(&element);
  dgrod_boundary_destroy(&boundary);
  dgrod_mesh_destroy(&mesh);
  return count == SECTORS && worst < 1e-13 ? 0 : 1;
}
