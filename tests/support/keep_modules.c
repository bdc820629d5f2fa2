/* Preloaded in sanitized runs. MPI unloads its plug-ins when it ends, after which LeakSanitizer
 * could not tell their leaks from ours. */
#include <dlfcn.h>

int dlclose(void *handle) {
  (void)handle;
  return 0;
}
