/* The dgrod_field handle: a discontinuous piecewise polynomial, stored as nodal values. The
 * polynomial of a cell holds on its whole true cell, also where that lies outside the straight
 * one. Only calls that say so are collective. */
#ifndef DGI_FIELD_FIELD_H
#define DGI_FIELD_FIELD_H

#include "core/callback.h"
#include "geometry/locate.h"
#include "rod/constraints.h"

#include <dgrod/field.h>

/* What lib/solver/outputs has found for a solution. */
typedef struct {
  bool is_solution; /* A solver has set the values. A restored state, say, gets no correction. */
  bool has_integral;
  double integral;
  int64_t flux_count;
  double *fluxes; /* [flux_count], as operator/fluxes.h lays them out; or NULL. */
} dgi_outputs;

struct dgrod_field {
  dgi_pool pool;
  int references;
  dgrod_constraints *space; /* Its mesh, geometry and element. The field holds a reference. */
  double time;
  int64_t count;  /* The number of values on this rank. */
  double *values; /* [owned cells][node_count] */
  /* [owned cells][node_count]: the time derivative u_t, which conservative fluxes need. It is NULL
   * for a steady solution, and is dropped when the values are set in another way. */
  double *rate;
  /* [owned cells]: as a set of bits, the faces that the operator takes at their true shapes when it
   * integrates over the cell. Norms of errors use the same cells. */
  uint8_t *true_faces;
  /* The function that the values are the projection of, at the time `origin_time`, so that another
   * mesh can have its own. It is dropped when the values are set in another way. */
  dgi_callback origin;
  double origin_time;
  dgi_outputs outputs;         /* They are dropped when the values change. */
  struct dgi_locator *locator; /* Finds the cell of a point. NULL until the first probe. */
};

/* Creates a field that is zero, and has no true faces. */
dgrod_status dgi_field_create(dgrod_constraints *space, dgrod_field **field);

static inline const dgrod_mesh *dgi_field_mesh(const dgrod_field *field) {
  return field->space->geometry->mesh;
}

/* The communicator to give to ENTER_COLLECTIVE. Accepts NULL. */
static inline MPI_Comm dgi_comm_of_field(const dgrod_field *field) {
  return field ? dgi_field_mesh(field)->comm : MPI_COMM_NULL;
}

/* The node_count values of an owned cell. */
static inline const double *dgi_field_in_cell(const dgrod_field *field, int32_t cell) {
  return field->values + (int64_t)cell * field->space->element->node_count;
}

/* Refuses values[count] from the caller if the count is wrong, or if one is not finite. */
dgrod_status dgi_field_check_values(const dgrod_field *field, int64_t count, const double *values);
/* Copies values[field->count] into the field, and drops its time derivative. */
void dgi_field_assign(dgrod_field *field, const double *values);

/* Makes `to` a copy of `from`, in that field's space. Collective. */
dgrod_status dgi_field_become(dgrod_field *to, const dgrod_field *from);

/* The integral of the field over the true region `tag`, or NULL for all. Unless it is NULL,
 * omitted_gaps[owned cells] are the faces, as sets of bits, whose gaps are left out. Collective. */
dgrod_status dgi_field_integrate(const dgrod_field *field, const char *tag,
                                 const uint8_t *omitted_gaps, double *integral);

/* Builds field->locator, unless it exists. It is a cache, so the field may be const. */
dgrod_status dgi_field_add_locator(const dgrod_field *field);

/* Whoever changes the values calls one of these two. The first, which is for solvers, allocates
 * field->rate, as zero, unless it exists. */
dgrod_status dgi_field_add_rate(dgrod_field *field);
void dgi_field_drop_rate(dgrod_field *field);

/* Evaluates the polynomial with the values nodal[node_count], on the cell with this map, at
 * points x[count] in space, which may lie outside the cell. values[count] or gradients[count]
 * may be NULL. */
dgrod_status dgi_polynomial_at(const dgrod_element *element, const dgi_affine *map,
                               const double *nodal, int count, const dgi_vec *x, double *values,
                               dgi_vec *gradients);

/* The same for an owned cell of a field. Where that is cut off from its true faces
 * (rod/stability.h), only the modes that its block extrapolates are taken outside it. */
dgrod_status dgi_field_at(const dgrod_field *field, int32_t cell, int count, const dgi_vec *x,
                          double *values, dgi_vec *gradients);

#endif
