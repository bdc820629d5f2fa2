/* Seeded problems whose solution is known, for the sweep of problems.c. */
#ifndef SWEEP_MANUFACTURED_H
#define SWEEP_MANUFACTURED_H

#include <dgrod/dgrod.h>
#include <stdbool.h>

typedef struct {
  const char *name;
  int dim;
  const char *script;
  /* The number of coordinates in which a core, the region 1, has the radius 1/2; or 0. */
  int core_axes;
  /* Of a shape that is round in all axes and has a known Dirichlet mode: 1 if solid, 2 if not. */
  int round;
} shape;

typedef enum { STEADY, TRANSIENT, EIGENVALUE } run_kind;
typedef enum { AT_REST, UNIFORM, ROTATING, SWIRLING } flow_kind;
typedef enum { DIRICHLET, NEUMANN, ROBIN, MIXED } wall_kind;

typedef struct {
  const shape *shape;
  double size;
  int degree;
  dgrod_method method;
  run_kind run;
  flow_kind flow;
  wall_kind walls;
  double peclet, contrast, reaction, alpha;
  bool kappa_varies, is_anisotropic;
  double wave[3], phase, direction[3];
  double level; /* Taken from the solution, where only its gradient is fixed. */
  double scale; /* Multiplies it, to match a mode. */
} problem;

problem problem_draw(unsigned seed);
/* Sets all terms on an operator that was made from the shape's script. */
dgrod_status problem_state(problem *p, const dgrod_mesh *mesh, dgrod_operator *op);
/* The solution or the lowest mode, as a callback whose user is the problem. */
int problem_solution(const dgrod_points *at, double *values, void *user);
double problem_eigenvalue(const problem *p);

#endif
