/* Decides whether the multifrontal solver pays and in which precision, keeps the cells' matrices,
 * and refines a solution with them. */
#include "solver/multigrid/multifrontal.h"

#include "solver/multigrid/factors.h"
#include "solver/multigrid/thresholds.h"

#include <string.h>

struct dgi_multifrontal {
  dgi_pool *pool; /* The one that it lies in. */
  const dgi_continuous_space *space;
  MPI_Comm comm; /* MPI_COMM_NULL for some of one rank's unknowns. */
  dgi_front_tree tree;
  dgi_factors factors;
  int32_t *of_cell;       /* [owned cells]: 1 + its index among the contributions, or 0. */
  double **cell_matrices; /* [contribution_count], for those of cells. */
  /* The relative error that one solve leaves, beyond that of double precision. */
  double error;
  double *rhs, *step; /* [local_count]: work space in single precision. */
};

static dgrod_status list_cells(dgi_pool *pool, const dgi_continuous_space *space,
                               int32_t cell_count, const bool *is_included, dgi_dissection *list) {
  ALLOCATE_UNSET(pool, list->cells, cell_count);
  for (int32_t cell = 0; cell < cell_count; cell++) {
    int i = 0;
    while (i < space->trace_count && !is_included[dgi_cell_unknowns(space, cell)[i]]) i++;
    if (i < space->trace_count) list->cells[list->count++] = cell;
  }
  return DGROD_OK;
}

/* Whether the first cut alone shows that the budget would be exceeded. */
static dgrod_status is_hopeless(const dgi_continuous_space *space, const dgrod_mesh *mesh,
                                const dgi_dissection *cells, double operations, bool *hopeless) {
  int32_t faces = 0;
  *hopeless = false;
  if (mesh->dim == 2 || isinf(operations)) return DGROD_OK;
  TRY(dgi_count_plain_cut(mesh, cells, &faces));
  /* A surface of triangles has N^2 / 2 nodes for each. */
  const double nodes = 0.5 * faces * space->element->degree * space->element->degree;
  *hopeless = least_operations_per_cut_cubed * pow(nodes, 3) > operations;
  return DGROD_OK;
}

static dgrod_status allocate(dgi_pool *pool, int32_t cell_count, bool is_single,
                             dgi_multifrontal *solver) {
  const dgi_front_tree *tree = &solver->tree;
  int64_t entries = 0;
  double *next = NULL;
  ALLOCATE(pool, solver->of_cell, cell_count);
  ALLOCATE(pool, solver->cell_matrices, tree->contribution_count);
  for (int32_t k = 0; k < tree->contribution_count; k++)
    if (tree->contributions[k].front < 0)
      entries += (int64_t)tree->contributions[k].count * tree->contributions[k].count;
  ALLOCATE_UNSET(pool, next, entries);
  for (int32_t k = 0; k < tree->contribution_count; k++) {
    const dgi_contribution *c = &tree->contributions[k];
    if (c->front >= 0) continue;
    solver->of_cell[c->cell] = k + 1;
    solver->cell_matrices[k] = next;
    next += c->count * c->count;
  }
  ALLOCATE_UNSET(pool, solver->rhs, is_single ? solver->space->local_count : 0);
  ALLOCATE_UNSET(pool, solver->step, is_single ? solver->space->local_count : 0);
  return dgi_factors_create(pool, tree, solver->comm, is_single, &solver->factors);
}

/* Numbers the shared unknowns that are included, in the order of their owners. */
static dgrod_status list_interface(dgi_pool *pool, const dgi_continuous_space *space, MPI_Comm comm,
                                   dgi_front_unknowns *unknowns) {
  SCRATCH(scratch);
  bool *is_listed = NULL;
  double *numbers = NULL;
  int64_t count = 0;
  ALLOCATE_COLLECTIVE(comm, &scratch, is_listed, space->local_count);
  TRY(dgi_find_shared_unknowns(space, is_listed));
  for (PetscInt i = 0; i < space->local_count; i++) is_listed[i] &= unknowns->is_included[i];
  for (PetscInt i = 0; i < space->owned_count; i++) count += is_listed[i];
  int64_t next = dgi_offset(comm, count);
  unknowns->interface_count = (int)PetscMin(dgi_total(comm, count), MAX_INTERFACE + 1);
  if (unknowns->interface_count > MAX_INTERFACE) return DGROD_OK;
  ALLOCATE_COLLECTIVE(comm, pool, unknowns->interface, unknowns->interface_count);
  PETSC(VecGetArray(space->vector, &numbers));
  for (PetscInt i = 0; i < space->owned_count; i++) numbers[i] = is_listed[i] ? (double)next++ : -1;
  PETSC(VecRestoreArray(space->vector, &numbers));
  TRY(dgi_update_ghosts(space->vector));
  PETSC(VecGetArray(space->vector, &numbers));
  for (int i = 0; i < unknowns->interface_count; i++) unknowns->interface[i] = -1;
  for (PetscInt i = 0; i < space->local_count; i++)
    if (is_listed[i]) unknowns->interface[(int)numbers[i]] = i;
  return dgi_from_petsc(VecRestoreArray(space->vector, &numbers));
}

/* Finds this rank's tree, unless it is too dear. */
static dgrod_status analyse(dgi_pool *pool, const dgrod_mesh *mesh, dgi_front_unknowns unknowns,
                            dgi_factor_budget budget, dgi_multifrontal *solver, bool *is_too_dear) {
  SCRATCH(scratch);
  const dgi_continuous_space *space = solver->space;
  dgi_dissection cells = {0};
  *is_too_dear = unknowns.interface_count > MAX_INTERFACE ||
                 2 * pow(unknowns.interface_count, 3) / 3 > budget.operations;
  if (*is_too_dear) return DGROD_OK;
  TRY(list_cells(&scratch, space, mesh->cell_count, unknowns.is_included, &cells));
  TRY(is_hopeless(space, mesh, &cells, budget.operations, is_too_dear));
  if (*is_too_dear) return DGROD_OK;
  /* A mesh of tetrahedra has N^3 / 6 nodes for each. Planes cut triangles well enough. */
  const int32_t most_plain =
      mesh->dim == 2 ? INT32_MAX
                     : (int32_t)(6 * min_least_cut_nodes / pow(space->element->degree, 3));
  TRY(dgi_dissect(&scratch, mesh, most_plain, &cells));
  TRY(dgi_front_tree_create(pool, space, unknowns, &cells, &solver->tree));
  *is_too_dear =
      solver->tree.operations > budget.operations || (double)solver->tree.entries > budget.entries;
  return DGROD_OK;
}

dgrod_status dgi_multifrontal_create(dgi_pool *pool, const dgi_continuous_space *space,
                                     const dgrod_mesh *mesh, const bool *is_included,
                                     dgi_factor_budget budget, dgi_multifrontal **solver) {
  SCRATCH(scratch);
  SCRATCH(kept);
  MPI_Comm comm = is_included ? MPI_COMM_NULL : mesh->comm;
  dgi_front_unknowns unknowns = {.is_included = is_included};
  dgi_multifrontal *made = NULL;
  bool *is_free = NULL, is_too_dear = false;
  *solver = NULL;
  if (!is_included) {
    ALLOCATE_COLLECTIVE(comm, &scratch, is_free, space->local_count);
    for (PetscInt i = 0; i < space->local_count; i++) is_free[i] = !space->is_dirichlet[i];
    unknowns.is_included = is_free;
  }
  if (dgi_rank_count(comm) > 1) TRY(list_interface(&kept, space, comm, &unknowns));
  ALLOCATE_COLLECTIVE(comm, &kept, made, 1);
  *made = (dgi_multifrontal){.pool = pool, .space = space, .comm = comm};
  TRY(dgi_agree(comm, analyse(&kept, mesh, unknowns, budget, made, &is_too_dear)));
  if (dgi_any(comm, is_too_dear)) return DGROD_OK;
  const bool is_single =
      budget.allows_single && dgi_any(comm, made->tree.operations > min_single_operations);
  TRY(dgi_agree(comm, allocate(&kept, mesh->cell_count, is_single, made)));
  dgi_pool_move(&kept, pool);
  *solver = made;
  return DGROD_OK;
}

void dgi_multifrontal_set_cell(const dgi_multifrontal *solver, int32_t cell, const double *matrix) {
  if (solver->of_cell[cell] == 0) return;
  const dgi_contribution *c = &solver->tree.contributions[solver->of_cell[cell] - 1];
  double *block = solver->cell_matrices[solver->of_cell[cell] - 1];
  for (int i = 0; i < c->count; i++) {
    const double *row = matrix + c->nodes[i] * solver->space->trace_count;
    for (int j = 0; j < c->count; j++) *block++ = row[c->nodes[j]];
  }
}

/* y[local_count] -= this rank's cell matrices times x[local_count]. */
static void subtract_product(const dgi_multifrontal *solver, const double *x, double *y) {
  for (int32_t k = 0; k < solver->tree.contribution_count; k++) {
    const dgi_contribution *c = &solver->tree.contributions[k];
    if (c->front >= 0) continue;
    const PetscInt *unknowns = dgi_cell_unknowns(solver->space, c->cell);
    double values[DGI_MAX_NODES], product[DGI_MAX_NODES];
    for (int i = 0; i < c->count; i++) values[i] = x[unknowns[c->nodes[i]]];
    dgi_multiply_vector(c->count, c->count, dgi_view_of(solver->cell_matrices[k], c->count), values,
                        product);
    for (int i = 0; i < c->count; i++) y[unknowns[c->nodes[i]]] -= product[i];
  }
}

/* The relative error in a known solution. That is positive but irregular, so it has both the smooth
 * modes and the rough ones. */
static double measure_error(const dgi_multifrontal *solver) {
  const dgi_continuous_space *space = solver->space;
  double *known = solver->rhs, *found = solver->step, squares[2] = {0, 0};
  for (PetscInt i = 0; i < space->local_count; i++) {
    known[i] = 1 + (double)(space->local_to_global[i] % 7);
    found[i] = 0;
  }
  subtract_product(solver, known, found);
  dgi_factors_solve(&solver->factors, found);
  for (const dgi_front *f = solver->tree.fronts; f < solver->tree.fronts + solver->tree.front_count;
       f++)
    for (const PetscInt *i = f->unknowns; i < f->unknowns + f->pivot_count; i++) {
      if (*i < 0) continue;
      squares[0] += (known[*i] + found[*i]) * (known[*i] + found[*i]);
      squares[1] += known[*i] * known[*i];
    }
  dgi_reduce(solver->comm, squares, 2, MPI_DOUBLE, MPI_SUM);
  return sqrt(squares[0] / squares[1]);
}

dgrod_status dgi_multifrontal_factor(dgi_multifrontal *solver) {
  const bool is_singular =
      dgi_any(solver->comm, !dgi_factors_compute(&solver->factors, solver->cell_matrices));
  solver->error = 0;
  if (!solver->factors.is_single)
    return is_singular ? FAIL(DGROD_ERROR_SOLVER, "the continuous problem is singular") : DGROD_OK;
  if (!is_singular) solver->error = single_error_safety * measure_error(solver);
  if (!is_singular && solver->error <= max_single_error) return DGROD_OK;
  dgi_pool_release(solver->pool, solver->factors.storage);
  TRY(dgi_agree(solver->comm, dgi_factors_create(solver->pool, &solver->tree, solver->comm, false,
                                                 &solver->factors)));
  return dgi_multifrontal_factor(solver);
}

int dgi_multifrontal_solve(const dgi_multifrontal *solver, double tolerance, double *x) {
  const dgi_continuous_space *space = solver->space;
  const size_t bytes = sizeof(double) * space->local_count;
  int count = 1;
  for (PetscInt i = space->owned_count; i < space->local_count; i++) x[i] = 0;
  if (solver->error > tolerance) memcpy(solver->rhs, x, bytes);
  dgi_factors_solve(&solver->factors, x);
  for (; pow(solver->error, count) > tolerance; count++) {
    memcpy(solver->step, solver->rhs, bytes);
    subtract_product(solver, x, solver->step);
    dgi_factors_solve(&solver->factors, solver->step);
    for (PetscInt i = 0; i < space->local_count; i++)
      x[i] += space->is_dirichlet[i] ? 0 : solver->step[i];
  }
  return count;
}
