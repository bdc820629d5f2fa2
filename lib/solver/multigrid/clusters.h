/* The part of the DG smoother for the tetrahedra on which block Jacobi is poor.
 *
 * A face is *strong* if its penalty outweighs those of a cell's other faces, or
 * if one of its cells is a sliver or has a poor map (auxiliary_space.h). An error that jumps only
 * across the other faces then has far less energy than the diagonal blocks suggest. Strong faces
 * join cells in *clusters*, and the smoother takes the block of a whole cluster, with the couplings
 * of those faces.
 *
 * That block gets a sparse LU by cells, in the order of least degree. Most clusters are nearly
 * trees and have little fill. In a large one the fill is limited, so the cost stays in proportion
 * to the cells. Clusters end at the boundaries between ranks.
 *
 * No call is collective. Below, n = node_count. */
#ifndef DGI_SOLVER_MULTIGRID_CLUSTERS_H
#define DGI_SOLVER_MULTIGRID_CLUSTERS_H

#include "operator/form.h"

typedef struct dgi_cluster_member dgi_cluster_member;

typedef struct {
  const dgi_layout *layout;
  int32_t count;
  dgi_cluster_member *members; /* [count], in the order of elimination. */
  int32_t *index;              /* [owned cells]: in `members`, or -1. */
  double *work;                /* [count][n] */
} dgi_clusters;

/* has_poor_map[owned cells] is that of the auxiliary space. Triangles form no clusters. */
dgrod_status dgi_clusters_create(dgi_pool *pool, const dgi_layout *layout, const bool *has_poor_map,
                                 dgi_clusters *clusters);

/* Takes the members' blocks from diagonals[n][n], the result of dgi_complete_diagonals. */
void dgi_clusters_set_batch(const dgi_clusters *clusters, int32_t batch,
                            const dgi_lanes *diagonals);
/* Call it after the last batch. Gives DGROD_ERROR_SOLVER if a block is singular. */
dgrod_status dgi_clusters_factor(const dgi_clusters *clusters, const dgi_form *form);

/* As dgi_block_jacobi_apply, for the members. */
void dgi_clusters_apply(const dgi_clusters *clusters, double damping, const double *residual,
                        double *u);

#endif
