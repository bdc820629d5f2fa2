/* A serial host in the user's locale, which knows nothing of MPI. Usage: loader PLUGIN...
 * It loads each plug-in in turn, has it solve, and unloads it. */
#include <dlfcn.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char **argv) {
  if (!setlocale(LC_ALL, "")) return 2;
  for (int i = 1; i < argc; i++) {
    int (*solve)(void) = NULL;
    void *plugin = dlopen(argv[i], RTLD_LAZY), *symbol = plugin ? dlsym(plugin, "solve") : NULL;
    if (!symbol) return puts(dlerror()), 2;
    memcpy(&solve, &symbol, sizeof symbol);
    if (solve() != 0 || dlclose(plugin) != 0) return 1;
  }
  return 0;
}
