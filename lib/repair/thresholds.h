/* The thresholds of lib/repair. They are empirical unless a reason is given, and have no unit
 * unless one is. Each decides which mesh is solved on, and the meshes of 1.0.0 must be kept, since
 * saved fields fit only those. */
#ifndef DGI_REPAIR_THRESHOLDS_H
#define DGI_REPAIR_THRESHOLDS_H

/* ---- choose.c; dgi_mesh_quality defines the figures ---- */

/* The most times that the model is meshed again, and the most of those that bring no better
 * mesh. */
enum { MAX_REMESH_ROUNDS = 6, MAX_SETBACKS = 2 };
/* The caller's mesh is kept up to this loss: the error of the reduced blocks is then small beside
 * that of a mesh so coarse, and checkpoints on it still fit. */
static const double tolerated_loss = 1e-3;
/* A new mesh must reach this loss. */
static const double target_loss = 2e-4;
/* Above this loss, splitting tetrahedra cannot reach the target, and is not tried while the model
 * can still be meshed again. */
static const double hopeless_loss = 0.04;
/* A gap is of order h^2, so a block that loses one degree still has an error of order N + 1. The
 * caller's mesh is kept up to this value of mild_gaps. That figure is larger where cells are longer
 * than the domain is thick, since the solution varies on the scale of the thickness. */
static const double tolerated_mild_gaps = 0.01;
/* Coarse faces also spoil the measure of the domain, so far less of them is tolerated. */
static const double tolerated_coarse_fraction = 1e-5;
/* The error in the measure, for the caller's mesh and for a new one. It arises where a surface
 * turns sharply within a face. */
static const double tolerated_measure_error = 1e-5, target_measure_error = 3e-7;
/* Below these, a new mesh is nearly acceptable. */
static const double small_loss = 0.006, small_coarse_fraction = 2e-4;
/* Along a cusp, each round doubles the cells to halve the loss. So once the loss is small, a round
 * must divide the badness by more than this, or it is the last. */
static const double least_gain = 4;
/* To save time and memory, no round starts from a nearly acceptable mesh with more unknowns than
 * the first of these, nor from any mesh with more than the second. */
static const double many_unknowns = 4e5, most_unknowns = 3e6;

/* ---- mesh_quality.c ---- */

/* The weight in the loss of a reduction that only time steps need, in 3D. */
static const double time_only_weight = 0.05;
/* The weight in the loss of a face in 2D, where a new mesh costs little, and of one on an
 * interface, where the error reaches into both regions. */
static const double important_face_weight = 10;
/* In radians. A face whose normal angle reaches the second is to shrink until it has the first. */
static const double target_normal_angle = 0.55, steep_normal_angle = 0.88;
/* A face is also to shrink, by half at least, if the quadrature error of its gap's volume exceeds
 * this fraction of its area times its cell's diameter. That error is the difference between the
 * rules of the two degrees. */
static const double large_gap_volume_error = 3e-7;
enum { LOW_GAP_RULE_DEGREE = 1, HIGH_GAP_RULE_DEGREE = 7 };
/* A reduced face is to shrink by theta times the first of these, but by no factor below the
 * second. */
static const double shrink_safety = 0.8, least_shrink_factor = 0.4;

/* ---- splitting.c ---- */

/* The most times that cells are tested and split. A tetrahedron is split only to separate its
 * curved faces, which one round does. */
enum { MAX_SPLIT_ROUNDS_2D = 5, MAX_SPLIT_ROUNDS_3D = 1 };
/* A block loses about log10 of its amplification factor in digits. Usable meshes stay under this
 * even at degree 12, and cells are split to get there, where that can help. */
static const double target_amplification = 1e6;

/* ---- concave_faces.c ---- */

/* The most times that the edges of unstable cells are cut. */
enum { MAX_CUT_ROUNDS = 6 };
/* The edges of a face that are halved: those at least this fraction as long as its longest. */
static const double long_edge_fraction = 0.8;
/* Modes begin to grow where the surface rises about 2 / (N (N + 1)) of the way to the opposite
 * vertex. Below this multiple of 1 / (N (N + 1)), a face is not worth the margins of its
 * block. */
static const double deep_cut_ratio = 0.5;
/* How far the new vertex of a flat corner cell is moved inward, in lengths of its edge, for each of
 * the two normals. A cut whose move would leave a neighbour almost no volume is skipped, so
 * successive rounds cycle through this many lengths, each half of the one before. */
static const double longest_inward_move = 0.15;
enum { INWARD_MOVE_COUNT = 3 };

/* ---- exterior_cells.c ---- */

/* On a saddle a cell could cross an interface back and forth, so only this many rounds move
 * cells. */
enum { MAX_INTERFACE_ROUNDS = 6 };
/* The most that removing doubtful cells may change a true volume, in cubes of their diameter. */
static const double tolerated_volume_change = 1e-5;

/* ---- meshing.c ---- */

/* If refinement inverts a cell, the mesh is first repaired as for these degrees, in turn. */
enum { FIRST_REPAIR_DEGREE = 2, LAST_REPAIR_DEGREE = 4 };

/* ---- local_refinement.c ---- */

/* The most halvings of one cell in one call. More would give over 2^31 children. */
enum { MAX_LOCAL_LEVELS = 15 };
/* An estimate of the peak memory of a bisection, in bytes for each new cell. */
static const double bisection_bytes_per_cell = 600;

#endif
