#include "protocol.h"

#include <petscsys.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

static clockid_t clock_kind;

static void answer(void (*run_job)(void)) {
  clock_kind = option_is("-clock", "cpu") ? CLOCK_PROCESS_CPUTIME_ID : CLOCK_MONOTONIC;
  run_job();
  fflush(stdout);
}

void serve(bool from_command_line, void (*run_job)(void)) {
  if (from_command_line) answer(run_job);
  char line[4096];
  while (!from_command_line && fgets(line, sizeof line, stdin)) {
    line[strcspn(line, "\n")] = '\0';
    PETSC(PetscOptionsClear(NULL));
    PETSC(PetscOptionsInsertString(NULL, line));
    answer(run_job);
  }
}

bool option_is(const char *name, const char *value) {
  char text[32] = "";
  PETSC(PetscOptionsGetString(NULL, NULL, name, text, sizeof text, NULL));
  return strcmp(text, value) == 0;
}

double now(void) {
  struct timespec t;
  clock_gettime(clock_kind, &t);
  return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

void print_failure(const char *message) {
  printf("{\"failure\": \"");
  for (; *message; message++) putchar(strchr("\"\\", *message) || *message < ' ' ? ' ' : *message);
  printf("\"}\n");
}
