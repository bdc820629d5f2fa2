/* The tolerances, quadrature degrees and batch sizes of lib/field. N is the element's degree. The
 * values are empirical unless a comment derives them. */
#ifndef DGI_FIELD_THRESHOLDS_H
#define DGI_FIELD_THRESHOLDS_H

/* ---- Quadrature ---- */

/* Projections, integrals of a caller's function and integrals over true cells use rules of degree
 * 2N plus this. That is one point each way more than the element's own rule, since the integrand is
 * no polynomial. */
enum { EXTRA_DEGREE = 3 };

/* Norms of errors use 2N plus this. The leading term of a squared error has degree 2N + 2, and this
 * integrates the next three terms too. */
enum { ERROR_EXTRA_DEGREE = 5 };

/* ---- Batches. They affect speed and memory only ---- */

/* dgi_polynomial_at takes this many points at a time, which fills the vector lanes of the basis. */
enum { POLYNOMIAL_BATCH = 64 };

/* A probe tabulates the basis at this many points at a time. */
enum { PROBE_BATCH = 128 };

/* A group of straight cells has about this many quadrature points, so that its arrays fit the
 * second-level cache, */
enum { GROUP_POINTS = 2048 };
/* and at most this many cells. */
enum { MAX_GROUP_CELLS = 128 };

/* ---- Projection ---- */

/* A constant restores the integral of a true tetrahedron only if that has at least this fraction
 * of the straight one's volume, since the constant is divided by that volume. */
static const double min_volume_fraction = 0.1;

/* The diagonal of a true cell's Gram matrix is raised by this fraction: some hundred times the
 * machine epsilon, so that it exceeds the rounding errors in the matrix. */
static const double gram_shift = 1e-13;

/* The number of solves with that matrix, the first and the steps of iterative refinement. Each
 * multiplies the error in an eigenvector of eigenvalue lambda by about gram_shift / (lambda +
 * gram_shift). */
enum { PROJECTION_STEPS = 5 };

/* A transfer asks for this many cells at a time, which bounds the memory of its messages. */
enum { TRANSFER_BATCH = 4096 };
/* It looks for a node in the other mesh this fraction of the way towards the centroid. A node on a
 * face then takes the polynomial from its own side. */
static const double transfer_step_inside = 1e-3;

/* A cell of a refinement takes the polynomial of one old cell if it sticks out of that by no more
 * than this many heights, over the degree. */
static const double refinement_reach = 0.5;

#endif
