/* The search for a mesh looks at a cell's block several times, and through several meshes that
 * differ in a few cells. The *store* of a dgrod_constraints keeps each block, with the verdicts on
 * it, so that it is built and tested once. Nothing here is collective. */
#ifndef DGI_ROD_STORE_H
#define DGI_ROD_STORE_H

#include "core/arena.h"
#include "mesh/keys.h"
#include "rod/constraints.h"

/* The arrays of some blocks. A product with the operator reads only the bases, which are therefore
 * kept together. */
typedef struct {
  dgi_pool pool;
  dgi_arena bases, rest;
} dgi_block_arrays;

/* A zeroed store is empty and ready for use. */
typedef struct dgi_block_store {
  dgi_pool pool;
  int32_t capacity;
  dgi_key_table cells;
  struct dgi_stored_block *entries; /* [capacity], by the index in the table. */
  /* Of the blocks on just the boundary faces of a cell, and of those that only serve a test. */
  dgi_block_arrays lasting, temporary;
} dgi_block_store;

/* What dgi_block_create_with_fallback gives, as a shallow copy of the block in the store. */
dgrod_status dgi_store_find_block(const dgrod_constraints *constraints, int32_t cell,
                                  unsigned faces, dgi_block *block);

/* (*notes)[4] has a number for each face of a curved cell, which the caller may keep there until
 * the cell changes. They start as zero. The pointer lasts until the next call with this store. */
dgrod_status dgi_store_find_notes(const dgrod_constraints *constraints, int32_t cell,
                                  double **notes);

/* Frees all blocks. Unless `heir` is NULL, it gets the arrays of the lasting ones instead. */
void dgi_store_clear(dgi_block_store *store, dgi_pool *heir);

#endif
