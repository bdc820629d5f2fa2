/* Dense linear algebra on row-major matrices. BLAS and LAPACK store by columns, so they see each of
 * our matrices as its transpose. */
#include "core/dense.h"

#include "core/pool.h"
#include "core/thresholds.h"

#include <math.h>

/* Fortran's interfaces, which every BLAS has. Trailing arguments are the lengths of the strings. */
void dgemm_(const char *, const char *, const int *, const int *, const int *, const double *,
            const double *, const int *, const double *, const int *, const double *, double *,
            const int *, size_t, size_t);
void dgetrf_(const int *, const int *, double *, const int *, int *, int *);
void dgetri_(const int *, double *, const int *, const int *, double *, const int *, int *);
void dposv_(const char *, const int *, const int *, double *, const int *, double *, const int *,
            int *, size_t);
void dgesvd_(const char *, const char *, const int *, const int *, double *, const int *, double *,
             double *, const int *, double *, const int *, double *, const int *, int *, size_t,
             size_t);
void dgeev_(const char *, const char *, const int *, double *, const int *, double *, double *,
            double *, const int *, double *, const int *, double *, const int *, int *, size_t,
            size_t);

static const int one = 1;

dgrod_status dgi_dense_start(void) {
  static bool has_started;
  if (has_started) return DGROD_OK;
  TRY(dgi_require_memory(blas_buffer_bytes, "the buffer of the BLAS"));
  int pivot = 0, info = 0;
  dgetrf_(&one, &one, &(double){1}, &one, &pivot, &info);
  has_started = true;
  return DGROD_OK;
}

void dgi_gemm(const char *ops, int m, int n, int k, double alpha, const double *a, const double *b,
              double beta, double *c) {
  if (m == 0 || n == 0) return;
  /* In column-major terms, the product is C^T = op(B)^T op(A)^T. */
  const int depth = k > 0 ? k : 1;
  const int lda = ops[0] == 'T' ? m : depth, ldb = ops[1] == 'T' ? depth : n;
  dgemm_(ops + 1, ops, &n, &m, &k, &alpha, b, &ldb, a, &lda, &beta, c, &n, 1, 1);
}

void dgi_dense_restart(void) {
  const int n = THREADED_PRODUCT_ORDER;
  SCRATCH(scratch);
  double *a = dgi_pool_allocate(&scratch, 2 * n * n, sizeof *a);
  if (a) dgi_gemm("NN", n, n, n, 1, a, a, 0, a + n * n);
}

static inline double inner(int n, const double *a, const double *b) {
  /* Four independent sums, which a compiler may not form itself because that changes the
   * rounding. */
  dgi_four_doubles sums = {0};
  int i = 0;
  for (; i + 4 <= n; i += 4)
    sums += *(const dgi_four_doubles *)(a + i) * *(const dgi_four_doubles *)(b + i);
  double sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
  for (; i < n; i++) sum += a[i] * b[i];
  return sum;
}

double dgi_inner(int n, const double *a, const double *b) {
  return inner(n, a, b);
}

SIMD_CLONES static void multiply(int m, int n, const double *a, const double *x, double *y) {
  for (int64_t i = 0; i < m; i++) y[i] = inner(n, a + i * n, x);
}

void dgi_multiply(int m, int n, const double *a, const double *x, double *y) {
  multiply(m, n, a, x, y);
}

static void swap(int count, int stride, double *a, double *b) {
  for (int i = 0; i < count; i++) {
    const double kept = a[i * stride];
    a[i * stride] = b[i * stride];
    b[i * stride] = kept;
  }
}

static inline void subtract(int n, double factor, const double *restrict from,
                            double *restrict to) {
  for (int j = 0; j < n; j++) to[j] -= factor * from[j];
}

/* Gauss-Jordan elimination in place, with partial pivoting. */
SIMD_CLONES static bool invert_small(int n, double *a) {
  int pivots[LARGEST_OWN_INVERSE];
  for (int k = 0; k < n; k++) {
    double *row = a + k * n;
    pivots[k] = k;
    for (int i = k + 1; i < n; i++)
      if (fabs(a[i * n + k]) > fabs(a[pivots[k] * n + k])) pivots[k] = i;
    if (pivots[k] != k) swap(n, 1, row, a + pivots[k] * n);
    if (row[k] == 0) return false;
    const double inverse = 1 / row[k];
    for (int j = 0; j < n; j++) row[j] *= inverse;
    row[k] = inverse;
    for (int i = 0; i < n; i++) {
      if (i == k) continue;
      const double factor = a[i * n + k];
      subtract(n, factor, row, a + i * n);
      a[i * n + k] = -factor * inverse;
    }
  }
  for (int k = n; k-- > 0;)
    if (pivots[k] != k) swap(n, n, a + k, a + pivots[k]);
  return true;
}

bool dgi_invert(int n, double *a) {
  if (n <= LARGEST_OWN_INVERSE) return invert_small(n, a);
  ASSERT(n <= DGI_LARGEST_DENSE);
  int pivots[DGI_LARGEST_DENSE], info = 0;
  double work[8 * DGI_LARGEST_DENSE];
  const int work_size = 8 * DGI_LARGEST_DENSE;
  dgetrf_(&n, &n, a, &n, pivots, &info);
  if (info == 0) dgetri_(&n, a, &n, pivots, work, &work_size, &info);
  return info == 0;
}

void dgi_zero_row_sums(int rows, int n, double *matrix) {
  for (double *row = matrix; row < matrix + (int64_t)rows * n; row += n) {
    long double sum = 0;
    int least = 0;
    for (int j = 0; j < n; j++) {
      sum += row[j];
      if (fabs(row[j]) < fabs(row[least])) least = j;
    }
    row[least] = (double)(row[least] - sum);
  }
}

bool dgi_solve_definite(int n, double *a, int count, double *b) {
  int info = 0;
  if (n > 0) dposv_("U", &n, &count, a, &n, b, &n, &info, 1);
  return info == 0;
}

static dgrod_status lapack_status(const char *routine, int info) {
  if (info == 0) return DGROD_OK;
  return FAIL(DGROD_ERROR_SOLVER, "LAPACK's %s failed with code %d", routine, info);
}

dgrod_status dgi_singular_values(int m, int n, double *a, double *values) {
  SCRATCH(scratch);
  const int size = 8 * (m + n);
  double *work = NULL;
  int info = 0;
  ALLOCATE(&scratch, work, size);
  dgesvd_("N", "N", &n, &m, a, &n, values, NULL, &one, NULL, &one, work, &size, &info, 1, 1);
  return lapack_status("dgesvd", info);
}

dgrod_status dgi_eigenvalues(int n, double *a, double *real, double *imaginary) {
  if (n == 0) return DGROD_OK;
  SCRATCH(scratch);
  const int size = 8 * n;
  double *work = NULL;
  int info = 0;
  ALLOCATE(&scratch, work, size);
  dgeev_("N", "N", &n, a, &n, real, imaginary, NULL, &one, NULL, &one, work, &size, &info, 1, 1);
  return lapack_status("dgeev", info);
}

dgrod_status dgi_left_eigenvectors(int n, double *a, double *real, double *imaginary,
                                   double *vectors) {
  SCRATCH(scratch);
  const int size = 64 * (n + 1);
  double *work = NULL;
  int info = 0;
  ALLOCATE(&scratch, work, size);
  dgeev_("N", "V", &n, a, &n, real, imaginary, NULL, &one, vectors, &n, work, &size, &info, 1, 1);
  return lapack_status("dgeev", info);
}
