/* Solves the job's problem in one space, as a steady problem, a run in time or for eigenvalues. */
#include "adapt/trial.h"

#include "adapt/results.h"
#include "adapt/thresholds.h"
#include "core/entry.h"
#include "field/transfer.h"
#include "operator/handle.h"
#include "solver/eigen/eigenvalues.h"

#include <string.h>

static void drop_fields(dgi_trial *trial, int kept) {
  for (; trial->count > kept; trial->count--) dgrod_field_destroy(&trial->fields[trial->count - 1]);
}

void dgi_trial_destroy(dgi_trial *trial) {
  drop_fields(trial, 0);
  if (trial->role != DGI_OWN_TRIAL) dgrod_operator_destroy(&trial->op);
  dgi_pool_clear(&trial->log.pool);
  dgi_pool_clear(&trial->pool);
}

static dgrod_status allocate(const dgi_job *job, dgi_trial *trial) {
  const int64_t most =
      job->request.kind == DGI_EIGEN_REQUEST ? job->request.count + SPARE_MODES : 1;
  trial->fields = dgi_pool_allocate(&trial->pool, most, sizeof(dgrod_field *));
  if (!trial->fields) return DGROD_ERROR_MEMORY;
  ALLOCATE(&trial->pool, trial->real, most);
  ALLOCATE(&trial->pool, trial->imaginary, most);
  ALLOCATE(&trial->pool, trial->probes, most * job->goal.probe_count);
  ALLOCATE(&trial->pool, trial->results, dgi_result_count(&job->list));
  return DGROD_OK;
}

static dgrod_status create_operator(const dgi_job *job, dgrod_constraints *space,
                                    dgi_trial *trial) {
  TRY(dgi_operator_create_like(job->op, space, &trial->op));
  trial->op->tolerance = trial->tolerance;
  trial->op->has_tolerance = trial->op->is_trial = true;
  trial->op->longest_step = trial->step_limit;
  /* The reference must not share the error of straight faces. */
  if (trial->role != DGI_CANDIDATE && trial->op->method == DGROD_METHOD_ITERATIVE)
    trial->op->method = DGROD_METHOD_ROD;
  if (trial->role == DGI_REFERENCE && trial->op->method == DGROD_METHOD_CLASSICAL)
    trial->op->method = DGROD_METHOD_ROD;
  return DGROD_OK;
}

dgrod_status dgi_set_initial_state(const dgi_job *job, dgrod_field *u) {
  const dgrod_field *given = job->request.u;
  if (u->space == given->space) return dgi_field_become(u, given);
  if (dgi_any(dgi_comm_of_field(u), !given->origin.function))
    return dgi_transfer_to_refinement(given, u);
  u->time = given->origin_time;
  TRY(dgrod_field_project(u, given->origin.function, given->origin.user));
  u->time = given->time;
  return DGROD_OK;
}

static dgrod_status solve_steady(const dgi_job *job, const dgi_trial *start, dgi_trial *trial) {
  dgrod_field *u = trial->fields[0];
  u->time = job->request.u->time;
  trial->op->starts_from_field = start != NULL;
  if (start) TRY(dgi_transfer_to_refinement(start->fields[0], u));
  if (!start && dgi_is_nonlinear(trial->op, false)) TRY(dgi_set_initial_state(job, u));
  return dgrod_operator_solve(trial->op, u);
}

typedef struct {
  const dgi_request *request;
  dgi_trial *trial;
  dgi_earlier_states *earlier;
  double time;
  int sample_count;
  dgrod_status status;
} run;

static dgrod_status sample_state(run *r, const dgrod_field *u) {
  ENTER_COLLECTIVE(dgi_comm_of_field(u));
  const double start = r->request->u->time;
  const int due = (int)(STATES_PER_RUN * (u->time - start) / (r->request->end_time - start));
  if (due <= r->sample_count || due >= STATES_PER_RUN) return DGROD_OK;
  const double weight = earlier_state_weight * (due - r->sample_count) / STATES_PER_RUN;
  r->sample_count = due;
  return dgi_add_earlier_state(&r->trial->pool, r->trial->op, u, weight, r->earlier);
}

static int after_step(int64_t step, const dgrod_field *u, void *user) {
  run *r = user;
  if (step > 0) r->trial->longest_step = fmax(r->trial->longest_step, u->time - r->time);
  r->time = u->time;
  if (step > 0) r->status = sample_state(r, u);
  if (r->status != DGROD_OK) return 1;
  return r->trial->role == DGI_OWN_TRIAL && r->request->on_step
             ? r->request->on_step(step, u, r->request->user)
             : 0;
}

static dgrod_status solve_in_time(dgi_job *job, dgi_trial *trial, dgi_earlier_states *earlier) {
  run r = {.request = &job->request, .trial = trial, .earlier = earlier};
  dgrod_field *u = trial->fields[0];
  TRY(dgi_set_initial_state(job, u));
  TRY(dgrod_operator_evolve(trial->op, job->request.end_time, trial->time_step, after_step, &r, u));
  TRY(r.status);
  job->request.end_time = u->time; /* The caller's step callback may have ended the run early. */
  return DGROD_OK;
}

/* Starts from the modes of `start`. *has_moved says that the eigenvalues have changed by so much
 * that others may have come between them. */
static dgrod_status improve_modes(const dgi_job *job, const dgi_trial *start, dgi_trial *trial,
                                  bool *has_moved) {
  TRIAL(guesses) = {.role = DGI_OWN_TRIAL};
  guesses.fields = dgi_pool_allocate(&guesses.pool, start->count, sizeof(dgrod_field *));
  const double **vectors =
      (const double **)dgi_pool_allocate(&guesses.pool, start->count, sizeof(double *));
  TRY(dgi_agree(trial->op->mesh->comm, guesses.fields && vectors ? DGROD_OK : DGROD_ERROR_MEMORY));
  while (guesses.count < start->count) {
    const int m = guesses.count++;
    TRY(dgrod_operator_create_field(trial->op, &guesses.fields[m]));
    TRY(dgi_transfer_to_refinement(start->fields[m], guesses.fields[m]));
    vectors[m] = guesses.fields[m]->values;
  }
  const dgi_eigen_guess guess = {start->real, vectors, job->request.count,
                                 .wants_modes = job->goal.probe_count > 0};
  TRY(dgi_solve_eigenvalues(trial->op, start->count, &guess, trial->real, trial->imaginary,
                            trial->fields));
  trial->count = start->count;
  trial->eigenvalue_size = start->eigenvalue_size;
  *has_moved = false;
  for (int m = 0; m < trial->count; m++)
    *has_moved |=
        fabs(trial->real[m] - start->real[m]) > trusted_eigenvalue_change * start->eigenvalue_size;
  return DGROD_OK;
}

static dgrod_status search_modes(const dgi_job *job, dgi_trial *trial) {
  const int wanted = job->request.count;
  int count = wanted + SPARE_MODES;
  drop_fields(trial, 0);
  dgrod_status status =
      dgi_solve_eigenvalues(trial->op, count, NULL, trial->real, trial->imaginary, trial->fields);
  if (status == DGROD_ERROR_ARGUMENT) /* The space has too few unknowns for the spare ones. */
    status = dgi_solve_eigenvalues(trial->op, count = wanted, NULL, trial->real, trial->imaginary,
                                   trial->fields);
  TRY(status);
  trial->count = count;
  /* A last wanted eigenvalue of zero has no size, and the next one then gives it. */
  const double next = fabs(trial->real[count > wanted ? wanted : wanted - 1]);
  trial->eigenvalue_size = fmax(fabs(trial->real[0]), fabs(trial->real[wanted - 1]));
  if (trial->eigenvalue_size < zero_eigenvalue * next) trial->eigenvalue_size = next;
  while (count > wanted && trial->real[count - 1] - trial->real[wanted - 1] >
                               spare_mode_window * trial->eigenvalue_size)
    count--;
  drop_fields(trial, count);
  return DGROD_OK;
}

/* A search costs tens of solves, so the first is made roughly, and at a low degree. */
static dgrod_status find_first_modes(const dgi_job *job, const dgrod_constraints *own,
                                     dgi_trial *rough) {
  SPACE(space);
  HOLD_LOG(&rough->log);
  TRY(dgi_space_of_degree(own, SEARCH_DEGREE, &space));
  TRY(create_operator(job, space, rough));
  TRY(dgi_agree(rough->op->mesh->comm, allocate(job, rough)));
  return search_modes(job, rough);
}

static dgrod_status solve_modes(const dgi_job *job, const dgi_trial *start, dgi_trial *trial) {
  TRIAL(rough) = {.role = DGI_LOWER, .tolerance = search_tolerance};
  const dgrod_constraints *own = trial->op->space;
  bool has_moved = true;
  if (!start && trial->role == DGI_CANDIDATE && own->element->degree > SEARCH_DEGREE &&
      own->geometry->mesh->global_cell_count >=
          SEARCH_CELLS_PER_MODE * (int64_t)job->request.count) {
    const dgrod_status status = find_first_modes(job, own, &rough);
    if (dgi_ends_job(status)) return status;
    if (status == DGROD_OK) start = &rough;
  }
  if (start) TRY(improve_modes(job, start, trial, &has_moved));
  return has_moved && trial->role != DGI_LOWER ? search_modes(job, trial) : DGROD_OK;
}

double dgi_eigenvalue_scale(const dgi_trial *trial, double magnitude) {
  return magnitude < zero_eigenvalue * trial->eigenvalue_size ? trial->eigenvalue_size : magnitude;
}

static dgrod_status measure(const dgi_job *job, dgi_model_input *input, dgi_trial *trial) {
  SCRATCH(scratch);
  const int64_t *start = job->list.start, probes = job->goal.probe_count;
  double *sizes = NULL;
  TRY(dgi_measure_results(job, trial->op, trial->fields[0], trial->results));
  for (int m = 0; m < trial->count; m++)
    TRY(dgi_probe_results(job, trial->fields[m], trial->probes + m * probes));
  for (int64_t i = start[DGROD_QUANTITY_PROBE]; i < start[DGROD_QUANTITY_PROBE + 1]; i++)
    trial->results[i] = trial->probes[i - start[DGROD_QUANTITY_PROBE]];
  if (job->request.kind == DGI_EIGEN_REQUEST) {
    input->count = job->request.count;
    ALLOCATE_COLLECTIVE(trial->op->mesh->comm, &scratch, sizes, input->count);
    for (int m = 0; m < input->count; m++) {
      const double size = hypot(trial->real[m], trial->imaginary[m]);
      trial->results[start[DGROD_QUANTITY_EIGENVALUE] + m] = size;
      sizes[m] = dgi_eigenvalue_scale(trial, size);
    }
    input->eigenvalues = sizes;
  }
  TRY(dgi_model_errors(&trial->pool, input, &trial->model));
  trial->results[start[DGROD_QUANTITY_L2]] = trial->model.norm;
  return DGROD_OK;
}

static dgrod_status find_jumps(dgi_job *job, const dgi_trial *trial) {
  FORM(form);
  TRY(dgi_form_of_solution(trial->op, trial->fields[0], &form));
  return dgi_agree(trial->op->mesh->comm,
                   dgi_find_data_jumps(&job->pool, trial->op, trial->fields[0]->time,
                                       form->max_diffusion > 0, job->goal.probe_count,
                                       job->goal.probes, &job->jumps));
}

static dgrod_status solve_and_measure(dgi_job *job, const dgi_trial *start, dgi_trial *trial) {
  TRY(dgi_agree(trial->op->mesh->comm, allocate(job, trial)));
  dgi_model_input input = {.op = trial->op,
                           .count = 1,
                           .fields = trial->fields,
                           .probe_count = job->goal.probe_count,
                           .probes = job->goal.probes,
                           .jumps = &job->jumps,
                           .needs_shares = trial->role != DGI_LOWER};
  if (job->request.kind == DGI_EIGEN_REQUEST) {
    TRY(solve_modes(job, start, trial));
    return measure(job, &input, trial);
  }
  TRY(dgrod_operator_create_field(trial->op, &trial->fields[trial->count++]));
  TRY(job->request.kind == DGI_TIME_REQUEST ? solve_in_time(job, trial, &input.earlier)
                                            : solve_steady(job, start, trial));
  input.duration = trial->fields[0]->time - job->request.u->time;
  if (!job->jumps.jumps) TRY(find_jumps(job, trial));
  return measure(job, &input, trial);
}

dgrod_status dgi_trial_solve(dgi_job *job, dgrod_constraints *space, const dgi_trial *start,
                             dgi_trial *trial) {
  if (trial->role == DGI_OWN_TRIAL) {
    trial->op = job->op;
    return solve_and_measure(job, NULL, trial);
  }
  HOLD_LOG(&trial->log);
  TRY(create_operator(job, space, trial));
  TRY(solve_and_measure(job, start, trial));
  dgi_operator_release_work(trial->op);
  return DGROD_OK;
}
