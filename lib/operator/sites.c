/* Where the sites lie. */
#include "operator/sites.h"

static void drop_tables(const dgi_visit *visit) {
  dgi_sites *kept =
      visit->map.dim == 3 && visit->layout->sites ? visit->layout->sites[visit->cell] : NULL;
  for (int which = 0; kept && which < DGI_SITE_COUNT; which++)
    if (kept->site[which] && !kept->site[which]->is_plain) kept->site[which]->table.phi = NULL;
}

void dgi_visit_end(dgi_visit *visit) {
  drop_tables(visit);
  dgi_pool_clear(&visit->cell_pool);
  dgi_pool_clear(&visit->pool);
}

void dgi_visit_cell(dgi_visit *visit, int32_t cell) {
  drop_tables(visit);
  dgi_pool_clear(&visit->cell_pool);
  visit->cell = cell;
  visit->map = dgi_cell_affine(visit->op->mesh, cell);
  for (int which = 0; which < DGI_SITE_COUNT; which++) visit->sites[which].pool = NULL;
}

/* At the points x, as dgi_shifted_basis sees them from `bases`. */
static dgrod_status tabulate(dgi_pool *pool, const dgrod_operator *op, int32_t cell, double theta,
                             int count, const dgi_vec *bases, const dgi_vec *x, bool with_gradients,
                             dgi_table *table) {
  SCRATCH(scratch);
  const dgi_affine map = dgi_cell_affine(op->mesh, cell);
  const int size = count * op->element->node_count;
  dgi_vec *r = NULL;
  double *phi = NULL;
  ALLOCATE(&scratch, r, 2 * count);
  ALLOCATE_UNSET(pool, phi, (with_gradients ? 1 + map.dim : 1) * size);
  for (int q = 0; q < count; q++) r[q] = dgi_to_reference(&map, x[q]);
  for (int q = 0; q < count && bases && theta < 1; q++)
    r[count + q] = dgi_to_reference(&map, bases[q]);
  double *dphi = with_gradients ? phi + size : NULL;
  TRY(dgi_shifted_basis(op->element, theta, count, r + count, r, phi, dphi));
  *table = (dgi_table){phi, dphi};
  return DGROD_OK;
}

dgrod_status dgi_make_site(dgi_visit *visit, const dgi_rule *rule, dgi_site *site) {
  *site = (dgi_site){.rule = *rule, .pool = &visit->cell_pool};
  return tabulate(site->pool, visit->op, visit->cell, 1, rule->count, rule->x, rule->x, true,
                  &site->table);
}

dgrod_status dgi_place_straight(const dgi_visit *visit, int which, dgi_pool *pool, dgi_rule *rule) {
  const bool volume = which >= DGI_VOLUME;
  const dgi_rule *reference = volume ? &visit->op->element->rule : &visit->op->tables->face_rule;
  if (!rule->count) {
    ALLOCATE(pool, rule->x, reference->count);
    ALLOCATE(pool, rule->weight, reference->count);
    if (!volume) ALLOCATE(pool, rule->normal, reference->count);
    rule->count = reference->count;
  }
  dgi_affine map = visit->map;
  if (!volume) {
    const int face = which % DGI_IMAGE;
    const dgi_vec normal = dgi_face_normal(&map, face);
    map.jacobian = dgi_norm(normal);
    for (int q = 0; q < rule->count; q++) rule->normal[q] = dgi_scale(1 / map.jacobian, normal);
    map.origin = dgi_cell_point(visit->op->mesh, visit->cell, dgi_face_vertex(face, 0));
    for (int k = 1; k < map.dim; k++)
      map.axis[k - 1] = dgi_sub(
          dgi_cell_point(visit->op->mesh, visit->cell, dgi_face_vertex(face, k)), map.origin);
  }
  for (int q = 0; q < rule->count; q++) {
    rule->x[q] = dgi_to_space(&map, reference->x[q]);
    rule->weight[q] = map.jacobian * reference->weight[q];
  }
  return DGROD_OK;
}

static bool is_plain(const dgi_cell_plan *plan, int which) {
  if (which == DGI_VOLUME) return !plan->true_faces;
  if (which == DGI_STRAIGHT) return true;
  return which < DGI_IMAGE && !(plan->true_faces >> which & 1);
}

static dgrod_status place_curved(const dgi_visit *visit, int which, dgi_site *site) {
  const dgi_geometry *geometry = visit->op->space->geometry;
  const dgi_cell_plan *plan = &visit->layout->plans[visit->cell];
  const int degree = 2 * visit->op->element->degree + 2, face = which % DGI_IMAGE;
  const int32_t cell = visit->cell;
  if (which == DGI_VOLUME)
    return dgi_true_cell_rule(site->pool, geometry, cell, plan->true_faces, degree, &site->rule);
  if (which == DGI_GAPS)
    return dgi_cell_gap_rule(site->pool, geometry, cell, plan->offset, degree, &site->rule);
  if (which == DGI_IMAGE + face)
    return dgi_image_rule(site->pool, geometry, cell, face, degree, &site->rule, &site->bases);
  if (which == DGI_GAUGE + face) {
    const dgi_rule *gauge = &visit->op->tables->face_gauge.rule;
    dgi_part_points points;
    TRY(dgi_place_in_part(site->pool, geometry, (dgi_part){cell, face},
                          plan->true_faces | plan->offset, false, gauge->count, gauge->x, &points));
    site->rule = (dgi_rule){.count = points.count, .x = points.x, .normal = points.normal};
    return DGROD_OK;
  }
  site->is_wall = which == DGI_WALLS + face;
  if (site->is_wall)
    return dgi_wall_rule(site->pool, geometry, cell, face, plan->walls, degree - 1, &site->rule);
  dgi_rule *rule = &site->rule;
  TRY(dgi_true_face_rule(site->pool, geometry, cell, face, degree, rule));
  /* Where the image of a coarse face folds over, a negative weight would turn the penalty. */
  for (int q = 0; q < rule->count; q++) {
    if (rule->weight[q] < 0) rule->normal[q] = dgi_scale(-1, rule->normal[q]);
    rule->weight[q] = fabs(rule->weight[q]);
  }
  return DGROD_OK;
}

dgrod_status dgi_get_points(dgi_visit *visit, int which, dgi_site **site) {
  dgi_layout *layout = visit->layout;
  const bool plain = is_plain(&layout->plans[visit->cell], which);
  const bool keep = !plain || visit->op->space->geometry->may_stick_out[visit->cell];
  if (keep && !layout->sites[visit->cell]) ALLOCATE(&layout->pool, layout->sites[visit->cell], 1);
  if (keep && !layout->sites[visit->cell]->site[which])
    ALLOCATE(&layout->pool, layout->sites[visit->cell]->site[which], 1);
  *site = keep ? layout->sites[visit->cell]->site[which] : &visit->sites[which];
  if ((*site)->pool) return DGROD_OK;

  dgi_site made = {.pool = keep ? &layout->pool : &visit->cell_pool, .is_plain = plain};
  if (plain) {
    dgi_rule *rule = keep ? &made.rule : &visit->storage[which];
    TRY(dgi_place_straight(visit, which, keep ? made.pool : &visit->pool, rule));
    made.rule = *rule;
    made.table = which >= DGI_VOLUME ? visit->op->tables->volume : visit->op->tables->face[which];
  } else {
    TRY(place_curved(visit, which, &made));
  }
  **site = made;
  return DGROD_OK;
}

dgrod_status dgi_get_site(dgi_visit *visit, int which, dgi_site **site) {
  TRY(dgi_get_points(visit, which, site));
  dgi_site *s = *site;
  if (s->table.phi) return DGROD_OK;
  const dgrod_operator *op = visit->op;
  const int face = which % DGI_IMAGE, count = s->rule.count;
  const double theta = s->bases ? dgi_face_theta(visit->layout, visit->cell, face) : 1;
  const bool is_inner =
      which < DGI_WALLS && visit->layout->plans[visit->cell].role[face] == DGI_INNER;
  const int32_t neighbour = op->mesh->cells[visit->cell].neighbour[face];
  dgi_pool *pool = visit->map.dim == 3 ? &visit->cell_pool : s->pool;
  dgi_table behind = {0}, test_behind = {0};
  if (is_inner)
    TRY(tabulate(pool, op, neighbour, theta, count, s->bases, s->rule.x, false, &behind));
  if (is_inner && s->bases)
    TRY(tabulate(pool, op, neighbour, 1, count, s->bases, s->bases, false, &test_behind));
  if (s->bases)
    TRY(tabulate(pool, op, visit->cell, 1, count, s->bases, s->bases, is_inner, &s->test));
  s->behind = behind.phi;
  s->test_behind = test_behind.phi;
  return tabulate(pool, op, visit->cell, theta, count, s->bases, s->rule.x, true, &s->table);
}

static dgrod_status find_modes(dgi_pool *pool, const dgi_visit *visit, int count, const dgi_vec *x,
                               bool with_gradients, dgi_table *table) {
  const dgrod_element *element = visit->op->element;
  const int64_t size = (int64_t)count * element->node_count;
  double *modes = NULL;
  dgi_vec *r = NULL;
  ALLOCATE_UNSET(pool, r, count);
  ALLOCATE_UNSET(pool, modes, (with_gradients ? 1 + element->dim : 1) * size);
  for (int q = 0; q < count; q++) r[q] = dgi_to_reference(&visit->map, x[q]);
  dgi_orthonormal_basis(element->dim, element->degree, count, r, modes,
                        with_gradients ? modes + size : NULL);
  *table = (dgi_table){modes, modes + size};
  return DGROD_OK;
}

dgrod_status dgi_tabulate_modes(dgi_visit *visit, const dgi_rule *rule, dgi_table *table) {
  return find_modes(&visit->cell_pool, visit, rule->count, rule->x, true, table);
}

dgrod_status dgi_add_moments(dgi_visit *visit, const dgi_site *site, int parts,
                             const double *weights, double *sums) {
  const dgi_kernels *kernels = visit->op->kernels;
  const int n = visit->op->element->node_count, count = site->rule.count;
  if (site->table.phi && !site->bases && !visit->tests_modes) {
    kernels->add_products(1, n, parts * count, weights, site->table.phi, sums);
    return DGROD_OK;
  }
  /* Through the orthonormal modes, which cost a small part of what a table does. */
  SCRATCH(scratch);
  double moments[DGI_MOST_NODES] = {0};
  dgi_table modes;
  TRY(find_modes(&scratch, visit, count, site->bases ? site->bases : site->rule.x, parts > 1,
                 &modes));
  kernels->add_products(1, n, parts * count, weights, modes.phi,
                        visit->tests_modes ? sums : moments);
  if (!visit->tests_modes) kernels->add_products(1, n, n, moments, visit->op->element->modes, sums);
  return DGROD_OK;
}
