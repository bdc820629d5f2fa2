#include "solver/condensed.h"

#include "core/dense.h"

#include <string.h>

enum { TRUE_MAP, CONSTRAINT_MAP };

/* In 3D, the cell's curved edges that are fixed, but not by a face of its own. */
static unsigned loose_edges(const dgi_condensed *c, int32_t cell) {
  const dgi_continuous *space = &c->space;
  const dgi_geometry *geometry = c->layout->op->space->geometry;
  if (geometry->mesh->dim == 2 || c->layout->method != DGROD_METHOD_ROD) return 0;
  unsigned edges = 0;
  for (int i = 0; geometry->curved_edges[cell] && i < space->trace_count; i++) {
    int ends[4], count = 0;
    for (int v = 0; v < 4; v++)
      if (space->element->lattice[space->order[i]].of[v] > 0) ends[count++] = v;
    if (count == 2 && space->fixed[space->unknowns[(int64_t)cell * space->trace_count + i]] &&
        !(c->layout->constrained[cell] & ~(1U << ends[0] | 1U << ends[1])))
      edges |= 1U << (4 * ends[0] + ends[1]);
  }
  return edges & geometry->curved_edges[cell];
}

static dgrod_status find_maps(dgi_pool *pool, dgi_condensed *c, int32_t cell) {
  const dgi_layout *layout = c->layout;
  const dgi_cell_plan *plan = &layout->plans[cell];
  const unsigned edges = loose_edges(c, cell);
  if (dgi_reconstructs(layout, cell)) c->maps[cell][CONSTRAINT_MAP] = layout->blocks[cell];
  if (!plan->true_faces && !edges) return DGROD_OK;
  dgi_block *block = NULL;
  ALLOCATE(pool, block, 1);
  c->maps[cell][edges ? CONSTRAINT_MAP : TRUE_MAP] = block;
  if (edges)
    return dgi_block_create_on_edges(pool, layout->op->space, cell, plan->constrained, edges,
                                     block);
  return dgi_block_create(pool, layout->op->space, cell, plan->true_faces, false, block);
}

static int64_t elimination_size(const dgi_continuous *space) {
  const int n = space->element->node_count;
  return (int64_t)(n - space->trace_count) * (n + space->trace_count);
}

static dgrod_status prepare_cells(dgi_pool *pool, dgi_condensed *c) {
  const int32_t cells = c->layout->op->mesh->cell_count;
  const int n = c->space.element->node_count;
  ALLOCATE(pool, c->maps, cells);
  ALLOCATE(pool, c->eliminations, cells * elimination_size(&c->space));
  ALLOCATE(pool, c->work, 4 * n * (n + DGI_BATCH));
  for (int32_t cell = 0; cell < cells; cell++) TRY(find_maps(pool, c, cell));
  return DGROD_OK;
}

dgrod_status dgi_condensed_create(dgi_pool *pool, const dgi_layout *layout, dgi_condensed *c) {
  const dgrod_mesh *mesh = layout->op->mesh;
  c->layout = layout;
  TRY(dgi_continuous_create(pool, layout, layout->op->element->degree, &c->space));
  TRY(dgi_agree(mesh->comm, prepare_cells(pool, c)));
  return dgi_continuous_matrix_create(&c->space, mesh, &c->matrix);
}

void dgi_condensed_destroy(dgi_condensed *c) {
  (void)MatDestroy(&c->matrix);
  (void)VecDestroy(&c->space.vector);
}

/* matrix = matrix T, or T^T matrix if `on_left`. */
static void map_matrix(const dgi_condensed *c, const dgi_block *map, bool on_left, double *matrix,
                       double *taken) {
  if (!map) return;
  const int n = c->space.element->node_count;
  for (int r = 0; r < map->count; r++)
    for (int i = 0; i < n; i++) {
      double *entry = on_left ? &matrix[map->nodes[r] * n + i] : &matrix[i * n + map->nodes[r]];
      taken[r * n + i] = *entry;
      *entry = 0;
    }
  c->layout->op->kernels->add_products(n, n, map->count, on_left ? map->lift : taken,
                                       on_left ? taken : map->lift, matrix);
}

static const double *mapped_matrix(const dgi_condensed *c, int32_t cell, const double *matrix) {
  const dgi_block *const *maps = c->maps[cell];
  if (!maps[TRUE_MAP] && !maps[CONSTRAINT_MAP]) return matrix;
  const int n = c->space.element->node_count;
  double *mapped = c->work, *taken = c->work + n * n;
  memcpy(mapped, matrix, sizeof(double) * n * n);
  map_matrix(c, maps[CONSTRAINT_MAP], false, mapped, taken);
  map_matrix(c, maps[TRUE_MAP], false, mapped, taken);
  map_matrix(c, maps[TRUE_MAP], true, mapped, taken);
  return mapped;
}

static void extract(const double *matrix, int down, int across, int rows, const int *row,
                    int columns, const int *column, double *part) {
  for (int i = 0; i < rows; i++)
    for (int j = 0; j < columns; j++)
      part[i * columns + j] = matrix[row[i] * down + column[j] * across];
}

/* With t the trace nodes and i the inner ones, schur = A_tt - A_ti A_ii^-1 A_it. */
static bool eliminate(const dgi_condensed *c, const double *matrix, double *kept, double *schur) {
  const dgi_kernels *kernels = c->layout->op->kernels;
  const int n = c->space.element->node_count, t = c->space.trace_count, inner = n - t;
  const int *trace = c->space.order, *inside = trace + t;
  double *inverse = schur + t * t, *it = inverse + inner * inner, *ti = it + inner * t;
  double *extension = ti + inner * t, *spare = extension + inner * t;
  extract(matrix, n, 1, t, trace, t, trace, schur);
  if (inner == 0) return true;
  extract(matrix, 1, n, inner, inside, inner, inside, inverse); /* These two are transposed. */
  extract(matrix, 1, n, inner, inside, t, trace, ti);
  extract(matrix, n, 1, inner, inside, t, trace, it);
  if (!kernels->invert(inner, inverse, spare)) return false;
  for (int k = 0; k < inner * inner; k++) inverse[k] = -inverse[k];
  memset(extension, 0, sizeof(double) * inner * t);
  kernels->add_products(inner, t, inner, inverse, it, extension);
  kernels->add_products(t, t, inner, ti, extension, schur);
  for (int i = 0; i < inner; i++) {
    memcpy(kept + i * n, extension + i * t, sizeof(double) * t);
    for (int j = 0; j < inner; j++) kept[i * n + t + j] = -inverse[j * inner + i];
    kernels->combine(t, inner, inverse + i * inner, ti, t, kept + inner * n + i * t);
  }
  return true;
}

static bool constrains(const dgi_condensed *c, int32_t cell, int node) {
  for (int face = 0; face <= c->space.element->dim; face++)
    if (c->layout->constrained[cell] >> face & 1 &&
        dgi_node_is_on_face(c->space.element, node, face))
      return true;
  return false;
}

dgrod_status dgi_condensed_add_cell(dgi_condensed *c, int32_t cell, const double *matrix) {
  const dgi_continuous *space = &c->space;
  const int n = space->element->node_count, t = space->trace_count;
  double *schur = c->work + n * n;
  if (!eliminate(c, mapped_matrix(c, cell, matrix),
                 c->eliminations + cell * elimination_size(space), schur))
    return FAIL(DGROD_ERROR_SOLVER, "a cell's inner matrix is singular");
  PetscInt rows[DGI_MOST_NODES];
  for (int i = 0; i < t; i++) {
    const PetscInt unknown = space->unknowns[(int64_t)cell * t + i];
    rows[i] = space->global[unknown];
    if (!space->fixed[unknown]) continue;
    /* Its row comes to say that it is the mean of the data of the cells that constrain it. */
    memset(schur + i * t, 0, sizeof(double) * t);
    schur[i * t + i] = constrains(c, cell, space->order[i]);
  }
  return dgi_from_petsc(MatSetValues(c->matrix, t, rows, t, rows, schur, ADD_VALUES));
}

/* The cell's residual against the continuous test functions, in the space's order of nodes. */
static void test_residual(const dgi_condensed *c, int32_t cell, const double *residual, int first,
                          double *ordered) {
  const int n = c->space.element->node_count;
  const dgi_block *map = c->maps[cell][TRUE_MAP];
  double mapped[DGI_MOST_NODES];
  residual += (int64_t)cell * n;
  if (map) {
    memcpy(mapped, residual, sizeof(double) * n);
    for (int r = 0; r < map->count; r++) mapped[map->nodes[r]] = 0;
    for (int r = 0; r < map->count; r++)
      for (int j = 0; j < n; j++) mapped[j] += residual[map->nodes[r]] * map->lift[r * n + j];
    residual = mapped;
  }
  for (int i = first; i < n; i++) ordered[i] = residual[c->space.order[i]];
}

dgrod_status dgi_condensed_restrict(const dgi_condensed *c, const double *residual,
                                    bool with_data) {
  const dgi_continuous *space = &c->space;
  const int n = space->element->node_count, t = space->trace_count;
  double *rhs = NULL, ordered[DGI_MOST_NODES], passed_on[DGI_MOST_NODES];
  TRY(dgi_continuous_open(space, &rhs));
  for (PetscInt i = 0; i < space->local_count; i++) rhs[i] = 0;
  for (int32_t cell = 0; cell < c->layout->op->mesh->cell_count; cell++) {
    const PetscInt *unknowns = space->unknowns + (int64_t)cell * t;
    test_residual(c, cell, residual, 0, ordered);
    c->layout->op->kernels->combine(t, n - t, ordered + t,
                                    c->eliminations + cell * elimination_size(space) + (n - t) * n,
                                    t, passed_on);
    for (int i = 0; i < t; i++)
      if (!space->fixed[unknowns[i]])
        rhs[unknowns[i]] += ordered[i] + passed_on[i];
      else if (with_data && constrains(c, cell, space->order[i]))
        rhs[unknowns[i]] += residual[(int64_t)cell * n + space->order[i]];
  }
  TRY(dgi_continuous_close(space, &rhs));
  return dgi_continuous_gather(space);
}

static void map_values(const dgi_block *map, int n, double *values) {
  double lifted[DGI_MOST_NODES];
  dgi_multiply(map->count, n, map->lift, values, lifted);
  for (int r = 0; r < map->count; r++) values[map->nodes[r]] = lifted[r];
}

dgrod_status dgi_condensed_prolong(const dgi_condensed *c, const double *residual, double *u) {
  const dgi_continuous *space = &c->space;
  const int n = space->element->node_count, t = space->trace_count;
  double *trace = NULL, known[DGI_MOST_NODES], values[DGI_MOST_NODES];
  TRY(dgi_continuous_spread(space));
  TRY(dgi_continuous_open(space, &trace));
  for (int32_t cell = 0; cell < c->layout->op->mesh->cell_count; cell++) {
    const double *extension = c->eliminations + cell * elimination_size(space);
    test_residual(c, cell, residual, t, known);
    for (int i = 0; i < t; i++)
      values[space->order[i]] = known[i] = trace[space->unknowns[(int64_t)cell * t + i]];
    for (int i = t; i < n; i++)
      values[space->order[i]] = dgi_inner(n, extension + (i - t) * n, known);
    for (int k = TRUE_MAP; k <= CONSTRAINT_MAP; k++)
      if (c->maps[cell][k]) map_values(c->maps[cell][k], n, values);
    for (int i = 0; i < n; i++) u[(int64_t)cell * n + i] += values[i];
  }
  return dgi_continuous_close(space, &trace);
}
