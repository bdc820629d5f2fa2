/* Computes the reference matrices of tables.h. */
#include "operator/kernels/tables.h"

#include "core/dense.h"
#include "operator/kernels/thresholds.h"

#include <float.h>
#include <math.h>
#include <string.h>

dgrod_status dgi_table_create(dgi_pool *pool, const dgrod_element *element, int count,
                              const dgi_vec *r, dgi_table *table) {
  const int64_t size = (int64_t)count * element->node_count;
  double *values = NULL;
  ALLOCATE(pool, values, size * (1 + element->dim));
  *table = (dgi_table){values, values + size};
  return dgi_basis(element, count, r, values, values + size);
}

/* integrals[m][n] of the products of the columns of a[points][m] and b[points][n]. */
static dgrod_status integrate(dgi_pool *pool, const dgi_rule *rule, int m, const double *a, int n,
                              const double *b, double **integrals) {
  SCRATCH(scratch);
  double *weighted = NULL;
  ALLOCATE(&scratch, weighted, rule->count * m);
  ALLOCATE(pool, *integrals, m * n);
  for (int q = 0; q < rule->count; q++)
    for (int i = 0; i < m; i++) weighted[q * m + i] = rule->weight[q] * a[q * m + i];
  dgi_gemm("TN", m, n, rule->count, 1, weighted, b, 0, *integrals);
  return DGROD_OK;
}

static dgrod_status build_volume(dgi_pool *pool, dgi_tables *t) {
  SCRATCH(scratch);
  const dgrod_element *element = t->element;
  const dgi_rule *rule = &element->rule;
  const int n = element->node_count, m = t->low->node_count, count = rule->count;
  double *raise = NULL, *lower = NULL; /* Each basis at the other's nodes. */
  double *phi = NULL;
  ALLOCATE(&scratch, raise, n * m);
  ALLOCATE(&scratch, lower, m * n);
  ALLOCATE(pool, phi, (1 + element->dim) * count * n);
  ALLOCATE(pool, t->gradient, element->dim * m * n);
  ALLOCATE(pool, t->mixed_mass, m * n);
  ALLOCATE(pool, t->psi, count * m);
  ALLOCATE(pool, t->integrals, n);
  t->volume = (dgi_table){phi, phi + count * n};
  TRY(dgi_basis(element, count, rule->x, phi, NULL));
  TRY(dgi_basis(element, m, t->low->nodes, lower, NULL));
  TRY(dgi_basis(t->low, n, element->nodes, raise, NULL));
  dgi_gemm("TN", m, n, n, 1, raise, element->mass, 0, t->mixed_mass);
  dgi_gemm("NN", count, m, n, 1, phi, raise, 0, t->psi);
  dgi_gemm("NN", 1, n, count, 1, rule->weight, phi, 0, t->integrals);
  for (int k = 0; k < element->dim; k++) {
    double *derivative = t->gradient + k * m * n;
    dgi_gemm("NN", m, n, n, 1, lower, element->derivative + k * n * n, 0, derivative);
    dgi_gemm("NN", count, n, m, 1, t->psi, derivative, 0, phi + (k + 1) * count * n);
  }
  return DGROD_OK;
}

/* Axis k lies in the faces from 1 on, except k + 1. Where those meet, each axis prefers another
 * face, so that their parts have one size. */
static int part_of_row(const dgrod_element *low, int row) {
  const int axis = row / low->node_count;
  for (int step = 1; low->dim == 3 && step < 3; step++) {
    const int face = 1 + (axis + step) % low->dim;
    if (dgi_node_is_on_face(low, row % low->node_count, face)) return face;
  }
  return 0;
}

static dgrod_status split_gradient(dgi_pool *pool, dgi_tables *t) {
  const int n = t->element->node_count, row_count = t->element->dim * t->low->node_count;
  for (int face = 0; face <= t->element->dim; face++) {
    dgi_gradient_part *part = &t->gradient_parts[face];
    ALLOCATE(pool, part->rows, row_count);
    ALLOCATE(pool, part->columns, n);
    for (int i = 0; i < row_count; i++)
      if (part_of_row(t->low, i) == face) part->rows[part->row_count++] = i;
    for (int j = 0; j < n; j++)
      if (face == 0 || dgi_node_is_on_face(t->element, j, face))
        part->columns[part->column_count++] = j;
    ALLOCATE(pool, part->entries, part->row_count * part->column_count);
    for (int i = 0; i < part->row_count; i++)
      for (int j = 0; j < part->column_count; j++)
        part->entries[i * part->column_count + j] =
            t->gradient[part->rows[i] * n + part->columns[j]];
  }
  return DGROD_OK;
}

static int mirror_of_node(const dgrod_element *element, int node) {
  const int8_t *of = element->lattice[node].of;
  return dgi_node_index(element->dim, element->degree,
                        (dgi_lattice_point){{of[1], of[0], of[2], of[3]}});
}

/* The rule is made of lines of N + 1 Gauss points along the first axis. */
static int mirror_of_point(const dgrod_element *element, int point) {
  return point + element->degree - 2 * (point % (element->degree + 1));
}

static dgrod_status pair_up(dgi_pool *pool, const dgrod_element *element, int count,
                            int (*mirror_of)(const dgrod_element *, int), dgi_mirror_pairs *pairs) {
  ALLOCATE(pool, pairs->of, count);
  for (int alone = 0; alone < 2; alone++) {
    pairs->differences = pairs->sums;
    for (int i = 0; i < count; i++) {
      const int mirrored = mirror_of(element, i);
      if (alone ? mirrored != i : mirrored <= i) continue;
      pairs->of[pairs->sums][0] = i;
      pairs->of[pairs->sums++][1] = mirrored;
    }
  }
  return DGROD_OK;
}

/* Splits the table of the basis into its even and odd parts. */
static dgrod_status fold_volume(dgi_pool *pool, dgi_tables *t) {
  dgi_mirror_pairs *nodes = &t->folded.nodes, *points = &t->folded.points;
  TRY(pair_up(pool, t->element, t->element->node_count, mirror_of_node, nodes));
  TRY(pair_up(pool, t->element, t->element->rule.count, mirror_of_point, points));
  ALLOCATE(pool, t->folded.even, points->sums * nodes->sums);
  ALLOCATE(pool, t->folded.odd, points->differences * nodes->differences);
  for (int q = 0; q < points->sums; q++) {
    const double *phi = t->volume.phi + points->of[q][0] * t->element->node_count;
    for (int j = 0; j < nodes->sums; j++) {
      const double one = phi[nodes->of[j][0]], other = phi[nodes->of[j][1]];
      t->folded.even[q * nodes->sums + j] = (one + other) / 2;
      if (q < points->differences && j < nodes->differences)
        t->folded.odd[q * nodes->differences + j] = (one - other) / 2;
    }
  }
  return DGROD_OK;
}

/* Makes the rows of stiffness[n][n] sum to exactly zero. A row sum that rounding leaves is the same
 * in every cell, and so acts as a reaction that grows with the number of cells. With the entries
 * rounded to a common binary grid, their sums are exact. */
static void annihilate_constants(int n, double *stiffness) {
  double largest = 0;
  for (int i = 0; i < n * n; i++) largest = fmax(largest, fabs(stiffness[i]));
  const double grid = ldexp(DBL_EPSILON, ilogb(largest) + 2);
  for (int i = 0; i < n; i++) {
    double *row = stiffness + i * n, sum = 0;
    for (int j = 0; j < n; j++) {
      row[j] = grid * rint(row[j] / grid);
      sum += row[j];
    }
    row[i] -= sum;
  }
}

static dgrod_status build_terms(dgi_pool *pool, dgi_tables *t) {
  const int dim = t->element->dim, n = t->element->node_count, m = t->low->node_count;
  const int tensor = dgi_tensor_size(dim);
  ALLOCATE_UNSET(pool, t->terms, (tensor + dim + 1) * n * n);
  memcpy(t->terms, t->element->stiffness, sizeof(double) * tensor * n * n);
  for (int k = 0; k < dim; k++)
    dgi_gemm("TN", n, n, m, -1, t->gradient + k * m * n, t->mixed_mass, 0,
             t->terms + (tensor + k) * n * n);
  for (int k = 0; k < tensor; k++) annihilate_constants(n, t->terms + k * n * n);
  memcpy(t->terms + (tensor + dim) * n * n, t->element->mass, sizeof(double) * n * n);
  return DGROD_OK;
}

/* *values is [face points][face nodes]: the basis of an element's face at the points of a rule. */
static dgrod_status face_basis(dgi_pool *pool, const dgrod_element *element, const dgi_rule *rule,
                               double **values) {
  SCRATCH(scratch);
  const int width = element->face_node_count;
  dgi_vec *r = NULL;
  double *all = NULL;
  ALLOCATE(&scratch, r, rule->count);
  ALLOCATE(&scratch, all, rule->count * element->node_count);
  ALLOCATE(pool, *values, rule->count * width);
  for (int q = 0; q < rule->count; q++) r[q] = dgi_face_to_cell(element->dim, 0, rule->x[q]);
  TRY(dgi_basis(element, rule->count, r, all, NULL));
  for (int q = 0; q < rule->count; q++)
    for (int i = 0; i < width; i++)
      (*values)[q * width + i] = all[q * element->node_count + element->face_nodes[i]];
  return DGROD_OK;
}

static dgrod_status tabulate_face(dgi_pool *pool, dgi_tables *t, int face) {
  const int dim = t->element->dim, n = t->element->node_count, m = t->low->node_count;
  const int nf = t->element->face_node_count, mf = t->low->face_node_count,
            count = t->face_rule.count;
  double *phi = NULL, derivatives[DGI_MAX_FACE_NODES * DGI_MAX_NODES];
  ALLOCATE(pool, phi, (1 + dim) * count * n);
  t->face[face] = (dgi_table){phi, phi + count * n};
  for (int q = 0; q < count; q++)
    for (int i = 0; i < nf; i++)
      phi[q * n + t->element->face_nodes[face * nf + i]] = t->face_phi[q * nf + i];
  for (int k = 0; k < dim; k++) {
    for (int i = 0; i < mf; i++)
      memcpy(derivatives + i * n, t->gradient + (k * m + t->low->face_nodes[face * mf + i]) * n,
             sizeof(double) * n);
    dgi_gemm("NN", count, n, mf, 1, t->face_psi, derivatives, 0, phi + (k + 1) * count * n);
    dgi_gemm("NN", nf, n, mf, 1, t->face_mixed, derivatives, 0,
             t->face_derivative + (face * dim + k) * nf * n);
  }
  return DGROD_OK;
}

static dgrod_status build_faces(dgi_pool *pool, dgi_tables *t) {
  const int dim = t->element->dim, nf = t->element->face_node_count, mf = t->low->face_node_count;
  /* In 2D one point more is cheap, and makes quadratic velocities exact, as they are inside. */
  TRY(dgi_simplex_rule(pool, dim - 1, t->element->degree + (dim == 2 ? 2 : 1), &t->face_rule));
  TRY(face_basis(pool, t->element, &t->face_rule, &t->face_phi));
  TRY(face_basis(pool, t->low, &t->face_rule, &t->face_psi));
  TRY(integrate(pool, &t->face_rule, nf, t->face_phi, nf, t->face_phi, &t->face_mass));
  TRY(integrate(pool, &t->face_rule, nf, t->face_phi, mf, t->face_psi, &t->face_mixed));
  ALLOCATE(pool, t->face_masses, nf * (nf + mf));
  for (int i = 0; i < nf; i++) {
    memcpy(t->face_masses + i * (nf + mf), t->face_mass + i * nf, sizeof(double) * nf);
    memcpy(t->face_masses + i * (nf + mf) + nf, t->face_mixed + i * mf, sizeof(double) * mf);
  }
  ALLOCATE(pool, t->face_derivative, (dim + 1) * dim * nf * t->element->node_count);
  for (int face = 0; face <= dim; face++) TRY(tabulate_face(pool, t, face));
  return DGROD_OK;
}

static dgrod_status match_face_nodes(dgi_pool *pool, dgi_tables *t) {
  const dgrod_element *element = t->element;
  const int dim = element->dim, nf = element->face_node_count;
  ALLOCATE(pool, t->neighbour_nodes, DGI_ORIENTATION_COUNT * nf);
  for (int orientation = 0; orientation < 1 << 2 * dim; orientation++)
    for (int i = 0; i < nf; i++) {
      const dgi_lattice_point mine = element->lattice[element->face_nodes[i]];
      dgi_lattice_point theirs = {{0}};
      for (int k = 0; k < dim; k++) theirs.of[orientation >> 2 * k & 3] = mine.of[k + 1];
      t->neighbour_nodes[orientation * nf + i] =
          (uint8_t)dgi_node_index(dim, element->degree, theirs);
    }
  return DGROD_OK;
}

dgrod_status dgi_tables_create(dgi_pool *pool, const dgrod_element *element, dgi_tables **tables) {
  ASSERT(element->degree >= 1);
  dgi_tables *t = NULL;
  ALLOCATE(pool, t, 1);
  t->element = element;
  TRY(dgi_element_create(pool, element->dim, element->degree - 1, &t->low));
  TRY(build_volume(pool, t));
  TRY(split_gradient(pool, t));
  TRY(fold_volume(pool, t));
  TRY(build_terms(pool, t));
  TRY(build_faces(pool, t));
  TRY(match_face_nodes(pool, t));
  const int dim = element->dim, degree = element->degree;
  TRY(dgi_smoothness_test_create(pool, dim, degree + 1, degree, &t->smoothness_test));
  const int extra = dim == 2 ? FACE_TEST_EXTRA_POINTS_2D : FACE_TEST_EXTRA_POINTS_3D;
  TRY(dgi_smoothness_test_create(pool, dim - 1, degree + extra, degree, &t->face_smoothness_test));
  *tables = t;
  return DGROD_OK;
}
