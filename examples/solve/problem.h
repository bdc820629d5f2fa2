/* From the options to the library's handles. All ranks call these together. */
#ifndef SOLVE_PROBLEM_H
#define SOLVE_PROBLEM_H

#include "options.h"
#include "results.h"

/* The mesh to solve on, distributed and refined. Its shapes go into `boundary`, its fits into `r`.
 */
dgrod_mesh *make_mesh(const options *o, dgrod_boundary *boundary, results *r);

dgrod_operator *make_operator(const options *o, const dgrod_mesh *mesh,
                              const dgrod_boundary *boundary);

/* After the solve, notes whether --exact has stood in for a boundary condition. */
void remark_on_exact(void);

/* Measures every tag, for --list. */
void list_tags(const dgrod_mesh *mesh, const dgrod_boundary *boundary, results *r);

int mesh_dimension(const dgrod_mesh *mesh);

#endif
