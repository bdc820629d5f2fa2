/* What the command line leaves to a default, and what it says to no effect. The library reports on
 * the problem itself; these are the cases that only the program can see. */
#ifndef SOLVE_REMARKS_H
#define SOLVE_REMARKS_H

#include "options.h"

/* Once the mesh is known. */
void remark_on_options(const options *o, int dimension);

/* After the solve. `words` are those that followed "--". */
void remark_on_petsc_options(int count, char *const *words);

#endif
