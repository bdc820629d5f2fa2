/* The blocks of a whole mesh, which is split where it is too coarse to have them. */
#include "rod/constraints.h"

#include "geometry/binding.h"

enum { MOST_ROUNDS = 5 };

/* A block loses about log10 of its growth in digits. Usable meshes stay under the first bound even
 * at degree 12, and faces are split to get there; where they cannot be, the second one holds. */
static const double good_growth = 1e6, most_growth = 1e10;

static unsigned boundary_faces(const dgrod_mesh *mesh, int32_t cell) {
  unsigned faces = 0;
  for (int f = 0; f <= mesh->dim; f++) faces |= (unsigned)(mesh->cells[cell].neighbour[f] < 0) << f;
  return faces;
}

/* Fails with DGROD_ERROR_GEOMETRY if the cell cannot stay as it is, and gives the faces to blame.
 */
static dgrod_status treat_cell(dgi_pool *pool, dgrod_constraints *constraints, int32_t cell,
                               double growth_limit, uint8_t *blamed) {
  const dgi_geometry *geometry = constraints->geometry;
  const unsigned faces = boundary_faces(geometry->mesh, cell), curved = geometry->curved[cell];
  int32_t culprit = -1;
  for (int f = 0; curved >> f; f++) {
    if (!(curved >> f & 1U)) continue;
    const int32_t face = dgi_find_side(geometry, cell, f).index;
    if (geometry->binding->faces[face].too_coarse) *blamed |= 1U << f;
    if (geometry->binding->faces[face].too_coarse || (!*blamed && faces >> f & 1U)) culprit = face;
  }
  if (*blamed) {
    if (geometry->mesh->dim == 3) *blamed = 0; /* Its face would stay as it is. */
    return FAIL_COARSE(geometry->binding, culprit, "the shape turns too far over one face");
  }
  if (!faces) return DGROD_OK;
  dgi_block *block = &constraints->blocks[constraints->block_count++];
  const bool on_rays = !(constraints->flags & DGROD_POINTS_NORMAL);
  /* In 2D, splitting an ear leaves a smaller ear of the same shape, with the same growth. In 3D
   * only ears are split, to part their faces: on a quadric, three have more points than P_N has
   * values. */
  const bool is_ear = __builtin_popcount(faces & curved) > 1;
  if (is_ear == (geometry->mesh->dim == 2)) growth_limit = most_growth;
  dgrod_status status = dgi_block_create(pool, constraints, cell, faces, on_rays, block);
  if (status == DGROD_OK && culprit >= 0 &&
      dgi_block_growth(constraints->element, block) > growth_limit)
    status = FAIL_COARSE(geometry->binding, culprit,
                         "its constraint block is too badly conditioned at this degree");
  if (status == DGROD_ERROR_GEOMETRY) *blamed = (uint8_t)(faces & curved);
  return status;
}

/* Builds what it can. `*coarse` is the outcome of the last cell to fail, whose message stands. */
static dgrod_status build_blocks(dgi_pool *pool, dgrod_constraints *constraints,
                                 double growth_limit, uint8_t **blamed, dgrod_status *coarse) {
  const dgrod_mesh *mesh = constraints->geometry->mesh;
  int32_t count = 0;
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) count += boundary_faces(mesh, cell) != 0;
  ALLOCATE(pool, constraints->blocks, count);
  ALLOCATE(pool, *blamed, mesh->cell_count);
  constraints->block_count = 0;
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    const dgrod_status status = treat_cell(pool, constraints, cell, growth_limit, *blamed + cell);
    if (status == DGROD_ERROR_GEOMETRY)
      *coarse = status;
    else
      TRY(status);
  }
  return DGROD_OK;
}

/* Leaves everything as it is, and clears `*possible`, if a cell would be turned over. */
static dgrod_status split(dgrod_constraints *constraints, const dgrod_boundary *boundary,
                          const uint8_t *blamed, bool *possible) {
  dgi_geometry *geometry = constraints->geometry;
  dgrod_mesh *finer = NULL;
  dgrod_status status = geometry->mesh->dim == 3
                            ? dgi_mesh_split_cells(geometry->mesh, blamed, &finer)
                            : dgi_mesh_split_faces(geometry->mesh, blamed, dgi_place_on_shape,
                                                   geometry->binding, &finer);
  *possible = status != DGROD_ERROR_GEOMETRY;
  if (status != DGROD_OK) return *possible ? status : DGROD_OK;
  dgi_geometry_destroy(&constraints->geometry);
  status = dgi_geometry_create(finer, boundary, &constraints->geometry);
  dgrod_mesh_destroy(&finer);
  return status;
}

static dgrod_status find_buried(const dgi_geometry *geometry, int64_t *number) {
  for (int32_t cell = 0; cell < geometry->mesh->cell_count; cell++) {
    bool buried = false;
    TRY(dgi_is_buried(geometry, cell, &buried));
    if (buried && geometry->mesh->cells[cell].number > *number)
      *number = geometry->mesh->cells[cell].number;
  }
  return DGROD_OK;
}

/* Such a cell is valid, but beside it the error stops falling as the degree rises. */
static dgrod_status warn_of_buried(const dgi_geometry *geometry) {
  int64_t number = INT64_MIN;
  TRY(dgi_agree(geometry->mesh->comm, find_buried(geometry, &number)));
  dgi_reduce(geometry->mesh->comm, &number, 1, MPI_INT64_T, MPI_MAX);
  if (number > INT64_MIN)
    dgi_log(
        DGROD_LOG_WARNING,
        "cell %lld is a sliver outside the true domain, in a hollow of its surface, which costs "
        "accuracy and time at high degrees; refine once, or mesh with another size",
        (long long)number);
  return DGROD_OK;
}

static dgrod_status build(dgrod_constraints *constraints, const dgrod_mesh *mesh,
                          const dgrod_boundary *boundary) {
  bool may_split = !(constraints->flags & DGROD_KEEP_CELLS);
  TRY(dgi_geometry_create(mesh, boundary, &constraints->geometry));
  TRY(dgi_agree(mesh->comm, dgi_warn_of_facets(constraints->geometry, false)));
  if (mesh->dim == 3)
    TRY(may_split ? dgi_mend_hollows(constraints, boundary)
                  : warn_of_buried(constraints->geometry));
  for (int round = 0;; round++) {
    SCRATCH(pool);
    uint8_t *blamed = NULL;
    dgrod_status coarse = DGROD_OK;
    may_split = may_split && round < (mesh->dim == 2 ? MOST_ROUNDS : 1);
    const double limit = may_split ? good_growth : most_growth;
    TRY(dgi_agree(mesh->comm, build_blocks(&pool, constraints, limit, &blamed, &coarse)));
    coarse = dgi_agree(mesh->comm, coarse);
    if (coarse == DGROD_OK) {
      dgi_pool_release(&pool, blamed);
      dgi_pool_move(&pool, &constraints->pool);
      break;
    }
    if (!may_split) return coarse;
    TRY(split(constraints, boundary, blamed, &may_split));
  }
  const int64_t count = constraints->geometry->mesh->global_cell_count;
  if (count > mesh->global_cell_count)
    dgi_log(DGROD_LOG_INFO,
            "the mesh was split where it was too coarse for its shapes: %lld cells became %lld",
            (long long)mesh->global_cell_count, (long long)count);
  return DGROD_OK;
}

static dgrod_status start(const dgrod_mesh *mesh, dgrod_element *element, uint32_t flags,
                          bool has_output, dgrod_constraints **made) {
  if (!element || !has_output)
    return FAIL(DGROD_ERROR_ARGUMENT, "dgrod_constraints_create: %s is NULL",
                element ? "constraints" : "element");
  if (element->dim != mesh->dim)
    return FAIL(DGROD_ERROR_ARGUMENT, "the element is in %dD, but the mesh is in %dD", element->dim,
                mesh->dim);
  if (flags & ~(uint32_t)(DGROD_POINTS_NORMAL | DGROD_KEEP_CELLS))
    return FAIL(DGROD_ERROR_ARGUMENT, "the flags %u are not all dgrod_constraints_flags", flags);
  SCRATCH(pool);
  ALLOCATE(&pool, *made, 1);
  **made = (dgrod_constraints){.references = 1, .flags = flags, .element = element};
  element->references++;
  dgi_pool_move(&pool, &(*made)->pool);
  return DGROD_OK;
}

dgrod_status dgrod_constraints_create(const dgrod_mesh *mesh, const dgrod_boundary *boundary,
                                      dgrod_element *element, uint32_t flags,
                                      dgrod_constraints **constraints) {
  REQUIRE(mesh);
  dgrod_constraints *made = NULL;
  dgrod_status status = dgi_agree(mesh->comm, start(mesh, element, flags, constraints, &made));
  if (status == DGROD_OK) status = build(made, mesh, boundary);
  if (status == DGROD_OK)
    *constraints = made;
  else
    dgrod_constraints_destroy(&made);
  return status;
}

void dgrod_constraints_destroy(dgrod_constraints **constraints) {
  if (!constraints || !*constraints) return;
  dgrod_constraints *dropped = *constraints;
  *constraints = NULL;
  if (--dropped->references > 0) return;
  dgi_geometry_destroy(&dropped->geometry);
  dgrod_element_destroy(&dropped->element);
  dgi_pool_clear(&dropped->pool);
}

dgrod_status dgrod_constraints_get_mesh(const dgrod_constraints *constraints,
                                        const dgrod_mesh **mesh) {
  REQUIRE(constraints);
  REQUIRE(mesh);
  *mesh = constraints->geometry->mesh;
  return DGROD_OK;
}

dgrod_status dgrod_constraints_get_count(const dgrod_constraints *constraints, int64_t *count) {
  REQUIRE(constraints);
  REQUIRE(count);
  *count = constraints->block_count;
  return DGROD_OK;
}

static dgrod_status check_index(const dgrod_constraints *constraints, int64_t block) {
  if (block >= 0 && block < constraints->block_count) return DGROD_OK;
  return FAIL(DGROD_ERROR_ARGUMENT, "there is no block %lld: this rank has %d, counted from 0",
              (long long)block, constraints->block_count);
}

dgrod_status dgrod_constraints_get_block(const dgrod_constraints *constraints, int64_t block,
                                         int64_t *cell, int32_t *point_count, const int32_t **nodes,
                                         const double **points, const double **matrix) {
  REQUIRE(constraints);
  TRY(check_index(constraints, block));
  const dgi_block *found = &constraints->blocks[block];
  if (cell) *cell = found->cell;
  if (point_count) *point_count = found->count;
  if (nodes) *nodes = found->nodes;
  if (points) *points = found->packed_points;
  if (matrix) *matrix = found->basis;
  return DGROD_OK;
}

dgrod_status dgrod_constraints_get_quality(const dgrod_constraints *constraints, int64_t block,
                                           double *condition, double *margin) {
  REQUIRE(constraints);
  TRY(check_index(constraints, block));
  const dgi_block *found = &constraints->blocks[block];
  double ratio = 1, least = 1;
  if (condition) TRY(dgi_block_condition(constraints->element, found, &ratio));
  if (margin) TRY(dgi_block_margin(constraints->element, found, &least));
  if (condition) *condition = ratio;
  if (margin) *margin = least;
  return DGROD_OK;
}

static dgrod_status check_finite(const char *name, int count, const double *values) {
  for (int i = 0; i < count; i++)
    if (!isfinite(values[i]))
      return FAIL(DGROD_ERROR_ARGUMENT, "dgrod_constraints_reconstruct: %s[%d] is not finite", name,
                  i);
  return DGROD_OK;
}

dgrod_status dgrod_constraints_reconstruct(const dgrod_constraints *constraints, int64_t block,
                                           const double *g, const double *u, double *a) {
  REQUIRE(constraints);
  REQUIRE(g);
  REQUIRE(u);
  REQUIRE(a);
  TRY(check_index(constraints, block));
  TRY(check_finite("g", constraints->blocks[block].count, g));
  TRY(check_finite("u", constraints->element->node_count, u));
  return dgi_block_reconstruct(constraints->element, &constraints->blocks[block], g, u, a);
}
