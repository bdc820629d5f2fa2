/* The search for a mesh looks at a cell's block several times, and through several meshes that
 * differ in a few cells. The *store* of a dgrod_constraints keeps each block, with the verdicts on
 * it, so that it is built and tested once. Nothing here is collective. */
#ifndef DGI_ROD_STORE_H
#define DGI_ROD_STORE_H

#include "mesh/keys.h"
#include "rod/constraints.h"

/* A zeroed store is empty and ready for use. */
typedef struct dgi_block_store {
  dgi_pool pool;
  int32_t capacity;
  dgi_key_table cells;
  struct dgi_stored_block *entries; /* [capacity], by the index in the table. */
} dgi_block_store;

/* What dgi_block_create_with_fallback gives. The block is a shallow copy, whose arrays last until
 * the next call with this store. */
dgrod_status dgi_store_find_block(const dgrod_constraints *constraints, int32_t cell,
                                  unsigned faces, dgi_block *block);
/* The same, but the arrays leave the store for `pool`. */
dgrod_status dgi_store_take_block(dgi_pool *pool, const dgrod_constraints *constraints,
                                  int32_t cell, unsigned faces, dgi_block *block);

void dgi_store_clear(dgi_block_store *store);

#endif
