/* A *crossing* is a vertex at which two good conductors touch between two poor ones, as in a
 * checkerboard. The solution goes as r^a there, with a down to (4 / pi) atan(1 / sqrt(contrast)),
 * the exponent of the checkerboard. Its error then lies on all scales below the cells, and the
 * indicators see only the largest. Crossings are found only in 2D. */
#ifndef DGI_ADAPT_CROSSINGS_H
#define DGI_ADAPT_CROSSINGS_H

#include "mesh/mesh.h"

typedef struct {
  double exponent; /* The least a, or 0 if there is no crossing. */
  double size;     /* The diameter of the largest cell at a crossing. */
} dgi_crossings;

/* diffusion[owned + ghost cells]. Collective. */
dgrod_status dgi_find_crossings(const dgrod_mesh *mesh, const double *diffusion,
                                dgi_crossings *found);

#endif
