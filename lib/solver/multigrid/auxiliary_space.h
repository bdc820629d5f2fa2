/* The auxiliary space of the preconditioner: the continuous finite elements of the full degree, and
 * the map Pi that takes one of them to a DG function.
 *
 * In a cell away from curved faces, Pi copies the nodal values. At a curved face, the continuous
 * unknowns stand for values on the true face rather than on the mesh face, and the matrix T of a
 * constraint block (rod/constraints.h) turns them into nodal values. So Pi of a continuous function
 * meets the ROD constraints if its Dirichlet unknowns equal the data, and has no jump across a
 * curved interface. In one cell,
 *
 *     Pi = T_constraint T_true    for trial functions,
 *     Pi_test = T_true            for test functions, which ROD does not constrain at its points.
 */
#ifndef DGI_SOLVER_MULTIGRID_AUXILIARY_SPACE_H
#define DGI_SOLVER_MULTIGRID_AUXILIARY_SPACE_H

#include "solver/multigrid/continuous_space.h"

typedef enum {
  /* T_true: for the true faces of a triangle that is integrated over its true shape. */
  DGI_TRUE_FACE_MAP,
  /* T_constraint: for the faces with ROD constraints, and in 3D for curved interfaces and for
   * curved Dirichlet edges too. */
  DGI_CONSTRAINT_MAP,
  DGI_MAP_COUNT
} dgi_map_kind;

/* Zero-initialise it. */
typedef struct {
  const dgi_layout *layout;
  dgi_continuous_space space;
  /* [owned cells][dgi_map_kind]: the block whose T it is, or NULL for the identity. */
  const dgi_block *(*maps)[DGI_MAP_COUNT];
  /* [owned cells], all false in 2D: T_constraint is reduced or strongly amplifying, or it is
   * unstable and so is left out. */
  bool *has_poor_map;
  /* [owned cells]: Gauss-Seidel by entities is a poor smoother for the cell's unknowns. */
  bool *is_hard_to_relax;
  /* On all ranks, Pi keeps the order of the method. It does not if a cell has lost its map, or if a
   * curved interface has none. */
  bool is_accurate;
} dgi_auxiliary_space;

/* `cuts` is for the continuous space. Collective. Whether or not it succeeds,
 * dgi_auxiliary_space_destroy must follow. */
dgrod_status dgi_auxiliary_space_create(dgi_pool *pool, const dgi_layout *layout,
                                        const uint8_t *cuts, dgi_auxiliary_space *auxiliary);
void dgi_auxiliary_space_destroy(dgi_auxiliary_space *auxiliary);

#endif
