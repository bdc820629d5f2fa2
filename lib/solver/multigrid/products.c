/* A product of matrices by the BLAS, and one with a vector that is fast for short rows too. */
#include "solver/multigrid/products.h"

#include "core/dense.h"

/* Fortran's interface. The trailing arguments are the lengths of the strings. */
void dgemm_(const char *, const char *, const int *, const int *, const int *, const double *,
            const double *, const int *, const double *, const int *, const double *, double *,
            const int *, size_t, size_t);

void dgi_multiply_views(int m, int n, int k, double alpha, dgi_view a, dgi_view b, double beta,
                        dgi_view c) {
  if (m == 0 || n == 0) return;
  /* The BLAS stores by columns, so to it the product is C^T = B^T A^T. */
  dgemm_("N", "N", &n, &m, &k, &alpha, b.data, &b.stride, a.data, &a.stride, &beta, c.data,
         &c.stride, 1, 1);
}

/* Loaded from the right place, its zeros drop the entries of an overlapping vector that are done.
 */
static const double ramp[8] = {0, 0, 0, 0, 1, 1, 1, 1};

#define AT(pointer) (*(const dgi_four *)(pointer))

/* Four rows at a time, for m and n of 4 or more. The last four of each overlap those before. */
SIMD_CLONES static void multiply_by_fours(int m, int n, dgi_view a, const double *x, double *y) {
  const int whole = (n - 1) / 4 * 4;
  const dgi_four tail = AT(x + n - 4) * AT(ramp + n - whole);
  for (int done = 0; done < m; done += 4) {
    const int i = done + 4 <= m ? done : m - 4;
    const double *a0 = dgi_view_at(a, i, 0).data, *a1 = a0 + a.stride, *a2 = a1 + a.stride,
                 *a3 = a2 + a.stride;
    dgi_four s0 = AT(a0 + n - 4) * tail, s1 = AT(a1 + n - 4) * tail;
    dgi_four s2 = AT(a2 + n - 4) * tail, s3 = AT(a3 + n - 4) * tail;
    for (int j = 0; j < whole; j += 4) {
      __builtin_prefetch(a3 + a.stride + 4 * j);
      __builtin_prefetch(a3 + a.stride + 4 * j + 8);
      s0 += AT(a0 + j) * AT(x + j);
      s1 += AT(a1 + j) * AT(x + j);
      s2 += AT(a2 + j) * AT(x + j);
      s3 += AT(a3 + j) * AT(x + j);
    }
    const dgi_four low =
        (dgi_four){s0[0], s1[0], s0[2], s1[2]} + (dgi_four){s0[1], s1[1], s0[3], s1[3]};
    const dgi_four high =
        (dgi_four){s2[0], s3[0], s2[2], s3[2]} + (dgi_four){s2[1], s3[1], s2[3], s3[3]};
    *(dgi_four *)(y + i) =
        (dgi_four){low[0], low[1], high[0], high[1]} + (dgi_four){low[2], low[3], high[2], high[3]};
  }
}

void dgi_multiply_vector(int m, int n, dgi_view a, const double *x, double *y) {
  if (m >= 4 && n >= 4)
    multiply_by_fours(m, n, a, x, y);
  else
    for (int i = 0; i < m; i++) y[i] = dgi_inner(n, dgi_view_at(a, i, 0).data, x);
}
