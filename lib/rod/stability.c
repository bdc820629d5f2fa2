/* The tests that decide whether a constraint block, or a true cell, is stable. */
#include "rod/stability.h"

#include "core/dense.h"
#include "geometry/quadrature/rules.h"
#include "rod/thresholds.h"

bool dgi_amplification_is_usable(double amplification) {
  return amplification <= max_amplification;
}

/* The bits of an entry of dgi_block::verdicts. The first two are shifted left by a dgi_purpose. */
enum { IS_KNOWN = 1, NEEDS_REDUCTION = 4, IS_UNSTABLE_IN_TIME = 16 };

/* The test that time steps and eigenvalues need. Both margins count: the stiffness can change the
 * sign of a mode at any mass margin, as on a flat cell with two faces on a concave surface. */
static dgrod_status take_strict_test(dgi_margins *margins, bool *passes) {
  const double least_mass = margins->map.dim == 2 ? least_mass_margin_2d : least_mass_margin_3d;
  const double least_stiffness = margins->block->theta < 1 ? least_reduced_stiffness_margin : 0;
  TRY(dgi_margin_exceeds(margins, DGI_MASS, least_mass, passes));
  return *passes ? dgi_margin_exceeds(margins, DGI_STIFFNESS, least_stiffness, passes) : DGROD_OK;
}

/* What a block that fails the strict test may take instead, unless it is reduced or fails by far.
 * A steady problem only needs the cell's own part of the operator to keep its signs. For a
 * triangle, a mass margin that is not negative will do as well; but one fails whose curves cut so
 * deep that the true cell has no positive area. */
static dgrod_status take_steady_test(const dgi_geometry *geometry, dgi_margins *margins,
                                     bool *passes) {
  const int32_t cell = margins->block->cell;
  *passes = margins->block->theta == 1;
  if (!*passes) return DGROD_OK;
  if (margins->map.dim == 3) {
    TRY(dgi_margin_exceeds(margins, DGI_MASS, least_steady_mass_margin_3d, passes));
    if (*passes)
      TRY(dgi_margin_exceeds(margins, DGI_STIFFNESS, least_steady_stiffness_margin_3d, passes));
    return *passes ? dgi_margin_exceeds(margins, DGI_PENALISED, 0, passes) : DGROD_OK;
  }
  TRY(dgi_margin_exceeds(margins, DGI_MASS, 0, passes));
  if (!*passes) TRY(dgi_margin_exceeds(margins, DGI_PENALISED, 0, passes));
  if (!*passes || dgi_is_clearly_star_shaped(geometry, cell)) return DGROD_OK;
  double area = 0;
  TRY(dgi_add_true_cell_measure(geometry, cell, geometry->curved[cell], 0, &area));
  *passes = area > 0;
  return DGROD_OK;
}

/* Whether a stable block is to be reduced in time all the same. Where the true face lies several
 * heights away from a flat cell, its data hardly constrain the cell. The stiffness margin then
 * nears 0 from above, and the neighbours decide the sign. */
static dgrod_status is_weakly_constrained(const dgrod_constraints *constraints,
                                          dgi_margins *margins, double amplification,
                                          bool *is_weak) {
  const double gap_width = dgi_cell_gap_width(constraints->geometry, margins->block->cell);
  const double height = dgi_least_height(&margins->map);
  bool is_firm = !(constraints->flags & DGI_STRICT_BLOCKS) ||
                 amplification <= max_strict_amplification ||
                 gap_width <= strict_gap_in_heights * height;
  if (is_firm && gap_width > wide_gap_in_heights * height)
    TRY(dgi_margin_exceeds(margins, DGI_STIFFNESS, weak_stiffness_margin, &is_firm));
  *is_weak = !is_firm;
  return DGROD_OK;
}

/* Finds the verdict for time steps. That for a steady problem is found too if it follows from the
 * first, or is the purpose. */
static dgrod_status judge(const dgrod_constraints *constraints, const dgi_block *block,
                          dgi_purpose purpose, uint8_t *verdict) {
  const double amplification = dgi_block_amplification(constraints->element, block);
  const bool is_usable = dgi_amplification_is_usable(amplification);
  const bool is_strict = constraints->flags & DGI_STRICT_BLOCKS;
  MARGINS(margins, constraints->element, dgi_cell_affine(constraints->geometry->mesh, block->cell),
          block);
  bool is_stable = false, needs_in_time = true;
  if (is_usable) TRY(take_strict_test(&margins, &is_stable));
  if (is_stable) TRY(is_weakly_constrained(constraints, &margins, amplification, &needs_in_time));
  const bool has_second_chance = is_usable && !is_stable && !is_strict;
  bool serves_steady = is_strict ? !needs_in_time : is_stable;
  if (has_second_chance && purpose == DGI_STEADY_STATE)
    TRY(take_steady_test(constraints->geometry, &margins, &serves_steady));
  *verdict |= (IS_KNOWN | needs_in_time * NEEDS_REDUCTION) << DGI_TIME_DEPENDENT |
              !is_stable * IS_UNSTABLE_IN_TIME;
  if (!has_second_chance || purpose == DGI_STEADY_STATE)
    *verdict |= (IS_KNOWN | !serves_steady * NEEDS_REDUCTION) << DGI_STEADY_STATE;
  return DGROD_OK;
}

static uint8_t *verdict_at(const dgrod_element *element, const dgi_block *block, double theta) {
  return &block->verdicts[lround(DGI_STEPS_PER_DEGREE * theta * element->degree)];
}

dgrod_status dgi_block_needs_reduction_at(const dgrod_constraints *constraints,
                                          const dgi_block *block, double theta, dgi_purpose purpose,
                                          bool *needs) {
  uint8_t *verdict = verdict_at(constraints->element, block, theta);
  if (!(*verdict & IS_KNOWN << purpose)) {
    SCRATCH(scratch);
    dgi_block reduced = *block;
    if (theta != block->theta) TRY(dgi_block_reduce(&scratch, constraints, theta, &reduced));
    TRY(judge(constraints, &reduced, purpose, verdict));
  }
  *needs = *verdict & NEEDS_REDUCTION << purpose;
  return DGROD_OK;
}

dgrod_status dgi_block_needs_reduction(const dgrod_constraints *constraints, const dgi_block *block,
                                       dgi_purpose purpose, bool *needs) {
  return dgi_block_needs_reduction_at(constraints, block, block->theta, purpose, needs);
}

dgrod_status dgi_block_is_unstable(const dgrod_constraints *constraints, const dgi_block *block,
                                   bool *is_unstable) {
  TRY(dgi_block_needs_reduction(constraints, block, DGI_TIME_DEPENDENT, is_unstable));
  *is_unstable = *verdict_at(constraints->element, block, block->theta) & IS_UNSTABLE_IN_TIME;
  return DGROD_OK;
}

/* Where a curve leaves its cell, the radial rule has negative weights, but is still exact. With G+
 * and G- the Gram matrices of its positive and its negative weights, the eigenvalues of G+^-1 G-
 * say how much the negative ones can take from the squared norm of a polynomial. */
dgrod_status dgi_radial_rule_is_stable(const dgrod_constraints *constraints, int32_t cell,
                                       unsigned faces, bool *stable) {
  SCRATCH(scratch);
  const dgi_geometry *geometry = constraints->geometry;
  const int degree = constraints->element->degree, n = constraints->element->node_count;
  TRY(dgi_is_star_shaped(geometry, cell, faces, stable));
  if (*stable || geometry->coarse[cell]) return DGROD_OK;
  ASSERT(geometry->mesh->dim == 2);
  const dgi_affine map = dgi_cell_affine(geometry->mesh, cell);
  double *gram = NULL, modes[DGI_MAX_NODES], real[DGI_MAX_NODES], imaginary[DGI_MAX_NODES];
  dgi_rule rule;
  TRY(dgi_true_cell_rule(&scratch, geometry, cell, faces, 2 * degree, &rule));
  ALLOCATE(&scratch, gram, 3 * n * n); /* G+, G- and G+^-1 G-. */
  for (int q = 0; q < rule.count; q++) {
    const dgi_vec r = dgi_to_reference(&map, rule.x[q]);
    double *part = gram + (rule.weight[q] < 0) * n * n;
    dgi_orthonormal_basis(2, degree, 1, &r, modes, NULL);
    for (int k = 0; k < n * n; k++) part[k] += fabs(rule.weight[q]) * modes[k / n] * modes[k % n];
  }
  if (!dgi_invert(n, gram)) return DGROD_OK;
  dgi_gemm("NN", n, n, n, 1, gram, gram + n * n, 0, gram + 2 * n * n);
  TRY(dgi_eigenvalues(n, gram + 2 * n * n, real, imaginary));
  *stable = true;
  for (int i = 0; i < n; i++) *stable &= fabs(real[i]) <= max_negative_norm_fraction;
  return DGROD_OK;
}

/* Two curved faces can do harm however narrow their gaps are, if the cell between them is flat. */
bool dgi_cell_may_be_unstable(const dgrod_constraints *constraints, int32_t cell) {
  const dgi_geometry *geometry = constraints->geometry;
  if (!geometry->curved[cell]) return false;
  if (geometry->coarse[cell] || __builtin_popcount(geometry->curved[cell]) > 1) return true;
  const dgi_affine map = dgi_cell_affine(geometry->mesh, cell);
  const int n = constraints->element->degree;
  return dgi_cell_gap_width(geometry, cell) * n * (n + 1) >
         negligible_gap_ratio * dgi_least_height(&map);
}

bool dgi_cell_extrapolates_badly(const dgrod_constraints *constraints, int32_t cell) {
  const dgi_geometry *geometry = constraints->geometry;
  if (!geometry->curved[cell]) return false;
  const dgi_affine map = dgi_cell_affine(geometry->mesh, cell);
  return constraints->theta[cell][DGI_STEADY_STATE] < 1 ||
         (map.dim == 3 && dgi_cell_gap_width(geometry, cell) > dgi_least_height(&map));
}

bool dgi_cell_is_cut_off(const dgrod_constraints *constraints, int32_t cell) {
  if (constraints->theta[cell][DGI_STEADY_STATE] == 1) return false;
  const dgi_affine map = dgi_cell_affine(constraints->geometry->mesh, cell);
  return dgi_cell_gap_width(constraints->geometry, cell) >
         wide_gap_in_heights * dgi_least_height(&map);
}
