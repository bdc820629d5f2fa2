/* A *resolution check* finds the parts (parts.h) in which the standard quadrature rule does not
 * resolve a function f, and integrates f there adaptively.
 *
 * What counts as unresolved depends on the size of f in the whole domain. So the caller first adds
 * all its parts, with values that it needs anyway, and then finishes the check, which calls back
 * for each part that gets an adaptive rule. */
#ifndef DGI_GEOMETRY_QUADRATURE_RESOLUTION_CHECK_H
#define DGI_GEOMETRY_QUADRATURE_RESOLUTION_CHECK_H

#include "element/roughness.h"
#include "geometry/quadrature/parts.h"

typedef struct {
  dgi_part part;
  dgi_roughness roughness; /* From the values at the standard rule's points. */
  double jacobian;         /* Of the straight part. */
  bool is_replaced;        /* It was integrated adaptively. */
  double mean, error;      /* The mean of |f| in the part, and its error, by the latest rule. */
  /* f seems to be infinite along a line or a surface. No rule sees all of that, so the errors of
   * such parts have one sign. */
  bool is_unbounded;
  dgi_vec error_place; /* Where their error lies, in the reference simplex. */
  /* The weight w in [0, 1] of the adaptive rule, beside 1 - w of the standard one. It is 1 for a
   * replaced part, unless the check is repeated. */
  double adaptive_weight;
} dgi_resolution_entry;

typedef struct {
  /* The caller sets these, and leaves the rest zero. */
  const dgi_geometry *geometry;
  int dim;          /* Of the parts. */
  int degree;       /* Of the element. */
  const char *name; /* Of f, for the warning: "the source". */
  /* f changes in time. So each check must be cheap, and its result must not jump as f changes. */
  bool is_repeated;
  /* Whether to search all parts for features of f that lie between the standard rule's points. A
   * repeated check only warns of what it finds. */
  bool may_search;
  void *context; /* For the four callbacks. */
  /* The set of a cell's faces that are taken at their true shapes. */
  unsigned (*true_faces)(void *context, int32_t cell);
  /* Sets values[points->count] to f. */
  dgrod_status (*evaluate)(void *context, dgi_part part, const dgi_part_points *points,
                           double *values);
  /* Receives a part's adaptive rule, with values[points->count] of f. The Jacobians of the points
   * have been multiplied by the rule's weights. */
  dgrod_status (*replace)(void *context, const dgi_resolution_entry *entry,
                          const dgi_part_points *points, const double *values);
  /* Only for a repeated check. If an earlier adaptive rule still serves, it sets the entry's `mean`
   * and `error`, and returns true. */
  bool (*reuse)(void *context, dgi_resolution_entry *entry);

  dgi_pool pool; /* The caller clears it at the end. */
  int32_t count;
  dgi_resolution_entry *entries; /* [count] */
  double peak;                   /* The largest |f| at the standard rule's points. */

  /* The results, over all ranks. */
  bool is_all_zero;          /* All values were zero. */
  bool search_found_nothing; /* There was a search, and it found no feature. */
  double error;              /* What the adaptive integrals together may still be wrong by, */
  double bias;               /* and the share of the unbounded parts in that. */
} dgi_resolution_check;

/* Adds a part. values[smoothness_test->rule.count] are f at the points of that rule in the straight
 * part, or at their images. Not collective. */
dgrod_status dgi_resolution_check_add(dgi_resolution_check *check, dgi_part part,
                                      const dgi_smoothness_test *smoothness_test,
                                      const double *values);

/* Integrates the unresolved parts adaptively. If too large an error remains and *has_warned is
 * false, it logs a warning and sets that. Collective. */
dgrod_status dgi_resolution_check_finish(dgi_resolution_check *check, bool *has_warned);

/* For a function that changes in time, whether its `count`-th state is due for a costly check:
 * often at first, and then at regular intervals. */
bool dgi_is_check_due(int64_t count);

#endif
