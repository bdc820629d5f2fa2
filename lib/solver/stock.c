#include "solver/stock.h"

dgrod_status dgi_inner_solver_create(const dgrod_operator *op, const char *name, Mat matrix,
                                     KSP *ksp) {
  PETSC(KSPCreate(dgi_petsc_comm(op->mesh->comm), ksp));
  PETSC(KSPSetOptionsPrefix(*ksp, op->prefix));
  PETSC(KSPAppendOptionsPrefix(*ksp, name));
  PETSC(KSPSetType(*ksp, KSPPREONLY));
  return dgi_from_petsc(KSPSetOperators(*ksp, matrix, matrix));
}

dgrod_status dgi_use_direct(PC pc, bool large) {
  const bool distributed = dgi_rank_count(PetscObjectComm((PetscObject)pc)) > 1;
  if (PetscDefined(HAVE_MUMPS) && large) {
    PETSC(PCSetType(pc, PCLU));
    return dgi_from_petsc(PCFactorSetMatSolverType(pc, MATSOLVERMUMPS));
  }
  PETSC(PCSetType(pc, distributed ? PCREDUNDANT : PCLU));
  /* Its test for a zero pivot is absolute, and our rows may have any scale. */
  KSP each = NULL;
  if (distributed) PETSC(PCRedundantGetKSP(pc, &each));
  if (distributed) PETSC(KSPGetPC(each, &pc));
  return dgi_from_petsc(PCFactorSetZeroPivot(pc, 1e-300));
}

dgrod_status dgi_use_algebraic_multigrid(PC pc) {
  return dgi_from_petsc(PCSetType(pc, PetscDefined(HAVE_HYPRE) ? PCHYPRE : PCGAMG));
}

dgrod_status dgi_inner_solver_set_up(const dgrod_operator *op, KSP ksp) {
  PC pc = NULL;
  PCFailedReason reason = PC_NOERROR;
  PETSC(KSPSetUp(ksp));
  PETSC(KSPGetPC(ksp, &pc));
  PETSC(PCGetFailedReason(pc, &reason));
  if (!dgi_any(op->mesh->comm, reason != PC_NOERROR)) return DGROD_OK;
  return FAIL(DGROD_ERROR_SOLVER, "the factorisation failed (%s)", PCFailedReasons[reason]);
}
