/* The groups of faces whose fluxes are corrected together, and the way from their corrections to
 * those of all labels.
 *
 * The dual solution of a flux is 1 on its faces, and 0 on other Dirichlet faces. It is smooth only
 * if the two do not touch. So labels that touch form one *group*, if both have Dirichlet data, or
 * both a flux that depends on u. The flux of a Neumann face is given, and needs no correction.
 *
 * Everything here comes from the boundary mesh, and so is the same on all ranks. No call is
 * collective. */
#ifndef DGI_SOLVER_OUTPUTS_FLUX_GROUPS_H
#define DGI_SOLVER_OUTPUTS_FLUX_GROUPS_H

#include "operator/fluxes.h"

typedef struct {
  int count;     /* By rising area, but those with Dirichlet data last. */
  int32_t *of;   /* [face labels]: the group, or -1. */
  double *areas; /* [face labels]: of its faces in a group, for a canonical label. */
} dgi_flux_groups;

/* Beyond `most` groups, the smallest are merged. */
dgrod_status dgi_find_flux_groups(dgi_pool *pool, const dgrod_operator *op, int most,
                                  dgi_flux_groups *groups);

/* What a group's constrained faces have of sums[face labels]. */
double dgi_constrained_flux(const dgrod_operator *op, const dgi_flux_groups *groups, int group,
                            dgi_label_flux *sums);

/* A continuous test function on a Dirichlet face reaches into cells that only touch that face. So
 * the flux of a continuous solution has parts in their rows too. If the vertex or the edge of a
 * node lies on Dirichlet faces, this adds `flux` to theirs in sums[face labels], and takes it off
 * outflows[cell labels]. */
void dgi_credit_touched_faces(const dgrod_operator *op, int32_t cell, int node, double flux,
                              dgi_label_flux *sums, double *outflows);

/* Adds corrections[groups] to sums[face labels]. The interfaces are then corrected so that each
 * region without sinks stays in balance, if the flux out of it is to change by outflows[cell
 * labels]. That array is spoilt. */
dgrod_status dgi_spread_corrections(const dgrod_operator *op, const dgi_flux_groups *groups,
                                    const double *corrections, double *outflows,
                                    dgi_label_flux *sums);

#endif
