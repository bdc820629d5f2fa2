/* The integral of kappa grad u . n over a true face that has a condition. The gradient of u_h is
 * one order less accurate than u_h, so each kind of face uses the flux that the discrete equations
 * balance. interfaces.h has the flux of an inner face. */
#ifndef DGI_OPERATOR_BOUNDARY_FLUX_H
#define DGI_OPERATOR_BOUNDARY_FLUX_H

#include "operator/form.h"

/* The integral of kappa grad u_h . n by a quadrature of the current cell, less that of (b . n) u if
 * `total`. Not collective. */
dgrod_status dgi_direct_flux(dgi_cell_values *cell_values, dgi_quadrature *quadrature, bool total,
                             double *flux);

/* For a face of the current cell, whose state is `u`. product[owned cells][nodes] is that of
 * dgi_form_apply_unconstrained. Not collective. */
dgrod_status dgi_boundary_flux(const dgi_form *form, dgi_cell_values *cell_values,
                               const dgrod_field *u, int face, const double *product, double *flux);

/* In 3D, where a constrained face of the current cell meets one of another label, each takes the
 * flux through their edge strip from its own polynomial. If both labels get half of each, the two
 * cancel. These are the *count labels across such strips, and what each of them and the face's own
 * label are to get. Not collective. */
dgrod_status dgi_share_strips(dgi_cell_values *cell_values, int face, int *count, int32_t labels[3],
                              double fluxes[3]);

#endif
