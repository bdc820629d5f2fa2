/* Tests whether a quadrature rule resolves a function f on the reference simplex (roughness.c), and
 * integrates f adaptively where it does not (adaptive.c). The test projects f's values at the
 * rule's points onto the polynomials of some degree: f is "rough" if much of its variation is left
 * over, as it is at a jump or a narrow peak. Nothing here is collective. */
#ifndef DGI_ELEMENT_ROUGHNESS_H
#define DGI_ELEMENT_ROUGHNESS_H

#include "element/element.h"

/* A Gauss rule, and the orthonormal polynomials onto which values at its points are projected. */
typedef struct {
  int dim, mode_count;
  dgi_rule rule;
  double *weighted_modes; /* [mode_count][rule.count]: each mode's values, times the weights. */
  double *work;           /* [rule.count]: scratch space. */
} dgi_smoothness_test;

/* Makes a test with `points` Gauss points in each direction, and the polynomials of `degree`. The
 * rule must have more points in all than there are such polynomials. */
dgrod_status dgi_smoothness_test_create(dgi_pool *pool, int dim, int points, int degree,
                                        dgi_smoothness_test *test);

/* What the test finds. Means are taken over the simplex, with the test's rule. */
typedef struct {
  double mean, peak; /* The mean and the largest value of |f|. */
  double residual;   /* The root mean square of f minus its projection. */
  /* The relative residual: `residual` over the root mean square of f minus its mean. It is near 0
   * for a smooth f, and 1 if the polynomials capture none of f's variation. */
  double relative_residual;
  double signature; /* A fixed linear functional of f that vanishes on constants. */
  /* The factor by which f may be higher between the points than at them. It is 1 unless a few
   * values are outliers, which may be all that the rule sees of a narrow peak. */
  double spike;
  bool varies; /* By more than rounding. A polynomial does, though it may leave no residual. */
} dgi_roughness;

/* values[rule.count] are those of f at the points of the test's rule. */
dgi_roughness dgi_measure_roughness(const dgi_smoothness_test *test, const double *values);

/* The factor c for which f = c g + constant, as far as their roughness shows, or NaN if there is
 * none. */
double dgi_proportionality_factor(const dgi_roughness *f, const dgi_roughness *g);

/* An estimate of the rule's error in the mean of f. The rule is exact to twice the degree of the
 * projection, so its error falls like the square of the relative residual. */
static inline double dgi_quadrature_error(const dgi_roughness *r) {
  return r->residual * r->relative_residual;
}

/* A pessimistic form of that estimate, which allows for a narrow peak between the points. `peak` is
 * the largest |f| that has been seen anywhere, and limits the height that is assumed. */
double dgi_pessimistic_error(const dgi_roughness *r, double peak);

/* Gives values[count] at the reference points r[count]. */
typedef dgrod_status (*dgi_integrand)(void *context, int count, const dgi_vec *r, double *values);

/* What to integrate adaptively, and how accurately. A "piece" is a subsimplex. All errors and sizes
 * are means over the whole simplex, not integrals. */
typedef struct {
  const dgi_smoothness_test *smoothness_test; /* Its rule is used on each piece. */
  dgi_integrand integrand;
  void *context;
  double peak;      /* The largest |f| that has been seen anywhere. */
  double tolerance; /* On the error, relative to the larger of the mean of |f| and `least_size`. */
  double least_size;
  int first_pieces; /* How many equal pieces to start from, rounded down to a power of 2. */
  int most_pieces;  /* The most pieces that may be made. */
} dgi_adaptive_job;

typedef struct {
  dgi_rule rule;       /* The rules of all pieces together, on the reference simplex. */
  double *values;      /* [rule.count] */
  double size;         /* The mean of |f|. */
  double error;        /* The estimated error in the mean of f. */
  bool is_rough;       /* Whether any piece was bisected after the first ones. */
  double summed_error; /* `error`, if those of all pieces have one sign. */
  dgi_vec error_place; /* The mean of the pieces' highest points, weighted by their errors. */
  double peak;         /* The largest of the |values|. */
} dgi_adaptive_result;

/* Bisects the piece with the largest pessimistic error until the tolerance is met, or there are
 * `most_pieces`. The result's arrays are allocated in `pool`. */
dgrod_status dgi_integrate_adaptively(dgi_pool *pool, const dgi_adaptive_job *job,
                                      dgi_adaptive_result *result);

#endif
