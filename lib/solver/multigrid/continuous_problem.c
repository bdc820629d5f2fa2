/* Assembles the problem in an auxiliary space, and solves it for DG vectors. */
#include "solver/multigrid/continuous_problem.h"

#include "core/events.h"
#include "operator/gap_balance.h"

dgrod_status dgi_continuous_problem_create(dgi_pool *pool, const dgi_layout *layout,
                                           const uint8_t *cuts, bool has_many_solves,
                                           dgi_continuous_problem *problem) {
  TRY(dgi_auxiliary_space_create(pool, layout, cuts, &problem->auxiliary));
  TRY(dgi_condensation_create(pool, &problem->auxiliary, &problem->condensation));
  return dgi_continuous_solver_create(pool, &problem->auxiliary, has_many_solves, &problem->solver);
}

void dgi_continuous_problem_destroy(dgi_continuous_problem *problem) {
  dgi_continuous_solver_destroy(&problem->solver);
  dgi_condensation_destroy(&problem->condensation);
  dgi_auxiliary_space_destroy(&problem->auxiliary);
}

void dgi_transpose_continuous_matrices(const dgi_form *form, int32_t batch, double shift,
                                       dgi_lanes *matrices) {
  const int n = form->layout->op->element->node_count;
  for (int lane = 0; lane < dgi_lanes_used(form->layout->op->mesh->cell_count, batch); lane++) {
    const int32_t cell = batch * DGI_BATCH + lane;
    const dgi_cell_plan *plan = &form->layout->plans[cell];
    /* The dense matrices of a true cell hold its volume terms too. */
    const dgi_dense_cell *kept =
        plan->shifted_faces && !plan->true_faces ? dgi_dense_part(form, cell) : NULL;
    for (int i = 0; i < n; i++)
      for (int j = 0; j < i; j++) {
        const int lower = i * n + j, upper = j * n + i;
        double skew = matrices[lower].of[lane] - matrices[upper].of[lane];
        if (kept) skew -= kept->continuous[lower] - kept->continuous[upper];
        if (kept && kept->mass) skew -= shift * (kept->mass[lower] - kept->mass[upper]);
        matrices[lower].of[lane] -= skew;
        matrices[upper].of[lane] += skew;
      }
  }
}

/* Adds the flux through the edge strips to the equation for the mean. In a cell without a shifted
 * face, what enters by one face leaves by the other. */
static void add_strip_fluxes(const dgi_continuous_problem *problem, const dgi_form *form,
                             int32_t cell) {
  const dgrod_operator *op = form->layout->op;
  const dgi_cell_plan *plan = &form->layout->plans[cell];
  if (!plan->shifted_faces || !plan->strip_faces) return;
  double flux[DGI_MAX_NODES] = {0}, means[DGI_MAX_NODES] = {0};
  for (int face = 0; face < 4; face++) {
    const double *share = dgi_strip_flux(form, cell, face);
    for (int j = 0; share && j < op->element->node_count; j++)
      flux[j] += share[j] / form->strip_weights[cell][face];
  }
  dgi_add_to_mean(op, 1, means);
  dgi_condensation_add_outer_product(&problem->condensation, cell, means, flux);
}

dgrod_status dgi_continuous_problem_add_batch(const dgi_continuous_problem *problem,
                                              const dgi_form *form, int32_t batch,
                                              const dgi_lanes *matrices) {
  const int32_t first = batch * DGI_BATCH;
  const int32_t end = first + dgi_lanes_used(form->layout->op->mesh->cell_count, batch);
  dgi_condensation_load_batch(&problem->condensation, matrices);
  for (int32_t cell = first; cell < end; cell++) add_strip_fluxes(problem, form, cell);
  TRY(dgi_condensation_factor_batch(&problem->condensation, batch));
  for (int32_t cell = first; cell < end; cell++)
    dgi_continuous_solver_add_cell(&problem->solver, cell,
                                   dgi_condensation_schur_complement(&problem->condensation, cell));
  return DGROD_OK;
}

dgrod_status dgi_continuous_problem_correct(dgi_continuous_problem *problem, const double *residual,
                                            bool with_dirichlet_data, double *u) {
  LOG_EVENT(DGI_EVENT_CONTINUOUS_SOLVE);
  TRY(dgi_condensation_restrict(&problem->condensation, residual, with_dirichlet_data));
  TRY(dgi_continuous_solver_apply(&problem->solver));
  return dgi_condensation_prolong(&problem->condensation, u);
}

dgrod_status dgi_continuous_problem_solve(dgi_continuous_problem *problem, const double *rhs,
                                          double tolerance, int max_iterations, double *u,
                                          bool *converged) {
  LOG_EVENT(DGI_EVENT_CONTINUOUS_SOLVE);
  PetscInt iterations = 0;
  TRY(dgi_condensation_restrict(&problem->condensation, rhs, true));
  TRY(dgi_continuous_solver_solve(&problem->solver, tolerance, max_iterations, &iterations,
                                  converged));
  problem->auxiliary.layout->op->iterations += iterations;
  return dgi_condensation_prolong(&problem->condensation, u);
}
