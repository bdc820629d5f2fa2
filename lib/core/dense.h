/* Small dense matrices, stored by rows, through BLAS and LAPACK. Nothing here is collective. */
#ifndef DGI_CORE_DENSE_H
#define DGI_CORE_DENSE_H

#include "core/status.h"

/* An attribute for a function made of simple loops. It is compiled twice, and the dynamic loader
 * picks the AVX2 copy if the processor has AVX2. Both copies give the same results. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define SIMD_CLONES __attribute__((target_clones("avx2", "default")))
#else
#define SIMD_CLONES
#endif

/* One vector register in such a function. It may be read from anywhere in an array of doubles. */
typedef double dgi_four_doubles
    __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));

/* C[m][n] = alpha op(A)[m][k] op(B)[k][n] + beta C, where `ops` is "NN", "TN", "NT" or "TT". */
void dgi_gemm(const char *ops, int m, int n, int k, double alpha, const double *a, const double *b,
              double beta, double *c);

/* The dot product of a[n] and b[n]. */
double dgi_inner(int n, const double *a, const double *b);

/* y[m] = A[m][n] x[n] */
void dgi_multiply(int m, int n, const double *a, const double *x, double *y);

enum { DGI_LARGEST_DENSE = 512 };

/* Inverts A[n][n] in place, for n up to DGI_LARGEST_DENSE. False if a pivot is exactly zero. */
bool dgi_invert(int n, double *a);

/* Factors a symmetric A[n][n], of which it reads and overwrites the lower triangle, and solves for
 * each row of b[count][n] in place. False if A is not positive definite. */
bool dgi_solve_definite(int n, double *a, int count, double *b);

/* The min(m, n) singular values of A[m][n], largest first. Destroys A. */
dgrod_status dgi_singular_values(int m, int n, double *a, double *values);

/* The eigenvalues of A[n][n], as real[n] and imaginary[n]. Destroys A. */
dgrod_status dgi_eigenvalues(int n, double *a, double *real, double *imaginary);

/* The eigenvalues likewise, and the left eigenvectors, y^T A = lambda y^T, as the rows of
 * vectors[n][n]. For a complex conjugate pair, the value with the positive imaginary part comes
 * first, and the two rows are the real and the imaginary part of its vector. */
dgrod_status dgi_left_eigenvectors(int n, double *a, double *real, double *imaginary,
                                   double *vectors);

/* Makes the BLAS allocate its work buffer now, after checking that there is memory for it. OpenBLAS
 * maps the buffer on first use and keeps it, and if the mapping fails it retries for ever. */
dgrod_status dgi_dense_start(void);
/* Makes OpenBLAS restart its threads, which it ends at a fork. Call it right after the fork, while
 * the address space of their stacks is still free. */
void dgi_dense_restart(void);

/* Makes each row of matrix[rows][n] sum to zero, by a change of its smallest entry. This is for
 * matrices that all cells share: what rounding lets a constant leave in them adds up over a mesh.
 */
void dgi_zero_row_sums(int rows, int n, double *matrix);

#endif
