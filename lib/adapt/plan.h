/* Chooses how far to refine each cell, for a given degree. It predicts each cell's share of the
 * error from its order, and refines until one more cell would gain the same everywhere. That may be
 * dozens of halvings towards a singular vertex, in one round. */
#ifndef DGI_ADAPT_PLAN_H
#define DGI_ADAPT_PLAN_H

#include "adapt/error_model.h"
#include "adapt/regularity.h"
#include "mesh/refine/refine.h"

typedef struct {
  const dgrod_mesh *mesh;
  int degree; /* Of the present solution. */
  const dgi_error_model *model;
  const dgi_regularity *regularity; /* [owned cells] */
  /* The error that is to be reduced is the sum of these times the model's totals. */
  double weights[DGI_PATH_COUNT];
  /* The forecasts are cautious, so the reduction by refinement is raised to this power. */
  double optimism;
  double spare_halvings; /* Cells stay so many halvings above the least size that can be cut. */
} dgi_planning;

typedef struct {
  int degree;
  dgi_refinement *wishes; /* [owned cells] */
  /* These four are over all ranks, and the numbers are predictions. */
  bool refines;
  double cells;
  double reduction; /* The new error over the present one, */
  double by_degree; /* and the same with no refinement. */
} dgi_plan;

/* The plan with the fewest cells that reaches `reduction`; or if that has more than `max_cells`,
 * the best that has not. Collective. */
dgrod_status dgi_make_plan(dgi_pool *pool, const dgi_planning *planning, int degree,
                           double reduction, double max_cells, dgi_plan *plan);

/* The cell with the largest share of the error. Collective. */
typedef struct {
  dgi_vec place;
  bool is_too_small; /* It cannot be refined further. */
} dgi_worst_cell;
dgi_worst_cell dgi_find_worst_cell(const dgi_planning *planning);

#endif
