/* Looks up what a finished geometry knows about a cell, a face or an edge. */
#include "geometry/binding.h"
#include "mesh/keys.h"
#include "mesh/tags/table.h"

dgi_side dgi_find_side(const dgi_geometry *geometry, int32_t cell, int face) {
  const dgrod_mesh *mesh = geometry->mesh;
  const dgi_boundary_mesh *boundary_mesh = &geometry->binding->boundary_mesh;
  dgi_side side = {dgi_boundary_mesh_find(boundary_mesh, dgi_face_key(mesh, cell, face)), 1};
  if (side.index < 0) return side;
  const dgi_boundary_mesh_face *found = &boundary_mesh->faces[side.index];
  if (dgi_dot(found->normal, dgi_sub(dgi_cell_point(mesh, cell, face), found->points[0])) > 0)
    side.sign = -1;
  return side;
}

const dgi_true_face *dgi_true_face_of(const dgi_geometry *geometry, int32_t cell, int face) {
  const int32_t index = dgi_find_side(geometry, cell, face).index;
  ASSERT(index >= 0);
  return &geometry->binding->faces[index];
}

int32_t dgi_next_face_at(const dgi_boundary_mesh *boundary_mesh, int64_t a, int64_t b,
                         int *cursor) {
  const int32_t *around = NULL;
  const int count = dgi_boundary_mesh_faces_at(boundary_mesh, a, &around);
  while (*cursor < count) {
    const int32_t face = around[(*cursor)++];
    if (dgi_corner_of(&boundary_mesh->faces[face], b) >= 0) return face;
  }
  return -1;
}

const dgrod_boundary *dgi_geometry_boundary(const dgi_geometry *geometry) {
  return geometry->binding->boundary;
}

const dgi_boundary_mesh *dgi_geometry_boundary_mesh(const dgi_geometry *geometry) {
  return &geometry->binding->boundary_mesh;
}

bool dgi_has_untagged_faces(const dgi_geometry *geometry) {
  const dgi_boundary_mesh *boundary_mesh = &geometry->binding->boundary_mesh;
  for (const dgi_boundary_mesh_face *face = boundary_mesh->faces;
       face < boundary_mesh->faces + boundary_mesh->count; face++)
    if (!face->inside && !dgi_label_first_tag(geometry->mesh, DGROD_TAG_FACES, face->label))
      return true;
  return false;
}

int32_t dgi_boundary_mesh_size(const dgi_geometry *geometry) {
  return geometry->binding->boundary_mesh.count;
}

int32_t dgi_boundary_mesh_index(const dgi_geometry *geometry, int32_t cell, int face) {
  return dgi_find_side(geometry, cell, face).index;
}

dgi_vec dgi_cell_apex(const dgi_geometry *geometry, int32_t cell) {
  for (int v = 0; v <= geometry->mesh->dim; v++)
    if (geometry->curved[cell] == 1U << v) return dgi_cell_point(geometry->mesh, cell, v);
  return dgi_cell_centre(geometry->mesh, cell, DGI_ALL_VERTICES);
}

double dgi_face_normal_angle(const dgi_geometry *geometry, int32_t cell, int face) {
  const dgi_true_face *true_face = dgi_true_face_of(geometry, cell, face);
  return true_face->is_coarse ? DGI_PI / 2 : true_face->normal_angle;
}

double dgi_cell_gap_width(const dgi_geometry *geometry, int32_t cell) {
  double gap_width = 0;
  for (int f = 0; geometry->curved[cell] >> f; f++)
    if (geometry->curved[cell] >> f & 1U)
      gap_width = fmax(gap_width, dgi_true_face_of(geometry, cell, f)->gap_width);
  return gap_width;
}

bool dgi_has_only_plain_surfaces(const dgi_geometry *geometry) {
  const dgi_binding *binding = geometry->binding;
  for (int32_t i = 0; binding->dim == 3 && i < binding->shape_count; i++) {
    const dgi_shape *shape = &binding->shapes[i];
    if (!shape->is_flat && (shape->kind == DGI_SHAPE_SURFACE || shape->kind == DGI_SHAPE_TRIANGLE ||
                            shape->kind == DGI_SHAPE_LEVEL_SET))
      return false;
  }
  return true;
}

double dgi_largest_normal_angle(const dgi_geometry *geometry) {
  const dgi_binding *binding = geometry->binding;
  double angle = 0;
  for (int32_t i = 0; i < binding->boundary_mesh.count; i++)
    angle = fmax(angle, binding->faces[i].normal_angle);
  return angle;
}

int32_t dgi_boundary_face_across(const dgi_boundary_mesh *boundary_mesh, int32_t face, int64_t a,
                                 int64_t b) {
  const dgi_boundary_mesh_face *faces = boundary_mesh->faces;
  int32_t other = -1;
  int cursor = 0, count = 0;
  for (int32_t next; (next = dgi_next_face_at(boundary_mesh, a, b, &cursor)) >= 0;)
    if (next != face && !faces[next].inside) other = next, count++;
  return count == 1 && !faces[face].inside && !faces[face].is_periodic && !faces[other].is_periodic
             ? other
             : -1;
}

static dgi_vec normal_at_vertex(const dgi_binding *binding, int32_t face, int64_t vertex) {
  const dgi_boundary_mesh_face *mesh_face = &binding->boundary_mesh.faces[face];
  for (int k = 0; k < 3 && binding->faces[face].on_curved_shape; k++)
    if (mesh_face->key.vertex[k] == vertex)
      return dgi_orient(binding->faces[face].corner[k].normal, mesh_face->normal);
  return mesh_face->normal;
}

double dgi_angle_at_curved_edge(const dgi_geometry *geometry, int32_t face, int k, int32_t *other) {
  const dgi_binding *binding = geometry->binding;
  const dgi_boundary_mesh *all = &binding->boundary_mesh;
  const dgi_boundary_mesh_face *own = &all->faces[face];
  const int ends[2] = {(k + 1) % 3, (k + 2) % 3};
  *other =
      binding->faces[face].edge[k] < 0
          ? -1
          : dgi_boundary_face_across(all, face, own->key.vertex[ends[0]], own->key.vertex[ends[1]]);
  if (*other < 0) return 0;
  const dgi_vec chord = dgi_sub(own->points[ends[1]], own->points[ends[0]]);
  const dgi_vec outward =
      dgi_orient(dgi_cross(chord, own->normal), dgi_sub(own->points[ends[0]], own->points[k]));
  /* The lesser turn of the two ends, since one may be an apex, which has no normal. */
  double turn = DGI_PI;
  for (int i = 0; i < 2; i++) {
    const dgi_vec m = normal_at_vertex(binding, face, own->key.vertex[ends[i]]);
    const dgi_vec n = normal_at_vertex(binding, *other, own->key.vertex[ends[i]]);
    const double angle = atan2(dgi_norm(dgi_cross(m, n)), dgi_dot(m, n));
    if (angle <= fabs(turn))
      turn = copysign(angle, dgi_dot(n, dgi_orient(dgi_cross(chord, m), outward)));
  }
  return DGI_PI - turn;
}
