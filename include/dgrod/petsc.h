/** @file
 * MPI and PETSc objects, in and out. This is the only header that names their types.
 *
 * Unknown `cell * nodes + node` of a rank is that node's value in that local cell, and ranks follow
 * each other. In a cell with Dirichlet faces, the rows of the nodes on them are B^T u = g(P),
 * unless the data are imposed weakly: see ::dgrod_method.
 * Objects that are handed out are borrowed from the operator, until its prefix changes, a callback
 * throws, or PETSc ends. Every call is collective.
 */
#ifndef DGROD_PETSC_H
#define DGROD_PETSC_H

#include <dgrod/core.h>
#include <petscts.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Partitions a mesh over `comm`, and orders each rank's cells for locality.
 * @param comm the ranks
 * @param mesh either a mesh of rank 0 alone, with NULL on the other ranks, or one on `comm`
 * @param boundary NULL, or each rank's boundary: the shapes that rank 0 took from a file or from
 * Gmsh replace those of the others
 * @param[out] distributed the new mesh */
DGROD_API dgrod_status dgrod_mesh_distribute(MPI_Comm comm, const dgrod_mesh *mesh,
                                             dgrod_boundary *boundary, dgrod_mesh **distributed);

/** Like dgrod_mesh_create(), from each rank's own cells, which stay where they are. `cells` indexes
 * this rank's `points`. `vertex_numbers` names each of those, from 0 and alike on all ranks, and is
 * what dgrod_mesh_add_tag() then takes. Cells are numbered rank after rank. */
DGROD_API dgrod_status dgrod_mesh_create_parallel(MPI_Comm comm, int32_t dimension,
                                                  int64_t vertex_count, const double *points,
                                                  const int64_t *vertex_numbers, int64_t cell_count,
                                                  const int64_t *cells, dgrod_mesh **mesh);

/** Copies a DMPlex of simplices, as it is distributed. Its labels "Face Sets" and "Cell Sets"
 * become tags, and its global cell numbers are kept. */
DGROD_API dgrod_status dgrod_mesh_create_from_dm(DM dm, dgrod_mesh **mesh);

/** Assembles the steady linear problem, at time 0, into the host's objects. Either may be NULL. One
 * that comes fresh from MatCreate() or VecCreate() gets its sizes, a type if it has none, and an
 * exact preallocation. Earlier entries are replaced, and a pattern that lacks some of ours is too.
 * The matrix is of type aij, baij, sell, dense or hypre; others are ::DGROD_ERROR_UNSUPPORTED. */
DGROD_API dgrod_status dgrod_operator_assemble(dgrod_operator *op, Mat matrix, Vec rhs);

/** The solver of the steady linear problem, set up. Its first operator, from KSPGetOperators(), is
 * the matrix-free form of the assembled matrix. What is set on it holds for dgrod_operator_solve().
 */
DGROD_API dgrod_status dgrod_operator_get_ksp(dgrod_operator *op, KSP *ksp);

/** The solver of the steady problem, linear or not, ready for SNESSolve(). */
DGROD_API dgrod_status dgrod_operator_get_snes(dgrod_operator *op, SNES *snes);

/** The time stepper, with its functions set: give it a final time and a step, then call TSSolve().
 */
DGROD_API dgrod_status dgrod_operator_get_ts(dgrod_operator *op, TS *ts);

/** Copies the field's values into `vec`, which gets its sizes and a type if it has none. */
DGROD_API dgrod_status dgrod_field_copy_to_vec(const dgrod_field *field, Vec vec);

/** Copies the values of `vec` into the field. */
DGROD_API dgrod_status dgrod_field_copy_from_vec(dgrod_field *field, Vec vec);

#ifdef __cplusplus
}
#endif
#endif
