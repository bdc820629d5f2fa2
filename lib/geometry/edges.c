/* The true edges of the boundary mesh in 3D: what each lies on, and the map from the straight edge
 * onto it. */
#include "boundary/shapes/queries.h"
#include "geometry/binding.h"
#include "geometry/thresholds.h"

/* Where a face keeps the index of its edge between the vertices with the numbers a and b. */
static int32_t *edge_slot(const dgi_binding *binding, int32_t face, int64_t a, int64_t b) {
  const int64_t *vertex = binding->boundary_mesh.faces[face].key.vertex;
  int k = 0;
  while (k < 2 && (vertex[k] == a || vertex[k] == b)) k++;
  ASSERT(vertex[k] != a && vertex[k] != b);
  return &binding->faces[face].edge[k];
}

const dgi_true_edge *dgi_find_edge(const dgi_binding *binding, int64_t a, int64_t b) {
  int cursor = 0;
  const int32_t face =
      binding->edge_count ? dgi_next_face_at(&binding->boundary_mesh, a, b, &cursor) : -1;
  const int32_t edge = face < 0 ? -1 : *edge_slot(binding, face, a, b);
  return edge < 0 ? NULL : &binding->edges[edge];
}

/* Newton's method for the point of both surfaces in the plane through x that is normal to the edge.
 * Each step goes to where that plane meets the two tangent planes, which pass through p and q and
 * have the normals m and n. */
static dgrod_status intersect(const dgi_binding *binding, const dgi_true_edge *edge, dgi_vec x,
                              dgi_vec *image) {
  const dgi_vec chord = dgi_sub(edge->ends[1], edge->ends[0]), along = dgi_unit(chord);
  *image = x;
  for (int iteration = 0; iteration < MAX_INTERSECTION_ITERATIONS; iteration++) {
    dgi_vec p, m, q, n;
    TRY(dgi_project_on_face(binding, edge->face, *image, &p, &m));
    TRY(dgi_project_on_face(binding, edge->other, *image, &q, &n));
    const double volume = dgi_dot(m, dgi_cross(n, along));
    dgi_vec step = dgi_scale(dgi_dot(m, dgi_sub(p, *image)) / volume, dgi_cross(n, along));
    step = dgi_add_scaled(step, dgi_dot(n, dgi_sub(q, *image)) / volume, dgi_cross(along, m));
    *image = dgi_add(*image, step);
    if (!(dgi_distance(*image, x) < max_intersection_distance * dgi_norm(chord))) break;
    if (dgi_norm(step) <= intersection_tolerance * dgi_norm(chord) + binding->rounding)
      return DGROD_OK;
  }
  return FAIL_COARSE(binding, edge->face, "the line where it meets the next surface was not found");
}

dgrod_status dgi_map_edge(const dgi_binding *binding, const dgi_true_edge *edge, double t,
                          dgi_vec *image) {
  const dgi_vec chord = dgi_sub(edge->ends[1], edge->ends[0]);
  const dgi_vec x = dgi_point_on_edge(edge, t);
  if (edge->curve) {
    dgi_shape_point point;
    TRY(dgi_find_closest(edge->curve, x, dgi_norm(chord), &edge->middle, dgi_norm(chord), &point));
    if (!point.found) return FAIL_COARSE(binding, edge->face, "a point of its edge was not found");
    *image = point.x;
    return DGROD_OK;
  }
  if (edge->other >= 0) return intersect(binding, edge, x, image);
  const dgi_true_face *true_face = &binding->faces[edge->face];
  dgi_vec normal;
  if (!true_face->is_lost) return dgi_project_on_face(binding, edge->face, x, image, &normal);
  dgi_shape_point point;
  TRY(dgi_find_closest(true_face->shape, x, true_face->size, true_face->corner, true_face->size,
                       &point));
  *image = point.found ? point.x : x;
  return DGROD_OK;
}

/* Interpolates the shift by Chebyshev polynomials T_k, in terms that vanish at both ends:
 *
 *     shift(t) = sum_k series[k] (T_(k+2) - T_k)(2 t - 1).
 *
 * With 2 t - 1 = cos a, a term is -2 sin(a) sin((k + 1) a), so this is a discrete sine
 * transform. */
static dgrod_status find_series(dgi_binding *binding, dgi_true_edge *edge) {
  dgi_vec *series = NULL;
  dgi_vec images[SHIFT_TERMS], normals[SHIFT_TERMS];
  double t[SHIFT_TERMS];
  ALLOCATE(&binding->pool, series, SHIFT_TERMS);
  for (int i = 0; i < SHIFT_TERMS; i++) {
    t[i] = 0.5 * (1 + cos(DGI_PI * (i + 1) / (SHIFT_TERMS + 1)));
    images[i] = dgi_point_on_edge(edge, t[i]);
  }
  const bool is_mapped =
      !edge->curve && edge->other < 0 &&
      dgi_shape_project(binding->faces[edge->face].shape, SHIFT_TERMS, images, normals);
  for (int i = 0; i < SHIFT_TERMS; i++) {
    if (!is_mapped) TRY(dgi_map_edge(binding, edge, t[i], &images[i]));
    const dgi_vec shift = dgi_sub(images[i], dgi_point_on_edge(edge, t[i]));
    /* The ratio sin((k + 1) a) / sin(a) is the Chebyshev polynomial U_k of cos a. */
    const double twice_cosine = 4 * t[i] - 2;
    double ratio = -1.0 / (SHIFT_TERMS + 1), before = 0;
    for (int k = 0; k < SHIFT_TERMS; k++) {
      series[k] = dgi_add_scaled(series[k], ratio, shift);
      const double next = twice_cosine * ratio - before;
      before = ratio;
      ratio = next;
    }
  }
  edge->series = series;
  edge->term_count = SHIFT_TERMS;
  while (edge->term_count > 0 &&
         dgi_norm(series[edge->term_count - 1]) < negligible_shift_term * binding->rounding)
    edge->term_count--;
  for (int k = SHIFT_TERMS - SHIFT_TAIL_TERMS; k < SHIFT_TERMS; k++)
    edge->is_rough |= dgi_norm(series[k]) > binding->rounding;
  return DGROD_OK;
}

dgrod_status dgi_edge_shift(dgi_binding *binding, const dgi_true_edge *edge, double t,
                            dgi_vec *shift, dgi_vec *derivative) {
  ASSERT(edge >= binding->edges && edge < binding->edges + binding->edge_count);
  dgi_true_edge *kept = &binding->edges[edge - binding->edges];
  if (!kept->series) TRY(find_series(binding, kept));
  const double z = 2 * t - 1;
  /* The terms obey the recurrence of the T_k themselves, and the one before the first is zero. */
  double term = 2 * (z * z - 1), before = 0, d_term = 8 * z, d_before = 0;
  dgi_vec sum = {{0}}, d_sum = {{0}};
  for (int k = 0; k < kept->term_count; k++) {
    sum = dgi_add_scaled(sum, term, kept->series[k]);
    d_sum = dgi_add_scaled(d_sum, d_term, kept->series[k]);
    const double next = 2 * z * term - before, d_next = 2 * z * d_term + (4 * term - d_before);
    before = term, term = next, d_before = d_term, d_term = d_next;
  }
  *shift = sum, *derivative = d_sum;
  return DGROD_OK;
}

dgrod_status dgi_exact_edge_shift(dgi_binding *binding, const dgi_true_edge *edge, double t,
                                  dgi_vec *shift) {
  dgi_true_edge *kept = &binding->edges[edge - binding->edges];
  dgi_vec other;
  if (!kept->series && !kept->is_rough) {
    const dgrod_status status = find_series(binding, kept);
    if (status != DGROD_ERROR_GEOMETRY) TRY(status);
    kept->is_rough |= status != DGROD_OK;
  }
  if (!kept->is_rough) return dgi_edge_shift(binding, edge, t, shift, &other);
  TRY(dgi_map_edge(binding, edge, t, &other));
  *shift = dgi_sub(other, dgi_point_on_edge(edge, t));
  return DGROD_OK;
}

/* The true normal of a face at the vertex with this number. */
static dgi_vec normal_at(const dgi_binding *binding, int32_t face, int64_t vertex) {
  const dgi_boundary_mesh_face *mesh_face = &binding->boundary_mesh.faces[face];
  const int k = dgi_corner_of(mesh_face, vertex);
  return binding->faces[face].on_curved_shape && k >= 0 ? binding->faces[face].corner[k].normal
                                                        : mesh_face->normal;
}

/* Sets edge->face to a face at the edge whose shape is not flat, with the origin that has priority;
 * or to -1. Sets edge->other to a face on another shape, of the boundary if there is one; or to
 * -1. */
static void pick_faces(const dgi_binding *binding, int64_t a, int64_t b, dgi_true_edge *edge) {
  int cursor = 0;
  edge->face = edge->other = -1;
  for (int32_t f; (f = dgi_next_face_at(&binding->boundary_mesh, a, b, &cursor)) >= 0;)
    if (binding->faces[f].on_curved_shape &&
        (edge->face < 0 ||
         binding->faces[f].shape->origin < binding->faces[edge->face].shape->origin))
      edge->face = f;
  cursor = 0;
  for (int32_t f;
       edge->face >= 0 && (f = dgi_next_face_at(&binding->boundary_mesh, a, b, &cursor)) >= 0;)
    if (binding->faces[f].shape != binding->faces[edge->face].shape &&
        (edge->other < 0 || binding->boundary_mesh.faces[edge->other].inside))
      edge->other = f;
}

/* Looks for the curve along which the two surfaces meet. If there is none, it keeps edge->other
 * only if they cross at an angle that is wide enough to intersect them. */
static dgrod_status join_surfaces(const dgi_binding *binding, int64_t a, int64_t b,
                                  dgi_true_edge *edge) {
  const dgi_shape *shape = binding->faces[edge->face].shape;
  const dgi_shape *other = binding->faces[edge->other].shape;
  const bool inside = binding->boundary_mesh.faces[edge->other].inside;
  if (shape->origin != DGI_FROM_CALLER &&
      (other ? other->origin == shape->origin : shape->origin == DGI_FROM_MESH))
    TRY(dgi_find_edge_curve(binding, shape->origin, 2, edge->ends,
                            dgi_distance(edge->ends[0], edge->ends[1]), &edge->curve,
                            &edge->middle));
  if (edge->curve) return DGROD_OK;
  double sine = 1;
  for (int k = 0; k < 2; k++)
    sine = fmin(sine, dgi_norm(dgi_cross(normal_at(binding, edge->face, k ? b : a),
                                         normal_at(binding, edge->other, k ? b : a))));
  if (sine < (inside ? least_interface_crossing_sine : least_crossing_sine)) edge->other = -1;
  return DGROD_OK;
}

/* An edge whose image is not found stays straight, and its face is marked as coarse. */
static dgrod_status is_curved(dgi_binding *binding, const dgi_true_edge *edge, bool *curved) {
  *curved = false;
  for (int i = 0; i < EDGE_TEST_COUNT; i++) {
    const dgi_vec x = dgi_point_on_edge(edge, edge_test_points[i]);
    dgi_vec image = x;
    const dgrod_status status = dgi_map_edge(binding, edge, edge_test_points[i], &image);
    if (status == DGROD_ERROR_GEOMETRY) {
      binding->faces[edge->face].is_coarse = true;
      *curved = false;
      break;
    }
    TRY(status);
    *curved |= dgi_distance(image, x) > binding->rounding;
    if (*curved && edge->other < 0) break;
  }
  return DGROD_OK;
}

/* If the edge between two vertices of a face is curved, records it in all the faces that have
 * it. */
static dgrod_status bind_edge(dgi_binding *binding, const dgi_boundary_mesh_face *face, int first,
                              int second) {
  const int64_t a = face->key.vertex[first], b = face->key.vertex[second];
  dgi_true_edge edge = {.ends = {face->points[first], face->points[second]}};
  pick_faces(binding, a, b, &edge);
  if (edge.face < 0) return DGROD_OK;
  if (edge.other >= 0) TRY(join_surfaces(binding, a, b, &edge));
  bool curved = false;
  TRY(is_curved(binding, &edge, &curved));
  if (!curved) return DGROD_OK;
  RESERVE(&binding->pool, binding->edges, binding->edge_count + 1);
  int cursor = 0;
  for (int32_t f; (f = dgi_next_face_at(&binding->boundary_mesh, a, b, &cursor)) >= 0;) {
    *edge_slot(binding, f, a, b) = binding->edge_count;
    edge.is_on_interface |=
        (binding->boundary_mesh.faces[f].inside || binding->boundary_mesh.faces[f].is_periodic) &&
        binding->faces[f].on_curved_shape;
    if (!binding->boundary_mesh.faces[f].inside) binding->faces[f].curved = true;
  }
  binding->edges[binding->edge_count++] = edge;
  return DGROD_OK;
}

/* Each edge is bound from the first face that has it. */
dgrod_status dgi_bind_edges(dgi_binding *binding) {
  for (int32_t i = 0; binding->dim == 3 && i < binding->boundary_mesh.count; i++)
    for (int second = 1; second < 3; second++)
      for (int first = 0; first < second; first++) {
        const dgi_boundary_mesh_face *face = &binding->boundary_mesh.faces[i];
        const int64_t *vertex = face->key.vertex;
        int cursor = 0;
        if (dgi_next_face_at(&binding->boundary_mesh, vertex[first], vertex[second], &cursor) == i)
          TRY(bind_edge(binding, face, first, second));
      }
  return DGROD_OK;
}
