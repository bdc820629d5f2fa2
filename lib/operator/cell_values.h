/* Cell values, like deal.II's FEValues: the quadratures of one cell at a time, the basis at their
 * points, and the values there of the problem's coefficients and data. cell_values.c has the
 * quadratures and the basis, and evaluate.c the values. Nothing here is collective. */
#ifndef DGI_OPERATOR_CELL_VALUES_H
#define DGI_OPERATOR_CELL_VALUES_H

#include "geometry/quadrature/resolution_check.h"
#include "geometry/sampling.h"
#include "operator/layout.h"

/* The time, the solution and the purpose for which the terms are evaluated. */
typedef struct {
  double time;
  const double *u; /* [owned cells][nodes], or NULL if no term needs it. */
  bool is_dynamic; /* It is for time steps or eigenvalues: see dgi_layout. */
  bool linearised; /* The Jacobian at u, rather than the operator with u frozen in its terms. */
  /* u is a result and not a solver's trial, so a callback may warn of it: see core/tentative.h. */
  bool is_accepted;
  double scale; /* A typical size of u, for finite differences; dgi_get_form sets it. */
} dgi_state;

/* A quadrature rule on a cell, a face, a gap or an edge strip, with the basis at its points. */
typedef struct {
  dgi_rule rule; /* In physical coordinates. The weights include the circumference of axis.h. */
  dgi_table table;
  const double *neighbour_basis; /* [points][nodes], on a curved inner face. */

  /* Only on the image of a shifted face: the points of the mesh face, at which the test functions
   * are taken. */
  dgi_vec *straight_points; /* [points] */

  bool is_straight; /* It has the reference rule and tables. */
  bool is_edge_strip;
  dgi_pool *pool;            /* It holds the rule and the samplings. */
  dgi_sampling samplings[2]; /* By dgi_placement; each is made when it is first needed. */
} dgi_quadrature;

/* The index of each of a cell's quadratures, which functions take as `which`. The indices 0 to 3
 * are the faces: true faces where the cell's plan says so, and otherwise mesh faces. The first
 * three constants are added to the number of a face. */
enum {
  DGI_IMAGE = 4,       /* The true face of a shifted face, with the basis reduced by theta. */
  DGI_EDGE_STRIPS = 8, /* The edge strips of the face. */
  DGI_SMOOTHNESS_POINTS = 12, /* Where the face's data are tested for smoothness; no weights. */
  DGI_VOLUME = 16,            /* The cell: true if it has true faces, and otherwise straight. */
  DGI_GAPS,                   /* The gaps of all its shifted faces. */
  DGI_STRAIGHT,               /* The straight cell, even if it has true faces. */
  DGI_QUADRATURE_COUNT
};

/* The index of the quadrature at whose points a face's weak condition or coupling is imposed. */
static inline int dgi_data_quadrature(const dgi_layout *layout, int32_t cell, int face) {
  return layout->plans[cell].shifted_faces >> face & 1 ? DGI_IMAGE + face : face;
}

/* The quadratures that the layout keeps for one cell; each is NULL until it is needed. */
typedef struct dgi_cell_quadratures {
  dgi_quadrature *quadrature[DGI_QUADRATURE_COUNT];
} dgi_cell_quadratures;

enum { DGI_BUFFER_COUNT = 4 };

/* The state of a loop over cells, which reuses its memory. Declare it with CELL_VALUES. */
typedef struct {
  dgi_layout *layout;
  const dgrod_operator *op;
  dgi_state state;
  bool freezes_u; /* Terms are given the mean of u in the cell, so that they vary only with x. */
  bool is_unreliable; /* The latest dgi_evaluate_in_part had to guess values: see dgi_sampling. */
  bool tests_modes;   /* Moments are those of the orthonormal modes, not of the nodal basis. */
  int spared_points;  /* So many fewer, in each direction, in the rules for smooth integrands. */
  int32_t cell;       /* The current cell. */
  dgi_affine map;
  dgi_pool pool, cell_pool;                         /* The second is cleared at each new cell. */
  dgi_quadrature quadratures[DGI_QUADRATURE_COUNT]; /* Those that the layout does not keep, */
  dgi_rule storage[DGI_QUADRATURE_COUNT];           /* and the arrays of their rules. */
  double *buffers[DGI_BUFFER_COUNT]; /* Each is [components][points]: see dgi_evaluate. */
  double *samples, *u;               /* Work space for a callback's output, and for its input u. */
} dgi_cell_values;

void dgi_cell_values_destroy(dgi_cell_values *cell_values);
#define CELL_VALUES(name, on, at)                                                                  \
  __attribute__((cleanup(dgi_cell_values_destroy)))                                                \
  dgi_cell_values name = {.layout = (on), .op = (on)->op, .state = (at)}

/* Makes an owned cell the current one. */
void dgi_cell_values_reinit(dgi_cell_values *cell_values, int32_t cell);
/* A quadrature of the current cell, with its tables of the basis. In 3D the tables of a curved one
 * are too large to keep, and last only until the next cell. */
dgrod_status dgi_get_quadrature(dgi_cell_values *cell_values, int which,
                                dgi_quadrature **quadrature);
/* The same, but without the cost of the tables, which may be missing. */
dgrod_status dgi_get_points(dgi_cell_values *cell_values, int which, dgi_quadrature **quadrature);
/* Integrates against the test functions v: sums[nodes] += the sum over the points of
 * weights[0][point] v + weights[1 + k][point] dv/dr_k. `weights` is [parts][points] and includes
 * the quadrature weights; `parts` is 1, or 1 + dim. On an image, v is taken on the mesh face. */
dgrod_status dgi_add_moments(dgi_cell_values *cell_values, const dgi_quadrature *quadrature,
                             int parts, const double *weights, double *sums);
/* Maps the reference rule onto a mesh face or the straight cell. It allocates only if `rule` has no
 * arrays yet. */
dgrod_status dgi_place_straight(const dgi_cell_values *cell_values, int which, dgi_pool *pool,
                                dgi_rule *rule);
/* The orthonormal modes at the points of a rule. The table lasts until the next cell. */
dgrod_status dgi_tabulate_modes(dgi_cell_values *cell_values, const dgi_rule *rule,
                                dgi_table *table);
/* A quadrature without tables, for any rule in physical coordinates, whose weights it revolves. It
 * lasts until the next cell. */
dgi_quadrature dgi_make_quadrature(dgi_cell_values *cell_values, const dgi_rule *rule);
/* The same for a true face, whatever the cell's plan. */
dgrod_status dgi_make_true_face_quadrature(dgi_cell_values *cell_values, int face,
                                           dgi_quadrature *quadrature);
/* The same for the gaps of some faces, and for the strips of some edges of a face. They may have no
 * points, and are for integrands that are smooth on the scale of the cell, such as a product of
 * solutions. */
dgrod_status dgi_make_gap_quadrature(dgi_cell_values *cell_values, unsigned faces,
                                     dgi_quadrature *quadrature);
dgrod_status dgi_make_strip_quadrature(dgi_cell_values *cell_values, int face, unsigned edges,
                                       dgi_quadrature *quadrature);
/* Those three rules are accurate to rounding, which a loose tolerance has no use for. This gives
 * them as few points as the tolerance and the gaps allow. */
void dgi_spare_points(dgi_cell_values *cell_values);

/* How a coefficient, which may jump across a face, is evaluated. */
typedef enum {
  DGI_AT_POINTS, /* At the points, or by extrapolation to those outside the true region. */
  DGI_ONE_SIDED  /* On a face, as the limit from this cell. */
} dgi_placement;

/* Evaluates a coefficient of the cell. *values is [components][points], and is the buffer of that
 * number, until it is next used. With `quadrature` NULL it is the one point of a constant. */
dgrod_status dgi_evaluate(dgi_cell_values *cell_values, const dgi_setting *setting,
                          dgi_quadrature *quadrature, dgi_placement placement, int buffer,
                          double **values);

/* Where a term is evaluated beside the state. A member that is zero leaves the state as it is. */
typedef struct {
  double increment;         /* What is added to u. */
  const dgi_vec *gradients; /* [points]: they replace those of u. */
} dgi_variation;

/* values[components][points] = a cell's callback there. */
dgrod_status dgi_evaluate_varied(dgi_cell_values *cell_values, const dgi_setting *setting,
                                 dgi_quadrature *quadrature, dgi_placement placement,
                                 const dgi_variation *variation, double *values);

/* Where a callback is called so that no point lies outside its region: see geometry/sampling.h. */
dgrod_status dgi_get_sampling(dgi_cell_values *cell_values, dgi_quadrature *quadrature,
                              dgi_placement placement, const dgi_sampling **sampling);

/* values[components][count] = a cell's callback at points x[count] that lie in its region, for
 * u[count] and gradients[count]. Those two may be NULL if it does not read them. */
dgrod_status dgi_call_in_cell(const dgi_cell_values *cell_values, const dgi_setting *setting,
                              int count, const dgi_vec *x, const double *u,
                              const dgi_vec *gradients, double *values);

/* values[points->count] = a datum at any points of a face. If it depends on u, it gets u[count], or
 * with NULL the state's. */
dgrod_status dgi_evaluate_data(dgi_cell_values *cell_values, const dgi_setting *setting, int face,
                               const dgi_rule *points, const double *u, double *values);
/* The same for the face's own setting in a slot. *values lasts until the next cell. */
dgrod_status dgi_evaluate_on_face(dgi_cell_values *cell_values, dgi_slot slot, int face,
                                  const dgi_rule *points, const double *u, double **values);

/* The setting that holds in a part, which is a cell or one of its faces. */
static inline const dgi_setting *dgi_part_setting(const dgrod_operator *op, dgi_slot slot,
                                                  dgi_part part) {
  return part.face == DGI_WHOLE_CELL ? dgi_cell_setting(op, slot, part.cell)
                                     : dgi_face_setting(op, slot, part.cell, part.face);
}

/* values[components][points->count] = any term in a part, whose cell becomes the current one. */
dgrod_status dgi_evaluate_in_part(dgi_cell_values *cell_values, dgi_slot slot, dgi_part part,
                                  const dgi_part_points *points, double *values);

static inline bool dgi_has_velocity(const dgi_cell_values *cell_values) {
  return dgi_is_nonzero(dgi_cell_setting(cell_values->op, DGI_VELOCITY, cell_values->cell));
}

/* The state's nodal values in the current cell. */
static inline const double *dgi_state_in_cell(const dgi_cell_values *cell_values) {
  return cell_values->state.u + (int64_t)cell_values->cell * cell_values->op->element->node_count;
}

/* The state's u, and its physical gradient, at all points of a quadrature, until the next cell. */
dgrod_status dgi_state_values(dgi_cell_values *cell_values, const dgi_quadrature *quadrature,
                              double **u);
dgrod_status dgi_state_gradients(dgi_cell_values *cell_values, const dgi_quadrature *quadrature,
                                 dgi_vec **gradients);

/* The same at point q of a quadrature that has its tables. */
double dgi_state_value(const dgi_cell_values *cell_values, const dgi_quadrature *quadrature, int q);
dgi_vec dgi_state_gradient(const dgi_cell_values *cell_values, const dgi_quadrature *quadrature,
                           int q);

/* The vector at point q of values[dim][count]. */
static inline dgi_vec dgi_vector_at(int dim, const double *values, int count, int q) {
  return (dgi_vec){{values[q], values[count + q], dim == 3 ? values[2 * count + q] : 0}};
}

/* kappa v at point q, for a scalar or a symmetric tensor kappa[components][count]. */
static inline dgi_vec dgi_diffuse(int dim, int components, const double *kappa, int count, int q,
                                  dgi_vec v) {
  if (components == 1) return dgi_scale(kappa[q], v);
  dgi_vec product = {{0}};
  for (int k = 0; k < dim; k++)
    for (int l = 0; l < dim; l++)
      product.x[k] += kappa[dgi_tensor_index(dim, k, l) * count + q] * v.x[l];
  return product;
}

#endif
