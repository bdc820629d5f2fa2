/* Numbers the unknowns of a continuous space, and exchanges their values between ranks. */
#include "solver/multigrid/continuous_space.h"

#include "mesh/build/numbering.h"

#include <string.h>

/* Lists the nodes of the vertices, then of the edges, and so on. The last entity is the cell. */
static dgrod_status order_nodes(dgi_pool *pool, const dgrod_operator *op, int degree,
                                dgi_continuous_space *space) {
  dgrod_element *lower = NULL;
  if (degree != op->element->degree) TRY(dgi_element_create(pool, op->mesh->dim, degree, &lower));
  const dgrod_element *element = space->element = lower ? lower : op->element;
  ALLOCATE(pool, space->nodes, element->node_count);
  int placed = 0;
  for (int size = 1; size <= element->dim + 1; size++) {
    space->trace_count = placed;
    for (unsigned vertices = 1; vertices < 2U << element->dim; vertices++)
      for (int node = 0; __builtin_popcount(vertices) == size && node < element->node_count; node++)
        if (dgi_vertices_of_node(element, node) == vertices) space->nodes[placed++] = node;
  }
  return DGROD_OK;
}

/* A node's index among those of its entity. All cells at the entity must agree on it, so it is
 * taken with the vertices in an order that they share, in which vertex v comes at place[v]. */
static int index_on_entity(const dgrod_element *element, int node, const int place[4]) {
  dgi_lattice_point sorted = {{0}}, inner = {{0}};
  int count = 0;
  for (int v = 0; v <= element->dim; v++) sorted.of[place[v]] = element->lattice[node].of[v];
  for (int v = 0; v <= element->dim; v++)
    if (sorted.of[v] > 0) inner.of[count++] = (int8_t)(sorted.of[v] - 1);
  return dgi_node_index(count - 1, element->degree - count, inner);
}

/* A trace node's entity, and its index there. */
typedef struct {
  uint8_t vertices, index;
} node_place;

/* Sets tables[code], if that is still NULL, to [trace_count] places. The code is a permutation of a
 * cell's vertices, with two bits for the place of each. */
static dgrod_status make_table(dgi_pool *pool, const dgi_continuous_space *space, int code,
                               node_place **tables) {
  const int place[4] = {code & 3, code >> 2 & 3, code >> 4 & 3, code >> 6};
  if (tables[code]) return DGROD_OK;
  ALLOCATE(pool, tables[code], space->trace_count);
  for (int i = 0; i < space->trace_count; i++)
    tables[code][i] =
        (node_place){(uint8_t)dgi_vertices_of_node(space->element, space->nodes[i]),
                     (uint8_t)index_on_entity(space->element, space->nodes[i], place)};
  return DGROD_OK;
}

/* Fills `unknowns` with global numbers. */
static dgrod_status number_globally(dgi_pool *pool, const dgrod_mesh *mesh,
                                    const dgi_numbering *numbering, dgi_continuous_space *space) {
  SCRATCH(scratch);
  const int count = space->trace_count;
  node_place *tables[256] = {NULL};
  ALLOCATE(pool, space->unknowns, (int64_t)mesh->cell_count * count);
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    const int32_t *vertex = mesh->cells[cell].vertex;
    int code = 0;
    for (int a = 0; a <= mesh->dim; a++)
      for (int b = 0; b <= mesh->dim; b++)
        code += (mesh->vertex_numbers[vertex[b]] < mesh->vertex_numbers[vertex[a]]) << 2 * a;
    TRY(make_table(&scratch, space, code, tables));
    for (int i = 0; i < count; i++) {
      node_place node = tables[code][i];
      if (numbering->places) {
        const int shared_code = numbering->places[cell][node.vertices];
        TRY(make_table(&scratch, space, shared_code, tables));
        node = tables[shared_code][i];
      }
      space->unknowns[(int64_t)cell * count + i] =
          (PetscInt)numbering->first[cell][node.vertices] + node.index;
    }
  }
  return DGROD_OK;
}

/* Finds the ghosts, and turns `unknowns` into local numbers. `first` is the first owned unknown. */
static dgrod_status number_locally(dgi_pool *pool, const dgrod_mesh *mesh, PetscInt first,
                                   dgi_continuous_space *space) {
  SCRATCH(scratch);
  const int64_t total = (int64_t)mesh->cell_count * space->trace_count;
  const PetscInt owned = space->owned_count;
  PetscInt *ghosts = NULL, count = 0;
  for (int64_t i = 0; i < total; i++) {
    if (space->unknowns[i] >= first && space->unknowns[i] < first + owned) continue;
    RESERVE(&scratch, ghosts, count + 1);
    ghosts[count++] = space->unknowns[i];
  }
  if (count > 0) PETSC(PetscSortRemoveDupsInt(&count, ghosts));
  for (int64_t i = 0; i < total; i++) {
    PetscInt index = space->unknowns[i] - first;
    if (index < 0 || index >= owned) {
      PETSC(PetscFindInt(space->unknowns[i], count, ghosts, &index));
      ASSERT(index >= 0);
      index += owned;
    }
    space->unknowns[i] = index;
  }
  space->local_count = owned + count;
  ALLOCATE(pool, space->local_to_global, space->local_count);
  ALLOCATE(pool, space->is_dirichlet, space->local_count);
  ALLOCATE(pool, space->data_counts, space->local_count);
  for (PetscInt i = 0; i < owned; i++) space->local_to_global[i] = first + i;
  for (PetscInt i = 0; i < count; i++) space->local_to_global[owned + i] = ghosts[i];
  return DGROD_OK;
}

static bool is_distributed(Vec vector) {
  return dgi_rank_count(PetscObjectComm((PetscObject)vector)) > 1;
}

dgrod_status dgi_add_ghosts_to_owners(Vec vector) {
  if (!is_distributed(vector)) return DGROD_OK;
  PETSC(VecGhostUpdateBegin(vector, ADD_VALUES, SCATTER_REVERSE));
  return dgi_from_petsc(VecGhostUpdateEnd(vector, ADD_VALUES, SCATTER_REVERSE));
}

dgrod_status dgi_update_ghosts(Vec vector) {
  if (!is_distributed(vector)) return DGROD_OK;
  PETSC(VecGhostUpdateBegin(vector, INSERT_VALUES, SCATTER_FORWARD));
  return dgi_from_petsc(VecGhostUpdateEnd(vector, INSERT_VALUES, SCATTER_FORWARD));
}

dgrod_status dgi_find_shared_unknowns(const dgi_continuous_space *space, bool *is_shared) {
  double *marks = NULL;
  PETSC(VecGetArray(space->vector, &marks));
  for (PetscInt i = 0; i < space->local_count; i++) marks[i] = i >= space->owned_count;
  PETSC(VecRestoreArray(space->vector, &marks));
  TRY(dgi_add_ghosts_to_owners(space->vector));
  PETSC(VecGetArray(space->vector, &marks));
  for (PetscInt i = 0; i < space->local_count; i++) is_shared[i] = marks[i] != 0;
  return dgi_from_petsc(VecRestoreArray(space->vector, &marks));
}

static dgrod_status find_dirichlet_unknowns(const dgi_layout *layout, dgi_continuous_space *space) {
  double *marks = NULL;
  PETSC(VecGetArray(space->vector, &marks));
  for (PetscInt i = 0; i < space->local_count; i++) marks[i] = 0;
  for (int32_t k = 0; k < layout->constrained_count; k++) {
    const int32_t cell = layout->constrained_cells[k];
    for (int i = 0; i < space->trace_count; i++)
      if (dgi_is_on_constrained_face(space, layout, cell, i))
        marks[dgi_cell_unknowns(space, cell)[i]]++;
  }
  PETSC(VecRestoreArray(space->vector, &marks));
  TRY(dgi_add_ghosts_to_owners(space->vector));
  TRY(dgi_update_ghosts(space->vector));
  PETSC(VecGetArray(space->vector, &marks));
  for (PetscInt i = 0; i < space->local_count; i++) {
    space->is_dirichlet[i] = marks[i] != 0;
    space->data_counts[i] = (int32_t)marks[i];
  }
  return dgi_from_petsc(VecRestoreArray(space->vector, &marks));
}

dgrod_status dgi_continuous_space_create(dgi_pool *pool, const dgi_layout *layout,
                                         const uint8_t *cuts, int degree,
                                         dgi_continuous_space *space) {
  SCRATCH(scratch);
  const dgrod_mesh *mesh = layout->op->mesh;
  ASSERT(degree >= 1 && degree <= layout->op->element->degree);
  int entity_sizes[3];
  for (int k = 0; k < 3; k++) entity_sizes[k] = dgi_unknowns_on_entity(k, degree);
  dgi_numbering numbering;
  space->cuts = cuts;
  TRY(dgi_agree(mesh->comm, order_nodes(pool, layout->op, degree, space)));
  TRY(dgi_mesh_number_entities(&scratch, mesh, cuts, entity_sizes, &numbering));
  space->owned_count = (PetscInt)numbering.owned_count;
  space->global_count = (PetscInt)dgi_total(mesh->comm, numbering.owned_count);
  TRY(dgi_agree(mesh->comm, number_globally(pool, mesh, &numbering, space)));
  TRY(dgi_agree(mesh->comm, number_locally(pool, mesh, (PetscInt)numbering.owned_first, space)));
  if (dgi_rank_count(mesh->comm) == 1)
    PETSC(VecCreateSeq(dgi_petsc_comm(mesh->comm), space->owned_count, &space->vector));
  else
    PETSC_COLLECTIVE(mesh->comm,
                     VecCreateGhost(mesh->comm, space->owned_count, space->global_count,
                                    space->local_count - space->owned_count,
                                    space->local_to_global + space->owned_count, &space->vector));
  return find_dirichlet_unknowns(layout, space);
}

void dgi_continuous_space_destroy(dgi_continuous_space *space) {
  (void)VecDestroy(&space->vector);
}
