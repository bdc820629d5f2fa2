/* The product with a matrix of block rows, and block Gauss-Seidel sweeps on it. */
#include "solver/multigrid/relaxation.h"

#include "core/dense.h"
#include "solver/multigrid/thresholds.h"
#include "solver/petsc_solvers.h"

#include <string.h>

/* A product works on so many rows at once, with their sums in registers. The pragmas repeat it. */
enum { ROWS_AT_ONCE = 6 };

/* y[i] = the sum over j < count of a[j][i] x[columns[j]], for i < rows, where a is [count][stride].
 * It is inlined with a constant for `rows`, so that the loops over i are unrolled. */
static inline __attribute__((always_inline)) void multiply_rows(int rows, int stride, int count,
                                                                const double *a,
                                                                const PetscInt *columns,
                                                                const double *x, double *y) {
  double sum[ROWS_AT_ONCE] = {0};
  int j = 0;
  for (; j + 2 <= count; j += 2, a += 2 * stride) {
    const double first = x[columns[j]], second = x[columns[j + 1]];
    __builtin_prefetch(a + PREFETCH_DISTANCE);
#pragma GCC unroll 6
    for (int i = 0; i < rows; i++) sum[i] += a[i] * first + a[stride + i] * second;
  }
#pragma GCC unroll 6
  for (int i = 0; i < rows; i++) y[i] = j < count ? sum[i] + a[i] * x[columns[j]] : sum[i];
}

/* The same for a single row, with several sums at once, since one would wait for each addition. */
static inline double multiply_row(int count, const double *a, const PetscInt *columns,
                                  const double *x) {
  double sum[2] = {0, 0};
  int j = 0;
  for (; j + 4 <= count; j += 4) {
    __builtin_prefetch(a + j + PREFETCH_DISTANCE);
    sum[0] += a[j] * x[columns[j]] + a[j + 1] * x[columns[j + 1]];
    sum[1] += a[j + 2] * x[columns[j + 2]] + a[j + 3] * x[columns[j + 3]];
  }
  for (; j < count; j++) sum[0] += a[j] * x[columns[j]];
  return sum[0] + sum[1];
}

SIMD_CLONES static void multiply_tall_row(const dgi_block_row *row, int column_count,
                                          const double *x, double *y) {
  for (int i = 0; i < row->row_count; i += ROWS_AT_ONCE) {
    const int rows = PetscMin(row->row_count - i, ROWS_AT_ONCE);
#pragma GCC unroll 6
    for (int size = 1; size <= ROWS_AT_ONCE; size++)
      if (rows == size)
        multiply_rows(size, row->row_count, column_count, row->values + i, row->columns, x, y + i);
  }
}

/* y[row_count] = the first `column_count` columns of the block row, times x[local_count]. */
static inline void multiply_block_row(const dgi_block_row *row, int column_count, const double *x,
                                      double *y) {
  if (row->row_count == 1)
    *y = multiply_row(column_count, row->values, row->columns, x);
  else
    multiply_tall_row(row, column_count, x, y);
}

static double *inverse_of(const dgi_relaxation *r, const dgi_block_row *row) {
  return r->inverses + (int64_t)row->first_row * r->max_block_size;
}

static bool is_owned(const dgi_relaxation *r, const dgi_block_row *row) {
  return row->first_row < r->matrix->space->owned_count;
}

/* x += omega D^-1 (b - A x) in one block row, where product[row_count] is its part of A x. */
static inline void update_block(const dgi_relaxation *r, const dgi_block_row *row, double omega,
                                const double *b, const double *product, double *x) {
  const double *inverse = inverse_of(r, row);
  for (int i = 0; i < row->row_count; i++) {
    double step = 0;
    for (int j = 0; j < row->row_count; j++)
      step += inverse[j * row->row_count + i] * (b[row->first_row + j] - product[j]);
    x[row->first_row + i] += omega * step;
  }
}

typedef struct {
  bool is_backward;
  bool starts_from_zero;
  double omega; /* The relaxation factor of SOR; 1 for Gauss-Seidel. */
} sweep_options;

static void gauss_seidel_on_unshared_rows(const dgi_relaxation *r, sweep_options sweep,
                                          const double *b, double *x) {
  const PetscInt count = r->matrix->count;
  /* In a forward sweep from zero, x is still zero from the diagonal on. */
  const bool lower_part_only = sweep.starts_from_zero && !sweep.is_backward;
  for (PetscInt i = 0; i < count; i++) {
    const PetscInt k = sweep.is_backward ? count - 1 - i : i;
    const dgi_block_row *row = &r->matrix->rows[k];
    if (r->is_shared[row->first_row] || (r->patch && r->is_in_patch[row->first_row])) continue;
    double product[DGI_MAX_FACE_NODES];
    multiply_block_row(row, lower_part_only ? row->diagonal : row->column_count, x, product);
    update_block(r, row, sweep.omega, b, product, x);
  }
}

static void solve_on_patch(const dgi_relaxation *r, const double *b, double *x) {
  const dgi_block_rows *matrix = r->matrix;
  double *step = r->correction;
  for (const dgi_block_row *row = matrix->rows; row < matrix->rows + matrix->count; row++) {
    if (!r->is_in_patch[row->first_row]) continue;
    multiply_block_row(row, row->column_count, x, step + row->first_row);
    for (PetscInt i = row->first_row; i < row->first_row + row->row_count; i++)
      step[i] = b[i] - step[i];
  }
  dgi_multifrontal_solve(r->patch, 1, step);
  for (PetscInt i = 0; i < matrix->space->owned_count; i++) x[i] += step[i];
}

/* to = A from, in all owned rows or in the shared ones only. Both vectors are ghosted, and the
 * ghosts of `from` must be up to date. */
static dgrod_status multiply_ghosted(const dgi_relaxation *r, bool only_shared, Vec from, Vec to) {
  const PetscInt count = only_shared ? r->shared_count : r->matrix->count;
  const double *x = NULL;
  double *y = NULL;
  PETSC(VecGetArrayRead(from, &x));
  PETSC(VecGetArrayWrite(to, &y));
  for (PetscInt k = 0; k < count; k++) {
    const dgi_block_row *row = &r->matrix->rows[only_shared ? r->shared[k] : k];
    multiply_block_row(row, row->column_count, x, y + row->first_row);
  }
  PETSC(VecRestoreArrayWrite(to, &y));
  PETSC(VecRestoreArrayRead(from, &x));
  return dgi_add_ghosts_to_owners(to);
}

static dgrod_status multiply(const dgi_relaxation *r, Vec x, Vec y) {
  if (!r->x) return multiply_ghosted(r, false, x, y);
  PETSC(VecCopy(x, r->x));
  TRY(dgi_update_ghosts(r->x));
  TRY(multiply_ghosted(r, false, r->x, r->y));
  return dgi_from_petsc(VecCopy(r->y, y));
}

/* One step on r->x, whose ghosts are up to date before and after. */
static dgrod_status jacobi_on_shared_rows(const dgi_relaxation *r, double damping,
                                          const double *b) {
  const double *product = NULL;
  double *x = NULL;
  TRY(multiply_ghosted(r, true, r->x, r->y));
  PETSC(VecGetArrayRead(r->y, &product));
  PETSC(VecGetArray(r->x, &x));
  for (PetscInt k = 0; k < r->shared_count; k++) {
    const dgi_block_row *row = &r->matrix->rows[r->shared[k]];
    if (!is_owned(r, row)) break;
    update_block(r, row, damping, b, product + row->first_row, x);
  }
  PETSC(VecRestoreArray(r->x, &x));
  PETSC(VecRestoreArrayRead(r->y, &product));
  return dgi_update_ghosts(r->x);
}

static dgrod_status sweep_once(const dgi_relaxation *r, sweep_options sweep, const double *b,
                               Vec solution) {
  ASSERT(!r->x || solution == r->x);
  double *x = NULL;
  PETSC(VecGetArray(solution, &x));
  gauss_seidel_on_unshared_rows(r, sweep, b, x);
  if (r->patch) solve_on_patch(r, b, x);
  PETSC(VecRestoreArray(solution, &x));
  if (!r->x) return DGROD_OK;
  TRY(jacobi_on_shared_rows(r, shared_row_damping[0], b));
  return jacobi_on_shared_rows(r, shared_row_damping[1], b);
}

/* Each iteration is a forward sweep, a backward sweep or both, as `type` says. */
static dgrod_status relax(const dgi_relaxation *r, Vec rhs, double omega, MatSORType type,
                          PetscInt iterations, Vec x) {
  const int directions[2] = {SOR_FORWARD_SWEEP | SOR_LOCAL_FORWARD_SWEEP,
                             SOR_BACKWARD_SWEEP | SOR_LOCAL_BACKWARD_SWEEP};
  sweep_options sweep = {.starts_from_zero = type & SOR_ZERO_INITIAL_GUESS, .omega = omega};
  const double *b = NULL;
  Vec solution = r->x ? r->x : x;
  PETSC(sweep.starts_from_zero ? VecSet(solution, 0) : VecCopy(x, solution));
  if (r->x) TRY(dgi_update_ghosts(r->x));
  PETSC(VecGetArrayRead(rhs, &b));
  for (PetscInt k = 0; k < 2 * iterations; k++) {
    sweep.is_backward = k % 2;
    if (!(type & directions[sweep.is_backward])) continue;
    TRY(sweep_once(r, sweep, b, solution));
    sweep.starts_from_zero = false;
  }
  PETSC(VecRestoreArrayRead(rhs, &b));
  return dgi_from_petsc(VecCopy(solution, x));
}

static PetscErrorCode shell_multiply(Mat shell, Vec x, Vec y) {
  dgi_relaxation *r = NULL;
  const PetscErrorCode code = MatShellGetContext(shell, &r);
  return code ? code : dgi_to_petsc(multiply(r, x, y));
}

static PetscErrorCode shell_sor(Mat shell, Vec b, PetscReal omega, MatSORType type, PetscReal shift,
                                PetscInt iterations, PetscInt local_iterations, Vec x) {
  dgi_relaxation *r = NULL;
  const PetscErrorCode code = shift != 0 ? PETSC_ERR_SUP : MatShellGetContext(shell, &r);
  return code ? code : dgi_to_petsc(relax(r, b, omega, type, iterations * local_iterations, x));
}

static dgrod_status allocate(dgi_pool *pool, dgi_relaxation *r) {
  const dgi_continuous_space *space = r->matrix->space;
  const int degree = space->element->degree;
  /* From the element and not from the block rows, so that a rank with no cells has it too. */
  for (int entity_dim = 0; entity_dim < space->element->dim; entity_dim++)
    r->max_block_size = PetscMax(r->max_block_size, dgi_unknowns_on_entity(entity_dim, degree));
  ASSERT(r->max_block_size <= DGI_MAX_FACE_NODES);
  ALLOCATE(pool, r->inverses, (int64_t)space->local_count * r->max_block_size);
  ALLOCATE(pool, r->is_shared, space->local_count);
  ALLOCATE(pool, r->shared, r->matrix->count);
  return DGROD_OK;
}

static dgrod_status find_shared_rows(dgi_relaxation *r) {
  const dgi_continuous_space *space = r->matrix->space;
  PETSC(VecDuplicate(space->vector, &r->x));
  PETSC(VecDuplicate(space->vector, &r->y));
  TRY(dgi_find_shared_unknowns(space, r->is_shared));
  for (PetscInt k = 0; k < r->matrix->count; k++)
    if (r->is_shared[r->matrix->rows[k].first_row]) r->shared[r->shared_count++] = k;
  return DGROD_OK;
}

dgrod_status dgi_relaxation_create(dgi_pool *pool, const dgi_block_rows *matrix, MPI_Comm comm,
                                   dgi_relaxation *r, Mat *shell) {
  const dgi_continuous_space *space = matrix->space;
  *r = (dgi_relaxation){.matrix = matrix, .comm = comm};
  TRY(dgi_agree(comm, allocate(pool, r)));
  if (dgi_rank_count(comm) > 1) TRY(find_shared_rows(r));
  PETSC(MatCreateShell(dgi_petsc_comm(comm), space->owned_count, space->owned_count,
                       space->global_count, space->global_count, r, shell));
  PETSC(MatShellSetOperation(*shell, MATOP_MULT, (dgi_shell_operation)shell_multiply));
  return dgi_from_petsc(MatShellSetOperation(*shell, MATOP_SOR, (dgi_shell_operation)shell_sor));
}

dgrod_status dgi_relaxation_add_patch(dgi_pool *pool, dgi_relaxation *r, const dgrod_mesh *mesh,
                                      const bool *is_hard, dgi_factor_budget budget) {
  const dgi_continuous_space *space = r->matrix->space;
  bool is_needed = false;
  ALLOCATE(pool, r->is_in_patch, space->local_count);
  for (int32_t cell = 0; cell < mesh->cell_count; cell++)
    for (int i = 0; is_hard[cell] && i < space->trace_count; i++) {
      const PetscInt unknown = dgi_cell_unknowns(space, cell)[i];
      is_needed |= r->is_in_patch[unknown] =
          !space->is_dirichlet[unknown] && !r->is_shared[unknown];
    }
  if (!is_needed) return DGROD_OK;
  ALLOCATE(pool, r->correction, space->local_count);
  return dgi_multifrontal_create(pool, space, mesh, r->is_in_patch, budget, &r->patch);
}

void dgi_relaxation_destroy(dgi_relaxation *r) {
  (void)VecDestroy(&r->x);
  (void)VecDestroy(&r->y);
}

/* Copies one column of the diagonal block of each shared block row to r->y, or from it. */
static dgrod_status copy_column(const dgi_relaxation *r, int column, bool to_vector) {
  double *y = NULL;
  PETSC(VecGetArray(r->y, &y));
  for (PetscInt k = 0; k < r->shared_count; k++) {
    const dgi_block_row *row = &r->matrix->rows[r->shared[k]];
    if (column >= row->row_count) continue;
    double *in_block = inverse_of(r, row) + column * row->row_count, *in_y = y + row->first_row;
    memcpy(to_vector ? in_y : in_block, to_vector ? in_block : in_y, sizeof *y * row->row_count);
  }
  return dgi_from_petsc(VecRestoreArray(r->y, &y));
}

/* Gives the owner of each shared block row the sum of its diagonal block over the ranks. */
static dgrod_status sum_shared_blocks(const dgi_relaxation *r) {
  for (int column = 0; column < r->max_block_size; column++) {
    TRY(copy_column(r, column, true));
    TRY(dgi_add_ghosts_to_owners(r->y));
    TRY(copy_column(r, column, false));
  }
  return DGROD_OK;
}

dgrod_status dgi_relaxation_set_up(const dgi_relaxation *r, Mat shell) {
  const dgi_block_row *begin = r->matrix->rows, *end = begin + r->matrix->count;
  for (const dgi_block_row *row = begin; row < end; row++) {
    ASSERT(row->row_count <= r->max_block_size && row->columns[row->diagonal] == row->first_row);
    memcpy(inverse_of(r, row), row->values + row->diagonal * row->row_count,
           sizeof(double) * row->row_count * row->row_count);
  }
  if (r->y) TRY(sum_shared_blocks(r));
  bool is_singular = false;
  for (const dgi_block_row *row = begin; row < end && is_owned(r, row); row++)
    is_singular |= !dgi_invert(row->row_count, inverse_of(r, row));
  TRY(dgi_agree(r->comm, r->patch ? dgi_multifrontal_factor(r->patch) : DGROD_OK));
  if (dgi_any(r->comm, is_singular))
    return FAIL(DGROD_ERROR_SOLVER, "a diagonal block of the continuous problem is singular");
  return dgi_mark_shell_changed(shell);
}
