/* Reduces a stability margin to a matrix as small as a face, and compares that one's eigenvalues
 * with a bound, mostly without finding them. */
#include "rod/margins.h"

#include "core/dense.h"
#include "rod/thresholds.h"

#include <string.h>

/* The lower triangle of matrix[node_count][node_count] = the stiffness matrix over the Jacobian. */
SIMD_CLONES static void set_stiffness(const dgrod_element *element, const dgi_affine *map,
                                      double *restrict matrix) {
  const int n = element->node_count, dim = element->dim;
  double metric[6] = {0};
  for (int l = 0; l < dim; l++)
    for (int k = 0; k <= l; k++)
      metric[dgi_tensor_index(dim, k, l)] = dgi_dot(map->dual[k], map->dual[l]);
  for (int i = 0; i < n; i++) {
    double *row = matrix + i * n;
    const double *a = element->stiffness + i * n, *b = a + n * n, *c = b + n * n;
    for (int j = 0; j <= i; j++) row[j] = metric[0] * a[j] + metric[1] * b[j] + metric[2] * c[j];
    for (int j = 0; dim == 3 && j <= i; j++)
      row[j] += metric[3] * a[3 * n * n + j] + metric[4] * b[3 * n * n + j] +
                metric[5] * c[3 * n * n + j];
  }
}

/* Adds the penalty, over the Jacobian, to that lower triangle. */
static void add_penalty(const dgi_margins *margins, double *matrix) {
  const dgrod_element *element = margins->element;
  const dgi_affine *map = &margins->map;
  const int n = element->node_count, m = element->face_node_count, degree = element->degree;
  double area[4], surface = 0;
  for (int f = 0; f <= map->dim; f++)
    surface += area[f] = dgi_norm(dgi_face_normal(map, f)) / map->jacobian;
  for (int f = 0; f <= map->dim; f++) {
    const int32_t *nodes = element->face_nodes + f * m;
    const double weight = degree * (degree + map->dim - 1) * surface * area[f];
    for (int i = 0; i < m && !(margins->block->faces >> f & 1U); i++)
      for (int j = 0; j < m; j++)
        if (nodes[j] <= nodes[i])
          matrix[nodes[i] * n + nodes[j]] += weight * element->face_mass[i * m + j];
  }
}

/* Sets test_nodes[node_count - block->count] to the nodes t, in rising order. */
static void list_test_nodes(int node_count, const dgi_block *block, int32_t *test_nodes) {
  for (int node = 0, taken = 0; node < node_count; node++) {
    if (taken < block->count && block->nodes[taken] == node)
      taken++;
    else
      test_nodes[node - taken] = node;
  }
}

/* *extension is [b][t]: A_bt A_tt^-1. It is NULL if rounding has left A_tt indefinite, as in a cell
 * with next to no volume. */
static dgrod_status find_extension(dgi_pool *pool, const dgi_margins *margins,
                                   dgi_cell_matrix which, const int32_t *test_nodes,
                                   const double **extension) {
  const dgrod_element *element = margins->element;
  const dgi_block *block = margins->block;
  const int n = element->node_count, b = block->count, t = n - b;
  if (which == DGI_MASS && block->faces && b == element->face_node_count) {
    *extension = element->face_extension + __builtin_ctz(block->faces) * b * t;
    return DGROD_OK;
  }
  double *inner = NULL;
  ALLOCATE_UNSET(pool, inner, (n + t) * n);
  double *const coupling = inner + t * t, *const own = inner + t * n;
  if (which != DGI_MASS) set_stiffness(element, &margins->map, own);
  if (which == DGI_PENALISED) add_penalty(margins, own);
  const double *matrix = which == DGI_MASS ? element->mass : own;
  for (int i = 0; i < t; i++)
    for (int j = 0; j <= i; j++) inner[i * t + j] = matrix[test_nodes[i] * n + test_nodes[j]];
  for (int i = 0; i < b; i++) {
    const int node = block->nodes[i], before = node - i; /* So many test nodes come before it. */
    for (int j = 0; j < before; j++) coupling[i * t + j] = matrix[node * n + test_nodes[j]];
    for (int j = before; j < t; j++) coupling[i * t + j] = matrix[test_nodes[j] * n + node];
  }
  *extension = dgi_solve_definite(t, inner, b, coupling) ? coupling : NULL;
  return DGROD_OK;
}

/* The order of the matrix of find_change. It is 0 if the block changes nothing. */
static int order_of_change(const dgi_margins *margins) {
  const int b = margins->block->count, t = margins->element->node_count - b;
  if (margins->block->elimination == margins->block->basis) return 0;
  return t < b ? t : b;
}

/* With L the columns t of the rows b of T,
 *
 *     A_tt^-1 (A T)_tt = I + X L,   X = A_tt^-1 A_tb.
 *
 * The products X L and L X differ only in eigenvalues that are zero. The *change* is the smaller
 * one. If X cannot be found, it is one that fails every test. */
static dgrod_status find_change(dgi_margins *margins, dgi_cell_matrix which) {
  if (margins->changes[which]) return DGROD_OK;
  SCRATCH(scratch);
  const int n = margins->element->node_count, b = margins->block->count, t = n - b;
  const int order = order_of_change(margins);
  int32_t test_nodes[DGI_MAX_NODES] = {0};
  const double *extension = NULL;
  double *l = NULL, *change = NULL;
  list_test_nodes(n, margins->block, test_nodes);
  TRY(find_extension(&scratch, margins, which, test_nodes, &extension));
  ALLOCATE_UNSET(&scratch, l, b * t);
  ALLOCATE(&margins->pool, change, order * order);
  for (int i = 0; i < b; i++)
    for (int j = 0; j < t; j++) l[i * t + j] = margins->block->elimination[i * n + test_nodes[j]];
  if (!extension)
    change[0] = -max_amplification;
  else if (t < b)
    dgi_gemm("TN", t, t, b, 1, extension, l, 1, change);
  else
    dgi_gemm("NT", b, b, t, 1, l, extension, 1, change);
  margins->changes[which] = change;
  return DGROD_OK;
}

static dgrod_status find_margin(dgi_margins *margins, dgi_cell_matrix which, double *margin) {
  const int order = order_of_change(margins);
  *margin = 1;
  if (order == 0) return DGROD_OK;
  SCRATCH(scratch);
  double *copy = NULL, real[DGI_MAX_NODES], imaginary[DGI_MAX_NODES];
  TRY(find_change(margins, which));
  ALLOCATE_UNSET(&scratch, copy, order * order);
  memcpy(copy, margins->changes[which], sizeof *copy * order * order);
  TRY(dgi_eigenvalues(order, copy, real, imaginary));
  double least = margins->element->node_count > 2 * margins->block->count ? 0 : INFINITY;
  for (int i = 0; i < order; i++) least = fmin(least, real[i]);
  *margin = 1 + least;
  return DGROD_OK;
}

/* Whether the symmetric part of K = a[n][n] + shift I is positive definite. If it is, every
 * eigenvalue of K has a positive real part. */
static bool has_definite_symmetric_part(int n, const double *a, double shift, double *work) {
  for (int i = 0; i < n; i++) {
    for (int j = 0; j < i; j++) work[i * n + j] = 0.5 * (a[i * n + j] + a[j * n + i]);
    work[i * n + i] = a[i * n + i] + shift;
  }
  return dgi_solve_definite(n, work, 0, work);
}

typedef enum { NO, YES, UNDECIDED } answer;

/* Whether every eigenvalue of that K has a positive real part. For s > 0 that is so just if those
 * of its Cayley transform C = I - 2 s (K + s I)^-1 lie inside the unit circle. A power of C with a
 * norm below 1 proves that, and one with a trace above n disproves it. `work` is [2][n][n]. */
static answer powers_decay(int n, const double *a, double shift, double *work) {
  double *power = work, *square = work + n * n;
  memcpy(power, a, sizeof *a * n * n);
  for (int i = 0; i < n; i++) power[i * n + i] += shift + cayley_shift;
  if (!dgi_invert(n, power)) return UNDECIDED;
  for (int i = 0; i < n * n; i++) power[i] *= -2 * cayley_shift;
  for (int i = 0; i < n; i++) power[i * n + i] += 1;
  for (int squarings = 0;; squarings++) {
    const double norm_squared = dgi_inner(n * n, power, power);
    double trace = 0;
    for (int i = 0; i < n; i++) trace += power[i * n + i];
    if (norm_squared < 1) return YES;
    if (fabs(trace) > n + 1) return NO;
    if (squarings == MAX_SQUARINGS || !(norm_squared < max_power_norm_squared)) return UNDECIDED;
    dgi_gemm("NN", n, n, n, 1, power, power, 0, square);
    double *const spent = power;
    power = square;
    square = spent;
  }
}

dgrod_status dgi_margin_exceeds(dgi_margins *margins, dgi_cell_matrix which, double bound,
                                bool *exceeds) {
  ASSERT(bound < 1);
  const int order = order_of_change(margins);
  *exceeds = true;
  if (order == 0) return DGROD_OK;
  SCRATCH(scratch);
  double *work = NULL, margin = 0;
  TRY(find_change(margins, which));
  ALLOCATE_UNSET(&scratch, work, 2 * order * order);
  if (has_definite_symmetric_part(order, margins->changes[which], 1 - bound, work)) return DGROD_OK;
  const answer found = powers_decay(order, margins->changes[which], 1 - bound, work);
  if (found == UNDECIDED) TRY(find_margin(margins, which, &margin));
  *exceeds = found == UNDECIDED ? margin > bound : found == YES;
  return DGROD_OK;
}

dgrod_status dgi_block_mass_margin(const dgrod_element *element, const dgi_block *block,
                                   double *margin) {
  MARGINS(margins, element, (dgi_affine){0}, block);
  return find_margin(&margins, DGI_MASS, margin);
}

dgrod_status dgi_block_stiffness_margin(const dgrod_element *element, const dgi_affine *map,
                                        const dgi_block *block, double *margin) {
  MARGINS(margins, element, *map, block);
  return find_margin(&margins, DGI_STIFFNESS, margin);
}
