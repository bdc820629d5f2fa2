/* Products and inverses of one cell's matrices. At these sizes a call into BLAS or LAPACK costs
 * more than the arithmetic. A row that is no whole number of vectors ends with one that overlaps
 * the one before it. */
#include "operator/kernels/vectors.h"

#include <string.h>

enum { SPAN = 4, TILE_ROWS = 6, TILE_SPAN = 2 };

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

/* Zeros and then ones: loaded from the right place, it drops the columns that are done already. */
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
  for (; first + WIDTH < n; first += TILE_SPAN * WIDTH)
    add_tile(rows, TILE_SPAN, m, n, k, first, a, b, c);
  if (first < n) add_tile(rows, 1, m, n, k, first, a, b, c);
}

static void add_products(int m, int n, int k, const double *a, const double *b, double *c) {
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

static int find_pivot(int n, int stride, const double *work, int column) {
  int best = column;
  double largest = 0;
  for (int i = column; i < n; i++)
    if (fabs(work[i * stride + column]) > largest) {
      largest = fabs(work[i * stride + column]);
      best = i;
    }
  return largest > 0 && isfinite(largest) ? best : -1;
}

static void swap_rows(int length, double *a, double *b) {
  for (int j = 0; j < length; j += WIDTH) {
    const vector kept = load(a + j);
    store(a + j, load(b + j));
    store(b + j, kept);
  }
}

/* One step of Gauss-Jordan elimination, which puts a column of the inverse in place of its own. */
static void eliminate(int n, int stride, double *work, int k) {
  double *pivot = work + k * stride;
  const double inverse = 1 / pivot[k];
  for (int j = 0; j < stride; j += WIDTH) store(pivot + j, inverse * load(pivot + j));
  for (int i = 0; i < n; i++) {
    if (i == k) continue;
    double *row = work + i * stride;
    const double factor = row[k];
    for (int j = 0; j < stride; j += WIDTH)
      store(row + j, load(row + j) - factor * load(pivot + j));
    row[k] = -factor * inverse;
  }
  pivot[k] = inverse;
}

static bool invert(int n, double *a, double *work) {
  const int stride = (n + WIDTH - 1) / WIDTH * WIDTH;
  int source[DGI_MOST_NODES]; /* The row of `a` that each row of the work space began as. */
  for (int i = 0; i < n; i++) {
    source[i] = i;
    store(work + (i + 1) * stride - WIDTH, (vector){0});
    memcpy(work + i * stride, a + i * n, sizeof(double) * n);
  }
  for (int k = 0; k < n; k++) {
    const int best = find_pivot(n, stride, work, k);
    if (best < 0) return false;
    if (best != k) swap_rows(stride, work + k * stride, work + best * stride);
    const int kept = source[k];
    source[k] = source[best];
    source[best] = kept;
    eliminate(n, stride, work, k);
  }
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) a[i * n + source[j]] = work[i * stride + j];
  return true;
}

static void add_blocks(int32_t cells, int n, const float *blocks, const double *x, double *y) {
  enum { CHUNK = 4 * DGI_PADDING };
  const int stride = dgi_padded(n);
  for (int32_t cell = 0; cell < cells; cell++, blocks += n * stride, x += n, y += n)
    for (int first = 0; first < n; first += CHUNK) {
      double sum[CHUNK] = {0};
      if (stride - first >= CHUNK)
        for (int j = 0; j < n; j++)
          for (int i = 0; i < CHUNK; i++) sum[i] += x[j] * blocks[j * stride + first + i];
      else
        for (int part = 0; first + part < stride; part += DGI_PADDING)
          for (int j = 0; j < n; j++)
            for (int i = part; i < part + DGI_PADDING; i++)
              sum[i] += x[j] * blocks[j * stride + first + i];
      for (int i = 0; i < least(CHUNK, n - first); i++) y[first + i] += sum[i];
    }
}

#define QUOTE_(word) #word
#define QUOTE(word) QUOTE_(word)

extern const dgi_kernels FOR_ISA(dgi_kernels);
const dgi_kernels FOR_ISA(dgi_kernels) = {
    QUOTE(DGI_ISA), FOR_ISA(dgi_apply_batches), combine, add_products, invert, add_blocks};
