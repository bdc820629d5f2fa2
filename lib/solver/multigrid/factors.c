/* Factors the fronts, and solves with them.
 *
 * A front has p pivots and a rest of r unknowns, m in all. Its factors are the rows of the pivots,
 * upper[p][m], and then the rest of their columns, lower[r][p]. The pivots are eliminated in
 * panels. For the panel k and all that comes after it (a), that leaves A_kk^-1 in place of A_kk,
 * and A_kk^-1 A_ka in place of A_ka, while A_ak stays. */
#include "solver/multigrid/factors.h"

#include "core/dense.h"
#include "solver/multigrid/thresholds.h"

#include <string.h>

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

dgrod_status dgi_factors_create(dgi_pool *pool, const dgi_front_tree *tree, MPI_Comm comm,
                                bool is_single, dgi_factors *factors) {
  SCRATCH(scratch);
  int64_t *offsets = NULL, stack_sizes[2] = {0, 0};
  int largest = DGI_MAX_NODES;
  *factors = (dgi_factors){.tree = tree, .comm = comm, .is_single = is_single};
  ALLOCATE_UNSET(&scratch, offsets, tree->front_count);
  ALLOCATE_UNSET(pool, factors->upper, tree->front_count);
  ALLOCATE_UNSET(pool, factors->schur, tree->front_count);
  plan_stacks(tree, offsets, stack_sizes);
  int64_t next = stack_sizes[0] + stack_sizes[1];
  factors->storage = dgi_pool_allocate_unset(pool, next + tree->entries, dgi_entry_size(is_single));
  if (!factors->storage) return DGROD_ERROR_MEMORY;
  for (int32_t k = 0; k < tree->front_count; k++) {
    const int p = tree->fronts[k].pivot_count, r = tree->fronts[k].rest_count;
    const int64_t stack = tree->fronts[k].depth % 2 ? stack_sizes[0] : 0;
    factors->schur[k] =
        dgi_view_at((dgi_view){factors->storage, r, is_single}, 0, stack + offsets[k]);
    factors->upper[k] = dgi_view_at((dgi_view){factors->storage, p + r, is_single}, 0, next);
    next += (int64_t)p * (p + 2 * r);
    largest = PetscMax(largest, p + r);
  }
  ALLOCATE_UNSET(pool, factors->indices, largest);
  ALLOCATE_UNSET(pool, factors->work, (int64_t)PANEL * largest);
  return DGROD_OK;
}

static dgi_view lower_of(const dgi_factors *factors, int32_t front) {
  const int p = factors->tree->fronts[front].pivot_count;
  return (dgi_view){dgi_view_at(factors->upper[front], p, 0).data, p, factors->is_single};
}

/* Adds the children's entries in the rows and columns of the pivots, or else those in the rest. */
static void add_children(const dgi_factors *factors, double *const *cell_matrices, int32_t front,
                         bool to_rest) {
  const dgi_front *f = &factors->tree->fronts[front];
  for (int32_t k = f->first_child; k < f->first_child + f->child_count; k++) {
    const dgi_contribution *c = &factors->tree->contributions[k];
    const dgi_view block =
        c->front < 0 ? dgi_view_of(cell_matrices[k], c->count) : factors->schur[c->front];
    int split = 0;
    while (split < c->count && c->targets[split] < f->pivot_count) split++;
    const dgi_scatter pivots = {split, c->targets, 0}, all = {c->count, c->targets, 0};
    const dgi_scatter rest = {c->count - split, c->targets + split, f->pivot_count};
    if (to_rest) {
      dgi_extend_add(dgi_view_at(block, split, split), rest, rest, factors->indices,
                     factors->schur[front]);
    } else if (split > 0) {
      dgi_extend_add(block, pivots, all, factors->indices, factors->upper[front]);
      dgi_extend_add(dgi_view_at(block, split, 0), rest, pivots, factors->indices,
                     lower_of(factors, front));
    }
  }
}

static bool eliminate_panel(const dgi_factors *factors, dgi_view upper, int from, int to) {
  const int size = to - from, after = upper.stride - to;
  const dgi_view inverse = dgi_view_of(factors->work, size),
                 diagonal = dgi_view_at(upper, from, from);
  const dgi_view rows = {factors->work, upper.stride, upper.is_single};
  dgi_copy_view(size, size, diagonal, inverse);
  if (!dgi_invert(size, factors->work)) return false;
  dgi_copy_view(size, size, inverse, diagonal);
  dgi_copy_view(size, after, dgi_view_at(upper, from, to), rows);
  dgi_multiply_views(size, after, size, 1, diagonal, rows, 0, dgi_view_at(upper, from, to));
  return true;
}

/* Eliminates the pivots [from, to) from one another's rows and columns. Halving the range puts most
 * of the work in large matrix products. `from` is a multiple of PANEL. */
static bool eliminate(const dgi_factors *factors, int32_t front, int from, int to) {
  const int p = factors->tree->fronts[front].pivot_count,
            r = factors->tree->fronts[front].rest_count;
  const dgi_view upper = factors->upper[front], lower = lower_of(factors, front);
  if (to - from <= PANEL) return eliminate_panel(factors, upper, from, to);
  const int middle = from + ((to - from - 1) / PANEL + 1) / 2 * PANEL;
  const int done = middle - from, next = to - middle;
  if (!eliminate(factors, front, from, middle)) return false;
  const dgi_view rows = dgi_view_at(upper, from, middle);
  dgi_multiply_views(next, p + r - middle, done, -1, dgi_view_at(upper, middle, from), rows, 1,
                     dgi_view_at(upper, middle, middle));
  dgi_multiply_views(p - to, next, done, -1, dgi_view_at(upper, to, from), rows, 1,
                     dgi_view_at(upper, to, middle));
  dgi_multiply_views(r, next, done, -1, dgi_view_at(lower, 0, from), rows, 1,
                     dgi_view_at(lower, 0, middle));
  return eliminate(factors, front, middle, to);
}

static int32_t own_front_count(const dgi_factors *factors) {
  return factors->tree->front_count - factors->tree->has_interface;
}

/* Along a thin part the fill falls so far that it underflows in single precision, and some
 * processors take a hundred times as long over a subnormal number. This makes those zero, and
 * returns the setting that it replaces. */
static bool flush_subnormals(bool flushes) {
#ifdef __SSE2__
  const unsigned before = __builtin_ia32_stmxcsr(), flush_to_zero = 0x8000;
  __builtin_ia32_ldmxcsr(flushes ? before | flush_to_zero : before & ~flush_to_zero);
  return before & flush_to_zero;
#else
  return flushes;
#endif
}

bool dgi_factors_compute(const dgi_factors *factors, double *const *cell_matrices) {
  const bool did_flush = flush_subnormals(factors->is_single);
  bool is_regular = true;
  for (int32_t k = 0; k < factors->tree->front_count; k++) {
    const int p = factors->tree->fronts[k].pivot_count, r = factors->tree->fronts[k].rest_count;
    const dgi_view upper = factors->upper[k];
    memset(upper.data, 0, dgi_entry_size(upper.is_single) * p * (p + 2 * r));
    add_children(factors, cell_matrices, k, false);
    if (k == own_front_count(factors))
      dgi_reduce(factors->comm, upper.data, p * p, upper.is_single ? MPI_FLOAT : MPI_DOUBLE,
                 MPI_SUM);
    is_regular &= eliminate(factors, k, 0, p);
    /* The BLAS is slower to zero it. */
    memset(factors->schur[k].data, 0, dgi_entry_size(upper.is_single) * r * r);
    dgi_multiply_views(r, r, p, -1, lower_of(factors, k), dgi_view_at(upper, 0, p), 1,
                       factors->schur[k]);
    add_children(factors, cell_matrices, k, true);
  }
  flush_subnormals(did_flush);
  return is_regular;
}

/* In the front's own vector y[m]: y_k = A_kk^-1 (y_k - the columns before it times their y) for
 * each panel. Then the rest becomes what is to be subtracted from it. */
static void substitute_forward(const dgi_factors *factors, int32_t front, double *y) {
  const dgi_front *f = &factors->tree->fronts[front];
  const int p = f->pivot_count;
  const dgi_view upper = factors->upper[front];
  double panel[PANEL];
  for (int from = 0; from < p; from += PANEL) {
    const int size = PetscMin(PANEL, p - from);
    if (from > 0) dgi_multiply_vector(size, from, dgi_view_at(upper, from, 0), y, panel);
    for (int i = 0; i < size; i++) panel[i] = y[from + i] - (from > 0 ? panel[i] : 0);
    dgi_multiply_vector(size, size, dgi_view_at(upper, from, from), panel, y + from);
  }
  dgi_multiply_vector(f->rest_count, p, lower_of(factors, front), y, y + p);
}

static void substitute_back(const dgi_factors *factors, int32_t front, double *y) {
  const dgi_front *f = &factors->tree->fronts[front];
  const int p = f->pivot_count, m = p + f->rest_count;
  double panel[PANEL];
  for (int from = (p - 1) / PANEL * PANEL; from >= 0; from -= PANEL) {
    const int to = PetscMin(from + PANEL, p);
    dgi_multiply_vector(to - from, m - to, dgi_view_at(factors->upper[front], from, to), y + to,
                        panel);
    for (int i = from; i < to; i++) y[i] -= panel[i - from];
  }
}

static void solve_interface(const dgi_factors *factors, double *x) {
  const int32_t front = own_front_count(factors);
  const int count = factors->tree->fronts[front].pivot_count;
  const PetscInt *unknowns = factors->tree->fronts[front].unknowns;
  double *y = factors->work;
  for (int i = 0; i < count; i++) y[i] = unknowns[i] < 0 ? 0 : x[unknowns[i]];
  dgi_reduce(factors->comm, y, count, MPI_DOUBLE, MPI_SUM);
  substitute_forward(factors, front, y);
  substitute_back(factors, front, y);
  for (int i = 0; i < count; i++)
    if (unknowns[i] >= 0) x[unknowns[i]] = y[i];
}

void dgi_factors_solve(const dgi_factors *factors, double *x) {
  double *y = factors->work;
  for (int32_t k = 0; k < own_front_count(factors); k++) {
    const dgi_front *f = &factors->tree->fronts[k];
    const int p = f->pivot_count, m = p + f->rest_count;
    for (int i = 0; i < p; i++) y[i] = x[f->unknowns[i]];
    substitute_forward(factors, k, y);
    for (int i = 0; i < p; i++) x[f->unknowns[i]] = y[i];
    for (int i = p; i < m; i++) x[f->unknowns[i]] -= y[i];
  }
  if (factors->tree->has_interface) solve_interface(factors, x);
  for (int32_t k = own_front_count(factors); k-- > 0;) {
    const dgi_front *f = &factors->tree->fronts[k];
    for (int i = 0; i < f->pivot_count + f->rest_count; i++) y[i] = x[f->unknowns[i]];
    substitute_back(factors, k, y);
    for (int i = 0; i < f->pivot_count; i++) x[f->unknowns[i]] = y[i];
  }
}
