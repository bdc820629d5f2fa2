/* The same problem in another space. That space's mesh must have the same labels, as a refinement
 * has. Every call is collective. */
#ifndef DGI_OPERATOR_HANDLE_H
#define DGI_OPERATOR_HANDLE_H

#include "operator/kernels/tables.h"
#include "operator/problem/problem.h"

/* A new operator with the terms and the options of `like`, which must outlive it. It does not
 * repeat what has been logged about the settings. */
dgrod_status dgi_operator_create_like(const dgrod_operator *like, dgrod_constraints *space,
                                      dgrod_operator **op);

/* Frees the forms and the solvers, which are made again when they are needed. */
void dgi_operator_release_work(dgrod_operator *op);

/* Moves the operator itself. `tables` are those of the space's element, in the operator's pool. */
void dgi_operator_move(dgrod_operator *op, dgrod_constraints *space, dgi_tables *tables);

#endif
