/* The loads of the dual problems, and their solver. */
#include "solver/outputs/duals.h"

#include "operator/coefficients.h"
#include "operator/gap_balance.h"
#include "solver/outputs/thresholds.h"
#include "solver/petsc_solvers.h"

#include <string.h>

void dgi_dual_solver_destroy(dgi_dual_solver *solver) {
  dgi_system_destroy(&solver->own);
  dgi_form_release(&solver->form);
}

/* rhs[nodes] += the integrals of the test functions, as load.c has them for the source 1. */
static dgrod_status load_unit_source(dgi_cell_values *cell_values, double *rhs) {
  const dgrod_operator *op = cell_values->op;
  const dgi_cell_plan *plan = &cell_values->layout->plans[cell_values->cell];
  dgi_quadrature *quadrature = NULL;
  if (plan->true_faces || dgi_is_revolved(op->mesh)) {
    TRY(dgi_get_points(cell_values, DGI_VOLUME, &quadrature));
    return dgi_add_moments(cell_values, quadrature, 1, quadrature->rule.weight, rhs);
  }
  double measure = cell_values->map.jacobian / dgi_factorial(op->mesh->dim);
  if (plan->shifted_faces) TRY(dgi_get_points(cell_values, DGI_GAPS, &quadrature));
  for (int q = 0; quadrature && q < quadrature->rule.count; q++)
    measure += quadrature->rule.weight[q];
  dgi_add_to_mean(op, measure, rhs);
  return DGROD_OK;
}

/* The flux through a flux face is the integral of g - alpha u. The form has alpha + b . n as the
 * face's flow, and in a Jacobian the derivative by u. */
static dgrod_status load_flux_face(const dgi_form *form, dgi_cell_values *cell_values, int face,
                                   double *rhs) {
  const dgi_samples *flow = &dgi_data_terms(form, cell_values->cell, face)->flow;
  const int which = dgi_data_quadrature(form->layout, cell_values->cell, face);
  dgi_samples weights = {.count = flow->count, .stride = 1};
  dgi_quadrature *quadrature = NULL;
  TRY(dgi_get_points(cell_values, which, &quadrature));
  ALLOCATE(&cell_values->cell_pool, weights.data, 2 * flow->count);
  if (form->record.has_velocity)
    TRY(dgi_sample_flow(cell_values, which, (dgi_flux_weights){.convective = 1}, &weights));
  for (int q = 0; q < flow->count; q++) weights.data[q] = *dgi_sample(flow, 0, q) - weights.data[q];
  return dgi_add_moments(cell_values, quadrature, 1, weights.data, rhs);
}

/* A Nitsche face takes the datum 1 through the terms that it has for u = 1. */
static dgrod_status load_nitsche_face(const dgi_form *form, dgi_cell_values *cell_values, int face,
                                      double *rhs) {
  const dgi_face_terms *terms = dgi_data_terms(form, cell_values->cell, face);
  const int dim = cell_values->map.dim, count = terms->penalty.count;
  dgi_quadrature *quadrature = NULL;
  double *weights = NULL;
  TRY(dgi_get_points(cell_values, face, &quadrature));
  ALLOCATE(&cell_values->cell_pool, weights, (dim + 1) * count);
  for (int q = 0; q < count; q++) {
    weights[q] =
        terms->penalty.data[q] + *dgi_sample(&terms->flow, 0, q) + *dgi_sample(&terms->flow, 1, q);
    for (int k = 0; k < dim; k++)
      weights[(k + 1) * count + q] = -*dgi_sample(&terms->conormal, k, q);
  }
  return dgi_add_moments(cell_values, quadrature, dim + 1, weights, rhs);
}

static dgrod_status load_cell(const dgi_form *form, dgi_cell_values *cell_values,
                              const double *data, double *rhs) {
  const dgrod_element *element = cell_values->op->element;
  const dgi_cell_plan *plan = &form->layout->plans[cell_values->cell];
  const dgi_block *block = form->layout->blocks[cell_values->cell];
  const int32_t *labels = cell_values->op->mesh->cells[cell_values->cell].face_label;
  if (!data) TRY(load_unit_source(cell_values, rhs));
  for (int face = 0; data && face <= element->dim; face++) {
    if (data[labels[face]] == 0) continue;
    if (plan->role[face] == DGI_FLUX) TRY(load_flux_face(form, cell_values, face, rhs));
    if (plan->role[face] == DGI_NITSCHE) TRY(load_nitsche_face(form, cell_values, face, rhs));
  }
  for (int r = 0; block && r < block->count; r++) {
    const int face = __builtin_ctz(dgi_faces_of_node(element, block->nodes[r]) & block->faces);
    rhs[block->nodes[r]] = data ? data[labels[face]] : 0;
  }
  return DGROD_OK;
}

static dgrod_status load(const dgi_dual_solver *solver, const double *data, double *rhs) {
  const dgi_layout *layout = solver->form->layout;
  CELL_VALUES(cell_values, solver->form->layout, solver->state);
  for (int32_t cell = 0; cell < solver->op->mesh->cell_count; cell++) {
    if (data && !layout->plans[cell].dense && !layout->blocks[cell]) continue;
    dgi_cell_values_reinit(&cell_values, cell);
    TRY(load_cell(solver->form, &cell_values, data,
                  rhs + (int64_t)cell * solver->op->element->node_count));
  }
  return DGROD_OK;
}

static double tolerance_of(const dgrod_operator *op) {
  return fmin(op->tolerance / largest_correction, loosest_dual_tolerance);
}

static dgrod_status set_up(dgi_dual_solver *solver) {
  dgrod_operator *op = solver->op;
  dgi_state at_u = solver->state;
  at_u.linearised = true;
  TRY(dgi_get_form(op, at_u, &solver->form));
  const bool is_symmetric = !solver->form->record.has_velocity;
  solver->system = op->solvers[DGI_STEADY].state;
  if (is_symmetric && solver->system && solver->system->form == solver->form &&
      solver->system->strategy != DGI_BY_USER_PC)
    return DGROD_OK;
  /* A prefix of its own keeps the caller's choice of a solver from deciding on the correction. */
  SCOPED_KSP(ksp);
  TRY(dgi_named_solver_create(op, "dual_", &ksp));
  TRY(dgi_system_create(op, ksp, tolerance_of(op), &solver->own));
  solver->system = solver->own;
  solver->own->is_silent = solver->own->is_continuous = true;
  solver->own->is_adjoint = !is_symmetric;
  const dgrod_status status = dgi_system_update(solver->own, solver->form, 0);
  if (status == DGROD_ERROR_SOLVER) solver->system = NULL;
  return solver->system ? status : DGROD_OK;
}

static dgrod_status solve(dgi_system *system, Vec rhs, Vec z, bool *is_solved) {
  TRY(dgi_system_solve_continuous(system, rhs, tolerance_of(system->op), z, is_solved));
  if (*is_solved || system->is_adjoint) return DGROD_OK;
  const double tolerance = system->tolerance;
  TRY(dgi_system_set_tolerance(system, tolerance_of(system->op)));
  const dgrod_status status = dgi_system_solve(system, rhs, 0, z);
  TRY(dgi_system_set_tolerance(system, tolerance));
  *is_solved = status == DGROD_OK;
  return status == DGROD_ERROR_SOLVER ? DGROD_OK : status;
}

dgrod_status dgi_solve_dual(dgi_dual_solver *solver, const double *data, double *z,
                            bool *is_solved) {
  MPI_Comm comm = solver->op->mesh->comm;
  const int64_t size = dgi_local_size(solver->op);
  VECTOR(rhs);
  VECTOR(solution);
  PetscScalar *rows = NULL;
  const PetscScalar *values = NULL;
  *is_solved = false;
  if (!solver->form) TRY(set_up(solver));
  if (!solver->system) return DGROD_OK;
  PETSC_COLLECTIVE(comm, MatCreateVecs(solver->system->shell, &solution, &rhs));
  PETSC(VecGetArray(rhs, &rows));
  const dgrod_status status = load(solver, data, rows);
  PETSC(VecRestoreArray(rhs, &rows));
  TRY(dgi_agree(comm, status));
  TRY(solve(solver->system, rhs, solution, is_solved));
  PETSC(VecGetArrayRead(solution, &values));
  if (size > 0) memcpy(z, values, size * sizeof *z);
  return dgi_from_petsc(VecRestoreArrayRead(solution, &values));
}

double dgi_self_dual_source(const dgi_form *form) {
  const dgrod_operator *op = form->layout->op;
  if (form->record.has_velocity || dgi_is_nonlinear(op, false) || op->point_sources.count > 0)
    return 0;
  const dgi_slot data[] = {DGI_CONDITION, DGI_SURFACE_SOURCE, DGI_JUMP};
  for (size_t i = 0; i < sizeof data / sizeof *data; i++)
    if (dgi_summarise_slot(op, data[i]).nonzero) return 0;
  const double source = dgi_uniform_value(op, DGI_SOURCE);
  return isnan(source) ? 0 : source;
}
