/* Solves seeded manufactured problems, and compares each error with that of the L2 projection on
 * the same mesh. Usage: sweep-problems FIRST COUNT [JOBS]
 *
 * It fails if a run without a warning is over 100 times worse than that and than its solver's
 * tolerance, if one hangs or crashes, or if 2% warn or are refused. */
#include "sweep/manufactured.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

typedef enum { RIGHT, WARNED, REFUSED, WRONG, LOST, VERDICT_COUNT } verdict;
static const char *const verdicts[] = {"right", "warned", "refused", "WRONG", "LOST"};

static const double allowed_ratio = 100, doubtful_share = 0.02;
enum { SECONDS_TO_HANG = 600 };

typedef struct {
  problem p;
  dgrod_operator *op;
  dgrod_field *u;
  double tolerance, error, best; /* Relative. */
  char warning[200];
} trial;

#define CHECK(call)                                                                                \
  do {                                                                                             \
    const dgrod_status status = (call);                                                            \
    if (status != DGROD_OK) return status;                                                         \
  } while (0)

static void keep_warning(dgrod_log_level level, const char *message, void *user) {
  trial *t = user;
  if (level == DGROD_LOG_WARNING) (void)snprintf(t->warning, sizeof t->warning, "%s", message);
}

/* Handles are left to the end of the process, of which each trial has its own. */
static dgrod_status set_up(trial *t) {
  char folder[] = "sweep-XXXXXX", path[64];
  dgrod_boundary *boundary = NULL;
  dgrod_mesh *mesh = NULL;
  if (!mkdtemp(folder)) return DGROD_ERROR_FILE;
  (void)snprintf(path, sizeof path, "%s/shape.geo", folder);
  FILE *file = fopen(path, "w");
  if (!file) return DGROD_ERROR_FILE;
  (void)fprintf(file, "SetFactory(\"OpenCASCADE\");%s\n", t->p.shape->script);
  (void)fclose(file);
  dgrod_status made = dgrod_boundary_create(&boundary);
  if (made == DGROD_OK) made = dgrod_mesh_read_geometry(path, t->p.size, boundary, &mesh);
  if (made == DGROD_OK) made = dgrod_operator_create(mesh, boundary, t->p.degree, &t->op);
  (void)remove(path);
  (void)remove(folder);
  CHECK(made);
  CHECK(problem_state(&t->p, mesh, t->op));
  return dgrod_operator_create_field(t->op, &t->u);
}

static int zero(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = 0;
  return 0;
}

static dgrod_status relative_error(trial *t, double *error) {
  double size = 0;
  CHECK(dgrod_field_compute_error(t->u, DGROD_NORM_L2, problem_solution, &t->p, error));
  CHECK(dgrod_field_compute_error(t->u, DGROD_NORM_L2, zero, NULL, &size));
  *error /= size;
  return DGROD_OK;
}

static dgrod_status find_best(trial *t) {
  CHECK(dgrod_field_project(t->u, problem_solution, &t->p));
  return relative_error(t, &t->best);
}

static dgrod_status solve_steady(trial *t) {
  CHECK(dgrod_operator_solve(t->op, t->u));
  if (t->p.walls != NEUMANN || t->p.reaction != 0) return DGROD_OK;
  double integral = 0, measure = 0;
  CHECK(dgrod_field_integrate(t->u, NULL, problem_solution, &t->p, &integral));
  CHECK(dgrod_field_compute_measure(t->u, NULL, &measure));
  t->p.level = integral / measure;
  return DGROD_OK;
}

/* Steps need be no more exact than the mesh is. A strong flow gets the time to cross it. */
static dgrod_status solve_transient(trial *t) {
  CHECK(find_best(t));
  t->tolerance = fmin(fmax(t->best, 1e-8), 1e-3);
  CHECK(dgrod_operator_set_tolerance(t->op, t->tolerance));
  return dgrod_operator_evolve(t->op, t->p.peclet > 10 ? 3 : 1, 0, NULL, NULL, t->u);
}

static dgrod_status solve_eigenvalue(trial *t, double *miss) {
  double real = 0, imaginary = 0, found = 0, wanted = 0;
  CHECK(dgrod_operator_solve_eigenvalues(t->op, 1, &real, &imaginary, &t->u));
  CHECK(dgrod_field_integrate(t->u, NULL, NULL, NULL, &found));
  CHECK(dgrod_field_integrate(t->u, NULL, problem_solution, &t->p, &wanted));
  t->p.scale = found / wanted;
  /* A manufactured eigenvalue is a small difference of terms that are as large as the diffusion. */
  const double size = problem_eigenvalue(&t->p) + 10 * fmax(t->p.contrast, 1 / t->p.contrast) /
                                                      (t->p.peclet > 0 ? t->p.peclet : 1);
  *miss = hypot(real - problem_eigenvalue(&t->p), imaginary) / size;
  return DGROD_OK;
}

static dgrod_status solve(trial *t) {
  double miss = 0;
  t->tolerance = 1e-12;
  CHECK(set_up(t));
  CHECK(t->p.run == STEADY      ? solve_steady(t)
        : t->p.run == TRANSIENT ? solve_transient(t)
                                : solve_eigenvalue(t, &miss));
  CHECK(relative_error(t, &t->error));
  if (!(miss <= t->error)) t->error = miss;
  return find_best(t);
}

static verdict try_problem(unsigned seed) {
  static const char *const runs[] = {"steady", "time", "eigen"};
  static const char *const flows[] = {"rest", "uniform", "rotating", "swirling"};
  static const char *const walls[] = {"dirichlet", "neumann", "robin", "mixed"};
  trial t = {.p = problem_draw(seed)};
  const problem *p = &t.p;
  dgrod_set_log_callback(keep_warning, &t);
  const bool is_solved = solve(&t) == DGROD_OK;
  const double ratio = t.error / fmax(t.best, t.tolerance);
  const verdict v = !is_solved               ? REFUSED
                    : *t.warning             ? WARNED
                    : ratio <= allowed_ratio ? RIGHT
                                             : WRONG;
  printf("%-7s %4u %-7s h %.2f N %2d %-4s %-6s %-9s %-8s Pe %-7.1e contrast %-7.1e c %-7.1e%s%s "
         "error %.1e ratio %6.1f %5.1f s %.200s\n",
         verdicts[v], seed, p->shape->name, p->size, p->degree,
         p->method == DGROD_METHOD_WEAK ? "weak" : "rod", runs[p->run], walls[p->walls],
         flows[p->flow], p->peclet, p->contrast, p->reaction, p->kappa_varies ? " k(x)" : "",
         p->is_anisotropic ? " tensor" : "", t.error, ratio, (double)clock() / CLOCKS_PER_SEC,
         is_solved ? t.warning : dgrod_get_error_message());
  return v;
}

enum { MOST_JOBS = 64 };
typedef struct {
  int running, counts[VERDICT_COUNT];
  pid_t children[MOST_JOBS];
  unsigned seeds[MOST_JOBS];
} sweep;

static void wait_for_one(sweep *s) {
  int status = 0, i = 0;
  const pid_t child = wait(&status);
  while (i < s->running - 1 && s->children[i] != child) i++;
  const verdict v = WIFEXITED(status) && WEXITSTATUS(status) < LOST ? WEXITSTATUS(status) : LOST;
  if (v == LOST) printf("%-7s %4u hung or crashed\n", verdicts[v], s->seeds[i]);
  s->counts[v]++;
  s->children[i] = s->children[--s->running];
  s->seeds[i] = s->seeds[s->running];
}

int main(int argc, char **argv) {
  const long first = argc > 2 ? strtol(argv[1], NULL, 10) : -1;
  const long count = argc > 2 ? strtol(argv[2], NULL, 10) : 0;
  const long jobs = argc > 3 ? strtol(argv[3], NULL, 10) : 1;
  sweep s = {0};
  if (first < 0 || count < 1 || jobs < 1 || jobs > MOST_JOBS) {
    (void)fputs("usage: sweep-problems FIRST COUNT [JOBS]\n", stderr);
    return 2;
  }
  for (long seed = first; seed < first + count; seed++) {
    if (s.running == jobs) wait_for_one(&s);
    (void)fflush(stdout);
    const pid_t child = fork();
    if (child < 0) return 2;
    if (child == 0) {
      alarm(SECONDS_TO_HANG);
      return (int)try_problem((unsigned)seed);
    }
    s.children[s.running] = child;
    s.seeds[s.running++] = (unsigned)seed;
  }
  while (s.running > 0) wait_for_one(&s);
  for (int v = 0; v < VERDICT_COUNT; v++)
    printf("%d %s%s", s.counts[v], verdicts[v], v == LOST ? "\n" : ", ");
  /* A short sweep may meet one such run by chance. */
  const double most_doubtful = fmax(doubtful_share * (double)count, 1.5);
  return s.counts[WRONG] + s.counts[LOST] > 0 ||
         s.counts[WARNED] + s.counts[REFUSED] >= most_doubtful;
}
