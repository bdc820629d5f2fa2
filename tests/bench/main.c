/* Runs the job on its command line or, without one, a job for each line of its input, and prints a
 * line of JSON for each. job.py describes the jobs. `-solver` is one of
 *   default    the library's own choice, on the mesh as it comes
 *   reordered  the same, after dgrod_mesh_distribute(), which several ranks always call
 *   mumps      the assembled matrix, factorised by MUMPS
 *   probes     `reordered`, but the time and the error are those of a million probes afterwards
 *   products   no solve: the times of the matrix-free and the assembled product
 * Any other PETSc option may follow. */
#include "bench.h"
#include "protocol.h"

#include <dgrod/petsc.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int rank, rank_count;

static double largest(double value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD);
  return value;
}

/* Not getrusage(), whose peak starts from that of the parent process. Zero if it is unknown. */
static double peak_bytes(void) {
  FILE *status = fopen("/proc/self/status", "r");
  if (!status) return 0;
  char line[256];
  double kilobytes = 0;
  while (fgets(line, sizeof line, status))
    if (strncmp(line, "VmHWM:", 6) == 0) kilobytes = strtod(line + 6, NULL);
  fclose(status);
  return 1024 * kilobytes;
}

/* The file that meshes.py writes. */
typedef struct {
  struct {
    int64_t dimension, points, cells, faces[2];
  } count;
  double *points;
  int64_t *cells, *faces[2];
} arrays;

static void *read_array(FILE *file, int64_t count) {
  void *data = count > 0 ? calloc(count, sizeof(double)) : NULL;
  if (data && fread(data, sizeof(double), count, file) == (size_t)count) return data;
  free(data);
  return NULL;
}

static bool read_arrays(const char *path, arrays *a) {
  FILE *file = fopen(path, "rb");
  if (!file) return false;
  if (fread(&a->count, sizeof a->count, 1, file) == 1) {
    const int64_t dimension = a->count.dimension;
    a->points = read_array(file, a->count.points * dimension);
    a->cells = read_array(file, a->count.cells * (dimension + 1));
    for (int k = 0; k < 2; k++) a->faces[k] = read_array(file, a->count.faces[k] * dimension);
  }
  fclose(file);
  return a->points && a->cells && a->faces[0] && a->faces[1];
}

typedef struct {
  problem problem;
  char solver[32];
  PetscInt degree, repeats;
  PetscReal tolerance, penalty;
  arrays arrays; /* On rank 0. */
  dgrod_mesh *mesh;
  dgrod_boundary *boundary;
  dgrod_operator *op;
  dgrod_field *u;
} job;

static void read_job(job *j) {
  char path[PETSC_MAX_PATH_LEN] = "";
  *j = (job){.degree = 4, .repeats = 1, .tolerance = 1e-12};
  j->problem.domain = option_is("-domain", "rose")    ? ROSE
                      : option_is("-domain", "shell") ? SHELL
                                                      : ANNULUS;
  j->problem.polynomial = option_is("-coefficients", "polynomial");
  PETSC(PetscOptionsGetString(NULL, NULL, "-mesh", path, sizeof path, NULL));
  PETSC(PetscOptionsGetString(NULL, NULL, "-solver", j->solver, sizeof j->solver, NULL));
  PETSC(PetscOptionsGetInt(NULL, NULL, "-degree", &j->degree, NULL));
  PETSC(PetscOptionsGetInt(NULL, NULL, "-repeats", &j->repeats, NULL));
  PETSC(PetscOptionsGetReal(NULL, NULL, "-tolerance", &j->tolerance, NULL));
  PETSC(PetscOptionsGetReal(NULL, NULL, "-penalty", &j->penalty, NULL));
  if (strcmp(j->solver, "mumps") == 0)
    PETSC(PetscOptionsInsertString(
        NULL, "-dgrod_ksp_type preonly -dgrod_pc_type lu -dgrod_pc_factor_mat_solver_type mumps"));
  /* A setting that needs more is never the best, and falling back on LU would take minutes. */
  PETSC(PetscOptionsInsertString(NULL, "-dgrod_ksp_max_it 50"));
  if (rank == 0 && !read_arrays(path, &j->arrays)) {
    fprintf(stderr, "dgrod-bench: cannot read the mesh \"%s\"\n", path);
    MPI_Abort(PETSC_COMM_WORLD, 1);
  }
}

static void destroy_handles(job *j) {
  dgrod_field_destroy(&j->u);
  dgrod_operator_destroy(&j->op);
  dgrod_boundary_destroy(&j->boundary);
  dgrod_mesh_destroy(&j->mesh);
}

static dgrod_status create_serial_mesh(const arrays *a, dgrod_mesh **mesh) {
  TRY(dgrod_mesh_create((int32_t)a->count.dimension, a->count.points, a->points, a->count.cells,
                        a->cells, mesh));
  for (int k = 0; k < 2; k++)
    TRY(dgrod_mesh_add_tag(*mesh, DGROD_TAG_FACES, k + 1, TAGS[k], a->count.faces[k], a->faces[k]));
  return DGROD_OK;
}

static dgrod_status create_mesh(job *j) {
  dgrod_status status = rank == 0 ? create_serial_mesh(&j->arrays, &j->mesh) : DGROD_OK;
  if (rank_count == 1 && (status != DGROD_OK || strcmp(j->solver, "default") == 0)) return status;
  TRY((dgrod_status)largest(status));
  dgrod_mesh *serial = j->mesh;
  j->mesh = NULL;
  status = dgrod_mesh_distribute(rank_count == 1 ? PETSC_COMM_SELF : PETSC_COMM_WORLD, serial, NULL,
                                 &j->mesh);
  dgrod_mesh_destroy(&serial);
  return status;
}

static dgrod_status create_operator(job *j) {
  TRY(dgrod_boundary_create(&j->boundary));
  TRY(describe_boundary(&j->problem, j->boundary));
  TRY(dgrod_operator_create(j->mesh, j->boundary, (int32_t)j->degree, &j->op));
  TRY(set_terms(&j->problem, j->op));
  TRY(dgrod_operator_set_tolerance(j->op, j->tolerance));
  TRY(dgrod_operator_set_penalty(j->op, j->penalty));
  return dgrod_operator_create_field(j->op, &j->u);
}

static dgrod_status time_solve(job *j) {
  const double bytes_before = peak_bytes();
  double best = INFINITY, best_mesh = INFINITY, spent = 0, error = 0;
  for (int repeat = 0; repeat < j->repeats && spent <= TIME_BUDGET; repeat++) {
    destroy_handles(j);
    MPI_Barrier(PETSC_COMM_WORLD);
    const double start = now();
    TRY(create_mesh(j));
    const double mesh_seconds = largest(now() - start);
    TRY(create_operator(j));
    TRY(dgrod_operator_solve(j->op, j->u));
    const double seconds = largest(now() - start);
    if (seconds < best) best = seconds, best_mesh = mesh_seconds;
    spent += seconds;
  }
  const double bytes = peak_bytes();
  int64_t cells = 0, own_cells = 0, own_unknowns = 0, iterations = 0;
  const dgrod_mesh *solved_on = NULL;
  TRY(dgrod_field_compute_error(j->u, DGROD_NORM_L2, exact_solution, NULL, &error));
  if (strcmp(j->solver, "probes") == 0)
    TRY(time_probes(j->u, (int)j->arrays.count.dimension, now, &best, &error));
  TRY(dgrod_field_get_mesh(j->u, &solved_on));
  TRY(dgrod_mesh_get_size(solved_on, NULL, &cells, &own_cells, NULL));
  TRY(dgrod_field_get_values(j->u, &own_unknowns, NULL));
  TRY(dgrod_operator_get_iterations(j->op, &iterations));
  const double nodes = largest(own_cells > 0 ? (double)own_unknowns / (double)own_cells : 0);
  PETSC(PetscPrintf(PETSC_COMM_WORLD,
                    "{\"seconds\": %.6e, \"mesh_seconds\": %.6e, \"error\": %.6e, \"cells\": %lld, "
                    "\"unknowns\": %lld, \"iterations\": %lld, \"bytes\": %lld, "
                    "\"bytes_before\": %lld}\n",
                    best, best_mesh, error, (long long)cells, (long long)(nodes * (double)cells),
                    (long long)iterations, (long long)bytes, (long long)bytes_before));
  return DGROD_OK;
}

/* Lowers *seconds to the best time. The operations are those that the matrix logs with PETSc. */
static void time_product(Mat matrix, Vec x, Vec y, double *seconds, double *operations) {
  for (int repeat = 0; repeat < 5; repeat++) {
    PetscLogDouble before = 0, after = 0;
    PETSC(PetscGetFlops(&before));
    const double start = now();
    PETSC(MatMult(matrix, x, y));
    *seconds = fmin(*seconds, now() - start);
    PETSC(PetscGetFlops(&after));
    *operations = after - before;
  }
}

static void compare_products(Mat matrix_free, Mat assembled) {
  Vec x = NULL, y = NULL, z = NULL;
  PetscInt unknowns = 0;
  double seconds[2] = {INFINITY, INFINITY}, operations[2], size = 0, difference = 0;
  PETSC(MatCreateVecs(assembled, &x, &y));
  PETSC(VecDuplicate(y, &z));
  PETSC(VecSetRandom(x, NULL));
  PETSC(VecGetSize(x, &unknowns));
  for (int turn = 0; turn < 10; turn++) { /* So that a slow spell of the machine favours neither. */
    time_product(matrix_free, x, y, seconds, operations);
    time_product(assembled, x, z, seconds + 1, operations + 1);
  }
  PETSC(VecAXPY(y, -1, z));
  PETSC(VecNorm(y, NORM_2, &difference));
  PETSC(VecNorm(z, NORM_2, &size));
  PETSC(PetscPrintf(PETSC_COMM_WORLD,
                    "{\"seconds\": %.6e, \"operations\": %.6e, \"assembled_seconds\": %.6e, "
                    "\"error\": %.6e, \"unknowns\": %lld, \"peak\": %.6e}\n",
                    seconds[0], operations[0], seconds[1], difference / size, (long long)unknowns,
                    measure_peak(now)));
  PETSC(VecDestroy(&x));
  PETSC(VecDestroy(&y));
  PETSC(VecDestroy(&z));
}

static dgrod_status time_products(job *j) {
  KSP ksp = NULL;
  Mat matrix_free = NULL, assembled = NULL;
  TRY(create_mesh(j));
  TRY(create_operator(j));
  TRY(dgrod_operator_get_ksp(j->op, &ksp));
  PETSC(KSPGetOperators(ksp, &matrix_free, NULL));
  PETSC(MatCreate(PetscObjectComm((PetscObject)ksp), &assembled));
  const dgrod_status status = dgrod_operator_assemble(j->op, assembled, NULL);
  if (status == DGROD_OK) compare_products(matrix_free, assembled);
  PETSC(MatDestroy(&assembled));
  return status;
}

static void run_job(void) {
  job j;
  read_job(&j);
  const dgrod_status status =
      strcmp(j.solver, "products") == 0 ? time_products(&j) : time_solve(&j);
  if (status != DGROD_OK && rank == 0) print_failure(dgrod_get_error_message());
  destroy_handles(&j);
  free(j.arrays.points);
  free(j.arrays.cells);
  for (int k = 0; k < 2; k++) free(j.arrays.faces[k]);
}

int main(int argc, char **argv) {
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  MPI_Comm_size(PETSC_COMM_WORLD, &rank_count);
  if (argc > 1 || rank_count == 1) serve(argc > 1, run_job);
  return PetscFinalize();
}
