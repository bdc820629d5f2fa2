/* The eigenvalues of A u = lambda M u with the lowest real parts, by shift-and-invert with
 * SLEPc. */
#ifndef DGI_SOLVER_EIGEN_SPECTRUM_H
#define DGI_SOLVER_EIGEN_SPECTRUM_H

#include "solver/eigen/rayleigh.h"

typedef struct {
  int count; /* How many eigenvalues. It must not exceed `free_count`. */
  /* The number of unknowns on all ranks less the constraints, and so the number of eigenvalues. */
  int64_t free_count;
  /* On entry, whether the continuous space may be searched; and on return, whether it was. That
   * needs it to be accurate, and to have many times `count` unknowns. */
  bool is_continuous;
  /* Vectors in that space serve only for Rayleigh quotients and as guesses, so they may be rough.
   */
  bool squares_error;
} dgi_spectrum_request;

/* Fills pairs[count], by increasing real part, with their vectors in `pool`. Collective, within
 * USE_PETSC. */
dgrod_status dgi_find_spectrum(dgi_pool *pool, dgi_form *form, dgi_spectrum_request *request,
                               dgi_eigenpair *pairs);

#endif
