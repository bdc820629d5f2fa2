/* Integrates the true terms of true_residual.h, cell by cell. The functions are evaluated from
 * their modes, since tables of the basis at so many points would cost more than the solve. */
#include "operator/true_residual.h"

#include "core/dense.h"
#include "mesh/parallel/halo.h"
#include "operator/boundary_conditions.h"
#include "operator/coefficients.h"
#include "operator/gap_balance.h"
#include "operator/thresholds.h"
#include "rod/stability.h"

/* A function in one cell, at some points. */
typedef struct {
  const double *modes; /* Of which function and cell it is, so that it is not found twice. */
  double *values;
  dgi_vec *gradients; /* By the reference coordinates. NULL if they are not needed. */
} trace;

/* Points, as one cell sees them, with the u and the z of the current pair there. */
typedef struct {
  int32_t cell;
  int count;
  dgi_vec *r; /* In reference coordinates. */
  trace u, z, own_z;
} view;

/* [owned + ghost cells][modes] */
typedef struct {
  const double *u, *z;
} pair_modes;

typedef struct {
  const dgi_form *form;
  dgi_cell_values *cell_values;
  int count;
  dgi_tested_pair *pairs;
  pair_modes *modes; /* [count] */
  bool is_homogeneous;
} residual;

static const dgi_cell_plan *plan_of(const residual *job) {
  return &job->form->layout->plans[job->cell_values->cell];
}

static dgrod_status allocate_trace(dgi_pool *pool, int count, bool with_gradients, trace *t) {
  ALLOCATE_UNSET(pool, t->values, count);
  if (with_gradients) ALLOCATE_UNSET(pool, t->gradients, count);
  return DGROD_OK;
}

static dgrod_status open_view(const residual *job, int32_t cell, int count, const dgi_vec *x,
                              bool with_gradients, view *v) {
  dgi_pool *pool = &job->cell_values->cell_pool;
  const dgi_affine map = cell == job->cell_values->cell
                             ? job->cell_values->map
                             : dgi_cell_affine(job->cell_values->op->mesh, cell);
  *v = (view){.cell = cell, .count = count};
  ALLOCATE_UNSET(pool, v->r, count);
  for (int q = 0; q < count; q++) v->r[q] = dgi_to_reference(&map, x[q]);
  TRY(allocate_trace(pool, count, with_gradients, &v->u));
  return allocate_trace(pool, count, with_gradients, &v->own_z);
}

static dgrod_status open_own_view(const residual *job, const dgi_rule *rule, view *v) {
  return open_view(job, job->cell_values->cell, rule->count, rule->x, true, v);
}

static int32_t neighbour_of(const residual *job, int face) {
  return job->cell_values->op->mesh->cells[job->cell_values->cell].neighbour[face];
}

static void find_trace(const residual *job, const view *v, const double *function, trace *t) {
  const dgrod_element *element = job->cell_values->op->element;
  const double *modes = function + (int64_t)v->cell * element->node_count;
  if (t->modes != modes) dgi_sum_of_modes(element, modes, v->count, v->r, t->values, t->gradients);
  t->modes = modes;
}

static void show_pair(const residual *job, int pair, view *v) {
  const pair_modes modes = job->modes[pair];
  find_trace(job, v, modes.u, &v->u);
  if (modes.z != modes.u) find_trace(job, v, modes.z, &v->own_z);
  v->z = modes.z == modes.u ? v->u : v->own_z;
}

/* Mode 0 is the constant of unit norm on the reference cell, whose measure is 1 / dim!. */
static double mean_of_z(const residual *job, int pair, int32_t cell) {
  const dgrod_element *element = job->cell_values->op->element;
  return job->modes[pair].z[(int64_t)cell * element->node_count] *
         sqrt(dgi_factorial(element->dim));
}

static dgrod_status evaluate(const residual *job, dgi_slot slot, dgi_quadrature *quadrature,
                             dgi_placement placement, int buffer, double **values) {
  dgi_cell_values *cell_values = job->cell_values;
  return dgi_evaluate(cell_values, dgi_cell_setting(cell_values->op, slot, cell_values->cell),
                      quadrature, placement, buffer, values);
}

static int diffusion_components(const residual *job) {
  return dgi_cell_setting(job->cell_values->op, DGI_DIFFUSION, job->cell_values->cell)
      ->callback.components;
}

/* ---- Gaps ---- */

/* The sum over the points of weight times q . grad z. */
static double gap_flux_term(const residual *job, const dgi_rule *rule, const view *v,
                            const double *kappa, const double *b) {
  const dgi_affine *map = &job->cell_values->map;
  const int components = diffusion_components(job);
  double sum = 0;
  for (int q = 0; q < rule->count; q++) {
    const dgi_vec of_u = dgi_gradient_in_space(map, v->u.gradients[q]);
    const dgi_vec of_z =
        v->z.gradients == v->u.gradients ? of_u : dgi_gradient_in_space(map, v->z.gradients[q]);
    double term = -dgi_dot(dgi_diffuse(map->dim, components, kappa, rule->count, q, of_u), of_z);
    if (b) term += v->u.values[q] * dgi_dot(dgi_vector_at(map->dim, b, rule->count, q), of_z);
    sum += rule->weight[q] * term;
  }
  return sum;
}

unsigned dgi_swept_faces(const dgi_form *form, int32_t cell) {
  const dgrod_constraints *space = form->layout->op->space;
  const dgi_cell_plan *plan = &form->layout->plans[cell];
  const unsigned faces = (plan->constrained & space->geometry->curved[cell]) | plan->shifted_faces;
  return faces && !dgi_cell_is_cut_off(space, cell) ? faces : 0;
}

static dgrod_status add_gaps(const residual *job, unsigned faces, bool has_mean) {
  dgi_cell_values *cell_values = job->cell_values;
  dgi_quadrature gaps = {0};
  view v;
  double *load = NULL, *kappa = NULL, *c = NULL, *b = NULL;
  if (faces) TRY(dgi_make_gap_quadrature(cell_values, faces, &gaps));
  if (gaps.rule.count == 0) return DGROD_OK;
  TRY(open_own_view(job, &gaps.rule, &v));
  TRY(job->is_homogeneous ? dgi_evaluate_capacity(cell_values, &gaps, &load)
                          : evaluate(job, DGI_SOURCE, &gaps, DGI_AT_POINTS, 0, &load));
  TRY(evaluate(job, DGI_DIFFUSION, &gaps, DGI_AT_POINTS, 1, &kappa));
  TRY(evaluate(job, DGI_REACTION, &gaps, DGI_AT_POINTS, 2, &c));
  if (dgi_has_velocity(cell_values)) TRY(evaluate(job, DGI_VELOCITY, &gaps, DGI_AT_POINTS, 3, &b));
  const bool is_swept = faces & dgi_swept_faces(job->form, cell_values->cell);
  for (int p = 0; p < job->count; p++) {
    dgi_tested_pair *pair = &job->pairs[p];
    const double mean = has_mean ? mean_of_z(job, p, cell_values->cell) : 0;
    double supply = 0, sink = 0, integral = 0;
    show_pair(job, p, &v);
    for (int q = 0; q < v.count; q++) {
      const double test = gaps.rule.weight[q] * (v.z.values[q] - mean);
      supply += test * load[q] * (job->is_homogeneous ? v.u.values[q] : 1);
      sink += test * c[q] * v.u.values[q];
      integral += gaps.rule.weight[q] * v.u.values[q];
    }
    if (is_swept) pair->gap_integral += integral;
    if (job->is_homogeneous) pair->gap_mass += supply;
    pair->true_terms += (job->is_homogeneous ? pair->eigenvalue : 1) * supply - sink +
                        gap_flux_term(job, &gaps.rule, &v, kappa, b);
  }
  return DGROD_OK;
}

/* ---- Faces and strips ---- */

/* The coefficients of the cell's own flux at a point of a face, times the quadrature weight. */
typedef struct {
  dgi_vec conormal; /* kappa n, along the reference axes. */
  double flow;      /* b . n */
  double penalty;   /* n . kappa n, times the slope that a polynomial of size 1 can have. */
} flux_point;

static dgrod_status sample_flux(const residual *job, dgi_quadrature *quadrature,
                                flux_point **points) {
  dgi_cell_values *cell_values = job->cell_values;
  const dgi_rule *rule = &quadrature->rule;
  const int dim = cell_values->map.dim, components = diffusion_components(job);
  const double slope =
      pow(cell_values->op->element->degree, 2) / dgi_least_height(&cell_values->map);
  double *kappa = NULL, *b = NULL;
  ALLOCATE_UNSET(&cell_values->cell_pool, *points, rule->count);
  TRY(evaluate(job, DGI_DIFFUSION, quadrature, DGI_ONE_SIDED, 0, &kappa));
  if (dgi_has_velocity(cell_values))
    TRY(evaluate(job, DGI_VELOCITY, quadrature, DGI_ONE_SIDED, 1, &b));
  for (int q = 0; q < rule->count; q++) {
    const dgi_vec area = dgi_scale(rule->weight[q], rule->normal[q]);
    const dgi_vec conormal = dgi_diffuse(dim, components, kappa, rule->count, q, area);
    (*points)[q] = (flux_point){dgi_along_axes(&cell_values->map, conormal),
                                b ? dgi_dot(dgi_vector_at(dim, b, rule->count, q), area) : 0,
                                slope * fabs(dgi_dot(conormal, rule->normal[q]))};
  }
  return DGROD_OK;
}

/* q . n times the weight. */
static double flux_at(const flux_point *points, const view *v, int q) {
  return points[q].flow * v->u.values[q] - dgi_dot(points[q].conormal, v->u.gradients[q]);
}

static dgrod_status evaluate_data(const residual *job, int face, const dgi_rule *rule,
                                  const double *u, double **g) {
  if (!job->is_homogeneous) return dgi_evaluate_condition(job->cell_values, face, rule, u, g);
  ALLOCATE(&job->cell_values->cell_pool, *g, rule->count);
  return DGROD_OK;
}

static dgrod_status add_dirichlet_terms(const residual *job, int face, dgi_quadrature *quadrature) {
  const int32_t label = job->cell_values->op->mesh->cells[job->cell_values->cell].face_label[face];
  flux_point *points = NULL;
  double *g = NULL;
  view v;
  TRY(sample_flux(job, quadrature, &points));
  TRY(evaluate_data(job, face, &quadrature->rule, NULL, &g));
  TRY(open_own_view(job, &quadrature->rule, &v));
  for (int p = 0; p < job->count; p++) {
    const double datum = job->pairs[p].data ? job->pairs[p].data[label] : 0;
    double sum = 0;
    show_pair(job, p, &v);
    for (int q = 0; q < v.count; q++)
      sum += dgi_dot(points[q].conormal, v.u.gradients[q]) * (v.z.values[q] - datum) +
             dgi_dot(points[q].conormal, v.z.gradients[q]) * (v.u.values[q] - g[q]) -
             points[q].flow * g[q] * v.z.values[q];
    job->pairs[p].true_terms += sum;
    for (int q = 0; q < v.count; q++)
      job->pairs[p].doubt +=
          points[q].penalty * fabs((v.u.values[q] - g[q]) * (v.z.values[q] - datum));
  }
  return DGROD_OK;
}

/* On a straight face with constant data, u and z take their data everywhere. */
static bool has_dirichlet_terms(const dgi_form *form, int32_t cell, int face, bool is_homogeneous) {
  const dgrod_operator *op = form->layout->op;
  return op->space->geometry->curved[cell] >> face & 1 ||
         (!is_homogeneous && dgi_face_setting(op, DGI_CONDITION, cell, face)->callback.function);
}

/* Where a Dirichlet face meets a shifted one, the equation for the mean has the flux through their
 * edge strip. On the true face, that is part of the terms above. */
static void take_back_strip_flux(const residual *job, int face) {
  const int32_t cell = job->cell_values->cell;
  const int n = job->cell_values->op->element->node_count;
  const double *row = dgi_strip_flux(job->form, cell, face);
  for (int p = 0; row && p < job->count; p++)
    job->pairs[p].true_terms +=
        mean_of_z(job, p, cell) * dgi_inner(n, row, job->pairs[p].u + (int64_t)cell * n);
}

static dgrod_status add_dirichlet_face(const residual *job, int face) {
  dgi_cell_values *cell_values = job->cell_values;
  dgi_quadrature quadrature, *straight = NULL;
  take_back_strip_flux(job, face);
  if (cell_values->op->space->geometry->curved[cell_values->cell] >> face & 1) {
    TRY(dgi_make_true_face_quadrature(cell_values, face, &quadrature));
    return add_dirichlet_terms(job, face, &quadrature);
  }
  if (!has_dirichlet_terms(job->form, cell_values->cell, face, job->is_homogeneous) &&
      !dgi_has_velocity(cell_values))
    return DGROD_OK;
  TRY(dgi_get_points(cell_values, face, &straight));
  return add_dirichlet_terms(job, face, straight);
}

/* The cell's share of the terms on the strips of some edges of an inner face. */
static dgrod_status add_strips(const residual *job, int face, unsigned edges, bool has_mean) {
  dgi_cell_values *cell_values = job->cell_values;
  const int32_t cell = cell_values->cell, neighbour = neighbour_of(job, face);
  dgi_quadrature strips = {0};
  flux_point *points = NULL;
  view own, other;
  if (edges) TRY(dgi_make_strip_quadrature(cell_values, face, edges, &strips));
  if (strips.rule.count == 0) return DGROD_OK;
  if (plan_of(job)->role[face] != DGI_INNER) return add_dirichlet_terms(job, face, &strips);
  TRY(sample_flux(job, &strips, &points));
  TRY(open_own_view(job, &strips.rule, &own));
  TRY(open_view(job, neighbour, own.count, strips.rule.x, false, &other));
  for (int p = 0; p < job->count; p++) {
    const double means = has_mean ? mean_of_z(job, p, cell) - mean_of_z(job, p, neighbour) : 0;
    double sum = 0, doubt = 0;
    show_pair(job, p, &own);
    show_pair(job, p, &other);
    for (int q = 0; q < own.count; q++) {
      const double u_jump = own.u.values[q] - other.u.values[q];
      const double z_jump = own.z.values[q] - other.z.values[q];
      sum += dgi_dot(points[q].conormal, own.z.gradients[q]) * u_jump -
             flux_at(points, &own, q) * (z_jump - means);
      doubt += points[q].penalty * fabs(u_jump * z_jump);
    }
    job->pairs[p].true_terms += job->form->strip_weights[cell][face] * sum;
    job->pairs[p].doubt += job->form->strip_weights[cell][face] * doubt;
  }
  return DGROD_OK;
}

/* ---- Shifted faces ---- */

static double stored_product(const dgi_samples *samples, int q, dgi_vec gradient) {
  return *dgi_sample(samples, 0, q) * gradient.x[0] + *dgi_sample(samples, 1, q) * gradient.x[1] +
         *dgi_sample(samples, 2, q) * gradient.x[2];
}

/* The own flux q . n of a face's stored terms, times the weight. */
static double stored_flux(const dgi_face_terms *terms, const view *v, int q) {
  return *dgi_sample(&terms->flow, 0, q) * v->u.values[q] -
         stored_product(&terms->conormal, q, v->u.gradients[q]);
}

/* Takes back the term (q(x) - q(P)) (z(x) - the mean of z). `image` and `preimage` show the pair.
 */
static double own_flux_terms(const residual *job, int face, int pair, view *straight,
                             const view *image, const view *preimage) {
  const dgi_dense_cell *dense = dgi_dense_part(job->form, job->cell_values->cell);
  const double mean = mean_of_z(job, pair, dense->cell);
  double sum = 0;
  show_pair(job, pair, straight);
  for (int q = 0; q < straight->count; q++)
    sum += stored_flux(&dense->faces[face], straight, q) * (straight->z.values[q] - mean);
  for (int q = 0; q < image->count; q++)
    sum += stored_flux(&dense->faces[DGI_IMAGE + face], image, q) * (preimage->z.values[q] - mean);
  return sum;
}

/* The cell's share of an interface's residual, tested with z(P) - z(x). Each array of views has the
 * image, then the preimage. */
static double interface_terms(const dgi_face_terms *terms, const view own[2], const view other[2]) {
  double sum = 0;
  for (int q = 0; q < own->count; q++) {
    const double jump = own->u.values[q] - other->u.values[q];
    const double here = own[0].z.values[q] - own[1].z.values[q];
    const double there = other[0].z.values[q] - other[1].z.values[q];
    const dgi_vec slope = dgi_sub(own[0].z.gradients[q], own[1].z.gradients[q]);
    sum += jump * (stored_product(&terms->adjoint, q, slope) -
                   (terms->penalty.data[q] + *dgi_sample(&terms->flow, 1, q)) * here) -
           stored_flux(terms, own, q) * (here - there);
  }
  return sum;
}

/* Likewise for a flux face with the data g[points]. */
static double condition_terms(const dgi_face_terms *terms, const dgi_rule *rule, const double *g,
                              const view own[2]) {
  double sum = 0;
  for (int q = 0; q < own->count; q++)
    sum += (rule->weight[q] * g[q] - *dgi_sample(&terms->flow, 0, q) * own->u.values[q]) *
           (own[0].z.values[q] - own[1].z.values[q]);
  return sum;
}

static dgrod_status add_shifted_face(const residual *job, int face) {
  dgi_cell_values *cell_values = job->cell_values;
  const bool is_inner = plan_of(job)->role[face] == DGI_INNER;
  const dgi_face_terms *terms = dgi_data_terms(job->form, cell_values->cell, face);
  dgi_quadrature *mesh_face = NULL, *image = NULL;
  view straight, own[2], other[2];
  double *g = NULL, *u = NULL;
  TRY(dgi_get_points(cell_values, face, &mesh_face));
  TRY(dgi_get_points(cell_values, DGI_IMAGE + face, &image));
  TRY(open_own_view(job, &mesh_face->rule, &straight));
  for (int k = 0; k < 2; k++) {
    const dgi_vec *x = k == 0 ? image->rule.x : image->straight_points;
    TRY(open_view(job, cell_values->cell, image->rule.count, x, k == 0 || is_inner, &own[k]));
    if (is_inner)
      TRY(open_view(job, neighbour_of(job, face), image->rule.count, x, false, &other[k]));
  }
  if (!is_inner && !job->is_homogeneous) TRY(dgi_get_flux_points(cell_values, face, &image, &u));
  if (!is_inner) TRY(evaluate_data(job, face, &image->rule, u, &g));
  for (int p = 0; p < job->count; p++) {
    for (int k = 0; k < 2; k++) {
      show_pair(job, p, &own[k]);
      if (is_inner) show_pair(job, p, &other[k]);
    }
    job->pairs[p].true_terms += own_flux_terms(job, face, p, &straight, &own[0], &own[1]) +
                                (is_inner ? interface_terms(terms, own, other)
                                          : condition_terms(terms, &image->rule, g, own));
  }
  return DGROD_OK;
}

/* ---- The loop ---- */

static dgrod_status add_cell(const residual *job) {
  const dgi_geometry *geometry = job->cell_values->op->space->geometry;
  const int32_t cell = job->cell_values->cell;
  const dgi_cell_plan *plan = plan_of(job);
  TRY(add_gaps(job, plan->constrained & geometry->curved[cell], false));
  TRY(add_gaps(job, plan->shifted_faces, true));
  for (int face = 0; face <= geometry->mesh->dim; face++) {
    if (plan->constrained >> face & 1) TRY(add_dirichlet_face(job, face));
    if (plan->shifted_faces >> face & 1) TRY(add_shifted_face(job, face));
    if (geometry->mesh->dim == 2 || geometry->curved[cell] >> face & 1) continue;
    const unsigned edges = geometry->curved_edges[cell] & dgi_edges_of_face(face);
    TRY(add_strips(job, face, edges & plan->strip_edges, true));
    TRY(add_strips(job, face, edges & ~plan->strip_edges, false));
  }
  return DGROD_OK;
}

static dgrod_status add_cells(const residual *job) {
  const dgi_geometry *geometry = job->cell_values->op->space->geometry;
  for (int32_t cell = 0; cell < geometry->mesh->cell_count; cell++) {
    if (!job->form->layout->plans[cell].constrained && !geometry->curved_edges[cell]) continue;
    dgi_cell_values_reinit(job->cell_values, cell);
    TRY(add_cell(job));
  }
  return DGROD_OK;
}

static dgrod_status find_modes(dgi_pool *pool, const dgrod_operator *op, const double *nodal,
                               const double **found) {
  const dgrod_mesh *mesh = op->mesh;
  const int n = op->element->node_count;
  double *modes = NULL;
  ALLOCATE_COLLECTIVE(mesh->comm, pool, modes, ((int64_t)mesh->cell_count + mesh->ghost_count) * n);
  if (mesh->cell_count > 0)
    dgi_gemm("NT", mesh->cell_count, n, n, 1, nodal, op->element->modes, 0, modes);
  dgi_mesh_fill_ghosts(mesh, sizeof(double) * n, modes, modes + dgi_local_size(op));
  *found = modes;
  return DGROD_OK;
}

/* At an edge of the angle w, u varies as r^(pi / w), or as r^(pi / 2w) between Dirichlet data and a
 * flux condition. Polynomials that imitate an unbounded gradient go astray in the gaps. */
static bool has_singular_curved_edge(const dgrod_operator *op) {
  const dgi_boundary_mesh *all = dgi_geometry_boundary_mesh(op->space->geometry);
  const dgi_setting *conditions = op->settings[DGI_CONDITION];
  for (int32_t face = 0; op->mesh->dim == 3 && face < all->count; face++)
    for (int k = 0; k < 3; k++) {
      int32_t other = -1;
      const double angle = dgi_angle_at_curved_edge(op->space->geometry, face, k, &other);
      if (other < 0) continue;
      const bool is_mixed = (conditions[all->faces[face].label].term == DGROD_DIRICHLET) !=
                            (conditions[all->faces[other].label].term == DGROD_DIRICHLET);
      if (singular_exponent * angle * (is_mixed ? 2 : 1) > DGI_PI) return true;
    }
  return false;
}

dgrod_status dgi_find_true_terms(const dgi_form *form, dgi_state state, int count,
                                 dgi_tested_pair *pairs) {
  SCRATCH(scratch);
  CELL_VALUES(cell_values, form->layout, state);
  const dgrod_operator *op = cell_values.op;
  dgi_spare_points(&cell_values);
  residual job = {form, &cell_values, count, pairs, .is_homogeneous = state.is_dynamic};
  ALLOCATE_COLLECTIVE(op->mesh->comm, &scratch, job.modes, count);
  for (int p = 0; p < count; p++) {
    pairs[p].true_terms = pairs[p].doubt = pairs[p].gap_mass = pairs[p].gap_integral = 0;
    if (p > 0 && pairs[p].u == pairs[p - 1].u)
      job.modes[p].u = job.modes[p - 1].u;
    else
      TRY(find_modes(&scratch, op, pairs[p].u, &job.modes[p].u));
    job.modes[p].z = job.modes[p].u;
    if (pairs[p].z != pairs[p].u) TRY(find_modes(&scratch, op, pairs[p].z, &job.modes[p].z));
  }
  TRY(dgi_agree(op->mesh->comm, add_cells(&job)));
  if (op->space->reduced_fraction > 0 || has_singular_curved_edge(op))
    for (int p = 0; p < count; p++) pairs[p].doubt *= doubt_when_astray;
  return DGROD_OK;
}

/* A reduced block is no bar, since the true terms have the mismatch that it leaves. But a coarse
 * face has no rule to trust, and the terms of a reduced shifted face are not those that are taken
 * back. */
static bool bars_true_terms(const dgi_layout *layout, int32_t cell) {
  const dgi_geometry *geometry = layout->op->space->geometry;
  const dgi_cell_plan *plan = &layout->plans[cell];
  if (geometry->mesh->dim == 2 ? plan->shifted_faces : plan->loaded_joints) return true;
  bool is_reduced = layout->gap_masses[cell] && layout->gap_masses[cell]->is_reduced;
  for (int face = 0; plan->shifted_faces >> face; face++)
    is_reduced |= plan->shifted_faces >> face & 1 && dgi_face_theta(layout, cell, face) < 1;
  return is_reduced || geometry->coarse[cell];
}

bool dgi_has_true_residual(const dgi_form *form) {
  const dgi_layout *layout = form->layout;
  const dgrod_operator *op = layout->op;
  bool is_barred = layout->is_weak || layout->contact_faces || layout->method != DGROD_METHOD_ROD ||
                   dgi_problem_flags(op, layout->is_dynamic) & DGROD_USES_GRADIENT;
  for (int32_t cell = 0; cell < op->mesh->cell_count; cell++)
    is_barred |= bars_true_terms(layout, cell);
  return !dgi_any(op->mesh->comm, is_barred);
}

bool dgi_true_terms_vanish(const dgi_form *form, bool is_homogeneous) {
  const dgrod_mesh *mesh = form->layout->op->mesh;
  bool found = false;
  for (int32_t cell = 0; cell < mesh->cell_count && !found; cell++) {
    const dgi_cell_plan *plan = &form->layout->plans[cell];
    found = plan->shifted_faces;
    for (int face = 0; plan->constrained >> face; face++)
      found |=
          plan->constrained >> face & 1 && has_dirichlet_terms(form, cell, face, is_homogeneous);
  }
  return !dgi_any(mesh->comm, found);
}
