/* The fluxes of a solution, summed by the labels of the faces, and from those by tag. */
#ifndef DGI_OPERATOR_FLUXES_H
#define DGI_OPERATOR_FLUXES_H

#include "operator/form.h"

/* The kinds of face whose fluxes are summed separately. */
typedef enum {
  DGI_ON_BOUNDARY, /* Periodic faces too. */
  DGI_HELD_INSIDE, /* Inner faces with Dirichlet data, out of which both sides take a flux. */
  DGI_INTERFACE,
  DGI_BY_CONSTRAINTS, /* The constrained faces among the first two kinds, once more. */
  DGI_FACE_KIND_COUNT
} dgi_face_kind;

typedef double dgi_label_flux[DGI_FACE_KIND_COUNT];

typedef struct {
  const dgi_tag *tag; /* NULL for the whole boundary. */
} dgi_flux_tag;

/* Finds (*tags)[count] by the caller's names, and refuses those that have no flux. Collective. */
dgrod_status dgi_find_flux_tags(dgi_pool *pool, const dgrod_operator *op, int32_t count,
                                const char *const *names, dgi_flux_tag **tags);

/* Sets what tags[count] need of sums[face labels], which must be zero; or with NULL, what any tag
 * may need. The sums are over all ranks. Collective. */
dgrod_status dgi_find_label_fluxes(dgrod_operator *op, const dgrod_field *u, int32_t count,
                                   const dgi_flux_tag *tags, dgi_label_flux *sums);

double dgi_flux_of_tag(const dgrod_operator *op, const dgi_tag *tag, dgi_label_flux *sums);

/* The flux of an interface goes from the lower-numbered region to the higher. This is positive if
 * that of the first cell label is the lower, and 0 if neither is. */
int64_t dgi_flux_direction(const dgrod_mesh *mesh, int32_t first, int32_t second);

#endif
