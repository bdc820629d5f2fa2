/* The building blocks of the kernels: products of a reference matrix, which all cells share, with a
 * vector of dgi_lanes, which has one number for each cell of a batch. */
#ifndef DGI_OPERATOR_KERNELS_LANES_H
#define DGI_OPERATOR_KERNELS_LANES_H

#include "operator/kernels/vectors.h"

#include <stdatomic.h>

/* The vectors in one dgi_lanes; and the rows of a product that are summed at once, in 12 of the 16
 * or more vector registers. */
enum { PARTS = DGI_BATCH / WIDTH, MAX_ROWS = 12 / PARTS };

/* NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name that is declared. */
#define EACH(lane) for (int lane = 0; (lane) < DGI_BATCH; (lane)++)

/* A matrix or its transpose: entry (i, j) is data[i * down + j * across]. If it is a part of a
 * larger one, that is the larger one's entry (row_at[i], column_at[j]). */
typedef struct {
  const double *data;
  int rows, columns, down, across;
  bool is_part;
  const int32_t *row_at, *column_at;
} matrix;

INLINE matrix row_major(const double *data, int rows, int columns) {
  return (matrix){.data = data, .rows = rows, .columns = columns, .down = columns, .across = 1};
}

INLINE matrix transposed(matrix a) {
  return (matrix){a.data, a.columns, a.rows, a.across, a.down, a.is_part, a.column_at, a.row_at};
}

/* How a result goes into its destination. */
typedef enum { SET, ADD, SUBTRACT } update;

INLINE void put(double *to, update how, vector value) {
  if (how == ADD) value = load(to) + value;
  if (how == SUBTRACT) value = load(to) - value;
  store(to, value);
}

INLINE void add_column(int rows, matrix a, int j, const dgi_lanes *in,
                       vector sum[MAX_ROWS][PARTS]) {
  in += a.is_part ? a.column_at[j] : j;
  for (int i = 0; i < rows; i++)
    for (int p = 0; p < PARTS; p++)
      sum[i][p] += a.data[i * a.down + j * a.across] * load(in->of + p * WIDTH);
}

/* The sums of `rows` rows stay in registers. The fences cost no instruction: they keep the compiler
 * from holding the values of neighbouring products in registers too, and spilling the sums. */
INLINE void multiply_rows(int rows, matrix a, const dgi_lanes *in, update how, dgi_lanes *out) {
  vector sum[MAX_ROWS][PARTS];
  atomic_signal_fence(memory_order_seq_cst);
  for (int i = 0; i < rows; i++)
    for (int p = 0; p < PARTS; p++) sum[i][p] = (vector){0};
  if (__builtin_constant_p(a.columns) && a.columns <= 6) {
#pragma GCC unroll 6
    for (int j = 0; j < a.columns; j++) add_column(rows, a, j, in, sum);
  } else {
#pragma GCC unroll 1
    for (int j = 0; j < a.columns; j++) add_column(rows, a, j, in, sum);
  }
  for (int i = 0; i < rows; i++)
    for (int p = 0; p < PARTS; p++)
      put(out[a.is_part ? a.row_at[i] : i].of + p * WIDTH, how, sum[i][p]);
  atomic_signal_fence(memory_order_seq_cst);
}

/* Multiplies by the first rows of *a, and then drops them from it and from *out. */
INLINE void take_rows(int rows, matrix *a, const dgi_lanes *in, update how, dgi_lanes **out) {
  multiply_rows(rows, *a, in, how, *out);
  a->data += rows * a->down;
  if (a->is_part)
    a->row_at += rows;
  else
    *out += rows;
}

/* `multiply` for sizes that are known only at run time. It avoids a short last group of rows. */
INLINE void multiply_any(matrix a, const dgi_lanes *in, update how, dgi_lanes *out) {
  for (int groups = (a.rows + MAX_ROWS - 1) / MAX_ROWS; groups > 0; groups--) {
    const int rows = a.rows > (groups - 1) * MAX_ROWS + MAX_ROWS / 2 || groups == 1
                         ? (a.rows < MAX_ROWS ? a.rows : MAX_ROWS)
                         : MAX_ROWS - MAX_ROWS / 3;
#pragma GCC unroll 12
    for (int size = 1; size <= MAX_ROWS; size++)
      if (rows == size) take_rows(size, &a, in, how, &out);
    a.rows -= rows;
  }
}

static __attribute__((noinline, unused)) void
multiply_any_whole(const matrix *whole, const dgi_lanes *in, update how, dgi_lanes *out) {
  matrix a = *whole;
  a.is_part = false;
  multiply_any(a, in, how, out);
}

static __attribute__((noinline, unused)) void
multiply_any_part(const matrix *part, const dgi_lanes *in, update how, dgi_lanes *out) {
  matrix a = *part;
  a.is_part = true;
  multiply_any(a, in, how, out);
}

/* out[a.rows] =, += or -= a in[a.columns]. */
INLINE void multiply(matrix a, const dgi_lanes *in, update how, dgi_lanes *out) {
  if (!__builtin_constant_p(a.rows) || !__builtin_constant_p(a.columns)) {
    const matrix copy = a; /* Keeps `a` in registers where it is constant. */
    if (a.is_part)
      multiply_any_part(&copy, in, how, out);
    else
      multiply_any_whole(&copy, in, how, out);
    return;
  }
  if (a.rows == 0) return;
  /* Groups of nearly equal size, since a short one cannot hide the latency of its sums. */
  const int groups = (a.rows + MAX_ROWS - 1) / MAX_ROWS;
  const int rows = a.rows / groups, longer = a.rows % groups;
#pragma GCC unroll 1
  for (int group = 0; group < longer; group++) take_rows(rows + 1, &a, in, how, &out);
#pragma GCC unroll 1
  for (int group = longer; group < groups; group++) take_rows(rows, &a, in, how, &out);
}

/* out[q] =, += or -= factor[q * step] in[q], for q < count. A `step` of 0 gives a constant
 * factor. */
INLINE void scale(int count, const dgi_lanes *factor, int step, const dgi_lanes *in, update how,
                  dgi_lanes *out) {
  vector first[PARTS];
  for (int p = 0; p < PARTS; p++) first[p] = load(factor->of + p * WIDTH);
  for (int q = 0; q < count; q++)
    for (int p = 0; p < PARTS; p++)
      put(out[q].of + p * WIDTH, how,
          (step ? load(factor[q * step].of + p * WIDTH) : first[p]) * load(in[q].of + p * WIDTH));
}

/* out[count] =, += or -= in[count]. Whole vectors are stored at once, since a load that follows
 * narrower stores has to wait for them. */
INLINE void update_all(int count, const dgi_lanes *in, update how, dgi_lanes *out) {
  for (int i = 0; i < count; i++)
    for (int p = 0; p < DGI_BATCH; p += WIDTH) put(out[i].of + p, how, load(in[i].of + p));
}

INLINE void clear(int count, dgi_lanes *out) {
  for (int i = 0; i < count; i++)
    for (int p = 0; p < DGI_BATCH; p += WIDTH) store(out[i].of + p, (vector){0});
}

/* Swaps the rows and the columns of a square of vectors. */
INLINE void transpose(vector v[WIDTH]) {
#if DGI_WIDTH == 4 && (defined(__clang__) || __GNUC__ >= 12)
  const vector a = __builtin_shufflevector(v[0], v[1], 0, 4, 2, 6),
               b = __builtin_shufflevector(v[0], v[1], 1, 5, 3, 7);
  const vector c = __builtin_shufflevector(v[2], v[3], 0, 4, 2, 6),
               d = __builtin_shufflevector(v[2], v[3], 1, 5, 3, 7);
  v[0] = __builtin_shufflevector(a, c, 0, 1, 4, 5);
  v[1] = __builtin_shufflevector(b, d, 0, 1, 4, 5);
  v[2] = __builtin_shufflevector(a, c, 2, 3, 6, 7);
  v[3] = __builtin_shufflevector(b, d, 2, 3, 6, 7);
#elif DGI_WIDTH == 8 && (defined(__clang__) || __GNUC__ >= 12)
  for (int round = 0; round < 3; round++) {
    vector w[WIDTH];
    for (int i = 0; i < 4; i++) {
      w[2 * i] = __builtin_shufflevector(v[i], v[i + 4], 0, 8, 1, 9, 2, 10, 3, 11);
      w[2 * i + 1] = __builtin_shufflevector(v[i], v[i + 4], 4, 12, 5, 13, 6, 14, 7, 15);
    }
    for (int i = 0; i < WIDTH; i++) v[i] = w[i];
  }
#else
  for (int i = 0; i < WIDTH; i++)
    for (int j = 0; j < i; j++) {
      const double kept = v[i][j];
      v[i][j] = v[j][i];
      v[j][i] = kept;
    }
#endif
}

/* Transposes the values of consecutive cells, rows[DGI_BATCH][n], into out[n], in squares of WIDTH.
 * The last square of a row overlaps the one before it. */
INLINE void load_cells(int n, const double *rows, dgi_lanes *out) {
  for (int l = 0; n < WIDTH && l < DGI_BATCH; l++) dgi_set_lane(n, rows + l * n, l, out);
  for (int p = 0; n >= WIDTH && p < DGI_BATCH; p += WIDTH)
    for (int done = 0; done < n; done += WIDTH) {
      const int i = done + WIDTH <= n ? done : n - WIDTH;
      vector v[WIDTH];
      for (int l = 0; l < WIDTH; l++) v[l] = load(rows + (p + l) * n + i);
      transpose(v);
      for (int l = 0; l < WIDTH; l++) store(out[i + l].of + p, v[l]);
    }
}

/* The reverse: rows[DGI_BATCH][n] += in[n]. */
INLINE void add_to_cells(int n, const dgi_lanes *in, double *rows) {
  for (int i = 0; n < WIDTH && i < n; i++) EACH(l) rows[l * n + i] += in[i].of[l];
  for (int p = 0; n >= WIDTH && p < DGI_BATCH; p += WIDTH)
    for (int done = 0; done < n; done += WIDTH) {
      const int i = done + WIDTH <= n ? done : n - WIDTH;
      vector v[WIDTH];
      for (int l = 0; l < WIDTH; l++) v[l] = i + l < done ? (vector){0} : load(in[i + l].of + p);
      transpose(v);
      for (int l = 0; l < WIDTH; l++) put(rows + (p + l) * n + i, ADD, v[l]);
    }
}

#endif
