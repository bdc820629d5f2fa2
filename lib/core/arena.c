/* An arena doubles with each allocation, up to a limit. */
#include "core/arena.h"

#include "core/thresholds.h"

enum { ALIGNMENT = 64 };

void *dgi_arena_allocate(dgi_pool *pool, dgi_arena *arena, size_t bytes) {
  bytes = (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
  if (!arena->next || bytes > arena->left) {
    const size_t step = arena->total < LARGEST_ARENA_STEP ? arena->total : LARGEST_ARENA_STEP;
    char *fresh = dgi_pool_allocate_unset(pool, 1, step + bytes);
    if (!fresh) return NULL;
    *arena = (dgi_arena){fresh, step + bytes, arena->total + step + bytes};
  }
  char *const array = arena->next;
  arena->next += bytes;
  arena->left -= bytes;
  return array;
}
