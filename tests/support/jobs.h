/* Whole jobs, each through another package under PETSc, for tests in which memory runs out. */
#ifndef TEST_JOBS_H
#define TEST_JOBS_H

#include <dgrod/petsc.h>

typedef enum { SOLVE, ASSEMBLE, EVOLVE, EIGENVALUES } task;

typedef struct {
  const char *name;
  task task;
  int size, degree; /* Of square_mesh. */
  double velocity;
  const char *options;
} job;

extern const job jobs[];
extern const int job_count;

/* Every handle is destroyed again. A success comes with a checked result. `matrix` is new, and is
 * needed by ASSEMBLE only. */
dgrod_status run_job(const job *j, const dgrod_mesh *mesh, Mat matrix);

#endif
