/* Builds the reference element's nodes, matrices and quadrature rule, and gives them to the public
 * API. */
#include "element/element.h"

#include "core/dense.h"
#include "core/entry.h"
#include "element/thresholds.h"

#include <string.h>

static void list_face_nodes(dgrod_element *element) {
  for (int face = 0; face <= element->dim; face++)
    for (int node = 0; node < element->node_count; node++) {
      if (!dgi_node_is_on_face(element, node, face)) continue;
      dgi_lattice_point on_face = {{0}};
      for (int k = 0; k < element->dim; k++)
        on_face.of[k] = element->lattice[node].of[dgi_face_vertex(face, k)];
      const int index = dgi_node_index(element->dim - 1, element->degree, on_face);
      element->face_nodes[face * element->face_node_count + index] = node;
    }
}

/* With V the Vandermonde matrix of the orthonormal basis, and V_k that of its derivative by r_k,
 * the mass matrix is V^-T V^-1, and the differentiation matrices are V_k V^-1. */
static dgrod_status build_matrices(dgi_pool *pool, dgrod_element *element) {
  SCRATCH(scratch);
  const int n = element->node_count, dim = element->dim;
  const int64_t size = (int64_t)n * n;
  double *mode_gradients = NULL;
  ALLOCATE(&scratch, mode_gradients, dim * size);
  ALLOCATE(pool, element->vandermonde, size);
  ALLOCATE(pool, element->modes, size);
  ALLOCATE(pool, element->mass, size);
  ALLOCATE(pool, element->derivative, dim * size);
  dgi_orthonormal_basis(dim, element->degree, n, element->nodes, element->vandermonde,
                        mode_gradients);
  memcpy(element->modes, element->vandermonde, size * sizeof(double));
  if (n > DGI_LARGEST_DENSE || !dgi_invert(n, element->modes))
    return FAIL(DGROD_ERROR_ARGUMENT, "no element of degree %d in %dD", element->degree, dim);
  dgi_zero_row_sums(n - 1, n, element->modes + n);
  dgi_gemm("TN", n, n, n, 1, element->modes, element->modes, 0, element->mass);
  dgi_gemm("NN", dim * n, n, n, 1, mode_gradients, element->modes, 0, element->derivative);
  dgi_zero_row_sums(dim * n, n, element->derivative);
  return DGROD_OK;
}

/* The derivatives are expanded in modes, whose mass matrix is the identity. */
static dgrod_status build_stiffness(dgi_pool *pool, dgrod_element *element) {
  SCRATCH(scratch);
  const int n = element->node_count, dim = element->dim;
  const int64_t size = (int64_t)n * n;
  double *modal = NULL;
  ALLOCATE_UNSET(&scratch, modal, dim * size);
  ALLOCATE_UNSET(pool, element->stiffness, dgi_tensor_size(dim) * size);
  for (int l = 0; l < dim; l++) {
    dgi_gemm("NN", n, n, n, 1, element->modes, element->derivative + l * size, 0, modal + l * size);
    for (int k = 0; k <= l; k++) {
      double *term = element->stiffness + dgi_tensor_index(dim, k, l) * size;
      dgi_gemm("TN", n, n, n, 1, modal + k * size, modal + l * size, 0, term);
      for (int i = 0; k < l && i < n; i++)
        for (int j = 0; j <= i; j++) term[j * n + i] = term[i * n + j] += term[j * n + i];
    }
  }
  return DGROD_OK;
}

static dgrod_status build_face_extensions(dgi_pool *pool, dgrod_element *element) {
  SCRATCH(scratch);
  const int n = element->node_count, b = element->face_node_count, t = n - b;
  double *inner = NULL;
  ALLOCATE_UNSET(&scratch, inner, t * t);
  ALLOCATE_UNSET(pool, element->face_extension, (element->dim + 1) * b * t);
  for (int face = 0; face <= element->dim; face++) {
    double *const extension = element->face_extension + face * b * t;
    double *next[2] = {inner, extension};
    for (int i = 0; i < n; i++)
      for (int j = 0; j < n; j++)
        if (!dgi_node_is_on_face(element, j, face))
          *next[dgi_node_is_on_face(element, i, face)]++ = element->mass[i * n + j];
    (void)dgi_solve_definite(t, inner, b, extension); /* A mass matrix is positive definite. */
  }
  return DGROD_OK;
}

dgrod_status dgi_element_create(dgi_pool *pool, int dim, int degree, dgrod_element **element) {
  ASSERT(dim >= 1 && dim <= 3 && degree >= 0 && degree <= DGI_MAX_DEGREE);
  dgrod_element *made = NULL;
  ALLOCATE(pool, made, 1);
  *made = (dgrod_element){.dim = dim,
                          .degree = degree,
                          .node_count = dgi_node_count(dim, degree),
                          .face_node_count = dgi_node_count(dim - 1, degree)};
  ALLOCATE(pool, made->nodes, made->node_count);
  ALLOCATE(pool, made->lattice, made->node_count);
  ALLOCATE(pool, made->face_nodes, (int64_t)(dim + 1) * made->face_node_count);
  dgi_place_nodes(dim, degree, made->lattice, made->nodes);
  list_face_nodes(made);
  TRY(build_matrices(pool, made));
  TRY(dgi_prepare_sums(pool, made));
  TRY(dgi_simplex_rule(pool, dim, degree + 1, &made->rule));
  *element = made;
  return DGROD_OK;
}

/* Copies points[count] to (*packed)[count][dim]. */
static dgrod_status pack(dgi_pool *pool, int dim, int count, const dgi_vec *points,
                         double **packed) {
  ALLOCATE(pool, *packed, (int64_t)dim * count);
  for (int64_t i = 0; i < count; i++) dgi_vec_store(dim, points[i], *packed + i * dim);
  return DGROD_OK;
}

dgrod_status dgrod_element_create(int32_t dimension, int32_t degree, dgrod_element **element) {
  ENTER();
  REQUIRE(element);
  if (dimension != 2 && dimension != 3)
    return FAIL(DGROD_ERROR_ARGUMENT, "the dimension is %d, but must be 2 or 3", dimension);
  const int max_degree = dimension == 2 ? DGI_MAX_DEGREE_2D : DGI_MAX_DEGREE_3D;
  if (degree < 1 || degree > max_degree)
    return FAIL(DGROD_ERROR_ARGUMENT, "the degree is %d, but must be from 1 to %d in %dD", degree,
                max_degree, dimension);
  SCRATCH(pool);
  dgrod_element *made = NULL;
  TRY(dgi_element_create(&pool, dimension, degree, &made));
  ASSERT(made->node_count <= DGI_MAX_NODES && made->face_node_count <= DGI_MAX_FACE_NODES);
  TRY(pack(&pool, dimension, made->node_count, made->nodes, &made->packed_nodes));
  TRY(pack(&pool, dimension, made->rule.count, made->rule.x, &made->packed_rule));
  TRY(build_stiffness(&pool, made));
  TRY(build_face_extensions(&pool, made));
  dgrod_element *face = NULL;
  TRY(dgi_element_create(&pool, dimension - 1, degree, &face));
  made->face = face;
  made->face_mass = face->mass;
  made->references = 1;
  dgi_pool_move(&pool, &made->pool);
  *element = made;
  return DGROD_OK;
}

void dgrod_element_destroy(dgrod_element **element) {
  ENTER_VOID();
  if (!element || !*element) return;
  if (--(*element)->references == 0) dgi_pool_clear(&(*element)->pool);
  *element = NULL;
}

dgrod_status dgrod_element_get_nodes(const dgrod_element *element, int32_t *count,
                                     const double **points) {
  ENTER();
  REQUIRE(element);
  if (count) *count = element->node_count;
  if (points) *points = element->packed_nodes;
  return DGROD_OK;
}

dgrod_status dgrod_element_get_mass(const dgrod_element *element, const double **mass) {
  ENTER();
  REQUIRE(element);
  REQUIRE(mass);
  *mass = element->mass;
  return DGROD_OK;
}

dgrod_status dgrod_element_get_quadrature(const dgrod_element *element, int32_t *count,
                                          const double **points, const double **weights) {
  ENTER();
  REQUIRE(element);
  if (count) *count = element->rule.count;
  if (points) *points = element->packed_rule;
  if (weights) *weights = element->rule.weight;
  return DGROD_OK;
}

dgrod_status dgrod_element_evaluate(const dgrod_element *element, int32_t count,
                                    const double *points, double *values, double *gradients) {
  ENTER();
  REQUIRE(element);
  const int32_t max_count = INT32_MAX / 3;
  if (count < 0 || count > max_count)
    return FAIL(DGROD_ERROR_ARGUMENT, "the number of points is %d, but must be from 0 to %d", count,
                max_count);
  if (count == 0) return DGROD_OK;
  REQUIRE(points);
  SCRATCH(scratch);
  dgi_vec *r = NULL;
  ALLOCATE(&scratch, r, count);
  for (int64_t i = 0; i < count; i++) r[i] = dgi_vec_load(element->dim, points + i * element->dim);
  return dgi_basis(element, count, r, values, gradients);
}
