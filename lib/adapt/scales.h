/* What the error of each result is relative to. */
#ifndef DGI_ADAPT_SCALES_H
#define DGI_ADAPT_SCALES_H

#include "adapt/trial.h"

/* The size against which a result of this quantity is judged if it is near zero. errors[all
 * results] may be NULL. */
double dgi_size_of_kind(const dgi_job *job, const dgi_trial *trial, dgrod_quantity quantity,
                        const double *errors);

/* The scale of results[i], whose kind has that size. */
double dgi_scale_of(const dgi_job *job, const dgi_trial *trial, dgrod_quantity quantity, int64_t i,
                    double size, const double *errors);

#endif
