/* The penalty eta of SIPG and of Nitsche's form, and the weights w of the average flux (form.h).
 *
 * Let k be the largest n . kappa n on a face, as seen from one cell, and sigma that cell's trace
 * constant. Between cells 1 and 2,
 *
 *   w1 = k2 / (k1 + k2),   w2 = k1 / (k1 + k2),   eta = 2 (w1^2 k1 sigma1 + w2^2 k2 sigma2).
 *
 * The cell with less diffusion has the larger weight, so a high contrast does not raise eta. On a
 * Nitsche face, w = 1 and eta = 2 k sigma. Both are twice the least that proves coercivity.
 *
 * sigma is the constant of the trace inequality for the gradients, which have the degree N - 1:
 *
 *   int over the faces of p^2  <=  sigma  int over the cell of p^2.
 *
 *   By default         sigma = N (N + dim - 1) / dim  |faces| / |cell|  (Warburton and Hesthaven).
 *   With op->c_eta     sigma = c_eta (N + 1)^2 / h_e, as in the paper.
 *   In a true cell     the constant is also computed, and the larger of the two is taken.
 *
 * In a solid of revolution the integrands gain the factor r, and so half a degree in p. */
#ifndef DGI_OPERATOR_PENALTY_H
#define DGI_OPERATOR_PENALTY_H

#include "operator/cell_values.h"

/* What one cell brings to one of its faces. */
typedef struct {
  double diffusion;      /* k */
  double trace_constant; /* sigma */
  double conductance;    /* On a contact face, the least H. */
} dgi_face_side;

/* The factors with which a face's share of the numerical flux is sampled. */
typedef struct {
  double diffusive;  /* Of kappa n, in the conormal: w. */
  double convective; /* Of b . n, in the flow. */
  double penalty;    /* eta */
  double source;     /* Of a surface source: 1 - w. */
} dgi_flux_weights;

/* Sets the trace constants of sides[dim + 1], whose diffusions are known, in the current cell.
 * `mean_diffusion` is the mean of kappa in the cell if the diffusion is sampled at quadrature
 * points, and otherwise 0. Sets *is_low if the paper's penalty may be too small. Not collective. */
dgrod_status dgi_find_trace_constants(dgi_cell_values *cell_values, double mean_diffusion,
                                      dgi_face_side *sides, bool *is_low);

/* The weights of the cell `own` on an inner face. */
dgi_flux_weights dgi_inner_flux_weights(const dgi_face_side *own, const dgi_face_side *neighbour);

double dgi_nitsche_penalty(dgi_face_side side);

/* Warns, once for each value of c_eta, if any rank has found it too small. Collective. */
void dgi_warn_of_low_penalty(dgrod_operator *op, bool is_low);

#endif
