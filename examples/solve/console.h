/* What goes to standard error while the program runs: the library's log and a progress bar. */
#ifndef SOLVE_CONSOLE_H
#define SOLVE_CONSOLE_H

#include <stdbool.h>

typedef struct warning {
  const char *text;
  struct warning *next;
} warning;

/* Prints and keeps each distinct warning, and with `verbose` prints the rest of the log too. */
void console_start(bool verbose);
const warning *console_warnings(void);

/* A dgrod_progress_function. It draws only on a terminal. */
int progress_show(const char *stage, double fraction, void *user);
void progress_clear(void);

double seconds_now(void);

#endif
