/* The orthonormal basis of Proriol, Koornwinder and Dubiner, and the nodal basis built on it.
 *
 * A mode is a product over the directions k of s^n P_n^(alpha,0)(t / s), where s is the sum of the
 * barycentric coordinates 0 to k + 1 and t = 2 r_k - s. Its recurrence has no division by s, so it
 * holds at the vertices and outside the simplex. */
#include "core/dense.h"
#include "element/element.h"

/* Points are taken in groups, which share the recurrence's coefficients and fill vector lanes. */
enum { LANES = 16 };

/* A value and its gradient. */
typedef struct {
  double part[4][LANES];
} jet;

typedef struct {
  int dim, degree, count, mode_count;
  int used, parts; /* Lanes; and 1 or 1 + dim parts of each jet. */
  double s[3][LANES], t[3][LANES];
  double *values, *gradients;
} evaluation;

static void emit(const evaluation *e, const jet *mode, double scale, dgi_lattice_point index) {
  const int64_t column = dgi_node_index(e->dim, e->degree, index), width = e->mode_count;
  for (int p = 0; p < e->parts; p++) {
    double *out = p == 0 ? e->values : e->gradients + (p - 1) * (e->count * width);
    for (int64_t i = 0; i < e->used; i++) out[i * width + column] = scale * mode->part[p][i];
  }
}

/* Replaces `before`, of degree n - 2 in direction k, by that of degree n. */
static inline __attribute__((always_inline)) void recur(const evaluation *restrict e, int k, int n,
                                                        double alpha, const jet *restrict now,
                                                        jet *restrict before) {
  const double m = 2 * n + alpha, scale = n == 1 ? 0 : 1 / (2 * n * (n + alpha) * (m - 2));
  const double a = n == 1 ? 0.5 * m : (m - 1) * m * (m - 2) * scale;
  const double b = n == 1 ? 0.5 * alpha : (m - 1) * alpha * alpha * scale;
  const double c = 2 * (n + alpha - 1) * (n - 1) * m * scale;
  const double *s = e->s[k], *t = e->t[k];
  for (int p = e->parts - 1; p >= 0; p--) {
    for (int i = 0; i < LANES; i++)
      before->part[p][i] =
          (a * t[i] + b * s[i]) * now->part[p][i] - c * s[i] * s[i] * before->part[p][i];
    if (p == 0) break;
    const double ds = p - 1 > k ? -1 : 0, dt = (p - 1 == k ? 2 : 0) - ds;
    double change[LANES];
    for (int i = 0; i < LANES; i++)
      change[i] = (a * dt + b * ds) * now->part[0][i] - 2 * c * ds * s[i] * before->part[0][i];
    for (int i = 0; i < LANES; i++) before->part[p][i] += change[i];
  }
}

/* Multiplies `factor`, of degree `spent` in the directions before k, by all that can follow it. */
WIDE static void expand(const evaluation *e, int k, int spent, const jet *factor, double norm,
                        dgi_lattice_point index) {
  const int alpha = 2 * spent + k;
  jet pair[2];
  for (int p = 0; p < e->parts; p++)
    for (int i = 0; i < LANES; i++) pair[0].part[p][i] = pair[1].part[p][i] = factor->part[p][i];
  for (int n = 0; spent + n <= e->degree; n++) {
    if (n > 0) recur(e, k, n, alpha, &pair[(n + 1) % 2], &pair[n % 2]);
    index.of[k + 1] = (int8_t)n;
    if (k + 1 < e->dim)
      expand(e, k + 1, spent + n, &pair[n % 2], norm * (2 * n + alpha + 1), index);
    else
      emit(e, &pair[n % 2], sqrt(norm * (2 * n + alpha + 1)), index);
  }
}

void dgi_orthonormal_basis(int dim, int degree, int count, const dgi_vec *r, double *values,
                           double *gradients) {
  const int modes = dgi_node_count(dim, degree);
  for (int64_t first = 0; first < count; first += LANES) {
    evaluation e = {.dim = dim, .degree = degree, .count = count, .mode_count = modes};
    e.used = count - first < LANES ? (int)(count - first) : LANES;
    e.parts = gradients ? 1 + dim : 1;
    e.values = values + first * modes;
    e.gradients = gradients ? gradients + first * modes : NULL;
    jet one = {{{0}}};
    for (int i = 0; i < LANES; i++) one.part[0][i] = 1;
    for (int i = 0; i < e.used; i++) {
      double s = 1;
      for (int k = dim - 1; k >= 0; k--) {
        e.s[k][i] = s;
        e.t[k][i] = 2 * r[first + i].x[k] - s;
        s -= r[first + i].x[k];
      }
    }
    expand(&e, 0, 0, &one, 1, (dgi_lattice_point){{0}});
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
  const double reach = round(4 * theta * element->degree) / 4;
  double *near = NULL, *far = NULL;
  ALLOCATE(&scratch, near, total);
  ALLOCATE(&scratch, far, total);
  dgi_orthonormal_basis(dim, element->degree, count, from, near, gradients ? near + size : NULL);
  dgi_orthonormal_basis(dim, element->degree, count, to, far, gradients ? far + size : NULL);
  for (int64_t i = 0; i < total; i++) {
    const int degree = dgi_mode_degree(element, (int)(i % n));
    near[i] += fmin(fmax(reach - degree + 1, 0), 1) * (far[i] - near[i]);
  }
  dgi_gemm("NN", count, n, n, 1, near, element->modes, 0, values);
  if (gradients) dgi_gemm("NN", dim * count, n, n, 1, near + size, element->modes, 0, gradients);
  return DGROD_OK;
}
