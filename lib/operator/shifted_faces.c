/* Forms the matrices of shifted faces. Only the test functions of the face's own nodes are not zero
 * on the mesh face, so most terms have few rows. Those rows are found for the orthonormal modes as
 * trial functions, and only then converted: a nodal table at the images would cost several times as
 * much as all the rest. */
#include "operator/shifted_faces.h"

#include "core/dense.h"

#include <string.h>

/* The bases at the points of a shifted face. The arrays last until the next cell. */
typedef struct {
  dgi_cell_values *cell_values;
  const dgrod_element *element;
  int face, count;
  const dgi_quadrature *image;
  double *modes; /* [1 + dim][count][nodes]: at the images, reduced by theta. */
  double *test;  /* [count][face nodes]: the face's basis on the mesh face. */
  double *trial; /* [count][nodes]: work space. */
  double *rows;  /* [2][face nodes][nodes]: work space. */
} shifted_face;

/* The modes of any cell at the images, as dgi_shifted_modes gives them. */
static dgrod_status find_modes(const shifted_face *f, int32_t cell, bool with_gradients,
                               double **modes) {
  dgi_pool *pool = &f->cell_values->cell_pool;
  const dgi_affine map = dgi_cell_affine(f->cell_values->op->mesh, cell);
  dgi_vec *r = NULL;
  ALLOCATE_UNSET(pool, r, 2 * f->count);
  ALLOCATE_UNSET(pool, *modes,
                 (with_gradients ? 1 + map.dim : 1) * f->count * f->element->node_count);
  for (int q = 0; q < f->count; q++) {
    r[q] = dgi_to_reference(&map, f->image->straight_points[q]);
    r[f->count + q] = dgi_to_reference(&map, f->image->rule.x[q]);
  }
  return dgi_shifted_modes(f->element,
                           dgi_face_theta(f->cell_values->layout, f->cell_values->cell, f->face),
                           f->count, r, r + f->count, with_gradients, *modes);
}

static dgrod_status tabulate(dgi_cell_values *cell_values, int face, shifted_face *f) {
  const dgrod_element *element = cell_values->op->element;
  const int n = element->node_count, nf = element->face_node_count;
  dgi_quadrature *image = NULL;
  dgi_vec *on_face = NULL;
  TRY(dgi_get_points(cell_values, DGI_IMAGE + face, &image));
  *f = (shifted_face){.cell_values = cell_values,
                      .element = element,
                      .face = face,
                      .count = image->rule.count,
                      .image = image};
  ALLOCATE(&cell_values->cell_pool, on_face, f->count);
  ALLOCATE_UNSET(&cell_values->cell_pool, f->test, f->count * nf);
  ALLOCATE_UNSET(&cell_values->cell_pool, f->trial, f->count * n);
  ALLOCATE_UNSET(&cell_values->cell_pool, f->rows, 2 * nf * n);
  for (int q = 0; q < f->count; q++) {
    const dgi_vec r = dgi_to_reference(&cell_values->map, image->straight_points[q]);
    for (int k = 1; k < element->dim; k++) on_face[q].x[k - 1] = r.x[dgi_face_vertex(face, k) - 1];
  }
  TRY(dgi_basis(element->face, f->count, on_face, f->test, NULL));
  return find_modes(f, cell_values->cell, true, &f->modes);
}

/* trial[count][nodes] = flow u - conormal . grad u, for the sum of terms[term_count], and for the
 * functions u of table[1 + dim][count][nodes]. */
static void set_trial(const dgrod_operator *op, int count, const double *table, int term_count,
                      const dgi_face_terms *const *terms, double *trial) {
  const int dim = op->element->dim, n = op->element->node_count;
  for (int q = 0; q < count; q++) {
    double weights[4] = {0};
    for (int t = 0; t < term_count; t++) {
      ASSERT(terms[t]->flow.count == count);
      weights[0] += *dgi_sample(&terms[t]->flow, 0, q);
      for (int k = 0; k < dim && terms[t]->conormal.count; k++)
        weights[k + 1] -= *dgi_sample(&terms[t]->conormal, k, q);
    }
    op->kernels->combine(n, dim + 1, weights, table + q * n, count * n, trial + q * n);
  }
}

/* Tests the sum of terms[term_count] on the image with the face's basis. It returns the rows
 * [face nodes][nodes], which lie in the work space. */
static double *test_on_face(const shifted_face *f, int term_count,
                            const dgi_face_terms *const *terms) {
  const int n = f->element->node_count, nf = f->element->face_node_count;
  double *const nodal = f->rows + nf * n;
  set_trial(f->cell_values->op, f->count, f->modes, term_count, terms, f->trial);
  dgi_gemm("TN", nf, n, f->count, 1, f->test, f->trial, 0, f->rows);
  dgi_gemm("NN", nf, n, n, 1, f->rows, f->element->modes, 0, nodal);
  return nodal;
}

static inline void add_row(int n, double scale, const double *restrict row, double *restrict sum) {
  for (int j = 0; j < n; j++) sum[j] += scale * row[j];
}

static void add_face_rows(const shifted_face *f, const double *rows, double *matrix) {
  const int n = f->element->node_count, nf = f->element->face_node_count;
  for (int i = 0; i < nf; i++)
    add_row(n, 1, rows + i * n, matrix + f->element->face_nodes[f->face * nf + i] * n);
}

/* row[nodes] += the terms on the image, for v = 1. */
static dgrod_status add_total(const shifted_face *f, const dgi_face_terms *terms, double *row) {
  const dgi_kernels *kernels = f->cell_values->op->kernels;
  const int n = f->element->node_count, dim = f->element->dim;
  double *weights = NULL, moments[DGI_MAX_NODES];
  ALLOCATE_UNSET(&f->cell_values->cell_pool, weights, (1 + dim) * f->count);
  for (int q = 0; q < f->count; q++) {
    weights[q] = *dgi_sample(&terms->flow, 0, q);
    for (int k = 0; k < dim; k++)
      weights[(k + 1) * f->count + q] = -*dgi_sample(&terms->conormal, k, q);
  }
  kernels->combine(n, (1 + dim) * f->count, weights, f->modes, n, moments);
  kernels->add_products(1, n, n, moments, f->element->modes, row);
  return DGROD_OK;
}

dgrod_status dgi_add_own_fluxes(dgi_cell_values *cell_values, int face, dgi_dense_cell *dense,
                                double *row) {
  const dgrod_operator *op = cell_values->op;
  const int n = op->element->node_count, nf = op->element->face_node_count;
  const int count = op->tables->face_rule.count;
  const bool is_flux_face = cell_values->layout->plans[cell_values->cell].role[face] == DGI_FLUX;
  const dgi_face_terms *const terms[] = {&dense->faces[face], &dense->faces[DGI_IMAGE + face],
                                         &dense->shifted_terms[face]};
  shifted_face f;
  double *straight = NULL;
  TRY(tabulate(cell_values, face, &f));
  TRY(add_total(&f, terms[1], row));
  double *const rows = test_on_face(&f, is_flux_face ? 2 : 1, terms + 1);
  ALLOCATE_UNSET(&cell_values->cell_pool, straight, count * n);
  set_trial(op, count, op->tables->face[face].phi, 1, terms, straight);
  op->kernels->add_products(nf, n, count, op->tables->face_phi, straight, rows);
  for (int q = 0; q < count; q++) add_row(n, 1, straight + q * n, row);
  add_face_rows(&f, rows, dense->continuous);
  return DGROD_OK;
}

dgrod_status dgi_add_shifted_product(dgi_cell_values *cell_values, int face,
                                     const dgi_samples *factor, double *matrix) {
  const dgi_face_terms product = {.flow = *factor}, *const terms = &product;
  shifted_face f;
  TRY(tabulate(cell_values, face, &f));
  add_face_rows(&f, test_on_face(&f, 1, &terms), matrix);
  return DGROD_OK;
}

/* *tests is [count][nodes]: -adjoint . grad v on the mesh face. There a derivative is a combination
 * of the face's basis, with its values at the face's nodes as coefficients. */
static dgrod_status find_adjoint_tests(const shifted_face *f, const dgi_samples *adjoint,
                                       double **tests) {
  dgi_pool *pool = &f->cell_values->cell_pool;
  const int n = f->element->node_count, nf = f->element->face_node_count, dim = f->element->dim;
  const int32_t *nodes = f->element->face_nodes + f->face * nf;
  double *weighted = NULL, *derivatives = NULL;
  ALLOCATE_UNSET(pool, weighted, f->count * dim * nf);
  ALLOCATE_UNSET(pool, derivatives, dim * nf * n);
  ALLOCATE_UNSET(pool, *tests, f->count * n);
  for (int k = 0; k < dim; k++) {
    for (int i = 0; i < nf; i++)
      memcpy(derivatives + (k * nf + i) * n, f->element->derivative + (k * n + nodes[i]) * n,
             sizeof(double) * n);
    for (int q = 0; q < f->count; q++) {
      const double weight = *dgi_sample(adjoint, k, q);
      for (int i = 0; i < nf; i++) weighted[(q * dim + k) * nf + i] = weight * f->test[q * nf + i];
    }
  }
  dgi_gemm("NN", f->count, n, dim * nf, -1, weighted, derivatives, 0, *tests);
  return DGROD_OK;
}

/* matrix += scale tests^T trials, for tests[count][nodes] and modal trials[count][nodes]. */
static void add_tested(const shifted_face *f, double scale, const double *tests,
                       const double *trials, double *matrix) {
  const int n = f->element->node_count;
  dgi_gemm("NN", f->count, n, n, scale, trials, f->element->modes, 0, f->trial);
  f->cell_values->op->kernels->add_products(n, n, f->count, tests, f->trial, matrix);
}

/* own -= int resistance (conormal . grad u) (adjoint . grad v), on a contact face. */
static dgrod_status add_resistance(const shifted_face *f, const dgi_face_terms *terms,
                                   const double *adjoint_tests, double *own) {
  const int n = f->element->node_count, dim = f->element->dim;
  double *trials = NULL;
  ALLOCATE_UNSET(&f->cell_values->cell_pool, trials, f->count * n);
  for (int q = 0; q < f->count; q++) {
    double weights[3];
    for (int k = 0; k < dim; k++)
      weights[k] = terms->resistance.data[q] * *dgi_sample(&terms->conormal, k, q);
    f->cell_values->op->kernels->combine(n, dim, weights, f->modes + (f->count + q) * n,
                                         f->count * n, trials + q * n);
  }
  add_tested(f, 1, adjoint_tests, trials, own);
  return DGROD_OK;
}

dgrod_status dgi_add_shifted_coupling(dgi_cell_values *cell_values, int face,
                                      dgi_dense_cell *dense) {
  const dgrod_element *element = cell_values->op->element;
  const int n = element->node_count, nf = element->face_node_count;
  const dgi_face_terms *const terms = &dense->shifted_terms[face];
  const uint8_t *neighbour_nodes = dgi_neighbour_nodes(cell_values->layout, dense->cell, face);
  shifted_face f;
  double *tests = NULL, *neighbour_modes = NULL;
  TRY(tabulate(cell_values, face, &f));

  /* (flow u - conormal . grad u) [v]. On the mesh face, both cells have the same basis. */
  const double *rows = test_on_face(&f, 1, &terms);
  add_face_rows(&f, rows, dense->own);
  for (int i = 0; i < nf; i++)
    add_row(n, -1, rows + i * n, dense->neighbour_rows[face] + neighbour_nodes[i] * n);

  /* ((penalty + upwind) v - adjoint . grad v) [u]. */
  TRY(find_adjoint_tests(&f, &terms->adjoint, &tests));
  if (terms->resistance.count > 0) TRY(add_resistance(&f, terms, tests, dense->own));
  for (int q = 0; q < f.count; q++) {
    const double weight = *dgi_sample(&terms->penalty, 0, q) + *dgi_sample(&terms->flow, 1, q);
    for (int i = 0; i < nf; i++)
      tests[q * n + element->face_nodes[face * nf + i]] += weight * f.test[q * nf + i];
  }
  TRY(find_modes(&f, cell_values->op->mesh->cells[dense->cell].neighbour[face], false,
                 &neighbour_modes));
  add_tested(&f, 1, tests, f.modes, dense->own);
  add_tested(&f, -1, tests, neighbour_modes, dense->neighbour_columns[face]);
  return DGROD_OK;
}
