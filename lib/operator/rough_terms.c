/* Looks for rough terms in two passes: a cheap one over all parts (cells, or faces), and a close
 * check of those that stand out. */
#include "operator/rough_terms.h"

#include "operator/thresholds.h"

#include <string.h>

/* The search through the mesh for one term. */
typedef struct {
  dgi_cell_values *cell_values;
  dgi_slot slot;
  bool has_diffusion;
  bool varies;               /* The term is not constant in some part. */
  int64_t callback_failures; /* dgi_callback_failure_count() at its start. */
  dgi_pool pool;
  int32_t count;
  dgi_resolution_entry *entries; /* [count]: the candidates for a close check. */
  double peak;                   /* The largest absolute value of the term. */
} inspection;

static void end_inspection(inspection *search) {
  dgi_pool_clear(&search->pool);
}

/* The other sources, and the flux data, are left to rough_load.h. */
static bool is_checked(dgi_slot slot, const dgi_setting *setting) {
  if (!setting->callback.function) return false;
  if (slot == DGI_SOURCE) return setting->flags & DGI_USES_STATE;
  return slot != DGI_CONDITION || setting->term == DGROD_DIRICHLET ||
         setting->flags & DGROD_USES_SOLUTION;
}

static bool is_in_use(const inspection *search, dgi_part part) {
  const dgrod_operator *op = search->cell_values->op;
  if (!is_checked(search->slot, dgi_part_setting(op, search->slot, part))) return false;
  if (part.face == DGI_WHOLE_CELL) return true;
  const dgi_role role = search->cell_values->layout->plans[part.cell].role[part.face];
  if (role == DGI_INNER || search->slot >= DGI_CONDUCTANCE)
    return role == DGI_INNER && search->slot >= DGI_CONDUCTANCE;
  if (search->slot > DGI_ALPHA) return role == DGI_FLUX;
  /* Without diffusion, the data need not exist on the outflow. */
  return search->slot == DGI_ALPHA ? dgi_has_alpha(dgi_part_setting(op, DGI_CONDITION, part))
                                   : search->has_diffusion;
}

/* One component of the term in one part. */
typedef struct {
  const inspection *search;
  dgi_part part;
  int component;
  bool is_straight; /* Whether a face is taken as the mesh has it. */
} term_in_part;

/* *values is [components][count]: the term at reference points r of the part. A face is taken at
 * its true shape. */
static dgrod_status sample(dgi_pool *pool, const term_in_part *s, int count, const dgi_vec *r,
                           double **values) {
  dgi_cell_values *cell_values = s->search->cell_values;
  const int components =
      dgi_part_setting(cell_values->op, s->search->slot, s->part)->callback.components;
  const unsigned all_faces = 0xf;
  dgi_part_points points;
  ALLOCATE_UNSET(pool, *values, (int64_t)components * count);
  TRY(dgi_map_part_points(pool, cell_values->op->space->geometry, s->part,
                          s->part.face == DGI_WHOLE_CELL || s->is_straight ? 0 : all_faces, false,
                          count, r, &points));
  return dgi_evaluate_in_part(cell_values, s->search->slot, s->part, &points, *values);
}

static dgrod_status integrand(void *context, int count, const dgi_vec *r, double *values) {
  SCRATCH(scratch);
  const term_in_part *s = context;
  double *all = NULL;
  TRY(sample(&scratch, s, count, r, &all));
  memcpy(values, all + s->component * count, sizeof(double) * count);
  return DGROD_OK;
}

/* The roughness of the roughest component, which becomes that of `s`. */
static dgrod_status measure(term_in_part *s, const dgi_smoothness_test *test,
                            dgi_roughness *roughness) {
  SCRATCH(scratch);
  const dgi_setting *setting =
      dgi_part_setting(s->search->cell_values->op, s->search->slot, s->part);
  double *values = NULL;
  *roughness = (dgi_roughness){.spike = 1};
  TRY(sample(&scratch, s, test->rule.count, test->rule.x, &values));
  for (int k = 0; k < setting->callback.components && !s->search->cell_values->is_unreliable; k++) {
    const dgi_roughness r = dgi_measure_roughness(test, values + k * test->rule.count);
    const double peak = fmax(r.peak, roughness->peak);
    const bool varies = r.varies || roughness->varies;
    if (r.residual >= roughness->residual) *roughness = r, s->component = k;
    roughness->peak = peak, roughness->varies = varies;
  }
  return DGROD_OK;
}

/* Ignores an error of the callback, such as a value that is not allowed: the form reports that if
 * it meets it at its own points. A lack of memory, and a failure code that the callback has
 * returned, are passed on. */
static dgrod_status ignore_callback_error(const inspection *search, dgrod_status status) {
  return status == DGROD_ERROR_MEMORY || dgi_callback_failure_count() != search->callback_failures
             ? status
             : DGROD_OK;
}

static int part_dimension(const inspection *search) {
  return search->cell_values->op->mesh->dim - (dgi_slot_kind(search->slot) == DGROD_TAG_FACES);
}

/* One pass over all parts, with about `budget` points in all and at most `most_points` in each
 * direction of a part. It collects the candidates. */
static dgrod_status find_candidates(inspection *search, double budget, int most_points) {
  const dgrod_mesh *mesh = search->cell_values->op->mesh;
  const int dim = part_dimension(search);
  const bool on_faces = dim < mesh->dim;
  const double parts = on_faces ? dgi_boundary_mesh_size(search->cell_values->op->space->geometry)
                                : (double)mesh->global_cell_count;
  const int points =
      (int)fmin(fmax(pow(budget / parts, 1.0 / dim), LEAST_PASS_POINTS), most_points) +
      (dim == 1 ? EXTRA_SEGMENT_POINTS : 0);
  dgi_smoothness_test test;
  const int degree = points > 4 ? 3 : 2; /* The test needs more points than polynomials. */
  TRY(dgi_smoothness_test_create(&search->pool, dim, points, degree, &test));
  for (int32_t cell = 0; cell < mesh->cell_count; cell++)
    for (int k = 0; k <= (on_faces ? mesh->dim : 0); k++) {
      dgi_resolution_entry entry = {.part = {cell, on_faces ? k : DGI_WHOLE_CELL}};
      if (!is_in_use(search, entry.part)) continue;
      TRY(ignore_callback_error(
          search, measure(&(term_in_part){search, .part = entry.part}, &test, &entry.roughness)));
      search->varies |= entry.roughness.varies;
      search->peak = fmax(search->peak, entry.roughness.peak);
      if (!(entry.roughness.relative_residual > candidate_fraction * rough_share)) continue;
      RESERVE(&search->pool, search->entries, search->count + 1);
      search->entries[search->count++] = entry;
    }
  return DGROD_OK;
}

/* What a residual is compared with: the term's peak in the domain. A small diffusion matters as
 * much as a large one, so that is compared with its peak in the cell. */
static double size_of_term(const inspection *search, const dgi_roughness *r) {
  return fmax(search->slot == DGI_DIFFUSION ? r->peak : search->peak, tiny_divisor);
}

/* *severity is what no polynomial can follow, over the term's size. Values that stand out may be
 * the flank of a peak, or just a kink near a corner: an adaptive rule tells which. */
static dgrod_status find_severity(term_in_part *s, const dgi_smoothness_test *test,
                                  const dgi_roughness *first, double *severity) {
  SCRATCH(scratch);
  dgi_roughness r;
  dgi_adaptive_result closer;
  TRY(measure(s, test, &r));
  if (s->search->cell_values->is_unreliable) return DGROD_OK;
  const double size = size_of_term(s->search, &r);
  *severity = r.relative_residual > rough_share ? r.residual / size : 0;
  /* These points may have missed a narrow feature that the first ones hit. */
  if (r.relative_residual == 0 ||
      (first->spike > 1 && r.residual < missed_peak_share * first->residual))
    *severity = first->residual / size_of_term(s->search, first);
  if (*severity > rough_size || r.spike == 1) return DGROD_OK;
  const dgi_adaptive_job job = {
      test, integrand, s, size, close_check_tolerance * rough_size, size, 1, CLOSE_CHECK_PIECES};
  TRY(dgi_integrate_adaptively(&scratch, &job, &closer));
  *severity = fabs(closer.size - r.mean) / size;
  return DGROD_OK;
}

/* A formula that vanishes on a curved face leaves only rounding errors there, which look rough.
 * They are tiny beside its values on the straight face. */
static dgrod_status is_rounding(const inspection *search, dgi_part part,
                                const dgi_smoothness_test *test, bool *found) {
  dgi_roughness beside = {0};
  if (part.face != DGI_WHOLE_CELL)
    TRY(ignore_callback_error(
        search, measure(&(term_in_part){search, part, .is_straight = true}, test, &beside)));
  *found = search->peak < rounding_share * beside.peak;
  return DGROD_OK;
}

/* Checks the candidates with more points. *worst is the largest severity, and *part its place. */
static dgrod_status check_candidates(inspection *search, dgi_part *part, double *worst) {
  const int dim = part_dimension(search), own = search->cell_values->op->element->degree;
  const int degree = own > ROUGH_TEST_DEGREE ? own : ROUGH_TEST_DEGREE;
  const int points = degree + (dim == 1 ? CLOSE_CHECK_SEGMENT_POINTS : CLOSE_CHECK_POINTS);
  dgi_smoothness_test test = {0};
  for (int32_t i = 0, checked = 0; i < search->count && checked < MAX_CLOSE_CHECKS; i++) {
    const dgi_roughness *first = &search->entries[i].roughness;
    double severity = 0;
    if (!(first->residual * first->spike > rough_size * size_of_term(search, first))) continue;
    if (checked++ == 0) TRY(dgi_smoothness_test_create(&search->pool, dim, points, degree, &test));
    TRY(ignore_callback_error(
        search, find_severity(&(term_in_part){search, .part = search->entries[i].part}, &test,
                              first, &severity)));
    bool is_noise = false;
    if (severity > *worst) TRY(is_rounding(search, search->entries[i].part, &test, &is_noise));
    if (severity > *worst && !is_noise) *worst = severity, *part = search->entries[i].part;
  }
  return DGROD_OK;
}

/* A size at which the term has no effect beside the diffusion and the convection. */
static double negligible_size(const dgi_form *form, dgi_slot slot) {
  const dgi_box *box = &form->layout->op->mesh->box;
  const double length = dgi_box_diagonal(*box);
  const double speed = negligible_share * (fmax(form->min_diffusion, 0) / length + form->max_speed);
  return slot == DGI_VELOCITY || slot == DGI_ALPHA ? speed
         : slot == DGI_REACTION                    ? speed / length
                                                   : 0;
}

/* Checks one slot, and warns by `name`. `is_first` is set if its setting is new. Collective. */
static dgrod_status inspect(const dgi_form *form, dgi_state state, dgi_slot slot, bool is_first,
                            const char *name) {
  dgrod_operator *op = form->layout->op;
  CELL_VALUES(cell_values, form->layout, state);
  __attribute__((cleanup(end_inspection)))
  inspection search = {.cell_values = &cell_values,
                       .slot = slot,
                       .has_diffusion = form->min_diffusion > 0,
                       .callback_failures = dgi_callback_failure_count(),
                       .peak = negligible_size(form, slot)};
  dgi_part part = {0};
  dgi_vec place;
  double worst = 0;
  cell_values.freezes_u = true;
  TRY(dgi_agree(op->mesh->comm,
                find_candidates(&search, first_pass_points, MOST_FIRST_PASS_POINTS)));
  if (is_first && !dgi_any(op->mesh->comm, search.varies))
    TRY(dgi_agree(op->mesh->comm, find_candidates(&search, second_pass_points,
                                                  DGI_MAX_GAUSS_POINTS - EXTRA_SEGMENT_POINTS)));
  search.peak = dgi_max(op->mesh->comm, search.peak);
  TRY(dgi_agree(op->mesh->comm, check_candidates(&search, &part, &worst)));
  if (!(dgi_find_worst_part(op->space->geometry, part, worst, &place) > rough_size))
    return DGROD_OK;
  op->roughness.reported |= 1U << slot;
  dgi_log(DGROD_LOG_WARNING,
          "%s jumps or varies too fast inside a %s near %s, so the result may be far off: use a "
          "finer mesh there, or one that follows the jump",
          name, dgi_slot_kind(slot) == DGROD_TAG_FACES ? "face" : "cell",
          dgi_format_point(op->mesh->dim, place.x).text);
  return DGROD_OK;
}

dgrod_status dgi_warn_of_rough_terms(const dgi_form *form, dgi_state state) {
  static const dgi_slot slots[] = {
      DGI_DIFFUSION, DGI_VELOCITY,   DGI_REACTION, DGI_SOURCE,      DGI_CONDITION,     DGI_ALPHA,
      DGI_CAPACITY,  DGI_EMISSIVITY, DGI_AMBIENT,  DGI_CONDUCTANCE, DGI_SURFACE_SOURCE};
  dgrod_operator *op = form->layout->op;
  const unsigned unchecked = op->roughness.unchecked;
  if (!unchecked && op->roughness.time == state.time) return DGROD_OK;
  const bool is_time_due = dgi_is_check_due(++op->roughness.time_count);
  op->roughness.time = state.time;
  op->roughness.unchecked = 0;
  for (size_t i = 0; i < sizeof slots / sizeof *slots; i++) {
    const dgi_slot slot = slots[i];
    const char *name = NULL;
    if (slot == DGI_CAPACITY && !state.is_dynamic) continue;
    for (int32_t label = 0; label < op->mesh->tags[dgi_slot_kind(slot)].label_count; label++) {
      const dgi_setting *setting = &op->settings[slot][label];
      const bool is_due =
          unchecked >> slot & 1U || (is_time_due && setting->flags & DGROD_USES_TIME);
      if (is_due && is_checked(slot, setting)) name = setting->callback.name;
    }
    if (name && !(op->roughness.reported >> slot & 1U))
      TRY(inspect(form, state, slot, unchecked >> slot & 1U, name));
  }
  return DGROD_OK;
}
