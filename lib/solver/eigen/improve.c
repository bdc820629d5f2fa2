/* A block Krylov method for S = (A - shift M)^-1 M, with inexact solves. The basis V starts as the
 * guesses, and grows by the residuals of the Ritz pairs that have not converged. A residual of size
 * r enters the result with a weight of about r, so its solve may be less accurate by that factor.
 *
 * The basis is orthonormal in L2, where S is nearly symmetric if there is no convection. So the
 * error of a Ritz value is nearly the square of its residual. SLEPc's methods that take a whole
 * block of guesses need a symmetric matrix, which ROD's is not. */
#include "solver/eigen/improve.h"

#include "core/dense.h"
#include "core/runtime.h"
#include "solver/eigen/thresholds.h"
#include "solver/linear/system.h"
#include "solver/norms.h"
#include "solver/spectral_bounds.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  double value; /* Of S. */
  int index;    /* Its row in krylov::weights. */
} ritz_value;

typedef struct {
  dgi_pool pool;
  dgi_form *form;
  dgi_system *system;
  Vec rhs, solution;
  int64_t size; /* The unknowns on this rank. */
  double shift, tolerance;
  int count, capacity;
  /* [capacity][size] each: the basis V, its moments M V, and its images S V. */
  double **basis, **moments, **images;
  double *matrix;   /* [capacity][capacity]: row j is S V_j in the coordinates of the basis. */
  double *work;     /* [size] */
  int ritz_count;   /* The size of the basis at the latest projection. */
  ritz_value *ritz; /* [ritz_count], the largest first. */
  double *weights;  /* [ritz_count][ritz_count]: the Ritz vectors, by rows. */
} krylov;

static void destroy_krylov(krylov *k) {
  (void)VecDestroy(&k->rhs);
  (void)VecDestroy(&k->solution);
  dgi_system_destroy(&k->system);
  dgi_pool_clear(&k->pool);
}

static MPI_Comm comm_of(const krylov *k) {
  return k->form->layout->op->mesh->comm;
}

static double dot(const krylov *k, const double *a, const double *b) {
  const int n = k->form->layout->op->element->node_count;
  double sum = 0;
  for (int64_t i = 0; i < k->size; i += n) sum += dgi_inner(n, a + i, b + i);
  return dgi_sum(comm_of(k), sum);
}

static void add_scaled(const krylov *k, double factor, const double *x, double *y) {
  for (int64_t i = 0; i < k->size; i++) y[i] += factor * x[i];
}

/* image = S v, as `factor` v plus a correction, with a relative error of `tolerance`. */
static dgrod_status apply_inverse(krylov *k, const double *v, double factor, double tolerance,
                                  double *image) {
  PetscScalar *rhs = NULL;
  const PetscScalar *correction = NULL;
  for (int64_t i = 0; i < k->size; i++) image[i] = factor * v[i];
  PETSC(VecGetArrayWrite(k->rhs, &rhs));
  dgi_form_apply(k->form, -k->shift, image, rhs);
  for (int64_t i = 0; i < k->size; i++) rhs[i] = -rhs[i];
  dgi_form_add_mass(k->form, 1, v, rhs);
  PETSC(VecRestoreArrayWrite(k->rhs, &rhs));
  TRY(dgi_system_set_tolerance(k->system, tolerance));
  TRY(dgi_system_solve(k->system, k->rhs, sqrt(dot(k, image, image)), k->solution));
  PETSC(VecGetArrayRead(k->solution, &correction));
  add_scaled(k, 1, correction, image);
  return dgi_from_petsc(VecRestoreArrayRead(k->solution, &correction));
}

/* Orthonormalises k->work, and appends it to the basis unless nothing is left of it. `factor` is a
 * guess of its eigenvalue of S, or 0. */
static dgrod_status append(krylov *k, double factor, double tolerance) {
  const dgrod_operator *op = k->form->layout->op;
  const int64_t j = k->count;
  const double before = dgi_mass_product(k->form, k->work, k->work);
  for (int pass = 0; pass < 2; pass++)
    for (int i = 0; i < j; i++)
      add_scaled(k, -dot(k, k->moments[i], k->work), k->basis[i], k->work);
  const double square = dgi_mass_product(k->form, k->work, k->work);
  if (!(square > least_new_part * least_new_part * before)) return DGROD_OK;
  ALLOCATE_COLLECTIVE(comm_of(k), &k->pool, k->basis[j], k->size);
  ALLOCATE_COLLECTIVE(comm_of(k), &k->pool, k->moments[j], k->size);
  ALLOCATE_COLLECTIVE(comm_of(k), &k->pool, k->images[j], k->size);
  add_scaled(k, 1 / sqrt(square), k->work, k->basis[j]);
  dgi_form_apply_mass(k->form, k->basis[j], k->moments[j]);
  TRY(dgi_report_progress(op, "eigenvalues", (double)j / k->capacity));
  TRY(apply_inverse(k, k->basis[j], factor, tolerance, k->images[j]));
  for (int64_t i = 0; i <= j; i++) {
    k->matrix[j * k->capacity + i] = dot(k, k->moments[i], k->images[j]);
    k->matrix[i * k->capacity + j] = dot(k, k->moments[j], k->images[i]);
  }
  k->count++;
  return DGROD_OK;
}

static int by_falling_value(const void *left, const void *right) {
  const ritz_value *a = left, *b = right;
  return a->value != b->value ? (a->value < b->value ? 1 : -1) : a->index - b->index;
}

/* Rounding may split a double eigenvalue into a complex pair. The real and the imaginary part of
 * its vector are then two real eigenvectors, so the imaginary parts of the values are ignored. */
static dgrod_status project(krylov *k) {
  SCRATCH(scratch);
  const int64_t n = k->ritz_count = k->count;
  double *copy = NULL, *real = NULL, *imaginary = NULL;
  ALLOCATE(&scratch, copy, n * n);
  ALLOCATE(&scratch, real, n);
  ALLOCATE(&scratch, imaginary, n);
  for (int64_t j = 0; j < n; j++)
    memcpy(copy + j * n, k->matrix + j * k->capacity, n * sizeof *copy);
  TRY(dgi_left_eigenvectors((int)n, copy, real, imaginary, k->weights));
  for (int j = 0; j < n; j++) k->ritz[j] = (ritz_value){real[j], j};
  qsort(k->ritz, n, sizeof *k->ritz, by_falling_value);
  return DGROD_OK;
}

/* sum += factor times Ritz vector m, as a combination of vectors[ritz_count]. */
static void add_ritz_vector(const krylov *k, int m, double factor, double *const *vectors,
                            double *sum) {
  const double *weights = k->weights + (int64_t)k->ritz[m].index * k->ritz_count;
  factor /= sqrt(dgi_inner(k->ritz_count, weights, weights));
  for (int j = 0; j < k->ritz_count; j++) add_scaled(k, factor * weights[j], vectors[j], sum);
}

/* One step: appends the residual of each wanted pair that has not converged. previous[wanted] has
 * the Ritz values of the step before, and gets the present ones. */
static dgrod_status expand(krylov *k, const dgi_eigen_guess *guess, double *previous,
                           bool *has_converged) {
  const double enough = guess->wants_modes ? k->tolerance : dgi_root_tolerance(k->tolerance);
  *has_converged = true;
  for (int m = 0; m < guess->wanted; m++) {
    const double value = k->ritz[m].value, change = fabs(previous[m] / value - 1);
    previous[m] = value;
    memset(k->work, 0, k->size * sizeof *k->work);
    add_ritz_vector(k, m, 1 / value, k->images, k->work);
    add_ritz_vector(k, m, -1, k->basis, k->work);
    const double residual = sqrt(fabs(dgi_mass_product(k->form, k->work, k->work)));
    if (residual <= k->tolerance || (residual <= enough && change <= k->tolerance)) continue;
    *has_converged = false;
    if (k->count < k->capacity)
      TRY(append(
          k, 0,
          fmin(linear_tolerance_fraction * k->tolerance / residual, loosest_improvement_solve)));
  }
  return DGROD_OK;
}

static dgrod_status allocate(krylov *k) {
  const int64_t capacity = k->capacity;
  k->basis = (double **)dgi_pool_allocate(&k->pool, 3 * capacity, sizeof(double *));
  if (!k->basis) return DGROD_ERROR_MEMORY;
  k->moments = k->basis + capacity;
  k->images = k->moments + capacity;
  ALLOCATE(&k->pool, k->matrix, capacity * capacity);
  ALLOCATE(&k->pool, k->weights, capacity * capacity);
  ALLOCATE(&k->pool, k->ritz, capacity);
  ALLOCATE(&k->pool, k->work, k->size);
  return DGROD_OK;
}

static dgrod_status start(krylov *k, int count, const dgi_eigen_guess *guess) {
  dgi_spectral_bounds bounds;
  const double tolerance = linear_tolerance_fraction * k->tolerance;
  TRY(dgi_agree(comm_of(k), allocate(k)));
  TRY(dgi_bound_spectrum(k->form, &bounds));
  k->shift = guess->values[0] - fmax(near_shift_fraction * fabs(guess->values[0]), bounds.spacing);
  TRY(dgi_system_create(k->form->layout->op, NULL, tolerance, &k->system));
  k->system->is_silent = true;
  TRY(dgi_system_update(k->system, k->form, -k->shift));
  PETSC_COLLECTIVE(comm_of(k), MatCreateVecs(k->system->shell, &k->solution, &k->rhs));
  for (int m = 0; m < count; m++) {
    memcpy(k->work, guess->vectors[m], k->size * sizeof *k->work);
    TRY(append(k, 1 / (guess->values[m] - k->shift), tolerance));
  }
  return DGROD_OK;
}

dgrod_status dgi_improve_eigenpairs(dgi_pool *pool, dgi_form *form, int count,
                                    const dgi_eigen_guess *guess, dgi_eigenpair *pairs,
                                    bool *is_found) {
  const dgrod_operator *op = form->layout->op;
  __attribute__((cleanup(destroy_krylov))) krylov k = {
      .form = form,
      .size = dgi_local_size(op),
      .tolerance = fmin(fmax(op->tolerance, least_eigen_tolerance), estimate_tolerance),
      .capacity = (guess->wants_modes ? 2 : 1) * (BASIS_PER_EIGENVALUE * count + SPARE_BASIS)};
  double *previous = NULL;
  *is_found = false;
  if (guess->squares_error) k.tolerance = dgi_root_tolerance(k.tolerance);
  if (form->max_speed > 0) return DGROD_OK;
  ALLOCATE_COLLECTIVE(op->mesh->comm, &k.pool, previous, count);
  TRY(start(&k, count, guess));
  for (int step = 0; k.count >= count && k.count > k.ritz_count && step < MAX_IMPROVEMENT_STEPS;
       step++) {
    TRY(dgi_agree(op->mesh->comm, project(&k)));
    TRY(expand(&k, guess, previous, is_found));
  }
  for (int m = 0; m < count && *is_found; m++) {
    pairs[m] = (dgi_eigenpair){.real = k.shift + 1 / k.ritz[m].value};
    ALLOCATE_COLLECTIVE(op->mesh->comm, pool, pairs[m].vector, k.size);
    add_ritz_vector(&k, m, 1, k.images, pairs[m].vector);
  }
  return DGROD_OK;
}
