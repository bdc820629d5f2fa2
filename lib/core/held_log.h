/* Holds the log's messages back, for work whose result may yet be thrown away. Nothing here is
 * collective. */
#ifndef DGI_CORE_HELD_LOG_H
#define DGI_CORE_HELD_LOG_H

#include "core/pool.h"

/* Zero-initialise it, and clear its pool at the end. */
typedef struct {
  dgi_pool pool;
  struct dgi_held_message *first;
} dgi_held_log;

/* From now on messages go into `log`, or with NULL to the host. Returns where they went before. */
dgi_held_log *dgi_hold_log(dgi_held_log *log);

static inline void dgi_restore_log(dgi_held_log *const *former) {
  (void)dgi_hold_log(*former);
}

/* Holds messages in `log` for the rest of the enclosing block. */
#define HOLD_LOG(log)                                                                              \
  __attribute__((cleanup(dgi_restore_log), unused)) dgi_held_log *const former_log_ =              \
      dgi_hold_log(log)

/* Logs the messages, in their order. */
void dgi_send_held_log(const dgi_held_log *log);

#endif
