/* Solves a seeded problem, and judges the result by the best that its mesh allows. */
#include "sweep/trial.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const double allowed_ratio = 100;

dgrod_status trial_set_up(trial *t) {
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

dgrod_status trial_measure(trial *t, double *error, double *norm) {
  CHECK(dgrod_field_compute_error(t->u, DGROD_NORM_L2, problem_solution, &t->p, error));
  return dgrod_field_compute_error(t->u, DGROD_NORM_L2, zero, NULL, norm);
}

dgrod_status trial_solve_steady(trial *t) {
  CHECK(dgrod_operator_solve(t->op, t->u));
  if (t->p.walls != NEUMANN || t->p.reaction != 0) return DGROD_OK;
  double integral = 0, measure = 0;
  CHECK(dgrod_field_integrate(t->u, NULL, problem_solution, &t->p, &integral));
  CHECK(dgrod_field_compute_measure(t->u, NULL, &measure));
  t->p.level = integral / measure;
  return DGROD_OK;
}

/* A strong flow gets the time to cross the mesh. */
dgrod_status trial_evolve(trial *t) {
  return dgrod_operator_evolve(t->op, t->p.peclet > 10 ? 3 : 1, 0, NULL, NULL, t->u);
}

dgrod_status trial_solve_eigenvalue(trial *t, double *error) {
  double real = 0, imaginary = 0, found = 0, wanted = 0;
  CHECK(dgrod_operator_solve_eigenvalues(t->op, 1, &real, &imaginary, &t->u));
  CHECK(dgrod_field_integrate(t->u, NULL, NULL, NULL, &found));
  CHECK(dgrod_field_integrate(t->u, NULL, problem_solution, &t->p, &wanted));
  t->p.scale = found / wanted;
  *error = hypot(real - problem_eigenvalue(&t->p), imaginary);
  return DGROD_OK;
}

static dgrod_status relative_error(trial *t, double *error) {
  double norm = 0;
  CHECK(trial_measure(t, error, &norm));
  *error /= norm;
  return DGROD_OK;
}

static dgrod_status find_best(trial *t, double *error) {
  CHECK(dgrod_field_project(t->u, problem_solution, &t->p));
  return relative_error(t, error);
}

dgrod_status judge_by_projection(trial *t, verdict *v) {
  const problem *p = &t->p;
  double tolerance = 1e-12, best = 0, error = 0, miss = 0;
  if (p->run == TRANSIENT) {
    CHECK(find_best(t, &best));
    tolerance = fmin(fmax(best, 1e-8), 1e-3); /* Steps need be no more exact than the mesh is. */
    CHECK(dgrod_operator_set_tolerance(t->op, tolerance));
  }
  CHECK(p->run == STEADY      ? trial_solve_steady(t)
        : p->run == TRANSIENT ? trial_evolve(t)
                              : trial_solve_eigenvalue(t, &miss));
  /* A manufactured eigenvalue is a small difference of terms that are as large as the diffusion. */
  if (p->run == EIGENVALUE)
    miss /= problem_eigenvalue(p) +
            10 * fmax(p->contrast, 1 / p->contrast) / (p->peclet > 0 ? p->peclet : 1);
  CHECK(relative_error(t, &error));
  if (!(miss <= error)) error = miss;
  CHECK(find_best(t, &best));
  const double ratio = error / fmax(best, tolerance);
  (void)snprintf(t->report, sizeof t->report, "error %.1e ratio %6.1f", error, ratio);
  *v = *t->warning ? WARNED : ratio <= allowed_ratio ? RIGHT : WRONG;
  return DGROD_OK;
}
