/* Sorts a field's cells into groups with their quadrature points, and evaluates fields and
 * callbacks on a group. */
#include "field/cell_loop.h"

#include "core/dense.h"
#include "field/thresholds.h"
#include "geometry/quadrature/rules.h"
#include "mesh/axis.h"
#include "mesh/tags/table.h"

#include <string.h>

/* Collects straight cells until there are enough for a group. */
typedef struct {
  dgi_rule rule; /* On the reference cell. */
  double *basis; /* [1 + dim][rule.count][node_count] */
  int count, capacity;
  int32_t cells[MAX_GROUP_CELLS];
  dgi_affine maps[MAX_GROUP_CELLS];
  dgi_vec *x;     /* [capacity][rule.count] */
  double *weight; /* [capacity][rule.count] */
} queue;

static dgrod_status create_queue(dgi_pool *pool, const dgi_cell_loop *loop, queue **created) {
  const dgrod_element *element = loop->field->space->element;
  queue *q = NULL;
  ALLOCATE(pool, q, 1);
  TRY(dgi_simplex_rule(pool, element->dim, loop->degree / 2 + 1, &q->rule));
  const int points = q->rule.count, size = points * element->node_count;
  q->capacity = 1 + GROUP_POINTS / points;
  if (q->capacity > MAX_GROUP_CELLS) q->capacity = MAX_GROUP_CELLS;
  ALLOCATE(pool, q->basis, (1 + element->dim) * size);
  ALLOCATE(pool, q->x, q->capacity * points);
  ALLOCATE(pool, q->weight, q->capacity * points);
  *created = q;
  return dgi_basis(element, points, q->rule.x, q->basis, q->basis + size);
}

static void place_rule(const dgi_rule *rule, const dgi_affine *map, dgi_vec *x, double *weight) {
  for (int i = 0; i < rule->count; i++) {
    x[i] = dgi_to_space(map, rule->x[i]);
    weight[i] = map->jacobian * rule->weight[i];
  }
}

static dgrod_status process_queue(const dgi_cell_loop *loop, queue *q) {
  ASSERT(q->count <= q->capacity);
  if (q->count == 0) return DGROD_OK;
  SCRATCH(scratch);
  const int points = q->rule.count, total = q->count * points;
  for (int c = 0; c < q->count; c++) {
    q->maps[c] = dgi_cell_affine(dgi_field_mesh(loop->field), q->cells[c]);
    place_rule(&q->rule, q->maps + c, q->x + c * points, q->weight + c * points);
  }
  if (loop->is_of_solid)
    dgi_revolve_rule(dgi_field_mesh(loop->field),
                     &(dgi_rule){.count = total, .x = q->x, .weight = q->weight});
  const dgi_cell_group group = {
      .field = loop->field,
      .cell_count = q->count,
      .cells = q->cells,
      .maps = q->maps,
      .points_per_cell = points,
      .count = total,
      .x = q->x,
      .weight = q->weight,
      .sampling = {.count = total, .sample_count = total, .samples = q->x},
      .reference = &q->rule,
      .basis = q->basis,
      .scratch = &scratch};
  q->count = 0;
  return loop->process(&group, loop->context);
}

/* A straight tetrahedron with only an edge on a curved interface counts too, since a part of it
 * may lie beyond the interface. */
static bool counts_as_true_cell(const dgi_cell_loop *loop, int32_t cell) {
  return loop->true_faces[cell] || loop->field->space->geometry->interface_edges[cell];
}

static bool needs_sampling(const dgi_cell_loop *loop, int32_t cell) {
  return loop->field->space->geometry->may_stick_out[cell] &&
         (loop->sampling == DGI_SAMPLE_ALL_CELLS ||
          (loop->sampling == DGI_SAMPLE_TRUE_CELLS && counts_as_true_cell(loop, cell)));
}

static dgrod_status process_single_cell(const dgi_cell_loop *loop, int32_t cell) {
  SCRATCH(scratch);
  const dgrod_constraints *space = loop->field->space;
  const dgi_affine map = dgi_cell_affine(space->geometry->mesh, cell);
  dgi_rule rule;
  const int degree = counts_as_true_cell(loop, cell) ? loop->true_cell_degree : loop->degree;
  TRY(dgi_true_cell_rule_of_depth(&scratch, space->geometry, cell, loop->true_faces[cell], degree,
                                  loop->is_polynomial ? loop->degree : degree, &rule));
  if (loop->is_of_solid) dgi_revolve_rule(space->geometry->mesh, &rule);
  dgi_cell_group group = {
      .field = loop->field,
      .cell_count = 1,
      .cells = &cell,
      .maps = &map,
      .points_per_cell = rule.count,
      .count = rule.count,
      .x = rule.x,
      .weight = rule.weight,
      .sampling = {.count = rule.count, .sample_count = rule.count, .samples = rule.x},
      .scratch = &scratch};
  if (needs_sampling(loop, cell))
    TRY(dgi_sampling_plan(&scratch, space->geometry, cell, space->element->degree, rule.count,
                          rule.x, NULL, &group.sampling));
  return loop->process(&group, loop->context);
}

/* A counting sort: the cells of a label are order[start[label]] to order[start[label + 1] - 1]. */
static dgrod_status sort_by_label(dgi_pool *pool, const dgrod_mesh *mesh, int32_t label_count,
                                  int32_t **start, int32_t **order) {
  ALLOCATE(pool, *start, label_count + 2);
  ALLOCATE(pool, *order, mesh->cell_count);
  for (int32_t c = 0; c < mesh->cell_count; c++) (*start)[mesh->cells[c].label + 2]++;
  for (int32_t label = 0; label < label_count; label++) (*start)[label + 2] += (*start)[label + 1];
  for (int32_t c = 0; c < mesh->cell_count; c++) (*order)[(*start)[mesh->cells[c].label + 1]++] = c;
  return DGROD_OK;
}

dgrod_status dgi_cell_loop_run(const dgi_cell_loop *loop) {
  SCRATCH(scratch);
  const dgrod_mesh *mesh = dgi_field_mesh(loop->field);
  ASSERT(loop->true_faces && loop->process);
  const int32_t label_count = mesh->tags[DGROD_TAG_CELLS].label_count;
  int32_t *start = NULL, *order = NULL;
  queue *q = NULL;
  TRY(sort_by_label(&scratch, mesh, label_count, &start, &order));
  TRY(create_queue(&scratch, loop, &q));
  for (int32_t label = 0; label < label_count; label++) {
    if (loop->region && !dgi_label_has_tag(mesh, DGROD_TAG_CELLS, label, loop->region->number))
      continue;
    for (int32_t i = start[label]; i < start[label + 1]; i++) {
      const int32_t cell = order[i];
      if (loop->true_faces[cell] || needs_sampling(loop, cell))
        TRY(process_single_cell(loop, cell));
      else
        q->cells[q->count++] = cell;
      if (q->count == q->capacity) TRY(process_queue(loop, q));
    }
    TRY(process_queue(loop, q));
  }
  return DGROD_OK;
}

dgrod_status dgi_cell_loop_run_on_true_cells(dgi_cell_loop loop) {
  SCRATCH(scratch);
  const dgi_geometry *geometry = loop.field->space->geometry;
  uint8_t *true_faces = NULL;
  ALLOCATE(&scratch, true_faces, geometry->mesh->cell_count);
  /* The operator may also curve inner faces, to follow a curved edge. Taking those too gives the
   * very cells on which its scheme is conservative. */
  for (int32_t cell = 0; cell < geometry->mesh->cell_count; cell++)
    true_faces[cell] = (geometry->curved[cell] | loop.field->true_faces[cell]) &
                       ~(loop.omitted_gaps ? loop.omitted_gaps[cell] : 0U);
  loop.true_faces = true_faces;
  loop.is_of_solid = true;
  loop.degree += dgi_is_revolved(geometry->mesh);
  /* No rule is exact on a true tetrahedron, so this follows the element and not the integrand. */
  loop.true_cell_degree = 2 * loop.field->space->element->degree + EXTRA_DEGREE;
  return dgi_cell_loop_run(&loop);
}

static dgrod_status evaluate_straight(const dgi_cell_group *group, double *values,
                                      dgi_vec *gradients) {
  const dgrod_element *element = group->field->space->element;
  const int n = element->node_count, dim = element->dim, points = group->points_per_cell;
  double *nodal = NULL, *derivatives = NULL;
  ALLOCATE(group->scratch, nodal, group->cell_count * n);
  for (int c = 0; c < group->cell_count; c++)
    memcpy(nodal + c * n, dgi_field_in_cell(group->field, group->cells[c]), n * sizeof *nodal);
  dgi_gemm("NT", group->cell_count, points, n, 1, nodal, group->basis, 0, values);
  if (!gradients) return DGROD_OK;
  ALLOCATE(group->scratch, derivatives, dim * group->count);
  dgi_gemm("NT", group->cell_count, dim * points, n, 1, nodal, group->basis + points * n, 0,
           derivatives);
  for (int c = 0; c < group->cell_count; c++)
    for (int i = 0; i < points; i++) {
      dgi_vec reference_gradient = {{0}};
      for (int k = 0; k < dim; k++)
        reference_gradient.x[k] = derivatives[(c * dim + k) * points + i];
      gradients[c * points + i] = dgi_gradient_in_space(group->maps + c, reference_gradient);
    }
  return DGROD_OK;
}

dgrod_status dgi_group_evaluate(const dgi_cell_group *group, double **values, dgi_vec **gradients) {
  const int count = group->sampling.sample_count;
  ALLOCATE(group->scratch, *values, count);
  if (gradients) ALLOCATE(group->scratch, *gradients, count);
  if (group->basis) return evaluate_straight(group, *values, gradients ? *gradients : NULL);
  ASSERT(group->cell_count == 1);
  return dgi_field_at(group->field, group->cells[0], count, group->sampling.samples, *values,
                      gradients ? *gradients : NULL);
}

dgrod_status dgi_group_call(const dgi_cell_group *group, const dgi_callback *callback, int count,
                            const dgi_vec *x, const double *u, const dgi_vec *gradients,
                            double **values) {
  const dgrod_mesh *mesh = dgi_field_mesh(group->field);
  const int32_t tag =
      dgi_label_first_number(mesh, DGROD_TAG_CELLS, mesh->cells[group->cells[0]].label);
  const dgi_batch batch = {.dim = mesh->dim,
                           .count = count,
                           .tag = tag,
                           .time = group->field->time,
                           .x = x,
                           .gradient = gradients,
                           .u = u};
  ALLOCATE(group->scratch, *values, count);
  return dgi_call(callback, &batch, *values);
}

dgrod_status dgi_group_combine_samples(const dgi_cell_group *group, double **values) {
  if (group->sampling.samples == group->x) return DGROD_OK;
  const double *sampled = *values;
  ALLOCATE(group->scratch, *values, group->count);
  dgi_sampling_combine(&group->sampling, sampled, *values);
  return DGROD_OK;
}
