/* The host's log callback. status.h declares dgi_log, so that every file can use it. */
#include "core/entry.h"
#include "core/held_log.h"

#include <stdarg.h>
#include <stdio.h>

static dgrod_log_function log_function;
static void *log_user;
static dgi_held_log *holder;

typedef struct dgi_held_message {
  struct dgi_held_message *next;
  dgrod_log_level level;
  const char *text;
} held_message;

/* False if there is no memory for the message, which is then better sent at once than lost. */
static bool hold(dgrod_log_level level, const char *text) {
  held_message *message = dgi_pool_allocate(&holder->pool, 1, sizeof *message);
  if (!message || dgi_pool_copy_string(&holder->pool, text, &message->text) != DGROD_OK)
    return false;
  message->level = level;
  held_message **end = &holder->first;
  while (*end) end = &(*end)->next;
  *end = message;
  return true;
}

dgi_held_log *dgi_hold_log(dgi_held_log *log) {
  dgi_held_log *former = holder;
  holder = log;
  return former;
}

void dgi_send_held_log(const dgi_held_log *log) {
  for (const held_message *message = log->first; message; message = message->next)
    dgi_log(message->level, "%s", message->text);
}

void dgi_log(dgrod_log_level level, const char *format, ...) {
  if (!log_function) return;
  char text[DGI_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (holder && hold(level, text)) return;
  (void)CALL_HOST((log_function(level, text, log_user), 0));
}

void dgrod_set_log_callback(dgrod_log_function function, void *user) {
  ENTER_VOID();
  log_function = function;
  log_user = user;
}
