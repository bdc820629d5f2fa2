/* The eigenvalues of A u = lambda M u with the lowest real parts, by shift-and-invert with
 * SLEPc. */
#ifndef DGI_SOLVER_EIGEN_SPECTRUM_H
#define DGI_SOLVER_EIGEN_SPECTRUM_H

#include "operator/form.h"

typedef struct {
  double real, imaginary; /* The eigenvalue. */
  /* [owned cells][nodes], not normalised. For a real eigenvalue, `vector` is the eigenvector and
   * `partner` is NULL. For a complex one, they are the real and the imaginary part of the
   * eigenvector, so that A vector = M (real vector - imaginary partner). */
  double *vector, *partner;
  double corrected;  /* What the caller gets in place of `real`: see rayleigh.h. */
  bool is_corrected; /* It is a Rayleigh quotient, and so has no imaginary part. */
} dgi_eigenpair;

/* Fills pairs[count], by increasing real part, with their vectors in `pool`. `free_count` is the
 * number of unknowns on all ranks less the constraints, and so the number of eigenvalues; `count`
 * must not exceed it. Collective, within USE_PETSC. */
dgrod_status dgi_find_spectrum(dgi_pool *pool, dgi_form *form, int64_t free_count, int count,
                               dgi_eigenpair *pairs);

#endif
