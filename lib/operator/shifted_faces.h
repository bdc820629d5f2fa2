/* The terms of a shifted face (form.h) as dense matrices, each [test node][trial node]. They are
 * those of the current cell of `cell_values`, and are added to what the matrices hold. Nothing here
 * is collective. */
#ifndef DGI_OPERATOR_SHIFTED_FACES_H
#define DGI_OPERATOR_SHIFTED_FACES_H

#include "operator/form.h"

/* Adds the term (q(x) - q(P)) v to dense->continuous, and its value for v = 1 to row[nodes]. On a
 * flux face, the matrix also gets the terms of the condition. */
dgrod_status dgi_add_own_fluxes(dgi_cell_values *cell_values, int face, dgi_dense_cell *dense,
                                double *row);

/* Adds the terms of an interface to dense->own, and to the face's two matrices with the neighbour.
 * They are those of dgi_add_face_matrices, with u at the images and v on the mesh face. */
dgrod_status dgi_add_shifted_coupling(dgi_cell_values *cell_values, int face,
                                      dgi_dense_cell *dense);

/* matrix += the integral of factor u(P) v(x), for samples at the points of the image. */
dgrod_status dgi_add_shifted_product(dgi_cell_values *cell_values, int face,
                                     const dgi_samples *factor, double *matrix);

#endif
