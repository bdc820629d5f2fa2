/* Shift-and-invert with explicit deflation.
 *
 * SLEPc finds an invariant subspace of S = (A - shift M)^-1 M. Its eigenvalues are
 * 1 / (lambda - shift), and the largest belong to the lambda nearest to the shift. The linear
 * system, which is A + shift M in its own terms, therefore gets -shift.
 *
 * One Krylov run finds only one vector of each eigenspace, and with convection the nearest
 * eigenvalues need not have the lowest real parts. So further runs search the orthogonal complement
 * of what has been found, until they find nothing that could be among the wanted eigenvalues. The
 * eigenpairs then come from the Rayleigh-Ritz projection of S on all the vectors found. */
#include "solver/eigen/spectrum.h"

#if DGI_HAVE_SLEPC

#include "core/dense.h"
#include "core/shared_comm.h"
#include "solver/eigen/rayleigh.h"
#include "solver/eigen/thresholds.h"
#include "solver/linear/audit.h"
#include "solver/petsc_solvers.h"
#include "solver/spectral_bounds.h"
#include "solver/time/growth_rate.h"

#include <slepceps.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  double real, imaginary; /* Of lambda. */
  double distance;        /* |lambda - shift| */
  int index;              /* Its row in projection::vectors. */
} ritz_value;

typedef struct {
  dgi_pool pool;
  dgrod_operator *op;
  dgi_form *form;
  dgi_spectrum_request *request;
  int64_t size;       /* The unknowns on this rank. */
  int64_t free_count; /* The number of eigenvalues that there are. */
  int wanted;         /* The number that the caller has asked for. */
  dgi_spectral_bounds bounds;
  double shift, tolerance;
  dgi_system *system; /* A - shift M. */
  Mat deflated;       /* S, followed by the projection on the complement of `basis`. */
  Vec rhs;            /* Work space. */
  PetscRandom random;
  int64_t solves;
  /* The failure of a linear solve is kept here, so that SLEPc can return without an error and clean
   * up. */
  dgrod_status failure;

  int count;          /* The dimension of the invariant subspace that has been found. */
  BV basis;           /* An orthonormal basis of it, in `count` columns; or NULL. */
  double *products;   /* [count]: work space. */
  ritz_value *values; /* [count], by increasing real part. */
} search;

static void destroy_search(search *s) {
  (void)BVDestroy(&s->basis);
  (void)VecDestroy(&s->rhs);
  (void)MatDestroy(&s->deflated);
  (void)PetscRandomDestroy(&s->random);
  dgi_system_destroy(&s->system);
  dgi_pool_clear(&s->pool);
}

/* y = S u */
static dgrod_status apply_shift_invert(search *s, Vec u, Vec y) {
  const PetscScalar *from = NULL;
  PetscScalar *to = NULL;
  PETSC(VecZeroEntries(s->rhs));
  PETSC(VecGetArrayRead(u, &from));
  PETSC(VecGetArray(s->rhs, &to));
  dgi_form_add_mass(s->form, 1, from, to);
  PETSC(VecRestoreArray(s->rhs, &to));
  PETSC(VecRestoreArrayRead(u, &from));
  const double solves = (double)s->solves++;
  TRY(dgi_report_progress(
      s->op, "eigenvalues",
      solves / (solves + typical_solves + typical_solves_per_eigenvalue * s->wanted)));
  return dgi_system_solve(s->system, s->rhs, 0, y);
}

/* Takes from y its projection on the basis. One pass leaves no more than the rounding of y. */
static dgrod_status deflate(const search *s, Vec y) {
  if (!s->basis) return DGROD_OK;
  PETSC(BVDotVec(s->basis, y, s->products));
  return dgi_from_petsc(BVMultVec(s->basis, -1, 1, y, s->products));
}

static dgrod_status apply_deflated(search *s, Vec u, Vec y) {
  TRY(apply_shift_invert(s, u, y));
  TRY(deflate(s, y));
  /* SLEPc's own thresholds assume eigenvalues of order 1, and this removes their unit. */
  return dgi_from_petsc(VecScale(y, s->bounds.spacing));
}

static PetscErrorCode multiply(Mat shell, Vec u, Vec y) {
  search *s = NULL;
  const PetscErrorCode code = MatShellGetContext(shell, &s);
  if (code) return code;
  if (s->failure == DGROD_OK) s->failure = apply_deflated(s, u, y);
  /* After a failure the operator is the identity, on which SLEPc converges at once. */
  return s->failure == DGROD_OK ? PETSC_SUCCESS : VecCopy(u, y);
}

static void destroy_eps(EPS *eps) {
  (void)EPSDestroy(eps);
}
#define SCOPED_EPS(name) __attribute__((cleanup(destroy_eps))) EPS name = NULL

/* The operator that SLEPc gets is already shifted and inverted, and SLEPc must find its largest
 * eigenvalues. So options for another spectral transformation or for a region are refused, and a
 * shift is reset. */
static dgrod_status require_supported_options(EPS eps) {
  const char *type = NULL, *transformation = NULL;
  ST st = NULL;
  RG region = NULL;
  PetscBool is_whole_plane = PETSC_TRUE;
  PETSC(EPSGetType(eps, &type));
  PETSC(EPSGetST(eps, &st));
  PETSC(STGetType(st, &transformation));
  if (transformation && strcmp(transformation, STSHIFT) != 0 &&
      strcmp(transformation, STPRECOND) != 0)
    return FAIL(DGROD_ERROR_UNSUPPORTED,
                "the eigensolver '%s' with the spectral transformation '%s' cannot be used: the "
                "library shifts and inverts by itself",
                type, transformation);
  PETSC(STSetShift(st, 0));
  PETSC(EPSGetRG(eps, &region));
  PETSC(RGIsTrivial(region, &is_whole_plane));
  if (is_whole_plane) return DGROD_OK;
  PETSC(RGGetType(region, &type));
  return FAIL(DGROD_ERROR_UNSUPPORTED,
              "the region '%s' cannot be used: the library finds the lowest eigenvalues", type);
}

/* A contour integral needs a region. It is refused before SLEPc sees the option, since SLEPc 3.26
 * crashes when it destroys such a solver whose set-up has failed. */
static dgrod_status refuse_contour_integral(const char *prefix) {
  char type[32] = "";
  PETSC(PetscOptionsGetString(NULL, prefix, "-eps_type", type, sizeof type, NULL));
  if (strcmp(type, EPSCISS) != 0) return DGROD_OK;
  return FAIL(DGROD_ERROR_UNSUPPORTED,
              "the eigensolver '%s' cannot be used: it searches a region, and the library finds "
              "the lowest eigenvalues",
              type);
}

/* One SLEPc solve for the `count` largest eigenvalues of the deflated operator, from a random
 * vector. It succeeds if at least one has converged. The caller destroys *eps in any case. */
static dgrod_status run_krylov(search *s, int count, double tolerance, EPS *eps) {
  PetscInt converged = 0;
  VECTOR(start);
  PETSC(VecDuplicate(s->rhs, &start));
  PETSC(VecSetRandom(start, s->random));
  TRY(deflate(s, start));
  /* SLEPc's basis has about twice as many vectors as it seeks eigenvalues, at 8 bytes an entry. */
  const double bytes = 16.0 * count * (double)s->size;
  TRY(dgi_agree(s->op->mesh->comm, dgi_require_memory(bytes, "the eigensolver")));
  TRY(refuse_contour_integral(s->op->prefix));
  PETSC(EPSCreate(dgi_petsc_comm(s->op->mesh->comm), eps));
  PETSC(EPSSetOptionsPrefix(*eps, s->op->prefix));
  PETSC(EPSSetOperators(*eps, s->deflated, NULL));
  PETSC(EPSSetTolerances(*eps, tolerance, MAX_RESTARTS));
  PETSC(EPSSetDimensions(*eps, count, PETSC_DEFAULT, PETSC_DEFAULT));
  PETSC(EPSSetFromOptions(*eps));
  TRY(require_supported_options(*eps));
  PETSC(EPSSetProblemType(*eps, EPS_NHEP));
  PETSC(EPSSetWhichEigenpairs(*eps, EPS_LARGEST_MAGNITUDE));
  PETSC(EPSSetInitialSpace(*eps, 1, &start));
  PETSC(EPSSolve(*eps));
  TRY(s->failure);
  PETSC(EPSGetConverged(*eps, &converged));
  if (converged > 0) return DGROD_OK;
  return FAIL(DGROD_ERROR_SOLVER,
              "the eigensolver did not converge: it has %d of %d eigenvalues after %lld solves",
              s->count, s->wanted, (long long)s->solves);
}

/* The distance from the shift to the nearest eigenvalue that the Krylov run has found. */
static dgrod_status find_distance(const search *s, EPS eps, double *distance) {
  PetscScalar real = 0, imaginary = 0;
  PETSC(EPSGetEigenvalue(eps, 0, &real, &imaginary));
  *distance = s->bounds.spacing / hypot(real, imaginary);
  return DGROD_OK;
}

/* Estimates the distance from the shift to the nearest eigenvalue that has not been found yet. */
static dgrod_status estimate_distance(search *s, double *distance) {
  SCOPED_EPS(eps);
  PetscReal usual = 0;
  KSP ksp = s->system->ksp;
  PETSC(KSPGetTolerances(ksp, &usual, NULL, NULL, NULL));
  PETSC(KSPSetTolerances(ksp, fmax(usual, estimate_linear_tolerance_fraction * estimate_tolerance),
                         PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT));
  TRY(run_krylov(s, 1, estimate_tolerance, &eps));
  PETSC(KSPSetTolerances(ksp, usual, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT));
  return find_distance(s, eps, distance);
}

/* Sets up the system, in the continuous space if that serves. */
static dgrod_status choose_space(search *s) {
  dgi_system *system = s->system;
  system->is_continuous = s->request->is_continuous;
  TRY(dgi_system_update(system, s->form, -s->shift));
  const int64_t size = dgi_system_is_continuous(system)
                           ? dgi_multigrid_continuous_size(system->preconditioner.multigrid)
                           : 0;
  s->request->is_continuous =
      size >= CONTINUOUS_UNKNOWNS_PER_EIGENVALUE * (int64_t)s->wanted + CONTINUOUS_UNKNOWNS_LEAST;
  if (!s->request->is_continuous) {
    system->is_continuous = false;
    return dgi_system_update(system, s->form, -s->shift);
  }
  s->free_count = size;
  if (s->request->squares_error) s->tolerance = dgi_tolerance_for_quotient(s->form, s->tolerance);
  return dgi_system_set_tolerance(system, linear_tolerance_fraction * s->tolerance);
}

/* Puts the shift a little below the first eigenvalue, which is real. A shift far below it would
 * make the eigenvalues of S nearly equal, and the Krylov method slow. So where the lower bound is
 * loose, the shift is moved up by estimates of its distance. */
static dgrod_status place_shift(search *s) {
  s->shift = s->bounds.lowest - s->bounds.spacing;
  TRY(choose_space(s));
  for (int move = 0; s->bounds.is_loose && move < MAX_SHIFT_MOVES; move++) {
    double distance = 0;
    TRY(estimate_distance(s, &distance));
    if (distance < fmax(near_shift_spacings * s->bounds.spacing,
                        near_shift_fraction * fabs(s->shift + distance)))
      break;
    s->shift += shift_move_fraction * distance;
    TRY(dgi_system_update(s->system, s->form, -s->shift));
  }
  return DGROD_OK;
}

/* Grows the arrays for a basis of `count` vectors. It first checks that there is memory for about
 * four vectors for each of them, and four dense matrices [count][count]. */
static dgrod_status reserve(search *s, int count) {
  const double bytes = 8.0 * count * (4.0 * (double)s->size + 4.0 * count);
  if (bytes > dgi_memory_share(s->op->mesh->comm))
    return FAIL(DGROD_ERROR_MEMORY, "%d eigenvalues would need %.3g GB: ask for fewer", s->wanted,
                1e-9 * bytes);
  TRY(dgi_require_memory(bytes, "the search for eigenvalues"));
  RESERVE(&s->pool, s->products, count);
  RESERVE(&s->pool, s->values, count);
  return DGROD_OK;
}

static dgrod_status add_vectors(search *s, int count) {
  TRY(dgi_agree(s->op->mesh->comm, reserve(s, s->count + count)));
  s->count += count;
  if (s->basis) {
    PETSC(BVResize(s->basis, s->count, PETSC_TRUE));
  } else {
    PETSC(BVCreate(dgi_petsc_comm(s->op->mesh->comm), &s->basis));
    PETSC(BVSetSizesFromVec(s->basis, s->rhs, s->count));
    PETSC(BVSetType(s->basis, BVSVEC));
  }
  return dgi_from_petsc(BVSetActiveColumns(s->basis, 0, s->count));
}

typedef struct {
  Vec *of;
  PetscInt count;
} vectors;

static void destroy_vectors(vectors *v) {
  if (v->of) (void)VecDestroyVecs(v->count, &v->of);
}

/* Adds about `count` vectors by a Krylov run. *distance is from the shift to the nearest of their
 * eigenvalues. */
static dgrod_status extend_basis(search *s, int count, double *distance) {
  SCOPED_EPS(eps);
  __attribute__((cleanup(destroy_vectors))) vectors found = {0};
  TRY(dgi_agree(s->op->mesh->comm, reserve(s, s->count + count)));
  TRY(run_krylov(s, count, s->tolerance, &eps));
  PETSC(EPSGetConverged(eps, &found.count));
  TRY(add_vectors(s, (int)found.count));
  PETSC(VecDuplicateVecs(s->rhs, found.count, &found.of));
  PETSC(EPSGetInvariantSubspace(eps, found.of));
  /* Not every eigensolver gives orthonormal vectors. */
  for (PetscInt i = 0, column = s->count - found.count; i < found.count; i++, column++) {
    PETSC(BVInsertVec(s->basis, column, found.of[i]));
    PETSC(BVOrthonormalizeColumn(s->basis, column, PETSC_FALSE, NULL, NULL));
  }
  return find_distance(s, eps, distance);
}

/* Replaces the basis by all unit vectors, which makes the projection the dense eigenproblem. That
 * is for a search which would cover much of the space anyway. */
static dgrod_status take_whole_space(search *s) {
  PetscInt size = 0, first = 0;
  PETSC(VecGetSize(s->rhs, &size));
  PETSC(VecGetOwnershipRange(s->rhs, &first, NULL));
  ASSERT(s->count <= size);
  TRY(add_vectors(s, (int)size - s->count));
  for (int i = 0; i < s->count; i++) {
    PetscScalar *values = NULL;
    PETSC(VecGetArrayWrite(s->rhs, &values));
    for (int64_t k = 0; k < s->size; k++) values[k] = first + k == i;
    PETSC(VecRestoreArrayWrite(s->rhs, &values));
    PETSC(BVInsertVec(s->basis, i, s->rhs));
  }
  return DGROD_OK;
}

static int by_distance(const void *left, const void *right) {
  const ritz_value *a = left, *b = right;
  return a->distance != b->distance ? (a->distance > b->distance ? 1 : -1) : a->index - b->index;
}

static int by_real_part(const void *left, const void *right) {
  const ritz_value *a = left, *b = right;
  return a->real != b->real ? (a->real > b->real ? 1 : -1) : a->index - b->index;
}

/* The Rayleigh-Ritz projection of S on the first `count` vectors of the basis. */
typedef struct {
  dgi_pool pool;
  int count;
  double *matrix;  /* [count][count]: row j is S basis[j], in the coordinates of the basis. */
  double *vectors; /* [count][count]: the Ritz vectors by rows, as dgi_left_eigenvectors gives. */
} projection;

static void destroy_projection(projection *p) {
  dgi_pool_clear(&p->pool);
}

static dgrod_status grow_projection(projection *p, int n) {
  double *matrix = NULL;
  ALLOCATE(&p->pool, matrix, (int64_t)n * n);
  for (int64_t j = 0; j < p->count; j++)
    for (int i = 0; i < p->count; i++) matrix[j * n + i] = p->matrix[j * p->count + i];
  dgi_pool_release(&p->pool, p->matrix);
  p->matrix = matrix;
  RESERVE(&p->pool, p->vectors, (int64_t)n * n);
  return DGROD_OK;
}

/* Finds the Ritz values and vectors. An eigenvalue mu of S gives lambda = shift + 1 / mu. */
static dgrod_status solve_projection(search *s, const projection *p) {
  SCRATCH(scratch);
  const int n = p->count;
  double *copy = NULL, *real = NULL, *imaginary = NULL;
  ALLOCATE(&scratch, copy, (int64_t)n * n);
  ALLOCATE(&scratch, real, n);
  ALLOCATE(&scratch, imaginary, n);
  for (int64_t i = 0; i < (int64_t)n * n; i++) copy[i] = p->matrix[i];
  TRY(dgi_left_eigenvectors(n, copy, real, imaginary, p->vectors));
  for (int i = 0; i < n; i++) {
    const double distance = 1 / fmax(hypot(real[i], imaginary[i]), least_inverted_eigenvalue);
    s->values[i] = (ritz_value){s->shift + real[i] * distance * distance,
                                -imaginary[i] * distance * distance, distance, i};
  }
  /* Each constraint gives S an eigenvalue 0, which is none of the problem's. The first sort puts
   * those last, and the second leaves them there. */
  qsort(s->values, n, sizeof *s->values, by_distance);
  qsort(s->values, n < s->free_count ? n : s->free_count, sizeof *s->values, by_real_part);
  return DGROD_OK;
}

/* Extends the projection to the new vectors of the basis, and solves it. The earlier vectors span
 * an invariant subspace, so their rows only gain zeros. */
static dgrod_status project(search *s, projection *p) {
  VECTOR(column);
  VECTOR(image);
  PETSC(VecDuplicate(s->rhs, &column));
  PETSC(VecDuplicate(s->rhs, &image));
  TRY(dgi_agree(s->op->mesh->comm, grow_projection(p, s->count)));
  for (; p->count < s->count; p->count++) {
    PETSC(BVCopyVec(s->basis, p->count, column));
    TRY(apply_shift_invert(s, column, image));
    PETSC(BVDotVec(s->basis, image, p->matrix + (int64_t)p->count * s->count));
  }
  return dgi_agree(s->op->mesh->comm, solve_projection(s, p));
}

/* The distance from the shift within which any eigenvalue must lie whose real part is lower than
 * that of the last wanted one. It follows from the parabola that contains the spectrum. */
static double search_radius(const search *s) {
  ASSERT(s->count >= s->wanted);
  const double real = s->values[s->wanted - 1].real, along = real - s->shift;
  const double across = fmin(fmax(real - s->bounds.lowest, 0), along);
  return sqrt(along * along + s->bounds.parabola_width * across);
}

/* Extends the basis until it has the wanted number of eigenvalues, and no other is left within the
 * search radius. */
static dgrod_status search_space(search *s, projection *p) {
  for (int count = s->wanted;;) {
    double distance = 0;
    if (DENSE_DIVISOR * ((int64_t)s->count + count + KRYLOV_MARGIN) > s->free_count) {
      TRY(take_whole_space(s));
      p->count = 0;
      return project(s, p);
    }
    TRY(extend_basis(s, count, &distance));
    TRY(project(s, p));
    count = s->wanted - s->count;
    if (count > 0) continue;
    if (count < 0 && distance >= (1 - radius_tolerance) * search_radius(s)) return DGROD_OK;
    TRY(estimate_distance(s, &distance));
    if (distance >= (1 + estimate_safety_factor * estimate_tolerance) * search_radius(s))
      return DGROD_OK;
    if (s->bounds.parabola_width > 0 && s->count >= 2 * s->wanted + MAX_EXTRA_EIGENVALUES) break;
    count = distance < many_remain_fraction * search_radius(s) && s->bounds.parabola_width > 0
                ? s->count / 2 + BATCH_EXTRA
                : 1;
  }
  dgi_log(
      DGROD_LOG_WARNING,
      "convection is strong: the eigenvalues are the lowest of the %d that are nearest to %.6g, "
      "and one with a large imaginary part may be lower",
      s->count, s->shift);
  return DGROD_OK;
}

/* values[size] = sign * the sum of weights[count] times the basis vectors. */
static dgrod_status combine(const search *s, const double *weights, double sign, double *values) {
  const PetscScalar *sum = NULL;
  PETSC(VecZeroEntries(s->rhs));
  PETSC(BVMultVec(s->basis, sign, 1, s->rhs, (PetscScalar *)weights));
  PETSC(VecGetArrayRead(s->rhs, &sum));
  for (int64_t i = 0; i < s->size; i++) values[i] = sum[i];
  return dgi_from_petsc(VecRestoreArrayRead(s->rhs, &sum));
}

static dgrod_status make_pair(dgi_pool *pool, const search *s, const projection *p,
                              const ritz_value *value, dgi_eigenpair *pair) {
  const double *weights = p->vectors + (int64_t)value->index * s->count;
  /* Rounding may split a double eigenvalue into a complex pair. The real and the imaginary part of
   * its vector are then two real eigenvectors. */
  const bool is_complex =
      fabs(value->imaginary) > imaginary_tolerance_factor * s->tolerance * value->distance;
  *pair = (dgi_eigenpair){.real = value->real, .imaginary = is_complex ? -value->imaginary : 0};
  ALLOCATE(pool, pair->vector, s->size);
  /* A complex pair has two consecutive rows x and y of the Ritz vectors. The eigenvector of its
   * lambda with Im > 0 is x - i y, and that eigenvalue is returned first. */
  TRY(combine(s, weights, value->imaginary > 0 ? -1 : 1, pair->vector));
  if (!is_complex) return DGROD_OK;
  ALLOCATE(pool, pair->partner, s->size);
  return value->imaginary > 0 ? combine(s, weights - s->count, 1, pair->partner)
                              : combine(s, weights + s->count, -1, pair->partner);
}

/* Leaves the real part of (A - lambda M) v in s->rhs, for the pair's eigenvector v. *size is the
 * 2-norm of v. */
static dgrod_status find_residual(const search *s, const dgi_eigenpair *pair, double *size) {
  PetscScalar *residual = NULL;
  double sum = 0;
  PETSC(VecGetArrayWrite(s->rhs, &residual));
  dgi_form_apply(s->form, -pair->real, pair->vector, residual);
  if (pair->partner) dgi_form_add_mass(s->form, pair->imaginary, pair->partner, residual);
  for (int64_t i = 0; i < s->size; i++)
    sum += pow(pair->vector[i], 2) + (pair->partner ? pow(pair->partner[i], 2) : 0);
  *size = sqrt(dgi_sum(s->op->mesh->comm, sum));
  return dgi_from_petsc(VecRestoreArrayWrite(s->rhs, &residual));
}

/* PETSc options can make a solver stop early, so where any are given, the errors of the
 * eigenvectors are measured: see solver/linear/audit.h. */
static dgrod_status audit_pairs(const search *s, const dgi_eigenpair *pairs, const char *options) {
  __attribute__((cleanup(dgi_audit_destroy))) dgi_audit audit = {0};
  double worst = 0;
  for (int i = 0; i < s->wanted && !isnan(worst); i++) {
    double size = 0, error = 0;
    TRY(find_residual(s, &pairs[i], &size));
    TRY(dgi_audit_measure(&audit, s->system, s->rhs, 0, &error));
    if (!(error / size <= worst)) worst = error / size;
  }
  return dgi_audit_report(s->op, worst, s->tolerance, "the eigenpairs", options);
}

/* Fails if the lowest computed eigenvalue is below what the differential equation allows. A
 * negative one is also compared with the growth rate of the maximum principle, which may be the
 * sharper bound. */
static dgrod_status refuse_spurious(const search *s, double value) {
  __attribute__((cleanup(dgi_mass_clear))) dgi_mass mass = {0};
  double bound = s->bounds.lowest, rate = 0;
  const double margin = spurious_margin * s->bounds.spacing;
  if (value < -margin && s->form->min_capacity > 0) {
    TRY(dgi_mass_update(&mass, s->form));
    TRY(dgi_max_growth_rate(s->form, &mass, &rate));
    bound = fmax(bound, -rate);
  }
  if (value >= bound - margin - spurious_margin * fabs(bound)) return DGROD_OK;
  return FAIL(DGROD_ERROR_SOLVER,
              "the eigenvalue %.6g is spurious, since the equation has none below %.6g: %s", value,
              bound + 0.0 /* Turns -0 into 0. */,
              s->op->c_eta > 0 ? "the penalty may be too small"
                               : "the mesh may be too coarse for the flow at a boundary");
}

static dgrod_status find_eigenpairs(dgi_pool *pool, search *s, const char *options,
                                    dgi_eigenpair *pairs) {
  __attribute__((cleanup(destroy_projection))) projection p = {0};
  MPI_Comm comm = dgi_petsc_comm(s->op->mesh->comm);
  TRY(dgi_bound_spectrum(s->form, &s->bounds));
  TRY(dgi_system_create(s->op, NULL, linear_tolerance_fraction * s->tolerance, &s->system));
  s->system->is_silent = s->system->has_many_solves = true;
  PETSC(MatCreateVecs(s->system->shell, &s->rhs, NULL));
  PETSC(MatCreateShell(comm, (PetscInt)s->size, (PetscInt)s->size, PETSC_DETERMINE, PETSC_DETERMINE,
                       s, &s->deflated));
  PETSC(MatSetOptionsPrefix(s->deflated, s->op->prefix));
  PETSC(MatShellSetOperation(s->deflated, MATOP_MULT, (dgi_shell_operation)multiply));
  PETSC(PetscRandomCreate(comm, &s->random));
  PETSC(PetscRandomSetType(s->random, PETSCRANDER48));
  PETSC(PetscRandomSetInterval(s->random, -1, 1));
  TRY(place_shift(s));
  TRY(search_space(s, &p));
  if (s->request->is_continuous && !dgi_system_is_continuous(s->system))
    return FAIL(DGROD_ERROR_SOLVER, "the linear solver has left the continuous space");
  for (int i = 0; i < s->wanted; i++)
    TRY(dgi_agree(s->op->mesh->comm, make_pair(pool, s, &p, &s->values[i], &pairs[i])));
  if (*options) TRY(audit_pairs(s, pairs, options));
  return refuse_spurious(s, pairs[0].real);
}

static void end_slepc(const PetscBool *was_running) {
  if (!*was_running) (void)SlepcFinalize();
}

dgrod_status dgi_find_spectrum(dgi_pool *pool, dgi_form *form, dgi_spectrum_request *request,
                               dgi_eigenpair *pairs) {
  ASSERT(request->count >= 1 && request->count <= request->free_count);
  dgrod_operator *op = form->layout->op;
  /* PETSc is already initialized, so SLEPc neither initializes nor finalizes it. The host finds
   * both as they were. */
  __attribute__((cleanup(end_slepc))) PetscBool was_running = PETSC_TRUE;
  PETSC(SlepcInitialized(&was_running));
  if (!was_running) PETSC(SlepcInitialize(NULL, NULL, NULL, NULL));
  __attribute__((cleanup(destroy_search)))
  search s = {.op = op,
              .form = form,
              .size = dgi_local_size(op),
              .request = request,
              .free_count = request->free_count,
              .wanted = request->count,
              .tolerance = fmin(fmax(op->tolerance, least_eigen_tolerance), estimate_tolerance)};
  const dgi_solver_description options = dgi_list_options(op);
  return dgi_name_solvers_in_error(find_eigenpairs(pool, &s, options.text, pairs), options.text);
}

#else

dgrod_status dgi_find_spectrum(dgi_pool *pool, dgi_form *form, dgi_spectrum_request *request,
                               dgi_eigenpair *pairs) {
  (void)pool, (void)form, (void)request, (void)pairs;
  return FAIL(DGROD_ERROR_UNSUPPORTED,
              "eigenvalues need SLEPc, and this libdgrod was built without it");
}

#endif
