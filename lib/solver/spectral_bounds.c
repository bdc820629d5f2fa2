/* Bounds the spectrum from below. By the maximum principle, no eigenvalue lies below the least
 * c / m, unless a Neumann or Robin face has alpha + b.n < 0. Such a face feeds u, and the
 * trace inequality on its cell bounds how far that lowers the eigenvalues. */
#include "solver/spectral_bounds.h"

#include "core/comm.h"
#include "operator/coefficients.h"
#include "solver/thresholds.h"

typedef struct {
  double least_reaction, most_reaction; /* Of c / m. */
  double least_capacity;                /* Of those that are not zero. */
  double massless_reaction;             /* The least c where m = 0, or 0. */
  double boundary_drop; /* The most by which the faces of one cell can lower an eigenvalue. */
} extremes;

static dgrod_status scan_reaction(dgi_cell_values *cell_values, extremes *found) {
  const dgi_setting *reaction = dgi_cell_setting(cell_values->op, DGI_REACTION, cell_values->cell);
  dgi_quadrature *quadrature = NULL;
  double *c = NULL, *m = NULL;
  if (reaction->callback.function ||
      dgi_cell_setting(cell_values->op, DGI_CAPACITY, cell_values->cell)->callback.function)
    TRY(dgi_get_points(cell_values, DGI_VOLUME, &quadrature));
  TRY(dgi_evaluate(cell_values, reaction, quadrature, DGI_AT_POINTS, 1, &c));
  TRY(dgi_evaluate_capacity(cell_values, quadrature, &m));
  for (int q = 0; q < (quadrature ? quadrature->rule.count : 1); q++) {
    if (!(m[q] > 0)) {
      found->massless_reaction = fmin(found->massless_reaction, c[q]);
      continue;
    }
    found->least_reaction = fmin(found->least_reaction, c[q] / m[q]);
    found->most_reaction = fmax(found->most_reaction, c[q] / m[q]);
    found->least_capacity = fmin(found->least_capacity, m[q]);
  }
  return DGROD_OK;
}

/* Adds to *sum the largest -(alpha + b.n) at the points of the cell's quadrature `which`, if that
 * is positive. */
static dgrod_status add_inflow(const dgi_form *form, dgi_cell_values *cell_values, int which,
                               double *sum) {
  const dgi_samples *flow = which < DGI_IMAGE
                                ? &dgi_dense_part(form, cell_values->cell)->faces[which].flow
                                : &dgi_data_terms(form, cell_values->cell, which % DGI_IMAGE)->flow;
  dgi_quadrature *quadrature = NULL;
  double largest = 0;
  TRY(dgi_get_points(cell_values, which, &quadrature));
  for (int q = 0; q < flow->count; q++)
    largest = fmax(largest, -*dgi_sample(flow, 0, q) / quadrature->rule.weight[q]);
  if (largest > negligible_inflow * form->max_speed) *sum += largest;
  return DGROD_OK;
}

/* With s = -(alpha + b.n), a face lowers an eigenvalue by at most about
 *
 *   s |face| / |cell| + s^2 / kappa.
 *
 * The first part is its effect on a constant, and the second that on a boundary layer. */
static dgrod_status scan_faces(const dgi_form *form, dgi_cell_values *cell_values,
                               extremes *found) {
  const int dim = cell_values->map.dim;
  double drop = 0;
  for (int face = 0; face <= dim; face++) {
    if (form->layout->plans[cell_values->cell].role[face] != DGI_FLUX) continue;
    const int data_quadrature = dgi_data_quadrature(form->layout, cell_values->cell, face);
    double inflow = 0;
    TRY(add_inflow(form, cell_values, face, &inflow));
    if (data_quadrature != face) TRY(add_inflow(form, cell_values, data_quadrature, &inflow));
    /* |face| / |cell| is dim |normal| / jacobian. */
    drop += curved_face_allowance * inflow * dim *
            dgi_norm(dgi_face_normal(&cell_values->map, face)) / cell_values->map.jacobian;
  }
  if (drop == 0) return DGROD_OK;
  const double speed = drop * dgi_cell_diameter(cell_values->op->mesh, cell_values->cell) / dim +
                       0.5 * form->max_speed;
  if (form->min_diffusion > 0) drop += speed * speed / form->min_diffusion;
  found->boundary_drop = fmax(found->boundary_drop, drop);
  return DGROD_OK;
}

static dgrod_status scan(const dgi_form *form, extremes *found) {
  CELL_VALUES(cell_values, form->layout, (dgi_state){.is_dynamic = true});
  for (int32_t cell = 0; cell < cell_values.op->mesh->cell_count; cell++) {
    dgi_cell_values_reinit(&cell_values, cell);
    TRY(scan_reaction(&cell_values, found));
    TRY(scan_faces(form, &cell_values, found));
  }
  return DGROD_OK;
}

dgrod_status dgi_bound_spectrum(const dgi_form *form, dgi_spectral_bounds *bounds) {
  const dgrod_mesh *mesh = form->layout->op->mesh;
  extremes found = {INFINITY, -INFINITY, INFINITY, 0, 0};
  TRY(dgi_agree(mesh->comm, scan(form, &found)));
  const double least = dgi_min(mesh->comm, found.least_reaction);
  const double most = dgi_max(mesh->comm, found.most_reaction);
  const double least_capacity = dgi_min(mesh->comm, found.least_capacity);
  const double drop =
      dgi_max(mesh->comm, found.boundary_drop - found.massless_reaction) / least_capacity;
  const double length = dgi_box_diagonal(mesh->box);
  const double kappa = fmax(form->min_diffusion, 0);
  const double spacing =
      (diffusive_spacing * kappa / length + form->max_speed) / (length * form->max_capacity) +
      least_relative_spacing * fabs(least);
  *bounds = (dgi_spectral_bounds){
      .lowest = least - drop,
      .is_loose = drop > 0 || most > least,
      .spacing = spacing > 0 ? spacing : 1 / (length * length),
      .parabola_width =
          form->max_speed > 0 ? pow(form->max_speed, 2) / (kappa * least_capacity) : 0};
  return DGROD_OK;
}
