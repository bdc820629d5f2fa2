/* The stages of a binding that measure gaps: which faces are curved, how far each true face lies
 * from its mesh face, and which faces are too coarse. */
#include "geometry/binding.h"
#include "geometry/thresholds.h"

/* Sets the barycentric coordinates of the test points, and returns their number. On a triangle
 * they are the lattice of order 4 without its vertices. */
static int place_test_points(int dim, double lambda[DGI_MAX_TEST_POINTS][3]) {
  int count = 0;
  for (; dim == 2 && count < CHORD_TEST_COUNT; count++) {
    lambda[count][0] = 1 - chord_test_points[count];
    lambda[count][1] = chord_test_points[count];
    lambda[count][2] = 0;
  }
  for (int i = 0; dim == 3 && i < 4; i++)
    for (int j = i == 0; j < 4 && i + j <= 4; j++, count++) {
      lambda[count][0] = 0.25 * (4 - i - j);
      lambda[count][1] = 0.25 * i;
      lambda[count][2] = 0.25 * j;
    }
  ASSERT(count <= DGI_MAX_TEST_POINTS);
  return count;
}

/* A level set or a spline may be flat under one face without being so everywhere. In 2D,
 * measure_gap finds that out. */
static dgrod_status test_shape_under_face(dgi_binding *binding, int32_t index) {
  const dgi_boundary_mesh_face *face = &binding->boundary_mesh.faces[index];
  dgi_true_face *true_face = &binding->faces[index];
  true_face->on_curved_shape = dgi_is_searchable(true_face->shape) && !true_face->shape->is_flat;
  if (!true_face->on_curved_shape || binding->dim == 2) return DGROD_OK;
  TRY(dgi_find_closest(true_face->shape, dgi_face_centroid(3, face), true_face->size,
                       true_face->corner, centre_search_distance * true_face->size,
                       &true_face->centre));
  const dgi_vec offset = dgi_sub(true_face->centre.x, face->points[0]);
  true_face->on_curved_shape =
      !true_face->centre.found || fabs(dgi_dot(offset, face->normal)) > binding->rounding;
  for (int k = 0; k < 3; k++)
    true_face->on_curved_shape |=
        dgi_norm(dgi_cross(true_face->corner[k].normal, face->normal)) >
        flat_sine + flat_sine_roundings * binding->rounding / true_face->size;
  return DGROD_OK;
}

dgrod_status dgi_find_curved_faces(dgi_binding *binding) {
  for (int32_t i = 0; i < binding->boundary_mesh.count; i++) {
    TRY(test_shape_under_face(binding, i));
    binding->faces[i].curved = binding->faces[i].on_curved_shape;
  }
  return DGROD_OK;
}

/* In 2D, whether the arc runs on beyond an end of its chord and comes back, as at the tip of a
 * slender ellipse. Its images would then leave that part out. A curve that is a graph over the
 * chord meets the normal through a point just inside an end close to that end. */
static dgrod_status overhangs(const dgi_binding *binding, int32_t index, bool *found) {
  const dgi_boundary_mesh_face *face = &binding->boundary_mesh.faces[index];
  for (int k = 0; k < 2 && !*found; k++) {
    const double t = k ? 1 - overhang_test_point : overhang_test_point,
                 size = binding->faces[index].size;
    dgi_vec image, normal;
    TRY(dgi_map_face(binding, index, (const double[]){1 - t, t, 0}, &image, &normal));
    *found = dgi_distance(image, face->points[k]) >
             overhang_slope * (overhang_test_point * size + binding->rounding +
                               binding->faces[index].shape->model_gap);
  }
  return DGROD_OK;
}

/* The like of an overhang in 3D: whether the face cuts across a fold of its surface. A surface's
 * own normals keep to one side of it, so they then point to both sides of the face. */
static bool spans_fold(const dgi_binding *binding, int32_t index) {
  const dgi_true_face *true_face = &binding->faces[index];
  int sides = 0;
  const bool may_fold =
      true_face->on_curved_shape &&
      (true_face->shape->kind == DGI_SHAPE_SURFACE || true_face->shape->kind == DGI_SHAPE_TORUS);
  for (int k = 0; k < 3 && may_fold; k++)
    if (!true_face->corner[k].is_pole)
      sides |= dgi_dot(true_face->corner[k].normal, binding->boundary_mesh.faces[index].normal) > 0
                   ? 1
                   : 2;
  return sides == 3;
}

/* Sets the bounds on the gap, the normal angle, and whether the face is coarse or lost. */
static dgrod_status measure_gap(dgi_binding *binding, int32_t index) {
  const dgi_boundary_mesh_face *face = &binding->boundary_mesh.faces[index];
  dgi_true_face *true_face = &binding->faces[index];
  const double safety = binding->dim == 2 ? gap_safety_2d : gap_safety_3d;
  double lambda[DGI_MAX_TEST_POINTS][3], cosine = 1;
  const int count = place_test_points(binding->dim, lambda);
  for (int i = 0; i < DGI_MAX_TEST_POINTS; i++) true_face->hull[i] = face->points[0];
  for (int k = 0; binding->dim == 2 && k < 2; k++) {
    dgi_vec end, normal;
    TRY(dgi_map_face(binding, index, (const double[]){1 - k, k, 0}, &end, &normal));
    cosine = fmin(cosine, dgi_dot(normal, face->normal));
  }
  for (int i = 0; i < count; i++) {
    const dgi_vec x = dgi_point_on_face(binding->dim, face, lambda[i]);
    dgi_vec image, normal;
    TRY(dgi_map_face(binding, index, lambda[i], &image, &normal));
    const dgi_vec shift = dgi_scale(safety, dgi_sub(image, x));
    true_face->hull[i] = dgi_add(x, shift);
    true_face->low = fmin(true_face->low, dgi_dot(shift, face->normal));
    true_face->high = fmax(true_face->high, dgi_dot(shift, face->normal));
    true_face->gap_width = fmax(true_face->gap_width, dgi_norm(shift));
    cosine = fmin(cosine, dgi_dot(normal, face->normal));
  }
  true_face->normal_angle = acos(fmax(cosine, 0));
  true_face->is_coarse |= cosine < (binding->dim == 2 ? least_cosine_2d : least_cosine_3d);
  if (binding->dim == 3) true_face->is_coarse |= spans_fold(binding, index);
  if (binding->dim == 2) TRY(overhangs(binding, index, &true_face->is_lost));
  if (binding->dim == 2 && true_face->gap_width <= binding->rounding)
    true_face->on_curved_shape = true_face->curved = false;
  return DGROD_OK;
}

/* A face whose image is not found is treated as plane. It keeps its curved edges, so that the true
 * faces still close up. */
static dgrod_status measure_or_flatten(dgi_binding *binding, int32_t index) {
  dgi_true_face *true_face = &binding->faces[index];
  const dgrod_status status = measure_gap(binding, index);
  if (status != DGROD_ERROR_GEOMETRY && !true_face->is_lost) return status;
  true_face->is_lost = true_face->is_coarse = true;
  true_face->on_curved_shape = false;
  true_face->low = true_face->high = true_face->gap_width = 0;
  true_face->curved = true_face->edge[0] >= 0 || true_face->edge[1] >= 0 || true_face->edge[2] >= 0;
  return true_face->curved ? measure_gap(binding, index) : DGROD_OK;
}

dgrod_status dgi_measure_gaps(dgi_binding *binding) {
  for (int32_t i = 0; i < binding->boundary_mesh.count; i++)
    if (binding->faces[i].curved) TRY(measure_or_flatten(binding, i));
  return DGROD_OK;
}
