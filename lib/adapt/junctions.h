/* A *junction* is where Dirichlet faces with different tags meet: a vertex in 2D, and an edge in
 * 3D. How the flux divides between the tags depends on the solution just there. If the data jump,
 * it is infinite on both sides.
 *
 * Every rank holds all boundary faces, and so finds the same. Nothing here is collective. */
#ifndef DGI_ADAPT_JUNCTIONS_H
#define DGI_ADAPT_JUNCTIONS_H

#include "operator/problem/problem.h"

typedef struct {
  int32_t labels[2]; /* Canonical face labels. */
  dgi_vec place;
} dgi_data_jump;

typedef struct {
  int32_t count;
  dgi_data_jump *jumps; /* [count]: one for each pair of labels. */
  bool *at_probe;       /* [probes]: whether it lies on a jump. */
} dgi_data_jumps;

/* Finds the junctions at which the data jump at that time, and which of probes[probe_count][dim]
 * lie there. Without diffusion a jump does no harm, and none is listed. */
dgrod_status dgi_find_data_jumps(dgi_pool *pool, const dgrod_operator *op, double time,
                                 bool has_diffusion, int32_t probe_count, const double *probes,
                                 dgi_data_jumps *found);

/* A jump on the rim of the tag with this number, or with 0 of the faces in no tag; or NULL. */
const dgi_data_jump *dgi_jump_at_tag(const dgrod_mesh *mesh, const dgi_data_jumps *jumps,
                                     int32_t tag);

/* Sets marks[owned cells] for those that touch a junction without a jump. */
dgrod_status dgi_mark_junction_cells(const dgrod_operator *op, const dgi_data_jumps *jumps,
                                     bool *marks);

#endif
