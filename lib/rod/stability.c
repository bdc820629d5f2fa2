/* The stability margins of a constraint block, and the tests on them. */
#include "rod/stability.h"

#include "core/dense.h"
#include "geometry/quadrature/rules.h"
#include "rod/thresholds.h"

/* Copies some rows and columns of a matrix with n columns into part[row_count][column_count].
 * `rows` is NULL for the first row_count rows. */
static dgrod_status extract(dgi_pool *pool, const double *matrix, int n, int row_count,
                            const int32_t *rows, int column_count, const int32_t *columns,
                            double **part) {
  ALLOCATE(pool, *part, (int64_t)row_count * column_count);
  for (int i = 0; i < row_count; i++)
    for (int j = 0; j < column_count; j++)
      (*part)[i * column_count + j] = matrix[(rows ? rows[i] : i) * n + columns[j]];
  return DGROD_OK;
}

/* The margin for A = matrix[node_count][node_count]. With L the columns t of the rows b of T,
 *
 *     A_tt^-1 (A T)_tt = I + X L,   X = A_tt^-1 A_tb.
 *
 * The products X L and L X differ only in eigenvalues that are zero, so the smaller one is used. */
static dgrod_status find_margin(const dgrod_element *element, const double *matrix,
                                const dgi_block *block, double *margin) {
  ASSERT(block->count <= element->node_count);
  const int n = element->node_count, b = block->count, t = n - b, size = t < b ? t : b;
  if (size == 0 || block->elimination == block->basis) {
    *margin = 1;
    return DGROD_OK;
  }
  SCRATCH(scratch);
  int32_t test_nodes[DGI_MAX_NODES] = {0};
  for (int node = 0, taken = 0; node < n; node++) {
    if (taken < b && block->nodes[taken] == node)
      taken++;
    else
      test_nodes[node - taken] = node;
  }

  double *inverse = NULL, *coupling = NULL, *l = NULL, *x = NULL, *product = NULL;
  double real[DGI_MAX_NODES], imaginary[DGI_MAX_NODES], least = t > b ? 0 : INFINITY;
  TRY(extract(&scratch, matrix, n, t, test_nodes, t, test_nodes, &inverse));
  TRY(extract(&scratch, matrix, n, t, test_nodes, b, block->nodes, &coupling));
  TRY(extract(&scratch, block->elimination, n, b, NULL, t, test_nodes, &l));
  ALLOCATE(&scratch, x, (int64_t)t * b);
  ALLOCATE(&scratch, product, (int64_t)size * size);
  (void)dgi_invert(t, inverse); /* A_tt is positive definite. */
  dgi_gemm("NN", t, b, t, 1, inverse, coupling, 0, x);
  dgi_gemm("NN", size, size, n - size, 1, t < b ? x : l, t < b ? l : x, 0, product);
  TRY(dgi_eigenvalues(size, product, real, imaginary));
  for (int i = 0; i < size; i++) least = fmin(least, real[i]);
  *margin = 1 + least;
  return DGROD_OK;
}

dgrod_status dgi_block_mass_margin(const dgrod_element *element, const dgi_block *block,
                                   double *margin) {
  return find_margin(element, element->mass, block, margin);
}

/* stiffness[node_count][node_count] = sum_k D_k^T M D_k: the stiffness matrix over the Jacobian. */
static dgrod_status find_stiffness(dgi_pool *pool, const dgrod_element *element,
                                   const dgi_affine *map, double **stiffness) {
  SCRATCH(scratch);
  const int n = element->node_count;
  double *derivative = NULL, *weighted = NULL;
  ALLOCATE(&scratch, derivative, n * n);
  ALLOCATE(&scratch, weighted, n * n);
  ALLOCATE(pool, *stiffness, n * n);
  for (int k = 0; k < element->dim; k++) {
    dgi_derivative_in_space(element, map, k, derivative);
    dgi_gemm("NN", n, n, n, 1, element->mass, derivative, 0, weighted);
    dgi_gemm("TN", n, n, n, 1, derivative, weighted, 1, *stiffness);
  }
  return DGROD_OK;
}

dgrod_status dgi_block_stiffness_margin(const dgrod_element *element, const dgi_affine *map,
                                        const dgi_block *block, double *margin) {
  SCRATCH(scratch);
  double *stiffness = NULL;
  TRY(find_stiffness(&scratch, element, map, &stiffness));
  return find_margin(element, stiffness, block, margin);
}

/* Adds the SIPG penalty of the faces that the block does not constrain, over the Jacobian, to the
 * stiffness matrix. The sum is the cell's diagonal block of a steady operator, without the terms
 * for consistency. */
static void add_penalty(const dgrod_element *element, const dgi_affine *map, const dgi_block *block,
                        double *matrix) {
  const int n = element->node_count, m = element->face_node_count, degree = element->degree;
  double area[4], surface = 0;
  for (int f = 0; f <= map->dim; f++)
    surface += area[f] = dgi_norm(dgi_face_normal(map, f)) / map->jacobian;
  for (int f = 0; f <= map->dim; f++) {
    const int32_t *nodes = element->face_nodes + f * m;
    const double weight = degree * (degree + map->dim - 1) * surface * area[f];
    for (int k = 0; k < m * m && !(block->faces >> f & 1U); k++)
      matrix[nodes[k / m] * n + nodes[k % m]] += weight * element->face_mass[k];
  }
}

bool dgi_amplification_is_usable(double amplification) {
  return amplification <= max_amplification;
}

/* The test that time steps and eigenvalues need. Both margins count: the stiffness can change the
 * sign of a mode at any mass margin, as on a flat cell with two faces on a concave surface. */
static bool fails_strict_test(const dgi_block_margins *m) {
  return m->mass < (m->dim == 2 ? least_mass_margin_2d : least_mass_margin_3d) ||
         m->stiffness <= (m->is_reduced ? least_reduced_stiffness_margin : 0);
}

/* Whether a block that fails the strict test may take the next one instead. */
static bool may_take_steady_test(const dgi_block_margins *m) {
  return m->purpose == DGI_STEADY_STATE && !m->is_reduced && m->mass >= least_steady_mass_margin &&
         !(m->dim == 3 && m->stiffness < least_steady_stiffness_margin_3d);
}

/* A steady problem only needs the cell's own part of the operator to keep its signs. For a
 * triangle, a mass margin that is not negative will do as well; but an inverted one always
 * fails. */
static bool fails_steady_test(const dgi_block_margins *m) {
  return (m->penalised <= 0 && (m->dim == 3 || m->mass < 0)) || m->is_inverted;
}

bool dgi_margins_are_unstable(const dgi_block_margins *margins) {
  if (!dgi_amplification_is_usable(margins->amplification)) return true;
  if (!fails_strict_test(margins)) return false;
  return !may_take_steady_test(margins) || fails_steady_test(margins);
}

/* Where the true face lies several heights away from a flat cell, its data hardly constrain the
 * cell. The stiffness margin then nears 0 from above, and the neighbours decide the sign. */
bool dgi_margins_need_reduction(const dgi_block_margins *margins) {
  return dgi_margins_are_unstable(margins) ||
         (margins->is_strict && margins->amplification > max_strict_amplification &&
          margins->gap_width > strict_gap_in_heights * margins->least_height) ||
         (margins->purpose == DGI_TIME_DEPENDENT &&
          margins->gap_width > wide_gap_in_heights * margins->least_height &&
          margins->stiffness <= weak_stiffness_margin);
}

dgrod_status dgi_block_find_margins(const dgrod_constraints *constraints, const dgi_block *block,
                                    dgi_purpose purpose, dgi_block_margins *margins) {
  SCRATCH(scratch);
  const dgrod_element *element = constraints->element;
  const dgi_geometry *geometry = constraints->geometry;
  const dgi_affine map = dgi_cell_affine(geometry->mesh, block->cell);
  const bool is_strict = constraints->flags & DGI_STRICT_BLOCKS;
  *margins = (dgi_block_margins){.dim = map.dim,
                                 .purpose = is_strict ? DGI_TIME_DEPENDENT : purpose,
                                 .is_strict = is_strict,
                                 .is_reduced = block->theta < 1,
                                 .gap_width = dgi_cell_gap_width(geometry, block->cell),
                                 .least_height = dgi_least_height(&map),
                                 .amplification = dgi_block_amplification(element, block),
                                 .mass = 1,
                                 .stiffness = 1,
                                 .penalised = 1};
  if (!dgi_amplification_is_usable(margins->amplification)) return DGROD_OK;
  TRY(dgi_block_mass_margin(element, block, &margins->mass));
  if (fails_strict_test(margins) && !may_take_steady_test(margins)) return DGROD_OK;

  double *matrix = NULL;
  TRY(find_stiffness(&scratch, element, &map, &matrix));
  TRY(find_margin(element, matrix, block, &margins->stiffness));
  if (!fails_strict_test(margins) || !may_take_steady_test(margins)) return DGROD_OK;

  add_penalty(element, &map, block, matrix);
  TRY(find_margin(element, matrix, block, &margins->penalised));
  if (map.dim == 3 || fails_steady_test(margins)) return DGROD_OK;

  double area = 0;
  TRY(dgi_add_true_cell_measure(geometry, block->cell, geometry->curved[block->cell], 0, &area));
  margins->is_inverted = area <= 0;
  return DGROD_OK;
}

dgrod_status dgi_block_needs_reduction(const dgrod_constraints *constraints, const dgi_block *block,
                                       dgi_purpose purpose, bool *needs) {
  dgi_block_margins margins;
  TRY(dgi_block_find_margins(constraints, block, purpose, &margins));
  *needs = dgi_margins_need_reduction(&margins);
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
