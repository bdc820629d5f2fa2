/* Where the errors of the results come from. The model weights the indicators of a solution, as the
 * dual-weighted residual method does, but with one dual solution for all results. It is right only
 * up to a factor. So it serves to choose cells, and to compare two solutions; the estimates
 * themselves come from estimate.h. */
#ifndef DGI_ADAPT_ERROR_MODEL_H
#define DGI_ADAPT_ERROR_MODEL_H

#include "adapt/crossings.h"
#include "adapt/indicators.h"
#include "adapt/junctions.h"

/* The ways in which a cell spoils a result. Each share is a relative error. */
typedef enum {
  DGI_LOCAL,     /* The error in L2 within the cell. These shares are squares. */
  DGI_POLLUTION, /* What spreads from it: its indicator times that of the dual solution. */
  DGI_JUNCTION,  /* The flux that it gives to the wrong tag: see junctions.h. */
  DGI_POINT,     /* The error at a probe within it. */
  DGI_PATH_COUNT
} dgi_error_path;

typedef struct {
  double (*shares)[DGI_PATH_COUNT]; /* [owned cells] */
  double *energy;                   /* [owned cells]: the squared indicators, in any unit. */
  /* The rest are over all ranks. */
  double totals[DGI_PATH_COUNT]; /* For DGI_LOCAL, the root of the sum. */
  double volume;                 /* Of the straight cells. */
  double norm, peak;             /* ||u|| and max |u|; of modes, the largest. */
  double earlier_norm;           /* The largest ||u|| of the earlier states of a run, or 0. */
  double compliance;             /* 1 / (kappa L^(dim - 2)), for the least kappa. */
  double contrast;               /* The largest kappa over the least. */
  double gross_flux;             /* As in dgi_indicators, or `least_flux` if that is rounding. */
  double least_flux; /* A small part of the flux that a solution of this size usually has. */
  double layer_integral, layer_norm; /* As in dgi_indicators. */
  double load_error;                 /* What the integrals of rough data may be wrong by, */
  double felt_load_error;            /* and the part of that which changes u. */
  dgi_crossings crossings;
} dgi_error_model;

/* The indicators of the earlier states of a run in time, each relative to the norm of its state. */
typedef struct {
  double *energy, *l2; /* [owned cells], or NULL before the first state. */
  double norm;         /* The largest. */
} dgi_earlier_states;

typedef struct {
  dgrod_operator *op;
  int count;                  /* 1, or the number of modes. */
  dgrod_field *const *fields; /* [count] */
  const double *eigenvalues;  /* [count]: the sizes against which they are judged; or NULL. */
  double duration;            /* Of a run in time, or 0. */
  dgi_earlier_states earlier;
  int32_t probe_count;
  const double *probes; /* [probe_count][dim] */
  const dgi_data_jumps *jumps;
  bool needs_shares; /* Otherwise only `energy` and the sizes are found. */
} dgi_model_input;

/* Collective. */
dgrod_status dgi_model_errors(dgi_pool *pool, const dgi_model_input *input, dgi_error_model *model);

/* Adds a state of a run, with that weight. Collective. */
dgrod_status dgi_add_earlier_state(dgi_pool *pool, dgrod_operator *op, const dgrod_field *u,
                                   double weight, dgi_earlier_states *earlier);

/* The integral of u v over the straight cells, for two fields of one space. Collective. */
double dgi_field_product(const dgrod_field *u, const dgrod_field *v);

#endif
