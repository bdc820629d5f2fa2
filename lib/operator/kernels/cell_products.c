/* Small dense products for one cell, at sizes where a call into BLAS costs more than the
 * arithmetic. A row that is no whole number of vectors ends with one that overlaps the one before
 * it. This file also defines the table of this instruction set's kernels. */
#include "operator/kernels/vectors.h"

/* What is summed in registers: SPAN vectors of a row in `combine`, and TILE_ROWS rows of TILE_SPAN
 * vectors in a product. */
enum { SPAN = 4, TILE_ROWS = 6, TILE_SPAN = WIDTH == 8 ? 3 : 2 };

INLINE int least(int a, int b) {
  return a < b ? a : b;
}

static void combine(int size, int count, const double *weights, const double *terms, int stride,
                    double *sum) {
  for (int i = 0; size < WIDTH && i < size; i++) {
    sum[i] = 0;
    for (int k = 0; k < count; k++) sum[i] += weights[k] * terms[k * stride + i];
  }
  for (int first = 0; size >= WIDTH && first < size; first += SPAN * WIDTH) {
    vector part[SPAN] = {{0}};
    int at[SPAN];
    for (int p = 0; p < SPAN; p++) at[p] = least(first + p * WIDTH, size - WIDTH);
    for (int k = 0; k < count; k++)
      for (int p = 0; p < SPAN; p++) part[p] += weights[k] * load(terms + k * stride + at[p]);
    for (int p = 0; p < SPAN; p++) store(sum + at[p], part[p]);
  }
}

/* A mask for an overlapping vector: loaded from the right place, its zeros drop the columns that
 * are done already. */
static const double ramp[16] = {0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1};

INLINE void add_tile(int rows, int span, int m, int n, int k, int first, const double *a,
                     const double *b, double *c) {
  vector sum[TILE_ROWS][TILE_SPAN];
  int at[TILE_SPAN];
  for (int p = 0; p < span; p++) at[p] = least(first + p * WIDTH, n - WIDTH);
  for (int i = 0; i < rows; i++)
    for (int p = 0; p < span; p++) sum[i][p] = (vector){0};
#pragma GCC unroll 1
  for (int q = 0; q < k; q++, a += m, b += n)
    for (int i = 0; i < rows; i++)
      for (int p = 0; p < span; p++) sum[i][p] += a[i] * load(b + at[p]);
  for (int p = 0; p < span; p++) {
    const vector fresh = load(ramp + 8 - (first + p * WIDTH - at[p]));
    for (int i = 0; i < rows; i++)
      store(c + i * n + at[p], load(c + i * n + at[p]) + fresh * sum[i][p]);
  }
}

INLINE void add_rows(int rows, int m, int n, int k, const double *a, const double *b, double *c) {
  int first = 0;
  for (; first + (TILE_SPAN - 1) * WIDTH < n; first += TILE_SPAN * WIDTH)
    add_tile(rows, TILE_SPAN, m, n, k, first, a, b, c);
  if (TILE_SPAN > 2 && first + WIDTH < n)
    add_tile(rows, 2, m, n, k, first, a, b, c);
  else if (first < n)
    add_tile(rows, 1, m, n, k, first, a, b, c);
}

void FOR_ISA(dgi_add_products)(int m, int n, int k, const double *a, const double *b, double *c) {
  if (n < WIDTH) {
    for (int q = 0; q < k; q++)
      for (int i = 0; i < m; i++)
        for (int j = 0; j < n; j++) c[i * n + j] += a[q * m + i] * b[q * n + j];
    return;
  }
  int row = 0;
  for (; row + TILE_ROWS <= m; row += TILE_ROWS)
    add_rows(TILE_ROWS, m, n, k, a + row, b, c + row * n);
  for (; row + 3 <= m; row += 3) add_rows(3, m, n, k, a + row, b, c + row * n);
  for (; row < m; row++) add_rows(1, m, n, k, a + row, b, c + row * n);
}

#define QUOTE_(word) #word
#define QUOTE(word) QUOTE_(word)

extern const dgi_kernels FOR_ISA(dgi_kernels);
const dgi_kernels FOR_ISA(dgi_kernels) = {.name = QUOTE(DGI_ISA),
                                          .apply = FOR_ISA(dgi_apply_batches),
                                          .set_volumes = FOR_ISA(dgi_set_volumes),
                                          .add_faces = FOR_ISA(dgi_add_faces),
                                          .factor = FOR_ISA(dgi_factor),
                                          .forward = FOR_ISA(dgi_forward),
                                          .backward = FOR_ISA(dgi_backward),
                                          .solve_transposed = FOR_ISA(dgi_solve_transposed),
                                          .narrow = FOR_ISA(dgi_narrow),
                                          .combine = combine,
                                          .add_products = FOR_ISA(dgi_add_products)};
