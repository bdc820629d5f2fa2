/* The tuned numbers of the files in lib/solver itself. Each subfolder has its own. */
#ifndef DGI_SOLVER_THRESHOLDS_H
#define DGI_SOLVER_THRESHOLDS_H

/* Empirical bounds on what the set-up of a preconditioner allocates before it can fail cleanly, in
 * multiples of the size of its matrix. LU factors take more, but PETSc and MUMPS report it when
 * those do not fit. */
static const double algebraic_multigrid_memory_factor = 10, other_memory_factor = 4;
/* The size of an AIJ matrix: a value and an index for each entry, and a few numbers for each
 * row. */
static const double aij_bytes_per_entry = 12, aij_bytes_per_row = 32;

/* Where a capacity may vanish, this share of its mean in a cell keeps the mass matrix regular. */
static const double least_capacity_share = 1e-12;

/* Bounds of the spectrum (spectral_bounds.c). */

/* An inflow under this fraction of the largest speed is the rounding error of a tangential flow. */
static const double negligible_inflow = 1e-9;
/* The ratio |face| / |cell| of a straight cell is multiplied by this, to allow for a curved
 * face. */
static const double curved_face_allowance = 2;
/* The spacing due to diffusion is this times kappa / L^2, for a domain of diameter L. It is of the
 * order of pi^2, the first eigenvalue of the unit interval. */
static const double diffusive_spacing = 8;
/* The spacing is at least this fraction of the least reaction, so that rounding does not lose
 * it. */
static const double least_relative_spacing = 1e-6;

#endif
