/* The curves of a boundary as nested polygons, with their vertices on the curves. */
#ifndef DGI_CAD_OUTLINE_H
#define DGI_CAD_OUTLINE_H

#include "boundary/boundary.h"

/* Edge i runs from vertex i to the next one of its loop. */
typedef struct {
  dgi_vec x;
  int32_t shape; /* Of the edge: an index in the boundary. */
  int32_t next;
} dgi_outline_vertex;

typedef struct {
  int32_t first, count; /* Its vertices. */
  int32_t parent;       /* The smallest loop around it, or -1. */
  bool is_hole;
  double area;
  dgi_box box;
} dgi_loop;

typedef struct {
  int32_t vertex_count, loop_count;
  dgi_outline_vertex *vertices;
  dgi_loop *loops;
  dgi_box box;
} dgi_outline;

/* Each curve gets edges of one arc length, at most `size`; shorter ones where it is small, or so
 * near to another that their polygons would cross. */
dgrod_status dgi_outline_create(dgi_pool *pool, const dgrod_boundary *boundary, double size,
                                dgi_outline *outline);

#endif
