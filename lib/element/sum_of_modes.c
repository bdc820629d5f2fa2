/* Evaluates a polynomial from its coefficients in the orthonormal basis, by sum factorisation: the
 * sum over the last direction comes first, and is then multiplied by the factor of the one before.
 * modes.c explains the factors Q_n and their arguments s and t. */
#include "element/element.h"

#include <string.h>

/* The time goes into multiplications and additions, which are fused where the processor can. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#pragma GCC optimize("fp-contract=fast")
#define FMA_CLONES __attribute__((target_clones("fma", "default")))
#else
#define FMA_CLONES
#endif

enum { LANES = 4, CHAINS = 2 };
/* One number for each of a group of points. */
typedef double lanes __attribute__((vector_size(LANES * sizeof(double))));

/* The steps of a recurrence wait for each other, so several groups take them side by side. */
#define EACH_CHAIN _Pragma("GCC unroll 2") for (int h = 0; h < CHAINS; h++)
#define INLINE static inline __attribute__((always_inline))

typedef struct {
  lanes s[3][CHAINS], t[3][CHAINS]; /* By direction. */
} arguments;

/* Q_n, and its derivatives by its own coordinate and by any later one. */
typedef struct {
  lanes value[CHAINS], own[CHAINS], later[CHAINS];
} factor;

typedef struct {
  lanes value[CHAINS], gradient[3][CHAINS];
} partial_sum;

dgrod_status dgi_prepare_sums(dgi_pool *pool, dgrod_element *element) {
  const int top = element->degree, dim = element->dim;
  ALLOCATE(pool, element->steps, dim * (top + 1) * (top + 1));
  ALLOCATE(pool, element->terms, element->node_count);
  for (int i = 0; i < dim * (top + 1) * (top + 1); i++) {
    const int n = i % (top + 1), before = i / (top + 1) % (top + 1), k = i / (top + 1) / (top + 1);
    if (n > 0) element->steps[i] = dgi_step_of_recurrence(n, 2 * before + k);
  }
  dgi_mode_term *term = element->terms;
  for (int i = 0; i <= top; i++)
    for (int j = 0; j <= (dim > 1 ? top - i : 0); j++)
      for (int k = 0; k <= (dim > 2 ? top - i - j : 0); k++, term++) {
        const dgi_lattice_point index = {{0, (int8_t)i, (int8_t)j, (int8_t)k}};
        term->mode = dgi_node_index(dim, top, index);
        term->scale = sqrt((2.0 * i + 1) * (dim > 1 ? 2 * (i + j) + 2 : 1) *
                           (dim > 2 ? 2 * (i + j + k) + 3 : 1));
      }
  return DGROD_OK;
}

/* Takes q from Q_(n-1) to Q_n, and `older` from Q_(n-2) to Q_(n-1). In the last direction s is 1.
 */
INLINE void advance(const arguments *at, int k, bool is_last, bool with_gradient,
                    dgi_recurrence_step step, factor *q, factor *older) {
  EACH_CHAIN {
    const lanes s = at->s[k][h], one = {1, 1, 1, 1};
    const lanes linear = step.a * at->t[k][h] + (is_last ? step.b * one : step.b * s);
    const lanes square = is_last ? step.c * one : step.c * s * s;
    const lanes value = q->value[h], own = q->own[h], later = q->later[h];
    q->value[h] = linear * value - square * older->value[h];
    if (with_gradient) q->own[h] = linear * own - square * older->own[h] + 2 * step.a * value;
    if (with_gradient && !is_last)
      q->later[h] = linear * later - square * older->later[h] + (step.a - step.b) * value +
                    2 * step.c * s * older->value[h];
    older->value[h] = value, older->own[h] = own, older->later[h] = later;
  }
}

/* sum += q times `inner`, which is a sum over the directions after k. */
INLINE void add_product(int dim, int k, bool with_gradient, const factor *q,
                        const partial_sum *inner, partial_sum *sum) {
  EACH_CHAIN {
    sum->value[h] += q->value[h] * inner->value[h];
    if (!with_gradient) continue;
    sum->gradient[k][h] += q->own[h] * inner->value[h];
    for (int l = k + 1; l < dim; l++)
      sum->gradient[l][h] += q->later[h] * inner->value[h] + q->value[h] * inner->gradient[l][h];
  }
}

/* Defines the sum over the directions from k on, for factors before k of the degree `before`. The
 * coefficients are read in the order of dgrod_element::terms. */
#define SUM_FROM(name, find_inner)                                                                 \
  INLINE partial_sum name(const dgrod_element *element, int dim, int k, bool with_gradient,        \
                          const arguments *at, int before, const double **coefficient) {           \
    const int size = element->degree + 1;                                                          \
    const dgi_recurrence_step *steps = element->steps + (k * size + before) * size;                \
    partial_sum sum = {0};                                                                         \
    factor q = {0}, older = {0};                                                                   \
    EACH_CHAIN q.value[h] += 1;                                                                    \
    for (int n = 0;;) {                                                                            \
      const partial_sum inner = find_inner;                                                        \
      add_product(dim, k, with_gradient, &q, &inner, &sum);                                        \
      if (before + ++n == size) return sum;                                                        \
      advance(at, k, k == dim - 1, with_gradient, steps[n], &q, &older);                           \
    }                                                                                              \
  }

INLINE partial_sum take_coefficient(const double **coefficient) {
  const double c = *(*coefficient)++;
  return (partial_sum){.value = {{c, c, c, c}, {c, c, c, c}}};
}

SUM_FROM(sum_of_one, take_coefficient(coefficient))
SUM_FROM(sum_of_two, sum_of_one(element, dim, k + 1, with_gradient, at, before + n, coefficient))
SUM_FROM(sum_of_three, sum_of_two(element, dim, k + 1, with_gradient, at, before + n, coefficient))

INLINE void sum_at_points(const dgrod_element *element, int dim, bool with_gradient,
                          const double *scaled, int count, const dgi_vec *r, double *values,
                          dgi_vec *gradients) {
  for (int first = 0; first < count; first += LANES * CHAINS) {
    const int used = count - first < LANES * CHAINS ? count - first : LANES * CHAINS;
    const double *coefficient = scaled;
    arguments at;
    EACH_CHAIN {
      lanes s = {1, 1, 1, 1};
      const dgi_vec *p[LANES];
      for (int i = 0; i < LANES; i++) p[i] = r + first + (h * LANES + i < used ? h * LANES + i : 0);
      for (int k = dim - 1; k >= 0; k--) {
        const lanes x = {p[0]->x[k], p[1]->x[k], p[2]->x[k], p[3]->x[k]};
        at.s[k][h] = s;
        at.t[k][h] = 2 * x - s;
        s -= x;
      }
    }
    const partial_sum sum =
        dim == 3   ? sum_of_three(element, dim, 0, with_gradient, &at, 0, &coefficient)
        : dim == 2 ? sum_of_two(element, dim, 0, with_gradient, &at, 0, &coefficient)
                   : sum_of_one(element, dim, 0, with_gradient, &at, 0, &coefficient);
    double parts[4][LANES * CHAINS];
    memcpy(parts[0], sum.value, sizeof sum.value);
    memcpy(parts[1], sum.gradient, sizeof sum.gradient);
    for (int i = 0; values && i < used; i++) values[first + i] = parts[0][i];
    for (int i = 0; with_gradient && i < used; i++)
      gradients[first + i] = (dgi_vec){{parts[1][i], parts[2][i], parts[3][i]}};
  }
}

FMA_CLONES void dgi_sum_of_modes(const dgrod_element *element, const double *coefficients,
                                 int count, const dgi_vec *r, double *values, dgi_vec *gradients) {
  double scaled[DGI_MAX_NODES];
  ASSERT(element->node_count <= DGI_MAX_NODES);
  for (int i = 0; i < element->node_count; i++)
    scaled[i] = element->terms[i].scale * coefficients[element->terms[i].mode];
  /* Each call has constants, so that the compiler drops what it does not need. */
  if (element->dim == 3 && gradients)
    sum_at_points(element, 3, true, scaled, count, r, values, gradients);
  else if (element->dim == 3)
    sum_at_points(element, 3, false, scaled, count, r, values, NULL);
  else if (element->dim == 2 && gradients)
    sum_at_points(element, 2, true, scaled, count, r, values, gradients);
  else if (element->dim == 2)
    sum_at_points(element, 2, false, scaled, count, r, values, NULL);
  else
    sum_at_points(element, 1, gradients != NULL, scaled, count, r, values, gradients);
}
