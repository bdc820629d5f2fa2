/* The flux through a tag. The gradient alone is one order short, so each kind of face uses what the
 * discrete equations balance. */
#include "core/dense.h"
#include "mesh/exchange.h"
#include "mesh/tags.h"
#include "operator/call.h"
#include "operator/form.h"
#include "operator/rough_load.h"

#include <string.h>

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
  dgi_site *site = NULL;
  double *g = NULL, *alpha = NULL;
  TRY(dgi_get_site(visit, dgi_data_site(visit->layout, visit->cell, face), &site));
  const dgi_rule *rule = &site->rule;
  ALLOCATE(&visit->cell_pool, g, rule->count);
  ALLOCATE(&visit->cell_pool, alpha, rule->count);
  TRY(dgi_evaluate_data(visit, condition, face, rule, g));
  if (condition->term == DGROD_ROBIN)
    TRY(dgi_evaluate_data(visit, dgi_face_setting(visit->op, DGI_ALPHA, visit->cell, face), face,
                          rule, alpha));
  for (int q = 0; q < rule->count; q++)
    *flux += rule->weight[q] * (g[q] - alpha[q] * dgi_state_value(visit, site, q));
  double correction[DGI_MOST_NODES] = {0};
  dgi_add_correction(visit->layout, (dgi_part){visit->cell, face}, correction);
  for (int i = 0; i < visit->op->element->node_count; i++) *flux += correction[i];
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

/* The integral of u_t + c u - f over the gaps between the cell's constrained faces and the curve.
 */
static dgrod_status sink_in_gaps(dgi_visit *visit, const double *rate, double *integral) {
  const dgrod_operator *op = visit->op;
  const int n = op->element->node_count;
  dgi_site gaps = {.pool = &visit->cell_pool};
  double *c = NULL, *f = NULL, moments[DGI_MOST_NODES] = {0};
  TRY(dgi_cell_gap_rule(gaps.pool, op->space->geometry, visit->cell,
                        visit->layout->plans[visit->cell].constrained, 2 * op->element->degree + 2,
                        &gaps.rule));
  const int count = gaps.rule.count;
  if (count == 0) return DGROD_OK;
  TRY(dgi_evaluate(visit, dgi_cell_setting(op, DGI_REACTION, visit->cell), &gaps, DGI_AS_PLACED, 0,
                   &c));
  TRY(dgi_evaluate(visit, dgi_cell_setting(op, DGI_SOURCE, visit->cell), &gaps, DGI_AS_PLACED, 1,
                   &f));
  *integral = -dgi_inner(count, gaps.rule.weight, f);
  for (int q = 0; q < count; q++) c[q] *= gaps.rule.weight[q];
  if (dgi_inner(count, c, c) > 0) TRY(dgi_add_moments(visit, &gaps, 1, c, moments));
  *integral += dgi_inner(n, moments, visit->state.u + (int64_t)visit->cell * n);
  if (!rate) return DGROD_OK;
  memset(moments, 0, sizeof moments);
  TRY(dgi_add_moments(visit, &gaps, 1, gaps.rule.weight, moments));
  *integral += dgi_inner(n, moments, rate);
  return DGROD_OK;
}

/* The total flux through the cell's straight constrained faces: the residual of their rows. */
static dgrod_status balanced_flux(const dgi_form *form, dgi_visit *visit, const double *product,
                                  const double *rate, double *flux) {
  const dgi_block *block = form->layout->blocks[visit->cell];
  double load[DGI_MOST_NODES];
  TRY(dgi_cell_load(form, visit, load));
  dgi_add_load_corrections(form->layout, visit->cell, load);
  if (rate) dgi_cell_add_mass(form, visit->cell, -1, rate, load);
  *flux = 0;
  for (int r = 0; r < block->count; r++) *flux += product[block->nodes[r]] - load[block->nodes[r]];
  return DGROD_OK;
}

/* In 3D, adds the total flux out of a face's gap through the walls of some edges. */
static dgrod_status add_wall_flux(dgi_visit *visit, int face, unsigned edges, double *sum) {
  dgi_rule rule;
  dgi_site site;
  double into_gap = 0;
  TRY(dgi_wall_rule(&visit->cell_pool, visit->op->space->geometry, visit->cell, face, edges,
                    2 * visit->op->element->degree + 1, &rule));
  if (rule.count == 0) return DGROD_OK;
  TRY(dgi_make_site(visit, &rule, &site));
  site.is_wall = true;
  TRY(direct_flux(visit, &site, true, &into_gap));
  *sum -= into_gap;
  return DGROD_OK;
}

/* That through all of its walls, and through those that it shares with faces of the same label. */
static dgrod_status wall_fluxes(dgi_visit *visit, int face, double *all, double *shared) {
  const unsigned within = dgi_edges_within_label(visit->op->space->geometry, visit->cell, face);
  TRY(add_wall_flux(visit, face, within, shared));
  *all += *shared;
  return add_wall_flux(visit, face, ~within, all);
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

static const dgi_tag untagged = {.name = DGROD_UNTAGGED, .on_boundary = true};

/* The flux through a tag, or with NULL the boundary, so far. Marks what it is the sum of. */
static double collect(const dgrod_mesh *mesh, const dgi_tag *tag, label_flux *sums) {
  double flux = 0;
  for (int32_t label = 0; label < mesh->tags[DGROD_TAG_FACES].label_count; label++) {
    if (tag == &untagged ? dgi_label_first_tag(mesh, DGROD_TAG_FACES, label) != NULL
                         : tag && !dgi_label_has_tag(mesh, DGROD_TAG_FACES, label, tag->number))
      continue;
    for (int inside = 0; inside <= (tag && tag != &untagged); inside++) {
      sums[label].is_wanted[inside] = true;
      flux += sums[label].flux[inside];
    }
  }
  return flux;
}

static dgrod_status find_flux_tag(const dgrod_operator *op, const char *text, const dgi_tag **tag) {
  if (strcmp(text, untagged.name) == 0 && dgi_has_untagged_faces(op->space->geometry) &&
      !dgi_tag_by_name(&op->mesh->tags[DGROD_TAG_FACES], text))
    return *tag = &untagged, DGROD_OK;
  TRY(dgi_mesh_find_tag(op->mesh, DGROD_TAG_FACES, text, tag));
  bool has_data = (*tag)->on_boundary || !(*tag)->inside;
  for (int32_t label = 0; label < op->mesh->tags[DGROD_TAG_FACES].label_count; label++)
    has_data |= op->settings[DGI_CONDITION][label].tag == (*tag)->number;
  if (has_data) return DGROD_OK;
  return FAIL(DGROD_ERROR_TAG, "'%s' lies inside the domain, where no direction is outward", text);
}

dgrod_status dgrod_operator_compute_fluxes(dgrod_operator *op, const dgrod_field *u, int32_t count,
                                           const char *const *tags, double *fluxes) {
  ENTER_TOGETHER(dgi_comm_of_operator(op, u));
  REQUIRE_ON_ALL(op);
  REQUIRE_ON_ALL(u);
  REQUIRE_ON_ALL(tags);
  REQUIRE_ON_ALL(fluxes);
  for (int32_t i = 0; i < count; i++) REQUIRE_ALIKE(tags[i]);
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
  TRY(dgi_find_load_corrections(form, state));
  dgi_form_apply_free(form, u->values, product);
  TRY(dgi_agree(comm, sum_by_label(form, state, u, product, sums)));
  for (int32_t i = 0; i < count; i++) fluxes[i] = collect(op->mesh, found[i].tag, sums);
  dgi_reduce(comm, fluxes, count, MPI_DOUBLE, MPI_SUM);
  return DGROD_OK;
}

dgrod_status dgrod_operator_compute_flux(dgrod_operator *op, const dgrod_field *u, const char *tag,
                                         double *flux) {
  ENTER_TOGETHER(dgi_comm_of_operator(op, u));
  REQUIRE_ON_ALL(op);
  REQUIRE_ON_ALL(u);
  REQUIRE_ON_ALL(flux);
  return dgrod_operator_compute_fluxes(op, u, 1, &tag, flux);
}
