/* Every type of matrix, in every state, gets the entries that a new AIJ matrix gets, or is refused
 * by name. */
#include "support/problems.h"

#include <dgrod/petsc.h>
#include <string.h>

#define CALL(call) assert_int_equal(call, 0)

typedef enum {
  FRESH,
  GLOBAL_SIZE,
  SIZED,
  SET_UP,
  TOO_SMALL,
  OTHER_BLOCKS,
  BY_COLUMNS,
  PENDING,
  FILLED,
  STATE_COUNT
} stage;

static problem p = {.size = 1, .degree = 2, .coefficients = VARYING, .distributed = true};
static Mat reference;
static PetscInt local, total, first;

static Mat create(MatType type, stage s) {
  Mat matrix = NULL;
  CALL(MatCreate(PETSC_COMM_WORLD, &matrix));
  if (s == GLOBAL_SIZE) CALL(MatSetSizes(matrix, PETSC_DECIDE, PETSC_DECIDE, total, total));
  if (s >= SIZED) CALL(MatSetSizes(matrix, local, local, total, total));
  if (s == OTHER_BLOCKS) CALL(MatSetBlockSize(matrix, 4));
  CALL(MatSetType(matrix, type));
  if (s >= SET_UP) CALL(MatSetUp(matrix));
  if (s == BY_COLUMNS && strcmp(type, MATHYPRE) != 0)
    CALL(MatSetOption(matrix, MAT_ROW_ORIENTED, PETSC_FALSE));
  for (PetscInt row = first; (s == TOO_SMALL || s >= PENDING) && row < first + local; row++) {
    const PetscInt other = total - 1 - row;
    CALL(MatSetValue(matrix, s == PENDING ? other : row, s == FILLED ? other : row, 7,
                     INSERT_VALUES));
  }
  if (s != TOO_SMALL && s != FILLED) return matrix;
  CALL(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  CALL(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  if (s == TOO_SMALL && strcmp(type, MATHYPRE) != 0)
    CALL(MatSetOption(matrix, MAT_NEW_NONZERO_LOCATION_ERR, PETSC_TRUE));
  return matrix;
}

/* The largest difference of an entry. Products work for every type, and give whole columns. */
static double distance(Mat matrix) {
  Vec unit = NULL, column = NULL, expected = NULL;
  double largest = 0;
  CALL(MatCreateVecs(reference, &unit, &column));
  CALL(VecDuplicate(column, &expected));
  for (PetscInt j = 0; j < total; j++) {
    PetscScalar *values = NULL;
    const PetscScalar *differences = NULL;
    CALL(VecGetArray(unit, &values));
    for (PetscInt i = 0; i < local; i++) values[i] = first + i == j;
    CALL(VecRestoreArray(unit, &values));
    CALL(MatMult(matrix, unit, column) || MatMult(reference, unit, expected));
    CALL(VecAXPY(column, -1, expected));
    CALL(VecGetArrayRead(column, &differences));
    for (PetscInt i = 0; i < local; i++)
      largest = isnan(differences[i]) ? INFINITY : fmax(largest, fabs(differences[i]));
    CALL(VecRestoreArrayRead(column, &differences));
  }
  CALL(VecDestroy(&unit) || VecDestroy(&column) || VecDestroy(&expected));
  return largest;
}

TEST(types_that_hold_entries_get_them_in_any_state) {
  const MatType types[] = {
      MATAIJ,   MATBAIJ, MATSELL, MATDENSE, MATAIJPERM, MATAIJCRL, MATAIJSELL,
#ifdef PETSC_HAVE_HYPRE
      MATHYPRE,
#endif
  };
  for (int i = 0; i < COUNT(types); i++)
    for (stage s = FRESH; s < STATE_COUNT; s++) {
      Mat matrix = create(types[i], s);
      for (int round = 0; round < 2; round++) {
        if (dgrod_operator_assemble(p.op, matrix, NULL) != DGROD_OK)
          fail_msg("%s in state %d: %s", types[i], s, dgrod_get_error_message());
        if (distance(matrix) > 1e-11) fail_msg("%s in state %d is wrong", types[i], s);
      }
      CALL(MatDestroy(&matrix));
    }
}

TEST(other_types_are_refused_by_name) {
  const MatType types[] = {MATSBAIJ, MATIS,          MATSHELL,
                           MATNEST,  MATCOMPOSITE,   MATCONSTANTDIAGONAL,
                           MATMFFD,  MATPREALLOCATOR};
  for (int i = 0; i < COUNT(types); i++) {
    Mat matrix = create(types[i], SIZED);
    assert_fails(dgrod_operator_assemble(p.op, matrix, NULL), DGROD_ERROR_UNSUPPORTED, types[i]);
    CALL(MatDestroy(&matrix));
  }
}

TEST(a_wider_pattern_is_kept) {
  Mat matrix = NULL;
  MatInfo info;
  CALL(MatCreateAIJ(PETSC_COMM_WORLD, local, local, total, total, local, NULL, total - local, NULL,
                    &matrix));
  for (PetscInt row = first; row < first + local; row++)
    for (PetscInt j = 0; j < total; j++) CALL(MatSetValue(matrix, row, j, 1, INSERT_VALUES));
  CALL(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY) || MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  assert_ok(dgrod_operator_assemble(p.op, matrix, NULL));
  assert_below(distance(matrix), 1e-11);
  CALL(MatGetInfo(matrix, MAT_LOCAL, &info) || MatDestroy(&matrix));
  assert_near(info.nz_used, (double)local * total, 0);
}

TEST(a_matrix_that_drops_entries_is_refused) {
  Mat matrix = create(MATAIJ, SET_UP);
  CALL(MatSetOption(matrix, MAT_IGNORE_OFF_PROC_ENTRIES, PETSC_TRUE));
  if (local == total)
    assert_ok(dgrod_operator_assemble(p.op, matrix, NULL));
  else
    assert_fails(dgrod_operator_assemble(p.op, matrix, NULL), DGROD_ERROR_UNSUPPORTED, "mpiaij");
  CALL(MatDestroy(&matrix));
}

TEST(a_wrong_global_size_is_refused) {
  Mat matrix = NULL;
  Vec vector = NULL;
  CALL(MatCreate(PETSC_COMM_WORLD, &matrix) || VecCreate(PETSC_COMM_WORLD, &vector));
  CALL(MatSetSizes(matrix, PETSC_DECIDE, PETSC_DECIDE, 8, 8) ||
       VecSetSizes(vector, PETSC_DECIDE, 8));
  assert_fails(dgrod_operator_assemble(p.op, matrix, NULL), DGROD_ERROR_ARGUMENT, "size 8");
  assert_fails(dgrod_operator_assemble(p.op, NULL, vector), DGROD_ERROR_ARGUMENT, "size 8");
  CALL(MatDestroy(&matrix) || VecDestroy(&vector));
}

TEST(our_own_matrix_may_have_any_of_those_types) {
  const MatType types[] = {MATBAIJ, MATSELL, MATDENSE};
  for (int i = 0; i < COUNT(types); i++) {
    problem exact = p;
    exact.polynomial = true;
    CALL(PetscOptionsInsertString(NULL, "-dgrod_pc_type jacobi -dgrod_ksp_gmres_restart 300"));
    CALL(PetscOptionsSetValue(NULL, "-dgrod_mat_type", types[i]));
    assert_below(solved_error(exact), 1e-8);
    CALL(PetscOptionsClear(NULL));
  }
}

static int open_problem(void **unused) {
  (void)unused;
  problem_open(&p);
  CALL(MatCreate(PETSC_COMM_WORLD, &reference));
  assert_ok(dgrod_operator_assemble(p.op, reference, NULL));
  CALL(MatGetLocalSize(reference, &local, NULL) || MatGetSize(reference, &total, NULL));
  return MatGetOwnershipRange(reference, &first, NULL);
}

static int close_problem(void **unused) {
  (void)unused;
  problem_close(&p);
  return MatDestroy(&reference);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(types_that_hold_entries_get_them_in_any_state),
      cmocka_unit_test(other_types_are_refused_by_name),
      cmocka_unit_test(a_wider_pattern_is_kept),
      cmocka_unit_test(a_matrix_that_drops_entries_is_refused),
      cmocka_unit_test(a_wrong_global_size_is_refused),
      cmocka_unit_test(our_own_matrix_may_have_any_of_those_types),
  };
  if (PetscInitialize(&argc, &argv, NULL, NULL)) return 1;
  const int failures = cmocka_run_group_tests(tests, open_problem, close_problem);
  return PetscFinalize() || failures;
}
