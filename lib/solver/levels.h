/* The solver of the condensed problem: direct if it is small, else a cycle down in the degree to
 * linear elements, and on by algebraic multigrid. */
#ifndef DGI_LEVELS_H
#define DGI_LEVELS_H

#include "solver/condensed.h"
#include "solver/stock.h"

/* Its options start with "continuous_". Collective. Whether or not it succeeds, *ksp is the
 * caller's. */
dgrod_status dgi_levels_create(const dgi_condensed *condensed, KSP *ksp, bool *is_direct);

#endif
