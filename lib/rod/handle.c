/* The life of a dgrod_constraints handle, which builds the blocks of a whole mesh, and its public
 * queries. */
#include "core/entry.h"
#include "core/events.h"
#include "geometry/quadrature/true_tags.h"
#include "mesh/build/sides.h"
#include "rod/stability.h"
#include "rod/store.h"

/* Also sets reduced[owned cells] to the sets of faces on which a steady problem loses order. */
static dgrod_status build_blocks(dgrod_constraints *constraints, uint8_t *reduced) {
  const dgi_geometry *geometry = constraints->geometry;
  const dgrod_mesh *mesh = geometry->mesh;
  int32_t count = 0;
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) count += dgi_outer_faces(mesh, cell) != 0;
  ALLOCATE(&constraints->pool, constraints->blocks, count);
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    const unsigned faces = dgi_outer_faces(mesh, cell);
    const bool is_reduced = constraints->theta[cell][DGI_STEADY_STATE] < 1;
    reduced[cell] = geometry->coarse[cell] | (is_reduced ? geometry->curved[cell] : 0);
    if (!faces) continue;
    dgi_block *block = &constraints->blocks[constraints->block_count++];
    TRY(dgi_store_find_block(constraints, cell, faces, block));
    /* The cell's theta is that of a block on its curved interface faces too, which in 3D says
     * nothing of this one. */
    if (is_reduced || (geometry->curved[cell] & ~faces && mesh->dim == 3))
      TRY(dgi_block_stabilise(&constraints->pool, constraints, DGI_STEADY_STATE, block));
  }
  ASSERT(constraints->block_count == count);
  dgi_store_clear(constraints->store, &constraints->pool);
  return DGROD_OK;
}

dgrod_status dgi_constraints_finish(dgrod_constraints *constraints) {
  LOG_EVENT(DGI_EVENT_BLOCKS);
  ASSERT(constraints->geometry && constraints->block_count == 0);
  SCRATCH(scratch);
  const dgrod_mesh *mesh = constraints->geometry->mesh;
  uint8_t *reduced = NULL;
  dgi_vec place;
  TRY(dgi_geometry_link(constraints->geometry));
  ALLOCATE_COLLECTIVE(mesh->comm, &scratch, reduced, mesh->cell_count);
  TRY(dgi_agree(mesh->comm, build_blocks(constraints, reduced)));
  TRY(dgi_boundary_fraction(constraints->geometry, reduced, &constraints->reduced_fraction,
                            &place));
  if (constraints->reduced_fraction > 0)
    dgi_warn_of_reduction(constraints, constraints->reduced_fraction, place);
  return DGROD_OK;
}

dgrod_status dgi_constraints_start(const dgrod_mesh *mesh, dgrod_element *element, uint32_t flags,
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
  dgi_block_store *store = NULL;
  ALLOCATE(&pool, store, 1);
  ALLOCATE(&pool, *made, 1);
  **made = (dgrod_constraints){.references = 1, .flags = flags, .element = element, .store = store};
  element->references++;
  dgi_pool_move(&pool, &(*made)->pool);
  return DGROD_OK;
}

void dgrod_constraints_destroy(dgrod_constraints **constraints) {
  ENTER_VOID();
  if (!constraints || !*constraints) return;
  dgrod_constraints *dropped = *constraints;
  *constraints = NULL;
  if (--dropped->references > 0) return;
  dgi_store_clear(dropped->store, NULL);
  dgi_geometry_destroy(&dropped->geometry);
  dgrod_element_destroy(&dropped->element);
  dgi_pool_clear(&dropped->pool);
}

dgrod_status dgrod_constraints_get_mesh(const dgrod_constraints *constraints,
                                        const dgrod_mesh **mesh) {
  ENTER();
  REQUIRE(constraints);
  REQUIRE(mesh);
  *mesh = constraints->geometry->mesh;
  return DGROD_OK;
}

dgrod_status dgrod_constraints_get_geometry_error(const dgrod_constraints *constraints, double *gap,
                                                  double *reduced) {
  ENTER();
  REQUIRE(constraints);
  if (gap) *gap = constraints->geometry->gap;
  if (reduced) *reduced = constraints->reduced_fraction;
  return DGROD_OK;
}

dgrod_status dgrod_constraints_measure_tag(const dgrod_constraints *constraints,
                                           dgrod_tag_kind kind, const char *tag, const char **shape,
                                           double *measure, double *centre, double *box) {
  ENTER_COLLECTIVE(constraints ? constraints->geometry->mesh->comm : MPI_COMM_NULL);
  REQUIRE(constraints);
  REQUIRE_ON_ALL(tag);
  const int dim = constraints->element->dim;
  dgi_tag_extent extent;
  TRY(dgi_measure_tag(constraints->geometry, kind, tag, &extent));
  if (shape) *shape = extent.shape;
  if (measure) *measure = extent.measure;
  if (centre) dgi_vec_store(dim, extent.centre, centre);
  if (box) dgi_vec_store(dim, extent.box.low, box);
  if (box) dgi_vec_store(dim, extent.box.high, box + dim);
  return DGROD_OK;
}

dgrod_status dgrod_constraints_get_count(const dgrod_constraints *constraints, int64_t *count) {
  ENTER();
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
  ENTER();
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
  ENTER();
  REQUIRE(constraints);
  TRY(check_index(constraints, block));
  const dgi_block *found = &constraints->blocks[block];
  double ratio = 1, least = 1;
  if (condition) TRY(dgi_block_condition(constraints->element, found, &ratio));
  if (margin) TRY(dgi_block_mass_margin(constraints->element, found, &least));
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
  ENTER();
  REQUIRE(constraints);
  REQUIRE(g);
  REQUIRE(u);
  REQUIRE(a);
  TRY(check_index(constraints, block));
  TRY(check_finite("g", constraints->blocks[block].count, g));
  TRY(check_finite("u", constraints->element->node_count, u));
  return dgi_block_reconstruct(constraints->element, &constraints->blocks[block], g, u, a);
}
