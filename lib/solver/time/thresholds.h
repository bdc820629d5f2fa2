/* The tolerances and limits of time stepping. A *run* is one integration from a start time to an
 * end time. Ratios and fractions have no unit, and "ulps" are multiples of the machine epsilon
 * times |t|. Unless a reason is given, a value is empirical. */
#ifndef DGI_SOLVER_TIME_THRESHOLDS_H
#define DGI_SOLVER_TIME_THRESHOLDS_H

/* Tolerances (stepper.c, step_control.c). */

/* The relative error of an adaptive step: the default, and the least that the operator can set. */
static const double default_step_tolerance = 1e-8, least_step_tolerance = 1e-12;
/* The absolute tolerance stays above this, so that PETSc can divide by it where u = 0. */
static const double least_absolute_tolerance = 1e-290;
/* With adaptive steps, the stages are solved to the first of these times the step's tolerance, so
 * that their errors do not disturb its error estimate. Rounding allows no less than the second. */
static const double stage_tolerance_fraction = 1e-3, least_adaptive_stage_tolerance = 1e-14;
/* With fixed steps, the stages' tolerance is the operator's divided by the number of steps, but
 * that division does not take it below this. */
static const double least_fixed_stage_tolerance = 1e-12;
/* Errors are relative to max |u|, but to no less than this fraction of its peak so far. Otherwise a
 * solution that decays to nothing would need short steps for ever. */
static const double least_peak_fraction = 1e-4;
/* The same if the reaction or the velocity depends on time, and so may later amplify what is
 * left. */
static const double least_peak_fraction_if_amplified = 1e-40;

/* The lengths of steps (evolve.c, step_control.c). */

/* The first and the longest adaptive step, as fractions of the run. The longest keeps the steps
 * from passing over slow changes of the data. */
static const double first_step_fraction = 1e-4, longest_step_fraction = 0.1;
/* The start-up steps of TSARKIMEX (see stepper.h) have order 1. So as not to spoil the scheme's
 * order, the first of them is only this fraction of the first fixed step. */
static const double startup_step_fraction = 1e-3;
/* The adaptive start-up is two steps, and PETSc may make the second ten times as long as the first.
 * Together they span up to this many times the first. */
static const double startup_span = 11;
/* What remains of a fixed step is taken as one substep up to this multiple of the allowed
 * length. */
static const double substep_stretch = 1.01;
/* A last fixed step of under this fraction of the others is merged into the one before. */
static const double negligible_step_fraction = 1e-9;
/* The most substeps of one fixed step, and the most rejections of one step by PETSc. */
enum { MAX_SUBSTEPS = 1000, MAX_REJECTIONS = 60 };
/* The most fixed steps in a run, since PETSc counts them in what may be a 32-bit integer. */
static const double max_fixed_steps = 2e9;
/* The time derivative of Dirichlet data is a finite difference over this fraction of the last
 * step. */
static const double difference_step_fraction = 1e-3;

/* The rounding of times (evolve.c, step_control.c, lookahead.c). */

/* The rounding error that a computed time is taken to have, in ulps. */
static const double time_rounding_ulps = 4;
/* In multiples of that rounding error: how far short of its planned end a step counts as arrived;
 * the least upper limit on adaptive steps; the shortest fixed step; and the shortest interval of a
 * finite difference. */
static const double arrival_roundings = 2, least_longest_step_roundings = 16,
                    shortest_fixed_step_roundings = 64, shortest_difference_roundings = 1e3;
/* The shortest adaptive step, in ulps. Near t = 0, the second of these times the current step takes
 * the place of |t|. */
static const double shortest_step_ulps = 16, least_time_in_steps = 1e-6;
/* A difference of times under this many ulps is negligible. A step so short makes no progress. */
static const double negligible_time_ulps = 64;
/* More such steps than this in a row end the run. */
enum { MAX_NEGLIGIBLE_STEPS = 100 };

/* Runs that make too little progress (step_control.c). */

/* Progress is measured over *windows* of this many steps. A window also ends after this many Newton
 * iterations, which is what so many steps should take at most. */
enum { WINDOW_STEPS = 1000, WINDOW_ITERATIONS = 10 * WINDOW_STEPS };
/* A window that covers over this many times the time of the one before is part of a transient. */
static const double recovering_ratio = 2;
/* The numbers of remaining steps at which the log warns, and at which a window counts as slow. */
static const double warned_remaining_steps = 1e6, slow_remaining_steps = 1e7;
/* This many slow windows in a row end the run. */
enum { MAX_SLOW_WINDOWS = 30 };
/* A window that covers under this fraction of the time so far shows that the run has met an
 * obstacle. If it is slow, it counts as OBSTACLE_WEIGHT windows. */
static const double obstacle_fraction = 1e-3;
enum { OBSTACLE_WEIGHT = 10 };

/* The maximum principle (growth_rate.c, growth_bound.c). */

/* The growth rate is sampled at the nodes. This factor allows for peaks between them. */
static const double growth_rate_safety_factor = 2;
/* The discrete solution obeys no maximum principle, but its overshoots are local. So it is its root
 * mean square that is compared with the bound, and that may be this many times larger. */
static const double growth_allowance = 10;
/* The largest argument of exp(), which overflows a little above it. */
static const double max_growth_exponent = 700;

/* The stability limit of explicit schemes (stability_limit.c, step_hooks.c). */

/* The test takes one step for each RUN_STEPS_PER_TEST_STEP of the run, within these limits. */
enum { RUN_STEPS_PER_TEST_STEP = 8, MIN_TEST_STEPS = 32, MAX_TEST_STEPS = 256 };
/* The transient growth that a stable scheme may show, because the operator is not normal. */
static const double transient_growth_allowance = 4;
/* Against overflow and underflow: the largest argument of exp() in one step of the test, and the
 * norms of its state, which starts near 1, at which it ends. */
static const double max_test_exponent = 100, least_test_norm = 1e-100, largest_test_norm = 1e100;
/* The test is repeated for a step that is over this many times as long as the last one tested. */
static const double retest_step_ratio = 1.001;

/* Sampling the terms in time (signals.c, lookahead.c, fixed_step_check.c). */

/* The numbers of intervals of the uniform grids over a run, each about eight times as fine as the
 * one before. They are primes, so that no round period of the data aliases with them. The first
 * USUAL_GRIDS are always used, and the others only for a pulse that a single sample has hit. */
static const int grid_intervals[] = {251, 2039, 16381, 131071, 1048573};
enum { USUAL_GRIDS = 3, GRID_COUNT = sizeof grid_intervals / sizeof *grid_intervals };
/* A signal takes every n-th quadrature point of the cells. n is 1 on a small mesh, and grows by 1
 * for each POINTS_PER_STRIDE quadrature points on the rank, up to MAX_STRIDE. */
enum { POINTS_PER_STRIDE = 1024, MAX_STRIDE = 8 };
/* The values that one grid may ask of the callbacks, over all signals, however small the problem. A
 * signal uses MIN_SIGNAL_POINTS even if that takes more. */
enum { MIN_VALUES_PER_GRID = 1 << 17, MIN_SIGNAL_POINTS = 2 };
/* A perturbed signal adds this fraction of max |u| to u. */
static const double perturbation_fraction = 1e-2;

/* Breakpoints (lookahead.c). */

/* The least tolerance that the search works with. Below it, rounding errors would be features. */
static const double least_lookahead_tolerance = 1e-13;
/* A feature of a signal is ignored if, relative to the signal's magnitude nearby, it is under the
 * first of these times the tolerance and also under the second. */
static const double feature_tolerance_factor = 100, max_ignored_feature = 1e-3;
/* The magnitude nearby counts as at least this fraction of the signal's peak. */
static const double least_magnitude_fraction = 1e-4;
/* A feature under this many times the signal's rounding noise is ignored too. */
static const double feature_noise_factor = 30;
/* Roughness above this fraction of a signal's peak is not taken for rounding noise. */
static const double max_noise_fraction = 1e-4;
/* The noise is measured at the first of these fractions of each segment and at twice that, which
 * are unlikely to be special times. The second is the spacing of its samples, in intervals of the
 * finest usual grid. */
static const double noise_position = 0.382, noise_spacing = 0.06;
/* A change between two samples is a spike or a jump if it is this many times those beside it. */
static const double abrupt_change_ratio = 10;
/* A breakpoint at the start of the run is moved this fraction of an interval later. */
static const double start_breakpoint_offset = 1e-6;
/* The edges of a pulse that one sample has hit lie within one interval of it, and so within this
 * many intervals of the next grid. */
static const double pulse_reach_intervals = 9;
/* A change is a true jump only if each midpoint of the bisection lies over this fraction of its
 * height away from the middle value. */
static const double jump_midpoint_distance = 0.3;
/* The bisection locates a jump no closer than this many ulps. The two breakpoints then stand the
 * second of these times that precision outside the bracket, so that the rounding of a step's end
 * cannot carry it across the jump. */
static const double jump_bracket_ulps = 1e3, jump_bracket_margin = 0.25;

/* The expected size of u (lookahead.c). */

/* Errors are relative to at least this fraction of the size that the data are about to give u. */
static const double expected_size_fraction = 1e-2;
/* The absolute tolerance stays this many times above the effect of the data's rounding noise. */
static const double tolerance_noise_factor = 100;
/* A source that depends on u may limit itself, so only this fraction of its effect is expected. */
static const double nonlinear_source_fraction = 1e-3;

/* Fixed steps that do not resolve the data (fixed_step_check.c). */

/* The samples on the finest grid for each step of a short run, and the fewest on any grid. */
enum { SAMPLES_PER_FIXED_STEP = 256, MIN_FIXED_STEP_SAMPLES = 8 };
/* Only the finest grid is believed with fewer samples than this for each step. */
enum { TRUSTED_SAMPLES_PER_STEP = 4 };
/* The log warns if the interpolation error exceeds both the first fraction of a signal's variation
 * and the second fraction of its magnitude. */
static const double unresolved_variation = 0.05, unresolved_magnitude = 0.005;

/* The enthalpy (heat_integral.c). The scan of m finds a peak whose width is above the range of u
 * over this number, and costs about as much as a residual on 100 cells. */
enum { CAPACITY_SCAN_POINTS = 1 << 14 };
/* A second difference in that scan marks a peak if it is above this share of m itself, and above
 * its neighbours. The peak is then located to the second share of the size of u, a few roundings.
 */
static const double least_capacity_bend = 1e-5, peak_width = 4e-15;
/* The error of the integral over one interval, as a change of u over the size of u. It lies below
 * the tolerance of Newton's method, to which the enthalpy must look smooth. */
static const double enthalpy_tolerance = 1e-14;
/* A cell splits no more intervals than this in one round, so that a noisy m cannot stall a run. */
enum { MAX_CAPACITY_INTERVALS = 100000 };
/* The order of the backward differences that step an enthalpy. It is stable within 86 degrees of
 * the negative real axis, which covers diffusion with moderate convection. */
enum { ENTHALPY_SCHEME_ORDER = 3 };

/* Where a cell does not resolve the enthalpy, u ripples as a front passes its quadrature points.
 * The ripple is an error of the mesh, which the steps need not follow. It is about the unresolved
 * share of the enthalpy times the change of u between nodes, and this share of it is their
 * tolerance. */
static const double ripple_tolerance_share = 0.03;

/* Runs without steps (exponential.c). */

/* sigma times the length of the run. The error then falls about 2.4 times with each vector, however
 * stiff the problem is. */
static const double exponential_shift = 10;
/* More vectors than twelve digits need at that rate. */
enum { MAX_EXPONENTIAL_VECTORS = 48 };
/* A solve may add this fraction of the tolerance to the error. Its own relative tolerance stays
 * between the other two. */
static const double exponential_solve_fraction = 0.03, least_exponential_solve = 1e-13,
                    loosest_exponential_solve = 1e-3;
/* Errors are relative to the change of u if that is less than u, down to this fraction of the least
 * size that adaptive steps measure against. */
static const double least_change_fraction = 0.01;
/* The contour is z t = n (p0 - p1 a^2 + i p2 a) for a from -pi to pi, with n points. These are the
 * optimal p of Weideman and Trefethen, for which the error is 2.85^-n. */
enum { CONTOUR_POINTS = 32 };
static const double parabola[3] = {0.1309, 0.1194, 0.25};
/* A mode exp(z t) is well within the contour if Re z t plus the first number times |Im z t| is at
 * most the second. One whose eigenvalue of S is below the third has died out in any case. */
static const double enclosed_slope = 3, enclosed_growth = 0.01, stiff_ritz_value = 0.1;

#endif
