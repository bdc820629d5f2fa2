/* The nodal (Lagrange) element of degree N on the reference simplex, whose vertices are the origin
 * and the unit vectors. r stands for a point in reference coordinates. A "mode" is a function of
 * the orthonormal basis, and there are as many modes as nodes. Nothing here is collective. */
#ifndef DGI_ELEMENT_ELEMENT_H
#define DGI_ELEMENT_ELEMENT_H

#include "element/quadrature.h"

#include <dgrod/element.h>

enum {
  DGI_MAX_DEGREE = 20,    /* Of an internal element, such as one that interpolates a shape. */
  DGI_MAX_DEGREE_2D = 12, /* Of a public element. */
  DGI_MAX_DEGREE_3D = 8,
  DGI_MAX_NODES = 165,     /* Of a public element: degree 8 in 3D. */
  DGI_MAX_FACE_NODES = 45, /* On one face of a public element. */
};

/* A node's barycentric multi-index: entry v belongs to vertex v, and the entries sum to N. */
typedef struct {
  int8_t of[4];
} dgi_lattice_point;

/* The coefficients of one step of the recurrence in modes.c. */
typedef struct {
  double a, b, c;
} dgi_recurrence_step;

static inline dgi_recurrence_step dgi_step_of_recurrence(int n, double alpha) {
  const double m = 2 * n + alpha;
  if (n == 1) return (dgi_recurrence_step){0.5 * m, 0.5 * alpha, 0};
  const double scale = 1 / (2 * n * (n + alpha) * (m - 2));
  return (dgi_recurrence_step){(m - 1) * m * (m - 2) * scale, (m - 1) * alpha * alpha * scale,
                               2 * (n + alpha - 1) * (n - 1) * m * scale};
}

/* A mode, and the factor that normalises it. */
typedef struct {
  int32_t mode;
  double scale;
} dgi_mode_term;

struct dgrod_element {
  dgi_pool pool;
  int references;
  int dim, degree, node_count, face_node_count;
  dgi_vec *nodes;             /* [node_count], in reference coordinates. */
  dgi_lattice_point *lattice; /* [node_count] */
  /* [dim + 1][face_node_count]: the nodes on each face. Face f has the cell's vertices other than
   * f, in rising order, and its nodes are ordered as in the element of one dimension less. */
  int32_t *face_nodes;
  /* [mode][node]: the inverse of `vandermonde`. It maps nodal values to the coefficients of the
   * modes, so column j expands the nodal basis function l_j. */
  double *modes;
  /* [node][mode]: the value of each mode at each node. Mode m has the degree lattice[m].of[k + 1]
   * in direction k. */
  double *vandermonde;
  double *mass; /* [node][node] */
  /* [face_node_count][face_node_count]: the mass matrix of the reference face. NULL in an internal
   * element. */
  double *face_mass;
  const dgrod_element *face; /* That of one dimension less. NULL in an internal element. */
  double *derivative;        /* [dim][node i][node j]: d l_j / d r_k at node i. */
  /* [dgi_tensor_size][node][node]: for k <= l, the integrals of (d l_i / d r_k) (d l_j / d r_l),
   * plus their transpose if k < l. NULL in an internal element. */
  double *stiffness;
  /* [dim + 1][face_node_count][the other nodes], both in rising order: M_bt M_tt^-1, for the nodes
   * b of a face and the others t. Minus a row extends a face's basis function with the least L2
   * norm. NULL in an internal element. */
  double *face_extension;
  dgi_rule rule; /* Exact to degree 2N + 1. */
  /* For dgi_sum_of_modes: [dim][degree of the factors before][n], and [node_count] in the order in
   * which it sums. */
  dgi_recurrence_step *steps;
  dgi_mode_term *terms;
  /* [node_count][dim] and [rule.count][dim]: the points as the public API gives them. NULL in an
   * internal element. */
  double *packed_nodes, *packed_rule;
};

/* Makes an internal element, for any dim from 1 to 3 and any degree from 0 to DGI_MAX_DEGREE. It
 * lives as long as `pool`, and has no reference count. */
dgrod_status dgi_element_create(dgi_pool *pool, int dim, int degree, dgrod_element **element);

/* The dimension of the polynomials of that degree: binomial(degree + dim, dim). */
int dgi_node_count(int dim, int degree);
/* The position of a lattice point in the order of nodes. */
int dgi_node_index(int dim, int degree, dgi_lattice_point point);
/* Fills lattice[node_count] and nodes[node_count]. */
void dgi_place_nodes(int dim, int degree, dgi_lattice_point *lattice, dgi_vec *nodes);

static inline bool dgi_node_is_on_face(const dgrod_element *element, int node, int face) {
  return element->lattice[node].of[face] == 0;
}

/* The total degree of a mode. */
static inline int dgi_mode_degree(const dgrod_element *element, int mode) {
  return element->degree - element->lattice[mode].of[0];
}

/* The faces that a node is on: bit f is set for face f. */
static inline unsigned dgi_faces_of_node(const dgrod_element *element, int node) {
  unsigned faces = 0;
  for (int face = 0; face <= element->dim; face++)
    faces |= (unsigned)dgi_node_is_on_face(element, node, face) << face;
  return faces;
}

/* The vertex, edge, face or cell in whose interior a node lies, as the bit set of its vertices. */
static inline unsigned dgi_vertices_of_node(const dgrod_element *element, int node) {
  return ((2U << element->dim) - 1) & ~dgi_faces_of_node(element, node);
}

/* The entries of a symmetric tensor's upper triangle. */
static inline int dgi_tensor_size(int dim) {
  return dim * (dim + 1) / 2;
}

/* The place of entry (k, l) in a symmetric tensor's upper triangle, by rows. */
static inline int dgi_tensor_index(int dim, int k, int l) {
  const int row = k < l ? k : l, column = k < l ? l : k;
  return row * dim - row * (row + 1) / 2 + column;
}

/* The cell's vertex that is vertex k of a face. */
static inline int dgi_face_vertex(int face, int k) {
  return k < face ? k : k + 1;
}

/* Maps a point of the reference simplex of dimension dim - 1 to that face of the reference cell. */
dgi_vec dgi_face_to_cell(int dim, int face, dgi_vec on_face);

/* The orthonormal basis at the reference points r[count], which may be outside the simplex:
 * values[count][mode], and gradients[dim][count][mode] unless that is NULL. */
void dgi_orthonormal_basis(int dim, int degree, int count, const dgi_vec *r, double *values,
                           double *gradients);

/* moments[mode] += the sum over the points r[count] of weights[0][point] times the mode, and
 * weights[1 + k][point] times its derivative by r_k. `parts` is 1, or 1 + dim. */
void dgi_add_mode_moments(const dgrod_element *element, int count, const dgi_vec *r, int parts,
                          const double *weights, double *moments);

/* The polynomial with coefficients[node_count] in that basis at r[count]: values[count], and
 * gradients[count] in reference coordinates. Either may be NULL. */
void dgi_sum_of_modes(const dgrod_element *element, const double *coefficients, int count,
                      const dgi_vec *r, double *values, dgi_vec *gradients);

/* Sets the element's tables for that. */
dgrod_status dgi_prepare_sums(dgi_pool *pool, dgrod_element *element);

/* The nodal basis likewise: values[count][node], and gradients[dim][count][node] by the reference
 * coordinates. Either may be NULL. */
dgrod_status dgi_basis(const dgrod_element *element, int count, const dgi_vec *r, double *values,
                       double *gradients);

/* The degree theta N that is extrapolated is a multiple of 1 over this. */
enum { DGI_STEPS_PER_DEGREE = 4 };

/* A damped extrapolation of the nodal basis from the points from[count] to the points to[count].
 * Each basis function is expanded in modes. Those of degree up to theta N are evaluated at `to`,
 * and the higher ones, which extrapolation amplifies most, at `from`. So it is exact at `to` for
 * polynomials of degree theta N, and equals dgi_basis at `to` for theta = 1.
 *
 * theta N is rounded to such a multiple. If it has a fractional part, the modes of the next degree
 * go that fraction of the way from their value at `from` to that at `to`. The outputs are those
 * of dgi_basis. */
dgrod_status dgi_shifted_basis(const dgrod_element *element, double theta, int count,
                               const dgi_vec *from, const dgi_vec *to, double *values,
                               double *gradients);
/* The same for the modes: modes[1 + dim][count][mode] has their values and then their gradients,
 * or else the values alone. */
dgrod_status dgi_shifted_modes(const dgrod_element *element, double theta, int count,
                               const dgi_vec *from, const dgi_vec *to, bool with_gradients,
                               double *modes);

#endif
