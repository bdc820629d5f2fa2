/* Nested dissection of a set of cells: it is cut in two, and so is each part, down to single cells.
 *
 * A plain cut is a plane through the median of the centres, across the longest side of their box. A
 * *least* cut is found as in Schild and Sommer's inertial flow: the cells at both ends of an axis
 * are held apart, and a maximum flow through the faces of those between gives the fewest faces that
 * separate the ends. It finds the necks of a part, and is smoother than a plane on any mesh.
 *
 * No call communicates. */
#ifndef DGI_SOLVER_MULTIGRID_DISSECTION_H
#define DGI_SOLVER_MULTIGRID_DISSECTION_H

#include "mesh/mesh.h"

typedef struct {
  int32_t count;
  int32_t *cells; /* [count]: owned cells. Every part is a range of them. */
  /* [count - 1]: where the second half of each part starts in `cells`. A part comes before those of
   * its first half, and those before the parts of its second half. */
  int32_t *splits;
} dgi_dissection;

/* Takes `count` and `cells`, reorders the cells and makes `splits`. Parts of more than `most_plain`
 * cells get least cuts. */
dgrod_status dgi_dissect(dgi_pool *pool, const dgrod_mesh *mesh, int32_t most_plain,
                         dgi_dissection *dissection);

/* The faces that one plain cut of the same cells would cross. It costs far less than all cuts. */
dgrod_status dgi_count_plain_cut(const dgrod_mesh *mesh, const dgi_dissection *dissection,
                                 int32_t *faces);

#endif
