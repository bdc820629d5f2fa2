/* From a mesh to the numbers of a job. The constants are those of jobs.py. */
#include "trial.h"

#include <dgrod/petsc.h>

static const double end_time = 0.2, core_diffusion = 10, nonlinear_source = 16.0 / 3;

static int diffusion(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = 1 + at->u[i] * at->u[i];
  return 0;
}

static int diffusion_derivative(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = 2 * at->u[i];
  return 0;
}

static dgrod_status set_terms(equation e, dgrod_operator *op) {
  TRY(dgrod_operator_set_constant(op, DGROD_SOURCE, NULL, e == NONLINEAR ? nonlinear_source : 1));
  switch (e) {
  case ROBIN:
    return dgrod_operator_set_constant(op, DGROD_ROBIN_ALPHA, "outer", 1);
  case INSULATED:
    return dgrod_operator_set_constant(op, DGROD_NEUMANN, "ends", 0);
  case MATERIALS:
    return dgrod_operator_set_constant(op, DGROD_DIFFUSION, "core", core_diffusion);
  case NONLINEAR:
    TRY(dgrod_operator_set_function(op, DGROD_DIFFUSION, NULL, DGROD_USES_SOLUTION, diffusion,
                                    NULL));
    return dgrod_operator_set_function(op, DGROD_DIFFUSION_DERIVATIVE, NULL, DGROD_USES_SOLUTION,
                                       diffusion_derivative, NULL);
  default:
    return DGROD_OK;
  }
}

static int is_late(const char *stage, double fraction, void *deadline) {
  (void)stage, (void)fraction;
  return now() > *(const double *)deadline;
}

dgrod_status solve(trial *t, const dgrod_mesh *mesh, const dgrod_boundary *boundary, outcome *out) {
  if (t->reorder) TRY(dgrod_mesh_distribute(PETSC_COMM_SELF, mesh, NULL, &out->reordered));
  TRY(dgrod_operator_create(t->reorder ? out->reordered : mesh, boundary, t->degree, &out->op));
  dgrod_operator *op = out->op;
  TRY(dgrod_operator_set_continuous(op, t->space));
  TRY(dgrod_operator_set_method(op, t->method));
  TRY(dgrod_operator_set_tolerance(op, t->tolerance));
  if (t->deadline > 0) TRY(dgrod_operator_set_progress_callback(op, is_late, &t->deadline));
  TRY(set_terms(t->equation, op));
  if (t->equation == EIGENVALUES) {
    out->count = EIGENVALUE_COUNT;
    return dgrod_operator_solve_eigenvalues(op, out->count, out->values, NULL, NULL);
  }
  TRY(dgrod_operator_create_field(op, &out->u));
  const double step = t->steps > 0 ? end_time / t->steps : 0;
  TRY(t->equation == HEAT ? dgrod_operator_evolve(op, end_time, step, NULL, NULL, out->u)
                          : dgrod_operator_solve(op, out->u));
  out->count = 1;
  if (t->plain) return dgrod_field_integrate(out->u, NULL, NULL, NULL, out->values);
  return dgrod_operator_compute_outputs(op, out->u, out->values, 0, NULL, NULL);
}

void destroy_outcome(outcome *out) {
  dgrod_field_destroy(&out->u);
  dgrod_operator_destroy(&out->op);
  dgrod_mesh_destroy(&out->reordered);
}
