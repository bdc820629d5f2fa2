/* The loops that take the time, compiled once for each instruction set.
 *
 * Straight cells share their reference matrices, so the operator is a chain of small dense products
 * over a batch of consecutive cells, with the cell in the vector lanes. */
#ifndef DGI_KERNELS_H
#define DGI_KERNELS_H

#include "operator/tables.h"

enum { DGI_BATCH = 8 };

/* One number for each cell of a batch. */
typedef struct {
  _Alignas(64) double of[DGI_BATCH];
} dgi_lanes;

typedef struct {
  int32_t neighbour[4][DGI_BATCH];
  uint8_t orientation[4][DGI_BATCH];
} dgi_links;

/* Where a batch keeps the coefficients of form.h, as offsets in its record. Each is
 * [components][points], with one point if it is constant in each cell, and none if it is absent. */
typedef struct {
  int diffusion_points, conormal_points, transport_points, flow_points;
  int jacobian, penalty, diffusion, conormal, transport, flow, size;
  bool has_velocity, has_reaction;
} dgi_record;

/* y += (A + shift M) u for all that the batches hold. Ghosts have arrays of their own. */
typedef struct {
  const dgi_tables *tables;
  const dgi_links *links;
  const dgi_record *record;
  const dgi_lanes *coefficients;
  int32_t cell_count;
  double shift;
  const double *u, *ghost_u;
  double *y, *ghost_y;
  dgi_lanes *work; /* [dgi_work_size] */
} dgi_application;

static inline int dgi_work_size(const dgi_tables *tables) {
  const dgrod_element *element = tables->element;
  return 12 * element->node_count + 4 * element->rule.count + 4 * tables->face_rule.count +
         6 * element->face_node_count;
}

/* Rows of floats are padded to whole vectors. */
enum { DGI_PADDING = 4 };
static inline int dgi_padded(int n) {
  return (n + DGI_PADDING - 1) / DGI_PADDING * DGI_PADDING;
}

typedef struct dgi_kernels {
  const char *name;
  void (*apply)(const dgi_application *application);
  /* sum[size] = weights[count] . terms[count][size], whose rows lie `stride` apart. */
  void (*combine)(int size, int count, const double *weights, const double *terms, int stride,
                  double *sum);
  /* c[m][n] += a[k][m]^T b[k][n] */
  void (*add_products)(int m, int n, int k, const double *a, const double *b, double *c);
  /* In place, for n <= DGI_MOST_NODES, with work[n * (n + DGI_BATCH)]. False if it is singular. */
  bool (*invert)(int n, double *a, double *work);
  /* y[cells][n] += x[cells][n] blocks[cells][n][dgi_padded(n)] */
  void (*add_blocks)(int32_t cells, int n, const float *blocks, const double *x, double *y);
} dgi_kernels;

/* Those that this processor can run, fastest first; NULL after the last. */
const dgi_kernels *dgi_choose_kernels(int rank);

#endif
