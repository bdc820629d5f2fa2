/* On which side of a true face a point or a cell lies, and how far from it a point is. */
#include "geometry/binding.h"
#include "geometry/thresholds.h"

/* Looks for a plane that separates the gap from the cell: that of the face, or that of one of the
 * cell's faces. */
bool dgi_gap_may_enter(const dgi_geometry *geometry, int32_t cell, const dgi_affine *map,
                       int32_t face) {
  const dgi_binding *binding = geometry->binding;
  const dgi_boundary_mesh_face *mesh_face = &binding->boundary_mesh.faces[face];
  const dgi_true_face *true_face = &binding->faces[face];
  const double slack = slack_roundings * binding->rounding;
  if (!true_face->on_curved_shape) return false;
  bool below = true_face->low >= -slack, above = true_face->high <= slack;
  for (int v = 0; v <= map->dim; v++) {
    const dgi_vec offset = dgi_sub(dgi_cell_point(geometry->mesh, cell, v), mesh_face->points[0]);
    below &= dgi_dot(offset, mesh_face->normal) <= slack;
    above &= dgi_dot(offset, mesh_face->normal) >= -slack;
  }
  if (below || above) return false;
  for (int f = 0; f <= map->dim; f++) {
    const dgi_vec out = dgi_unit(dgi_face_normal(map, f));
    const dgi_vec base = dgi_cell_point(geometry->mesh, cell, f == 0);
    bool beyond = true;
    for (int i = 0; i < map->dim + DGI_MAX_TEST_POINTS && beyond; i++) {
      const dgi_vec x = i < map->dim ? mesh_face->points[i] : true_face->hull[i - map->dim];
      beyond = dgi_dot(dgi_sub(x, base), out) >= -slack;
    }
    if (beyond) return false;
  }
  return true;
}

bool dgi_is_over_face(const dgi_binding *binding, int32_t face, dgi_vec x) {
  const double slack = coincident_roundings * binding->rounding +
                       (binding->dim == 3 ? binding->faces[face].gap_width : 0);
  double lambda[3], gradient_norm[3];
  dgi_face_coordinates(binding->dim, &binding->boundary_mesh.faces[face], x, lambda, gradient_norm);
  for (int k = 0; k < binding->dim; k++)
    if (!(lambda[k] >= -slack * gradient_norm[k])) return false;
  return true;
}

dgrod_status dgi_height_above(const dgi_binding *binding, int32_t face, dgi_vec x, double *height,
                              dgi_vec *normal) {
  const dgi_boundary_mesh_face *mesh_face = &binding->boundary_mesh.faces[face];
  dgi_vec image;
  if (binding->dim == 3) {
    TRY(dgi_project_on_face(binding, face, x, &image, normal));
  } else {
    double lambda[3], gradient_norm[3];
    dgi_face_coordinates(2, mesh_face, x, lambda, gradient_norm);
    for (int k = 0; k < 2; k++)
      if (lambda[1 - k] <= coincident_roundings * binding->rounding * gradient_norm[k])
        lambda[k] = 1;
    TRY(dgi_map_face(binding, face, lambda, &image, normal));
  }
  *height = dgi_dot(dgi_sub(x, image), *normal);
  return DGROD_OK;
}

/* Where the face meets another of the boundary in a convex crease, a point of the domain must be
 * behind that one too. So *distance is raised to the height above it. */
static dgrod_status respect_convex_creases(const dgi_binding *binding, int32_t face, dgi_vec x,
                                           double *distance) {
  const dgi_boundary_mesh_face *mesh_face = &binding->boundary_mesh.faces[face];
  for (int k = 0; k < 3; k++) {
    const int64_t a = mesh_face->key.vertex[(k + 1) % 3], b = mesh_face->key.vertex[(k + 2) % 3];
    int cursor = 0;
    for (int32_t other; (other = dgi_next_face_at(&binding->boundary_mesh, a, b, &cursor)) >= 0;) {
      const dgi_boundary_mesh_face *next = &binding->boundary_mesh.faces[other];
      if (next->inside || dgi_dot(next->normal, mesh_face->normal) > crease_cosine) continue;
      if (binding->faces[other].on_curved_shape &&
          binding->faces[other].shape == binding->faces[face].shape)
        continue;
      if (dgi_dot(next->normal, dgi_sub(mesh_face->points[k], next->points[0])) > 0) continue;
      double height;
      dgi_vec normal;
      const dgrod_status status = dgi_height_above(binding, other, x, &height, &normal);
      /* A narrow surface, such as a chamfer, ends long before it comes near the point. */
      if (status == DGROD_ERROR_GEOMETRY) continue;
      TRY(status);
      *distance = fmax(*distance, height);
    }
  }
  return DGROD_OK;
}

dgrod_status dgi_distance_to_true_face(const dgi_geometry *geometry, int32_t cell, int face,
                                       dgi_vec x, double *distance) {
  const dgi_binding *binding = geometry->binding;
  *distance = INFINITY;
  if (!(geometry->curved[cell] >> face & 1U)) return DGROD_OK;
  const dgi_side side = dgi_find_side(geometry, cell, face);
  if (!dgi_is_over_face(binding, side.index, x)) return DGROD_OK;
  dgi_vec normal;
  TRY(dgi_height_above(binding, side.index, x, distance, &normal));
  *distance *= side.sign;
  if (binding->dim == 2 || binding->boundary_mesh.faces[side.index].inside) return DGROD_OK;
  return respect_convex_creases(binding, side.index, x, distance);
}
