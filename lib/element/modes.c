/* The orthonormal basis of Proriol, Koornwinder and Dubiner at given points: its values, and its
 * weighted sums over the points.
 *
 * A mode is a product over the directions k of Q_n = s^n P_n^(alpha,0)(t / s), where P is a Jacobi
 * polynomial, s is the sum of the barycentric coordinates 0 to k + 1, t = 2 r_k - s, and alpha is k
 * plus twice the degree of the factors before k. The recurrence
 *   Q_n = (a t + b s) Q_(n-1) - c s^2 Q_(n-2)
 * has no division by s, so it holds at the vertices and outside the simplex.
 *
 * The last factor depends on the others only through their degree. So it and the *leading* product
 * of the others are tabulated first, and a mode then costs one multiplication. */
#include "core/dense.h"
#include "element/element.h"

#include <string.h>

#define INLINE static inline __attribute__((always_inline))

/* One number for each of a group of points. */
enum { LANES = 4 };
typedef double lanes
    __attribute__((vector_size(LANES * sizeof(double)), aligned(LANES * sizeof(double))));

/* Tables by two degrees, whose sum is at most N, are stored as triangles. */
enum { TRIANGLE = (DGI_MAX_DEGREE + 1) * (DGI_MAX_DEGREE + 2) / 2 };

INLINE int start_of_row(int degree, int row) {
  return row * (2 * degree + 3 - row) / 2;
}

typedef struct {
  dgi_recurrence_step step;
  double norm; /* What makes Q_n orthonormal. */
} recurrence;

/* Q_n, and its derivatives by its own coordinate and by any later one. */
typedef struct {
  lanes value, own, later;
} factor;

typedef struct {
  lanes value, gradient[3];
} product;

typedef struct {
  int degree;
  recurrence recurrences[3][TRIANGLE]; /* [direction][degree before][n] */
  product leading[TRIANGLE];           /* [degree in direction 1, in 3D][degree in direction 0] */
  factor last[TRIANGLE];               /* [n][degree before] */
} tables;

static void find_recurrences(int dim, int degree, tables *t) {
  ASSERT(dim >= 1 && dim <= 3 && degree >= 0 && degree <= DGI_MAX_DEGREE);
  t->degree = degree;
  for (int k = 0; k < dim; k++) {
    recurrence *next = t->recurrences[k];
    for (int before = 0; before <= (k > 0 ? degree : 0); before++)
      for (int n = 0; before + n <= degree; n++, next++) {
        if (n > 0) next->step = dgi_step_of_recurrence(n, 2 * before + k);
        next->norm = sqrt(2 * (n + before) + k + 1);
      }
  }
}

/* Sets entry [n][before] of a triangle to the orthonormal Q_n of direction k, for each n. */
INLINE void find_factors(const tables *t, int k, int before, const lanes *r, const lanes *s,
                         bool is_last, bool with_gradient, factor *triangle) {
  const recurrence *row = t->recurrences[k] + start_of_row(t->degree, before);
  const lanes twice = 2 * *r - *s, s_squared = *s * *s;
  factor q = {.value = {1, 1, 1, 1}}, older = {.value = {0}};
  for (int n = 0, at = before;; at += t->degree + 2 - n) {
    triangle[at].value = row[n].norm * q.value;
    if (with_gradient) triangle[at].own = row[n].norm * q.own;
    if (with_gradient && !is_last) triangle[at].later = row[n].norm * q.later;
    if (before + ++n > t->degree) return;
    const dgi_recurrence_step step = row[n].step;
    const lanes linear = step.a * twice + step.b * *s, square = step.c * s_squared;
    const factor next = {linear * q.value - square * older.value,
                         linear * q.own + (2 * step.a * q.value - square * older.own),
                         linear * q.later + ((step.a - step.b) * q.value - square * older.later +
                                             2 * step.c * *s * older.value)};
    older = q;
    q = next;
  }
}

/* Fills the tables for the first `used` points of r. The other lanes repeat the first point. */
INLINE void tabulate(int dim, bool with_gradient, int used, const dgi_vec *r, tables *t) {
  const int degree = t->degree;
  double coordinates[3][LANES];
  for (int l = 0; l < LANES; l++)
    for (int k = 0; k < 3; k++) coordinates[k][l] = r[l < used ? l : 0].x[k];
  lanes x[3];
  memcpy(x, coordinates, sizeof x);
  lanes s[3] = {{1, 1, 1, 1}, {1, 1, 1, 1}, {1, 1, 1, 1}};
  if (dim == 3) s[1] -= x[2];
  if (dim > 1) s[0] = s[1] - x[1];
  /* `last` is work space for the earlier directions. */
  if (dim == 1) t->leading[0] = (product){.value = s[0]};
  if (dim > 1) find_factors(t, 0, 0, x, s, false, with_gradient, t->last);
  for (int i = 0; dim > 1 && i <= degree; i++) {
    const factor *a = &t->last[start_of_row(degree, i)];
    t->leading[i].value = a->value;
    if (with_gradient) t->leading[i].gradient[0] = a->own, t->leading[i].gradient[1] = a->later;
  }
  for (int i = 0; dim == 3 && i <= degree; i++) {
    const product a = t->leading[i];
    find_factors(t, 1, i, x + 1, s + 1, false, with_gradient, t->last);
    for (int j = 0, at = i; i + j <= degree; at += degree + 1 - j++) {
      const factor *b = &t->last[at];
      t->leading[at].value = a.value * b->value;
      if (!with_gradient) continue;
      t->leading[at].gradient[0] = a.gradient[0] * b->value;
      t->leading[at].gradient[1] = a.gradient[1] * b->value + a.value * b->own;
      t->leading[at].gradient[2] = a.gradient[1] * b->value + a.value * b->later;
    }
  }
  for (int before = 0; before <= (dim > 1 ? degree : 0); before++)
    find_factors(t, dim - 1, before, x + dim - 1, s + dim - 1, true, with_gradient, t->last);
}

/* Runs a statement for each mode, in their order, with `lead` and `last` as its two factors. */
#define EACH_MODE(dim, t, ...)                                                                     \
  for (int k = 0; k <= (t)->degree; k++)                                                           \
    for (int j = 0; j <= ((dim) == 3 ? (t)->degree - k : 0); j++) {                                \
      const product *lead = (t)->leading + start_of_row((t)->degree, j);                           \
      const factor *last = (t)->last + start_of_row((t)->degree, k) + j;                           \
      for (int i = 0; i <= ((dim) > 1 ? (t)->degree - k - j : 0); i++, lead++, last++)             \
        __VA_ARGS__;                                                                               \
    }

/* Stores a mode in a column of out[point][width]. The spare lanes repeat the first. */
INLINE void scatter(const lanes *mode, const int64_t offsets[LANES], double *out) {
  out[0] = (*mode)[0], out[offsets[1]] = (*mode)[1];
  out[offsets[2]] = (*mode)[2], out[offsets[3]] = (*mode)[3];
}

INLINE void store_mode(int dim, const product *lead, const factor *last,
                       const int64_t offsets[LANES], int64_t size, double *value,
                       double *gradient) {
  const lanes mode = lead->value * last->value;
  scatter(&mode, offsets, value);
#pragma GCC unroll 3
  for (int k = 0; k < dim; k++) {
    lanes derivative = lead->gradient[k] * last->value;
    if (k == dim - 1) derivative += lead->value * last->own;
    scatter(&derivative, offsets, gradient + k * size);
  }
}

INLINE void store_modes(int dim, bool with_gradient, tables *t, int count, const dgi_vec *r,
                        double *values, double *gradients) {
  const int64_t width = dgi_node_count(dim, t->degree);
  for (int64_t first = 0; first < count; first += LANES) {
    const int used = count - first < LANES ? (int)(count - first) : LANES;
    int64_t offsets[LANES], at = first * width;
    for (int l = 0; l < LANES; l++) offsets[l] = l < used ? l * width : 0;
    tabulate(dim, with_gradient, used, r + first, t);
    EACH_MODE(dim, t, {
      store_mode(with_gradient ? dim : 0, lead, last, offsets, count * width, values + at,
                 with_gradient ? gradients + at : NULL);
      at++;
    })
  }
}

/* Here and below, each call has constants, so that the compiler drops what it does not need. */
SIMD_CLONES static void store_all(int dim, tables *t, int count, const dgi_vec *r, double *values,
                                  double *gradients) {
  if (dim == 3 && gradients)
    store_modes(3, true, t, count, r, values, gradients);
  else if (dim == 3)
    store_modes(3, false, t, count, r, values, NULL);
  else if (dim == 2 && gradients)
    store_modes(2, true, t, count, r, values, gradients);
  else if (dim == 2)
    store_modes(2, false, t, count, r, values, NULL);
  else
    store_modes(1, gradients != NULL, t, count, r, values, gradients);
}

void dgi_orthonormal_basis(int dim, int degree, int count, const dgi_vec *r, double *values,
                           double *gradients) {
  tables t;
  find_recurrences(dim, degree, &t);
  store_all(dim, &t, count, r, values, gradients);
}

/* Turns each leading product into the two weights that go with the last factor: `value` with its
 * value, and gradient[0] with its derivative. */
INLINE void weigh_leading(int dim, bool with_gradient, const lanes weights[4], tables *t) {
  const int count = dgi_node_count(dim - 1, t->degree);
  for (product *lead = t->leading; lead < t->leading + count; lead++) {
    lanes sum = weights[0] * lead->value;
    if (with_gradient) sum += weights[1] * lead->gradient[0] + weights[2] * lead->gradient[1];
    if (with_gradient && dim == 3) sum += weights[3] * lead->gradient[2];
    if (with_gradient) lead->gradient[0] = weights[dim] * lead->value;
    lead->value = sum;
  }
}

INLINE void sum_over_points(int dim, bool with_gradient, tables *t, int count, const dgi_vec *r,
                            const double *weights, lanes *sums) {
  for (int first = 0; first < count; first += LANES) {
    const int used = count - first < LANES ? count - first : LANES;
    lanes group[4] = {{0}}, *sum = sums;
    for (int64_t part = 0; part <= (with_gradient ? dim : 0); part++) {
      const double *w = weights + part * count + first;
      group[part] = (lanes){w[0], used > 1 ? w[1] : 0, used > 2 ? w[2] : 0, used > 3 ? w[3] : 0};
    }
    tabulate(dim, with_gradient, used, r + first, t);
    weigh_leading(dim, with_gradient, group, t);
    EACH_MODE(dim, t, {
      *sum++ += with_gradient ? lead->value * last->value + lead->gradient[0] * last->own
                              : lead->value * last->value;
    })
  }
}

SIMD_CLONES static void sum_all(int dim, bool with_gradient, tables *t, int count, const dgi_vec *r,
                                const double *weights, lanes *sums) {
  if (dim == 3 && with_gradient)
    sum_over_points(3, true, t, count, r, weights, sums);
  else if (dim == 3)
    sum_over_points(3, false, t, count, r, weights, sums);
  else if (with_gradient)
    sum_over_points(2, true, t, count, r, weights, sums);
  else
    sum_over_points(2, false, t, count, r, weights, sums);
}

void dgi_add_mode_moments(const dgrod_element *element, int count, const dgi_vec *r, int parts,
                          const double *weights, double *moments) {
  ASSERT(element->dim >= 2 && element->node_count <= DGI_MAX_NODES);
  ASSERT(parts == 1 || parts == 1 + element->dim);
  tables t;
  lanes sums[DGI_MAX_NODES];
  find_recurrences(element->dim, element->degree, &t);
  memset(sums, 0, sizeof *sums * element->node_count);
  sum_all(element->dim, parts > 1, &t, count, r, weights, sums);
  for (int i = 0; i < element->node_count; i++)
    moments[i] += (sums[i][0] + sums[i][1]) + (sums[i][2] + sums[i][3]);
}
