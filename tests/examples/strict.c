/* Linked into an example, this makes any warning of the library a failure. */
#include <dgrod/dgrod.h>
#include <stdio.h>
#include <stdlib.h>

static void fail_on_warning(dgrod_log_level level, const char *message, void *user) {
  (void)user;
  if (level != DGROD_LOG_WARNING) return;
  fprintf(stderr, "warning: %s\n", message);
  _Exit(1);
}

__attribute__((constructor)) static void listen_to_log(void) {
  dgrod_set_log_callback(fail_on_warning, NULL);
}
