/* Rules on true faces and on their gaps in 3D.
 *
 * The straight face is the collapsed square (1 - v) ((1 - u) p0 + u p1) + v p2, with Gauss points
 * in u and v. The shift to the true face is differentiated along each line of points, through the
 * polynomial that also meets it at both ends of the line. Its error then vanishes on the rim, so
 * integrals converge as fast as the Gauss rule itself. */
#include "rod/binding.h"

/* A Gauss point of the straight face; index 0 is d/du and 1 is d/dv. */
typedef struct {
  dgi_vec x, tangent[2];
  dgi_vec shift, slope[2];
  dgi_vec image, normal;
  double weight; /* Its sign turns cross products of tangents the way of the skin's normal. */
} patch_point;

/* matrix[i][j]: the slope at t[i] of the Lagrange polynomial of t[j]. */
static void differentiate(int m, const double *t, double *matrix) {
  double product[DGI_MOST_GAUSS_POINTS + 2];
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

/* grid[v][u] for the m parameters t. The shift at the vertices stays zero. */
static dgrod_status map_grid(const dgi_binding *binding, int32_t face, int m, const double *t,
                             patch_point *grid) {
  for (int j = 0; j < m - 1; j++)
    for (int i = 0; i < m; i++) {
      const double lambda[3] = {(1 - t[j]) * (1 - t[i]), (1 - t[j]) * t[i], t[j]};
      patch_point *p = &grid[j * m + i];
      p->x = dgi_point_on_face(3, &binding->skin.faces[face], lambda);
      TRY(dgi_map_face(binding, face, lambda, &p->image, &p->normal));
      p->shift = dgi_sub(p->image, p->x);
    }
  return DGROD_OK;
}

static dgrod_status sample_patch(dgi_pool *pool, dgi_binding *binding, int32_t face, int degree,
                                 int *count, patch_point **points) {
  const dgi_skin_face *straight = &binding->skin.faces[face];
  const dgi_vec a = dgi_sub(straight->points[1], straight->points[0]);
  const dgi_vec b = dgi_sub(straight->points[2], straight->points[0]);
  const double sign = dgi_dot(dgi_cross(a, b), straight->normal) > 0 ? 1 : -1;
  /* A face that turns much is further from a polynomial. */
  const double turn = binding->faces[face].bulge / binding->faces[face].size;
  const int n = degree / 2 + 3 + (int)fmin(12 * turn, 6), m = n + 2;
  const dgi_gauss_table *gauss = NULL;
  double t[DGI_MOST_GAUSS_POINTS + 2] = {0}, *matrix = NULL;
  patch_point *grid = NULL;
  TRY(dgi_get_gauss(binding, n, 0, &gauss));
  for (int i = 1; i < m; i++) t[i] = i <= n ? gauss->x[i - 1] : 1;
  ALLOCATE(pool, matrix, (int64_t)m * m);
  ALLOCATE(pool, grid, (int64_t)m * m);
  ALLOCATE(pool, *points, (int64_t)n * n);
  differentiate(m, t, matrix);
  TRY(map_grid(binding, face, m, t, grid));
  *count = 0;
  for (int j = 1; j <= n; j++)
    for (int i = 1; i <= n; i++) {
      patch_point p = grid[j * m + i];
      p.tangent[0] = dgi_scale(1 - t[j], a);
      p.tangent[1] = dgi_step(b, -t[i], a);
      for (int k = 0; k < m; k++) {
        p.slope[0] = dgi_step(p.slope[0], matrix[i * m + k], grid[j * m + k].shift);
        p.slope[1] = dgi_step(p.slope[1], matrix[j * m + k], grid[k * m + i].shift);
      }
      p.weight = sign * gauss->weight[i - 1] * gauss->weight[j - 1];
      (*points)[(*count)++] = p;
    }
  return DGROD_OK;
}

/* The area element of the surface x + s shift. */
static dgi_vec area_at(const patch_point *p, double s) {
  return dgi_scale(p->weight, dgi_cross(dgi_step(p->tangent[0], s, p->slope[0]),
                                        dgi_step(p->tangent[1], s, p->slope[1])));
}

dgrod_status dgi_patch_rule(dgi_pool *pool, dgi_binding *binding, int32_t face, int degree,
                            dgi_rule *rule) {
  SCRATCH(scratch);
  int count = 0;
  patch_point *points = NULL;
  TRY(sample_patch(&scratch, binding, face, degree, &count, &points));
  TRY(dgi_allocate_rule(pool, count, true, rule));
  for (int q = 0; q < count; q++) {
    rule->x[q] = points[q].image;
    rule->normal[q] = points[q].normal;
    rule->weight[q] = dgi_dot(area_at(&points[q], 1), points[q].normal);
  }
  rule->count = count;
  return DGROD_OK;
}

dgrod_status dgi_gap_rule(dgi_pool *pool, dgi_binding *binding, int32_t face, int degree,
                          dgi_rule *rule) {
  const dgi_bound_face *bound = &binding->faces[face];
  *rule = (dgi_rule){0};
  if (!bound->bent && bound->high - bound->low <= 4 * binding->rounding) return DGROD_OK;
  SCRATCH(scratch);
  const int layers = degree / 2 + 2;
  int count = 0;
  patch_point *points = NULL;
  const dgi_gauss_table *gauss = NULL;
  TRY(dgi_get_gauss(binding, layers, 0, &gauss));
  TRY(sample_patch(&scratch, binding, face, degree, &count, &points));
  TRY(dgi_allocate_rule(pool, count * layers, false, rule));
  for (const patch_point *p = points; p < points + count; p++)
    for (int k = 0; k < layers; k++) {
      rule->x[rule->count] = dgi_step(p->x, gauss->x[k], p->shift);
      rule->weight[rule->count++] = gauss->weight[k] * dgi_dot(area_at(p, gauss->x[k]), p->shift);
    }
  return DGROD_OK;
}
