/* Dense matrices that are parts of larger ones, in double or in single precision, for the direct
 * solvers. Nothing here is collective. */
#ifndef DGI_SOLVER_MULTIGRID_PRODUCTS_H
#define DGI_SOLVER_MULTIGRID_PRODUCTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A matrix whose rows lie `stride` entries apart. */
typedef struct {
  void *data;
  int stride;
  bool is_single;
} dgi_view;

static inline dgi_view dgi_view_of(double *data, int stride) {
  return (dgi_view){data, stride, false};
}

static inline size_t dgi_entry_size(bool is_single) {
  return is_single ? sizeof(float) : sizeof(double);
}

/* The part that starts at an entry. */
static inline dgi_view dgi_view_at(dgi_view a, int64_t row, int64_t column) {
  a.data = (char *)a.data + (size_t)(row * a.stride + column) * dgi_entry_size(a.is_single);
  return a;
}

/* to[m][n] = from[m][n] */
void dgi_copy_view(int m, int n, dgi_view from, dgi_view to);

/* Where the rows or the columns of one matrix go in another: i to targets[i] - origin. */
typedef struct {
  int count;
  const int32_t *targets; /* [count], never falling. */
  int origin;
} dgi_scatter;

/* Adds from[rows.count][columns.count] to a larger matrix, which is in single precision if `from`
 * is. `work` is [columns.count]. */
void dgi_extend_add(dgi_view from, dgi_scatter rows, dgi_scatter columns, int32_t *work,
                    dgi_view to);

/* C[m][n] = alpha A[m][k] B[k][n] + beta C, all in one precision. */
void dgi_multiply_views(int m, int n, int k, double alpha, dgi_view a, dgi_view b, double beta,
                        dgi_view c);

/* y[m] = A[m][n] x[n]. The arithmetic is in double precision, so it is linear in x. */
void dgi_multiply_vector(int m, int n, dgi_view a, const double *x, double *y);

#endif
