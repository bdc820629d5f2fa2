/* Products of reference matrices with the numbers of a batch of cells. */
#ifndef DGI_LANES_H
#define DGI_LANES_H

#include "operator/kernels/vectors.h"

enum { PARTS = DGI_BATCH / WIDTH, MOST_ROWS = PARTS > 2 ? 3 : 6 };

#define EACH(lane) for (int lane = 0; (lane) < DGI_BATCH; (lane)++)

/* A matrix or its transpose. */
typedef struct {
  const double *data;
  int rows, columns, down, across;
} matrix;

INLINE matrix plain(const double *data, int rows, int columns) {
  return (matrix){data, rows, columns, columns, 1};
}

INLINE matrix transposed(matrix a) {
  return (matrix){a.data, a.columns, a.rows, a.across, a.down};
}

typedef enum { SET, ADD, SUBTRACT } update;

INLINE void put(double *to, update how, vector value) {
  if (how == ADD) value = load(to) + value;
  if (how == SUBTRACT) value = load(to) - value;
  store(to, value);
}

/* The sums of `rows` rows stay in registers. */
INLINE void multiply_rows(int rows, matrix a, const dgi_lanes *in, update how, dgi_lanes *out) {
  vector sum[MOST_ROWS][PARTS];
  for (int i = 0; i < rows; i++)
    for (int p = 0; p < PARTS; p++) sum[i][p] = (vector){0};
#pragma GCC unroll 1
  for (int j = 0; j < a.columns; j++)
    for (int i = 0; i < rows; i++)
      for (int p = 0; p < PARTS; p++)
        sum[i][p] += a.data[i * a.down + j * a.across] * load(in[j].of + p * WIDTH);
  for (int i = 0; i < rows; i++)
    for (int p = 0; p < PARTS; p++) put(out[i].of + p * WIDTH, how, sum[i][p]);
}

INLINE void multiply_groups(int groups, int rows, matrix a, const dgi_lanes *in, update how,
                            dgi_lanes *out) {
#pragma GCC unroll 1
  for (int group = 0; group < groups; group++, a.data += rows * a.down, out += rows)
    multiply_rows(rows, a, in, how, out);
}

static __attribute__((noinline, unused)) void multiply_any(const matrix *whole, const dgi_lanes *in,
                                                           update how, dgi_lanes *out) {
  matrix a = *whole;
  for (int groups = (a.rows + MOST_ROWS - 1) / MOST_ROWS; groups > 0; groups--) {
    const int rows = a.rows > (groups - 1) * MOST_ROWS + MOST_ROWS / 2 || groups == 1
                         ? (a.rows < MOST_ROWS ? a.rows : MOST_ROWS)
                         : MOST_ROWS - 1 - (MOST_ROWS > 3);
#pragma GCC unroll 6
    for (int size = 1; size <= MOST_ROWS; size++)
      if (rows == size) multiply_rows(size, a, in, how, out);
    a.data += rows * a.down;
    a.rows -= rows;
    out += rows;
  }
}

INLINE void multiply(matrix a, const dgi_lanes *in, update how, dgi_lanes *out) {
  if (!__builtin_constant_p(a.rows) || !__builtin_constant_p(a.columns)) {
    const matrix copy = a; /* Keeps `a` in registers where it is constant. */
    multiply_any(&copy, in, how, out);
    return;
  }
  /* Groups of nearly equal size, since a short one cannot hide the latency of its sums. */
  const int groups = (a.rows + MOST_ROWS - 1) / MOST_ROWS;
  const int rows = a.rows / groups, longer = a.rows % groups;
  if (longer > 0) multiply_groups(longer, rows + 1, a, in, how, out);
  a.data += longer * (rows + 1) * a.down;
  multiply_groups(groups - longer, rows, a, in, how, out + longer * (rows + 1));
}

/* out[count] = or += factor in, where the factor has `step` 1, or 0 if it is constant. */
INLINE void scale(int count, const dgi_lanes *factor, int step, const dgi_lanes *in, update how,
                  dgi_lanes *out) {
  for (int q = 0; q < count; q++)
    for (int p = 0; p < DGI_BATCH; p += WIDTH)
      put(out[q].of + p, how, load(factor[q * step].of + p) * load(in[q].of + p));
}

#endif
