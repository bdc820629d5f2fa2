/* The tuned numbers of the multigrid preconditioner. They decide how fast a solve is, and not what
 * it converges to. All are empirical unless a derivation is given. N is the degree.
 *
 * Include this from .c files only. */
#ifndef DGI_SOLVER_MULTIGRID_THRESHOLDS_H
#define DGI_SOLVER_MULTIGRID_THRESHOLDS_H

/* ---- The block Jacobi smoother of the DG space ---- */

/* The damping factor of each step. The smoother must reduce the jumps, which the continuous space
 * cannot represent. On those, D^-1 A has eigenvalues up to 2, and down to about 1/2 on triangles
 * and 1/4 on tetrahedra. The factors are close to those of the Chebyshev iteration on these
 * intervals, with one step in 2D and two in 3D. */
static const double jacobi_damping_2d[] = {0.75};
static const double jacobi_damping_3d[] = {0.56, 1.5};

/* A cell's LU factors are stored in single precision, which has seven digits, only if the estimated
 * condition number of its constraint block is at most this. */
static const double max_single_precision_condition = 1e4;

/* ---- Its clusters (3D) ---- */

/* A face is strong if its penalty exceeds this times the sum of a cell's other three. On a regular
 * mesh the ratio is 1/3. */
static const double strong_face_ratio = 0.7;
/* So are all faces of a cell whose least height is below this fraction of its diameter. */
static const double cluster_aspect_ratio = 0.05;
/* Fill is dropped where a cell has so many links. A foil of a thousand slivers stays below that,
 * and needs to: with a quarter of it, the cycle stalls there. */
enum { MAX_CLUSTER_LINKS = 64 };

/* ---- The map from the auxiliary space, and the cells that are hard to relax ---- */

/* A map along curved edges is used without further checks up to this amplification factor. */
static const double max_unchecked_amplification = 3;
/* Beyond that, its stability margin in the stiffness matrix (rod/margins.h) must exceed this. */
static const double min_stiffness_margin = 0.2;

/* In 3D, a map whose amplification factor exceeds both this times N^2 and the second number is
 * poor. */
static const double poor_amplification_factor = 0.75, least_poor_amplification = 3;
/* A tetrahedron goes in the patch of p-multigrid if its least height is below this fraction of its
 * diameter. */
static const double sliver_aspect_ratio = 0.1;
/* So does one with a shifted face, if the absolute values of its basis sum to more than this at a
 * point of the true face. The terms of that face then outweigh the diagonal. */
static const double max_shifted_extrapolation = 50;
/* Beside a triangle's constraint block with a larger amplification factor, the rows of the
 * continuous problem are so far from symmetric that Gauss-Seidel diverges. */
static const double max_gauss_seidel_amplification_2d = 100;

/* ---- The choice of solver for the condensed continuous problem ---- */

enum {
  /* Up to so many unknowns over all ranks, a direct solver is faster than p-multigrid. */
  MAX_DIRECT_UNKNOWNS_2D = 30000,
  MAX_DIRECT_UNKNOWNS_3D = 4000, /* Only for PETSc's solvers: see the budget below. */
  /* The same if the factors serve about a hundred solves. */
  MAX_REUSED_DIRECT_UNKNOWNS_2D = 500000,
  /* Up to so many, PETSc's built-in LU, repeated on every rank, is preferred to MUMPS and, on the
   * coarsest level, to algebraic multigrid. */
  MAX_BUILT_IN_LU_UNKNOWNS_2D = 4000,
  MAX_BUILT_IN_LU_UNKNOWNS_3D = 1000,
  /* From a degree up to this, the next level of p-multigrid has degree 1. Higher ones are
   * halved. */
  MAX_DEGREE_ABOVE_LINEAR_2D = 4,
  MAX_DEGREE_ABOVE_LINEAR_3D = 3,
};

/* The budget of the multifrontal solver, for each entry of the cells' Schur complements. For one
 * solve, its operations are this times N: it then costs as much as p-multigrid on a good mesh. */
static const double operations_per_entry_and_degree = 250;
/* Cells that are hard to relax slow p-multigrid down. So that grows by the first number times their
 * share of the cells, but to no more than the second times itself. */
static const double hard_cell_weight = 200, max_hard_cell_factor = 4;
/* The operations that pay over a hundred solves. */
static const double reused_operations_per_entry = 30000;
/* The entries of the factors, for one solve and for a hundred. */
static const double fill_per_entry = 8, reused_fill_per_entry = 20;
/* The factors may take this fraction of a rank's memory. */
static const double factor_memory_fraction = 0.3;
/* In 3D, a factorisation takes at least this times the cube of the nodes on a plain first cut. For
 * a bulky body the factor is 3 to 6. For a thin one it may be less, but its cut is then small. */
static const double least_operations_per_cut_cubed = 1.3;
/* Every rank factors the front of the shared unknowns, so they may be no more than these. */
enum { MAX_INTERFACE = 10000 };

/* ---- The multifrontal solver ---- */

/* A part with fewer nodes gets a plain cut: a least one would take longer than it saves. */
static const double min_least_cut_nodes = 400;
/* A least cut keeps this fraction of the cells at each end of an axis on their side. */
static const double held_cell_fraction = 0.25;
/* It tries the axes along which the cells' box is at least this fraction of its longest side. */
static const double least_side_fraction = 0.6;

enum {
  /* A part has no front of its own if that would have fewer pivots than the first number; or fewer
   * than the second, and than the fraction below of its rest. Passing on the Schur complement would
   * cost more than the zeros that the next front then has. */
  MIN_PIVOTS = 6,
  AMPLE_PIVOTS = 48,
  /* The pivots that are inverted at once. The other work is in matrix products. */
  PANEL = 32,
};
static const double min_pivot_fraction = 0.15;

/* Single precision saves more than its test costs from so many operations on. */
static const double min_single_operations = 2e8;
/* The error of its test solve, times the first number, stands for that of any solve. Above the
 * second, refinement would be slow or unsure. */
static const double single_error_safety = 3, max_single_error = 2e-3;

/* ---- p-multigrid ---- */

/* The damping factors of the two block Jacobi steps on unknowns that ranks share: those of the
 * Chebyshev iteration for eigenvalues of D^-1 A from 0.6 to 3.2, rounded. */
static const double shared_row_damping[2] = {0.36, 1};

/* An interpolation weight below this is the rounding error of a zero. Weights are of order 1. */
static const double zero_weight = 1e-10;

enum {
  /* How many matrix entries ahead the product with a block row prefetches. */
  PREFETCH_DISTANCE = 256,
};

/* ---- The initial guess from the continuous problem ---- */

/* Its relative tolerance is the largest of three numbers. The first is this fraction of the outer
 * tolerance: on a fine mesh the guess is already the answer, and one more cheap iteration makes
 * sure that the outer solver accepts it. */
static const double guess_tolerance_fraction = 0.1;
/* The second is this, soon after which rounding stalls the iteration. */
static const double min_guess_tolerance = 1e-13;
/* The third is this times (h / L)^(N + 1), which is well below the relative discretisation error of
 * a solution that varies on the scale L of the domain. The continuous and the DG solution differ by
 * that error, so more accuracy would be wasted. */
static const double discretisation_error_fraction = 0.03;

/* The last preconditioned residual of an iterative solve may be this many times its tolerance,
 * relative to the solution. */
static const double continuous_residual_slack = 100;

/* A guess that has not converged after so many iterations is discarded. A continuous solve that is
 * the answer itself gets the second number. */
enum { MAX_GUESS_ITERATIONS = 30, MAX_CONTINUOUS_ITERATIONS = 150 };

#endif
