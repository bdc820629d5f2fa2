/* The lengths of the rows of a continuous space's matrix. The unknowns of a vertex, an edge or a
 * triangle share a pattern, so it is found once for the first of them, their "leader". */
#include "solver/continuous.h"

typedef struct {
  const dgi_continuous *space;
  int count;         /* Of a cell's entities that have unknowns, */
  int width[14];     /* and how many each has. */
  PetscInt *leaders; /* [cells][count] */
  int64_t *start;    /* [local unknowns + 1], into `cells`. */
  int32_t *cells;    /* Those around each leader. */
} adjacency;

static dgrod_status find_leaders(dgi_pool *pool, const dgrod_mesh *mesh, adjacency *a) {
  const dgi_continuous *space = a->space;
  for (int i = 0; i < space->trace_count; i += a->width[a->count++]) {
    int size = 0;
    for (int v = 0; v <= mesh->dim; v++) size += space->element->lattice[space->order[i]].of[v] > 0;
    a->width[a->count] = dgi_node_count(size - 1, space->element->degree - size);
  }
  ALLOCATE(pool, a->leaders, (int64_t)mesh->cell_count * a->count);
  const PetscInt *unknown = space->unknowns;
  for (int64_t k = 0; k < (int64_t)mesh->cell_count * a->count; k++) {
    a->leaders[k] = *unknown;
    for (int i = 0; i < a->width[k % a->count]; i++, unknown++)
      if (*unknown < a->leaders[k]) a->leaders[k] = *unknown;
  }
  return DGROD_OK;
}

static dgrod_status list_cells(dgi_pool *pool, const dgrod_mesh *mesh, adjacency *a) {
  const int64_t total = (int64_t)mesh->cell_count * a->count;
  ALLOCATE(pool, a->start, (int64_t)a->space->local_count + 2);
  ALLOCATE(pool, a->cells, total);
  for (int64_t k = 0; k < total; k++) a->start[a->leaders[k] + 2]++;
  for (PetscInt i = 0; i < a->space->local_count; i++) a->start[i + 2] += a->start[i + 1];
  for (int64_t k = 0; k < total; k++)
    a->cells[a->start[a->leaders[k] + 1]++] = (int32_t)(k / a->count);
  return DGROD_OK;
}

/* What this rank's cells give each local row, in its own columns and in others. */
static dgrod_status count_columns(dgi_pool *pool, const dgrod_mesh *mesh,
                                  const dgi_continuous *space, PetscInt **near, PetscInt **far) {
  SCRATCH(scratch);
  adjacency a = {.space = space};
  PetscInt *seen_by = NULL;
  TRY(find_leaders(&scratch, mesh, &a));
  TRY(list_cells(&scratch, mesh, &a));
  ALLOCATE(&scratch, seen_by, space->local_count);
  ALLOCATE(pool, *near, space->local_count);
  ALLOCATE(pool, *far, space->local_count);
  for (PetscInt row = 0; row < space->local_count; row++) {
    if (a.start[row] == a.start[row + 1]) { /* Not a leader. */
      (*near)[row] = (*near)[row - 1];
      (*far)[row] = (*far)[row - 1];
    }
    for (int64_t k = a.start[row]; k < a.start[row + 1]; k++)
      for (int e = 0; e < a.count; e++) {
        const PetscInt column = a.leaders[(int64_t)a.cells[k] * a.count + e];
        if (seen_by[column] == row + 1) continue;
        seen_by[column] = row + 1;
        (column < space->owned_count ? *near : *far)[row] += a.width[e];
      }
  }
  return DGROD_OK;
}

/* Other ranks' columns could be of either kind, so they get room in both. */
static dgrod_status add_other_ranks(const dgi_continuous *space, PetscInt *near, PetscInt *far) {
  double *more = NULL;
  TRY(dgi_continuous_open(space, &more));
  for (PetscInt i = 0; i < space->local_count; i++)
    more[i] = i < space->owned_count ? 0 : (double)(near[i] + far[i]);
  TRY(dgi_continuous_close(space, &more));
  TRY(dgi_continuous_gather(space));
  TRY(dgi_continuous_open(space, &more));
  for (PetscInt i = 0; i < space->owned_count; i++) {
    near[i] = PetscMin(near[i] + (PetscInt)more[i], space->owned_count);
    far[i] = PetscMin(far[i] + (PetscInt)more[i], space->global_count - space->owned_count);
  }
  return dgi_continuous_close(space, &more);
}

dgrod_status dgi_continuous_matrix_create(const dgi_continuous *space, const dgrod_mesh *mesh,
                                          Mat *matrix) {
  SCRATCH(scratch);
  PetscInt *near = NULL, *far = NULL;
  TRY(dgi_agree(mesh->comm, count_columns(&scratch, mesh, space, &near, &far)));
  if (dgi_rank_count(mesh->comm) > 1) TRY(add_other_ranks(space, near, far));
  PETSC(MatCreateAIJ(dgi_petsc_comm(mesh->comm), space->owned_count, space->owned_count,
                     space->global_count, space->global_count, 0, near, 0, far, matrix));
  return DGROD_OK;
}
