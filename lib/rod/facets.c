/* Notices a polygon or a polyhedron that was meant to be a smooth shape. */
#include "rod/binding.h"

static bool is_bare(const dgi_binding *binding, int32_t face) {
  return !binding->faces[face].shape && !binding->skin.faces[face].inside;
}

/* The face without a shape that follows across the side opposite vertex k, if the boundary turns
 * there by more than rounding but by less than 40 degrees; else -1. */
static int32_t gentle_neighbour(const dgi_binding *binding, int32_t index, int k) {
  const int dim = binding->dim;
  const dgi_skin_face *face = &binding->skin.faces[index];
  const int64_t a = face->key.vertex[(k + 1) % dim], b = face->key.vertex[(k + dim - 1) % dim];
  int cursor = 0;
  for (int32_t other; (other = dgi_next_face_at(&binding->skin, a, b, &cursor)) >= 0;) {
    const dgi_skin_face *next = &binding->skin.faces[other];
    if (other == index || !is_bare(binding, other)) continue;
    const double rise = fabs(dgi_dot(next->normal, dgi_sub(face->points[k], next->points[0])));
    if (dgi_dot(face->normal, next->normal) < 0.766) continue;
    if (rise <= 1e-9 * binding->extent + 16 * binding->rounding) continue;
    if (rise > 4e-5 * binding->reach || !dgi_looks_rounded(face->points[k])) return other;
  }
  return -1;
}

dgrod_status dgi_warn_of_facets(const dgi_binding *binding) {
  SCRATCH(scratch);
  uint8_t *turns = NULL;
  ALLOCATE(&scratch, turns, binding->skin.count);
  for (int32_t i = 0; i < binding->skin.count; i++)
    for (int k = 0; k < binding->dim && is_bare(binding, i); k++)
      turns[i] += gentle_neighbour(binding, i, k) >= 0;
  for (int32_t i = 0; i < binding->skin.count; i++) {
    int in_a_row = 0;
    for (int k = 0; k < binding->dim && turns[i] >= 2; k++) {
      const int32_t other = gentle_neighbour(binding, i, k);
      in_a_row += other >= 0 && turns[other] >= 2;
    }
    if (in_a_row < 2) continue;
    const bool plane = binding->dim == 2;
    dgi_log(
        DGROD_LOG_WARNING,
        "the boundary near %s looks like a sampled %s but has no shape, so the problem is solved "
        "on the %s, to second order at best; give its shape or its CAD file%s, or declare it "
        "straight",
        dgi_place(binding->dim, binding->skin.faces[i].points[0].x).text,
        plane ? "curve" : "surface", plane ? "polygon" : "polyhedron",
        plane ? ", ask for a fit" : "");
    break;
  }
  return DGROD_OK;
}
