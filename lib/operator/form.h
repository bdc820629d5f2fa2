/* The discrete weak form of  m u_t - div(kappa grad u) + div(b u) + c u = f:  the symmetric
 * interior penalty method (SIPG), with weighted averages, for the diffusion, and the upwind flux
 * for the convection. A `dgi_form` holds its coefficients at the quadrature points, for one time
 * and one u.
 *
 * THE BILINEAR FORM. On an inner face, n points from cell 1 to cell 2, [v] = v1 - v2 is the jump,
 * {v} = (v1 + v2) / 2 the mean, and {v}_w = w1 v1 + w2 v2 the weighted average. Then
 *
 *   a(u, v) = sum over cells of        int (kappa grad u - b u) . grad v + c u v
 *           + sum over inner faces of  int - {kappa grad u . n}_w [v]              consistency
 *                                          - {kappa grad v . n}_w [u]              symmetry
 *                                          + eta [u] [v]                           penalty
 *                                          + ({b . n u} + |b . n| [u] / 2) [v]     upwind flux
 *           + the boundary terms.
 *
 * penalty.h has eta and the weights w. boundary_conditions.h has the boundary terms and the
 * constraints of ROD, and interfaces.h those of contacts. The mass matrix is that of int m u v. In
 * a solid of revolution every integral has the weight of mesh/axis.h. docs/method.md gives the
 * whole method.
 *
 * HOW IT IS STORED. The form is split into one share for each cell, which needs only that cell's
 * coefficients. With n outward and [v] = v - (the neighbour's v, or 0 on the boundary), it is
 *
 *     int (diffusion grad u - velocity u) . grad v + reaction u v
 *   + sum over its faces of  int (flow u - conormal . grad u) [v] - (adjoint . grad v) [u]
 *                              + (penalty + upwind) [u] v.
 *
 * On an inner face, conormal = w kappa n with the cell's own weight w, flow = b . n / 2,
 * upwind = |b . n| / 2 and penalty = eta, so the shares of the two cells add up to a(u, v). Vectors
 * and tensors are stored along the cell's reference axes, and every coefficient includes its
 * quadrature weight. The adjoint is the conormal, unless kappa depends on grad u (linearisation.h).
 *
 * SHIFTED FACES. A shifted face (layout.h) is curved, but its cell stays straight. The cell keeps
 * its own flux q = (b u - kappa grad u) . n at the points x of the mesh face, and the condition
 * enters at their images P on the true face. So the cell has the term (q(x) - q(P)) v(x), and the
 * terms of a flux face or an inner face with u taken at P and v at x. gap_balance.h makes that
 * conservative.
 *
 * WHO EVALUATES IT. matrices.c is the plain reference: it turns the formula above into matrices by
 * quadrature, for any cell. kernels/ has the tuned version, for straight cells only. apply.c and
 * assemble.c put the two together, and tests/operator/forms.c compares them. */
#ifndef DGI_OPERATOR_FORM_H
#define DGI_OPERATOR_FORM_H

#include "operator/cell_values.h"

/* A coefficient at `count` quadrature points: data[components][count], with entries `stride` apart.
 * A count of 0 means that it is absent. A count of 1 stands for a constant, whose weight is then
 * the Jacobian of its cell or face. */
typedef struct {
  double *data;
  int count, stride;
} dgi_samples;

/* Component k at point q. */
static inline double *dgi_sample(const dgi_samples *samples, int k, int q) {
  return samples->data + (k * samples->count + q) * samples->stride;
}

/* Component k at point q with its quadrature weight, even if it is a constant or absent. `weights`
 * are those of the reference rule. */
static inline double dgi_weighted_sample(const dgi_samples *samples, const double *weights, int k,
                                         int q) {
  if (samples->count == 0) return 0;
  return samples->count == 1 ? *dgi_sample(samples, k, 0) * weights[q] : *dgi_sample(samples, k, q);
}

typedef struct {
  dgi_samples diffusion; /* [dgi_diffusion_size][count] */
  dgi_samples transport; /* [dim + 1][count]: the velocity, then the reaction. */
  bool is_tangent;       /* See dgi_batch_record. */
} dgi_volume_terms;

typedef struct {
  dgi_samples conormal; /* [dim][count] */
  dgi_samples adjoint;  /* [dim][count]. It may have the data of `conormal`. */
  dgi_samples flow;     /* [2][count]: the coefficient `flow`, then `upwind`. */
  dgi_samples penalty;  /* [1][count] */
  /* Only on joints (interfaces.h). [1][count]: the factor of -(conormal . grad u) (adjoint . grad
   * v); and the cell's share of a surface source. */
  dgi_samples resistance;
  double source_share;
} dgi_face_terms;

/* The terms of one cell that the tuned kernels cannot apply, as dense matrices: all terms of a true
 * cell, and in a straight cell those of its Nitsche, flux and shifted faces. Each matrix is
 * [test node][trial node], or NULL if the cell has no such terms. */
typedef struct {
  int32_t cell;
  double diffusion; /* The mean of kappa in the cell. */
  double *contact;  /* The terms (1 - theta) H u v of its contact faces. */
  /* By the index of a quadrature: the faces, and from DGI_IMAGE on the images of shifted faces.
   * Both entries of a shifted face carry just the cell's own flux q. */
  dgi_face_terms faces[2 * DGI_IMAGE];
  /* [4], or NULL: the condition or the interface terms of each shifted face, on its image. */
  dgi_face_terms *shifted_terms;
  double *own; /* The cell's own rows and columns. */
  /* `own` without the terms of inner faces, which vanish for continuous functions. It may be the
   * same array. */
  double *continuous;
  double *mass; /* The mass matrix of a true cell; in a straight one, that of its gaps. */
  /* By face: this cell's rows with the neighbour's columns, and the reverse. */
  double *neighbour_columns[4], *neighbour_rows[4];
  /* `own` and `mass` in the orthonormal modes. Where the nodal basis grows to the size G beyond a
   * convex face, the nodal matrices have errors of eps G^2 in all their entries. They then serve
   * only the preconditioner and the assembly, and the operator applies these. Only the high modes
   * grow, so the low ones stay exact. */
  double *modal_own, *modal_mass;
} dgi_dense_cell;

typedef struct dgi_form {
  dgi_pool pool;
  int references;
  dgi_layout *layout;
  int64_t revision; /* dgrod_operator::revision when it was built. */
  double time;
  bool depends_on_u;    /* It was sampled for one u, and so is never reused. */
  bool has_low_penalty; /* On this rank, the caller's penalty may be too small for coercivity. */

  dgi_batch_record record;
  dgi_lanes *coefficients; /* [batch_count][record.size]: what the tuned kernels read. */
  int32_t dense_count;
  dgi_dense_cell *dense; /* [dense_count] */
  int32_t *dense_index;  /* [owned cells]: the cell's place in `dense`, or -1. */
  double **strip_fluxes; /* [owned cells][4][nodes], or NULL for a cell: see gap_balance.h. */
  /* In 3D, [owned cells][face]: the cell's weight in the flux through the face's edge strips. */
  double (*strip_weights)[4];
  /* [owned cells]: a reaction, a Robin term or Dirichlet data in this cell keep the constants out
   * of the null space. */
  bool *excludes_constants;
  /* [owned cells], or NULL without contacts: the sets of contact faces that let nothing pass. */
  uint8_t *insulated_faces;
  double *capacities; /* [owned cells]: the mean of m times the circumference. */

  /* The sizes of the terms over all ranks, from which the solvers choose their methods. */
  double min_diffusion, max_diffusion; /* Of the means of kappa in the cells. */
  double min_capacity, max_capacity;   /* Of m at any point. It is 1 in a steady form. */
  double max_speed;                    /* The largest |b|. */
  /* How firmly the level of u is fixed: the sum of the integrals of |c| and |alpha|, or infinity if
   * there are Dirichlet data. */
  double absorption;
  double biot;       /* The largest Biot number |alpha| h / kappa of a face. */
  double basis_peak; /* The largest G (see dgi_dense_cell), or 0 if no cell has modal matrices. */
  double peclet;     /* The largest cell Peclet number |b| h / (kappa N). */

  dgi_lanes *work;           /* [dgi_work_size] */
  double *ghost_u, *ghost_y; /* [ghost cells][nodes]: work space of a product. */
} dgi_form;

/* ---- Getting a form (form_cache.c and form.c). Only calls that say so are collective. ---- */

/* The form for a state, which is sampled anew only if it has changed; the caller releases it. Equal
 * pointers mean equal forms for as long as a reference is held. Collective. */
dgrod_status dgi_get_form(dgrod_operator *op, dgi_state state, dgi_form **form);
/* A form whose coefficients are all zero, for dgi_form_build. Even on failure, *form is NULL or
 * must be released. */
dgrod_status dgi_form_create(dgi_layout *layout, dgi_state state, dgi_form **form);
void dgi_form_release(dgi_form **form);
/* Declares a pointer to a form, which is released at the end of its scope. */
/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares `name`. */
#define FORM(name) __attribute__((cleanup(dgi_form_release))) dgi_form *name = NULL

/* One cell's lane of the coefficient that starts at `start` in the record of its batch. */
static inline dgi_samples dgi_batch_view(const dgi_form *form, int32_t cell, int start, int count) {
  double *record = (double *)(form->coefficients + (int64_t)(cell / DGI_BATCH) * form->record.size);
  return (dgi_samples){record + start * DGI_BATCH + cell % DGI_BATCH, count, DGI_BATCH};
}

/* Views of one cell's coefficients in `coefficients`. */
static inline dgi_volume_terms dgi_batch_volume(const dgi_form *form, int32_t cell) {
  const dgi_batch_record *r = &form->record;
  return (dgi_volume_terms){dgi_batch_view(form, cell, r->diffusion, r->diffusion_points),
                            dgi_batch_view(form, cell, r->transport, r->transport_points),
                            r->is_tangent};
}

static inline dgi_face_terms dgi_batch_face(const dgi_form *form, int32_t cell, int face) {
  const dgi_batch_record *r = &form->record;
  const int dim = form->layout->op->mesh->dim;
  return (dgi_face_terms){
      .conormal = dgi_batch_view(form, cell, r->conormal + face * dim * r->conormal_points,
                                 r->conormal_points),
      .adjoint = dgi_batch_view(form, cell, r->adjoint + face * dim * r->conormal_points,
                                r->conormal_points),
      .flow = dgi_batch_view(form, cell, r->flow + face * 2 * r->flow_points, r->flow_points),
      .penalty = dgi_batch_view(form, cell, r->penalty + face, 1)};
}

static inline dgi_samples dgi_batch_capacity(const dgi_form *form, int32_t cell) {
  return dgi_batch_view(form, cell, form->record.capacity, form->record.capacity_points);
}

/* NULL if the tuned kernels apply all terms of the cell. */
static inline const dgi_dense_cell *dgi_dense_part(const dgi_form *form, int32_t cell) {
  return form->dense_index[cell] < 0 ? NULL : &form->dense[form->dense_index[cell]];
}

/* The terms that impose the condition of a dense face, or couple it to its neighbour, at the points
 * of dgi_data_quadrature. */
static inline const dgi_face_terms *dgi_data_terms(const dgi_form *form, int32_t cell, int face) {
  const dgi_dense_cell *dense = dgi_dense_part(form, cell);
  return form->layout->plans[cell].shifted_faces >> face & 1 ? &dense->shifted_terms[face]
                                                             : &dense->faces[face];
}

/* Copies a solution u[owned cells][nodes] into a field, and marks the form's true cells in it. */
void dgi_form_store(const dgi_form *form, const double *u, dgrod_field *field);

/* ---- Products (apply.c). A is the matrix of a(u, v), and M the mass matrix. From here on, arrays
 * are [owned cells][nodes] unless another shape is given. ---- */

/* y = (A + shift M) u, with B^T u in the constrained rows. Collective. */
void dgi_form_apply(const dgi_form *form, double shift, const double *u, double *y);
/* The same with no shift, and without `own` in the cells that have a `modal_own`. Collective. */
void dgi_form_apply_nodal(const dgi_form *form, const double *u, double *y);
/* The operations of dgi_form_apply on this rank, counting only the kernels' matrix products. */
double dgi_form_flops(const dgi_form *form, double shift);
/* y = A u, with no row replaced by a constraint. Collective. */
void dgi_form_apply_unconstrained(const dgi_form *form, const double *u, double *y);
/* y += scale M u, except in the constrained rows. */
void dgi_form_add_mass(const dgi_form *form, double scale, const double *u, double *y);
/* y = M u, in all rows. */
void dgi_form_apply_mass(const dgi_form *form, const double *u, double *y);
/* y[nodes] += scale M u[nodes] in one cell, in all rows. */
void dgi_cell_add_mass(const dgi_form *form, int32_t cell, double scale, const double *u,
                       double *y);

/* ---- The load, or right-hand side (load.c, residual.c and boundary_conditions.c). ---- */

/* The load at the state's time and u, with g(P) in the constrained rows. Collective. */
dgrod_status dgi_form_load(const dgi_form *form, dgi_state state, double *rhs);
/* y += the integrals of alpha level v. If there is no flow, reaction or Dirichlet face, that is A
 * times the constant, without the rounding of the diffusion. Not collective. */
dgrod_status dgi_form_add_robin_moments(const dgi_form *form, double level, double *y);
/* The constrained rows of the load alone: the others stay as they are. Collective. */
dgrod_status dgi_form_load_data(const dgi_form *form, double time, double *rhs);
/* rhs[nodes] = the load of the current cell of `cell_values`, with no row replaced by a constraint,
 * and without the corrections of rough_load.h. */
dgrod_status dgi_cell_load(const dgi_form *form, dgi_cell_values *cell_values, double *rhs);
/* Brings those corrections up to date for a state, as dgi_form_load does too. Collective. */
dgrod_status dgi_find_load_corrections(const dgi_form *form, dgi_state state);
/* *g is [points], until the next cell: the Dirichlet data at the points of a Nitsche face. It is 0
 * where the form does not use them, as at an outflow with no diffusion. */
dgrod_status dgi_nitsche_data(dgi_cell_values *cell_values, const dgi_face_terms *terms, int face,
                              const dgi_quadrature *quadrature, double **g);

/* residual = rhs - A u, for the `rhs` of dgi_form_load. In a cell with modal matrices, both terms
 * are G times larger in the nodal basis than in the modes, so they are subtracted as modes.
 * Collective. */
dgrod_status dgi_form_residual(const dgi_form *form, dgi_state state, const double *rhs,
                               const double *u, double *residual);

#endif
