/* The symbolic part of multifrontal.h: which dense fronts there are, and what each one adds up.
 *
 * A front has its *pivots*, the unknowns that it eliminates, and then the *rest*, on which it
 * leaves a Schur complement to its parent. The unknowns that ranks share are the pivots of a last
 * front, the *interface*, which is the same on all ranks. No call communicates. */
#ifndef DGI_SOLVER_MULTIGRID_FRONTS_H
#define DGI_SOLVER_MULTIGRID_FRONTS_H

#include "solver/multigrid/continuous_space.h"
#include "solver/multigrid/dissection.h"

/* The dense matrix [count][count] that a cell or a front passes to its parent. */
typedef struct {
  int32_t cell, front; /* Where it comes from; the other is -1. */
  int count;
  int32_t *targets; /* [count], never falling: the places of its unknowns in the parent. */
  uint8_t *nodes;   /* [count]: the trace nodes of a cell that have these unknowns. */
} dgi_contribution;

typedef struct {
  int pivot_count, rest_count;
  PetscInt *unknowns;               /* [pivot_count + rest_count] */
  int32_t first_child, child_count; /* In dgi_front_tree::contributions. */
  int depth;                        /* 0 without a parent. */
} dgi_front;

typedef struct {
  int32_t front_count, contribution_count;
  dgi_front *fronts; /* [front_count], each right after the subtrees of its children. */
  dgi_contribution *contributions;
  bool has_interface;
  double operations; /* Of the factorisation. */
  int64_t entries;   /* Of the factors. */
} dgi_front_tree;

/* The unknowns of a factorisation. */
typedef struct {
  const bool *is_included; /* [local_count] */
  int interface_count;     /* If it is 0, there is no such front. */
  /* [interface_count]: in the local numbering, or -1 for one that this rank lacks. It becomes the
   * front's `unknowns`. */
  PetscInt *interface;
} dgi_front_unknowns;

/* The dissection must have every cell at an unknown that is included, and no other. */
dgrod_status dgi_front_tree_create(dgi_pool *pool, const dgi_continuous_space *space,
                                   dgi_front_unknowns unknowns, const dgi_dissection *dissection,
                                   dgi_front_tree *tree);

#endif
