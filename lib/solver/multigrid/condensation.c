/* Forms the cells' Schur complements, and moves vectors between the DG and the condensed problem.
 */
#include "solver/multigrid/condensation.h"

#include "solver/multigrid/products.h"

#include <string.h>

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

/* Lists the cell's free trace nodes in nodes[t], and then its Dirichlet ones from the end. Returns
 * the number of free ones. */
static int sort_nodes(const dgi_continuous_space *space, int32_t cell, uint8_t *nodes) {
  const PetscInt *unknowns = dgi_cell_unknowns(space, cell);
  int free_count = 0;
  for (int i = 0, last = space->trace_count; i < space->trace_count; i++)
    nodes[space->is_dirichlet[unknowns[i]] ? --last : free_count++] = (uint8_t)i;
  return free_count;
}

static dgrod_status allocate_liftings(dgi_pool *pool, dgi_condensation *c) {
  SCRATCH(scratch);
  const dgi_continuous_space *space = &c->auxiliary->space;
  const int32_t cell_count = operator_of(c)->mesh->cell_count;
  uint8_t nodes[DGI_MAX_NODES];
  int *sizes = NULL;
  int64_t total = 0;
  double *next = NULL;
  ALLOCATE_UNSET(&scratch, sizes, cell_count);
  for (int32_t cell = 0; cell < cell_count; cell++) {
    const int free_count = sort_nodes(space, cell, nodes);
    total += sizes[cell] = free_count * (space->trace_count - free_count);
  }
  ALLOCATE_UNSET(pool, c->liftings, cell_count);
  ALLOCATE_UNSET(pool, next, total);
  for (int32_t cell = 0; cell < cell_count; next += sizes[cell++])
    c->liftings[cell] = sizes[cell] > 0 ? next : NULL;
  return DGROD_OK;
}

static dgrod_status allocate(dgi_pool *pool, const dgi_auxiliary_space *auxiliary,
                             dgi_condensation *c) {
  const dgi_continuous_space *space = &auxiliary->space;
  const int64_t batch_count = auxiliary->layout->batch_count;
  const int n = space->element->node_count, t = space->trace_count;
  c->auxiliary = auxiliary;
  ALLOCATE_UNSET(pool, c->factors, batch_count * factor_size(space));
  ALLOCATE_UNSET(pool, c->work, n * n);
  ALLOCATE_UNSET(pool, c->by_cell, DGI_BATCH * n * n);
  ALLOCATE_UNSET(pool, c->interior_rhs, batch_count * interior_count(space));
  ALLOCATE_UNSET(pool, c->cell_work, 2 * n * t);
  for (int i = 0; i < n; i++) c->order[i] = space->nodes[(i + t) % n];
  for (int i = 0; i < n; i++) c->position[c->order[i]] = i;
  return allocate_liftings(pool, c);
}

dgrod_status dgi_condensation_create(dgi_pool *pool, const dgi_auxiliary_space *auxiliary,
                                     dgi_condensation *c) {
  MPI_Comm comm = auxiliary->layout->op->mesh->comm;
  *c = (dgi_condensation){0};
  TRY(dgi_agree(comm, allocate(pool, auxiliary, c)));
  PETSC_COLLECTIVE(comm, VecDuplicate(auxiliary->space.vector, &c->data));
  return DGROD_OK;
}

void dgi_condensation_destroy(dgi_condensation *c) {
  (void)VecDestroy(&c->data);
}

/* T differs from the identity only in the rows of the map's nodes. So K T is K with those columns
 * set to zero, plus the product of those columns and those rows of T; and T^T K likewise, with rows
 * of K. This zeroes them in one lane of the work space, and adds that product to update[n][n]. */
static void extract_update(const dgi_condensation *c, const dgi_block *map, side from, int lane,
                           double *update) {
  const int n = operator_of(c)->element->node_count;
  ASSERT(map->count <= c->auxiliary->space.trace_count);
  double *entries = c->cell_work, *weights = entries + map->count * n;
  for (int r = 0; r < map->count; r++)
    for (int i = 0, k = c->position[map->nodes[r]]; i < n; i++) {
      double *entry = &c->work[from == FROM_LEFT ? i * n + k : k * n + i].of[lane];
      weights[r * n + i] = map->elimination[r * n + c->order[i]];
      entries[r * n + i] = *entry;
      *entry = 0;
    }
  operator_of(c)->kernels->add_products(n, n, map->count, from == FROM_LEFT ? entries : weights,
                                        from == FROM_LEFT ? weights : entries, update);
}

/* Replaces each matrix K in the work space by T^T K or by K T. The maps differ too much in their
 * ranks to share the lanes of one product. */
static void multiply_by_maps(const dgi_condensation *c, int32_t batch, dgi_map_kind kind,
                             side from) {
  const int size = operator_of(c)->element->node_count * operator_of(c)->element->node_count;
  const dgi_block *(*maps)[DGI_MAP_COUNT] = c->auxiliary->maps + batch * DGI_BATCH;
  int lanes[DGI_BATCH], count = 0;
  for (int lane = 0; lane < cells_in_batch(c, batch); lane++) {
    if (!maps[lane][kind]) continue;
    memset(c->by_cell + count * size, 0, sizeof(double) * size);
    extract_update(c, maps[lane][kind], from, lane, c->by_cell + count * size);
    lanes[count++] = lane;
  }
  for (int i = 0; count > 0 && i < size; i++)
    for (int k = 0; k < count; k++) c->work[i].of[lanes[k]] += c->by_cell[k * size + i];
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

static void separate_schur_complements(const dgi_condensation *c) {
  const dgi_continuous_space *space = &c->auxiliary->space;
  const int n = space->element->node_count, t = space->trace_count;
  const dgi_lanes *schur = c->work + interior_count(space) * (n + 1);
  for (int i = 0; i < t; i++)
    for (int j = 0; j < t; j++)
#pragma GCC unroll 8
      for (int lane = 0; lane < DGI_BATCH; lane++)
        c->by_cell[(lane * t + i) * t + j] = schur[j * n + i].of[lane];
}

const double *dgi_condensation_schur_complement(const dgi_condensation *c, int32_t cell) {
  const int t = c->auxiliary->space.trace_count;
  return c->by_cell + cell % DGI_BATCH * t * t;
}

static void keep_lifting(const dgi_condensation *c, int32_t cell) {
  uint8_t nodes[DGI_MAX_NODES];
  const int free_count = sort_nodes(&c->auxiliary->space, cell, nodes);
  const int t = c->auxiliary->space.trace_count;
  const double *schur = dgi_condensation_schur_complement(c, cell);
  double *entry = c->liftings[cell];
  for (int j = free_count; j < t; j++)
    for (int i = 0; i < free_count; i++) *entry++ = schur[nodes[i] * t + nodes[j]];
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
  separate_schur_complements(c);
  for (int lane = 0; lane < cells_in_batch(c, batch); lane++)
    if (c->liftings[batch * DGI_BATCH + lane]) keep_lifting(c, batch * DGI_BATCH + lane);
  return DGROD_OK;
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

/* Sets c->data and c->has_data. */
static dgrod_status gather_data(dgi_condensation *c, const double *residual) {
  const dgi_continuous_space *space = &c->auxiliary->space;
  const dgi_layout *layout = c->auxiliary->layout;
  double *data = NULL;
  PETSC(VecGetArray(c->data, &data));
  for (PetscInt i = 0; i < space->local_count; i++) data[i] = 0;
  for (int32_t k = 0; k < layout->constrained_count; k++) {
    const int32_t cell = layout->constrained_cells[k];
    const double *rows = residual + (int64_t)cell * space->element->node_count;
    const dgi_block *block = layout->blocks[cell];
    for (int r = 0; r < block->count; r++) {
      const PetscInt unknown =
          dgi_cell_unknowns(space, cell)[c->position[block->nodes[r]] - interior_count(space)];
      data[unknown] += rows[block->nodes[r]] / space->data_counts[unknown];
    }
  }
  PETSC(VecRestoreArray(c->data, &data));
  TRY(dgi_add_ghosts_to_owners(c->data));
  TRY(dgi_update_ghosts(c->data));
  PETSC(VecGetArray(c->data, &data));
  for (PetscInt i = 0; i < space->local_count; i++) c->has_data |= data[i] != 0;
  return dgi_from_petsc(VecRestoreArray(c->data, &data));
}

/* rhs[local_count] -= S_td x_d */
static dgrod_status lift_data(const dgi_condensation *c, double *rhs) {
  const dgi_continuous_space *space = &c->auxiliary->space;
  const double *data = NULL;
  PETSC(VecGetArrayRead(c->data, &data));
  for (int32_t cell = 0; cell < operator_of(c)->mesh->cell_count; cell++) {
    if (!c->liftings[cell]) continue;
    const PetscInt *unknowns = dgi_cell_unknowns(space, cell);
    uint8_t nodes[DGI_MAX_NODES];
    double *values = c->cell_work, *load = values + space->trace_count;
    const int free_count = sort_nodes(space, cell, nodes), count = space->trace_count - free_count;
    for (int j = 0; j < count; j++) values[j] = data[unknowns[nodes[free_count + j]]];
    operator_of(c)->kernels->combine(free_count, count, values, c->liftings[cell], free_count,
                                     load);
    for (int i = 0; i < free_count; i++) rhs[unknowns[nodes[i]]] -= load[i];
  }
  return dgi_from_petsc(VecRestoreArrayRead(c->data, &data));
}

dgrod_status dgi_condensation_restrict(dgi_condensation *c, const double *residual,
                                       bool with_dirichlet_data) {
  const dgi_continuous_space *space = &c->auxiliary->space;
  const int n = space->element->node_count, t = space->trace_count;
  double *rhs = NULL;
  c->has_data = false;
  if (with_dirichlet_data) TRY(gather_data(c, residual));
  PETSC(VecGetArray(space->vector, &rhs));
  for (PetscInt i = 0; i < space->local_count; i++) rhs[i] = 0;
  for (int32_t batch = 0; batch < c->auxiliary->layout->batch_count; batch++) {
    eliminate_interior(c, batch, residual);
    for (int lane = 0, used = cells_in_batch(c, batch); lane < used; lane++) {
      const PetscInt *unknowns = dgi_cell_unknowns(space, batch * DGI_BATCH + lane);
      for (int i = 0; i < t; i++) rhs[unknowns[i]] += c->work[n - t + i].of[lane];
    }
  }
  for (PetscInt i = 0; i < space->local_count; i++) rhs[i] = space->is_dirichlet[i] ? 0 : rhs[i];
  if (c->has_data) TRY(lift_data(c, rhs));
  PETSC(VecRestoreArray(space->vector, &rhs));
  return dgi_add_ghosts_to_owners(space->vector);
}

/* Puts x_d in the space's vector. */
static dgrod_status insert_data(const dgi_condensation *c) {
  const dgi_continuous_space *space = &c->auxiliary->space;
  const double *data = NULL;
  double *trace = NULL;
  PETSC(VecGetArrayRead(c->data, &data));
  PETSC(VecGetArray(space->vector, &trace));
  for (PetscInt i = 0; i < space->local_count; i++)
    if (space->is_dirichlet[i]) trace[i] = data[i];
  PETSC(VecRestoreArray(space->vector, &trace));
  return dgi_from_petsc(VecRestoreArrayRead(c->data, &data));
}

/* u += Pi x in one cell, where x is the cell's lane of the work space. */
static void add_mapped_values(const dgi_condensation *c, int32_t cell, double *u) {
  const int n = operator_of(c)->element->node_count;
  double *values = c->cell_work, *mapped = values + n;
  for (int i = 0; i < n; i++) values[c->order[i]] = c->work[i].of[cell % DGI_BATCH];
  for (int kind = DGI_TRUE_FACE_MAP; kind <= DGI_CONSTRAINT_MAP; kind++) {
    const dgi_block *map = c->auxiliary->maps[cell][kind];
    if (!map) continue;
    dgi_multiply_vector(map->count, n, dgi_view_of(map->elimination, n), values, mapped);
    for (int r = 0; r < map->count; r++) values[map->nodes[r]] = mapped[r];
  }
  for (int i = 0; i < n; i++) u[(int64_t)cell * n + i] += values[i];
}

dgrod_status dgi_condensation_prolong(const dgi_condensation *c, double *u) {
  const dgi_continuous_space *space = &c->auxiliary->space;
  const int n = space->element->node_count, t = space->trace_count, interior = n - t;
  const double *trace = NULL;
  TRY(dgi_update_ghosts(space->vector));
  if (c->has_data) TRY(insert_data(c));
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
