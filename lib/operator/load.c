/* The right-hand side. */
#include "core/dense.h"
#include "operator/balance.h"
#include "operator/rough_load.h"

#include <string.h>

/* *values gets the source at DGI_VOLUME, unless that is not needed. */
static dgrod_status load_source(dgi_visit *visit, double *rhs, const double **values) {
  const dgrod_operator *op = visit->op;
  const dgi_setting *source = dgi_cell_setting(op, DGI_SOURCE, visit->cell);
  if (!source->callback.function &&
      (source->constant[0] == 0 || !visit->layout->plans[visit->cell].true_faces)) {
    const double f = source->constant[0] * visit->map.jacobian;
    for (int i = 0; i < op->element->node_count; i++) rhs[i] += f * op->tables->integrals[i];
    return DGROD_OK;
  }
  dgi_site *site = NULL;
  double *f = NULL;
  TRY(dgi_get_points(visit, DGI_VOLUME, &site));
  TRY(dgi_evaluate(visit, source, site, DGI_AS_PLACED, 1, &f));
  RESERVE(&visit->pool, visit->buffers[0], site->rule.count);
  for (int q = 0; q < site->rule.count; q++) visit->buffers[0][q] = f[q] * site->rule.weight[q];
  *values = f;
  return dgi_add_moments(visit, site, 1, visit->buffers[0], rhs);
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

/* The gaps of a tetrahedron have many times the points of the straight cell, each with a line of
 * samples if it lies outside: too many for every stage of every time step. There the source's
 * polynomial stands in for it, at the same order, if it fits well. Sets *values if it does. */
static dgrod_status load_polynomial(const dgi_form *form, dgi_visit *visit, double *rhs,
                                    const double **values) {
  const double good_share = 0.1;
  const dgrod_operator *op = visit->op;
  const dgi_setting *source = dgi_cell_setting(op, DGI_SOURCE, visit->cell);
  const dgi_dense_cell *dense = dgi_dense_part(form, visit->cell);
  const int n = op->element->node_count;
  if (visit->map.dim == 2 || !form->layout->load_moves || !dense || !dense->mass ||
      !source->callback.function || source->flags & DGROD_USES_SOLUTION)
    return DGROD_OK;
  dgi_site *site = NULL;
  double *f = NULL, modes[DGI_MOST_NODES], nodal[DGI_MOST_NODES];
  TRY(dgi_get_points(visit, form->layout->plans[visit->cell].true_faces ? DGI_STRAIGHT : DGI_VOLUME,
                     &site));
  TRY(dgi_evaluate(visit, source, site, DGI_AS_PLACED, 1, &f));
  if (dgi_measure_roughness(&op->tables->gauge, f).share > good_share) return DGROD_OK;
  dgi_multiply(n, site->rule.count, op->tables->gauge.weighted_modes, f, modes);
  dgi_multiply(n, n, op->element->vandermonde, modes, nodal);
  dgi_cell_add_mass(form, visit->cell, 1, nodal, rhs);
  *values = f;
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

/* By the usual rules. `survey` may be NULL. */
static dgrod_status load_cell(const dgi_form *form, dgi_visit *visit, dgi_load_survey *survey,
                              double *rhs) {
  const dgi_cell_plan *plan = &form->layout->plans[visit->cell];
  const double *source = NULL;
  memset(rhs, 0, sizeof(double) * visit->op->element->node_count);
  TRY(load_polynomial(form, visit, rhs, &source));
  const bool is_loaded = source != NULL;
  if (!is_loaded) TRY(load_source(visit, rhs, &source));
  if (survey) TRY(dgi_load_survey_cell(survey, is_loaded || !plan->true_faces ? source : NULL));
  if (!is_loaded && plan->offset) TRY(load_gaps(visit, rhs));
  for (int face = 0; plan->dense && face <= visit->map.dim; face++) {
    if (plan->role[face] == DGI_FLUX) TRY(load_flux(visit, face, rhs));
    if (plan->role[face] == DGI_NITSCHE)
      TRY(load_nitsche(visit, &dgi_dense_part(form, visit->cell)->faces[face], face, rhs));
  }
  return DGROD_OK;
}

void dgi_add_load_corrections(const dgi_layout *layout, int32_t cell, double *rhs) {
  for (int face = 0; face <= DGI_WHOLE_CELL; face++)
    dgi_add_correction(layout, (dgi_part){cell, face}, rhs);
}

dgrod_status dgi_cell_load(const dgi_form *form, dgi_visit *visit, double *rhs) {
  return load_cell(form, visit, NULL, rhs);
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

/* With `rhs` NULL, it only surveys them. */
static dgrod_status load_cells(const dgi_form *form, dgi_load_survey *survey, double *rhs) {
  dgi_visit *visit = survey->visit;
  const int64_t n = visit->op->element->node_count;
  for (int32_t cell = 0; cell < visit->op->mesh->cell_count; cell++) {
    dgi_visit_cell(visit, cell);
    TRY(rhs ? load_cell(form, visit, survey, rhs + cell * n) : dgi_load_survey_cell(survey, NULL));
  }
  return DGROD_OK;
}

static dgrod_status load_and_survey(const dgi_form *form, dgi_state state, double *rhs) {
  VISIT(visit, form->layout, state);
  __attribute__((cleanup(dgi_load_survey_end))) dgi_load_survey survey;
  form->layout->load_moves = state.stable && dgi_problem_flags(visit.op) & DGROD_USES_TIME;
  dgi_load_survey_start(&visit, &survey);
  const bool is_needed = rhs || survey.is_due[0] || survey.is_due[1];
  TRY(dgi_agree(visit.op->mesh->comm, is_needed ? load_cells(form, &survey, rhs) : DGROD_OK));
  return dgi_load_survey_finish(&survey);
}

dgrod_status dgi_find_load_corrections(const dgi_form *form, dgi_state state) {
  return load_and_survey(form, state, NULL);
}

dgrod_status dgi_form_load(const dgi_form *form, dgi_state state, double *rhs) {
  const dgi_layout *layout = form->layout;
  TRY(load_and_survey(form, state, rhs));
  const bool is_corrected = layout->corrections[0].of || layout->corrections[1].of;
  for (int32_t cell = 0; is_corrected && cell < layout->op->mesh->cell_count; cell++)
    dgi_add_load_corrections(layout, cell, rhs + (int64_t)cell * layout->op->element->node_count);
  return dgi_form_load_data(form, state.time, rhs);
}

/* rows[nodes] come with the rest of -A u. */
static dgrod_status add_modal_residual(const dgi_form *form, dgi_visit *visit, const double *u,
                                       double *rows) {
  const dgrod_element *element = visit->op->element;
  const int n = element->node_count;
  double modes[DGI_MOST_NODES], product[DGI_MOST_NODES], load[DGI_MOST_NODES];
  TRY(load_cell(form, visit, NULL, load));
  dgi_multiply(n, n, element->modes, u, modes);
  dgi_multiply(n, n, dgi_dense_part(form, visit->cell)->modal_own, modes, product);
  for (int i = 0; i < n; i++) load[i] -= product[i];
  visit->op->kernels->add_products(1, n, n, load, element->modes, rows);
  dgi_add_load_corrections(form->layout, visit->cell, rows);
  return DGROD_OK;
}

static dgrod_status find_residual(const dgi_form *form, dgi_state state, const double *rhs,
                                  const double *u, double *residual) {
  VISIT(visit, form->layout, state);
  const int64_t n = visit.op->element->node_count;
  visit.tests_modes = true;
  for (int32_t cell = 0; cell < visit.op->mesh->cell_count; cell++) {
    const dgi_dense_cell *dense = dgi_dense_part(form, cell);
    const dgi_block *block = form->layout->blocks[cell];
    const bool is_modal = dense && dense->modal_own;
    double *rows = residual + cell * n, kept[DGI_MOST_NODES];
    for (int r = 0; block && r < block->count; r++)
      kept[r] = rhs[cell * n + block->nodes[r]] - rows[block->nodes[r]];
    for (int i = 0; i < n; i++) rows[i] = (is_modal ? 0 : rhs[cell * n + i]) - rows[i];
    if (!is_modal) continue;
    dgi_visit_cell(&visit, cell);
    TRY(add_modal_residual(form, &visit, u + cell * n, rows));
    for (int r = 0; block && r < block->count; r++) rows[block->nodes[r]] = kept[r];
  }
  return DGROD_OK;
}

dgrod_status dgi_form_residual(const dgi_form *form, dgi_state state, const double *rhs,
                               const double *u, double *residual) {
  dgi_form_apply_nodal(form, u, residual);
  return dgi_agree(form->layout->op->mesh->comm, find_residual(form, state, rhs, u, residual));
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
