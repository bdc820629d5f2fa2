/* The error that the shapes themselves leave, however fine the mesh. */
#ifndef DGI_ADAPT_GEOMETRY_ERROR_H
#define DGI_ADAPT_GEOMETRY_ERROR_H

#include "field/field.h"

/* Both are relative, and 0 for exact shapes. */
typedef struct {
  double of_measure, of_solution;
  const char *source; /* The largest cause, for a message. */
  double distance;    /* By how much that shape may be off. */
} dgi_geometry_error;

/* A shape that is off by the distance d changes u there by about d du/dn. This takes d from the
 * model's gaps, from a fit's own estimate, or from the kinks between the faces of a high-order
 * mesh. `rms` is the root mean square of u. Collective. */
dgrod_status dgi_find_geometry_error(const dgrod_field *u, double rms, dgi_geometry_error *error);

#endif
