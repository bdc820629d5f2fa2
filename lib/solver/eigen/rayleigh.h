/* Raises eigenvalues to the order 2N. Without convection an eigenvector u is its own dual solution,
 * so its Rayleigh quotient in the form of operator/true_residual.h has the square of its error. */
#ifndef DGI_SOLVER_EIGEN_RAYLEIGH_H
#define DGI_SOLVER_EIGEN_RAYLEIGH_H

#include "operator/form.h"

typedef struct {
  double real, imaginary; /* The eigenvalue. */
  /* [owned cells][nodes], not normalised. For a real eigenvalue, `vector` is the eigenvector and
   * `partner` is NULL. For a complex one, they are the real and the imaginary part of the
   * eigenvector, so that A vector = M (real vector - imaginary partner). */
  double *vector, *partner;
  double corrected;  /* What the caller gets in place of `real`. */
  bool is_corrected; /* It is a Rayleigh quotient, and so has no imaginary part. */
} dgi_eigenpair;

/* Whether the quotient of a rough vector can be trusted. Collective. */
bool dgi_has_quotient(const dgi_form *form);

/* The error that a vector may have if that of its quotient is to be within `tolerance`. */
double dgi_tolerance_for_quotient(const dgi_form *form, double tolerance);

/* Sets `corrected` in pairs[count], and sorts them by it. Where there is no such quotient, it is
 * `real`. `is_rough` says that the vectors do not solve the DG equations to the tolerance.
 * *gains_in_dg_space, which may be NULL, is set if solving them would change an eigenvalue by more
 * than that. Collective. */
dgrod_status dgi_correct_eigenvalues(const dgi_form *form, bool is_rough, int count,
                                     dgi_eigenpair *pairs, bool *gains_in_dg_space);

#endif
