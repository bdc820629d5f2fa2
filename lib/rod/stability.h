/* Whether a constraint block is stable (stability.c), and its reduction where it is not
 * (reduction.c).
 *
 * The paper proves stability for h small enough. On a given mesh it is tested, cell by cell, by the
 * stability margins of margins.h.
 *
 * A block extrapolates from the mesh face to the true one, and the modes of highest degree make
 * that unstable first. So a *reduced* block extrapolates only those up to the degree theta N
 * (dgi_shifted_basis). At theta = 0 that is classical DG, which is stable, but of second order.
 *
 * Calls are not collective, unless they say so. */
#ifndef DGI_ROD_STABILITY_H
#define DGI_ROD_STABILITY_H

#include "rod/constraints.h"
#include "rod/margins.h"

/* Whether the block is unstable by itself in time. lib/repair splits such cells, so a change here
 * changes meshes, and those of 1.0.0 must be kept. */
dgrod_status dgi_block_is_unstable(const dgrod_constraints *constraints, const dgi_block *block,
                                   bool *is_unstable);

/* Whether the block is unstable for the purpose, or so weakly constrained by its data that it may
 * have a growing mode together with its neighbours. Splitting such a cell would only make it
 * flatter. */
dgrod_status dgi_block_needs_reduction(const dgrod_constraints *constraints, const dgi_block *block,
                                       dgi_purpose purpose, bool *needs);
/* The same for the block as it would be at another theta. */
dgrod_status dgi_block_needs_reduction_at(const dgrod_constraints *constraints,
                                          const dgi_block *block, double theta, dgi_purpose purpose,
                                          bool *needs);

/* Whether rounding errors leave a block with this amplification factor of any use. */
bool dgi_amplification_is_usable(double amplification);

/* False if the cell's gaps are too narrow for any block to be unstable. This test costs nothing
 * beside the margins of a block. */
bool dgi_cell_may_be_unstable(const dgrod_constraints *constraints, int32_t cell);

/* Whether nothing holds the cell's polynomial in check across its gaps, since its block is reduced
 * or they are wider than it is high. */
bool dgi_cell_extrapolates_badly(const dgrod_constraints *constraints, int32_t cell);

/* Whether both hold, and by far. The cell's polynomial then means nothing on its true faces. */
bool dgi_cell_is_cut_off(const dgrod_constraints *constraints, int32_t cell);

/* In 2D, whether the weak form stays coercive if the cell is integrated over its true shape, with
 * these faces curved, by the radial rule (geometry/quadrature/rules.h). */
dgrod_status dgi_radial_rule_is_stable(const dgrod_constraints *constraints, int32_t cell,
                                       unsigned faces, bool *stable);

/* Lowers the block's theta until it needs no reduction for the purpose. The block may be a shallow
 * copy, as for dgi_block_reduce. */
dgrod_status dgi_block_stabilise(dgi_pool *pool, const dgrod_constraints *constraints,
                                 dgi_purpose purpose, dgi_block *block);

/* Allocates and sets the constraints' `theta`. */
dgrod_status dgi_find_thetas(dgi_pool *pool, dgrod_constraints *constraints);

/* faces[owned cells] are sets of faces. This gives the fraction that they make up of the boundary
 * and the curved interfaces, by area, and the centre of the largest of them. Collective. */
dgrod_status dgi_boundary_fraction(const dgi_geometry *geometry, const uint8_t *faces,
                                   double *fraction, dgi_vec *place);

/* Logs that the order is reduced on that fraction, as near `place`. That is a warning, unless the
 * space was made for an accuracy. */
void dgi_warn_of_reduction(const dgrod_constraints *constraints, double fraction, dgi_vec place);

#endif
