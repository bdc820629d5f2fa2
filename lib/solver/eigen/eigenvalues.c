/* dgrod_operator_solve_eigenvalues: checks the problem, and turns the eigenvectors of spectrum.h
 * into fields, the *modes*. */
#include "solver/eigen/eigenvalues.h"

#include "core/events.h"
#include "core/runtime.h"
#include "operator/problem/review.h"
#include "operator/problem/solver_scope.h"
#include "operator/true_residual.h"
#include "solver/eigen/improve.h"
#include "solver/eigen/rayleigh.h"
#include "solver/eigen/thresholds.h"
#include "solver/linear/null_space.h"
#include "solver/linear/solver_names.h"
#include "solver/norms.h"

#include <float.h>
#include <inttypes.h>

/* The number of finite eigenvalues: that of the unknowns which have a capacity and no constraint.
 */
static int64_t count_free_unknowns(const dgi_form *form) {
  const dgi_layout *layout = form->layout;
  int64_t count = 0;
  for (int32_t cell = 0; cell < layout->op->mesh->cell_count; cell++)
    if (form->capacities[cell] > 0)
      count += layout->op->element->node_count -
               (layout->blocks[cell] ? layout->blocks[cell]->count : 0);
  return dgi_total(layout->op->mesh->comm, count);
}

/* Makes the eigenvectors of each multiple real eigenvalue orthogonal in L2, by Gram-Schmidt. Any
 * basis of the eigenspace would be correct, but an orthogonal one is of most use. */
static void orthogonalise_multiples(const dgi_form *form, int count, dgi_eigenpair *pairs) {
  const dgrod_operator *op = form->layout->op;
  const int64_t size = dgi_local_size(op);
  const double tolerance =
      multiple_tolerance * fmax(fabs(pairs[0].real), fabs(pairs[count - 1].real));
  for (int i = 1; i < count; i++)
    for (int j = i - 1; j >= 0 && fabs(pairs[i].real - pairs[j].real) <= tolerance; j--) {
      if (pairs[i].partner || pairs[j].partner) continue;
      double *u = pairs[i].vector;
      const double *v = pairs[j].vector;
      const double coefficient = dgi_mass_product(form, u, v) / dgi_mass_product(form, v, v);
      for (int64_t k = 0; k < size; k++) u[k] -= coefficient * v[k];
    }
}

static int square(const dgrod_points *at, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < at->count; i++) values[i] = at->u[i] * at->u[i];
  return 0;
}

/* The eigenvector as a field of unit L2 norm. The field gets the time derivative of the solution
 * exp(-lambda t) u, which computing its boundary flux needs. */
static dgrod_status make_mode(const dgi_form *form, const dgi_eigenpair *pair, dgrod_field **mode) {
  dgrod_operator *op = form->layout->op;
  double integral = 0;
  TRY(dgrod_operator_create_field(op, mode));
  dgrod_field *u = *mode;
  dgi_form_store(form, pair->vector, u);
  TRY(dgrod_field_integrate(u, NULL, square, NULL, &integral));
  TRY(dgi_agree(op->mesh->comm, dgi_field_add_rate(u)));
  const double scale = 1 / sqrt(integral);
  for (int64_t i = 0; i < u->count; i++) {
    u->values[i] *= scale;
    u->rate[i] = -pair->real * u->values[i];
    if (pair->partner) u->rate[i] += pair->imaginary * scale * pair->partner[i];
  }
  return DGROD_OK;
}

static dgrod_status make_modes(const dgi_form *form, int count, dgi_eigenpair *pairs,
                               dgrod_field **modes) {
  dgrod_status status = DGROD_OK;
  orthogonalise_multiples(form, count, pairs);
  for (int i = 0; i < count && status == DGROD_OK; i++)
    status = make_mode(form, &pairs[i], &modes[i]);
  for (int i = 0; i < count && status != DGROD_OK; i++) dgrod_field_destroy(&modes[i]);
  return status;
}

static dgrod_status improve(dgi_pool *pool, dgi_form *form, int count, const dgi_eigen_guess *guess,
                            dgi_eigenpair *pairs, bool *is_found) {
  TRY(dgi_improve_eigenpairs(pool, form, count, guess, pairs, is_found));
  return *is_found ? dgi_correct_eigenvalues(form, guess->squares_error, count, pairs, NULL)
                   : DGROD_OK;
}

/* Takes continuous pairs[count] to the DG space. */
static dgrod_status finish_in_dg_space(dgi_pool *pool, dgi_form *form, int count, bool wants_modes,
                                       dgi_eigenpair *pairs, bool *is_found) {
  SCRATCH(scratch);
  const double **vectors = (const double **)dgi_pool_allocate(&scratch, count, sizeof(double *));
  double *values = dgi_pool_allocate(&scratch, count, sizeof *values);
  TRY(dgi_agree(form->layout->op->mesh->comm, vectors && values ? DGROD_OK : DGROD_ERROR_MEMORY));
  for (int i = 0; i < count; i++) vectors[i] = pairs[i].vector, values[i] = pairs[i].corrected;
  const dgi_eigen_guess guess = {values, vectors, count, .squares_error = !wants_modes};
  return improve(pool, form, count, &guess, pairs, is_found);
}

/* A search takes hundreds of solves, and those in the continuous space are far cheaper. Unless the
 * caller has chosen that space, its results are only guesses; but no more is needed if only the
 * eigenvalues are wanted, and are within the tolerance of the DG space's. */
static dgrod_status search_continuous_space(dgi_pool *pool, dgi_form *form,
                                            dgi_spectrum_request request, bool wants_modes,
                                            dgi_eigenpair *pairs, bool *is_found) {
  const dgrod_operator *op = form->layout->op;
  const bool has_quotient = form->max_speed == 0 && dgi_has_true_residual(form);
  bool gains_in_dg_space = false;
  if (!op->is_continuous && (!has_quotient || *dgi_list_options(op).text)) return DGROD_OK;
  request.is_continuous = true;
  request.squares_error = has_quotient && !(op->is_continuous && wants_modes);
  const dgrod_status status = dgi_find_spectrum(pool, form, &request, pairs);
  if (status == DGROD_ERROR_SOLVER && request.is_continuous) return DGROD_OK;
  TRY(status);
  *is_found = true;
  const bool may_go_on = request.is_continuous && !op->is_continuous;
  TRY(dgi_correct_eigenvalues(form, request.is_continuous, request.count, pairs,
                              may_go_on ? &gains_in_dg_space : NULL));
  if (!may_go_on || !(gains_in_dg_space || wants_modes)) return DGROD_OK;
  return finish_in_dg_space(pool, form, request.count, wants_modes, pairs, is_found);
}

static dgrod_status check_problem(const dgrod_operator *op, int32_t count, const double *real) {
  if (!real) return FAIL(DGROD_ERROR_ARGUMENT, "dgrod_operator_solve_eigenvalues: real is NULL");
  if (count < 1)
    return FAIL(DGROD_ERROR_ARGUMENT, "%d eigenvalues were asked for: the least is 1", count);
  if (dgi_is_nonlinear(op, true))
    return FAIL(DGROD_ERROR_PROBLEM,
                "the problem is nonlinear, so it has no eigenvalues: no term may depend on u");
  return dgi_refuse_iterative_method(op, "an eigenvalue problem");
}

dgrod_status dgi_solve_eigenvalues(dgrod_operator *op, int32_t count, const dgi_eigen_guess *guess,
                                   double *real, double *imaginary, dgrod_field **modes) {
  MPI_Comm comm = op->mesh->comm;
  bool is_found = false;
  USE_SOLVERS(op);
  LOG_EVENT(DGI_EVENT_EIGENVALUES);
  SCRATCH(scratch);
  FORM(form);
  op->iterations = 0;
  TRY(dgi_get_form(op, (dgi_state){.is_dynamic = true}, &form));
  const int64_t free_count = count_free_unknowns(form);
  if (!(form->max_capacity > 0))
    return FAIL(DGROD_ERROR_PROBLEM, "the capacity is zero everywhere, so there is no eigenvalue");
  TRY(dgi_refuse_loose_parts(form));
  if (count > free_count)
    return FAIL(DGROD_ERROR_ARGUMENT,
                "%d eigenvalues were asked for, but there are only %" PRId64
                " free unknowns: refine the mesh, or raise the degree",
                count, free_count);
  dgi_eigenpair *pairs = dgi_pool_allocate(&scratch, count, sizeof *pairs);
  dgrod_field **made = dgi_pool_allocate(&scratch, count, sizeof(dgrod_field *));
  TRY(dgi_agree(comm, pairs && made ? DGROD_OK : DGROD_ERROR_MEMORY));
  dgi_spectrum_request request = {.count = count, .free_count = free_count};
  if (guess) TRY(improve(&scratch, form, count, guess, pairs, &is_found));
  if (!is_found)
    TRY(search_continuous_space(&scratch, form, request, modes != NULL, pairs, &is_found));
  if (!is_found) {
    TRY(dgi_find_spectrum(&scratch, form, &request, pairs));
    TRY(dgi_correct_eigenvalues(form, false, count, pairs, NULL));
  }
  dgi_review_options(op, DGI_SOLVED_EIGEN);
  /* Unlike a steady solution, eigenvectors get no iterative refinement. So they have the rounding
   * error of the nodal rows: epsilon times the peak of the nodal basis on the true faces, times N^2
   * for the stiffness. */
  const double rounding = DBL_EPSILON * form->basis_peak * pow(op->element->degree, 2);
  if (rounding > rounding_warning_factor * op->tolerance)
    dgi_log(DGROD_LOG_WARNING,
            "rounding may leave a relative error of %.0e, because the boundary lies far outside "
            "some cells for this degree: use a finer mesh, or a lower degree",
            rounding);
  if (modes) TRY(make_modes(form, count, pairs, made));
  for (int i = 0; i < count; i++) {
    real[i] = pairs[i].corrected;
    if (imaginary) imaginary[i] = pairs[i].is_corrected ? 0 : pairs[i].imaginary;
    if (modes) modes[i] = made[i];
  }
  return DGROD_OK;
}

dgrod_status dgrod_operator_solve_eigenvalues(dgrod_operator *op, int32_t count, double *real,
                                              double *imaginary, dgrod_field **modes) {
  ENTER_COLLECTIVE(dgi_comm_of_operator(op, NULL));
  REQUIRE(op);
  REQUIRE_ON_ALL_OR_NONE(modes);
  TRY(dgi_agree(op->mesh->comm, check_problem(op, count, real)));
  if (dgi_adapter_takes_over(op))
    return op->adapter->solve(op, &(dgi_request){DGI_EIGEN_REQUEST, .count = count, .real = real,
                                                 .imaginary = imaginary, .modes = modes});
  return dgi_solve_eigenvalues(op, count, NULL, real, imaginary, modes);
}
