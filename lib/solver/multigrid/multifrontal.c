/* The numerical factorisation of the multifrontal solver, and its solve.
 *
 * A front has p pivots and a rest of r unknowns, m in all. Its factors are the rows of the pivots,
 * upper[p][m], and then the rest of their columns, lower[r][p]. The pivots are eliminated in
 * panels. For the panel k and all that comes after it (a), that leaves A_kk^-1 in place of A_kk,
 * and A_kk^-1 A_ka in place of A_ka, while A_ak stays. */
#include "solver/multigrid/multifrontal.h"

#include "core/dense.h"
#include "solver/multigrid/fronts.h"
#include "solver/multigrid/products.h"
#include "solver/multigrid/thresholds.h"

#include <string.h>

/* A range of a contribution's columns whose targets are consecutive. */
typedef struct {
  int32_t from, target, length;
} run;

struct dgi_multifrontal {
  const dgi_continuous_space *space;
  dgi_front_tree tree;
  MPI_Comm comm;       /* MPI_COMM_NULL for some of one rank's unknowns. */
  int interface_count; /* If it is not 0, the last front is the interface. */
  int32_t *of_cell;    /* [owned cells]: 1 + its index among the contributions, or 0. */
  double **blocks;     /* [contribution_count]: the matrix of each. */
  double **factors;    /* [front_count] */
  double **schur;      /* [front_count]: the same array as its contribution's. */
  double *work;        /* [PANEL + 1][the largest m] */
  run *runs;           /* [the most unknowns of a contribution] */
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

/* A Schur complement lives until its parent has added it. Those of even and of odd depth have a
 * stack each, so that a front makes its own in place while its children's are on top of the other.
 * Sets offsets[front_count] and the size of each stack. */
static void plan_stacks(const dgi_front_tree *tree, int64_t *offsets, int64_t sizes[2]) {
  int64_t tops[2] = {0, 0};
  for (int32_t k = 0; k < tree->front_count; k++) {
    const dgi_front *f = &tree->fronts[k];
    const int side = f->depth % 2;
    offsets[k] = tops[side];
    tops[side] += (int64_t)f->rest_count * f->rest_count;
    sizes[side] = PetscMax(sizes[side], tops[side]);
    for (int32_t i = 0; i < f->child_count; i++) {
      const dgi_contribution *c = &tree->contributions[f->first_child + i];
      if (c->front >= 0) tops[!side] -= (int64_t)c->count * c->count;
    }
  }
}

static dgrod_status allocate(dgi_pool *pool, int32_t cell_count, dgi_multifrontal *solver) {
  SCRATCH(scratch);
  const dgi_front_tree *tree = &solver->tree;
  int64_t *offsets = NULL, stack_sizes[2] = {0, 0}, cell_entries = 0;
  int largest = solver->space->trace_count;
  double *next = NULL;
  ALLOCATE_UNSET(&scratch, offsets, tree->front_count);
  ALLOCATE(pool, solver->of_cell, cell_count);
  ALLOCATE_UNSET(pool, solver->blocks, tree->contribution_count);
  ALLOCATE_UNSET(pool, solver->factors, tree->front_count);
  ALLOCATE_UNSET(pool, solver->schur, tree->front_count);
  plan_stacks(tree, offsets, stack_sizes);
  for (int32_t k = 0; k < tree->contribution_count; k++)
    if (tree->contributions[k].front < 0)
      cell_entries += (int64_t)tree->contributions[k].count * tree->contributions[k].count;
  ALLOCATE_UNSET(pool, next, stack_sizes[0] + stack_sizes[1] + tree->entries + cell_entries);
  double *const stacks[2] = {next, next + stack_sizes[0]};
  next += stack_sizes[0] + stack_sizes[1];
  for (int32_t k = 0; k < tree->front_count; k++) {
    const dgi_front *f = &tree->fronts[k];
    solver->schur[k] = stacks[f->depth % 2] + offsets[k];
    solver->factors[k] = next;
    next += (int64_t)f->pivot_count * (f->pivot_count + 2 * f->rest_count);
    largest = PetscMax(largest, f->pivot_count + f->rest_count);
  }
  for (int32_t k = 0; k < tree->contribution_count; k++) {
    const dgi_contribution *c = &tree->contributions[k];
    solver->blocks[k] = c->front < 0 ? next : solver->schur[c->front];
    if (c->front >= 0) continue;
    solver->of_cell[c->cell] = k + 1;
    next += c->count * c->count;
  }
  ALLOCATE_UNSET(pool, solver->runs, largest);
  ALLOCATE_UNSET(pool, solver->work, (int64_t)(PANEL + 1) * PetscMax(largest, PANEL));
  return DGROD_OK;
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
  TRY(dgi_dissect(&scratch, mesh, mesh->dim == 3, &cells));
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
  *made =
      (dgi_multifrontal){.space = space, .comm = comm, .interface_count = unknowns.interface_count};
  TRY(dgi_agree(comm, analyse(&kept, mesh, unknowns, budget, made, &is_too_dear)));
  if (dgi_any(comm, is_too_dear)) return DGROD_OK;
  TRY(dgi_agree(comm, allocate(&kept, mesh->cell_count, made)));
  dgi_pool_move(&kept, pool);
  *solver = made;
  return DGROD_OK;
}

void dgi_multifrontal_set_cell(const dgi_multifrontal *solver, int32_t cell, const double *matrix) {
  if (solver->of_cell[cell] == 0) return;
  const dgi_contribution *c = &solver->tree.contributions[solver->of_cell[cell] - 1];
  double *block = solver->blocks[solver->of_cell[cell] - 1];
  for (int i = 0; i < c->count; i++) {
    const double *row = matrix + c->nodes[i] * solver->space->trace_count;
    for (int j = 0; j < c->count; j++) *block++ = row[c->nodes[j]];
  }
}

/* Adds the rows [rows[0], rows[1]) and the columns likewise of a contribution's block to a matrix
 * whose rows are `stride` apart, and which starts at the place origin[row, column] of the front. */
SIMD_CLONES static void extend_add(const dgi_contribution *c, const double *block,
                                   const int rows[2], const int columns[2], const int origin[2],
                                   int stride, run *runs, double *matrix) {
  int run_count = 0;
  for (int j = columns[0]; j < columns[1]; j++)
    if (j > columns[0] && c->targets[j] == c->targets[j - 1] + 1)
      runs[run_count - 1].length++;
    else
      runs[run_count++] = (run){j, c->targets[j] - origin[1], 1};
  const bool has_long_runs = columns[1] - columns[0] >= MIN_MEAN_RUN * run_count;
  for (int i = rows[0]; i < rows[1]; i++) {
    const double *restrict from = block + (int64_t)i * c->count;
    double *restrict to = matrix + (int64_t)(c->targets[i] - origin[0]) * stride;
    if (has_long_runs)
      for (const run *s = runs; s < runs + run_count; s++)
        dgi_add_array(s->length, from + s->from, to + s->target);
    else
      for (int j = columns[0]; j < columns[1]; j++) to[c->targets[j] - origin[1]] += from[j];
  }
}

/* Adds the children's entries in the rows and columns of the pivots, or else those in the rest. */
static void add_children(const dgi_multifrontal *solver, int32_t front, bool to_rest) {
  const dgi_front *f = &solver->tree.fronts[front];
  const int p = f->pivot_count, r = f->rest_count;
  double *upper = solver->factors[front], *lower = upper + (int64_t)p * (p + r);
  for (int32_t k = f->first_child; k < f->first_child + f->child_count; k++) {
    const dgi_contribution *c = &solver->tree.contributions[k];
    const double *block = solver->blocks[k];
    int split = 0;
    while (split < c->count && c->targets[split] < p) split++;
    const int pivots[2] = {0, split}, rest[2] = {split, c->count}, all[2] = {0, c->count};
    if (to_rest) {
      extend_add(c, block, rest, rest, (int[]){p, p}, r, solver->runs, solver->schur[front]);
    } else if (split > 0) {
      extend_add(c, block, pivots, all, (int[]){0, 0}, p + r, solver->runs, upper);
      extend_add(c, block, rest, pivots, (int[]){p, 0}, p, solver->runs, lower);
    }
  }
}

static void copy_block(int rows, int columns, dgi_view from, dgi_view to) {
  for (int i = 0; i < rows; i++)
    memcpy(dgi_view_at(to, i, 0).data, dgi_view_at(from, i, 0).data, sizeof(double) * columns);
}

/* Eliminates the pivots [from, to) from one another's rows and columns. Halving the range puts most
 * of the work in large matrix products. `from` is a multiple of PANEL. */
static bool eliminate(const dgi_multifrontal *solver, const dgi_front *f, dgi_view upper,
                      dgi_view lower, int from, int to) {
  const int r = f->rest_count, m = f->pivot_count + r;
  if (to - from <= PANEL) {
    const int size = to - from;
    const dgi_view inverse = {solver->work, size}, diagonal = dgi_view_at(upper, from, from);
    copy_block(size, size, diagonal, inverse);
    if (!dgi_invert(size, inverse.data)) return false;
    copy_block(size, size, inverse, diagonal);
    const dgi_view rows = {solver->work, m};
    copy_block(size, m - to, dgi_view_at(upper, from, to), rows);
    dgi_multiply_views(size, m - to, size, 1, diagonal, rows, 0, dgi_view_at(upper, from, to));
    return true;
  }
  const int middle = from + ((to - from - 1) / PANEL + 1) / 2 * PANEL;
  const int done = middle - from, next = to - middle;
  if (!eliminate(solver, f, upper, lower, from, middle)) return false;
  const dgi_view rows = dgi_view_at(upper, from, middle);
  dgi_multiply_views(next, m - middle, done, -1, dgi_view_at(upper, middle, from), rows, 1,
                     dgi_view_at(upper, middle, middle));
  dgi_multiply_views(f->pivot_count - to, next, done, -1, dgi_view_at(upper, to, from), rows, 1,
                     dgi_view_at(upper, to, middle));
  dgi_multiply_views(r, next, done, -1, dgi_view_at(lower, 0, from), rows, 1,
                     dgi_view_at(lower, 0, middle));
  return eliminate(solver, f, upper, lower, middle, to);
}

static dgi_view upper_of(const dgi_multifrontal *solver, int32_t front) {
  const dgi_front *f = &solver->tree.fronts[front];
  return (dgi_view){solver->factors[front], f->pivot_count + f->rest_count};
}

static dgi_view lower_of(const dgi_multifrontal *solver, int32_t front) {
  const int p = solver->tree.fronts[front].pivot_count;
  return (dgi_view){dgi_view_at(upper_of(solver, front), p, 0).data, p};
}

static int32_t own_front_count(const dgi_multifrontal *solver) {
  return solver->tree.front_count - (solver->interface_count > 0);
}

dgrod_status dgi_multifrontal_factor(const dgi_multifrontal *solver) {
  bool is_singular = false;
  for (int32_t k = 0; k < solver->tree.front_count; k++) {
    const dgi_front *f = &solver->tree.fronts[k];
    const int p = f->pivot_count, r = f->rest_count;
    const dgi_view upper = upper_of(solver, k), lower = lower_of(solver, k);
    memset(upper.data, 0, sizeof(double) * p * (p + 2 * r));
    add_children(solver, k, false);
    if (k == own_front_count(solver))
      dgi_reduce(solver->comm, upper.data, p * p, MPI_DOUBLE, MPI_SUM);
    is_singular |= !eliminate(solver, f, upper, lower, 0, p);
    dgi_multiply_views(r, r, p, -1, lower, dgi_view_at(upper, 0, p), 0,
                       (dgi_view){solver->schur[k], r});
    add_children(solver, k, true);
  }
  if (!dgi_any(solver->comm, is_singular)) return DGROD_OK;
  return FAIL(DGROD_ERROR_SOLVER, "the continuous problem is singular");
}

/* In the front's own vector y[m]: y_k = A_kk^-1 (y_k - the columns before it times their y) for
 * each panel. Then the rest becomes what is to be subtracted from it. */
static void substitute_forward(const dgi_multifrontal *solver, int32_t front, double *y) {
  const dgi_front *f = &solver->tree.fronts[front];
  const int p = f->pivot_count;
  const dgi_view upper = upper_of(solver, front);
  double panel[PANEL];
  for (int from = 0; from < p; from += PANEL) {
    const int size = PetscMin(PANEL, p - from);
    if (from > 0) dgi_multiply_vector(size, from, dgi_view_at(upper, from, 0), y, panel);
    for (int i = 0; i < size; i++) panel[i] = y[from + i] - (from > 0 ? panel[i] : 0);
    dgi_multiply_vector(size, size, dgi_view_at(upper, from, from), panel, y + from);
  }
  dgi_multiply_vector(f->rest_count, p, lower_of(solver, front), y, y + p);
}

static void substitute_back(const dgi_multifrontal *solver, int32_t front, double *y) {
  const dgi_front *f = &solver->tree.fronts[front];
  const int p = f->pivot_count, m = p + f->rest_count;
  double panel[PANEL];
  for (int from = (p - 1) / PANEL * PANEL; from >= 0; from -= PANEL) {
    const int to = PetscMin(from + PANEL, p);
    dgi_multiply_vector(to - from, m - to, dgi_view_at(upper_of(solver, front), from, to), y + to,
                        panel);
    for (int i = from; i < to; i++) y[i] -= panel[i - from];
  }
}

static void solve_interface(const dgi_multifrontal *solver, double *x) {
  const int32_t front = own_front_count(solver);
  const PetscInt *unknowns = solver->tree.fronts[front].unknowns;
  double *y = solver->work;
  for (int i = 0; i < solver->interface_count; i++) y[i] = unknowns[i] < 0 ? 0 : x[unknowns[i]];
  dgi_reduce(solver->comm, y, solver->interface_count, MPI_DOUBLE, MPI_SUM);
  substitute_forward(solver, front, y);
  substitute_back(solver, front, y);
  for (int i = 0; i < solver->interface_count; i++)
    if (unknowns[i] >= 0) x[unknowns[i]] = y[i];
}

void dgi_multifrontal_solve(const dgi_multifrontal *solver, double *x) {
  double *y = solver->work;
  for (PetscInt i = solver->space->owned_count; i < solver->space->local_count; i++) x[i] = 0;
  for (int32_t k = 0; k < own_front_count(solver); k++) {
    const dgi_front *f = &solver->tree.fronts[k];
    const int p = f->pivot_count, m = p + f->rest_count;
    for (int i = 0; i < p; i++) y[i] = x[f->unknowns[i]];
    substitute_forward(solver, k, y);
    for (int i = 0; i < p; i++) x[f->unknowns[i]] = y[i];
    for (int i = p; i < m; i++) x[f->unknowns[i]] -= y[i];
  }
  if (solver->interface_count > 0) solve_interface(solver, x);
  for (int32_t k = own_front_count(solver); k-- > 0;) {
    const dgi_front *f = &solver->tree.fronts[k];
    for (int i = 0; i < f->pivot_count + f->rest_count; i++) y[i] = x[f->unknowns[i]];
    substitute_back(solver, k, y);
    for (int i = 0; i < f->pivot_count; i++) x[f->unknowns[i]] = y[i];
  }
}
