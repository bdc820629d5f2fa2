/* A piecewise polynomial curve, in the plane or in space: the kind DGI_SHAPE_CURVE.
 * curve_build.c makes one, and curve.c answers queries. Nothing here is collective.
 *
 * Its dgi_shape::data hold a dgi_curve, then its spans, then the coefficients of all its pieces.
 * Since those data are an array of doubles, counts, indices and flags are stored as doubles too.
 *
 * Two variables run along it: t is the parameter of the whole curve, and s in [-1, 1] is the
 * variable of one piece's series. A dgi_shape_point on it has the parameters {t, index of its
 * span}. */
#ifndef DGI_BOUNDARY_SHAPES_CURVE_H
#define DGI_BOUNDARY_SHAPES_CURVE_H

#include "boundary/shapes/chebyshev.h"
#include "boundary/shapes/kind.h"

/* The Chebyshev coefficients of one degree, of x(s) and of dx/ds. */
typedef struct {
  dgi_vec position, derivative;
} dgi_curve_term;

/* A span is a part of a piece that turns so little that the distance from a point near the curve
 * has a single minimum on it.
 *
 * The spans are also the leaves of a binary tree for the global search: the group of spans [i, j)
 * divides at (i + j) / 2. Each index but 0 divides exactly one group. */
typedef struct {
  double first, last;        /* The range of t of its whole piece. */
  double degree, first_term; /* Its piece has degree + 1 terms, from this index on. */
  double s[2];               /* Its own range of s. */
  dgi_vec ends[2];
  double sagitta;       /* A bound on its distance from its chord. */
  double group_sagitta; /* The same for the group that divides at this span's index. */
  double length_before; /* The sum of the chords of all earlier spans. */
} dgi_span;

typedef struct {
  double span_count, closed;
  double length;       /* The sum of the chords of the spans. */
  double extension[2]; /* How far searches go beyond the first and the last end, in s. */
  /* If it is a whole circle in the plane, or at most half of one; otherwise the radius is 0. The
   * radius is positive if t runs clockwise, so that the normal points away from the centre. */
  dgi_vec centre;
  double radius;
  dgi_span spans[]; /* [span_count], by rising t. */
} dgi_curve;

/* A point with its first two derivatives by s. */
typedef struct {
  dgi_vec x, derivative, second_derivative;
} dgi_curve_jet;

/* Adds the curve that consists of the consecutive pieces[count]. `prototype` gives its origin, tag
 * and dim. derivatives[count] are series of dx/ds that are more accurate than differentiating the
 * pieces, with a degree of -1 where there is none. The array may be NULL. */
dgrod_status dgi_add_curve(dgrod_boundary *boundary, dgi_shape prototype, int32_t count,
                           const dgi_curve_piece *pieces, const dgi_curve_piece *derivatives);

/* Evaluates one piece from its terms[degree + 1]. */
dgi_curve_jet dgi_curve_evaluate(int degree, const dgi_curve_term *terms, double s);

/* The fraction of the way from a to b at which that segment is closest to x. */
static inline double dgi_segment_fraction(dgi_vec a, dgi_vec b, dgi_vec x) {
  const dgi_vec chord = dgi_sub(b, a);
  return dgi_clamp(dgi_dot(dgi_sub(x, a), chord) / (dgi_dot(chord, chord) + DBL_MIN), 0, 1);
}

static inline double dgi_segment_distance(dgi_vec a, dgi_vec b, dgi_vec x) {
  return dgi_norm(dgi_add_scaled(dgi_sub(a, x), dgi_segment_fraction(a, b, x), dgi_sub(b, a)));
}

#endif
