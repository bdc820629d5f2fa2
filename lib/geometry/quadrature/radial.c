/* The radial rule on a true triangle. With X on the cell's outline and s in [0, 1],
 *
 *     x = apex + s (X - apex),   dx = s (X - apex) . n ds dX.
 *
 * So the rule is the product of the faces' rules and a Gauss-Jacobi rule in s. It is exact for any
 * apex, but has positive weights only if (X - apex) . n >= 0 everywhere. */
#include "geometry/quadrature/face_rules.h"
#include "geometry/quadrature/rules.h"
#include "geometry/quadrature/thresholds.h"

/* The outline of a true triangle, and its apex. */
typedef struct {
  dgi_rule faces[3];
  dgi_vec ends[3][2], end_normals[3][2]; /* [face][end]. The rules have no points there. */
  dgi_vec apex;
  int apex_vertex;  /* The vertex that is the apex, or -1. The two faces at it add nothing. */
  double clearance; /* The least (X - apex) . n on the other faces. */
} cell_outline;

static double find_clearance(const cell_outline *outline, dgi_vec apex, int apex_vertex) {
  double least = INFINITY;
  for (int f = 0; f < 3; f++) {
    if (apex_vertex >= 0 && f != apex_vertex) continue;
    const dgi_rule *rule = &outline->faces[f];
    for (int q = 0; q < rule->count; q++)
      least = fmin(least, dgi_dot(dgi_sub(rule->x[q], apex), rule->normal[q]));
    for (int k = 0; k < 2; k++)
      least = fmin(least, dgi_dot(dgi_sub(outline->ends[f][k], apex), outline->end_normals[f][k]));
  }
  return least;
}

/* Moves the apex to where the clearance is largest, if that is positive. The clearance is a concave
 * function of the apex, so a grid that shrinks about its best point finds the maximum. */
static void improve_apex(cell_outline *outline, const dgi_affine *map) {
  dgi_vec best = {{1.0 / 3, 1.0 / 3, 0}};
  double clearance = -INFINITY;
  for (int level = 0; level < APEX_GRID_LEVELS; level++) {
    const double step = apex_grid_spacing / (1 << level);
    const dgi_vec centre = best;
    for (int i = -APEX_GRID_RADIUS; i <= APEX_GRID_RADIUS; i++)
      for (int j = -APEX_GRID_RADIUS; j <= APEX_GRID_RADIUS; j++) {
        const dgi_vec r = dgi_add_scaled(centre, step, (dgi_vec){{i, j, 0}});
        const double found = find_clearance(outline, dgi_to_space(map, r), -1);
        if (found > clearance) clearance = found, best = r;
      }
  }
  if (!(clearance > 0)) return;
  outline->apex = dgi_to_space(map, best);
  outline->apex_vertex = -1;
  outline->clearance = clearance;
}

static dgrod_status add_face(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell, int f,
                             bool is_true, int degree, cell_outline *outline) {
  dgi_vec *ends = outline->ends[f], *normals = outline->end_normals[f], images[2];
  for (int k = 0; k < 2; k++) ends[k] = dgi_cell_point(geometry->mesh, cell, dgi_face_vertex(f, k));
  if (is_true) {
    TRY(dgi_true_face_rule(pool, geometry, cell, f, degree, &outline->faces[f]));
    return dgi_face_images(geometry, cell, f, false, 2, ends, images, normals);
  }
  TRY(dgi_mesh_face_rule(pool, geometry, cell, f, degree, &outline->faces[f]));
  normals[0] = normals[1] = outline->faces[f].normal[0];
  return DGROD_OK;
}

/* The apex is the vertex opposite the only true face in `faces`, or the centroid if there are
 * several; or a better point, if the cell is not star-shaped about that. */
static dgrod_status find_outline(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                                 unsigned faces, int degree, cell_outline *outline) {
  const dgi_affine map = dgi_cell_affine(geometry->mesh, cell);
  *outline = (cell_outline){.apex = dgi_map_centroid(&map), .apex_vertex = -1};
  for (int f = 0; f < 3; f++) {
    TRY(add_face(pool, geometry, cell, f, faces >> f & 1U, degree, outline));
    if (faces != 1U << f) continue;
    outline->apex = dgi_cell_point(geometry->mesh, cell, f);
    outline->apex_vertex = f;
  }
  outline->clearance = find_clearance(outline, outline->apex, outline->apex_vertex);
  if (outline->clearance < -geometry->binding->rounding) improve_apex(outline, &map);
  return DGROD_OK;
}

dgrod_status dgi_radial_rule(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                             unsigned true_faces, int degree, dgi_rule *rule) {
  ASSERT(geometry->mesh->dim == 2 && !(true_faces & ~geometry->curved[cell]));
  SCRATCH(scratch);
  cell_outline outline;
  const int n = degree / 2 + 1;
  const dgi_gauss_table *gauss = NULL;
  TRY(dgi_get_gauss(n, 1, &gauss));
  TRY(find_outline(&scratch, geometry, cell, true_faces, degree, &outline));
  int count = 0;
  for (int f = 0; f < 3; f++) {
    if (outline.apex_vertex >= 0 && f != outline.apex_vertex) outline.faces[f].count = 0;
    count += n * outline.faces[f].count;
  }
  TRY(dgi_allocate_rule(pool, count, false, rule));
  for (const dgi_rule *face = outline.faces; face < outline.faces + 3; face++)
    for (int q = 0; q < face->count; q++) {
      const dgi_vec ray = dgi_sub(face->x[q], outline.apex);
      const double weight = face->weight[q] * dgi_dot(ray, face->normal[q]);
      for (int k = 0; k < n; k++) {
        rule->x[rule->count] = dgi_add_scaled(face->x[q], -gauss->x[k], ray);
        rule->weight[rule->count++] = weight * gauss->weight[k];
      }
    }
  return DGROD_OK;
}

dgrod_status dgi_is_star_shaped(const dgi_geometry *geometry, int32_t cell, unsigned true_faces,
                                bool *is_star_shaped) {
  const unsigned faces = true_faces & geometry->curved[cell];
  *is_star_shaped = true;
  if (!faces || geometry->mesh->dim != 2) return DGROD_OK;
  SCRATCH(scratch);
  cell_outline outline;
  TRY(find_outline(&scratch, geometry, cell, faces, STAR_TEST_DEGREE, &outline));
  *is_star_shaped = outline.clearance >= -geometry->binding->rounding;
  return DGROD_OK;
}

bool dgi_is_clearly_star_shaped(const dgi_geometry *geometry, int32_t cell) {
  ASSERT(geometry->mesh->dim == 2);
  const dgi_affine map = dgi_cell_affine(geometry->mesh, cell);
  const dgi_vec apex = dgi_cell_apex(geometry, cell);
  bool is_clear = !geometry->coarse[cell];
  for (int f = 0; f < 3 && is_clear; f++) {
    if (!(geometry->curved[cell] >> f & 1U)) continue;
    const dgi_true_face *face = dgi_true_face_of(geometry, cell, f);
    const dgi_vec normal = dgi_unit(dgi_face_normal(&map, f));
    const double angle = normal_angle_safety * face->normal_angle;
    const double outward = dgi_find_side(geometry, cell, f).sign;
    for (int k = 0; k < 2; k++) {
      const dgi_vec ray =
          dgi_sub(dgi_cell_point(geometry->mesh, cell, dgi_face_vertex(f, k)), apex);
      const double height = dgi_dot(ray, normal) + fmin(outward * face->low, outward * face->high);
      is_clear &= height > 0 && height * cos(angle) > dgi_norm(dgi_cross(ray, normal)) * sin(angle);
    }
  }
  return is_clear;
}
