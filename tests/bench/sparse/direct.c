/* The multifrontal solver, against the sparse direct solvers that PETSc offers.
 *
 * They are given the assembled matrix at no cost, while the library starts from the cells'
 * matrices. The ROD constraints make the matrix unsymmetric, so a Cholesky factorisation cannot
 * solve this problem. Those are timed on a symmetric matrix of the same pattern, to show what
 * symmetry would gain. */
#include "sparse.h"

#include "solver/multigrid/multifrontal.h"

enum { REPEATS = 3, SOLVE_REPEATS = 10 };

typedef struct {
  const char *name;
  MatSolverType package;
  MatFactorType type;
  MatOrderingType ordering; /* Or NULL for the package's own. */
} peer;

static const peer peers[] = {
    {"PETSc LU, nested dissection", MATSOLVERPETSC, MAT_FACTOR_LU, MATORDERINGND},
#ifdef PETSC_HAVE_SUITESPARSE
    {"PETSc LU, AMD", MATSOLVERPETSC, MAT_FACTOR_LU, MATORDERINGAMD},
    {"UMFPACK", MATSOLVERUMFPACK, MAT_FACTOR_LU, NULL},
#endif
#ifdef PETSC_HAVE_MUMPS
    {"MUMPS LU", MATSOLVERMUMPS, MAT_FACTOR_LU, NULL},
#endif
    {"PETSc Cholesky, nested dissection", MATSOLVERPETSC, MAT_FACTOR_CHOLESKY, MATORDERINGND},
#ifdef PETSC_HAVE_SUITESPARSE
    {"CHOLMOD", MATSOLVERCHOLMOD, MAT_FACTOR_CHOLESKY, NULL},
#endif
#ifdef PETSC_HAVE_MUMPS
    {"MUMPS Cholesky", MATSOLVERMUMPS, MAT_FACTOR_CHOLESKY, NULL},
#endif
};
enum { PEER_COUNT = sizeof peers / sizeof *peers };

/* In seconds. The first factorisation includes the ordering and the symbolic step. */
typedef struct {
  double first_factor, next_factor, solve;
} costs;

static void factor_cells(const problem *p, dgi_multifrontal *solver) {
  for (int32_t cell = 0; cell < p->cell_count; cell++)
    dgi_multifrontal_set_cell(solver, cell, p->cell_matrices + (int64_t)cell * p->cell_entries);
  CHECK(dgi_multifrontal_factor(solver));
}

static void solve_multifrontal(const dgi_multifrontal *solver, Vec b, Vec x) {
  PetscScalar *values = NULL;
  CHECK_PETSC(VecCopy(b, x));
  CHECK_PETSC(VecGetArray(x, &values));
  dgi_multifrontal_solve(solver, 1, values);
  CHECK_PETSC(VecRestoreArray(x, &values));
}

static costs measure_multifrontal(const problem *p, Vec b, Vec x) {
  SCRATCH(pool);
  dgi_multifrontal *solver = NULL;
  costs c;
  TIME(c.first_factor, REPEATS, dgi_pool_clear(&pool); CHECK(dgi_multifrontal_create(
      &pool, p->space, p->op->mesh, NULL, (dgi_factor_budget){INFINITY, INFINITY, false}, &solver));
       factor_cells(p, solver));
  TIME(c.next_factor, REPEATS, factor_cells(p, solver));
  TIME(c.solve, SOLVE_REPEATS, solve_multifrontal(solver, b, x));
  return c;
}

static void factor(const peer *with, Mat matrix, PC *pc) {
  CHECK_PETSC(PCDestroy(pc));
  CHECK_PETSC(PCCreate(PETSC_COMM_SELF, pc));
  CHECK_PETSC(PCSetOperators(*pc, matrix, matrix));
  CHECK_PETSC(PCSetType(*pc, with->type == MAT_FACTOR_LU ? PCLU : PCCHOLESKY));
  CHECK_PETSC(PCFactorSetMatSolverType(*pc, with->package));
  if (with->ordering) CHECK_PETSC(PCFactorSetMatOrderingType(*pc, with->ordering));
  CHECK_PETSC(PCSetUp(*pc));
}

/* A matrix with a new state and the same pattern gets only the numerical step. */
static void factor_again(Mat matrix, PC pc) {
  CHECK_PETSC(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  CHECK_PETSC(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  CHECK_PETSC(PCSetUp(pc));
}

static void check_solution(Mat matrix, Vec b, Vec x, const char *solver) {
  VECTOR(product);
  CHECK_PETSC(VecDuplicate(b, &product));
  CHECK_PETSC(MatMult(matrix, x, product));
  check_equal(b, product, 1e-9, solver);
}

static costs measure_peer(const peer *with, Mat matrix, Vec b, Vec x) {
  PC pc = NULL;
  costs c;
  TIME(c.first_factor, REPEATS, factor(with, matrix, &pc));
  TIME(c.next_factor, REPEATS, factor_again(matrix, pc));
  TIME(c.solve, SOLVE_REPEATS, CHECK_PETSC(PCApply(pc, b, x)));
  check_solution(matrix, b, x, with->name);
  CHECK_PETSC(PCDestroy(&pc));
  return c;
}

/* The symmetric part of the matrix. */
static Mat create_symmetric_matrix(problem *p) {
  const int t = p->space->trace_count;
  double *matrices = problem_allocate(p, (int64_t)p->cell_count * p->cell_entries, sizeof(double));
  for (int32_t cell = 0; cell < p->cell_count; cell++) {
    const double *from = p->cell_matrices + (int64_t)cell * p->cell_entries;
    double *to = matrices + (int64_t)cell * p->cell_entries;
    for (int i = 0; i < t; i++)
      for (int j = 0; j < t; j++) to[i * t + j] = (from[i * t + j] + from[j * t + i]) / 2;
  }
  Mat matrix = create_aij(p);
  assemble_aij(p, matrices, matrix);
  CHECK_PETSC(MatSetOption(matrix, MAT_SPD, PETSC_TRUE));
  return matrix;
}

/* The least time of the whole solve with any LU among the peers. */
static double time_best_whole_solve(const problem *p) {
  double best = INFINITY;
  for (const peer *with = peers; with < peers + PEER_COUNT; with++) {
    if (with->type != MAT_FACTOR_LU) continue;
    char options[200];
    int iterations = 0;
    snprintf(options, sizeof options,
             "-dgrod_continuous_pc_type lu -dgrod_continuous_pc_factor_mat_solver_type %s %s %s",
             with->package, with->ordering ? "-dgrod_continuous_pc_factor_mat_ordering_type" : "",
             with->ordering ? with->ordering : "");
    best = fmin(best, time_whole_solve(p, options, REPEATS, &iterations));
  }
  return best;
}

void print_direct_head(void) {
  printf("\nEach solver over the multifrontal one: first factorisation / next one / solve.\n\n"
         "| Mesh | Degree | Cells | Unknowns ");
  for (int k = 0; k < PEER_COUNT; k++) printf("| %s ", peers[k].name);
  printf("| Whole solve, best LU | Library's time |\n|---|---|---|---|---|---|");
  for (int k = 0; k < PEER_COUNT; k++) printf("---|");
  printf("\n");
}

void compare_direct_solvers(problem *p) {
  VECTOR(b);
  VECTOR(x);
  Mat matrix = create_aij(p), symmetric = create_symmetric_matrix(p);
  assemble_aij(p, p->cell_matrices, matrix);
  CHECK_PETSC(MatCreateVecs(matrix, &x, &b));
  CHECK_PETSC(VecSetRandom(b, NULL));
  const costs ours = measure_multifrontal(p, b, x);
  check_solution(matrix, b, x, "the multifrontal solver");
  print_problem(p);
  for (const peer *with = peers; with < peers + PEER_COUNT; with++) {
    const costs theirs = measure_peer(with, with->type == MAT_FACTOR_LU ? matrix : symmetric, b, x);
    printf("| %.1f / %.1f / %.1f ", theirs.first_factor / ours.first_factor,
           theirs.next_factor / ours.next_factor, theirs.solve / ours.solve);
  }
  int iterations = 0;
  const double whole = time_whole_solve(p, "", REPEATS, &iterations);
  printf("| %.2f | %.1f ms |\n", time_best_whole_solve(p) / whole, 1e3 * whole);
  CHECK_PETSC(MatDestroy(&matrix));
  CHECK_PETSC(MatDestroy(&symmetric));
}
