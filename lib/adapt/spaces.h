/* The spaces of the trials. Each is made from another, whose flags it takes. Cells may be split for
 * the sake of their blocks, but a model is never meshed again. Both functions are collective. */
#ifndef DGI_ADAPT_SPACES_H
#define DGI_ADAPT_SPACES_H

#include "rod/constraints.h"

/* On a mesh that has been refined from that of `like`. */
dgrod_status dgi_space_on_mesh(const dgrod_constraints *like, const dgrod_mesh *mesh, int degree,
                               dgrod_constraints **space);

/* On the same mesh. Only a higher degree splits cells. */
dgrod_status dgi_space_of_degree(const dgrod_constraints *like, int degree,
                                 dgrod_constraints **space);

/* NOLINTBEGIN(bugprone-macro-parentheses): it declares `name`. */
#define SPACE(name)                                                                                \
  __attribute__((cleanup(dgrod_constraints_destroy))) dgrod_constraints *name = NULL
/* NOLINTEND(bugprone-macro-parentheses) */

static inline int64_t dgi_unknowns_of(const dgrod_constraints *space) {
  return space->geometry->mesh->global_cell_count * space->element->node_count;
}

#endif
