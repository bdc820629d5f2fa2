/* Solves seeded manufactured problems. Usage: sweep-problems FIRST COUNT [JOBS [ACCURACY]]
 *
 * It fails if a run hangs or crashes, or if 2% warn or are refused. Without an accuracy, it also
 * fails if a run without a warning is over 100 times worse than the L2 projection and than its
 * solver's tolerance. With one, or with -1 for estimates alone, it fails if the accuracy is said to
 * be reached and is not, if an estimate is below a third of its error, or if most are over ten
 * times their errors. Runs in time are then left out in 3D, and for more than three digits, since
 * each takes minutes. */
#include "sweep/trial.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static const char *const verdicts[] = {"right",   "loose", "short", "warned",
                                       "refused", "WRONG", "LOST"};

static const double doubtful_share = 0.02, finest_in_time = 1e-3;
enum { SECONDS_TO_HANG = 600 };

static void keep_warning(dgrod_log_level level, const char *message, void *user) {
  trial *t = user;
  if (level == DGROD_LOG_WARNING) (void)snprintf(t->warning, sizeof t->warning, "%s", message);
}

static verdict try_problem(unsigned seed, double accuracy) {
  static const char *const runs[] = {"steady", "time", "eigen"};
  static const char *const flows[] = {"rest", "uniform", "rotating", "swirling"};
  static const char *const walls[] = {"dirichlet", "neumann", "robin", "mixed"};
  trial t = {.p = problem_draw(seed)};
  const problem *p = &t.p;
  dgrod_set_log_callback(keep_warning, &t);
  verdict v = REFUSED;
  const bool is_solved =
      trial_set_up(&t) == DGROD_OK && (accuracy != 0 ? judge_by_estimates(&t, accuracy, &v)
                                                     : judge_by_projection(&t, &v)) == DGROD_OK;
  if (!is_solved) v = REFUSED;
  printf("%-7s %4u %-7s h %.2f N %2d %-4s %-6s %-9s %-8s Pe %-7.1e contrast %-7.1e c %-7.1e%s%s "
         "%s %5.1f s %.200s\n",
         verdicts[v], seed, p->shape->name, p->size, p->degree,
         p->method == DGROD_METHOD_WEAK ? "weak" : "rod", runs[p->run], walls[p->walls],
         flows[p->flow], p->peclet, p->contrast, p->reaction, p->kappa_varies ? " k(x)" : "",
         p->is_anisotropic ? " tensor" : "", t.report, (double)clock() / CLOCKS_PER_SEC,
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
  const double accuracy = argc > 4 ? strtod(argv[4], NULL) : 0;
  sweep s = {0};
  if (first < 0 || count < 1 || jobs < 1 || jobs > MOST_JOBS) {
    (void)fputs("usage: sweep-problems FIRST COUNT [JOBS [ACCURACY]]\n", stderr);
    return 2;
  }
  for (long seed = first; seed < first + count; seed++) {
    const problem p = problem_draw((unsigned)seed);
    const bool is_slow = p.shape->dim == 3 || (accuracy > 0 && accuracy < finest_in_time);
    if (accuracy != 0 && p.run == TRANSIENT && is_slow) continue;
    if (s.running == jobs) wait_for_one(&s);
    (void)fflush(stdout);
    const pid_t child = fork();
    if (child < 0) return 2;
    if (child == 0) {
      alarm(SECONDS_TO_HANG);
      return (int)try_problem((unsigned)seed, accuracy);
    }
    s.children[s.running] = child;
    s.seeds[s.running++] = (unsigned)seed;
  }
  while (s.running > 0) wait_for_one(&s);
  for (int v = 0; v < VERDICT_COUNT; v++)
    printf("%d %s%s", s.counts[v], verdicts[v], v == LOST ? "\n" : ", ");
  /* A short sweep may meet one such run by chance. */
  const double most_doubtful = fmax(doubtful_share * (double)count, 1.5);
  return s.counts[WRONG] + s.counts[LOST] > 0 || s.counts[LOOSE] > s.counts[RIGHT] ||
         s.counts[WARNED] + s.counts[REFUSED] >= most_doubtful;
}
