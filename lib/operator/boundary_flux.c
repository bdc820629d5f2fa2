/* The flux of each kind of boundary face. */
#include "operator/boundary_flux.h"

#include "core/dense.h"
#include "geometry/quadrature/rules.h"
#include "operator/boundary_conditions.h"
#include "operator/coefficients.h"
#include "operator/rough_load.h"
#include "operator/thresholds.h"
#include "rod/stability.h"

#include <string.h>

dgrod_status dgi_direct_flux(dgi_cell_values *cell_values, dgi_quadrature *quadrature, bool total,
                             double *flux) {
  const dgi_setting *diffusion =
      dgi_cell_setting(cell_values->op, DGI_DIFFUSION, cell_values->cell);
  const dgi_rule *rule = &quadrature->rule;
  const int dim = cell_values->map.dim;
  double *kappa = NULL, *b = NULL, *u = NULL;
  dgi_vec *gradients = NULL;
  TRY(dgi_state_gradients(cell_values, quadrature, &gradients));
  total &= dgi_has_velocity(cell_values);
  if (total) TRY(dgi_state_values(cell_values, quadrature, &u));
  TRY(dgi_evaluate(cell_values, diffusion, quadrature, DGI_ONE_SIDED, 0, &kappa));
  if (total)
    TRY(dgi_evaluate(cell_values,
                     dgi_cell_setting(cell_values->op, DGI_VELOCITY, cell_values->cell), quadrature,
                     DGI_ONE_SIDED, 1, &b));
  *flux = 0;
  for (int q = 0; q < rule->count; q++) {
    dgi_vec along =
        dgi_diffuse(dim, diffusion->callback.components, kappa, rule->count, q, gradients[q]);
    if (total) along = dgi_add_scaled(along, -u[q], dgi_vector_at(dim, b, rule->count, q));
    *flux += rule->weight[q] * dgi_dot(along, rule->normal[q]);
  }
  return DGROD_OK;
}

/* The flux through a flux face is the integral of g - alpha u. */
static dgrod_status given_flux(dgi_cell_values *cell_values, int face, double *flux) {
  dgi_quadrature *quadrature = NULL;
  double *g = NULL, *alpha = NULL, *u = NULL;
  const dgi_layout *layout = cell_values->layout;
  const int which = dgi_data_quadrature(layout, cell_values->cell, face);
  /* Only a table has the reduced basis. */
  TRY(which != face && dgi_face_theta(layout, cell_values->cell, face) == 1
          ? dgi_get_points(cell_values, which, &quadrature)
          : dgi_get_quadrature(cell_values, which, &quadrature));
  const dgi_rule *rule = &quadrature->rule;
  TRY(dgi_state_values(cell_values, quadrature, &u));
  TRY(dgi_evaluate_condition(cell_values, face, rule, u, &g));
  TRY(dgi_evaluate_alpha(cell_values, face, rule, u, &alpha));
  for (int q = 0; q < rule->count; q++) *flux += rule->weight[q] * (g[q] - alpha[q] * u[q]);
  double correction[DGI_MAX_NODES] = {0};
  dgi_add_correction(cell_values->layout, (dgi_part){cell_values->cell, face}, correction);
  for (int i = 0; i < cell_values->op->element->node_count; i++) *flux += correction[i];
  return DGROD_OK;
}

/* The flux through a Nitsche face is the integral of
 * kappa grad u . n - (eta + max(b . n, 0)) (u - g). */
static dgrod_status nitsche_flux(const dgi_form *form, dgi_cell_values *cell_values, int face,
                                 double *flux) {
  const dgi_face_terms *terms = &dgi_dense_part(form, cell_values->cell)->faces[face];
  dgi_quadrature *quadrature = NULL;
  double *g = NULL;
  TRY(dgi_get_quadrature(cell_values, face, &quadrature));
  TRY(dgi_direct_flux(cell_values, quadrature, false, flux));
  TRY(dgi_nitsche_data(cell_values, terms, face, quadrature, &g));
  /* At an outflow the form convects u_h out, where the true solution convects g. The difference is
   * the diffusive flux of a boundary layer, even of one that the mesh does not resolve. */
  for (int q = 0; q < quadrature->rule.count; q++) {
    const double penalty = terms->penalty.data[q], out = fmax(*dgi_sample(&terms->flow, 0, q), 0);
    if (penalty > 0)
      *flux -= (penalty + out) * (dgi_state_value(cell_values, quadrature, q) - g[q]);
  }
  return DGROD_OK;
}

/* The integral of m u_t + c u - f over the gaps of the cell's constrained faces. rate[nodes] is
 * u_t, or NULL in a steady problem. */
static dgrod_status sink_in_gaps(dgi_cell_values *cell_values, const double *rate,
                                 double *integral) {
  const dgrod_operator *op = cell_values->op;
  const dgi_setting *reaction = dgi_cell_setting(op, DGI_REACTION, cell_values->cell);
  dgi_quadrature gaps;
  double *c = NULL, *f = NULL, *m = NULL, *u = NULL;
  TRY(dgi_make_gap_quadrature(cell_values,
                              cell_values->layout->plans[cell_values->cell].constrained, &gaps));
  const int count = gaps.rule.count;
  if (count == 0) return DGROD_OK;
  TRY(dgi_evaluate(cell_values, dgi_cell_setting(op, DGI_SOURCE, cell_values->cell), &gaps,
                   DGI_AT_POINTS, 1, &f));
  *integral = -dgi_inner(count, gaps.rule.weight, f);
  if (dgi_is_nonzero(reaction)) {
    TRY(dgi_evaluate(cell_values, reaction, &gaps, DGI_AT_POINTS, 0, &c));
    TRY(dgi_state_values(cell_values, &gaps, &u));
    for (int q = 0; q < count; q++) *integral += gaps.rule.weight[q] * c[q] * u[q];
  }
  if (!rate) return DGROD_OK;
  ALLOCATE_UNSET(&cell_values->cell_pool, u, count);
  TRY(dgi_polynomial_at(op->element, &cell_values->map, rate, count, gaps.rule.x, u, NULL));
  TRY(dgi_evaluate_capacity(cell_values, &gaps, &m));
  for (int q = 0; q < count; q++) *integral += gaps.rule.weight[q] * m[q] * u[q];
  return DGROD_OK;
}

/* The integral of (kappa grad u - b u) . n over the cell's constrained mesh faces. It is the
 * residual of the equations that the constraints have replaced, with product[nodes] = A u. */
static dgrod_status balanced_flux(const dgi_form *form, dgi_cell_values *cell_values,
                                  const double *product, const double *rate, double *flux) {
  const dgi_block *block = form->layout->blocks[cell_values->cell];
  double load[DGI_MAX_NODES];
  TRY(dgi_cell_load(form, cell_values, load));
  dgi_add_load_corrections(form->layout, cell_values->cell, load);
  if (rate) dgi_cell_add_mass(form, cell_values->cell, -1, rate, load);
  *flux = 0;
  for (int r = 0; r < block->count; r++) *flux += product[block->nodes[r]] - load[block->nodes[r]];
  return DGROD_OK;
}

/* In 3D, adds the diffusive and convective flux out of a face's gap through the strips of some
 * edges. */
static dgrod_status add_strip_flux(dgi_cell_values *cell_values, int face, unsigned edges,
                                   double *sum) {
  dgi_quadrature quadrature;
  double into_gap = 0;
  TRY(dgi_make_strip_quadrature(cell_values, face, edges, &quadrature));
  if (quadrature.rule.count == 0) return DGROD_OK;
  TRY(dgi_direct_flux(cell_values, &quadrature, true, &into_gap));
  *sum -= into_gap;
  return DGROD_OK;
}

/* The label across an edge, if the strip there lies between the gaps of two constrained faces; or
 * -1. A strip that a shifted face has too is part of the discrete balance. */
static int32_t partner_of(const dgi_cell_values *cell_values, int face, int bit) {
  const dgrod_operator *op = cell_values->op;
  if (cell_values->layout->plans[cell_values->cell].strip_edges >> bit & 1U) return -1;
  const int32_t label = dgi_label_across(op->space->geometry, cell_values->cell, face, bit);
  return label >= 0 && op->settings[DGI_CONDITION][label].term == DGROD_DIRICHLET ? label : -1;
}

static int32_t own_label(const dgi_cell_values *cell_values, int face) {
  return cell_values->op->mesh->cells[cell_values->cell].face_label[face];
}

/* Adds that flux through all the face's edge strips to *all, and that through the strips that it
 * shares with faces of the same label to *shared. */
static dgrod_status strip_fluxes(dgi_cell_values *cell_values, int face, double *all,
                                 double *shared) {
  unsigned within = 0;
  for (int bit = 0; dgi_edges_of_face(face) >> bit; bit++)
    within |= (unsigned)(partner_of(cell_values, face, bit) == own_label(cell_values, face)) << bit;
  TRY(add_strip_flux(cell_values, face, within, shared));
  *all += *shared;
  return add_strip_flux(cell_values, face, ~within, all);
}

/* The flux through a constrained face is that of grad u_h through the true face, plus a correction.
 * The correction is balanced_flux plus sink_in_gaps, less the flux of u_h out of the gaps through
 * their true faces and edge strips; the cell's constrained faces share it by their areas.
 *
 * The exact fluxes through a shared edge strip cancel in the sum over a tag, while those of two
 * polynomials do not, so such strips are left out. A cell that is cut off from its true faces has
 * only the balance to go by. */
static dgrod_status constrained_flux(const dgi_form *form, dgi_cell_values *cell_values, int face,
                                     const double *product, const double *rate, double *flux) {
  const unsigned faces = form->layout->plans[cell_values->cell].constrained;
  const bool has_gaps = cell_values->op->space->geometry->curved[cell_values->cell] & faces;
  double correction = 0, in_gaps = 0, area = 0, left_out = 0;
  dgi_quadrature quadrature;
  TRY(balanced_flux(form, cell_values, product, rate, &correction));
  if (has_gaps) TRY(sink_in_gaps(cell_values, rate, &in_gaps));
  for (int other = 0; faces >> other; other++)
    if (faces >> other & 1) area += dgi_norm(dgi_face_normal(&cell_values->map, other));
  const double share = dgi_norm(dgi_face_normal(&cell_values->map, face)) / area;
  if (dgi_cell_is_cut_off(cell_values->op->space, cell_values->cell))
    return *flux = share * (correction + in_gaps), DGROD_OK;
  for (int other = 0; other <= cell_values->map.dim; other++) {
    if (!(faces >> other & 1)) continue;
    dgi_quadrature *balanced = &quadrature;
    double through = 0, shared = 0;
    TRY(has_gaps ? dgi_make_true_face_quadrature(cell_values, other, &quadrature)
                 : dgi_get_quadrature(cell_values, other, &balanced));
    TRY(dgi_direct_flux(cell_values, balanced, true, &through));
    if (other == face && has_gaps) *flux = through;
    if (has_gaps && cell_values->map.dim == 3)
      TRY(strip_fluxes(cell_values, other, &through, &shared));
    if (other == face) left_out = shared;
    correction -= through;
  }
  if (!has_gaps || dgi_has_velocity(cell_values)) {
    TRY(dgi_make_true_face_quadrature(cell_values, face, &quadrature));
    TRY(dgi_direct_flux(cell_values, &quadrature, false, flux));
  }
  *flux += left_out + share * (correction + in_gaps);
  return DGROD_OK;
}

dgrod_status dgi_share_strips(dgi_cell_values *cell_values, int face, int *count, int32_t labels[3],
                              double fluxes[3]) {
  *count = 0;
  for (int bit = 0; dgi_edges_of_face(face) >> bit; bit++) {
    const int32_t label = partner_of(cell_values, face, bit);
    double flux = 0;
    if (label < 0 || label == own_label(cell_values, face) ||
        dgi_cell_is_cut_off(cell_values->op->space, cell_values->cell))
      continue;
    TRY(add_strip_flux(cell_values, face, 1U << bit, &flux));
    labels[*count] = label;
    fluxes[(*count)++] = flux / 2;
  }
  return DGROD_OK;
}

dgrod_status dgi_boundary_flux(const dgi_form *form, dgi_cell_values *cell_values,
                               const dgrod_field *u, int face, const double *product,
                               double *flux) {
  const dgi_role role = form->layout->plans[cell_values->cell].role[face];
  if (role == DGI_FLUX) return given_flux(cell_values, face, flux);
  if (role == DGI_NITSCHE) return nitsche_flux(form, cell_values, face, flux);
  ASSERT(role == DGI_CONSTRAINED);
  const int64_t first = (int64_t)cell_values->cell * cell_values->op->element->node_count;
  return constrained_flux(form, cell_values, face, product + first,
                          u->rate ? u->rate + first : NULL, flux);
}
