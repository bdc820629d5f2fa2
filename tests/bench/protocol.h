/* The C side of job.py: jobs come as PETSc options, and each answer is a line of JSON. */
#ifndef BENCH_PROTOCOL_H
#define BENCH_PROTOCOL_H

#include <dgrod/dgrod.h>
#include <stdbool.h>

#define TIME_BUDGET 3.0 /* Seconds after which a job is not repeated. */

#define PETSC(call) PetscCallAbort(PETSC_COMM_WORLD, call)

#define TRY(call)                                                                                  \
  do {                                                                                             \
    const dgrod_status tried_ = (call);                                                            \
    if (tried_ != DGROD_OK) return tried_;                                                         \
  } while (0)

/* Runs the job of the command line, or else one for each line of the input. */
void serve(bool from_command_line, void (*run_job)(void));

bool option_is(const char *name, const char *value);

/* Seconds on the job's clock. */
double now(void);

void print_failure(const char *message);

#endif
