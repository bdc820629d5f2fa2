#include "solver/levels.h"

enum { MOST_LEVELS = 5 };

static bool is_small(const dgi_continuous *space, const dgrod_mesh *mesh) {
  return space->global_count <= (mesh->dim == 2 ? 4000 : 1000);
}

static int next_degree(int dim, int degree) {
  return degree > (dim == 2 ? 4 : 3) ? (degree + 1) / 2 : 1;
}

/* Where a boundary cuts deep, the rows beside it are far from symmetric and Gauss-Seidel diverges.
 */
static bool needs_factors(const dgi_condensed *condensed) {
  const dgrod_operator *op = condensed->layout->op;
  double growth = 0;
  for (int32_t cell = 0; cell < op->mesh->cell_count; cell++)
    if (condensed->maps[cell][DGI_CONSTRAINT_MAP])
      growth =
          fmax(growth, dgi_block_growth(op->element, condensed->maps[cell][DGI_CONSTRAINT_MAP]));
  return dgi_any(op->mesh->comm, growth > 8);
}

static dgrod_status set_smoother(PC cycle, int level, bool by_factors) {
  KSP smoother = NULL;
  PC pc = NULL;
  PETSC(PCMGGetSmoother(cycle, level, &smoother));
  PETSC(KSPSetType(smoother, KSPRICHARDSON));
  PETSC(KSPSetTolerances(smoother, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, 1));
  PETSC(KSPGetPC(smoother, &pc));
  return dgi_from_petsc(PCSetType(pc, by_factors ? PCBJACOBI : PCSOR));
}

static dgrod_status set_coarsest(PC pc, const dgi_continuous *space, const dgrod_mesh *mesh) {
  return is_small(space, mesh) ? dgi_use_direct(pc, false)
                               : dgi_use_algebraic_multigrid(pc, mesh->dim);
}

static dgrod_status add_level(PC cycle, int level, const dgi_continuous *coarse,
                              const dgi_continuous *fine, const dgrod_mesh *mesh) {
  Mat interpolation = NULL;
  dgrod_status status = dgi_continuous_interpolation(coarse, fine, mesh, &interpolation);
  if (status == DGROD_OK)
    status = dgi_from_petsc(PCMGSetInterpolation(cycle, level, interpolation));
  (void)MatDestroy(&interpolation);
  return status;
}

static dgrod_status set_cycle(PC cycle, const dgi_condensed *condensed) {
  SCRATCH(scratch);
  const dgrod_mesh *mesh = condensed->layout->op->mesh;
  dgi_continuous spaces[MOST_LEVELS] = {{NULL}};
  spaces[0] = condensed->space;
  const bool by_factors = needs_factors(condensed);
  int count = 1;
  for (int degree = spaces->element->degree; degree > 1; count++)
    degree = next_degree(mesh->dim, degree);
  PETSC(PCSetType(cycle, PCMG));
  PETSC(PCMGSetLevels(cycle, count, NULL));
  PETSC(PCMGSetGalerkin(cycle, PC_MG_GALERKIN_BOTH));
  for (int i = 1; i < count; i++) {
    const dgrod_status status =
        dgi_continuous_create(&scratch, condensed->layout,
                              next_degree(mesh->dim, spaces[i - 1].element->degree), &spaces[i]);
    (void)VecDestroy(&spaces[i].vector);
    TRY(status);
    TRY(add_level(cycle, count - i, &spaces[i], &spaces[i - 1], mesh));
    TRY(set_smoother(cycle, count - i, by_factors));
  }
  KSP coarsest = NULL;
  PC pc = NULL;
  PETSC(PCMGGetCoarseSolve(cycle, &coarsest));
  PETSC(KSPGetPC(coarsest, &pc));
  return set_coarsest(pc, &spaces[count - 1], mesh);
}

dgrod_status dgi_levels_create(const dgi_condensed *condensed, KSP *ksp, bool *is_direct) {
  const dgrod_operator *op = condensed->layout->op;
  PC pc = NULL;
  TRY(dgi_inner_solver_create(op, "continuous_", condensed->sparse.matrix, ksp));
  PETSC(KSPGetPC(*ksp, &pc));
  if (dgi_condensed_is_small(condensed))
    TRY(dgi_use_direct(pc, !is_small(&condensed->space, op->mesh)));
  else if (op->element->degree == 1)
    TRY(set_coarsest(pc, &condensed->space, op->mesh));
  else
    TRY(set_cycle(pc, condensed));
  PETSC(KSPSetFromOptions(*ksp));
  PetscBool direct = PETSC_FALSE;
  PETSC(PetscObjectTypeCompareAny((PetscObject)pc, &direct, PCLU, PCREDUNDANT, ""));
  *is_direct = direct;
  return DGROD_OK;
}
