/* Gauss-Jacobi and Gauss-Lobatto points as roots of Jacobi polynomials, and the collapsed (Duffy)
 * product rules on simplices. */
#include "element/quadrature.h"

#include "element/thresholds.h"

/* The Jacobi polynomial P_n^(a,b) at t in [-1, 1]. */
static double jacobi(int n, double a, double b, double t) {
  double previous = 1, current = n == 0 ? 1 : 0.5 * (a - b + (a + b + 2) * t);
  for (int k = 2; k <= n; k++) {
    const double s = 2 * k + a + b;
    const double next = ((s - 1) * (s * (s - 2) * t + a * a - b * b) * current -
                         2 * (k + a - 1) * (k + b - 1) * s * previous) *
                        (1 / (2 * k * (k + a + b) * (s - 2)));
    previous = current;
    current = next;
  }
  return current;
}

static double jacobi_derivative(int n, double a, double b, double t) {
  return 0.5 * (n + a + b + 1) * jacobi(n - 1, a + 1, b + 1, t);
}

/* Root i, in rising order, by Newton's method from its asymptotic position. */
static double jacobi_root(int n, double a, double b, int i) {
  double t = -cos(DGI_PI * (i + 0.75 + 0.5 * b) / (n + 0.5 * (a + b + 1)));
  for (int iteration = 0; iteration < MAX_ROOT_ITERATIONS; iteration++) {
    const double step = jacobi(n, a, b, t) / jacobi_derivative(n, a, b, t);
    t -= step;
    if (fabs(step) < root_step_tolerance) break;
  }
  return t;
}

const dgi_gauss_table *dgi_gauss(int n, int alpha) {
  static dgi_gauss_table tables[DGI_MAX_GAUSS_POINTS][3];
  ASSERT(n >= 1 && n <= DGI_MAX_GAUSS_POINTS && alpha >= 0 && alpha < 3);
  dgi_gauss_table *table = &tables[n - 1][alpha];
  if (table->weight[n - 1] > 0) return table;
  for (int i = 0; i < n; i++) {
    const double t = jacobi_root(n, alpha, 0, i), derivative = jacobi_derivative(n, alpha, 0, t);
    table->x[i] = 0.5 * (1 + t);
    table->weight[i] = 1 / ((1 - t) * (1 + t) * derivative * derivative);
  }
  return table;
}

void dgi_lobatto(int n, double *x) {
  ASSERT(n >= 2);
  for (int i = 0; 2 * i < n; i++) {
    x[i] = i == 0 ? 0 : 2 * i + 1 == n ? 0.5 : 0.5 * (1 + jacobi_root(n - 2, 1, 1, i - 1));
    x[n - 1 - i] = 1 - x[i];
  }
}

dgrod_status dgi_simplex_rule(dgi_pool *pool, int dim, int n, dgi_rule *rule) {
  ASSERT(dim <= 3 && n >= 1 && n <= DGI_MAX_GAUSS_POINTS);
  const dgi_gauss_table *gauss[3] = {NULL};
  *rule = (dgi_rule){.count = 1};
  for (int k = 0; k < dim; k++) {
    gauss[k] = dgi_gauss(n, k);
    rule->count *= n;
  }
  ALLOCATE(pool, rule->x, rule->count);
  ALLOCATE(pool, rule->weight, rule->count);
  for (int q = 0; q < rule->count; q++) {
    rule->weight[q] = 1;
    for (int k = 0, digits = q; k < dim; k++, digits /= n) {
      /* Direction k makes a cone over the simplex of the directions before it. The cone's Jacobian,
       * (1 - x)^k, is the weight function of that direction's rule. */
      rule->x[q] = dgi_scale(1 - gauss[k]->x[digits % n], rule->x[q]);
      rule->x[q].x[k] = gauss[k]->x[digits % n];
      rule->weight[q] *= gauss[k]->weight[digits % n];
    }
  }
  return DGROD_OK;
}
