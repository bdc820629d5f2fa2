/* The integral of kappa grad u . n over a true face that has a condition. The gradient of u_h is
 * one order less accurate than u_h, so each kind of face uses the flux that the discrete equations
 * balance. interfaces.h has the flux of an inner face. */
#ifndef DGI_OPERATOR_BOUNDARY_FLUX_H
#define DGI_OPERATOR_BOUNDARY_FLUX_H

#include "operator/fluxes.h"

/* The integral of kappa grad u_h . n by a quadrature of the current cell, less that of (b . n) u if
 * `total`. Not collective. */
dgrod_status dgi_direct_flux(dgi_cell_values *cell_values, dgi_quadrature *quadrature, bool total,
                             double *flux);

/* For a face of the current cell, whose state is `u`. product[owned cells][nodes] is that of
 * dgi_form_apply_unconstrained. Not collective. */
dgrod_status dgi_boundary_flux(const dgi_form *form, dgi_cell_values *cell_values,
                               const dgrod_field *u, int face, const double *product, double *flux);

/* In 3D, where a constrained face of the current cell meets one of another label, each has taken
 * the flux through their edge strip from its own polynomial. Called for both, this changes
 * sums[face labels] so that both have the mean, and the two cancel. Not collective. */
dgrod_status dgi_balance_strips(dgi_cell_values *cell_values, int face, dgi_label_flux *sums);

#endif
