/* Gmsh's shared library is loaded when it is first needed, not with libdgrod. It brings a hundred
 * others with it, and loading those takes longer than solving on a small mesh. */
#ifndef DGI_CAD_GMSH_LIBRARY_H
#define DGI_CAD_GMSH_LIBRARY_H

#include "core/status.h"

/* Loads it for good, unless that is done. Call it in the host, so that all sessions share the
 * cost. */
dgrod_status dgi_gmsh_load_library(void);

typedef void (*dgi_gmsh_function)(void);

/* A function of the library, which must have been loaded by that call or by the host. */
dgi_gmsh_function dgi_gmsh_find(const char *name);

#endif
