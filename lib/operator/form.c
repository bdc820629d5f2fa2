/* The memory of a form: where its coefficients lie, and its lifetime. form.h has the formulas. */
#include "operator/form.h"

#include <string.h>

/* In a solid of revolution, the circumference makes every coefficient vary. */
static dgi_slot_summary summarise(const dgrod_operator *op, dgi_slot slot) {
  dgi_slot_summary summary = dgi_summarise_slot(op, slot);
  summary.varies |= summary.nonzero && dgi_is_revolved(op->mesh);
  return summary;
}

/* Gives each coefficient as few points as it needs: none, one, or those of the quadrature. In a
 * Jacobian, d kappa/du acts as a velocity and df/du as a reaction. */
static dgi_batch_record plan_record(const dgi_layout *layout, bool linearised) {
  const dgrod_operator *op = layout->op;
  const int dim = op->mesh->dim, cell_points = op->element->rule.count;
  const int face_points = op->tables->face_rule.count;
  const uint32_t source_flags = dgi_summarise_slot(op, DGI_SOURCE).flags;
  const dgi_slot_summary diffusion = summarise(op, DGI_DIFFUSION);
  dgi_slot_summary velocity = summarise(op, DGI_VELOCITY), reaction = summarise(op, DGI_REACTION);
  const dgi_slot_summary varying = {.varies = true, .nonzero = true};
  if (linearised && diffusion.flags & DGROD_USES_SOLUTION) velocity = varying;
  if (linearised && source_flags & DGROD_USES_SOLUTION) reaction = varying;
  const bool capacity_varies =
      dgi_is_revolved(op->mesh) || (layout->is_dynamic && summarise(op, DGI_CAPACITY).varies);

  dgi_batch_record r = {.has_velocity = velocity.nonzero,
                        .has_reaction = reaction.nonzero,
                        .is_tangent =
                            linearised && (diffusion.flags | source_flags) & DGROD_USES_GRADIENT};
  r.capacity_points = capacity_varies ? cell_points : 1;
  r.diffusion_points = diffusion.varies || r.is_tangent ? cell_points : 1;
  r.conormal_points = diffusion.varies ? face_points : 1;
  r.transport_points =
      velocity.varies || reaction.varies ? cell_points : velocity.nonzero || reaction.nonzero;
  r.flow_points = velocity.varies ? face_points : velocity.nonzero;
  const int conormal_size = (dim + 1) * dim * r.conormal_points;
  r.diffusion = r.capacity + r.capacity_points;
  r.transport = r.diffusion + dgi_diffusion_size(dim, r.is_tangent) * r.diffusion_points;
  r.penalty = r.transport + (dim + 1) * r.transport_points;
  r.conormal = r.penalty + dim + 1;
  r.adjoint = r.conormal + (diffusion.flags & DGROD_USES_GRADIENT ? conormal_size : 0);
  r.flow = r.adjoint + conormal_size;
  r.size = r.flow + (dim + 1) * 2 * r.flow_points;
  return r;
}

static dgrod_status allocate(dgi_form *form) {
  const dgi_layout *layout = form->layout;
  const dgrod_mesh *mesh = layout->op->mesh;
  const int64_t ghost_values = (int64_t)mesh->ghost_count * layout->op->element->node_count;
  ALLOCATE(&form->pool, form->coefficients, (int64_t)layout->batch_count * form->record.size);
  ALLOCATE(&form->pool, form->dense_index, mesh->cell_count);
  ALLOCATE(&form->pool, form->strip_fluxes, layout->has_strip_fluxes ? mesh->cell_count : 0);
  ALLOCATE(&form->pool, form->strip_weights, mesh->dim == 3 ? mesh->cell_count : 0);
  ALLOCATE(&form->pool, form->excludes_constants, mesh->cell_count);
  ALLOCATE(&form->pool, form->capacities, mesh->cell_count);
  if (layout->contact_faces) ALLOCATE(&form->pool, form->insulated_faces, mesh->cell_count);
  ALLOCATE(&form->pool, form->work, dgi_work_size(layout->op->tables));
  ALLOCATE(&form->pool, form->ghost_u, ghost_values);
  ALLOCATE(&form->pool, form->ghost_y, ghost_values);
  for (int32_t cell = 0; cell < mesh->cell_count; cell++)
    form->dense_index[cell] = layout->plans[cell].dense ? form->dense_count++ : -1;
  ALLOCATE(&form->pool, form->dense, form->dense_count);
  for (int32_t cell = 0; cell < mesh->cell_count; cell++)
    if (form->dense_index[cell] >= 0) form->dense[form->dense_index[cell]].cell = cell;
  return DGROD_OK;
}

dgrod_status dgi_form_create(dgi_layout *layout, dgi_state state, dgi_form **form) {
  dgi_pool pool = {NULL};
  ALLOCATE(&pool, *form, 1);
  **form = (dgi_form){.pool = pool,
                      .references = 1,
                      .layout = layout,
                      .revision = layout->op->revision,
                      .time = state.time,
                      .record = plan_record(layout, state.linearised)};
  layout->references++;
  return allocate(*form);
}

void dgi_form_release(dgi_form **form) {
  ASSERT(!*form || (*form)->references > 0);
  if (*form && --(*form)->references == 0) {
    dgi_layout_release(&(*form)->layout);
    dgi_pool_clear(&(*form)->pool);
  }
  *form = NULL;
}

void dgi_form_store(const dgi_form *form, const double *u, dgrod_field *field) {
  if (field->count > 0) memmove(field->values, u, sizeof(double) * field->count);
  dgi_field_drop_rate(field);
  field->outputs.is_solution = true;
  for (int32_t cell = 0; cell < form->layout->op->mesh->cell_count; cell++)
    field->true_faces[cell] = form->layout->plans[cell].true_faces;
}
