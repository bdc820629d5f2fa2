/* Runs the trial on its command line or, without one, a trial for each line of its input. trial.py
 * describes them. Any other PETSc option may follow, such as -log_view. */
#include "trial.h"

#include <dgrod/petsc.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define KEPT_MESHES 64
#define PATH_LENGTH 1024

typedef struct {
  char path[PATH_LENGTH];
  dgrod_boundary *boundary;
  dgrod_mesh *mesh;
} domain;

static domain domains[KEPT_MESHES];
static bool may_mesh, tried_to_remesh;

/* Meshing is not timed, so a setting at which the operator would mesh again is refused. */
static int forbid_remeshing(const char *stage, double fraction, void *user) {
  (void)stage, (void)fraction, (void)user;
  tried_to_remesh = !may_mesh;
  return tried_to_remesh;
}

static void destroy_domain(domain *d) {
  d->path[0] = '\0';
  dgrod_mesh_destroy(&d->mesh);
  dgrod_boundary_destroy(&d->boundary);
}

static dgrod_status mesh_model(dgrod_model *model, domain *d) {
  TRY(dgrod_model_set_progress_callback(model, forbid_remeshing, NULL));
  TRY(dgrod_boundary_create(&d->boundary));
  return dgrod_model_create_mesh(model, 0, d->boundary, &d->mesh);
}

static dgrod_status find_domain(const domain **found) {
  static int next;
  char path[PATH_LENGTH] = "";
  PETSC(PetscOptionsGetString(NULL, NULL, "-geometry", path, sizeof path, NULL));
  for (*found = domains; *found < domains + KEPT_MESHES; ++*found)
    if ((*found)->mesh && strcmp((*found)->path, path) == 0) return DGROD_OK;
  domain *d = domains + next++ % KEPT_MESHES;
  destroy_domain(d);
  memcpy(d->path, path, sizeof path);
  *found = d;
  dgrod_model *model = NULL;
  TRY(dgrod_model_create(path, &model));
  may_mesh = true;
  const dgrod_status status = mesh_model(model, d);
  may_mesh = false;
  dgrod_model_destroy(&model);
  return status;
}

static double number(const char *name, PetscReal value) {
  PETSC(PetscOptionsGetReal(NULL, NULL, name, &value, NULL));
  return value;
}

static trial read_trial(void) {
  static const char *const names[] = {"poisson",   "robin", "insulated",  "materials",
                                      "nonlinear", "heat",  "eigenvalues"};
  PetscInt index = POISSON;
  PETSC(PetscOptionsGetEList(NULL, NULL, "-equation", names, sizeof names / sizeof *names, &index,
                             NULL));
  return (trial){.equation = (equation)index,
                 .method = option_is("-method", "weak") ? DGROD_METHOD_WEAK : DGROD_METHOD_ROD,
                 .degree = (int)number("-degree", 4),
                 .space = (int)number("-space", 0),
                 .steps = (int)number("-steps", 0),
                 .reorder = option_is("-solver", "reordered"),
                 .plain = number("-plain", 0) != 0,
                 .tolerance = number("-tolerance", 1e-12)};
}

/* The cells are those of the solve, after any splitting. */
static dgrod_status print_answer(outcome *out, double seconds) {
  const dgrod_mesh *mesh = NULL;
  int64_t cells = 0, iterations = 0;
  if (!out->u) TRY(dgrod_operator_create_field(out->op, &out->u));
  TRY(dgrod_field_get_mesh(out->u, &mesh));
  TRY(dgrod_mesh_get_size(mesh, NULL, &cells, NULL, NULL));
  TRY(dgrod_operator_get_iterations(out->op, &iterations));
  printf("{\"seconds\": %.6e, \"cells\": %lld, \"iterations\": %lld, \"values\": [", seconds,
         (long long)cells, (long long)iterations);
  for (int i = 0; i < out->count; i++)
    printf("%s%.17g", i > 0 ? ", " : "", isfinite(out->values[i]) ? out->values[i] : 0);
  printf("]}\n");
  return DGROD_OK;
}

static dgrod_status time_trial(outcome *out) {
  const domain *d = NULL;
  TRY(find_domain(&d));
  trial t = read_trial();
  const int repeats = (int)fmax(number("-repeats", 1), 1);
  const double limit = number("-limit", 0);
  double best = INFINITY, spent = 0;
  for (int repeat = 0; repeat < repeats && spent <= TIME_BUDGET; repeat++) {
    destroy_outcome(out);
    const double start = now();
    t.deadline = limit > 0 ? start + limit : 0;
    TRY(solve(&t, d->mesh, d->boundary, out));
    const double seconds = now() - start;
    best = fmin(best, seconds);
    spent += seconds;
  }
  return print_answer(out, best);
}

static const char *describe_failure(dgrod_status status) {
  if (tried_to_remesh) return "the library asks for a finer mesh";
  if (status == DGROD_ERROR_CANCELLED) return "timed out";
  return status == DGROD_ERROR_UNSUPPORTED ? "unsupported" : dgrod_get_error_message();
}

static void run_trial(void) {
  outcome out = {0};
  tried_to_remesh = false;
  const dgrod_status status = time_trial(&out);
  if (status != DGROD_OK) print_failure(describe_failure(status));
  destroy_outcome(&out);
}

int main(int argc, char **argv) {
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  if (argc == 2 && strcmp(argv[1], "-versions") == 0)
    printf("libdgrod %s with PETSc %d.%d.%d\n", dgrod_get_version(), PETSC_VERSION_MAJOR,
           PETSC_VERSION_MINOR, PETSC_VERSION_SUBMINOR);
  else
    serve(argc > 1, run_trial);
  for (int i = 0; i < KEPT_MESHES; i++) destroy_domain(domains + i);
  return PetscFinalize();
}
