/* The thresholds of lib/geometry/quadrature. They are empirical unless a reason is given, and have
 * no unit unless one is. */
#ifndef DGI_GEOMETRY_QUADRATURE_THRESHOLDS_H
#define DGI_GEOMETRY_QUADRATURE_THRESHOLDS_H

#include "geometry/thresholds.h"

/* ---- arcs.c ---- */

/* A panel is interpolated at the first of these degrees, then at twice that, up to the second. */
enum { FIRST_PANEL_DEGREE = 8, MAX_PANEL_DEGREE = 32 };
/* The most panels of one arc, and the most that are tested on the way to them. */
enum { MAX_PANELS = 48, MAX_PANEL_TESTS = 600 };
/* Panels are granted in proportion to the way along the chord, less this many that are kept in
 * reserve, and with the second number to start with. */
enum { RESERVED_PANELS = 16, INITIAL_PANELS = 4 };
/* The Chebyshev coefficient that counts as zero on a panel that is the whole chord: the larger of
 * the first of these, and the second times dgi_binding::rounding over the face's size. */
static const double panel_tolerance = 2e-15, panel_noise_roundings = 0.05;
/* The last coefficients are noise if they are below the first of these, and if doubling the degree
 * has left more than the second fraction of them. The tolerance is then the third multiple of
 * them. */
static const double max_panel_noise = 1e-10, stagnation_ratio = 0.4, noise_allowance = 3;
/* The width, as a fraction of the chord, below which a panel is not halved; and the same once the
 * arc has used up its panels or its tests. */
static const double least_panel_width = 1e-7, least_panel_width_over_budget = 0.1;
/* A Taylor term below this is rounding. */
static const double negligible_term = 1e-16;

/* ---- patches.c ---- */

/* A patch has this many Gauss points in each direction beyond degree / 2, and the second number
 * more if it has a pole. */
enum { SPARE_PATCH_POINTS = 3, POLE_POINTS = 8 };
/* It gets more again, by its gap or by its normal angle, whichever asks for more. By its gap, that
 * is this many times the gap's width over the face's size, up to the second number. A blended face
 * takes the third times the shift of an edge over its length. */
static const double points_per_gap = 12, max_gap_points = 6, points_per_edge_shift = 20;
/* By its normal angle a, in radians, that is max(c1 a, c2 a^2 - c0), up to the last number. */
static const double angle_points_c0 = 4, angle_points_c1 = 5, angle_points_c2 = 16,
                    max_angle_points = 16;
/* The fraction of a rank's memory in which the images of rules' points are kept. */
static const double grid_memory_fraction = 0.05;

/* ---- edge_strips.c ---- */

/* The Gauss points along an edge strip, beyond degree / 2. */
enum { SPARE_STRIP_POINTS = 5 };

/* ---- radial.c ---- */

/* The degree of the face rules at whose points a cell is tested for being star-shaped. */
enum { STAR_TEST_DEGREE = 16 };
/* A normal between the test points of a face may turn this many times as far as those at them. */
static const double normal_angle_safety = 1.15;
/* The search for an apex: the number of grids, each with half the spacing of the one before; their
 * points on each side of the centre; and the first spacing, in reference coordinates. */
enum { APEX_GRID_LEVELS = 5, APEX_GRID_RADIUS = 5 };
static const double apex_grid_spacing = 0.125;

/* ---- parts.c ---- */

/* A face passes through the apex if the triangle that they span has less than this fraction of the
 * cell's area. */
static const double least_sector_fraction = 1e-6;
/* The step of the differences for the Jacobian of a true face, as a fraction of the way to a
 * vertex. */
static const double jacobian_step = 1e-6;

/* ---- resolution_check.c ---- */

/* The points that one check may add, over all parts and ranks: if it is done once, and if it is
 * repeated. */
static const double single_budget = 4e6, repeated_budget = 1e5;
/* [dimension]: the points that it may add in one part. */
static const double part_budget[4] = {0, 2e3, 3e4, 1e5};
/* The points with which all parts are searched for small features; in a repeated check, that over
 * the second number. One part starts from at most the third number of pieces. */
static const double search_budget = 5e5, repeated_search_divisor = 4, max_search_pieces = 1024;
/* Below this dgi_roughness::relative_residual, the rule's error is small beside that of the
 * element. */
static const double resolved_residual = 0.03;
/* The relative error of an element of degree N is taken to have this many digits times N + 1, but
 * to be no less than the second number. */
static const double digits_per_degree = 0.8, least_element_error = 1e-6;
/* In units of that error: the quadrature error from which a part counts as unresolved, and the one
 * that its adaptive rule aims at. */
static const double unresolved_error = 3, adaptive_tolerance = 1e-2;
/* The least degree with which the pieces of an adaptive rule are tested: in 3D, and otherwise. */
enum { LEAST_PIECE_DEGREE_3D = 4, LEAST_PIECE_DEGREE = 6 };
/* The Gauss points of a piece in each direction, beyond that degree. The test needs more points
 * than polynomials, which on a line takes more than one. */
enum { SPARE_PIECE_POINTS = 1, SPARE_PIECE_POINTS_1D = 3 };
/* A function has a jump or a narrow peak if a part needs more pieces than this, or if the adaptive
 * rule changes the mean of |f| there by more than the second fraction. */
enum { FEW_PIECES = 12 };
static const double sharp_change = 0.1;
/* A function seems unbounded in a part if the adaptive rule uses up its pieces, and finds values
 * this many times those at the standard points. */
static const double unbounded_growth = 2;
/* The remaining error, relative to the integral of |f|, from which there is a warning. */
static const double reported_error = 1e-2;
/* A function that changes in time is checked at each power of 2, and after every this many
 * states. */
enum { CHECK_INTERVAL = 256 };

/* ---- true_tags.c and tag_selection.c ---- */

/* The degree of the rules for a tag's measure and centroid. */
enum { TAG_RULE_DEGREE = 7 };
/* The orders of the lattices on a face: for a tag's box, and for its condition. The second is the
 * lowest that has a point inside a triangle. */
enum { BOX_LATTICE_ORDER = 12, CONDITION_LATTICE_ORDER = 3 };

#endif
