/* One constraint block: its points, its matrices and its quality. */
#include "core/dense.h"
#include "rod/constraints.h"

#include <string.h>

/* A set of a cell's vertices: those whose barycentric coordinates are not zero at the node. */
static unsigned support_of(const dgrod_element *element, int node) {
  unsigned vertices = 0;
  for (int v = 0; v <= element->dim; v++)
    if (!dgi_node_is_on_face(element, node, v)) vertices |= 1U << v;
  return vertices;
}

/* What a node is mapped by: a face f, the edge 4 + 4 a + b, or -1 if it is not in the block. */
static int carrier_of(const dgrod_element *element, int node, unsigned faces, unsigned edges) {
  const unsigned support = support_of(element, node);
  for (int f = 0; f <= element->dim; f++)
    if ((faces & ~support) >> f & 1U) return f;
  for (int bit = 0; edges >> bit; bit++)
    if ((edges >> bit & 1U) && !(support & ~(1U << bit / 4 | 1U << bit % 4))) return 4 + bit;
  return -1;
}

/* Fills the points and the normals, and says which points have left their nodes. */
static dgrod_status place_points(const dgrod_constraints *constraints, const int *carriers,
                                 bool on_rays, dgi_block *block, bool *moved) {
  const dgi_geometry *geometry = constraints->geometry;
  const dgi_affine map = dgi_cell_affine(geometry->mesh, block->cell);
  for (int carrier = 0; carrier < 20; carrier++) {
    dgi_vec straight[DGI_MOST_FACE_NODES], images[DGI_MOST_FACE_NODES];
    dgi_vec normals[DGI_MOST_FACE_NODES];
    int rows[DGI_MOST_FACE_NODES], count = 0;
    for (int r = 0; r < block->count; r++) {
      if (carriers[r] != carrier) continue;
      straight[count] = dgi_to_space(&map, constraints->element->nodes[block->nodes[r]]);
      rows[count++] = r;
    }
    if (count == 0) continue;
    if (carrier < 4)
      TRY(dgi_face_images(geometry, block->cell, carrier, on_rays, count, straight, images,
                          normals));
    else
      TRY(dgi_edge_images(geometry, block->cell, carrier / 4 - 1, carrier % 4, count, straight,
                          images));
    for (int i = 0; i < count; i++) {
      block->points[rows[i]] = images[i];
      if (carrier < 4) block->normals[rows[i]] = normals[i];
      moved[rows[i]] = dgi_distance(images[i], straight[i]) > 0;
    }
  }
  return DGROD_OK;
}

static dgrod_status evaluate_basis(const dgrod_constraints *constraints, const bool *moved,
                                   dgi_block *block) {
  const dgi_affine map = dgi_cell_affine(constraints->geometry->mesh, block->cell);
  const int64_t n = constraints->element->node_count;
  dgi_vec r[DGI_MOST_NODES];
  int count = 0;
  for (int i = 0; i < block->count; i++)
    if (moved[i]) r[count++] = dgi_to_reference(&map, block->points[i]);
  if (count > 0) TRY(dgi_basis(constraints->element, count, r, block->basis, NULL));
  for (int i = block->count - 1; i >= 0; i--) {
    double *row = block->basis + i * n;
    if (moved[i]) {
      memmove(row, block->basis + --count * n, n * sizeof *row);
    } else {
      memset(row, 0, n * sizeof *row);
      row[block->nodes[i]] = 1;
    }
  }
  return DGROD_OK;
}

/* With b the block's nodes and t the others, u_b = B_b^-T (g - B_t^T u_t). */
static dgrod_status find_lift(dgi_pool *pool, const dgrod_constraints *constraints,
                              dgi_block *block) {
  SCRATCH(scratch);
  const int m = block->count, n = constraints->element->node_count;
  double *inverse = NULL;
  ALLOCATE(&scratch, inverse, (int64_t)m * m);
  ALLOCATE(pool, block->lift, (int64_t)m * n);
  for (int i = 0; i < m; i++)
    for (int j = 0; j < m; j++) inverse[i * m + j] = block->basis[i * n + block->nodes[j]];
  if (!dgi_invert(m, inverse)) {
    const dgrod_mesh *mesh = constraints->geometry->mesh;
    return FAIL(
        DGROD_ERROR_GEOMETRY,
        "the mesh is too coarse near %s: the block of cell %lld is singular; refine it there",
        dgi_place(mesh->dim, block->points[0].x).text, (long long)mesh->cells[block->cell].number);
  }
  dgi_gemm("NN", m, n, m, -1, inverse, block->basis, 0, block->lift);
  for (int i = 0; i < m; i++)
    for (int j = 0; j < m; j++) block->lift[i * n + block->nodes[j]] = inverse[i * m + j];
  return DGROD_OK;
}

static dgrod_status create(dgi_pool *pool, const dgrod_constraints *constraints, int32_t cell,
                           unsigned faces, unsigned edges, bool on_rays, dgi_block *block) {
  const dgrod_element *element = constraints->element;
  int carriers[DGI_MOST_NODES] = {0};
  int32_t nodes[DGI_MOST_NODES], count = 0;
  bool moved[DGI_MOST_NODES] = {false}, any_moved = false;
  for (int node = 0; node < element->node_count; node++) {
    carriers[count] = carrier_of(element, node, faces, edges);
    if (carriers[count] >= 0) nodes[count++] = node;
  }
  *block = (dgi_block){.cell = cell, .faces = faces, .count = count};
  ALLOCATE(pool, block->nodes, count);
  ALLOCATE(pool, block->points, count);
  ALLOCATE(pool, block->normals, count);
  ALLOCATE(pool, block->packed_points, (int64_t)count * element->dim);
  ALLOCATE(pool, block->basis, (int64_t)count * element->node_count);
  memcpy(block->nodes, nodes, count * sizeof *nodes);
  TRY(place_points(constraints, carriers, on_rays, block, moved));
  for (int64_t i = 0; i < count; i++) {
    dgi_store(element->dim, block->points[i], block->packed_points + i * element->dim);
    any_moved |= moved[i];
  }
  TRY(evaluate_basis(constraints, moved, block));
  block->lift = block->basis;
  return any_moved ? find_lift(pool, constraints, block) : DGROD_OK;
}

dgrod_status dgi_block_create(dgi_pool *pool, const dgrod_constraints *constraints, int32_t cell,
                              unsigned faces, bool on_rays, dgi_block *block) {
  return create(pool, constraints, cell, faces, 0, on_rays, block);
}

dgrod_status dgi_block_create_on_edges(dgi_pool *pool, const dgrod_constraints *constraints,
                                       int32_t cell, unsigned faces, unsigned edges,
                                       dgi_block *block) {
  return create(pool, constraints, cell, faces, edges, false, block);
}

double dgi_block_growth(const dgrod_element *element, const dgi_block *block) {
  double largest = 0;
  for (int i = 0; i < block->count; i++) {
    double sum = 0;
    for (int j = 0; j < element->node_count; j++)
      sum += fabs(block->lift[i * element->node_count + j]);
    largest = isnan(sum) ? INFINITY : fmax(largest, sum);
  }
  return largest;
}

static dgrod_status copy_basis(dgi_pool *pool, const dgrod_element *element, const dgi_block *block,
                               double **copy) {
  const int64_t size = (int64_t)block->count * element->node_count;
  ALLOCATE(pool, *copy, size);
  memcpy(*copy, block->basis, size * sizeof **copy);
  return DGROD_OK;
}

dgrod_status dgi_block_condition(const dgrod_element *element, const dgi_block *block,
                                 double *condition) {
  SCRATCH(scratch);
  double *copy = NULL, values[DGI_MOST_NODES];
  TRY(copy_basis(&scratch, element, block, &copy));
  TRY(dgi_singular_values(block->count, element->node_count, copy, values));
  *condition = values[0] / values[block->count - 1];
  return DGROD_OK;
}

/* part[row_count][column_count] of a matrix with n columns. NULL stands for all its rows. */
static dgrod_status extract(dgi_pool *pool, const double *matrix, int n, int row_count,
                            const int32_t *rows, int column_count, const int32_t *columns,
                            double **part) {
  ALLOCATE(pool, *part, (int64_t)row_count * column_count);
  for (int i = 0; i < row_count; i++)
    for (int j = 0; j < column_count; j++)
      (*part)[i * column_count + j] = matrix[(rows ? rows[i] : i) * n + columns[j]];
  return DGROD_OK;
}

/* M_tt^-1 (M T)_tt = I + X L, with X = M_tt^-1 M_tb and L the lift's columns t. The products X L
 * and L X differ only in eigenvalues that are zero, so the smaller one does. */
static dgrod_status find_margin(const dgrod_element *element, const double *matrix,
                                const dgi_block *block, double *margin) {
  const int n = element->node_count, b = block->count, t = n - b, size = t < b ? t : b;
  if (size == 0 || block->lift == block->basis) {
    *margin = 1;
    return DGROD_OK;
  }
  SCRATCH(scratch);
  int32_t tests[DGI_MOST_NODES] = {0};
  for (int node = 0, taken = 0; node < n; node++) {
    if (taken < b && block->nodes[taken] == node)
      taken++;
    else
      tests[node - taken] = node;
  }
  double *inverse = NULL, *coupling = NULL, *lift = NULL, *x = NULL, *product = NULL;
  double real[DGI_MOST_NODES], imaginary[DGI_MOST_NODES], least = t > b ? 0 : INFINITY;
  TRY(extract(&scratch, matrix, n, t, tests, t, tests, &inverse));
  TRY(extract(&scratch, matrix, n, t, tests, b, block->nodes, &coupling));
  TRY(extract(&scratch, block->lift, n, b, NULL, t, tests, &lift));
  ALLOCATE(&scratch, x, (int64_t)t * b);
  ALLOCATE(&scratch, product, (int64_t)size * size);
  (void)dgi_invert(t, inverse); /* It is positive definite. */
  dgi_gemm("NN", t, b, t, 1, inverse, coupling, 0, x);
  dgi_gemm("NN", size, size, n - size, 1, t < b ? x : lift, t < b ? lift : x, 0, product);
  TRY(dgi_eigenvalues(size, product, real, imaginary));
  for (int i = 0; i < size; i++) least = fmin(least, real[i]);
  *margin = 1 + least;
  return DGROD_OK;
}

dgrod_status dgi_block_margin(const dgrod_element *element, const dgi_block *block,
                              double *margin) {
  return find_margin(element, element->mass, block, margin);
}

dgrod_status dgi_block_stiffness_margin(const dgrod_element *element, const dgi_affine *map,
                                        const dgi_block *block, double *margin) {
  SCRATCH(scratch);
  const int n = element->node_count;
  double *slope = NULL, *weighted = NULL, *stiffness = NULL;
  ALLOCATE(&scratch, slope, n * n);
  ALLOCATE(&scratch, weighted, n * n);
  ALLOCATE(&scratch, stiffness, n * n);
  for (int k = 0; k < element->dim; k++) {
    for (int i = 0; i < n * n; i++) {
      slope[i] = 0;
      for (int l = 0; l < element->dim; l++)
        slope[i] += map->dual[l].x[k] * element->derivative[l * n * n + i];
    }
    dgi_gemm("NN", n, n, n, 1, element->mass, slope, 0, weighted);
    dgi_gemm("TN", n, n, n, 1, slope, weighted, 1, stiffness);
  }
  return find_margin(element, stiffness, block, margin);
}

/* The mass matrix gives growing modes at margins up to 0.07. A triangle is cheap to make safe,
 * while a tetrahedron must be split or refused. The stiffness can turn a mode's sign too, at any
 * margin: as on a flat cell with two faces on a concave surface. */
dgrod_status dgi_block_may_grow(const dgrod_constraints *constraints, const dgi_block *block,
                                bool *grows) {
  const dgi_affine map = dgi_cell_affine(constraints->geometry->mesh, block->cell);
  const double safe_margin = map.dim == 2 ? 0.5 : 0.15;
  double margin = 1;
  TRY(dgi_block_margin(constraints->element, block, &margin));
  *grows = margin < safe_margin;
  if (!*grows) TRY(dgi_block_stiffness_margin(constraints->element, &map, block, &margin));
  *grows |= margin <= 0;
  return DGROD_OK;
}

/* Kaczmarz's projections onto rows that Gram and Schmidt have made orthonormal: unlike B^T B, they
 * do not square the condition number. */
dgrod_status dgi_block_reconstruct(const dgrod_element *element, const dgi_block *block,
                                   const double *g, const double *u, double *a) {
  SCRATCH(scratch);
  const int n = element->node_count;
  double *rows = NULL, misfit[DGI_MOST_NODES];
  TRY(copy_basis(&scratch, element, block, &rows));
  dgi_multiply(block->count, n, rows, u, misfit);
  for (int i = 0; i < block->count; i++) misfit[i] -= g[i];
  memmove(a, u, n * sizeof *a);
  for (int64_t i = 0; i < block->count; i++) {
    double *row = rows + i * n;
    for (int64_t k = 0; k < 2 * i; k++) { /* Twice, to be orthogonal to rounding. */
      const double *earlier = rows + k % i * n, overlap = dgi_inner(n, row, earlier);
      for (int j = 0; j < n; j++) row[j] -= overlap * earlier[j];
      misfit[i] -= overlap * misfit[k % i];
    }
    const double scale = 1 / sqrt(dgi_inner(n, row, row));
    misfit[i] *= scale;
    for (int j = 0; j < n; j++) {
      row[j] *= scale;
      a[j] -= misfit[i] * row[j];
    }
  }
  return DGROD_OK;
}
