/* The form of form.h as dense matrices, each [test node][trial node]. Nothing here is collective.
 *
 * dgi_add_volume_matrix and dgi_add_face_matrices are the reference path: the formula of form.h by
 * plain quadrature, for any cell, and any face but a shifted one (shifted_faces.h). Read them
 * first. The functions after them combine their results with those of the tuned kernels, a batch of
 * cells at a time. */
#ifndef DGI_OPERATOR_MATRICES_H
#define DGI_OPERATOR_MATRICES_H

#include "operator/form.h"

/* Work space, which grows as needed. Declare it with MATRIX_WORK. */
typedef struct {
  dgi_pool pool;
  const dgrod_operator *op;
  double *test, *trial, *neighbour_basis, *opposite; /* Each is [points][nodes], or dim of those. */
} dgi_matrix_work;

static inline void dgi_matrix_work_end(dgi_matrix_work *work) {
  dgi_pool_clear(&work->pool);
}
#define MATRIX_WORK(name, for_operator)                                                            \
  __attribute__((cleanup(dgi_matrix_work_end))) dgi_matrix_work name = {.op = (for_operator)}

/* own += int (diffusion grad u - velocity u) . grad v + reaction u v, for terms that are sampled at
 * the points of a table. */
dgrod_status dgi_add_volume_matrix(dgi_matrix_work *work, const dgi_table *table,
                                   const dgi_volume_terms *terms, double *own);

/* The basis at the `count` quadrature points of a face. */
typedef struct {
  int count;
  dgi_table table;
  const double *weight;          /* [count]: the reference weights, for terms that are constant. */
  const double *neighbour_basis; /* [count][nodes], or NULL if the face couples to no neighbour. */
  bool has_jump_terms;           /* Whether the terms in [u] are there. */
} dgi_face_basis;

/* Adds one cell's share of a face:
 *
 *   int (flow u - conormal . grad u) [v] + ((penalty + upwind) v - adjoint . grad v) [u].
 *
 * The last two matrices are as in dgi_dense_cell, and are used only if there is a neighbour. */
dgrod_status dgi_add_face_matrices(dgi_matrix_work *work, const dgi_face_basis *basis,
                                   const dgi_face_terms *terms, double *own,
                                   double *neighbour_columns, double *neighbour_rows);

/* The neighbour's basis, [face points][nodes], on a straight inner face. It lies in the work
 * space. */
dgrod_status dgi_neighbour_basis(dgi_matrix_work *work, const dgi_layout *layout, int32_t cell,
                                 int face, const double **neighbour_basis);

/* Sets matrices[nodes][nodes] to each cell's block of A + shift M without the terms of its inner
 * faces, which vanish for continuous functions. A lane with no cell gets the identity. */
void dgi_continuous_matrices(const dgi_form *form, int32_t batch, double shift,
                             dgi_lanes *matrices);

/* Turns those into the diagonal blocks of the whole matrix, constraints included, for a
 * preconditioner. They are exact where the coefficients are constant on each face, and otherwise
 * use their means. */
void dgi_complete_diagonals(const dgi_form *form, int32_t batch, dgi_lanes *matrices);

/* The exact way to complete them has two steps. The first adds the dense inner faces and the edge
 * strips of gap_balance.h. The second adds one other inner face to `own`, and for any inner face
 * sets the two matrices with the neighbour. */
void dgi_add_dense_faces(const dgi_form *form, int32_t batch, dgi_lanes *matrices);
dgrod_status dgi_inner_face_matrices(dgi_matrix_work *work, const dgi_form *form, int32_t cell,
                                     int face, double *own, double *neighbour_columns,
                                     double *neighbour_rows);

/* Replaces the cell's constrained rows of matrix[nodes][nodes], whose entries lie `stride` apart.
 * In a `diagonal` block they become those of B^T. In another they become zero, and the cell may be
 * a ghost. */
void dgi_constrain_rows(const dgi_layout *layout, int32_t cell, bool diagonal, int stride,
                        double *matrix);

#endif
