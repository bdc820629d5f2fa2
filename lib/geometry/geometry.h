/* A mesh of straight cells together with its true boundary: which faces are curved, and where their
 * points lie on the shapes.
 *
 * A *mesh face* is a straight face of a cell, and its *true face* is the piece of a shape that it
 * stands for. The *gap* is the region between the two, and a *true cell* is a cell with its gaps
 * added or taken away. The *image* of a point of a mesh face is the point of the true face to which
 * it is mapped. The *boundary mesh* holds the faces that can have a shape: those of the boundary
 * and of interfaces.
 *
 * Cells are owned ones, and a set of faces has bit f for face f. Calls are not collective, unless
 * they say so. */
#ifndef DGI_GEOMETRY_GEOMETRY_H
#define DGI_GEOMETRY_GEOMETRY_H

#include "element/element.h"
#include "mesh/affine.h"
#include "mesh/build/boundary_mesh.h"

typedef struct {
  dgi_pool pool;
  int references;
  dgrod_mesh *mesh; /* Its own copy, with vertices exactly on their shapes. */
  /* NULL before dgi_geometry_link: the mesh with its periodic sides glued (mesh/periodic/linked.h),
   * or `mesh` itself if it has none. */
  dgrod_mesh *linked;
  int32_t *partners; /* [dgi_boundary_mesh_size], or NULL: see dgi_partner_face. */
  /* [owned cells]: the sets of *curved* faces, which are faces of the boundary mesh that differ
   * from their true faces. In 3D that includes a plane boundary face with a curved edge. */
  uint8_t *curved;
  /* [owned cells]: the sets of *coarse* faces, whose true face is far from being a graph over the
   * mesh face, or was not found. */
  uint8_t *coarse;
  /* [owned cells]: bit 4 a + b for each curved edge between the vertices a < b, whether or not the
   * cell has a curved face at that edge. */
  uint16_t *curved_edges;
  /* [owned cells]: in 3D, those of them on a curved interface or a curved periodic side. */
  uint16_t *interface_edges;
  /* [owned cells]: false if the straight cell surely lies within its true region. */
  bool *may_stick_out;
  /* The error of the geometry: the widest model gap (see binding.h), or the farthest that a vertex
   * was from its shape. It is 0 if that is only rounding. The API calls it `gap`; it is not the gap
   * of a face. */
  double gap;
  /* lib/repair sets this before it splits cells. A new geometry has it false, which shows that the
   * mesh has changed and its quality must be found again. */
  bool is_assessed;
  struct dgi_binding *binding; /* The faces' shapes and maps: see binding.h. */
} dgi_geometry;

/* Matches faces to shapes, and snaps vertices onto them. `boundary` may be NULL. Collective. */
dgrod_status dgi_geometry_create(const dgrod_mesh *mesh, const dgrod_boundary *boundary,
                                 dgi_geometry **geometry);
/* Sets `linked`, unless it is set. Refuses periodic sides whose meshes or true shapes do not match.
 * Collective. */
dgrod_status dgi_geometry_link(dgi_geometry *geometry);
/* Drops a reference. Accepts NULL. */
void dgi_geometry_destroy(dgi_geometry **geometry);

/* Sets matrix[node i][node j] to the derivative d l_j / d x_k of a cell's basis at node i. */
static inline void dgi_derivative_in_space(const dgrod_element *element, const dgi_affine *map,
                                           int k, double *matrix) {
  const int size = element->node_count * element->node_count;
  for (int i = 0; i < size; i++) {
    matrix[i] = 0;
    for (int l = 0; l < element->dim; l++)
      matrix[i] += map->dual[l].x[k] * element->derivative[l * size + i];
  }
}

/* The bit set of the two vertices of the edge that has this bit in `curved_edges`. */
static inline unsigned dgi_ends_of_edge(int bit) {
  return 1U << bit / 4 | 1U << bit % 4;
}

/* The edges of one face of a tetrahedron, with bits as in `curved_edges`: all six edges, less those
 * whose first or second vertex is the one opposite the face. */
static inline unsigned dgi_edges_of_face(int face) {
  return 0x08ceU & ~(0xfU << 4 * face | 0x1111U << face);
}

/* The faces that have a true face of their own: the curved ones, and in 3D the *blended* ones. A
 * blended face lies on no shape but has a curved edge, and is bent just enough to follow that
 * edge. */
static inline unsigned dgi_faces_with_gap(const dgi_geometry *geometry, int32_t cell) {
  unsigned faces = geometry->curved[cell];
  for (int face = 0; geometry->mesh->dim == 3 && face < 4; face++)
    if (geometry->curved_edges[cell] & dgi_edges_of_face(face)) faces |= 1U << face;
  return faces;
}

/* Maps points[count] of a mesh face to images[count], which may be the same array, and gives the
 * true outward normals[count] there, unless that is NULL.
 * In 2D an image lies along the face's normal, or with `on_rays` on the ray from dgi_cell_apex. In
 * 3D it is the closest point, shifted near the edge of a surface so that the true faces tile the
 * surface; the image of a point on an edge depends on that edge alone. Vertices, and the points of
 * a face that is not curved, are their own images.
 * Fails with DGROD_ERROR_GEOMETRY if an image is not found. */
dgrod_status dgi_face_images(const dgi_geometry *geometry, int32_t cell, int face, bool on_rays,
                             int count, const dgi_vec *points, dgi_vec *images, dgi_vec *normals);

/* The same for points of the edge between the cell's vertices a and b. */
dgrod_status dgi_edge_images(const dgi_geometry *geometry, int32_t cell, int a, int b, int count,
                             const dgi_vec *points, dgi_vec *images);

/* The point from which rays start: the vertex opposite the only curved face, which is the paper's
 * O_k, or the centroid if there are several. */
dgi_vec dgi_cell_apex(const dgi_geometry *geometry, int32_t cell);

/* The signed distance of x from a true face, which is negative on the cell's side. It is INFINITY
 * if the face is not curved, or if x does not project onto it. */
dgrod_status dgi_distance_to_true_face(const dgi_geometry *geometry, int32_t cell, int face,
                                       dgi_vec x, double *distance);

/* The *normal angle* of a curved face: the largest angle between its normal and the true one, in
 * radians. It is pi / 2 for a coarse face. */
double dgi_face_normal_angle(const dgi_geometry *geometry, int32_t cell, int face);

/* The *gap width*: a bound on the distance between the cell's mesh faces and its true faces. */
double dgi_cell_gap_width(const dgi_geometry *geometry, int32_t cell);

/* Whether every curved surface is a sphere, a cylinder or a torus. Others may have creases, on
 * which rules converge slowly. It is true in 2D, where the rules follow the knots of a curve. */
bool dgi_has_only_plain_surfaces(const dgi_geometry *geometry);

/* The largest angle between a mesh face's normal and its true face's, on any rank. */
double dgi_largest_normal_angle(const dgi_geometry *geometry);

/* In 3D, the angle that the domain fills at the edge opposite the vertex k of a face of the
 * boundary mesh. *other is dgi_boundary_face_across; if that is -1 or the edge is straight, it
 * returns 0. */
double dgi_angle_at_curved_edge(const dgi_geometry *geometry, int32_t face, int k, int32_t *other);

/* The shapes that it was created with, or NULL. */
const dgrod_boundary *dgi_geometry_boundary(const dgi_geometry *geometry);

/* The boundary mesh, of which every rank holds the whole. */
const dgi_boundary_mesh *dgi_geometry_boundary_mesh(const dgi_geometry *geometry);
/* The number of its faces. */
int32_t dgi_boundary_mesh_size(const dgi_geometry *geometry);
/* The index of a face in it, which is the same on all ranks; or -1 for a face that is not in it. */
int32_t dgi_boundary_mesh_index(const dgi_geometry *geometry, int32_t cell, int face);
/* In a linked geometry, the index of a periodic face's partner. Any other face is its own. */
static inline int32_t dgi_partner_face(const dgi_geometry *geometry, int32_t index) {
  return geometry->partners ? geometry->partners[index] : index;
}
/* Whether some face of the boundary, on any rank, is in no tag. */
bool dgi_has_untagged_faces(const dgi_geometry *geometry);

/* Logs the widest model gap, if that is more than rounding. */
void dgi_report_model_gap(const dgi_geometry *geometry);

/* Logs a warning for each of the caller's shapes that no face lies on. */
void dgi_warn_of_unused_shapes(const dgi_geometry *geometry);

/* Logs a warning if separate bodies touch or overlap. Collective. */
dgrod_status dgi_warn_of_contact(const dgi_geometry *geometry);

/* Logs a warning if boundary faces that have no shape look like samples of a smooth one. With
 * `inside` it tests the interfaces instead, and stays silent if the boundary gets the warning. */
dgrod_status dgi_warn_of_missing_shape(const dgi_geometry *geometry, bool inside);

#endif
