/* Sends each of a list of items to a rank of its own, and brings an answer to each back. */
#ifndef DGI_ROUTE_H
#define DGI_ROUTE_H

#include "core/comm.h"

typedef struct {
  MPI_Comm comm;
  int64_t sent, received;
  int *out_count, *out_start, *in_count, *in_start; /* [ranks] */
  int *place;                                       /* [sent]: in the order of ranks. */
} dgi_route;

/* All three are collective, and fail on every rank or on none. On one rank nothing is copied: what
 * comes out is the array that went in. */
dgrod_status dgi_route_create(dgi_pool *pool, MPI_Comm comm, int64_t count, const int *ranks,
                              dgi_route *route);
/* From items[sent] to (*arrived)[received]. */
dgrod_status dgi_route_send(dgi_pool *pool, const dgi_route *route, size_t size, void *items,
                            void **arrived);
/* From answers[received] to (*returned)[sent]. */
dgrod_status dgi_route_reply(dgi_pool *pool, const dgi_route *route, size_t size, void *answers,
                             void **returned);

#endif
