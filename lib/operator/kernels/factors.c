/* Gaussian elimination in the matrices of a batch of cells at once. The lanes cannot swap rows each
 * in its own way, and need not: the blocks are positive but for their constraints, and only
 * precondition. */
#include "operator/kernels/lanes.h"

enum { GROUP = PARTS > 2 ? 2 : 4 }; /* Columns that are subtracted in one pass. */

typedef float single_vector
    __attribute__((vector_size(WIDTH * sizeof(float)), aligned(4), may_alias));

typedef struct {
  const void *data;
  bool single;
} entries;

INLINE vector entry(entries a, int index, int part) {
  const int at = index * DGI_BATCH + part * WIDTH;
  if (!a.single) return load((const double *)a.data + at);
  const single_vector narrow = *(const single_vector *)((const float *)a.data + at);
#if DGI_WIDTH == 4 && defined(__AVX__) && !defined(__clang__)
  return __builtin_ia32_cvtps2pd256(narrow); /* GCC would convert it in two halves. */
#else
  return __builtin_convertvector(narrow, vector);
#endif
}

/* x[from..to) -= the `count` columns that start at `first`, `stride` apart, times known[count]. */
INLINE void subtract_columns(int count, entries a, int first, int stride, const dgi_lanes *known,
                             int from, int to, dgi_lanes *x) {
  vector factor[GROUP][PARTS];
  for (int k = 0; k < count; k++)
    for (int p = 0; p < PARTS; p++) factor[k][p] = load(known[k].of + p * WIDTH);
#pragma GCC unroll 1
  for (int i = from; i < to; i++)
    for (int p = 0; p < PARTS; p++) {
      vector sum = load(x[i].of + p * WIDTH);
      for (int k = 0; k < count; k++) sum -= entry(a, first + k * stride + i, p) * factor[k][p];
      store(x[i].of + p * WIDTH, sum);
    }
}

/* With the pivots from `k` up to `count`. */
INLINE void forward(int n, int k, int count, entries a, dgi_lanes *x) {
  for (; k + GROUP <= count; k += GROUP) {
    for (int j = k; j < k + GROUP - 1; j++)
      subtract_columns(1, a, j * n, n, x + j, j + 1, k + GROUP, x);
    subtract_columns(GROUP, a, k * n, n, x + k, k + GROUP, n, x);
  }
  for (; k < count; k++) subtract_columns(1, a, k * n, n, x + k, k + 1, n, x);
}

INLINE void divide(entries a, int pivot, dgi_lanes *x) {
  for (int p = 0; p < PARTS; p++)
    store(x->of + p * WIDTH, entry(a, pivot, p) * load(x->of + p * WIDTH));
}

INLINE void backward(int n, int count, entries a, dgi_lanes *x) {
  for (int j = count; j < n; j++)
    subtract_columns(1, a, count * n + (j - count) * count, 0, x + j, 0, count, x);
  for (int end = count; end > 0; end -= GROUP) {
    const int k = end > GROUP ? end - GROUP : 0;
    for (int j = end - 1; j >= k; j--) {
      divide(a, j * n + j, x + j);
      subtract_columns(1, a, j * n, n, x + j, k, j, x);
    }
    if (k > 0) subtract_columns(GROUP, a, k * n, n, x + k, 0, k, x);
  }
}

void FOR_ISA(dgi_forward)(int n, int count, const dgi_lanes *factors, dgi_lanes *x) {
  forward(n, 0, count, (entries){factors, false}, x);
}

void FOR_ISA(dgi_backward)(int n, int count, const dgi_lanes *factors, dgi_lanes *x) {
  backward(n, count, (entries){factors, false}, x);
}

void FOR_ISA(dgi_solve_single)(int n, const float *factors, dgi_lanes *x) {
  forward(n, 0, n, (entries){factors, true}, x);
  backward(n, n, (entries){factors, true}, x);
}

/* `fault` becomes NaN if the pivot is zero, or not finite. */
INLINE void take_pivot(int below, dgi_lanes *pivot, dgi_lanes *fault) {
  for (int p = 0; p < DGI_BATCH; p += WIDTH) {
    const vector inverse = 1 / load(pivot->of + p);
    put(fault->of + p, ADD, 0 * (inverse * load(pivot->of + p)));
    store(pivot->of + p, inverse);
  }
  scale(below, pivot, 0, pivot + 1, SET, pivot + 1);
}

/* A group of columns stays in the first-level cache while it is taken from all that follow. */
bool FOR_ISA(dgi_factor)(int n, int count, dgi_lanes *a) {
  dgi_lanes fault = {{0}};
  for (int k = 0; k < count; k += GROUP) {
    const int end = k + GROUP < count ? k + GROUP : count;
    for (int j = k; j < n; j++) {
      forward(n, k, j < end ? j : end, (entries){a, false}, a + j * n);
      if (j < end) take_pivot(n - j - 1, a + j * n + j, &fault);
    }
  }
  bool regular = true;
  EACH(l) regular &= fault.of[l] == 0;
  return regular;
}
