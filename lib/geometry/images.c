/* The maps from mesh faces onto true faces: along lines in 2D, and by closest points in 3D. */
#include "boundary/shapes/queries.h"
#include "geometry/binding.h"
#include "geometry/blending.h"
#include "geometry/thresholds.h"

void dgi_report_coarse_face(const dgi_binding *binding, int32_t face, const char *symptom) {
  const dgi_boundary_mesh_face *mesh_face = &binding->boundary_mesh.faces[face];
  const dgi_shape *shape = binding->faces[face].shape;
  dgi_set_message("the mesh is too coarse for %s near %s, in cell %lld: %s; refine it there",
                  dgi_is_searchable(shape) ? dgi_shape_describe(shape).text : "its boundary",
                  dgi_format_point(binding->dim, dgi_face_centroid(binding->dim, mesh_face).x).text,
                  (long long)mesh_face->cell_number, symptom);
}

void dgi_face_coordinates(int dim, const dgi_boundary_mesh_face *face, dgi_vec x, double lambda[3],
                          double gradient_norm[3]) {
  const dgi_vec u = dgi_sub(face->points[1], face->points[0]), r = dgi_sub(x, face->points[0]);
  /* The gradients of lambda[1] and lambda[2]. */
  dgi_vec first = dgi_scale(1 / dgi_dot(u, u), u), second = {{0}};
  if (dim == 3) {
    const dgi_vec v = dgi_sub(face->points[2], face->points[0]), n = dgi_cross(u, v);
    first = dgi_scale(1 / dgi_dot(n, n), dgi_cross(v, n));
    second = dgi_scale(1 / dgi_dot(n, n), dgi_cross(n, u));
  }
  lambda[1] = dgi_dot(first, r);
  lambda[2] = dgi_dot(second, r);
  lambda[0] = 1 - lambda[1] - lambda[2];
  gradient_norm[0] = dgi_norm(dgi_add(first, second));
  gradient_norm[1] = dgi_norm(first);
  gradient_norm[2] = dgi_norm(second);
}

dgrod_status dgi_project_on_face(const dgi_binding *binding, int32_t face, dgi_vec x,
                                 dgi_vec *image, dgi_vec *normal) {
  ASSERT(binding->dim == 3);
  const dgi_boundary_mesh_face *mesh_face = &binding->boundary_mesh.faces[face];
  const dgi_true_face *true_face = &binding->faces[face];
  *normal = mesh_face->normal;
  if (!true_face->on_curved_shape) {
    *image = dgi_add_scaled(x, dgi_dot(*normal, dgi_sub(mesh_face->points[0], x)), *normal);
    return DGROD_OK;
  }
  dgi_shape_point point;
  TRY(dgi_find_closest(true_face->shape, x, true_face->size, &true_face->centre, INFINITY, &point));
  /* A search that has not converged, as on a crease or at the apex of a cone, still ends on the
   * surface. */
  if (!point.found && true_face->shape->kind == DGI_SHAPE_SURFACE)
    point.found = dgi_distance(point.x, x) <= true_face->size && dgi_norm(point.normal) > 0;
  if (!point.found) return FAIL_COARSE(binding, face, "no closest point of the surface was found");
  *image = point.x;
  *normal = dgi_orient(point.normal, mesh_face->normal);
  return DGROD_OK;
}

/* In 2D, where the line through a point meets the face's arc. */
static dgrod_status hit_arc(const dgi_binding *binding, int32_t face, dgi_vec through,
                            dgi_vec direction, dgi_vec *image, dgi_vec *normal) {
  const dgi_true_face *true_face = &binding->faces[face];
  dgi_shape_point hit;
  TRY(dgi_shape_intersect(true_face->shape, true_face->corner, through, direction, &hit));
  /* At a model gap, the curve stops short of the vertex. */
  for (int k = 0; k < 2 && !hit.found; k++)
    if (dgi_distance(true_face->corner[k].x, through) <= model_gap_allowance * binding->model_gap)
      hit = true_face->corner[k];
  if (!hit.found) return FAIL_COARSE(binding, face, "a ray through the face misses the curve");
  *image = hit.x;
  *normal = dgi_orient(hit.normal, binding->boundary_mesh.faces[face].normal);
  return DGROD_OK;
}

/* Whether the closest points of the face's own surface already take its edges to their images. */
static bool projection_maps_edges(const dgi_binding *binding, const dgi_true_face *true_face) {
  for (int k = 0; k < 3; k++) {
    if (true_face->edge[k] < 0) continue;
    const dgi_true_edge *edge = &binding->edges[true_face->edge[k]];
    if (edge->other >= 0 || binding->faces[edge->face].shape != true_face->shape) return false;
  }
  return true;
}

/* Moves the point x of the mesh face so that the edges go to their images. `keeper` is NULL, or the
 * binding again if it is to keep the edges' series. */
static dgrod_status blend_edges(const dgi_binding *binding, dgi_binding *keeper,
                                const dgi_true_face *true_face, const double lambda[3],
                                dgi_vec *x) {
  for (int k = 0; k < 3; k++) {
    if (true_face->edge[k] < 0) continue;
    const dgi_blend blend = dgi_blend_of_edge(k, lambda);
    if (blend.weight == 0) continue;
    const dgi_true_edge *edge = &binding->edges[true_face->edge[k]];
    dgi_vec shift;
    if (keeper) {
      TRY(dgi_exact_edge_shift(keeper, edge, blend.t, &shift));
    } else {
      TRY(dgi_map_edge(binding, edge, blend.t, &shift));
      shift = dgi_sub(shift, dgi_point_on_edge(edge, blend.t));
    }
    *x = dgi_add_scaled(*x, blend.weight, shift);
  }
  return DGROD_OK;
}

/* *image comes in as the point of the mesh face. It is blended if need be, and then projected onto
 * the surface, unless the blending has put it on a true edge. */
static dgrod_status map_triangle(const dgi_binding *binding, dgi_binding *keeper, int32_t face,
                                 const double lambda[3], dgi_vec *image, dgi_vec *normal) {
  const dgi_true_face *true_face = &binding->faces[face];
  const bool on_edge = lambda[0] == 0 || lambda[1] == 0 || lambda[2] == 0;
  const bool only_projects =
      true_face->on_curved_shape && projection_maps_edges(binding, true_face);
  if (!only_projects) TRY(blend_edges(binding, keeper, true_face, lambda, image));
  dgi_vec projected;
  TRY(dgi_project_on_face(binding, face, *image, &projected, normal));
  if (true_face->on_curved_shape && (only_projects || !on_edge)) *image = projected;
  return DGROD_OK;
}

dgrod_status dgi_map_face(const dgi_binding *binding, int32_t face, const double lambda[3],
                          dgi_vec *image, dgi_vec *normal) {
  const dgi_boundary_mesh_face *mesh_face = &binding->boundary_mesh.faces[face];
  const dgi_true_face *true_face = &binding->faces[face];
  *normal = mesh_face->normal;
  for (int k = 0; k < 3; k++) {
    if (lambda[k] != 1) continue;
    *image = mesh_face->points[k];
    dgi_shape_point end = true_face->corner[k];
    /* At a corner of a curve, only a search along this face's arc gives the normal of the right
     * side. */
    if (binding->dim == 2 && true_face->shape->kind == DGI_SHAPE_CURVE)
      TRY(dgi_shape_intersect(true_face->shape, true_face->corner, end.x, mesh_face->normal, &end));
    if (true_face->on_curved_shape) *normal = dgi_orient(end.normal, mesh_face->normal);
    return DGROD_OK;
  }
  *image = dgi_point_on_face(binding->dim, mesh_face, lambda);
  if (binding->dim == 3) return map_triangle(binding, NULL, face, lambda, image, normal);
  return hit_arc(binding, face, *image, mesh_face->normal, image, normal);
}

dgrod_status dgi_map_face_densely(dgi_binding *binding, int32_t face, int count,
                                  const double *lambdas, dgi_vec *images, dgi_vec *normals) {
  ASSERT(binding->dim == 3);
  const dgi_boundary_mesh_face *mesh_face = &binding->boundary_mesh.faces[face];
  const dgi_true_face *true_face = &binding->faces[face];
  for (int i = 0; i < count; i++) images[i] = dgi_point_on_face(3, mesh_face, lambdas + 3 * i);
  const bool is_done = true_face->on_curved_shape && projection_maps_edges(binding, true_face) &&
                       dgi_shape_project(true_face->shape, count, images, normals);
  for (int i = 0; i < count; i++) {
    const double *lambda = lambdas + 3 * i;
    if (lambda[0] == 1 || lambda[1] == 1 || lambda[2] == 1)
      TRY(dgi_map_face(binding, face, lambda, &images[i], &normals[i]));
    else if (is_done)
      normals[i] = dgi_orient(normals[i], mesh_face->normal);
    else
      TRY(map_triangle(binding, binding, face, lambda, &images[i], &normals[i]));
  }
  return DGROD_OK;
}

/* The barycentric coordinates of a point of the face, with exact zeros if it is on an edge or at a
 * vertex, to rounding. Returns how many are not zero. */
static int exact_coordinates(const dgi_binding *binding, int32_t face, dgi_vec x,
                             double lambda[3]) {
  double gradient_norm[3], sum = 0;
  int count = 0;
  dgi_face_coordinates(binding->dim, &binding->boundary_mesh.faces[face], x, lambda, gradient_norm);
  for (int k = 0; k < 3; k++) {
    if (lambda[k] <= coincident_roundings * binding->rounding * gradient_norm[k]) lambda[k] = 0;
    sum += lambda[k];
    count += lambda[k] > 0;
  }
  for (int k = 0; k < 3; k++) lambda[k] /= sum;
  return count;
}

/* The paper's ROD point: where the ray from the apex through x meets the arc. */
static dgrod_status follow_ray(const dgi_binding *binding, int32_t face, dgi_vec apex, dgi_vec x,
                               dgi_vec *image, dgi_vec *normal) {
  const dgi_vec direction = dgi_unit(dgi_sub(x, apex));
  TRY(hit_arc(binding, face, x, direction, image, normal));
  if (dgi_dot(dgi_sub(*image, apex), direction) > 0) return DGROD_OK;
  return FAIL_COARSE(binding, face, "a ray misses the curve, which passes behind the cell");
}

/* `apex` is NULL unless the point follows a ray. A vertex, and a point of a straight edge, keep
 * their coordinates bit for bit. */
static dgrod_status map_point(const dgi_binding *binding, int32_t face, const dgi_vec *apex,
                              dgi_vec x, dgi_vec *image, dgi_vec *normal) {
  double lambda[3];
  const int nonzero_count = exact_coordinates(binding, face, x, lambda);
  if (apex && nonzero_count == 2) return follow_ray(binding, face, *apex, x, image, normal);
  TRY(dgi_map_face(binding, face, lambda, image, normal));
  bool stays = nonzero_count == 1;
  for (int k = 0; k < 3 && binding->dim == 3; k++)
    stays |= lambda[k] == 0 && binding->faces[face].edge[k] < 0;
  if (stays) *image = x;
  return DGROD_OK;
}

dgrod_status dgi_face_images(const dgi_geometry *geometry, int32_t cell, int face, bool on_rays,
                             int count, const dgi_vec *points, dgi_vec *images, dgi_vec *normals) {
  ASSERT(cell >= 0 && cell < geometry->mesh->cell_count && face <= geometry->mesh->dim);
  if (!(geometry->curved[cell] >> face & 1U)) {
    const dgi_affine map = dgi_cell_affine(geometry->mesh, cell);
    const dgi_vec normal = dgi_unit(dgi_face_normal(&map, face));
    for (int i = 0; i < count; i++) images[i] = points[i];
    for (int i = 0; normals && i < count; i++) normals[i] = normal;
    return DGROD_OK;
  }
  const dgi_side side = dgi_find_side(geometry, cell, face);
  ASSERT(side.index >= 0);
  const dgi_vec apex = dgi_cell_apex(geometry, cell);
  const dgi_vec *from = on_rays && geometry->mesh->dim == 2 ? &apex : NULL;
  for (int i = 0; i < count; i++) {
    dgi_vec normal;
    TRY(map_point(geometry->binding, side.index, from, points[i], &images[i], &normal));
    if (normals) normals[i] = dgi_scale(side.sign, normal);
  }
  return DGROD_OK;
}

dgrod_status dgi_edge_images(const dgi_geometry *geometry, int32_t cell, int a, int b, int count,
                             const dgi_vec *points, dgi_vec *images) {
  const dgi_binding *binding = geometry->binding;
  if (binding->dim == 2)
    return dgi_face_images(geometry, cell, 3 - a - b, false, count, points, images, NULL);
  const dgi_key key = dgi_cell_key(geometry->mesh, cell, 1U << a | 1U << b);
  const dgi_true_edge *edge = dgi_find_edge(binding, key.vertex[0], key.vertex[1]);
  for (int i = 0; i < count; i++) {
    images[i] = points[i];
    if (!edge) continue;
    const dgi_vec chord = dgi_sub(edge->ends[1], edge->ends[0]);
    const double t = dgi_dot(dgi_sub(points[i], edge->ends[0]), chord) / dgi_dot(chord, chord);
    if (fmin(t, 1 - t) * dgi_norm(chord) > coincident_roundings * binding->rounding)
      TRY(dgi_map_edge(binding, edge, t, &images[i]));
  }
  return DGROD_OK;
}
