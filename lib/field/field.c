/* Creates and destroys a field, and gets and sets its values and its time. */
#include "field/field.h"

#include "core/entry.h"

#include <string.h>

dgrod_status dgi_field_create(dgrod_constraints *space, dgrod_field **field) {
  SCRATCH(pool);
  const int64_t cell_count = space->geometry->mesh->cell_count;
  dgrod_field *made = NULL;
  ALLOCATE(&pool, made, 1);
  made->count = cell_count * space->element->node_count;
  ALLOCATE(&pool, made->values, made->count);
  ALLOCATE(&pool, made->true_faces, cell_count);
  made->references = 1;
  made->space = space;
  space->references++;
  dgi_pool_move(&pool, &made->pool);
  *field = made;
  return DGROD_OK;
}

void dgrod_field_destroy(dgrod_field **field) {
  ENTER_VOID();
  if (!field || !*field) return;
  ASSERT((*field)->references > 0);
  if (--(*field)->references == 0) {
    dgrod_constraints_destroy(&(*field)->space);
    dgi_pool_clear(&(*field)->pool);
  }
  *field = NULL;
}

static void forget_former_values(dgrod_field *field) {
  field->origin.function = NULL;
  dgi_pool_release(&field->pool, field->outputs.fluxes);
  field->outputs = (dgi_outputs){0};
}

dgrod_status dgi_field_add_rate(dgrod_field *field) {
  forget_former_values(field);
  field->outputs.is_solution = true;
  if (!field->rate) ALLOCATE(&field->pool, field->rate, field->count);
  return DGROD_OK;
}

void dgi_field_drop_rate(dgrod_field *field) {
  dgi_pool_release(&field->pool, field->rate);
  field->rate = NULL;
  forget_former_values(field);
}

static dgrod_status copy_arrays(dgi_pool *pool, dgrod_field *copy) {
  const dgrod_field from = *copy;
  const size_t cells = (size_t)dgi_field_mesh(copy)->cell_count;
  ALLOCATE_UNSET(pool, copy->values, from.count);
  ALLOCATE_UNSET(pool, copy->true_faces, (int64_t)cells);
  memcpy(copy->values, from.values, from.count * sizeof *from.values);
  memcpy(copy->true_faces, from.true_faces, cells);
  if (from.outputs.fluxes) {
    ALLOCATE_UNSET(pool, copy->outputs.fluxes, from.outputs.flux_count);
    memcpy(copy->outputs.fluxes, from.outputs.fluxes, from.outputs.flux_count * sizeof(double));
  }
  if (!from.rate) return DGROD_OK;
  ALLOCATE_UNSET(pool, copy->rate, from.count);
  memcpy(copy->rate, from.rate, from.count * sizeof *from.rate);
  return DGROD_OK;
}

dgrod_status dgi_field_become(dgrod_field *to, const dgrod_field *from) {
  SCRATCH(pool);
  dgrod_field copy = *from;
  TRY(dgi_agree(dgi_comm_of_field(from), copy_arrays(&pool, &copy)));
  dgi_pool_release(&to->pool, to->values);
  dgi_pool_release(&to->pool, to->rate);
  dgi_pool_release(&to->pool, to->outputs.fluxes);
  dgi_pool_release(&to->pool, to->true_faces);
  copy.space->references++;
  copy.locator = to->space == copy.space ? to->locator : NULL;
  dgrod_constraints_destroy(&to->space);
  copy.pool = to->pool;
  copy.references = to->references;
  *to = copy;
  dgi_pool_move(&pool, &to->pool);
  return DGROD_OK;
}

dgrod_status dgi_field_add_locator(const dgrod_field *field) {
  dgrod_field *cache = (dgrod_field *)field;
  return cache->locator ? DGROD_OK
                        : dgi_locator_create(&cache->pool, cache->space->geometry, &cache->locator);
}

dgrod_status dgrod_field_get_degree(const dgrod_field *field, int32_t *degree) {
  ENTER();
  REQUIRE(field);
  REQUIRE(degree);
  *degree = field->space->element->degree;
  return DGROD_OK;
}

dgrod_status dgrod_field_get_mesh(const dgrod_field *field, const dgrod_mesh **mesh) {
  ENTER();
  REQUIRE(field);
  REQUIRE(mesh);
  *mesh = dgi_field_mesh(field);
  return DGROD_OK;
}

dgrod_status dgrod_field_get_values(const dgrod_field *field, int64_t *count,
                                    const double **values) {
  ENTER();
  REQUIRE(field);
  if (count) *count = field->count;
  if (values) *values = field->values;
  return DGROD_OK;
}

dgrod_status dgi_field_check_values(const dgrod_field *field, int64_t count, const double *values) {
  const dgrod_mesh *mesh = dgi_field_mesh(field);
  const int n = field->space->element->node_count;
  if (count != field->count)
    return FAIL(DGROD_ERROR_ARGUMENT,
                "%lld values were given, but the field has %lld here: %d cells of %d nodes",
                (long long)count, (long long)field->count, mesh->cell_count, n);
  for (int64_t i = 0; i < count; i++)
    if (!isfinite(values[i]))
      return FAIL(DGROD_ERROR_ARGUMENT, "value %lld, in cell %lld, is not finite", (long long)i,
                  (long long)mesh->cells[i / n].number);
  return DGROD_OK;
}

void dgi_field_assign(dgrod_field *field, const double *values) {
  if (field->count > 0) memmove(field->values, values, field->count * sizeof *values);
  dgi_field_drop_rate(field);
}

dgrod_status dgrod_field_set_values(dgrod_field *field, int64_t count, const double *values) {
  ENTER();
  REQUIRE(field);
  if (count != 0) REQUIRE(values);
  TRY(dgi_field_check_values(field, count, values));
  dgi_field_assign(field, values);
  return DGROD_OK;
}

dgrod_status dgrod_field_get_time(const dgrod_field *field, double *time) {
  ENTER();
  REQUIRE(field);
  REQUIRE(time);
  *time = field->time;
  return DGROD_OK;
}

dgrod_status dgrod_field_set_time(dgrod_field *field, double time) {
  ENTER();
  REQUIRE(field);
  if (!isfinite(time))
    return FAIL(DGROD_ERROR_ARGUMENT, "the time is %g, but must be finite", time);
  field->time = time;
  return DGROD_OK;
}
