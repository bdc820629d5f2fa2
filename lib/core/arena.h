/* An arena cuts many arrays of middle size from a few large allocations. Those get huge pages,
 * which cost far less to touch for the first time, and to stream through. Nothing here is
 * collective. */
#ifndef DGI_CORE_ARENA_H
#define DGI_CORE_ARENA_H

#include "core/pool.h"

/* A zeroed arena is empty and ready for use. */
typedef struct {
  char *next;
  size_t left, total; /* The bytes that are free at `next`, and that it has allocated. */
} dgi_arena;

/* Like dgi_pool_allocate_unset. The array belongs to `pool`, which must be the same in each call,
 * but cannot be released early. */
void *dgi_arena_allocate(dgi_pool *pool, dgi_arena *arena, size_t bytes);

#endif
