/* The keys of vertices, edges and triangles, and a hash table that numbers them. */
#ifndef DGI_KEYS_H
#define DGI_KEYS_H

#include "mesh/mesh.h"

static inline dgi_key dgi_vertex_key(int64_t number) {
  return (dgi_key){{number, -1, -1}};
}

/* From one to three vertex numbers in any order. */
static inline dgi_key dgi_make_key(int count, const int64_t *numbers) {
  if (count == 1) return dgi_vertex_key(numbers[0]);
  const int64_t low = numbers[0] < numbers[1] ? numbers[0] : numbers[1];
  const int64_t high = numbers[0] < numbers[1] ? numbers[1] : numbers[0];
  if (count == 2) return (dgi_key){{low, high, -1}};
  if (numbers[2] < low) return (dgi_key){{numbers[2], low, high}};
  if (numbers[2] < high) return (dgi_key){{low, numbers[2], high}};
  return (dgi_key){{low, high, numbers[2]}};
}

static inline bool dgi_keys_equal(dgi_key a, dgi_key b) {
  return a.vertex[0] == b.vertex[0] && a.vertex[1] == b.vertex[1] && a.vertex[2] == b.vertex[2];
}

static inline uint64_t dgi_key_hash(dgi_key key) {
  uint64_t hash = 0;
  for (int k = 0; k < 3; k++) {
    hash = (hash + (uint64_t)key.vertex[k]) * 0x9e3779b97f4a7c15U;
    hash ^= hash >> 32;
  }
  return hash;
}

/* The set of bits of the vertices of a face. */
static inline unsigned dgi_face_vertices(int dim, int face) {
  return ((2U << dim) - 1) & ~(1U << face);
}

static inline dgi_key dgi_face_key(const dgrod_mesh *mesh, int32_t cell, int face) {
  return dgi_cell_key(mesh, cell, dgi_face_vertices(mesh->dim, face));
}

/* Numbers keys from 0, in the order in which they are added. */
typedef struct {
  int32_t count;
  dgi_key *keys;
  uint64_t mask;
  int32_t *slots; /* [mask + 1]: 1 + the number of a key, or 0 if free. */
} dgi_key_table;

/* It never grows: at most `capacity` different keys may be added. */
dgrod_status dgi_key_table_create(dgi_pool *pool, int64_t capacity, dgi_key_table *table);

static inline int32_t *dgi_key_slot(const dgi_key_table *table, dgi_key key) {
  uint64_t at = dgi_key_hash(key) & table->mask;
  while (table->slots[at] && !dgi_keys_equal(table->keys[table->slots[at] - 1], key))
    at = (at + 1) & table->mask;
  return &table->slots[at];
}

/* The key's number, or -1. */
static inline int32_t dgi_key_find(const dgi_key_table *table, dgi_key key) {
  return *dgi_key_slot(table, key) - 1;
}

/* The key's number, which is the former count if it is new. */
static inline int32_t dgi_key_add(dgi_key_table *table, dgi_key key) {
  int32_t *slot = dgi_key_slot(table, key);
  if (!*slot) {
    table->keys[table->count] = key;
    *slot = ++table->count;
  }
  return *slot - 1;
}

/* Lists of items by a number that many of them may share. */
typedef struct {
  dgi_key_table numbers;
  int32_t *start; /* [numbers.count + 1], into items. */
  int32_t *items; /* Rising within each list. */
} dgi_lists;

/* Item i is in the lists numbers[i][0..width). */
dgrod_status dgi_lists_create(dgi_pool *pool, int32_t count, int width, const int64_t *numbers,
                              dgi_lists *lists);
/* Returns how many items the list holds. */
int32_t dgi_lists_find(const dgi_lists *lists, int64_t number, const int32_t **items);

/* "1, 5, 7" for a message. */
dgi_text dgi_key_text(int count, const int64_t *numbers);

#endif
