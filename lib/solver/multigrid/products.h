/* Products with dense matrices that are parts of larger ones, for the direct solvers. Nothing here
 * is collective. */
#ifndef DGI_SOLVER_MULTIGRID_PRODUCTS_H
#define DGI_SOLVER_MULTIGRID_PRODUCTS_H

#include <stdint.h>

/* A matrix whose rows lie `stride` apart. */
typedef struct {
  double *data;
  int stride;
} dgi_view;

/* The part that starts at an entry. */
static inline dgi_view dgi_view_at(dgi_view a, int row, int column) {
  return (dgi_view){a.data + (int64_t)row * a.stride + column, a.stride};
}

typedef double dgi_four __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));

/* to[count] += from[count], with no overhead for a short array. */
static inline void dgi_add_array(int count, const double *restrict from, double *restrict to) {
  int i = 0;
  for (; i + 4 <= count; i += 4) *(dgi_four *)(to + i) += *(const dgi_four *)(from + i);
  if (i < count) to[i] += from[i];
  if (i + 1 < count) to[i + 1] += from[i + 1];
  if (i + 2 < count) to[i + 2] += from[i + 2];
}

/* C[m][n] = alpha A[m][k] B[k][n] + beta C */
void dgi_multiply_views(int m, int n, int k, double alpha, dgi_view a, dgi_view b, double beta,
                        dgi_view c);

/* y[m] = A[m][n] x[n] */
void dgi_multiply_vector(int m, int n, dgi_view a, const double *x, double *y);

#endif
