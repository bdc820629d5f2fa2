/* Problems with a known solution. Their boundary data are right only on the true boundary. */
#ifndef TEST_PROBLEMS_H
#define TEST_PROBLEMS_H

#include "support/check.h"

#include <mpi.h>
#include <stdbool.h>

typedef enum { ANNULUS, DISK, ROSE, SQUARE, BALL, SHELL, CUBE } domain;

typedef enum {
  POISSON,   /* kappa = 1 and no more. */
  CONSTANT,  /* b = (1, 1, 1), c = 1. */
  VARYING,   /* The paper's polynomial b and c. */
  SCALAR,    /* Those, and kappa = 2 + x - y^2 / 2. */
  TENSOR,    /* Those, and a tensor that varies. */
  TRANSPORT, /* kappa = 0, with CONSTANT's b and c. */
} coefficients;

typedef enum { DIRICHLET, NEUMANN, ROBIN } condition;

typedef struct {
  domain domain;
  int size; /* Proportional to 1 / h. 1 is the coarsest mesh. */
  int degree;
  coefficients coefficients;
  bool polynomial;         /* A solution of that degree, in place of sin(2x + 0.3) e^(y + z / 2). */
  bool strict;             /* The coefficients are NaN outside the domain. */
  condition first, second; /* On the face tags 1 and 2; others are Dirichlet. */
  dgrod_method method;
  double c_eta;     /* The paper's penalty constant, or 0 for the geometric penalty. */
  bool distributed; /* Over MPI_COMM_WORLD. */

  dgrod_operator *op;
  dgrod_field *u;
} problem;

/* Makes `op` and `u`; the problem must then stay where it is. */
void problem_open(problem *p);
void problem_close(problem *p);
double problem_error(problem *p);

/* The L2 error of a whole solve. */
double solved_error(problem p);
/* The order of convergence of the L2 error, between the problem's size and `finer`. */
double observed_order(problem p, int finer);

/* The solution, as a callback whose user is the problem. */
int problem_solution(const dgrod_points *at, double *values, void *user);
/* It, its gradient and its Hessian, for the DG norm. */
int problem_derivatives(const dgrod_points *at, double *values, void *user);

void domain_create(domain d, int size, dgrod_mesh **mesh, dgrod_boundary **boundary);

/* Shares the mesh of rank 0 out over MPI_COMM_WORLD. It destroys `whole`. */
dgrod_mesh *distributed(dgrod_mesh *whole);

#endif
