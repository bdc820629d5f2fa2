/* Gmsh's C interface: error handling, its memory, the differences between its versions, and short
 * forms of frequent calls. They all act on Gmsh's current model, and so belong in a session.
 *
 * Gmsh names an entity (a point, a curve, a surface or a volume) by its dimension and its "tag",
 * which is a number and has nothing to do with the tags of a dgrod_mesh. */
#ifndef DGI_CAD_GMSH_API_H
#define DGI_CAD_GMSH_API_H

#include "cad/gmsh/library.h"
#include "core/boxtree.h"
#include "io/read/raw_mesh.h"

#include <gmshc.h>
#include <math.h>
#include <string.h>

#define DGI_GMSH_AT_LEAST(major, minor)                                                            \
  (GMSH_API_VERSION_MAJOR > (major) ||                                                             \
   (GMSH_API_VERSION_MAJOR == (major) && GMSH_API_VERSION_MINOR >= (minor)))

#if !DGI_GMSH_AT_LEAST(4, 8)
#error "libdgrod needs Gmsh 4.8 or later"
#endif

#define DGI_GMSH_HAS_PARSER_VARIABLES DGI_GMSH_AT_LEAST(4, 11)

/* Calls a function of Gmsh. Every call must go through this, or the linker would tie the library to
 * Gmsh again: see library.h. */
#define GMSH_CALL(function, ...) ((__typeof__(function) *)dgi_gmsh_find(#function))(__VA_ARGS__)

/* Sets the message from Gmsh's last error. */
void dgi_gmsh_set_message(const char *function);
/* As FAIL, after a call of Gmsh's `function`. */
#define GMSH_FAIL(function) (dgi_gmsh_set_message(#function), DGROD_ERROR_DEPENDENCY)

/* Calls a function of Gmsh, without its last argument, and returns from the caller on failure. */
#define GMSH(function, ...)                                                                        \
  do {                                                                                             \
    int error_ = 0;                                                                                \
    GMSH_CALL(function, __VA_ARGS__, &error_);                                                     \
    if (error_) return GMSH_FAIL(function);                                                        \
  } while (0)

static inline void dgi_gmsh_free_at(void *address) {
  void *data = NULL;
  memcpy(&data, address, sizeof data);
  GMSH_CALL(gmshFree, data);
}

/* For a pointer that Gmsh fills: what it points to is freed when its scope ends. */
#define GMSH_OWNED __attribute__((cleanup(dgi_gmsh_free_at)))

/* A list of integers from Gmsh. A list of entities is [length / 2][2]: a dimension and a tag. */
typedef struct {
  int *values; /* [length] */
  size_t length;
} dgi_gmsh_list;

/* Declares a list that is freed when its scope ends. */
#define GMSH_LIST(name) GMSH_OWNED dgi_gmsh_list name = {NULL, 0}

static inline void dgi_gmsh_initialize(int *error) {
#if DGI_GMSH_AT_LEAST(4, 9)
  GMSH_CALL(gmshInitialize, 0, NULL, 0, 0, error);
#else
  GMSH_CALL(gmshInitialize, 0, NULL, 0, error);
#endif
}

/* Before 4.10 the only way to ask is a call that fails. */
static inline bool dgi_gmsh_is_initialized(void) {
  int error = 0;
#if !DGI_GMSH_AT_LEAST(4, 10)
  double value = NAN;
  GMSH_CALL(gmshOptionGetNumber, "General.Verbosity", &value, &error);
  return !error && !isnan(value);
#else
  return GMSH_CALL(gmshIsInitialized, &error) && !error;
#endif
}

/* Brings what has been done with the OpenCASCADE kernel into the model. */
dgrod_status dgi_gmsh_synchronize(void);

/* The box of an entity, or with -1 and -1 of the whole model. */
dgrod_status dgi_gmsh_bounding_box(int dim, int tag, dgi_box *box);

/* ranges[k] are the lowest and the highest value of parameter k of a curve or a surface. */
dgrod_status dgi_gmsh_parameter_ranges(int dim, int tag, double ranges[2][2]);

/* points[count] of an entity, at parameters[count][dim]. */
dgrod_status dgi_gmsh_evaluate(int dim, int tag, int count, const double *parameters,
                               dgi_vec *points);

/* The lines (dim 1) or the triangles (dim 2) of the current mesh, on one entity or with the tag -1
 * on all. (*corners)[*count][dim + 1] are their nodes. */
dgrod_status dgi_gmsh_list_simplices(dgi_pool *pool, int dim, int tag, int64_t *count,
                                     dgi_raw_node **corners);

/* (*numbers)[*count] are the nodes of an entity, without those on its rim. */
dgrod_status dgi_gmsh_list_inner_nodes(dgi_pool *pool, int dim, int tag, int64_t *count,
                                       int64_t **numbers);

/* What a Periodic statement says of an entity. */
typedef struct {
  int master;             /* The entity itself, if there is no such statement. */
  double transform[3][4]; /* From the master: a matrix, and a shift in the last column; or zero. */
  int64_t pair_count;
  int64_t *nodes; /* [pair_count][2]: the number of a node of the master, and that of its copy. */
} dgi_gmsh_periodicity;

dgrod_status dgi_gmsh_get_periodicity(dgi_pool *pool, int dim, int tag,
                                      dgi_gmsh_periodicity *periodicity);

#endif
