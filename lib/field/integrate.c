/* The measure of a true region, and integrals of a field over one. */
#include "core/entry.h"
#include "core/events.h"
#include "field/cell_loop.h"
#include "field/sum.h"
#include "field/thresholds.h"
#include "mesh/tags/table.h"

typedef struct {
  dgi_callback integrand; /* If its function is NULL, the field itself is integrated. */
  dgi_accumulator sum, measure;
} integration;

static dgrod_status add_measure(const dgi_cell_group *group, void *context) {
  integration *job = context;
  for (int i = 0; i < group->count; i++) dgi_accumulate(&job->measure, group->weight[i]);
  return DGROD_OK;
}

static dgrod_status add_integral(const dgi_cell_group *group, void *context) {
  integration *job = context;
  double *values = NULL;
  dgi_vec *gradients = NULL;
  TRY(dgi_group_evaluate(group, &values, job->integrand.function ? &gradients : NULL));
  if (job->integrand.function)
    TRY(dgi_group_call(group, &job->integrand, group->sampling.sample_count,
                       group->sampling.samples, values, gradients, &values));
  TRY(dgi_group_combine_samples(group, &values));
  for (int i = 0; i < group->count; i++) dgi_accumulate(&job->sum, group->weight[i] * values[i]);
  return add_measure(group, context);
}

static dgrod_status add_square(const dgi_cell_group *group, void *context) {
  integration *job = context;
  double *u = NULL;
  TRY(dgi_group_evaluate(group, &u, NULL));
  for (int i = 0; i < group->count; i++) dgi_accumulate(&job->sum, group->weight[i] * u[i] * u[i]);
  return DGROD_OK;
}

/* Runs a loop whose context is an `integration` over the region `tag`, and sums over the ranks.
 * Either output may be NULL. Collective. */
static dgrod_status integrate_region(dgi_cell_loop loop, const char *tag, double *measure,
                                     double *integral) {
  LOG_EVENT(DGI_EVENT_INTEGRATE);
  const dgrod_mesh *mesh = dgi_field_mesh(loop.field);
  const integration *job = loop.context;
  dgrod_status status =
      tag ? dgi_mesh_find_tag(mesh, DGROD_TAG_CELLS, tag, &loop.region) : DGROD_OK;
  if (status == DGROD_OK) status = dgi_cell_loop_run_on_true_cells(loop);
  TRY(dgi_agree(mesh->comm, status));
  double totals[2] = {dgi_accumulated(job->measure), dgi_accumulated(job->sum)};
  dgi_reduce(mesh->comm, totals, 2, MPI_DOUBLE, MPI_SUM);
  if (!isfinite(totals[integral != NULL]))
    return FAIL(DGROD_ERROR_PROBLEM, "the integral is too large for a double");
  if (measure) *measure = totals[0];
  if (integral) *integral = totals[1];
  return DGROD_OK;
}

dgrod_status dgrod_field_compute_measure(const dgrod_field *field, const char *tag,
                                         double *measure) {
  ENTER_COLLECTIVE(dgi_comm_of_field(field));
  REQUIRE(field);
  REQUIRE_ON_ALL(measure);
  REQUIRE_ON_ALL_OR_NONE(tag);
  integration job = {0};
  return integrate_region(
      (dgi_cell_loop){
          .field = field, .is_polynomial = true, .process = add_measure, .context = &job},
      tag, measure, NULL);
}

dgrod_status dgrod_field_compute_norm(const dgrod_field *field, const char *tag, double *norm) {
  ENTER_COLLECTIVE(dgi_comm_of_field(field));
  REQUIRE(field);
  REQUIRE_ON_ALL(norm);
  REQUIRE_ON_ALL_OR_NONE(tag);
  integration job = {0};
  const dgi_cell_loop loop = {.field = field,
                              .degree = 2 * field->space->element->degree,
                              .process = add_square,
                              .context = &job};
  TRY(integrate_region(loop, tag, NULL, norm));
  *norm = sqrt(fabs(*norm)); /* Some weights are negative. */
  return DGROD_OK;
}

dgrod_status dgi_field_integrate(const dgrod_field *field, const char *tag,
                                 const uint8_t *omitted_gaps, double *integral) {
  integration job = {0};
  const dgi_cell_loop loop = {.field = field,
                              .degree = field->space->element->degree,
                              .omitted_gaps = omitted_gaps,
                              .is_polynomial = true,
                              .process = add_integral,
                              .context = &job};
  return integrate_region(loop, tag, NULL, integral);
}

dgrod_status dgrod_field_integrate(const dgrod_field *field, const char *tag,
                                   dgrod_function integrand, void *user, double *integral) {
  ENTER_COLLECTIVE(dgi_comm_of_field(field));
  REQUIRE(field);
  REQUIRE_ON_ALL(integral);
  REQUIRE_ON_ALL_OR_NONE(tag);
  REQUIRE_ON_ALL_OR_NONE(integrand);
  if (!integrand) return dgi_field_integrate(field, tag, NULL, integral);
  integration job = {.integrand = {integrand, user, 1, "the integrand"}};
  const dgi_cell_loop loop = {.field = field,
                              .degree = 2 * field->space->element->degree + EXTRA_DEGREE,
                              .sampling = DGI_SAMPLE_ALL_CELLS,
                              .process = add_integral,
                              .context = &job};
  return integrate_region(loop, tag, NULL, integral);
}
