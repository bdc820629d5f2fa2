/* Finds the shared library of the version of Gmsh whose header was compiled against. */
#include "cad/gmsh/library.h"

#include "cad/gmsh/thresholds.h"
#include "core/memory_limit.h"

#include <dlfcn.h>
#include <gmshc.h>
#include <string.h>

#define QUOTE_(word) #word
#define QUOTE(word) QUOTE_(word)
#define VERSION QUOTE(GMSH_API_VERSION_MAJOR) "." QUOTE(GMSH_API_VERSION_MINOR)
#ifdef __APPLE__
#define FILE_NAME "libgmsh." VERSION ".dylib"
#else
#define FILE_NAME "libgmsh.so." VERSION
#endif

/* Only one thread is in the library at a time. */
static void *library;

/* The host's own copy comes first, since its model may be asked for. DGI_GMSH_FOLDER is empty
 * unless the build was given a prefix for Gmsh. */
dgrod_status dgi_gmsh_load_library(void) {
  if (!library) library = dlopen(FILE_NAME, RTLD_LAZY | RTLD_NOLOAD);
  if (!library && *DGI_GMSH_FOLDER) library = dlopen(DGI_GMSH_FOLDER "/" FILE_NAME, RTLD_LAZY);
  if (!library) library = dlopen(FILE_NAME, RTLD_LAZY);
  if (library) return DGROD_OK;
  TRY(dgi_require_memory(gmsh_library_bytes, "loading Gmsh"));
  return FAIL(DGROD_ERROR_DEPENDENCY,
              "Gmsh could not be loaded (%s); install Gmsh " VERSION
              ", or put its folder in the loader's path",
              dlerror());
}

dgi_gmsh_function dgi_gmsh_find(const char *name) {
  (void)dgi_gmsh_load_library();
  ASSERT(library);
  const void *const address = dlsym(library, name);
  ASSERT(address); /* The library has the version of the header. */
  dgi_gmsh_function function = NULL;
  memcpy((void *)&function, (const void *)&address, sizeof function);
  return function;
}
