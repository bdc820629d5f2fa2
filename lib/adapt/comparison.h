/* The differences between the results of two trials. Their fields are compared in the finer space.
 */
#ifndef DGI_ADAPT_COMPARISON_H
#define DGI_ADAPT_COMPARISON_H

#include "adapt/trial.h"

/* What another trial says of the results. */
typedef struct {
  double *differences;   /* [all results], or NULL if that trial could not be solved. */
  double smooth_part;    /* The fraction of the squared L2 difference that its means over the cells
                            have. */
  dgi_error_model model; /* Without its arrays. */
  double energy;         /* The sum of its squared indicators. */
} dgi_comparison;

/* `other` is the lower trial or the reference of `trial`. Collective. */
dgrod_status dgi_compare_trials(dgi_pool *pool, const dgi_job *job, const dgi_trial *trial,
                                const dgi_trial *other, dgi_comparison *found);

/* The sum of a trial's squared indicators. Collective. */
double dgi_total_energy(const dgi_trial *trial);

#endif
