/* Finds the cells or faces in which the usual rule does not resolve a function, and integrates it
 * there adaptively. What is rough is judged against the function's size in the whole domain, so the
 * caller first notes all of them, from values that it needs anyway. */
#ifndef DGI_SURVEY_H
#define DGI_SURVEY_H

#include "element/roughness.h"
#include "geometry/geometry.h"

/* A face of a cell, or with DGI_WHOLE_CELL the cell. */
enum { DGI_WHOLE_CELL = 4 };
typedef struct {
  int32_t cell;
  int face;
} dgi_part;

/* Points in a part, from reference points r of a simplex of its dimension. */
typedef struct {
  int count;
  dgi_vec *straight, *x; /* On the straight part, and where the function is taken. */
  dgi_vec *normal;       /* On a face. */
  double *stretch;       /* The Jacobian of the map from r to x. */
} dgi_part_points;

/* A face is taken at its true shape if it is in `true_faces`. So is a triangle, while a tetrahedron
 * stays straight. Without `with_stretch`, that of a true face is the straight one's. */
dgrod_status dgi_place_in_part(dgi_pool *pool, const dgi_geometry *geometry, dgi_part part,
                               unsigned true_faces, bool with_stretch, int count, const dgi_vec *r,
                               dgi_part_points *points);

typedef struct {
  dgi_part part;
  dgi_roughness roughness;
  double jacobian;
  bool is_replaced;
} dgi_survey_entry;

/* Set the first members, and clear the pool at the end. */
typedef struct {
  const dgi_geometry *geometry;
  int dim, degree;  /* Of the parts, and of the element. */
  const char *name; /* For the warning: "the source". */
  bool is_repeated; /* It changes in time, so each survey must be cheap. */
  void *context;
  unsigned (*true_faces)(void *context, int32_t cell);
  dgrod_status (*evaluate)(void *context, dgi_part part, const dgi_part_points *points,
                           double *values);
  /* Takes a part's adaptive rule, whose weights are in points->stretch, with the values there.
   * It is to replace that `share` of the usual one, which is 1 unless the survey is repeated. */
  dgrod_status (*replace)(void *context, dgi_part part, const dgi_part_points *points,
                          const double *values, double share);

  dgi_pool pool;
  int32_t count;
  dgi_survey_entry *entries;
  double peak;
  bool is_blank; /* At the end, whether all values were zero. */
  double error;  /* At the end, what the integral over all parts may still be wrong by. */
} dgi_survey;

/* `values` are those at the gauge's points in the straight part, or at their images. */
dgrod_status dgi_survey_note(dgi_survey *survey, dgi_part part, const dgi_gauge *gauge,
                             const double *values);

/* Replaces what is rough. What stays too rough gets a warning, unless *has_warned. Collective. */
dgrod_status dgi_survey_finish(dgi_survey *survey, bool *has_warned);

/* The centre of the part with the largest score, over all ranks; and that score. Collective. */
double dgi_find_worst_part(const dgi_geometry *geometry, dgi_part part, double score,
                           dgi_vec *place);

#endif
