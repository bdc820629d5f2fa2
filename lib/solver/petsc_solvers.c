/* Chooses PETSc's preconditioners, estimates their memory, and sets them up. */
#include "solver/petsc_solvers.h"

#include "solver/petsc_type.h"
#include "solver/thresholds.h"

#include <petsc/private/pcimpl.h> /* No function tells whether a PC has been set up. */
#include <stdio.h>
#include <string.h>

dgrod_status dgi_mark_shell_changed(Mat shell) {
  PETSC(MatAssemblyBegin(shell, MAT_FINAL_ASSEMBLY));
  return dgi_from_petsc(MatAssemblyEnd(shell, MAT_FINAL_ASSEMBLY));
}

dgrod_status dgi_named_solver_create(const dgrod_operator *op, const char *name, KSP *ksp) {
  PETSC(KSPCreate(dgi_petsc_comm(op->mesh->comm), ksp));
  PETSC(KSPSetOptionsPrefix(*ksp, op->prefix));
  return dgi_from_petsc(KSPAppendOptionsPrefix(*ksp, name));
}

dgrod_status dgi_inner_solver_create(const dgrod_operator *op, const char *name, Mat matrix,
                                     KSP *ksp) {
  TRY(dgi_named_solver_create(op, name, ksp));
  PETSC(KSPSetType(*ksp, KSPPREONLY));
  return dgi_from_petsc(KSPSetOperators(*ksp, matrix, matrix));
}

dgrod_status dgi_use_lu(PC pc, bool prefer_mumps) {
  const bool distributed = dgi_rank_count(PetscObjectComm((PetscObject)pc)) > 1;
  if (PetscDefined(HAVE_MUMPS) && prefer_mumps) {
    PETSC(PCSetType(pc, PCLU));
    return dgi_from_petsc(PCFactorSetMatSolverType(pc, MATSOLVERMUMPS));
  }
  PETSC(PCSetType(pc, distributed ? PCREDUNDANT : PCLU));
  KSP local_solver = NULL;
  if (distributed) PETSC(PCRedundantGetKSP(pc, &local_solver));
  if (distributed) PETSC(KSPGetPC(local_solver, &pc));
  return dgi_from_petsc(PCFactorSetZeroPivot(pc, DGI_NO_ABSOLUTE_TOLERANCE));
}

static void destroy_options(PetscOptions *options) {
  (void)PetscOptionsDestroy(options);
}

/* BoomerAMG's defaults suit 2D, and in 3D make dense coarse levels. These are hypre's advice for
 * 3D. PETSc has no functions to set them, so they come from a database of their own. */
static dgrod_status use_sparse_coarsening(PC pc) {
  static const char *const settings[][2] = {{"pc_hypre_boomeramg_coarsen_type", "HMIS"},
                                            {"pc_hypre_boomeramg_interp_type", "ext+i"},
                                            {"pc_hypre_boomeramg_P_max", "4"}};
  __attribute__((cleanup(destroy_options))) PetscOptions options = NULL;
  const char *prefix = NULL;
  PETSC(PCGetOptionsPrefix(pc, &prefix));
  PETSC(PetscOptionsCreate(&options));
  for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
    char name[PETSC_MAX_OPTION_NAME];
    snprintf(name, sizeof name, "-%s%s", prefix ? prefix : "", settings[i][0]);
    PETSC(PetscOptionsSetValue(options, name, settings[i][1]));
  }
  PETSC(PetscObjectSetOptions((PetscObject)pc, options));
  const dgrod_status status = dgi_from_petsc(PCSetFromOptions(pc));
  PETSC(PetscObjectSetOptions((PetscObject)pc, NULL));
  return status;
}

dgrod_status dgi_use_algebraic_multigrid(PC pc, int dim) {
  PETSC(PCSetType(pc, PetscDefined(HAVE_HYPRE) ? PCHYPRE : PCGAMG));
  return PetscDefined(HAVE_HYPRE) && dim == 3 ? use_sparse_coarsening(pc) : DGROD_OK;
}

/* The number of levels of a PCMG, or 0 for any other preconditioner. */
static dgrod_status count_levels(PC pc, PetscInt *count) {
  *count = 0;
  return dgi_has_type(pc, PCMG) ? dgi_from_petsc(PCMGGetLevels(pc, count)) : DGROD_OK;
}

static dgrod_status get_level_pc(PC pc, PetscInt level, PC *level_pc) {
  KSP smoother = NULL;
  PETSC(PCMGGetSmoother(pc, level, &smoother));
  return dgi_from_petsc(KSPGetPC(smoother, level_pc));
}

/* Adds to *bytes an estimate of what this rank allocates in the set-up of `pc` and its levels. */
static dgrod_status add_set_up_bytes(PC pc, double *bytes) {
  PetscBool is_algebraic = PETSC_FALSE;
  PetscInt levels = 0, rows = 0;
  Mat matrix = NULL;
  MatInfo info = {0};
  TRY(count_levels(pc, &levels));
  for (PetscInt level = 0; level < levels; level++) {
    PC inner = NULL;
    PetscBool has_matrix = PETSC_FALSE;
    TRY(get_level_pc(pc, level, &inner));
    PETSC(PCGetOperatorsSet(inner, NULL, &has_matrix));
    if (has_matrix) TRY(add_set_up_bytes(inner, bytes));
  }
  PETSC(PCGetOperators(pc, NULL, &matrix));
  if (dgi_has_type(pc, PCMG) || dgi_has_type(matrix, MATSHELL)) return DGROD_OK;
  PETSC(PetscObjectTypeCompareAny((PetscObject)pc, &is_algebraic, PCHYPRE, PCGAMG, PCML, ""));
  PETSC(MatGetInfo(matrix, dgi_has_type(pc, PCREDUNDANT) ? MAT_GLOBAL_SUM : MAT_LOCAL, &info));
  PETSC(MatGetLocalSize(matrix, &rows, NULL));
  *bytes += (is_algebraic ? algebraic_multigrid_memory_factor : other_memory_factor) *
            (aij_bytes_per_entry * info.nz_used + aij_bytes_per_row * (double)rows);
  return DGROD_OK;
}

#ifdef PETSC_HAVE_MUMPS
/* Indices into MUMPS's arrays: INFO(15) is its estimate of the megabytes that this rank needs for
 * the factorisation, and INFOG(1) is its error code. */
enum { MUMPS_ESTIMATED_MEGABYTES = 15, MUMPS_ERROR_CODE = 1 };

static dgrod_status uses_mumps(PC pc, bool *uses) {
  MatSolverType package = NULL;
  if (dgi_has_type(pc, PCLU)) PETSC(PCFactorGetMatSolverType(pc, &package));
  *uses = package && strcmp(package, MATSOLVERMUMPS) == 0;
  return DGROD_OK;
}

static void destroy_matrix(Mat *matrix) {
  (void)MatDestroy(matrix);
}

/* When its workspace only just fits, MUMPS writes to the terminal, which the library must not do.
 * So if the address space is limited, a separate symbolic factorisation first asks what it will
 * need. That is done only before the first set-up, since later factors reuse the memory of the
 * first. */
static dgrod_status require_memory_for_mumps(MPI_Comm comm, PC pc) {
  __attribute__((cleanup(destroy_matrix))) Mat factors = NULL;
  Mat matrix = NULL;
  MatFactorInfo info;
  PetscInt megabytes = 0;
  bool uses = false;
  TRY(uses_mumps(pc, &uses));
  if (!uses || pc->setupcalled || !dgi_any(comm, dgi_is_address_space_limited())) return DGROD_OK;
  PETSC(PCGetOperators(pc, NULL, &matrix));
  PETSC(MatFactorInfoInitialize(&info));
  PETSC_COLLECTIVE(comm, MatGetFactor(matrix, MATSOLVERMUMPS, MAT_FACTOR_LU, &factors));
  PETSC_COLLECTIVE(comm, MatLUFactorSymbolic(factors, matrix, NULL, NULL, &info));
  PETSC(MatMumpsGetInfo(factors, MUMPS_ESTIMATED_MEGABYTES, &megabytes));
  return dgi_agree(comm, dgi_require_memory(1e6 * (double)megabytes, "the LU factorisation"));
}

/* Turns MUMPS's codes for a failed allocation (-5, -7 and -13) into DGROD_ERROR_MEMORY. Its codes
 * for a workspace that it estimated too small are others, and are left as a failed factorisation.
 */
static dgrod_status check_mumps_memory(PC pc) {
  Mat factors = NULL;
  PetscInt code = 0;
  bool uses = false;
  TRY(uses_mumps(pc, &uses));
  if (!uses) return DGROD_OK;
  PETSC(PCFactorGetMatrix(pc, &factors));
  PETSC(MatMumpsGetInfog(factors, MUMPS_ERROR_CODE, &code));
  if (code != -5 && code != -7 && code != -13) return DGROD_OK;
  return FAIL(DGROD_ERROR_MEMORY,
              "out of memory for the LU factors: use fewer cells or a lower degree");
}
#else
#define require_memory_for_mumps(comm, pc) DGROD_OK
#define check_mumps_memory(pc) DGROD_OK
#endif

dgrod_status dgi_require_memory_to_set_up(MPI_Comm comm, KSP ksp) {
  PC pc = NULL;
  double bytes = 0;
  PETSC(KSPGetPC(ksp, &pc));
  TRY(add_set_up_bytes(pc, &bytes));
  TRY(dgi_agree(comm, dgi_require_memory(bytes, "the preconditioner")));
  return require_memory_for_mumps(comm, pc);
}

/* When the same matrix has got new values, KSPSetUp leaves the set-up of the preconditioner, of its
 * blocks and of its levels to the first solve, where a failure on one rank could not be shared. */
static dgrod_status set_up_recursively(MPI_Comm comm, PC pc) {
  PetscInt levels = 0;
  PETSC_COLLECTIVE(comm, PCSetUp(pc));
  PETSC_COLLECTIVE(comm, PCSetUpOnBlocks(pc));
  TRY(count_levels(pc, &levels));
  for (PetscInt level = 0; level < levels; level++) {
    PC inner = NULL;
    TRY(get_level_pc(pc, level, &inner));
    TRY(set_up_recursively(comm, inner));
  }
  return DGROD_OK;
}

dgrod_status dgi_set_up_together(MPI_Comm comm, KSP ksp) {
  PC pc = NULL;
  PETSC(KSPGetPC(ksp, &pc));
  PETSC_COLLECTIVE(comm, KSPSetUp(ksp));
  TRY(set_up_recursively(comm, pc));
  TRY(dgi_agree(comm, check_mumps_memory(pc)));
  /* The set-up must have left the reserve of memory that core/memory_limit.h keeps free. */
  return dgi_agree(comm, dgi_require_memory(0, "the solver"));
}

dgrod_status dgi_inner_solver_set_up(const dgrod_operator *op, KSP ksp) {
  PC pc = NULL;
  PCFailedReason reason = PC_NOERROR;
  TRY(dgi_require_memory_to_set_up(op->mesh->comm, ksp));
  TRY(dgi_set_up_together(op->mesh->comm, ksp));
  PETSC(KSPGetPC(ksp, &pc));
  PETSC(PCGetFailedReason(pc, &reason));
  if (!dgi_any(op->mesh->comm, reason != PC_NOERROR)) return DGROD_OK;
  return FAIL(DGROD_ERROR_SOLVER, "the factorisation failed (%s)", PCFailedReasons[reason]);
}
