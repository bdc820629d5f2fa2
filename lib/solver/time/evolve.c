/* dgrod_operator_evolve: a run of the time stepper from a field's time to an end time. It decides
 * where fixed steps end, and calls the host's step and progress callbacks.
 *
 * A *reported step* is one that the step callback sees. With fixed steps, a reported step may
 * consist of several of PETSc's steps, its *substeps*: the start-up steps of stepper.h, or the
 * shorter steps that PETSc takes after a stage has failed. */
#include "core/events.h"
#include "operator/problem/review.h"
#include "operator/problem/solver_scope.h"
#include "solver/nonlinear/acceptance.h"
#include "solver/petsc_type.h"
#include "solver/time/derivative.h"
#include "solver/time/exponential.h"
#include "solver/time/schemes.h"
#include "solver/time/step_hooks.h"
#include "solver/time/stepper.h"
#include "solver/time/thresholds.h"

#include <dgrod/petsc.h>
#include <inttypes.h>
#include <stdio.h>

typedef struct {
  dgrod_operator *op;
  dgi_stepper *stepper;
  double start, end;
  double fixed_step; /* 0 for adaptive steps. */
  dgrod_step_function on_step;
  void *user;

  dgrod_field *field; /* A work field. The caller's is changed only if the run succeeds. */
  int64_t steps;      /* The number of reported steps so far. */
  /* When the last of them ended, and its length. Before the first step, the start time and the
   * length of that step. */
  double time, last_step;
  double planned;  /* With fixed steps, the length that the current substep was given. */
  int substeps;    /* How many the current fixed step has taken so far. */
  bool is_stopped; /* The end time has been reached, or the step callback has asked to stop. */
  bool has_warned; /* That a fixed step was taken in substeps. */
} run;

/* The rounding error of the times in this run. */
static double time_rounding(const run *r) {
  return time_rounding_ulps * PETSC_MACHINE_EPSILON * fmax(fabs(r->start), fabs(r->end));
}

/* The time at which the next reported step ends, at the latest. */
static double next_step_end(const run *r) {
  const double step_end = r->start + (double)(r->steps + 1) * r->fixed_step;
  return r->fixed_step > 0 &&
                 step_end < r->end - time_rounding(r) - negligible_step_fraction * r->fixed_step
             ? step_end
             : r->end;
}

/* Stores the current state and its time derivative in the work field. */
static dgrod_status fill_field(run *r) {
  /* The finite difference of the Dirichlet data looks back, or forward at the start, so that it
   * stays inside the run. Its interval is rounded so that the times which it uses are exact. */
  const double length = fmin(fmax(difference_step_fraction * r->last_step,
                                  shortest_difference_roundings * time_rounding(r)),
                             r->last_step);
  const double interval = 2 * ((r->time + (r->steps > 0 ? -0.5 : 0.5) * length) - r->time);
  const PetscScalar *values = NULL;
  PETSC(VecGetArrayRead(r->stepper->state, &values));
  const dgrod_status status = dgi_stepper_store(r->stepper, r->time, interval, values, r->field);
  PETSC(VecRestoreArrayRead(r->stepper->state, &values));
  return status;
}

/* Calls the step callback, which some ranks may lack, and the progress callback. */
static dgrod_status report_step(run *r) {
  MPI_Comm comm = r->op->mesh->comm;
  const bool has_callback = dgi_any(comm, r->on_step != NULL);
  if (has_callback) TRY(fill_field(r));
  const int code = r->on_step ? CALL_HOST(r->on_step(r->steps, r->field, r->user)) : 0;
  if (has_callback) {
    TRY(dgi_agree(comm, code >= 0
                            ? DGROD_OK
                            : FAIL(DGROD_ERROR_CALLBACK,
                                   "the step callback returned %d at step %" PRId64 ", t = %.9g",
                                   code, r->steps, r->time)));
    r->is_stopped = dgi_any(comm, code > 0);
  }
  r->is_stopped |= r->time == r->end;
  return dgi_report_progress(r->op, "evolve",
                             r->time == r->end ? 1 : (r->time - r->start) / (r->end - r->start));
}

/* Sets PETSc's next step to the rest of the current fixed step, if that is at most about `longest`.
 * Otherwise it takes no more than half of the rest, so that no very short substep is left. */
static dgrod_status plan_substep(run *r, double time, double longest) {
  double step = next_step_end(r) - time;
  /* Steps of exactly the same length have the same Jacobian, and reuse its preconditioner. */
  if (fabs(step - r->fixed_step) <= time_rounding(r)) step = r->fixed_step;
  r->planned = step <= substep_stretch * longest ? step : fmin(longest, 0.5 * step);
  return dgi_from_petsc(TSSetTimeStep(r->stepper->ts, r->planned));
}

/* After a substep that has not reached the end of the fixed step. The substeps that follow a
 * failure double in length. */
static dgrod_status continue_fixed_step(run *r, double time) {
  PetscReal taken = 0;
  PETSC(TSGetTimeStep(r->stepper->ts, &taken));
  const bool was_startup = r->steps == 0 && taken == startup_step_fraction * r->last_step;
  if (++r->substeps > MAX_SUBSTEPS)
    return FAIL(DGROD_ERROR_SOLVER,
                "the time step from t = %.9g has come only to t = %.9g in %d substeps, because its "
                "stages keep failing%s",
                r->time, time, MAX_SUBSTEPS,
                dgi_equations_rejection_note(&r->stepper->equations).text);
  if (taken < r->planned && !r->has_warned) {
    dgi_log(DGROD_LOG_WARNING, "the time step from t = %.9g failed, and was taken in substeps",
            r->time);
    r->has_warned = true;
  }
  return plan_substep(r, time, was_startup ? INFINITY : 2 * taken);
}

static dgrod_status after_step(void *context) {
  run *r = context;
  TS ts = r->stepper->ts;
  PetscReal time = 0, norm = 0;
  PETSC(TSGetTime(ts, &time));
  PETSC(VecNorm(r->stepper->state, NORM_1, &norm));
  if (!isfinite(norm))
    return FAIL(DGROD_ERROR_SOLVER,
                "the solution is no longer finite at t = %.9g: it blows up, or the scheme needs a "
                "shorter step",
                time);
  const double step_end = next_step_end(r);
  const bool has_arrived = time >= step_end - arrival_roundings * time_rounding(r);
  if (r->fixed_step > 0 && !has_arrived) return continue_fixed_step(r, time);
  if (has_arrived) PETSC(TSSetTime(ts, time = step_end));
  r->last_step = time - r->time;
  r->time = time;
  r->op->steps = ++r->steps;
  r->substeps = 0;
  TRY(report_step(r));
  if (r->is_stopped) return dgi_from_petsc(TSSetConvergedReason(ts, TS_CONVERGED_USER));
  return r->fixed_step > 0 ? plan_substep(r, time, INFINITY) : DGROD_OK;
}

static dgrod_status start_fixed(run *r, TSAdapt adapt) {
  TS ts = r->stepper->ts;
  const bool has_startup_steps = dgi_has_type(ts, TSARKIMEX);
  PETSC(TSAdaptSetType(adapt, TSADAPTNONE));
  PETSC(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  return plan_substep(r, r->start,
                      has_startup_steps ? startup_step_fraction * r->last_step : INFINITY);
}

static dgrod_status start_adaptive(run *r, TSAdapt adapt) {
  TS ts = r->stepper->ts;
  const char *type = NULL;
  bool adapts = false;
  PetscBool has_step = PETSC_FALSE;
  PetscReal step = fmax(r->last_step, time_rounding(r));
  PetscReal longest = fmax(longest_step_fraction * (r->end - r->start),
                           least_longest_step_roundings * time_rounding(r));
  PETSC(PetscOptionsGetReal(NULL, r->op->prefix, DGI_TIME_STEP_OPTION, &step, &has_step));
  PETSC(PetscOptionsGetReal(NULL, r->op->prefix, "-ts_adapt_dt_max", &longest, NULL));
  if (r->op->longest_step > 0) longest = fmin(longest, r->op->longest_step);
  PETSC(TSGetType(ts, &type));
  TRY(dgi_scheme_adapts(ts, &adapts));
  if (!adapts && !has_step)
    return FAIL(DGROD_ERROR_UNSUPPORTED,
                "the scheme '%s' does not adapt its steps as it is set up: give a time step", type);
  PETSC(TSAdaptSetStepLimits(adapt, 0, longest));
  return dgi_from_petsc(TSSetTimeStep(ts, step));
}

static dgrod_status report_failure(const run *r, TSConvergedReason reason) {
  const dgi_equations *e = &r->stepper->equations;
  SNESConvergedReason stage = SNES_CONVERGED_ITERATING;
  PetscReal step = 0, residual = 0;
  if (reason == TS_CONVERGED_ITS)
    return FAIL(DGROD_ERROR_SOLVER,
                "the time stepper stopped at t = %.9g of %.9g, at its limit on the number of steps",
                r->time, r->end);
  PETSC(TSGetTimeStep(r->stepper->ts, &step));
  PETSC(SNESGetConvergedReason(e->snes, &stage));
  PETSC(SNESGetFunctionNorm(e->snes, &residual));
  return FAIL(DGROD_ERROR_SOLVER,
              "the time stepper stopped at t = %.9g of %.9g (%s), with a step of %.3g; its last "
              "stage ended with %s and a residual of %.3g%s",
              r->time, r->end, TSConvergedReasons[reason], step, SNESConvergedReasons[stage],
              residual, dgi_equations_rejection_note(e).text);
}

static dgrod_status take_steps(run *r, TSAdapt adapt) {
  dgi_stepper *stepper = r->stepper;
  TSConvergedReason reason = TS_CONVERGED_ITERATING;
  TRY(dgi_stepper_set_stage_tolerance(
      stepper, r->fixed_step > 0 ? ceil((r->end - r->start) / r->fixed_step) : 0));
  stepper->fixed_step = r->fixed_step;
  PETSC(TSSetErrorIfStepFails(stepper->ts, PETSC_FALSE));
  PETSC(TSSetStepNumber(stepper->ts, 0));
  PETSC(TSSetTime(stepper->ts, r->start));
  PETSC(TSSetMaxTime(stepper->ts, r->end));
  PETSC(TSSetExactFinalTime(stepper->ts, TS_EXACTFINALTIME_MATCHSTEP));
  TRY(r->fixed_step > 0 ? start_fixed(r, adapt) : start_adaptive(r, adapt));
  PETSC(TSSolve(stepper->ts, stepper->state));
  PETSC(TSGetConvergedReason(stepper->ts, &reason));
  return r->is_stopped ? DGROD_OK : report_failure(r, reason);
}

/* The host may use the same TS for runs of its own, so the settings of the TSAdapt that this run
 * changes are restored. */
static dgrod_status advance(run *r) {
  dgi_stepper *stepper = r->stepper;
  TSAdapt adapt = NULL;
  TSAdaptType type = NULL;
  PetscReal least = 0, longest = 0;
  char name[64];
  PETSC(TSGetAdapt(stepper->ts, &adapt));
  PETSC(TSAdaptGetType(adapt, &type));
  PETSC(TSAdaptGetStepLimits(adapt, &least, &longest));
  (void)snprintf(name, sizeof name, "%s", type ? type : TSADAPTBASIC);
  TRY(dgi_stepper_set_after_step(stepper, after_step, r));
  dgi_equations_begin_solve(&stepper->equations);
  dgrod_status status = dgi_equations_end_solve(&stepper->equations, take_steps(r, adapt));
  if (status != DGROD_OK)
    status = dgi_name_solvers_in_error(status, dgi_snes_audit_describe(&stepper->snes_audit).text);
  TRY(dgi_stepper_set_after_step(stepper, NULL, NULL));
  PETSC(TSAdaptSetType(adapt, name));
  PETSC(TSAdaptSetStepLimits(adapt, least, longest));
  PETSC(TSSetExactFinalTime(stepper->ts, TS_EXACTFINALTIME_MATCHSTEP));
  return status;
}

static dgrod_status copy_result(run *r, dgrod_field *u) {
  ASSERT(r->is_stopped && u->count == r->field->count);
  TRY(fill_field(r));
  TRY(dgi_agree(r->op->mesh->comm, dgi_field_add_rate(u)));
  for (int64_t i = 0; i < u->count; i++) {
    u->values[i] = r->field->values[i];
    u->rate[i] = r->field->rate[i];
  }
  for (int32_t cell = 0; cell < r->op->mesh->cell_count; cell++)
    u->true_faces[cell] = r->field->true_faces[cell];
  u->time = r->time;
  return DGROD_OK;
}

static dgrod_status evolve(run *r, dgrod_field *u) {
  FORM(form);
  TRY(dgi_get_stepper(r->op, &r->stepper));
  /* A term that is undefined at the initial state is an error, since there is no step to
   * shorten. */
  TRY(dgi_equations_evaluate_terms(&r->stepper->equations, u->time, u->values, &form));
  TRY(dgi_accept_state(r->op, (dgi_state){.time = u->time, .u = u->values, .is_dynamic = true},
                       "the initial state"));
  TRY(dgrod_field_copy_to_vec(u, r->stepper->state));
  TRY(report_step(r));
  if (r->is_stopped) return DGROD_OK;
  /* The other schemes impose the constraints cell by cell, which leaves the continuous space. */
  if (dgi_has_type(r->stepper->ts, TSARKIMEX))
    TRY(dgi_equations_enter_continuous_space(&r->stepper->equations, u->time, r->stepper->state));
  const dgrod_status status = advance(r);
  r->stepper->equations.system->is_continuous = false;
  TRY(status);
  dgi_review_options(r->op, DGI_SOLVED_TIME);
  return copy_result(r, u);
}

/* Whether the caller wants the steps themselves: to see them, or as a step, an option or a setting
 * of the TS would make them. */
static bool needs_steps(const run *r) {
  const dgi_stepper *stepper = r->op->solvers[DGI_TRANSIENT].state;
  return dgi_any(r->op->mesh->comm, r->on_step != NULL) || r->fixed_step > 0 ||
         *dgi_list_options(r->op).text || (stepper && stepper->snes_audit.host_has_access) ||
         r->op->method == DGROD_METHOD_ITERATIVE;
}

static dgrod_status check_times(const run *r) {
  if (!(r->end >= r->start && isfinite(r->end - r->start)))
    return FAIL(DGROD_ERROR_ARGUMENT,
                "the end time is %g, but must be finite and not before the field's time, %g",
                r->end, r->start);
  if (!(r->fixed_step >= 0 && isfinite(r->fixed_step)))
    return FAIL(DGROD_ERROR_ARGUMENT,
                "the time step is %g, but must be positive, or 0 for steps that adapt",
                r->fixed_step);
  if (r->fixed_step > 0 && (r->fixed_step < shortest_fixed_step_roundings * time_rounding(r) ||
                            (r->end - r->start) / r->fixed_step > max_fixed_steps))
    return FAIL(DGROD_ERROR_ARGUMENT, "the time step %g is too short to get from t = %g to %g",
                r->fixed_step, r->start, r->end);
  return DGROD_OK;
}

dgrod_status dgrod_operator_evolve(dgrod_operator *op, double end_time, double time_step,
                                   dgrod_step_function on_step, void *user, dgrod_field *u) {
  ENTER_COLLECTIVE(dgi_comm_of_operator(op, u));
  REQUIRE_ON_ALL(op);
  REQUIRE_ON_ALL(u);
  TRY(dgi_check_field(op, u));
  run r = {.op = op,
           .start = u->time,
           .end = end_time,
           .fixed_step = time_step,
           .on_step = on_step,
           .user = user,
           .time = u->time};
  TRY(dgi_agree(op->mesh->comm, check_times(&r)));
  if (dgi_adapter_takes_over(op))
    return op->adapter->solve(op, &(dgi_request){DGI_TIME_REQUEST, .u = u, .end_time = end_time,
                                                 .time_step = time_step, .on_step = on_step,
                                                 .user = user});
  r.last_step =
      r.fixed_step > 0 ? next_step_end(&r) - r.start : first_step_fraction * (r.end - r.start);
  USE_SOLVERS(op);
  LOG_EVENT(DGI_EVENT_EVOLVE);
  op->iterations = op->steps = 0;
  bool is_done = false;
  if (!needs_steps(&r)) TRY(dgi_evolve_exponentially(op, end_time, u, &is_done));
  if (is_done) return DGROD_OK;
  op->steps = 0;
  __attribute__((cleanup(dgrod_field_destroy))) dgrod_field *field = NULL;
  TRY(dgrod_operator_create_field(op, &field));
  r.field = field;
  return evolve(&r, u);
}
