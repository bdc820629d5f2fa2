/* Chooses the space of each round, and decides when to stop. */
#include "adapt/loop.h"

#include "adapt/plan.h"
#include "adapt/thresholds.h"
#include "core/memory_limit.h"
#include "core/shared_comm.h"
#include "mesh/build/draft.h"
#include "repair/repair.h"

#include <stdio.h>

typedef struct {
  dgi_job *job;
  double max_bytes;             /* Of all ranks together. */
  double tolerance, step_limit; /* Of the next trial. */
  double optimism;
  double model_factor;     /* See dgi_judge. */
  dgi_plan plan;           /* The forecasts for the latest round, without its wishes. */
  int stalls;              /* The rounds in a row that have gained nothing. */
  double gaining_unknowns; /* Those of the round before them. */
  double first_peak;       /* This rank's peak memory before the loop, in bytes. */
  double forecast_bytes;   /* For the largest round so far. */
  double memory_factor;    /* What that round really took, over its forecast. */
  char *cause;
} loop;

void dgi_round_destroy(dgi_round *round) {
  dgi_trial_destroy(&round->trial);
  dgi_trial_destroy(&round->estimate.reference);
  dgi_pool_clear(&round->estimate.pool);
}

#define STOP(l, ...) ((void)snprintf((l)->cause, DGI_MESSAGE_SIZE, __VA_ARGS__), DGROD_OK)

/* The forecast of a round's peak memory, for each cell of its trial. */
static double bytes_of_cell(const loop *l, int degree) {
  const dgi_request *request = &l->job->request;
  const int dim = l->job->op->mesh->dim;
  const double bytes = bytes_per_unknown[dim - 2] +
                       bytes_per_cell[dim - 2] / dgi_node_count(dim, degree + 1) +
                       (request->kind == DGI_EIGEN_REQUEST  ? bytes_per_mode * request->count
                        : request->kind == DGI_TIME_REQUEST ? bytes_in_time
                                                            : 0);
  return bytes * reference_growth * dgi_node_count(dim, degree + 1);
}

static double cells_for_memory(const loop *l, int degree) {
  return l->max_bytes / (l->memory_factor * bytes_of_cell(l, degree));
}

/* Curved cells, slivers and slow solves take more than the forecast, and the finer meshes of a part
 * will have them too. Collective. */
static void learn_memory(loop *l, const dgrod_constraints *space) {
  const dgrod_mesh *mesh = space->geometry->mesh;
  const double taken = dgi_sum(mesh->comm, dgi_peak_memory() - l->first_peak);
  l->forecast_bytes = fmax(l->forecast_bytes, (double)mesh->global_cell_count *
                                                  bytes_of_cell(l, space->element->degree));
  if (l->forecast_bytes > telling_bytes * dgi_rank_count(mesh->comm))
    l->memory_factor = fmin(fmax(taken / l->forecast_bytes, 1), most_memory_factor);
}

static double cells_for_unknowns(const loop *l, int degree) {
  const int64_t most = l->job->goal.max_unknowns;
  return most > 0 ? floor((double)most / dgi_node_count(l->job->op->mesh->dim, degree)) : INFINITY;
}

static double most_cells(const loop *l, int degree) {
  return fmin(cells_for_memory(l, degree), cells_for_unknowns(l, degree));
}

static dgrod_status stop_at_limit(const loop *l, int degree, double cells) {
  const char *what =
      cells > most_cells(l, degree) ? "the mesh is already above" : "more would pass";
  if (cells_for_unknowns(l, degree) <= cells_for_memory(l, degree))
    return STOP(l, "%s the limit of %lld unknowns", what, (long long)l->job->goal.max_unknowns);
  return STOP(l, "%s the limit of %.3g GB of memory", what, 1e-9 * l->max_bytes);
}

static double cost_of(int dim, int degree, double cells) {
  return cells * pow(dgi_node_count(dim, degree), cost_exponent[dim - 2]);
}

static dgi_planning planning_of(const loop *l, const dgi_round *round) {
  dgi_planning planning = {round->trial.op->mesh,   round->trial.op->element->degree,
                           &round->trial.model,     round->estimate.regularity,
                           .optimism = l->optimism, .spare_halvings = spare_halvings};
  for (int path = 0; path < DGI_PATH_COUNT; path++)
    planning.weights[path] = round->verdict.weights[path];
  return planning;
}

/* Tries each degree up to the highest, with at most `max_cost`, and `fraction` of the limits. Of
 * the plans that reach the reduction the cheapest wins, and otherwise the one that comes nearest.
 */
static dgrod_status choose_plan(dgi_pool *pool, const loop *l, const dgi_planning *planning,
                                int highest, double reduction, double max_cost, double fraction,
                                dgi_plan *best) {
  const int dim = planning->mesh->dim;
  for (int degree = planning->degree; degree <= highest; degree++) {
    const double cells = fmin(max_cost / cost_of(dim, degree, 1), fraction * most_cells(l, degree));
    dgi_plan plan;
    if (degree > planning->degree && cells < (double)planning->mesh->global_cell_count) break;
    TRY(dgi_make_plan(pool, planning, degree, reduction, cells, &plan));
    const bool both_reach =
        degree > planning->degree && fmax(plan.reduction, best->reduction) <= reduction;
    if (degree == planning->degree ||
        (both_reach ? cost_of(dim, degree, plan.cells) < cost_of(dim, best->degree, best->cells)
                    : plan.reduction < best->reduction))
      *best = plan;
  }
  return DGROD_OK;
}

/* Forecasts are poor until the mesh resolves the solution. So a long way is gone in equal steps. */
static dgrod_status plan_step(dgi_pool *pool, const loop *l, const dgi_round *round,
                              double fraction, dgi_plan *plan) {
  const dgi_planning planning = planning_of(l, round);
  const int dim = planning.mesh->dim;
  const int rise = round->estimate.allows_higher_degree ? max_degree_step[dim - 2] : 0;
  const int highest = (int)fmin(planning.degree + rise, dgi_highest_degree(dim) - 1);
  /* In 3D a round is so costly that it aims only at a reference which is good enough. */
  const double relief =
      dim == 3 && round->reference_excess > 0 ? round->verdict.excess / round->reference_excess : 1;
  double reduction =
      fmin(aimed_excess[dim - 2] * relief / round->verdict.mesh_excess, least_aimed_reduction);
  if (round->verdict.worst_error > unresolved_error)
    reduction = fmax(reduction, unresolved_reduction);
  const double cost = cost_of(dim, planning.degree, (double)planning.mesh->global_cell_count);
  TRY(choose_plan(pool, l, &planning, highest, reduction, INFINITY, fraction, plan));
  const double growth = cost_of(dim, plan->degree, plan->cells) / cost;
  const double allowed = fmax(max_growth, free_cost[dim - 2] / cost);
  if (growth <= allowed) return DGROD_OK;
  const double step = fmax(pow(growth, 1 / ceil(log(growth) / log(allowed))), least_step_growth);
  return choose_plan(pool, l, &planning, highest, reduction, step * cost, fraction, plan);
}

static dgrod_status stop_at_worst_cell(const loop *l, const dgi_round *round) {
  const dgi_planning planning = planning_of(l, round);
  const dgi_worst_cell worst = dgi_find_worst_cell(&planning);
  const dgi_text place = dgi_format_point(planning.mesh->dim, worst.place.x);
  if (worst.is_too_small)
    return STOP(l,
                "the solution is singular at %s, where the cells are as small as the precision of "
                "their coordinates allows",
                place.text);
  if (round->verdict.is_near_rounding) return STOP(l, "rounding errors allow no more");
  return STOP(l, "refinement no longer reduces the error, which is largest near %s", place.text);
}

/* Leaves *space NULL, and sets the cause, if there is no next space. */
static dgrod_status make_next_space(loop *l, const dgi_round *round, dgrod_constraints **space) {
  const dgrod_constraints *own = round->trial.op->space;
  const int degree = own->element->degree;
  const double cells = (double)own->geometry->mesh->global_cell_count;
  double fraction = 1;
  l->plan = (dgi_plan){.reduction = 1, .by_degree = 1};
  if (round->verdict.mesh_excess <= 1) return dgi_space_of_degree(own, degree, space);
  for (int attempt = 0; attempt < MAX_PLANS_PER_ROUND; attempt++) {
    SCRATCH(scratch);
    DRAFT(mesh);
    dgi_plan plan = {.degree = degree};
    if (fraction * most_cells(l, degree) < least_growth_at_limit * cells) break;
    TRY(plan_step(&scratch, l, round, fraction, &plan));
    if (plan.refines) TRY(dgi_refine_locally(own->geometry, plan.wishes, true, &mesh));
    if (mesh && (double)mesh->global_cell_count == cells) dgrod_mesh_destroy(&mesh);
    if (!mesh && plan.degree == degree)
      return attempt > 0 || most_cells(l, degree) < least_step_growth * cells
                 ? stop_at_limit(l, degree, cells)
                 : stop_at_worst_cell(l, round);
    const double most = most_cells(l, plan.degree);
    double count = mesh ? (double)mesh->global_cell_count : cells;
    if (count <= most) {
      TRY(mesh ? dgi_space_on_mesh(own, mesh, plan.degree, space)
               : dgi_space_of_degree(own, plan.degree, space));
      count = (double)(*space)->geometry->mesh->global_cell_count;
      l->plan = (dgi_plan){.reduction = plan.reduction, .by_degree = plan.by_degree};
      if (count <= most) return DGROD_OK;
      dgrod_constraints_destroy(space);
    }
    /* The plan has underrated the new cells. */
    fraction =
        (cells + replanning_margin * (plan.cells - cells) * (most - cells) / (count - cells)) /
        most;
  }
  return stop_at_limit(l, degree, cells);
}

static dgrod_status make_first_space(const loop *l, dgrod_constraints **space) {
  dgrod_constraints *given = l->job->op->space;
  const dgrod_mesh *mesh = given->geometry->mesh;
  int degree =
      (int)fmin(fmax(given->element->degree, LEAST_DEGREE), dgi_highest_degree(mesh->dim) - 1);
  while (degree > 1 && most_cells(l, degree) < (double)mesh->global_cell_count) degree--;
  const double needed = l->job->request.kind == DGI_EIGEN_REQUEST
                            ? UNKNOWNS_PER_MODE * (double)l->job->request.count
                            : 0;
  const double cells = fmin(needed / dgi_node_count(mesh->dim, degree), most_cells(l, degree));
  const int levels = (int)ceil(log2(fmax(cells / (double)mesh->global_cell_count, 1)) / mesh->dim);
  if (levels > 0) {
    DRAFT(finer);
    TRY(dgrod_mesh_refine(mesh, dgi_geometry_boundary(given->geometry), levels, &finer));
    return dgi_space_on_mesh(given, finer, degree, space);
  }
  if (degree != given->element->degree) return dgi_space_of_degree(given, degree, space);
  given->references++;
  *space = given;
  return DGROD_OK;
}

/* Judges the round. Its reference takes the trial's place if that spares another one. */
static void judge(loop *l, const dgi_round *latest, dgi_round *round) {
  const dgi_job *job = l->job;
  dgi_estimate *estimate = &round->estimate, of_reference = *estimate;
  const dgrod_operator *op = estimate->reference.op;
  round->verdict = dgi_judge(job, &round->trial, estimate, l->model_factor);
  /* If shorter steps have not helped, the model has underrated the mesh's part. */
  if (latest && latest->verdict.step_excess > aimed_excess[0] &&
      isfinite(round->verdict.unexplained) &&
      round->verdict.step_excess > futile_reduction * latest->verdict.step_excess) {
    l->model_factor *= round->verdict.unexplained / futile_reduction;
    round->verdict = dgi_judge(job, &round->trial, estimate, l->model_factor);
  }
  of_reference.errors = estimate->reference_errors;
  if (round->verdict.excess > 1 && isfinite(*of_reference.errors) &&
      op->method == job->op->method &&
      (double)op->mesh->global_cell_count <= cells_for_unknowns(l, op->element->degree)) {
    const dgi_verdict verdict = dgi_judge(job, &estimate->reference, &of_reference, 0);
    round->reference_excess = verdict.excess;
    if (verdict.excess <= 1) {
      const dgi_trial former = round->trial;
      round->trial = estimate->reference;
      estimate->reference = former;
      estimate->errors = of_reference.errors;
      round->verdict = verdict;
    }
  }
  dgi_trial_destroy(&estimate->reference);
}

/* Leaves next->trial.op NULL if there is no next round. */
static dgrod_status play_round(loop *l, const dgi_round *latest, dgi_round *next) {
  SPACE(space);
  next->trial =
      (dgi_trial){.role = DGI_CANDIDATE, .tolerance = l->tolerance, .step_limit = l->step_limit};
  {
    HOLD_LOG(&next->trial.log);
    TRY(latest ? make_next_space(l, latest, &space) : make_first_space(l, &space));
  }
  if (!space) return DGROD_OK;
  TRY(dgi_trial_solve(l->job, space, latest ? &latest->trial : NULL, &next->trial));
  {
    HOLD_LOG(&next->trial.log);
    TRY(dgi_estimate_errors(l->job, &next->trial, &next->estimate));
  }
  learn_memory(l, space);
  if (latest)
    dgi_extrapolate_errors(l->job, &latest->trial, latest->estimate.errors, &next->trial,
                           &next->estimate);
  TRY(dgi_calibrate_probes(l->job, &next->trial, &next->estimate));
  judge(l, latest, next);
  const dgrod_constraints *kept = next->trial.op->space;
  dgi_log(DGROD_LOG_INFO, "%lld cells of degree %d, %lld unknowns: %s has a relative error of %.1e",
          (long long)kept->geometry->mesh->global_cell_count, kept->element->degree,
          (long long)dgi_unknowns_of(kept), next->verdict.worst.text, next->verdict.worst_error);
  return DGROD_OK;
}

static double first_tolerance(const dgi_job *job) {
  const dgi_request *request = &job->request;
  const double fraction = request->kind == DGI_TIME_REQUEST ? step_tolerance_fraction
                          : request->kind == DGI_EIGEN_REQUEST
                              ? eigen_tolerance_fraction
                              : steady_tolerance_fraction[job->op->mesh->dim - 2];
  const double tolerance = fmin(fraction * job->goal.accuracy, loosest_tolerance);
  return fmax(job->op->has_tolerance ? fmin(tolerance, job->op->tolerance) : tolerance,
              least_tolerance);
}

static void shorten_steps(loop *l, const dgi_round *round) {
  if (round->verdict.step_excess <= aimed_excess[0]) return;
  const double reduction = fmax(aimed_excess[0] / round->verdict.step_excess, least_step_reduction);
  l->tolerance = fmax(pow(reduction, tolerance_per_error) * l->tolerance, least_tolerance);
  l->step_limit = pow(reduction, 1 / step_order) * round->trial.longest_step;
}

/* `reduction` is what the latest plan has really achieved. */
static void learn_optimism(loop *l, double reduction) {
  const double forecast = l->plan.reduction / l->plan.by_degree;
  if (!(forecast < telling_reduction)) return;
  const double power = l->optimism * log(reduction / l->plan.by_degree) / log(forecast);
  l->optimism = fmin(fmax(power, 1), most_optimism[l->job->op->mesh->dim - 2]);
}

static bool has_stalled(const loop *l, const dgi_round *best, const dgi_round *latest) {
  const double unknowns = (double)dgi_unknowns_of(latest->trial.op->space);
  const bool is_hopeless = best->verdict.is_near_rounding ||
                           unknowns > fmax(large_round, vain_growth * l->gaining_unknowns);
  return l->stalls >= (is_hopeless ? FEW_STALLS : MAX_STALLS);
}

/* Whether two results differ by more than both estimates, so that one of those is too low. */
static bool contradict(const dgi_job *job, const dgi_round *a, const dgi_round *b) {
  const int64_t *start = job->list.start;
  bool found = false;
  for (int64_t i = start[DGROD_QUANTITY_INTEGRAL]; i < start[DGI_QUANTITY_COUNT]; i++)
    if (job->request.kind != DGI_EIGEN_REQUEST || i >= start[DGROD_QUANTITY_EIGENVALUE])
      found |= fabs(a->trial.results[i] - b->trial.results[i]) >
               a->estimate.errors[i] + a->estimate.floors[i] + b->estimate.errors[i] +
                   b->estimate.floors[i];
  return found;
}

static void swap(dgi_round *a, dgi_round *b) {
  const dgi_round kept = *a;
  *a = *b;
  *b = kept;
}

dgrod_status dgi_adapt(dgi_job *job, dgi_round *best, char *cause) {
  MPI_Comm comm = job->op->mesh->comm;
  const double bytes =
      job->goal.max_bytes > 0 ? job->goal.max_bytes : memory_fraction * dgi_memory_share(comm);
  loop l = {job,
            dgi_min(comm, bytes) * dgi_rank_count(comm),
            first_tolerance(job),
            .optimism = first_optimism[job->op->mesh->dim - 2],
            .model_factor = job->request.kind == DGI_TIME_REQUEST ? most_model_factor : 0,
            .first_peak = dgi_peak_memory(),
            .memory_factor = 1,
            .cause = cause};
  ROUND(other);
  const dgi_round *latest = best;
  *cause = 0;
  TRY(play_round(&l, NULL, best));
  const double first_excess = best->verdict.excess;
  for (int count = 1; best->verdict.excess > 1; count++) {
    ROUND(next);
    if (latest->estimate.lacks_memory) return STOP(&l, "%s", latest->estimate.failure);
    if (!isfinite(best->verdict.excess)) return STOP(&l, "the errors could not be estimated");
    if (has_stalled(&l, best, latest) || count == MAX_ROUNDS) return stop_at_worst_cell(&l, latest);
    TRY(dgi_report_progress(job->op, "accuracy",
                            1 - log(best->verdict.excess) / log(first_excess)));
    shorten_steps(&l, latest);
    const dgrod_status status = play_round(&l, latest, &next);
    if (dgi_ends_job(status)) return status;
    if (status != DGROD_OK)
      return STOP(&l, "a finer mesh failed: %.900s", dgrod_get_error_message());
    if (!next.trial.op) return DGROD_OK;
    learn_optimism(&l, next.verdict.mesh_excess / latest->verdict.mesh_excess);
    const bool has_gained = next.verdict.excess < least_gain * best->verdict.excess;
    l.stalls = has_gained ? 0 : l.stalls + 1;
    if (has_gained) l.gaining_unknowns = (double)dgi_unknowns_of(next.trial.op->space);
    /* The solver's own error may be what is left. */
    if (!has_gained && job->request.kind != DGI_TIME_REQUEST)
      l.tolerance = fmax(tolerance_step * l.tolerance, least_tolerance);
    dgi_round *kept =
        next.verdict.excess < best->verdict.excess || contradict(job, best, &next) ? best : &other;
    swap(kept, &next);
    latest = kept;
  }
  return DGROD_OK;
}
