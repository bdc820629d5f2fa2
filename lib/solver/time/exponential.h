/* A run in time without steps, for a linear problem whose terms do not change in time. Its solution
 * is a matrix exponential, which about twenty solves with one matrix give to eight digits, where
 * time steps take hundreds with many matrices. */
#ifndef DGI_SOLVER_TIME_EXPONENTIAL_H
#define DGI_SOLVER_TIME_EXPONENTIAL_H

#include "operator/form.h"

/* Advances u to the time `end`, and sets *is_done. That stays false, and u as it is, if the problem
 * is of another kind, has a flow, may grow, dies out, or does not converge. Collective, within
 * USE_SOLVERS. */
dgrod_status dgi_evolve_exponentially(dgrod_operator *op, double end, dgrod_field *u,
                                      bool *is_done);

#endif
