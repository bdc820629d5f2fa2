/* Samples the volume terms, the conormal and the upwind flux of one cell. */
#include "operator/coefficients.h"

#include "operator/boundary_conditions.h"
#include "operator/linearisation.h"

/* The points at which a coefficient is sampled: those of a quadrature, or one for a constant. */
typedef struct {
  dgi_quadrature *quadrature; /* NULL for a constant. */
  int count;
  const double *weight;  /* [count] */
  const dgi_vec *normal; /* [count], on a face. */
  double whole_weight;   /* What those two point to for a constant. */
  dgi_vec whole_normal;
} points;

static const dgi_setting *term(const dgi_cell_values *cell_values, dgi_slot slot) {
  return dgi_cell_setting(cell_values->op, slot, cell_values->cell);
}

static bool reads_gradient(const dgi_cell_values *cell_values, dgi_slot slot) {
  return term(cell_values, slot)->flags & DGROD_USES_GRADIENT;
}

static inline dgrod_status find_points(dgi_cell_values *cell_values, int which, int count,
                                       points *p) {
  *p = (points){.count = count, .weight = &p->whole_weight, .normal = &p->whole_normal};
  if (count > 1) {
    const bool needs_tables =
        cell_values->state.linearised || reads_gradient(cell_values, DGI_DIFFUSION);
    TRY((needs_tables ? dgi_get_quadrature : dgi_get_points)(cell_values, which, &p->quadrature));
    ASSERT(count == p->quadrature->rule.count);
    p->weight = p->quadrature->rule.weight;
    p->normal = p->quadrature->rule.normal;
  } else if (which == DGI_VOLUME) {
    p->whole_weight = cell_values->map.jacobian;
  } else {
    const dgi_vec normal = dgi_face_normal(&cell_values->map, which);
    p->whole_weight = dgi_norm(normal);
    p->whole_normal = dgi_scale(1 / p->whole_weight, normal);
  }
  return DGROD_OK;
}

static bool is_linearised(const dgi_cell_values *cell_values, dgi_slot slot) {
  return cell_values->state.linearised && term(cell_values, slot)->flags & DGROD_USES_SOLUTION;
}

/* Stores weight v at point q along the reference axes, ready for a product with dv/dr. */
static inline void put_vector(const dgi_affine *map, double weight, dgi_vec v,
                              const dgi_samples *samples, int q) {
  for (int k = 0; k < map->dim; k++) *dgi_sample(samples, k, q) = weight * dgi_dot(map->dual[k], v);
}

/* T v at point q, for the columns[dim][count] of dgi_evaluate_tangent. */
static dgi_vec apply_tangent(int dim, const dgi_vec *columns, int count, int q, dgi_vec v) {
  dgi_vec product = {{0}};
  for (int l = 0; l < dim; l++) product = dgi_add_scaled(product, v.x[l], columns[l * count + q]);
  return product;
}

/* The last row of a tangent. */
static dgrod_status sample_source_slopes(dgi_cell_values *cell_values, const points *p,
                                         const dgi_samples *diffusion) {
  const int dim = cell_values->map.dim;
  const dgi_samples row = {dgi_sample(diffusion, dim * dim, 0), p->count, diffusion->stride};
  dgi_vec *slopes = NULL;
  TRY(dgi_evaluate_source_slopes(cell_values, p->quadrature, &slopes));
  for (int q = 0; q < p->count; q++)
    put_vector(&cell_values->map, -p->weight[q], slopes[q], &row, q);
  return DGROD_OK;
}

static dgrod_status sample_diffusion(dgi_cell_values *cell_values, const dgi_volume_terms *terms,
                                     double *mean) {
  const dgi_affine *map = &cell_values->map;
  const int dim = map->dim, components = term(cell_values, DGI_DIFFUSION)->callback.components;
  const bool is_tangent = terms->is_tangent;
  points p;
  dgi_vec *tangent = NULL;
  double *kappa = NULL, sum = 0, measure = 0;
  TRY(find_points(cell_values, DGI_VOLUME, terms->diffusion.count, &p));
  TRY(dgi_evaluate(cell_values, term(cell_values, DGI_DIFFUSION), p.quadrature, DGI_AT_POINTS, 0,
                   &kappa));
  if (is_tangent && p.quadrature && reads_gradient(cell_values, DGI_DIFFUSION))
    TRY(dgi_evaluate_tangent(cell_values, p.quadrature, DGI_AT_POINTS, DGI_NARROW, &tangent));
  for (int q = 0; q < p.count; q++) {
    for (int l = 0; l < dim; l++) {
      const dgi_vec flux = tangent ? apply_tangent(dim, tangent, p.count, q, map->dual[l])
                                   : dgi_diffuse(dim, components, kappa, p.count, q, map->dual[l]);
      for (int k = is_tangent ? 0 : l; k < dim; k++)
        *dgi_sample(&terms->diffusion, dgi_diffusion_index(dim, is_tangent, k, l), q) =
            p.weight[q] * dgi_dot(map->dual[k], flux);
      sum += p.weight[q] * kappa[(components > 1) * dgi_tensor_index(dim, l, l) * p.count + q];
    }
    measure += p.weight[q];
  }
  *mean = sum / (dim * measure);
  return is_tangent && p.quadrature && reads_gradient(cell_values, DGI_SOURCE)
             ? sample_source_slopes(cell_values, &p, &terms->diffusion)
             : DGROD_OK;
}

dgrod_status dgi_evaluate_capacity(dgi_cell_values *cell_values, dgi_quadrature *quadrature,
                                   double **m) {
  static const dgi_setting one = {.callback = {.components = 1}, .constant = {1}};
  return dgi_evaluate(cell_values,
                      cell_values->layout->is_dynamic ? term(cell_values, DGI_CAPACITY) : &one,
                      quadrature, DGI_AT_POINTS, 0, m);
}

dgrod_status dgi_sample_capacity(dgi_cell_values *cell_values, const dgi_samples *capacity,
                                 dgi_magnitudes *sizes) {
  points p;
  double *m = NULL, sum = 0, measure = 0;
  TRY(find_points(cell_values, DGI_VOLUME, capacity->count, &p));
  TRY(dgi_evaluate_capacity(cell_values, p.quadrature, &m));
  sizes->min_capacity = sizes->max_capacity = m[0];
  for (int q = 0; q < p.count; q++) {
    sum += *dgi_sample(capacity, 0, q) = p.weight[q] * m[q];
    measure += p.weight[q];
    if (m[q] < sizes->min_capacity) sizes->min_capacity = m[q];
    if (m[q] > sizes->max_capacity) sizes->max_capacity = m[q];
  }
  sizes->capacity = sizes->min_capacity == sizes->max_capacity ? m[0] : sum / measure;
  return DGROD_OK;
}

/* (d kappa/du) grad u at point q: the change of the diffusive flux with u, which acts like a
 * velocity in the Jacobian. */
static dgi_vec drift(const dgi_cell_values *cell_values, const dgi_quadrature *quadrature,
                     const double *derivative, int q) {
  return dgi_diffuse(cell_values->map.dim, term(cell_values, DGI_DIFFUSION)->callback.components,
                     derivative, quadrature->rule.count, q,
                     dgi_state_gradient(cell_values, quadrature, q));
}

dgrod_status dgi_evaluate_reaction(dgi_cell_values *cell_values, dgi_quadrature *quadrature,
                                   double **c) {
  double *derivative = NULL;
  TRY(dgi_evaluate(cell_values, term(cell_values, DGI_REACTION), quadrature, DGI_AT_POINTS, 1, c));
  if (quadrature && is_linearised(cell_values, DGI_REACTION)) {
    double *u = NULL;
    TRY(dgi_evaluate_derivative(cell_values, DGI_REACTION, quadrature, DGI_AT_POINTS, 2,
                                &derivative));
    TRY(dgi_state_values(cell_values, quadrature, &u));
    for (int q = 0; q < quadrature->rule.count; q++) (*c)[q] += derivative[q] * u[q];
  }
  if (!quadrature || !is_linearised(cell_values, DGI_SOURCE)) return DGROD_OK;
  TRY(dgi_evaluate_derivative(cell_values, DGI_SOURCE, quadrature, DGI_AT_POINTS, 2, &derivative));
  for (int q = 0; q < quadrature->rule.count; q++) (*c)[q] -= derivative[q];
  return DGROD_OK;
}

static dgrod_status sample_transport(dgi_cell_values *cell_values, const dgi_samples *transport,
                                     dgi_magnitudes *sizes) {
  const int dim = cell_values->map.dim;
  points p;
  double *b = NULL, *c = NULL, *derivative = NULL, square = 0, measure = 0;
  TRY(find_points(cell_values, DGI_VOLUME, transport->count, &p));
  TRY(dgi_evaluate(cell_values, term(cell_values, DGI_VELOCITY), p.quadrature, DGI_AT_POINTS, 0,
                   &b));
  TRY(dgi_evaluate_reaction(cell_values, p.quadrature, &c));
  const bool drifts = p.quadrature && is_linearised(cell_values, DGI_DIFFUSION);
  if (drifts)
    TRY(dgi_evaluate_derivative(cell_values, DGI_DIFFUSION, p.quadrature, DGI_AT_POINTS, 2,
                                &derivative));
  for (int q = 0; q < p.count; q++) {
    dgi_vec velocity = dgi_vector_at(dim, b, p.count, q);
    if (drifts) velocity = dgi_sub(velocity, drift(cell_values, p.quadrature, derivative, q));
    put_vector(&cell_values->map, p.weight[q], velocity, transport, q);
    *dgi_sample(transport, dim, q) = p.weight[q] * c[q];
    sizes->absorption += fabs(p.weight[q] * c[q]);
    sizes->reaction += p.weight[q] * c[q];
    measure += p.weight[q];
    if (dgi_dot(velocity, velocity) > square) square = dgi_dot(velocity, velocity);
  }
  sizes->speed = sqrt(square);
  sizes->reaction /= measure;
  return DGROD_OK;
}

dgrod_status dgi_sample_volume(dgi_cell_values *cell_values, const dgi_volume_terms *terms,
                               dgi_magnitudes *sizes) {
  TRY(sample_diffusion(cell_values, terms, &sizes->diffusion));
  if (terms->transport.count > 0) TRY(sample_transport(cell_values, &terms->transport, sizes));
  return DGROD_OK;
}

/* The adjoint is T n, and the conormal of a Jacobian is the transpose of T times n. */
static dgrod_status sample_tangent_on_face(dgi_cell_values *cell_values, const points *p,
                                           const dgi_face_terms *terms, double *largest) {
  const int dim = cell_values->map.dim;
  dgi_vec *tangent = NULL;
  if (terms->adjoint.count > 0)
    TRY(dgi_evaluate_tangent(cell_values, p->quadrature, DGI_ONE_SIDED, DGI_WIDE, &tangent));
  for (int q = 0; tangent && q < p->count; q++) {
    const dgi_vec flux = apply_tangent(dim, tangent, p->count, q, p->normal[q]);
    put_vector(&cell_values->map, p->weight[q], flux, &terms->adjoint, q);
    *largest = fmax(*largest, dgi_dot(flux, p->normal[q]));
  }
  if (!cell_values->state.linearised) return DGROD_OK;
  TRY(dgi_evaluate_tangent(cell_values, p->quadrature, DGI_ONE_SIDED, DGI_NARROW, &tangent));
  for (int q = 0; q < p->count; q++) {
    dgi_vec flux = {{0}};
    for (int l = 0; l < dim; l++) flux.x[l] = dgi_dot(tangent[l * p->count + q], p->normal[q]);
    put_vector(&cell_values->map, p->weight[q], flux, &terms->conormal, q);
  }
  return DGROD_OK;
}

/* The weight of a constant is the length of dgi_face_normal, so no root is needed. */
static void set_constant_conormal(const dgi_cell_values *cell_values, int face,
                                  const dgi_samples *conormal, double *largest) {
  const dgi_affine *map = &cell_values->map;
  const dgi_setting *kappa = term(cell_values, DGI_DIFFUSION);
  const dgi_vec normal = dgi_face_normal(map, face);
  const dgi_vec flux =
      dgi_diffuse(map->dim, kappa->callback.components, kappa->constant, 1, 0, normal);
  put_vector(map, 1, flux, conormal, 0);
  *largest = dgi_dot(flux, normal) / dgi_dot(normal, normal);
}

dgrod_status dgi_sample_conormal(dgi_cell_values *cell_values, int which,
                                 const dgi_face_terms *terms, double *largest) {
  const dgi_samples *conormal = &terms->conormal;
  const bool has_adjoint = terms->adjoint.count > 0 && terms->adjoint.data != conormal->data;
  const dgi_setting *diffusion = term(cell_values, DGI_DIFFUSION);
  if (conormal->count == 1) {
    ASSERT(!diffusion->callback.function && !has_adjoint);
    set_constant_conormal(cell_values, which, conormal, largest);
    return DGROD_OK;
  }
  points p;
  double *kappa = NULL;
  TRY(find_points(cell_values, which, conormal->count, &p));
  TRY(dgi_evaluate(cell_values, diffusion, p.quadrature, DGI_ONE_SIDED, 0, &kappa));
  *largest = 0;
  for (int q = 0; q < p.count; q++) {
    const dgi_vec flux = dgi_diffuse(cell_values->map.dim, diffusion->callback.components, kappa,
                                     p.count, q, p.normal[q]);
    put_vector(&cell_values->map, p.weight[q], flux, conormal, q);
    if (has_adjoint) put_vector(&cell_values->map, p.weight[q], flux, &terms->adjoint, q);
    if (dgi_dot(flux, p.normal[q]) > *largest) *largest = dgi_dot(flux, p.normal[q]);
  }
  return reads_gradient(cell_values, DGI_DIFFUSION)
             ? sample_tangent_on_face(cell_values, &p, terms, largest)
             : DGROD_OK;
}

/* Between two cells of one region the velocity is taken to be continuous. It is then evaluated on
 * the face itself, at half the cost of a limit from one side. */
static dgi_placement velocity_placement(const dgi_cell_values *cell_values, int face) {
  const dgi_cell *cells = cell_values->op->mesh->cells, *cell = &cells[cell_values->cell];
  const bool same_region = cell->neighbour[face] >= 0 && !cell->face_label[face] &&
                           !cell_values->layout->plans[cell_values->cell].strip_edges &&
                           cells[cell->neighbour[face]].label == cell->label;
  return same_region ? DGI_AT_POINTS : DGI_ONE_SIDED;
}

/* The upwind flux b . n u_upwind = b . n {u} + |b . n| [u] / 2 of an inner face, or that of a
 * boundary face. */
static dgrod_status sample_upwind_flux(dgi_cell_values *cell_values, int face, const points *p,
                                       double convective_weight, const dgi_samples *flow) {
  const dgi_role role = cell_values->layout->plans[cell_values->cell].role[face];
  double *b = NULL;
  TRY(dgi_evaluate(cell_values, term(cell_values, DGI_VELOCITY), p->quadrature,
                   velocity_placement(cell_values, face), 0, &b));
  for (int q = 0; q < p->count; q++) {
    const double out =
        p->weight[q] * dgi_dot(dgi_vector_at(cell_values->map.dim, b, p->count, q), p->normal[q]);
    *dgi_sample(flow, 0, q) = convective_weight * out;
    *dgi_sample(flow, 1, q) = role == DGI_INNER ? 0.5 * fabs(out) : dgi_boundary_upwind(role, out);
  }
  return DGROD_OK;
}

dgrod_status dgi_sample_flow(dgi_cell_values *cell_values, int which, dgi_flux_weights weights,
                             const dgi_samples *flow) {
  points p;
  TRY(find_points(cell_values, which, flow->count, &p));
  TRY(sample_upwind_flux(cell_values, which % DGI_IMAGE, &p, weights.convective, flow));
  if (!p.quadrature || weights.diffusive == 0 || !is_linearised(cell_values, DGI_DIFFUSION))
    return DGROD_OK;
  double *derivative = NULL;
  TRY(dgi_evaluate_derivative(cell_values, DGI_DIFFUSION, p.quadrature, DGI_ONE_SIDED, 0,
                              &derivative));
  for (int q = 0; q < p.count; q++)
    *dgi_sample(flow, 0, q) -=
        weights.diffusive * p.weight[q] *
        dgi_dot(drift(cell_values, p.quadrature, derivative, q), p.normal[q]);
  return DGROD_OK;
}
