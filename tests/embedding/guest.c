/* The library inside hosts that have started MPI, PETSc, or neither. Each host is a process of its
 * own, since MPI starts only once. tests/gmsh has the hosts that use Gmsh. */
#include "support/leaks.h"
#include "support/problems.h"

#include <dgrod/petsc.h>
#include <locale.h>
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

static const problem exact = {.size = 1, .degree = 2, .coefficients = VARYING, .polynomial = true};

/* The host must end normally, and without a word. */
static void run_host(void (*host)(void)) {
  FILE *output = tmpfile();
  char text[2000] = "";
  int status = 0;
  assert_non_null(output);
  assert_int_equal(fflush(NULL), 0);
  const pid_t child = fork();
  if (child == 0) {
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    signal(SIGSEGV, SIG_DFL);
    dup2(fileno(output), STDOUT_FILENO);
    dup2(fileno(output), STDERR_FILENO);
    host();
    exit(0);
  }
  assert_int_equal(waitpid(child, &status, 0), child);
  rewind(output);
  text[fread(text, 1, sizeof text - 1, output)] = '\0';
  fclose(output);
  assert_string_equal(text, "");
  assert_int_equal(status, 0);
}

/* Of the environment in any order, the locale and the signal handlers. */
static uint64_t fingerprint(void) {
  uint64_t sum = 0;
  for (char **variable = environ; *variable; variable++) {
    uint64_t hash = 0;
    for (const char *c = *variable; *c; c++) hash = 131 * hash + (unsigned char)*c;
    sum += hash;
  }
  for (const char *c = setlocale(LC_ALL, NULL); *c; c++) sum = 131 * sum + (unsigned char)*c;
  for (int number = 1; number < 32; number++) {
    struct sigaction action = {0};
    sigaction(number, NULL, &action);
    sum = 131 * sum + (uintptr_t)action.sa_handler;
  }
  return sum;
}

/* One solve that succeeds, and one that fails inside PETSc. */
static void use_the_library(void) {
  const uint64_t before = fingerprint();
  problem p = exact;
  Mat matrix = NULL;
  problem_open(&p);
  assert_ok(dgrod_operator_solve(p.op, p.u));
  assert_below(problem_error(&p), 1e-12);
  assert_false(MatCreate(PETSC_COMM_SELF, &matrix) || MatSetType(matrix, MATSHELL));
  assert_fails(dgrod_operator_assemble(p.op, matrix, NULL), DGROD_ERROR_DEPENDENCY, "PETSc failed");
  assert_int_equal(MatDestroy(&matrix), 0);
  problem_close(&p);
  assert_int_equal(fingerprint(), before);
}

static void plain_host(void) {
  setlocale(LC_ALL, "C.UTF-8");
  signal(SIGFPE, SIG_IGN);
  use_the_library();
}

TEST(a_host_that_started_nothing) {
  run_host(plain_host);
}

/* A handle may even outlive MPI. */
static void mpi_host(void) {
  problem p = exact;
  int ended = 0;
  MPI_Init(NULL, NULL);
  use_the_library();
  problem_open(&p);
  assert_ok(dgrod_operator_solve(p.op, p.u));
  MPI_Finalized(&ended);
  assert_false(ended);
  MPI_Finalize();
  assert_fails(dgrod_operator_solve(p.op, p.u), DGROD_ERROR_DEPENDENCY, "finalised");
  assert_below(problem_error(&p), 1e-12);
  problem_close(&p);
}

/* Once MPI has ended, neither PETSc nor its objects can be ended. */
static void leaking_mpi_host(void) {
  MAY_LEAK(mpi_host());
}

TEST(a_host_that_started_mpi) {
  run_host(leaking_mpi_host);
}

static PetscErrorCode count_error(MPI_Comm comm, int line, const char *function, const char *file,
                                  PetscErrorCode code, PetscErrorType type, const char *message,
                                  void *count) {
  (void)comm, (void)line, (void)function, (void)file, (void)message;
  *(int *)count += type == PETSC_ERROR_INITIAL;
  return code;
}

static void petsc_host(void) {
  int errors = 0;
  char *before = NULL, *after = NULL;
  Vec vector = NULL;
  assert_false(PetscInitializeNoArguments() || PetscPushErrorHandler(count_error, &errors));
  /* Options without our prefix are the host's own, and would ruin our solve. */
  assert_int_equal(PetscOptionsInsertString(NULL, "-ksp_type preonly -pc_type none -ksp_monitor"),
                   0);
  assert_int_equal(PetscOptionsGetAll(NULL, &before), 0);
  use_the_library();
  assert_below(solved_error((problem){.size = 12, .degree = 3, .polynomial = true}), 1e-10);
  assert_int_equal(PetscOptionsGetAll(NULL, &after), 0);
  assert_string_equal(before, after);
  assert_int_equal(errors, 0);
  assert_int_equal(VecCreate(PETSC_COMM_SELF, &vector), 0);
  assert_int_not_equal(VecSetType(vector, "unheard_of"), 0);
  assert_int_equal(errors, 1);
  assert_false(VecDestroy(&vector) || PetscFree(before) || PetscFree(after));
  assert_false(PetscOptionsClear(NULL) || PetscPopErrorHandler() || PetscFinalize());
}

TEST(a_host_that_started_petsc) {
  run_host(petsc_host);
}

static void two_problems(void) {
  problem flat = exact, solid = {.domain = BALL, .size = 1, .degree = 2, .polynomial = true};
  problem_open(&flat);
  problem_open(&solid);
  for (int round = 0; round < 2; round++) {
    assert_ok(dgrod_operator_solve(flat.op, flat.u));
    assert_ok(dgrod_operator_solve(solid.op, solid.u));
  }
  assert_fails(dgrod_operator_solve(flat.op, solid.u), DGROD_ERROR_ARGUMENT, "another operator");
  dgrod_operator_destroy(&flat.op);
  assert_below(problem_error(&flat), 1e-12);
  assert_below(problem_error(&solid), 1e-12);
  problem_close(&flat);
  problem_close(&solid);
}

TEST(two_problems_live_at_once) {
  run_host(two_problems);
}

static double heap_in_use(void) {
  const struct mallinfo2 heap = mallinfo2();
  return (double)heap.uordblks + (double)heap.hblkhd;
}

/* After the allocator has filled its caches. The least leak, one block a cycle, would be 32 kB. */
static void many_cycles(void) {
  double before = 0;
  for (int cycle = -300; cycle < 1000; cycle++) {
    if (cycle == 0) before = heap_in_use();
    assert_below(solved_error(exact), 1e-12);
  }
  assert_below(heap_in_use() - before, 16000);
}

TEST(a_thousand_cycles_do_not_grow) {
  run_host(many_cycles);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_host_that_started_nothing),   cmocka_unit_test(a_host_that_started_mpi),
      cmocka_unit_test(a_host_that_started_petsc),     cmocka_unit_test(two_problems_live_at_once),
      cmocka_unit_test(a_thousand_cycles_do_not_grow),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
