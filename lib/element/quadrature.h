/* Gauss rules on the unit interval and on the reference simplex. Nothing here is collective. */
#ifndef DGI_ELEMENT_QUADRATURE_H
#define DGI_ELEMENT_QUADRATURE_H

#include "core/pool.h"
#include "core/vector.h"

/* A quadrature rule, on the reference simplex or in physical space. */
typedef struct {
  int count;
  dgi_vec *x;      /* [count] */
  double *weight;  /* [count] */
  dgi_vec *normal; /* [count] outward unit normals for a rule on a face, and otherwise NULL. */
} dgi_rule;

enum { DGI_MAX_GAUSS_POINTS = 64 };

typedef struct {
  double x[DGI_MAX_GAUSS_POINTS], weight[DGI_MAX_GAUSS_POINTS];
} dgi_gauss_table;

/* The Gauss-Jacobi rule of n points on [0, 1], for the weight function (1 - x)^alpha, with alpha up
 * to 2. It is computed once, and lasts as long as the process. */
const dgi_gauss_table *dgi_gauss(int n, int alpha);

/* The Gauss-Lobatto points x[n] of [0, 1], for n >= 2. */
void dgi_lobatto(int n, double *x);

/* The collapsed Gauss rule on the reference simplex, with n points in each of dim = 1, 2 or 3
 * directions. It is exact to degree 2n - 1, and has positive weights that sum to 1 / dim!. */
dgrod_status dgi_simplex_rule(dgi_pool *pool, int dim, int n, dgi_rule *rule);

#endif
