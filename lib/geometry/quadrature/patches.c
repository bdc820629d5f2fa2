/* Rules on true faces and their gaps in 3D.
 *
 * The mesh face with the corners p0, p1, p2 is the collapsed square
 *
 *     x(u, v) = (1 - v) ((1 - u) p0 + u p1) + v p2,
 *
 * with Gauss points in u and v. The true face is x + shift, and the gap is swept by
 * x + s shift, for s in [0, 1].
 *
 * On a curved face, the shift is differentiated along each line of points, through the polynomial
 * that also interpolates it at both ends of the line. The error of that polynomial then vanishes on
 * the face's edges, so integrals converge as fast as the Gauss rule itself. On a blended face, the
 * shift and its derivatives come from a formula. */
#include "core/dense.h"
#include "core/shared_comm.h"
#include "geometry/binding.h"
#include "geometry/blending.h"
#include "geometry/quadrature/face_rules.h"
#include "geometry/quadrature/thresholds.h"
#include "mesh/keys.h"

/* A Gauss point of the mesh face. */
typedef struct dgi_patch_point {
  dgi_vec x, tangent[2];     /* With its derivatives by u and by v. */
  dgi_vec shift, d_shift[2]; /* Likewise. */
  dgi_vec image, normal;     /* Only on a curved face. */
  double weight; /* Its sign turns tangent[0] x tangent[1] the way of the rule's normal. */
} patch_point;

/* The points of a curved face at which the shift is interpolated, as [m][m] by v and then u. The
 * last row is the vertex p2, whose shift is zero. */
typedef struct {
  int m;
  dgi_vec *x, *shifts, *images, *normals;
} patch_grid;

/* Sets matrix[m][m], which comes in as zero: entry i, j is the derivative at t[i] of the Lagrange
 * polynomial of t[j]. */
static void differentiate(int m, const double *t, double *matrix) {
  ASSERT(m <= DGI_MAX_GAUSS_POINTS + 2);
  double product[DGI_MAX_GAUSS_POINTS + 2];
  for (int i = 0; i < m; i++) {
    product[i] = 1;
    for (int j = 0; j < m; j++) product[i] *= j == i ? 1 : t[i] - t[j];
  }
  for (int i = 0; i < m; i++)
    for (int j = 0; j < m; j++) {
      if (j == i) continue;
      matrix[i * m + j] = product[i] / (product[j] * (t[i] - t[j]));
      matrix[i * m + i] -= matrix[i * m + j];
    }
}

/* Measures, integrals and fluxes all use one rule, and searching a spline surface or an
 * intersection for its points is most of their cost. So the images are kept, as far
 * as memory allows. */
static dgrod_status keep_grid(dgi_binding *binding, dgi_true_face *true_face,
                              const patch_grid *grid) {
  const int m = grid->m;
  bool is_costly = true_face->on_curved_shape && true_face->shape->kind == DGI_SHAPE_SURFACE;
  for (int k = 0; k < 3; k++)
    is_costly |= true_face->edge[k] >= 0 && binding->edges[true_face->edge[k]].other >= 0;
  if (!is_costly || m <= true_face->grid_size) return DGROD_OK;
  if (binding->grid_bytes_left == 0)
    binding->grid_bytes_left = grid_memory_fraction * dgi_memory_share(MPI_COMM_NULL);
  if (binding->grid_bytes_left < 0) return DGROD_OK;
  binding->grid_bytes_left -= (double)sizeof *true_face->grid * m * m;
  ALLOCATE(&binding->pool, true_face->grid, (int64_t)m * m);
  for (int i = 0; i < m * m; i++)
    true_face->grid[i][0] = grid->images[i], true_face->grid[i][1] = grid->normals[i];
  true_face->grid_size = m;
  return DGROD_OK;
}

/* Which vertex is p0. A cone is smooth in u and v if the square collapses at its apex, so a vertex
 * that is a pole of its surface becomes p2. */
static int first_corner(const dgi_true_face *true_face) {
  return true_face->corner[0].is_pole ? 1 : true_face->corner[1].is_pole ? 2 : 0;
}

/* Makes the grid for the parameters t[m] in each direction. */
static dgrod_status map_grid(dgi_pool *pool, dgi_binding *binding, int32_t face, int m,
                             const double *t, patch_grid *grid) {
  dgi_true_face *true_face = &binding->faces[face];
  const int first = first_corner(true_face), size = m * m, count = size - m;
  double *lambdas = NULL;
  dgi_vec *x = NULL;
  ALLOCATE_UNSET(pool, lambdas, 3 * count);
  ALLOCATE(pool, x, 4 * size);
  *grid = (patch_grid){m, x, x + size, x + 2 * size, x + 3 * size};
  for (int j = 0, q = 0; j < m - 1; j++)
    for (int i = 0; i < m; i++, q++) {
      double *lambda = lambdas + 3 * q;
      lambda[first] = (1 - t[j]) * (1 - t[i]);
      lambda[(first + 1) % 3] = (1 - t[j]) * t[i];
      lambda[(first + 2) % 3] = t[j];
      x[q] = dgi_point_on_face(3, &binding->boundary_mesh.faces[face], lambda);
    }
  if (true_face->grid_size != m)
    TRY(dgi_map_face_densely(binding, face, count, lambdas, grid->images, grid->normals));
  for (int q = 0; q < count; q++) {
    if (true_face->grid_size == m)
      grid->images[q] = true_face->grid[q][0], grid->normals[q] = true_face->grid[q][1];
    grid->shifts[q] = dgi_sub(grid->images[q], x[q]);
  }
  return keep_grid(binding, true_face, grid);
}

/* The derivatives of the shift by u and by v at the point i, j of the grid. Each vector is read
 * with the number that follows it, to fill a register; the images follow the last. */
SIMD_CLONES static void differentiate_shift(const patch_grid *grid, const double *matrix, int i,
                                            int j, dgi_vec d_shift[2]) {
  const int m = grid->m;
  dgi_four_doubles by_u = {0}, by_v = {0};
  for (int k = 0; k < m; k++) {
    by_u += matrix[i * m + k] * *(const dgi_four_doubles *)&grid->shifts[j * m + k];
    by_v += matrix[j * m + k] * *(const dgi_four_doubles *)&grid->shifts[k * m + i];
  }
  d_shift[0] = (dgi_vec){{by_u[0], by_u[1], by_u[2]}};
  d_shift[1] = (dgi_vec){{by_v[0], by_v[1], by_v[2]}};
}

/* The number of Gauss points in each direction. A face that turns much, or has a pole, is further
 * from a polynomial. */
static int count_points(const dgi_true_face *true_face, int degree) {
  const double angle = true_face->normal_angle;
  const double by_angle =
      fmax(angle_points_c1 * angle, angle_points_c2 * angle * angle - angle_points_c0);
  const double by_gap = points_per_gap * true_face->gap_width / true_face->size;
  const int extra = (int)fmax(fmin(by_gap, max_gap_points), fmin(by_angle, max_angle_points));
  const bool has_pole =
      true_face->corner[0].is_pole || true_face->corner[1].is_pole || true_face->corner[2].is_pole;
  return degree / 2 + SPARE_PATCH_POINTS + extra + (has_pole ? POLE_POINTS : 0);
}

/* Fills points[n][n], the Gauss points of a curved face. */
static dgrod_status sample_patch(dgi_binding *binding, int32_t face, int n, patch_point *points) {
  SCRATCH(scratch);
  const dgi_boundary_mesh_face *mesh_face = &binding->boundary_mesh.faces[face];
  const int first = first_corner(&binding->faces[face]);
  const dgi_vec a = dgi_sub(mesh_face->points[(first + 1) % 3], mesh_face->points[first]);
  const dgi_vec b = dgi_sub(mesh_face->points[(first + 2) % 3], mesh_face->points[first]);
  const double sign = dgi_dot(dgi_cross(a, b), mesh_face->normal) > 0 ? 1 : -1;
  const int m = n + 2;
  const dgi_gauss_table *gauss = NULL;
  double t[DGI_MAX_GAUSS_POINTS + 2] = {0}, *matrix = NULL;
  patch_grid grid;
  TRY(dgi_get_gauss(n, 0, &gauss));
  for (int i = 1; i < m; i++) t[i] = i <= n ? gauss->x[i - 1] : 1;
  ALLOCATE(&scratch, matrix, (int64_t)m * m);
  differentiate(m, t, matrix);
  TRY(map_grid(&scratch, binding, face, m, t, &grid));
  for (int j = 1; j <= n; j++)
    for (int i = 1, q = j * m + 1; i <= n; i++, q++, points++) {
      points->x = grid.x[q], points->shift = grid.shifts[q];
      points->image = grid.images[q], points->normal = grid.normals[q];
      points->tangent[0] = dgi_scale(1 - t[j], a);
      points->tangent[1] = dgi_add_scaled(b, -t[i], a);
      points->weight = sign * gauss->weight[i - 1] * gauss->weight[j - 1];
      differentiate_shift(&grid, matrix, i, j, points->d_shift);
    }
  return DGROD_OK;
}

/* (*points)[*count] last until the next call. A face and its gap are mostly wanted one after the
 * other, so the latest patch is kept. */
static dgrod_status get_patch(dgi_binding *binding, int32_t face, int degree, int *count,
                              const patch_point **points) {
  const int n = count_points(&binding->faces[face], degree);
  if (binding->latest_patch.face != face || binding->latest_patch.side != n) {
    binding->latest_patch.side = 0;
    RESERVE(&binding->pool, binding->latest_patch.points, (int64_t)n * n);
    TRY(sample_patch(binding, face, n, binding->latest_patch.points));
    binding->latest_patch.face = face, binding->latest_patch.side = n;
  }
  *count = n * n;
  *points = binding->latest_patch.points;
  return DGROD_OK;
}

/* The vector area element of the surface x + s shift, times the weight. */
static dgi_vec area_at(const patch_point *p, double s) {
  return dgi_scale(p->weight, dgi_cross(dgi_add_scaled(p->tangent[0], s, p->d_shift[0]),
                                        dgi_add_scaled(p->tangent[1], s, p->d_shift[1])));
}

dgrod_status dgi_patch_rule(dgi_pool *pool, dgi_binding *binding, int32_t face, int degree,
                            dgi_rule *rule, dgi_vec **preimages) {
  int count = 0;
  const patch_point *points = NULL;
  TRY(get_patch(binding, face, degree, &count, &points));
  TRY(dgi_allocate_rule(pool, count, true, rule));
  ALLOCATE(pool, *preimages, count);
  for (int q = 0; q < count; q++) {
    (*preimages)[q] = points[q].x;
    rule->x[q] = points[q].image;
    rule->normal[q] = points[q].normal;
    rule->weight[q] = dgi_dot(area_at(&points[q], 1), points[q].normal);
  }
  rule->count = count;
  return DGROD_OK;
}

/* The rule on a gap: each of points[count] gets a Gauss rule in s. */
static dgrod_status sweep_gap(dgi_pool *pool, int count, const patch_point *points, int degree,
                              dgi_rule *rule) {
  const int layers = degree / 2 + 2;
  const dgi_gauss_table *gauss = NULL;
  TRY(dgi_get_gauss(layers, 0, &gauss));
  TRY(dgi_allocate_rule(pool, count * layers, false, rule));
  for (const patch_point *p = points; p < points + count; p++) {
    /* The volume element is quadratic in s. */
    const dgi_vec first = dgi_cross(p->shift, p->tangent[0]),
                  second = dgi_cross(p->shift, p->d_shift[0]);
    const double terms[3] = {dgi_dot(first, p->tangent[1]),
                             dgi_dot(first, p->d_shift[1]) + dgi_dot(second, p->tangent[1]),
                             dgi_dot(second, p->d_shift[1])};
    for (int k = 0; k < layers; k++) {
      const double s = gauss->x[k];
      rule->x[rule->count] = dgi_add_scaled(p->x, s, p->shift);
      rule->weight[rule->count++] =
          p->weight * gauss->weight[k] * (terms[0] + s * (terms[1] + s * terms[2]));
    }
  }
  return DGROD_OK;
}

dgrod_status dgi_patch_gap_rule(dgi_pool *pool, dgi_binding *binding, int32_t face, int degree,
                                int depth, dgi_rule *rule) {
  const dgi_true_face *true_face = &binding->faces[face];
  *rule = (dgi_rule){0};
  if (!true_face->on_curved_shape &&
      true_face->high - true_face->low <= slack_roundings * binding->rounding)
    return DGROD_OK;
  int count = 0;
  const patch_point *points = NULL;
  TRY(get_patch(binding, face, degree, &count, &points));
  return sweep_gap(pool, count, points, depth, rule);
}

/* A face that is on no shape, but has a curved edge. */
typedef struct {
  dgi_vec corners[3];            /* By rising number. */
  const dgi_true_edge *edges[3]; /* Opposite each corner, or NULL if straight. */
  double edge_shift; /* The largest shift of the midpoint of an edge, over its length. */
} blended_face;

static dgrod_status find_blended_face(const dgi_geometry *geometry, int32_t cell, int face,
                                      blended_face *found) {
  *found = (blended_face){0};
  const dgi_key key = dgi_sorted_face_corners(geometry->mesh, cell, face, found->corners);
  for (int k = 0; k < 3; k++) {
    const dgi_true_edge *edge = found->edges[k] =
        dgi_find_edge(geometry->binding, key.vertex[k == 0 ? 1 : 0], key.vertex[k == 2 ? 1 : 2]);
    if (!edge) continue;
    dgi_vec shift, derivative;
    TRY(dgi_edge_shift(geometry->binding, edge, 0.5, &shift, &derivative));
    found->edge_shift =
        fmax(found->edge_shift, dgi_norm(shift) / dgi_distance(edge->ends[0], edge->ends[1]));
  }
  return DGROD_OK;
}

/* Adds the point at (u, v), its shift and their derivatives to *p, which comes in as zero. */
static dgrod_status sample_blended_face(dgi_binding *binding, const blended_face *face, double u,
                                        double v, patch_point *p) {
  const double lambda[3] = {(1 - v) * (1 - u), (1 - v) * u, v};
  const double d_lambda[2][3] = {{v - 1, 1 - v, 0}, {u - 1, -u, 1}};
  for (int k = 0; k < 3; k++) {
    p->x = dgi_add_scaled(p->x, lambda[k], dgi_sub(face->corners[k], face->corners[0]));
    for (int d = 0; d < 2; d++)
      p->tangent[d] = dgi_add_scaled(p->tangent[d], d_lambda[d][k],
                                     dgi_sub(face->corners[k], face->corners[0]));
    if (!face->edges[k]) continue;
    const dgi_blend blend = dgi_blend_of_edge(k, lambda);
    dgi_vec shift, derivative;
    TRY(dgi_edge_shift(binding, face->edges[k], blend.t, &shift, &derivative));
    p->shift = dgi_add_scaled(p->shift, blend.weight, shift);
    for (int d = 0; d < 2; d++) {
      double d_t, d_weight;
      dgi_differentiate_blend(&blend, lambda, d_lambda[d], &d_t, &d_weight);
      p->d_shift[d] = dgi_add_scaled(p->d_shift[d], d_weight, shift);
      p->d_shift[d] = dgi_add_scaled(p->d_shift[d], blend.weight * d_t, derivative);
    }
  }
  p->x = dgi_add(p->x, face->corners[0]);
  return DGROD_OK;
}

dgrod_status dgi_blended_rules(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell, int face,
                               int degree, dgi_rule *on_face, dgi_rule *on_gap) {
  ASSERT(geometry->mesh->dim == 3 && !(geometry->curved[cell] >> face & 1U));
  SCRATCH(scratch);
  dgi_binding *binding = geometry->binding;
  const dgi_affine map = dgi_cell_affine(geometry->mesh, cell);
  const dgi_vec out = dgi_unit(dgi_face_normal(&map, face));
  const dgi_gauss_table *gauss = NULL;
  blended_face blended;
  patch_point *points = NULL;
  double height = 0;
  TRY(find_blended_face(geometry, cell, face, &blended));
  const int n = degree / 2 + SPARE_PATCH_POINTS +
                (int)fmin(points_per_edge_shift * blended.edge_shift, max_gap_points);
  TRY(dgi_get_gauss(n, 0, &gauss));
  ALLOCATE(&scratch, points, (int64_t)n * n);
  if (on_face) TRY(dgi_allocate_rule(pool, n * n, true, on_face));
  for (int q = 0; q < n * n; q++) {
    patch_point *p = &points[q];
    TRY(sample_blended_face(binding, &blended, gauss->x[q % n], gauss->x[q / n], p));
    p->weight = copysign(gauss->weight[q % n] * gauss->weight[q / n],
                         dgi_dot(dgi_cross(p->tangent[0], p->tangent[1]), out));
    height = fmax(height, fabs(dgi_dot(p->shift, out)));
    if (!on_face) continue;
    on_face->x[q] = dgi_add(p->x, p->shift);
    on_face->normal[q] = dgi_unit(area_at(p, 1));
    on_face->weight[on_face->count++] = dgi_norm(area_at(p, 1));
  }
  if (!on_gap) return DGROD_OK;
  /* A face whose edges curve within its own plane has no gap. */
  return sweep_gap(pool, height > slack_roundings * binding->rounding ? n * n : 0, points, degree,
                   on_gap);
}
