/* Rules on the edge strips of curved edges in 3D, and the sets of edges whose strips a caller
 * needs. See rules.h. */
#include "geometry/binding.h"
#include "geometry/quadrature/face_rules.h"
#include "geometry/quadrature/rules.h"
#include "geometry/quadrature/thresholds.h"

/* The key of the cell's edge with this bit. */
static dgi_key edge_key(const dgi_geometry *geometry, int32_t cell, int bit) {
  return dgi_cell_key(geometry->mesh, cell, dgi_ends_of_edge(bit));
}

static int points_along(int degree) {
  return degree / 2 + SPARE_STRIP_POINTS;
}

static int points_across(int degree) {
  return degree / 2 + 1;
}

/* Appends the rule on the strip x(t, s) = edge(t) + s shift(t), for t and s in [0, 1]. `sign` is 1
 * if the edge runs anticlockwise around the face, as seen from outside, and otherwise -1. */
static dgrod_status add_strip(dgi_binding *binding, const dgi_true_edge *edge, double sign,
                              int degree, int depth, dgi_rule *rule) {
  const dgi_vec chord = dgi_sub(edge->ends[1], edge->ends[0]);
  const dgi_gauss_table *along = NULL, *across = NULL;
  TRY(dgi_get_gauss(points_along(degree), 0, &along));
  TRY(dgi_get_gauss(points_across(depth), 0, &across));
  for (int i = 0; i < points_along(degree); i++) {
    const dgi_vec base = dgi_point_on_edge(edge, along->x[i]);
    dgi_vec shift, derivative;
    TRY(dgi_edge_shift(binding, edge, along->x[i], &shift, &derivative));
    for (int j = 0; j < points_across(depth); j++) {
      const dgi_vec area = dgi_cross(shift, dgi_add_scaled(chord, across->x[j], derivative));
      const double norm = dgi_norm(area);
      if (norm == 0) continue;
      rule->x[rule->count] = dgi_add_scaled(base, across->x[j], shift);
      rule->normal[rule->count] = dgi_scale(sign / norm, area);
      rule->weight[rule->count++] = along->weight[i] * across->weight[j] * norm;
    }
  }
  return DGROD_OK;
}

dgrod_status dgi_edge_strip_rule(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                                 int face, unsigned edges, int degree, int depth, dgi_rule *rule) {
  const dgi_affine map = dgi_cell_affine(geometry->mesh, cell);
  edges &= dgi_edges_of_face(face) & geometry->curved_edges[cell];
  const int count = __builtin_popcount(edges) * points_along(degree) * points_across(depth);
  TRY(dgi_allocate_rule(pool, count, true, rule));
  for (int bit = 0; edges >> bit; bit++) {
    if (!(edges >> bit & 1U)) continue;
    const dgi_key key = edge_key(geometry, cell, bit);
    const dgi_true_edge *edge = dgi_find_edge(geometry->binding, key.vertex[0], key.vertex[1]);
    ASSERT(edge);
    /* The indices of a tetrahedron's vertices sum to 6, which gives the face's third one. */
    const dgi_vec third = dgi_cell_point(geometry->mesh, cell, 6 - face - bit / 4 - bit % 4);
    const dgi_vec turn =
        dgi_cross(dgi_sub(edge->ends[1], edge->ends[0]), dgi_sub(third, edge->ends[0]));
    TRY(add_strip(geometry->binding, edge, dgi_dot(turn, dgi_face_normal(&map, face)) > 0 ? 1 : -1,
                  degree, depth, rule));
  }
  return DGROD_OK;
}

int32_t dgi_label_across(const dgi_geometry *geometry, int32_t cell, int face, int bit) {
  if (!((geometry->curved_edges[cell] & dgi_edges_of_face(face)) >> bit & 1U)) return -1;
  const dgi_boundary_mesh *all = &geometry->binding->boundary_mesh;
  const dgi_key edge = edge_key(geometry, cell, bit);
  const int32_t other = dgi_boundary_face_across(all, dgi_find_side(geometry, cell, face).index,
                                                 edge.vertex[0], edge.vertex[1]);
  return other < 0 ? -1 : all->faces[other].label;
}

unsigned dgi_edges_of_marked_faces(const dgi_geometry *geometry, int32_t cell,
                                   const uint8_t *marks) {
  const unsigned curved = geometry->mesh->dim == 3 ? geometry->curved_edges[cell] : 0;
  unsigned edges = 0;
  for (int bit = 0; curved >> bit; bit++) {
    if (!(curved >> bit & 1U)) continue;
    const dgi_key key = edge_key(geometry, cell, bit);
    int cursor = 0;
    for (int32_t face; (face = dgi_next_face_at(&geometry->binding->boundary_mesh, key.vertex[0],
                                                key.vertex[1], &cursor)) >= 0;)
      if (marks[face]) edges |= 1U << bit;
  }
  return edges;
}
