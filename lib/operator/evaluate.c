/* The values of terms at the sites. */
#include "core/dense.h"
#include "operator/sites.h"

#include <inttypes.h>

static const double *cell_values(const dgi_visit *visit) {
  return visit->state.u + (int64_t)visit->cell * visit->op->element->node_count;
}

double dgi_state_value(const dgi_visit *visit, const dgi_site *site, int q) {
  const int n = visit->op->element->node_count;
  return dgi_inner(n, site->table.phi + q * n, cell_values(visit));
}

dgi_vec dgi_state_gradient(const dgi_visit *visit, const dgi_site *site, int q) {
  const int n = visit->op->element->node_count;
  dgi_vec slope = {{0}};
  for (int k = 0; k < visit->map.dim; k++)
    slope.x[k] =
        dgi_inner(n, site->table.dphi + (k * site->rule.count + q) * n, cell_values(visit));
  return dgi_gradient_in_space(&visit->map, slope);
}

static dgi_batch start_batch(const dgi_visit *visit, const dgi_setting *setting,
                             dgrod_tag_kind kind, int32_t label) {
  const dgi_tag *first = setting->tag ? NULL : dgi_label_first_tag(visit->op->mesh, kind, label);
  return (dgi_batch){.dim = visit->map.dim,
                     .tag = first ? first->number : setting->tag,
                     .time = setting->flags & DGROD_USES_TIME ? visit->state.time : NAN};
}

static void spread(const dgi_setting *setting, int count, double *values) {
  for (int k = 0; k < setting->callback.components; k++)
    for (int q = 0; q < count; q++) values[k * count + q] = setting->constant[k];
}

dgrod_status dgi_evaluate_data(const dgi_visit *visit, const dgi_setting *setting, int face,
                               const dgi_rule *points, double *values) {
  spread(setting, points->count, values);
  if (!setting->callback.function) return DGROD_OK;
  dgi_batch batch = start_batch(visit, setting, DGROD_TAG_FACES,
                                visit->op->mesh->cells[visit->cell].face_label[face]);
  batch.count = points->count;
  batch.x = points->x;
  batch.normal = points->normal;
  return dgi_call(&setting->callback, &batch, values);
}

static dgrod_status get_plan(dgi_visit *visit, dgi_site *site, dgi_placement placement,
                             const dgi_sampling **plan) {
  const dgi_rule *rule = &site->rule;
  *plan = &site->plans[placement];
  if ((*plan)->samples) return DGROD_OK;
  dgi_vec *inward = NULL;
  if (placement == DGI_ONE_SIDED) {
    ALLOCATE(site->pool, inward, rule->count);
    /* A wall may lie in the boundary, with its normal to either side. */
    const dgi_vec centroid = dgi_to_space(&visit->map, (dgi_vec){{0.25, 0.25, 0.25}});
    for (int q = 0; q < rule->count; q++)
      inward[q] =
          site->is_wall ? dgi_unit(dgi_sub(centroid, rule->x[q])) : dgi_scale(-1, rule->normal[q]);
  }
  dgi_sampling made;
  TRY(dgi_sampling_plan(site->pool, visit->op->space->geometry, visit->cell,
                        visit->op->element->degree, rule->count, rule->x, inward, &made));
  site->plans[placement] = made;
  return DGROD_OK;
}

static dgrod_status sample_state(dgi_visit *visit, const dgi_site *site, const dgi_sampling *plan,
                                 double shift) {
  RESERVE(&visit->pool, visit->u, plan->sample_count);
  if (visit->freezes_u) {
    const int n = visit->op->element->node_count;
    double mean = 0;
    for (int i = 0; i < n; i++) mean += cell_values(visit)[i] / n;
    for (int q = 0; q < plan->sample_count; q++) visit->u[q] = mean;
  } else if (plan->samples == site->rule.x && site->table.phi)
    for (int q = 0; q < plan->count; q++) visit->u[q] = dgi_state_value(visit, site, q);
  else
    TRY(dgi_polynomial_at(visit->op->element, &visit->map, cell_values(visit), plan->sample_count,
                          plan->samples, visit->u, NULL));
  for (int q = 0; q < plan->sample_count; q++) visit->u[q] += shift;
  return DGROD_OK;
}

static dgrod_status check_diffusion(const dgi_visit *visit, const dgi_setting *setting,
                                    const dgi_sampling *plan, const double *kappa) {
  for (int q = 0; q < plan->sample_count; q++) {
    const char *fault =
        dgi_diffusion_fault(setting->callback.components, kappa + q, plan->sample_count);
    if (fault)
      return FAIL(DGROD_ERROR_PROBLEM, "%s %s at %s, in cell %" PRId64, setting->callback.name,
                  fault, dgi_place(visit->map.dim, plan->samples[q].x).text,
                  visit->op->mesh->cells[visit->cell].number);
  }
  return DGROD_OK;
}

/* With `shift` added to u. */
static dgrod_status sample(dgi_visit *visit, const dgi_setting *setting, dgi_site *site,
                           dgi_placement placement, double shift, double *values) {
  const int components = setting->callback.components;
  const dgi_sampling *plan = NULL;
  TRY(get_plan(visit, site, placement, &plan));
  dgi_batch batch =
      start_batch(visit, setting, DGROD_TAG_CELLS, visit->op->mesh->cells[visit->cell].label);
  batch.count = plan->sample_count;
  batch.x = plan->samples;
  if (setting->flags & DGROD_USES_SOLUTION) {
    TRY(sample_state(visit, site, plan, shift));
    batch.u = visit->u;
  }
  const bool direct = plan->samples == site->rule.x;
  if (!direct) RESERVE(&visit->pool, visit->samples, components * plan->sample_count);
  double *sampled = direct ? values : visit->samples;
  TRY(dgi_call(&setting->callback, &batch, sampled));
  if (setting->term == DGROD_DIFFUSION || setting->term == DGROD_DIFFUSION_TENSOR)
    TRY(check_diffusion(visit, setting, plan, sampled));
  for (int k = 0; !direct && k < components; k++)
    dgi_sampling_reduce(plan, sampled + k * plan->sample_count, values + k * plan->count);
  return DGROD_OK;
}

dgrod_status dgi_evaluate(dgi_visit *visit, const dgi_setting *setting, dgi_site *site,
                          dgi_placement placement, int buffer, double **values) {
  const int count = site ? site->rule.count : 1;
  RESERVE(&visit->pool, visit->buffers[buffer], setting->callback.components * count);
  *values = visit->buffers[buffer];
  if (site && setting->callback.function)
    return sample(visit, setting, site, placement, 0, *values);
  spread(setting, count, *values);
  return DGROD_OK;
}

dgrod_status dgi_evaluate_in_part(dgi_visit *visit, dgi_slot slot, dgi_part part,
                                  const dgi_part_points *points, double *values) {
  const dgi_setting *setting = dgi_part_setting(visit->op, slot, part);
  dgi_site site = {.rule = {.count = points->count, .x = points->x, .normal = points->normal},
                   .pool = &visit->cell_pool};
  dgi_visit_cell(visit, part.cell);
  TRY(part.face == DGI_WHOLE_CELL
          ? sample(visit, setting, &site, DGI_AS_PLACED, 0, values)
          : dgi_evaluate_data(visit, setting, part.face, &site.rule, values));
  visit->is_strained = site.plans[DGI_AS_PLACED].is_strained;
  return DGROD_OK;
}

/* Balances the truncation of a forward difference against its rounding. */
static double difference_step(const dgi_visit *visit) {
  double size = 0;
  for (int i = 0; i < visit->op->element->node_count; i++)
    size = fmax(size, fabs(cell_values(visit)[i]));
  return 2e-8 * (size + visit->state.scale);
}

dgrod_status dgi_evaluate_slope(dgi_visit *visit, dgi_slot slot, dgi_site *site,
                                dgi_placement placement, int buffer, double **values) {
  const dgi_setting *term = dgi_cell_setting(visit->op, slot, visit->cell);
  const dgi_setting *slope = dgi_cell_setting(
      visit->op, slot == DGI_SOURCE ? DGI_SOURCE_SLOPE : DGI_DIFFUSION_SLOPE, visit->cell);
  /* A derivative that was set for all regions is not that of one region's own term. */
  if (slope->given && (slope->tag || !term->tag) && term->callback.components == 1)
    return dgi_evaluate(visit, slope, site, placement, buffer, values);
  const int count = term->callback.components * site->rule.count;
  const double step = difference_step(visit);
  double *here = NULL;
  TRY(dgi_evaluate(visit, term, site, placement, DGI_BUFFER_COUNT - 1, &here));
  RESERVE(&visit->pool, visit->buffers[buffer], count);
  *values = visit->buffers[buffer];
  TRY(sample(visit, term, site, placement, step, *values));
  for (int i = 0; i < count; i++) (*values)[i] = ((*values)[i] - here[i]) / step;
  return DGROD_OK;
}
