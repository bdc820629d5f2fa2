/* The preconditioners that the library has for A + shift M, and the choice among them.
 *
 * Every call is collective, and within USE_PETSC. */
#ifndef DGI_SOLVER_LINEAR_PRECONDITIONER_H
#define DGI_SOLVER_LINEAR_PRECONDITIONER_H

#include "solver/multigrid/multigrid.h"

typedef enum {
  DGI_BY_MULTIGRID, /* The auxiliary space cycle of multigrid.h, which is the default. */
  DGI_BY_BLOCK_ILU, /* ILU(0) by cell blocks on each rank: convection dominates, LU is costly. */
  DGI_BY_LU,        /* LU: convection dominates, or the others have failed. */
  DGI_BY_USER_PC    /* The options or the host have chosen a PC. It gets the assembled matrix. */
} dgi_strategy;

/* Zero-initialise it. Members that its strategy does not use are NULL. */
typedef struct {
  dgi_multigrid *multigrid;
  Mat assembled; /* For every strategy but multigrid. */
  KSP factors;   /* The LU or ILU of `assembled`. */
} dgi_preconditioner;

/* Whether the LU factors of the DG matrix are likely to fit in the memory of every rank. */
bool dgi_lu_fits_in_memory(const dgrod_operator *op);

/* The first choice for this problem: multigrid, unless convection dominates. */
dgi_strategy dgi_choose_strategy(const dgi_form *form, double shift);

/* Sets up for A + shift M. It reuses the structure of an earlier set-up, so the preconditioner must
 * be cleared first if the strategy or the form's layout has changed. The options are for multigrid
 * alone. A numerical failure is DGROD_ERROR_SOLVER. */
dgrod_status dgi_preconditioner_set_up(dgi_preconditioner *preconditioner, dgi_strategy strategy,
                                       const dgi_form *form, double shift,
                                       dgi_multigrid_options options);
/* Frees all that it holds. This may be called after PETSc has ended. */
void dgi_preconditioner_clear(dgi_preconditioner *preconditioner);

/* Sets u to an approximate solution for `residual`. Not for a PC of the user's choice. */
dgrod_status dgi_preconditioner_apply(const dgi_preconditioner *preconditioner, Vec residual,
                                      Vec u);
dgrod_status dgi_preconditioner_view(const dgi_preconditioner *preconditioner, PetscViewer viewer);

#endif
