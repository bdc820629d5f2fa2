/* Builds a form in two sweeps over the cells, since the weights and the penalty of a face need the
 * diffusion on both of its sides. The first samples the volume terms and kappa n. After an exchange
 * with the ghost cells, the second completes the face terms and forms the dense matrices. */
#include "operator/form_build.h"

#include "core/arena.h"
#include "core/events.h"
#include "mesh/parallel/halo.h"
#include "operator/boundary_conditions.h"
#include "operator/coefficients.h"
#include "operator/gap_balance.h"
#include "operator/interfaces.h"
#include "operator/matrices.h"
#include "operator/mode_weights.h"
#include "operator/penalty.h"
#include "operator/shifted_faces.h"
#include "operator/thresholds.h"

#include <inttypes.h>
#include <string.h>

/* What the first sweep finds in a cell, and its neighbours need in the second. */
typedef struct {
  dgi_face_side sides[4];
  double mean_diffusion;
} cell_scales;

typedef struct {
  dgi_form *form;
  dgi_cell_values *cell_values;
  dgi_matrix_work *work;
  dgi_arena *matrices;
  cell_scales *scales; /* [owned + ghost cells] */
} builder;

static dgrod_status allocate_samples(dgi_pool *pool, int components, int count,
                                     dgi_samples *samples) {
  *samples = (dgi_samples){.count = count, .stride = 1};
  ALLOCATE(pool, samples->data, components * count);
  return DGROD_OK;
}

static dgrod_status allocate_matrix(const builder *b, double **matrix) {
  const int n = b->cell_values->op->element->node_count;
  *matrix = dgi_arena_allocate(&b->form->pool, b->matrices, sizeof **matrix * n * n);
  if (!*matrix) return DGROD_ERROR_MEMORY;
  memset(*matrix, 0, sizeof **matrix * n * n);
  return DGROD_OK;
}

static dgi_dense_cell *dense_cell(const builder *b) {
  ASSERT(b->form->dense_index[b->cell_values->cell] >= 0);
  return &b->form->dense[b->form->dense_index[b->cell_values->cell]];
}

static const dgi_cell_plan *plan_of(const builder *b) {
  return &b->form->layout->plans[b->cell_values->cell];
}

/* The terms of a face, wherever they are stored. */
static inline dgi_face_terms face_terms(const builder *b, int face) {
  if (plan_of(b)->dense >> face & 1) return dense_cell(b)->faces[face];
  return dgi_batch_face(b->form, b->cell_values->cell, face);
}

/* Gives a true cell modal matrices if its nodal basis is large on the curve. */
static dgrod_status use_modes_if_needed(const builder *b) {
  const dgi_block *block = b->form->layout->true_face_blocks[b->cell_values->cell];
  double peak = 0;
  if (!block || plan_of(b)->shifted_faces) return DGROD_OK;
  for (int i = 0; i < block->count * b->cell_values->op->element->node_count; i++)
    peak = fmax(peak, fabs(block->basis[i]));
  if (peak < modal_basis_peak) return DGROD_OK;
  b->form->basis_peak = fmax(b->form->basis_peak, peak);
  TRY(allocate_matrix(b, &dense_cell(b)->modal_own));
  return allocate_matrix(b, &dense_cell(b)->modal_mass);
}

/* The volume terms of a true cell; and its mass matrix, which is the form with only c = m. */
static dgrod_status sample_true_cell(const builder *b, dgi_magnitudes *sizes) {
  dgi_cell_values *cell_values = b->cell_values;
  const int dim = cell_values->map.dim;
  dgi_dense_cell *dense = dense_cell(b);
  dgi_quadrature *quadrature = NULL;
  dgi_volume_terms terms = {.is_tangent = b->form->record.is_tangent}, unit = {0};
  TRY(dgi_get_quadrature(cell_values, DGI_VOLUME, &quadrature));
  const int count = quadrature->rule.count;
  TRY(allocate_samples(&cell_values->cell_pool, dgi_diffusion_size(dim, terms.is_tangent), count,
                       &terms.diffusion));
  TRY(allocate_samples(&cell_values->cell_pool, dim + 1,
                       b->form->record.transport_points ? count : 0, &terms.transport));
  TRY(dgi_sample_volume(cell_values, &terms, sizes));
  TRY(use_modes_if_needed(b));
  TRY(dgi_add_volume_matrix(b->work, &quadrature->table, &terms, dense->continuous));
  TRY(allocate_samples(&cell_values->cell_pool, dim + 1, count, &unit.transport));
  TRY(dgi_sample_capacity(cell_values,
                          &(dgi_samples){dgi_sample(&unit.transport, dim, 0), count, 1}, sizes));
  TRY(allocate_matrix(b, &dense->mass));
  TRY(dgi_add_volume_matrix(b->work, &quadrature->table, &unit, dense->mass));
  if (dense->modal_own) {
    dgi_table modes;
    TRY(dgi_tabulate_modes(cell_values, &quadrature->rule, &modes));
    TRY(dgi_add_volume_matrix(b->work, &modes, &terms, dense->modal_own));
    TRY(dgi_add_volume_matrix(b->work, &modes, &unit, dense->modal_mass));
  }
  const double *weights = b->form->layout->mode_weights[cell_values->cell];
  if (!weights) return DGROD_OK;
  /* sizes->diffusion is the mean of a tensor's diagonal. Its trace bounds its eigenvalues. */
  const bool is_tensor =
      dgi_cell_setting(cell_values->op, DGI_DIFFUSION, cell_values->cell)->callback.components > 1;
  const double around = dgi_cell_circumference(cell_values->op->mesh, cell_values->cell);
  TRY(dgi_add_mode_weights(cell_values->op->element, &cell_values->map, weights,
                           around * sizes->reaction,
                           around * (is_tensor ? dim : 1) * sizes->diffusion, dense->continuous));
  return dgi_add_mode_weights(cell_values->op->element, &cell_values->map, weights,
                              around * sizes->capacity, 0, dense->mass);
}

static bool is_shifted(const builder *b, int face) {
  return plan_of(b)->shifted_faces >> face & 1;
}

static dgrod_status allocate_face_terms(const builder *b, int which, dgi_face_terms *terms) {
  dgi_quadrature *quadrature = NULL;
  TRY(dgi_get_points(b->cell_values, which, &quadrature));
  TRY(allocate_samples(&b->form->pool, b->cell_values->map.dim, quadrature->rule.count,
                       &terms->conormal));
  terms->adjoint = terms->conormal;
  if (b->form->record.adjoint != b->form->record.conormal)
    TRY(allocate_samples(&b->form->pool, b->cell_values->map.dim, quadrature->rule.count,
                         &terms->adjoint));
  TRY(allocate_samples(&b->form->pool, 2, quadrature->rule.count, &terms->flow));
  return allocate_samples(&b->form->pool, 1, quadrature->rule.count, &terms->penalty);
}

/* Samples kappa n on the image of a shifted face, for the cell's own flux and for the condition. */
static dgrod_status sample_image(const builder *b, int face) {
  dgi_dense_cell *dense = dense_cell(b);
  dgi_face_terms *own = &dense->faces[DGI_IMAGE + face];
  double largest = 0;
  TRY(allocate_face_terms(b, DGI_IMAGE + face, own));
  TRY(dgi_sample_conormal(b->cell_values, DGI_IMAGE + face, own, &largest));
  if (!dense->shifted_terms) ALLOCATE(&b->form->pool, dense->shifted_terms, DGI_IMAGE);
  TRY(allocate_face_terms(b, DGI_IMAGE + face, &dense->shifted_terms[face]));
  const size_t bytes = sizeof(double) * b->cell_values->map.dim * own->conormal.count;
  memcpy(dense->shifted_terms[face].conormal.data, own->conormal.data, bytes);
  memcpy(dense->shifted_terms[face].adjoint.data, own->adjoint.data, bytes);
  return DGROD_OK;
}

/* Allocates the terms of a face and samples its kappa n. *largest gets the largest n . kappa n. */
static dgrod_status sample_conormals(const builder *b, int face, double *largest) {
  const dgi_cell_plan *plan = plan_of(b);
  if (plan->dense >> face & 1) TRY(allocate_face_terms(b, face, &dense_cell(b)->faces[face]));
  if (is_shifted(b, face))
    TRY(sample_image(b, face));
  else if (plan->role[face] == DGI_CONSTRAINED || plan->role[face] == DGI_FLUX)
    return DGROD_OK;
  const dgi_face_terms terms = face_terms(b, face);
  return dgi_sample_conormal(b->cell_values, face, &terms, largest);
}

static void note_absorption(const builder *b, double absorption) {
  b->form->excludes_constants[b->cell_values->cell] |= absorption != 0;
  b->form->absorption += absorption;
}

/* Takes the sizes of the terms in a cell into those of the form. */
static dgrod_status note_magnitudes(const builder *b, const dgi_magnitudes *sizes) {
  dgi_form *form = b->form;
  const dgrod_operator *op = b->cell_values->op;
  const int32_t cell = b->cell_values->cell;
  if (sizes->diffusion <= 0 && plan_of(b)->constrained &&
      !(dgi_cell_setting(op, DGI_DIFFUSION, cell)->flags & DGI_USES_STATE))
    return FAIL(DGROD_ERROR_PROBLEM,
                "the diffusion is zero in cell %" PRId64
                " at %s, where data can only be imposed on the inflow: use the method 'weak'",
                op->mesh->cells[cell].number,
                dgi_format_point(op->mesh->dim, b->cell_values->map.origin.x).text);
  if (sizes->max_capacity == 0 && sizes->diffusion == 0 && sizes->speed == 0 &&
      sizes->absorption == 0 && !dgi_is_nonlinear(op, true))
    return FAIL(
        DGROD_ERROR_PROBLEM,
        "the capacity and the diffusion are both zero at %s, so nothing determines u there",
        dgi_format_point(op->mesh->dim, dgi_cell_centre(op->mesh, cell, DGI_ALL_VERTICES).x).text);
  note_absorption(b, plan_of(b)->constrained ? INFINITY : sizes->absorption);
  if (sizes->diffusion > form->max_diffusion) form->max_diffusion = sizes->diffusion;
  if (sizes->diffusion < form->min_diffusion) form->min_diffusion = sizes->diffusion;
  if (sizes->max_capacity > form->max_capacity) form->max_capacity = sizes->max_capacity;
  if (sizes->min_capacity < form->min_capacity) form->min_capacity = sizes->min_capacity;
  form->capacities[cell] = sizes->capacity * dgi_cell_circumference(op->mesh, cell);
  if (sizes->speed > form->max_speed) form->max_speed = sizes->speed;
  const double reach = sizes->speed * dgi_cell_diameter(op->mesh, cell) / op->element->degree;
  if (reach > form->peclet * sizes->diffusion) form->peclet = reach / fabs(sizes->diffusion);
  return DGROD_OK;
}

static dgrod_status first_sweep_cell(const builder *b) {
  dgi_cell_values *cell_values = b->cell_values;
  cell_scales *scales = &b->scales[cell_values->cell];
  dgi_magnitudes sizes = {0};
  if (plan_of(b)->dense) TRY(allocate_matrix(b, &dense_cell(b)->continuous));
  if (plan_of(b)->true_faces) {
    TRY(sample_true_cell(b, &sizes));
  } else {
    const dgi_volume_terms terms = dgi_batch_volume(b->form, cell_values->cell);
    const dgi_samples capacity = dgi_batch_capacity(b->form, cell_values->cell);
    TRY(dgi_sample_capacity(cell_values, &capacity, &sizes));
    TRY(dgi_sample_volume(cell_values, &terms, &sizes));
  }
  for (int face = 0; face <= cell_values->map.dim; face++) {
    TRY(sample_conormals(b, face, &scales->sides[face].diffusion));
    if (plan_of(b)->contacts >> face & 1)
      TRY(dgi_least_conductance(cell_values, face, &scales->sides[face].conductance));
  }
  TRY(dgi_find_trace_constants(cell_values,
                               b->form->record.conormal_points > 1 ? sizes.diffusion : 0,
                               scales->sides, &b->form->has_low_penalty));
  scales->mean_diffusion = sizes.diffusion;
  if (plan_of(b)->dense) dense_cell(b)->diffusion = sizes.diffusion;
  return note_magnitudes(b, &sizes);
}

static const dgi_face_side *own_side(const builder *b, int face) {
  return &b->scales[b->cell_values->cell].sides[face];
}

static const dgi_face_side *neighbour_side(const builder *b, int face) {
  const dgi_cell *cell = &b->cell_values->op->mesh->cells[b->cell_values->cell];
  ASSERT(cell->neighbour[face] >= 0);
  return &b->scales[cell->neighbour[face]].sides[(uint8_t)cell->neighbour_face[face]];
}

static void scale_samples(const dgi_samples *samples, int components, double factor) {
  for (int k = 0; k < components; k++)
    for (int q = 0; q < samples->count; q++) *dgi_sample(samples, k, q) *= factor;
}

/* The kernels take one penalty for a straight face, so in a solid of revolution that has the face's
 * largest circumference. A dense cell must have the same as its neighbour. */
static dgrod_status set_penalty(const builder *b, int which, double eta,
                                const dgi_samples *penalty) {
  dgi_cell_values *cell_values = b->cell_values;
  dgi_quadrature *quadrature = NULL;
  if (penalty->count > 1) TRY(dgi_get_points(cell_values, which, &quadrature));
  if (quadrature && !quadrature->is_straight) {
    for (int q = 0; q < penalty->count; q++) penalty->data[q] = eta * quadrature->rule.weight[q];
    return DGROD_OK;
  }
  const double jacobian = dgi_norm(dgi_face_normal(&cell_values->map, which)) *
                          dgi_face_circumference(cell_values->op->mesh, cell_values->cell, which);
  for (int q = 0; q < penalty->count; q++)
    penalty->data[q] =
        eta * (jacobian * (quadrature ? cell_values->op->tables->face_rule.weight[q] : 1));
  return DGROD_OK;
}

/* Completes terms that have only kappa n so far: weighs that, and sets the penalty and the flow. */
static dgrod_status finish_terms(const builder *b, int which, const dgi_face_terms *terms,
                                 const dgi_flux_weights *weights) {
  const int dim = b->cell_values->map.dim;
  scale_samples(&terms->conormal, dim, weights->diffusive);
  if (terms->adjoint.data != terms->conormal.data)
    scale_samples(&terms->adjoint, dim, weights->diffusive);
  TRY(set_penalty(b, which, weights->penalty, &terms->penalty));
  if (terms->flow.count == 0 || !b->form->record.has_velocity) return DGROD_OK;
  return dgi_sample_flow(b->cell_values, which, *weights, &terms->flow);
}

static dgrod_status finish_condition(const builder *b, int face) {
  dgi_cell_values *cell_values = b->cell_values;
  dgi_condition_strength strength;
  TRY(dgi_add_condition_terms(b->form, cell_values, face, &strength));
  note_absorption(b, strength.absorption);
  const double kappa = b->scales[cell_values->cell].mean_diffusion;
  const double h = dgi_cell_diameter(cell_values->op->mesh, cell_values->cell);
  if (strength.max_alpha > 0 && kappa > 0)
    b->form->biot = fmax(b->form->biot, strength.max_alpha * h / kappa);
  return DGROD_OK;
}

/* Adds the terms of a face that is not shifted to own[nodes][nodes], and for an inner face to its
 * two matrices with the neighbour. */
static dgrod_status add_dense_terms(const builder *b, int face, double *own) {
  const bool couples = plan_of(b)->role[face] == DGI_INNER;
  dgi_dense_cell *dense = dense_cell(b);
  const dgi_face_terms *terms = &dense->faces[face];
  dgi_quadrature *quadrature = NULL;
  TRY(dgi_get_quadrature(b->cell_values, face, &quadrature));
  dgi_face_basis basis = {.count = quadrature->rule.count,
                          .table = quadrature->table,
                          .neighbour_basis = couples ? quadrature->neighbour_basis : NULL,
                          .has_jump_terms =
                              couples || dgi_boundary_has_jump_terms(plan_of(b)->role[face])};
  if (couples && !basis.neighbour_basis)
    TRY(dgi_neighbour_basis(b->work, b->form->layout, dense->cell, face, &basis.neighbour_basis));
  TRY(dgi_add_face_matrices(b->work, &basis, terms, own, dense->neighbour_columns[face],
                            dense->neighbour_rows[face]));
  if (!dense->modal_own) return DGROD_OK;
  basis.neighbour_basis = NULL;
  TRY(dgi_tabulate_modes(b->cell_values, &quadrature->rule, &basis.table));
  return dgi_add_face_matrices(b->work, &basis, terms, dense->modal_own, NULL, NULL);
}

static dgrod_status add_inner_face(const builder *b, int face) {
  dgi_dense_cell *dense = dense_cell(b);
  TRY(allocate_matrix(b, &dense->neighbour_columns[face]));
  TRY(allocate_matrix(b, &dense->neighbour_rows[face]));
  return is_shifted(b, face) ? dgi_add_shifted_coupling(b->cell_values, face, dense)
                             : add_dense_terms(b, face, dense->own);
}

/* Completes `continuous`, and makes `own` from it. */
static dgrod_status add_dense_faces(const builder *b) {
  const dgi_cell_plan *plan = plan_of(b);
  const int n = b->cell_values->op->element->node_count;
  dgi_dense_cell *dense = dense_cell(b);
  double own_fluxes[DGI_MAX_NODES] = {0};
  unsigned inner_faces = 0;
  for (int face = 0; plan->dense >> face; face++) {
    if (!(plan->dense >> face & 1)) continue;
    if (plan->role[face] == DGI_INNER) inner_faces |= 1U << face;
    if (is_shifted(b, face))
      TRY(dgi_add_own_fluxes(b->cell_values, face, dense, own_fluxes));
    else if (plan->role[face] != DGI_INNER)
      TRY(add_dense_terms(b, face, dense->continuous));
  }
  dense->own = dense->continuous;
  if (plan->shifted_faces) {
    /* The equation for the mean is the balance of the true cell, which has no q(x) - q(P). */
    dgi_add_to_mean_rows(b->cell_values->op, -1, own_fluxes, 1, dense->own);
    TRY(dgi_add_gaps(b->cell_values, b->form, dense));
  }
  if (!inner_faces) return DGROD_OK;
  TRY(allocate_matrix(b, &dense->own));
  memcpy(dense->own, dense->continuous, sizeof(double) * n * n);
  for (int face = 0; inner_faces >> face; face++)
    if (inner_faces >> face & 1) TRY(add_inner_face(b, face));
  return DGROD_OK;
}

/* Adds the penalty term of a contact face to the cell's matrix `contact`. */
static dgrod_status add_contact_matrix(const builder *b, int face, const dgi_face_terms *terms) {
  dgi_dense_cell *dense = dense_cell(b);
  dgi_quadrature *quadrature = NULL;
  bool conducts = terms->resistance.count > 0;
  for (int q = 0; q < terms->penalty.count; q++) conducts |= terms->penalty.data[q] != 0;
  b->form->insulated_faces[dense->cell] |= !conducts << face;
  if (!dense->contact) TRY(allocate_matrix(b, &dense->contact));
  if (is_shifted(b, face))
    return dgi_add_shifted_product(b->cell_values, face, &terms->penalty, dense->contact);
  TRY(dgi_get_quadrature(b->cell_values, face, &quadrature));
  const dgi_face_basis basis = {.count = quadrature->rule.count, .table = quadrature->table};
  return dgi_add_face_matrices(b->work, &basis, &(dgi_face_terms){.flow = terms->penalty},
                               dense->contact, NULL, NULL);
}

static dgrod_status finish_joint(const builder *b, int face, dgi_flux_weights weights) {
  dgi_face_terms *terms =
      is_shifted(b, face) ? &dense_cell(b)->shifted_terms[face] : &dense_cell(b)->faces[face];
  terms->source_share = weights.source;
  if (!(plan_of(b)->contacts >> face & 1)) return DGROD_OK;
  TRY(dgi_add_contact_terms(&b->form->pool, b->cell_values, face, weights, terms));
  return add_contact_matrix(b, face, terms);
}

static dgi_flux_weights weights_of(const builder *b, int face) {
  const dgi_role role = plan_of(b)->role[face];
  if (role != DGI_INNER) return dgi_boundary_flux_weights(role, *own_side(b, face));
  return plan_of(b)->contacts >> face & 1
             ? dgi_contact_flux_weights(b->cell_values, face, *own_side(b, face),
                                        *neighbour_side(b, face))
             : dgi_inner_flux_weights(own_side(b, face), neighbour_side(b, face));
}

static dgrod_status finish_face(const builder *b, int face) {
  const dgi_role role = plan_of(b)->role[face];
  const int image = DGI_IMAGE + face;
  const dgi_flux_weights weights = weights_of(b, face);
  const dgi_face_terms terms = face_terms(b, face);
  if (is_shifted(b, face)) {
    ASSERT(role != DGI_NITSCHE);
    const dgi_flux_weights plus_own_flux = {.diffusive = 1, .convective = 1};
    const dgi_flux_weights minus_own_flux = {.diffusive = -1, .convective = -1};
    TRY(finish_terms(b, face, &terms, &plus_own_flux));
    TRY(finish_terms(b, image, &dense_cell(b)->faces[image], &minus_own_flux));
    TRY(finish_terms(b, image, &dense_cell(b)->shifted_terms[face], &weights));
  } else {
    TRY(finish_terms(b, face, &terms, &weights));
  }
  if (role != DGI_INNER) return finish_condition(b, face);
  return dgi_joints(plan_of(b)) >> face & 1 ? finish_joint(b, face, weights) : DGROD_OK;
}

/* The cell's weight in the average flux through the edge strips of a face. Of two cells, the one
 * whose flux is better bounded by its energy, with the smaller k sigma, has the larger weight. */
static double strip_weight(const builder *b, int face) {
  if (plan_of(b)->role[face] != DGI_INNER) return 1;
  if (b->form->insulated_faces && b->form->insulated_faces[b->cell_values->cell] >> face & 1)
    return 0;
  const dgi_face_side own = *own_side(b, face), neighbour = *neighbour_side(b, face);
  const double here = own.diffusion * own.trace_constant;
  const double there = neighbour.diffusion * neighbour.trace_constant;
  return here + there > 0 ? there / (here + there) : 0.5;
}

static dgrod_status sample_strip_fluxes(const builder *b) {
  const int n = b->cell_values->op->element->node_count;
  double **rows = &b->form->strip_fluxes[b->cell_values->cell];
  ALLOCATE(&b->form->pool, *rows, 4 * n);
  for (int face = 0; face < 4; face++)
    if (plan_of(b)->strip_faces >> face & 1)
      TRY(dgi_sample_strip_flux(b->cell_values, b->form, face,
                                b->form->strip_weights[b->cell_values->cell][face],
                                *rows + face * n));
  return DGROD_OK;
}

static dgrod_status second_sweep_cell(const builder *b) {
  /* The scales of neighbours lie too far apart for the processor to foresee them. */
  const dgrod_mesh *mesh = b->cell_values->op->mesh;
  const int32_t ahead = b->cell_values->cell + PREFETCHED_CELLS;
  for (int face = 0; ahead < mesh->cell_count && face <= mesh->dim; face++)
    if (mesh->cells[ahead].neighbour[face] >= 0)
      __builtin_prefetch(b->scales[mesh->cells[ahead].neighbour[face]].sides +
                         mesh->cells[ahead].neighbour_face[face]);
  for (int face = 0; face <= b->cell_values->map.dim; face++)
    if (plan_of(b)->role[face] != DGI_CONSTRAINED) TRY(finish_face(b, face));
  const int32_t cell = b->cell_values->cell;
  if (b->cell_values->map.dim == 3 && b->cell_values->op->space->geometry->curved_edges[cell])
    for (int face = 0; face < 4; face++) b->form->strip_weights[cell][face] = strip_weight(b, face);
  if (plan_of(b)->strip_faces) TRY(sample_strip_fluxes(b));
  return plan_of(b)->dense ? add_dense_faces(b) : DGROD_OK;
}

static dgrod_status sweep(const builder *b, dgrod_status (*treat)(const builder *)) {
  for (int32_t cell = 0; cell < b->cell_values->op->mesh->cell_count; cell++) {
    dgi_cell_values_reinit(b->cell_values, cell);
    TRY(treat(b));
  }
  return DGROD_OK;
}

static dgrod_status first_sweep(builder *b) {
  const dgrod_mesh *mesh = b->cell_values->op->mesh;
  ALLOCATE(&b->cell_values->pool, b->scales, (int64_t)mesh->cell_count + mesh->ghost_count);
  return sweep(b, first_sweep_cell);
}

/* Warns once of an interface that looks curved but has no shape. That matters only if a coefficient
 * may jump across it. Collective. */
static dgrod_status warn_of_interfaces(dgrod_operator *op) {
  if (op->has_checked_interfaces || !dgi_has_materials(op)) return DGROD_OK;
  op->has_checked_interfaces = true;
  return dgi_agree(op->mesh->comm, dgi_warn_of_missing_shape(op->space->geometry, true));
}

static void share_magnitudes(dgi_form *form) {
  MPI_Comm comm = form->layout->op->mesh->comm;
  form->min_diffusion = dgi_min(comm, form->min_diffusion);
  form->max_diffusion = dgi_max(comm, form->max_diffusion);
  form->min_capacity = dgi_min(comm, form->min_capacity);
  form->max_capacity = dgi_max(comm, form->max_capacity);
  form->peclet = dgi_max(comm, form->peclet);
  form->max_speed = dgi_max(comm, form->max_speed);
  form->biot = dgi_max(comm, form->biot);
  form->basis_peak = dgi_max(comm, form->basis_peak);
  form->absorption = dgi_sum(comm, form->absorption);
}

dgrod_status dgi_form_build(dgi_form *form, dgi_state state) {
  LOG_EVENT(DGI_EVENT_FORM);
  const dgrod_mesh *mesh = form->layout->op->mesh;
  CELL_VALUES(cell_values, form->layout, state);
  MATRIX_WORK(work, form->layout->op);
  builder b = {form, &cell_values, &work, &(dgi_arena){0}, NULL};
  form->min_diffusion = form->min_capacity = INFINITY;
  TRY(dgi_agree(mesh->comm, first_sweep(&b)));
  dgi_mesh_fill_ghosts(mesh, sizeof *b.scales, b.scales, b.scales + mesh->cell_count);
  TRY(dgi_agree(mesh->comm, sweep(&b, second_sweep_cell)));
  share_magnitudes(form);
  dgi_warn_of_low_penalty(form->layout->op, form->has_low_penalty);
  return warn_of_interfaces(form->layout->op);
}
