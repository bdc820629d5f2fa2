/* The tolerances, tuned factors and limits of lib/operator. All are dimensionless. "Empirical"
 * means that no theory fixes the value. peclet.h has the limit on the Peclet number. */
#ifndef DGI_OPERATOR_THRESHOLDS_H
#define DGI_OPERATOR_THRESHOLDS_H

/* ---- Defaults of the handle ---- */

/* The relative error at which iterations stop. dgrod/operator.h documents it. */
static const double default_tolerance = 1e-12;

/* ---- The penalty ---- */

/* The penalty over the least one that proves coercivity. At 1 the coercivity constant is 0. */
static const double penalty_safety_factor = 2;
/* The steps of the power method for a true cell's trace constant. The safety factor covers what
 * they leave. Empirical. */
enum { TRACE_POWER_ITERATIONS = 20 };

/* How many cells ahead a sweep prefetches the data of neighbours. It changes only the speed. */
enum { PREFETCHED_CELLS = 8 };

/* ---- True cells and gaps ---- */

/* The degree to which rules on curved shapes are exact: two more than the mass matrix needs. */
static inline int curved_rule_degree(int element_degree) {
  return 2 * element_degree + 2;
}
/* The size of the nodal basis on a true face from which its cell gets modal matrices. Below it, the
 * nodal ones lose less than two digits. */
static const double modal_basis_peak = 8;
/* The share of its square integral over the straight cell that every polynomial must keep over the
 * true cell. The penalty grows like the inverse. Empirical. */
static const double least_square_share = 1e-3;
/* The factor by which a mode weight is raised until it is enough. */
static const double mode_weight_step = 4;
/* The share of the straight cell's volume that it must keep together with its gaps. Empirical. */
static const double least_volume_share = 0.1;
/* The reduced share of the boundary is reported again only if it has grown by this factor, and so
 * by more than rounding. */
static const double reported_reduction_factor = 1.001;

/* ---- Jacobians ---- */

/* The step of a forward difference in u, over the size of u. About the square root of the machine
 * epsilon, which balances truncation against rounding. */
static const double relative_difference_step = 2e-8;
/* The steps of central differences in the gradient, over its length. The narrow one is about the
 * cube root of the machine epsilon. The wide one is off by its square, a share of the symmetry term
 * that is too small to show in the error. */
static const double narrow_gradient_step = 1e-5, wide_gradient_step = 0.05;
/* Where a gradient vanishes, this share of the largest one in its cell gives the step a size; and
 * where all do, a gradient of this length, whose powers are still within a double's range. */
static const double least_gradient_share = 1e-3, negligible_gradient = 1e-20;

/* The two cells of a contact face are alike if their penalties are within this ratio. */
static const double alike_penalty_ratio = 2;

/* A point source is near a cell within so many of its diameters. Further off, a cell's polynomial
 * follows u across the gap. */
static const double near_source_diameters = 1.5;
/* A point this near to a source, over the domain's size, is that source but for rounding. */
static const double same_point_tolerance = 1e-13;
/* From a source to one of its sides, over the domain's size: beyond the tolerance of locating, and
 * along no plane that a drawing is likely to have. */
static const dgi_vec source_side_step = {{0.83e-8, 0.47e-8, 0.29e-8}};

/* ---- The DG norm ---- */

/* Its rule has N + this many Gauss points in each direction, against the element's N + 1.
 * Empirical. */
enum { NORM_EXTRA_POINTS = 3 };

/* ---- Assembly ---- */

/* The relative difference in a cell's rows, between the assembled and the matrix-free product, that
 * shows dropped entries. It leaves room for the digits that true cells lose in nodal matrices. */
static const double dropped_entry_tolerance = 1e-5;
/* Estimates of the bytes that PETSc needs. hypre gathers the entries in a second structure first.
 * Entries for other ranks are stashed with their indices, then sorted, sent and received. */
static const double hypre_bytes_per_entry = 36, stash_bytes_per_entry = 200, bytes_per_row = 64;

/* ---- Warnings about the flow. All are empirical. ---- */

/* The least speed, as a share of the largest, that counts as an inflow. */
static const double least_inflow = 1e-3;
/* The Peclet numbers from which diffusion no longer controls an inflow through a flux face: that of
 * its cell and, in a steady problem, that of the whole domain. */
static const double inflow_cell_peclet = 2.5, inflow_domain_peclet = 30;
/* The rate -(c + div b) matters if it is this many times both the rate kappa / L^2 at which
 * diffusion empties the domain, and the rate |b| / L at which the flow crosses it. The solution is
 * then amplified by about 1e3. */
static const double accumulation_peclet = 200, accumulation_crossings = 3;
/* The rate is not even measured if |b| L / kappa is below this share of accumulation_peclet. */
static const double accumulation_screening_share = 0.1;

/* ---- Rough loads. All are empirical. ---- */

/* The largest dgi_roughness::relative_residual at which a source is replaced by its projection. */
static const double projected_source_share = 0.1;
/* A load is corrected if the adaptive rule changes it, relatively, by more than one of the bounds
 *
 *   small_change_factor r + least_load_change,   large_change_factor r + large_load_change,
 *
 * where r is the relative change of c or alpha beside it. A change below least_load_change may be
 * the adaptive rule's own error, where the standard rule is exact. */
static const double small_change_factor = 100, least_load_change = 1e-5;
static const double large_change_factor = 2, large_load_change = 0.1;

/* ---- Rough coefficients and Dirichlet data. All are empirical. ---- */

/* A term is rough where polynomials of this degree, or of the element's if that is higher, miss
 * rough_share of its variation and rough_size of its size. A kink leaves less. */
enum { ROUGH_TEST_DEGREE = 6 };
static const double rough_share = 0.08, rough_size = 0.01;
/* The first pass keeps a cell or face for a close check from this fraction of rough_share. */
static const double candidate_fraction = 0.5;
/* The points of the first pass over the whole mesh; and those of a second one, for a function that
 * seemed constant in each cell, since the caller would hardly give a constant as a function. */
static const double first_pass_points = 3e4, second_pass_points = 2e5;
/* The bounds on the points in each direction of a cell or face in the first pass. A segment is
 * cheap, and gets more. */
enum { LEAST_PASS_POINTS = 3, MOST_FIRST_PASS_POINTS = 7, EXTRA_SEGMENT_POINTS = 5 };
/* The points in each direction of a close check, beyond its degree: on a segment, and otherwise. */
enum { CLOSE_CHECK_SEGMENT_POINTS = 6, CLOSE_CHECK_POINTS = 2 };
/* Limits on the cost: the close checks of one term on one rank, and the pieces of each. */
enum { MAX_CLOSE_CHECKS = 200, CLOSE_CHECK_PIECES = 24 };
/* The tolerance of a close check's adaptive rule, as a fraction of rough_size. */
static const double close_check_tolerance = 0.01;
/* A close check that sees less than this share of the first pass's residual has missed its peak. */
static const double missed_peak_share = 0.01;
/* A velocity, reaction or alpha below this share of the diffusion and convection has no effect. */
static const double negligible_share = 1e-6;
/* Data on the true faces below this share of their values on a straight one are rounding errors. */
static const double rounding_share = 1e-7;

/* The penalty on jumps bounds the true terms by an inverse inequality, which does not hold across
 * the gap of a reduced block, nor at a curved edge where u is singular. On such meshes, corrections
 * of up to 35 times the penalty raise the error. */
static const double doubt_when_astray = 100;
/* u counts as singular where it varies as a lower power of the distance than this. */
static const double singular_exponent = 0.85;
/* From each of these tolerances on, the rules of the true terms have one point fewer in each
 * direction, if the gaps are thin enough too. Empirical. */
enum { MAX_SPARED_POINTS = 3 };
static const double tolerance_to_spare[MAX_SPARED_POINTS] = {1e-8, 1e-7, 1e-6};

/* Keeps a divisor from being zero. */
static const double tiny_divisor = 1e-300;

/* A true face is tested for crossing the axis at the ends of so many pieces. */
enum { AXIS_TEST_INTERVALS = 8 };
/* Periodic partners have the same radius within this share of the largest: ten times the precision
 * to which they are matched. */
static const double same_radius_tolerance = 1e-5;

#endif
