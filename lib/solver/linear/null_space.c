/* Finds and regularises the null space of a pure Neumann problem, and removes it from u. */
#include "solver/linear/null_space.h"

#include "geometry/quadrature/rules.h"
#include "mesh/build/components.h"
#include "mesh/periodic/linked.h"
#include "operator/thresholds.h"
#include "solver/linear/thresholds.h"

#include <string.h>

/* A cheap test that spares most problems the search for components: whether some cell has a Neumann
 * face and no term that rules out constants, or there are periodic faces or contacts. */
static bool may_be_singular(const dgi_form *form) {
  const dgrod_mesh *mesh = form->layout->op->mesh;
  bool found = mesh->image_count > 0 || form->insulated_faces;
  for (int32_t i = 0; i < form->dense_count; i++)
    for (int face = 0; face <= mesh->dim; face++)
      found |= form->layout->plans[form->dense[i].cell].role[face] == DGI_FLUX &&
               !form->excludes_constants[form->dense[i].cell];
  return dgi_any(mesh->comm, found);
}

/* What decides whether a component is singular. Each is a maximum over its cells. */
enum {
  EXCLUDES_CONSTANTS, /* 1 if a term of the cell rules out constants, else 0. */
  IMAGE_OF_ONE,       /* The largest entry of |A 1|. */
  CONVECTIVE_FLUX,    /* |b| h^(dim - 1), the scale of that entry. */
  DIVERGENCE,         /* |div b| at the centres of the cells. */
  MAXIMUM_COUNT
};

typedef struct {
  int32_t count;           /* Of all the components of the mesh. */
  double *ones, *product;  /* [owned cells][node_count]: 1 and A 1. */
  double *maxima;          /* [count][MAXIMUM_COUNT] */
  int32_t *singular_index; /* [count]: its number among the singular components, or -1. */
  bool counts_capacity;    /* Whether a capacity fixes the level of u too. */
} work_arrays;

/* Sets m for the curved cells. In 3D the mass matrix is that of the straight cells, but the mean of
 * the solution is to be taken over the true domain. */
static dgrod_status integrate_over_true_cells(const dgi_form *form, double *m) {
  const dgrod_operator *op = form->layout->op;
  const int n = op->element->node_count;
  CELL_VALUES(cell_values, form->layout, (dgi_state){0});
  for (int32_t cell = 0; cell < op->mesh->cell_count; cell++) {
    const unsigned curved = op->space->geometry->curved[cell];
    if (!curved) continue;
    dgi_rule rule;
    dgi_quadrature quadrature;
    dgi_cell_values_reinit(&cell_values, cell);
    TRY(dgi_true_cell_rule(&cell_values.cell_pool, op->space->geometry, cell, curved,
                           curved_rule_degree(op->element->degree), &rule));
    quadrature = dgi_make_quadrature(&cell_values, &rule);
    double *integrals = m + (int64_t)cell * n;
    for (int i = 0; i < n; i++) integrals[i] = 0;
    TRY(dgi_add_moments(&cell_values, &quadrature, 1, rule.weight, integrals));
  }
  return DGROD_OK;
}

static dgrod_status allocate(dgi_pool *pool, dgi_null_space *ns, work_arrays *work) {
  const int64_t size = dgi_local_size(ns->op);
  ALLOCATE(pool, work->ones, size);
  ALLOCATE(pool, work->product, size);
  ALLOCATE(pool, work->maxima, MAXIMUM_COUNT * (int64_t)work->count);
  ALLOCATE(pool, work->singular_index, work->count);
  ALLOCATE(&ns->pool, ns->basis_integrals, size);
  ALLOCATE(&ns->pool, ns->measures, work->count);
  ALLOCATE(&ns->pool, ns->integrals, work->count);
  for (int64_t i = 0; i < size; i++) work->ones[i] = 1;
  return DGROD_OK;
}

/* By central differences, at the centre of a cell. */
static dgrod_status find_divergence(dgi_cell_values *cell_values, int32_t cell, double *found) {
  const dgrod_mesh *mesh = cell_values->op->mesh;
  const int count = 2 * mesh->dim;
  const dgi_vec centre = dgi_cell_centre(mesh, cell, DGI_ALL_VERTICES);
  const double step = divergence_step * dgi_cell_diameter(mesh, cell);
  dgi_vec x[6] = {centre, centre, centre, centre, centre, centre};
  double b[3 * 6] = {0};
  *found = 0;
  if (!dgi_cell_setting(cell_values->op, DGI_VELOCITY, cell)->callback.function) return DGROD_OK;
  for (int i = 0; i < count; i++) x[i].x[i / 2] += i % 2 ? step : -step;
  TRY(dgi_evaluate_in_part(cell_values, DGI_VELOCITY, (dgi_part){cell, DGI_WHOLE_CELL},
                           &(dgi_part_points){.count = count, .x = x}, b));
  for (int i = 0; i < count; i++)
    *found += (i % 2 ? 1 : -1) * dgi_circumference(mesh, x[i]) * b[i / 2 * count + i];
  *found /= 2 * step * dgi_circumference(mesh, centre);
  return DGROD_OK;
}

/* Only in the components that nothing else keeps from being singular. */
static dgrod_status measure_divergences(const dgi_form *form, const dgi_null_space *ns,
                                        const work_arrays *work) {
  CELL_VALUES(cell_values, form->layout, (dgi_state){.time = form->time});
  for (int32_t cell = 0; cell < ns->op->mesh->cell_count; cell++) {
    double *maxima = work->maxima + MAXIMUM_COUNT * (int64_t)ns->component[cell];
    double divergence = 0;
    if (maxima[EXCLUDES_CONSTANTS] == 0) TRY(find_divergence(&cell_values, cell, &divergence));
    maxima[DIVERGENCE] = fmax(maxima[DIVERGENCE], fabs(divergence));
  }
  return DGROD_OK;
}

/* Without a divergence, a small A 1 is only the error of the quadrature, which must not be left to
 * fix the level of u. */
static bool keeps_constants(const dgi_form *form, const double *maxima) {
  const bool is_solenoidal = maxima[DIVERGENCE] * dgi_box_diagonal(form->layout->op->mesh->box) <=
                             solenoidal_tolerance * form->max_speed;
  return maxima[EXCLUDES_CONSTANTS] == 0 &&
         maxima[IMAGE_OF_ONE] <= (is_solenoidal ? flow_quadrature_error : null_vector_tolerance) *
                                     maxima[CONVECTIVE_FLUX];
}

/* A velocity with a divergence acts on constants as a reaction does, and A 1 shows that. */
static void measure_components(const dgi_form *form, const dgi_null_space *ns,
                               const work_arrays *work) {
  const dgrod_mesh *mesh = ns->op->mesh;
  const int n = ns->op->element->node_count;
  if (form->record.has_velocity) dgi_form_apply(form, 0, work->ones, work->product);
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    double *maxima = work->maxima + MAXIMUM_COUNT * (int64_t)ns->component[cell];
    maxima[EXCLUDES_CONSTANTS] =
        fmax(maxima[EXCLUDES_CONSTANTS], form->excludes_constants[cell] ||
                                             (work->counts_capacity && form->capacities[cell] > 0));
    for (int i = 0; form->record.has_velocity && i < n; i++)
      maxima[IMAGE_OF_ONE] = fmax(maxima[IMAGE_OF_ONE], fabs(work->product[(int64_t)cell * n + i]));
    maxima[CONVECTIVE_FLUX] =
        fmax(maxima[CONVECTIVE_FLUX], form->max_speed * dgi_cell_circumference(mesh, cell) *
                                          pow(dgi_cell_diameter(mesh, cell), mesh->dim - 1));
  }
  dgi_reduce(mesh->comm, work->maxima, MAXIMUM_COUNT * work->count, MPI_DOUBLE, MPI_MAX);
}

/* Sets sums[count] to m^T u on each singular component, or to m^T 1 if u is NULL. */
static void sum_by_component(const dgi_null_space *ns, const double *u, double *sums) {
  const double *m = ns->basis_integrals;
  const int n = ns->op->element->node_count;
  memset(sums, 0, sizeof(double) * ns->count);
  for (int64_t cell = 0; cell < ns->op->mesh->cell_count; cell++)
    for (int i = 0; ns->component[cell] >= 0 && i < n; i++)
      sums[ns->component[cell]] += u ? m[cell * n + i] * u[cell * n + i] : m[cell * n + i];
  dgi_reduce(ns->op->mesh->comm, sums, ns->count, MPI_DOUBLE, MPI_SUM);
}

static dgrod_status find(const dgi_form *form, bool counts_capacity, dgi_null_space *null_space) {
  SCRATCH(scratch);
  const dgrod_mesh *mesh = form->layout->op->mesh;
  dgi_null_space *ns = null_space;
  work_arrays work = {.counts_capacity = counts_capacity};
  dgi_pool_clear(&ns->pool);
  *ns = (dgi_null_space){.op = form->layout->op, .layout = form->layout};
  if (!may_be_singular(form)) return DGROD_OK;
  ALLOCATE_COLLECTIVE(mesh->comm, &ns->pool, ns->component, mesh->cell_count);
  TRY(dgi_mesh_find_components(mesh, form->insulated_faces, ns->component, &work.count));
  TRY(dgi_agree(mesh->comm, allocate(&scratch, ns, &work)));
  measure_components(form, ns, &work);
  if (form->record.has_velocity) {
    TRY(dgi_agree(mesh->comm, measure_divergences(form, ns, &work)));
    dgi_reduce(mesh->comm, work.maxima, MAXIMUM_COUNT * work.count, MPI_DOUBLE, MPI_MAX);
  }
  for (int64_t k = 0; k < work.count; k++)
    work.singular_index[k] =
        keeps_constants(form, work.maxima + MAXIMUM_COUNT * k) ? ns->count++ : -1;
  for (int32_t cell = 0; cell < mesh->cell_count; cell++)
    ns->component[cell] = work.singular_index[ns->component[cell]];
  if (ns->count == 0) {
    dgi_pool_clear(&ns->pool);
    return DGROD_OK;
  }
  dgi_form_add_mass(form, 1, work.ones, ns->basis_integrals);
  if (mesh->dim == 3 && !form->layout->is_weak)
    TRY(dgi_agree(mesh->comm, integrate_over_true_cells(form, ns->basis_integrals)));
  const double diameter = dgi_box_diagonal(mesh->box);
  ns->is_whole_mesh = work.count == 1;
  ns->shift =
      regularisation_factor *
      (fmax(form->min_diffusion, 0) / diameter + regularisation_speed_factor * form->max_speed) /
      diameter;
  sum_by_component(ns, NULL, ns->measures);
  return DGROD_OK;
}

dgrod_status dgi_null_space_find(const dgi_form *form, dgi_null_space *null_space) {
  return find(form, false, null_space);
}

dgrod_status dgi_refuse_loose_parts(const dgi_form *form) {
  const dgrod_operator *op = form->layout->op;
  dgi_null_space loose = {0};
  if (form->min_capacity > 0 || dgi_has_nonlinear_exchange(op) ||
      dgi_summarise_slot(op, DGI_CAPACITY).flags & DGROD_USES_SOLUTION)
    return DGROD_OK;
  const dgrod_status status = find(form, true, &loose);
  dgi_pool_clear(&loose.pool);
  if (status != DGROD_OK || loose.count == 0) return status;
  return FAIL(DGROD_ERROR_PROBLEM,
              "nothing fixes the level of u in a body that has no capacity and only fluxes on its "
              "faces: give it a capacity, a contact, or a Dirichlet or Robin condition");
}

void dgi_null_space_regularise(const dgi_null_space *null_space, double scale, const double *u,
                               double *y) {
  const dgi_null_space *ns = null_space;
  if (ns->count == 0) return;
  const int n = ns->op->element->node_count;
  sum_by_component(ns, u, ns->integrals);
  for (int64_t cell = 0; cell < ns->op->mesh->cell_count; cell++)
    for (int i = 0; ns->component[cell] >= 0 && i < n; i++)
      y[cell * n + i] += scale * ns->shift * ns->integrals[ns->component[cell]] /
                         ns->measures[ns->component[cell]] * ns->basis_integrals[cell * n + i];
}

/* The load of a periodic jump is that of the penalty. This factor scales it to the flux that the
 * jump drives through the domain. */
static double load_weight(const dgrod_operator *op, int32_t cell) {
  const dgrod_mesh *mesh = op->mesh;
  for (int face = 0; face <= mesh->dim; face++)
    if (dgi_is_periodic_face(mesh, cell, face))
      return dgi_cell_diameter(mesh, cell) / dgi_box_diagonal(mesh->box) /
             (jump_load_factor * op->element->degree * op->element->degree);
  return 1;
}

/* With m^T u in ns->integrals, shift m^T u is lambda times the measure: the amount by which the
 * source and the Neumann data of a component fail to cancel. */
static dgrod_status check_compatibility(const dgi_null_space *ns, const double *rhs) {
  ASSERT(ns->count > 0);
  const int64_t n = ns->op->element->node_count;
  const bool has_jump = dgi_summarise_slot(ns->op, DGI_JUMP).nonzero;
  double magnitude = 0, worst = 0;
  for (int32_t cell = 0; cell < ns->op->mesh->cell_count; cell++) {
    const double weight = has_jump ? load_weight(ns->op, cell) : 1;
    for (int i = 0; ns->component[cell] >= 0 && i < n; i++)
      magnitude += weight * fabs(rhs[cell * n + i]);
  }
  magnitude = dgi_sum(ns->op->mesh->comm, magnitude);
  /* Without data there is only the rounding that has leaked in across a contact. */
  if (magnitude == 0) return DGROD_OK;
  for (int32_t k = 0; k < ns->count; k++)
    if (fabs(ns->shift * ns->integrals[k]) > fabs(worst)) worst = ns->shift * ns->integrals[k];
  const dgi_load_corrections *loads = ns->layout->corrections;
  const double excess = fabs(worst) - loads[0].error - loads[1].error;
  if (excess > imbalance_failure * magnitude)
    return FAIL(DGROD_ERROR_PROBLEM,
                "the data are incompatible: where only fluxes are given, the integrals of the "
                "source and of the Neumann data must cancel (with a velocity, weighted by it), but "
                "they leave %.6g; balance them, or "
                "set a Dirichlet condition or a Robin coefficient",
                worst);
  if (excess > imbalance_warning * magnitude)
    dgi_log(DGROD_LOG_WARNING,
            "the source and the Neumann data are slightly incompatible: they leave %.3g, which was "
            "taken evenly from the source",
            worst);
  return DGROD_OK;
}

dgrod_status dgi_null_space_remove(const dgi_null_space *null_space, const double *rhs, double *u) {
  const dgi_null_space *ns = null_space;
  if (ns->count == 0) return DGROD_OK;
  const int n = ns->op->element->node_count;
  dgi_log(DGROD_LOG_INFO, DGROD_ASSUMED "u has mean zero, where only fluxes are given");
  sum_by_component(ns, u, ns->integrals);
  TRY(check_compatibility(ns, rhs));
  for (int64_t cell = 0; cell < ns->op->mesh->cell_count; cell++)
    for (int i = 0; ns->component[cell] >= 0 && i < n; i++)
      u[cell * n + i] -= ns->integrals[ns->component[cell]] / ns->measures[ns->component[cell]];
  return DGROD_OK;
}
