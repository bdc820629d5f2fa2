/** @file
 * The problem  u_t - div(kappa grad u) + div(b u) + c u = f,  and its solvers.
 *
 * Until they are set, kappa = 1, b = 0, c = 0, f = 0, and u = 0 on the boundary. Coefficients are
 * only ever evaluated inside their true region, and boundary data on the true boundary.
 *
 * When the settings are first used, the log names each default that stands in for one: see
 * ::DGROD_ASSUMED. It warns if only some boundary faces have a condition, if only some regions have
 * a diffusion, and if others have replaced a setting everywhere.
 *
 * A callback is evaluated when its values are first needed, and they are kept: after changing what
 * it computes, set it again. New sources and boundary data reuse the matrix and the preconditioner.
 * Callbacks are also sampled between the quadrature points, and ahead of the current time.
 * On a distributed mesh, every rank makes the same calls in the same order.
 */
#ifndef DGROD_OPERATOR_H
#define DGROD_OPERATOR_H

#include <dgrod/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/** How a line of the log starts, at ::DGROD_LOG_INFO, that names a default which was used in place
 * of something that the caller did not state. @since 1.1 */
#define DGROD_ASSUMED "assumed: "

/** For fluxes, the name of the boundary faces that are in no tag. It is unknown, like any other
 * name, where there are none. @since 1.1 */
#define DGROD_UNTAGGED "(untagged)"

/** A coefficient, set by region, or a boundary datum, set by face tag. Each has one component
 * unless stated. Setting one of the three boundary conditions on a tag replaces the others there.
 */
typedef enum dgrod_term {
  DGROD_DIFFUSION = 0,            /**< kappa >= 0. */
  DGROD_DIFFUSION_TENSOR = 1,     /**< kappa, positive definite: its upper triangle by rows. */
  DGROD_VELOCITY = 2,             /**< b: one component for each dimension. */
  DGROD_REACTION = 3,             /**< c. */
  DGROD_SOURCE = 4,               /**< f. */
  DGROD_DIRICHLET = 5,            /**< g in  u = g. */
  DGROD_NEUMANN = 6,              /**< g in  kappa grad u . n = g. */
  DGROD_ROBIN = 7,                /**< g in  kappa grad u . n + alpha u = g. */
  DGROD_ROBIN_ALPHA = 8,          /**< Its alpha. Where no condition is set, it implies g = 0. */
  DGROD_SOURCE_DERIVATIVE = 9,    /**< df/du. Optional: differences stand in for it. */
  DGROD_DIFFUSION_DERIVATIVE = 10 /**< d kappa/du of a scalar kappa. Optional. */
} dgrod_term;

/** What a callback reads besides the position, and how it is meant, to be combined with `|`. */
enum dgrod_function_flags {
  DGROD_USES_TIME = 1,     /**< It reads dgrod_points::time. */
  DGROD_USES_SOLUTION = 2, /**< It reads dgrod_points::u: for the source and the diffusion only. */
  /** It is a fallback: there is no warning if other settings leave it no place. @since 1.1 */
  DGROD_MAY_BE_UNUSED = 4
};

/** How Dirichlet data are imposed. The first two give way to ::DGROD_METHOD_WEAK where only that is
 * stable: if convection dominates at the boundary, or in time if a curved flux face lies far from
 * its cell. */
typedef enum dgrod_method {
  DGROD_METHOD_ROD = 0,       /**< On the true boundary, in one step. The default. */
  DGROD_METHOD_ITERATIVE = 1, /**< The same solution, by repeated reconstruction. Steady, linear. */
  DGROD_METHOD_CLASSICAL = 2, /**< On the straight faces: the baseline of order 2. */
  DGROD_METHOD_WEAK = 3       /**< By Nitsche's form on the true boundary. */
} dgrod_method;

/** Told of each iteration or time step of `stage`, with an estimate from 0 to 1 of how much is
 * done. A non-zero return, on any rank, ends the solve with ::DGROD_ERROR_CANCELLED. */
typedef int (*dgrod_progress_function)(const char *stage, double fraction, void *user);

/** Called with the initial state, as `step` 0, and after each time step. It returns 0 to go on. A
 * positive return, on any rank, ends the run there with success; a negative one fails it. */
typedef int (*dgrod_step_function)(int64_t step, const dgrod_field *u, void *user);

/** Creates the operator of `degree` 1 to 12 in 2D, or 1 to 8 in 3D. `boundary` may be NULL for a
 * mesh that is its own true shape. Collective. */
DGROD_API dgrod_status dgrod_operator_create(const dgrod_mesh *mesh, const dgrod_boundary *boundary,
                                             int32_t degree, dgrod_operator **op);

/** Creates the operator on blocks that exist already. Collective. */
DGROD_API dgrod_status dgrod_operator_create_from_constraints(dgrod_constraints *constraints,
                                                              dgrod_operator **op);

/** Drops a reference and sets `*op` to NULL. Accepts NULL. Collective. */
DGROD_API void dgrod_operator_destroy(dgrod_operator **op);

/** Sets a term of one component to a constant on `tag`. A NULL tag stands for all regions, or all
 * boundary faces, that have no setting of their own. Where tags overlap, the latest setting holds.
 */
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

/** Chooses how Dirichlet data are imposed. */
DGROD_API dgrod_status dgrod_operator_set_method(dgrod_operator *op, dgrod_method method);

/** Uses the paper's penalty `c_eta` (N + 1)^2 / h_e; or the geometric default, if `c_eta` is 0. */
DGROD_API dgrod_status dgrod_operator_set_penalty(dgrod_operator *op, double c_eta);

/** Sets the relative error at which iterations stop, and that of a time step that adapts. The
 * defaults are 1e-12 and 1e-8. */
DGROD_API dgrod_status dgrod_operator_set_tolerance(dgrod_operator *op, double tolerance);

/** Sets the prefix of the solvers' PETSc options. The default is "dgrod_". After a solve, the log
 * warns of options with this prefix that were not read and that no other kind of solve would read.
 */
DGROD_API dgrod_status dgrod_operator_set_options_prefix(dgrod_operator *op, const char *prefix);

/** Reports the progress of solves to `function`, or to nobody if that is NULL. */
DGROD_API dgrod_status dgrod_operator_set_progress_callback(dgrod_operator *op,
                                                            dgrod_progress_function function,
                                                            void *user);

/** As dgrod_constraints_get_geometry_error(), but `reduced` is the most that any solve so far has
 * needed: time steps and eigenvalues may need more than a steady problem. @since 1.1 */
DGROD_API dgrod_status dgrod_operator_get_geometry_error(const dgrod_operator *op, double *gap,
                                                         double *reduced);

/** Creates a field for this operator's solutions: zero, at time 0. Collective. */
DGROD_API dgrod_status dgrod_operator_create_field(dgrod_operator *op, dgrod_field **field);

/** Solves the steady problem, at the time of `u`, into `u`. A nonlinear problem starts from the
 * values that `u` has. Where only fluxes are given, the solution has mean zero. Collective. */
DGROD_API dgrod_status dgrod_operator_solve(dgrod_operator *op, dgrod_field *u);

/** Advances `u` from its time to `end_time`. Collective.
 * @param op the operator
 * @param end_time when to stop
 * @param time_step the fixed step, or 0 for steps that adapt
 * @param on_step called after each step, or NULL
 * @param user passed to `on_step`
 * @param[in,out] u the initial state, then the last one */
DGROD_API dgrod_status dgrod_operator_evolve(dgrod_operator *op, double end_time, double time_step,
                                             dgrod_step_function on_step, void *user,
                                             dgrod_field *u);

/** Finds the lowest eigenvalues, by real part and each as often as it occurs, with the source and
 * the boundary data taken as zero. Needs SLEPc. Collective.
 * @param op the operator
 * @param count how many
 * @param[out] real `[count]`, their real parts
 * @param[out] imaginary `[count]`, their imaginary parts, or NULL
 * @param[out] modes `[count]` new fields of unit L2 norm for the caller to destroy, or NULL. A
 * complex pair gets the real and the imaginary part of its mode. */
DGROD_API dgrod_status dgrod_operator_solve_eigenvalues(dgrod_operator *op, int32_t count,
                                                        double *real, double *imaginary,
                                                        dgrod_field **modes);

/** The number of all Krylov iterations of the latest solve, run or eigenvalue problem. */
DGROD_API dgrod_status dgrod_operator_get_iterations(const dgrod_operator *op, int64_t *iterations);

/** The integral of kappa grad u . n, with n outward, over the true boundary faces of `tag`, or over
 * the whole boundary if that is NULL; see also ::DGROD_UNTAGGED. `u` must solve this operator's
 * problem: the flux is taken from the discrete balance, which is more accurate than the gradient.
 * Collective. */
DGROD_API dgrod_status dgrod_operator_compute_flux(dgrod_operator *op, const dgrod_field *u,
                                                   const char *tag, double *flux);

/** The same for `count` tags, any of which may be NULL, at the cost of one. Collective. @since 1.1
 */
DGROD_API dgrod_status dgrod_operator_compute_fluxes(dgrod_operator *op, const dgrod_field *u,
                                                     int32_t count, const char *const *tags,
                                                     double *fluxes);

/** The error of `u` in the paper's DG norm, which depends on b. `exact` gives the value, the
 * gradient and the upper triangle of the Hessian by rows: 6 components in 2D, 10 in 3D. Collective.
 */
DGROD_API dgrod_status dgrod_operator_compute_dg_error(dgrod_operator *op, const dgrod_field *u,
                                                       dgrod_function exact, void *user,
                                                       double *error);

#ifdef __cplusplus
}
#endif
#endif
