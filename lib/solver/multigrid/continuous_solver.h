/* The solver of the condensed continuous problem: the Schur complement system of condensation.h.
 *
 * A problem whose factors are cheap enough goes to multifrontal.h. Any other, and any for which an
 * option with the prefix continuous_ is given, goes to the KSP of p_multigrid.h.
 *
 * Every call is collective and within USE_PETSC, unless it says otherwise. */
#ifndef DGI_SOLVER_MULTIGRID_CONTINUOUS_SOLVER_H
#define DGI_SOLVER_MULTIGRID_CONTINUOUS_SOLVER_H

#include "solver/multigrid/auxiliary_space.h"
#include "solver/multigrid/multifrontal.h"
#include "solver/multigrid/p_multigrid.h"

/* Zero-initialise it. */
typedef struct {
  const dgrod_operator *op;
  const dgi_continuous_space *space;
  dgi_multifrontal *multifrontal; /* If it is NULL, the next two are used. */
  dgi_p_multigrid *p_multigrid;
  Vec solution; /* A duplicate of the space's vector. */
} dgi_continuous_solver;

/* Leaves the matrix zero. With `has_many_solves`, larger problems are solved directly. Whether or
 * not it succeeds, dgi_continuous_solver_destroy must follow. */
dgrod_status dgi_continuous_solver_create(dgi_pool *pool, const dgi_auxiliary_space *auxiliary,
                                          bool has_many_solves, dgi_continuous_solver *solver);
void dgi_continuous_solver_destroy(dgi_continuous_solver *solver);

/* Assembly, which is not collective, from each owned cell's matrix[trace_count][trace_count].
 * Before any assembly but the first, call zero_entries. */
void dgi_continuous_solver_zero_entries(const dgi_continuous_solver *solver);
void dgi_continuous_solver_add_cell(const dgi_continuous_solver *solver, int32_t cell,
                                    const double *matrix);

/* Call it after the last cell. A numerical failure is DGROD_ERROR_SOLVER. */
dgrod_status dgi_continuous_solver_set_up(const dgi_continuous_solver *solver);

/* Both of these replace the right-hand side in the space's vector by a solution. The first is one
 * direct solve or one V-cycle. The second iterates on that to a relative tolerance, by a KSP with
 * the options prefix "start_"; each solve with factors counts as one iteration. */
dgrod_status dgi_continuous_solver_apply(const dgi_continuous_solver *solver);
dgrod_status dgi_continuous_solver_solve(const dgi_continuous_solver *solver, double tolerance,
                                         int max_iterations, PetscInt *iterations, bool *converged);

dgrod_status dgi_continuous_solver_view(const dgi_continuous_solver *solver, PetscViewer viewer);

#endif
