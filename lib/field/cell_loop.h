/* A loop over a field's owned cells with a quadrature rule, which projections, integrals and norms
 * share. Nothing here is collective.
 *
 * It hands the cells to a callback in groups. Straight cells with the same label come many at a
 * time and share one table of the basis, so that evaluating them is a matrix product. A cell that
 * needs points of its own forms a group by itself. */
#ifndef DGI_FIELD_CELL_LOOP_H
#define DGI_FIELD_CELL_LOOP_H

#include "field/field.h"
#include "geometry/sampling.h"

typedef struct {
  const dgrod_field *field;
  int cell_count;
  const int32_t *cells;       /* [cell_count] */
  const dgi_affine *maps;     /* [cell_count] */
  int points_per_cell, count; /* count = cell_count * points_per_cell */
  const dgi_vec *x;           /* [cell_count][points_per_cell]: the quadrature points in space. */
  /* [cell_count][points_per_cell]. They are negative in the gap of a concave face in 3D. */
  const double *weight;
  /* The samples: the points at which a caller's function may be called. They are x itself, unless
   * the cell sticks out of its region. Values at x are then extrapolated from them. */
  dgi_sampling sampling;
  /* The rule on the reference cell, and the basis and its reference gradient at those points, as
   * [1 + dim][points_per_cell][node_count]. Both are NULL for a cell with points of its own. */
  const dgi_rule *reference;
  const double *basis;
  dgi_pool *scratch; /* It is cleared when the callback returns. */
} dgi_cell_group;

typedef struct {
  const dgrod_field *field;
  const dgi_tag *region; /* Restricts the loop to the cells with this tag, unless it is NULL. */
  int degree;            /* The degree of the rule in straight cells. */
  int true_cell_degree;  /* The degree of the rule in true cells. */
  /* [owned cells]: as a set of bits, the faces to take at their true shapes. */
  const uint8_t *true_faces;
  /* The same, or NULL: the faces whose gaps dgi_cell_loop_run_on_true_cells leaves out. */
  const uint8_t *omitted_gaps;
  bool is_polynomial; /* The integrand has that first degree in true cells too. */
  bool is_of_solid;   /* The weights include the circumference of mesh/axis.h. */
  /* Which of the cells that stick out of their region get samples inside it. */
  enum { DGI_SAMPLE_NOWHERE, DGI_SAMPLE_TRUE_CELLS, DGI_SAMPLE_ALL_CELLS } sampling;
  dgrod_status (*process)(const dgi_cell_group *group, void *context);
  void *context;
} dgi_cell_loop;

dgrod_status dgi_cell_loop_run(const dgi_cell_loop *loop);

/* The same over the true domain: it chooses `true_faces`, `true_cell_degree` and `is_of_solid`. */
dgrod_status dgi_cell_loop_run_on_true_cells(dgi_cell_loop loop);

/* The next three allocate their results in the group's scratch pool. */

/* The field at the samples: values[sample_count], and gradients[sample_count] unless NULL. */
dgrod_status dgi_group_evaluate(const dgi_cell_group *group, double **values, dgi_vec **gradients);

/* A scalar callback's values[count] at points x[count] of the group's region. It is also given
 * u[count] and gradients[count], either of which may be NULL. */
dgrod_status dgi_group_call(const dgi_cell_group *group, const dgi_callback *callback, int count,
                            const dgi_vec *x, const double *u, const dgi_vec *gradients,
                            double **values);

/* Replaces values[sample_count] at the samples by values[count] at the quadrature points. */
dgrod_status dgi_group_combine_samples(const dgi_cell_group *group, double **values);

/* The L2 projection of values[count] at the quadrature points of a group of one cell. It gives the
 * polynomial as nodal[node_count], and at those points as fitted[count], which may be `values`
 * itself. Either may be NULL. */
dgrod_status dgi_group_project(const dgi_cell_group *group, const double *values, double *nodal,
                               double *fitted);

#endif
