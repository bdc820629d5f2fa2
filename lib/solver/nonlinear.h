#ifndef DGI_NONLINEAR_H
#define DGI_NONLINEAR_H

#include "operator/operator.h"

/* Newton's method, from and into u. Collective, within USE_PETSC. */
dgrod_status dgi_solve_nonlinear(dgrod_operator *op, dgrod_field *u);

#endif
