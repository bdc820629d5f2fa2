/* The layout says how each cell and face is discretised: which faces are constrained, which have
 * weak conditions, and where the curved shape is followed. It depends on the kinds of boundary
 * condition, on the method, and on whether convection dominates at the boundary, but not on the
 * values of any other term. So many forms (form.h) share one layout.
 *
 * A curved face is treated in one of three ways:
 *   constrained  its Dirichlet data enter through a constraint block, and the cell stays straight;
 *   true         the cell is a true cell: it and its faces are integrated over their curved shapes;
 *   shifted      the cell stays straight, and the face's flux condition or its coupling across an
 *                interface is taken at the images of its points on the true face (see form.h).
 *
 * Sets of faces have bit f for face f. Only calls that say so are collective. */
#ifndef DGI_OPERATOR_LAYOUT_H
#define DGI_OPERATOR_LAYOUT_H

#include "operator/gap_mass.h"
#include "operator/kernels/kernels.h"
#include "operator/problem/problem.h"

/* How a face enters the form. boundary_conditions.h has the terms of the last three. */
typedef enum {
  DGI_INNER,       /* SIPG and the upwind flux, against the neighbour. */
  DGI_CONSTRAINED, /* Dirichlet data, strongly: constraints replace the rows of the face's nodes. */
  DGI_NITSCHE,     /* Dirichlet data, weakly. */
  DGI_FLUX,        /* Neumann or Robin data: a "flux face". */
} dgi_role;

typedef struct {
  uint8_t role[4];     /* The dgi_role of each face. */
  uint8_t constrained; /* The faces with the role DGI_CONSTRAINED. */
  uint8_t true_faces;  /* The faces that are integrated over their true shapes. */
  /* The shifted faces: in 3D the curved faces that are not constrained, and in 2D those of them
   * whose curve leaves a cell. A weak layout has none. */
  uint8_t shifted_faces;
  uint8_t strip_faces; /* The faces that pass on the flux of an edge strip: see gap_balance.h. */
  uint8_t dense;       /* The faces whose terms are in a dgi_dense_cell, not in the kernels. */
  /* The joints of interfaces.h: those with a conductance, and those that have a load. */
  uint8_t contacts, loaded_joints;
  /* The cell's edges that belong to a shifted face of any cell, and so have an edge strip. The bits
   * are those of dgi_geometry::curved_edges. */
  uint16_t strip_edges;
} dgi_cell_plan;

static inline unsigned dgi_joints(const dgi_cell_plan *plan) {
  return plan->contacts | plan->loaded_joints;
}

/* The corrections that rough_load.h has found for the source, or for the flux data. */
typedef struct {
  dgi_pool pool;
  bool is_valid, has_warned;
  bool search_found_nothing; /* A search between the quadrature points need not be repeated. */
  int64_t revision, call;    /* The operator's data_revision and `calls`, when they were found. */
  double time;
  int64_t check_count;             /* The resolution checks since revision or call changed. */
  double error;                    /* What the integral of the data may still be wrong by, */
  double spared_error;             /* and the part of that which changes the fluxes, but not u. */
  struct dgi_correction *(*of)[5]; /* [owned cells][dgi_part::face]; NULL where there is none. */
} dgi_load_corrections;

typedef struct {
  dgi_pool pool;
  int references;
  dgrod_operator *op;
  dgrod_method method;
  bool is_dynamic; /* It serves time steps or eigenvalues, which ask more of a block's stability. */
  /* All Dirichlet data are imposed by Nitsche's form and upwinding, and every cell has its true
   * shape. That has an energy estimate at any Peclet number, which ROD has not. */
  bool is_weak;
  bool has_wide_gaps;    /* It is weak because a gap is too wide for gap_mass.h. */
  bool has_strip_fluxes; /* A cell of this rank has strip_faces. */
  uint8_t *conditions;   /* [face labels]: the kinds of condition that it was built for. */
  dgi_cell_plan *plans;  /* [owned cells] */

  /* These four are [owned cells], with NULL for a cell that has none. */
  const dgi_block **blocks; /* The constraint block of the constrained faces. */
  /* In 2D, a block of the true faces. It imposes nothing, but gives the basis on the curve. */
  const dgi_block **true_face_blocks;
  const double **mode_weights;     /* Each is [degree + 1]: see mode_weights.h. */
  const dgi_gap_mass **gap_masses; /* Only for time steps and eigenvalues. */

  /* [owned cells]: dgi_cell_plan::contacts. NULL if no conductance is set. */
  uint8_t *contact_faces;
  uint8_t *constrained; /* [owned + ghost cells]: dgi_cell_plan::constrained. */
  int32_t constrained_count;
  int32_t *constrained_cells; /* [constrained_count]: the owned cells that have a block. */
  /* [owned cells]: the quadratures that are costly to make and so are kept, or NULL. */
  struct dgi_cell_quadratures **quadratures;

  /* These two are [dgi_boundary_mesh_size], so that both sides of an interface agree. */
  float *face_theta;    /* The theta of rod/stability.h, for a shifted face. */
  uint8_t *leaves_cell; /* In 2D, the curve leaves a cell by too much for a true cell. */

  dgi_load_corrections corrections[2]; /* Of the source, and of the flux data. */
  /* The latest load belongs to a run in which any term at all depends on time, so that the load is
   * computed at every stage of every step. load.c then takes a cheaper rule in 3D. */
  bool reloads_each_stage;

  int32_t batch_count;
  dgi_links *links; /* [batch_count] */
} dgi_layout;

/* A cell's plan as far as the settings alone decide it, before there is a layout. */
dgi_cell_plan dgi_expected_plan(const dgrod_operator *op, int32_t cell);

/* Builds a layout in which every block is stable: for a steady problem, or else for time steps and
 * eigenvalues too. It may come out weak though that was not asked for. Collective. */
dgrod_status dgi_layout_create(dgrod_operator *op, bool is_dynamic, bool is_weak,
                               dgi_layout **layout);
void dgi_layout_release(dgi_layout **layout);
/* Whether the operator still has the method and the kinds of condition that it was built for. */
bool dgi_layout_is_current(const dgi_layout *layout);

/* Whether the cell's constraints are B^T u = g(P), rather than u = g(P) at the nodes themselves. */
static inline bool dgi_reconstructs(const dgi_layout *layout, int32_t cell) {
  return layout->method == DGROD_METHOD_ROD &&
         layout->op->space->geometry->curved[cell] & layout->plans[cell].constrained;
}

static inline double dgi_face_theta(const dgi_layout *layout, int32_t cell, int face) {
  return layout->face_theta[dgi_boundary_mesh_index(layout->op->space->geometry, cell, face)];
}

/* [face nodes]: the neighbour's node at each node of a straight inner face. */
static inline const uint8_t *dgi_neighbour_nodes(const dgi_layout *layout, int32_t cell, int face) {
  const int orientation = layout->links[cell / DGI_BATCH].orientation[face][cell % DGI_BATCH];
  return layout->op->tables->neighbour_nodes + orientation * layout->op->element->face_node_count;
}

#endif
