/* The dual, or adjoint, problem of an output J(u):
 *
 *   a'(v, z) = J'(v)   for all v,
 *
 * where a' and J' are the derivatives at u. Its solution z weighs the residual
 * (operator/true_residual.h), and needs only the order N. So it is sought in the continuous space.
 * Every call is collective, and within USE_SOLVERS. */
#ifndef DGI_SOLVER_OUTPUTS_DUALS_H
#define DGI_SOLVER_OUTPUTS_DUALS_H

#include "solver/linear/system.h"

/* Zero-initialise it, and set the first two members. */
typedef struct {
  dgrod_operator *op;
  dgi_state state;
  dgi_form *form;     /* The Jacobian, from the first solve on. */
  dgi_system *system; /* The operator's own, where that serves. */
  dgi_system *own;
} dgi_dual_solver;

void dgi_dual_solver_destroy(dgi_dual_solver *solver);

/* Sets z[owned cells][nodes] for the sum of data[face labels] times the flux of that label; or with
 * NULL, for the integral of u. *is_solved is false if the problem resists a cheap solve. */
dgrod_status dgi_solve_dual(dgi_dual_solver *solver, const double *data, double *z,
                            bool *is_solved);

/* The f for which u / f solves the dual problem of the integral, or 0 if there is none. */
double dgi_self_dual_source(const dgi_form *form);

#endif
