/* Builds the levels of p-multigrid, and hands them to PETSc's PCMG. */
#include "solver/multigrid/p_multigrid.h"

#include "mesh/parallel/exchange.h"
#include "solver/multigrid/relaxation.h"
#include "solver/multigrid/thresholds.h"
#include "solver/multigrid/transfer.h"

#include <stdio.h>

/* Enough for any degree that the library has: 12 gives the levels 12, 6, 3 and 1. */
enum { MAX_LEVELS = 5 };

typedef struct {
  dgi_continuous_space space; /* On the finest level, a shallow copy of the caller's. */
  dgi_transfer transfer;      /* Between this level and the next finer one. */
  dgi_block_rows block_rows;
  dgi_relaxation relaxation; /* All zero if `matrix` is an AIJ matrix. */
  Mat matrix;                /* A MatShell around `relaxation`, or an AIJ copy of `block_rows`. */
} level;

struct dgi_p_multigrid {
  const dgrod_operator *op;
  int level_count;
  level levels[MAX_LEVELS]; /* The finest comes first, which is the reverse of PCMG's order. */
  KSP ksp;
  bool is_direct;
};

static bool suits_direct_solver(const dgi_continuous_space *space) {
  return space->global_count <=
         (space->element->dim == 2 ? MAX_DIRECT_UNKNOWNS_2D : MAX_DIRECT_UNKNOWNS_3D);
}

static bool suits_built_in_lu(const dgi_continuous_space *space) {
  return space->global_count <=
         (space->element->dim == 2 ? MAX_BUILT_IN_LU_UNKNOWNS_2D : MAX_BUILT_IN_LU_UNKNOWNS_3D);
}

static int coarser_degree(const dgrod_element *element) {
  const int limit = element->dim == 2 ? MAX_DEGREE_ABOVE_LINEAR_2D : MAX_DEGREE_ABOVE_LINEAR_3D;
  return element->degree > limit ? (element->degree + 1) / 2 : 1;
}

/* Sets *any if the option is given, and otherwise leaves it. */
static dgrod_status note_option(const dgrod_operator *op, const char *name, bool *any) {
  PetscBool found = PETSC_FALSE;
  PETSC(PetscOptionsHasName(NULL, op->prefix, name, &found));
  *any |= found;
  return DGROD_OK;
}

/* Sets *any if an option chooses a preconditioner, which may need the entries of any level. */
static dgrod_status note_user_preconditioners(const dgrod_operator *op, bool *any) {
  TRY(note_option(op, "-continuous_pc_type", any));
  TRY(note_option(op, "-continuous_pc_mg_galerkin", any));
  TRY(note_option(op, "-continuous_mg_levels_pc_type", any));
  for (int i = 1; i < MAX_LEVELS; i++) {
    char name[48];
    snprintf(name, sizeof name, "-continuous_mg_levels_%d_pc_type", i);
    TRY(note_option(op, name, any));
  }
  return DGROD_OK;
}

static dgrod_status add_coarser_level(dgi_pool *pool, const dgi_layout *layout,
                                      dgi_p_multigrid *mg) {
  ASSERT(mg->level_count >= 1 && mg->level_count < MAX_LEVELS);
  const dgi_continuous_space *fine = &mg->levels[mg->level_count - 1].space;
  level *coarse = &mg->levels[mg->level_count++];
  TRY(dgi_continuous_space_create(pool, layout, fine->cuts, coarser_degree(fine->element),
                                  &coarse->space));
  return dgi_agree(layout->op->mesh->comm,
                   dgi_transfer_create(pool, layout->op, &coarse->space, fine, &coarse->transfer));
}

static dgrod_status create_matrix(dgi_pool *pool, const dgrod_mesh *mesh, bool as_aij, level *l) {
  TRY(dgi_agree(mesh->comm,
                dgi_block_rows_create(pool, &l->space, mesh->cell_count, &l->block_rows)));
  if (as_aij) return dgi_block_rows_create_aij(&l->block_rows, mesh->comm, &l->matrix);
  return dgi_relaxation_create(pool, &l->block_rows, mesh->comm, &l->relaxation, &l->matrix);
}

static dgrod_status set_coarse_solver(PC pc, const dgi_continuous_space *space) {
  return suits_built_in_lu(space) ? dgi_use_lu(pc, false)
                                  : dgi_use_algebraic_multigrid(pc, space->element->dim);
}

static dgrod_status set_prolongation(PC cycle, int pcmg_level, const dgi_transfer *transfer) {
  Mat prolongation = NULL;
  dgrod_status status = dgi_transfer_create_prolongation(transfer, &prolongation);
  if (status == DGROD_OK)
    status = dgi_from_petsc(PCMGSetInterpolation(cycle, pcmg_level, prolongation));
  (void)MatDestroy(&prolongation);
  return status;
}

static dgrod_status set_cycle(PC cycle, const dgi_p_multigrid *mg) {
  PETSC(PCSetType(cycle, PCMG));
  PETSC(PCMGSetLevels(cycle, mg->level_count, NULL));
  for (int pcmg_level = mg->level_count - 1; pcmg_level >= 0; pcmg_level--) {
    const level *l = &mg->levels[mg->level_count - 1 - pcmg_level];
    KSP smoother = NULL;
    PC pc = NULL;
    PETSC(PCMGGetSmoother(cycle, pcmg_level, &smoother));
    PETSC(KSPSetOperators(smoother, l->matrix, l->matrix));
    PETSC(KSPGetPC(smoother, &pc));
    if (pcmg_level == 0) return set_coarse_solver(pc, &l->space);
    PETSC(KSPSetType(smoother, KSPRICHARDSON));
    PETSC(KSPSetTolerances(smoother, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, 1));
    PETSC(PCSetType(pc, PCSOR));
    /* A backward sweep as well costs more than it saves, and in 3D it even adds iterations. */
    PETSC(PCSORSetSymmetric(pc, SOR_LOCAL_FORWARD_SWEEP));
    TRY(set_prolongation(cycle, pcmg_level, &l[1].transfer));
  }
  return DGROD_OK;
}

static dgrod_status create_ksp(dgi_p_multigrid *mg) {
  const level *finest = &mg->levels[0];
  PetscBool is_direct = PETSC_FALSE;
  PC pc = NULL;
  TRY(dgi_inner_solver_create(mg->op, "continuous_", finest->matrix, &mg->ksp));
  PETSC(KSPGetPC(mg->ksp, &pc));
  if (suits_direct_solver(&finest->space))
    TRY(dgi_use_lu(pc, !suits_built_in_lu(&finest->space)));
  else if (mg->level_count == 1)
    TRY(set_coarse_solver(pc, &finest->space));
  else
    TRY(set_cycle(pc, mg));
  PETSC(KSPSetFromOptions(mg->ksp));
  PETSC(PetscObjectTypeCompareAny((PetscObject)pc, &is_direct, PCLU, PCREDUNDANT, ""));
  mg->is_direct = is_direct;
  return DGROD_OK;
}

dgrod_status dgi_p_multigrid_create(dgi_pool *pool, const dgi_auxiliary_space *auxiliary,
                                    dgi_factor_budget budget, dgi_p_multigrid **multigrid) {
  const dgi_layout *layout = auxiliary->layout;
  const dgi_continuous_space *space = &auxiliary->space;
  const dgrod_mesh *mesh = layout->op->mesh;
  ALLOCATE_COLLECTIVE(mesh->comm, pool, *multigrid, 1);
  dgi_p_multigrid *mg = *multigrid;
  mg->op = layout->op;
  mg->levels[mg->level_count++].space = *space;
  while (!suits_direct_solver(space) && mg->levels[mg->level_count - 1].space.element->degree > 1)
    TRY(add_coarser_level(pool, layout, mg));
  bool all_as_aij = false;
  TRY(note_user_preconditioners(layout->op, &all_as_aij));
  for (int i = 0; i < mg->level_count; i++)
    TRY(create_matrix(pool, mesh, all_as_aij || i == mg->level_count - 1, &mg->levels[i]));
  if (mg->levels[0].relaxation.matrix)
    TRY(dgi_agree(mesh->comm, dgi_relaxation_add_patch(pool, &mg->levels[0].relaxation, mesh,
                                                       auxiliary->is_hard_to_relax, budget)));
  return create_ksp(mg);
}

void dgi_p_multigrid_destroy(dgi_p_multigrid *multigrid) {
  (void)KSPDestroy(&multigrid->ksp);
  for (int i = 0; i < multigrid->level_count; i++) {
    level *l = &multigrid->levels[i];
    (void)MatDestroy(&l->matrix);
    dgi_relaxation_destroy(&l->relaxation);
    if (i > 0) dgi_continuous_space_destroy(&l->space);
  }
}

void dgi_p_multigrid_zero_entries(const dgi_p_multigrid *multigrid) {
  for (int i = 0; i < multigrid->level_count; i++)
    dgi_block_rows_zero_entries(&multigrid->levels[i].block_rows);
}

void dgi_p_multigrid_add_cell(const dgi_p_multigrid *multigrid, int32_t cell,
                              const double *matrix) {
  for (int i = 0; i < multigrid->level_count; i++) {
    const level *l = &multigrid->levels[i];
    if (i > 0) matrix = dgi_transfer_galerkin_product(&l->transfer, matrix);
    if (l->relaxation.patch) dgi_multifrontal_set_cell(l->relaxation.patch, cell, matrix);
    dgi_block_rows_add_cell(&l->block_rows, cell, matrix);
  }
}

dgrod_status dgi_p_multigrid_set_up(const dgi_p_multigrid *multigrid) {
  for (int i = 0; i < multigrid->level_count; i++) {
    const level *l = &multigrid->levels[i];
    TRY(l->relaxation.matrix
            ? dgi_relaxation_set_up(&l->relaxation, l->matrix)
            : dgi_block_rows_copy_to_aij(&l->block_rows, multigrid->op->mesh->comm, l->matrix));
  }
  return dgi_inner_solver_set_up(multigrid->op, multigrid->ksp);
}

KSP dgi_p_multigrid_ksp(const dgi_p_multigrid *multigrid) {
  return multigrid->ksp;
}

bool dgi_p_multigrid_is_direct(const dgi_p_multigrid *multigrid) {
  return multigrid->is_direct;
}
