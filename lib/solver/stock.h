/* PETSc's own solvers, as far as this PETSc has them. */
#ifndef DGI_STOCK_H
#define DGI_STOCK_H

#include "core/runtime.h"
#include "operator/operator.h"

#include <petscksp.h>

static inline void dgi_vector_end(Vec *vector) {
  (void)VecDestroy(vector);
}
/* A vector that is destroyed when its scope ends. */
#define VECTOR(name) __attribute__((cleanup(dgi_vector_end))) Vec name = NULL

/* One application of a preconditioner, with options under the operator's prefix and then `name`. */
dgrod_status dgi_inner_solver_create(const dgrod_operator *op, const char *name, Mat matrix,
                                     KSP *ksp);

/* LU. A `large` matrix, or one that needs pivots, goes to MUMPS if that is there. */
dgrod_status dgi_use_direct(PC pc, bool large);

/* BoomerAMG if it is there, else GAMG. */
dgrod_status dgi_use_algebraic_multigrid(PC pc);

/* DGROD_ERROR_SOLVER if the set-up fails in the numbers, as on a zero pivot. Collective. */
dgrod_status dgi_inner_solver_set_up(const dgrod_operator *op, KSP ksp);

#endif
