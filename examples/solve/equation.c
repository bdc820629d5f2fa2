/* Makes the operator: sets the terms of the equation and the boundary conditions from the
 * options. */
#include "console.h"
#include "problem.h"
#include "process.h"
#include "thresholds.h"

#include <math.h>

static uint32_t flags_of(const formula *values) {
  return (values->uses & USES_TIME ? DGROD_USES_TIME : 0) |
         (values->uses & USES_SOLUTION ? DGROD_USES_SOLUTION : 0) |
         (values->uses & USES_GRADIENT ? DGROD_USES_GRADIENT : 0);
}

static void set_formula(dgrod_operator *op, dgrod_term term, const char *tag, formula *values) {
  const dgrod_status status =
      values->uses
          ? dgrod_operator_set_function(op, term, tag, flags_of(values), formula_evaluate, values)
          : dgrod_operator_set_constants(op, term, tag, values->count, values->constants);
  if (status == DGROD_ERROR_TAG && names_variable(tag))
    failure("%s; if '%s=' is part of the formula, write == to compare", dgrod_get_error_message(),
            tag);
  require(status);
}

static bool exact_was_used; /* Whether this rank has evaluated --exact as Dirichlet data. */

static int evaluate_exact_as_dirichlet(const dgrod_points *at, double *values, void *user) {
  exact_was_used = true;
  return formula_evaluate(at, values, user);
}

void report_use_of_exact(void) {
  if (on_any_rank(exact_was_used))
    assumption("u is given by --exact on the part of the boundary where no condition is set");
}

static void set_term(dgrod_operator *op, const term_option *t, int dimension) {
  if (t->term == DGROD_ROBIN) {
    set_formula(op, DGROD_ROBIN, t->tag, formula_component(t->values, 1));
    set_formula(op, DGROD_ROBIN_ALPHA, t->tag, formula_component(t->values, 0));
    return;
  }
  if (t->term == DGROD_EMISSIVITY) {
    set_formula(op, DGROD_EMISSIVITY, t->tag, formula_component(t->values, 0));
    set_formula(op, DGROD_AMBIENT_TEMPERATURE, t->tag, formula_component(t->values, 1));
    return;
  }
  const int count = t->values->count, tensor_count = dimension * (dimension + 1) / 2;
  const bool is_tensor = t->term == DGROD_DIFFUSION && count > 1;
  if (is_tensor && count != tensor_count)
    usage_error("--diffusion takes 1 or %d values in %dD, not %d", tensor_count, dimension, count);
  if (t->term == DGROD_VELOCITY && count != dimension)
    usage_error("--velocity takes %d values in %dD, not %d", dimension, dimension, count);
  set_formula(op, is_tensor ? DGROD_DIFFUSION_TENSOR : t->term, t->tag, t->values);
}

static int choose_degree(const options *o, int dimension) {
  if (o->degree > 0 || o->accuracy == 0) return o->degree > 0 ? o->degree : DEFAULT_DEGREE;
  const double *rule = first_degree[dimension - 2];
  const double digits = -log10(o->accuracy) * (o->eigenvalues ? eigenvalue_digit : 1);
  return (int)lround(fmax(fmin(rule[0] + rule[1] * digits, rule[2]), 2));
}

static dgrod_operator *create_operator(const options *o, const dgrod_mesh *mesh,
                                       const dgrod_boundary *boundary) {
  dgrod_operator *op = NULL;
  const int degree = choose_degree(o, mesh_dimension(mesh));
  if (!o->normal_points) {
    require(dgrod_operator_create(mesh, boundary, degree, &op));
    return op;
  }
  dgrod_element *element = NULL;
  dgrod_constraints *constraints = NULL;
  require(dgrod_element_create(mesh_dimension(mesh), degree, &element));
  require(dgrod_constraints_create(mesh, boundary, element, DGROD_POINTS_NORMAL, &constraints));
  require(dgrod_operator_create_from_constraints(constraints, &op));
  dgrod_constraints_destroy(&constraints);
  dgrod_element_destroy(&element);
  return op;
}

dgrod_operator *make_operator(const options *o, const dgrod_mesh *mesh,
                              const dgrod_boundary *boundary) {
  dgrod_operator *op = create_operator(o, mesh, boundary);
  require(dgrod_operator_set_method(op, o->method));
  require(dgrod_operator_set_continuous(op, o->continuous));
  require(dgrod_operator_set_penalty(op, o->penalty));
  if (o->tolerance > 0) require(dgrod_operator_set_tolerance(op, o->tolerance));
  require(dgrod_operator_set_progress_callback(op, progress_show, NULL));
  /* --exact is the default Dirichlet data. It is set first, so that a condition without a tag
   * replaces it. */
  if (o->exact)
    require(dgrod_operator_set_function(op, DGROD_DIRICHLET, NULL,
                                        flags_of(o->exact) | DGROD_MAY_BE_UNUSED,
                                        evaluate_exact_as_dirichlet, o->exact));
  for (int i = 0; i < o->term_count; i++) set_term(op, &o->terms[i], mesh_dimension(mesh));
  set_point_sources(o, mesh, op);
  return op;
}
