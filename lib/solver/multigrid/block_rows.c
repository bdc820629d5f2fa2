/* Finds the sparsity pattern of the block rows, and adds the cells' matrices to them.
 *
 * The pattern is found for entities rather than for single unknowns. An entity is known by its
 * first unknown, and two entities are coupled if they share a cell and neither has Dirichlet data.
 */
#include "solver/multigrid/block_rows.h"

#include <string.h>

enum { MAX_ENTITIES = 4 + 6 + 4 /* The vertices, edges and triangles of a tetrahedron. */ };

/* Which entities each cell has, and which cells each entity is in. An incidence is an entity of a
 * cell, as the index cell * entity_count + entity. Arrays [local_count] are indexed by the first
 * unknown of an entity. */
typedef struct {
  int entity_count;
  const bool *is_dirichlet; /* [local_count] */
  PetscInt *entities;       /* [owned cells][entity_count] */
  uint8_t *sizes;           /* [local_count]: the entity's number of unknowns. */
  int64_t *start;           /* [local_count + 2]: where the entity's list starts in `incidences`. */
  int64_t *incidences;      /* [owned cells * entity_count], sorted by entity. */
  PetscInt *marks;          /* [local_count]: work space. */
  PetscInt *neighbours;     /* The result of find_neighbours. */
} connectivity;

static dgrod_status list_entities(dgi_pool *pool, int32_t cell_count, dgi_block_rows *matrix,
                                  connectivity *c) {
  const dgi_continuous_space *space = matrix->space;
  int sizes[MAX_ENTITIES], count = 0;
  for (int i = 0; i < space->trace_count; i += sizes[count++]) {
    ASSERT(count < MAX_ENTITIES);
    const int entity_dim = space->element->dim -
                           __builtin_popcount(dgi_faces_of_node(space->element, space->nodes[i]));
    sizes[count] = dgi_unknowns_on_entity(entity_dim, space->element->degree);
    memset(matrix->entity_of_node + i, count, sizes[count]);
  }
  matrix->entity_count = c->entity_count = count;
  ALLOCATE(pool, c->entities, (int64_t)cell_count * count);
  ALLOCATE(pool, c->sizes, space->local_count);
  const PetscInt *unknown = space->unknowns;
  PetscInt *entity = c->entities;
  for (int32_t cell = 0; cell < cell_count; cell++)
    for (int e = 0; e < count; e++, entity++) {
      *entity = *unknown;
      for (int i = 0; i < sizes[e]; i++, unknown++) *entity = PetscMin(*entity, *unknown);
      c->sizes[*entity] = (uint8_t)sizes[e];
    }
  return DGROD_OK;
}

/* A counting sort of the incidences by their entity. */
static dgrod_status sort_incidences(dgi_pool *pool, int64_t incidence_count, PetscInt local_count,
                                    connectivity *c) {
  int64_t most_cells = 0;
  ALLOCATE(pool, c->start, (int64_t)local_count + 2);
  ALLOCATE(pool, c->incidences, incidence_count);
  ALLOCATE(pool, c->marks, local_count);
  for (int64_t k = 0; k < incidence_count; k++) c->start[c->entities[k] + 2]++;
  for (PetscInt i = 0; i < local_count; i++) {
    most_cells = PetscMax(most_cells, c->start[i + 2]);
    c->start[i + 2] += c->start[i + 1];
  }
  for (int64_t k = 0; k < incidence_count; k++) c->incidences[c->start[c->entities[k] + 1]++] = k;
  ALLOCATE(pool, c->neighbours, most_cells * c->entity_count);
  return DGROD_OK;
}

/* The entities of the cell that an incidence is in, [entity_count]. */
static const PetscInt *entities_of_cell(const connectivity *c, int64_t incidence) {
  /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): every vertex of a cell is an entity. */
  return c->entities + (incidence - incidence % c->entity_count);
}

/* Lists the entities that are coupled to this one, itself included, and returns their number.
 * They are marked with -1 - entity, a value that no mark may have beforehand. */
static int find_neighbours(const connectivity *c, PetscInt entity) {
  int count = 0;
  if (c->is_dirichlet[entity]) {
    c->neighbours[0] = entity;
    return 1;
  }
  for (int64_t k = c->start[entity]; k < c->start[entity + 1]; k++) {
    const PetscInt *others = entities_of_cell(c, c->incidences[k]);
    for (int e = 0; e < c->entity_count; e++) {
      if (c->marks[others[e]] != -1 - entity && !c->is_dirichlet[others[e]])
        c->neighbours[count++] = others[e];
      c->marks[others[e]] = -1 - entity;
    }
  }
  return count;
}

/* Finds the size of each block row, and allocates one array for all columns and one for all
 * values. */
static dgrod_status allocate_rows(dgi_pool *pool, const connectivity *c, dgi_block_rows *matrix,
                                  PetscInt **columns, double **values) {
  const PetscInt local_count = matrix->space->local_count;
  int64_t column_count = 0, value_count = 0;
  for (PetscInt first = 0; first < local_count; first += c->sizes[first]) {
    ASSERT(c->sizes[first] > 0); /* The entities' unknowns fill the local numbering. */
    matrix->count++;
  }
  ALLOCATE(pool, matrix->rows, matrix->count);
  dgi_block_row *row = matrix->rows;
  for (PetscInt first = 0; first < local_count; first += c->sizes[first], row++) {
    *row = (dgi_block_row){.first_row = first, .row_count = c->sizes[first]};
    for (int k = find_neighbours(c, first); k-- > 0;)
      row->column_count += c->sizes[c->neighbours[k]];
    column_count += row->column_count;
    value_count += (int64_t)row->column_count * row->row_count;
  }
  memset(c->marks, 0, sizeof *c->marks * local_count);
  ALLOCATE_UNSET(pool, *columns, column_count);
  ALLOCATE_UNSET(pool, *values, value_count);
  return DGROD_OK;
}

/* The lists are short: one item for each entity around another. */
static void insertion_sort(int count, PetscInt *items) {
  for (int i = 1; i < count; i++) {
    const PetscInt item = items[i];
    int j = i;
    for (; j > 0 && items[j - 1] > item; j--) items[j] = items[j - 1];
    items[j] = item;
  }
}

/* Fills columns[column_count] for one block row, and records where its cells' entries go in it. */
static void list_columns(const connectivity *c, dgi_block_rows *matrix, PetscInt index,
                         PetscInt *columns) {
  dgi_block_row *row = &matrix->rows[index];
  const PetscInt entity = row->first_row;
  const int count = find_neighbours(c, entity);
  int length = 0;
  insertion_sort(count, c->neighbours);
  for (int k = 0; k < count; k++) {
    const PetscInt other = c->neighbours[k];
    c->marks[other] = length; /* The position of its first column. */
    for (int i = 0; i < c->sizes[other]; i++) columns[length++] = other + i;
  }
  row->diagonal = (int32_t)c->marks[entity];
  ASSERT(length == row->column_count);
  for (int64_t k = c->start[entity]; k < c->start[entity + 1]; k++) {
    const int64_t incidence = c->incidences[k];
    const PetscInt *others = entities_of_cell(c, incidence);
    matrix->row_of_entity[incidence] = index;
    for (int e = 0; e < c->entity_count; e++)
      matrix->column_offsets[incidence * c->entity_count + e] =
          (int32_t)(c->marks[others[e]] - others[e]);
  }
}

dgrod_status dgi_block_rows_create(dgi_pool *pool, const dgi_continuous_space *space,
                                   int32_t cell_count, dgi_block_rows *matrix) {
  SCRATCH(scratch);
  connectivity c = {.is_dirichlet = space->is_dirichlet};
  PetscInt *columns = NULL;
  double *values = NULL;
  *matrix = (dgi_block_rows){.space = space};
  TRY(list_entities(&scratch, cell_count, matrix, &c));
  const int64_t incidence_count = (int64_t)cell_count * c.entity_count;
  TRY(sort_incidences(&scratch, incidence_count, space->local_count, &c));
  TRY(allocate_rows(pool, &c, matrix, &columns, &values));
  ALLOCATE(pool, matrix->row_of_entity, incidence_count);
  ALLOCATE_UNSET(pool, matrix->column_offsets, incidence_count * c.entity_count);
  for (PetscInt k = 0; k < matrix->count; k++) {
    dgi_block_row *row = &matrix->rows[k];
    list_columns(&c, matrix, k, columns);
    row->columns = columns;
    row->values = values;
    columns += row->column_count;
    values += row->column_count * row->row_count;
  }
  dgi_block_rows_zero_entries(matrix);
  return DGROD_OK;
}

void dgi_block_rows_zero_entries(const dgi_block_rows *matrix) {
  for (const dgi_block_row *row = matrix->rows; row < matrix->rows + matrix->count; row++) {
    memset(row->values, 0, sizeof(double) * row->column_count * row->row_count);
    if (row->first_row < matrix->space->owned_count && matrix->space->is_dirichlet[row->first_row])
      for (int i = 0; i < row->row_count; i++) row->values[i * row->row_count + i] = 1;
  }
}

void dgi_block_rows_add_cell(const dgi_block_rows *matrix, int32_t cell,
                             const double *cell_matrix) {
  const int count = matrix->space->trace_count, entity_count = matrix->entity_count;
  const PetscInt *unknowns = dgi_cell_unknowns(matrix->space, cell);
  int free_nodes[DGI_MAX_NODES], column_start[DGI_MAX_NODES], free_count = 0;
  for (int j = 0; j < count; j++)
    if (!matrix->space->is_dirichlet[unknowns[j]]) free_nodes[free_count++] = j;
  for (int k = 0; k < free_count;) {
    const int64_t incidence = (int64_t)cell * entity_count + matrix->entity_of_node[free_nodes[k]];
    const dgi_block_row *row = &matrix->rows[matrix->row_of_entity[incidence]];
    const int32_t *offsets = matrix->column_offsets + incidence * entity_count;
    for (int l = 0; l < free_count; l++) {
      const int j = free_nodes[l];
      column_start[l] = (int)(unknowns[j] + offsets[matrix->entity_of_node[j]]) * row->row_count;
    }
    for (const int end = k + row->row_count; k < end; k++) {
      const double *entries = cell_matrix + free_nodes[k] * count;
      double *values = row->values + (unknowns[free_nodes[k]] - row->first_row);
      for (int l = 0; l < free_count; l++) values[column_start[l]] += entries[free_nodes[l]];
    }
  }
}
