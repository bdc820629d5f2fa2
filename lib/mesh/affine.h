/* The geometry of one straight cell: its affine map from the reference simplex, its normals and its
 * sizes. `cell` may be an owned cell or a ghost. Nothing here is collective. */
#ifndef DGI_MESH_AFFINE_H
#define DGI_MESH_AFFINE_H

#include "mesh/mesh.h"

/* The map x = origin + sum_k r_k axis[k], and its inverse r_k = dual[k] . (x - origin). So the axes
 * are the columns of the Jacobian matrix, and the duals are the rows of its inverse. In 2D the
 * third of each is the unit vector in z. */
typedef struct {
  int dim;
  dgi_vec origin, axis[3], dual[3];
  double jacobian; /* The absolute value of the determinant: dim! times the cell's measure. */
} dgi_affine;

static inline dgi_vec dgi_cell_point(const dgrod_mesh *mesh, int32_t cell, int vertex) {
  return mesh->points[mesh->cells[cell].vertex[vertex]];
}

/* It has no loops, so that the compiler keeps all in registers. */
static inline dgi_affine dgi_cell_affine(const dgrod_mesh *mesh, int32_t cell) {
  const dgi_vec origin = dgi_cell_point(mesh, cell, 0);
  const dgi_vec a = dgi_sub(dgi_cell_point(mesh, cell, 1), origin);
  const dgi_vec b = dgi_sub(dgi_cell_point(mesh, cell, 2), origin);
  const dgi_vec last = dgi_sub(dgi_cell_point(mesh, cell, mesh->dim), origin);
  const bool is_solid = mesh->dim == 3;
  const dgi_vec c = {
      {is_solid ? last.x[0] : 0, is_solid ? last.x[1] : 0, is_solid ? last.x[2] : 1}};
  const double determinant = dgi_dot(a, dgi_cross(b, c)), inverse = 1 / determinant;
  return (dgi_affine){.dim = mesh->dim,
                      .origin = origin,
                      .axis = {a, b, c},
                      .dual = {dgi_scale(inverse, dgi_cross(b, c)),
                               dgi_scale(inverse, dgi_cross(c, a)),
                               dgi_scale(inverse, dgi_cross(a, b))},
                      .jacobian = fabs(determinant)};
}

static inline dgi_vec dgi_to_space(const dgi_affine *map, dgi_vec r) {
  const dgi_vec plane = dgi_add_scaled(dgi_scale(r.x[0], map->axis[0]), r.x[1], map->axis[1]);
  return dgi_add(map->origin, dgi_add_scaled(plane, r.x[2], map->axis[2]));
}

/* The image of the reference simplex's centroid. It is dgi_cell_centre, but for rounding. */
static inline dgi_vec dgi_map_centroid(const dgi_affine *map) {
  const double r = 1.0 / (map->dim + 1);
  return dgi_to_space(map, (dgi_vec){{r, r, map->dim == 3 ? r : 0}});
}

/* A physical vector v in reference coordinates, so that v . grad = sum_k result_k d/dr_k. */
static inline dgi_vec dgi_along_axes(const dgi_affine *map, dgi_vec v) {
  return (dgi_vec){{dgi_dot(map->dual[0], v), dgi_dot(map->dual[1], v), dgi_dot(map->dual[2], v)}};
}

static inline dgi_vec dgi_to_reference(const dgi_affine *map, dgi_vec x) {
  return dgi_along_axes(map, dgi_sub(x, map->origin));
}

/* The physical gradient of a function whose gradient by the reference coordinates is g. */
static inline dgi_vec dgi_gradient_in_space(const dgi_affine *map, dgi_vec g) {
  return dgi_add_scaled(dgi_add_scaled(dgi_scale(g.x[0], map->dual[0]), g.x[1], map->dual[1]),
                        g.x[2], map->dual[2]);
}

/* The outward normal of a face. Its length is the face's Jacobian: (dim - 1)! times its measure. */
static inline dgi_vec dgi_face_normal(const dgi_affine *map, int face) {
  if (face > 0) return dgi_scale(-map->jacobian, map->dual[face - 1]);
  return dgi_scale(map->jacobian, dgi_gradient_in_space(map, (dgi_vec){{1, 1, map->dim - 2}}));
}

/* dim! times the signed measure of the simplex with corners[dim + 1], for dim = 2 or 3. */
static inline double dgi_simplex_determinant(int dim, const dgi_vec *corners) {
  const dgi_vec base = dgi_cross(dgi_sub(corners[1], corners[0]), dgi_sub(corners[2], corners[0]));
  return dim == 2 ? base.x[2] : dgi_dot(base, dgi_sub(corners[3], corners[0]));
}

/* The longest edge of the simplex with corners[dim + 1]. */
static inline double dgi_longest_edge(int dim, const dgi_vec *corners) {
  double square = 0;
  for (int a = 1; a <= dim; a++)
    for (int b = 0; b < a; b++) {
      const dgi_vec edge = dgi_sub(corners[a], corners[b]);
      if (dgi_dot(edge, edge) > square) square = dgi_dot(edge, edge);
    }
  return sqrt(square);
}

/* The cell's longest edge. */
static inline double dgi_cell_diameter(const dgrod_mesh *mesh, int32_t cell) {
  dgi_vec corners[4];
  for (int v = 0; v <= mesh->dim; v++) corners[v] = dgi_cell_point(mesh, cell, v);
  return dgi_longest_edge(mesh->dim, corners);
}

/* The distance from the largest face to the opposite vertex. */
static inline double dgi_least_height(const dgi_affine *map) {
  double widest = 0;
  for (int f = 0; f <= map->dim; f++) widest = fmax(widest, dgi_norm(dgi_face_normal(map, f)));
  return map->jacobian / widest;
}

/* The centroid of those vertices of a cell that are in the bit set `vertices`. */
static inline dgi_vec dgi_cell_centre(const dgrod_mesh *mesh, int32_t cell, unsigned vertices) {
  dgi_vec sum = {{0}};
  int count = 0;
  for (int v = 0; v <= mesh->dim; v++) {
    if (!(vertices >> v & 1)) continue;
    sum = dgi_add(sum, dgi_cell_point(mesh, cell, v));
    count++;
  }
  return dgi_scale(1.0 / count, sum);
}

static inline dgi_vec dgi_face_centre(const dgrod_mesh *mesh, int32_t cell, int face) {
  return dgi_cell_centre(mesh, cell, DGI_ALL_VERTICES & ~(1U << face));
}

/* The faces of an owned cell that are on the boundary: bit f is set for face f. */
static inline unsigned dgi_boundary_faces(const dgrod_mesh *mesh, int32_t cell) {
  unsigned faces = 0;
  for (int f = 0; f <= mesh->dim; f++) faces |= (unsigned)(mesh->cells[cell].neighbour[f] < 0) << f;
  return faces;
}

/* The point itself if it lies in the cell, and otherwise one of the cell's near it. */
static inline dgi_vec dgi_move_into_cell(const dgi_affine *map, dgi_vec x) {
  dgi_vec r = dgi_to_reference(map, x);
  double last = 1, sum = 0;
  for (int k = 0; k < map->dim; k++) last -= r.x[k], sum += r.x[k] = fmax(r.x[k], 0);
  return dgi_to_space(map, dgi_scale(1 / (sum + fmax(last, 0)), r));
}

/* The label of an inner face as the neighbour has it, which differs only on a periodic face. */
static inline int32_t dgi_label_beyond(const dgrod_mesh *mesh, int32_t cell, int face) {
  const dgi_cell *own = &mesh->cells[cell];
  return mesh->cells[own->neighbour[face]].face_label[(uint8_t)own->neighbour_face[face]];
}

#endif
