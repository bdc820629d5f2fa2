/* The tuned numbers of refinement. Include this from source files only. */
#ifndef DGI_MESH_REFINE_THRESHOLDS_H
#define DGI_MESH_REFINE_THRESHOLDS_H

/* Lengths that differ by less than this, relatively, count as equal when the shortest diagonal or
 * the longest edge is chosen. Otherwise rounding would break the ties of a regular mesh. */
static const double length_tie_tolerance = 1e-9;

/* An estimate of the peak memory of a refinement, for each new cell: the cell itself, the hash
 * table that matches faces, and the parent mesh. */
enum { PEAK_BYTES_PER_CELL = 256 };

/* An edge is not split if its new vertex leaves a child with at most this fraction of the volume
 * that the midpoint would give it. Empirical. */
static const double least_child_volume = 0.1;

/* Bisection leaves an edge whole if it is shorter than this fraction of the distance of its ends
 * from the origin: its new vertex would be placed to under three digits. At the origin itself, the
 * limit is the second fraction of the mesh's extent, whose cube is still far from underflow. */
static const double least_relative_edge = 2e-13, least_edge_at_origin = 1e-60;
/* A cell is not bisected if the edges that can be cut are all shorter than this fraction of its
 * longest, since it would only get thinner. */
static const double least_useful_edge = 0.4;

/* An edge is deep if its shape is further from it than this fraction of a cell's least height. */
static const double deep_sag = 0.12;

/* Untangling. A child with less than thin_child_volume has its vertices moved so as to reach
 * restored_child_volume. Both are relative to an eighth of the parent's volume, and are empirical.
 * The target is above the threshold so that the iteration ends after finitely many rounds. */
static const double thin_child_volume = 0.1;
static const double restored_child_volume = 0.3;
/* It gives up after this many rounds, since the free vertices may have no valid positions. */
enum { MAX_UNTANGLE_ROUNDS = 100 };

#endif
