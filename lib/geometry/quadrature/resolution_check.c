/* A resolution check: decides which parts are unresolved, divides a budget of points among them,
 * and integrates each adaptively. Start at dgi_resolution_check_finish. */
#include "geometry/quadrature/resolution_check.h"

#include "core/comm.h"
#include "geometry/quadrature/thresholds.h"

dgrod_status dgi_resolution_check_add(dgi_resolution_check *check, dgi_part part,
                                      const dgi_smoothness_test *smoothness_test,
                                      const double *values) {
  RESERVE(&check->pool, check->entries, check->count + 1);
  dgi_resolution_entry *entry = &check->entries[check->count++];
  const dgi_roughness r = dgi_measure_roughness(smoothness_test, values);
  *entry = (dgi_resolution_entry){.part = part,
                                  .roughness = r,
                                  .jacobian = dgi_part_jacobian(check->geometry, part),
                                  .mean = r.mean,
                                  .error = dgi_quadrature_error(&r)};
  if (entry->roughness.peak > check->peak) check->peak = entry->roughness.peak;
  return DGROD_OK;
}

/* The adaptive integration of the parts, one after the other. */
typedef struct {
  dgi_resolution_check *check;
  dgi_part part;                       /* The one that is being integrated. */
  dgi_smoothness_test smoothness_test; /* For its pieces. */
  dgi_adaptive_job job;
  bool is_sharp;  /* Some part has a jump or a narrow peak. */
  bool has_found; /* Some part needed its adaptive rule. */
} refinement;

static dgrod_status map_points(dgi_pool *pool, const refinement *r, bool with_jacobian, int count,
                               const dgi_vec *x, dgi_part_points *points) {
  const dgi_resolution_check *check = r->check;
  return dgi_map_part_points(pool, check->geometry, r->part,
                             check->true_faces(check->context, r->part.cell), with_jacobian, count,
                             x, points);
}

static dgrod_status integrand(void *context, int count, const dgi_vec *x, double *values) {
  SCRATCH(scratch);
  const refinement *r = context;
  dgi_part_points points;
  TRY(map_points(&scratch, r, false, count, x, &points));
  return r->check->evaluate(r->check->context, r->part, &points, values);
}

/* Integrates one part adaptively. A part that seemed resolved is only searched, and keeps the
 * standard rule if nothing is found. */
static dgrod_status refine_part(refinement *r, dgi_resolution_entry *entry) {
  SCRATCH(scratch);
  const dgi_resolution_check *check = r->check;
  dgi_adaptive_result result;
  dgi_part_points points;
  r->part = entry->part;
  TRY(dgi_integrate_adaptively(&scratch, &r->job, &result));
  const double difference = fabs(result.size - entry->mean);
  const double change = difference / fmax(result.size, r->job.least_size);
  if (entry->adaptive_weight == 0 && !result.is_rough && !(change > r->job.tolerance))
    return DGROD_OK;
  r->has_found = true;
  r->is_sharp |=
      change > sharp_change || result.rule.count > FEW_PIECES * r->smoothness_test.rule.count;
  entry->is_replaced = true;
  if (check->is_repeated && entry->adaptive_weight == 0) {
    /* The next check would not see this feature, so it only counts as an error. */
    entry->error = difference;
    return DGROD_OK;
  }
  if (!check->is_repeated) entry->adaptive_weight = 1;
  entry->mean = result.size;
  entry->is_unbounded = result.rule.count == r->job.most_pieces * r->smoothness_test.rule.count &&
                        result.peak > unbounded_growth * entry->roughness.peak;
  entry->error_place = result.error_place;
  entry->error = entry->is_unbounded ? result.summed_error : result.error;
  TRY(map_points(&scratch, r, true, result.rule.count, result.rule.x, &points));
  for (int q = 0; q < points.count; q++) points.point_jacobian[q] *= result.rule.weight[q];
  return check->replace(check->context, entry, &points, result.values);
}

/* A rough relative error of the element, beside which a quadrature error matters or does not. */
static double element_error(const dgi_resolution_check *check) {
  return fmax(pow(10, -digits_per_degree * (check->degree + 1)), least_element_error);
}

/* Rises from 0 at x = 1 to 1 at x = 2, with a continuous derivative. */
static double smooth_step(double x) {
  const double t = fmin(fmax(x - 1, 0), 1);
  return t * t * (3 - 2 * t);
}

/* From 0 for a resolved part to 1 for an unresolved one, without a jump that time steps would
 * feel. */
static double find_adaptive_weight(const dgi_resolution_check *check, const dgi_roughness *r,
                                   double allowed) {
  if (!(r->relative_residual > resolved_residual)) return 0;
  return smooth_step(r->relative_residual / resolved_residual) *
         smooth_step(dgi_pessimistic_error(r, check->peak) / allowed);
}

/* Sums over the parts of all ranks. */
typedef struct {
  double parts, varying; /* The number of all parts, and of those in which f is not constant. */
  double measure, size;  /* The integrals of 1 and of |f|. */
  double smooth_error;   /* The sum of the errors of the standard rules. */
  double rough_squares;  /* The sum of the squared errors of the adaptive rules, */
  double bias;           /* and the plain sum of those in unbounded parts. */
} totals;

/* Collective. */
static totals add_up(const dgi_resolution_check *check) {
  totals t = {.parts = check->count};
  for (const dgi_resolution_entry *e = check->entries; e < check->entries + check->count; e++) {
    const double measure = e->jacobian / dgi_factorial(check->dim);
    const double error = measure * e->error;
    t.varying += e->roughness.varies;
    t.measure += measure;
    t.size += measure * e->mean;
    t.smooth_error += e->is_replaced ? 0 : error;
    t.rough_squares += e->is_replaced && !e->is_unbounded ? error * error : 0;
    t.bias += e->is_unbounded ? error : 0;
  }
  dgi_reduce(check->geometry->mesh->comm, &t, sizeof t / sizeof(double), MPI_DOUBLE, MPI_SUM);
  return t;
}

/* Sets each part's adaptive weight, and returns the number of parts, over all ranks, in which that
 * is not 0. Collective. */
static double find_unresolved(const dgi_resolution_check *check, const totals *t) {
  /* The error that the mean in one part may have. */
  const double allowed = unresolved_error * element_error(check) * t->size / t->measure;
  double count = 0;
  for (dgi_resolution_entry *e = check->entries; e < check->entries + check->count; e++)
    count += (e->adaptive_weight = find_adaptive_weight(check, &e->roughness, allowed)) > 0;
  return dgi_sum(check->geometry->mesh->comm, count);
}

/* Integrates the unresolved parts, or with `searches` the others too. Without `searches`, a check
 * that is not repeated goes only far enough to tell whether f has a jump or a narrow peak. */
static dgrod_status refine_parts(refinement *r, const totals *t, double unresolved, bool searches) {
  ASSERT(r->check->dim >= 1 && r->check->dim <= 3 && (r->check->reuse || !r->check->is_repeated));
  dgi_resolution_check *check = r->check;
  const int dim = check->dim, least_degree = dim == 3 ? LEAST_PIECE_DEGREE_3D : LEAST_PIECE_DEGREE;
  const int degree = check->degree > least_degree ? check->degree : least_degree;
  const int line_points = degree + (dim == 1 ? SPARE_PIECE_POINTS_1D : SPARE_PIECE_POINTS);
  /* Successive degrees get different rules, so that comparing them shows what one rule misses. The
   * budget does not count those extra points, since a jump needs many pieces. */
  const int extra = (degree - check->degree) % 2;
  if (!r->smoothness_test.dim)
    TRY(dgi_smoothness_test_create(&check->pool, dim, line_points + extra, degree + extra,
                                   &r->smoothness_test));
  const double points = pow(line_points, dim);
  const double budget = (check->is_repeated ? repeated_budget : single_budget) / (unresolved + 1);
  const double search_points = search_budget / (check->is_repeated ? repeated_search_divisor : 1);
  /* The pieces that a part starts from, and those that it may add. A bisection tests two. */
  const int first =
      searches ? (int)fmin(fmax(search_points / t->parts / points, 1), max_search_pieces) : 1;
  const double more =
      searches || check->is_repeated ? fmin(budget, part_budget[dim]) / (2 * points) : 0;
  r->job = (dgi_adaptive_job){.smoothness_test = &r->smoothness_test,
                              .integrand = integrand,
                              .context = r,
                              .peak = check->peak,
                              .tolerance = adaptive_tolerance * element_error(check),
                              .least_size = t->size / t->measure,
                              .first_pieces = first,
                              .most_pieces = first + (int)fmax(more, FEW_PIECES)};
  for (dgi_resolution_entry *e = check->entries; e < check->entries + check->count; e++) {
    if (searches ? check->is_repeated && e->adaptive_weight > 0 : e->adaptive_weight == 0) continue;
    if (check->is_repeated && !searches && check->reuse(check->context, e))
      e->is_replaced = true;
    else
      TRY(refine_part(r, e));
  }
  return DGROD_OK;
}

static void warn(const dgi_resolution_check *check, double fraction) {
  dgi_part part = {0};
  dgi_vec place;
  double worst = 0;
  for (const dgi_resolution_entry *e = check->entries; e < check->entries + check->count; e++)
    if (e->is_replaced && e->jacobian * e->error > worst)
      worst = e->jacobian * e->error, part = e->part;
  (void)dgi_find_worst_part(check->geometry, part, worst, &place);
  dgi_log(DGROD_LOG_WARNING,
          "%s varies too fast near %s to be integrated on this mesh, and may be wrong by %.0f%% "
          "of its total: use a finer mesh there, or one whose faces follow its jumps",
          check->name, dgi_format_point(check->geometry->mesh->dim, place.x).text, 100 * fraction);
}

dgrod_status dgi_resolution_check_finish(dgi_resolution_check *check, bool *has_warned) {
  MPI_Comm comm = check->geometry->mesh->comm;
  check->peak = dgi_max(comm, check->peak);
  totals t = add_up(check);
  const double unresolved = find_unresolved(check, &t);
  refinement r = {.check = check};
  if (unresolved > 0) {
    TRY(dgi_agree(comm, refine_parts(&r, &t, unresolved, false)));
    t = add_up(check);
  }
  /* A function that seems constant in each part would have been given as a constant, unless it has
   * a feature somewhere. So it is searched too. */
  const bool is_piecewise_constant = t.parts > 0 && t.varying == 0;
  if (check->may_search && (is_piecewise_constant || dgi_any(comm, r.is_sharp))) {
    TRY(dgi_agree(comm, refine_parts(&r, &t, unresolved, true)));
    check->search_found_nothing = !dgi_any(comm, r.has_found);
    t = add_up(check);
  }
  check->is_all_zero = t.parts > 0 && t.size == 0;
  check->bias = t.bias;
  check->error = sqrt(t.rough_squares) + t.bias;
  if (*has_warned || !(check->error > reported_error * t.size)) return DGROD_OK;
  *has_warned = true;
  warn(check, fmin(check->error / t.size, 1));
  return DGROD_OK;
}

bool dgi_is_check_due(int64_t count) {
  const bool is_power_of_2 = !(count & (count - 1));
  return is_power_of_2 || count % CHECK_INTERVAL == 0;
}
