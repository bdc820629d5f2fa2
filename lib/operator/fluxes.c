/* dgrod_operator_compute_flux: sums the fluxes of the faces of a tag, on the boundary or between
 * regions. */
#include "operator/fluxes.h"

#include "core/events.h"
#include "mesh/periodic/linked.h"
#include "mesh/tags/table.h"
#include "operator/boundary_flux.h"
#include "operator/interfaces.h"
#include "operator/problem/solver_scope.h"

#include <string.h>

/* The number by which a cell's label is known beside another one: that of its first tag which the
 * other lacks, or else of its first tag. */
static int32_t region_number(const dgrod_mesh *mesh, int32_t label, int32_t other) {
  const dgi_tag_table *table = &mesh->tags[DGROD_TAG_CELLS];
  for (int32_t i = table->label_start[label]; i < table->label_start[label + 1]; i++)
    if (!dgi_label_has_tag(mesh, DGROD_TAG_CELLS, other, table->label_tags[i]))
      return table->label_tags[i];
  return dgi_label_first_number(mesh, DGROD_TAG_CELLS, label);
}

int64_t dgi_flux_direction(const dgrod_mesh *mesh, int32_t first, int32_t second) {
  return (int64_t)region_number(mesh, second, first) - region_number(mesh, first, second);
}

static dgrod_status add_inner_face(const dgi_form *form, dgi_cell_values *cell_values, int face,
                                   dgi_label_flux *sums) {
  const dgrod_mesh *mesh = cell_values->op->mesh;
  const dgi_cell *cell = &mesh->cells[cell_values->cell];
  const dgi_cell *neighbour = &mesh->cells[cell->neighbour[face]];
  dgi_inner_flux flux;
  TRY(dgi_find_inner_flux(form, cell_values, face, &flux));
  if (dgi_is_periodic_face(mesh, cell_values->cell, face)) {
    sums[cell->face_label[face]][DGI_ON_BOUNDARY] += flux.whole;
    sums[dgi_label_beyond(mesh, cell_values->cell, face)][DGI_ON_BOUNDARY] -= flux.weighted;
    return DGROD_OK;
  }
  sums[cell->face_label[face]][DGI_INTERFACE] +=
      dgi_flux_direction(mesh, cell->label, neighbour->label) > 0 ? flux.whole : -flux.weighted;
  return DGROD_OK;
}

static dgrod_status balance_strips(dgi_cell_values *cell_values, int face, dgi_label_flux *sums) {
  const int32_t own = cell_values->op->mesh->cells[cell_values->cell].face_label[face];
  int count = 0;
  int32_t labels[3];
  double fluxes[3];
  TRY(dgi_share_strips(cell_values, face, &count, labels, fluxes));
  for (int i = 0; i < 2 * count; i++) {
    double *sum = sums[i % 2 ? own : labels[i / 2]];
    sum[DGI_ON_BOUNDARY] += fluxes[i / 2], sum[DGI_BY_CONSTRAINTS] += fluxes[i / 2];
  }
  return DGROD_OK;
}

static dgrod_status sum_by_label(const dgi_form *form, dgi_state state, const dgrod_field *u,
                                 const double *product, const uint8_t *wanted,
                                 dgi_label_flux *sums) {
  const dgrod_mesh *mesh = form->layout->op->mesh;
  CELL_VALUES(cell_values, form->layout, state);
  for (int32_t cell = 0; cell < mesh->cell_count; cell++)
    for (int face = 0; face <= mesh->dim; face++) {
      const bool is_inner = form->layout->plans[cell].role[face] == DGI_INNER;
      const int kind = is_inner                                 ? DGI_INTERFACE
                       : mesh->cells[cell].neighbour[face] >= 0 ? DGI_HELD_INSIDE
                                                                : DGI_ON_BOUNDARY;
      const int32_t label = mesh->cells[cell].face_label[face];
      const bool is_constrained = form->layout->plans[cell].constrained >> face & 1;
      const bool is_wanted = wanted[label] >> kind & 1 || dgi_is_periodic_face(mesh, cell, face);
      const bool has_strips = is_constrained && mesh->dim == 3 &&
                              form->layout->op->space->geometry->curved[cell] >> face & 1;
      if (!is_wanted && !has_strips) continue;
      double flux = 0;
      dgi_cell_values_reinit(&cell_values, cell);
      if (has_strips) TRY(balance_strips(&cell_values, face, sums));
      if (!is_wanted) continue;
      TRY(is_inner ? add_inner_face(form, &cell_values, face, sums)
                   : dgi_boundary_flux(form, &cell_values, u, face, product, &flux));
      sums[label][kind] += flux;
      if (is_constrained) sums[label][DGI_BY_CONSTRAINTS] += flux;
    }
  return DGROD_OK;
}

static const dgi_tag untagged = {.name = DGROD_UNTAGGED, .on_boundary = true};

static bool has_dirichlet_data(const dgrod_operator *op, const dgi_tag *tag) {
  bool found = false;
  for (int32_t label = 0; label < op->mesh->tags[DGROD_TAG_FACES].label_count; label++)
    found |= op->settings[DGI_CONDITION][label].tag == tag->number;
  return found;
}

static bool is_interface(const dgrod_operator *op, const dgi_tag *tag) {
  return tag && tag->inside && !tag->on_boundary && !has_dirichlet_data(op, tag);
}

/* The kinds of face, as bits, that count for a tag in one label. NULL is the whole boundary. */
static unsigned kinds_of(const dgrod_operator *op, const dgi_tag *tag, bool is_inner,
                         int32_t label) {
  if (tag == &untagged ? dgi_label_first_tag(op->mesh, DGROD_TAG_FACES, label) != NULL
                       : tag && !dgi_label_has_tag(op->mesh, DGROD_TAG_FACES, label, tag->number))
    return 0;
  if (is_inner) return 1U << DGI_INTERFACE;
  return 1U << DGI_ON_BOUNDARY | (unsigned)(tag && tag != &untagged) << DGI_HELD_INSIDE;
}

static void mark_wanted(const dgrod_operator *op, const dgi_tag *tag, uint8_t *wanted) {
  const bool is_inner = is_interface(op, tag);
  for (int32_t label = 0; label < op->mesh->tags[DGROD_TAG_FACES].label_count; label++)
    wanted[label] |= kinds_of(op, tag, is_inner, label);
}

double dgi_flux_of_tag(const dgrod_operator *op, const dgi_tag *tag, dgi_label_flux *sums) {
  const bool is_inner = is_interface(op, tag);
  double flux = 0;
  for (int32_t label = 0; label < op->mesh->tags[DGROD_TAG_FACES].label_count; label++)
    for (unsigned kind = 0, kinds = kinds_of(op, tag, is_inner, label); kinds >> kind; kind++)
      if (kinds >> kind & 1) flux += sums[label][kind];
  return flux;
}

/* Whether each face of an interface has a lower-numbered side, and passes a flux to the other. */
static bool has_direction(const dgrod_operator *op, const dgi_tag *tag) {
  const dgi_boundary_mesh *all = dgi_geometry_boundary_mesh(op->space->geometry);
  for (const dgi_boundary_mesh_face *face = all->faces; face < all->faces + all->count; face++)
    if (face->inside && dgi_label_has_tag(op->mesh, DGROD_TAG_FACES, face->label, tag->number) &&
        (op->settings[DGI_CONDITION][face->label].tag ||
         dgi_flux_direction(op->mesh, face->regions[0], face->regions[1]) == 0))
      return false;
  return true;
}

static bool means_untagged(const dgrod_operator *op, const char *text) {
  return strcmp(text, untagged.name) == 0 &&
         !dgi_tag_by_name(&op->mesh->tags[DGROD_TAG_FACES], text);
}

static dgrod_status find_flux_tag(const dgrod_operator *op, const char *text, const dgi_tag **tag) {
  if (means_untagged(op, text) && dgi_has_untagged_faces(op->space->geometry))
    return *tag = &untagged, DGROD_OK;
  TRY(dgi_mesh_find_tag(op->mesh, DGROD_TAG_FACES, text, tag));
  if (!is_interface(op, *tag) || has_direction(op, *tag)) return DGROD_OK;
  return FAIL(
      DGROD_ERROR_TAG,
      "'%s' lies inside the domain, but not between two regions, so no direction is outward", text);
}

dgrod_status dgrod_operator_has_flux(const dgrod_operator *op, const char *tag, int32_t *has_flux) {
  ENTER();
  REQUIRE(op);
  REQUIRE(tag);
  REQUIRE(has_flux);
  const dgi_tag *found = NULL;
  if (means_untagged(op, tag))
    return *has_flux = dgi_has_untagged_faces(op->space->geometry), DGROD_OK;
  TRY(dgi_mesh_find_tag(op->mesh, DGROD_TAG_FACES, tag, &found));
  *has_flux = !is_interface(op, found) || has_direction(op, found);
  return DGROD_OK;
}

dgrod_status dgi_find_flux_tags(dgi_pool *pool, const dgrod_operator *op, int32_t count,
                                const char *const *names, dgi_flux_tag **tags) {
  if (count < 0) return FAIL(DGROD_ERROR_ARGUMENT, "the number of tags, %d, is negative", count);
  ALLOCATE_COLLECTIVE(op->mesh->comm, pool, *tags, count);
  for (int32_t i = 0; i < count; i++)
    if (names[i]) TRY(find_flux_tag(op, names[i], &(*tags)[i].tag));
  return DGROD_OK;
}

dgrod_status dgi_find_label_fluxes(dgrod_operator *op, const dgrod_field *u, int32_t count,
                                   const dgi_flux_tag *tags, dgi_label_flux *sums) {
  LOG_EVENT(DGI_EVENT_FLUX);
  SCRATCH(scratch);
  FORM(form);
  MPI_Comm comm = op->mesh->comm;
  const dgi_tag_table *table = &op->mesh->tags[DGROD_TAG_FACES];
  uint8_t *wanted = NULL;
  double *product = NULL;
  ALLOCATE_COLLECTIVE(comm, &scratch, wanted, table->label_count);
  ALLOCATE_COLLECTIVE(comm, &scratch, product, u->count);
  for (int32_t i = 0; i < count; i++) mark_wanted(op, tags[i].tag, wanted);
  for (int32_t t = 0; !tags && t <= table->tag_count; t++) {
    const dgi_tag *tag = t < table->tag_count ? &table->tags[t] : NULL;
    if (!is_interface(op, tag) || has_direction(op, tag)) mark_wanted(op, tag, wanted);
  }
  const dgi_state state = {.time = u->time, .u = u->values, .is_dynamic = u->rate != NULL};
  TRY(dgi_get_form(op, state, &form));
  TRY(dgi_find_load_corrections(form, state));
  dgi_form_apply_unconstrained(form, u->values, product);
  TRY(dgi_agree(comm, sum_by_label(form, state, u, product, wanted, sums)));
  dgi_reduce(comm, sums, table->label_count * DGI_FACE_KIND_COUNT, MPI_DOUBLE, MPI_SUM);
  return DGROD_OK;
}

dgrod_status dgrod_operator_compute_fluxes(dgrod_operator *op, const dgrod_field *u, int32_t count,
                                           const char *const *tags, double *fluxes) {
  ENTER_COLLECTIVE(dgi_comm_of_operator(op, u));
  REQUIRE_ON_ALL(op);
  REQUIRE_ON_ALL(u);
  REQUIRE_ON_ALL(tags);
  REQUIRE_ON_ALL(fluxes);
  for (int32_t i = 0; i < count; i++) REQUIRE_ON_ALL_OR_NONE(tags[i]);
  TRY(dgi_check_field(op, u));
  SCRATCH(scratch);
  dgi_flux_tag *found = NULL;
  dgi_label_flux *sums = NULL;
  TRY(dgi_find_flux_tags(&scratch, op, count, tags, &found));
  ALLOCATE_COLLECTIVE(op->mesh->comm, &scratch, sums, op->mesh->tags[DGROD_TAG_FACES].label_count);
  TRY(dgi_find_label_fluxes(op, u, count, found, sums));
  for (int32_t i = 0; i < count; i++) fluxes[i] = dgi_flux_of_tag(op, found[i].tag, sums);
  return DGROD_OK;
}

dgrod_status dgrod_operator_compute_flux(dgrod_operator *op, const dgrod_field *u, const char *tag,
                                         double *flux) {
  ENTER_COLLECTIVE(dgi_comm_of_operator(op, u));
  REQUIRE_ON_ALL(op);
  REQUIRE_ON_ALL(u);
  REQUIRE_ON_ALL(flux);
  return dgrod_operator_compute_fluxes(op, u, 1, &tag, flux);
}
