/** @file
 * Status codes, messages, callbacks and the handle types.
 *
 * Rules that hold for the whole API:
 * - A call that can fail returns a ::dgrod_status, and leaves its handles as they were if it does.
 * - Handles count references, so they can be destroyed in any order.
 * - Arrays and strings that are passed in are copied. Those that are handed out are borrowed from
 *   their handle, and are valid until it is changed or destroyed.
 * - A `tag` is a group's name, or its number in decimal.
 * - Points are interleaved: `x0, y0, x1, y1, ...` in 2D and `x0, y0, z0, x1, ...` in 3D.
 * - On a distributed mesh, a call marked *collective* is made by every rank, and every rank gets
 *   the same status. An optional argument that changes the work must be NULL on all or on none.
 * - Any thread may call the library, and waits while another is inside. A callback may call it too,
 *   on its own thread, and may throw a C++ exception.
 */
#ifndef DGROD_CORE_H
#define DGROD_CORE_H

#include <dgrod/version.h>
#include <stdint.h>

/** Marks an exported function. */
#if defined(__GNUC__)
#define DGROD_API __attribute__((visibility("default")))
#else
#define DGROD_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct dgrod_mesh dgrod_mesh;               /**< Straight cells and their tags. */
typedef struct dgrod_boundary dgrod_boundary;       /**< The true shapes, by tag. */
typedef struct dgrod_element dgrod_element;         /**< P_N on the reference simplex. */
typedef struct dgrod_constraints dgrod_constraints; /**< The ROD blocks of a mesh. */
typedef struct dgrod_operator dgrod_operator;       /**< A problem and its solvers. */
typedef struct dgrod_field dgrod_field;             /**< A piecewise polynomial: a solution. */

/** The outcome of a call. Anything but zero is a failure; later versions may add values. */
typedef enum dgrod_status {
  DGROD_OK = 0,                 /**< Success. */
  DGROD_ERROR_ARGUMENT = 1,     /**< NULL, out of range, or handles that do not belong together. */
  DGROD_ERROR_MEMORY = 2,       /**< Out of memory, or a size beyond the library's limits. */
  DGROD_ERROR_FILE = 3,         /**< A file is missing or broken, or cannot be written. */
  DGROD_ERROR_MESH = 4,         /**< The cells do not form a valid mesh. */
  DGROD_ERROR_TAG = 5,          /**< No such tag, or not one that fits here. */
  DGROD_ERROR_GEOMETRY = 6,     /**< The mesh, or a point, does not fit the true boundary. */
  DGROD_ERROR_CALLBACK = 7,     /**< A callback failed, or gave a value that is not finite. */
  DGROD_ERROR_PROBLEM = 8,      /**< The coefficients or data do not define a solvable problem. */
  DGROD_ERROR_SOLVER = 9,       /**< A solver did not converge. */
  DGROD_ERROR_UNSUPPORTED = 10, /**< Not available in this dimension, or in this build. */
  DGROD_ERROR_CANCELLED = 11,   /**< The progress callback asked to stop. */
  DGROD_ERROR_DEPENDENCY = 12   /**< PETSc, MPI or Gmsh failed. */
} dgrod_status;

/** How much a log message matters. */
typedef enum dgrod_log_level {
  DGROD_LOG_WARNING = 1, /**< The result may not be what was meant. */
  DGROD_LOG_INFO = 2     /**< A choice that the library made. */
} dgrod_log_level;

/** A batch of points at which a callback is wanted. The library owns it, and may add members at
 * its end. Every array has `count` entries and is never NULL; one that does not apply holds NaN,
 * except that the third components are 0 in 2D. */
typedef struct dgrod_points {
  int64_t count;     /**< The number of points. */
  int32_t dimension; /**< 2 or 3. */
  int32_t tag;       /**< The number of a group that holds these points, or 0 if none does. */
  double time;       /**< For a coefficient, NaN unless it has ::DGROD_USES_TIME. */
  const double *x;   /**< First coordinate. */
  const double *y;   /**< Second coordinate. */
  const double *z;   /**< Third coordinate. */
  const double *nx;  /**< On a boundary, the true outward unit normal. */
  const double *ny;  /**< See nx. */
  const double *nz;  /**< See nx. */
  const double *u;   /**< The solution, with ::DGROD_USES_SOLUTION and in an integrand. */
  const double *ux;  /**< In an integrand, the solution's gradient. */
  const double *uy;  /**< See ux. */
  const double *uz;  /**< See ux. */
} dgrod_points;

/** A function of position. It writes component `k` at point `i` to `values[k * at->count + i]`,
 * and returns 0. Any other return stops the calling function with ::DGROD_ERROR_CALLBACK. */
typedef int (*dgrod_function)(const dgrod_points *at, double *values, void *user);

/** Receives one line, without a newline, that is valid during the call. */
typedef void (*dgrod_log_function)(dgrod_log_level level, const char *message, void *user);

/** What the latest failure on this thread was, where it arose and what to do. Never NULL. */
DGROD_API const char *dgrod_get_error_message(void);

/** The version of the library in use, as "major.minor.patch". */
DGROD_API const char *dgrod_get_version(void);

/** 1 if this build has the optional dependency `name` ("gmsh" or "slepc"), else 0. */
DGROD_API int dgrod_has_feature(const char *name);

/** Sends the log of the whole process to `function`. With NULL, the default, it is dropped: the
 * library itself never prints. What concerns a distributed mesh is logged on each of its ranks. */
DGROD_API void dgrod_set_log_callback(dgrod_log_function function, void *user);

#ifdef __cplusplus
}
#endif
#endif
