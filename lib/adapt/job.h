/* One solve with estimates: what the caller has asked for, and the list of its results. */
#ifndef DGI_ADAPT_JOB_H
#define DGI_ADAPT_JOB_H

#include "adapt/geometry_error.h"
#include "adapt/junctions.h"

#include <dgrod/accuracy.h>

enum { DGI_QUANTITY_COUNT = DGROD_QUANTITY_EIGENVALUE + 1 };

/* The results of a solve form one array, in which those of quantity q are [start[q], start[q + 1]).
 * The fluxes are the total one, that of the untagged faces, and one for each face tag. */
typedef struct {
  int64_t start[DGI_QUANTITY_COUNT + 1];
} dgi_result_list;
enum { DGI_TOTAL_FLUX, DGI_UNTAGGED_FLUX, DGI_FIRST_TAG_FLUX };

static inline int64_t dgi_result_count(const dgi_result_list *list) {
  return list->start[DGI_QUANTITY_COUNT];
}

/* What the public functions of accuracy.h have set. */
typedef struct {
  double accuracy; /* Or DGROD_ESTIMATE_ONLY. */
  int64_t max_unknowns;
  double max_bytes;
  int32_t probe_count;
  double *probes; /* [probe_count][dim] */
} dgi_goal;

typedef struct {
  double value, error;
} dgi_estimated_value;

typedef struct {
  dgi_pool pool;
  dgrod_operator *op; /* The caller's. */
  dgi_request request;
  dgi_goal goal;
  dgi_result_list list;
  /* These are found once, on the first mesh. */
  dgi_data_jumps jumps;
  dgi_geometry_error geometry;
  dgi_estimated_value *first_probes; /* [probes] */
} dgi_job;

static inline int dgi_highest_degree(int dim) {
  return dim == 2 ? DGI_MAX_DEGREE_2D : DGI_MAX_DEGREE_3D;
}

#endif
