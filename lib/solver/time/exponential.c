/* The shift-and-invert Krylov method of van den Eshof and Hochbruck.
 *
 * Let S = sigma (A + sigma M)^-1 M, with zero Dirichlet data, and let u1 be one implicit Euler step
 * of the length 1 / sigma from u0. The Laplace transform of M u_t + A u = f gives
 *
 *   u(t) = u1 - 1 / (2 pi i)  int  exp(z t) / z  c (1 + c S)^-1 w  dz,
 *
 * with c = z / sigma - 1 and w = S (u1 - u0), along a contour around the negative real axis. S
 * removes what u0 lacks of the constraints, so u0 need not meet them. Arnoldi's method replaces S
 * by a small Hessenberg matrix, for which the integral costs nothing. */
#include "solver/time/exponential.h"

#include "core/dense.h"
#include "solver/linear/system.h"
#include "solver/norms.h"
#include "solver/spectral_bounds.h"
#include "solver/time/thresholds.h"

#include <complex.h>
#include <string.h>

enum { MOST = MAX_EXPONENTIAL_VECTORS };

typedef struct {
  dgi_pool pool;
  dgi_form *form;
  dgi_system *system;
  Vec rhs, solution;
  int64_t size; /* The unknowns on this rank. */
  double duration, sigma, tolerance;
  double *euler, *state, *work; /* [size]: u1, the latest approximation of u(t), and work space. */
  int count;                    /* The columns of the Hessenberg matrix that are known. */
  double length;                /* Of w. */
  double *basis[MOST + 1];      /* Each is [size]. They are orthonormal in L2. */
  double hessenberg[MOST + 1][MOST];
} arnoldi;

static void destroy_arnoldi(arnoldi *a) {
  (void)VecDestroy(&a->rhs);
  (void)VecDestroy(&a->solution);
  dgi_system_destroy(&a->system);
  dgi_form_release(&a->form);
  dgi_pool_clear(&a->pool);
}

static dgrod_operator *operator_of(const arnoldi *a) {
  return a->form->layout->op;
}

/* result = (A + sigma M)^-1 (sigma M v + load), where `load` may be NULL. */
static dgrod_status step(arnoldi *a, const double *v, const double *load, double tolerance,
                         double *result) {
  PetscScalar *rhs = NULL;
  const PetscScalar *solution = NULL;
  PETSC(VecGetArrayWrite(a->rhs, &rhs));
  for (int64_t i = 0; i < a->size; i++) rhs[i] = load ? load[i] : 0;
  dgi_form_add_mass(a->form, a->sigma, v, rhs);
  PETSC(VecRestoreArrayWrite(a->rhs, &rhs));
  TRY(dgi_system_set_tolerance(
      a->system, fmin(fmax(tolerance, least_exponential_solve), loosest_exponential_solve)));
  TRY(dgi_system_solve(a->system, a->rhs, 0, a->solution));
  operator_of(a)->steps++;
  PETSC(VecGetArrayRead(a->solution, &solution));
  for (int64_t i = 0; i < a->size; i++) result[i] = solution[i];
  return dgi_from_petsc(VecRestoreArrayRead(a->solution, &solution));
}

/* y += the sum of weights[count] times the basis. */
static void add_combination(const arnoldi *a, int count, const double *weights, double *y) {
  for (int j = 0; j < count; j++)
    for (int64_t i = 0; i < a->size; i++) y[i] += weights[j] * a->basis[j][i];
}

/* Makes basis[j] orthonormal to those before it, by classical Gram-Schmidt applied twice. Its
 * coordinates are added to column[j + 1]. */
static void orthonormalise(arnoldi *a, int j, double *column) {
  const dgrod_operator *op = operator_of(a);
  const int n = op->element->node_count;
  double *v = a->basis[j];
  for (int pass = 0; pass < 2 && j > 0; pass++) {
    double products[MOST] = {0};
    dgi_form_apply_mass(a->form, v, a->work);
    for (int k = 0; k < j; k++)
      for (int64_t i = 0; i < a->size; i += n)
        products[k] -= dgi_inner(n, a->work + i, a->basis[k] + i);
    dgi_reduce(op->mesh->comm, products, j, MPI_DOUBLE, MPI_SUM);
    add_combination(a, j, products, v);
    for (int k = 0; k < j; k++) column[k] -= products[k];
  }
  const double peak = dgi_global_max_norm(op, v); /* So that the square cannot overflow. */
  for (int64_t i = 0; i < a->size && peak > 0; i++) v[i] /= peak;
  const double norm = sqrt(fabs(dgi_mass_product(a->form, v, v)));
  for (int64_t i = 0; i < a->size && norm > 0; i++) v[i] /= norm;
  column[j] = peak * norm;
}

/* Appends S v to the basis, as its vector j. */
static dgrod_status append(arnoldi *a, int j, const double *v, double tolerance) {
  double column[MOST + 1] = {0};
  ALLOCATE_COLLECTIVE(operator_of(a)->mesh->comm, &a->pool, a->basis[j], a->size);
  TRY(step(a, v, NULL, tolerance, a->basis[j]));
  orthonormalise(a, j, column);
  if (j == 0) a->length = column[0];
  for (int k = 0; k <= j && j > 0; k++) a->hessenberg[k][j - 1] = column[k];
  a->count = j;
  return DGROD_OK;
}

/* y[count] = (1 + c H)^-1 e_1. The field of values of H is near [0, 1], and -1 / c is not, so the
 * elimination needs no pivoting. */
static void solve_hessenberg(const arnoldi *a, double complex c, double complex *y) {
  const int m = a->count;
  double complex upper[MOST][MOST];
  for (int i = 0; i < m; i++) {
    const double complex factor = i == 0 ? 0 : c * a->hessenberg[i][i - 1] / upper[i - 1][i - 1];
    for (int j = i; j < m; j++)
      upper[i][j] = (i == j) + c * a->hessenberg[i][j] - (i == 0 ? 0 : factor * upper[i - 1][j]);
    y[i] = i == 0 ? 1 : -factor * y[i - 1];
  }
  for (int i = m - 1; i >= 0; i--) {
    for (int j = i + 1; j < m; j++) y[i] -= upper[i][j] * y[j];
    y[i] /= upper[i][i];
  }
}

/* The coordinates of u(t) - u1, or of u_t, by the midpoint rule on the parabola of Weideman and
 * Trefethen. Its lower half gives the conjugate of its upper half. */
static void integrate_contour(const arnoldi *a, bool is_rate, double *weights) {
  memset(weights, 0, MOST * sizeof *weights);
  for (int k = 0; k < CONTOUR_POINTS / 2; k++) {
    const double angle = DGI_PI * (2 * k + 1) / CONTOUR_POINTS;
    const double complex zt =
        CONTOUR_POINTS * (parabola[0] - parabola[1] * angle * angle + parabola[2] * angle * I);
    const double complex slope = -2 * parabola[1] * angle + parabola[2] * I;
    const double complex c = zt / (a->sigma * a->duration) - 1;
    const double complex factor = cexp(zt) * slope * c / (is_rate ? a->duration : zt);
    double complex y[MOST];
    solve_hessenberg(a, c, y);
    for (int j = 0; j < a->count; j++) weights[j] -= 2 * a->length * cimag(factor * y[j]);
  }
}

/* Brings a->state up to date, and returns its largest change. */
static double update_state(arnoldi *a) {
  double weights[MOST];
  integrate_contour(a, false, weights);
  for (int64_t i = 0; i < a->size; i++) a->work[i] = a->state[i], a->state[i] = a->euler[i];
  add_combination(a, a->count, weights, a->state);
  for (int64_t i = 0; i < a->size; i++) a->work[i] -= a->state[i];
  return dgi_global_max_norm(operator_of(a), a->work);
}

/* Whether the contour goes around every mode that has been found. One that grows is spurious, and
 * time steps will say so. */
static dgrod_status check_modes(const arnoldi *a, bool *are_enclosed) {
  const int m = a->count;
  double copy[MOST * MOST], real[MOST], imaginary[MOST];
  for (int i = 0; i < m * m; i++) copy[i] = a->hessenberg[i / m][i % m];
  if (m > 0) TRY(dgi_eigenvalues(m, copy, real, imaginary));
  *are_enclosed = true;
  for (int i = 0; i < m; i++) {
    if (hypot(real[i], imaginary[i]) < stiff_ritz_value) continue;
    const double complex zt = a->sigma * a->duration * (1 - 1 / (real[i] + imaginary[i] * I));
    *are_enclosed &= creal(zt) + enclosed_slope * fabs(cimag(zt)) <= enclosed_growth;
  }
  return DGROD_OK;
}

/* A later vector enters with a weight of about the latest change, so its solve may be less accurate
 * by that much. */
static dgrod_status iterate(arnoldi *a, const double *initial, bool *has_converged) {
  dgrod_operator *op = operator_of(a);
  const double least_size = least_peak_fraction * dgi_global_max_norm(op, initial);
  double tolerance =
      exponential_solve_fraction * a->tolerance * (least_size > 0 ? least_peak_fraction : 1);
  double changes[2] = {INFINITY, INFINITY}, progress = 0, size = least_size;
  TRY(dgi_form_load(a->form, (dgi_state){.is_dynamic = true}, a->work));
  TRY(step(a, initial, a->work, tolerance, a->euler));
  for (int64_t i = 0; i < a->size; i++)
    a->state[i] = a->euler[i], a->work[i] = a->euler[i] - initial[i];
  TRY(append(a, 0, a->work, tolerance));
  *has_converged = a->length == 0;
  while (!*has_converged && a->count < MOST) {
    TRY(append(a, a->count + 1, a->basis[a->count], tolerance));
    changes[a->count % 2] = update_state(a);
    size = dgi_global_max_norm(op, a->state);
    /* The fluxes are of the size of what has changed, which may be far less than u itself. */
    for (int64_t i = 0; i < a->size; i++) a->work[i] = a->state[i] - initial[i];
    const double scale =
        fmax(fmin(size, dgi_global_max_norm(op, a->work)), least_change_fraction * least_size);
    const double error = fmax(changes[0], changes[1]) / scale;
    *has_converged = error <= a->tolerance || a->hessenberg[a->count][a->count - 1] == 0;
    tolerance = fmax(tolerance, exponential_solve_fraction * a->tolerance / error);
    progress = fmax(progress, fmin(log(error) / log(a->tolerance), 1));
    if (!*has_converged) TRY(dgi_report_progress(op, "evolve", progress));
  }
  /* Steps follow a solution that has nearly died out with more of its digits. */
  *has_converged &= size >= least_size;
  /* The norms leave out NaN, but the Hessenberg matrix does not. */
  *has_converged &=
      isfinite(a->length) && (a->count == 0 || isfinite(a->hessenberg[a->count][a->count - 1]));
  return *has_converged ? check_modes(a, has_converged) : DGROD_OK;
}

static dgrod_status store(const arnoldi *a, double end, dgrod_field *u) {
  double weights[MOST];
  TRY(dgi_report_progress(operator_of(a), "evolve", 1));
  TRY(dgi_agree(dgi_comm_of_field(u), dgi_field_add_rate(u)));
  integrate_contour(a, true, weights);
  for (int64_t i = 0; i < a->size; i++) u->values[i] = a->state[i], u->rate[i] = 0;
  add_combination(a, a->count, weights, u->rate);
  for (int32_t cell = 0; cell < operator_of(a)->mesh->cell_count; cell++)
    u->true_faces[cell] = a->form->layout->plans[cell].true_faces;
  u->time = end;
  return DGROD_OK;
}

static dgrod_status run(arnoldi *a, const double *initial, bool *is_done) {
  dgrod_operator *op = operator_of(a);
  ALLOCATE_COLLECTIVE(op->mesh->comm, &a->pool, a->euler, 3 * a->size);
  a->state = a->euler + a->size;
  a->work = a->state + a->size;
  TRY(dgi_system_create(op, NULL, a->tolerance, &a->system));
  a->system->is_silent = a->system->has_many_solves = true;
  a->system->is_continuous = op->is_continuous;
  TRY(dgi_system_update(a->system, a->form, a->sigma));
  PETSC_COLLECTIVE(op->mesh->comm, MatCreateVecs(a->system->shell, &a->solution, &a->rhs));
  return iterate(a, initial, is_done);
}

dgrod_status dgi_evolve_exponentially(dgrod_operator *op, double end, dgrod_field *u,
                                      bool *is_done) {
  __attribute__((cleanup(destroy_arnoldi)))
  arnoldi a = {.size = dgi_local_size(op),
               .duration = end - u->time,
               .sigma = exponential_shift / (end - u->time),
               .tolerance = op->has_tolerance ? fmax(op->tolerance, least_step_tolerance)
                                              : default_step_tolerance};
  dgi_spectral_bounds bounds;
  *is_done = false;
  if (dgi_problem_flags(op, true) & (DGROD_USES_TIME | DGI_USES_STATE) ||
      dgi_summarise_slot(op, DGI_VELOCITY).nonzero || op->c_eta > 0 || !isfinite(a.sigma))
    return DGROD_OK;
  TRY(dgi_get_form(op, (dgi_state){.time = u->time, .is_dynamic = true}, &a.form));
  TRY(dgi_refuse_loose_parts(a.form));
  TRY(dgi_bound_spectrum(a.form, &bounds));
  if (!(bounds.lowest >= 0 && a.form->min_diffusion > 0)) return DGROD_OK;
  TRY(dgi_report_progress(op, "evolve", 0));
  const dgrod_status status = run(&a, u->values, is_done);
  if (status == DGROD_ERROR_SOLVER || status == DGROD_ERROR_MEMORY)
    return *is_done = false, DGROD_OK;
  TRY(status);
  return *is_done ? store(&a, end, u) : DGROD_OK;
}
