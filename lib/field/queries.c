/* Finds the ranks for each question, from the bounding boxes of their true cells. */
#include "field/queries.h"

#include <string.h>

typedef struct {
  dgi_pool *pool;
  int width;
  dgi_box *boxes;   /* [ranks] */
  int *ranks;       /* [queries]: where each goes. */
  dgi_vec *records; /* [queries][width] */
} addressing;

static dgrod_status find_own_box(const dgrod_field *field, addressing *a) {
  const dgrod_mesh *mesh = dgi_field_mesh(field);
  ALLOCATE(a->pool, a->boxes, dgi_rank_count(mesh->comm));
  TRY(dgi_field_add_locator(field));
  /* A rank with no cells has no box; any finite one will do. */
  a->boxes[dgi_rank(mesh->comm)] =
      mesh->cell_count > 0 ? field->locator->box : (dgi_box){mesh->box.low, mesh->box.low};
  return DGROD_OK;
}

static dgrod_status address(int rank_count, int64_t count, const dgi_vec *questions, addressing *a,
                            dgi_queries *queries) {
  dgi_boxtree *tree = NULL;
  *queries = (dgi_queries){0};
  ALLOCATE(a->pool, a->records, count * a->width);
  ALLOCATE(a->pool, a->ranks, count);
  ALLOCATE(a->pool, queries->first, count + 1);
  TRY(dgi_boxtree_create(a->pool, rank_count, a->boxes, &tree));
  for (int64_t i = 0; i < count; i++) {
    const dgi_vec *question = questions + i * a->width;
    dgi_box_search search = {.tree = tree, .point = *question};
    for (int rank = dgi_box_search_next(&search); rank >= 0; rank = dgi_box_search_next(&search)) {
      if (queries->count >= count) {
        RESERVE(a->pool, a->records, (queries->count + 1) * a->width);
        RESERVE(a->pool, a->ranks, queries->count + 1);
      }
      memcpy(a->records + queries->count * a->width, question, a->width * sizeof *question);
      a->ranks[queries->count++] = rank;
    }
    queries->first[i + 1] = queries->count;
  }
  return DGROD_OK;
}

dgrod_status dgi_send_queries(dgi_pool *pool, const dgrod_field *field, int64_t count, int width,
                              const dgi_vec *questions, dgi_queries *queries, dgi_route *route) {
  MPI_Comm comm = dgi_comm_of_field(field);
  addressing a = {.pool = pool, .width = width};
  TRY(dgi_agree(comm, find_own_box(field, &a)));
  if (comm != MPI_COMM_NULL)
    MPI_Allgather(MPI_IN_PLACE, 0, MPI_BYTE, a.boxes, sizeof *a.boxes, MPI_BYTE, comm);
  TRY(dgi_agree(comm, address(dgi_rank_count(comm), count, questions, &a, queries)));
  return dgi_route_send(pool, comm, width * sizeof *questions, queries->count, a.records, a.ranks,
                        route);
}
