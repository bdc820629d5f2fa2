/* Near the apex of a slender cone, Gmsh's triangles wrap right around, and it fails or hangs. Cut
 * into three along its generators, the cone meshes at once. */
#include "cad/geometry.h"
#include "cad/sdk.h"

#include <stdlib.h>

enum { PARTS = 3 };

/* Of the base's radius to the slant height. Blunter cones mesh as they are. */
static const double slender = 0.3;

static dgrod_status point_at(int surface, double u, double v, dgi_vec *point) {
  FROM_GMSH double *x = NULL;
  size_t length = 0;
  GMSH(gmshModelGetValue, 2, surface, (double[]){u, v}, 2, &x, &length);
  *point = dgi_load(3, x);
  return DGROD_OK;
}

static dgrod_status add_cuts(dgi_pool *pool, int surface, int *count, dgi_face_cut **cuts) {
  FROM_GMSH char *type = NULL;
  FROM_GMSH double *low = NULL;
  FROM_GMSH double *high = NULL;
  size_t low_count = 0, high_count = 0;
  GMSH(gmshModelGetType, 2, surface, &type);
  if (strcmp(type, "Cone") != 0) return DGROD_OK;
  GMSH(gmshModelGetParametrizationBounds, 2, surface, &low, &low_count, &high, &high_count);
  if (high[0] - low[0] < DGI_PI) return DGROD_OK;
  RESERVE(pool, *cuts, *count + PARTS);
  dgi_face_cut *lines = *cuts + *count;
  for (int k = 0; k < PARTS - 1; k++) {
    const double u = low[0] + (high[0] - low[0]) * (k + 1) / PARTS;
    lines[k].surface = surface;
    TRY(point_at(surface, u, low[1], &lines[k].ends[0]));
    TRY(point_at(surface, u, high[1], &lines[k].ends[1]));
  }
  const double slant = dgi_distance(lines[0].ends[0], lines[0].ends[1]);
  const double a = dgi_distance(lines[0].ends[0], lines[1].ends[0]);
  const double b = dgi_distance(lines[0].ends[1], lines[1].ends[1]);
  if (fmin(a, b) < 1e-6 * slant && fmax(a, b) < sqrt(3) * slender * slant) *count += PARTS - 1;
  return DGROD_OK;
}

dgrod_status dgi_gmsh_find_apex_cuts(dgi_pool *pool, int *count, dgi_face_cut **cuts) {
  GMSH_LIST(surfaces);
  GMSH(gmshModelGetEntities, &surfaces.values, &surfaces.length, 2);
  *count = 0;
  for (size_t i = 1; i < surfaces.length; i += 2)
    TRY(add_cuts(pool, surfaces.values[i], count, cuts));
  return DGROD_OK;
}

dgrod_status dgi_gmsh_is_pointed_cone(int surface, bool *is_pointed) {
  FROM_GMSH char *type = NULL;
  GMSH_LIST(rim);
  double shortest = INFINITY, longest = 0;
  *is_pointed = false;
  GMSH(gmshModelGetType, 2, surface, &type);
  if (strcmp(type, "Cone") != 0) return DGROD_OK;
  GMSH(gmshModelGetBoundary, (int[]){2, surface}, 2, &rim.values, &rim.length, 0, 0, 0);
  for (size_t k = 1; k < rim.length; k += 2) {
    double length = 0;
    GMSH(gmshModelOccGetMass, 1, abs(rim.values[k]), &length);
    shortest = fmin(shortest, length), longest = fmax(longest, length);
  }
  *is_pointed = shortest < 1e-6 * longest;
  return DGROD_OK;
}
