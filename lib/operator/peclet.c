#include "operator/peclet.h"

/* Of |b| h / (kappa N), in a cell at the boundary. */
static const double highest_peclet = 4;

static bool is_at_boundary(const dgrod_operator *op, int32_t cell) {
  bool found = dgi_boundary_faces(op->mesh, cell) || op->space->geometry->curved[cell];
  for (int face = 0; face <= op->mesh->dim; face++)
    found |= dgi_face_setting(op, DGI_CONDITION, cell, face)->tag != 0;
  return found;
}

/* The least n . kappa n over the faces' normals: a tensor may be weak in just one direction. */
static double least_diffusion(const dgi_affine *map, int components, const double *kappa, int count,
                              int q) {
  double least = INFINITY;
  for (int face = 0; face <= map->dim; face++) {
    const dgi_vec n = dgi_unit(dgi_face_normal(map, face));
    least = fmin(least, dgi_dot(n, dgi_diffuse(map->dim, components, kappa, count, q, n)));
  }
  return least;
}

static dgrod_status test_cell(dgi_visit *visit, const dgi_rule *reference, bool *dominates) {
  const dgrod_operator *op = visit->op;
  const dgi_setting *diffusion = dgi_cell_setting(op, DGI_DIFFUSION, visit->cell);
  dgi_vec x[8];
  dgi_site site = {.rule = {.count = reference->count, .x = x}, .pool = &visit->cell_pool};
  double *kappa = NULL, *b = NULL, speed = 0, mean = 0;
  for (int q = 0; q < reference->count; q++) x[q] = dgi_to_space(&visit->map, reference->x[q]);
  TRY(dgi_evaluate(visit, diffusion, &site, DGI_AS_PLACED, 0, &kappa));
  TRY(dgi_evaluate(visit, dgi_cell_setting(op, DGI_VELOCITY, visit->cell), &site, DGI_AS_PLACED, 1,
                   &b));
  for (int q = 0; q < reference->count; q++) {
    speed = fmax(speed, dgi_norm(dgi_vector_at(visit->map.dim, b, reference->count, q)));
    mean +=
        least_diffusion(&visit->map, diffusion->callback.components, kappa, reference->count, q) /
        reference->count;
  }
  *dominates = speed * dgi_cell_diameter(op->mesh, visit->cell) >=
               highest_peclet * mean * op->element->degree;
  return DGROD_OK;
}

static dgrod_status search(dgrod_operator *op, dgi_state state, bool *dominates) {
  dgi_layout none = {.op = op};
  dgi_rule reference;
  VISIT(visit, &none, state);
  TRY(dgi_simplex_rule(&visit.pool, op->mesh->dim, 2, &reference));
  for (int32_t cell = 0; cell < op->mesh->cell_count && !*dominates; cell++) {
    if (!is_at_boundary(op, cell)) continue;
    dgi_visit_cell(&visit, cell);
    TRY(test_cell(&visit, &reference, dominates));
  }
  return DGROD_OK;
}

dgrod_status dgi_needs_weak_layout(dgrod_operator *op, dgi_state state, bool *needs) {
  const dgi_slot_summary velocity = dgi_summarise(op, DGI_VELOCITY);
  const uint32_t flags = velocity.flags | dgi_summarise(op, DGI_DIFFUSION).flags;
  *needs = op->method == DGROD_METHOD_WEAK;
  if (*needs || op->method == DGROD_METHOD_CLASSICAL) return DGROD_OK;
  /* The ratio may come to be anything. */
  if (flags & DGROD_USES_SOLUTION || (flags & DGROD_USES_TIME && state.stable)) {
    *needs = velocity.nonzero;
    return DGROD_OK;
  }
  TRY(dgi_agree(op->mesh->comm, search(op, state, needs)));
  *needs = dgi_any(op->mesh->comm, *needs);
  return DGROD_OK;
}
