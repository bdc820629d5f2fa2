/* The stability margins of a constraint block. Nothing here is collective.
 *
 * Let A be a symmetric matrix of the cell, such as its mass or stiffness matrix, and let T and the
 * nodes t be as in block.h. Test functions against trial functions give (A T)_tt in place of A_tt,
 * and the block's *stability margin* for A is
 *
 *     the least real part of the eigenvalues of A_tt^-1 (A T)_tt.
 *
 * It is 1 on a straight face. Below 0, the block changes the sign of a mode. */
#ifndef DGI_ROD_MARGINS_H
#define DGI_ROD_MARGINS_H

#include "mesh/affine.h"
#include "rod/block.h"

/* The choices of A. The last is the stiffness plus the SIPG penalty of the faces that the block
 * does not constrain: the cell's diagonal block of a steady operator, without the terms for
 * consistency. */
typedef enum { DGI_MASS, DGI_STIFFNESS, DGI_PENALISED, DGI_CELL_MATRIX_COUNT } dgi_cell_matrix;

/* The margins of one block, each prepared when it is first asked for. Declare it with MARGINS. */
typedef struct {
  dgi_pool pool;
  const dgrod_element *element;
  dgi_affine map;
  const dgi_block *block;
  double *changes[DGI_CELL_MATRIX_COUNT]; /* See find_change in margins.c. */
} dgi_margins;

static inline void dgi_margins_end(dgi_margins *margins) {
  dgi_pool_clear(&margins->pool);
}
#define MARGINS(name, of_element, of_map, of_block)                                                \
  __attribute__((cleanup(dgi_margins_end)))                                                        \
  dgi_margins name = {.element = (of_element), .map = (of_map), .block = (of_block)}

/* Whether a margin is above `bound`, which is below 1. That costs far less than its value. */
dgrod_status dgi_margin_exceeds(dgi_margins *margins, dgi_cell_matrix which, double bound,
                                bool *exceeds);

/* The value of the margin for the mass matrix. */
dgrod_status dgi_block_mass_margin(const dgrod_element *element, const dgi_block *block,
                                   double *margin);
/* That for the stiffness matrix of the cell that `map` describes. */
dgrod_status dgi_block_stiffness_margin(const dgrod_element *element, const dgi_affine *map,
                                        const dgi_block *block, double *margin);

#endif
