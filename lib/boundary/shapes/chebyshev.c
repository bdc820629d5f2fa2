/* Interpolation, differentiation and evaluation of Chebyshev series. */
#include "boundary/shapes/chebyshev.h"

/* The table of cos(pi j / degree) for j < 2 degree. It is filled on first use, which is safe
 * because only one thread is in the library at a time. The sine form keeps it exactly symmetric. */
static const double *cosines(int degree) {
  ASSERT(degree >= 1 && degree <= DGI_MAX_SERIES_DEGREE);
  static double tables[DGI_MAX_SERIES_DEGREE + 1][2 * DGI_MAX_SERIES_DEGREE];
  double *table = tables[degree];
  if (table[0] == 0)
    for (int j = 0; j <= degree; j++)
      table[j] = table[(2 * degree - j) % (2 * degree)] =
          sin(DGI_PI * (degree - 2 * j) / (2 * degree));
  return table;
}

void dgi_series_nodes(int degree, double first, double last, double *t) {
  const double *cosine = cosines(degree), half = (last - first) / 2;
  for (int j = 0; j <= degree; j++)
    t[j] = 2 * j < degree ? first + half * (1 - cosine[j]) : last - half * (1 + cosine[j]);
}

void dgi_series_from_values(int degree, int64_t stride, dgi_vec *values) {
  const double *cosine = cosines(degree);
  const dgi_vec origin = values[degree / 2 * stride]; /* Subtracted, to limit rounding. */
  dgi_vec folded[2][DGI_MAX_SERIES_DEGREE / 2 + 1];   /* The even and the odd part in s. */
  for (int j = 0; j <= degree / 2; j++) {
    const double weight = (j == 0 || 2 * j == degree ? 1.0 : 2.0) / degree;
    const dgi_vec right = dgi_sub(values[(degree - j) * stride], origin);
    const dgi_vec left = dgi_sub(values[j * stride], origin);
    folded[0][j] = dgi_scale(weight, dgi_add(right, left));
    folded[1][j] = dgi_scale(weight, dgi_sub(right, left));
  }
  for (int k = 0; k <= degree; k++) {
    dgi_vec sum = {{0}};
    for (int j = 0, angle = 0; j <= degree / 2; j++) {
      sum = dgi_add_scaled(sum, cosine[angle], folded[k % 2][j]);
      angle += angle + k < 2 * degree ? k : k - 2 * degree;
    }
    values[k * stride] = dgi_scale(k == 0 || k == degree ? 0.5 : 1, sum);
  }
  values[0] = dgi_add(values[0], origin);
}

void dgi_series_derivative(int degree, const dgi_vec *series, dgi_vec *derivative) {
  const dgi_vec zero = {{0}};
  derivative[degree] = zero;
  for (int k = degree; k > 0; k--)
    derivative[k - 1] = dgi_add_scaled(k < degree ? derivative[k + 1] : zero, 2 * k, series[k]);
  derivative[0] = dgi_scale(0.5, derivative[0]);
}

double dgi_series_largest(const dgi_vec *series, int first, int last) {
  double largest = 0;
  for (int k = first; k <= last; k++) largest = dgi_max_of(largest, dgi_max_norm(series[k]));
  return largest;
}

void dgi_series_basis(int degree, double s, double basis[][3]) {
  /* T_0, and T_(-1) = T_1. Each has a variable of its own, so that all stay in registers. */
  double value = 1, first = 0, second = 0, old_value = s, old_first = 1, old_second = 0;
  for (int k = 0; k <= degree; k++) {
    /* The recurrence T_(k+1) = 2 s T_k - T_(k-1), and its two derivatives. */
    const double next_value = 2 * s * value - old_value;
    const double next_first = 2 * s * first + (2 * value - old_first);
    const double next_second = 2 * s * second + (4 * first - old_second);
    basis[k][0] = old_value = value;
    basis[k][1] = old_first = first;
    basis[k][2] = old_second = second;
    value = next_value, first = next_first, second = next_second;
  }
}
