/* The unknowns of a vertex, an edge or a triangle are consecutive and share their pattern, so it is
 * found once for the first of them, their "leader". */
#include "solver/sparse.h"

#include <string.h>

typedef struct {
  int count;         /* Of a cell's entities that have unknowns, */
  int width[14];     /* and how many each has. */
  PetscInt *leaders; /* [cells][count] */
  int64_t *start;    /* [local unknowns + 1], into `uses`. */
  int64_t *uses;     /* The places in `leaders` that name each leader. */
  uint8_t *widths;   /* [local unknowns]: 0 unless it leads. */
  PetscInt *marks;   /* [local unknowns] */
  PetscInt *found;   /* The leaders around one. */
} adjacency;

static dgrod_status find_leaders(dgi_pool *pool, const dgrod_mesh *mesh, dgi_sparse *s,
                                 adjacency *a) {
  const dgi_continuous *space = s->space;
  for (int i = 0; i < space->trace_count; i += a->width[a->count++]) {
    const int size =
        mesh->dim + 1 - __builtin_popcount(dgi_faces_of_node(space->element, space->order[i]));
    a->width[a->count] = dgi_node_count(size - 1, space->element->degree - size);
    memset(s->entity + i, a->count, a->width[a->count]);
  }
  s->entity_count = a->count;
  ALLOCATE(pool, a->leaders, (int64_t)mesh->cell_count * a->count);
  ALLOCATE(pool, a->widths, space->local_count);
  const PetscInt *unknown = space->unknowns;
  PetscInt *leader = a->leaders;
  for (int32_t cell = 0; cell < mesh->cell_count; cell++)
    for (int e = 0; e < a->count; e++, leader++) {
      *leader = *unknown;
      for (int i = 0; i < a->width[e]; i++, unknown++) *leader = PetscMin(*leader, *unknown);
      a->widths[*leader] = (uint8_t)a->width[e];
    }
  return DGROD_OK;
}

static dgrod_status list_uses(dgi_pool *pool, int64_t total, PetscInt rows, adjacency *a) {
  int64_t most = 0;
  ALLOCATE(pool, a->start, (int64_t)rows + 2);
  ALLOCATE(pool, a->uses, total);
  ALLOCATE(pool, a->marks, rows);
  for (int64_t k = 0; k < total; k++) a->start[a->leaders[k] + 2]++;
  for (PetscInt i = 0; i < rows; i++) {
    most = PetscMax(most, a->start[i + 2]);
    a->start[i + 2] += a->start[i + 1];
  }
  for (int64_t k = 0; k < total; k++) a->uses[a->start[a->leaders[k] + 1]++] = k;
  ALLOCATE(pool, a->found, most * a->count);
  return DGROD_OK;
}

static const PetscInt *cell_leaders(const adjacency *a, int64_t use) {
  /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): every vertex of a cell is a leader. */
  return a->leaders + (use - use % a->count);
}

/* Lists the leaders that share a cell with this one, and leaves their marks at -1 - row. */
static int find_around(const adjacency *a, PetscInt row) {
  int count = 0;
  for (int64_t k = a->start[row]; k < a->start[row + 1]; k++) {
    const PetscInt *leaders = cell_leaders(a, a->uses[k]);
    for (int e = 0; e < a->count; e++) {
      if (a->marks[leaders[e]] != -1 - row) a->found[count++] = leaders[e];
      a->marks[leaders[e]] = -1 - row;
    }
  }
  return count;
}

static dgrod_status count_entries(dgi_pool *pool, const adjacency *a, dgi_sparse *s) {
  const PetscInt rows = s->space->local_count;
  int64_t total = 0;
  ALLOCATE(pool, s->start, (int64_t)rows + 1);
  for (PetscInt row = 0; row < rows; row += a->widths[row]) {
    PetscInt length = 0;
    for (int k = find_around(a, row); k-- > 0;) length += a->widths[a->found[k]];
    for (int i = 1; i <= a->widths[row]; i++) s->start[row + i] = (PetscInt)(total += length);
  }
  memset(a->marks, 0, sizeof *a->marks * rows);
  if (sizeof(PetscInt) < sizeof total && total > INT32_MAX)
    return FAIL(DGROD_ERROR_MEMORY, "the preconditioner has too many entries for one rank of this "
                                    "PETSc: use more ranks, or 64-bit indices");
  ALLOCATE(pool, s->columns, total);
  ALLOCATE(pool, s->values, total);
  return DGROD_OK;
}

static void sort(int count, PetscInt *items) {
  for (int i = 1; i < count; i++) {
    const PetscInt item = items[i];
    int j = i;
    for (; j > 0 && items[j - 1] > item; j--) items[j] = items[j - 1];
    items[j] = item;
  }
}

static void fill_rows(const adjacency *a, dgi_sparse *s, PetscInt row) {
  const int count = find_around(a, row);
  PetscInt *columns = s->columns + s->start[row], length = 0;
  sort(count, a->found);
  for (int k = 0; k < count; k++) {
    a->marks[a->found[k]] = length;
    for (int i = 0; i < a->widths[a->found[k]]; i++) columns[length++] = a->found[k] + i;
  }
  for (int i = 1; i < a->widths[row]; i++)
    memcpy(columns + i * length, columns, sizeof *columns * length);
  for (int64_t k = a->start[row]; k < a->start[row + 1]; k++) {
    const PetscInt *leaders = cell_leaders(a, a->uses[k]);
    for (int e = 0; e < a->count; e++)
      s->shifts[a->uses[k] * a->count + e] = (int32_t)(a->marks[leaders[e]] - leaders[e]);
  }
}

static dgrod_status build_pattern(dgi_pool *pool, const dgrod_mesh *mesh, dgi_sparse *s) {
  SCRATCH(scratch);
  adjacency a = {0};
  TRY(find_leaders(&scratch, mesh, s, &a));
  TRY(list_uses(&scratch, (int64_t)mesh->cell_count * a.count, s->space->local_count, &a));
  TRY(count_entries(pool, &a, s));
  ALLOCATE(pool, s->shifts, (int64_t)mesh->cell_count * a.count * a.count);
  for (PetscInt row = 0; row < s->space->local_count; row += a.widths[row]) fill_rows(&a, s, row);
  return DGROD_OK;
}

static dgrod_status count_own_columns(dgi_pool *pool, const dgi_sparse *s, PetscInt **near,
                                      PetscInt **far) {
  const PetscInt owned = s->space->owned_count;
  ALLOCATE(pool, *near, owned);
  ALLOCATE(pool, *far, owned);
  for (PetscInt row = 0; row < owned; row++) {
    PetscInt end = s->start[row + 1];
    while (s->columns[end - 1] >= owned) end--;
    (*near)[row] = end - s->start[row];
    (*far)[row] = s->start[row + 1] - end;
  }
  return DGROD_OK;
}

/* What other ranks add to a row could be of either kind, so it gets room in both. */
static dgrod_status create_distributed(const dgrod_mesh *mesh, dgi_sparse *s) {
  SCRATCH(scratch);
  const dgi_continuous *space = s->space;
  PetscInt *near = NULL, *far = NULL;
  double *more = NULL;
  TRY(dgi_agree(mesh->comm, count_own_columns(&scratch, s, &near, &far)));
  PETSC(VecGetArray(space->vector, &more));
  for (PetscInt i = 0; i < space->local_count; i++)
    more[i] = i < space->owned_count ? 0 : (double)(s->start[i + 1] - s->start[i]);
  PETSC(VecRestoreArray(space->vector, &more));
  TRY(dgi_continuous_gather(space));
  PETSC(VecGetArray(space->vector, &more));
  for (PetscInt i = 0; i < space->owned_count; i++) {
    near[i] = PetscMin(near[i] + (PetscInt)more[i], space->owned_count);
    far[i] = PetscMin(far[i] + (PetscInt)more[i], space->global_count - space->owned_count);
  }
  PETSC(VecRestoreArray(space->vector, &more));
  for (PetscInt k = 0; k < s->start[space->local_count]; k++)
    s->columns[k] = space->global[s->columns[k]];
  return dgi_from_petsc(MatCreateAIJ(mesh->comm, space->owned_count, space->owned_count,
                                     space->global_count, space->global_count, 0, near, 0, far,
                                     &s->matrix));
}

dgrod_status dgi_sparse_create(dgi_pool *pool, const dgi_continuous *space, const dgrod_mesh *mesh,
                               dgi_sparse *sparse) {
  *sparse = (dgi_sparse){.space = space};
  TRY(dgi_agree(mesh->comm, build_pattern(pool, mesh, sparse)));
  if (dgi_rank_count(mesh->comm) > 1) return create_distributed(mesh, sparse);
  return dgi_from_petsc(
      MatCreateSeqAIJWithArrays(dgi_petsc_comm(mesh->comm), space->owned_count, space->owned_count,
                                sparse->start, sparse->columns, sparse->values, &sparse->matrix));
}

void dgi_sparse_clear(const dgi_sparse *sparse) {
  memset(sparse->values, 0, sizeof(double) * sparse->start[sparse->space->local_count]);
}

void dgi_sparse_add(const dgi_sparse *sparse, int32_t cell, const double *matrix) {
  const int count = sparse->space->trace_count, entities = sparse->entity_count;
  const PetscInt *unknowns = sparse->space->unknowns + (int64_t)cell * count;
  for (int i = 0; i < count; i++) {
    const int32_t *shifts =
        sparse->shifts + ((int64_t)cell * entities + sparse->entity[i]) * entities;
    double *row = sparse->values + sparse->start[unknowns[i]];
    for (int j = 0; j < count; j++)
      row[unknowns[j] + shifts[sparse->entity[j]]] += matrix[i * count + j];
  }
}

static dgrod_status send_rows(const dgi_sparse *s) {
  for (PetscInt row = 0; row < s->space->local_count; row++)
    PETSC(MatSetValues(s->matrix, 1, s->space->global + row, s->start[row + 1] - s->start[row],
                       s->columns + s->start[row], s->values + s->start[row], ADD_VALUES));
  return DGROD_OK;
}

dgrod_status dgi_sparse_finish(const dgi_sparse *sparse) {
  MPI_Comm comm = PetscObjectComm((PetscObject)sparse->matrix);
  if (dgi_rank_count(comm) == 1) {
    PetscScalar *values = NULL; /* Taking them tells PETSc that they have changed. */
    PETSC(MatSeqAIJGetArray(sparse->matrix, &values));
    PETSC(MatSeqAIJRestoreArray(sparse->matrix, &values));
  } else {
    PetscBool again = PETSC_FALSE;
    PETSC(MatAssembled(sparse->matrix, &again));
    if (again) PETSC(MatZeroEntries(sparse->matrix));
    TRY(dgi_agree(comm, send_rows(sparse)));
  }
  PETSC(MatAssemblyBegin(sparse->matrix, MAT_FINAL_ASSEMBLY));
  return dgi_from_petsc(MatAssemblyEnd(sparse->matrix, MAT_FINAL_ASSEMBLY));
}
