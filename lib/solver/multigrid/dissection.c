/* Cuts a set of cells again and again, by planes or by maximum flows. */
#include "solver/multigrid/dissection.h"

#include "mesh/affine.h"
#include "solver/multigrid/thresholds.h"

#include <string.h>

typedef struct {
  dgi_vec centre; /* Times dim + 1, which changes no order. */
  int32_t cell;
} item;

/* What lies behind a face of a node, if it is no node. */
enum { NOTHING = -1, SOURCE = -2, SINK = -3 };
/* The level of a node that no flow can reach. */
enum { UNREACHED = -1 };

/* A cell between the two ends. Each face can carry a flow of 1 either way. */
typedef struct {
  int32_t behind[4];
  int8_t back[4];    /* The same face, as the node behind it numbers it. */
  int8_t outflow[4]; /* -1, 0 or 1. */
  int32_t level;     /* The fewest steps from the source, through faces that can take more. */
} node;

typedef struct {
  const dgrod_mesh *mesh;
  int32_t most_plain;
  item *items;     /* [count] */
  int32_t *place;  /* [owned cells]: in `items`, or -1. Up to date only within one cut. */
  item *best;      /* [count]: the order of the best cut so far. */
  node *nodes;     /* [count] */
  int32_t *queue;  /* [count] */
  int32_t *splits; /* The next one to be written. */
} cutter;

static void swap(item *a, item *b) {
  const item kept = *a;
  *a = *b;
  *b = kept;
}

/* Hoare's selection: no item before items[k] lies further along the axis than any from there on. */
static void select_along(int axis, item *items, int32_t count, int32_t k) {
  for (int32_t low = 0, high = count - 1; low < high;) {
    const double pivot = items[k].centre.x[axis];
    int32_t i = low, j = high;
    while (i <= j) {
      while (items[i].centre.x[axis] < pivot) i++;
      while (items[j].centre.x[axis] > pivot) j--;
      if (i <= j) swap(&items[i++], &items[j--]);
    }
    if (j < k) low = i;
    if (k < i) high = j;
  }
}

/* Sets the sides of the box of the centres, and returns the axis of the longest. */
static int measure(const item *items, int32_t count, dgi_vec *sides) {
  dgi_vec low = items[0].centre, high = low;
  for (int32_t i = 1; i < count; i++)
    for (int k = 0; k < 3; k++) {
      const double x = items[i].centre.x[k];
      low.x[k] = x < low.x[k] ? x : low.x[k];
      high.x[k] = x > high.x[k] ? x : high.x[k];
    }
  *sides = dgi_sub(high, low);
  const int longer = sides->x[1] > sides->x[0];
  return sides->x[2] > sides->x[longer] ? 2 : longer;
}

static int32_t cut_by_plane(const cutter *c, int32_t from, int32_t to) {
  dgi_vec sides;
  select_along(measure(c->items + from, to - from, &sides), c->items + from, to - from,
               (to - from) / 2);
  return from + (to - from) / 2;
}

static void note_places(const cutter *c, int32_t from, int32_t to) {
  for (int32_t i = from; i < to; i++) c->place[c->items[i].cell] = i;
}

/* The place of the cell behind a face of items[i], or -1. */
static int32_t place_behind(const cutter *c, int32_t i, int face) {
  if (face > c->mesh->dim) return -1;
  const int32_t other = c->mesh->cells[c->items[i].cell].neighbour[face];
  return other >= 0 && other < c->mesh->cell_count ? c->place[other] : -1;
}

/* The faces between items[from..middle) and items[middle..to), whose places must be up to date. */
static int32_t count_faces(const cutter *c, int32_t from, int32_t middle, int32_t to) {
  int32_t count = 0;
  for (int32_t i = from; i < middle; i++)
    for (int face = 0; face < 4; face++) {
      const int32_t other = place_behind(c, i, face);
      count += other >= middle && other < to;
    }
  return count;
}

/* The nodes are the items between the first and the last `held`. */
static void make_nodes(const cutter *c, int32_t from, int32_t to, int32_t held) {
  for (int32_t i = from + held; i < to - held; i++) {
    node *n = &c->nodes[i - from - held];
    for (int face = 0; face < 4; face++) {
      const int32_t other = place_behind(c, i, face);
      n->behind[face] = other < from || other >= to ? NOTHING
                        : other < from + held       ? SOURCE
                        : other >= to - held        ? SINK
                                                    : other - from - held;
      n->back[face] = c->mesh->cells[c->items[i].cell].neighbour_face[face];
      n->outflow[face] = 0;
    }
  }
}

/* A face by which more can flow in from the source, or out to the sink; or -1. */
static int open_face(const node *n, int32_t end) {
  for (int face = 0; face < 4; face++)
    if (n->behind[face] == end && n->outflow[face] == 0) return face;
  return -1;
}

/* A breadth-first search from the source. */
static void find_levels(const cutter *c, int32_t count) {
  int32_t length = 0;
  for (int32_t k = 0; k < count; k++) {
    c->nodes[k].level = open_face(&c->nodes[k], SOURCE) >= 0 ? 0 : UNREACHED;
    if (c->nodes[k].level == 0) c->queue[length++] = k;
  }
  for (int32_t head = 0; head < length; head++) {
    const node *n = &c->nodes[c->queue[head]];
    for (int face = 0; face < 4; face++) {
      const int32_t other = n->behind[face];
      if (other < 0 || n->outflow[face] == 1 || c->nodes[other].level != UNREACHED) continue;
      c->nodes[other].level = n->level + 1;
      c->queue[length++] = other;
    }
  }
}

/* A face by which more can flow in from the level below, or -1. */
static int face_from_below(const cutter *c, const node *n) {
  if (n->level == 0) return open_face(n, SOURCE);
  for (int face = 0; face < 4; face++)
    if (n->behind[face] >= 0 && n->outflow[face] > -1 &&
        c->nodes[n->behind[face]].level == n->level - 1)
      return face;
  return -1;
}

/* Looks for a path down the levels from a node to the source, and sends a flow of 1 along it. A
 * node that leads nowhere loses its level. */
static bool draw_from_source(const cutter *c, int32_t start) {
  int32_t *path = c->queue, length = 1;
  for (path[0] = start; length > 0;) {
    node *n = &c->nodes[path[length - 1]];
    const int face = face_from_below(c, n);
    if (face < 0) {
      n->level = UNREACHED;
      length--;
    } else if (n->level > 0) {
      path[length++] = n->behind[face];
    } else {
      break;
    }
  }
  for (int32_t k = 0; k < length; k++) {
    node *n = &c->nodes[path[k]];
    const int face = face_from_below(c, n);
    n->outflow[face]--;
    if (n->level > 0) c->nodes[n->behind[face]].outflow[n->back[face]]++;
  }
  return length > 0;
}

/* Dinic's method. In the end, the nodes that have a level are those on the source's side of a least
 * cut. */
static void maximise_flow(const cutter *c, int32_t count) {
  for (bool has_grown = true; has_grown;) {
    has_grown = false;
    find_levels(c, count);
    for (int32_t k = 0; k < count; k++)
      for (int face = 0; c->nodes[k].level != UNREACHED &&
                         (face = open_face(&c->nodes[k], SINK)) >= 0 && draw_from_source(c, k);) {
        c->nodes[k].outflow[face] = 1;
        has_grown = true;
      }
  }
}

static int32_t cut_by_flow(const cutter *c, int axis, int32_t from, int32_t to) {
  const int32_t count = to - from, held = 1 + (int32_t)(held_cell_fraction * (count - 2));
  select_along(axis, c->items + from, count, held);
  select_along(axis, c->items + from + held, count - held, count - 2 * held);
  note_places(c, from, to);
  make_nodes(c, from, to, held);
  maximise_flow(c, count - 2 * held);
  int32_t middle = from + held;
  for (int32_t k = 0; k < count - 2 * held; k++)
    if (c->nodes[k].level != UNREACHED) swap(&c->items[middle++], &c->items[from + held + k]);
  note_places(c, from + held, to - held);
  return middle;
}

/* Of the least cuts along the longer axes, takes that with the fewest faces for its balance. */
static int32_t cut_least(const cutter *c, int32_t from, int32_t to) {
  const size_t bytes = sizeof(item) * (size_t)(to - from);
  dgi_vec sides;
  const int longest = measure(c->items + from, to - from, &sides);
  double least = INFINITY;
  int32_t best_middle = 0;
  for (int axis = 0; axis < c->mesh->dim; axis++) {
    if (sides.x[axis] < least_side_fraction * sides.x[longest]) continue;
    const int32_t middle = cut_by_flow(c, axis, from, to);
    const double score =
        count_faces(c, from, middle, to) / ((double)(middle - from) * (to - middle));
    if (score >= least) continue;
    least = score;
    best_middle = middle;
    memcpy(c->best, c->items + from, bytes);
  }
  memcpy(c->items + from, c->best, bytes);
  note_places(c, from, to);
  return best_middle;
}

static void cut_all(cutter *c, int32_t from, int32_t to) {
  if (to - from < 2) return;
  const int32_t middle =
      to - from > c->most_plain ? cut_least(c, from, to) : cut_by_plane(c, from, to);
  *c->splits++ = middle;
  cut_all(c, from, middle);
  cut_all(c, middle, to);
}

static dgrod_status start(dgi_pool *pool, const dgi_dissection *dissection, cutter *c) {
  ALLOCATE_UNSET(pool, c->items, dissection->count);
  ALLOCATE_UNSET(pool, c->place, c->mesh->cell_count);
  for (int32_t cell = 0; cell < c->mesh->cell_count; cell++) c->place[cell] = -1;
  for (int32_t i = 0; i < dissection->count; i++) {
    item *it = &c->items[i];
    *it = (item){.cell = dissection->cells[i]};
    for (int v = 0; v <= c->mesh->dim; v++)
      it->centre = dgi_add(it->centre, dgi_cell_point(c->mesh, it->cell, v));
  }
  return DGROD_OK;
}

dgrod_status dgi_dissect(dgi_pool *pool, const dgrod_mesh *mesh, int32_t most_plain,
                         dgi_dissection *dissection) {
  SCRATCH(scratch);
  ALLOCATE_UNSET(pool, dissection->splits, dissection->count);
  cutter c = {.mesh = mesh, .most_plain = most_plain, .splits = dissection->splits};
  TRY(start(&scratch, dissection, &c));
  if (dissection->count > most_plain) {
    ALLOCATE_UNSET(&scratch, c.best, dissection->count);
    ALLOCATE_UNSET(&scratch, c.nodes, dissection->count);
    ALLOCATE_UNSET(&scratch, c.queue, dissection->count);
  }
  cut_all(&c, 0, dissection->count);
  for (int32_t i = 0; i < dissection->count; i++) dissection->cells[i] = c.items[i].cell;
  return DGROD_OK;
}

dgrod_status dgi_count_plain_cut(const dgrod_mesh *mesh, const dgi_dissection *dissection,
                                 int32_t *faces) {
  SCRATCH(scratch);
  cutter c = {.mesh = mesh};
  *faces = 0;
  if (dissection->count < 2) return DGROD_OK;
  TRY(start(&scratch, dissection, &c));
  const int32_t middle = cut_by_plane(&c, 0, dissection->count);
  note_places(&c, 0, dissection->count);
  *faces = count_faces(&c, 0, middle, dissection->count);
  return DGROD_OK;
}
