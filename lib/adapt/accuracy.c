/* The public functions of accuracy.h for an operator. They take over its solves, and hand the best
 * trial back to the caller. */
#include "adapt/loop.h"
#include "adapt/results.h"
#include "adapt/thresholds.h"
#include "mesh/tags/table.h"
#include "operator/handle.h"
#include "operator/problem/review.h"
#include "operator/problem/solver_scope.h"

#include <stdio.h>
#include <string.h>

typedef struct {
  dgi_adapter adapter;
  dgi_goal goal;
  /* Of the latest solve. */
  dgi_result_list list;
  double *estimates; /* [all results], and NaN for a tag that has no flux. */
  bool is_reached;
  char cause[DGI_MESSAGE_SIZE];
} accuracy_state;

static accuracy_state *state_of(const dgrod_operator *op) {
  return (accuracy_state *)op->adapter;
}

/* Repeats the best run for the sake of the step callback, which may use the caller's operator. */
static dgrod_status show_steps(const dgi_job *job, const dgi_trial *trial, bool *is_complete) {
  dgrod_operator *op = job->op;
  __attribute__((cleanup(dgrod_field_destroy))) dgrod_field *u = NULL;
  const double tolerance = op->tolerance;
  const bool has_tolerance = op->has_tolerance;
  TRY(dgrod_operator_create_field(op, &u));
  TRY(dgi_set_initial_state(job, u));
  op->tolerance = trial->tolerance, op->has_tolerance = true, op->longest_step = trial->step_limit;
  const dgrod_status status = dgrod_operator_evolve(op, job->request.end_time, 0,
                                                    job->request.on_step, job->request.user, u);
  op->tolerance = tolerance, op->has_tolerance = has_tolerance, op->longest_step = 0;
  TRY(status);
  *is_complete = u->time == job->request.end_time;
  return dgi_field_become(job->request.u, u);
}

/* Gives the caller the trial's fields and eigenvalues. The operator is in their space. */
static dgrod_status hand_over(const dgi_job *job, dgi_trial *trial, bool *is_complete) {
  const dgi_request *request = &job->request;
  const bool repeats = request->kind == DGI_TIME_REQUEST && trial->role != DGI_OWN_TRIAL &&
                       dgi_any(job->op->mesh->comm, request->on_step != NULL);
  *is_complete = true;
  if (repeats) return show_steps(job, trial, is_complete);
  if (request->u) TRY(dgi_field_become(request->u, trial->fields[0]));
  dgi_send_held_log(&trial->log);
  job->op->iterations = trial->op->iterations;
  job->op->steps = trial->op->steps;
  job->op->reduced_fraction = fmax(job->op->reduced_fraction, trial->op->reduced_fraction);
  for (int m = 0; m < request->count; m++) {
    request->real[m] = trial->real[m];
    if (request->imaginary) request->imaginary[m] = trial->imaginary[m];
    if (!request->modes) continue;
    request->modes[m] = trial->fields[m];
    trial->fields[m]->references++;
  }
  return DGROD_OK;
}

/* Moves the operator to the trial's space, and back if the rest fails. */
static dgrod_status deliver(const dgi_job *job, dgi_trial *trial, bool *is_complete) {
  dgrod_operator *op = job->op;
  dgi_tables *tables = op->tables, *const former_tables = op->tables;
  if (trial->op->space == op->space) return hand_over(job, trial, is_complete);
  TRY(dgi_agree(op->mesh->comm, dgi_tables_create(&op->pool, trial->op->element, &tables)));
  SPACE(former);
  former = op->space;
  former->references++;
  dgi_operator_move(op, trial->op->space, tables);
  const dgrod_status status = hand_over(job, trial, is_complete);
  if (status != DGROD_OK) dgi_operator_move(op, former, former_tables);
  return status;
}

/* Sets the state's cause, and warns of it. `stop` is why refinement stopped, or "". */
static void explain(const dgi_job *job, const dgi_round *round, const char *stop,
                    accuracy_state *state) {
  char missing[400];
  const dgi_verdict *verdict = &round->verdict;
  dgi_describe_missing_results(job, &round->trial, sizeof missing, missing);
  if (*missing) dgi_log(DGROD_LOG_WARNING, "%s", missing);
  if (job->goal.accuracy != DGROD_ESTIMATE_ONLY && job->op->point_sources.count > 0 &&
      job->request.kind != DGI_EIGEN_REQUEST)
    dgi_log(DGROD_LOG_INFO, DGROD_ASSUMED
            "the accuracy is not meant for u in L2, since u is infinite at a point source");
  if (job->goal.accuracy == DGROD_ESTIMATE_ONLY) {
    (void)snprintf(state->cause, sizeof state->cause, "no accuracy was asked for");
  } else if (state->is_reached) {
    *state->cause = 0;
  } else if (verdict->worst_error <= job->goal.accuracy) {
    (void)snprintf(state->cause, sizeof state->cause, "%s", missing);
    dgi_log(DGROD_LOG_WARNING, "the accuracy of %g is reached only for the results that exist",
            job->goal.accuracy);
  } else {
    (void)snprintf(state->cause, sizeof state->cause, "%s", *stop ? stop : verdict->floor);
    dgi_log(DGROD_LOG_WARNING,
            "the accuracy of %g is not reached, and %s has a relative error of %.1e: %s",
            job->goal.accuracy, verdict->worst.text, verdict->worst_error, state->cause);
  }
}

static dgrod_status estimate_only(dgi_job *job, dgi_round *round) {
  const dgrod_operator *op = job->op;
  const bool adapts_steps = job->request.kind == DGI_TIME_REQUEST && job->request.time_step == 0;
  round->trial = (dgi_trial){.role = DGI_OWN_TRIAL,
                             .tolerance = adapts_steps && !op->has_tolerance ? usual_step_tolerance
                                                                             : op->tolerance,
                             .time_step = job->request.time_step};
  TRY(dgi_trial_solve(job, op->space, NULL, &round->trial));
  return dgi_estimate_errors(job, &round->trial, &round->estimate);
}

static void end_job(dgi_job *job);

static dgrod_status solve(dgrod_operator *op, const dgi_request *request) {
  accuracy_state *state = state_of(op);
  __attribute__((cleanup(end_job)))
  dgi_job job = {.op = op, .request = *request, .goal = state->goal};
  ROUND(best);
  char stop[DGI_MESSAGE_SIZE] = "";
  double *estimates = NULL;
  bool is_complete = false;
  state->adapter = (dgi_adapter){NULL};
  job.list = dgi_list_results(&job);
  dgi_review_settings(op);
  if (request->time_step > 0 && job.goal.accuracy > 0)
    dgi_log(DGROD_LOG_WARNING, "the time step has no effect: the accuracy decides the steps");
  TRY(job.goal.accuracy > 0 ? dgi_adapt(&job, &best, stop) : estimate_only(&job, &best));
  RESERVE(&op->pool, state->estimates, dgi_result_count(&job.list));
  estimates = state->estimates;
  for (int64_t i = 0; i < dgi_result_count(&job.list); i++)
    estimates[i] =
        isnan(best.trial.results[i]) ? NAN : best.estimate.errors[i] + best.estimate.floors[i];
  TRY(deliver(&job, &best.trial, &is_complete));
  state->list = job.list;
  state->is_reached = best.verdict.is_reached;
  state->adapter.has_estimates = is_complete;
  if (*best.estimate.failure)
    dgi_log(DGROD_LOG_WARNING, "the errors %s, since %s",
            isfinite(*best.estimate.errors) ? "are estimated less surely" : "cannot be estimated",
            best.estimate.failure);
  if (is_complete) explain(&job, &best, stop, state);
  return DGROD_OK;
}

static void end_job(dgi_job *job) {
  accuracy_state *state = state_of(job->op);
  state->adapter.solve = state->goal.accuracy != 0 ? solve : NULL;
  dgi_pool_clear(&job->pool);
}

static dgrod_status get_state(dgrod_operator *op, accuracy_state **state) {
  *state = state_of(op);
  if (*state) return DGROD_OK;
  ALLOCATE(&op->pool, *state, 1);
  op->adapter = &(*state)->adapter;
  return DGROD_OK;
}

dgrod_status dgrod_operator_set_accuracy(dgrod_operator *op, double accuracy) {
  ENTER();
  REQUIRE(op);
  accuracy_state *state = NULL;
  if (accuracy != DGROD_ESTIMATE_ONLY && !(accuracy >= 0 && accuracy < 1))
    return FAIL(DGROD_ERROR_ARGUMENT,
                "the accuracy is %g, but is a relative error, and must lie between 0 and 1",
                accuracy);
  TRY(get_state(op, &state));
  state->goal.accuracy = accuracy;
  state->adapter.solve = accuracy != 0 ? solve : NULL;
  return DGROD_OK;
}

dgrod_status dgrod_operator_set_limits(dgrod_operator *op, int64_t unknowns, double bytes) {
  ENTER();
  REQUIRE(op);
  accuracy_state *state = NULL;
  if (unknowns < 0 || !(bytes >= 0))
    return FAIL(DGROD_ERROR_ARGUMENT,
                "the limits are %lld unknowns and %g bytes, but each must be 0 or more",
                (long long)unknowns, bytes);
  TRY(get_state(op, &state));
  state->goal.max_unknowns = unknowns;
  state->goal.max_bytes = bytes;
  return DGROD_OK;
}

dgrod_status dgrod_operator_set_probes(dgrod_operator *op, int32_t count, const double *points) {
  ENTER();
  REQUIRE(op);
  if (count < 0) return FAIL(DGROD_ERROR_ARGUMENT, "the number of probes, %d, is negative", count);
  if (count > 0) REQUIRE(points);
  const int64_t size = (int64_t)count * op->mesh->dim;
  accuracy_state *state = NULL;
  for (int64_t i = 0; i < size; i++)
    if (!isfinite(points[i]))
      return FAIL(DGROD_ERROR_ARGUMENT, "probe %lld has a coordinate that is not finite",
                  (long long)(i / op->mesh->dim));
  TRY(get_state(op, &state));
  RESERVE(&op->pool, state->goal.probes, size + 1);
  for (int64_t i = 0; i < size; i++) state->goal.probes[i] = points[i];
  state->goal.probe_count = count;
  return DGROD_OK;
}

static dgrod_status require_estimates(const dgrod_operator *op) {
  if (op->adapter && op->adapter->has_estimates) return DGROD_OK;
  return FAIL(
      DGROD_ERROR_ARGUMENT,
      "there are no estimates: call dgrod_operator_set_accuracy, and then solve to the end");
}

static dgrod_status find_flux(const dgrod_operator *op, const char *name, int64_t *index) {
  const dgi_tag_table *table = &op->mesh->tags[DGROD_TAG_FACES];
  const dgi_tag *tag = NULL;
  *index = name ? DGI_UNTAGGED_FLUX : DGI_TOTAL_FLUX;
  if (!name || (strcmp(name, DGROD_UNTAGGED) == 0 && !dgi_tag_by_name(table, name)))
    return DGROD_OK;
  TRY(dgi_mesh_find_tag(op->mesh, DGROD_TAG_FACES, name, &tag));
  *index = DGI_FIRST_TAG_FLUX + (tag - table->tags);
  return DGROD_OK;
}

dgrod_status dgrod_operator_get_estimate(const dgrod_operator *op, dgrod_quantity quantity,
                                         const char *tag, int64_t index, double *error) {
  ENTER();
  REQUIRE(op);
  REQUIRE(error);
  TRY(require_estimates(op));
  if ((unsigned)quantity >= DGI_QUANTITY_COUNT)
    return FAIL(DGROD_ERROR_ARGUMENT, "%d is not a dgrod_quantity", (int)quantity);
  const accuracy_state *state = state_of(op);
  const int64_t first = state->list.start[quantity],
                count = state->list.start[quantity + 1] - first;
  if (quantity == DGROD_QUANTITY_FLUX ? index != 0 : tag != NULL)
    return FAIL(DGROD_ERROR_ARGUMENT, "a flux takes a tag and no index, and the others no tag");
  if (index < 0 || index >= count)
    return FAIL(DGROD_ERROR_ARGUMENT,
                "the index is %lld, but the latest solve has %lld results of this kind",
                (long long)index, (long long)count);
  if (quantity == DGROD_QUANTITY_FLUX) TRY(find_flux(op, tag, &index));
  if (isnan(state->estimates[first + index]))
    return FAIL(DGROD_ERROR_TAG, "'%s' has no face on the boundary, and so no flux", tag);
  *error = state->estimates[first + index];
  return DGROD_OK;
}

dgrod_status dgrod_operator_get_reached(const dgrod_operator *op, int32_t *reached,
                                        const char **cause) {
  ENTER();
  REQUIRE(op);
  TRY(require_estimates(op));
  if (reached) *reached = state_of(op)->is_reached;
  if (cause) *cause = state_of(op)->cause;
  return DGROD_OK;
}

dgrod_status dgrod_operator_compute_indicators(dgrod_operator *op, const dgrod_field *u,
                                               double *indicators) {
  ENTER_COLLECTIVE(dgi_comm_of_operator(op, u));
  REQUIRE_ON_ALL(op);
  REQUIRE_ON_ALL(u);
  TRY(dgi_agree(op->mesh->comm,
                indicators || op->mesh->cell_count == 0 ? DGROD_OK : DGI_REFUSE_NULL(indicators)));
  TRY(dgi_check_field(op, u));
  SCRATCH(scratch);
  FORM(form);
  dgi_indicators found = {.values = u->values};
  TRY(dgi_form_of_solution(op, u, &form));
  TRY(dgi_find_indicators(&scratch, form, u, 1, &found));
  for (int32_t cell = 0; indicators && cell < op->mesh->cell_count; cell++)
    indicators[cell] = sqrt(found.energy[cell]);
  return DGROD_OK;
}
