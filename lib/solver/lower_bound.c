/* By the maximum principle no eigenvalue lies below the least reaction, unless a flux condition has
 * alpha + b.n < 0. What that adds is bounded by the trace inequality on the cells beside it. */
#include "solver/lower_bound.h"

#include "core/comm.h"

typedef struct {
  double least_reaction, most_reaction, boundary_gain;
} extremes;

static dgrod_status scan_reaction(dgi_visit *visit, extremes *found) {
  const dgi_setting *reaction = dgi_cell_setting(visit->op, DGI_REACTION, visit->cell);
  dgi_site *site = NULL;
  double *c = NULL;
  if (reaction->callback.function) TRY(dgi_get_points(visit, DGI_VOLUME, &site));
  TRY(dgi_evaluate(visit, reaction, site, DGI_AS_PLACED, 0, &c));
  for (int q = 0; q < (site ? site->rule.count : 1); q++) {
    found->least_reaction = fmin(found->least_reaction, c[q]);
    found->most_reaction = fmax(found->most_reaction, c[q]);
  }
  return DGROD_OK;
}

/* Adds the largest -(alpha + b.n) of a site, if that is positive. */
static dgrod_status add_inflow(const dgi_form *form, dgi_visit *visit, int which, double *sum) {
  const dgi_samples *flow = which < DGI_IMAGE
                                ? &dgi_dense_part(form, visit->cell)->faces[which].flow
                                : &dgi_data_terms(form, visit->cell, which % DGI_IMAGE)->flow;
  dgi_site *site = NULL;
  double largest = 0;
  TRY(dgi_get_points(visit, which, &site));
  for (int q = 0; q < flow->count; q++)
    largest = fmax(largest, -*dgi_sample(flow, 0, q) / site->rule.weight[q]);
  if (largest > 1e-9 * form->fastest) *sum += largest;
  return DGROD_OK;
}

static dgrod_status scan_faces(const dgi_form *form, dgi_visit *visit, extremes *found) {
  const int dim = visit->map.dim;
  double gain = 0;
  for (int face = 0; face <= dim; face++) {
    if (form->layout->plans[visit->cell].role[face] != DGI_FLUX) continue;
    const int data = dgi_data_site(form->layout, visit->cell, face);
    double inflow = 0;
    TRY(add_inflow(form, visit, face, &inflow));
    if (data != face) TRY(add_inflow(form, visit, data, &inflow));
    /* Twice |face| / |cell|, to allow for a curve. */
    gain += 2 * inflow * dim * dgi_norm(dgi_face_normal(&visit->map, face)) / visit->map.jacobian;
  }
  if (gain == 0) return DGROD_OK;
  const double speed =
      gain * dgi_cell_diameter(visit->op->mesh, visit->cell) / dim + 0.5 * form->fastest;
  if (form->least_diffusion > 0) gain += speed * speed / form->least_diffusion;
  found->boundary_gain = fmax(found->boundary_gain, gain);
  return DGROD_OK;
}

static dgrod_status scan(const dgi_form *form, extremes *found) {
  VISIT(visit, form->layout, (dgi_state){.stable = true});
  for (int32_t cell = 0; cell < visit.op->mesh->cell_count; cell++) {
    dgi_visit_cell(&visit, cell);
    TRY(scan_reaction(&visit, found));
    TRY(scan_faces(form, &visit, found));
  }
  return DGROD_OK;
}

dgrod_status dgi_bound_spectrum(const dgi_form *form, dgi_spectral_bounds *bounds) {
  const dgrod_mesh *mesh = form->layout->op->mesh;
  extremes found = {INFINITY, -INFINITY, 0};
  TRY(dgi_agree(mesh->comm, scan(form, &found)));
  const double least = -dgi_max(mesh->comm, -found.least_reaction);
  const double most = dgi_max(mesh->comm, found.most_reaction);
  const double gain = dgi_max(mesh->comm, found.boundary_gain);
  const double length = dgi_distance(mesh->box.low, mesh->box.high);
  const double kappa = fmax(form->least_diffusion, 0);
  const double gap = (8 * kappa / length + form->fastest) / length + 1e-6 * fabs(least);
  *bounds = (dgi_spectral_bounds){.lowest = least - gain,
                                  .is_rough = gain > 0 || most > least,
                                  .gap = gap > 0 ? gap : 1 / (length * length),
                                  .spread = form->fastest > 0 ? pow(form->fastest, 2) / kappa : 0};
  return DGROD_OK;
}
