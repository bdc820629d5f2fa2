/* Creates a dgi_geometry: runs the stages of the binding, and marks the cells that the true shapes
 * concern. */
#include "mesh/build/create.h"
#include "core/events.h"
#include "geometry/binding.h"
#include "geometry/thresholds.h"
#include "mesh/build/draft.h"
#include "mesh/keys.h"
#include "mesh/tags/table.h"

#include <float.h>

static dgrod_status allocate(dgi_geometry **geometry) {
  SCRATCH(pool);
  dgi_geometry *made = NULL;
  ALLOCATE(&pool, made, 1);
  ALLOCATE(&pool, made->binding, 1);
  made->references = 1;
  dgi_pool_move(&pool, &made->pool);
  *geometry = made;
  return DGROD_OK;
}

static dgrod_status start_binding(dgi_binding *binding, const dgrod_mesh *mesh,
                                  const dgrod_boundary *boundary) {
  binding->dim = mesh->dim;
  for (int k = 0; k < mesh->dim; k++)
    binding->max_coordinate =
        fmax(binding->max_coordinate, fmax(-mesh->box.low.x[k], mesh->box.high.x[k]));
  binding->extent = dgi_box_diagonal(mesh->box);
  binding->rounding = rounding_in_epsilons * DBL_EPSILON * binding->max_coordinate;
  binding->boundary = dgi_boundary_retain(boundary);
  binding->shape_count = boundary ? boundary->count : 0;
  ALLOCATE(&binding->pool, binding->shapes, binding->shape_count);
  for (int32_t s = 0; boundary && s < boundary->count; s++) {
    binding->shapes[s] = boundary->shapes[s];
    if (binding->shapes[s].dim == 0) binding->shapes[s].dim = mesh->dim;
  }
  ALLOCATE(&binding->pool, binding->faces, binding->boundary_mesh.count);
  for (int32_t i = 0; i < binding->boundary_mesh.count; i++) {
    const dgi_vec *points = binding->boundary_mesh.faces[i].points;
    dgi_true_face *true_face = &binding->faces[i];
    true_face->edge[0] = true_face->edge[1] = true_face->edge[2] = -1;
    true_face->size = dgi_longest_edge(mesh->dim - 1, points);
  }
  return DGROD_OK;
}

/* Tests the gaps of all faces at the cell's vertices. Here and below, `on_boundary_mesh` is the set
 * of those vertices that are in the boundary mesh. */
static void mark_stick_out(dgi_geometry *geometry, int32_t cell, unsigned on_boundary_mesh) {
  const dgrod_mesh *mesh = geometry->mesh;
  const dgi_affine map = dgi_cell_affine(mesh, cell);
  bool *marked = &geometry->may_stick_out[cell];
  for (int v = 0; v <= mesh->dim && !*marked; v++) {
    if (!(on_boundary_mesh >> v & 1U)) continue;
    const int32_t *around = NULL;
    const int count =
        dgi_boundary_mesh_faces_at(&geometry->binding->boundary_mesh,
                                   mesh->vertex_numbers[mesh->cells[cell].vertex[v]], &around);
    for (int i = 0; i < count && !*marked; i++) {
      const dgi_boundary_mesh_face *face = &geometry->binding->boundary_mesh.faces[around[i]];
      bool was_tested = false;
      for (int earlier = 0; earlier < v; earlier++)
        was_tested |=
            dgi_corner_of(face, mesh->vertex_numbers[mesh->cells[cell].vertex[earlier]]) >= 0;
      *marked = !was_tested && dgi_gap_may_enter(geometry, cell, &map, around[i]);
    }
  }
}

static void mark_curved(dgi_geometry *geometry, int32_t cell, unsigned on_boundary_mesh) {
  const dgi_binding *binding = geometry->binding;
  const int dim = binding->dim;
  for (int f = 0; f <= dim; f++) {
    if (dgi_face_vertices(dim, f) & ~on_boundary_mesh) continue;
    const int32_t face = dgi_find_side(geometry, cell, f).index;
    if (face >= 0 && binding->faces[face].curved) geometry->curved[cell] |= 1U << f;
    if (face >= 0 && binding->faces[face].is_coarse) geometry->coarse[cell] |= 1U << f;
  }
  for (int b = 1; b <= dim; b++)
    for (int a = 0; a < b; a++) {
      const unsigned ends = 1U << a | 1U << b;
      if ((on_boundary_mesh & ends) != ends) continue;
      const dgi_key key = dgi_cell_key(geometry->mesh, cell, ends);
      const dgi_true_edge *edge = dgi_find_edge(binding, key.vertex[0], key.vertex[1]);
      if (dim == 2 ? geometry->curved[cell] & ~ends : edge != NULL)
        geometry->curved_edges[cell] |= 1U << (4 * a + b);
      if (edge && edge->is_on_interface) geometry->interface_edges[cell] |= 1U << (4 * a + b);
    }
}

/* Copies the snapped vertices from the boundary mesh into the mesh, and marks the cells at them. */
static dgrod_status apply_to_mesh(dgi_geometry *geometry) {
  SCRATCH(scratch);
  dgrod_mesh *mesh = geometry->mesh;
  const dgi_boundary_mesh *boundary_mesh = &geometry->binding->boundary_mesh;
  bool *on_boundary_mesh = NULL;
  ALLOCATE(&scratch, on_boundary_mesh, mesh->vertex_count);
  for (int32_t v = 0; v < mesh->vertex_count; v++) {
    const int32_t *around = NULL;
    on_boundary_mesh[v] =
        dgi_boundary_mesh_faces_at(boundary_mesh, mesh->vertex_numbers[v], &around) > 0;
    for (int k = 0; on_boundary_mesh[v] && k < mesh->dim; k++)
      if (boundary_mesh->faces[*around].key.vertex[k] == mesh->vertex_numbers[v])
        mesh->points[v] = boundary_mesh->faces[*around].points[k];
  }
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    unsigned vertices = 0;
    for (int v = 0; v <= mesh->dim; v++)
      vertices |= (unsigned)on_boundary_mesh[mesh->cells[cell].vertex[v]] << v;
    if (!vertices) continue;
    mark_curved(geometry, cell, vertices);
    mark_stick_out(geometry, cell, vertices);
  }
  return DGROD_OK;
}

static dgrod_status bind(dgi_geometry *geometry, const dgrod_boundary *boundary,
                         double *largest_move) {
  dgi_binding *binding = geometry->binding;
  const dgrod_mesh *mesh = geometry->mesh;
  ALLOCATE(&geometry->pool, geometry->curved, mesh->cell_count);
  ALLOCATE(&geometry->pool, geometry->coarse, mesh->cell_count);
  ALLOCATE(&geometry->pool, geometry->curved_edges, mesh->cell_count);
  ALLOCATE(&geometry->pool, geometry->interface_edges, mesh->cell_count);
  ALLOCATE(&geometry->pool, geometry->may_stick_out, mesh->cell_count);
  TRY(start_binding(binding, mesh, boundary));
  if (binding->shape_count == 0) return DGROD_OK;
  TRY(dgi_match_shapes(binding, mesh));
  TRY(dgi_snap_vertices(binding, largest_move));
  TRY(dgi_find_curved_faces(binding));
  TRY(dgi_bind_edges(binding));
  TRY(dgi_measure_gaps(binding));
  return apply_to_mesh(geometry);
}

/* *made is set even after a failure, and must then be destroyed. Collective. */
static dgrod_status build(const dgrod_mesh *mesh, const dgrod_boundary *boundary,
                          bool keeps_vertices, dgi_geometry **made) {
  const int32_t shapes = boundary ? boundary->count : 0;
  if (dgi_max(mesh->comm, shapes) != dgi_min(mesh->comm, shapes))
    return FAIL(
        DGROD_ERROR_ARGUMENT,
        "the ranks' boundaries have different numbers of shapes: add each shape on every rank");
  TRY(dgi_agree(mesh->comm, allocate(made)));
  dgi_geometry *geometry = *made;
  dgi_binding *binding = geometry->binding;
  double largest_move = 0;
  binding->keeps_vertices = keeps_vertices;
  TRY(dgi_agree(mesh->comm, dgi_mesh_copy(mesh, &geometry->mesh)));
  TRY(dgi_boundary_mesh_create(&binding->pool, geometry->mesh, &binding->boundary_mesh));
  TRY(dgi_agree(mesh->comm, bind(geometry, boundary, &largest_move)));
  if (dgi_any(mesh->comm, largest_move > 0)) TRY(dgi_mesh_update_geometry(geometry->mesh));
  geometry->gap = fmax(largest_move, binding->model_gap);
  if (geometry->gap <=
      negligible_geometry_error * binding->extent + exact_roundings * binding->rounding)
    geometry->gap = 0;
  if (largest_move > reported_snap * binding->extent + slack_roundings * binding->rounding &&
      largest_move > reported_snap_in_model_gaps * binding->model_gap)
    dgi_log(DGROD_LOG_WARNING,
            "vertices were up to %.2g off their shapes, as if their coordinates had been rounded, "
            "and were snapped onto them",
            largest_move);
  return DGROD_OK;
}

void dgi_report_model_gap(const dgi_geometry *geometry) {
  const dgi_binding *binding = geometry->binding;
  if (geometry->gap == 0 || binding->model_gap == 0) return;
  dgi_log(binding->model_gap > usual_model_gap * binding->extent ? DGROD_LOG_WARNING
                                                                 : DGROD_LOG_INFO,
          "the model's %s meet only to within %.2g, or %.1e of its size; that limits the accuracy "
          "of the geometry, however fine the mesh",
          binding->dim == 2 ? "curves" : "surfaces", binding->model_gap,
          binding->model_gap / binding->extent);
}

dgrod_status dgi_geometry_create(const dgrod_mesh *mesh, const dgrod_boundary *boundary,
                                 dgi_geometry **geometry) {
  LOG_EVENT(DGI_EVENT_GEOMETRY);
  dgi_geometry *made = NULL;
  dgrod_status status = build(mesh, boundary, false, &made);
  if (status == DGROD_ERROR_MESH) { /* Snapping has inverted a sliver. */
    dgi_geometry_destroy(&made);
    status = build(mesh, boundary, true, &made);
  }
  if (status == DGROD_OK)
    *geometry = made;
  else
    dgi_geometry_destroy(&made);
  return status;
}

void dgi_geometry_destroy(dgi_geometry **geometry) {
  if (!geometry || !*geometry) return;
  dgi_geometry *dropped = *geometry;
  *geometry = NULL;
  if (--dropped->references > 0) return;
  dgrod_mesh_destroy(&dropped->linked);
  dgrod_mesh_destroy(&dropped->mesh);
  dgrod_boundary_destroy(&dropped->binding->boundary);
  dgi_pool_clear(&dropped->binding->pool);
  dgi_pool_clear(&dropped->pool);
}
