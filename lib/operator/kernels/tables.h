/* The reference matrices that all straight cells share. Nothing here is collective.
 *
 * phi is the nodal basis of degree N. Gradients have the degree N - 1, and are stored by their
 * values at the nodes of that "low" element, whose basis is psi. Their traces on a face then cost
 * nothing. */
#ifndef DGI_OPERATOR_KERNELS_TABLES_H
#define DGI_OPERATOR_KERNELS_TABLES_H

#include "element/roughness.h"

/* The basis at the points of a rule. */
typedef struct {
  const double *phi;  /* [count][nodes] */
  const double *dphi; /* [dim][count][nodes]: along the reference axes. It follows phi in memory. */
} dgi_table;

/* The nodes and the volume points are symmetric about the mirror that swaps vertices 0 and 1.
 * Working with the sums and the differences of mirror images (an even-odd decomposition, here
 * called folding) halves the work of integrating against the basis. */
typedef struct {
  /* Their numbers. An item on the mirror has no difference, and comes last. */
  int sums, differences;
  int32_t (*of)[2]; /* [sums]: an item and its mirror image. */
} dgi_mirror_pairs;

typedef struct {
  dgi_mirror_pairs nodes, points;
  double *even; /* [sums of points][sums of nodes] */
  double *odd;  /* [differences of points][differences of nodes] */
} dgi_folded_table;

/* Some rows of dgi_tables::gradient, without the columns in which they are all zero. The first
 * column is always that of node 0. */
typedef struct {
  int row_count, column_count;
  int32_t *rows, *columns;
  double *entries; /* [row_count][column_count] */
} dgi_gradient_part;

enum { DGI_ORIENTATION_COUNT = 64 };

typedef struct dgi_tables {
  const dgrod_element *element;
  dgrod_element *low; /* Of degree N - 1. */
  dgi_rule face_rule; /* On the reference face. */
  dgi_table volume, face[4];
  dgi_smoothness_test smoothness_test; /* At the points of the element's rule. */
  dgi_smoothness_test face_smoothness_test;
  dgi_folded_table folded; /* Of volume.phi. */

  double *gradient; /* [dim][low nodes][nodes]: d phi / d r_k at the low nodes. */
  /* On a face, a derivative along that face needs only its nodes. So part f, for f = 1 to 3, has
   * such rows of face f, and part 0 has the rest. That halves the entries at degree 4 in 3D. In 2D
   * it would save less than it costs, and part 0 is the whole. */
  dgi_gradient_part gradient_parts[4];
  double *mixed_mass;  /* [low nodes][nodes]: the integrals of psi phi. */
  double *psi;         /* [volume points][low nodes] */
  double *face_phi;    /* [face points][face nodes] */
  double *face_psi;    /* [face points][low face nodes] */
  double *face_mass;   /* [face nodes][face nodes]: the integrals of phi phi on a face. */
  double *face_mixed;  /* [face nodes][low face nodes]: those of phi psi. */
  double *face_masses; /* [face nodes][face nodes + low face nodes]: those two side by side. */

  /* [term][nodes][nodes]: a cell's matrix for each constant entry of its diffusion tensor, then of
   * its velocity, then for its reaction. */
  double *terms;
  /* [face][dim][face nodes][nodes]: the integrals of phi d phi / d r_k on each face. */
  double *face_derivative;
  double *integrals; /* [nodes]: of phi over the reference cell. */

  /* [orientation][face nodes]: the neighbour's node at each node of a face. An orientation lists,
   * as digits in base 4, which of the neighbour's vertices the face's vertices are. */
  uint8_t *neighbour_nodes;
} dgi_tables;

dgrod_status dgi_tables_create(dgi_pool *pool, const dgrod_element *element, dgi_tables **tables);

/* The basis at any reference points r[count]. */
dgrod_status dgi_table_create(dgi_pool *pool, const dgrod_element *element, int count,
                              const dgi_vec *r, dgi_table *table);

#endif
