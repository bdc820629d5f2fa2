/* The flux through a tag. The gradient alone is one order short, so each kind of face uses what the
 * discrete equations balance. */
#include "core/dense.h"
#include "mesh/exchange.h"
#include "operator/form.h"

/* The integral of kappa grad u . n over a site on a face, less that of (b . n) u if `total`. */
static dgrod_status direct_flux(dgi_visit *visit, dgi_site *site, bool total, double *flux) {
  const dgi_setting *diffusion = dgi_cell_setting(visit->op, DGI_DIFFUSION, visit->cell);
  const dgi_rule *rule = &site->rule;
  const int dim = visit->map.dim;
  double *kappa = NULL, *b = NULL;
  TRY(dgi_evaluate(visit, diffusion, site, DGI_ONE_SIDED, 0, &kappa));
  if (total)
    TRY(dgi_evaluate(visit, dgi_cell_setting(visit->op, DGI_VELOCITY, visit->cell), site,
                     DGI_ONE_SIDED, 1, &b));
  *flux = 0;
  for (int q = 0; q < rule->count; q++) {
    dgi_vec along = dgi_diffuse(dim, diffusion->callback.components, kappa, rule->count, q,
                                dgi_state_gradient(visit, site, q));
    if (total)
      along =
          dgi_step(along, -dgi_state_value(visit, site, q), dgi_vector_at(dim, b, rule->count, q));
    *flux += rule->weight[q] * dgi_dot(along, rule->normal[q]);
  }
  return DGROD_OK;
}

static dgrod_status true_site(dgi_visit *visit, int face, dgi_site *site) {
  dgi_rule rule;
  TRY(dgi_true_face_rule(&visit->cell_pool, visit->op->space->geometry, visit->cell, face,
                         2 * visit->op->element->degree + 2, &rule));
  return dgi_make_site(visit, &rule, site);
}

static dgrod_status given_flux(dgi_visit *visit, int face, double *flux) {
  const dgi_setting *condition = dgi_face_setting(visit->op, DGI_CONDITION, visit->cell, face);
  dgi_site site;
  double *g = NULL, *alpha = NULL;
  TRY(true_site(visit, face, &site));
  ALLOCATE(&visit->cell_pool, g, site.rule.count);
  ALLOCATE(&visit->cell_pool, alpha, site.rule.count);
  TRY(dgi_evaluate_data(visit, condition, face, &site.rule, g));
  if (condition->term == DGROD_ROBIN)
    TRY(dgi_evaluate_data(visit, dgi_face_setting(visit->op, DGI_ALPHA, visit->cell, face), face,
                          &site.rule, alpha));
  for (int q = 0; q < site.rule.count; q++)
    *flux += site.rule.weight[q] * (g[q] - alpha[q] * dgi_state_value(visit, &site, q));
  return DGROD_OK;
}

static dgrod_status nitsche_flux(const dgi_form *form, dgi_visit *visit, int face, double *flux) {
  const dgi_face_terms *terms = &dgi_dense_part(form, visit->cell)->faces[face];
  dgi_site *site = NULL;
  double *g = NULL;
  TRY(dgi_get_site(visit, face, &site));
  TRY(direct_flux(visit, site, false, flux));
  TRY(dgi_nitsche_data(visit, terms, face, site, &g));
  /* The form carries u out through an outflow, where the truth is g. The difference is the
   * diffusive flux of a layer, even of one that the mesh does not resolve. */
  for (int q = 0; q < site->rule.count; q++) {
    const double penalty = terms->penalty.data[q], out = fmax(*dgi_sample(&terms->flow, 0, q), 0);
    if (penalty > 0) *flux -= (penalty + out) * (dgi_state_value(visit, site, q) - g[q]);
  }
  return DGROD_OK;
}

/* The integral of u_t + c u - f over a site in the cell. */
static dgrod_status sink(dgi_visit *visit, dgi_site *site, const double *rate, double *integral) {
  const int n = visit->op->element->node_count;
  double *c = NULL, *f = NULL;
  TRY(dgi_evaluate(visit, dgi_cell_setting(visit->op, DGI_REACTION, visit->cell), site,
                   DGI_AS_PLACED, 0, &c));
  TRY(dgi_evaluate(visit, dgi_cell_setting(visit->op, DGI_SOURCE, visit->cell), site, DGI_AS_PLACED,
                   1, &f));
  *integral = 0;
  for (int q = 0; q < site->rule.count; q++) {
    const double change = rate ? dgi_inner(n, site->table.phi + q * n, rate) : 0;
    *integral += site->rule.weight[q] * (change + c[q] * dgi_state_value(visit, site, q) - f[q]);
  }
  return DGROD_OK;
}

/* The same over the gaps between the cell's constrained faces and the curve. */
static dgrod_status sink_in_gaps(dgi_visit *visit, const double *rate, double *integral) {
  const dgi_geometry *geometry = visit->op->space->geometry;
  dgi_site *used = NULL, whole;
  dgi_rule rule;
  double without = 0;
  TRY(dgi_get_site(visit, DGI_VOLUME, &used));
  TRY(sink(visit, used, rate, &without));
  const dgi_cell_plan *plan = &visit->layout->plans[visit->cell];
  const unsigned faces = geometry->curved[visit->cell] & (plan->constrained | plan->true_faces);
  TRY(dgi_true_cell_rule(&visit->cell_pool, geometry, visit->cell, faces,
                         2 * visit->op->element->degree + 2, &rule));
  TRY(dgi_make_site(visit, &rule, &whole));
  TRY(sink(visit, &whole, rate, integral));
  *integral -= without;
  return DGROD_OK;
}

/* The total flux through the cell's straight constrained faces: the residual of their rows. */
static dgrod_status balanced_flux(const dgi_form *form, dgi_visit *visit, const double *product,
                                  const double *rate, double *flux) {
  const dgi_block *block = form->layout->blocks[visit->cell];
  double load[DGI_MOST_NODES];
  TRY(dgi_cell_load(form, visit, load));
  if (rate) dgi_cell_add_mass(form, visit->cell, -1, rate, load);
  *flux = 0;
  for (int r = 0; r < block->count; r++) *flux += product[block->nodes[r]] - load[block->nodes[r]];
  return DGROD_OK;
}

/* In 3D, the total flux out through the walls of a face's gap: all of them, and those that it
 * shares with faces of the same label. */
static dgrod_status wall_fluxes(dgi_visit *visit, int face, double *all, double *shared) {
  for (int k = 0; k < 3; k++) {
    dgi_rule rule;
    dgi_site site;
    bool is_shared = false;
    double through = 0;
    TRY(dgi_wall_rule(&visit->cell_pool, visit->op->space->geometry, visit->cell, face, k,
                      2 * visit->op->element->degree, &rule, &is_shared));
    if (rule.count == 0) continue;
    TRY(dgi_make_site(visit, &rule, &site));
    TRY(direct_flux(visit, &site, true, &through));
    *all += through;
    if (is_shared) *shared += through;
  }
  return DGROD_OK;
}

/* The gradient's flux through the true face, corrected by what the balance, carried across the gap,
 * adds to the gradient's. The true fluxes through a shared wall cancel in the sum over a tag, while
 * those of two polynomials do not, so such walls are left out. */
static dgrod_status constrained_flux(const dgi_form *form, dgi_visit *visit, int face,
                                     const double *product, const double *rate, double *flux) {
  const unsigned faces = form->layout->plans[visit->cell].constrained;
  const bool crosses = visit->op->space->geometry->curved[visit->cell] & faces;
  double correction = 0, in_gaps = 0, area = 0, left_out = 0;
  dgi_site site;
  TRY(balanced_flux(form, visit, product, rate, &correction));
  if (crosses) TRY(sink_in_gaps(visit, rate, &in_gaps));
  for (int other = 0; other <= visit->map.dim; other++) {
    if (!(faces >> other & 1)) continue;
    dgi_site *balanced = &site;
    double through = 0, shared = 0;
    TRY(crosses ? true_site(visit, other, &site) : dgi_get_site(visit, other, &balanced));
    TRY(direct_flux(visit, balanced, true, &through));
    if (crosses && visit->map.dim == 3) TRY(wall_fluxes(visit, other, &through, &shared));
    if (other == face) left_out = shared;
    correction -= through;
    area += dgi_norm(dgi_face_normal(&visit->map, other));
  }
  if (!crosses || faces >> face > 1) TRY(true_site(visit, face, &site)); /* Else it is the last. */
  TRY(direct_flux(visit, &site, false, flux));
  *flux += left_out + (correction + in_gaps) * dgi_norm(dgi_face_normal(&visit->map, face)) / area;
  return DGROD_OK;
}

static dgrod_status face_flux(const dgi_form *form, dgi_visit *visit, const dgrod_field *u,
                              int face, const double *product, double *flux) {
  const dgi_role role = form->layout->plans[visit->cell].role[face];
  if (role == DGI_FLUX) return given_flux(visit, face, flux);
  if (role == DGI_NITSCHE) return nitsche_flux(form, visit, face, flux);
  const int64_t first = (int64_t)visit->cell * visit->op->element->node_count;
  return constrained_flux(form, visit, face, product + first, u->rate ? u->rate + first : NULL,
                          flux);
}

/* The fluxes of the faces with one label, on the boundary and inside. */
typedef struct {
  double flux[2];
  bool is_wanted[2];
} label_flux;

static dgrod_status sum_by_label(const dgi_form *form, dgi_state state, const dgrod_field *u,
                                 const double *product, label_flux *sums) {
  const dgrod_mesh *mesh = form->layout->op->mesh;
  VISIT(visit, form->layout, state);
  for (int32_t cell = 0; cell < mesh->cell_count; cell++)
    for (int face = 0; face <= mesh->dim; face++) {
      const bool inside = mesh->cells[cell].neighbour[face] >= 0;
      label_flux *sum = &sums[mesh->cells[cell].face_label[face]];
      if (!sum->is_wanted[inside] || form->layout->plans[cell].role[face] == DGI_INNER) continue;
      double flux = 0;
      dgi_visit_cell(&visit, cell);
      TRY(face_flux(form, &visit, u, face, product, &flux));
      sum->flux[inside] += flux;
    }
  return DGROD_OK;
}

/* The flux through a tag, or with NULL the boundary, so far. Marks what it is the sum of. */
static double collect(const dgrod_mesh *mesh, const dgi_tag *tag, label_flux *sums) {
  double flux = 0;
  for (int32_t label = 0; label < mesh->tags[DGROD_TAG_FACES].label_count; label++) {
    if (tag && !dgi_label_has_tag(mesh, DGROD_TAG_FACES, label, tag->number)) continue;
    for (int inside = 0; inside <= (tag != NULL); inside++) {
      sums[label].is_wanted[inside] = true;
      flux += sums[label].flux[inside];
    }
  }
  return flux;
}

static dgrod_status find_flux_tag(const dgrod_operator *op, const char *text, const dgi_tag **tag) {
  TRY(dgi_mesh_find_tag(op->mesh, DGROD_TAG_FACES, text, tag));
  bool has_data = (*tag)->on_boundary || !(*tag)->inside;
  for (int32_t label = 0; label < op->mesh->tags[DGROD_TAG_FACES].label_count; label++)
    has_data |= op->settings[DGI_CONDITION][label].tag == (*tag)->number;
  if (has_data) return DGROD_OK;
  return FAIL(DGROD_ERROR_TAG, "'%s' lies inside the domain, where no direction is outward", text);
}

dgrod_status dgrod_operator_compute_fluxes(dgrod_operator *op, const dgrod_field *u, int32_t count,
                                           const char *const *tags, double *fluxes) {
  REQUIRE(op);
  REQUIRE(u);
  REQUIRE(tags);
  REQUIRE(fluxes);
  if (count < 0) return FAIL(DGROD_ERROR_ARGUMENT, "the number of tags, %d, is negative", count);
  TRY(dgi_check_field(op, u));
  SCRATCH(scratch);
  FORM(form);
  MPI_Comm comm = op->mesh->comm;
  struct {
    const dgi_tag *tag;
  } *found = NULL;
  label_flux *sums = NULL;
  double *product = NULL;
  ALLOCATE_TOGETHER(comm, &scratch, found, count);
  ALLOCATE_TOGETHER(comm, &scratch, sums, op->mesh->tags[DGROD_TAG_FACES].label_count);
  ALLOCATE_TOGETHER(comm, &scratch, product, u->count);
  for (int32_t i = 0; i < count; i++) {
    if (tags[i]) TRY(find_flux_tag(op, tags[i], &found[i].tag));
    (void)collect(op->mesh, found[i].tag, sums);
  }
  const dgi_state state = {.time = u->time, .u = u->values, .stable = u->rate != NULL};
  TRY(dgi_get_form(op, state, &form));
  dgi_form_apply_free(form, u->values, product);
  TRY(dgi_agree(comm, sum_by_label(form, state, u, product, sums)));
  for (int32_t i = 0; i < count; i++) fluxes[i] = collect(op->mesh, found[i].tag, sums);
  dgi_reduce(comm, fluxes, count, MPI_DOUBLE, MPI_SUM);
  return DGROD_OK;
}

dgrod_status dgrod_operator_compute_flux(dgrod_operator *op, const dgrod_field *u, const char *tag,
                                         double *flux) {
  REQUIRE(op);
  REQUIRE(u);
  REQUIRE(flux);
  return dgrod_operator_compute_fluxes(op, u, 1, &tag, flux);
}
