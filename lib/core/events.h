/* PETSc log events, one for each stage of the library's work, so that -log_view shows where the
 * time goes. They nest: an event's time includes that of the events within it. */
#ifndef DGI_CORE_EVENTS_H
#define DGI_CORE_EVENTS_H

#include <stdbool.h>

/* In the order of a run. events.c has the names that -log_view prints. */
typedef enum {
  DGI_EVENT_READ_MESH,
  DGI_EVENT_GENERATE_MESH,
  DGI_EVENT_DISTRIBUTE,
  DGI_EVENT_REFINE,
  DGI_EVENT_FIT,
  DGI_EVENT_GEOMETRY,
  DGI_EVENT_REPAIR,
  DGI_EVENT_BLOCKS,
  DGI_EVENT_LAYOUT,
  DGI_EVENT_FORM,
  DGI_EVENT_LOAD,
  DGI_EVENT_ASSEMBLE,
  DGI_EVENT_APPLY,
  DGI_EVENT_PC_SET_UP,
  DGI_EVENT_SMOOTH,
  DGI_EVENT_CONTINUOUS_SOLVE,
  DGI_EVENT_STEADY_SOLVE,
  DGI_EVENT_EVOLVE,
  DGI_EVENT_EIGENVALUES,
  DGI_EVENT_ESTIMATE,
  DGI_EVENT_INDICATORS,
  DGI_EVENT_PLAN,
  DGI_EVENT_TRANSFER,
  DGI_EVENT_PROJECT,
  DGI_EVENT_PROBE,
  DGI_EVENT_INTEGRATE,
  DGI_EVENT_FLUX,
  DGI_EVENT_CORRECT,
  DGI_EVENT_WRITE,
  DGI_EVENT_COUNT
} dgi_event;

typedef struct {
  dgi_event event;
  bool is_logged;
} dgi_event_scope;

/* Begins an event. It never starts PETSc, and is not collective. It does nothing:
 *   - unless PETSc is running and logging;
 *   - on a thread other than the one that started MPI;
 *   - on several ranks, until the first event of a call that is collective over PETSC_COMM_WORLD.
 */
dgi_event_scope dgi_event_begin(dgi_event event);
void dgi_event_end(const dgi_event_scope *scope);

/* Logs the rest of the enclosing block as this event. */
#define LOG_EVENT(event)                                                                           \
  __attribute__((cleanup(dgi_event_end), unused)) const dgi_event_scope event_ =                   \
      dgi_event_begin(event)

#endif
