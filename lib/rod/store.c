/* Keeps blocks by the place of their cells, since a new mesh numbers its cells and vertices anew.
 */
#include "rod/store.h"

#include "geometry/binding.h"
#include "mesh/build/sides.h"
#include "rod/stability.h"

#include <string.h>

/* All that a block and its verdicts depend on. A few images stand for the map of a true face, which
 * may change when a neighbour is split. */
typedef struct {
  unsigned faces, curved, coarse;
  dgi_vec vertices[4];
  dgi_vec image_sums[4]; /* Of dgi_true_face::hull, less the first vertex. */
} cell_shape;

struct dgi_stored_block {
  cell_shape shape;
  dgi_block block; /* Zero until it has been built. */
  double notes[4];
};

static cell_shape shape_of(const dgi_geometry *geometry, int32_t cell, unsigned faces) {
  cell_shape shape = {faces, geometry->curved[cell], geometry->coarse[cell], {{{0}}}, {{{0}}}};
  for (int v = 0; v <= geometry->mesh->dim; v++) {
    shape.vertices[v] = dgi_cell_point(geometry->mesh, cell, v);
    if (!(shape.curved >> v & 1U)) continue;
    const dgi_vec *hull = dgi_true_face_of(geometry, cell, v)->hull;
    for (int i = 0; i < DGI_MAX_TEST_POINTS; i++)
      shape.image_sums[v] = dgi_add(shape.image_sums[v], dgi_sub(hull[i], shape.vertices[0]));
  }
  return shape;
}

/* A search for an image may end elsewhere by rounding, but the vertices must be the same. */
static bool shapes_agree(const cell_shape *a, const cell_shape *b, double rounding) {
  bool agree = a->faces == b->faces && a->curved == b->curved && a->coarse == b->coarse;
  for (int v = 0; v < 4; v++)
    agree &= dgi_distance(a->vertices[v], b->vertices[v]) == 0 &&
             dgi_distance(a->image_sums[v], b->image_sums[v]) <= DGI_MAX_TEST_POINTS * rounding;
  return agree;
}

/* Two cells with the same key only displace each other's blocks. */
static dgi_key key_of(const cell_shape *shape) {
  uint64_t hash = shape->faces;
  for (int v = 0; v < 4; v++) {
    dgi_key bits;
    memcpy(bits.vertex, shape->vertices[v].x, sizeof bits.vertex);
    hash = 3 * hash + dgi_key_hash(bits);
  }
  return dgi_vertex_key((int64_t)(hash >> 1));
}

static dgrod_status make_room(dgi_block_store *store) {
  if (store->cells.count < store->capacity) return DGROD_OK;
  const int64_t capacity = 2 * (int64_t)store->capacity + 16;
  dgi_key_table larger;
  TRY(dgi_key_table_create(&store->pool, capacity, &larger));
  RESERVE(&store->pool, store->entries, capacity);
  for (int32_t i = 0; i < store->cells.count; i++) (void)dgi_key_add(&larger, store->cells.keys[i]);
  store->cells = larger;
  store->capacity = (int32_t)capacity;
  return DGROD_OK;
}

/* Moves array[count] into an arena of `arrays`. */
#define MOVE(array, count, arena)                                                                  \
  do {                                                                                             \
    void *moved = dgi_arena_allocate(&arrays->pool, &arrays->arena, sizeof *(array) * (count));    \
    if (!moved) return DGROD_ERROR_MEMORY;                                                         \
    (array) = memcpy(moved, array, sizeof *(array) * (count));                                     \
  } while (0)

static dgrod_status build(const dgrod_constraints *constraints, int32_t cell, unsigned faces,
                          dgi_block *built) {
  SCRATCH(scratch);
  const dgrod_element *element = constraints->element;
  dgi_block_arrays *arrays = faces == dgi_outer_faces(constraints->geometry->mesh, cell)
                                 ? &constraints->store->lasting
                                 : &constraints->store->temporary;
  dgi_block block;
  TRY(dgi_block_create_with_fallback(&scratch, constraints, cell, faces, &block));
  const size_t rows = (size_t)block.count;
  const bool is_identity = block.elimination == block.basis;
  MOVE(block.nodes, rows, bases);
  MOVE(block.basis, rows * element->node_count, bases);
  MOVE(block.points, rows, rest);
  MOVE(block.normals, rows, rest);
  MOVE(block.packed_points, rows * element->dim, rest);
  MOVE(block.verdicts, dgi_verdict_count(element), rest);
  if (is_identity)
    block.elimination = block.basis;
  else
    MOVE(block.elimination, rows * element->node_count, rest);
  *built = block;
  return DGROD_OK;
}

/* The entry is emptied if it was that of another shape. */
static dgrod_status find_entry(const dgrod_constraints *constraints, int32_t cell, unsigned faces,
                               struct dgi_stored_block **entry) {
  dgi_block_store *store = constraints->store;
  const cell_shape shape = shape_of(constraints->geometry, cell, faces);
  TRY(make_room(store));
  *entry = &store->entries[dgi_key_add(&store->cells, key_of(&shape))];
  if (!shapes_agree(&(*entry)->shape, &shape, constraints->geometry->binding->rounding))
    **entry = (struct dgi_stored_block){.shape = shape};
  return DGROD_OK;
}

dgrod_status dgi_store_find_block(const dgrod_constraints *constraints, int32_t cell,
                                  unsigned faces, dgi_block *block) {
  /* On a fine mesh most blocks need no test, and so are asked for only once. */
  if (!dgi_cell_may_be_unstable(constraints, cell)) return build(constraints, cell, faces, block);
  struct dgi_stored_block *entry = NULL;
  TRY(find_entry(constraints, cell, faces, &entry));
  if (!entry->block.nodes) TRY(build(constraints, cell, faces, &entry->block));
  *block = entry->block;
  block->cell = cell;
  return DGROD_OK;
}

dgrod_status dgi_store_find_notes(const dgrod_constraints *constraints, int32_t cell,
                                  double **notes) {
  struct dgi_stored_block *entry = NULL;
  TRY(find_entry(constraints, cell, constraints->geometry->curved[cell], &entry));
  *notes = entry->notes;
  return DGROD_OK;
}

void dgi_store_clear(dgi_block_store *store, dgi_pool *heir) {
  if (heir) dgi_pool_move(&store->lasting.pool, heir);
  dgi_pool_clear(&store->lasting.pool);
  dgi_pool_clear(&store->temporary.pool);
  dgi_pool_clear(&store->pool);
  *store = (dgi_block_store){0};
}
