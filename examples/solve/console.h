/* What goes to standard error while the program runs: the library's log and a progress bar. */
#ifndef SOLVE_CONSOLE_H
#define SOLVE_CONSOLE_H

#include <stdbool.h>

typedef struct sentence {
  const char *text;
  struct sentence *next;
} sentence;

/* Prints and keeps each distinct warning, and keeps the assumptions for the results. With `verbose`
 * it prints the rest of the log too. */
void console_start(bool verbose);
const sentence *console_warnings(void);
const sentence *console_assumptions(void);

/* The program's own additions to those two lists. Only the root's count. */
void warning(const char *format, ...) __attribute__((format(printf, 1, 2)));
void assumption(const char *text);

/* Drops the library's log until it is called with false. */
void console_mute(bool mute);

/* A dgrod_progress_function. It draws only on a terminal. */
int progress_show(const char *stage, double fraction, void *user);
void progress_clear(void);

double seconds_now(void);

#endif
