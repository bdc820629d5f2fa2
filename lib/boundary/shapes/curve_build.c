/* Builds the data of a DGI_SHAPE_CURVE from polynomial pieces: it divides them into spans,
 * bounds those for the global search, and decides whether the curve is straight or closed. */
#include "boundary/shapes/curve.h"
#include "boundary/shapes/thresholds.h"

#include <string.h>

typedef struct {
  dgi_pool *pool;
  int32_t span_count, term_count;
  dgi_span *spans;       /* [span_count] */
  dgi_curve_term *terms; /* [term_count] */
  double length;         /* The sum of the chords of the spans so far. */
  double rounding;       /* The rounding error of a point of the current piece. */
  dgi_box box;
} builder;

static dgi_curve_jet jet_at(const builder *b, const dgi_span *span, double s) {
  return dgi_curve_evaluate((int)span->degree, b->terms + (int64_t)span->first_term, s);
}

/* Bisects the span until its tangent stays near its chord at both ends and in the middle, and
 * appends the parts. */
static dgrod_status add_spans(builder *b, dgi_span span, const dgi_curve_jet *start,
                              const dgi_curve_jet *end) {
  const double half = (span.s[1] - span.s[0]) / 2, middle = span.s[0] + half;
  const dgi_curve_jet centre = jet_at(b, &span, middle);
  const dgi_vec chord = dgi_sub(end->x, start->x);
  const dgi_vec derivatives[3] = {start->derivative, centre.derivative, end->derivative};
  const double length = dgi_norm(chord);
  double transverse_speed = 0; /* The largest component of dx/ds across the chord. */
  for (int i = 0; i < 3; i++)
    transverse_speed =
        dgi_max_of(transverse_speed, dgi_dot(derivatives[i], chord) > 0
                                         ? dgi_norm(dgi_cross(derivatives[i], chord)) / length
                                         : dgi_norm(derivatives[i]));
  const bool turns =
      2 * half * transverse_speed > max_span_turn * length + coincidence_factor * b->rounding;
  if ((turns && half > min_span_half_width) || half * span.degree > max_span_degree) {
    dgi_span left = span;
    left.s[1] = span.s[0] = middle;
    TRY(add_spans(b, left, start, &centre));
    return add_spans(b, span, &centre, end);
  }
  span.ends[0] = start->x;
  span.ends[1] = end->x;
  span.sagitta =
      dgi_max_of(sagitta_speed_factor * half * transverse_speed,
                 sagitta_midpoint_factor * dgi_segment_distance(start->x, end->x, centre.x));
  span.length_before = b->length;
  b->length += length;
  b->box = dgi_box_union(b->box, dgi_box_widen(dgi_box_around(2, span.ends), span.sagitta));
  RESERVE(b->pool, b->spans, b->span_count + 1);
  b->spans[b->span_count++] = span;
  return DGROD_OK;
}

static dgrod_status add_piece(builder *b, const dgi_curve_piece *piece,
                              const dgi_curve_piece *derivative) {
  ASSERT(piece->degree >= 1 && piece->degree <= DGI_MAX_SERIES_DEGREE);
  const bool given = derivative && derivative->degree >= 0;
  const int degree =
      given && derivative->degree > piece->degree ? derivative->degree : piece->degree;
  dgi_vec differentiated[DGI_MAX_SERIES_DEGREE + 1];
  dgi_series_derivative(piece->degree, piece->series, differentiated);
  RESERVE(b->pool, b->terms, b->term_count + degree + 1);
  dgi_curve_term *terms = b->terms + b->term_count;
  for (int k = 0; k <= piece->degree; k++) terms[k].position = piece->series[k];
  for (int k = 0; k <= (given ? derivative : piece)->degree; k++)
    terms[k].derivative = given ? derivative->series[k] : differentiated[k];
  const dgi_span span = {piece->first, piece->last, degree, b->term_count, .s = {-1, 1}};
  b->term_count += degree + 1;
  b->rounding = DBL_EPSILON * dgi_series_largest(piece->series, 0, 1);
  const dgi_curve_jet start = jet_at(b, &span, -1), end = jet_at(b, &span, 1);
  return add_spans(b, span, &start, &end);
}

/* Fills in group_sagitta for the group [first, end) and all groups below it, and returns the
 * group's own. */
static double set_group_sagittas(dgi_span *spans, int32_t first, int32_t end) {
  if (end - first == 1) return spans[first].sagitta;
  const int32_t middle = (first + end) / 2;
  const double left = set_group_sagittas(spans, first, middle),
               right = set_group_sagittas(spans, middle, end);
  return spans[middle].group_sagitta =
             dgi_max_of(left, right) + dgi_segment_distance(spans[first].ends[0],
                                                            spans[end - 1].ends[1],
                                                            spans[middle].ends[0]);
}

/* A curve runs along the line between its ends if every coefficient is parallel to that line. */
static bool is_straight(const builder *b, int32_t count, const dgi_curve_piece *pieces) {
  const dgi_vec start = b->spans[0].ends[0];
  const dgi_vec chord = dgi_sub(b->spans[b->span_count - 1].ends[1], start);
  const double length = dgi_norm(chord);
  const double tolerance = dgi_flatness_tolerance(dgi_box_max_norm(b->box), length);
  for (int32_t i = 0; i < count; i++)
    for (int k = 0; k <= pieces[i].degree; k++) {
      const dgi_vec term = k == 0 ? dgi_sub(pieces[i].series[0], start) : pieces[i].series[k];
      if (!(dgi_norm(dgi_cross(term, chord)) < tolerance * length)) return false;
    }
  return true;
}

/* How far in s the series may be followed beyond one end of the span, to extend the curve by at
 * most the length `distance`. */
static double extension_at(const builder *b, const dgi_span *span, int end, double distance) {
  const dgi_curve_jet jet = jet_at(b, span, span->s[end]);
  const double speed = dgi_norm(jet.derivative) + DBL_MIN;
  const double turning_limit =
      max_extension_turn * speed / (dgi_norm(jet.second_derivative) + DBL_MIN);
  const double rounding_limit = extrapolation_limit / (span->degree * span->degree);
  return dgi_min_of(distance / speed, dgi_min_of(turning_limit, rounding_limit));
}

/* Fills in the members of the dgi_curve, and widens the box by the extensions. */
static void finish_header(builder *b, dgi_curve *curve) {
  const dgi_span *first = b->spans, *last = b->spans + b->span_count - 1;
  const double max_norm = dgi_box_max_norm(b->box);
  const double end_distance = dgi_distance(first->ends[0], last->ends[1]);
  const double rounding = closure_rounding * max_norm;
  /* A range such as 0 to 6.28319 is meant to close. The extensions then bridge what is missing. */
  const bool closed =
      end_distance <= closure_tolerance * b->length + rounding && end_distance < b->length / 2;
  double extension_length =
      dgi_min_of(curve_extension * max_norm, max_extension_fraction * b->length);
  if (closed) extension_length = end_distance > rounding ? end_distance : 0;
  curve->span_count = b->span_count;
  curve->closed = closed;
  curve->length = b->length;
  curve->extension[0] = extension_at(b, first, 0, extension_length);
  curve->extension[1] = extension_at(b, last, 1, extension_length);
  b->box = dgi_box_widen(b->box, extension_box_factor * extension_length + rounding);
}

/* Sets the curve's centre and radius if it is a circle to rounding, as CAD models have many. */
static void recognise_circle(const builder *b, dgi_curve *curve) {
  if (b->span_count < 3) return;
  const dgi_vec start = b->spans[0].ends[0], middle = b->spans[b->span_count / 2].ends[0];
  const dgi_vec end = b->spans[curve->closed != 0 ? 3 * b->span_count / 4 : b->span_count - 1]
                          .ends[curve->closed == 0];
  const dgi_vec centre = dgi_circumcentre(start, middle, end);
  const double radius = dgi_distance(start, centre), max_norm = dgi_box_max_norm(b->box);
  if (!(radius < max_circle_radius * max_norm) ||
      b->length > (curve->closed != 0 ? 2 : 1) * DGI_PI * radius)
    return;
  for (const dgi_span *span = b->spans; span < b->spans + b->span_count; span++)
    for (int i = 0; i <= span->degree; i++) {
      const dgi_vec x =
          jet_at(b, span, span->s[0] + (span->s[1] - span->s[0]) * i / span->degree).x;
      if (!(fabs(dgi_distance(x, centre) - radius) <= circle_rounding * max_norm)) return;
    }
  curve->centre = centre;
  curve->radius =
      copysign(radius, dgi_cross_2d(dgi_sub(b->spans[0].ends[1], start), dgi_sub(start, centre)));
}

dgrod_status dgi_add_curve(dgrod_boundary *boundary, dgi_shape prototype, int32_t count,
                           const dgi_curve_piece *pieces, const dgi_curve_piece *derivatives) {
  ASSERT(count > 0 && (prototype.dim == 2 || prototype.dim == 3));
  SCRATCH(scratch);
  builder b = {.pool = &scratch, .box = dgi_box_around(0, NULL)};
  RESERVE(&scratch, b.spans, 4 * (int64_t)count);
  RESERVE(&scratch, b.terms, (int64_t)count * (pieces->degree + 1));
  for (int32_t i = 0; i < count; i++)
    TRY(add_piece(&b, pieces + i, derivatives ? derivatives + i : NULL));
  set_group_sagittas(b.spans, 0, b.span_count);
  prototype.kind = DGI_SHAPE_CURVE;
  prototype.is_edge = prototype.dim == 3;
  prototype.is_flat = is_straight(&b, count, pieces);
  prototype.size = DGI_DOUBLES(dgi_curve) + b.span_count * DGI_DOUBLES(dgi_span) +
                   b.term_count * DGI_DOUBLES(dgi_curve_term);
  double *data = NULL;
  ALLOCATE(&scratch, data, prototype.size);
  dgi_curve *curve = (dgi_curve *)data;
  finish_header(&b, curve);
  if (prototype.dim == 2) recognise_circle(&b, curve);
  memcpy(curve->spans, b.spans, b.span_count * sizeof *b.spans);
  memcpy(curve->spans + b.span_count, b.terms, b.term_count * sizeof *b.terms);
  prototype.data = data;
  prototype.box = b.box;
  if (prototype.dim == 2) prototype.box.low.x[2] = prototype.box.high.x[2] = 0;
  return dgi_boundary_add(boundary, prototype);
}
