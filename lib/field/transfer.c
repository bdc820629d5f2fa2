/* Each group of nodes of the new field has an *anchor*: a point whose cell in the old mesh gives
 * the polynomial for them all. A group is first a whole cell; if that does not lie within one old
 * cell, each of its nodes is a group. An anchor can lie outside the old mesh, where the two follow
 * a curved face differently; others are then tried. */
#include "field/transfer.h"

#include "core/dense.h"
#include "core/entry.h"
#include "core/events.h"
#include "field/queries.h"
#include "field/thresholds.h"
#include "rod/stability.h"

#include <dgrod/accuracy.h>
#include <string.h>

/* The reply to a query about a group of nodes. */
typedef struct {
  dgi_point_location location;
  int32_t label;   /* Of the cell that was found. */
  double values[]; /* [nodes of the group] */
} reply;

/* The anchors, in the order in which they are tried. The rest are the cell's vertices. */
enum { NEAR_NODE, AT_CENTROID, AT_VERTEX };

typedef struct {
  const dgrod_field *from, *to;
  double reach; /* How far a cell may stick out of an old one, in the heights of that. */
  /* Whether only a cell of the same region will do. A straight cell reaches across a curved
   * interface, where the other side's polynomial has another gradient. */
  bool keeps_regions;
  int width;      /* The nodes of a group. */
  double *values; /* [to->count] */
  int64_t missing_count;
  int64_t *missing; /* [missing_count]: the groups that have no values yet. */
} transfer;

static size_t reply_size(const transfer *t) {
  return sizeof(reply) + t->width * sizeof(double);
}

static reply *reply_at(const transfer *t, void *replies, int64_t i) {
  return (reply *)((char *)replies + i * reply_size(t));
}

/* Fills question[1 + width]: the anchor, and then the nodes. */
static void ask(const transfer *t, int64_t group, int anchor, dgi_vec *question) {
  const dgrod_element *element = t->to->space->element;
  const dgrod_mesh *mesh = dgi_field_mesh(t->to);
  const int32_t cell = (int32_t)(group * t->width / element->node_count);
  const dgi_vec *nodes = element->nodes + group * t->width % element->node_count;
  const dgi_affine map = dgi_cell_affine(mesh, cell);
  for (int i = 0; i < t->width; i++) question[1 + i] = dgi_to_space(&map, nodes[i]);
  question[0] =
      anchor >= AT_VERTEX ? dgi_cell_point(mesh, cell, anchor - AT_VERTEX) : dgi_map_centroid(&map);
  if (anchor == NEAR_NODE)
    question[0] =
        dgi_add_scaled(question[1], transfer_step_inside, dgi_sub(question[0], question[1]));
}

/* The least barycentric coordinate of a point. */
static double depth_in_cell(const dgi_affine *map, dgi_vec x) {
  const dgi_vec r = dgi_to_reference(map, x);
  double last = 1, least = 1;
  for (int k = 0; k < map->dim; k++) last -= r.x[k], least = fmin(least, r.x[k]);
  return fmin(least, last);
}

static dgrod_status evaluate(const transfer *t, const dgi_vec *nodes, reply *r) {
  const dgrod_constraints *space = t->from->space;
  const int32_t cell = r->location.cell;
  const dgi_affine map = dgi_cell_affine(space->geometry->mesh, cell);
  const bool extrapolates = !dgi_cell_extrapolates_badly(space, cell);
  const dgi_vec inside = dgi_move_into_cell(&map, *nodes);
  r->label = space->geometry->mesh->cells[cell].label;
  for (int i = 0; t->width > 1 && i < t->width; i++)
    if (depth_in_cell(&map, nodes[i]) < -(extrapolates ? t->reach : transfer_step_inside))
      return r->location.kind = DGI_NOT_IN_CELL, DGROD_OK;
  return dgi_polynomial_at(space->element, &map, dgi_field_in_cell(t->from, cell), t->width,
                           t->width > 1 || extrapolates ? nodes : &inside, r->values, NULL);
}

static dgrod_status answer(dgi_pool *pool, const transfer *t, const dgi_route *route,
                           void **replies) {
  *replies = dgi_pool_allocate(pool, route->received, reply_size(t));
  if (!*replies) return DGROD_ERROR_MEMORY;
  for (int64_t i = 0; i < route->received; i++) {
    const dgi_vec *question = (const dgi_vec *)route->arrived + i * (1 + t->width);
    reply *r = reply_at(t, *replies, i);
    TRY(dgi_locate(t->from->locator, *question, &r->location));
    if (r->location.kind != DGI_NOT_IN_CELL) TRY(evaluate(t, question + 1, r));
  }
  return DGROD_OK;
}

/* Looks for groups[count], and appends those that are not found to t->missing. Collective. */
static dgrod_status find_groups(transfer *t, int anchor, int64_t count, const int64_t *groups) {
  SCRATCH(scratch);
  MPI_Comm comm = dgi_comm_of_field(t->from);
  dgi_vec *questions = NULL;
  dgi_queries queries;
  dgi_route route;
  void *replies = NULL, *returned = NULL;
  ALLOCATE_COLLECTIVE(comm, &scratch, questions, count * (1 + t->width));
  for (int64_t i = 0; i < count; i++) ask(t, groups[i], anchor, questions + i * (1 + t->width));
  TRY(dgi_send_queries(&scratch, t->from, count, 1 + t->width, questions, &queries, &route));
  TRY(dgi_agree(comm, answer(&scratch, t, &route, &replies)));
  TRY(dgi_route_reply(&scratch, &route, reply_size(t), replies, &returned));
  for (int64_t i = 0; i < count; i++) {
    const reply *best = NULL;
    const int64_t cell = groups[i] * t->width / t->to->space->element->node_count;
    for (int64_t j = queries.first[i]; j < queries.first[i + 1]; j++) {
      const reply *r = reply_at(t, returned, j);
      if (t->keeps_regions && r->label != dgi_field_mesh(t->to)->cells[cell].label) continue;
      if (!best || dgi_location_is_preferred(&r->location, &best->location)) best = r;
    }
    if (best && best->location.kind != DGI_NOT_IN_CELL)
      memcpy(t->values + groups[i] * t->width, best->values, t->width * sizeof *t->values);
    else
      t->missing[t->missing_count++] = groups[i];
  }
  return DGROD_OK;
}

/* Collective. */
static dgrod_status find_missing(transfer *t, int anchor) {
  const int64_t batch = (int64_t)TRANSFER_BATCH * t->to->space->element->node_count / t->width;
  const int64_t count = t->missing_count;
  t->missing_count = 0;
  for (int64_t done = 0; dgi_any(dgi_comm_of_field(t->from), done < count);) {
    const int64_t size = count - done < batch ? count - done : batch;
    TRY(find_groups(t, anchor, size, t->missing + done));
    done += size;
  }
  return DGROD_OK;
}

/* Collective. */
static dgrod_status find_all(dgi_pool *pool, transfer *t) {
  MPI_Comm comm = dgi_comm_of_field(t->from);
  const dgrod_element *element = t->to->space->element;
  t->width = element->node_count;
  t->missing_count = t->to->count / t->width;
  ALLOCATE_COLLECTIVE(comm, pool, t->missing, t->missing_count);
  for (int64_t i = 0; i < t->missing_count; i++) t->missing[i] = i;
  TRY(find_missing(t, AT_CENTROID));
  const int64_t *cells = t->missing;
  t->missing_count *= t->width;
  ALLOCATE_COLLECTIVE(comm, pool, t->missing, t->missing_count);
  for (int64_t i = 0; i < t->missing_count; i++)
    t->missing[i] = cells[i / t->width] * t->width + i % t->width;
  t->width = 1;
  for (int anchor = NEAR_NODE; anchor <= AT_VERTEX + element->dim; anchor++)
    TRY(find_missing(t, anchor));
  return DGROD_OK;
}

/* Between two degrees on the same cells, one matrix serves them all. */
static dgrod_status change_degree(dgi_pool *pool, const transfer *t) {
  const dgrod_element *from = t->from->space->element, *to = t->to->space->element;
  const int32_t cells = dgi_field_mesh(t->to)->cell_count;
  double *basis = NULL;
  ALLOCATE(pool, basis, to->node_count * from->node_count);
  TRY(dgi_basis(from, to->node_count, to->nodes, basis, NULL));
  if (cells > 0)
    dgi_gemm("NT", cells, to->node_count, from->node_count, 1, t->from->values, basis, 0,
             t->values);
  return DGROD_OK;
}

/* Sets t->values, which start as those of `to`. Collective. */
static dgrod_status interpolate(dgi_pool *pool, transfer *t) {
  LOG_EVENT(DGI_EVENT_TRANSFER);
  MPI_Comm comm = dgi_comm_of_field(t->from);
  ALLOCATE_COLLECTIVE(comm, pool, t->values, t->to->count);
  memcpy(t->values, t->to->values, t->to->count * sizeof *t->values);
  return t->from->space->geometry == t->to->space->geometry
             ? dgi_agree(comm, change_degree(pool, t))
             : find_all(pool, t);
}

dgrod_status dgi_transfer_to_refinement(const dgrod_field *from, dgrod_field *to) {
  SCRATCH(scratch);
  transfer t = {.from = from,
                .to = to,
                .reach = refinement_reach / to->space->element->degree,
                .keeps_regions = true};
  TRY(interpolate(&scratch, &t));
  dgi_field_assign(to, t.values);
  to->time = from->time;
  return DGROD_OK;
}

static dgrod_status check_fields(const dgrod_field *from, const dgrod_field *to) {
  const dgrod_mesh *a = dgi_field_mesh(from), *b = dgi_field_mesh(to);
  if (a->dim != b->dim)
    return FAIL(DGROD_ERROR_ARGUMENT, "the fields are in %dD and in %dD", a->dim, b->dim);
  if ((!a->halo && !b->halo) || (a->halo && b->halo && dgi_have_same_ranks(a->comm, b->comm)))
    return DGROD_OK;
  return FAIL(DGROD_ERROR_ARGUMENT, "the meshes of the two fields are on different ranks");
}

static dgrod_status refuse_missing(const transfer *t) {
  dgi_vec question[2];
  if (t->missing_count == 0) return DGROD_OK;
  ask(t, t->missing[0], NEAR_NODE, question);
  return FAIL(DGROD_ERROR_GEOMETRY,
              "the cell at %s lies outside the domain of the field that is to be transferred",
              dgi_format_point(t->to->space->element->dim, question[1].x).text);
}

dgrod_status dgrod_field_transfer(const dgrod_field *from, dgrod_field *to) {
  ENTER_COLLECTIVE(dgi_comm_of_field(from ? from : to));
  REQUIRE_ON_ALL(from);
  REQUIRE_ON_ALL(to);
  SCRATCH(scratch);
  transfer t = {.from = from, .to = to, .reach = transfer_step_inside};
  TRY(check_fields(from, to));
  TRY(interpolate(&scratch, &t));
  TRY(dgi_agree(dgi_comm_of_field(from), refuse_missing(&t)));
  dgi_field_assign(to, t.values);
  to->time = from->time;
  return DGROD_OK;
}
