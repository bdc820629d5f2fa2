/* Two concentric materials: kappa = ratio for 0.5 < r < 0.75 and 1 out to r = 1, with u = 1 inside
 * and u = 0 outside. */
#ifndef TEST_LAYERS_H
#define TEST_LAYERS_H

#include "support/check.h"

#include <stdbool.h>

typedef struct {
  int size, degree;
  double ratio;
  bool by_formula; /* One region, and a callback that jumps. */
  bool distributed;
  dgrod_method method;
} layers;

typedef struct {
  double error, flux; /* In L2, and through the inner circle. */
  int64_t iterations;
} layers_result;

layers_result layers_solve(layers problem);
double layers_flux(double ratio);

#endif
