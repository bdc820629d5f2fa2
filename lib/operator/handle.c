/* The public functions that create and destroy an operator, and set and get its options.
 * problem/settings.c has those that set its terms. */
#include "operator/handle.h"

#include "core/finalize_hooks.h"
#include "operator/form.h"
#include "operator/problem/solver_scope.h"
#include "operator/thresholds.h"

#include <ctype.h>
#include <string.h>

static void release_petsc_objects(void *op) {
  dgi_drop_solvers(op);
}

static dgrod_status build(dgi_pool *pool, dgrod_constraints *space, dgrod_operator **made,
                          dgi_finalize_hook **hook) {
  dgrod_operator *op = NULL;
  ALLOCATE(pool, *hook, 1);
  ALLOCATE(pool, op, 1);
  *op = (dgrod_operator){.space = space,
                         .mesh = space->geometry->linked,
                         .element = space->element,
                         .kernels = dgi_choose_kernels(0),
                         .tolerance = default_tolerance,
                         .prefix = "dgrod_"};
  const dgrod_status status = dgi_settings_create(op);
  dgi_pool_move(&op->pool, pool);
  TRY(status);
  TRY(dgi_tables_create(pool, op->element, &op->tables));
  *made = op;
  return DGROD_OK;
}

dgrod_status dgrod_operator_create_from_constraints(dgrod_constraints *constraints,
                                                    dgrod_operator **op) {
  ENTER_COLLECTIVE(constraints ? constraints->geometry->mesh->comm : MPI_COMM_NULL);
  REQUIRE(constraints);
  REQUIRE_ON_ALL(op);
  SCRATCH(pool);
  dgrod_operator *made = NULL;
  dgi_finalize_hook *hook = NULL;
  TRY(dgi_agree(constraints->geometry->mesh->comm, build(&pool, constraints, &made, &hook)));
  dgi_finalize_hook_add(hook, release_petsc_objects, made);
  dgi_pool_move(&pool, &made->pool);
  constraints->references++;
  *op = made;
  return DGROD_OK;
}

dgrod_status dgrod_operator_create(const dgrod_mesh *mesh, const dgrod_boundary *boundary,
                                   int32_t degree, dgrod_operator **op) {
  ENTER_COLLECTIVE(mesh ? mesh->comm : MPI_COMM_NULL);
  REQUIRE(mesh);
  REQUIRE_ON_ALL(op);
  __attribute__((cleanup(dgrod_element_destroy))) dgrod_element *element = NULL;
  __attribute__((cleanup(dgrod_constraints_destroy))) dgrod_constraints *constraints = NULL;
  TRY(dgi_agree(mesh->comm, dgrod_element_create(mesh->dim, degree, &element)));
  TRY(dgrod_constraints_create(mesh, boundary, element, 0, &constraints));
  return dgrod_operator_create_from_constraints(constraints, op);
}

dgrod_status dgi_operator_create_like(const dgrod_operator *like, dgrod_constraints *space,
                                      dgrod_operator **op) {
  TRY(dgrod_operator_create_from_constraints(space, op));
  dgrod_operator *made = *op;
  for (int slot = 0; slot < DGI_SLOT_COUNT; slot++) {
    const int32_t labels = like->mesh->tags[dgi_slot_kind(slot)].label_count;
    ASSERT(labels == made->mesh->tags[dgi_slot_kind(slot)].label_count);
    memcpy(made->settings[slot], like->settings[slot], labels * sizeof **made->settings);
  }
  made->point_sources = like->point_sources;
  made->point_sources.placed = NULL;
  made->review = like->review;
  made->revision = like->revision;
  made->data_revision = like->data_revision;
  made->roughness.unchecked = (1U << DGI_SLOT_COUNT) - 1;
  made->method = like->method;
  made->is_continuous = like->is_continuous;
  made->c_eta = like->c_eta;
  made->tolerance = like->tolerance;
  made->has_tolerance = like->has_tolerance;
  made->prefix = like->prefix;
  made->progress = like->progress;
  made->progress_user = like->progress_user;
  return DGROD_OK;
}

void dgi_operator_release_work(dgrod_operator *op) {
  dgi_drop_solvers(op);
  dgi_form_release(&op->forms[0]);
  dgi_form_release(&op->forms[1]);
}

void dgi_operator_move(dgrod_operator *op, dgrod_constraints *space, dgi_tables *tables) {
  dgi_operator_release_work(op);
  space->references++;
  dgrod_constraints_destroy(&op->space);
  op->space = space;
  op->mesh = space->geometry->linked;
  op->element = space->element;
  op->tables = tables;
  op->reduced_fraction = 0;
  dgi_pool_release(&op->pool, op->point_sources.placed);
  op->point_sources.placed = NULL;
}

void dgrod_operator_destroy(dgrod_operator **op) {
  ENTER_VOID();
  if (!op || !*op) return;
  dgi_finalize_hook_remove(*op);
  dgi_operator_release_work(*op);
  dgrod_constraints_destroy(&(*op)->space);
  dgi_pool_clear(&(*op)->pool);
  *op = NULL;
}

dgrod_status dgrod_operator_set_method(dgrod_operator *op, dgrod_method method) {
  ENTER();
  REQUIRE(op);
  if ((unsigned)method > DGROD_METHOD_WEAK)
    return FAIL(DGROD_ERROR_ARGUMENT, "%d is not a dgrod_method", (int)method);
  op->method = method;
  return DGROD_OK;
}

dgrod_status dgrod_operator_set_continuous(dgrod_operator *op, int32_t is_continuous) {
  ENTER();
  REQUIRE(op);
  op->is_continuous = is_continuous != 0;
  return DGROD_OK;
}

dgrod_status dgrod_operator_set_penalty(dgrod_operator *op, double c_eta) {
  ENTER();
  REQUIRE(op);
  if (!(c_eta >= 0 && isfinite(c_eta)))
    return FAIL(DGROD_ERROR_ARGUMENT,
                "the penalty is %g, but must be positive, or 0 for the default", c_eta);
  op->revision += c_eta != op->c_eta;
  op->c_eta = c_eta;
  return DGROD_OK;
}

dgrod_status dgrod_operator_set_tolerance(dgrod_operator *op, double tolerance) {
  ENTER();
  REQUIRE(op);
  if (!(tolerance > 0 && tolerance < 1))
    return FAIL(DGROD_ERROR_ARGUMENT, "the tolerance is %g, but must lie between 0 and 1",
                tolerance);
  op->tolerance = tolerance;
  op->has_tolerance = true;
  return DGROD_OK;
}

dgrod_status dgrod_operator_set_options_prefix(dgrod_operator *op, const char *prefix) {
  ENTER_COLLECTIVE(dgi_comm_of_operator(op, NULL));
  REQUIRE(op);
  REQUIRE_ON_ALL(prefix);
  enum { LONGEST = 64 };
  bool valid = strlen(prefix) <= LONGEST;
  for (const char *c = prefix; *c; c++) valid &= isalnum((unsigned char)*c) || *c == '_';
  if (dgi_any(op->mesh->comm, !valid))
    return FAIL(DGROD_ERROR_ARGUMENT,
                "the prefix '%.80s' must be at most %d letters, digits and underscores", prefix,
                LONGEST);
  TRY(dgi_agree(op->mesh->comm, dgi_pool_copy_string(&op->pool, prefix, &op->prefix)));
  dgi_drop_solvers(op);
  return DGROD_OK;
}

dgrod_status dgrod_operator_set_progress_callback(dgrod_operator *op,
                                                  dgrod_progress_function function, void *user) {
  ENTER();
  REQUIRE(op);
  op->progress = function;
  op->progress_user = user;
  return DGROD_OK;
}

dgrod_status dgrod_operator_get_steps(const dgrod_operator *op, int64_t *steps) {
  ENTER();
  REQUIRE(op);
  REQUIRE(steps);
  *steps = op->steps;
  return DGROD_OK;
}

dgrod_status dgrod_operator_get_iterations(const dgrod_operator *op, int64_t *iterations) {
  ENTER();
  REQUIRE(op);
  REQUIRE(iterations);
  *iterations = op->iterations;
  return DGROD_OK;
}

dgrod_status dgrod_operator_get_geometry_error(const dgrod_operator *op, double *gap,
                                               double *reduced) {
  ENTER();
  REQUIRE(op);
  if (gap) *gap = op->space->geometry->gap;
  if (reduced) *reduced = fmax(op->space->reduced_fraction, op->reduced_fraction);
  return DGROD_OK;
}

dgrod_status dgrod_operator_create_field(dgrod_operator *op, dgrod_field **field) {
  ENTER_COLLECTIVE(dgi_comm_of_operator(op, NULL));
  REQUIRE(op);
  REQUIRE_ON_ALL(field);
  dgrod_field *made = NULL;
  const dgrod_status status = dgi_agree(op->mesh->comm, dgi_field_create(op->space, &made));
  if (status != DGROD_OK) {
    dgrod_field_destroy(&made);
    return status;
  }
  for (int32_t cell = 0; cell < op->mesh->cell_count; cell++)
    made->true_faces[cell] = dgi_expected_plan(op, cell).true_faces;
  *field = made;
  return DGROD_OK;
}
