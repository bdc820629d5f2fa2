/* Makes the quadratures of a cell and tabulates the basis at their points, each when it is first
 * needed. The costly ones are kept in the layout. */
#include "operator/cell_values.h"

#include "geometry/quadrature/rules.h"
#include "operator/thresholds.h"

/* In 3D the tables of kept quadratures lie in the cell's pool, which is about to be cleared. */
static void drop_tables(const dgi_cell_values *cell_values) {
  dgi_cell_quadratures *kept = cell_values->map.dim == 3 && cell_values->layout->quadratures
                                   ? cell_values->layout->quadratures[cell_values->cell]
                                   : NULL;
  for (int which = 0; kept && which < DGI_QUADRATURE_COUNT; which++)
    if (kept->quadrature[which] && !kept->quadrature[which]->is_straight)
      kept->quadrature[which]->table.phi = NULL;
}

void dgi_cell_values_destroy(dgi_cell_values *cell_values) {
  drop_tables(cell_values);
  dgi_pool_clear(&cell_values->cell_pool);
  dgi_pool_clear(&cell_values->pool);
}

void dgi_cell_values_reinit(dgi_cell_values *cell_values, int32_t cell) {
  ASSERT(cell >= 0 && cell < cell_values->op->mesh->cell_count);
  drop_tables(cell_values);
  dgi_pool_clear(&cell_values->cell_pool);
  cell_values->cell = cell;
  cell_values->map = dgi_cell_affine(cell_values->op->mesh, cell);
  for (int which = 0; which < DGI_QUADRATURE_COUNT; which++)
    cell_values->quadratures[which].pool = NULL;
}

/* The basis of a cell at the physical points x[count]. With theta < 1 it is reduced: the high modes
 * are taken at straight_points[count] instead (see dgi_shifted_basis). */
static dgrod_status tabulate(dgi_pool *pool, const dgrod_operator *op, int32_t cell, double theta,
                             int count, const dgi_vec *straight_points, const dgi_vec *x,
                             bool with_gradients, dgi_table *table) {
  SCRATCH(scratch);
  const dgi_affine map = dgi_cell_affine(op->mesh, cell);
  const int size = count * op->element->node_count;
  dgi_vec *r = NULL;
  double *phi = NULL;
  ALLOCATE(&scratch, r, 2 * count);
  ALLOCATE_UNSET(pool, phi, (with_gradients ? 1 + map.dim : 1) * size);
  for (int q = 0; q < count; q++) r[q] = dgi_to_reference(&map, x[q]);
  for (int q = 0; q < count && straight_points && theta < 1; q++)
    r[count + q] = dgi_to_reference(&map, straight_points[q]);
  double *dphi = with_gradients ? phi + size : NULL;
  TRY(dgi_shifted_basis(op->element, theta, count, r + count, r, phi, dphi));
  *table = (dgi_table){phi, dphi};
  return DGROD_OK;
}

dgi_quadrature dgi_make_quadrature(dgi_cell_values *cell_values, const dgi_rule *rule) {
  dgi_revolve_rule(cell_values->op->mesh, rule);
  return (dgi_quadrature){.rule = *rule, .pool = &cell_values->cell_pool};
}

/* A smooth integrand varies little across a gap or a strip, so half the degree will do there. */
static int depth_with(int degree, int spared_points) {
  const int spared_layers = spared_points > 1 ? spared_points - 1 : 0;
  return (int)fmax(degree + 1 - 2 * spared_layers, 0);
}

static int smooth_depth(const dgi_cell_values *cell_values) {
  return depth_with(cell_values->op->element->degree, cell_values->spared_points);
}

void dgi_spare_points(dgi_cell_values *cell_values) {
  const dgrod_operator *op = cell_values->op;
  if (!dgi_has_only_plain_surfaces(op->space->geometry)) return;
  /* The widest gap over its radius of curvature. A Gauss rule of n points across the gap leaves an
   * error of that to the power 2n. */
  const double width = 1 - cos(dgi_largest_normal_angle(op->space->geometry));
  for (int count = 1; count <= MAX_SPARED_POINTS && count < op->element->degree; count++) {
    const int layers = depth_with(op->element->degree, count) / 2 + 2;
    if (op->tolerance >= fmax(tolerance_to_spare[count - 1], pow(width, 2 * layers)))
      cell_values->spared_points = count;
  }
}

static int smooth_rule_degree(const dgi_cell_values *cell_values) {
  return curved_rule_degree(cell_values->op->element->degree) - 2 * cell_values->spared_points;
}

dgrod_status dgi_make_true_face_quadrature(dgi_cell_values *cell_values, int face,
                                           dgi_quadrature *quadrature) {
  dgi_rule rule;
  TRY(dgi_true_face_rule(&cell_values->cell_pool, cell_values->op->space->geometry,
                         cell_values->cell, face, smooth_rule_degree(cell_values), &rule));
  *quadrature = dgi_make_quadrature(cell_values, &rule);
  return DGROD_OK;
}

dgrod_status dgi_make_gap_quadrature(dgi_cell_values *cell_values, unsigned faces,
                                     dgi_quadrature *quadrature) {
  dgi_rule rule;
  TRY(dgi_gap_rule_of_depth(&cell_values->cell_pool, cell_values->op->space->geometry,
                            cell_values->cell, faces, smooth_rule_degree(cell_values),
                            smooth_depth(cell_values), &rule));
  *quadrature = dgi_make_quadrature(cell_values, &rule);
  return DGROD_OK;
}

dgrod_status dgi_make_strip_quadrature(dgi_cell_values *cell_values, int face, unsigned edges,
                                       dgi_quadrature *quadrature) {
  dgi_rule rule;
  TRY(dgi_edge_strip_rule(&cell_values->cell_pool, cell_values->op->space->geometry,
                          cell_values->cell, face, edges, smooth_rule_degree(cell_values) - 1,
                          smooth_depth(cell_values), &rule));
  *quadrature = dgi_make_quadrature(cell_values, &rule);
  quadrature->is_edge_strip = true;
  return DGROD_OK;
}

dgrod_status dgi_place_straight(const dgi_cell_values *cell_values, int which, dgi_pool *pool,
                                dgi_rule *rule) {
  const bool volume = which >= DGI_VOLUME;
  const dgi_rule *reference =
      volume ? &cell_values->op->element->rule : &cell_values->op->tables->face_rule;
  if (!rule->count) {
    ALLOCATE(pool, rule->x, reference->count);
    ALLOCATE(pool, rule->weight, reference->count);
    if (!volume) ALLOCATE(pool, rule->normal, reference->count);
    rule->count = reference->count;
  }
  dgi_affine map = cell_values->map;
  if (!volume) {
    const int face = which % DGI_IMAGE;
    const dgi_vec normal = dgi_face_normal(&map, face);
    map.jacobian = dgi_norm(normal);
    for (int q = 0; q < rule->count; q++) rule->normal[q] = dgi_scale(1 / map.jacobian, normal);
    map.origin = dgi_cell_point(cell_values->op->mesh, cell_values->cell, dgi_face_vertex(face, 0));
    for (int k = 1; k < map.dim; k++)
      map.axis[k - 1] = dgi_sub(
          dgi_cell_point(cell_values->op->mesh, cell_values->cell, dgi_face_vertex(face, k)),
          map.origin);
  }
  for (int q = 0; q < rule->count; q++) {
    rule->x[q] = dgi_to_space(&map, reference->x[q]);
    rule->weight[q] = map.jacobian * reference->weight[q];
  }
  return DGROD_OK;
}

static bool is_straight(const dgi_cell_plan *plan, int which) {
  if (which == DGI_VOLUME) return !plan->true_faces;
  if (which == DGI_STRAIGHT) return true;
  return which < DGI_IMAGE && !(plan->true_faces >> which & 1);
}

static dgrod_status place_curved(const dgi_cell_values *cell_values, int which,
                                 dgi_quadrature *quadrature) {
  const dgi_geometry *geometry = cell_values->op->space->geometry;
  const dgi_cell_plan *plan = &cell_values->layout->plans[cell_values->cell];
  const int degree = curved_rule_degree(cell_values->op->element->degree), face = which % DGI_IMAGE;
  const int32_t cell = cell_values->cell;
  if (which == DGI_VOLUME)
    return dgi_true_cell_rule(quadrature->pool, geometry, cell, plan->true_faces, degree,
                              &quadrature->rule);
  if (which == DGI_GAPS)
    return dgi_cell_gap_rule(quadrature->pool, geometry, cell, plan->shifted_faces, degree,
                             &quadrature->rule);
  if (which == DGI_IMAGE + face)
    return dgi_curved_face_rule(quadrature->pool, geometry, cell, face, degree, &quadrature->rule,
                                &quadrature->straight_points);
  if (which == DGI_SMOOTHNESS_POINTS + face) {
    const dgi_rule *smoothness_test = &cell_values->op->tables->face_smoothness_test.rule;
    dgi_part_points points;
    TRY(dgi_map_part_points(quadrature->pool, geometry, (dgi_part){cell, face},
                            plan->true_faces | plan->shifted_faces, false, smoothness_test->count,
                            smoothness_test->x, &points));
    quadrature->rule = (dgi_rule){.count = points.count, .x = points.x, .normal = points.normal};
    return DGROD_OK;
  }
  quadrature->is_edge_strip = which == DGI_EDGE_STRIPS + face;
  if (quadrature->is_edge_strip)
    return dgi_edge_strip_rule(quadrature->pool, geometry, cell, face, plan->strip_edges,
                               degree - 1, degree - 1, &quadrature->rule);
  dgi_rule *rule = &quadrature->rule;
  TRY(dgi_true_face_rule(quadrature->pool, geometry, cell, face, degree, rule));
  /* Where the image of a coarse face folds over, a negative weight would make the penalty negative.
   * Turning the normal with the weight leaves the fluxes as they are. */
  for (int q = 0; q < rule->count; q++) {
    if (rule->weight[q] < 0) rule->normal[q] = dgi_scale(-1, rule->normal[q]);
    rule->weight[q] = fabs(rule->weight[q]);
  }
  return DGROD_OK;
}

dgrod_status dgi_get_points(dgi_cell_values *cell_values, int which, dgi_quadrature **quadrature) {
  ASSERT(which >= 0 && which < DGI_QUADRATURE_COUNT);
  dgi_layout *layout = cell_values->layout;
  const bool straight = is_straight(&layout->plans[cell_values->cell], which);
  /* A straight rule is cheap, but not its samplings if the cell sticks out of its region. */
  const bool keep = !straight || cell_values->op->space->geometry->may_stick_out[cell_values->cell];
  if (keep && !layout->quadratures[cell_values->cell])
    ALLOCATE(&layout->pool, layout->quadratures[cell_values->cell], 1);
  if (keep && !layout->quadratures[cell_values->cell]->quadrature[which])
    ALLOCATE(&layout->pool, layout->quadratures[cell_values->cell]->quadrature[which], 1);
  *quadrature = keep ? layout->quadratures[cell_values->cell]->quadrature[which]
                     : &cell_values->quadratures[which];
  if ((*quadrature)->pool) return DGROD_OK;

  dgi_quadrature made = {.pool = keep ? &layout->pool : &cell_values->cell_pool,
                         .is_straight = straight};
  if (straight) {
    dgi_rule *rule = keep ? &made.rule : &cell_values->storage[which];
    TRY(dgi_place_straight(cell_values, which, keep ? made.pool : &cell_values->pool, rule));
    made.rule = *rule;
    made.table = which >= DGI_VOLUME ? cell_values->op->tables->volume
                                     : cell_values->op->tables->face[which];
  } else {
    TRY(place_curved(cell_values, which, &made));
  }
  dgi_revolve_rule(cell_values->op->mesh, &made.rule);
  **quadrature = made;
  return DGROD_OK;
}

dgrod_status dgi_get_quadrature(dgi_cell_values *cell_values, int which,
                                dgi_quadrature **quadrature) {
  TRY(dgi_get_points(cell_values, which, quadrature));
  dgi_quadrature *found = *quadrature;
  if (found->table.phi) return DGROD_OK;
  const dgrod_operator *op = cell_values->op;
  const int face = which % DGI_IMAGE, count = found->rule.count;
  const double theta =
      found->straight_points ? dgi_face_theta(cell_values->layout, cell_values->cell, face) : 1;
  const bool is_inner = which < DGI_EDGE_STRIPS &&
                        cell_values->layout->plans[cell_values->cell].role[face] == DGI_INNER;
  const int32_t neighbour = op->mesh->cells[cell_values->cell].neighbour[face];
  dgi_pool *pool = cell_values->map.dim == 3 ? &cell_values->cell_pool : found->pool;
  dgi_table neighbour_basis = {0};
  if (is_inner)
    TRY(tabulate(pool, op, neighbour, theta, count, found->straight_points, found->rule.x, false,
                 &neighbour_basis));
  found->neighbour_basis = neighbour_basis.phi;
  return tabulate(pool, op, cell_values->cell, theta, count, found->straight_points, found->rule.x,
                  true, &found->table);
}

/* *r is [count]: the reference coordinates of the points x[count] in the current cell. */
static dgrod_status to_reference(dgi_pool *pool, const dgi_cell_values *cell_values, int count,
                                 const dgi_vec *x, dgi_vec **r) {
  const dgi_affine map = cell_values->map;
  dgi_vec *found = NULL;
  ALLOCATE_UNSET(pool, found, count);
  for (int q = 0; q < count; q++) found[q] = dgi_to_reference(&map, x[q]);
  *r = found;
  return DGROD_OK;
}

dgrod_status dgi_tabulate_modes(dgi_cell_values *cell_values, const dgi_rule *rule,
                                dgi_table *table) {
  const dgrod_element *element = cell_values->op->element;
  const int64_t size = (int64_t)rule->count * element->node_count;
  double *modes = NULL;
  dgi_vec *r = NULL;
  TRY(to_reference(&cell_values->cell_pool, cell_values, rule->count, rule->x, &r));
  ALLOCATE_UNSET(&cell_values->cell_pool, modes, (1 + element->dim) * size);
  dgi_orthonormal_basis(element->dim, element->degree, rule->count, r, modes, modes + size);
  *table = (dgi_table){modes, modes + size};
  return DGROD_OK;
}

dgrod_status dgi_add_moments(dgi_cell_values *cell_values, const dgi_quadrature *quadrature,
                             int parts, const double *weights, double *sums) {
  const dgi_kernels *kernels = cell_values->op->kernels;
  const int n = cell_values->op->element->node_count, count = quadrature->rule.count;
  ASSERT(parts == 1 || parts == 1 + cell_values->map.dim);
  if (quadrature->table.phi && !quadrature->straight_points && !cell_values->tests_modes) {
    kernels->add_products(1, n, parts * count, weights, quadrature->table.phi, sums);
    return DGROD_OK;
  }
  /* Integrating against the modes and converting the sums costs far less than a nodal table. */
  SCRATCH(scratch);
  double moments[DGI_MAX_NODES] = {0};
  dgi_vec *r = NULL;
  TRY(to_reference(&scratch, cell_values, count,
                   quadrature->straight_points ? quadrature->straight_points : quadrature->rule.x,
                   &r));
  dgi_add_mode_moments(cell_values->op->element, count, r, parts, weights,
                       cell_values->tests_modes ? sums : moments);
  if (!cell_values->tests_modes)
    kernels->add_products(1, n, n, moments, cell_values->op->element->modes, sums);
  return DGROD_OK;
}
