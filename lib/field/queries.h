/* Sends questions about points to the ranks whose cells may contain them. */
#ifndef DGI_FIELD_QUERIES_H
#define DGI_FIELD_QUERIES_H

#include "field/field.h"
#include "mesh/parallel/route.h"

typedef struct {
  int64_t count;
  int64_t *first; /* [questions + 1]: those for question i are [first[i], first[i + 1]). */
} dgi_queries;

/* Each of questions[count][width] starts with a point, and goes as a query to every rank whose part
 * of the field has that point in its bounding box. The field then has its locator. Collective. */
dgrod_status dgi_send_queries(dgi_pool *pool, const dgrod_field *field, int64_t count, int width,
                              const dgi_vec *questions, dgi_queries *queries, dgi_route *route);

#endif
