/* The tolerances and limits of Newton's method. Ratios and fractions have no unit. Unless a reason
 * is given, a value is empirical. */
#ifndef DGI_SOLVER_NONLINEAR_THRESHOLDS_H
#define DGI_SOLVER_NONLINEAR_THRESHOLDS_H

/* Convergence (newton.c). */

/* The most Newton iterations in one solve. A stage of a time step gets fewer, because the step can
 * be tried again with a shorter length. */
enum { MAX_STEADY_ITERATIONS = 60, MAX_STAGE_ITERATIONS = 30 };

/* A Newton correction under this fraction of |u| may consist of rounding errors. The line search
 * then takes it whole, even if the residual does not fall. */
static const double rounding_correction = 1e-7;
/* If such a correction is also over this fraction of the one before, the iteration has stalled at
 * the level of rounding, and counts as converged. */
static const double stalled_correction_ratio = 0.9;
/* The most progress that an iteration reports before it has converged; 1 means converged. */
static const double unconverged_progress = 0.99;

/* The line search (newton.c). A step length is a fraction of the Newton correction. */

/* Armijo's condition: a step of length t must reduce the residual by the fraction t times this. */
static const double sufficient_decrease = 0.1;
/* Backtracking multiplies the step length by this. */
static const double backtracking_factor = 0.5;
/* If the residual has grown by more than the first of these, it multiplies by the second. */
static const double large_residual_ratio = 10, fast_backtracking_factor = 0.2;
/* A step under the first length is *short*. The search gives up under the second. */
static const double short_step_length = 1e-2, shortest_step_length = 1e-12;
/* If a short step fails Armijo's condition with a ratio of the residuals under this, the residual
 * is flat along the correction, which is then no descent direction. */
static const double flat_residual_ratio = 1.001;
/* More short steps than this in a row mean stagnation, as beyond a turning point. */
enum { MAX_SHORT_STEPS = 4 };

/* The residual (equations.c). Below this Biot number of the whole body, the mean of u is treated
 * apart. Above it, rounding moves the level of u by less than about 1e-10. */
static const double weak_absorption = 1e-2;

/* Lagging the preconditioner in a run in time (equations.c). It is set up again when: */

/* the shift or the least diffusion has changed by more than this factor; */
static const double max_lagged_change = 1.5;
/* the coefficients have been sampled anew more often than this; */
enum { MAX_LAGGED_FORMS = 40 };
/* or a solve takes over n + n / DIVISOR + EXTRA Krylov iterations, where the first one took n. */
enum { LAGGED_ITERATION_DIVISOR = 4, LAGGED_EXTRA_ITERATIONS = 2 };

/* Initial guesses (guess.c). */

/* After the boundary values themselves, these multiples of their largest magnitude are tried, or of
 * 1 if that is 0. They cover both signs and several scales. */
static const double guess_multiples[] = {1, 2, 0.5, -1, -2, 10, 1e3};
/* Two guesses with a smaller relative difference than this count as one. */
static const double same_guess_tolerance = 1e-9;

/* The audit (snes_audit.c). */

/* An error under this fraction of |u| is only estimated, not solved for: even the sum of many such
 * errors, over the stages of a run, stays under the level of a warning. */
static const double negligible_error = 1e-10;
/* Where the solution is 0, an error cannot be relative to it. So the error is relative to at least
 * this fraction of the initial guess. */
static const double least_solution_fraction = 1e-8;

/* A temperature below zero by this fraction of the largest one is an error. Less may be the dip of
 * a polynomial, behind a front that heats a body from 0. */
static const double undershoot_fraction = 0.02;

/* The shift of a projection on the continuous space, in units of kappa / (m h^2). The diffusion
 * then has a share of about N^4 over this. */
static const double projection_shift = 1e10;

#endif
