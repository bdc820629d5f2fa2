/* What a checkpoint depends on: the cells, in their order, and the order of the nodes in each. This
 * file uses only the API of 1.0.0, so that the library of that release can give its figures. */
#ifndef TEST_CAD_RELEASED_H
#define TEST_CAD_RELEASED_H

#include <dgrod/dgrod.h>
#include <math.h>
#include <stddef.h>

typedef struct {
  int64_t count;
  double sum; /* Of the nodal values of a linear function, each with a weight by its place. */
} checkpoint;

static inline int slanted(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = at->x[i] + 0.7 * at->y[i] + 0.4 * at->z[i];
  return 0;
}

/* Its count is 0 after a failure. */
static inline checkpoint take_checkpoint(const char *path, double size, int levels, int degree) {
  dgrod_boundary *boundary = NULL;
  dgrod_mesh *mesh = NULL, *fine = NULL;
  dgrod_operator *op = NULL;
  dgrod_field *u = NULL;
  const double *values = NULL;
  checkpoint found = {0, 0};
  if (dgrod_boundary_create(&boundary) == DGROD_OK &&
      dgrod_mesh_read_geometry(path, size, boundary, &mesh) == DGROD_OK &&
      (levels == 0 || dgrod_mesh_refine(mesh, boundary, levels, &fine) == DGROD_OK) &&
      dgrod_operator_create(fine ? fine : mesh, boundary, degree, &op) == DGROD_OK &&
      dgrod_operator_create_field(op, &u) == DGROD_OK &&
      dgrod_field_project(u, slanted, NULL) == DGROD_OK &&
      dgrod_field_get_values(u, &found.count, &values) == DGROD_OK)
    for (int64_t i = 0; i < found.count; i++) found.sum += sin((double)i) * values[i];
  dgrod_field_destroy(&u);
  dgrod_operator_destroy(&op);
  dgrod_mesh_destroy(&fine);
  dgrod_mesh_destroy(&mesh);
  dgrod_boundary_destroy(&boundary);
  return found;
}

#endif
