/* LU factors and solves for the matrices of a batch of cells at once. There is no pivoting, since
 * the lanes cannot each swap their own rows. Nor is it needed: the blocks are positive definite but
 * for their constraints, and serve only as preconditioners. */
#include "operator/kernels/lanes.h"

/* GROUP columns are subtracted in one pass from TILE others; their product fits in the
 * registers. */
enum { GROUP = PARTS > 2 ? 2 : 4, TILE = WIDTH == 4 ? 2 : 4 };

typedef float single_vector
    __attribute__((vector_size(WIDTH * sizeof(float)), aligned(4), may_alias));

/* Factors in double or in single precision. */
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

INLINE void forward(int n, int count, entries a, dgi_lanes *x) {
  int k = 0;
  for (; k + GROUP <= count; k += GROUP) {
    for (int j = k; j < k + GROUP - 1; j++)
      subtract_columns(1, a, j * n, n, x + j, j + 1, k + GROUP, x);
    subtract_columns(GROUP, a, k * n, n, x + k, k + GROUP, n, x);
  }
  for (; k < count; k++) subtract_columns(1, a, k * n, n, x + k, k + 1, n, x);
}

/* x /= the pivot at that index, which is stored as its inverse. */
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
  forward(n, count, (entries){factors, false}, x);
}

void FOR_ISA(dgi_backward)(int n, int count, const dgi_lanes *factors, dgi_lanes *x) {
  backward(n, count, (entries){factors, false}, x);
}

/* *sum -= the entries from `first` + `from` up to `first` + `to`, times x[from..to). */
INLINE void subtract_row(entries a, int first, int from, int to, const dgi_lanes *x,
                         dgi_lanes *sum) {
  enum { CHAINS = 4 };
  for (int p = 0; p < PARTS; p++) {
    vector part[CHAINS] = {{0}};
    int i = from;
    for (; i + CHAINS <= to; i += CHAINS)
      for (int k = 0; k < CHAINS; k++)
        part[k] += entry(a, first + i + k, p) * load(x[i + k].of + p * WIDTH);
    for (; i < to; i++) part[0] += entry(a, first + i, p) * load(x[i].of + p * WIDTH);
    put(sum->of + p * WIDTH, SUBTRACT, (part[0] + part[1]) + (part[2] + part[3]));
  }
}

INLINE void solve_by_rows(int n, entries a, dgi_lanes *x) {
  for (int j = 0; j < n; j++) {
    subtract_row(a, j * n, 0, j, x, x + j);
    divide(a, j * n + j, x + j);
  }
  for (int j = n - 2; j >= 0; j--) subtract_row(a, j * n, j + 1, n, x, x + j);
}

void FOR_ISA(dgi_solve_transposed)(int n, const void *factors, bool single, dgi_lanes *x) {
  if (single)
    solve_by_rows(n, (entries){factors, true}, x);
  else
    solve_by_rows(n, (entries){factors, false}, x);
}

void FOR_ISA(dgi_narrow)(int count, const dgi_lanes *from, float *to) {
  for (int i = 0; i < count; i++)
    for (int p = 0; p < DGI_BATCH; p += WIDTH)
      *(single_vector *)(to + i * DGI_BATCH + p) =
          __builtin_convertvector(load(from[i].of + p), single_vector);
}

/* Inverts a pivot, and scales the `below` entries after it. `fault` becomes NaN if the pivot is
 * zero or not finite. */
INLINE void take_pivot(int below, dgi_lanes *pivot, dgi_lanes *fault) {
  for (int p = 0; p < DGI_BATCH; p += WIDTH) {
    const vector inverse = 1 / load(pivot->of + p);
    put(fault->of + p, ADD, 0 * (inverse * load(pivot->of + p)));
    store(pivot->of + p, inverse);
  }
  scale(below, pivot, 0, pivot + 1, SET, pivot + 1);
}

/* Several columns of subtract_group at once, which share the loads of `left`. */
INLINE void subtract_tile(int columns, const dgi_lanes *left, const dgi_lanes *right, int step,
                          int n, int from, dgi_lanes *a) {
  for (int p = 0; p < DGI_BATCH; p += WIDTH) {
    vector factor[TILE][GROUP];
    for (int c = 0; c < columns; c++)
      for (int k = 0; k < GROUP; k++) factor[c][k] = load(right[c * step + k].of + p);
#pragma GCC unroll 1
    for (int i = from; i < n; i++) {
      vector sum[TILE];
      for (int c = 0; c < columns; c++) sum[c] = load(a[c * n + i].of + p);
      for (int k = 0; k < GROUP; k++)
        for (int c = 0; c < columns; c++) sum[c] -= load(left[k * n + i].of + p) * factor[c][k];
      for (int c = 0; c < columns; c++) store(a[c * n + i].of + p, sum[c]);
    }
  }
}

/* The rows from `from` on of a[count][n] -= left[GROUP][n] times right[count][GROUP], whose rows
 * are `step` apart. `left` stays in the first-level cache. */
static void subtract_group(int n, int from, int count, const dgi_lanes *left,
                           const dgi_lanes *right, int step, dgi_lanes *a) {
  int j = 0;
  for (; j + TILE <= count; j += TILE)
    subtract_tile(TILE, left, right + j * step, step, n, from, a + j * n);
  for (; j < count; j++) subtract_tile(1, left, right + j * step, step, n, from, a + j * n);
}

bool FOR_ISA(dgi_factor)(int n, int count, dgi_lanes *a) {
  const entries all = {a, false};
  dgi_lanes fault = {{0}};
  for (int k = 0; k < count; k += GROUP) {
    const bool is_whole = k + GROUP <= count;
    const int end = is_whole ? k + GROUP : count;
    for (int j = k; j < n; j++) {
      const int rows = j >= end && is_whole ? end : n;
      for (int i = k; i < end && i < j; i++)
        subtract_columns(1, all, i * n, n, a + j * n + i, i + 1, rows, a + j * n);
      if (j < end) take_pivot(n - j - 1, a + j * n + j, &fault);
    }
    if (is_whole) subtract_group(n, end, n - end, a + k * n, a + end * n + k, n, a + end * n);
  }
  bool regular = true;
  EACH(l) regular &= fault.of[l] == 0;
  return regular;
}
