/* The default scheme is the implicit part of Kennedy and Carpenter's ARK4(3)6L: stiffly accurate,
 * L-stable and of order 4. Its stages have order 2, which boundary data that move call for. */
#include "solver/stepper.h"

#include <dgrod/petsc.h>
#include <petscdmshell.h>
#include <string.h>

enum { MOST_REJECTIONS = 60, MOST_SHORT_STEPS = 100 };

/* Without an explicit part, a newer PETSc solves for the first slope as if the boundary data were
 * at rest, where an older one takes Euler steps. A part that is zero brings those back, but the
 * debugging build refuses it beside a mass matrix. */
enum { EULER_START_NEEDS_RHS = PETSC_VERSION_GE(3, 20, 0) && !PetscDefined(USE_DEBUG) };

static const double default_tolerance = 1e-8;
/* A solution that has decayed below this share of its peak is followed no closer. */
static const double least_share = 1e-4;

static dgi_stepper *stepper_of(TS ts) {
  DM dm = NULL;
  dgi_stepper *s = NULL;
  (void)TSGetDM(ts, &dm);
  (void)DMGetApplicationContext(dm, (void *)&s);
  return s;
}

static void copy(const dgi_stepper *s, const double *from, double *to) {
  if (s->equations.size > 0) memcpy(to, from, sizeof(double) * s->equations.size);
}

static dgrod_status constrain(dgi_stepper *s, double time, double *u) {
  FORM(form);
  TRY(dgi_get_form(s->equations.op, (dgi_state){.time = time, .u = u, .stable = true}, &form));
  TRY(dgi_mass_update(&s->mass, form));
  TRY(dgi_form_load_data(form, time, s->data));
  dgi_mass_constrain(&s->mass, s->data, u);
  return DGROD_OK;
}

static dgrod_status constrain_solution(dgi_stepper *s) {
  Vec u = NULL;
  PetscReal time = 0;
  PetscScalar *values = NULL;
  PETSC(TSGetSolution(s->ts, &u));
  PETSC(TSGetTime(s->ts, &time));
  PETSC(VecGetArray(u, &values));
  const dgrod_status status = constrain(s, time, values);
  PETSC(VecRestoreArray(u, &values));
  return status;
}

/* The constrained rows of y become keep y + scale data. */
static void mix_data(const dgi_stepper *s, double keep, double scale, double *y) {
  const dgi_layout *layout = s->mass.layout;
  for (int32_t k = 0; k < layout->constrained_count; k++) {
    const dgi_block *block = layout->blocks[layout->constrained_cells[k]];
    const int64_t first = (int64_t)block->cell * layout->op->element->node_count;
    for (int r = 0; r < block->count; r++) {
      const int64_t i = first + block->nodes[r];
      y[i] = keep * y[i] + scale * s->data[i];
    }
  }
}

/* u_t from the equations. With a window of 0, the Dirichlet data count as being at rest. */
static dgrod_status find_rate(dgi_stepper *s, const dgi_form *form, double time, double window,
                              const double *u, double *rate) {
  static const double weights[3] = {-3, 4, -1};
  const dgi_equations *e = &s->equations;
  const bool moves = window != 0 && dgi_summarise(e->op, DGI_CONDITION).flags & DGROD_USES_TIME;
  TRY(dgi_mass_update(&s->mass, form));
  dgi_form_apply(form, 0, u, rate);
  for (int64_t i = 0; i < e->size; i++) rate[i] = e->load[i] - rate[i];
  mix_data(s, 0, 0, rate);
  for (int k = 0; moves && k < 3; k++) {
    TRY(dgi_form_load_data(form, time + 0.5 * k * window, s->data));
    mix_data(s, 1, weights[k] / window, rate);
  }
  dgi_mass_solve(&s->mass, form, rate);
  return DGROD_OK;
}

dgrod_status dgi_stepper_store(dgi_stepper *stepper, double time, double window, const double *u,
                               dgrod_field *field) {
  FORM(form);
  TRY(dgi_equations_sample(&stepper->equations, time, u, &form));
  dgi_form_store(form, u, field);
  field->time = time;
  TRY(dgi_agree(stepper->equations.op->mesh->comm, dgi_field_add_rate(field)));
  return find_rate(stepper, form, time, window, u, field->rate);
}

static PetscErrorCode form_function(TS ts, PetscReal time, Vec u, Vec rate, Vec residual,
                                    void *context) {
  (void)ts;
  dgi_stepper *s = context;
  return dgi_equations_residual(&s->equations, time, u, rate, residual);
}

static PetscErrorCode form_jacobian(TS ts, PetscReal time, Vec u, Vec rate, PetscReal shift,
                                    Mat matrix, Mat basis, void *context) {
  (void)ts, (void)rate, (void)matrix, (void)basis;
  dgi_stepper *s = context;
  return dgi_equations_jacobian(&s->equations, time, u, shift);
}

/* An explicit scheme advances the moments of u. The data fix the rest wherever u is used. */
static dgrod_status find_slope(dgi_stepper *s, double time, Vec u, Vec slope) {
  const PetscScalar *values = NULL;
  PetscScalar *out = NULL;
  FORM(form);
  PETSC(VecGetArrayRead(u, &values));
  copy(s, values, s->work);
  PETSC(VecRestoreArrayRead(u, &values));
  TRY(constrain(s, time, s->work));
  TRY(dgi_equations_sample(&s->equations, time, s->work, &form));
  PETSC(VecGetArrayWrite(slope, &out));
  const dgrod_status status = find_rate(s, form, time, 0, s->work, out);
  PETSC(VecRestoreArrayWrite(slope, &out));
  return status;
}

static PetscErrorCode form_slope(TS ts, PetscReal time, Vec u, Vec slope, void *context) {
  (void)ts;
  dgi_stepper *s = context;
  return dgi_equations_report(&s->equations, find_slope(s, time, u, slope));
}

/* `ts` may be a copy that a scheme has made for its first step. */
static dgrod_status note_size(dgi_stepper *s, TS ts, Vec u, PetscBool *is_finite) {
  PetscReal size = 0, absolute = 0, relative = 0;
  PETSC(VecNorm(u, NORM_1, &size)); /* The largest entry would hide a NaN. */
  *is_finite = isfinite(size) ? PETSC_TRUE : PETSC_FALSE;
  if (!*is_finite) return DGROD_OK;
  PETSC(VecNorm(u, NORM_INFINITY, &size));
  s->size = fmax(s->size, size);
  s->peak = fmax(s->peak, size);
  PETSC(TSGetTolerances(s->ts, &absolute, NULL, &relative, NULL));
  if (absolute != s->absolute) return DGROD_OK;
  s->absolute = fmax(relative * fmax(s->size, least_share * s->peak), 1e-290);
  PETSC(TSSetTolerances(s->ts, s->absolute, NULL, relative, NULL));
  return dgi_from_petsc(TSSetTolerances(ts, s->absolute, NULL, relative, NULL));
}

static PetscErrorCode check_stage(TSAdapt adapt, TS ts, PetscReal time, Vec u, PetscBool *accept) {
  (void)adapt, (void)time;
  return dgi_to_petsc(note_size(stepper_of(ts), ts, u, accept));
}

/* A step of the least length is accepted whatever its error, which gets past a jump in the data. */
static dgrod_status limit_step(dgi_stepper *s) {
  TSAdapt adapt = NULL;
  PetscReal time = 0, step = 0, longest = 0;
  PETSC(TSGetTime(s->ts, &time));
  PETSC(TSGetTimeStep(s->ts, &step));
  PETSC(TSGetAdapt(s->ts, &adapt));
  PETSC(TSAdaptGetStepLimits(adapt, NULL, &longest));
  PetscReal least = 16 * PETSC_MACHINE_EPSILON * fmax(fabs(time), 1e-6 * step);
  PETSC(PetscOptionsGetReal(NULL, s->equations.op->prefix, "-ts_adapt_dt_min", &least, NULL));
  if (least < longest) PETSC(TSAdaptSetStepLimits(adapt, least, longest));
  s->short_steps = step <= 64 * PETSC_MACHINE_EPSILON * fabs(time) ? s->short_steps + 1 : 0;
  if (s->short_steps <= MOST_SHORT_STEPS) return DGROD_OK;
  const char *refusal = s->equations.message;
  return FAIL(DGROD_ERROR_SOLVER,
              "the time step has fallen to %.3g at t = %.9g, where |u| reaches %.3g: the solution "
              "may blow up there%s%.400s",
              step, time, s->size, *refusal ? ". A trial step was refused because " : "", refusal);
}

static dgrod_status begin_step(dgi_stepper *s) {
  PetscInt number = 0;
  PetscBool is_runge_kutta = PETSC_FALSE, is_finite = PETSC_FALSE;
  Vec u = NULL;
  PETSC(TSGetStepNumber(s->ts, &number));
  PETSC(PetscObjectTypeCompare((PetscObject)s->ts, TSARKIMEX, &is_runge_kutta));
  if (number == 0) {
    s->peak = 0;
    s->short_steps = 0;
    /* The default scheme starts with Euler steps, which meet the boundary data by themselves. */
    if (!is_runge_kutta) TRY(constrain_solution(s));
  }
  TRY(limit_step(s));
  s->size = 0;
  PETSC(TSGetSolution(s->ts, &u));
  return note_size(s, s->ts, u, &is_finite);
}

static PetscErrorCode before_step(TS ts) {
  dgi_stepper *s = stepper_of(ts);
  return dgi_equations_report(&s->equations, begin_step(s));
}

static dgrod_status end_step(dgi_stepper *s) {
  TSConvergedReason reason = TS_CONVERGED_ITERATING;
  PETSC(TSGetConvergedReason(s->ts, &reason));
  if (reason < 0 || s->equations.failure != DGROD_OK) return DGROD_OK;
  if (s->is_explicit) TRY(constrain_solution(s));
  return s->after_step ? s->after_step(s->run) : DGROD_OK;
}

static PetscErrorCode after_step(TS ts) {
  dgi_stepper *s = stepper_of(ts);
  const PetscErrorCode code = dgi_equations_report(&s->equations, end_step(s));
  if (code || s->equations.failure == DGROD_OK) return code;
  return TSSetConvergedReason(ts, TS_DIVERGED_STEP_REJECTED);
}

dgrod_status dgi_stepper_listen(dgi_stepper *stepper, dgrod_status (*function)(void *), void *run) {
  stepper->after_step = function;
  stepper->run = run;
  PETSC(TSSetPreStep(stepper->ts, before_step));
  return dgi_from_petsc(TSSetPostStep(stepper->ts, after_step));
}

static void destroy(void *state) {
  dgi_stepper *s = state;
  if (!s) return;
  if (dgi_petsc_is_alive()) {
    (void)TSDestroy(&s->ts);
    (void)VecDestroy(&s->state);
  }
  dgi_equations_destroy(&s->equations);
  dgi_mass_clear(&s->mass);
  dgi_pool_clear(&s->pool);
}

/* The start of a Runge-Kutta scheme resets the SNES, which then asks its DM for the matrix. */
static PetscErrorCode lend_matrix(DM dm, Mat *matrix) {
  dgi_stepper *s = NULL;
  const PetscErrorCode code = DMGetApplicationContext(dm, (void *)&s);
  if (code) return code;
  *matrix = s->equations.system->shell;
  return PetscObjectReference((PetscObject)*matrix);
}

static dgrod_status set_defaults(dgi_stepper *s) {
  TS ts = s->ts;
  TSAdapt adapt = NULL;
  DM dm = NULL;
  PETSC(TSGetDM(ts, &dm));
  PETSC(DMSetApplicationContext(dm, s));
  PETSC(DMShellSetCreateMatrix(dm, lend_matrix));
  PETSC(TSSetEquationType(ts, TS_EQ_DAE_IMPLICIT_INDEX1));
  PETSC(TSSetType(ts, TSARKIMEX));
  PETSC(TSARKIMEXSetType(ts, TSARKIMEX4));
  PETSC(TSARKIMEXSetFullyImplicit(ts, PETSC_TRUE));
  PETSC(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PETSC(TSSetMaxSNESFailures(ts, INT32_MAX));
  PETSC(TSSetMaxStepRejections(ts, MOST_REJECTIONS));
  s->absolute = 1e-290;
  PETSC(TSSetTolerances(ts, s->absolute, NULL, s->tolerance = default_tolerance, NULL));
  TRY(dgi_stepper_listen(s, NULL, NULL));
  PETSC(TSGetAdapt(ts, &adapt));
  PETSC(TSAdaptSetType(adapt, TSADAPTBASIC));
  return dgi_from_petsc(TSAdaptSetCheckStage(adapt, check_stage));
}

static PetscErrorCode form_nothing(TS ts, PetscReal time, Vec u, Vec slope, void *context) {
  (void)ts, (void)time, (void)u, (void)context;
  return VecZeroEntries(slope);
}

static dgrod_status set_functions(dgi_stepper *s) {
  PetscBool is_explicit = PETSC_FALSE;
  PETSC(PetscObjectTypeCompareAny((PetscObject)s->ts, &is_explicit, TSEULER, TSRK, TSSSP, ""));
  s->is_explicit = is_explicit;
  if (!is_explicit && EULER_START_NEEDS_RHS)
    PETSC(TSSetRHSFunction(s->ts, NULL, form_nothing, NULL));
  if (!is_explicit) return dgi_from_petsc(TSSetIFunction(s->ts, NULL, form_function, s));
  PETSC(TSSetEquationType(s->ts, TS_EQ_ODE_EXPLICIT));
  return dgi_from_petsc(TSSetRHSFunction(s->ts, NULL, form_slope, s));
}

static dgrod_status allocate(dgi_stepper *s) {
  ALLOCATE(&s->pool, s->data, s->equations.size);
  ALLOCATE(&s->pool, s->work, s->equations.size);
  return DGROD_OK;
}

static dgrod_status create(dgrod_operator *op, dgi_stepper **made) {
  dgi_pool pool = {NULL};
  SNES snes = NULL;
  dgi_stepper *s = *made = dgi_pool_allocate(&pool, 1, sizeof *s);
  if (s) s->pool = pool;
  TRY(dgi_agree(op->mesh->comm, s ? DGROD_OK : DGROD_ERROR_MEMORY));
  PETSC(TSCreate(dgi_petsc_comm(op->mesh->comm), &s->ts));
  PETSC(TSSetOptionsPrefix(s->ts, op->prefix));
  PETSC(TSGetSNES(s->ts, &snes));
  TRY(dgi_equations_create(op, true, snes, &s->equations));
  TRY(dgi_agree(op->mesh->comm, allocate(s)));
  TRY(dgi_newton_attach(&s->equations, &s->newton));
  TRY(set_defaults(s));
  Mat shell = s->equations.system->shell;
  PETSC(MatCreateVecs(shell, &s->state, NULL));
  PETSC(TSSetIJacobian(s->ts, shell, shell, form_jacobian, s));
  PETSC(TSSetFromOptions(s->ts));
  return set_functions(s);
}

/* A stage of a linear problem, or of a Rosenbrock scheme, is one linear solve. */
static dgrod_status choose_stage_solver(dgi_stepper *s) {
  static const char linear[] = SNESKSPONLY, newton[] = SNESNEWTONLS;
  const dgi_equations *e = &s->equations;
  PetscBool is_rosenbrock = PETSC_FALSE, is_given = PETSC_FALSE;
  PETSC(PetscObjectTypeCompare((PetscObject)s->ts, TSROSW, &is_rosenbrock));
  PETSC(PetscOptionsHasName(NULL, e->op->prefix, "-snes_type", &is_given));
  const char *type = dgi_is_nonlinear(e->op) && !is_rosenbrock ? newton : linear;
  if (type != s->snes_type && !is_given) PETSC(SNESSetType(e->snes, type));
  s->snes_type = type;
  return DGROD_OK;
}

static dgrod_status follow_tolerance(dgi_stepper *s) {
  const dgrod_operator *op = s->equations.op;
  PetscReal absolute = 0;
  PetscReal relative = op->has_tolerance ? fmax(op->tolerance, 1e-12) : default_tolerance;
  if (relative == s->tolerance) return DGROD_OK;
  s->tolerance = relative;
  PETSC(PetscOptionsGetReal(NULL, op->prefix, "-ts_rtol", &relative, NULL));
  PETSC(TSGetTolerances(s->ts, &absolute, NULL, NULL, NULL));
  return dgi_from_petsc(TSSetTolerances(s->ts, absolute, NULL, relative, NULL));
}

dgrod_status dgi_stepper_set_accuracy(dgi_stepper *stepper, bool adapts) {
  /* The errors of the stages add up over the steps, and enter the estimate of each step's error. */
  PetscReal relative = 0;
  PETSC(TSGetTolerances(stepper->ts, NULL, NULL, &relative, NULL));
  const double tolerance = adapts ? fmax(1e-3 * relative, 1e-14) : stepper->equations.op->tolerance;
  if (tolerance != stepper->equations.system->tolerance)
    TRY(dgi_newton_set_tolerance(&stepper->newton, tolerance));
  return dgi_equations_set_tolerance(&stepper->equations, tolerance);
}

dgrod_status dgi_get_stepper(dgrod_operator *op, dgi_stepper **stepper) {
  dgi_attachment *slot = &op->solvers[DGI_TRANSIENT];
  TRY(dgi_require_one_step(op, "time steps"));
  if (!slot->state) {
    dgi_stepper *made = NULL;
    const dgrod_status status = create(op, &made);
    if (status != DGROD_OK) destroy(made);
    TRY(status);
    *slot = (dgi_attachment){made, destroy};
  }
  *stepper = slot->state;
  TRY(choose_stage_solver(*stepper));
  return follow_tolerance(*stepper);
}

dgrod_status dgrod_operator_get_ts(dgrod_operator *op, TS *ts) {
  REQUIRE(op);
  REQUIRE(ts);
  USE_PETSC();
  dgi_stepper *s = NULL;
  TRY(dgi_get_stepper(op, &s));
  TRY(dgi_stepper_set_accuracy(s, false));
  *ts = s->ts;
  return DGROD_OK;
}
