/* Adaptive quadrature on the reference simplex, by longest-edge bisection. roughness.h declares
 * it. */
#include "element/roughness.h"
#include "element/thresholds.h"

typedef struct {
  dgi_vec corners[4];
  double fraction; /* Its measure, as a fraction of the whole simplex's. */
  dgi_roughness roughness;
  double corner_excess; /* See find_corner_excess. */
} piece;

static void map_rule_to_piece(const dgi_smoothness_test *test, const piece *p, dgi_vec *x) {
  for (int q = 0; q < test->rule.count; q++) {
    x[q] = p->corners[0];
    for (int k = 0; k < test->dim; k++)
      x[q] = dgi_add_scaled(x[q], test->rule.x[q].x[k], dgi_sub(p->corners[k + 1], p->corners[0]));
  }
}

/* Cuts `first` at the midpoint of its longest edge. It keeps one half, and `second` gets the
 * other. */
static void bisect(int dim, piece *first, piece *second) {
  int a = 0, b = 1;
  for (int i = 0; i < dim; i++)
    for (int j = i + 1; j <= dim; j++)
      if (dgi_distance(first->corners[i], first->corners[j]) >
          dgi_distance(first->corners[a], first->corners[b]))
        a = i, b = j;
  first->fraction /= 2;
  *second = *first;
  first->corners[a] = second->corners[b] =
      dgi_scale(0.5, dgi_add(first->corners[a], first->corners[b]));
}

typedef struct {
  const dgi_adaptive_job *job;
  dgi_adaptive_result *result;
  piece *pieces; /* [job->most_pieces], of which `count` are in use. */
  int count;
  double peak;
  /* [rule.count + dim + 1]: one piece's quadrature points, and a point near each of its corners. */
  dgi_vec *x;
  double *values; /* The integrand at `x`. */
} subdivision;

/* A jump that cuts off only a corner of a piece separates no two quadrature points, so the corners
 * are sampled too. values[count + corner_count] has the corners last. This returns how far one of
 * them lies outside the range of the others, once that range is extended by its own width each
 * way. */
static double find_corner_excess(int count, const double *values, int corner_count) {
  double low = values[0], high = values[0], excess = 0;
  for (int q = 1; q < count; q++) low = fmin(low, values[q]), high = fmax(high, values[q]);
  const double slack = high - low + relative_noise * fmax(fabs(low), fabs(high));
  for (int q = count; q < count + corner_count; q++)
    excess = fmax(excess, fmax(values[q] - high, low - values[q]) - slack);
  return excess;
}

static dgrod_status evaluate(subdivision *s, int index) {
  const dgi_smoothness_test *test = s->job->smoothness_test;
  const int count = test->rule.count, dim = test->dim;
  const int64_t first = (int64_t)index * count;
  piece *p = &s->pieces[index];
  dgi_vec centroid = {{0}};
  map_rule_to_piece(test, p, s->x);
  for (int k = 0; k <= dim; k++)
    centroid = dgi_add_scaled(centroid, 1.0 / (dim + 1), p->corners[k]);
  for (int k = 0; k <= dim; k++)
    s->x[count + k] = dgi_add_scaled(p->corners[k], corner_inset, dgi_sub(centroid, p->corners[k]));
  TRY(s->job->integrand(s->job->context, count + dim + 1, s->x, s->values));
  for (int q = 0; q < count; q++) {
    s->result->rule.x[first + q] = s->x[q];
    s->result->rule.weight[first + q] = p->fraction * test->rule.weight[q];
    s->result->values[first + q] = s->values[q];
  }
  p->roughness = dgi_measure_roughness(test, s->values);
  p->corner_excess = find_corner_excess(count, s->values, dim + 1);
  s->peak = fmax(s->peak, p->roughness.peak);
  return DGROD_OK;
}

/* Updates the result's size and error. Returns the piece to bisect next, or -1 if the tolerance is
 * met or no piece can be bisected. */
static int choose_piece(const subdivision *s) {
  double pessimistic = 0, worst = 0, squares = 0;
  int found = -1;
  s->result->size = 0;
  for (int i = 0; i < s->count; i++) {
    const piece *p = &s->pieces[i];
    const double error = p->fraction * (dgi_pessimistic_error(&p->roughness, s->peak) +
                                        corner_fraction * p->corner_excess);
    const double estimate = p->fraction * dgi_quadrature_error(&p->roughness);
    s->result->size += p->fraction * p->roughness.mean;
    squares += estimate * estimate; /* The errors along a jump have random signs. */
    pessimistic += error;
    if (error > worst && p->fraction > pow(least_piece_size, s->job->smoothness_test->dim))
      worst = error, found = i;
  }
  s->result->error = sqrt(squares);
  return pessimistic > s->job->tolerance * fmax(s->result->size, s->job->least_size) ? found : -1;
}

/* Sets the result's peak, its summed error, and the place of that. */
static void find_peaks(const subdivision *s) {
  dgi_adaptive_result *result = s->result;
  const int count = s->job->smoothness_test->rule.count;
  for (int i = 0; i < s->count; i++) {
    const double error = s->pieces[i].fraction * dgi_quadrature_error(&s->pieces[i].roughness);
    int highest = i * count;
    for (int q = i * count; q < (i + 1) * count; q++)
      if (fabs(result->values[q]) > fabs(result->values[highest])) highest = q;
    result->peak = fmax(result->peak, fabs(result->values[highest]));
    result->summed_error += error;
    result->error_place = dgi_add_scaled(result->error_place, error, result->rule.x[highest]);
  }
  if (result->summed_error > 0)
    result->error_place = dgi_scale(1 / result->summed_error, result->error_place);
}

dgrod_status dgi_integrate_adaptively(dgi_pool *pool, const dgi_adaptive_job *job,
                                      dgi_adaptive_result *result) {
  ASSERT(job->most_pieces >= 1 && job->first_pieces <= job->most_pieces);
  const int dim = job->smoothness_test->dim;
  const int64_t capacity = (int64_t)job->most_pieces * job->smoothness_test->rule.count;
  subdivision s = {.job = job, .result = result, .count = 1, .peak = job->peak};
  *result = (dgi_adaptive_result){0};
  ALLOCATE_UNSET(pool, s.pieces, job->most_pieces);
  ALLOCATE_UNSET(pool, s.x, job->smoothness_test->rule.count + dim + 1);
  ALLOCATE_UNSET(pool, s.values, job->smoothness_test->rule.count + dim + 1);
  ALLOCATE_UNSET(pool, result->rule.x, capacity);
  ALLOCATE_UNSET(pool, result->rule.weight, capacity);
  ALLOCATE_UNSET(pool, result->values, capacity);
  s.pieces[0] = (piece){.fraction = 1};
  for (int k = 0; k < dim; k++) s.pieces[0].corners[k + 1].x[k] = 1;
  for (; 2 * s.count <= job->first_pieces; s.count *= 2)
    for (int i = 0; i < s.count; i++) bisect(dim, &s.pieces[i], &s.pieces[s.count + i]);
  for (int i = 0; i < s.count; i++) TRY(evaluate(&s, i));
  for (int worst; (worst = choose_piece(&s)) >= 0 && s.count < job->most_pieces; s.count++) {
    result->is_rough = true;
    bisect(dim, &s.pieces[worst], &s.pieces[s.count]);
    TRY(evaluate(&s, worst));
    TRY(evaluate(&s, s.count));
  }
  result->rule.count = s.count * job->smoothness_test->rule.count;
  find_peaks(&s);
  return DGROD_OK;
}
