/* The tolerances and limits of the linear solver. All are empirical unless a derivation is given.
 * A residual here is the preconditioned one, which estimates the error.
 *
 * Include this from .c files only. */
#ifndef DGI_SOLVER_LINEAR_THRESHOLDS_H
#define DGI_SOLVER_LINEAR_THRESHOLDS_H

/* ---- The choice of preconditioner (preconditioner.c) ---- */

/* The LU factors of the DG matrix on C cells have about 2 C log2(C) blocks in 2D, and 4 C^(4/3) in
 * 3D. The orders are those of nested dissection, and the constants are rough. */
static const double lu_fill_2d = 2, lu_fill_3d = 4;
/* A value and an index. */
static const double lu_bytes_per_entry = 12;
/* The fraction of a rank's available memory that its part of the factors may take. */
static const double lu_memory_fraction = 0.5;
/* Where convection dominates, LU is preferred to block ILU while its operation count is below this.
 * That count is taken as node_count^3 times C^(3/2) in 2D, or C^2 in 3D. */
static const double max_lu_operations = 2e10;

/* ---- When to give up on a preconditioner (system_solve.c) ---- */

enum {
  /* The limit of the outer KSP. A solve gets this far only if there is nothing to fall back on. */
  MAX_ITERATIONS = 1000,
  /* A solve that can fall back does so after this many iterations. */
  FALL_BACK_ITERATIONS = 120,
  /* In 3D, where LU costs far more, it goes on if its rate promises convergence within this
   * many. */
  FALL_BACK_ITERATIONS_3D = 3 * FALL_BACK_ITERATIONS,
  /* The rate of convergence is measured over so many iterations: one restart cycle of GMRES. */
  RATE_WINDOW = 30,
  /* Krylov methods allocate vectors as they go, so free memory is checked at this interval. */
  MEMORY_CHECK_INTERVAL = 10,
};

/* A solve has stalled if a window reduces the residual by less than this factor. At that rate it
 * would gain only ten digits in MAX_ITERATIONS. */
static const double min_window_reduction = 2;
/* dgi_system_improve leaves at most this fraction of the error that it starts with. */
static const double least_improvement = 0.02;

/* ---- Checks of a solve that reports convergence (system_solve.c) ---- */

/* After multigrid, the last residual may be this many times the tolerance, relative to |u|. */
static const double multigrid_residual_slack = 100;
/* After any other solver, one more correction may change u, relative to its norm, by the larger of
 * the first number and the second times the tolerance. */
static const double max_correction = 1e-5, correction_slack = 1e3;

/* ---- The audit of solvers that the user has chosen (audit.c) ---- */

/* The relative tolerance of the solve that turns a residual into an error; two digits are
 * enough. */
static const double audit_tolerance = 1e-2;
/* A relative error is a warning above the first number, and a failure above the second. */
static const double audit_warning_error = 1e-5, audit_failure_error = 0.1;
/* It is neither if it is within this many times the tolerance that was asked for. */
static const double audit_tolerance_slack = 100;

/* ---- Rounding errors (iterative_refinement.c) ---- */

/* The relative error from rounding is a warning above the first number, and a failure above the
 * second. */
static const double rounding_warning_error = 1e-7, rounding_failure_error = 1e-3;
/* That error is measured if two terms of the problem differ in size by more than this factor. */
static const double ill_conditioned_ratio = 1e6;
/* A solve to this tolerance leaves less of a residual than computing it would add. */
static const double rounding_tolerance = 1e-11;
/* The unit roundoff of double precision, to one digit. */
static const double unit_roundoff = 1e-16;
/* Iterative refinement ends when a correction is below this, relative to |u|, or after so many
 * steps. */
static const double converged_correction = 1e-10;
enum { MAX_REFINEMENT_STEPS = 4 };
/* In a nearly singular problem, part of the error in the constant mode is the same in every step,
 * so the corrections do not show it. They are multiplied by this to allow for it. */
static const double nearly_singular_safety_factor = 10;
/* The refinement step in the modal basis is solved to the usual tolerance, relative to this
 * fraction of |u|. Relative to all of |u|, it would count as converged before its first iteration.
 */
static const double modal_refinement_reference = 0.03;

/* ---- Pure Neumann problems (null_space.c) ---- */

/* Constants count as a null vector if no entry of A 1 exceeds this fraction of max |b| h^(dim - 1),
 * the convective flux through a face. */
static const double null_vector_tolerance = 1e-7;
/* This fraction takes its place for a velocity whose divergence is below the second number, in
 * units of max |b| over the domain's size. The third is the step of its differences, over h. */
static const double flow_quadrature_error = 1e-3, solenoidal_tolerance = 1e-6,
                    divergence_step = 1e-5;
/* The regularisation moves the zero eigenvalue to 0.1 (kappa / L^2 + 1e-6 |b| / L), where L is the
 * diameter of the domain. That is below the first nonzero eigenvalue of diffusion, which is about
 * pi^2 kappa / L^2 or more on a convex domain. The second term keeps it positive if kappa = 0. */
static const double regularisation_factor = 0.1, regularisation_speed_factor = 1e-6;
/* A continuous solve gives up if so many terms have not removed the effect of that shift. */
enum { MAX_NULL_SPACE_TERMS = 30 };
/* By how much the source and the Neumann data may fail to cancel, beyond the estimated error of
 * their quadrature, as a fraction of the 1-norm of the right-hand side. Up to the first number that
 * is put down to the discretisation. Above it there is a warning, and above the second a failure.
 */
static const double imbalance_warning = 1e-6, imbalance_failure = 1e-2;
/* A periodic jump J loads the cells at a face with about this times J kappa N^2 / h per area. */
static const double jump_load_factor = 10;

#endif
