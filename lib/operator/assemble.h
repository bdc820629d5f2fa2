/* The form as a PETSc matrix. */
#ifndef DGI_ASSEMBLE_H
#define DGI_ASSEMBLE_H

#include "core/runtime.h"
#include "operator/form.h"

#include <petscmat.h>

/* Refuses more unknowns than PETSc's integers can count. */
dgrod_status dgi_check_index_range(const dgrod_operator *op);

/* Gives a vector the operator's sizes and a type if it has none, and otherwise checks them. */
dgrod_status dgi_shape_vector(const dgrod_operator *op, Vec vector);

/* Assembles A + shift M, with its constraints. A matrix that is not preallocated yet gets its
 * sizes, a type if it has none, and an exact preallocation. Collective, within USE_PETSC. */
dgrod_status dgi_assemble_matrix(const dgi_form *form, double shift, Mat matrix);

/* Adds the rows and columns of some cells to a sequential, preallocated matrix: place[owned cells]
 * is each one's block in it, or -1. Not collective, but within USE_PETSC. */
dgrod_status dgi_assemble_part(const dgi_form *form, double shift, const int32_t *place,
                               Mat matrix);

/* dgi_form_load into a vector. Collective, within USE_PETSC. */
dgrod_status dgi_assemble_vector(const dgi_form *form, dgi_state state, Vec vector);

#endif
