/* The state of the process that starting MPI, PETSc or Gmsh changes: the environment, the locale,
 * signal handlers and the stack limit. A guest puts it back. */
#ifndef DGI_SURROUNDINGS_H
#define DGI_SURROUNDINGS_H

#include "core/pool.h"

typedef struct dgi_surroundings dgi_surroundings;

dgrod_status dgi_surroundings_save(dgi_pool *pool, dgi_surroundings **saved);
void dgi_surroundings_restore(const dgi_surroundings *saved);

#endif
