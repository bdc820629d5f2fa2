/* p-multigrid for the condensed continuous problem, as a KSPPREONLY around PETSc's PCMG. Its
 * options prefix is the operator's followed by "continuous_".
 *
 * The levels are continuous spaces of falling degree on the same mesh: the degree is halved while
 * it is high, and then drops to 1. Their matrices are Galerkin products, formed cell by cell
 * (transfer.h). One V-cycle has a forward sweep of block Gauss-Seidel (relaxation.h) before and
 * after each coarse correction, and algebraic multigrid or LU at degree 1.
 *
 * A small problem, which gets here only on many ranks or by option, has one level and LU.
 *
 * Every call is collective and within USE_PETSC, unless it says otherwise. */
#ifndef DGI_SOLVER_MULTIGRID_P_MULTIGRID_H
#define DGI_SOLVER_MULTIGRID_P_MULTIGRID_H

#include "solver/multigrid/auxiliary_space.h"
#include "solver/multigrid/multifrontal.h"
#include "solver/petsc_solvers.h"

typedef struct dgi_p_multigrid dgi_p_multigrid;

/* The auxiliary space is the finest level, and stays the caller's. The budget is for the smoother's
 * patch. Whether or not this succeeds, dgi_p_multigrid_destroy must follow if *multigrid has been
 * set. */
dgrod_status dgi_p_multigrid_create(dgi_pool *pool, const dgi_auxiliary_space *auxiliary,
                                    dgi_factor_budget budget, dgi_p_multigrid **multigrid);
void dgi_p_multigrid_destroy(dgi_p_multigrid *multigrid);

/* Assembly on all levels at once, from each owned cell's matrix[trace_count][trace_count] on the
 * finest. The matrices start as zero. Not collective. */
void dgi_p_multigrid_zero_entries(const dgi_p_multigrid *multigrid);
void dgi_p_multigrid_add_cell(const dgi_p_multigrid *multigrid, int32_t cell, const double *matrix);

/* Call it after the last cell. A numerical failure is DGROD_ERROR_SOLVER. */
dgrod_status dgi_p_multigrid_set_up(const dgi_p_multigrid *multigrid);

/* The solver, which stays owned here; and whether its preconditioner is an exact LU, by default or
 * by option. Not collective. */
KSP dgi_p_multigrid_ksp(const dgi_p_multigrid *multigrid);
bool dgi_p_multigrid_is_direct(const dgi_p_multigrid *multigrid);

#endif
