/* The form of form.h as dense matrices, [test node][trial node]. Each function adds to its
 * matrices. */
#ifndef DGI_MATRICES_H
#define DGI_MATRICES_H

#include "operator/form.h"

/* Work space, which grows as needed. Declare it with MATRIX_WORK. */
typedef struct {
  dgi_pool pool;
  const dgrod_operator *op;
  double *test, *trial, *behind, *opposite;
} dgi_matrix_work;

static inline void dgi_matrix_work_end(dgi_matrix_work *work) {
  dgi_pool_clear(&work->pool);
}
#define MATRIX_WORK(name, for_operator)                                                            \
  __attribute__((cleanup(dgi_matrix_work_end))) dgi_matrix_work name = {.op = (for_operator)}

/* Terms that are sampled at the points of a table. */
dgrod_status dgi_add_volume(dgi_matrix_work *work, const dgi_table *table,
                            const dgi_volume_terms *terms, double *own);

typedef struct {
  int count;
  dgi_table table;
  const double *weight; /* For terms that are constant. */
  const double *test;   /* The basis v, where it is taken at other points than u. */
  const double *behind; /* The neighbour's basis, or NULL. */
  bool symmetric;       /* Whether the term in grad v is there. */
} dgi_face_basis;

dgrod_status dgi_add_face(dgi_matrix_work *work, const dgi_face_basis *basis,
                          const dgi_face_terms *terms, double *own, double *to, double *from);

/* The neighbour's basis at the points of a straight inner face, in the work space. */
dgrod_status dgi_basis_behind(dgi_matrix_work *work, const dgi_layout *layout, int32_t cell,
                              int face, const double **behind);

/* Sets matrix[nodes][nodes] to the cell's part of A + shift M without its inner faces. */
dgrod_status dgi_continuous_matrix(dgi_matrix_work *work, const dgi_form *form, int32_t cell,
                                   double shift, double *matrix);

/* Turns that into the cell's diagonal block, constraints included. It is exact where the
 * coefficients are constant on each face, and otherwise uses their means. */
void dgi_complete_diagonal(const dgi_form *form, int32_t cell, double *matrix);

/* Adds the exact terms of an inner face to that matrix, and sets `to` and `from` as in
 * dgi_dense_cell. */
dgrod_status dgi_inner_face_matrices(dgi_matrix_work *work, const dgi_form *form, int32_t cell,
                                     int face, double *own, double *to, double *from);

/* Adds the rest of the terms of inner faces to it: those that the dense cell holds. */
void dgi_add_dense_faces(const dgi_form *form, int32_t cell, double *own);

/* Replaces the cell's constrained rows by those of B^T; or by zeros, and then it may be a ghost. */
void dgi_constrain_rows(const dgi_layout *layout, int32_t cell, bool diagonal, double *matrix);

#endif
