/* A priori bounds on the eigenvalues lambda of A u = lambda M u, from the coefficients of the
 * equation. The eigensolver uses them to place its shift, and to know when to stop. */
#ifndef DGI_SOLVER_SPECTRAL_BOUNDS_H
#define DGI_SOLVER_SPECTRAL_BOUNDS_H

#include "operator/form.h"

/* The numbers have the unit of lambda, 1 / time. */
typedef struct {
  double lowest;  /* No eigenvalue has a lower real part. */
  bool is_loose;  /* The first eigenvalue may lie far above `lowest`. */
  double spacing; /* The order of magnitude of the distances between the first eigenvalues; > 0. */
  /* The spectrum lies in the parabola (Im lambda)^2 <= parabola_width (Re lambda - lowest), if the
   * velocity is free of divergence. The width is |b|^2 / kappa, and 0 without convection. */
  double parabola_width;
} dgi_spectral_bounds;

/* Collective. */
dgrod_status dgi_bound_spectrum(const dgi_form *form, dgi_spectral_bounds *bounds);

#endif
