/** @file
 * Error estimates, and solving to a given accuracy.
 *
 * After dgrod_operator_set_accuracy(), the usual solvers choose the mesh and the degree themselves,
 * and estimate the errors of their results. The last three functions are the parts of that loop,
 * for a host that has a loop of its own. */
#ifndef DGROD_ACCURACY_H
#define DGROD_ACCURACY_H

#include <dgrod/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The accuracy that asks only for estimates, on the operator's own mesh and degree. @since 1.1 */
#define DGROD_ESTIMATE_ONLY (-1.0)

/** A result that has an error estimate. @since 1.1 */
typedef enum dgrod_quantity {
  DGROD_QUANTITY_L2 = 0,        /**< The field, in the L2 norm; or the least accurate mode. */
  DGROD_QUANTITY_MEASURE = 1,   /**< The area or volume of the domain. */
  DGROD_QUANTITY_INTEGRAL = 2,  /**< The integral of dgrod_operator_compute_outputs(). */
  DGROD_QUANTITY_FLUX = 3,      /**< Its flux through a tag, or through the whole boundary. */
  DGROD_QUANTITY_PROBE = 4,     /**< The value at a point of dgrod_operator_set_probes(). */
  DGROD_QUANTITY_EIGENVALUE = 5 /**< An eigenvalue, as a complex number. */
} dgrod_quantity;

/** Makes dgrod_operator_solve(), dgrod_operator_evolve() and dgrod_operator_solve_eigenvalues()
 * refine the mesh and raise the degree until each ::dgrod_quantity is within `accuracy`,
 * relatively. A number near zero is judged against the size of its kind: a probe against max |u|,
 * and a flux against the largest flux. Of the modes, only the probes are controlled, and with a
 * point source the L2 error is not. If the accuracy cannot be reached, the solve still succeeds
 * with its best result, and the log warns of the cause.
 *
 * The operator and the field of the solve move to the new mesh and degree. So what was borrowed
 * from them ends, PETSc's objects too, and other fields of the operator need
 * dgrod_field_transfer().
 *
 * A run in time chooses its own steps, and is repeated on each mesh; only the last one calls the
 * step callback, and there are no estimates if that ends it early. If the initial state came from
 * dgrod_field_project(), that function is called again, and so must still be valid. @since 1.1
 * @param op the operator
 * @param accuracy between 0 and 1; or ::DGROD_ESTIMATE_ONLY; or 0, the default, for neither */
DGROD_API dgrod_status dgrod_operator_set_accuracy(dgrod_operator *op, double accuracy);

/** Limits the refinement. @since 1.1
 * @param op the operator
 * @param unknowns the most unknowns of a result, over all ranks, or 0 for no limit. The solve that
 * estimates its error has up to three times as many.
 * @param bytes the memory that the solves may use on each rank, by the library's own estimate, or 0
 * for two thirds of what there is */
DGROD_API dgrod_status dgrod_operator_set_limits(dgrod_operator *op, int64_t unknowns,
                                                 double bytes);

/** Names the `points[count][dimension]` whose values get estimates, and are to reach the accuracy.
 * Every rank gives the same points. They replace any earlier ones. @since 1.1 */
DGROD_API dgrod_status dgrod_operator_set_probes(dgrod_operator *op, int32_t count,
                                                 const double *points);

/** The estimated absolute error of a result of the latest solve. It counts the mesh, the data, the
 * geometry, the time steps, the iterations and rounding. It is infinite for a number that does not
 * exist, such as the flux next to a jump in the Dirichlet data. @since 1.1
 * @param op the operator
 * @param quantity which result
 * @param tag for a flux, as in dgrod_operator_compute_flux(); otherwise NULL
 * @param index which probe or eigenvalue, from 0; otherwise 0. Probe `i` of mode `m` has the index
 * `m * count + i`.
 * @param[out] error the estimate */
DGROD_API dgrod_status dgrod_operator_get_estimate(const dgrod_operator *op,
                                                   dgrod_quantity quantity, const char *tag,
                                                   int64_t index, double *error);

/** Whether the latest solve has reached its accuracy. Either output may be NULL. @since 1.1
 * @param op the operator
 * @param[out] reached 1 or 0
 * @param[out] cause a sentence on why it has not, or "" */
DGROD_API dgrod_status dgrod_operator_get_reached(const dgrod_operator *op, int32_t *reached,
                                                  const char **cause);

/** Sets `indicators[local cells]` to each cell's share of the error of `u` in the energy norm, up
 * to a common factor. They come from the jumps of u and of its flux between cells, and from its
 * mismatch with the conditions on the true boundary. Their squares add up. Collective. @since 1.1
 */
DGROD_API dgrod_status dgrod_operator_compute_indicators(dgrod_operator *op, const dgrod_field *u,
                                                         double *indicators);

/** Halves the size of each of this rank's cells `levels[cell]` times, from 0 to 15, into a new
 * mesh. Neighbours are bisected as far as a conforming mesh needs, and angles stay bounded. New
 * vertices on curved faces are placed on the true shapes of `boundary`, unless that is NULL; an
 * edge stays whole if that would invert a cell. Cells keep their tags and numbers, and those of a
 * distributed mesh are shared out evenly again. Collective. @since 1.1 */
DGROD_API dgrod_status dgrod_mesh_refine_cells(const dgrod_mesh *mesh,
                                               const dgrod_boundary *boundary,
                                               const int32_t *levels, dgrod_mesh **refined);

/** Sets `to` to the interpolant of `from`, and gives it that time. The two may have any degrees,
 * and any meshes of one domain on the same ranks. Nothing is lost if the mesh of `to` is a
 * refinement and its degree is no lower, except near curved faces. Collective. @since 1.1 */
DGROD_API dgrod_status dgrod_field_transfer(const dgrod_field *from, dgrod_field *to);

#ifdef __cplusplus
}
#endif
#endif
