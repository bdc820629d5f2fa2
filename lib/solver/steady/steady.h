/* A steady solve for the library's own use. */
#ifndef DGI_SOLVER_STEADY_STEADY_H
#define DGI_SOLVER_STEADY_STEADY_H

#include "operator/form.h"

/* Solves (A + shift M) response = M source, with zero boundary data. Both arrays are
 * [owned cells][nodes]. If the operator has just solved a linear problem with this form, that
 * solver serves, and there is no shift. Collective. */
dgrod_status dgi_solve_response(dgi_form *form, double shift, double tolerance,
                                const double *source, double *response);

#endif
