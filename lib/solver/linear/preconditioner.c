/* Chooses among multigrid, block ILU and LU, and sets up and applies the one that is chosen. */
#include "solver/linear/preconditioner.h"

#include "core/events.h"
#include "core/shared_comm.h"
#include "operator/assemble.h"
#include "operator/peclet.h"
#include "solver/linear/thresholds.h"

bool dgi_lu_fits_in_memory(const dgrod_operator *op) {
  const double cells = (double)op->mesh->global_cell_count, n = op->element->node_count;
  const double blocks =
      op->mesh->dim == 2 ? lu_fill_2d * cells * log2(cells + 2) : lu_fill_3d * pow(cells, 4.0 / 3);
  const double bytes = lu_bytes_per_entry * blocks * n * n / dgi_rank_count(op->mesh->comm);
  return !dgi_any(op->mesh->comm, bytes > lu_memory_fraction * dgi_memory_share(op->mesh->comm));
}

dgi_strategy dgi_choose_strategy(const dgi_form *form, double shift) {
  const dgrod_operator *op = form->layout->op;
  if (form->peclet <= dgi_max_cell_peclet && form->min_diffusion > 0) return DGI_BY_MULTIGRID;
  const double lu_operations =
      pow(op->element->node_count, 3) *
      pow((double)op->mesh->global_cell_count, op->mesh->dim == 2 ? 1.5 : 2);
  /* The shift is about 1 / (time step). In a step so short that nothing crosses a cell, by
   * convection or by diffusion, the diagonal blocks dominate and ILU is nearly exact. */
  const double diffusion_speed = form->max_diffusion * pow(op->element->degree, 2) / op->mesh->h;
  const bool is_short_step =
      shift * form->min_capacity * op->mesh->h > form->max_speed + diffusion_speed;
  return lu_operations < max_lu_operations && !is_short_step && dgi_lu_fits_in_memory(op)
             ? DGI_BY_LU
             : DGI_BY_BLOCK_ILU;
}

void dgi_preconditioner_clear(dgi_preconditioner *preconditioner) {
  dgi_multigrid_destroy(&preconditioner->multigrid);
  if (!dgi_petsc_is_alive()) return;
  (void)KSPDestroy(&preconditioner->factors);
  (void)MatDestroy(&preconditioner->assembled);
}

static dgrod_status create_matrix(const dgrod_operator *op, dgi_strategy strategy, Mat *matrix) {
  /* On BAIJ, PETSc's built-in factorisations pivot within each cell's block. MUMPS and most other
   * preconditioners want AIJ. */
  const bool by_blocks =
      strategy == DGI_BY_BLOCK_ILU ||
      (strategy == DGI_BY_LU && !PetscDefined(HAVE_MUMPS) && dgi_rank_count(op->mesh->comm) == 1);
  PETSC(MatCreate(dgi_petsc_comm(op->mesh->comm), matrix));
  PETSC(MatSetOptionsPrefix(*matrix, op->prefix));
  PETSC(MatSetType(*matrix, by_blocks ? MATBAIJ : MATAIJ));
  return dgi_from_petsc(MatSetFromOptions(*matrix));
}

static dgrod_status create_factors(const dgrod_operator *op, dgi_strategy strategy,
                                   dgi_preconditioner *p) {
  PC pc = NULL;
  TRY(dgi_inner_solver_create(op, "factors_", p->assembled, &p->factors));
  PETSC(KSPGetPC(p->factors, &pc));
  if (strategy == DGI_BY_LU)
    TRY(dgi_use_lu(pc, true));
  else
    PETSC(PCSetType(pc, PCBJACOBI)); /* Its default is ILU(0) on each rank. */
  return dgi_from_petsc(KSPSetFromOptions(p->factors));
}

dgrod_status dgi_preconditioner_set_up(dgi_preconditioner *preconditioner, dgi_strategy strategy,
                                       const dgi_form *form, double shift,
                                       dgi_multigrid_options options) {
  LOG_EVENT(DGI_EVENT_PC_SET_UP);
  dgi_preconditioner *p = preconditioner;
  const dgrod_operator *op = form->layout->op;
  ASSERT(strategy == DGI_BY_MULTIGRID ? !p->assembled : !p->multigrid);
  if (strategy == DGI_BY_MULTIGRID)
    return dgi_multigrid_set_up(form, shift, options, &p->multigrid);
  if (!p->assembled) TRY(create_matrix(op, strategy, &p->assembled));
  TRY(dgi_assemble_matrix(form, shift, p->assembled));
  if (strategy == DGI_BY_USER_PC) return DGROD_OK;
  if (!p->factors) TRY(create_factors(op, strategy, p));
  const dgrod_status status = dgi_inner_solver_set_up(op, p->factors);
  /* MUMPS runs out of work space when it pivots in a singular matrix, so its reason misleads. */
  if (status == DGROD_ERROR_SOLVER && form->min_diffusion == 0 && shift == 0)
    return FAIL(status,
                "the diffusion is zero in some cells, so the problem is singular unless a velocity "
                "or a reaction determines u there: %s",
                dgrod_get_error_message());
  return status;
}

dgrod_status dgi_preconditioner_apply(const dgi_preconditioner *preconditioner, Vec residual,
                                      Vec u) {
  if (!preconditioner->multigrid)
    return dgi_from_petsc(KSPSolve(preconditioner->factors, residual, u));
  const PetscScalar *from = NULL;
  PetscScalar *to = NULL;
  PETSC(VecGetArrayRead(residual, &from));
  PETSC(VecGetArrayWrite(u, &to));
  const dgrod_status status = dgi_multigrid_apply(preconditioner->multigrid, from, to);
  PETSC(VecRestoreArrayWrite(u, &to));
  PETSC(VecRestoreArrayRead(residual, &from));
  return status;
}

dgrod_status dgi_preconditioner_view(const dgi_preconditioner *preconditioner, PetscViewer viewer) {
  if (preconditioner->multigrid) return dgi_multigrid_view(preconditioner->multigrid, viewer);
  if (!preconditioner->factors) return DGROD_OK;
  return dgi_from_petsc(KSPView(preconditioner->factors, viewer));
}
