/* Raises eigenvalues to the order 2N. Without convection an eigenvector u is its own dual solution,
 * so its Rayleigh quotient in the form of operator/true_residual.h has the square of its error. */
#ifndef DGI_SOLVER_EIGEN_RAYLEIGH_H
#define DGI_SOLVER_EIGEN_RAYLEIGH_H

#include "solver/eigen/spectrum.h"

/* Sets `corrected` in pairs[count], and sorts them by it. Where there is no such quotient, it is
 * `real`. `is_rough` says that the vectors do not solve the DG equations to the tolerance.
 * *gains_in_dg_space, which may be NULL, is set if solving them would change an eigenvalue by more
 * than that. Collective. */
dgrod_status dgi_correct_eigenvalues(const dgi_form *form, bool is_rough, int count,
                                     dgi_eigenpair *pairs, bool *gains_in_dg_space);

#endif
