/* The operator's handle: the problem as the caller has stated it, and what has been built from it.
 * Terms are stored by label, which stands for the set of tags that a cell or face has
 * (mesh/tags/table.h). Only calls that say so are collective. */
#ifndef DGI_OPERATOR_PROBLEM_PROBLEM_H
#define DGI_OPERATOR_PROBLEM_PROBLEM_H

#include "field/field.h"
#include "mesh/axis.h"

#include <dgrod/operator.h>

/* A slot stores one term of the problem for each label. Public terms that replace each other, such
 * as the three boundary conditions, share a slot. Those from DGI_CONDITION on are set on faces, and
 * the others on cells; those from DGI_CONDUCTANCE on belong to inner faces. */
typedef enum {
  DGI_DIFFUSION,
  DGI_VELOCITY,
  DGI_REACTION,
  DGI_CAPACITY,
  DGI_SOURCE,
  DGI_SOURCE_DERIVATIVE,
  DGI_DIFFUSION_DERIVATIVE,
  DGI_CONDITION,
  DGI_ALPHA,
  DGI_EMISSIVITY,
  DGI_AMBIENT,
  DGI_CONDUCTANCE,
  DGI_SURFACE_SOURCE,
  DGI_JUMP,
  DGI_SLOT_COUNT
} dgi_slot;

static inline dgrod_tag_kind dgi_slot_kind(dgi_slot slot) {
  return slot >= DGI_CONDITION ? DGROD_TAG_FACES : DGROD_TAG_CELLS;
}

/* The flags of a term that makes the problem nonlinear. */
enum { DGI_USES_STATE = DGROD_USES_SOLUTION | DGROD_USES_GRADIENT };
/* The flag of a condition that is there only to carry radiation. */
enum { DGI_IS_IMPLIED = 1 << 16 };

/* What a slot holds for one label. */
typedef struct {
  dgrod_term term;
  bool given;            /* False for a default. */
  int32_t tag;           /* The number of the tag that it was set on, or 0 for none. */
  uint32_t flags;        /* dgrod_function_flags */
  dgi_callback callback; /* Its function is NULL for a constant. */
  double constant[6];    /* [callback.components] */
} dgi_setting;

/* Whether a term is a function, or a constant that is not zero. */
static inline bool dgi_is_nonzero(const dgi_setting *setting) {
  bool found = setting->callback.function != NULL;
  for (int k = 0; k < setting->callback.components; k++) found |= setting->constant[k] != 0;
  return found;
}

/* Whether a boundary condition has a term alpha u, with its coefficient in DGI_ALPHA. */
static inline bool dgi_has_alpha(const dgi_setting *setting) {
  return setting->term == DGROD_ROBIN;
}

/* A source that is concentrated in a point. */
typedef struct {
  dgi_vec x;
  double strength;
} dgi_point_source;

typedef struct {
  int32_t count;
  dgi_point_source *of; /* [count] */
  dgi_callback factor;  /* Of time. Its function is NULL if the strengths are constant. */
  /* [placed_count]: those in this rank's cells, by cell. NULL until they have been sought. */
  struct dgi_placed_source *placed;
  int32_t placed_count;
} dgi_point_sources;

/* A solver's state, which lib/solver keeps between solves, and which is destroyed with the
 * operator. */
typedef struct {
  void *state;
  void (*destroy)(void *state);
} dgi_solver_state;
/* The KSP of a linear steady problem, the SNES of a nonlinear one, and the TS. */
typedef enum { DGI_STEADY, DGI_NONLINEAR, DGI_TRANSIENT, DGI_SOLVER_COUNT } dgi_solver_kind;

/* The arguments of one of the three public solves. */
typedef struct {
  enum { DGI_STEADY_REQUEST, DGI_TIME_REQUEST, DGI_EIGEN_REQUEST } kind;
  dgrod_field *u;
  double end_time, time_step;
  dgrod_step_function on_step;
  void *user;
  int32_t count;
  double *real, *imaginary;
  dgrod_field **modes;
} dgi_request;

/* An interface that lib/adapt implements, to take over the public solves. It is the first member of
 * a struct there, which has the accuracy and the latest estimates. */
typedef struct {
  /* NULL while no accuracy is set, and while lib/adapt itself solves with this operator. */
  dgrod_status (*solve)(dgrod_operator *op, const dgi_request *request);
  bool has_estimates; /* They belong to the latest solve. */
} dgi_adapter;

struct dgrod_operator {
  dgi_pool pool;
  dgrod_constraints *space; /* The discrete space: mesh, true boundary, element and blocks. */
  const dgrod_mesh *mesh;   /* These two are the space's. */
  const dgrod_element *element;
  struct dgi_tables *tables; /* See kernels/tables.h. */
  const struct dgi_kernels *kernels;

  dgi_setting *settings[DGI_SLOT_COUNT]; /* Each is [labels]. */
  dgi_point_sources point_sources;
  struct dgi_review *review; /* See review.h. */
  unsigned reviewed_solves;  /* The kinds of solve that dgi_review_options has seen. */
  dgrod_method method;
  double c_eta; /* The factor of the paper's penalty, or 0 for the default: see penalty.h. */
  double checked_c_eta; /* The latest one that was tested for a warning. */
  double tolerance;
  bool has_tolerance;          /* The caller has set one. */
  bool is_trial;               /* lib/adapt has made the operator, and has set its tolerance. */
  bool starts_from_field;      /* A steady linear solve improves the values that its field has. */
  bool is_continuous;          /* A steady linear solve stays in the continuous space, if it can. */
  double longest_step;         /* A limit on steps that adapt, beside the usual one; or 0. */
  double gradient_floor;       /* Of a continuation, or 0: see operator/linearisation.h. */
  bool has_checked_interfaces; /* For the warning of an interface that lacks a shape. */
  double reduced_fraction;     /* Of the boundary: the largest in any of its layouts so far. */
  int64_t revision;            /* Counts changes to the matrix's terms. */
  int64_t data_revision;       /* Counts changes to any term. */
  int64_t calls;               /* Counts the solves, runs and assemblies. */
  const char *prefix;          /* Of its solvers' PETSc options. */
  dgrod_progress_function progress;
  void *progress_user;

  struct dgi_form *forms[2]; /* The latest steady form, and the latest for time or eigenvalues. */
  int64_t inflow_revision;   /* The revision for which dgi_warn_of_inflow has warned, or 0. */
  int64_t iterations;        /* Of all linear solves in the latest solve or run. */
  int64_t steps;             /* Of the latest run in time. */
  struct {
    unsigned unchecked, reported; /* Bits by slot: set since the last check; warned of. */
    double time;                  /* That of the latest form. */
    int64_t time_count;           /* How many different times there have been. */
  } roughness;                    /* See rough_terms.h. */
  dgi_solver_state solvers[DGI_SOLVER_COUNT]; /* See dgi_get_solver. */
  dgi_adapter *adapter;                       /* Or NULL. */
};

/* Whether lib/adapt is to do the solve that is starting. If not, its estimates are out of date. */
static inline bool dgi_adapter_takes_over(const dgrod_operator *op) {
  if (op->adapter && !op->adapter->solve) op->adapter->has_estimates = false;
  return op->adapter && op->adapter->solve;
}

static inline const dgi_setting *dgi_cell_setting(const dgrod_operator *op, dgi_slot slot,
                                                  int32_t cell) {
  return &op->settings[slot][op->mesh->cells[cell].label];
}

/* What holds on the axis of a solid of revolution, whatever is set there: no flux. */
extern const dgi_setting dgi_axis_setting;

static inline const dgi_setting *dgi_face_setting(const dgrod_operator *op, dgi_slot slot,
                                                  int32_t cell, int face) {
  if (dgi_face_is_on_axis(op->mesh, cell, face) && !(op->space->geometry->curved[cell] >> face & 1))
    return &dgi_axis_setting;
  return &op->settings[slot][op->mesh->cells[cell].face_label[face]];
}

/* The tag that a setting's callback is told for a label: that which it was set on, or else the
 * label's first, or else 0. */
int32_t dgi_callback_tag(const dgrod_operator *op, const dgi_setting *setting, dgrod_tag_kind kind,
                         int32_t label);

/* The length on this rank of a nodal vector, which is [owned cells][nodes]. */
static inline int64_t dgi_local_size(const dgrod_operator *op) {
  return (int64_t)op->mesh->cell_count * op->element->node_count;
}
/* The largest |u_i| of a nodal vector, ignoring NaN. The second is collective. */
double dgi_local_max_norm(const dgrod_operator *op, const double *u);
double dgi_global_max_norm(const dgrod_operator *op, const double *u);

/* Whether a cell has a boundary face, a curved face, or a face with a condition of its own. */
bool dgi_cell_is_at_boundary(const dgrod_operator *op, int32_t cell);

/* Fills all slots with their defaults. */
dgrod_status dgi_settings_create(dgrod_operator *op);

/* A summary of a slot over all labels, whether or not the mesh has cells or faces with them. */
typedef struct {
  bool varies;    /* Some label has a function. */
  bool nonzero;   /* Some label has a function, or a constant that is not zero. */
  uint32_t flags; /* The union of their dgrod_function_flags. */
} dgi_slot_summary;
dgi_slot_summary dgi_summarise_slot(const dgrod_operator *op, dgi_slot slot);

/* The constant that a slot of one component has in all cells, or NaN. Collective. */
double dgi_uniform_value(const dgrod_operator *op, dgi_slot slot);

/* Whether a term differs between regions, or the diffusion is a function, which may jump. */
bool dgi_has_materials(const dgrod_operator *op);

/* The union of the dgrod_function_flags of the terms in the matrices, or of all terms. The capacity
 * counts only if `is_dynamic`, which is in time or for eigenvalues. */
uint32_t dgi_matrix_flags(const dgrod_operator *op, bool is_dynamic);
uint32_t dgi_problem_flags(const dgrod_operator *op, bool is_dynamic);
/* Whether any term depends on u. */
static inline bool dgi_is_nonlinear(const dgrod_operator *op, bool is_dynamic) {
  return dgi_problem_flags(op, is_dynamic) & DGI_USES_STATE;
}
/* Whether a source, a reaction or a flux condition depends on u, and so may fix its level. */
bool dgi_has_nonlinear_exchange(const dgrod_operator *op);

/* NULL if a term's value, with its components `stride` apart, is allowed; otherwise the reason, for
 * a message. */
const char *dgi_value_fault(const dgi_setting *setting, const double *value, int64_t stride);
/* Whether there are values that the term may not take. */
bool dgi_has_range(dgrod_term term);

/* Refuses a field of another operator's space. Collective. */
dgrod_status dgi_check_field(const dgrod_operator *op, const dgrod_field *field);

/* Refuses the method 'iterative', which is a loop of steady linear solves, for `purpose`. */
dgrod_status dgi_refuse_iterative_method(const dgrod_operator *op, const char *purpose);

/* Tells the progress callback, and gives DGROD_ERROR_CANCELLED if any rank's says so.
 * Collective. */
dgrod_status dgi_report_progress(const dgrod_operator *op, const char *stage, double fraction);

#endif
