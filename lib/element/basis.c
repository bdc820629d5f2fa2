/* The orthonormal basis of Proriol, Koornwinder and Dubiner, and the nodal basis built on it.
 *
 * A mode is a product over the directions k of Q_n = s^n P_n^(alpha,0)(t / s), where P is a Jacobi
 * polynomial, s is the sum of the barycentric coordinates 0 to k + 1, t = 2 r_k - s, and alpha is k
 * plus twice the degree of the factors before k. The recurrence
 *   Q_n = (a t + b s) Q_(n-1) - c s^2 Q_(n-2)
 * has no division by s, so it holds at the vertices and outside the simplex. */
#include "core/dense.h"
#include "element/element.h"

/* Points are evaluated in groups of this many, which share the recurrence's coefficients and fill
 * the processor's vector lanes. */
enum { LANES = 16 };

/* A polynomial at a group of points: part[0] is its value, and part[1 + k] its derivative by
 * r_k. */
typedef struct {
  double part[4][LANES];
} value_and_gradient;

/* The evaluation of all modes at one group of points, out of `count` points in all. */
typedef struct {
  int dim, degree, count, mode_count;
  int lane_count;                  /* The points in this group. */
  int part_count;                  /* 1 for values alone, or 1 + dim with gradients. */
  double s[3][LANES], t[3][LANES]; /* [direction][lane] */
  double *values, *gradients;      /* The outputs, from this group's first point on. */
} evaluation;

static void store_mode(const evaluation *e, const value_and_gradient *mode, double scale,
                       dgi_lattice_point index) {
  const int64_t column = dgi_node_index(e->dim, e->degree, index), width = e->mode_count;
  for (int p = 0; p < e->part_count; p++) {
    double *out = p == 0 ? e->values : e->gradients + (p - 1) * (e->count * width);
    for (int64_t i = 0; i < e->lane_count; i++) out[i * width + column] = scale * mode->part[p][i];
  }
}

/* One step of the recurrence in direction k: `previous` has Q_(n-1), and `older` goes from Q_(n-2)
 * to Q_n. The derivatives come first, since they need the old value. */
static inline __attribute__((always_inline)) void
apply_recurrence(const evaluation *restrict e, int k, int n, double alpha,
                 const value_and_gradient *restrict previous, value_and_gradient *restrict older) {
  const dgi_recurrence_step step = dgi_step_of_recurrence(n, alpha);
  const double a = step.a, b = step.b, c = step.c;
  const double *s = e->s[k], *t = e->t[k];
  for (int p = e->part_count - 1; p >= 0; p--) {
    for (int i = 0; i < LANES; i++)
      older->part[p][i] =
          (a * t[i] + b * s[i]) * previous->part[p][i] - c * s[i] * s[i] * older->part[p][i];
    if (p == 0) break;
    const double ds = p - 1 > k ? -1 : 0, dt = (p - 1 == k ? 2 : 0) - ds;
    double change[LANES];
    for (int i = 0; i < LANES; i++)
      change[i] = (a * dt + b * ds) * previous->part[0][i] - 2 * c * ds * s[i] * older->part[0][i];
    for (int i = 0; i < LANES; i++) older->part[p][i] += change[i];
  }
}

/* `factor` is a product over the directions before k. This multiplies it by every choice of factors
 * for the remaining directions, and stores each mode. `scale_squared` is the square of the
 * normalisation so far, and `index` has the degrees so far. */
SIMD_CLONES static void multiply_by_later_directions(const evaluation *e, int k, int factor_degree,
                                                     const value_and_gradient *factor,
                                                     double scale_squared,
                                                     dgi_lattice_point index) {
  const int alpha = 2 * factor_degree + k;
  value_and_gradient pair[2];
  for (int p = 0; p < e->part_count; p++)
    for (int i = 0; i < LANES; i++) pair[0].part[p][i] = pair[1].part[p][i] = factor->part[p][i];
  for (int n = 0; factor_degree + n <= e->degree; n++) {
    if (n > 0) apply_recurrence(e, k, n, alpha, &pair[(n + 1) % 2], &pair[n % 2]);
    index.of[k + 1] = (int8_t)n;
    if (k + 1 < e->dim)
      multiply_by_later_directions(e, k + 1, factor_degree + n, &pair[n % 2],
                                   scale_squared * (2 * n + alpha + 1), index);
    else
      store_mode(e, &pair[n % 2], sqrt(scale_squared * (2 * n + alpha + 1)), index);
  }
}

/* Evaluates the modes at the group that starts at r[first]. */
static void evaluate_group(evaluation *e, const dgi_vec *r, int64_t first) {
  value_and_gradient one = {{{0}}};
  e->lane_count = e->count - first < LANES ? (int)(e->count - first) : LANES;
  for (int i = 0; i < LANES; i++) one.part[0][i] = 1;
  for (int i = 0; i < e->lane_count; i++) {
    double s = 1;
    for (int k = e->dim - 1; k >= 0; k--) {
      e->s[k][i] = s;
      e->t[k][i] = 2 * r[first + i].x[k] - s;
      s -= r[first + i].x[k];
    }
  }
  multiply_by_later_directions(e, 0, 0, &one, 1, (dgi_lattice_point){{0}});
}

void dgi_orthonormal_basis(int dim, int degree, int count, const dgi_vec *r, double *values,
                           double *gradients) {
  ASSERT(dim >= 1 && dim <= 3 && degree >= 0);
  const int modes = dgi_node_count(dim, degree);
  for (int64_t first = 0; first < count; first += LANES) {
    evaluation e = {.dim = dim, .degree = degree, .count = count, .mode_count = modes};
    e.part_count = gradients ? 1 + dim : 1;
    e.values = values + first * modes;
    e.gradients = gradients ? gradients + first * modes : NULL;
    evaluate_group(&e, r, first);
  }
}

dgrod_status dgi_basis(const dgrod_element *element, int count, const dgi_vec *r, double *values,
                       double *gradients) {
  SCRATCH(scratch);
  const int n = element->node_count;
  const int64_t size = (int64_t)count * n;
  double *modal = NULL;
  ALLOCATE_UNSET(&scratch, modal, size * (gradients ? 1 + element->dim : 1));
  dgi_orthonormal_basis(element->dim, element->degree, count, r, modal,
                        gradients ? modal + size : NULL);
  if (values) dgi_gemm("NN", count, n, n, 1, modal, element->modes, 0, values);
  if (gradients)
    dgi_gemm("NN", element->dim * count, n, n, 1, modal + size, element->modes, 0, gradients);
  return DGROD_OK;
}

dgrod_status dgi_shifted_basis(const dgrod_element *element, double theta, int count,
                               const dgi_vec *from, const dgi_vec *to, double *values,
                               double *gradients) {
  if (theta == 1) return dgi_basis(element, count, to, values, gradients);
  SCRATCH(scratch);
  const int n = element->node_count, dim = element->dim;
  const int64_t size = (int64_t)count * n, total = size * (gradients ? 1 + dim : 1);
  const double shifted_degree =
      round(DGI_STEPS_PER_DEGREE * theta * element->degree) / DGI_STEPS_PER_DEGREE;
  double *at_from = NULL, *at_to = NULL;
  ALLOCATE(&scratch, at_from, total);
  ALLOCATE(&scratch, at_to, total);
  dgi_orthonormal_basis(dim, element->degree, count, from, at_from,
                        gradients ? at_from + size : NULL);
  dgi_orthonormal_basis(dim, element->degree, count, to, at_to, gradients ? at_to + size : NULL);
  for (int64_t i = 0; i < total; i++) {
    const int degree = dgi_mode_degree(element, (int)(i % n));
    at_from[i] += fmin(fmax(shifted_degree - degree + 1, 0), 1) * (at_to[i] - at_from[i]);
  }
  dgi_gemm("NN", count, n, n, 1, at_from, element->modes, 0, values);
  if (gradients) dgi_gemm("NN", dim * count, n, n, 1, at_from + size, element->modes, 0, gradients);
  return DGROD_OK;
}
