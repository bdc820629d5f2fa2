/* What the parts of dgrod-bench-sparse share. main.c describes the program. */
#ifndef BENCH_SPARSE_H
#define BENCH_SPARSE_H

#include "solver/multigrid/auxiliary_space.h"

#include <petscksp.h>

/* Any failure ends the program, with its message. */
void check_status(dgrod_status status);
#define CHECK(call) check_status(call)
#define CHECK_PETSC(call) PetscCallAbort(PETSC_COMM_SELF, call)

/* Runs the statement `repeats` times, and sets `best` to its least time in seconds. */
#define TIME(best, repeats, ...)                                                                   \
  do {                                                                                             \
    (best) = INFINITY;                                                                             \
    for (int repeat_ = 0; repeat_ < (repeats); repeat_++) {                                        \
      const double start_ = MPI_Wtime();                                                           \
      __VA_ARGS__;                                                                                 \
      (best) = fmin(best, MPI_Wtime() - start_);                                                   \
    }                                                                                              \
  } while (0)

/* -Laplace u = 1 with u = 0 on the boundary of the unit disk or ball, on a mesh from Gmsh, and the
 * condensed continuous problem that the preconditioner builds for it. */
typedef struct {
  dgi_pool pool;
  dgrod_boundary *boundary;
  dgrod_mesh *mesh;
  dgrod_operator *op;
  dgi_auxiliary_space auxiliary;
  const dgi_continuous_space *space;
  int32_t cell_count;
  int cell_entries;      /* trace_count^2 */
  double *cell_matrices; /* [cell_count][trace_count][trace_count]: the Schur complements. */
  PetscInt *row_lengths; /* [unknowns]: the exact preallocation of an AIJ matrix. */
} problem;

void problem_create(int dim, int degree, double mesh_size, problem *p);
void problem_destroy(problem *p);
/* Zeroed memory that lives as long as the problem. */
void *problem_allocate(problem *p, int64_t count, size_t size);
/* Prints the first columns of a table's row: dimension, degree, cells and unknowns. */
void print_problem(const problem *p);

/* An exactly preallocated AIJ matrix; and the sum of matrices[cell_count][cell_entries] in it. */
Mat create_aij(const problem *p);
/* The unknown of a trace node, or -1 if it has Dirichlet data. PETSc skips a negative index. */
PetscInt free_unknown(const problem *p, int32_t cell, int node);
void assemble_aij(const problem *p, const double *matrices, Mat aij);

/* Ends the program unless the two vectors agree to this relative tolerance. */
void check_equal(Vec expected, Vec found, double tolerance, const char *what);

/* The time from the mesh to the DG solution with these PETSc options, and its iterations. */
double time_whole_solve(const problem *p, const char *options, int repeats, int *iterations);

/* Each prints its table's head, or one problem's rows. */
void print_storage_head(void);
void compare_storage(problem *p);
void print_direct_head(void);
void compare_direct_solvers(problem *p);

#endif
