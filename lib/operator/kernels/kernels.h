/* The tuned kernels: the loops that take the time, compiled once for each instruction set. They
 * evaluate the form of operator/form.h on straight cells; operator/matrices.c is the plain
 * reference. Nothing here is collective.
 *
 * Straight cells share their reference matrices, so the operator is a chain of small dense
 * products. These run on a batch of DGI_BATCH consecutive cells at once, with one cell in each SIMD
 * lane. */
#ifndef DGI_OPERATOR_KERNELS_KERNELS_H
#define DGI_OPERATOR_KERNELS_KERNELS_H

#include "operator/kernels/tables.h"

enum { DGI_BATCH = 8 };

/* One number for each cell of a batch. */
typedef struct {
  _Alignas(64) double of[DGI_BATCH];
} dgi_lanes;

/* The neighbours of a batch, by face and lane. */
typedef struct {
  int32_t neighbour[4][DGI_BATCH];   /* An owned or a ghost cell. */
  uint8_t orientation[4][DGI_BATCH]; /* See dgi_tables::neighbour_nodes. */
} dgi_links;

/* The coefficients of one batch lie in one array of dgi_lanes, its record. This says where. A
 * coefficient has the points of the quadrature, or one point if it is constant in each cell, or
 * none if it is absent. */
typedef struct {
  int capacity_points, diffusion_points, conormal_points, transport_points, flow_points;
  /* The index at which each starts. */
  int capacity;  /* [capacity_points] */
  int penalty;   /* [dim + 1] */
  int diffusion; /* [dgi_diffusion_size][diffusion_points] */
  int conormal;  /* [dim + 1][dim][conormal_points] */
  int adjoint;   /* Likewise. It is `conormal` itself unless kappa depends on the gradient. */
  int transport; /* [dim + 1][transport_points] */
  int flow;      /* [dim + 1][2][flow_points] */
  int size;
  bool has_velocity, has_reaction;
  bool is_tangent; /* The diffusion is a full matrix, with a last row that is tested with v. */
} dgi_batch_record;

/* The components of the diffusion, and the place among them of the factor of du/dr_l dv/dr_k. */
static inline int dgi_diffusion_size(int dim, bool is_tangent) {
  return is_tangent ? (dim + 1) * dim : dgi_tensor_size(dim);
}

static inline int dgi_diffusion_index(int dim, bool is_tangent, int k, int l) {
  return is_tangent ? k * dim + l : dgi_tensor_index(dim, k, l);
}

/* The arguments of y += (A + shift M) u, for the terms that are in the records. */
typedef struct {
  const dgi_tables *tables;
  const dgi_links *links; /* [batches] */
  const dgi_batch_record *record;
  const dgi_lanes *coefficients; /* [batches][record->size] */
  int32_t cell_count;
  double shift;
  const double *u, *ghost_u; /* [cell_count][nodes] and [ghost cells][nodes]; y likewise. */
  double *y, *ghost_y;
  dgi_lanes *work; /* [dgi_work_size] */
} dgi_application;

/* Enough dgi_lanes for the intermediate results of any kernel. */
static inline int dgi_work_size(const dgi_tables *tables) {
  const dgrod_element *element = tables->element;
  return 12 * element->node_count + 5 * element->rule.count + 4 * tables->face_rule.count +
         7 * element->face_node_count;
}

/* One batch, for the kernels that form its matrices. */
typedef struct {
  const dgi_tables *tables;
  const dgi_batch_record *record;
  const dgi_lanes *terms; /* [record->size]: its coefficients. */
  dgi_lanes *work;        /* [dgi_work_size] */
} dgi_batch_form;

typedef struct dgi_kernels {
  const char *name;
  void (*apply)(const dgi_application *application);

  /* The first sets matrices[test node][trial node] to the volume terms of A + shift M. The second
   * adds each cell's terms of its faces with itself, from the means of their coefficients. */
  void (*set_volumes)(const dgi_batch_form *form, double shift, dgi_lanes *matrices);
  void (*add_faces)(const dgi_batch_form *form, dgi_lanes *matrices);

  /* Eliminates the first `count` unknowns of a[n][n], stored by columns, without pivoting. That
   * leaves L and U with the pivots inverted, and the Schur complement. It returns false if a pivot
   * vanishes. */
  bool (*factor)(int n, int count, dgi_lanes *a);
  /* Forward and back substitution in x[n]: x = L^-1 x; and x[0..count) = U^-1 (x[0..count) less the
   * columns of the other unknowns times their values). `factors` has the first `count` columns of a
   * factored matrix, and then the first `count` entries of each other column. */
  void (*forward)(int n, int count, const dgi_lanes *factors, dgi_lanes *x);
  void (*backward)(int n, int count, const dgi_lanes *factors, dgi_lanes *x);
  /* x[n] = (L U)^-T x, for factors with count = n: the solve for a matrix that was stored by rows.
   * With `single` the factors come from `narrow`, which rounds from[count] to
   * to[count][DGI_BATCH]. */
  void (*solve_transposed)(int n, const void *factors, bool single, dgi_lanes *x);
  void (*narrow)(int count, const dgi_lanes *from, float *to);

  /* These two are for one cell. sum[size] = weights[count] . terms[count][size], whose rows lie
   * `stride` apart; and c[m][n] += a[k][m]^T b[k][n]. */
  void (*combine)(int size, int count, const double *weights, const double *terms, int stride,
                  double *sum);
  void (*add_products)(int m, int n, int k, const double *a, const double *b, double *c);
} dgi_kernels;

/* How many of a batch's lanes hold a cell. */
static inline int dgi_lanes_used(int32_t cell_count, int32_t batch) {
  return cell_count - batch * DGI_BATCH < DGI_BATCH ? cell_count - batch * DGI_BATCH : DGI_BATCH;
}

/* These copy one cell's values[count] out of a batch's, and into them. */
static inline void dgi_get_lane(int count, const dgi_lanes *from, int lane, double *to) {
  for (int i = 0; i < count; i++) to[i] = from[i].of[lane];
}

static inline void dgi_set_lane(int count, const double *from, int lane, dgi_lanes *to) {
  for (int i = 0; i < count; i++) to[i].of[lane] = from[i];
}

/* The kernels that this processor can run, from the fastest as `choice` 0; NULL after the last. */
const dgi_kernels *dgi_choose_kernels(int choice);

#endif
