/* The tolerances, tuned factors and iteration limits of the shapes, by the file that uses them.
 * Those of the inline root finder stand beside it, in root.h.
 *
 * A name that ends in _rounding is a multiple of the machine epsilon, and is multiplied by the
 * largest coordinate in play. The "sample error" is that of dgi_sample_error. The "size" of a shape
 * is the diagonal of its bounding box. Unless a comment derives a value, it is empirical: the
 * comment says what it guards against. */
#ifndef DGI_BOUNDARY_SHAPES_THRESHOLDS_H
#define DGI_BOUNDARY_SHAPES_THRESHOLDS_H

#include <float.h>

/* ---- Shared by several kinds ---- */

/* A shape is flat if it leaves its line or plane by no more than rounding, */
static const double flatness_rounding = 8 * DBL_EPSILON;
/* plus this fraction of its size, which allows for the arithmetic of a CAD kernel. */
static const double flatness_tolerance = 1e-13;

/* A bounded shape is extended beyond its ends, since a mesh's vertices may lie just outside
 * them. The extension is at most this fraction of a curve's length, of a surface's range of
 * parameters, or of a triangle's barycentric coordinates. */
static const double max_extension_fraction = 0.03;

/* A series of degree n is followed no farther than this over n^2 beyond its interval. A
 * Chebyshev polynomial grows as T_n(1 + d) ~ cosh(n sqrt(2 d)), so the rounding in the
 * coefficients grows by a factor that does not depend on n: about 40 for a curve, where d is
 * measured in half intervals, and 300 for a surface, where it is measured in whole ones. */
static const double extrapolation_limit = 10;

/* Lengths up to this multiple of the sample error cannot be told from zero. */
static const double coincidence_factor = 64;

/* ---- queries.c ---- */

/* A line passes through the end of an arc if it comes this near. */
static const double on_line_rounding = 2 * DBL_EPSILON;

/* A line that misses the arc still counts as passing through its end within this multiple of
 * that, */
static const double near_miss_factor = 8;
/* plus this fraction of the chord, by which snapping may have moved the end. */
static const double near_miss_tolerance = 1e-10;

/* ---- curve_sampler.c ---- */

/* The coefficients above this degree, of the 32 that are sampled, are the tail. */
enum { TAIL_AFTER_DEGREE = 24 };

/* The tail is compared with the middle coefficients, from this degree */
enum { MIDDLE_FIRST_DEGREE = 9 };
/* to this one. */
enum { MIDDLE_LAST_DEGREE = 16 };

/* A curve that needs more pieces is refused as rough. */
enum { MAX_PIECES = 50000 };

/* The most cuts that may be nested. */
enum { MAX_CUT_DEPTH = 100 };

/* The order of the finite differences. It shows the knots of splines up to degree 5. */
enum { DIFFERENCE_ORDER = 6 };

/* The number of equal intervals of the grid on which they are taken. */
enum { DIFFERENCE_INTERVALS = 24 };

/* Noise is measured in a window that starts at this fraction of a piece. It is the golden
 * section, and so unlikely to be a knot. */
static const double noise_window_start = 0.381966;

/* The width of that window as a fraction of the piece: so short that a smooth curve's
 * differences vanish in it, and not a round number, so that its samples are rounded like any
 * others. */
static const double noise_window_width = 1.2345e-3;

/* The median of the differences over the noise of one sample. Sixth differences amplify
 * independent errors by sqrt(924), about 30, and the median of a magnitude is about 2/3 of its
 * root mean square. */
static const double noise_gain = 20;
/* Noise is recorded only if it is this many times what rounded parameters explain, */
static const double noise_significance = 8;
/* and below this fraction of the curve's size. More than that is taken to be shape. */
static const double max_noise = 1e-6;

/* The search for a knot narrows its grid at most this often, by a factor of 4 each time, */
enum { MAX_KNOT_ZOOMS = 30 };
/* and stops when the spacing is this small, relative to the parameter. */
static const double knot_resolution_rounding = 2 * DBL_EPSILON;

/* A peak of the differences under this multiple of the sample error is rounding. Sixth
 * differences amplify an error by up to 2^6 = 64. */
static const double knot_visibility = 100;

/* A difference belongs to the peak if it exceeds the largest over this ratio, */
static const double knot_peak_ratio = 8;
/* plus this multiple of the sample error. One knot affects no more differences than a stencil
 * has points. */
static const double knot_noise_floor = 60;

/* A peak must stay that narrow for this many grids to count as a knot. */
enum { MIN_KNOT_ZOOMS = 3 };

/* The error that is put down to rounded parameters is at most this fraction of the curve's size. */
static const double max_parameter_error = 1e-7;

/* A series decays slowly if its tail is above this fraction of its middle coefficients. */
static const double slow_decay_ratio = 1e-4;

/* The coefficients form a plateau if they fall by less than this factor from the middle to the
 * tail. */
static const double plateau_ratio = 2;

/* Such a tail is accepted up to this multiple of the sample error. */
static const double plateau_allowance = 4;

/* Trailing coefficients are dropped if they are within this multiple of the tail, */
static const double trim_tail_factor = 2;
/* or below the sample error over this. */
static const double trim_error_divisor = 4;

/* A piece is not cut again once the rounding of its parameters is this fraction of its width, */
static const double max_parameter_rounding = 0.05;
/* or once it is this fraction of the whole range. Only near a parameter of zero can it get that
 * short. */
static const double min_piece_width = 1e-25;

/* If the ends of such a piece are farther apart than this fraction of the curve's size, the
 * curve is discontinuous. */
static const double max_jump = 1e-6;

/* ---- curve.c ---- */

/* Below this fraction of a span's mean speed, dx/ds is too small to give the tangent. */
static const double stationary_speed = 1e-7;

/* The tangent is then taken this fraction of the span away, */
static const double tangent_first_shift = 1e-7;
/* or this many times farther at each attempt, */
static const double tangent_shift_growth = 4;
/* of which this many reach across about half of the span. */
enum { MAX_TANGENT_SHIFTS = 12 };

/* A residual within the rounding of the point itself is zero, which ends Newton's method. */
static const double zero_residual_rounding = DBL_EPSILON / 2;

/* Halley's method gives way to the safeguarded Newton method after this many steps; */
enum { MAX_HALLEY_STEPS = 3 };
/* or if the sine of the angle between the line and the curve is below this; */
static const double halley_min_sine = 0.01;
/* or if |f f''| / f'^2 is above this, so that the root is not near. */
static const double halley_max_correction = 0.2;

/* A step below this fraction of the span is taken along the Taylor parabola, with no new
 * evaluation. The error of the tangent is then about the square of it, which is rounding. */
static const double halley_final_step = 3e-8;

/* The bracket of an intersection is widened by this fraction of the span. */
static const double bracket_padding = 1e-6;

/* A point is at the end of its span if it is within this fraction of the arc's chord, */
static const double corner_tolerance = 1e-9;
/* plus this. */
static const double corner_rounding = 64 * DBL_EPSILON;

/* Unit normals that differ by less than this belong to the same side of a corner. */
static const double same_normal_tolerance = 1e-6;

/* ---- curve_build.c ---- */

/* A span is bisected if the sine of the angle between a tangent and its chord is above about
 * this, */
static const double max_span_turn = 0.25;
/* unless half of its range of s is already below this, as at a cusp. */
static const double min_span_half_width = 1e-6;

/* It is also bisected if that half range times the degree is above this, because three tangents
 * cannot show how a polynomial of higher degree turns. */
static const double max_span_degree = 6;

/* The bound on a sagitta is the larger of two estimates, each 1.5 times its value for a
 * parabola: this times the half range times the largest speed across the chord, */
static const double sagitta_speed_factor = 0.75;
/* and this times the distance of the midpoint from the chord. */
static const double sagitta_midpoint_factor = 1.5;

/* Along the extension of a curve, dx/ds may change by this fraction. */
static const double max_extension_turn = 0.25;

/* A curve is a circle if it lies within the first of these of one, times its largest coordinate.
 * With a radius above the second times that coordinate, the closed form would lose digits. */
static const double circle_rounding = 8 * DBL_EPSILON, max_circle_radius = 2;
/* The longest chord for which that form is used, in radii. */
static const double max_circle_chord = 1.9;

/* Ends this near each other coincide. */
static const double closure_rounding = 16 * DBL_EPSILON;

/* A curve is closed if its ends are within this fraction of its length, as when 2 pi is given to
 * six digits. */
static const double closure_tolerance = 1e-5;

/* An open curve is extended by this fraction of its largest coordinate, which reaches a vertex
 * that was written with six digits. */
static const double curve_extension = 1e-5;

/* The bounding box grows by this multiple of the extension: 1 + max_extension_turn. */
static const double extension_box_factor = 1.25;

/* ---- parametric.c ---- */

/* A curve starts as this many pieces, so that a small feature is less likely to fall between the
 * samples. */
enum { INITIAL_PIECES = 4 };

/* A range of parameters is empty if it is below this fraction of their magnitudes. */
static const double min_relative_range = 1e-12;

/* The tail of the series of a caller's derivative starts this many degrees below the highest. */
enum { DERIVATIVE_TAIL_DEGREES = 4 };

/* That derivative is refused as wrong if it differs from the differentiated curve by more than
 * this fraction of its size, */
static const double wrong_derivative_tolerance = 1e-4;
/* plus this multiple of its tail, */
static const double wrong_derivative_tail_factor = 100;
/* plus this multiple of the sample error, which differentiation amplifies by up to 32^2. */
static const double wrong_derivative_error_factor = 1e4;

/* It is used only if its tail is below this fraction of its size, */
static const double usable_derivative_tail = 1e-14;
/* and the difference is below this multiple of the sample error. */
static const double usable_derivative_error_factor = 1e3;

/* ---- level_set.c: finite differences ---- */

/* Central differences take this many steps each way, for order 12, where they give the final
 * normal; */
enum { ACCURATE_STENCIL_RADIUS = 6 };
/* and this many, for order 4, where they only steer Newton's method or check the caller's
 * gradient. */
enum { CHEAP_STENCIL_RADIUS = 2 };

/* The first step is at most the size of the nearby cells over this, */
static const double steps_per_cell = 24;
/* but no less than about this multiple of the rounding of a coordinate. */
static const double min_step_factor = 1e3;

/* The step is divided by this, a power of two, */
static const double step_reduction = 4;
/* at most this often, */
enum { MAX_STEP_REDUCTIONS = 6 };
/* until the estimated error of the unit normal is below this with the accurate stencil, */
static const double accurate_normal_tolerance = 3e-12;
/* or below this with the cheap one, */
static const double cheap_normal_tolerance = 0.02;
/* or until the error no longer falls by this factor. */
static const double min_step_gain = 2;

/* The caller's unit normal may differ from that of the differences by this, beyond their own
 * error. */
static const double gradient_tolerance = 0.02;

/* A larger difference is put down to a corner, and is no error, if the normal turns across one
 * step by this fraction of it. */
static const double gradient_corner_ratio = 0.2;

/* ---- level_set.c: closest points. Lengths are fractions of the size of the nearby cells ---- */

/* The curvature enters a Newton step only if the tangential Hessian, which is the identity for a
 * plane, has a first entry above this */
static const double level_set_min_pivot = 0.05;
/* and a determinant above this. It is singular at a centre of curvature. */
static const double level_set_min_determinant = 0.01;

/* Newton's method gives up after this many steps. */
enum { LEVEL_SET_MAX_ITERATIONS = 60 };

/* In a local search, a step is at most the size of the cells over this. */
static const double level_set_step_divisor = 2;

/* It has converged when the step is below this */
static const double level_set_rounding = 4 * DBL_EPSILON;
/* plus this length. */
static const double level_set_tolerance = 1e-13;

/* It has also converged, to the noise of phi, when the step no longer halves and is below this
 * length */
static const double level_set_stall_length = 1e-8;
/* plus this multiple of level_set_rounding. */
static const double level_set_stall_factor = 16;

/* After a step shorter than this, it changes to the accurate stencil. */
static const double level_set_near_length = 1e-3;

/* A longer step that is above this fraction of the one before halves the trust radius, */
static const double level_set_slow_ratio = 0.9;
/* except in this many first iterations. */
enum { LEVEL_SET_FREE_ITERATIONS = 8 };

/* ---- level_set.c: intersections. Lengths are relative to the chord of the arc ---- */

/* The search for a change of sign starts the chord over this from the predicted point, */
static const double bracket_first_divisor = 512;
/* doubles that distance, but adds at most the chord over this, so as not to step across two
 * branches, */
static const double bracket_step_divisor = 16;
/* and ends at this many chords. */
static const double bracket_max_chords = 3;

/* The step of the central difference along the line: about the cube root of the machine epsilon. */
static const double line_difference_step = 1e-5;

/* ---- projection.c ---- */

/* A first derivative has vanished at a pole if it is below this fraction of its change over the
 * longest step. That is about the square root of the machine epsilon. */
static const double pole_derivative_ratio = 1e-7;

/* The full Hessian is used if its first entry is above this fraction of the first fundamental
 * form's, */
static const double chart_min_pivot = 0.02;
/* and its determinant is above this fraction of that form's. */
static const double chart_min_determinant = 1e-3;

/* One step covers at most this fraction of the way to a pole. */
static const double pole_approach = 0.99;

/* Newton's method gives up after this many steps. */
enum { CHART_MAX_ITERATIONS = 60 };

/* It has converged when a step moves the point by less than this. */
static const double chart_rounding = 2 * DBL_EPSILON;

/* It has also converged, to the noise of the map, when a step is below this fraction of the size */
static const double chart_stall_length = 1e-9;
/* and above this fraction of the step before. */
static const double chart_stall_ratio = 0.7;

/* A step may increase the distance by this multiple of chart_rounding. */
static const double chart_distance_slack = 8;

/* Otherwise it is halved, at most this often. */
enum { CHART_MAX_HALVINGS = 40 };

/* A search that runs out of iterations still succeeds if its last step is below this fraction of
 * the size. */
static const double crease_tolerance = 1e-7;

/* ---- mesh_face.c ---- */

/* The longest Newton step on a triangle, in barycentric coordinates. */
static const double triangle_longest_step = 0.75;

/* ---- surface.c ---- */

/* A Newton step is at most the range of a periodic parameter over this, or 45 degrees, */
static const double periodic_step_divisor = 8;
/* and the range of any other parameter over this. */
static const double step_divisor = 4;

/* A point must be closer by this to replace the best so far. */
static const double closer_rounding = 4 * DBL_EPSILON;

/* A point is at a pole if its parameter is within this fraction of the range from it. */
static const double at_pole_tolerance = 1e-6;

/* A restart beside a pole chooses among meridians that divide the range into this many parts, */
enum { POLE_MERIDIANS = 12 };
/* and starts this fraction of the range from the pole. */
static const double pole_restart_offset = 1e-3;

/* Its result is preferred unless it is farther by this. */
static const double pole_restart_rounding = 8 * DBL_EPSILON;

/* A global search starts from up to this many seeds, */
enum { NEAREST_SEEDS = 4 };
/* and stops once it is within this fraction of the size from the query point. */
static const double on_surface_tolerance = 1e-6;

/* The exhaustive search sorts the seeds into shells, the innermost with the size over 2 to this
 * power for its radius, */
enum { SEED_SHELLS = 12 };
/* and starts from at most this many seeds, which bounds its cost. */
enum { MAX_SEED_SEARCHES = 2000 };

/* ---- patches.c ---- */

/* The first parameter lines lie at these fractions of the range: near the middle and near each
 * side, but off the round numbers at which a surface may be symmetric or degenerate. */
enum { FIRST_LINE_COUNT = 3 };
static const double first_line_fractions[FIRST_LINE_COUNT] = {0.47, 0.06, 0.91};

/* A patch is sampled to this many degrees above its own, one even and one odd. Those
 * coefficients measure its error. */
enum { CHECK_DEGREES = 2 };

/* If the first line needs a single interval of a higher degree, that is bisected, which makes
 * evaluation faster. */
enum { PREFERRED_PATCH_DEGREE = 16 };

/* The most rounds of checking and refining. */
enum { MAX_PATCH_ROUNDS = 12 };

/* A surface that needs more coefficients, about 200 MB, is refused as rough. */
enum { MAX_PATCH_TERMS = 1 << 23 };

/* Patches are accepted if their error is within this multiple of the sample error, */
static const double patch_error_factor = 16;
/* or if it has stopped falling and is below this fraction of the size. */
static const double patch_stall_tolerance = 1e-12;

/* ---- surface_build.c ---- */

/* The grid that recognises a surface has this many intervals each way. There are at least as
 * many seeds each way. */
enum { GRID_INTERVALS = 16 };

/* A sample lies on a plane, a sphere or a cylinder within this multiple of the sample error, */
static const double recognition_error_factor = 16;
/* plus this fraction of the size. */
static const double recognition_tolerance = 1e-14;

/* Between grid points a surface deviates by an eighth of its second difference. The box is
 * padded by the difference over this, which is twice as much. */
static const double box_padding_divisor = 4;

/* A sphere or a cylinder whose radius is above this multiple of the size becomes patches, since
 * the rounding of its closed form would be the larger error. */
static const double max_radius_ratio = 20;

/* The three points that define a cylinder's circle are this many grid intervals apart: about a
 * third of a full turn, and clear of its seam. */
enum { CYLINDER_POINT_SPACING = 6 };
/* A torus has its closed form if its radii have more than this ratio. Its hole is then wide enough
 * that the closest point does not jump to the other side. */
static const double least_torus_ratio = 1.2;

/* Opposite sides form a seam if they also differ by no more than this fraction of the size. */
static const double seam_tolerance = 1e-11;

/* A side is a pole if its points differ by no more than this further fraction. */
static const double pole_tolerance = 1e-7;

/* A patch is extended by at most this fraction of its interval. */
static const double max_interval_extension = 0.5;

/* Keeps rounding from adding a seed to an interval whose share of them is a whole number. */
static const double seed_count_slack = 0.01;

/* An interval has at least one seed for this many degrees. */
static const double degrees_per_seed = 4;

#endif
