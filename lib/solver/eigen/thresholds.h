/* The tolerances and limits of the eigensolver. Ratios and fractions have no unit. "The spacing" is
 * dgi_spectral_bounds::spacing. Unless a reason is given, a value is empirical. */
#ifndef DGI_SOLVER_EIGEN_THRESHOLDS_H
#define DGI_SOLVER_EIGEN_THRESHOLDS_H

#include <math.h>

/* Tolerances (spectrum.c). */

/* The least tolerance of the eigensolver, because of rounding. */
static const double least_eigen_tolerance = 1e-14;
/* The tolerance of a Krylov run that only estimates the distance to the nearest eigenvalue. No run
 * has a looser one. */
static const double estimate_tolerance = 1e-4;
/* The tolerance of the linear solves, as a fraction of the run's: in a full run, and an estimate.
 */
static const double linear_tolerance_fraction = 0.1, estimate_linear_tolerance_fraction = 1e-2;
/* The most restarts of one Krylov run. */
enum { MAX_RESTARTS = 300 };
/* An eigenvalue is real if its imaginary part is under this many times the tolerance, relative to
 * its distance from the shift. */
static const double imaginary_tolerance_factor = 100;
/* An eigenvalue of S counts as at least this, so that the square of its inverse is finite. */
static const double least_inverted_eigenvalue = 1e-150;

/* Moving the shift up towards the first eigenvalue (spectrum.c). */

/* Each move covers this fraction of the estimated distance, so that the shift stays below. */
static const double shift_move_fraction = 0.9;
enum { MAX_SHIFT_MOVES = 8 };
/* The shift is near enough within so many spacings, or within this fraction of the eigenvalue. */
static const double near_shift_spacings = 10, near_shift_fraction = 0.3;

/* The search (spectrum.c). */

/* The continuous space is searched if it has so many unknowns for each eigenvalue, and the second
 * number more. A smaller one resolves the last modes much worse than the DG space does. */
enum { CONTINUOUS_UNKNOWNS_PER_EIGENVALUE = 12, CONTINUOUS_UNKNOWNS_LEAST = 60 };
/* The dense eigenproblem of the whole space is solved once the vectors that have been found or are
 * sought, and KRYLOV_MARGIN more, exceed 1 / DENSE_DIVISOR of the space's dimension. */
enum { DENSE_DIVISOR = 3, KRYLOV_MARGIN = 8 };
/* An eigenvalue lies outside the search radius if its distance is at least the radius times 1 minus
 * the first of these, which admits a copy of the last wanted one. An estimated distance must exceed
 * the radius by the second times the estimate's tolerance. */
static const double radius_tolerance = 1e-10, estimate_safety_factor = 30;
/* With convection, an eigenvalue within this fraction of the search radius suggests that many more
 * remain. The next run then seeks half as many as have been found, plus BATCH_EXTRA. */
static const double many_remain_fraction = 0.7;
enum { BATCH_EXTRA = 4 };
/* With convection, the search ends at this many eigenvalues more than twice those asked for. */
enum { MAX_EXTRA_EIGENVALUES = 120 };
/* For the progress report, half of the work is done after the first of these many linear solves,
 * plus the second for each wanted eigenvalue. */
static const double typical_solves = 20, typical_solves_per_eigenvalue = 2;

/* Improving known eigenpairs (improve.c). */

/* The most steps, and the most vectors of the basis: so many for each eigenvalue, plus some.
 * Guesses that need more are poor, and a search from nothing is then both safer and about as fast.
 */
enum { MAX_IMPROVEMENT_STEPS = 14, BASIS_PER_EIGENVALUE = 4, SPARE_BASIS = 12 };
/* The error of an eigenvalue is the square of its residual over the gap to the others. So the
 * residual must be below this times the root of the tolerance, which allows a relative gap of 1%.
 */
static const double residual_per_root_tolerance = 0.1;
static inline double dgi_root_tolerance(double tolerance) {
  return residual_per_root_tolerance * sqrt(tolerance);
}
/* No linear solve is less accurate than this, relatively. */
static const double loosest_improvement_solve = 1e-2;
/* A vector adds nothing to the basis if orthogonalisation leaves less than this fraction of it. */
static const double least_new_part = 1e-6;

/* Checks of the result (spectrum.c, eigenvalues.c). */

/* A true eigenvalue may lie on its lower bound, and discretisation error can take it below. So it
 * is spurious only if it is below by this fraction of the spacing plus the bound's magnitude. */
static const double spurious_margin = 0.05;
/* Eigenvalues that differ by under this fraction of the largest one found are a multiple one. */
static const double multiple_tolerance = 1e-10;
/* The log warns if the estimated rounding error is over this many times the tolerance. */
static const double rounding_warning_factor = 100;

#endif
