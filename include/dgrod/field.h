/** @file
 * A discrete solution: one polynomial in each cell, which extends over the gap between the straight
 * cell and the true boundary. dgrod_operator_create_field() makes one. A field also has a time,
 * which the functions here pass to their callbacks. */
#ifndef DGROD_FIELD_H
#define DGROD_FIELD_H

#include <dgrod/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A norm of the error u - exact. It is taken over the straight cells, as in the DG-ROD paper,
 * except that a cell which the operator integrates over its true, curved shape is measured over
 * that shape. */
typedef enum dgrod_norm {
  DGROD_NORM_L2 = 0,    /**< The L2 norm. */
  DGROD_NORM_NODAL = 1, /**< The L2 norm of u minus the interpolant of exact: the paper's E2. */
  DGROD_NORM_MAX = 2    /**< The largest magnitude at the nodes and the quadrature points. */
} dgrod_norm;

/** Drops a reference and sets `*field` to NULL. Accepts NULL. Collective. */
DGROD_API void dgrod_field_destroy(dgrod_field **field);

/** The mesh that the field lives on; see dgrod_constraints_get_mesh(). Borrowed. */
DGROD_API dgrod_status dgrod_field_get_mesh(const dgrod_field *field, const dgrod_mesh **mesh);

/** The degree of the field's polynomials. @since 1.1 */
DGROD_API dgrod_status dgrod_field_get_degree(const dgrod_field *field, int32_t *degree);

/** This rank's nodal values, `[local cells][nodes]`, and their number. Either output may be NULL.
 */
DGROD_API dgrod_status dgrod_field_get_values(const dgrod_field *field, int64_t *count,
                                              const double **values);

/** Replaces this rank's nodal values, laid out as dgrod_field_get_values() gives them. */
DGROD_API dgrod_status dgrod_field_set_values(dgrod_field *field, int64_t count,
                                              const double *values);

/** The field's time. */
DGROD_API dgrod_status dgrod_field_get_time(const dgrod_field *field, double *time);

/** Sets the field's time. */
DGROD_API dgrod_status dgrod_field_set_time(dgrod_field *field, double time);

/** Sets the field to the L2 projection of `function`. That is called only inside the true domain,
 * and is integrated adaptively where the usual quadrature rule does not resolve it. Collective. */
DGROD_API dgrod_status dgrod_field_project(dgrod_field *field, dgrod_function function, void *user);

/** Evaluates the field anywhere in the true domain; a point outside it is an error. Collective:
 * each rank gives its own points, which may lie in any rank's cells.
 * @param field the field
 * @param count the number of points
 * @param points `[count][dimension]`
 * @param[out] values `[count]`, or NULL
 * @param[out] gradients `[count][dimension]`, or NULL */
DGROD_API dgrod_status dgrod_field_probe(const dgrod_field *field, int64_t count,
                                         const double *points, double *values, double *gradients);

/** The true area or volume of the region `tag`, or of the domain if that is NULL. Collective. */
DGROD_API dgrod_status dgrod_field_compute_measure(const dgrod_field *field, const char *tag,
                                                   double *measure);

/** The field's L2 norm over the true region `tag`, or over the true domain if that is NULL.
 * Collective. @since 1.1 */
DGROD_API dgrod_status dgrod_field_compute_norm(const dgrod_field *field, const char *tag,
                                                double *norm);

/** Integrates over the true region `tag`, or over the true domain if that is NULL. `integrand` gets
 * the field's value and gradient in ::dgrod_points; if it is NULL, the field itself is integrated.
 * Collective. */
DGROD_API dgrod_status dgrod_field_integrate(const dgrod_field *field, const char *tag,
                                             dgrod_function integrand, void *user,
                                             double *integral);

/** Sets `means[count]` to the field's means over the true shapes of the cells that the caller knows
 * by `numbers[count]`, even if those cells have been split, refined or distributed since.
 * Collective: each rank gives its own list. */
DGROD_API dgrod_status dgrod_field_compute_cell_means(const dgrod_field *field, int64_t count,
                                                      const int64_t *numbers, double *means);

/** The error against `exact`, which must be defined on the straight cells. Collective. */
DGROD_API dgrod_status dgrod_field_compute_error(const dgrod_field *field, dgrod_norm norm,
                                                 dgrod_function exact, void *user, double *error);

/** Writes one VTU file for ParaView, at full degree and with the true boundary. The values are
 * called `name`, or "u" if that is NULL. A failed write leaves an earlier file intact. Collective.
 */
DGROD_API dgrod_status dgrod_field_write_vtu(const dgrod_field *field, const char *path,
                                             const char *name);

/** Writes the field, at its time, as entry `index` of the time series `path` (.pvd), with a VTU
 * file beside it. Entries before `index` are kept and the rest are dropped. So 0 starts a new
 * series, and a restarted run can continue an existing one. Collective. */
DGROD_API dgrod_status dgrod_field_write_pvd(const dgrod_field *field, const char *path,
                                             const char *name, int64_t index);

#ifdef __cplusplus
}
#endif
#endif
