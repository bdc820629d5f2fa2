/* Holds the library's estimates against the true errors of a seeded problem. */
#include "sweep/trial.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* The limit keeps a sweep short. Runs in time solve hundreds of systems on each mesh, and strong
 * convection in 3D needs LU. */
enum { STEADY_UNKNOWNS = 150000, OTHER_UNKNOWNS = 15000 };
/* As in docs/accuracy.md. */
static const double near_zero = 0.1;
/* The true errors are themselves known only to this, relatively. */
static const double rounding = 1e-13;

typedef struct {
  dgrod_quantity quantity;
  const char *name;
  double error, scale;
} number;

/* Fills numbers[2], and *count. */
static dgrod_status find_errors(trial *t, number *numbers, int *count) {
  double error = 0, norm = 0, found = 0, wanted = 0, measure = 0;
  if (t->p.run == EIGENVALUE) {
    CHECK(trial_solve_eigenvalue(t, &error));
    numbers[(*count)++] =
        (number){DGROD_QUANTITY_EIGENVALUE, "eigenvalue", error, fabs(problem_eigenvalue(&t->p))};
    return DGROD_OK;
  }
  if (t->p.run == TRANSIENT) CHECK(dgrod_field_project(t->u, problem_solution, &t->p));
  CHECK(t->p.run == STEADY ? trial_solve_steady(t) : trial_evolve(t));
  CHECK(trial_measure(t, &error, &norm));
  CHECK(dgrod_operator_compute_outputs(t->op, t->u, &found, 0, NULL, NULL));
  CHECK(dgrod_field_integrate(t->u, NULL, problem_solution, &t->p, &wanted));
  CHECK(dgrod_field_compute_measure(t->u, NULL, &measure));
  numbers[(*count)++] = (number){DGROD_QUANTITY_L2, "l2", error, norm};
  numbers[(*count)++] = (number){DGROD_QUANTITY_INTEGRAL, "integral", fabs(found - wanted),
                                 fmax(fabs(wanted), near_zero * norm * sqrt(measure))};
  return DGROD_OK;
}

dgrod_status judge_by_estimates(trial *t, double accuracy, verdict *v) {
  number numbers[2];
  int count = 0;
  int32_t is_reached = 0;
  CHECK(dgrod_operator_set_accuracy(t->op, accuracy));
  CHECK(dgrod_operator_set_limits(
      t->op, t->p.run == STEADY && t->p.shape->dim == 2 ? STEADY_UNKNOWNS : OTHER_UNKNOWNS, 0));
  CHECK(find_errors(t, numbers, &count));
  CHECK(dgrod_operator_get_reached(t->op, &is_reached, NULL));
  *v = accuracy > 0 && !is_reached ? SHORT : RIGHT;
  for (const number *n = numbers; n < numbers + count; n++) {
    const size_t used = strlen(t->report);
    const double error = n->error - rounding * n->scale;
    double estimate = 0;
    CHECK(dgrod_operator_get_estimate(t->op, n->quantity, NULL, 0, &estimate));
    (void)snprintf(t->report + used, sizeof t->report - used, "%s %.1e x %-6.2g", n->name,
                   n->error / n->scale, estimate / n->error);
    if (!(error <= 3 * estimate) || (is_reached && error > accuracy * n->scale)) *v = WRONG;
    if (*v == RIGHT && n == numbers && error > 0 && estimate > 10 * n->error) *v = LOOSE;
  }
  return DGROD_OK;
}
