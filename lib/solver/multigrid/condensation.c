/* Forms the cells' Schur complements, and moves vectors between the DG and the condensed problem.
 */
#include "solver/multigrid/condensation.h"

#include "core/dense.h"

#include <string.h>

/* dgi_kernels::subtract_products wants the rank of its update padded to a multiple of this. */
enum { RANK_MULTIPLE = 4 };

typedef enum { FROM_LEFT, FROM_RIGHT } side;

static const dgrod_operator *operator_of(const dgi_condensation *c) {
  return c->auxiliary->layout->op;
}

static int cells_in_batch(const dgi_condensation *c, int32_t batch) {
  return dgi_lanes_used(operator_of(c)->mesh->cell_count, batch);
}

static int interior_count(const dgi_continuous_space *space) {
  return space->element->node_count - space->trace_count;
}

static int64_t factor_size(const dgi_continuous_space *space) {
  return (int64_t)interior_count(space) * (space->element->node_count + space->trace_count);
}

static dgi_lanes *factors_of(const dgi_condensation *c, int32_t batch) {
  return c->factors + batch * factor_size(&c->auxiliary->space);
}

static dgi_lanes *interior_rhs_of(const dgi_condensation *c, int32_t batch) {
  return c->interior_rhs + (int64_t)batch * interior_count(&c->auxiliary->space);
}

dgrod_status dgi_condensation_create(dgi_pool *pool, const dgi_auxiliary_space *auxiliary,
                                     dgi_condensation *c) {
  const dgi_continuous_space *space = &auxiliary->space;
  const int64_t batch_count = auxiliary->layout->batch_count;
  const int n = space->element->node_count, t = space->trace_count;
  c->auxiliary = auxiliary;
  ALLOCATE_UNSET(pool, c->factors, batch_count * factor_size(space));
  ALLOCATE_UNSET(pool, c->work, n * (n + 2 * (t + RANK_MULTIPLE - 1)));
  ALLOCATE_UNSET(pool, c->interior_rhs, batch_count * interior_count(space));
  ALLOCATE_UNSET(pool, c->cell_work, 2 * n);
  for (int i = 0; i < n; i++) c->order[i] = space->nodes[(i + t) % n];
  for (int i = 0; i < n; i++) c->position[c->order[i]] = i;
  return DGROD_OK;
}

/* T differs from the identity only in the rows of the map's nodes. So K T is K with those columns
 * set to zero, plus the product of those columns and those rows of T; and T^T K likewise, with rows
 * of K. This zeroes them in one lane of the work space, and fills that lane of the two factors of
 * the low-rank product, left[rank][n] and right[n][rank]. T is negated, since the kernel subtracts.
 */
static void extract_update(const dgi_condensation *c, const dgi_block *map, side from, int lane,
                           int rank, dgi_lanes *left, dgi_lanes *right) {
  const int n = operator_of(c)->element->node_count;
  ASSERT(map->count <= c->auxiliary->space.trace_count);
  for (int r = 0; r < map->count; r++)
    for (int i = 0, k = c->position[map->nodes[r]]; i < n; i++) {
      double *entry = &c->work[from == FROM_LEFT ? i * n + k : k * n + i].of[lane];
      const double weight = -map->elimination[r * n + c->order[i]];
      left[r * n + i].of[lane] = from == FROM_LEFT ? weight : *entry;
      right[i * rank + r].of[lane] = from == FROM_LEFT ? *entry : weight;
      *entry = 0;
    }
}

/* Replaces each matrix K in the work space by T^T K or by K T. */
static void multiply_by_maps(const dgi_condensation *c, int32_t batch, dgi_map_kind kind,
                             side from) {
  const int n = operator_of(c)->element->node_count, used = cells_in_batch(c, batch);
  const dgi_block *(*maps)[DGI_MAP_COUNT] = c->auxiliary->maps + batch * DGI_BATCH;
  int rank = 0;
  for (int lane = 0; lane < used; lane++)
    if (maps[lane][kind]) rank = PetscMax(rank, maps[lane][kind]->count);
  if (rank == 0) return;
  rank = (rank + RANK_MULTIPLE - 1) / RANK_MULTIPLE * RANK_MULTIPLE;
  dgi_lanes *left = c->work + n * n, *right = left + rank * n;
  memset(left, 0, sizeof *left * 2 * rank * n);
  for (int lane = 0; lane < used; lane++)
    if (maps[lane][kind]) extract_update(c, maps[lane][kind], from, lane, rank, left, right);
  operator_of(c)->kernels->subtract_products(n, rank, left, right, c->work);
}

/* The work space has them by columns, and with the interior nodes first. */
void dgi_condensation_load_batch(const dgi_condensation *c, const dgi_lanes *matrices) {
  const int n = operator_of(c)->element->node_count;
  for (int j = 0; j < n; j++)
    for (int i = 0; i < n; i++) c->work[j * n + i] = matrices[c->order[i] * n + c->order[j]];
}

void dgi_condensation_add_outer_product(const dgi_condensation *c, int32_t cell, const double *test,
                                        const double *trial) {
  const int n = operator_of(c)->element->node_count;
  for (int j = 0; j < n; j++)
    for (int i = 0; i < n; i++)
      c->work[j * n + i].of[cell % DGI_BATCH] += test[c->order[i]] * trial[c->order[j]];
}

dgrod_status dgi_condensation_factor_batch(const dgi_condensation *c, int32_t batch) {
  const dgi_continuous_space *space = &c->auxiliary->space;
  const int n = space->element->node_count, interior = interior_count(space);
  dgi_lanes *factors = factors_of(c, batch);
  multiply_by_maps(c, batch, DGI_CONSTRAINT_MAP, FROM_RIGHT);
  multiply_by_maps(c, batch, DGI_TRUE_FACE_MAP, FROM_RIGHT);
  multiply_by_maps(c, batch, DGI_TRUE_FACE_MAP, FROM_LEFT);
  if (!operator_of(c)->kernels->factor(n, interior, c->work))
    return FAIL(DGROD_ERROR_SOLVER, "the matrix of a cell's interior nodes is singular");
  /* All but the Schur complement is kept: the interior columns, and the top of the others. */
  memcpy(factors, c->work, sizeof *factors * interior * n);
  for (int j = 0; j < space->trace_count; j++)
    memcpy(factors + interior * (n + j), c->work + (interior + j) * n, sizeof *factors * interior);
  return DGROD_OK;
}

static bool is_on_constrained_face(const dgi_condensation *c, int32_t cell, int trace_node) {
  return dgi_is_on_constrained_face(&c->auxiliary->space, c->auxiliary->layout, cell, trace_node);
}

void dgi_condensation_get_schur_complement(const dgi_condensation *c, int32_t cell,
                                           double *matrix) {
  const dgi_continuous_space *space = &c->auxiliary->space;
  const int n = space->element->node_count, t = space->trace_count, lane = cell % DGI_BATCH;
  const PetscInt *unknowns = dgi_cell_unknowns(space, cell);
  const dgi_lanes *schur = c->work + interior_count(space) * (n + 1);
  for (int i = 0; i < t; i++)
    if (space->is_dirichlet[unknowns[i]]) {
      memset(matrix + i * t, 0, sizeof(double) * t);
      matrix[i * t + i] = is_on_constrained_face(c, cell, i);
    } else {
      for (int j = 0; j < t; j++) matrix[i * t + j] = schur[j * n + i].of[lane];
    }
}

/* Forms Pi_test^T residual for the cells of a batch, and eliminates the interior nodes. That leaves
 * g in the work space, after the interior entries. */
static void eliminate_interior(const dgi_condensation *c, int32_t batch, const double *residual) {
  const int n = operator_of(c)->element->node_count, used = cells_in_batch(c, batch);
  const int interior = interior_count(&c->auxiliary->space);
  for (int lane = 0; lane < used; lane++) {
    const int64_t cell = batch * DGI_BATCH + lane;
    const dgi_block *map = c->auxiliary->maps[cell][DGI_TRUE_FACE_MAP];
    const double *rows = residual + cell * n;
    if (map) {
      double *mapped = c->cell_work;
      memcpy(mapped, rows, sizeof(double) * n);
      for (int r = 0; r < map->count; r++) mapped[map->nodes[r]] = 0;
      for (int r = 0; r < map->count; r++)
        for (int j = 0; j < n; j++) mapped[j] += rows[map->nodes[r]] * map->elimination[r * n + j];
      rows = mapped;
    }
    for (int i = 0; i < n; i++) c->work[i].of[lane] = rows[c->order[i]];
  }
  operator_of(c)->kernels->forward(n, interior, factors_of(c, batch), c->work);
  memcpy(interior_rhs_of(c, batch), c->work, sizeof *c->work * interior);
}

dgrod_status dgi_condensation_restrict(const dgi_condensation *c, const double *residual,
                                       bool with_dirichlet_data) {
  const dgi_continuous_space *space = &c->auxiliary->space;
  const int n = space->element->node_count, t = space->trace_count;
  double *rhs = NULL;
  PETSC(VecGetArray(space->vector, &rhs));
  for (PetscInt i = 0; i < space->local_count; i++) rhs[i] = 0;
  for (int32_t batch = 0; batch < c->auxiliary->layout->batch_count; batch++) {
    eliminate_interior(c, batch, residual);
    for (int lane = 0, used = cells_in_batch(c, batch); lane < used; lane++) {
      const int32_t cell = batch * DGI_BATCH + lane;
      const PetscInt *unknowns = dgi_cell_unknowns(space, cell);
      for (int i = 0; i < t; i++)
        if (!space->is_dirichlet[unknowns[i]])
          rhs[unknowns[i]] += c->work[n - t + i].of[lane];
        else if (with_dirichlet_data && is_on_constrained_face(c, cell, i))
          rhs[unknowns[i]] += residual[(int64_t)cell * n + space->nodes[i]];
    }
  }
  PETSC(VecRestoreArray(space->vector, &rhs));
  return dgi_add_ghosts_to_owners(space->vector);
}

/* u += Pi x in one cell, where x is the cell's lane of the work space. */
static void add_mapped_values(const dgi_condensation *c, int32_t cell, double *u) {
  const int n = operator_of(c)->element->node_count;
  double *values = c->cell_work, *mapped = values + n;
  for (int i = 0; i < n; i++) values[c->order[i]] = c->work[i].of[cell % DGI_BATCH];
  for (int kind = DGI_TRUE_FACE_MAP; kind <= DGI_CONSTRAINT_MAP; kind++) {
    const dgi_block *map = c->auxiliary->maps[cell][kind];
    if (!map) continue;
    dgi_multiply(map->count, n, map->elimination, values, mapped);
    for (int r = 0; r < map->count; r++) values[map->nodes[r]] = mapped[r];
  }
  for (int i = 0; i < n; i++) u[(int64_t)cell * n + i] += values[i];
}

dgrod_status dgi_condensation_prolong(const dgi_condensation *c, double *u) {
  const dgi_continuous_space *space = &c->auxiliary->space;
  const int n = space->element->node_count, t = space->trace_count, interior = n - t;
  const double *trace = NULL;
  TRY(dgi_update_ghosts(space->vector));
  PETSC(VecGetArrayRead(space->vector, &trace));
  for (int32_t batch = 0; batch < c->auxiliary->layout->batch_count; batch++) {
    const int used = cells_in_batch(c, batch);
    memcpy(c->work, interior_rhs_of(c, batch), sizeof *c->work * interior);
    for (int lane = 0; lane < used; lane++) {
      const PetscInt *unknowns = dgi_cell_unknowns(space, batch * DGI_BATCH + lane);
      for (int i = 0; i < t; i++) c->work[interior + i].of[lane] = trace[unknowns[i]];
    }
    operator_of(c)->kernels->backward(n, interior, factors_of(c, batch), c->work);
    for (int lane = 0; lane < used; lane++) add_mapped_values(c, batch * DGI_BATCH + lane, u);
  }
  return dgi_from_petsc(VecRestoreArrayRead(space->vector, &trace));
}
