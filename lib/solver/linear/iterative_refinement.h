/* Iterative refinement of a steady linear solve, to measure and to reduce its rounding error.
 *
 * Both calls take the right-hand side and the solution of a solve with `system`, and improve the
 * solution in place. They are collective, and within USE_PETSC. */
#ifndef DGI_SOLVER_LINEAR_ITERATIVE_REFINEMENT_H
#define DGI_SOLVER_LINEAR_ITERATIVE_REFINEMENT_H

#include "solver/linear/system.h"

/* Some problems are too ill-conditioned for double precision, so that a solve converges, but not to
 * the solution: those with a large contrast in the diffusion, those that only a tiny reaction or
 * Robin coefficient keeps from being singular, and those with a huge Robin coefficient.
 *
 * If the sizes of the terms suggest one of the first two, this refines u, and takes the last
 * correction as the rounding error. For the third it estimates that error from the coefficient. A
 * large error is a warning, and a gross one DGROD_ERROR_PROBLEM. */
dgrod_status dgi_check_rounding(dgi_system *system, Vec rhs, Vec u);

/* If some cells are applied in their modal basis (see dgi_dense_cell), does one step of refinement
 * with the more accurate residual of dgi_form_residual. `time` is that of the right-hand side. */
dgrod_status dgi_refine_in_modal_basis(dgi_system *system, double time, Vec rhs, Vec u);

/* Whether the residual that the operator's solves leave in the DG equations is mostly rounding,
 * because of their tolerance or because the problem is ill-conditioned. Not collective. */
bool dgi_is_solved_to_rounding(const dgi_form *form);

#endif
