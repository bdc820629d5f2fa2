/* The terms, the loads and the constraints that boundary_conditions.h gives as formulas. */
#include "operator/boundary_conditions.h"

#include "core/dense.h"
#include "operator/linearisation.h"

static const dgi_setting *condition(const dgi_cell_values *cell_values, int face) {
  return dgi_face_setting(cell_values->op, DGI_CONDITION, cell_values->cell, face);
}

static bool radiates(const dgi_cell_values *cell_values, int face) {
  return dgi_radiates(cell_values->op, cell_values->cell, face);
}

static bool has_nonlinear_condition(const dgi_cell_values *cell_values, int face) {
  const dgi_setting *alpha = dgi_face_setting(cell_values->op, DGI_ALPHA, cell_values->cell, face);
  return radiates(cell_values, face) ||
         (condition(cell_values, face)->flags |
          (dgi_has_alpha(condition(cell_values, face)) ? alpha->flags : 0)) &
             DGROD_USES_SOLUTION;
}

dgrod_status dgi_evaluate_condition(dgi_cell_values *cell_values, int face, const dgi_rule *points,
                                    const double *u, double **g) {
  double *emissivity = NULL, *ambient = NULL;
  TRY(dgi_evaluate_on_face(cell_values, DGI_CONDITION, face, points, u, g));
  if (!radiates(cell_values, face)) return DGROD_OK;
  TRY(dgi_evaluate_on_face(cell_values, DGI_EMISSIVITY, face, points, u, &emissivity));
  TRY(dgi_evaluate_on_face(cell_values, DGI_AMBIENT, face, points, u, &ambient));
  for (int q = 0; q < points->count; q++)
    (*g)[q] += emissivity[q] * DGROD_STEFAN_BOLTZMANN * pow(ambient[q], 4);
  return DGROD_OK;
}

dgrod_status dgi_evaluate_alpha(dgi_cell_values *cell_values, int face, const dgi_rule *points,
                                const double *u, double **alpha) {
  double *emissivity = NULL;
  if (dgi_has_alpha(condition(cell_values, face)))
    TRY(dgi_evaluate_on_face(cell_values, DGI_ALPHA, face, points, u, alpha));
  else
    ALLOCATE(&cell_values->cell_pool, *alpha, points->count);
  if (!u || !radiates(cell_values, face)) return DGROD_OK;
  TRY(dgi_evaluate_on_face(cell_values, DGI_EMISSIVITY, face, points, u, &emissivity));
  for (int q = 0; q < points->count; q++)
    (*alpha)[q] += emissivity[q] * DGROD_STEFAN_BOLTZMANN * fabs(u[q]) * u[q] * u[q];
  return DGROD_OK;
}

dgrod_status dgi_get_flux_points(dgi_cell_values *cell_values, int face,
                                 dgi_quadrature **quadrature, double **u) {
  const int which = dgi_data_quadrature(cell_values->layout, cell_values->cell, face);
  *u = NULL;
  if (!has_nonlinear_condition(cell_values, face))
    return dgi_get_points(cell_values, which, quadrature);
  TRY(dgi_get_quadrature(cell_values, which, quadrature));
  return dgi_state_values(cell_values, *quadrature, u);
}

/* ---- Neumann and Robin conditions ---- */

/* Turns alpha[points] into d(alpha u - g)/du. It spoils u[points]. */
static dgrod_status linearise_alpha(dgi_cell_values *cell_values, int face, const dgi_rule *points,
                                    double *u, double *alpha) {
  const double step = dgi_difference_step(cell_values);
  double *g = NULL, *raised_g = NULL, *raised_alpha = NULL;
  TRY(dgi_evaluate_condition(cell_values, face, points, u, &g));
  for (int q = 0; q < points->count; q++) u[q] += step;
  TRY(dgi_evaluate_condition(cell_values, face, points, u, &raised_g));
  TRY(dgi_evaluate_alpha(cell_values, face, points, u, &raised_alpha));
  for (int q = 0; q < points->count; q++)
    alpha[q] += ((raised_alpha[q] - alpha[q]) * (u[q] - step) - (raised_g[q] - g[q])) / step;
  return DGROD_OK;
}

/* The term alpha u v has the shape of the convective one, so alpha joins b . n in the flow. */
static dgrod_status add_robin_term(const dgi_form *form, dgi_cell_values *cell_values, int face,
                                   dgi_condition_strength *strength) {
  const dgi_samples *flow = &dgi_data_terms(form, cell_values->cell, face)->flow;
  dgi_quadrature *quadrature = NULL;
  double *alpha = NULL, *u = NULL;
  TRY(dgi_get_flux_points(cell_values, face, &quadrature, &u));
  ASSERT(flow->count == quadrature->rule.count);
  TRY(dgi_evaluate_alpha(cell_values, face, &quadrature->rule, u, &alpha));
  if (u && cell_values->state.linearised)
    TRY(linearise_alpha(cell_values, face, &quadrature->rule, u, alpha));
  for (int q = 0; q < quadrature->rule.count; q++) {
    *dgi_sample(flow, 0, q) += quadrature->rule.weight[q] * alpha[q];
    strength->absorption += fabs(quadrature->rule.weight[q] * alpha[q]);
    strength->max_alpha = fmax(strength->max_alpha, fabs(alpha[q]));
  }
  return DGROD_OK;
}

static dgrod_status load_flux(dgi_cell_values *cell_values, int face, double *rhs) {
  dgi_quadrature *quadrature = NULL;
  double *g = NULL, *u = NULL;
  TRY(dgi_get_flux_points(cell_values, face, &quadrature, &u));
  TRY(dgi_evaluate_condition(cell_values, face, &quadrature->rule, u, &g));
  for (int q = 0; q < quadrature->rule.count; q++) g[q] *= quadrature->rule.weight[q];
  return dgi_add_moments(cell_values, quadrature, 1, g, rhs);
}

/* ---- Dirichlet data by Nitsche's form ---- */

/* eta + (b . n)^- at point q, times its quadrature weight. */
static double jump_weight(const dgi_face_terms *terms, int q) {
  return terms->penalty.data[q] + *dgi_sample(&terms->flow, 1, q);
}

dgrod_status dgi_nitsche_data(dgi_cell_values *cell_values, const dgi_face_terms *terms, int face,
                              const dgi_quadrature *quadrature, double **g) {
  const int count = quadrature->rule.count;
  ASSERT(terms->penalty.count == count);
  dgi_rule used = {0};
  double *values = NULL;
  ALLOCATE(&cell_values->cell_pool, used.x, count);
  ALLOCATE(&cell_values->cell_pool, used.normal, count);
  ALLOCATE(&cell_values->cell_pool, *g, count);
  for (int q = 0; q < count; q++) {
    if (jump_weight(terms, q) == 0) continue; /* An outflow with no diffusion. */
    used.x[used.count] = quadrature->rule.x[q];
    used.normal[used.count++] = quadrature->rule.normal[q];
  }
  TRY(dgi_evaluate_condition(cell_values, face, &used, NULL, &values));
  for (int q = 0, next = 0; q < count; q++)
    if (jump_weight(terms, q) != 0) (*g)[q] = values[next++];
  return DGROD_OK;
}

static dgrod_status load_nitsche(dgi_cell_values *cell_values, const dgi_face_terms *terms,
                                 int face, double *rhs) {
  const int dim = cell_values->map.dim;
  dgi_quadrature *quadrature = NULL;
  double *g = NULL, *weights = NULL;
  TRY(dgi_get_points(cell_values, face, &quadrature));
  TRY(dgi_nitsche_data(cell_values, terms, face, quadrature, &g));
  const int count = quadrature->rule.count;
  ALLOCATE(&cell_values->cell_pool, weights, (dim + 1) * count);
  for (int q = 0; q < count; q++) {
    weights[q] = jump_weight(terms, q) * g[q];
    for (int k = 0; k < dim; k++)
      weights[(k + 1) * count + q] = -*dgi_sample(&terms->adjoint, k, q) * g[q];
  }
  return dgi_add_moments(cell_values, quadrature, dim + 1, weights, rhs);
}

/* ---- The weak conditions, by role ---- */

dgi_flux_weights dgi_boundary_flux_weights(dgi_role role, dgi_face_side side) {
  ASSERT(role == DGI_NITSCHE || role == DGI_FLUX);
  /* On a flux face the data stand in for the diffusive flux. */
  if (role == DGI_FLUX) return (dgi_flux_weights){.diffusive = 0, .convective = 1, .penalty = 0};
  return (dgi_flux_weights){.diffusive = 1, .convective = 1, .penalty = dgi_nitsche_penalty(side)};
}

dgrod_status dgi_add_condition_terms(const dgi_form *form, dgi_cell_values *cell_values, int face,
                                     dgi_condition_strength *strength) {
  const dgi_role role = form->layout->plans[cell_values->cell].role[face];
  *strength = (dgi_condition_strength){.absorption = role == DGI_NITSCHE ? INFINITY : 0};
  if (role == DGI_FLUX &&
      (dgi_has_alpha(condition(cell_values, face)) || has_nonlinear_condition(cell_values, face)))
    return add_robin_term(form, cell_values, face, strength);
  return DGROD_OK;
}

dgrod_status dgi_add_condition_loads(const dgi_form *form, dgi_cell_values *cell_values,
                                     double *rhs) {
  const dgi_cell_plan *plan = &form->layout->plans[cell_values->cell];
  for (int face = 0; plan->dense && face <= cell_values->map.dim; face++) {
    if (plan->role[face] == DGI_FLUX) TRY(load_flux(cell_values, face, rhs));
    if (plan->role[face] == DGI_NITSCHE)
      TRY(load_nitsche(cell_values, dgi_data_terms(form, cell_values->cell, face), face, rhs));
  }
  return DGROD_OK;
}

dgrod_status dgi_form_add_robin_moments(const dgi_form *form, double level, double *y) {
  CELL_VALUES(cell_values, form->layout, (dgi_state){0});
  const int64_t n = cell_values.op->element->node_count;
  ASSERT(!form->record.has_velocity);
  for (int32_t i = 0; i < form->dense_count; i++) {
    const int32_t cell = form->dense[i].cell;
    dgi_cell_values_reinit(&cell_values, cell);
    for (int face = 0; face <= cell_values.map.dim; face++) {
      if (form->layout->plans[cell].role[face] != DGI_FLUX) continue;
      const dgi_samples *flow = &dgi_data_terms(form, cell, face)->flow;
      dgi_quadrature *quadrature = NULL;
      double *weights = NULL;
      TRY(dgi_get_points(&cell_values, dgi_data_quadrature(form->layout, cell, face), &quadrature));
      ALLOCATE(&cell_values.cell_pool, weights, quadrature->rule.count);
      for (int q = 0; q < flow->count; q++) weights[q] = level * *dgi_sample(flow, 0, q);
      TRY(dgi_add_moments(&cell_values, quadrature, 1, weights, y + cell * n));
    }
  }
  return DGROD_OK;
}

/* ---- Dirichlet data by constraints ---- */

void dgi_apply_constraints(const dgi_layout *layout, const double *u, double *y) {
  const int n = layout->op->element->node_count;
  for (int32_t i = 0; i < layout->constrained_count; i++) {
    const dgi_block *block = layout->blocks[layout->constrained_cells[i]];
    const int64_t first = (int64_t)block->cell * n;
    const bool reconstructs = dgi_reconstructs(layout, block->cell);
    double values[DGI_MAX_NODES];
    /* The constrained cells lie too far apart for the processor to foresee them. */
    const int64_t next =
        (int64_t)layout->constrained_cells[i + (i + 1 < layout->constrained_count)] * n;
    for (int j = 0; j < n; j += sizeof(dgi_lanes) / sizeof(double)) {
      __builtin_prefetch(u + next + j);
      __builtin_prefetch(y + next + j, 1);
    }
    if (reconstructs) dgi_multiply(block->count, n, block->basis, u + first, values);
    for (int r = 0; r < block->count; r++)
      y[first + block->nodes[r]] = reconstructs ? values[r] : u[first + block->nodes[r]];
  }
}

/* The true normal of one face at the image of a node. */
static dgrod_status normal_at_node(const dgi_cell_values *cell_values, int face, int node,
                                   dgi_vec *normal) {
  const dgi_vec x = dgi_to_space(&cell_values->map, cell_values->op->element->nodes[node]);
  dgi_vec image;
  return dgi_face_images(cell_values->op->space->geometry, cell_values->cell, face, false, 1, &x,
                         &image, normal);
}

/* Sets the block's rows of rhs[nodes] to g(P). A node on several faces takes the mean of their
 * data. */
static dgrod_status load_constraints(dgi_cell_values *cell_values, const dgi_block *block,
                                     double *rhs) {
  const dgrod_element *element = cell_values->op->element;
  for (int r = 0; r < block->count; r++) rhs[block->nodes[r]] = 0;
  for (int face = 0; face <= element->dim; face++) {
    if (!(block->faces >> face & 1)) continue;
    dgi_vec x[DGI_MAX_FACE_NODES], normal[DGI_MAX_FACE_NODES];
    double g[DGI_MAX_FACE_NODES];
    int nodes[DGI_MAX_FACE_NODES];
    dgi_rule points = {.x = x, .normal = normal};
    for (int r = 0; r < block->count; r++) {
      if (!dgi_node_is_on_face(element, block->nodes[r], face)) continue;
      nodes[points.count] = block->nodes[r];
      x[points.count] = block->points[r];
      normal[points.count++] = block->normals[r];
    }
    const int count = points.count;
    /* For a node on several faces, the block has only the normal of the first. */
    for (int i = 0; i < count; i++)
      if (dgi_faces_of_node(element, nodes[i]) & block->faces & ((1U << face) - 1))
        TRY(normal_at_node(cell_values, face, nodes[i], &normal[i]));
    TRY(dgi_evaluate_data(cell_values, condition(cell_values, face), face, &points, NULL, g));
    for (int i = 0; i < count; i++)
      rhs[nodes[i]] +=
          g[i] / __builtin_popcount(dgi_faces_of_node(element, nodes[i]) & block->faces);
  }
  return DGROD_OK;
}

dgrod_status dgi_form_load_data(const dgi_form *form, double time, double *rhs) {
  dgi_layout *layout = form->layout;
  const int64_t n = layout->op->element->node_count;
  dgrod_status status = DGROD_OK;
  CELL_VALUES(cell_values, layout, (dgi_state){.time = time});
  for (int32_t i = 0; i < layout->constrained_count && status == DGROD_OK; i++) {
    const int32_t cell = layout->constrained_cells[i];
    dgi_cell_values_reinit(&cell_values, cell);
    status = load_constraints(&cell_values, layout->blocks[cell], rhs + cell * n);
  }
  return dgi_agree(layout->op->mesh->comm, status);
}
