/* Goes up a dissection to find the fronts, and then down them to order their unknowns. */
#include "solver/multigrid/fronts.h"

#include "solver/multigrid/thresholds.h"

#include <string.h>

typedef struct {
  dgi_pool *pool;
  const dgi_continuous_space *space;
  const bool *is_included;
  const int32_t *cells, *splits; /* Of the dissection. `splits` moves on as they are used. */
  int32_t cell_count;
  dgi_front_tree *tree;
  int32_t *first, *last; /* [local_count]: the span, in `cells`, of those with this unknown. */
  int32_t *marks, mark;  /* [local_count], and the latest value that has been used in it. */
  PetscInt *merged;      /* [local_count]: the result of merge_unknowns. */
  int32_t waiting_count;
  dgi_contribution *waiting; /* A stack of those that no front has taken yet. */
  PetscInt *spare;           /* [spare_count]: allocated, for the `unknowns` of fronts to come. */
  int64_t spare_count;
} analysis;

/* Lists the unknowns of the waiting contributions from `first_child` on, and returns their number.
 */
static int merge_unknowns(analysis *a, int32_t first_child) {
  int count = 0;
  a->mark++;
  for (const dgi_contribution *c = a->waiting + first_child; c < a->waiting + a->waiting_count;
       c++) {
    const dgi_front *child = c->front < 0 ? NULL : &a->tree->fronts[c->front];
    const PetscInt *unknowns =
        child ? child->unknowns + child->pivot_count : dgi_cell_unknowns(a->space, c->cell);
    for (int i = 0; i < (child ? c->count : a->space->trace_count); i++) {
      if (a->marks[unknowns[i]] == a->mark || !a->is_included[unknowns[i]]) continue;
      a->marks[unknowns[i]] = a->mark;
      a->merged[count++] = unknowns[i];
    }
  }
  return count;
}

static bool lies_within(const analysis *a, PetscInt unknown, int32_t from, int32_t to) {
  return a->first[unknown] >= from && a->last[unknown] < to;
}

/* Appends a front, whose children are the waiting contributions from `first_child` on. Its own
 * takes their place. */
static void append_front(analysis *a, int32_t first_child, int p, int r, PetscInt *unknowns) {
  dgi_front_tree *tree = a->tree;
  const dgi_front f = {p, r, unknowns, tree->contribution_count, a->waiting_count - first_child, 0};
  memcpy(tree->contributions + f.first_child, a->waiting + first_child,
         sizeof *a->waiting * f.child_count);
  tree->contribution_count += f.child_count;
  tree->operations += 2.0 * p * ((double)(p + r) * r + (double)p * p / 3);
  tree->entries += (int64_t)p * (p + 2 * r);
  a->waiting_count = first_child;
  if (r > 0)
    a->waiting[a->waiting_count++] =
        (dgi_contribution){.cell = -1, .front = tree->front_count, .count = r};
  tree->fronts[tree->front_count++] = f;
}

/* Replaces the waiting contributions of cells[from..to) by that of a new front. If that would
 * eliminate too few unknowns to be worth its Schur complement, they wait for a larger part. */
static dgrod_status add_front(analysis *a, int32_t first_child, int32_t from, int32_t to) {
  const int count = merge_unknowns(a, first_child);
  int p = 0;
  for (int i = 0; i < count; i++) p += lies_within(a, a->merged[i], from, to);
  const int r = count - p;
  const bool has_few = p < MIN_PIVOTS || (p < AMPLE_PIVOTS && p < min_pivot_fraction * r);
  if (p == 0 || (has_few && r > 0 && to - from < a->cell_count)) return DGROD_OK;
  if (!a->spare || a->spare_count < count) {
    a->spare_count = count + a->space->local_count;
    ALLOCATE_UNSET(a->pool, a->spare, a->spare_count);
  }
  for (int i = 0, pivot = 0, rest = p; i < count; i++)
    a->spare[lies_within(a, a->merged[i], from, to) ? pivot++ : rest++] = a->merged[i];
  append_front(a, first_child, p, r, a->spare);
  a->spare += count;
  a->spare_count -= count;
  return DGROD_OK;
}

static dgrod_status add_part(analysis *a, int32_t from, int32_t to) {
  const int32_t first_child = a->waiting_count;
  if (to - from == 1) {
    dgi_contribution c = {.cell = a->cells[from], .front = -1};
    for (int i = 0; i < a->space->trace_count; i++)
      c.count += a->is_included[dgi_cell_unknowns(a->space, c.cell)[i]];
    a->waiting[a->waiting_count++] = c;
    if (a->cell_count > 1) return DGROD_OK;
  } else {
    const int32_t middle = *a->splits++;
    TRY(add_part(a, from, middle));
    TRY(add_part(a, middle, to));
  }
  return a->waiting_count > first_child ? add_front(a, first_child, from, to) : DGROD_OK;
}

/* Gives the rest of a child the order that it has in its parent. */
static void order_front(analysis *a, const dgi_front *parent, const dgi_contribution *c) {
  dgi_front *child = &a->tree->fronts[c->front];
  PetscInt *rest = child->unknowns + child->pivot_count;
  child->depth = parent->depth + 1;
  a->mark++;
  for (int i = 0; i < c->count; i++) a->marks[rest[i]] = a->mark;
  for (int i = 0, k = 0; k < c->count; i++) {
    if (parent->unknowns[i] < 0 || a->marks[parent->unknowns[i]] != a->mark) continue;
    rest[k] = parent->unknowns[i];
    c->targets[k++] = i;
  }
}

/* An insertion sort of a cell's nodes by place[their unknowns]. */
static void order_cell(const analysis *a, const int32_t *place, const dgi_contribution *c) {
  const PetscInt *unknowns = dgi_cell_unknowns(a->space, c->cell);
  for (int i = 0, count = 0; i < a->space->trace_count; i++) {
    if (!a->is_included[unknowns[i]]) continue;
    int k = count++;
    for (; k > 0 && c->targets[k - 1] > place[unknowns[i]]; k--) {
      c->targets[k] = c->targets[k - 1];
      c->nodes[k] = c->nodes[k - 1];
    }
    c->targets[k] = place[unknowns[i]];
    c->nodes[k] = (uint8_t)i;
  }
}

static dgrod_status order_contributions(analysis *a) {
  const dgi_front_tree *tree = a->tree;
  int32_t *place = a->first, *targets = NULL; /* The spans are needed no more. */
  uint8_t *nodes = NULL;
  int64_t target_count = 0, node_count = 0;
  for (int32_t k = 0; k < tree->contribution_count; k++) {
    target_count += tree->contributions[k].count;
    if (tree->contributions[k].front < 0) node_count += tree->contributions[k].count;
  }
  ALLOCATE_UNSET(a->pool, targets, target_count);
  ALLOCATE_UNSET(a->pool, nodes, node_count);
  for (int32_t k = tree->front_count; k-- > 0;) {
    const dgi_front *f = &tree->fronts[k];
    for (int i = 0; i < f->pivot_count + f->rest_count; i++)
      if (f->unknowns[i] >= 0) place[f->unknowns[i]] = i;
    for (int32_t i = 0; i < f->child_count; i++) {
      dgi_contribution *c = &tree->contributions[f->first_child + i];
      c->targets = targets;
      targets += c->count;
      if (c->front >= 0) {
        order_front(a, f, c);
      } else {
        c->nodes = nodes;
        nodes += c->count;
        order_cell(a, place, c);
      }
    }
  }
  return DGROD_OK;
}

dgrod_status dgi_front_tree_create(dgi_pool *pool, const dgi_continuous_space *space,
                                   dgi_front_unknowns unknowns, const dgi_dissection *dissection,
                                   dgi_front_tree *tree) {
  SCRATCH(scratch);
  const int32_t count = dissection->count, *cells = dissection->cells;
  analysis a = {pool, space, unknowns.is_included, cells, dissection->splits, count, .tree = tree};
  *tree = (dgi_front_tree){.has_interface = unknowns.interface_count > 0};
  ALLOCATE_UNSET(pool, tree->fronts, count + 1);
  ALLOCATE_UNSET(pool, tree->contributions, 2 * (int64_t)count);
  ALLOCATE_UNSET(&scratch, a.waiting, count);
  ALLOCATE_UNSET(&scratch, a.first, space->local_count);
  ALLOCATE_UNSET(&scratch, a.last, space->local_count);
  ALLOCATE_UNSET(&scratch, a.merged, space->local_count);
  ALLOCATE(&scratch, a.marks, space->local_count);
  for (int32_t k = 0; k < count; k++)
    for (int i = 0; i < space->trace_count; i++) {
      a.last[dgi_cell_unknowns(space, cells[k])[i]] = k;
      a.first[dgi_cell_unknowns(space, cells[count - 1 - k])[i]] = count - 1 - k;
    }
  for (int i = 0; i < unknowns.interface_count; i++)
    if (unknowns.interface[i] >= 0) a.last[unknowns.interface[i]] = count;
  if (count > 0) TRY(add_part(&a, 0, count));
  if (tree->has_interface) append_front(&a, 0, unknowns.interface_count, 0, unknowns.interface);
  ASSERT(a.waiting_count == 0); /* Every unknown has been eliminated. */
  return order_contributions(&a);
}
