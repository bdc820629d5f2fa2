#include "solver/nonlinear.h"

dgrod_status dgi_solve_nonlinear(dgrod_operator *op, dgrod_field *u) {
  (void)op, (void)u;
  return FAIL(DGROD_ERROR_UNSUPPORTED, "nonlinear problems are not supported");
}
