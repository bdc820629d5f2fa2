/* Measures how far a function's values at the points of a rule are from a polynomial. */
#include "element/roughness.h"

#include "core/dense.h"
#include "element/thresholds.h"

#include <stdlib.h>

dgrod_status dgi_smoothness_test_create(dgi_pool *pool, int dim, int points, int degree,
                                        dgi_smoothness_test *test) {
  SCRATCH(scratch);
  double *modes = NULL;
  *test = (dgi_smoothness_test){.dim = dim, .mode_count = dgi_node_count(dim, degree)};
  TRY(dgi_simplex_rule(pool, dim, points, &test->rule));
  const int count = test->rule.count, n = test->mode_count;
  ALLOCATE(&scratch, modes, (int64_t)count * n);
  ALLOCATE(pool, test->weighted_modes, (int64_t)count * n);
  ALLOCATE(pool, test->work, count);
  dgi_orthonormal_basis(dim, degree, count, test->rule.x, modes, NULL);
  for (int q = 0; q < count; q++)
    for (int m = 0; m < n; m++)
      test->weighted_modes[m * count + q] = test->rule.weight[q] * modes[q * n + m];
  return DGROD_OK;
}

/* Estimates dgi_roughness.spike by comparing the value farthest from the median with the farthest
 * that is left once dim + 1 outliers are set aside. A Gaussian that falls by some ratio from the
 * nearest points to those just beyond is higher at its centre by up to about the cube of that
 * ratio. */
static double find_spike(const dgi_smoothness_test *test, const double *values) {
  const int count = test->rule.count;
  double *sorted = test->work;
  for (int q = 0; q < count; q++) sorted[q] = values[q];
  qsort(sorted, count, sizeof *sorted, dgi_compare_doubles);
  const double median = sorted[count / 2];
  const int outlier_count = test->dim + 1 < count / 2 ? test->dim + 1 : count / 2;
  const double farthest = fmax(sorted[count - 1] - median, median - sorted[0]);
  const double farthest_of_rest =
      fmax(sorted[count - 1 - outlier_count] - median, median - sorted[outlier_count]);
  const double ratio = farthest / fmax(farthest_of_rest, median_rounding * fabs(median));
  return ratio > least_spike_ratio ? ratio * ratio * ratio : 1;
}

dgi_roughness dgi_measure_roughness(const dgi_smoothness_test *test, const double *values) {
  const int count = test->rule.count;
  const double *weight = test->rule.weight, scale = dgi_factorial(test->dim);
  double *variation = test->work, range = 0, square = 0, moments[DGI_MAX_NODES];
  ASSERT(test->mode_count <= DGI_MAX_NODES);
  dgi_roughness r = {.spike = 1};
  for (int q = 0; q < count; q++) {
    const double size = fabs(values[q]), step = fabs(variation[q] = values[q] - values[0]);
    r.mean += scale * weight[q] * size;
    r.peak = size > r.peak ? size : r.peak;
    range = step > range ? step : range;
  }
  if (!(range > relative_noise * r.peak + least_variation)) return r;
  r.varies = true;
  for (int q = 0; q < count; q++) {
    /* Scaled to 1, or the squares of a peak's far tail would underflow. */
    variation[q] *= 1 / range;
    square += weight[q] * variation[q] * variation[q];
  }
  dgi_multiply(test->mode_count, count, test->weighted_modes, variation, moments);
  /* By Parseval's identity, since the modes are orthonormal. */
  const double residual_square = fmax(square - dgi_inner(test->mode_count, moments, moments), 0);
  r.residual = range * sqrt(scale * residual_square);
  r.relative_residual = sqrt(residual_square / (square - moments[0] * moments[0]));
  for (int m = 1; m < test->mode_count; m++)
    r.signature += range * moments[m] / (m + signature_offset);
  if (r.relative_residual > least_residual_for_spike) r.spike = find_spike(test, values);
  return r;
}

double dgi_proportionality_factor(const dgi_roughness *f, const dgi_roughness *g) {
  const double factor = f->signature / g->signature;
  const bool is_proportional =
      fabs(f->relative_residual - g->relative_residual) <=
          proportionality_tolerance * f->relative_residual &&
      fabs(f->residual - fabs(factor) * g->residual) <= proportionality_tolerance * f->residual;
  return is_proportional ? factor : NAN;
}

double dgi_pessimistic_error(const dgi_roughness *r, double peak) {
  return fmin(dgi_quadrature_error(r) * r->spike, fmax(r->residual, peak));
}
