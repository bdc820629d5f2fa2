/* Improves eigenpairs that are nearly known, as from a coarser mesh. That takes two or three linear
 * solves for each, where a search takes dozens. It cannot find an eigenvalue that the guesses
 * lack. */
#ifndef DGI_SOLVER_EIGEN_IMPROVE_H
#define DGI_SOLVER_EIGEN_IMPROVE_H

#include "solver/eigen/spectrum.h"

typedef struct {
  const double *values;         /* [count], rising. */
  const double *const *vectors; /* [count][owned cells][nodes] */
  int wanted;                   /* Only the first so many have to converge. */
  bool wants_modes;             /* Their vectors must reach the tolerance too. */
  bool squares_error; /* A Rayleigh quotient follows, so the root of the tolerance will do. */
} dgi_eigen_guess;

/* Fills pairs[count] as dgi_find_spectrum does, and sets *is_found, unless there is convection or
 * the iteration is slow. Collective, within USE_PETSC. */
dgrod_status dgi_improve_eigenpairs(dgi_pool *pool, dgi_form *form, int count,
                                    const dgi_eigen_guess *guess, dgi_eigenpair *pairs,
                                    bool *is_found);

#endif
