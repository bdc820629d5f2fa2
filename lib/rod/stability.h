/* Whether a constraint block is stable (stability.c), and its reduction where it is not
 * (reduction.c).
 *
 * The paper proves stability for h small enough. On a given mesh it is tested, cell by cell. Let A
 * be a symmetric matrix of the cell, such as its mass or stiffness matrix, and let T and the nodes
 * t be as in block.h. Test functions against trial functions give (A T)_tt in place of A_tt, and
 * the block's *stability margin* for A is
 *
 *     the least real part of the eigenvalues of A_tt^-1 (A T)_tt.
 *
 * It is 1 on a straight face. Below 0, the block changes the sign of a mode.
 *
 * A block extrapolates from the mesh face to the true one, and the modes of highest degree make
 * that unstable first. So a *reduced* block extrapolates only those up to the degree theta N
 * (dgi_shifted_basis). At theta = 0 that is classical DG, which is stable, but of second order.
 *
 * Calls are not collective, unless they say so. */
#ifndef DGI_ROD_STABILITY_H
#define DGI_ROD_STABILITY_H

#include "rod/constraints.h"

/* The stability margin for the mass matrix. */
dgrod_status dgi_block_mass_margin(const dgrod_element *element, const dgi_block *block,
                                   double *margin);
/* The stability margin for the stiffness matrix of the cell that `map` describes. */
dgrod_status dgi_block_stiffness_margin(const dgrod_element *element, const dgi_affine *map,
                                        const dgi_block *block, double *margin);

/* All that decides on a block's stability for one purpose. Each margin costs an eigenvalue problem,
 * so one that cannot change the answer of a predicate below is left at 1. */
typedef struct {
  int dim;
  dgi_purpose purpose;
  bool is_strict; /* The space has DGI_STRICT_BLOCKS. */
  bool is_reduced;
  double gap_width, least_height; /* Of the cell. */
  double amplification;           /* See dgi_block_amplification. */
  double mass, stiffness;         /* The margins for these matrices. */
  double penalised; /* That for the stiffness plus the SIPG penalty of the cell's other faces. */
  bool is_inverted; /* In 2D: the curves cut so deep that the true cell has no positive area. */
} dgi_block_margins;

dgrod_status dgi_block_find_margins(const dgrod_constraints *constraints, const dgi_block *block,
                                    dgi_purpose purpose, dgi_block_margins *margins);

/* Whether the block is unstable by itself. lib/repair splits such cells, so a change here changes
 * meshes, and those of 1.0.0 must be kept. */
bool dgi_margins_are_unstable(const dgi_block_margins *margins);

/* Whether the block is unstable, or so weakly constrained by its data that it may have a growing
 * mode together with its neighbours. Splitting such a cell would only make it flatter. */
bool dgi_margins_need_reduction(const dgi_block_margins *margins);

/* Finds the margins, and applies dgi_margins_need_reduction. */
dgrod_status dgi_block_needs_reduction(const dgrod_constraints *constraints, const dgi_block *block,
                                       dgi_purpose purpose, bool *needs);

/* Whether rounding errors leave a block with this amplification factor of any use. */
bool dgi_amplification_is_usable(double amplification);

/* False if the cell's gaps are too narrow for any block to be unstable. This test costs nothing
 * beside the eigenvalues of a block. */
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
