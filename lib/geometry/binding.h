/* The *binding* of a mesh to its shapes: which shape each face of the boundary mesh lies on, and
 * how the face is mapped onto it. This is the inside of a dgi_geometry; geometry.h defines the
 * terms.
 *
 * Every rank holds the whole boundary mesh, so all ranks work out the same binding without a
 * message, and no call is collective. A `face` of type int32_t is an index in the boundary mesh.
 * Barycentric coordinates lambda[3] on a face follow the order of its key; in 2D the third is 0.
 *
 * A *model gap* is the distance by which the surfaces or curves of a CAD model miss each other. */
#ifndef DGI_GEOMETRY_BINDING_H
#define DGI_GEOMETRY_BINDING_H

#include "boundary/boundary.h"
#include "geometry/geometry.h"
#include "mesh/build/boundary_mesh.h"

/* The most *test points* of one face: the points at which its gap is measured. */
enum { DGI_MAX_TEST_POINTS = 12 };

/* In 2D, an interval of the chord's parameter in [0, 1], over which the arc's slope and length
 * element are polynomials of `degree`, to rounding. */
typedef struct {
  double first, last;
  int degree;
} dgi_panel;

/* What is known of the true face of one face of the boundary mesh. */
typedef struct {
  const dgi_shape *shape;    /* NULL if none was given. */
  dgi_shape_point corner[3]; /* [dim]: the face's vertices on the shape. */
  dgi_shape_point centre;    /* In 3D, the point nearest to the centroid, where searches start. */
  double size;               /* The length of the longest edge. */
  bool on_curved_shape;      /* The shape is not flat under this face. */
  bool curved;               /* That, or in 3D it is a plane boundary face with a curved edge. */
  bool may_be_straight;      /* The caller's shapes also allow it to be straight. */
  /* It is *associated*: the mesher has said which shape it lies on, so it is given that shape even
   * if its vertices are far from it. */
  bool is_associated;
  bool is_lost;    /* It is *lost*: its image was not found, so it is treated as plane. */
  bool is_coarse;  /* See dgi_geometry::coarse. */
  int32_t edge[3]; /* In 3D, the index of the curved edge opposite each vertex, or -1. */

  /* The gap lies in the convex hull of these and the vertices. */
  dgi_vec hull[DGI_MAX_TEST_POINTS];
  double low, high;    /* It lies between these heights along the mesh face's normal. */
  double gap_width;    /* It lies within this distance of the mesh face. */
  double normal_angle; /* The largest angle between the mesh face's normal and the true one. */

  /* What the quadrature rules keep, once the first of them needs it. */
  int panel_count;
  dgi_panel *panels; /* [panel_count], in 2D. */
  int grid_size;     /* 0 if there is no grid. */
  /* [grid_size][grid_size][image, normal]: in 3D, the points of the finest rule so far, if they
   * were costly to find. */
  dgi_vec (*grid)[2];
} dgi_true_face;

/* A curved edge of the boundary mesh in 3D. It lies on `curve` if there is one, else where the
 * surfaces of `face` and `other` meet, and if `other` is -1 on the surface of `face` alone. */
typedef struct {
  dgi_vec ends[2]; /* By rising vertex number. */
  int32_t face, other;
  const dgi_shape *curve;
  dgi_shape_point middle; /* The point of `curve` at which searches start. */
  bool is_on_interface;   /* One of its faces is inside or periodic, on a shape that is not flat. */
  dgi_vec *series;        /* The coefficients for dgi_edge_shift; NULL before its first call. */
  int term_count;         /* The later ones are negligible. */
  bool is_rough;          /* The series is not exact to rounding, or could not be found. */
} dgi_true_edge;

typedef struct dgi_binding {
  dgi_pool pool;
  int dim;
  dgrod_boundary *boundary; /* A reference that keeps the shapes' data alive; or NULL. */
  int32_t shape_count;
  dgi_shape *shapes;      /* [shape_count] */
  bool *is_used;          /* [shape_count]: some face that may take the shape lies on it. */
  dgi_boxtree *tree;      /* Of the shapes' boxes. */
  double rounding;        /* The uncertainty of a computed position: a length. */
  double max_coordinate;  /* The largest absolute coordinate of the mesh. */
  double extent;          /* The diagonal of the mesh's box. */
  double model_gap;       /* The widest one that the mesh meets. */
  double grid_bytes_left; /* For the faces' grids; 0 before the first, and negative when spent. */
  struct {
    int32_t face, side;
    struct dgi_patch_point *points; /* [side][side] */
  } latest_patch;                   /* That quadrature/patches.c has sampled. */
  bool keeps_vertices;              /* In 3D, the vertices of associated faces are not snapped. */
  dgi_boundary_mesh boundary_mesh;
  dgi_true_face *faces; /* [boundary_mesh.count] */
  int32_t edge_count;
  dgi_true_edge *edges; /* [edge_count] */
} dgi_binding;

/* A face of the boundary mesh, as one cell sees it. */
typedef struct {
  int32_t index; /* In the boundary mesh, or -1 if the face is not in it. */
  double sign;   /* 1 or -1: turns the boundary mesh's normal into the cell's outward one. */
} dgi_side;

/* Whether the shape has points of its own to search for, unlike none and unlike "straight". */
static inline bool dgi_is_searchable(const dgi_shape *shape) {
  return shape && shape->kind != DGI_SHAPE_STRAIGHT;
}

/* Which vertex of the face has this number, or -1. */
static inline int dgi_corner_of(const dgi_boundary_mesh_face *face, int64_t vertex) {
  for (int k = 0; k < 3; k++)
    if (face->key.vertex[k] == vertex) return k;
  return -1;
}

static inline dgi_vec dgi_point_on_face(int dim, const dgi_boundary_mesh_face *face,
                                        const double *lambda) {
  dgi_vec offset = dgi_scale(lambda[1], dgi_sub(face->points[1], face->points[0]));
  if (dim == 3)
    offset = dgi_add_scaled(offset, lambda[2], dgi_sub(face->points[2], face->points[0]));
  return dgi_add(face->points[0], offset);
}

/* dgi_face_centre of mesh/affine.h is the same for a face of a cell, but for rounding. */
static inline dgi_vec dgi_face_centroid(int dim, const dgi_boundary_mesh_face *face) {
  const double equal[3] = {1.0 / dim, 1.0 / dim, 1.0 / dim};
  return dgi_point_on_face(dim, face, equal);
}

/* The point of the straight edge at t in [0, 1]. */
static inline dgi_vec dgi_point_on_edge(const dgi_true_edge *edge, double t) {
  return dgi_add_scaled(edge->ends[0], t, dgi_sub(edge->ends[1], edge->ends[0]));
}

/* Whichever of n and -n points the way of `like`. */
static inline dgi_vec dgi_orient(dgi_vec n, dgi_vec like) {
  return dgi_dot(n, like) < 0 ? dgi_scale(-1, n) : n;
}

/* ---- The stages of a binding, in their order ---- */

/* Sets each face's `shape` and `corner` (match.c). */
dgrod_status dgi_match_shapes(dgi_binding *binding, const dgrod_mesh *mesh);

/* Moves the boundary mesh's vertices onto their shapes (snap.c). */
dgrod_status dgi_snap_vertices(dgi_binding *binding, double *largest_move);

/* Sets each face's `on_curved_shape` and `curved`, which later stages may correct (gaps.c). */
dgrod_status dgi_find_curved_faces(dgi_binding *binding);

/* In 3D, lists the curved edges, and sets each face's `edge` (edges.c). */
dgrod_status dgi_bind_edges(dgi_binding *binding);

/* Bounds the gap of each curved face, and finds those that are coarse or lost (gaps.c). */
dgrod_status dgi_measure_gaps(dgi_binding *binding);

/* ---- Points on shapes (closest.c) ---- */

/* How far a vertex at x, of a face of `size`, may be from a shape and still count as on it. */
double dgi_vertex_tolerance(const dgi_binding *binding, dgi_vec x, double size);
/* The same for one shape, whose own model gap counts too. */
double dgi_shape_tolerance(const dgi_binding *binding, const dgi_shape *shape, dgi_vec x,
                           double size);
/* Whether the coordinates look as if they had been written with few digits. */
bool dgi_looks_rounded(dgi_vec x);
/* The point of the shape that is closest to x. It searches locally from `near`, unless that is
 * NULL, and globally if that ends further from x than `enough`. `closest` may be `near`. */
dgrod_status dgi_find_closest(const dgi_shape *shape, dgi_vec x, double size,
                              const dgi_shape_point *near, double enough, dgi_shape_point *closest);
/* Of the curves in 3D that are edges of surfaces, come from `origin` and pass through
 * points[count], finds the one that is nearest to the midpoint of the first and the last point, and
 * its point there. *curve is NULL if there is none. */
dgrod_status dgi_find_edge_curve(const dgi_binding *binding, dgi_shape_origin origin, int count,
                                 const dgi_vec *points, double size, const dgi_shape **curve,
                                 dgi_shape_point *middle);

/* ---- Looking up faces and edges (queries.c) ---- */

dgi_side dgi_find_side(const dgi_geometry *geometry, int32_t cell, int face);
/* For a face of a cell that is in the boundary mesh. */
const dgi_true_face *dgi_true_face_of(const dgi_geometry *geometry, int32_t cell, int face);
/* Returns the faces at the edge between the vertices with the numbers a and b, one in each call:
 * start with *cursor = 0, and stop at -1. With a == b, it returns those at that vertex. */
int32_t dgi_next_face_at(const dgi_boundary_mesh *boundary_mesh, int64_t a, int64_t b, int *cursor);
/* The boundary face that lies across that edge from the boundary face `face`. It is -1 if there are
 * several, or if either is periodic. */
int32_t dgi_boundary_face_across(const dgi_boundary_mesh *boundary_mesh, int32_t face, int64_t a,
                                 int64_t b);

/* ---- True edges, in 3D (edges.c) ---- */

/* The curved edge between the vertices with the numbers a and b, or NULL. */
const dgi_true_edge *dgi_find_edge(const dgi_binding *binding, int64_t a, int64_t b);
/* The image of the edge's point at t in [0, 1]. Fails with DGROD_ERROR_GEOMETRY if it finds
 * none. */
dgrod_status dgi_map_edge(const dgi_binding *binding, const dgi_true_edge *edge, double t,
                          dgi_vec *image);
/* The *shift* at t, which is the image less the straight edge's point, and its derivative by t.
 * They come from an interpolating polynomial that is kept: all cells around an edge ask for many
 * points, and each would cost a search on the shape. */
dgrod_status dgi_edge_shift(dgi_binding *binding, const dgi_true_edge *edge, double t,
                            dgi_vec *shift, dgi_vec *derivative);
/* The shift to rounding: from that polynomial if it is so exact, and otherwise by a search. */
dgrod_status dgi_exact_edge_shift(dgi_binding *binding, const dgi_true_edge *edge, double t,
                                  dgi_vec *shift);

/* ---- True faces (images.c) ----
 * These fail with DGROD_ERROR_GEOMETRY where they find no point. Their normals are the true ones,
 * and point the way of the boundary mesh's. */

/* The image of the point with the barycentric coordinates lambda. */
dgrod_status dgi_map_face(const dgi_binding *binding, int32_t face, const double lambda[3],
                          dgi_vec *image, dgi_vec *normal);
/* The same to rounding, for dozens of points of a face in 3D. `lambdas` is [count][3]. */
dgrod_status dgi_map_face_densely(dgi_binding *binding, int32_t face, int count,
                                  const double *lambdas, dgi_vec *images, dgi_vec *normals);
/* In 3D, the closest point of the face's whole surface or plane. */
dgrod_status dgi_project_on_face(const dgi_binding *binding, int32_t face, dgi_vec x,
                                 dgi_vec *image, dgi_vec *normal);
/* The barycentric coordinates of the projection of x on a mesh face, and the lengths of their
 * gradients, which turn a distance into a change of each coordinate. */
void dgi_face_coordinates(int dim, const dgi_boundary_mesh_face *face, dgi_vec x, double lambda[3],
                          double gradient_norm[3]);

/* Sets the message for a face that is too coarse to follow its shape. The macro also gives the
 * status. */
void dgi_report_coarse_face(const dgi_binding *binding, int32_t face, const char *symptom);
#define FAIL_COARSE(binding, face, symptom)                                                        \
  (dgi_report_coarse_face(binding, face, symptom), DGROD_ERROR_GEOMETRY)

/* ---- The side of a true face on which something lies (distance.c) ---- */

/* Whether x projects onto the mesh face, or in 3D near enough to it that x may be in the gap. */
bool dgi_is_over_face(const dgi_binding *binding, int32_t face, dgi_vec x);
/* The height of x above the true face, along the true normal below it, and that normal. In 2D, x
 * must project onto the mesh face. */
dgrod_status dgi_height_above(const dgi_binding *binding, int32_t face, dgi_vec x, double *height,
                              dgi_vec *normal);
/* False if the face's shape is flat, or if its gap surely misses the straight cell with this
 * map. */
bool dgi_gap_may_enter(const dgi_geometry *geometry, int32_t cell, const dgi_affine *map,
                       int32_t face);

/* ---- For refinement (placing.c) ----
 * These are a dgi_edge_placer and a dgi_edge_test, whose context is a binding. */

/* Moves the midpoint of a curved edge to its image. */
dgrod_status dgi_place_on_shape(void *context, dgi_key edge, dgi_vec *point);
/* Whether the edge is not in the boundary mesh. */
bool dgi_is_inner_edge(void *context, dgi_key edge);

#endif
