/* The loops of the direct solvers. Each is inlined with a constant for the precision. */
#include "solver/multigrid/products.h"

#include "core/dense.h"

#include <string.h>

/* Fortran's interfaces. The trailing arguments are the lengths of the strings. */
void dgemm_(const char *, const char *, const int *, const int *, const int *, const double *,
            const double *, const int *, const double *, const int *, const double *, double *,
            const int *, size_t, size_t);
void sgemm_(const char *, const char *, const int *, const int *, const int *, const float *,
            const float *, const int *, const float *, const int *, const float *, float *,
            const int *, size_t, size_t);

#define INLINE static inline __attribute__((always_inline))

typedef double four __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));
typedef float four_singles __attribute__((vector_size(4 * sizeof(float)), aligned(4), may_alias));

/* A macro, since the way to return a vector would differ between the clones of a function. */
#define FOUR_AT(is_single, row, j)                                                                 \
  ((is_single) ? (four){((const float *)(row))[j], ((const float *)(row))[(j) + 1],                \
                        ((const float *)(row))[(j) + 2], ((const float *)(row))[(j) + 3]}          \
               : *(const four *)((const double *)(row) + (j)))

INLINE double entry_at(bool is_single, const void *row, int j) {
  return is_single ? ((const float *)row)[j] : ((const double *)row)[j];
}

void dgi_copy_view(int m, int n, dgi_view from, dgi_view to) {
  for (int i = 0; i < m; i++) {
    const void *source = dgi_view_at(from, i, 0).data;
    void *target = dgi_view_at(to, i, 0).data;
    if (from.is_single == to.is_single)
      memcpy(target, source, dgi_entry_size(to.is_single) * n);
    else if (to.is_single)
      for (int j = 0; j < n; j++) ((float *)target)[j] = (float)((const double *)source)[j];
    else
      for (int j = 0; j < n; j++) ((double *)target)[j] = ((const float *)source)[j];
  }
}

/* Which precisions a sum has. */
typedef enum { DOUBLE_TO_DOUBLE, DOUBLE_TO_SINGLE, SINGLE_TO_SINGLE } precisions;

INLINE void add_one(precisions kind, const void *from, int j, void *to, int k) {
  if (kind == DOUBLE_TO_DOUBLE)
    ((double *)to)[k] += ((const double *)from)[j];
  else
    ((float *)to)[k] += (float)entry_at(kind == SINGLE_TO_SINGLE, from, j);
}

INLINE void add_four(precisions kind, const void *from, int j, void *to, int k) {
  if (kind == DOUBLE_TO_DOUBLE)
    *(four *)((double *)to + k) += FOUR_AT(false, from, j);
  else if (kind == DOUBLE_TO_SINGLE)
    *(four_singles *)((float *)to + k) +=
        __builtin_convertvector(FOUR_AT(false, from, j), four_singles);
  else
    *(four_singles *)((float *)to + k) += *(const four_singles *)((const float *)from + j);
}

/* starts[four_count] are the columns from which four targets are consecutive. The other columns
 * are listed at the end of starts[columns.count]. */
INLINE void add_rows(precisions kind, dgi_view from, dgi_scatter rows, dgi_scatter columns,
                     int four_count, const int32_t *starts, dgi_view to) {
  const int32_t *lone_end = starts + columns.count, *lone_first = starts + 4 * four_count;
  for (int i = 0; i < rows.count; i++) {
    const void *source = dgi_view_at(from, i, 0).data;
    void *target = dgi_view_at(to, rows.targets[i] - rows.origin, 0).data;
    for (const int32_t *j = starts; j < starts + four_count; j++)
      add_four(kind, source, *j, target, columns.targets[*j] - columns.origin);
    for (const int32_t *j = lone_first; j < lone_end; j++)
      add_one(kind, source, *j, target, columns.targets[*j] - columns.origin);
  }
}

SIMD_CLONES static void extend_add(dgi_view from, dgi_scatter rows, dgi_scatter columns,
                                   int32_t *starts, dgi_view to) {
  const int32_t *targets = columns.targets;
  int four_count = 0;
  for (int j = 0, end = columns.count; j < columns.count;)
    if (j + 3 < columns.count && targets[j + 1] == targets[j] + 1 &&
        targets[j + 2] == targets[j] + 2 && targets[j + 3] == targets[j] + 3) {
      starts[four_count++] = j;
      j += 4;
    } else {
      starts[--end] = j++;
    }
  if (from.is_single)
    add_rows(SINGLE_TO_SINGLE, from, rows, columns, four_count, starts, to);
  else if (to.is_single)
    add_rows(DOUBLE_TO_SINGLE, from, rows, columns, four_count, starts, to);
  else
    add_rows(DOUBLE_TO_DOUBLE, from, rows, columns, four_count, starts, to);
}

void dgi_extend_add(dgi_view from, dgi_scatter rows, dgi_scatter columns, int32_t *work,
                    dgi_view to) {
  extend_add(from, rows, columns, work, to);
}

void dgi_multiply_views(int m, int n, int k, double alpha, dgi_view a, dgi_view b, double beta,
                        dgi_view c) {
  if (m == 0 || n == 0) return;
  /* The BLAS stores by columns, so to it the product is C^T = B^T A^T. */
  if (c.is_single)
    sgemm_("N", "N", &n, &m, &k, &(float){(float)alpha}, b.data, &b.stride, a.data, &a.stride,
           &(float){(float)beta}, c.data, &c.stride, 1, 1);
  else
    dgemm_("N", "N", &n, &m, &k, &alpha, b.data, &b.stride, a.data, &a.stride, &beta, c.data,
           &c.stride, 1, 1);
}

/* Loaded from the right place, its zeros drop the entries of an overlapping vector that are done.
 */
static const double ramp[8] = {0, 0, 0, 0, 1, 1, 1, 1};

/* Four rows at a time, for m and n of 4 or more. The last four of each overlap those before. */
INLINE void multiply_by_fours(bool is_single, int m, int n, dgi_view a, const double *x,
                              double *y) {
  const int whole = (n - 1) / 4 * 4;
  const size_t size = dgi_entry_size(is_single), step = size * a.stride;
  const four tail = FOUR_AT(false, x, n - 4) * FOUR_AT(false, ramp, n - whole);
  for (int done = 0; done < m; done += 4) {
    const int i = done + 4 <= m ? done : m - 4;
    const char *rows = (const char *)a.data + i * step;
    four s[4];
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) s[k] = FOUR_AT(is_single, rows + k * step, n - 4) * tail;
    for (int j = 0; j < whole; j += 4) {
      __builtin_prefetch(rows + 4 * (step + j * size));
      if (!is_single) __builtin_prefetch(rows + 4 * (step + (j + 2) * size));
#pragma GCC unroll 4
      for (int k = 0; k < 4; k++)
        s[k] += FOUR_AT(is_single, rows + k * step, j) * FOUR_AT(false, x, j);
    }
    const four low =
        (four){s[0][0], s[1][0], s[0][2], s[1][2]} + (four){s[0][1], s[1][1], s[0][3], s[1][3]};
    const four high =
        (four){s[2][0], s[3][0], s[2][2], s[3][2]} + (four){s[2][1], s[3][1], s[2][3], s[3][3]};
    *(four *)(y + i) =
        (four){low[0], low[1], high[0], high[1]} + (four){low[2], low[3], high[2], high[3]};
  }
}

SIMD_CLONES static void multiply_vector(int m, int n, dgi_view a, const double *x, double *y) {
  if (m < 4 || n < 4)
    for (int i = 0; i < m; i++) {
      double sum = 0;
      for (int j = 0; j < n; j++) sum += entry_at(a.is_single, dgi_view_at(a, i, 0).data, j) * x[j];
      y[i] = sum;
    }
  else if (a.is_single)
    multiply_by_fours(true, m, n, a, x, y);
  else
    multiply_by_fours(false, m, n, a, x, y);
}

void dgi_multiply_vector(int m, int n, dgi_view a, const double *x, double *y) {
  multiply_vector(m, n, a, x, y);
}
