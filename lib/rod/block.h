/* The constraint block of one cell: the construction of DG-ROD (ROD: reconstruction for off-site
 * data). The notation is that of Araujo and Santos, "Optimal error estimates for a discontinuous
 * Galerkin method on curved boundaries with polygonal meshes", sections 2.3 and 2.4. (In
 * docs/method.md the cell is K, and V_h is the whole space without constraints.)
 *
 * A cell T^k has the nodes x_j and the Lagrange basis l_j of degree N, j = 1 ... N_p. Its face e^kB
 * lies on the boundary of the mesh, but the Dirichlet data g are given on the true boundary. So:
 *
 * 1. Each node of that face gets a *ROD point* P_r on the true boundary. In the paper it lies on
 * the ray from the opposite vertex O_k through the node. (place_points)
 *
 * 2. The cell's polynomial, with nodal values u, is extended to those points, and must meet the
 * data there. That defines the trial space W_h. (evaluate_basis)
 *
 *     B^T u = g(P),   with B_jr = l_j(P_r).
 *
 * 3. Let b be the *constrained* nodes, on the face, and t the others, whose basis functions span
 * the test space V_h. The constraints determine u_b. (find_elimination)
 *
 *     u_b = B_b^-T (g(P) - B_t^T u_t).
 *
 * 4. The iterative variant instead projects u onto the constraints. (dgi_block_reconstruct)
 *
 *     a = u - B (B^T B)^-1 (B^T u - g(P)).
 *
 * The paper has g = 0, and triangles with one boundary face. Here one block covers any set of faces
 * of a triangle or a tetrahedron, and may be *reduced* to keep it stable: see stability.h.
 *
 * Steps 1 to 3 are in build_block.c, behind dgi_block_create of constraints.h. This header has the
 * finished block, and what can be computed from it alone. No call is collective. */
#ifndef DGI_ROD_BLOCK_H
#define DGI_ROD_BLOCK_H

#include "element/element.h"

typedef struct {
  int32_t cell;    /* An owned one. */
  unsigned faces;  /* The faces that are constrained, with bit f for face f. */
  int32_t count;   /* Of the constrained nodes, and so of the ROD points. */
  int32_t *nodes;  /* [count]: the element's nodes that are constrained, in rising order. */
  dgi_vec *points; /* [count]: the ROD points P_r. */
  /* [count]: the true outward normals there. A node on several faces has that of the first. */
  dgi_vec *normals;
  /* 1, or less in a reduced block, which extends only the modes up to degree theta N to the
   * points. */
  double theta;
  /* [count][node_count]: B^T. Where P_r is the node itself, row r is exactly the identity's. */
  double *basis;
  /* [count][node_count]: B_b^-T in the columns b, and -B_b^-T B_t^T in the columns t. These are the
   * rows b of the matrix T that maps (g(P), u_t) to the nodal values u; its rows t are the
   * identity's. If no point is off its node, this is the same array as `basis`. */
  double *elimination;
  double *packed_points; /* [count][dim]: the ROD points as the public API returns them. */
  bool is_fallback;      /* The points that the constraints' flags ask for were not found. */
  /* [dgi_verdict_count]: what stability.c has found out at each theta. The block shares it
   * with its reductions, so that no test is made twice. */
  uint8_t *verdicts;
} dgi_block;

static inline int dgi_verdict_count(const dgrod_element *element) {
  return DGI_STEPS_PER_DEGREE * element->degree + 1;
}

/* The amplification factor: the largest absolute row sum of the rows b of T, which bounds how much
 * the block amplifies rounding errors. It is infinite for a singular block. */
double dgi_block_amplification(const dgrod_element *element, const dgi_block *block);

/* The ratio of the extreme singular values of B. */
dgrod_status dgi_block_condition(const dgrod_element *element, const dgi_block *block,
                                 double *condition);

/* Step 4 above, from g[count] and u[node_count] to a[node_count], which may be u. */
dgrod_status dgi_block_reconstruct(const dgrod_element *element, const dgi_block *block,
                                   const double *g, const double *u, double *a);

#endif
