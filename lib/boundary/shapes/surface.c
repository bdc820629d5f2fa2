/* Evaluation and closest points on a surface of Chebyshev patches. projection.c does each local
 * search; this file chooses where those start, and deals with poles and seams. surface.h
 * describes the data. */
#include "boundary/shapes/surface.h"
#include "boundary/shapes/thresholds.h"
#include "core/dense.h"

static double end_of(const dgi_surface *surface, int k, int end) {
  const dgi_patch_interval *intervals = dgi_surface_intervals(surface, k);
  return end ? intervals[(int64_t)surface->interval_count[k] - 1].last : intervals[0].first;
}

static double width_of(const dgi_surface *surface, int k) {
  return end_of(surface, k, 1) - end_of(surface, k, 0);
}

/* Brings a periodic parameter into its range. */
static double wrap(const dgi_surface *surface, int k, double t) {
  const double first = end_of(surface, k, 0), period = width_of(surface, k);
  if (surface->periodic[k] == 0 || (t >= first && t <= first + period)) return t;
  return t - period * floor((t - first) / period);
}

/* Returns the interval of parameter k that holds t, and fills basis[degree + 1][3] with its
 * Chebyshev polynomials at t. */
static const dgi_patch_interval *locate(const dgi_surface *surface, int k, double t,
                                        double basis[][3]) {
  const dgi_patch_interval *interval = dgi_surface_intervals(surface, k);
  t = wrap(surface, k, t);
  for (int32_t count = (int32_t)surface->interval_count[k]; count > 1; count -= count / 2)
    if (t >= interval[count / 2].first) interval += count / 2;
  dgi_series_basis((int)interval->degree, dgi_series_variable(interval->first, interval->last, t),
                   basis);
  return interval;
}

/* A dgi_vec in one register. */
typedef double wide_vec __attribute__((vector_size(4 * sizeof(double))));

/* Sums terms[v_degree + 1][u_degree + 1], whose rows are `stride` apart, with the bases of
 * `locate`. The order of the sums fixes their rounding, on which a mesh that is made again depends.
 */
SIMD_CLONES static void sum_series(const dgi_vec *terms, int64_t stride, int u_degree, int v_degree,
                                   double us[][3], double vs[][3], dgi_surface_jet *jet) {
  wide_vec sums[6] = {{0}};
  for (int j = v_degree; j >= 0; j--) { /* The smallest terms first, for accuracy. */
    wide_vec row = {0}, row_du = {0}, row_duu = {0};
    for (int i = u_degree; i >= 0; i--) {
      const double *x = terms[j * stride + i].x;
      const wide_vec term = {x[0], x[1], x[2], x[2]};
      row += us[i][0] * term;
      row_du += us[i][1] * term;
      row_duu += us[i][2] * term;
    }
    sums[0] += vs[j][0] * row;
    sums[1] += vs[j][0] * row_du;
    sums[2] += vs[j][1] * row;
    sums[3] += vs[j][0] * row_duu;
    sums[4] += vs[j][1] * row_du;
    sums[5] += vs[j][2] * row;
  }
  for (int k = 0; k < 3; k++) {
    jet->x.x[k] = sums[0][k];
    for (int i = 0; i < 2; i++) jet->first[i].x[k] = sums[1 + i][k];
    for (int i = 0; i < 3; i++) jet->second[i].x[k] = sums[3 + i][k];
  }
}

void dgi_surface_evaluate(const void *map, const double p[2], dgi_surface_jet *jet) {
  const dgi_surface *surface = map;
  double us[DGI_MAX_SERIES_DEGREE + 1][3], vs[DGI_MAX_SERIES_DEGREE + 1][3];
  const dgi_patch_interval *u = locate(surface, 0, p[0], us), *v = locate(surface, 1, p[1], vs);
  const int64_t stride = (int64_t)surface->term_count[0];
  dgi_surface_jet sum;
  sum_series(dgi_surface_terms(surface) + (int64_t)v->first_term * stride + (int64_t)u->first_term,
             stride, (int)u->degree, (int)v->degree, us, vs, &sum);
  /* The chain rule, from the variables of the series to u and v. */
  const double rates[2] = {2 / (u->last - u->first), 2 / (v->last - v->first)};
  jet->x = sum.x;
  for (int k = 0; k < 2; k++) jet->first[k] = dgi_scale(rates[k], sum.first[k]);
  for (int i = 0; i < 3; i++)
    jet->second[i] = dgi_scale(rates[i / 2] * rates[(i + 1) / 2], sum.second[i]);
}

static dgi_chart chart_of(const dgi_surface *surface) {
  dgi_chart chart = {dgi_surface_evaluate, surface, .largest_sum = INFINITY, .size = surface->size};
  for (int k = 0; k < 2; k++) {
    const bool periodic = surface->periodic[k] != 0;
    chart.low[k] = periodic ? -INFINITY : end_of(surface, k, 0) - surface->extension[k][0];
    chart.high[k] = periodic ? INFINITY : end_of(surface, k, 1) + surface->extension[k][1];
    chart.longest_step[k] =
        width_of(surface, k) / (periodic ? periodic_step_divisor : step_divisor);
    for (int end = 0; end < 2; end++) chart.pole[k][end] = surface->pole[k][end] != 0;
  }
  return chart;
}

/* Near a minimum, distances tell points apart to only half the digits. So a candidate replaces
 * the best point only if it is closer by more than rounding. */
static void keep_closer(dgi_shape_point candidate, dgi_vec x, dgi_shape_point *best) {
  const double rounding = closer_rounding * dgi_max_norm(candidate.x);
  if (candidate.found &&
      (!best->found || dgi_distance(candidate.x, x) < dgi_distance(best->x, x) - rounding))
    *best = candidate;
}

/* A search that ends at a pole may have come down the wrong meridian, with the closest point on
 * the far side. This starts another just off the pole, on the meridian that points most nearly
 * at x. Parameter k runs along the meridians, and the pole is at its low or high `end`. */
static void restart_beside_pole(const dgi_chart *chart, int k, int end, dgi_vec x,
                                dgi_shape_point *best) {
  ASSERT(chart->pole[k][end]);
  const dgi_surface *surface = chart->map;
  const double pole = end_of(surface, k, end), inwards = (end ? -1 : 1) * width_of(surface, k);
  if (best->found && (best->parameter[k] - pole) / inwards > at_pole_tolerance) return;
  double p[2], start[2] = {0, 0}, steepest = -INFINITY;
  p[k] = pole;
  start[k] = pole + pole_restart_offset * inwards;
  for (int i = 0; i <= POLE_MERIDIANS; i++) {
    dgi_surface_jet jet;
    p[!k] = end_of(surface, !k, 0) + width_of(surface, !k) * i / POLE_MERIDIANS;
    dgi_surface_evaluate(surface, p, &jet);
    const dgi_vec meridian = dgi_scale(inwards, jet.first[k]);
    const double descent = dgi_dot(dgi_sub(x, jet.x), meridian) / (dgi_norm(meridian) + DBL_MIN);
    if (descent > steepest) steepest = descent, start[!k] = p[!k];
  }
  const dgi_shape_point candidate = dgi_chart_closest(chart, x, start);
  const double rounding = pole_restart_rounding * (dgi_max_norm(x) + chart->size);
  if (candidate.found &&
      (!best->found || dgi_distance(candidate.x, x) <= dgi_distance(best->x, x) + rounding))
    *best = candidate;
}

static dgi_shape_point search_locally(const dgi_chart *chart, dgi_vec x, const double start[2]) {
  dgi_shape_point point = dgi_chart_closest(chart, x, start);
  for (int k = 0; k < 2; k++)
    for (int end = 0; end < 2; end++)
      if (chart->pole[k][end]) restart_beside_pole(chart, k, end, x, &point);
  for (int k = 0; k < 2; k++) point.parameter[k] = wrap(chart->map, k, point.parameter[k]);
  for (int k = 0; k < 2; k++)
    for (int end = 0; end < 2; end++)
      point.is_pole |=
          chart->pole[k][end] && fabs(point.parameter[k] - end_of(chart->map, k, end)) <
                                     at_pole_tolerance * width_of(chart->map, k);
  return point;
}

/* Starts from the few nearest seeds, since the very nearest may lie on another fold of the
 * surface. */
static void search_nearest_seeds(const dgi_chart *chart, dgi_vec x, dgi_shape_point *best) {
  const dgi_surface *surface = chart->map;
  ASSERT(surface->seed_count > 0);
  const dgi_seed *seeds = dgi_surface_seeds(surface), *nearest[NEAREST_SEEDS];
  double squares[NEAREST_SEEDS];
  for (int i = 0; i < NEAREST_SEEDS; i++) nearest[i] = seeds, squares[i] = INFINITY;
  for (int64_t n = 0; n < (int64_t)surface->seed_count; n++) {
    const dgi_vec offset = dgi_sub(seeds[n].x, x);
    const double square = dgi_dot(offset, offset);
    if (square >= squares[NEAREST_SEEDS - 1]) continue;
    int i = NEAREST_SEEDS - 1;
    for (; i > 0 && square < squares[i - 1]; i--)
      squares[i] = squares[i - 1], nearest[i] = nearest[i - 1];
    squares[i] = square, nearest[i] = seeds + n;
  }
  for (int i = 0; i < NEAREST_SEEDS &&
                  !(best->found && dgi_distance(best->x, x) < on_surface_tolerance * chart->size);
       i++)
    keep_closer(search_locally(chart, x, nearest[i]->p), x, best);
}

static dgrod_status find_closest(const dgi_shape *shape, dgi_vec x, double scale,
                                 const dgi_shape_point *near, dgi_shape_point *closest) {
  (void)scale;
  const dgi_chart chart = chart_of((const dgi_surface *)shape->data);
  if (near) *closest = search_locally(&chart, x, near->parameter);
  if (!closest->found) search_nearest_seeds(&chart, x, closest);
  return DGROD_OK;
}

/* Starts from all seeds, in spherical shells of doubling radius about x. A screw thread needs
 * this: its turns are closer together than the seeds along one turn, so the nearest seeds all
 * lie on other turns. */
static dgrod_status search_all_seeds(const dgi_shape *shape, dgi_vec x, double enough,
                                     dgi_shape_point *best) {
  const dgi_surface *surface = (const dgi_surface *)shape->data;
  const dgi_chart chart = chart_of(surface);
  const dgi_seed *seeds = dgi_surface_seeds(surface);
  for (int shell = 0, searches = 0; shell <= SEED_SHELLS; shell++) {
    const double outer = ldexp(surface->size, shell - SEED_SHELLS), inner = shell ? outer / 2 : -1;
    for (int64_t n = 0; n < (int64_t)surface->seed_count; n++) {
      const double distance = dgi_distance(seeds[n].x, x);
      if (distance <= inner || distance > outer) continue;
      keep_closer(search_locally(&chart, x, seeds[n].p), x, best);
      if (++searches == MAX_SEED_SEARCHES || (best->found && dgi_distance(best->x, x) <= enough))
        return DGROD_OK;
    }
  }
  return DGROD_OK;
}

static dgi_text describe(const dgi_shape *shape) {
  const dgi_surface *surface = (const dgi_surface *)shape->data;
  const double *x = dgi_surface_seeds(surface)[(int64_t)surface->seed_count / 2].x.x;
  return dgi_format("the %s through (%g, %g, %g)", shape->is_flat ? "plane" : "surface", x[0], x[1],
                    x[2]);
}

const dgi_shape_functions dgi_surface_functions = {
    .describe = describe, .closest = find_closest, .closest_exhaustive = search_all_seeds};
