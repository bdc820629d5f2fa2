/* Measures the results of a solution as the public functions do, so that they are the very numbers
 * which the caller will get. */
#include "adapt/results.h"

dgi_result_list dgi_list_results(const dgi_job *job) {
  const bool has_modes = job->request.kind == DGI_EIGEN_REQUEST;
  const int64_t modes = has_modes ? job->request.count : 0;
  const int64_t counts[DGI_QUANTITY_COUNT] = {
      [DGROD_QUANTITY_L2] = 1,
      [DGROD_QUANTITY_MEASURE] = 1,
      [DGROD_QUANTITY_INTEGRAL] = !has_modes,
      [DGROD_QUANTITY_FLUX] =
          has_modes ? 0 : DGI_FIRST_TAG_FLUX + job->op->mesh->tags[DGROD_TAG_FACES].tag_count,
      [DGROD_QUANTITY_PROBE] = job->goal.probe_count * (has_modes ? modes : 1),
      [DGROD_QUANTITY_EIGENVALUE] = modes};
  dgi_result_list list = {{0}};
  for (int q = 0; q < DGI_QUANTITY_COUNT; q++) list.start[q + 1] = list.start[q] + counts[q];
  return list;
}

/* fluxes[DGI_FIRST_TAG_FLUX + tags] */
static dgrod_status measure_outputs(dgrod_operator *op, const dgrod_field *u, double *integral,
                                    double *fluxes) {
  SCRATCH(scratch);
  const dgi_tag_table *table = &op->mesh->tags[DGROD_TAG_FACES];
  const int32_t count = DGI_FIRST_TAG_FLUX + table->tag_count;
  const char **names = (const char **)dgi_pool_allocate(&scratch, count, sizeof(char *));
  TRY(dgi_agree(op->mesh->comm, names ? DGROD_OK : DGROD_ERROR_MEMORY));
  if (dgi_has_untagged_faces(op->space->geometry)) names[DGI_UNTAGGED_FLUX] = DGROD_UNTAGGED;
  for (int32_t t = 0, has_flux = 0; t < table->tag_count; t++) {
    TRY(dgrod_operator_has_flux(op, table->tags[t].name, &has_flux));
    if (has_flux) names[DGI_FIRST_TAG_FLUX + t] = table->tags[t].name;
  }
  TRY(dgrod_operator_compute_outputs(op, u, integral, count, names, fluxes));
  for (int32_t i = DGI_UNTAGGED_FLUX; i < count; i++)
    if (!names[i]) fluxes[i] = NAN;
  return DGROD_OK;
}

dgrod_status dgi_measure_results(const dgi_job *job, dgrod_operator *op, const dgrod_field *u,
                                 double *results) {
  const int64_t *start = job->list.start;
  double *measure = results + start[DGROD_QUANTITY_MEASURE];
  TRY(dgrod_field_compute_measure(u, NULL, measure));
  if (job->request.kind == DGI_EIGEN_REQUEST) return DGROD_OK;
  return measure_outputs(op, u, results + start[DGROD_QUANTITY_INTEGRAL],
                         results + start[DGROD_QUANTITY_FLUX]);
}

dgrod_status dgi_probe_results(const dgi_job *job, const dgrod_field *u, double *values) {
  const int32_t count = job->goal.probe_count;
  return count > 0 ? dgrod_field_probe(u, count, job->goal.probes, values, NULL) : DGROD_OK;
}

static const dgi_tag *tag_of_flux(const dgi_job *job, int64_t i) {
  return i < DGI_FIRST_TAG_FLUX
             ? NULL
             : &job->op->mesh->tags[DGROD_TAG_FACES].tags[i - DGI_FIRST_TAG_FLUX];
}

bool dgi_is_spoilt_by_jump(const dgi_job *job, dgrod_quantity quantity, int64_t i, dgi_vec *place) {
  const int dim = job->op->mesh->dim;
  if (quantity == DGROD_QUANTITY_PROBE && job->jumps.at_probe && job->jumps.at_probe[i]) {
    if (place) *place = dgi_vec_load(dim, job->goal.probes + i * dim);
    return true;
  }
  if (quantity != DGROD_QUANTITY_FLUX || i == DGI_TOTAL_FLUX) return false;
  const dgi_tag *tag = tag_of_flux(job, i);
  const dgi_data_jump *jump = dgi_jump_at_tag(job->op->mesh, &job->jumps, tag ? tag->number : 0);
  if (jump && place) *place = jump->place;
  return jump != NULL;
}

dgi_text dgi_name_result(const dgi_job *job, dgrod_quantity quantity, int64_t i) {
  const dgi_tag *tag = quantity == DGROD_QUANTITY_FLUX ? tag_of_flux(job, i) : NULL;
  switch (quantity) {
  case DGROD_QUANTITY_L2:
    return dgi_format("u in L2");
  case DGROD_QUANTITY_MEASURE:
    return dgi_format("the measure");
  case DGROD_QUANTITY_INTEGRAL:
    return dgi_format("the integral");
  case DGROD_QUANTITY_FLUX:
    return i == DGI_TOTAL_FLUX
               ? dgi_format("the total flux")
               : dgi_format("the flux through '%.56s'", tag ? tag->name : DGROD_UNTAGGED);
  case DGROD_QUANTITY_PROBE:
    return dgi_format("probe %d", (int)(i % job->goal.probe_count) + 1);
  default:
    return dgi_format("eigenvalue %d", (int)i + 1);
  }
}
