/* The eigenvalue problem for the library's own use, which may know the answer nearly. */
#ifndef DGI_SOLVER_EIGEN_EIGENVALUES_H
#define DGI_SOLVER_EIGEN_EIGENVALUES_H

#include "solver/eigen/improve.h"

/* dgrod_operator_solve_eigenvalues, for arguments that have been checked. It starts from `guess`,
 * unless that is NULL or proves poor. Collective. */
dgrod_status dgi_solve_eigenvalues(dgrod_operator *op, int32_t count, const dgi_eigen_guess *guess,
                                   double *real, double *imaginary, dgrod_field **modes);

#endif
