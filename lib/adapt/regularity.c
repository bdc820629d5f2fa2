/* The order of a single cell is noisy. So the orders are averaged over the cells around each vertex:
 * all of them converge slowly at a singular vertex, and only some at its neighbours. */
#include "adapt/regularity.h"

#include "adapt/thresholds.h"
#include "mesh/keys.h"
#include "mesh/parallel/exchange.h"
#include "mesh/parallel/halo.h"

typedef struct {
  dgi_record_header header;
  double sum, count; /* Of the orders of the cells at the vertex. */
} vertex_star;

/* Adds the cells of other ranks to stars[vertex_count]. Collective. */
static dgrod_status add_other_ranks(const dgrod_mesh *mesh, vertex_star *stars) {
  SCRATCH(scratch);
  vertex_star *shared = NULL;
  dgi_received matches;
  int32_t count = 0;
  ALLOCATE_COLLECTIVE(mesh->comm, &scratch, shared, mesh->vertex_count);
  for (int32_t v = 0; v < mesh->vertex_count; v++) {
    if (stars[v].count == 0 || !mesh->halo->shared[v]) continue;
    shared[count] = stars[v];
    shared[count++].header =
        (dgi_record_header){.key = dgi_vertex_key(mesh->vertex_numbers[v]), .item = v};
  }
  TRY(dgi_rendezvous(&scratch, mesh->comm, sizeof *shared, shared, count, &matches));
  const vertex_star *theirs = matches.records;
  for (int32_t i = 0; i < matches.count; i++) {
    stars[theirs[i].header.item].sum += theirs[i].sum;
    stars[theirs[i].header.item].count += theirs[i].count;
  }
  return DGROD_OK;
}

static dgi_regularity classify(const dgi_geometry *geometry, int degree, const vertex_star *stars,
                               int32_t cell) {
  const dgrod_mesh *mesh = geometry->mesh;
  double orders[4], least = INFINITY, most = 0, mean = 0;
  unsigned singular = 0;
  for (int v = 0; v <= mesh->dim; v++) {
    const vertex_star *star = &stars[mesh->cells[cell].vertex[v]];
    orders[v] = star->sum / star->count;
    least = fmin(least, orders[v]);
    most = fmax(most, orders[v]);
    mean += orders[v] / (mesh->dim + 1);
  }
  for (int v = 0; v <= mesh->dim; v++) {
    const int32_t *faces = NULL;
    const bool is_on_boundary =
        dgi_boundary_mesh_faces_at(dgi_geometry_boundary_mesh(geometry),
                                   mesh->vertex_numbers[mesh->cells[cell].vertex[v]], &faces) > 0;
    const double contrast = is_on_boundary ? boundary_order_contrast : inner_order_contrast;
    if (orders[v] < singular_order_per_degree * degree &&
        contrast * (orders[v] + order_noise) < most + order_noise &&
        orders[v] <= least + singular_order_spread * (most - least))
      singular |= 1U << v;
  }
  return (dgi_regularity){(float)(singular ? least : mean), (uint8_t)singular};
}

dgrod_status dgi_find_regularity(dgi_pool *pool, const dgi_geometry *geometry, int degree,
                                 const double *energy, const double *lower,
                                 dgi_regularity **found) {
  SCRATCH(scratch);
  const dgrod_mesh *mesh = geometry->mesh;
  vertex_star *stars = NULL;
  ALLOCATE_COLLECTIVE(mesh->comm, &scratch, stars, mesh->vertex_count);
  ALLOCATE_COLLECTIVE(mesh->comm, pool, *found, mesh->cell_count);
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    const double order = lower && energy[cell] > 0
                             ? log(lower[cell] / energy[cell]) / (4 * log(degree / (degree - 1.0)))
                             : singular_order_per_degree * degree;
    for (int v = 0; v <= mesh->dim; v++) {
      stars[mesh->cells[cell].vertex[v]].sum += fmin(fmax(order, 0), max_order_per_degree * degree);
      stars[mesh->cells[cell].vertex[v]].count++;
    }
  }
  if (mesh->halo) TRY(add_other_ranks(mesh, stars));
  for (int32_t cell = 0; cell < mesh->cell_count; cell++)
    (*found)[cell] = classify(geometry, degree, stars, cell);
  return DGROD_OK;
}
