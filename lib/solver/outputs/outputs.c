/* dgrod_operator_compute_outputs: the integral and the fluxes, each corrected by the residual on
 * the true domain, weighted by its dual solution. operator/true_residual.h has the formula. */
#include "core/dense.h"
#include "core/events.h"
#include "core/held_log.h"
#include "operator/handle.h"
#include "operator/problem/solver_scope.h"
#include "operator/rough_load.h"
#include "operator/true_residual.h"
#include "solver/linear/iterative_refinement.h"
#include "solver/outputs/duals.h"
#include "solver/outputs/flux_groups.h"
#include "solver/outputs/thresholds.h"

#include <string.h>

typedef struct {
  dgi_pool pool;
  dgrod_operator *op;
  const dgrod_field *u;
  dgi_form *form;
  dgi_state state;
  dgi_dual_solver solver;
  bool is_inexact;         /* The equations that were solved have a residual worth taking in. */
  double *residual;        /* [owned cells][nodes]: that of the discrete form. */
  double *outflows;        /* [cell labels]: what each region's outflow lacks, by that residual. */
  dgi_label_flux *credits; /* [face labels]: see dgi_credit_touched_faces. */
  int pair_count;          /* The groups that have a dual solution, and then the integral. */
  dgi_tested_pair pairs[MAX_FLUX_GROUPS + 1];
  double values[MAX_FLUX_GROUPS + 1]; /* R(u, z) of each. */
  double doubts[MAX_FLUX_GROUPS + 1];
} correction;

static void destroy_correction(correction *c) {
  dgi_dual_solver_destroy(&c->solver);
  dgi_form_release(&c->form);
  dgi_pool_clear(&c->pool);
}

/* On entry, the rows of c->residual are A u. */
static dgrod_status subtract_from_loads(correction *c) {
  const int64_t n = c->op->element->node_count;
  CELL_VALUES(cell_values, c->form->layout, c->state);
  for (int32_t cell = 0; cell < c->op->mesh->cell_count; cell++) {
    const unsigned constrained = c->form->layout->plans[cell].constrained;
    double *rows = c->residual + cell * n, load[DGI_MAX_NODES];
    if (!constrained && !c->is_inexact) {
      memset(rows, 0, n * sizeof *rows);
      continue;
    }
    dgi_cell_values_reinit(&cell_values, cell);
    TRY(dgi_cell_load(c->form, &cell_values, load));
    dgi_add_load_corrections(c->form->layout, cell, load);
    if (c->u->rate) dgi_cell_add_mass(c->form, cell, -1, c->u->rate + cell * n, load);
    for (int i = 0; i < n; i++) {
      const bool is_free = !constrained || !(dgi_faces_of_node(c->op->element, i) & constrained);
      rows[i] = is_free && !c->is_inexact ? 0 : load[i] - rows[i];
      if (!is_free) continue;
      c->outflows[c->op->mesh->cells[cell].label] -= rows[i];
      if (c->credits) dgi_credit_touched_faces(c->op, cell, i, -rows[i], c->credits, c->outflows);
    }
  }
  return DGROD_OK;
}

static dgrod_status find_discrete_residual(correction *c, dgi_label_flux *sums) {
  MPI_Comm comm = c->op->mesh->comm;
  const int32_t regions = c->op->mesh->tags[DGROD_TAG_CELLS].label_count;
  ALLOCATE_COLLECTIVE(comm, &c->pool, c->residual, c->u->count);
  ALLOCATE_COLLECTIVE(comm, &c->pool, c->outflows, regions);
  const int32_t labels = c->op->mesh->tags[DGROD_TAG_FACES].label_count;
  if (sums && c->op->is_continuous) ALLOCATE_COLLECTIVE(comm, &c->pool, c->credits, labels);
  TRY(dgi_find_load_corrections(c->form, c->state));
  dgi_form_apply_unconstrained(c->form, c->u->values, c->residual);
  TRY(dgi_agree(comm, subtract_from_loads(c)));
  dgi_reduce(comm, c->outflows, regions, MPI_DOUBLE, MPI_SUM);
  if (!sums || !c->credits) return DGROD_OK;
  dgi_reduce(comm, c->credits, labels * DGI_FACE_KIND_COUNT, MPI_DOUBLE, MPI_SUM);
  for (int32_t label = 0; label < labels; label++)
    for (int kind = 0; kind < DGI_FACE_KIND_COUNT; kind++)
      sums[label][kind] += c->credits[label][kind];
  return DGROD_OK;
}

/* Appends the pair for the flux of a group, or with `groups` NULL for the integral. */
static dgrod_status add_dual(correction *c, const dgi_flux_groups *groups, int group,
                             bool *is_solved) {
  const int32_t labels = c->op->mesh->tags[DGROD_TAG_FACES].label_count;
  double *data = NULL, *z = NULL;
  ALLOCATE_COLLECTIVE(c->op->mesh->comm, &c->pool, z, c->u->count);
  if (groups) ALLOCATE_COLLECTIVE(c->op->mesh->comm, &c->pool, data, labels);
  for (int32_t label = 0; groups && label < labels; label++)
    data[label] = groups->of[label] == group;
  c->pairs[c->pair_count++] = (dgi_tested_pair){.u = c->u->values, .z = z, .data = data};
  return dgi_solve_dual(&c->solver, data, z, is_solved);
}

static dgrod_status test_residual(correction *c) {
  const int n = c->op->element->node_count;
  if (c->pair_count == 0) return DGROD_OK;
  TRY(dgi_find_true_terms(c->form, c->state, c->pair_count, c->pairs));
  for (int p = 0; p < c->pair_count; p++) {
    c->values[p] = c->pairs[p].true_terms;
    c->doubts[p] = c->pairs[p].doubt;
    for (int64_t i = 0; i < c->u->count; i += n)
      c->values[p] += dgi_inner(n, c->residual + i, c->pairs[p].z + i);
  }
  dgi_reduce(c->op->mesh->comm, c->values, c->pair_count, MPI_DOUBLE, MPI_SUM);
  dgi_reduce(c->op->mesh->comm, c->doubts, c->pair_count, MPI_DOUBLE, MPI_SUM);
  return DGROD_OK;
}

/* The reaction, if it is one constant and nothing else makes the total flux depend on u; or NaN.
 * The correction of the total is then that of the integral times this. */
static double plain_reaction(const dgrod_operator *op) {
  if (dgi_summarise_slot(op, DGI_VELOCITY).nonzero ||
      dgi_summarise_slot(op, DGI_SOURCE).flags & DGI_USES_STATE)
    return NAN;
  return dgi_uniform_value(op, DGI_REACTION);
}

/* The first `solved` groups have their values. If others are left, the last gets what makes the
 * corrections add up to `sinks`, the correction of the integral of c u. */
static dgrod_status correct_fluxes(correction *c, const dgi_flux_groups *groups, int solved,
                                   double sinks, dgi_label_flux *sums) {
  const dgrod_operator *op = c->op;
  double corrections[MAX_FLUX_GROUPS] = {0}, rest = 0;
  for (int32_t i = 0; i < op->mesh->tags[DGROD_TAG_CELLS].label_count; i++) rest += c->outflows[i];
  for (int g = 0; g < solved; g++) {
    /* On constrained faces, the true terms have the flux itself in them. */
    corrections[g] = -c->values[g] - dgi_constrained_flux(op, groups, g, sums);
    corrections[g] = dgi_trusted_correction(corrections[g], c->doubts[g]);
    rest -= corrections[g];
  }
  if (solved < groups->count) corrections[groups->count - 1] = rest + sinks;
  return dgi_agree(op->mesh->comm,
                   dgi_spread_corrections(op, groups, corrections, c->outflows, sums));
}

/* Whether the residual can correct anything. With a null space, the integral is zero by choice. */
static dgrod_status is_worth_correcting(const correction *c, bool *is_worth) {
  dgi_null_space null_space = {0};
  *is_worth = !c->u->rate && dgi_has_true_residual(c->form) &&
              ((c->is_inexact && !c->op->is_trial) || !dgi_true_terms_vanish(c->form, false));
  if (!*is_worth) return DGROD_OK;
  const dgrod_status status = dgi_null_space_find(c->form, &null_space);
  dgi_pool_clear(&null_space.pool);
  *is_worth = null_space.count == 0;
  return status;
}

/* The integral of u. Its part in the gaps, which is most of the cost, comes with the true terms. */
static dgrod_status integrate(correction *c, double *integral) {
  const dgrod_mesh *mesh = c->op->mesh;
  uint8_t *swept = NULL;
  ALLOCATE_COLLECTIVE(mesh->comm, &c->pool, swept, mesh->cell_count);
  for (int32_t cell = 0; c->pair_count > 0 && cell < mesh->cell_count; cell++)
    swept[cell] = (uint8_t)dgi_swept_faces(c->form, cell);
  TRY(dgi_field_integrate(c->u, NULL, swept, integral));
  if (c->pair_count > 0) *integral += dgi_sum(mesh->comm, c->pairs[0].gap_integral);
  return DGROD_OK;
}

/* Finds the corrected *integral, and corrects sums[face labels], each unless it is NULL. */
static dgrod_status correct(dgrod_operator *op, const dgrod_field *u, double *integral,
                            dgi_label_flux *sums) {
  LOG_EVENT(DGI_EVENT_CORRECT);
  MPI_Comm comm = op->mesh->comm;
  const dgi_state state = {.time = u->time, .u = u->values, .is_dynamic = u->rate != NULL};
  __attribute__((cleanup(destroy_correction)))
  correction c = {.op = op, .u = u, .state = state, .solver = {op, state}};
  dgi_flux_groups groups = {0};
  bool has_duals = false;
  TRY(dgi_get_form(op, state, &c.form));
  c.is_inexact = !dgi_is_solved_to_rounding(c.form);
  if (op->mesh->tags[DGROD_TAG_CELLS].label_count > DGI_LARGEST_DENSE) sums = NULL;
  TRY(is_worth_correcting(&c, &has_duals));
  if (!has_duals && !(op->is_continuous && sums))
    return integral ? integrate(&c, integral) : DGROD_OK;
  TRY(find_discrete_residual(&c, sums));
  if (sums) TRY(dgi_agree(comm, dgi_find_flux_groups(&c.pool, op, MAX_FLUX_GROUPS, &groups)));
  const double reaction = plain_reaction(op), source = dgi_self_dual_source(c.form);
  int solved = groups.count - (groups.count > 0 && !isnan(reaction));
  for (int g = 0; g < solved && has_duals; g++) TRY(add_dual(&c, &groups, g, &has_duals));
  if (has_duals && (integral || (solved < groups.count && reaction != 0))) {
    if (source != 0)
      c.pairs[c.pair_count++] = (dgi_tested_pair){.u = u->values, .z = u->values};
    else
      TRY(add_dual(&c, NULL, 0, &has_duals));
  }
  if (!has_duals) c.pair_count = solved = 0;
  TRY(test_residual(&c));
  const double change =
      dgi_trusted_correction(c.values[solved], c.doubts[solved]) / (source != 0 ? source : 1);
  if (integral) {
    TRY(integrate(&c, integral));
    *integral += change;
  }
  if (!sums) return DGROD_OK;
  return correct_fluxes(&c, &groups, solved, isnan(reaction) ? 0 : reaction * change, sums);
}

/* The method 'iterative' has the solution of 'rod', but not its matrix. */
static dgrod_status correct_as_rod(dgrod_operator *op, const dgrod_field *u, double *integral,
                                   dgi_label_flux *sums) {
  __attribute__((cleanup(dgrod_operator_destroy))) dgrod_operator *twin = NULL;
  dgi_held_log log = {0};
  if (op->method == DGROD_METHOD_ITERATIVE) {
    TRY(dgi_operator_create_like(op, op->space, &twin));
    twin->method = DGROD_METHOD_ROD;
    op = twin;
  }
  USE_SOLVERS(op);
  const int64_t iterations = op->iterations;
  dgrod_status status = DGROD_OK;
  {
    HOLD_LOG(&log); /* The solve has said all that there is to say about the problem. */
    status = correct(op, u, integral, sums);
  }
  dgi_pool_clear(&log.pool);
  op->iterations = iterations;
  return status;
}

/* Adds what the field lacks of its outputs. They are a cache, so the field may be const. */
static dgrod_status find_outputs(dgrod_operator *op, const dgrod_field *u, bool wants_integral,
                                 bool wants_fluxes) {
  SCRATCH(scratch);
  dgrod_field *kept = (dgrod_field *)u;
  const int32_t labels = op->mesh->tags[DGROD_TAG_FACES].label_count;
  dgi_label_flux *sums = NULL;
  double integral = 0;
  wants_integral = dgi_any(op->mesh->comm, wants_integral && !u->outputs.has_integral);
  wants_fluxes = dgi_any(op->mesh->comm, wants_fluxes && !u->outputs.fluxes);
  if (!wants_integral && !wants_fluxes) return DGROD_OK;
  if (wants_fluxes) {
    ALLOCATE_COLLECTIVE(op->mesh->comm, &scratch, sums, labels);
    TRY(dgi_find_label_fluxes(op, u, 0, NULL, sums));
  }
  /* A state in time has only its fluxes corrected. */
  if (u->outputs.is_solution && (!u->rate || wants_fluxes))
    TRY(correct_as_rod(op, u, wants_integral ? &integral : NULL, sums));
  else if (wants_integral)
    TRY(dgi_field_integrate(u, NULL, NULL, &integral));
  if (wants_integral) kept->outputs.integral = integral, kept->outputs.has_integral = true;
  if (!wants_fluxes) return DGROD_OK;
  dgi_pool_move(&scratch, &kept->pool);
  kept->outputs.fluxes = *sums;
  kept->outputs.flux_count = (int64_t)labels * DGI_FACE_KIND_COUNT;
  return DGROD_OK;
}

dgrod_status dgrod_operator_compute_outputs(dgrod_operator *op, const dgrod_field *u,
                                            double *integral, int32_t count,
                                            const char *const *tags, double *fluxes) {
  ENTER_COLLECTIVE(dgi_comm_of_operator(op, u));
  REQUIRE_ON_ALL(op);
  REQUIRE_ON_ALL(u);
  REQUIRE_ON_ALL_OR_NONE(integral);
  if (count > 0) {
    REQUIRE_ON_ALL(tags);
    REQUIRE_ON_ALL(fluxes);
  }
  for (int32_t i = 0; i < count; i++) REQUIRE_ON_ALL_OR_NONE(tags[i]);
  TRY(dgi_check_field(op, u));
  SCRATCH(scratch);
  dgi_flux_tag *found = NULL;
  TRY(dgi_find_flux_tags(&scratch, op, count, tags, &found));
  TRY(find_outputs(op, u, integral != NULL, count > 0));
  if (integral) *integral = u->outputs.integral;
  for (int32_t i = 0; i < count; i++)
    fluxes[i] = dgi_flux_of_tag(op, found[i].tag, (dgi_label_flux *)u->outputs.fluxes);
  return DGROD_OK;
}
