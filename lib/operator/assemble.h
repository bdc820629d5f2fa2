/* The form as a PETSc matrix, and its load as a vector. Each cell has one block row and column. */
#ifndef DGI_OPERATOR_ASSEMBLE_H
#define DGI_OPERATOR_ASSEMBLE_H

#include "operator/form.h"
#include "operator/preallocation.h"

/* Refuses more unknowns than PETSc's integers can count. */
dgrod_status dgi_check_index_range(const dgrod_operator *op);

/* Assembles A + shift M, with its constraints, into a matrix that the library owns, and that is new
 * or was last assembled for this layout. Collective, within USE_PETSC. */
dgrod_status dgi_assemble_matrix(const dgi_form *form, double shift, Mat matrix);
/* Assembles A into the host's matrix, in whatever state that is, and checks that the matrix has
 * kept the entries. Collective, within USE_PETSC. */
dgrod_status dgi_assemble_host_matrix(const dgi_form *form, Mat matrix);

/* dgi_form_load into a vector. Collective, within USE_PETSC. */
dgrod_status dgi_assemble_vector(const dgi_form *form, dgi_state state, Vec vector);

#endif
