/* The public functions that set coefficients and boundary data, and the summaries of what is
 * set. */
#include "core/entry.h"
#include "mesh/tags/table.h"
#include "operator/kernels/tables.h"
#include "operator/problem/problem.h"
#include "operator/problem/review.h"

#include <string.h>

/* Each public term's slot, its name in messages, and the flags for the state that it may read. */
static const struct {
  dgi_slot slot;
  unsigned state;
  const char *name;
} terms[] = {
    [DGROD_DIFFUSION] = {DGI_DIFFUSION, DGI_USES_STATE, "the diffusion"},
    [DGROD_DIFFUSION_TENSOR] = {DGI_DIFFUSION, DGI_USES_STATE, "the diffusion tensor"},
    [DGROD_VELOCITY] = {DGI_VELOCITY, 0, "the velocity"},
    [DGROD_REACTION] = {DGI_REACTION, DGROD_USES_SOLUTION, "the reaction"},
    [DGROD_SOURCE] = {DGI_SOURCE, DGI_USES_STATE, "the source"},
    [DGROD_DIRICHLET] = {DGI_CONDITION, 0, "the Dirichlet datum"},
    [DGROD_NEUMANN] = {DGI_CONDITION, DGROD_USES_SOLUTION, "the Neumann datum"},
    [DGROD_ROBIN] = {DGI_CONDITION, DGROD_USES_SOLUTION, "the Robin datum"},
    [DGROD_ROBIN_ALPHA] = {DGI_ALPHA, DGROD_USES_SOLUTION, "the Robin coefficient"},
    [DGROD_SOURCE_DERIVATIVE] = {DGI_SOURCE_DERIVATIVE, DGI_USES_STATE, "the source's derivative"},
    [DGROD_DIFFUSION_DERIVATIVE] = {DGI_DIFFUSION_DERIVATIVE, DGI_USES_STATE,
                                    "the diffusion's derivative"},
    [DGROD_CAPACITY] = {DGI_CAPACITY, DGROD_USES_SOLUTION, "the capacity"},
    [DGROD_EMISSIVITY] = {DGI_EMISSIVITY, DGROD_USES_SOLUTION, "the emissivity"},
    [DGROD_AMBIENT_TEMPERATURE] = {DGI_AMBIENT, 0, "the ambient temperature"},
    [DGROD_CONTACT_CONDUCTANCE] = {DGI_CONDUCTANCE, 0, "the contact conductance"},
    [DGROD_SURFACE_SOURCE] = {DGI_SURFACE_SOURCE, 0, "the surface source"},
    [DGROD_PERIODIC_JUMP] = {DGI_JUMP, 0, "the periodic jump"},
};
enum { TERM_COUNT = sizeof terms / sizeof *terms };

static int32_t label_count(const dgrod_operator *op, dgi_slot slot) {
  return op->mesh->tags[dgi_slot_kind(slot)].label_count;
}

/* Whether a change of the slot's values calls for a new form, and not just a new load. */
static bool is_in_matrix(dgi_slot slot) {
  return slot <= DGI_CAPACITY || slot == DGI_ALPHA || slot == DGI_EMISSIVITY ||
         slot == DGI_CONDUCTANCE;
}

static dgi_setting zero_setting(int dim, dgrod_term term) {
  const int components = term == DGROD_VELOCITY           ? dim
                         : term == DGROD_DIFFUSION_TENSOR ? dgi_tensor_size(dim)
                                                          : 1;
  return (dgi_setting){.term = term,
                       .callback = {.components = components, .name = terms[term].name}};
}

dgrod_status dgi_settings_create(dgrod_operator *op) {
  for (int term = 0; term < TERM_COUNT; term++) {
    const dgi_slot slot = terms[term].slot;
    if (op->settings[slot]) continue; /* A slot's first term is its default. */
    dgi_setting setting = zero_setting(op->mesh->dim, term);
    setting.constant[0] = slot == DGI_DIFFUSION || slot == DGI_CAPACITY;
    ALLOCATE(&op->pool, op->settings[slot], label_count(op, slot));
    for (int32_t label = 0; label < label_count(op, slot); label++)
      op->settings[slot][label] = setting;
  }
  return dgi_review_create(op);
}

dgi_slot_summary dgi_summarise_slot(const dgrod_operator *op, dgi_slot slot) {
  dgi_slot_summary summary = {0};
  for (int32_t label = 0; label < label_count(op, slot); label++) {
    const dgi_setting *setting = &op->settings[slot][label];
    summary.varies |= setting->callback.function != NULL;
    summary.flags |= setting->flags;
    for (int k = 0; k < setting->callback.components; k++)
      summary.nonzero |= summary.varies || setting->constant[k] != 0;
  }
  return summary;
}

double dgi_uniform_value(const dgrod_operator *op, dgi_slot slot) {
  double least = INFINITY, most = -INFINITY;
  for (int32_t cell = 0; cell < op->mesh->cell_count; cell++) {
    const dgi_setting *setting = dgi_cell_setting(op, slot, cell);
    if (setting->constant[0] < least) least = setting->constant[0];
    if (setting->constant[0] > most) most = setting->constant[0];
    if (setting->callback.function) most = INFINITY;
  }
  least = dgi_min(op->mesh->comm, least);
  return least == dgi_max(op->mesh->comm, most) ? least : NAN;
}

static bool are_alike(const dgi_setting *a, const dgi_setting *b) {
  bool alike = a->callback.function == b->callback.function &&
               a->callback.user == b->callback.user &&
               a->callback.components == b->callback.components;
  for (int k = 0; alike && k < a->callback.components; k++)
    alike = a->constant[k] == b->constant[k];
  return alike;
}

bool dgi_has_materials(const dgrod_operator *op) {
  bool differ = dgi_summarise_slot(op, DGI_DIFFUSION).varies;
  for (int slot = DGI_DIFFUSION; slot <= DGI_SOURCE; slot++)
    for (int32_t label = 1; label < label_count(op, slot); label++)
      differ |= !are_alike(&op->settings[slot][label], op->settings[slot]);
  return differ;
}

static uint32_t flags_of(const dgrod_operator *op, dgi_slot slot) {
  uint32_t flags = 0;
  for (int32_t label = 0; label < label_count(op, slot); label++)
    flags |= op->settings[slot][label].flags;
  return flags;
}

uint32_t dgi_matrix_flags(const dgrod_operator *op, bool is_dynamic) {
  uint32_t flags = 0;
  for (int slot = 0; slot < DGI_SLOT_COUNT; slot++)
    if (is_in_matrix(slot) && (is_dynamic || slot != DGI_CAPACITY)) flags |= flags_of(op, slot);
  return flags;
}

uint32_t dgi_problem_flags(const dgrod_operator *op, bool is_dynamic) {
  return dgi_matrix_flags(op, is_dynamic) | flags_of(op, DGI_SOURCE) | flags_of(op, DGI_CONDITION) |
         flags_of(op, DGI_AMBIENT) | flags_of(op, DGI_SURFACE_SOURCE) | flags_of(op, DGI_JUMP) |
         (op->point_sources.factor.function ? DGROD_USES_TIME : 0);
}

bool dgi_has_nonlinear_exchange(const dgrod_operator *op) {
  return (flags_of(op, DGI_SOURCE) | flags_of(op, DGI_REACTION) | flags_of(op, DGI_CONDITION) |
          flags_of(op, DGI_ALPHA) | flags_of(op, DGI_EMISSIVITY)) &
         DGROD_USES_SOLUTION;
}

static bool is_positive_definite(int components, const double *kappa, int64_t stride) {
  ASSERT(components == 3 || components == 6);
  double k[6] = {0};
  for (int i = 0; i < components; i++) k[i] = kappa[i * stride] / kappa[0];
  /* The tensor, scaled by its first entry, is positive definite if its Cholesky pivots are. */
  const double second = k[components == 3 ? 2 : 3] - k[1] * k[1], coupling = k[4] - k[1] * k[2];
  const double third = components == 3 ? 1 : k[5] - k[2] * k[2] - coupling * coupling / second;
  return kappa[0] > 0 && second > 0 && third > 0;
}

bool dgi_has_range(dgrod_term term) {
  return terms[term].slot == DGI_DIFFUSION || term == DGROD_CAPACITY || term == DGROD_EMISSIVITY ||
         term == DGROD_AMBIENT_TEMPERATURE || term == DGROD_CONTACT_CONDUCTANCE;
}

const char *dgi_value_fault(const dgi_setting *setting, const double *value, int64_t stride) {
  if (setting->term == DGROD_DIFFUSION_TENSOR)
    return is_positive_definite(setting->callback.components, value, stride)
               ? NULL
               : "is not positive definite";
  if (setting->term == DGROD_EMISSIVITY)
    return *value >= 0 && *value <= 1 ? NULL : "is not between 0 and 1";
  if (*value >= 0 || !dgi_has_range(setting->term)) return NULL;
  return setting->term == DGROD_AMBIENT_TEMPERATURE ? "must be absolute, in kelvin, but is negative"
                                                    : "is negative";
}

static bool has_periodic_face(const dgrod_operator *op, const dgi_tag *tag) {
  const dgi_boundary_mesh *all = dgi_geometry_boundary_mesh(op->space->geometry);
  for (const dgi_boundary_mesh_face *face = all->faces; face < all->faces + all->count; face++)
    if (face->is_periodic && dgi_label_has_tag(op->mesh, DGROD_TAG_FACES, face->label, tag->number))
      return true;
  return false;
}

/* Refuses a face tag on which the term has no meaning. `tag` is NULL if none was given. */
static dgrod_status check_faces(const dgrod_operator *op, dgrod_term term, const dgi_tag *tag) {
  const dgi_slot slot = terms[term].slot;
  if (slot >= DGI_CONDUCTANCE && !tag)
    return FAIL(DGROD_ERROR_TAG, "%s needs a tag, to say on which faces it is", terms[term].name);
  if (!tag || slot < DGI_CONDITION || term == DGROD_DIRICHLET) return DGROD_OK;
  if (slot == DGI_JUMP)
    return has_periodic_face(op, tag)
               ? DGROD_OK
               : FAIL(DGROD_ERROR_TAG,
                      "%s cannot be set on '%s', which is no side of a periodic pair",
                      terms[term].name, tag->name);
  if (slot >= DGI_CONDUCTANCE && tag->on_boundary)
    return FAIL(DGROD_ERROR_TAG,
                "%s cannot be set on '%s', which has faces on the boundary: it is for faces that "
                "two cells share, so join bodies that touch, or use a Neumann or Robin condition",
                terms[term].name, tag->name);
  if (slot < DGI_CONDUCTANCE && tag->inside)
    return FAIL(DGROD_ERROR_TAG,
                "%s cannot be set on '%s', which has faces inside the domain: only Dirichlet "
                "data can, or a surface source or a contact conductance",
                terms[term].name, tag->name);
  return DGROD_OK;
}

static dgrod_status start_setting(const dgrod_operator *op, dgrod_term term, const char *tag,
                                  dgi_setting *setting) {
  if ((unsigned)term >= TERM_COUNT)
    return FAIL(DGROD_ERROR_ARGUMENT, "%d is not a dgrod_term", (int)term);
  *setting = zero_setting(op->mesh->dim, term);
  setting->given = true;
  const dgi_tag *found = NULL;
  if (tag) TRY(dgi_mesh_find_tag(op->mesh, dgi_slot_kind(terms[term].slot), tag, &found));
  setting->tag = found ? found->number : 0;
  return check_faces(op, term, found);
}

/* Setting alpha implies a Robin condition with g = 0, unless the label has a condition that was set
 * at least as narrowly: on a tag, or like alpha without one. */
static void imply_robin(dgrod_operator *op, int32_t label, int32_t tag) {
  dgi_setting *condition = &op->settings[DGI_CONDITION][label];
  if (condition->given && !(condition->flags & DGI_IS_IMPLIED) && (condition->tag || !tag)) return;
  *condition = zero_setting(op->mesh->dim, DGROD_ROBIN);
  condition->given = true;
  condition->tag = tag;
}

/* Radiation displaces Dirichlet data that are a default, or were set less narrowly. The Neumann
 * condition in their place has no tag, so that a later flux condition without one still gets
 * there. */
static void imply_neumann(dgrod_operator *op, int32_t label) {
  dgi_setting *condition = &op->settings[DGI_CONDITION][label];
  const dgi_setting *emissivity = &op->settings[DGI_EMISSIVITY][label];
  const bool is_default = !condition->given || condition->flags & DGROD_MAY_BE_UNUSED;
  if (!emissivity->given || condition->term != DGROD_DIRICHLET || condition->tag ||
      !(is_default || emissivity->tag))
    return;
  *condition = zero_setting(op->mesh->dim, DGROD_NEUMANN);
  condition->given = true;
  condition->flags = DGI_IS_IMPLIED;
}

/* A setting on a tag replaces those of all labels with that tag. One without a tag replaces only
 * those that were not set on a tag. */
static void store(dgrod_operator *op, dgi_setting *setting) {
  const dgi_slot slot = terms[setting->term].slot;
  /* The factor u^3 of radiation makes its term depend on u, whatever the emissivity does. */
  if (slot == DGI_EMISSIVITY && (setting->callback.function || setting->constant[0] > 0))
    setting->flags |= DGROD_USES_SOLUTION;
  for (int32_t label = 0; label < label_count(op, slot); label++) {
    dgi_setting *old = &op->settings[slot][label];
    if (setting->tag ? !dgi_label_has_tag(op->mesh, dgi_slot_kind(slot), label, setting->tag)
                     : old->tag != 0)
      continue;
    *old = *setting;
    if (slot == DGI_ALPHA) imply_robin(op, label, setting->tag);
    if (slot == DGI_EMISSIVITY || slot == DGI_CONDITION) imply_neumann(op, label);
  }
  dgi_review_note(op, slot, setting);
  op->revision += is_in_matrix(slot);
  op->data_revision++;
  op->roughness.unchecked |= 1U << slot;
}

dgrod_status dgrod_operator_set_constants(dgrod_operator *op, dgrod_term term, const char *tag,
                                          int32_t count, const double *values) {
  ENTER();
  REQUIRE(op);
  REQUIRE(values);
  dgi_setting setting;
  TRY(start_setting(op, term, tag, &setting));
  const char *name = setting.callback.name;
  if (count != setting.callback.components)
    return FAIL(DGROD_ERROR_ARGUMENT, "%s has %d components in %dD, but %d were given", name,
                setting.callback.components, op->mesh->dim, count);
  for (int k = 0; k < count; k++)
    if (!isfinite(values[k])) return FAIL(DGROD_ERROR_ARGUMENT, "%s is not finite", name);
  const char *fault = dgi_value_fault(&setting, values, 1);
  const bool on_faces = dgi_slot_kind(terms[term].slot) == DGROD_TAG_FACES;
  if (fault && tag)
    return FAIL(DGROD_ERROR_PROBLEM, "%s %s %s '%s'", name, fault,
                on_faces ? "on" : "in the region", tag);
  if (fault)
    return FAIL(DGROD_ERROR_PROBLEM, "%s %s %s", name, fault,
                on_faces ? "on the boundary" : "in the whole domain");
  memcpy(setting.constant, values, count * sizeof *values);
  store(op, &setting);
  return DGROD_OK;
}

dgrod_status dgrod_operator_set_constant(dgrod_operator *op, dgrod_term term, const char *tag,
                                         double value) {
  ENTER();
  REQUIRE(op);
  return dgrod_operator_set_constants(op, term, tag, 1, &value);
}

dgrod_status dgrod_operator_set_function(dgrod_operator *op, dgrod_term term, const char *tag,
                                         uint32_t flags, dgrod_function function, void *user) {
  ENTER();
  REQUIRE(op);
  REQUIRE(function);
  dgi_setting setting;
  TRY(start_setting(op, term, tag, &setting));
  if (flags & ~(uint32_t)(DGROD_USES_TIME | DGI_USES_STATE | DGROD_MAY_BE_UNUSED))
    return FAIL(DGROD_ERROR_ARGUMENT, "%u is not a set of dgrod_function_flags", flags);
  if (flags & DGROD_USES_SOLUTION & ~terms[term].state)
    return FAIL(DGROD_ERROR_UNSUPPORTED, "%s cannot depend on u", terms[term].name);
  if (flags & DGROD_USES_GRADIENT & ~terms[term].state)
    return FAIL(DGROD_ERROR_UNSUPPORTED,
                "%s cannot depend on the gradient of u: only the source and the diffusion can",
                terms[term].name);
  setting.flags = flags;
  setting.callback.function = function;
  setting.callback.user = user;
  store(op, &setting);
  return DGROD_OK;
}
