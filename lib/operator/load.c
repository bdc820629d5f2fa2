/* The right-hand side. */
#include "core/dense.h"
#include "operator/balance.h"

#include <string.h>

static dgrod_status load_source(dgi_visit *visit, double *rhs) {
  const dgrod_operator *op = visit->op;
  const dgi_setting *source = dgi_cell_setting(op, DGI_SOURCE, visit->cell);
  const int n = op->element->node_count;
  if (!source->callback.function &&
      (source->constant[0] == 0 || !visit->layout->plans[visit->cell].true_faces)) {
    const double f = source->constant[0] * visit->map.jacobian;
    for (int i = 0; i < n; i++) rhs[i] = f * op->tables->integrals[i];
    return DGROD_OK;
  }
  dgi_site *site = NULL;
  double *f = NULL;
  TRY(dgi_get_points(visit, DGI_VOLUME, &site));
  TRY(dgi_evaluate(visit, source, site, DGI_AS_PLACED, 0, &f));
  for (int q = 0; q < site->rule.count; q++) f[q] *= site->rule.weight[q];
  memset(rhs, 0, sizeof(double) * n);
  return dgi_add_moments(visit, site, 1, f, rhs);
}

static dgrod_status load_gaps(dgi_visit *visit, double *rhs) {
  dgi_site *gaps = NULL;
  double *f = NULL;
  TRY(dgi_get_points(visit, DGI_GAPS, &gaps));
  if (gaps->rule.count == 0) return DGROD_OK;
  TRY(dgi_evaluate(visit, dgi_cell_setting(visit->op, DGI_SOURCE, visit->cell), gaps, DGI_AS_PLACED,
                   0, &f));
  dgi_add_to_mean(visit->op, dgi_inner(gaps->rule.count, f, gaps->rule.weight), rhs);
  return DGROD_OK;
}

static const dgi_setting *condition(const dgi_visit *visit, int face) {
  return dgi_face_setting(visit->op, DGI_CONDITION, visit->cell, face);
}

static dgrod_status load_flux(dgi_visit *visit, int face, double *rhs) {
  const int which = dgi_data_site(visit->layout, visit->cell, face);
  dgi_site *site = NULL;
  double *g = NULL;
  TRY(dgi_get_points(visit, which, &site));
  ALLOCATE(&visit->cell_pool, g, site->rule.count);
  TRY(dgi_evaluate_data(visit, condition(visit, face), face, &site->rule, g));
  for (int q = 0; q < site->rule.count; q++) g[q] *= site->rule.weight[q];
  return dgi_add_moments(visit, site, 1, g, rhs);
}

/* The factor of [u] v at a point of a dense face. */
static double jump_weight(const dgi_face_terms *terms, int q) {
  return terms->penalty.data[q] + *dgi_sample(&terms->flow, 1, q);
}

dgrod_status dgi_nitsche_data(dgi_visit *visit, const dgi_face_terms *terms, int face,
                              const dgi_site *site, double **g) {
  const int count = site->rule.count;
  dgi_rule used = {0};
  double *values = NULL;
  ALLOCATE(&visit->cell_pool, used.x, count);
  ALLOCATE(&visit->cell_pool, used.normal, count);
  ALLOCATE(&visit->cell_pool, values, count);
  ALLOCATE(&visit->cell_pool, *g, count);
  for (int q = 0; q < count; q++) {
    if (jump_weight(terms, q) == 0) continue; /* An outflow with no diffusion. */
    used.x[used.count] = site->rule.x[q];
    used.normal[used.count++] = site->rule.normal[q];
  }
  TRY(dgi_evaluate_data(visit, condition(visit, face), face, &used, values));
  for (int q = 0, next = 0; q < count; q++)
    if (jump_weight(terms, q) != 0) (*g)[q] = values[next++];
  return DGROD_OK;
}

static dgrod_status load_nitsche(dgi_visit *visit, const dgi_face_terms *terms, int face,
                                 double *rhs) {
  const int dim = visit->map.dim;
  dgi_site *site = NULL;
  double *g = NULL, *weights = NULL;
  TRY(dgi_get_points(visit, face, &site));
  TRY(dgi_nitsche_data(visit, terms, face, site, &g));
  const int count = site->rule.count;
  ALLOCATE(&visit->cell_pool, weights, (dim + 1) * count);
  for (int q = 0; q < count; q++) {
    weights[q] = jump_weight(terms, q) * g[q];
    for (int k = 0; k < dim; k++)
      weights[(k + 1) * count + q] = -*dgi_sample(&terms->conormal, k, q) * g[q];
  }
  return dgi_add_moments(visit, site, dim + 1, weights, rhs);
}

dgrod_status dgi_cell_load(const dgi_form *form, dgi_visit *visit, double *rhs) {
  const dgi_cell_plan *plan = &form->layout->plans[visit->cell];
  TRY(load_source(visit, rhs));
  if (plan->offset) TRY(load_gaps(visit, rhs));
  for (int face = 0; plan->dense && face <= visit->map.dim; face++) {
    if (plan->role[face] == DGI_FLUX) TRY(load_flux(visit, face, rhs));
    if (plan->role[face] == DGI_NITSCHE)
      TRY(load_nitsche(visit, &dgi_dense_part(form, visit->cell)->faces[face], face, rhs));
  }
  return DGROD_OK;
}

static dgrod_status normal_at_node(const dgi_visit *visit, int face, int node, dgi_vec *normal) {
  const dgi_vec x = dgi_to_space(&visit->map, visit->op->element->nodes[node]);
  dgi_vec image;
  return dgi_face_images(visit->op->space->geometry, visit->cell, face, false, 1, &x, &image,
                         normal);
}

/* A node on several faces takes the mean of their data. */
static dgrod_status load_constraints(const dgi_visit *visit, const dgi_block *block, double *rhs) {
  const dgrod_element *element = visit->op->element;
  for (int r = 0; r < block->count; r++) rhs[block->nodes[r]] = 0;
  for (int face = 0; face <= element->dim; face++) {
    if (!(block->faces >> face & 1)) continue;
    dgi_vec x[DGI_MOST_FACE_NODES], normal[DGI_MOST_FACE_NODES];
    double g[DGI_MOST_FACE_NODES];
    int nodes[DGI_MOST_FACE_NODES];
    dgi_rule points = {.x = x, .normal = normal};
    for (int r = 0; r < block->count; r++) {
      if (!dgi_node_is_on_face(element, block->nodes[r], face)) continue;
      nodes[points.count] = block->nodes[r];
      x[points.count] = block->points[r];
      normal[points.count++] = block->normals[r];
    }
    const int count = points.count;
    for (int i = 0; i < count; i++)
      if (dgi_faces_of_node(element, nodes[i]) & block->faces & ((1U << face) - 1))
        TRY(normal_at_node(visit, face, nodes[i], &normal[i])); /* The block has another face's. */
    TRY(dgi_evaluate_data(visit, condition(visit, face), face, &points, g));
    for (int i = 0; i < count; i++)
      rhs[nodes[i]] +=
          g[i] / __builtin_popcount(dgi_faces_of_node(element, nodes[i]) & block->faces);
  }
  return DGROD_OK;
}

static dgrod_status load_cells(const dgi_form *form, dgi_state state, double *rhs) {
  const dgrod_operator *op = form->layout->op;
  VISIT(visit, form->layout, state);
  for (int32_t cell = 0; cell < op->mesh->cell_count; cell++) {
    double *rows = rhs + (int64_t)cell * op->element->node_count;
    dgi_visit_cell(&visit, cell);
    TRY(dgi_cell_load(form, &visit, rows));
    if (form->layout->blocks[cell]) TRY(load_constraints(&visit, form->layout->blocks[cell], rows));
  }
  return DGROD_OK;
}

dgrod_status dgi_form_load(const dgi_form *form, dgi_state state, double *rhs) {
  return dgi_agree(form->layout->op->mesh->comm, load_cells(form, state, rhs));
}

dgrod_status dgi_form_load_data(const dgi_form *form, double time, double *rhs) {
  dgi_layout *layout = form->layout;
  const int64_t n = layout->op->element->node_count;
  dgrod_status status = DGROD_OK;
  VISIT(visit, layout, (dgi_state){.time = time});
  for (int32_t i = 0; i < layout->constrained_count && status == DGROD_OK; i++) {
    const int32_t cell = layout->constrained_cells[i];
    dgi_visit_cell(&visit, cell);
    status = load_constraints(&visit, layout->blocks[cell], rhs + cell * n);
  }
  return dgi_agree(layout->op->mesh->comm, status);
}
