/* Gmsh's C interface, and the differences between its versions. */
#ifndef DGI_CAD_SDK_H
#define DGI_CAD_SDK_H

#include "core/status.h"

#include <gmshc.h>
#include <math.h>
#include <string.h>

#define DGI_GMSH_FROM(major, minor)                                                                \
  (GMSH_API_VERSION_MAJOR > (major) ||                                                             \
   (GMSH_API_VERSION_MAJOR == (major) && GMSH_API_VERSION_MINOR >= (minor)))

#if !DGI_GMSH_FROM(4, 8)
#error "libdgrod needs Gmsh 4.8 or later"
#endif

#define DGI_GMSH_HAS_PARSER_VARIABLES DGI_GMSH_FROM(4, 11)

/* Sets the message from Gmsh's last error. */
void dgi_gmsh_explain(const char *function);

/* Calls a function of Gmsh, without its last argument, and returns from the caller on failure. */
#define GMSH(function, ...)                                                                        \
  do {                                                                                             \
    int error_ = 0;                                                                                \
    function(__VA_ARGS__, &error_);                                                                \
    if (error_) return dgi_gmsh_explain(#function), DGROD_ERROR_DEPENDENCY;                        \
  } while (0)

static inline void dgi_gmsh_free_at(void *address) {
  void *data = NULL;
  memcpy(&data, address, sizeof data);
  gmshFree(data);
}

/* For a pointer that Gmsh fills: what it points to is freed when its scope ends. */
#define FROM_GMSH __attribute__((cleanup(dgi_gmsh_free_at)))

/* Entities as Gmsh lists them: pairs of a dimension and a tag. */
typedef struct {
  int *values;
  size_t length;
} dgi_gmsh_list;

#define GMSH_LIST(name) FROM_GMSH dgi_gmsh_list name = {NULL, 0}

static inline void dgi_gmsh_initialize(int *error) {
#if DGI_GMSH_FROM(4, 9)
  gmshInitialize(0, NULL, 0, 0, error);
#else
  gmshInitialize(0, NULL, 0, error);
#endif
}

/* Before 4.10 the only way to ask is a call that fails. */
static inline bool dgi_gmsh_is_initialized(void) {
  int error = 0;
#if !DGI_GMSH_FROM(4, 10)
  double value = NAN;
  gmshOptionGetNumber("General.Verbosity", &value, &error);
  return !error && !isnan(value);
#else
  return gmshIsInitialized(&error) && !error;
#endif
}

#endif
