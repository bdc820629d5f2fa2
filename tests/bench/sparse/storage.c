/* Block rows and their Gauss-Seidel sweep, against AIJ with inodes and its MatSOR.
 *
 * PETSc is given its exact preallocation and its COO indices at no cost, while the library's first
 * assembly includes finding the pattern. BAIJ and SBAIJ do not apply: the blocks differ in size,
 * and the ROD constraints make the matrix unsymmetric. */
#include "sparse.h"

#include "solver/multigrid/relaxation.h"

enum { REPEATS = 3, SHORT_REPEATS = 15 };

/* Seconds, but for the last. */
typedef struct {
  double first_assembly, next_assembly, product, smoothing, bytes;
} costs;

/* The smoothing of one V-cycle: a forward sweep from zero, and one from a guess. */
static void smooth(Mat matrix, Vec b, Vec x) {
  const MatSORType from_zero = (MatSORType)(SOR_LOCAL_FORWARD_SWEEP | SOR_ZERO_INITIAL_GUESS);
  CHECK_PETSC(MatSOR(matrix, b, 1, from_zero, 0, 1, 1, x));
  CHECK_PETSC(MatSOR(matrix, b, 1, SOR_LOCAL_FORWARD_SWEEP, 0, 1, 1, x));
}

/* Leaves the product with x in y. */
static void time_operations(Mat matrix, Vec x, Vec y, costs *c) {
  TIME(c->smoothing, SHORT_REPEATS, smooth(matrix, x, y));
  TIME(c->product, SHORT_REPEATS, CHECK_PETSC(MatMult(matrix, x, y)));
}

static void add_cells(const problem *p, const dgi_block_rows *matrix) {
  for (int32_t cell = 0; cell < p->cell_count; cell++)
    dgi_block_rows_add_cell(matrix, cell, p->cell_matrices + (int64_t)cell * p->cell_entries);
}

/* With the tables that only the assembly needs. */
static double block_rows_bytes(const problem *p, const dgi_block_rows *matrix) {
  double bytes = (double)p->cell_count * matrix->entity_count *
                 (double)(sizeof(PetscInt) + matrix->entity_count * sizeof(int32_t));
  for (const dgi_block_row *row = matrix->rows; row < matrix->rows + matrix->count; row++)
    bytes += (double)(sizeof *row +
                      row->column_count * (sizeof(PetscInt) + row->row_count * sizeof(double)));
  return bytes;
}

static costs measure_block_rows(const problem *p, Vec x, Vec y) {
  SCRATCH(pool);
  dgi_block_rows matrix;
  dgi_relaxation relaxation;
  Mat shell = NULL;
  costs c;
  TIME(c.first_assembly, REPEATS, dgi_pool_clear(&pool);
       CHECK(dgi_block_rows_create(&pool, p->space, p->cell_count, &matrix));
       add_cells(p, &matrix));
  TIME(c.next_assembly, REPEATS, dgi_block_rows_zero_entries(&matrix); add_cells(p, &matrix));
  c.bytes = block_rows_bytes(p, &matrix);
  CHECK(dgi_relaxation_create(&pool, &matrix, MPI_COMM_NULL, &relaxation, &shell));
  CHECK(dgi_relaxation_set_up(&relaxation, shell));
  time_operations(shell, x, y, &c);
  CHECK_PETSC(MatDestroy(&shell));
  dgi_relaxation_destroy(&relaxation);
  return c;
}

/* The bytes are those of plain compressed rows, without PETSc's other arrays or the COO maps. */
static costs measure_aij(const problem *p, Vec x, Vec y) {
  Mat aij = NULL;
  MatInfo info;
  costs c;
  TIME(c.first_assembly, REPEATS, CHECK_PETSC(MatDestroy(&aij)); aij = create_aij(p);
       assemble_aij(p, p->cell_matrices, aij));
  TIME(c.next_assembly, REPEATS, assemble_aij(p, p->cell_matrices, aij));
  CHECK_PETSC(MatGetInfo(aij, MAT_LOCAL, &info));
  c.bytes = info.nz_used * (sizeof(double) + sizeof(PetscInt)) +
            (double)(p->space->owned_count * sizeof(PetscInt));
  time_operations(aij, x, y, &c);
  CHECK_PETSC(MatDestroy(&aij));
  return c;
}

/* The assembly alone. The first is timed once, since PETSc may overwrite the indices. */
static costs measure_coo(problem *p, Vec x, Vec y) {
  const int t = p->space->trace_count;
  const int64_t count = (int64_t)p->cell_count * p->cell_entries;
  PetscInt *rows = problem_allocate(p, count, sizeof *rows);
  PetscInt *columns = problem_allocate(p, count, sizeof *columns);
  for (int64_t k = 0; k < count; k++) {
    rows[k] = free_unknown(p, (int32_t)(k / p->cell_entries), (int)(k / t % t));
    columns[k] = free_unknown(p, (int32_t)(k / p->cell_entries), (int)(k % t));
  }
  const PetscInt size = p->space->owned_count;
  Mat aij = NULL;
  costs c = {0};
  CHECK_PETSC(MatCreate(PETSC_COMM_SELF, &aij));
  CHECK_PETSC(MatSetSizes(aij, size, size, size, size));
  CHECK_PETSC(MatSetType(aij, MATSEQAIJ));
  TIME(c.first_assembly, 1, CHECK_PETSC(MatSetPreallocationCOO(aij, count, rows, columns));
       CHECK_PETSC(MatSetValuesCOO(aij, p->cell_matrices, INSERT_VALUES)));
  TIME(c.next_assembly, REPEATS,
       CHECK_PETSC(MatSetValuesCOO(aij, p->cell_matrices, INSERT_VALUES)));
  CHECK_PETSC(MatMult(aij, x, y));
  CHECK_PETSC(MatDestroy(&aij));
  return c;
}

void print_storage_head(void) {
  printf("\nAIJ over block rows. Assembly is by MatSetValues, and in brackets by COO.\n\n"
         "| Mesh | Degree | Cells | Unknowns | First assembly | Next assembly | Bytes | Product | "
         "Smoothing | Whole solve | Library's time | Iterations, AIJ and library |\n"
         "|---|---|---|---|---|---|---|---|---|---|---|---|\n");
}

void compare_storage(problem *p) {
  VECTOR(x);
  VECTOR(expected);
  VECTOR(found);
  CHECK_PETSC(VecDuplicate(p->space->vector, &x));
  CHECK_PETSC(VecDuplicate(x, &expected));
  CHECK_PETSC(VecDuplicate(x, &found));
  CHECK_PETSC(VecSetRandom(x, NULL));
  /* The COO matrix lacks the identity of the Dirichlet unknowns. */
  for (PetscInt i = 0; i < p->space->owned_count; i++)
    if (p->space->is_dirichlet[i]) CHECK_PETSC(VecSetValue(x, i, 0, INSERT_VALUES));
  const costs ours = measure_block_rows(p, x, expected), aij = measure_aij(p, x, found);
  check_equal(expected, found, 1e-12, "the product with AIJ");
  const costs coo = measure_coo(p, x, found);
  check_equal(expected, found, 1e-12, "the product after COO");
  /* With this option every level is copied to AIJ, and smoothed by PETSc's MatSOR. */
  int iterations = 0, aij_iterations = 0;
  const double whole = time_whole_solve(p, "", REPEATS, &iterations);
  const double aij_whole =
      time_whole_solve(p, "-dgrod_continuous_mg_levels_pc_type sor", REPEATS, &aij_iterations);
  print_problem(p);
  printf("| %.1f (%.0f) | %.1f (%.1f) | %.2f | %.2f | %.2f | %.2f | %.2f s | %d, %d |\n",
         aij.first_assembly / ours.first_assembly, coo.first_assembly / ours.first_assembly,
         aij.next_assembly / ours.next_assembly, coo.next_assembly / ours.next_assembly,
         aij.bytes / ours.bytes, aij.product / ours.product, aij.smoothing / ours.smoothing,
         aij_whole / whole, whole, aij_iterations, iterations);
}
