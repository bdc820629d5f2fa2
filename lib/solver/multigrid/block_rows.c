/* Finds the sparsity pattern of the block rows, and adds the cells' matrices to them.
 *
 * The pattern is found for entities rather than for single unknowns. An entity is known by the
 * index of its block row, and two are coupled if they share a cell and neither has Dirichlet data.
 */
#include "solver/multigrid/block_rows.h"

#include <string.h>

enum { MAX_ENTITIES = 4 + 6 + 4 /* The vertices, edges and triangles of a tetrahedron. */ };

typedef struct {
  int32_t cell, entity; /* The second is its index in the cell. */
} incidence;

/* Which cells each entity is in. The arrays by entity have one more item, for the Dirichlet ones.
 */
typedef struct {
  int64_t *start;        /* [entities + 2]: where each one's list starts in `incidences`. */
  incidence *incidences; /* [owned cells * entity_count], sorted by entity. */
  PetscInt *marks;       /* [entities]: 1 + the latest entity that it is coupled to. */
  uint16_t *positions;   /* [entities]: of its first column in that one's block row. */
  PetscInt *neighbours;  /* The result of find_neighbours. */
  PetscInt *spare;       /* [spare_count]: allocated, for the `columns` of block rows to come. */
  int64_t spare_count;
} connectivity;

static void list_entities_of_element(dgi_block_rows *matrix, int sizes[MAX_ENTITIES]) {
  const dgi_continuous_space *space = matrix->space;
  for (int i = 0; i < space->trace_count; i += sizes[matrix->entity_count++]) {
    ASSERT(matrix->entity_count < MAX_ENTITIES);
    const int entity_dim = space->element->dim -
                           __builtin_popcount(dgi_faces_of_node(space->element, space->nodes[i]));
    sizes[matrix->entity_count] = dgi_unknowns_on_entity(entity_dim, space->element->degree);
    memset(matrix->entity_of_node + i, matrix->entity_count, sizes[matrix->entity_count]);
  }
}

/* Makes the block rows, still without columns, and `row_of_entity`. */
static dgrod_status list_rows(dgi_pool *pool, int32_t cell_count, dgi_block_rows *matrix) {
  SCRATCH(scratch);
  const dgi_continuous_space *space = matrix->space;
  int sizes[MAX_ENTITIES] = {0};
  PetscInt *by_first = NULL; /* At an entity's first unknown: its size, and later its index. */
  list_entities_of_element(matrix, sizes);
  ALLOCATE_UNSET(pool, matrix->row_of_entity, (int64_t)cell_count * matrix->entity_count);
  ALLOCATE(&scratch, by_first, space->local_count);
  const PetscInt *unknown = space->unknowns;
  PetscInt *end = matrix->row_of_entity;
  for (int32_t cell = 0; cell < cell_count; cell++)
    for (int e = 0; e < matrix->entity_count; e++) {
      PetscInt first = *unknown;
      for (int i = 0; i < sizes[e]; i++, unknown++) first = PetscMin(first, *unknown);
      by_first[ *end++ = first] = sizes[e];
    }
  for (PetscInt i = 0; i < space->local_count; i++) matrix->count += by_first[i] > 0;
  ALLOCATE_UNSET(pool, matrix->rows, matrix->count);
  for (PetscInt first = 0, k = 0; k < matrix->count; first += matrix->rows[k++].row_count) {
    ASSERT(by_first[first] > 0); /* The entities' unknowns fill the local numbering. */
    matrix->rows[k] = (dgi_block_row){.first_row = first, .row_count = (int32_t)by_first[first]};
    by_first[first] = space->is_dirichlet[first] ? matrix->count : k;
  }
  for (PetscInt *entity = matrix->row_of_entity; entity < end; entity++)
    *entity = by_first[*entity];
  return DGROD_OK;
}

/* A counting sort of the incidences by their entity. */
static dgrod_status sort_incidences(dgi_pool *pool, int32_t cell_count,
                                    const dgi_block_rows *matrix, connectivity *c) {
  const int64_t total = (int64_t)cell_count * matrix->entity_count;
  const PetscInt *entity = matrix->row_of_entity;
  int64_t most_cells = 0;
  ALLOCATE(pool, c->start, (int64_t)matrix->count + 3);
  ALLOCATE_UNSET(pool, c->incidences, total);
  ALLOCATE(pool, c->marks, matrix->count + 1);
  ALLOCATE(pool, c->positions, matrix->count + 1);
  for (int64_t k = 0; k < total; k++) c->start[entity[k] + 2]++;
  for (PetscInt i = 0; i < matrix->count; i++) {
    most_cells = PetscMax(most_cells, c->start[i + 2]);
    c->start[i + 2] += c->start[i + 1];
  }
  for (int32_t cell = 0; cell < cell_count; cell++)
    for (int e = 0; e < matrix->entity_count; e++)
      c->incidences[c->start[*entity++ + 1]++] = (incidence){cell, e};
  ALLOCATE_UNSET(pool, c->neighbours, 2 * most_cells * matrix->entity_count + 1);
  return DGROD_OK;
}

static const PetscInt *entities_of_cell(const dgi_block_rows *matrix, int32_t cell) {
  return matrix->row_of_entity + (int64_t)cell * matrix->entity_count;
}

static uint16_t *positions_in_row(const dgi_block_rows *matrix, int32_t cell, int entity) {
  return matrix->positions + ((int64_t)cell * matrix->entity_count + entity) * matrix->entity_count;
}

/* Lists the entities before this one that are coupled to it, then itself, and then the later ones.
 * Returns their number. The loops have no branch that could be mispredicted. */
static int find_neighbours(const connectivity *c, const dgi_block_rows *matrix, PetscInt entity) {
  PetscInt *const list = c->neighbours, *const marks = c->marks;
  int count = 0, earlier = 0, later = 0;
  marks[entity] = marks[matrix->count] = entity + 1;
  for (int64_t k = c->start[entity]; k < c->start[entity + 1]; k++) {
    const PetscInt *others = entities_of_cell(matrix, c->incidences[k].cell);
    for (int e = 0, end = matrix->entity_count; e < end; e++) {
      const PetscInt other = list[count] = others[e];
      count += marks[other] != entity + 1;
      marks[other] = entity + 1;
    }
  }
  for (int k = 0; k < count; k++) {
    const PetscInt other = list[k];
    list[earlier] = list[count + 1 + later] = other;
    earlier += other < entity;
    later += other > entity;
  }
  list[earlier] = entity;
  memcpy(list + earlier + 1, list + count + 1, sizeof *list * later);
  return count + 1;
}

/* Gives one block row its columns, and records where its cells' entries go in it. */
static dgrod_status list_columns(dgi_pool *pool, connectivity *c, dgi_block_rows *matrix,
                                 PetscInt entity) {
  dgi_block_row *row = &matrix->rows[entity];
  const int count = find_neighbours(c, matrix, entity);
  const int64_t most_columns = (int64_t)count * matrix->space->element->face_node_count;
  int length = 0;
  if (!c->spare || c->spare_count < most_columns) {
    c->spare_count = most_columns + 8 * (int64_t)matrix->space->local_count;
    ALLOCATE_UNSET(pool, c->spare, c->spare_count);
  }
  for (int k = 0; k < count; k++) {
    const dgi_block_row other = matrix->rows[c->neighbours[k]];
    c->positions[c->neighbours[k]] = (uint16_t)length;
    c->spare[length++] = other.first_row;
    for (int i = 1; i < other.row_count; i++) c->spare[length++] = other.first_row + i;
  }
  if (length > UINT16_MAX)
    return FAIL(DGROD_ERROR_SOLVER, "too many cells meet at a vertex for multigrid");
  row->columns = c->spare;
  row->column_count = length;
  row->diagonal = c->positions[entity];
  c->spare += length;
  c->spare_count -= length;
  for (int64_t k = c->start[entity]; k < c->start[entity + 1]; k++) {
    const PetscInt *others = entities_of_cell(matrix, c->incidences[k].cell);
    uint16_t *positions = positions_in_row(matrix, c->incidences[k].cell, c->incidences[k].entity);
    for (int e = 0; e < matrix->entity_count; e++) positions[e] = c->positions[others[e]];
  }
  return DGROD_OK;
}

dgrod_status dgi_block_rows_create(dgi_pool *pool, const dgi_continuous_space *space,
                                   int32_t cell_count, dgi_block_rows *matrix) {
  SCRATCH(scratch);
  connectivity c = {0};
  double *values = NULL;
  int64_t value_count = 0;
  *matrix = (dgi_block_rows){.space = space};
  TRY(list_rows(pool, cell_count, matrix));
  TRY(sort_incidences(&scratch, cell_count, matrix, &c));
  ALLOCATE_UNSET(pool, matrix->positions,
                 (int64_t)cell_count * matrix->entity_count * matrix->entity_count);
  for (PetscInt k = 0; k < matrix->count; k++) {
    TRY(list_columns(pool, &c, matrix, k));
    value_count += matrix->rows[k].column_count * matrix->rows[k].row_count;
  }
  dgi_pool_clear(&scratch);
  ALLOCATE_UNSET(pool, values, value_count);
  for (dgi_block_row *row = matrix->rows; row < matrix->rows + matrix->count; row++) {
    row->values = values;
    values += row->column_count * row->row_count;
  }
  dgi_block_rows_zero_entries(matrix);
  return DGROD_OK;
}

void dgi_block_rows_zero_entries(const dgi_block_rows *matrix) {
  if (matrix->count == 0) return;
  const dgi_block_row *first = matrix->rows, *last = first + matrix->count - 1;
  memset(first->values, 0,
         sizeof(double) * (last->values + last->column_count * last->row_count - first->values));
  for (const dgi_block_row *row = first; row <= last; row++)
    if (row->first_row < matrix->space->owned_count && matrix->space->is_dirichlet[row->first_row])
      for (int i = 0; i < row->row_count; i++) row->values[i * row->row_count + i] = 1;
}

/* For a cell whose entities have one unknown each, as at low degrees. */
static void add_by_entries(const dgi_block_rows *matrix, int32_t cell, int free_count,
                           const uint8_t *free_nodes, const double *cell_matrix) {
  for (int k = 0; k < free_count; k++) {
    const int i = free_nodes[k];
    const uint16_t *positions = positions_in_row(matrix, cell, i);
    const double *entries = cell_matrix + i * matrix->entity_count;
    double *values = matrix->rows[entities_of_cell(matrix, cell)[i]].values;
    for (int l = 0; l < free_count; l++) values[positions[free_nodes[l]]] += entries[free_nodes[l]];
  }
}

static void add_by_blocks(const dgi_block_rows *matrix, int32_t cell, int free_count,
                          const uint8_t *free_nodes, const double *cell_matrix) {
  const PetscInt *unknowns = dgi_cell_unknowns(matrix->space, cell);
  const PetscInt *entities = entities_of_cell(matrix, cell);
  int within[DGI_MAX_NODES], column_start[DGI_MAX_NODES];
  for (int l = 0; l < free_count; l++)
    within[l] = (int)(unknowns[free_nodes[l]] -
                      matrix->rows[entities[matrix->entity_of_node[free_nodes[l]]]].first_row);
  for (int k = 0; k < free_count;) {
    const int entity = matrix->entity_of_node[free_nodes[k]];
    const dgi_block_row *row = &matrix->rows[entities[entity]];
    const uint16_t *positions = positions_in_row(matrix, cell, entity);
    for (int l = 0; l < free_count; l++)
      column_start[l] =
          (positions[matrix->entity_of_node[free_nodes[l]]] + within[l]) * row->row_count;
    for (const int end = PetscMin(k + row->row_count, free_count); k < end; k++) {
      const double *entries = cell_matrix + free_nodes[k] * matrix->space->trace_count;
      double *values = row->values + within[k];
      for (int l = 0; l < free_count; l++) values[column_start[l]] += entries[free_nodes[l]];
    }
  }
}

void dgi_block_rows_add_cell(const dgi_block_rows *matrix, int32_t cell,
                             const double *cell_matrix) {
  const int count = matrix->space->trace_count;
  uint8_t free_nodes[DGI_MAX_NODES] = {0};
  int free_count = 0;
  for (int j = 0; j < count; j++) {
    free_nodes[free_count] = (uint8_t)j;
    free_count += entities_of_cell(matrix, cell)[matrix->entity_of_node[j]] != matrix->count;
  }
  (count == matrix->entity_count ? add_by_entries : add_by_blocks)(matrix, cell, free_count,
                                                                   free_nodes, cell_matrix);
}
