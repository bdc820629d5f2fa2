/* The thresholds of lib/geometry. They are empirical unless a reason is given. Lengths are
 * relative: to the *size* of a face, which is its longest edge; to the *extent* or the largest
 * coordinate of the mesh; or to dgi_binding::rounding, for those whose names end in _roundings.
 * Most decide where vertices lie or which faces are curved, and the meshes of 1.0.0 must be
 * kept. */
#ifndef DGI_GEOMETRY_THRESHOLDS_H
#define DGI_GEOMETRY_THRESHOLDS_H

/* ---- Rounding ---- */

/* dgi_binding::rounding, in units of DBL_EPSILON times the largest coordinate. */
static const double rounding_in_epsilons = 16;
/* A point this near to a vertex, an edge or a true face counts as on it. */
static const double coincident_roundings = 2;
/* The allowance for rounding in a comparison of two computed lengths. */
static const double slack_roundings = 4;
/* A length above this is surely not rounding. */
static const double distinct_roundings = 16;
/* A vertex this near to a shape was computed on it, and has not just been put close. */
static const double exact_roundings = 64;

/* ---- closest.c ---- */

/* A coordinate looks rounded if, scaled to seven digits before the point, it is this near to a
 * whole number. */
static const double whole_number_tolerance = 1e-7;
/* How far a vertex may be from its shape, relative to the coordinates: six digits leave an error of
 * 5e-6 in each. It is at most the second number times the face's size. */
static const double relative_vertex_tolerance = 1e-5, max_vertex_tolerance = 0.05;
/* A vertex may also be this many model gaps from a shape, or a curve may end that far from it. */
static const double model_gap_allowance = 2;
/* The curve of an edge must pass within this many sizes of its midpoint. */
static const double max_edge_curve_distance = 0.5;

/* ---- match.c ---- */

/* How many sizes a vertex may be from the shape that the mesher has put it on. */
static const double max_associated_distance = 0.5;
/* A face follows a shape if its centroid is within this many sizes of the shape, and the cosine
 * between their normals is above the second number. */
static const double max_centroid_distance = 0.35, least_matching_cosine = 0.2;
/* If a face is this many tolerances from the mesher's shape, other shapes are tried, and one is
 * taken if its distance is smaller by the second factor. */
static const double doubtful_association = 4, better_match_ratio = 1e-3;
/* A face continues a straight one if the sine between them is below the first of these. It is then
 * straight too, unless the cosine between its normal and its shape's reaches the second. */
static const double coplanar_sine = 1e-3, tangent_cosine = 0.99;

/* ---- snap.c ---- */

/* Newton's method stops after this many steps, or at one this short. A vertex that near to all its
 * shapes is not moved at all. */
enum { MAX_SNAP_ITERATIONS = 6 };
static const double snapped_roundings = 0.25;
/* A shape counts in a step only if the sine between it and those before it reaches the first of
 * these. The second is for a high-order face or a straight one, whose normal is less exact. */
static const double least_snap_sine = 1e-3, least_inexact_snap_sine = 0.05;
/* Nor does it count if it would add more than this many vertex tolerances to the step. */
static const double longest_snap_step = 20;
/* In 2D that tolerance grows to the vertex's distance from its curves, up to this many sizes. */
static const double max_snap_tolerance = 0.01;

/* ---- create.c ---- */

/* An error of the geometry below this fraction of the extent is reported as 0. */
static const double negligible_geometry_error = 1e-12;
/* Snapping gets a warning if a vertex moves by more than this fraction of the extent, and by more
 * than the second number of model gaps. */
static const double reported_snap = 1e-10, reported_snap_in_model_gaps = 20;
/* Nearly every exchanged model has gaps below this fraction of its extent, and they limit no
 * solution that a mesh of it can give. So they get no warning. */
static const double usual_model_gap = 1e-6;

/* ---- edges.c ---- */

/* Newton's method for the intersection of two surfaces: the most steps; the step at which it has
 * converged, since the error is then the square of that; and the distance at which it has failed.
 * Both are in lengths of the edge. */
enum { MAX_INTERSECTION_ITERATIONS = 30 };
static const double intersection_tolerance = 1e-9, max_intersection_distance = 0.6;
/* Two surfaces are intersected only if the sine between them reaches the first of these, or the
 * second if one is an interface. Nearer to tangency, the intersection is ill-conditioned. */
static const double least_crossing_sine = 0.02, least_interface_crossing_sine = 0.5;
/* The parameters at which an edge is tested for being curved. They are not symmetric, and the
 * middle alone would miss an S. */
enum { EDGE_TEST_COUNT = 3 };
static const double edge_test_points[EDGE_TEST_COUNT] = {0.5, 0.2, 0.85};
/* The terms of the series for an edge's shift. This many give a third of a circle to rounding. */
enum { SHIFT_TERMS = 20 };
/* A last term below this multiple of dgi_binding::rounding is noise. */
static const double negligible_shift_term = 0.02;
/* The series is exact if so many of its last terms are rounding. By symmetry, every other term may
 * be zero. */
enum { SHIFT_TAIL_TERMS = 4 };

/* ---- gaps.c ---- */

/* The search for a face's centre is global if the local one ends more than this many sizes away. */
static const double centre_search_distance = 0.25;
/* A shape is flat under a face if the sine between their normals is below the first of these, plus
 * the second over the face's size. */
static const double flat_sine = 1e-9, flat_sine_roundings = 8;
/* Where the gap is measured along a chord. The shift at each test point is multiplied by a safety
 * factor, which covers what lies between those points. */
enum { CHORD_TEST_COUNT = 7 };
static const double chord_test_points[CHORD_TEST_COUNT] = {0.04, 0.17, 0.33, 0.5, 0.67, 0.83, 0.96};
static const double gap_safety_2d = 1.25, gap_safety_3d = 1.75;
/* A face is coarse if the cosine of its normal angle is below this. */
static const double least_cosine_2d = 0.3, least_cosine_3d = 0.1;
/* An arc overhangs its chord if, this many sizes from an end, it has risen by a slope above the
 * second number. */
static const double overhang_test_point = 1e-6, overhang_slope = 100;

/* ---- distance.c ---- */

/* Two boundary faces meet in a crease if the cosine between their normals is at most this. */
static const double crease_cosine = 0.9;

/* ---- locate.c ---- */

/* How far outside a cell a point may be: this fraction of its diameter, plus the second number
 * times DBL_EPSILON times the size of its coordinates. */
static const double location_tolerance = 1e-9, location_epsilons = 8;
/* A barycentric coordinate that no such tolerance reaches. */
static const double clear_coordinate = 1e-3;
/* The iteration for the foot of a normal on a true face: the most steps; its tolerance, in those of
 * the cell; and its damping, which strongly curved faces need. */
enum { MAX_FOOT_ITERATIONS = 40 };
static const double foot_tolerance = 1e3, foot_damping = 0.7;
/* Points are sorted into 2^BIN_BITS bins, if there are more points than bins. */
enum { BIN_BITS = 12 };

/* ---- contact.c ---- */

/* Bodies that are nearer than this fraction of the extent were meant to touch. The test looks at
 * most the second number of sizes beside a face. */
static const double contact_distance = 1e-6, max_contact_step = 0.01;

/* ---- missing_shape.c ---- */

/* A high-order face whose normal angle, in radians, is below this has only had its nodes
 * rounded. */
static const double rounded_normal_angle = 1e-3;
/* Faces meet in a sharp turn if the cosine between their normals is below this: at 40 degrees. */
static const double sharp_turn_cosine = 0.766;
/* A turn whose sine is below this multiple of the two faces' normal angles is no turn. */
static const double turn_in_normal_angles = 10;
/* Nor is one in which a vertex rises above the next face's plane by at most this fraction of the
 * extent; or, if its coordinates look rounded, by the second fraction of the largest coordinate. */
static const double level_rise = 1e-9, rounded_level_rise = 4e-5;

/* ---- sampling.c ---- */

/* A line has this many samples more than the degree: enough for degree + 3, and two terms that tell
 * whether the series has converged. */
enum { SPARE_SAMPLES = 6 };
/* The samples lie off the Chebyshev points by up to this fraction of their spacing in angle, or a
 * pattern of jumps could pass for a polynomial. */
static const double sample_jitter = 0.15;
/* A line may lead to a point this fraction of the way from the centroid to a vertex. */
static const double target_near_vertex = 0.9;
/* These bound the fraction of a line that lies before its samples, and so is extrapolated over. At
 * the first, no other line is tried. Above the second, lines that leave the cell are tried too, and
 * the value counts as unreliable. At the third, a line is of no use. */
static const double good_outside_fraction = 0.2, reliable_outside_fraction = 0.4,
                    max_outside_fraction = 0.9;
/* How many lines along the normal are tried, each half as long as the one before. */
enum { NORMAL_LINE_COUNT = 6 };
/* The search for where a line enters the region: the most steps; the least cosine that it assumes
 * between the line and the normal; the factor by which a step overshoots; and its least length, as
 * a fraction of the line. */
enum { MAX_ENTRY_STEPS = 24 };
static const double least_entry_cosine = 0.2, entry_overshoot = 1.02, least_entry_step = 1e-4;
/* Where no line fits, the one sample is this fraction further in than the true face. */
static const double single_sample_overshoot = 1e-6;
/* The samples for a one-sided limit lie this fraction of the cell's least height inside; further if
 * rounding needs that, but at most the second fraction. */
static const double one_sided_step = 1e-7, max_one_sided_step = 1e-2;
/* A partial sum is trusted if it lies within this many times z times the spread of the samples from
 * their mean, for a point at z on the line. */
static const double credible_spreads = 2;
/* It is also trusted if the terms that are left are below this fraction of the largest, plus the
 * second number times the noise. */
static const double converged_series = 1e-5, converged_series_noise = 16;

/* ---- Periodic sides ---- */

/* The true faces of partners are compared at these barycentric coordinates, by dimension. They are
 * not symmetric, so that a mirror image of a shape is told from a copy. */
enum { PERIODIC_TEST_COUNT = 2 };
static const double periodic_test_points[2][PERIODIC_TEST_COUNT][3] = {
    {{0.5, 0.5, 0}, {0.8, 0.2, 0}}, {{0.5, 0.4, 0.1}, {0.15, 0.35, 0.5}}};
/* They may differ by this many times the uncertainty of their vertices and shapes. */
static const double periodic_shape_allowance = 4;

#endif
