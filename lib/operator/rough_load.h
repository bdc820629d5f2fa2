/* Corrects the load where the usual rules do not resolve the source or the flux data. The
 * corrections are kept until those change, so the rest of the load may change at no extra cost. */
#ifndef DGI_ROUGH_LOAD_H
#define DGI_ROUGH_LOAD_H

#include "geometry/survey.h"
#include "operator/sites.h"

/* The surveys of one load: of the source, and of the flux data. */
typedef struct {
  dgi_visit *visit;
  dgi_survey surveys[2];
  bool is_due[2];
} dgi_load_survey;

void dgi_load_survey_end(dgi_load_survey *survey);

/* Drops the corrections that are out of date for the visit's state, and starts their surveys. */
void dgi_load_survey_start(dgi_visit *visit, dgi_load_survey *survey);

/* Notes the visit's cell. `source` is its values at DGI_STRAIGHT, or NULL if they are not at hand.
 */
dgrod_status dgi_load_survey_cell(dgi_load_survey *survey, const double *source);

/* Finds the corrections. Collective. */
dgrod_status dgi_load_survey_finish(dgi_load_survey *survey);

/* What is to be added to the load of a part, [nodes]; or NULL. */
static inline const double *dgi_load_correction(const dgi_layout *layout, dgi_part part) {
  const dgi_load_corrections *c = &layout->corrections[part.face != DGI_WHOLE_CELL];
  return c->loads ? c->loads[part.cell][part.face] : NULL;
}

#endif
