/* Where the spectrum of a linear operator lies. */
#ifndef DGI_LOWER_BOUND_H
#define DGI_LOWER_BOUND_H

#include "operator/form.h"

typedef struct {
  double lowest; /* No eigenvalue has a lower real part. */
  bool is_rough; /* The first may lie far above that. */
  double gap;    /* A distance of the order of that between the first ones. */
  /* Im^2 <= spread (Re - lowest), as far as the velocity is free of divergence. */
  double spread;
} dgi_spectral_bounds;

/* Collective. */
dgrod_status dgi_bound_spectrum(const dgi_form *form, dgi_spectral_bounds *bounds);

#endif
