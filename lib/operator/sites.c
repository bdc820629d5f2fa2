/* Where the sites lie. */
#include "operator/sites.h"

void dgi_visit_end(dgi_visit *visit) {
  dgi_pool_clear(&visit->cell_pool);
  dgi_pool_clear(&visit->pool);
}

void dgi_visit_cell(dgi_visit *visit, int32_t cell) {
  dgi_pool_clear(&visit->cell_pool);
  visit->cell = cell;
  visit->map = dgi_cell_affine(visit->op->mesh, cell);
  for (int which = 0; which < DGI_SITE_COUNT; which++) visit->sites.site[which].pool = NULL;
}

/* At the points of `rule`, as dgi_shifted_basis sees them from those of `base`. */
static dgrod_status tabulate_from(dgi_pool *pool, const dgrod_operator *op, int32_t cell,
                                  double theta, const dgi_rule *base, const dgi_rule *rule,
                                  dgi_table *table) {
  SCRATCH(scratch);
  const dgi_affine map = dgi_cell_affine(op->mesh, cell);
  const int count = rule->count, size = count * op->element->node_count;
  dgi_vec *r = NULL;
  double *phi = NULL;
  ALLOCATE(&scratch, r, 2 * count);
  ALLOCATE_UNSET(pool, phi, (1 + map.dim) * size);
  for (int q = 0; q < count; q++) r[q] = dgi_to_reference(&map, rule->x[q]);
  for (int q = 0; q < base->count && theta < 1; q++)
    r[count + q] = dgi_to_reference(&map, base->x[q]);
  *table = (dgi_table){phi, phi + size};
  return dgi_shifted_basis(op->element, theta, count, r + count, r, phi, phi + size);
}

dgrod_status dgi_make_site(dgi_visit *visit, const dgi_rule *rule, dgi_site *site) {
  *site = (dgi_site){.rule = *rule, .pool = &visit->cell_pool};
  return tabulate_from(site->pool, visit->op, visit->cell, 1, rule, rule, &site->table);
}

dgrod_status dgi_place_straight(const dgi_visit *visit, int which, dgi_pool *pool, dgi_rule *rule) {
  const bool volume = which == DGI_VOLUME;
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

/* The straight rule under an offset face. On an interface both sides must have the same points, or
 * their fluxes would cancel only to the accuracy of the rule. */
static dgrod_status place_base(const dgi_visit *visit, int face, dgi_pool *pool, dgi_rule *rule) {
  if (visit->layout->plans[visit->cell].role[face] != DGI_INNER)
    return dgi_place_straight(visit, face, pool, rule);
  return dgi_straight_face_rule(pool, visit->op->space->geometry, visit->cell, face,
                                2 * visit->op->element->degree + 1, rule);
}

static dgrod_status place_image(const dgi_visit *visit, int face, dgi_pool *pool, dgi_rule *base,
                                dgi_rule *rule) {
  TRY(place_base(visit, face, pool, base));
  *rule = *base;
  ALLOCATE(pool, rule->x, rule->count);
  return dgi_face_images(visit->op->space->geometry, visit->cell, face, false, rule->count, base->x,
                         rule->x, rule->normal);
}

static dgrod_status build_true(const dgi_visit *visit, int which, dgi_pool *pool, dgi_site *site) {
  const dgrod_operator *op = visit->op;
  const dgi_cell_plan *plan = &visit->layout->plans[visit->cell];
  const int degree = 2 * op->element->degree + 2, face = which % DGI_IMAGE;
  const bool is_image = which >= DGI_IMAGE && which != DGI_VOLUME;
  const double theta = is_image ? dgi_face_theta(visit->layout, visit->cell, face) : 1;
  dgi_rule base = {0};
  if (which == DGI_VOLUME)
    TRY(dgi_true_cell_rule(pool, op->space->geometry, visit->cell, plan->true_faces, degree,
                           &site->rule));
  else if (is_image)
    TRY(place_image(visit, face, pool, &base, &site->rule));
  else if (plan->offset >> face & 1)
    TRY(place_base(visit, face, pool, &site->rule));
  else
    TRY(dgi_true_face_rule(pool, op->space->geometry, visit->cell, face, degree, &site->rule));
  if (which != DGI_VOLUME && plan->role[face] == DGI_INNER) {
    dgi_table behind;
    TRY(tabulate_from(pool, op, op->mesh->cells[visit->cell].neighbour[face], theta, &base,
                      &site->rule, &behind));
    site->behind = behind.phi;
  }
  return tabulate_from(pool, op, visit->cell, theta, &base, &site->rule, &site->table);
}

static bool is_true(const dgi_cell_plan *plan, int which) {
  if (which == DGI_VOLUME) return plan->true_faces;
  return which >= DGI_IMAGE || plan->true_faces >> which & 1 ||
         (plan->offset >> which & 1 && plan->role[which] == DGI_INNER);
}

dgrod_status dgi_get_site(dgi_visit *visit, int which, dgi_site **site) {
  dgi_layout *layout = visit->layout;
  const dgi_cell_plan *plan = &layout->plans[visit->cell];
  const bool keep = is_true(plan, which) || visit->op->space->geometry->may_stick_out[visit->cell];
  if (keep && !layout->sites[visit->cell]) ALLOCATE(&layout->pool, layout->sites[visit->cell], 1);
  *site = &(keep ? layout->sites[visit->cell] : &visit->sites)->site[which];
  if ((*site)->pool) return DGROD_OK;

  dgi_site made = {.pool = keep ? &layout->pool : &visit->cell_pool};
  if (is_true(plan, which)) {
    TRY(build_true(visit, which, made.pool, &made));
  } else {
    dgi_rule *rule = keep ? &made.rule : &visit->storage[which];
    TRY(dgi_place_straight(visit, which, keep ? made.pool : &visit->pool, rule));
    made.rule = *rule;
    made.table = which == DGI_VOLUME ? visit->op->tables->volume : visit->op->tables->face[which];
  }
  **site = made;
  return DGROD_OK;
}
