/* Sets up and applies the cycle that multigrid.h writes out. */
#include "solver/multigrid/multigrid.h"

#include "core/events.h"
#include "operator/matrices.h"
#include "solver/multigrid/block_jacobi.h"
#include "solver/multigrid/clusters.h"
#include "solver/multigrid/continuous_problem.h"
#include "solver/multigrid/thresholds.h"

#include <string.h>

/* The space that is continuous everywhere, and that which may jump at contacts. */
enum { JOINED, CUT };

struct dgi_multigrid {
  dgi_pool pool;
  dgi_layout *layout; /* A counted reference. */
  dgi_multigrid_options options;
  bool has_smoother;
  const dgi_form *form;
  double shift;
  int64_t size;   /* The number of DG unknowns on this rank. */
  double *defect; /* [size]: r - A u, the residual of the cycle's current u. */
  dgi_block_jacobi smoother;
  dgi_clusters clusters;
  int correction_count;
  dgi_continuous_problem corrections[2];
};

void dgi_multigrid_destroy(dgi_multigrid **multigrid) {
  dgi_multigrid *m = *multigrid;
  if (!m) return;
  if (dgi_petsc_is_alive()) {
    for (int k = 0; k < m->correction_count; k++)
      dgi_continuous_problem_destroy(&m->corrections[k]);
  }
  dgi_layout_release(&m->layout);
  dgi_pool_clear(&m->pool);
  *multigrid = NULL;
}

static dgrod_status allocate(dgi_layout *layout, dgi_multigrid_options options,
                             dgi_multigrid **multigrid) {
  dgi_pool pool = {NULL};
  ALLOCATE(&pool, *multigrid, 1);
  dgi_multigrid *m = *multigrid;
  m->pool = pool;
  m->layout = layout;
  layout->references++;
  m->size = dgi_local_size(layout->op);
  m->options = options;
  return DGROD_OK;
}

static dgrod_status create_smoother(dgi_multigrid *m) {
  ALLOCATE(&m->pool, m->defect, m->size);
  TRY(dgi_block_jacobi_create(&m->pool, m->layout, &m->smoother));
  return dgi_clusters_create(&m->pool, m->layout, m->corrections[JOINED].auxiliary.has_poor_map,
                             &m->clusters);
}

/* The symbolic part of the set-up, which depends on the layout alone. */
static dgrod_status create(dgi_layout *layout, dgi_multigrid_options options,
                           dgi_multigrid **multigrid) {
  MPI_Comm comm = layout->op->mesh->comm;
  ASSERT(!options.is_continuous || !layout->contact_faces);
  TRY(dgi_agree(comm, allocate(layout, options, multigrid)));
  dgi_multigrid *m = *multigrid;
  while (m->correction_count < (layout->contact_faces ? 2 : 1)) {
    const uint8_t *cuts = m->correction_count == CUT ? layout->contact_faces : NULL;
    TRY(dgi_continuous_problem_create(&m->pool, layout, cuts, options.has_many_solves,
                                      &m->corrections[m->correction_count++]));
  }
  m->has_smoother = !options.is_continuous ||
                    !(options.is_adjoint || m->corrections[JOINED].auxiliary.is_accurate);
  return m->has_smoother ? dgi_agree(comm, create_smoother(m)) : DGROD_OK;
}

/* In the cut space, 2 H (u1 v1 + u2 v2) stands in for H [u] [v], which it bounds. Each side is then
 * solved by itself, and the joined space mends what both have in common. */
static dgrod_status add_cut_batch(const dgi_multigrid *m, int32_t batch, const dgi_lanes *matrices,
                                  dgi_lanes *work) {
  const dgrod_operator *op = m->layout->op;
  const int size = op->element->node_count * op->element->node_count;
  memcpy(work, matrices, size * sizeof *work);
  for (int lane = 0; lane < dgi_lanes_used(op->mesh->cell_count, batch); lane++) {
    const dgi_dense_cell *dense = dgi_dense_part(m->form, batch * DGI_BATCH + lane);
    for (int i = 0; dense && dense->contact && i < size; i++)
      work[i].of[lane] += 2 * dense->contact[i];
  }
  return dgi_continuous_problem_add_batch(&m->corrections[CUT], m->form, batch, work);
}

/* One pass over the cells serves the continuous problem and the smoother: a diagonal block of the
 * DG matrix is the cell's continuous matrix plus the terms of its inner faces. */
static dgrod_status set_up_cells(dgi_multigrid *m) {
  const dgrod_operator *op = m->layout->op;
  SCRATCH(scratch);
  const int size = op->element->node_count * op->element->node_count;
  dgi_lanes *matrices = NULL;
  ALLOCATE_UNSET(&scratch, matrices, m->correction_count * size);
  for (int32_t batch = 0; batch < m->layout->batch_count; batch++) {
    dgi_continuous_matrices(m->form, batch, m->shift, matrices);
    if (m->options.is_adjoint)
      dgi_transpose_continuous_matrices(m->form, batch, m->shift, matrices);
    TRY(dgi_continuous_problem_add_batch(&m->corrections[JOINED], m->form, batch, matrices));
    if (!m->has_smoother) continue;
    if (m->correction_count > CUT) TRY(add_cut_batch(m, batch, matrices, matrices + size));
    dgi_complete_diagonals(m->form, batch, matrices);
    dgi_clusters_set_batch(&m->clusters, batch, matrices);
    TRY(dgi_block_jacobi_factor_batch(&m->smoother, batch, matrices));
  }
  return dgi_clusters_factor(&m->clusters, m->form);
}

static dgrod_status set_up(const dgi_form *form, double shift, dgi_multigrid_options options,
                           dgi_multigrid **multigrid) {
  for (int k = 0; *multigrid && k < (*multigrid)->correction_count; k++)
    dgi_continuous_solver_zero_entries(&(*multigrid)->corrections[k].solver);
  if (!*multigrid) TRY(create(form->layout, options, multigrid));
  dgi_multigrid *m = *multigrid;
  m->form = form;
  m->shift = shift;
  TRY(dgi_agree(form->layout->op->mesh->comm, set_up_cells(m)));
  for (int k = 0; k < m->correction_count; k++)
    TRY(dgi_continuous_solver_set_up(&m->corrections[k].solver));
  return DGROD_OK;
}

static bool are_same(dgi_multigrid_options a, dgi_multigrid_options b) {
  return a.is_continuous == b.is_continuous && a.is_adjoint == b.is_adjoint &&
         a.has_many_solves == b.has_many_solves;
}

dgrod_status dgi_multigrid_set_up(const dgi_form *form, double shift, dgi_multigrid_options options,
                                  dgi_multigrid **multigrid) {
  if (*multigrid &&
      ((*multigrid)->layout != form->layout || !are_same((*multigrid)->options, options)))
    dgi_multigrid_destroy(multigrid);
  const dgrod_status status = set_up(form, shift, options, multigrid);
  if (status != DGROD_OK) dgi_multigrid_destroy(multigrid);
  return status;
}

bool dgi_multigrid_is_continuous(const dgi_multigrid *multigrid) {
  return multigrid && !multigrid->has_smoother;
}

int64_t dgi_multigrid_continuous_size(const dgi_multigrid *multigrid) {
  const dgrod_mesh *mesh = multigrid->layout->op->mesh;
  const dgi_continuous_space *space = &multigrid->corrections[JOINED].auxiliary.space;
  int64_t count = (int64_t)mesh->cell_count * (space->element->node_count - space->trace_count);
  for (PetscInt i = 0; i < space->owned_count; i++) count += !space->is_dirichlet[i];
  return dgi_total(mesh->comm, count);
}

static void update_defect(const dgi_multigrid *m, const double *residual, const double *u) {
  dgi_form_apply(m->form, m->shift, u, m->defect);
  for (int64_t i = 0; i < m->size; i++) m->defect[i] = residual[i] - m->defect[i];
}

static void smooth(const dgi_multigrid *m, double damping, const double *defect, double *u) {
  LOG_EVENT(DGI_EVENT_SMOOTH);
  dgi_block_jacobi_apply(&m->smoother, damping, m->clusters.index, defect, u);
  dgi_clusters_apply(&m->clusters, damping, defect, u);
}

dgrod_status dgi_multigrid_apply(dgi_multigrid *multigrid, const double *residual, double *u) {
  dgi_multigrid *m = multigrid;
  ASSERT(m->form && m->form->layout == m->layout);
  ASSERT(m->size == 0 || residual != u);
  const bool is_2d = m->layout->op->mesh->dim == 2;
  const double *damping = is_2d ? jacobi_damping_2d : jacobi_damping_3d;
  const size_t steps =
      (is_2d ? sizeof jacobi_damping_2d : sizeof jacobi_damping_3d) / sizeof(double);
  for (int64_t i = 0; i < m->size; i++) u[i] = 0;
  if (!m->has_smoother)
    return dgi_continuous_problem_correct(&m->corrections[JOINED], residual, true, u);
  for (size_t k = 0; k < steps; k++) {
    smooth(m, damping[k], k == 0 ? residual : m->defect, u);
    update_defect(m, residual, u);
  }
  for (int k = 0; k < m->correction_count; k++) {
    if (k > 0) update_defect(m, residual, u);
    TRY(dgi_continuous_problem_correct(&m->corrections[k], m->defect, false, u));
  }
  for (size_t k = 0; k < steps; k++) {
    update_defect(m, residual, u);
    smooth(m, damping[k], m->defect, u);
  }
  return DGROD_OK;
}

/* thresholds.h explains the three bounds. */
static double guess_tolerance(const dgrod_operator *op, double outer_tolerance) {
  const double cells_across = pow((double)op->mesh->global_cell_count, 1.0 / op->mesh->dim);
  return fmax(fmax(guess_tolerance_fraction * outer_tolerance, min_guess_tolerance),
              discretisation_error_fraction * pow(cells_across, -1 - op->element->degree));
}

dgrod_status dgi_multigrid_initial_guess(dgi_multigrid *multigrid, double tolerance,
                                         const double *rhs, double *u, bool *converged) {
  for (int64_t i = 0; i < multigrid->size; i++) u[i] = 0;
  return dgi_continuous_problem_solve(&multigrid->corrections[JOINED], rhs,
                                      guess_tolerance(multigrid->layout->op, tolerance),
                                      MAX_GUESS_ITERATIONS, u, converged);
}

dgrod_status dgi_multigrid_solve_continuous(dgi_multigrid *multigrid, double tolerance,
                                            const double *rhs, double *u, bool *converged) {
  for (int64_t i = 0; i < multigrid->size; i++) u[i] = 0;
  return dgi_continuous_problem_solve(&multigrid->corrections[JOINED], rhs,
                                      fmax(tolerance, min_guess_tolerance),
                                      MAX_CONTINUOUS_ITERATIONS, u, converged);
}

dgrod_status dgi_multigrid_view(const dgi_multigrid *multigrid, PetscViewer viewer) {
  return dgi_continuous_solver_view(&multigrid->corrections[JOINED].solver, viewer);
}
