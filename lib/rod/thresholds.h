/* The thresholds of lib/rod. All are without unit, and empirical unless a reason is given.
 * margins.h defines the margins. Those that dgi_block_is_unstable uses decide which cells are
 * split, so a change to one changes meshes. */
#ifndef DGI_ROD_THRESHOLDS_H
#define DGI_ROD_THRESHOLDS_H

/* A block loses about log10 of its amplification factor in digits. Above this it is of no use. */
static const double max_amplification = 1e10;

/* The least margin for the mass matrix. Modes have been seen to grow in time at margins up to 0.07.
 * A triangle is cheap to make much safer than that, while a tetrahedron must be split or
 * reduced. */
static const double least_mass_margin_2d = 0.5, least_mass_margin_3d = 0.15;
/* The margin for the stiffness matrix must be positive. A block that has been reduced anyway keeps
 * well clear of 0, above this. */
static const double least_reduced_stiffness_margin = 0.2;

/* Even a steady problem cannot use a tetrahedron's block whose mass margin is below this: it spoils
 * fluxes. */
static const double least_steady_mass_margin_3d = -1;
/* Nor one whose stiffness margin is below this. The penalty cannot make up for
 * it, since continuous modes do not feel the penalty. */
static const double least_steady_stiffness_margin_3d = -2;

/* A block is weakly constrained if its gap is wider than this many least heights of its cell, and
 * its stiffness margin is at most the second number. */
static const double wide_gap_in_heights = 2, weak_stiffness_margin = 0.1;

/* With DGI_STRICT_BLOCKS, a block is also reduced above this amplification factor, if its gap is
 * wider than the second number of least heights. It may be stable alone, and nearly singular with
 * its neighbours. */
static const double max_strict_amplification = 25, strict_gap_in_heights = 0.3;

/* The negative weights of a radial rule may take this fraction from the squared norm of any
 * polynomial, and the form stays coercive. */
static const double max_negative_norm_fraction = 0.2;

/* Modes begin to grow where a true face lies about 2 / (N (N + 1)) of the way across its cell.
 * Below this multiple of 1 / (N (N + 1)), which is a quarter of that, no margin is computed. */
static const double negligible_gap_ratio = 0.5;

/* ---- margins.c. These change only the time that a test takes. ---- */

/* The Cayley transform takes an eigenvalue that is this far above the bound to zero. Margins lie
 * between about 0.01 and 1 above it, and an eigenvalue at either end takes a few more squarings. */
static const double cayley_shift = 0.3;
/* So many squarings cost less than the eigenvalues, and decide unless a margin is within about 1e-4
 * of the bound. */
enum { MAX_SQUARINGS = 14 };
/* A power whose squared norm is above this has too much rounding in its square. */
static const double max_power_norm_squared = 1e8;

/* ---- reduction.c ---- */

/* A reduction on less than this fraction of the boundary is reported as usual, not as harmful. */
static const double usual_reduced_fraction = 0.01;

#endif
