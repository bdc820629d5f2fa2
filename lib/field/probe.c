/* Evaluates a field at arbitrary points. Each point is sent as a query to every rank whose
 * bounding box holds it. Those ranks locate it and reply, and the asking rank takes the reply of
 * the cell that has priority (see geometry/locate.h). */
#include "core/dense.h"
#include "core/entry.h"
#include "core/events.h"
#include "field/queries.h"
#include "field/thresholds.h"
#include "geometry/locate.h"
#include "rod/stability.h"

/* The reply to one query. The value and the gradient are set only if the point is in the cell. */
typedef struct {
  dgi_point_location location;
  double value;
  dgi_vec gradient;
} reply;

typedef struct {
  const dgrod_field *field;
  dgi_pool *pool;
  int64_t count;
  const double *points; /* [count][dim], from the caller. */
  dgi_vec *x;           /* [count]: the same. */
  dgi_queries queries;
} probe;

/* Checks the arguments, and fills `x`. */
static dgrod_status prepare(probe *job) {
  const dgrod_mesh *mesh = dgi_field_mesh(job->field);
  if (job->count < 0)
    return FAIL(DGROD_ERROR_ARGUMENT, "the number of points is %lld, but cannot be negative",
                (long long)job->count);
  if (job->count > 0 && !job->points)
    return FAIL(DGROD_ERROR_ARGUMENT, "dgrod_field_probe: points is NULL");
  ALLOCATE(job->pool, job->x, job->count);
  for (int64_t i = 0; i < job->count * mesh->dim; i++)
    if (!isfinite(job->points[i]))
      return FAIL(DGROD_ERROR_ARGUMENT, "point %lld has a coordinate that is not finite",
                  (long long)(i / mesh->dim));
  for (int64_t i = 0; i < job->count; i++)
    job->x[i] = dgi_vec_load(mesh->dim, job->points + i * mesh->dim);
  return DGROD_OK;
}

/* Fills replies[count] for the points x[count]. `table` is workspace for the basis and its
 * gradient, of [1 + dim][PROBE_BATCH][node_count]. */
static dgrod_status evaluate_batch(const dgrod_field *field, int count, const dgi_vec *x,
                                   bool with_gradients, double *table, reply *replies) {
  const dgrod_element *element = field->space->element;
  const int n = element->node_count;
  ASSERT(count <= PROBE_BATCH && field->locator);
  dgi_affine maps[PROBE_BATCH];
  dgi_vec r[PROBE_BATCH] = {{{0}}};
  for (int i = 0; i < count; i++) {
    TRY(dgi_locate(field->locator, x[i], &replies[i].location));
    if (!dgi_location_is_inside(&replies[i].location)) continue;
    maps[i] = dgi_cell_affine(dgi_field_mesh(field), replies[i].location.cell);
    r[i] = dgi_to_reference(maps + i, x[i]);
  }
  TRY(dgi_basis(element, count, r, table, with_gradients ? table + count * n : NULL));
  for (int i = 0; i < count; i++) {
    if (!dgi_location_is_inside(&replies[i].location)) continue;
    if (dgi_cell_is_cut_off(field->space, replies[i].location.cell)) {
      TRY(dgi_field_at(field, replies[i].location.cell, 1, &x[i], &replies[i].value,
                       &replies[i].gradient));
      continue;
    }
    const double *u = dgi_field_in_cell(field, replies[i].location.cell);
    replies[i].value = dgi_inner(n, table + i * n, u);
    if (!with_gradients) continue;
    dgi_vec reference_gradient = {{0}};
    for (int k = 0; k < element->dim; k++)
      reference_gradient.x[k] = dgi_inner(n, table + ((1 + k) * count + i) * n, u);
    replies[i].gradient = dgi_gradient_in_space(maps + i, reference_gradient);
  }
  return DGROD_OK;
}

/* Replies to the queries x[count] that this rank received. It takes them in an order that keeps
 * nearby points together, for the sake of the cache. */
static dgrod_status evaluate_queries(const probe *job, int64_t count, const dgi_vec *x,
                                     bool with_gradients, reply **replies) {
  double *table = NULL;
  ALLOCATE(job->pool, table, 4 * PROBE_BATCH * job->field->space->element->node_count);
  ALLOCATE(job->pool, *replies, count);
  int64_t *order = NULL;
  TRY(dgi_locator_order(job->pool, job->field->locator, count, x, &order));
  for (int64_t first = 0; first < count; first += PROBE_BATCH) {
    const int used = count - first < PROBE_BATCH ? (int)(count - first) : PROBE_BATCH;
    dgi_vec batch[PROBE_BATCH];
    reply found[PROBE_BATCH] = {0};
    for (int i = 0; i < used; i++) batch[i] = x[order[first + i]];
    TRY(evaluate_batch(job->field, used, batch, with_gradients, table, found));
    for (int i = 0; i < used; i++) (*replies)[order[first + i]] = found[i];
  }
  return DGROD_OK;
}

/* Moves the reply that has priority for each point to the place of that point's first query.
 * Fails for a point that is in no true cell. */
static dgrod_status choose_replies(const probe *job, reply *replies) {
  const int dim = dgi_field_mesh(job->field)->dim;
  for (int64_t i = 0; i < job->count; i++) {
    const int64_t first = job->queries.first[i], end = job->queries.first[i + 1];
    for (int64_t j = first + 1; j < end; j++)
      if (dgi_location_is_preferred(&replies[j].location, &replies[first].location))
        replies[first] = replies[j];
    if (first == end || !dgi_location_is_inside(&replies[first].location))
      return FAIL(DGROD_ERROR_GEOMETRY, "point %lld, %s, is outside the domain", (long long)i,
                  dgi_format_point(dim, job->points + i * dim).text);
  }
  return DGROD_OK;
}

dgrod_status dgrod_field_probe(const dgrod_field *field, int64_t count, const double *points,
                               double *values, double *gradients) {
  ENTER_COLLECTIVE(dgi_comm_of_field(field));
  REQUIRE(field);
  LOG_EVENT(DGI_EVENT_PROBE);
  SCRATCH(scratch);
  const dgrod_mesh *mesh = dgi_field_mesh(field);
  MPI_Comm comm = mesh->comm;
  probe job = {.field = field, .pool = &scratch, .count = count, .points = points};
  TRY(dgi_agree(comm, prepare(&job)));

  dgi_route route;
  void *returned = NULL;
  reply *replies = NULL;
  const bool with_gradients = dgi_any(comm, gradients != NULL);
  TRY(dgi_send_queries(&scratch, field, count, 1, job.x, &job.queries, &route));
  TRY(dgi_agree(comm,
                evaluate_queries(&job, route.received, route.arrived, with_gradients, &replies)));
  TRY(dgi_route_reply(&scratch, &route, sizeof *replies, replies, &returned));
  replies = returned;
  TRY(dgi_agree(comm, choose_replies(&job, replies)));
  for (int64_t i = 0; i < count; i++) {
    const reply *best = replies + job.queries.first[i];
    if (values) values[i] = best->value;
    if (gradients) dgi_vec_store(mesh->dim, best->gradient, gradients + i * mesh->dim);
  }
  return DGROD_OK;
}
