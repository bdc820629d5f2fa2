/* dgrod_field_project: the L2 projection of a caller's function onto a field, over the true
 * cells. A first pass uses a fixed rule in every cell. A second finds the cells in which that
 * rule does not resolve the function, and projects them again with an adaptive rule. */
#include "core/dense.h"
#include "core/entry.h"
#include "core/events.h"
#include "field/cell_loop.h"
#include "field/thresholds.h"
#include "geometry/quadrature/resolution_check.h"
#include "geometry/quadrature/rules.h"

#include <string.h>

typedef struct {
  dgi_callback function;
  const dgrod_field *field;
  dgi_pool *pool;
  /* [point][node_count]: maps values at the reference rule's points to nodal values. */
  double *projector;
  double *values; /* [owned cells][node_count]. The field gets them only if all goes well. */
} projection;

/* The mass matrix of the orthonormal modes is the identity, so the projector needs no solve. */
static dgrod_status make_projector(const dgi_cell_group *group, projection *job) {
  const dgrod_element *element = group->field->space->element;
  const dgi_rule *rule = group->reference;
  const int n = element->node_count;
  double *modes = NULL;
  ALLOCATE(group->scratch, modes, rule->count * n);
  ALLOCATE(job->pool, job->projector, rule->count * n);
  dgi_orthonormal_basis(element->dim, element->degree, rule->count, rule->x, modes, NULL);
  for (int i = 0; i < rule->count * n; i++) modes[i] *= rule->weight[i / n];
  dgi_gemm("NT", rule->count, n, n, 1, modes, element->vandermonde, 0, job->projector);
  return DGROD_OK;
}

/* The gap of a concave face has negative weights. If it sticks out of its tetrahedron, they can
 * make the Gram matrix singular. So the projection ignores those weights, and a constant then
 * restores the integral over the true cell, unless hardly any of the cell is left. */
static dgrod_status project_true_tetrahedron(const dgi_cell_group *group, const double *values,
                                             double *nodal) {
  ASSERT(group->cell_count == 1 && group->maps->dim == 3);
  dgi_cell_group positive = *group;
  double *weight = NULL, *fitted = NULL, missing = 0, measure = 0;
  ALLOCATE(group->scratch, weight, group->count);
  ALLOCATE(group->scratch, fitted, group->count);
  for (int i = 0; i < group->count; i++) weight[i] = fmax(group->weight[i], 0);
  positive.weight = weight;
  TRY(dgi_group_project(&positive, values, nodal, fitted));
  for (int i = 0; i < group->count; i++) {
    missing += group->weight[i] * (values[i] - fitted[i]);
    measure += group->weight[i];
  }
  if (dgi_factorial(3) * measure < min_volume_fraction * group->maps->jacobian) return DGROD_OK;
  for (int j = 0; j < group->field->space->element->node_count; j++) nodal[j] += missing / measure;
  return DGROD_OK;
}

static dgrod_status project_group(const dgi_cell_group *group, void *context) {
  projection *job = context;
  const int64_t n = group->field->space->element->node_count;
  double *f = NULL, *nodal = NULL;
  TRY(dgi_group_call(group, &job->function, group->sampling.sample_count, group->sampling.samples,
                     NULL, NULL, &f));
  TRY(dgi_group_combine_samples(group, &f));
  if (!group->reference && group->maps->dim == 3)
    return project_true_tetrahedron(group, f, job->values + group->cells[0] * n);
  if (!group->reference)
    return dgi_group_project(group, f, job->values + group->cells[0] * n, NULL);
  if (!job->projector) TRY(make_projector(group, job));
  ALLOCATE(group->scratch, nodal, group->cell_count * n);
  dgi_gemm("NN", group->cell_count, (int)n, group->points_per_cell, 1, f, job->projector, 0, nodal);
  for (int c = 0; c < group->cell_count; c++)
    memcpy(job->values + group->cells[c] * n, nodal + c * n, n * sizeof *nodal);
  return DGROD_OK;
}

static dgrod_status project_locally(const dgrod_field *field, projection *job) {
  const int degree = 2 * field->space->element->degree + EXTRA_DEGREE;
  ALLOCATE(job->pool, job->values, field->count);
  return dgi_cell_loop_run(&(dgi_cell_loop){.field = field,
                                            .degree = degree,
                                            .true_cell_degree = degree,
                                            .true_faces = field->space->geometry->curved,
                                            .sampling = DGI_SAMPLE_ALL_CELLS,
                                            .process = project_group,
                                            .context = job});
}

/* The second pass. The next three functions are the callbacks of its resolution check. */

static unsigned curved_faces(void *context, int32_t cell) {
  const projection *job = context;
  return job->field->space->geometry->curved[cell];
}

/* The function's values[points->count], from samples inside the cell's region. */
static dgrod_status evaluate_in_cell(void *context, dgi_part part, const dgi_part_points *points,
                                     double *values) {
  SCRATCH(scratch);
  const projection *job = context;
  const dgrod_constraints *space = job->field->space;
  const dgi_cell_group group = {.field = job->field, .cells = &part.cell, .scratch = &scratch};
  dgi_sampling plan;
  double *sampled = NULL;
  TRY(dgi_sampling_plan(&scratch, space->geometry, part.cell, space->element->degree, points->count,
                        points->x, NULL, &plan));
  TRY(dgi_group_call(&group, &job->function, plan.sample_count, plan.samples, NULL, NULL,
                     &sampled));
  dgi_sampling_combine(&plan, sampled, values);
  return DGROD_OK;
}

/* The adaptive rule of a tetrahedron covers only the straight cell. The points of the gaps that
 * enlarge the cell are added to it, since the projection of a rough function would otherwise
 * grow without control there. */
static dgrod_status project_with_adaptive_rule(void *context, const dgi_resolution_entry *entry,
                                               const dgi_part_points *points,
                                               const double *values) {
  const dgi_part part = entry->part;
  SCRATCH(scratch);
  const projection *job = context;
  const dgrod_constraints *space = job->field->space;
  const dgi_affine map = dgi_cell_affine(space->geometry->mesh, part.cell);
  dgi_rule gaps, all = {0};
  double *f = NULL;
  TRY(dgi_cell_gap_rule(&scratch, space->geometry, part.cell,
                        map.dim == 3 ? curved_faces(context, part.cell) : 0,
                        2 * space->element->degree + EXTRA_DEGREE, &gaps));
  ALLOCATE(&scratch, all.x, points->count + gaps.count);
  ALLOCATE(&scratch, all.weight, points->count + gaps.count);
  ALLOCATE(&scratch, f, points->count + gaps.count);
  for (int q = 0; q < gaps.count; q++)
    if (gaps.weight[q] > 0) all.x[all.count] = gaps.x[q], all.weight[all.count++] = gaps.weight[q];
  if (all.count > 0)
    TRY(evaluate_in_cell(context, part, &(dgi_part_points){.count = all.count, .x = all.x}, f));
  for (int q = 0; q < points->count; q++, all.count++)
    all.x[all.count] = points->x[q], all.weight[all.count] = points->point_jacobian[q],
    f[all.count] = values[q];
  const dgi_cell_group group = {.field = job->field,
                                .cell_count = 1,
                                .cells = &part.cell,
                                .maps = &map,
                                .count = all.count,
                                .x = all.x,
                                .weight = all.weight,
                                .scratch = &scratch};
  return dgi_group_project(&group, f, job->values + (int64_t)part.cell * space->element->node_count,
                           NULL);
}

/* Records for each cell how well a polynomial of the element's degree matches the function, at
 * the points of the first pass's rule. */
static dgrod_status measure_smoothness(projection *job, dgi_resolution_check *check) {
  dgi_smoothness_test smoothness_test;
  double *values = NULL;
  TRY(dgi_smoothness_test_create(&check->pool, check->dim, check->degree + EXTRA_DEGREE / 2 + 1,
                                 check->degree, &smoothness_test));
  ALLOCATE(&check->pool, values, smoothness_test.rule.count);
  for (int32_t cell = 0; cell < check->geometry->mesh->cell_count; cell++) {
    SCRATCH(scratch);
    const dgi_part part = {cell, DGI_WHOLE_CELL};
    dgi_part_points points;
    TRY(dgi_map_part_points(&scratch, check->geometry, part, 0, false, smoothness_test.rule.count,
                            smoothness_test.rule.x, &points));
    TRY(evaluate_in_cell(job, part, &points, values));
    TRY(dgi_resolution_check_add(check, part, &smoothness_test, values));
  }
  return DGROD_OK;
}

static dgrod_status project_rough_cells(projection *job) {
  const dgrod_constraints *space = job->field->space;
  bool has_warned = false;
  dgi_resolution_check check = {.geometry = space->geometry,
                                .dim = space->element->dim,
                                .degree = space->element->degree,
                                .name = job->function.name,
                                .may_search = true,
                                .context = job,
                                .true_faces = curved_faces,
                                .evaluate = evaluate_in_cell,
                                .replace = project_with_adaptive_rule};
  dgrod_status status = dgi_agree(space->geometry->mesh->comm, measure_smoothness(job, &check));
  if (status == DGROD_OK) status = dgi_resolution_check_finish(&check, &has_warned);
  dgi_pool_clear(&check.pool);
  return status;
}

dgrod_status dgrod_field_project(dgrod_field *field, dgrod_function function, void *user) {
  ENTER_COLLECTIVE(dgi_comm_of_field(field));
  REQUIRE(field);
  REQUIRE_ON_ALL(function);
  LOG_EVENT(DGI_EVENT_PROJECT);
  SCRATCH(scratch);
  projection job = {
      .function = {function, user, 1, "the function to project"}, .field = field, .pool = &scratch};
  TRY(dgi_agree(dgi_field_mesh(field)->comm, project_locally(field, &job)));
  TRY(project_rough_cells(&job));
  dgi_field_assign(field, job.values);
  field->origin = job.function;
  field->origin_time = field->time;
  return DGROD_OK;
}
