/* The numbers that a solve reports, in the order of job.h. */
#ifndef DGI_ADAPT_RESULTS_H
#define DGI_ADAPT_RESULTS_H

#include "adapt/job.h"

dgi_result_list dgi_list_results(const dgi_job *job);

/* Sets the measure, and unless the request is for eigenvalues the integral and the fluxes, in
 * results[all]. A tag that has no flux gets NaN. Collective. */
dgrod_status dgi_measure_results(const dgi_job *job, dgrod_operator *op, const dgrod_field *u,
                                 double *results);

/* values[probes], on every rank. Collective. */
dgrod_status dgi_probe_results(const dgi_job *job, const dgrod_field *u, double *values);

/* Whether a jump in the data keeps result i of a quantity from existing. `place` may be NULL. */
bool dgi_is_spoilt_by_jump(const dgi_job *job, dgrod_quantity quantity, int64_t i, dgi_vec *place);

/* Such as "the flux through 'top'", for number i of a quantity. */
dgi_text dgi_name_result(const dgi_job *job, dgrod_quantity quantity, int64_t i);

#endif
