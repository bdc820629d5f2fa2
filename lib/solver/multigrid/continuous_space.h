/* The numbering of the continuous finite elements of one degree, after static condensation.
 *
 * Only the trace nodes have unknowns: those on a cell's boundary, which it shares with its
 * neighbours. Each belongs to one entity, which is a vertex, an edge or (in 3D) a triangle, and the
 * unknowns of an entity are consecutive. Each entity has one owner among the ranks. The local
 * numbering of a rank has the unknowns that it owns, and then its ghosts: the other unknowns of its
 * owned cells.
 *
 * The space is continuous across periodic faces too, so a cell may have one unknown twice. */
#ifndef DGI_SOLVER_MULTIGRID_CONTINUOUS_SPACE_H
#define DGI_SOLVER_MULTIGRID_CONTINUOUS_SPACE_H

#include "core/runtime.h"
#include "operator/layout.h"

#include <petscmat.h>

/* Zero-initialise it. */
typedef struct {
  const dgrod_element *element;
  const uint8_t *cuts; /* [owned cells], or NULL: the inner faces across which it may jump. */
  int trace_count;     /* The number of trace nodes of a cell. */
  /* [node_count]: the element's trace nodes, entity by entity, and then its interior nodes. */
  int *nodes;
  PetscInt *unknowns; /* [owned cells][trace_count]: in the local numbering. */
  PetscInt owned_count, local_count, global_count; /* Of unknowns; `local` includes the ghosts. */
  PetscInt *local_to_global;                       /* [local_count] */
  bool *is_dirichlet; /* [local_count]: it lies on a constrained face of some cell, on any rank. */
  int32_t *data_counts; /* [local_count]: how many such cells there are. */
  Vec vector;           /* A ghosted vector, whose array is [local_count]. */
} dgi_continuous_space;

/* `cuts` is as for dgi_mesh_number_entities, and must outlive the space. Collective. Whether or not
 * it succeeds, dgi_continuous_space_destroy must follow. */
dgrod_status dgi_continuous_space_create(dgi_pool *pool, const dgi_layout *layout,
                                         const uint8_t *cuts, int degree,
                                         dgi_continuous_space *space);
void dgi_continuous_space_destroy(dgi_continuous_space *space);

/* How many unknowns a vertex (0), an edge (1) or a triangle (2) has, without its boundary. */
static inline int dgi_unknowns_on_entity(int entity_dim, int degree) {
  return entity_dim == 0 ? 1 : entity_dim == 1 ? degree - 1 : (degree - 1) * (degree - 2) / 2;
}

/* [trace_count], for an owned cell. */
static inline const PetscInt *dgi_cell_unknowns(const dgi_continuous_space *space, int32_t cell) {
  return space->unknowns + (int64_t)cell * space->trace_count;
}

/* Whether a trace node lies on a constrained face of this very cell. */
static inline bool dgi_is_on_constrained_face(const dgi_continuous_space *space,
                                              const dgi_layout *layout, int32_t cell,
                                              int trace_node) {
  return layout->constrained[cell] & dgi_faces_of_node(space->element, space->nodes[trace_node]);
}

/* Sets is_shared[local_count]: whether the unknown is a ghost on this rank or on another. It
 * overwrites the space's vector. Collective. */
dgrod_status dgi_find_shared_unknowns(const dgi_continuous_space *space, bool *is_shared);

/* These two take a space's vector, or a duplicate of it, and are collective. The second copies the
 * owners' values to the ghosts. */
dgrod_status dgi_add_ghosts_to_owners(Vec vector);
dgrod_status dgi_update_ghosts(Vec vector);

#endif
