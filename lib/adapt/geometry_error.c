/* Sums the uncertainty of the shapes over the faces of the boundary and the interfaces. */
#include "adapt/geometry_error.h"

#include "adapt/thresholds.h"
#include "geometry/binding.h"

enum { VOLUME, AREA, SWEPT_VOLUME, CHANGE_SQUARE, SUM_COUNT };

static const char *const sources[] = {
    [DGI_FROM_CALLER] = "the fitted curves are uncertain",
    [DGI_FROM_MODEL] = "the faces of the CAD model fail to meet",
    [DGI_FROM_MESH] = "the curved faces of the mesh file are likely to miss the true shape"};

/* Faces of a high-order mesh that stand for one smooth shape meet at a small angle, which shows how
 * well they follow it. */
static double distance_from_kinks(const dgi_binding *binding, int32_t face) {
  const dgi_boundary_mesh *boundary_mesh = &binding->boundary_mesh;
  double kink = 0;
  for (int k = 0; k < binding->dim; k++) {
    const int64_t vertex = boundary_mesh->faces[face].key.vertex[k];
    int cursor = 0;
    for (int32_t other; (other = dgi_next_face_at(boundary_mesh, vertex, vertex, &cursor)) >= 0;) {
      if (!dgi_is_searchable(binding->faces[other].shape)) continue;
      const int corner = dgi_corner_of(&boundary_mesh->faces[other], vertex);
      const double sine = dgi_norm(dgi_cross(binding->faces[face].corner[k].normal,
                                             binding->faces[other].corner[corner].normal));
      if (sine < binding->faces[face].normal_angle) kink = fmax(kink, sine);
    }
  }
  return distance_per_kink * kink * binding->faces[face].size;
}

/* Adds to sums[SUM_COUNT], and raises distances[dgi_shape_origin]. */
static dgrod_status add_cell(const dgrod_field *u, int32_t cell, double *sums, double *distances) {
  const dgi_geometry *geometry = u->space->geometry;
  const dgi_affine map = dgi_cell_affine(geometry->mesh, cell);
  sums[VOLUME] += map.jacobian / dgi_factorial(map.dim);
  for (int face = 0; face <= map.dim; face++) {
    const int32_t index = dgi_boundary_mesh_index(geometry, cell, face);
    if (index < 0) continue;
    const dgi_shape *shape = geometry->binding->faces[index].shape;
    const dgi_vec normal = dgi_face_normal(&map, face);
    const double area = dgi_norm(normal) / dgi_factorial(map.dim - 1);
    sums[AREA] += area;
    if (!shape || (shape->origin == DGI_FROM_MODEL && geometry->gap == 0)) continue;
    const double distance = shape->origin == DGI_FROM_MESH
                                ? distance_from_kinks(geometry->binding, index)
                                : shape->model_gap + shape->fit_error;
    const dgi_vec centre = dgi_face_centre(geometry->mesh, cell, face);
    dgi_vec gradient;
    if (distance == 0) continue;
    TRY(dgi_polynomial_at(u->space->element, &map, dgi_field_in_cell(u, cell), 1, &centre, NULL,
                          &gradient));
    sums[SWEPT_VOLUME] += area * distance;
    sums[CHANGE_SQUARE] += area * distance * distance * dgi_dot(gradient, gradient);
    distances[shape->origin] = fmax(distances[shape->origin], distance);
  }
  return DGROD_OK;
}

dgrod_status dgi_find_geometry_error(const dgrod_field *u, double rms, dgi_geometry_error *error) {
  const dgrod_mesh *mesh = dgi_field_mesh(u);
  double sums[SUM_COUNT] = {0}, distances[DGI_FROM_MESH + 1] = {0};
  dgrod_status status = DGROD_OK;
  *error = (dgi_geometry_error){.source = ""};
  if (u->space->geometry->binding->shape_count == 0) return DGROD_OK;
  for (int32_t cell = 0; cell < mesh->cell_count && status == DGROD_OK; cell++)
    status = add_cell(u, cell, sums, distances);
  TRY(dgi_agree(mesh->comm, status));
  dgi_reduce(mesh->comm, sums, SUM_COUNT, MPI_DOUBLE, MPI_SUM);
  dgi_reduce(mesh->comm, distances, DGI_FROM_MESH + 1, MPI_DOUBLE, MPI_MAX);
  error->of_measure = sums[SWEPT_VOLUME] / sums[VOLUME];
  error->of_solution =
      error->of_measure + (rms > 0 ? sqrt(sums[CHANGE_SQUARE] / sums[AREA]) / rms : 0);
  for (int origin = 0; origin <= DGI_FROM_MESH; origin++) {
    if (distances[origin] <= error->distance) continue;
    error->distance = distances[origin];
    error->source = sources[origin];
  }
  return DGROD_OK;
}
