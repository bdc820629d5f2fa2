#include "field/route.h"

#include <limits.h>
#include <string.h>

static dgrod_status check_count(int64_t count) {
  if (count <= INT_MAX) return DGROD_OK;
  return FAIL(DGROD_ERROR_MEMORY, "%lld queries are too many for one rank; ask in several calls",
              (long long)count);
}

static dgrod_status sort_by_rank(dgi_pool *pool, const int *ranks, dgi_route *route) {
  const int rank_count = dgi_rank_count(route->comm);
  TRY(check_count(route->sent));
  ALLOCATE(pool, route->out_count, rank_count);
  ALLOCATE(pool, route->out_start, rank_count);
  ALLOCATE(pool, route->in_count, rank_count);
  ALLOCATE(pool, route->in_start, rank_count);
  ALLOCATE(pool, route->place, route->sent);
  for (int i = 0; i < route->sent; i++) route->place[i] = route->out_count[ranks[i]]++;
  for (int r = 1; r < rank_count; r++)
    route->out_start[r] = route->out_start[r - 1] + route->out_count[r - 1];
  for (int i = 0; i < route->sent; i++) route->place[i] += route->out_start[ranks[i]];
  return DGROD_OK;
}

dgrod_status dgi_route_create(dgi_pool *pool, MPI_Comm comm, int64_t count, const int *ranks,
                              dgi_route *route) {
  const int rank_count = dgi_rank_count(comm);
  *route = (dgi_route){.comm = comm, .sent = count, .received = rank_count == 1 ? count : 0};
  if (rank_count == 1) return DGROD_OK;
  TRY(dgi_agree(comm, sort_by_rank(pool, ranks, route)));
  MPI_Alltoall(route->out_count, 1, MPI_INT, route->in_count, 1, MPI_INT, comm);
  for (int r = 0; r < rank_count; r++) {
    route->in_start[r] = (int)route->received;
    route->received += route->in_count[r];
  }
  return dgi_agree(comm, check_count(route->received));
}

static dgrod_status allocate_buffers(dgi_pool *pool, const dgi_route *route, size_t size,
                                     int64_t count, char **sorted, char **result) {
  *result = dgi_pool_allocate(pool, count, size);
  *sorted = *result ? dgi_pool_allocate(pool, route->sent, size) : NULL;
  return dgi_agree(route->comm, *sorted ? DGROD_OK : DGROD_ERROR_MEMORY);
}

static void exchange(MPI_Comm comm, size_t size, const void *from, const int *from_count,
                     const int *from_start, void *to, const int *to_count, const int *to_start) {
  MPI_Datatype item = MPI_DATATYPE_NULL;
  MPI_Type_contiguous((int)size, MPI_BYTE, &item);
  MPI_Type_commit(&item);
  MPI_Alltoallv(from, from_count, from_start, item, to, to_count, to_start, item, comm);
  MPI_Type_free(&item);
}

dgrod_status dgi_route_send(dgi_pool *pool, const dgi_route *route, size_t size, void *items,
                            void **arrived) {
  *arrived = items;
  if (!route->place) return DGROD_OK;
  char *sorted = NULL, *result = NULL;
  TRY(allocate_buffers(pool, route, size, route->received, &sorted, &result));
  for (int64_t i = 0; i < route->sent; i++)
    memcpy(sorted + route->place[i] * size, (char *)items + i * size, size);
  exchange(route->comm, size, sorted, route->out_count, route->out_start, result, route->in_count,
           route->in_start);
  dgi_pool_release(pool, sorted);
  *arrived = result;
  return DGROD_OK;
}

dgrod_status dgi_route_reply(dgi_pool *pool, const dgi_route *route, size_t size, void *answers,
                             void **returned) {
  *returned = answers;
  if (!route->place) return DGROD_OK;
  char *sorted = NULL, *result = NULL;
  TRY(allocate_buffers(pool, route, size, route->sent, &sorted, &result));
  exchange(route->comm, size, answers, route->in_count, route->in_start, sorted, route->out_count,
           route->out_start);
  for (int64_t i = 0; i < route->sent; i++)
    memcpy(result + i * size, sorted + route->place[i] * size, size);
  dgi_pool_release(pool, sorted);
  *returned = result;
  return DGROD_OK;
}
