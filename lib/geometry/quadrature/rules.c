/* The rules on straight faces and cells, and the choice among the rules of this folder for a true
 * face, a gap or a true cell. */
#include "geometry/quadrature/rules.h"
#include "geometry/binding.h"
#include "geometry/quadrature/face_rules.h"
#include "mesh/keys.h"

dgrod_status dgi_get_gauss(int n, int alpha, const dgi_gauss_table **table) {
  if (n < 1 || n > DGI_MAX_GAUSS_POINTS)
    return FAIL(DGROD_ERROR_ARGUMENT, "there is no Gauss rule of %d points", n);
  *table = dgi_gauss(n, alpha);
  return DGROD_OK;
}

dgrod_status dgi_allocate_rule(dgi_pool *pool, int count, bool with_normals, dgi_rule *rule) {
  *rule = (dgi_rule){0};
  ALLOCATE_UNSET(pool, rule->x, count);
  ALLOCATE_UNSET(pool, rule->weight, count);
  if (with_normals) ALLOCATE_UNSET(pool, rule->normal, count);
  return DGROD_OK;
}

static void append(const dgi_rule *part, double scale, dgi_rule *rule) {
  for (int q = 0; q < part->count; q++) {
    rule->x[rule->count] = part->x[q];
    rule->weight[rule->count++] = scale * part->weight[q];
  }
}

/* Appends the collapsed Gauss-Jacobi rule, with n points in each direction, on the simplex with
 * corners[dim + 1], whose measure is jacobian / dim!. */
static dgrod_status add_simplex(int dim, const dgi_vec *corners, double jacobian, int n,
                                dgi_rule *rule) {
  const dgi_gauss_table *gauss[3] = {NULL};
  int count = 1;
  for (int k = 0; k < dim; k++, count *= n) TRY(dgi_get_gauss(n, k, &gauss[k]));
  for (int q = 0; q < count; q++) {
    dgi_vec offset = {{0}};
    double weight = jacobian;
    for (int k = 0, digits = q; k < dim; k++, digits /= n) {
      const double s = gauss[k]->x[digits % n];
      offset = dgi_add_scaled(dgi_scale(1 - s, offset), s, dgi_sub(corners[k + 1], corners[0]));
      weight *= gauss[k]->weight[digits % n];
    }
    rule->x[rule->count] = dgi_add(corners[0], offset);
    rule->weight[rule->count++] = weight;
  }
  return DGROD_OK;
}

dgrod_status dgi_mesh_face_rule(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                                int face, int degree, dgi_rule *rule) {
  const dgrod_mesh *mesh = geometry->mesh;
  const dgi_affine map = dgi_cell_affine(mesh, cell);
  const dgi_vec normal = dgi_face_normal(&map, face);
  const int n = degree / 2 + 1;
  dgi_vec corners[4] = {{{0}}};
  (void)dgi_sorted_face_corners(mesh, cell, face, corners);
  TRY(dgi_allocate_rule(pool, mesh->dim == 2 ? n : n * n, true, rule));
  TRY(add_simplex(mesh->dim - 1, corners, dgi_norm(normal), n, rule));
  for (int q = 0; q < rule->count; q++) rule->normal[q] = dgi_unit(normal);
  return DGROD_OK;
}

dgrod_status dgi_curved_face_rule(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                                  int face, int degree, dgi_rule *rule, dgi_vec **preimages) {
  ASSERT(geometry->curved[cell] >> face & 1U);
  const dgi_side side = dgi_find_side(geometry, cell, face);
  if (geometry->mesh->dim == 2)
    TRY(dgi_arc_rule(pool, geometry->binding, side.index, degree, rule, preimages));
  else
    TRY(dgi_patch_rule(pool, geometry->binding, side.index, degree, rule, preimages));
  for (int q = 0; q < rule->count; q++) rule->normal[q] = dgi_scale(side.sign, rule->normal[q]);
  return DGROD_OK;
}

dgrod_status dgi_true_face_rule(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                                int face, int degree, dgi_rule *rule) {
  if (!(dgi_faces_with_gap(geometry, cell) >> face & 1U))
    return dgi_mesh_face_rule(pool, geometry, cell, face, degree, rule);
  if (!(geometry->curved[cell] >> face & 1U))
    return dgi_blended_rules(pool, geometry, cell, face, degree, rule, NULL);
  dgi_vec *preimages = NULL;
  TRY(dgi_curved_face_rule(pool, geometry, cell, face, degree, rule, &preimages));
  dgi_pool_release(pool, preimages);
  return DGROD_OK;
}

dgrod_status dgi_gap_rule_of_depth(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                                   unsigned faces, int degree, int depth, dgi_rule *rule) {
  SCRATCH(scratch);
  dgi_rule gaps[4] = {{0}};
  double signs[4] = {1, 1, 1, 1};
  int count = 0;
  for (int f = 0; f <= geometry->mesh->dim; f++) {
    if (!((faces & dgi_faces_with_gap(geometry, cell)) >> f & 1U)) continue;
    if (geometry->curved[cell] >> f & 1U) {
      const dgi_side side = dgi_find_side(geometry, cell, f);
      TRY((geometry->mesh->dim == 2 ? dgi_arc_gap_rule : dgi_patch_gap_rule)(
          &scratch, geometry->binding, side.index, degree, depth, &gaps[f]));
      signs[f] = side.sign;
    } else {
      TRY(dgi_blended_rules(&scratch, geometry, cell, f, degree, NULL, &gaps[f]));
    }
    count += gaps[f].count;
  }
  TRY(dgi_allocate_rule(pool, count, false, rule));
  for (int f = 0; f < 4; f++) append(&gaps[f], signs[f], rule);
  return DGROD_OK;
}

dgrod_status dgi_cell_gap_rule(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                               unsigned faces, int degree, dgi_rule *rule) {
  return dgi_gap_rule_of_depth(pool, geometry, cell, faces, degree, degree, rule);
}

dgrod_status dgi_true_cell_rule(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                                unsigned true_faces, int degree, dgi_rule *rule) {
  return dgi_true_cell_rule_of_depth(pool, geometry, cell, true_faces, degree, degree, rule);
}

dgrod_status dgi_true_cell_rule_of_depth(dgi_pool *pool, const dgi_geometry *geometry, int32_t cell,
                                         unsigned true_faces, int degree, int depth,
                                         dgi_rule *rule) {
  const dgrod_mesh *mesh = geometry->mesh;
  const unsigned faces = true_faces & dgi_faces_with_gap(geometry, cell);
  if (faces && mesh->dim == 2) return dgi_radial_rule(pool, geometry, cell, faces, depth, rule);
  SCRATCH(scratch);
  const int n = depth / 2 + 1;
  dgi_rule gaps;
  dgi_vec corners[4] = {{{0}}};
  for (int v = 0; v <= mesh->dim; v++) corners[v] = dgi_cell_point(mesh, cell, v);
  TRY(dgi_gap_rule_of_depth(&scratch, geometry, cell, faces, degree, depth, &gaps));
  TRY(dgi_allocate_rule(pool, (mesh->dim == 2 ? n * n : n * n * n) + gaps.count, false, rule));
  TRY(add_simplex(mesh->dim, corners, dgi_cell_affine(mesh, cell).jacobian, n, rule));
  append(&gaps, 1, rule);
  return DGROD_OK;
}

dgrod_status dgi_add_true_cell_measure(const dgi_geometry *geometry, int32_t cell,
                                       unsigned true_faces, int degree, double *sum) {
  SCRATCH(scratch);
  dgi_rule rule;
  TRY(dgi_true_cell_rule_of_depth(&scratch, geometry, cell, true_faces, degree, 0, &rule));
  for (int q = 0; q < rule.count; q++) *sum += rule.weight[q];
  return DGROD_OK;
}
