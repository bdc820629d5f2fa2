/** @file
 * The problem  m u_t - div(kappa grad u) + div(b u) + c u = f,  and its solvers.
 *
 * A *term* is a coefficient, the source, or the data of a boundary condition. Until they are set,
 * m = kappa = 1, b = c = f = 0, and u = 0 on the boundary. Coefficients are only ever evaluated
 * inside their true region, and boundary data on the true boundary.
 *
 * When the terms are first used, the log names each default that is used for a term that was not
 * set: see ::DGROD_ASSUMED. It warns if only some boundary faces have a condition, if only some
 * regions have a diffusion, and if a setting is unused because other settings override it
 * everywhere.
 *
 * A callback is evaluated when its values are first needed, and they are cached: after changing
 * what it computes, set it again. Changing only sources and boundary data reuses the matrix and the
 * preconditioner. Callbacks are also sampled between the quadrature points, and ahead of the
 * current time. On a distributed mesh, every rank makes the same calls in the same order. */
#ifndef DGROD_OPERATOR_H
#define DGROD_OPERATOR_H

#include <dgrod/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The prefix of each log message, at ::DGROD_LOG_INFO, that names a default which was used because
 * the caller set nothing. @since 1.1 */
#define DGROD_ASSUMED "assumed: "

/** The tag name under which the flux functions know the boundary faces that are in no tag. If there
 * are no such faces, it is an unknown tag like any other. @since 1.1 */
#define DGROD_UNTAGGED "(untagged)"

/** The Stefan-Boltzmann constant sigma of ::DGROD_EMISSIVITY, in W / (m^2 K^4). @since 1.1 */
#define DGROD_STEFAN_BOLTZMANN 5.670374419e-8

/** A coefficient or the source, set by region, or data of the boundary or of an interface, set by
 * face tag. Each has one component unless stated. Setting one of the three boundary conditions on a
 * tag replaces the others there. */
typedef enum dgrod_term {
  DGROD_DIFFUSION = 0,             /**< kappa >= 0. */
  DGROD_DIFFUSION_TENSOR = 1,      /**< kappa, positive definite: its upper triangle by rows. */
  DGROD_VELOCITY = 2,              /**< b: one component for each dimension. */
  DGROD_REACTION = 3,              /**< c. */
  DGROD_SOURCE = 4,                /**< f. */
  DGROD_DIRICHLET = 5,             /**< g in  u = g. */
  DGROD_NEUMANN = 6,               /**< g in  kappa grad u . n = g. */
  DGROD_ROBIN = 7,                 /**< g in  kappa grad u . n + alpha u = g. */
  DGROD_ROBIN_ALPHA = 8,           /**< That alpha. Where no condition is set, it implies g = 0. */
  DGROD_SOURCE_DERIVATIVE = 9,     /**< df/du. Optional: the default is finite differences. */
  DGROD_DIFFUSION_DERIVATIVE = 10, /**< d kappa/du of a scalar kappa. Optional. */
  /** m >= 0, which is also the weight of an eigenvalue problem. If it depends on u, time steps
   * conserve the heat, which is the integral of m over u. @since 1.1 */
  DGROD_CAPACITY = 11,
  /** epsilon, from 0 to 1: radiation adds epsilon sigma (T^4 - u^4) to the kappa grad u . n of a
   * Neumann or Robin condition. Where no condition is set, it implies Neumann's with g = 0. u is
   * then in kelvin, and lengths are in metres. @since 1.1 */
  DGROD_EMISSIVITY = 12,
  DGROD_AMBIENT_TEMPERATURE = 13, /**< That T >= 0. @since 1.1 */
  /** H >= 0, on a tag inside the domain: u jumps there, and the flux is H times the jump.
   * @since 1.1 */
  DGROD_CONTACT_CONDUCTANCE = 14,
  /** A source per unit area, on a tag inside the domain. At a contact, each side gets half.
   * @since 1.1 */
  DGROD_SURFACE_SOURCE = 15,
  /** On one side of a periodic pair: by how much u there exceeds u on the other side. @since 1.1 */
  DGROD_PERIODIC_JUMP = 16
} dgrod_term;

/** What a callback reads besides the position, and other properties of it, to be combined with
 * `|`. */
enum dgrod_function_flags {
  DGROD_USES_TIME = 1, /**< It reads dgrod_points::time. */
  /** It reads dgrod_points::u: for the diffusion, the reaction, the source, the capacity, the
   * emissivity, and the terms of Neumann and Robin conditions. */
  DGROD_USES_SOLUTION = 2,
  /** It is a default: there is no warning if other settings override it everywhere. @since 1.1 */
  DGROD_MAY_BE_UNUSED = 4,
  /** It reads dgrod_points::ux, uy and uz: for the diffusion and the source. @since 1.1 */
  DGROD_USES_GRADIENT = 8
};

/** How Dirichlet data are imposed. The library replaces the first two by ::DGROD_METHOD_WEAK where
 * only that is stable: if convection dominates at the boundary, or in a time-dependent problem if a
 * curved Neumann or Robin face lies far from its straight cell. */
typedef enum dgrod_method {
  DGROD_METHOD_ROD = 0,       /**< By ROD constraints, in one solve. The default. */
  DGROD_METHOD_ITERATIVE = 1, /**< The same solution, by repeated reconstruction. Steady, linear. */
  DGROD_METHOD_CLASSICAL = 2, /**< On the straight faces: the baseline of order 2. */
  DGROD_METHOD_WEAK = 3       /**< By Nitsche's method on the true boundary. */
} dgrod_method;

/** Called at each iteration or time step of `stage`, with an estimate from 0 to 1 of how much is
 * done. A non-zero return, on any rank, ends the solve with ::DGROD_ERROR_CANCELLED. */
typedef int (*dgrod_progress_function)(const char *stage, double fraction, void *user);

/** Called with the initial state, as `step` 0, and after each time step. It returns 0 to continue.
 * A positive return, on any rank, ends the run there with success; a negative one ends it with
 * ::DGROD_ERROR_CALLBACK. */
typedef int (*dgrod_step_function)(int64_t step, const dgrod_field *u, void *user);

/** Creates the operator of `degree` 1 to 12 in 2D, or 1 to 8 in 3D. `boundary` may be NULL if the
 * mesh's straight faces are the true boundary. Collective. */
DGROD_API dgrod_status dgrod_operator_create(const dgrod_mesh *mesh, const dgrod_boundary *boundary,
                                             int32_t degree, dgrod_operator **op);

/** Creates the operator from existing constraint blocks. Collective. */
DGROD_API dgrod_status dgrod_operator_create_from_constraints(dgrod_constraints *constraints,
                                                              dgrod_operator **op);

/** Drops a reference and sets `*op` to NULL. Accepts NULL. Collective. */
DGROD_API void dgrod_operator_destroy(dgrod_operator **op);

/** Sets a term of one component to a constant on `tag`. A NULL tag stands for all regions, or all
 * boundary faces, that have no setting of their own. Where tags overlap, the latest setting
 * applies. */
DGROD_API dgrod_status dgrod_operator_set_constant(dgrod_operator *op, dgrod_term term,
                                                   const char *tag, double value);

/** Like dgrod_operator_set_constant(), for a term of `count` components. */
DGROD_API dgrod_status dgrod_operator_set_constants(dgrod_operator *op, dgrod_term term,
                                                    const char *tag, int32_t count,
                                                    const double *values);

/** Like dgrod_operator_set_constant(), with a callback and its ::dgrod_function_flags. `user` must
 * outlive its use by the operator. */
DGROD_API dgrod_status dgrod_operator_set_function(dgrod_operator *op, dgrod_term term,
                                                   const char *tag, uint32_t flags,
                                                   dgrod_function function, void *user);

/** Adds sources that are concentrated in points to f, in place of any earlier ones. A point may lie
 * on a face or a vertex, but not outside the domain. In a solid of revolution it stands for a ring,
 * of which the strength is the total. Collective: every rank gives all points. @since 1.1
 * @param op the operator
 * @param count the number of sources, which may be 0
 * @param points `[count][dimension]`
 * @param strengths `[count]`
 * @param factor a function of time that multiplies the strengths, or NULL. It is called for one
 * source at a time, whose index from 1 is in dgrod_points::tag.
 * @param user passed to `factor` */
DGROD_API dgrod_status dgrod_operator_set_point_sources(dgrod_operator *op, int32_t count,
                                                        const double *points,
                                                        const double *strengths,
                                                        dgrod_function factor, void *user);

/** Chooses how Dirichlet data are imposed. */
DGROD_API dgrod_status dgrod_operator_set_method(dgrod_operator *op, dgrod_method method);

/** With `is_continuous` 1, solutions are sought among the continuous functions. That has the same
 * order of accuracy, and is several times faster. But heat is no longer conserved cell by cell, so
 * only the fluxes of dgrod_operator_compute_outputs() balance. Where that space does not serve, as
 * with contacts or dominant convection, the DG space is used, and the log says so. @since 1.1 */
DGROD_API dgrod_status dgrod_operator_set_continuous(dgrod_operator *op, int32_t is_continuous);

/** Sets the interior penalty to that of the DG-ROD paper, `c_eta` (N + 1)^2 / h_e, where h_e is the
 * size of the face. With `c_eta` 0 it is the default, which follows from the trace inequality on
 * each cell. */
DGROD_API dgrod_status dgrod_operator_set_penalty(dgrod_operator *op, double c_eta);

/** Sets both the relative error at which iterative solvers stop, and the relative error of each
 * adaptive time step. Their defaults are 1e-12 and 1e-8. */
DGROD_API dgrod_status dgrod_operator_set_tolerance(dgrod_operator *op, double tolerance);

/** Sets the prefix of the solvers' PETSc options. The default is "dgrod_". After a solve, the log
 * warns of options with this prefix that were not read, unless another kind of solve (steady,
 * nonlinear, in time, or for eigenvalues) would read them. */
DGROD_API dgrod_status dgrod_operator_set_options_prefix(dgrod_operator *op, const char *prefix);

/** Reports the progress of solves to `function`. NULL turns that off. */
DGROD_API dgrod_status dgrod_operator_set_progress_callback(dgrod_operator *op,
                                                            dgrod_progress_function function,
                                                            void *user);

/** Like dgrod_constraints_get_geometry_error(), but `reduced` is the largest fraction that any
 * solve so far has needed: time stepping and eigenvalues may need more reduced blocks than a steady
 * problem. @since 1.1 */
DGROD_API dgrod_status dgrod_operator_get_geometry_error(const dgrod_operator *op, double *gap,
                                                         double *reduced);

/** Creates a field for this operator's solutions: zero, at time 0. Collective. */
DGROD_API dgrod_status dgrod_operator_create_field(dgrod_operator *op, dgrod_field **field);

/** Solves the steady problem, with its terms at the time of `u`, into `u`. For a nonlinear problem,
 * the values of `u` are the initial guess. Of the solutions of a pure Neumann problem, it gives the
 * one with mean zero. Collective. */
DGROD_API dgrod_status dgrod_operator_solve(dgrod_operator *op, dgrod_field *u);

/** Advances `u` from its time to `end_time`. Collective.
 * @param op the operator
 * @param end_time when to stop
 * @param time_step the fixed step, or 0 for adaptive steps
 * @param on_step called after each step, or NULL. Without it, a linear problem whose terms do not
 * change may take far fewer steps.
 * @param user passed to `on_step`
 * @param[in,out] u the initial state on entry, and the final state on return */
DGROD_API dgrod_status dgrod_operator_evolve(dgrod_operator *op, double end_time, double time_step,
                                             dgrod_step_function on_step, void *user,
                                             dgrod_field *u);

/** Finds the eigenvalues of A u = lambda m u of lowest real part, each repeated by its
 * multiplicity, with the sources and the boundary data taken as zero. Without a flow, their errors
 * are of order 2N. Needs SLEPc. Collective.
 * @param op the operator
 * @param count how many
 * @param[out] real `[count]`, their real parts
 * @param[out] imaginary `[count]`, their imaginary parts, or NULL
 * @param[out] modes `[count]`, the eigenfunctions as new fields of unit L2 norm for the caller to
 * destroy, or NULL. A complex pair gets the real and the imaginary part of its eigenfunction. */
DGROD_API dgrod_status dgrod_operator_solve_eigenvalues(dgrod_operator *op, int32_t count,
                                                        double *real, double *imaginary,
                                                        dgrod_field **modes);

/** The total number of Krylov iterations in the latest steady solve, run in time or eigenvalue
 * problem. */
DGROD_API dgrod_status dgrod_operator_get_iterations(const dgrod_operator *op, int64_t *iterations);

/** The number of steps in the latest run in time. @since 1.1 */
DGROD_API dgrod_status dgrod_operator_get_steps(const dgrod_operator *op, int64_t *steps);

/** The integral of kappa grad u . n, with n outward, over the true boundary faces of `tag`, or over
 * the whole boundary if that is NULL; see also ::DGROD_UNTAGGED. `u` must solve this operator's
 * problem, because the flux is taken from the discrete conservation law of each cell. That is more
 * accurate than integrating the gradient of `u`.
 *
 * On a tag that lies between regions, n points from the lower-numbered region to the higher, and
 * the gradient is that in the lower-numbered one. Collective. */
DGROD_API dgrod_status dgrod_operator_compute_flux(dgrod_operator *op, const dgrod_field *u,
                                                   const char *tag, double *flux);

/** Like dgrod_operator_compute_flux(), for `count` tags, any of which may be NULL, at the cost of
 * one. Collective. @since 1.1 */
DGROD_API dgrod_status dgrod_operator_compute_fluxes(dgrod_operator *op, const dgrod_field *u,
                                                     int32_t count, const char *const *tags,
                                                     double *fluxes);

/** The integral of `u` over the domain, and its fluxes, as dgrod_field_integrate() and
 * dgrod_operator_compute_fluxes() give them, but corrected. For a smooth steady solution their
 * errors are then of order 2N, and not N + 1, and they still balance. Each correction takes a rough
 * solve of a dual problem. Values that you have set yourself get none. The field keeps the results
 * until it changes. Collective. @since 1.1
 * @param op the operator
 * @param u a solution of its problem
 * @param[out] integral the integral, or NULL
 * @param count the number of fluxes, which may be 0
 * @param tags `[count]`, any of which may be NULL for the whole boundary
 * @param[out] fluxes `[count]` */
DGROD_API dgrod_status dgrod_operator_compute_outputs(dgrod_operator *op, const dgrod_field *u,
                                                      double *integral, int32_t count,
                                                      const char *const *tags, double *fluxes);

/** Sets `*has_flux` to 1 if dgrod_operator_compute_flux() takes `tag`. It is 0 for inner faces that
 * have one region on both sides, and for ::DGROD_UNTAGGED if there are no such faces. @since 1.1 */
DGROD_API dgrod_status dgrod_operator_has_flux(const dgrod_operator *op, const char *tag,
                                               int32_t *has_flux);

/** The error of `u` in the DG norm of the DG-ROD paper, which depends on b. `exact` gives the
 * value, the gradient and the upper triangle of the Hessian by rows: 6 components in 2D, 10 in 3D.
 * Collective. */
DGROD_API dgrod_status dgrod_operator_compute_dg_error(dgrod_operator *op, const dgrod_field *u,
                                                       dgrod_function exact, void *user,
                                                       double *error);

#ifdef __cplusplus
}
#endif
#endif
