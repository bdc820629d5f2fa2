/* Closest points and intersections on a piecewise polynomial curve. Each query finds the right
 * span, and then solves one equation in s on it. curve.h describes the data. */
#include "boundary/shapes/curve.h"
#include "boundary/shapes/root.h"
#include "boundary/shapes/thresholds.h"

dgi_curve_jet dgi_curve_evaluate(int degree, const dgi_curve_term *terms, double s) {
  dgi_curve_jet jet = {.derivative = terms[0].derivative};
  /* T_k(s) and its derivative, by the three-term recurrence. */
  double t = s, t_before = 1, dt = 1, dt_before = 0;
  for (int k = 1; k <= degree; k++) {
    jet.x = dgi_add_scaled(jet.x, t, terms[k].position);
    jet.derivative = dgi_add_scaled(jet.derivative, t, terms[k].derivative);
    jet.second_derivative = dgi_add_scaled(jet.second_derivative, dt, terms[k].derivative);
    const double t_next = 2 * s * t - t_before, dt_next = 2 * s * dt + (2 * t - dt_before);
    t_before = t, t = t_next, dt_before = dt, dt = dt_next;
  }
  jet.x = dgi_add(jet.x, terms[0].position); /* Added last, as it may be much the largest. */
  return jet;
}

/* A position on the curve, together with the query that is being answered. */
typedef struct {
  const dgi_curve *curve;
  int32_t span;
  double s;
  /* move_to sets these four: x(s), the unit tangent, |dx/ds| and d2x/ds2. */
  dgi_vec x, tangent;
  double speed;
  dgi_vec second_derivative;
  /* The query point; for an intersection, a point of the line and its direction. */
  dgi_vec target, direction;
} cursor;

static const dgi_curve *curve_of(const dgi_shape *shape) {
  return (const dgi_curve *)shape->data;
}

static int32_t span_count_of(const dgi_curve *curve) {
  return (int32_t)curve->span_count;
}

/* The t of an s, measured from the nearer end so that both ends are exact. */
static double parameter_at(const dgi_span *span, double s) {
  const double half = (span->last - span->first) / 2;
  return s < 0 ? span->first + half * (s + 1) : span->last + half * (s - 1);
}

/* The s at which searches stop at one end of a span. At the ends of the whole curve it includes
 * the extension. */
static double search_limit(const dgi_curve *curve, int32_t span, int end) {
  const bool outermost = span == (end ? span_count_of(curve) - 1 : 0);
  return curve->spans[span].s[end] + (outermost ? (2 * end - 1) * curve->extension[end] : 0);
}

static cursor cursor_in(const dgi_curve *curve, int32_t index, double t) {
  const dgi_span *span = curve->spans + index;
  const double s = dgi_series_variable(span->first, span->last, t);
  return (cursor){curve, index,
                  .s = dgi_clamp(s, search_limit(curve, index, 0), search_limit(curve, index, 1))};
}

/* Finds the span that holds t, by bisection. */
static cursor locate(const dgi_curve *curve, double t) {
  int32_t low = 0, high = span_count_of(curve);
  while (high - low > 1) {
    const int32_t middle = (low + high) / 2;
    if (t < parameter_at(curve->spans + middle, curve->spans[middle].s[0]))
      high = middle;
    else
      low = middle;
  }
  return cursor_in(curve, low, t);
}

/* A point that a query found has the index of its span for a second parameter, which saves the
 * bisection. It is only a hint, since callers make up points too. */
static inline cursor cursor_at(const dgi_curve *curve, const dgi_shape_point *point) {
  const double t = point->parameter[0], hint = point->parameter[1];
  const dgi_span *span = curve->spans + (hint > 0 && hint < curve->span_count ? (int32_t)hint : 0);
  if (t >= parameter_at(span, span->s[0]) && t < parameter_at(span, span->s[1]))
    return cursor_in(curve, (int32_t)(span - curve->spans), t);
  return locate(curve, t);
}

static void move_to(cursor *c, double s) {
  const dgi_span *span = c->curve->spans + c->span;
  const dgi_curve_term *terms =
      (const dgi_curve_term *)(c->curve->spans + span_count_of(c->curve)) +
      (int64_t)span->first_term;
  const dgi_vec chord = dgi_sub(span->ends[1], span->ends[0]);
  const double width = span->s[1] - span->s[0],
               least_speed = stationary_speed * dgi_max_norm(chord) / width;
  dgi_curve_jet jet = dgi_curve_evaluate((int)span->degree, terms, s);
  c->s = s;
  c->x = jet.x;
  c->second_derivative = jet.second_derivative;
  double speed = c->speed = dgi_norm(jet.derivative);
  /* Where dx/ds vanishes, the tangent is taken from a little farther inside the span. */
  double shift = copysign(tangent_first_shift * width, span->s[0] + width / 2 - s);
  for (int i = 0; i < MAX_TANGENT_SHIFTS && speed <= least_speed; i++) {
    jet = dgi_curve_evaluate((int)span->degree, terms, s + shift);
    speed = dgi_norm(jet.derivative);
    shift *= tangent_shift_growth;
  }
  c->tangent = speed > 0 ? dgi_scale(1 / speed, jet.derivative) : (dgi_vec){{1, 0, 0}};
}

static dgi_shape_point point_of(const dgi_shape *shape, const cursor *c) {
  return (dgi_shape_point){.x = c->x,
                           .normal = shape->is_edge ? c->tangent : dgi_rotate_left(c->tangent),
                           .parameter = {parameter_at(c->curve->spans + c->span, c->s), c->span},
                           .found = true};
}

/* The residual of the closest point: (x(s) - target) . tangent. It rises through zero at a
 * minimum of the distance. */
static double tangential_offset(void *context, double s, double *derivative) {
  cursor *c = context;
  move_to(c, s);
  const dgi_vec offset = dgi_sub(c->x, c->target);
  const double along = dgi_dot(offset, c->tangent);
  if (c->speed > 0)
    *derivative =
        c->speed +
        dgi_dot(dgi_add_scaled(offset, -along, c->tangent), c->second_derivative) / c->speed;
  return fabs(along) > zero_residual_rounding * dgi_max_norm(c->x) ? along : 0;
}

static void closest_in_span(cursor *c) {
  const dgi_span *span = c->curve->spans + c->span;
  ASSERT(c->span >= 0 && c->span < span_count_of(c->curve));
  const double fraction = dgi_segment_fraction(span->ends[0], span->ends[1], c->target);
  dgi_find_root(tangential_offset, c, search_limit(c->curve, c->span, 0),
                search_limit(c->curve, c->span, 1),
                span->s[0] + fraction * (span->s[1] - span->s[0]));
}

/* -1 or 1 if the cursor is at or beyond the first or the last end of its span, and otherwise 0. */
static int end_reached(const cursor *c) {
  const dgi_span *span = c->curve->spans + c->span;
  return (c->s >= span->s[1]) - (c->s <= span->s[0]);
}

/* If the closest point of a span is one of its ends, goes on into the next spans for as long as
 * that leads closer. */
static void continue_across_spans(cursor *c) {
  const int32_t count = span_count_of(c->curve);
  const int sense = end_reached(c);
  for (int32_t i = 0; i < count && sense != 0 && end_reached(c) == sense; i++) {
    cursor next = *c;
    next.span += sense;
    if (c->curve->closed == 0 && (next.span < 0 || next.span == count)) return;
    next.span = (next.span + count) % count;
    closest_in_span(&next);
    const bool stays_at_entry = next.s == search_limit(c->curve, next.span, sense < 0);
    if (stays_at_entry) return;
    *c = next;
  }
}

/* No point of the group of spans [first, end) is closer to x than this. */
static double distance_lower_bound(const dgi_curve *curve, int32_t first, int32_t end, dgi_vec x) {
  const dgi_span *spans = curve->spans;
  return dgi_segment_distance(spans[first].ends[0], spans[end - 1].ends[1], x) -
         (end - first == 1 ? spans[first].sagitta : spans[(first + end) / 2].group_sagitta);
}

/* Branch and bound over the spans [first, end), nearer half first. *distance is that of *best. */
static void search_group(int32_t first, int32_t end, cursor *best, double *distance) {
  if (end - first == 1) {
    cursor c = *best;
    c.span = first;
    closest_in_span(&c);
    const double found = dgi_distance(c.x, c.target);
    if (found < *distance) *best = c, *distance = found;
    return;
  }
  const int32_t bounds[3] = {first, (first + end) / 2, end};
  const double least[2] = {distance_lower_bound(best->curve, first, bounds[1], best->target),
                           distance_lower_bound(best->curve, bounds[1], end, best->target)};
  for (int i = 0; i < 2; i++) {
    const int half = (least[1] < least[0]) != i;
    if (least[half] < *distance) search_group(bounds[half], bounds[half + 1], best, distance);
  }
}

static dgrod_status find_closest(const dgi_shape *shape, dgi_vec x, double scale,
                                 const dgi_shape_point *near, dgi_shape_point *closest) {
  (void)scale;
  const dgi_curve *curve = curve_of(shape);
  cursor c = near ? cursor_at(curve, near) : (cursor){.curve = curve};
  double distance = INFINITY;
  c.target = x;
  if (near)
    closest_in_span(&c);
  else
    search_group(0, span_count_of(curve), &c, &distance);
  /* The global search needs this too. It compares distances, which near a minimum tell points
   * apart to only half the digits, so it may have stopped at the end of the neighbouring span. */
  continue_across_spans(&c);
  *closest = point_of(shape, &c);
  return DGROD_OK;
}

/* The spans that the shorter arc between two points runs over, in order. */
typedef struct {
  cursor from, to;
  int sense;     /* 1 if t rises from `from` to `to`, and -1 if it falls. */
  int32_t count; /* The number of spans. */
} arc;

/* The approximate arc length from the start of the curve to the point x in the cursor's span. */
static double length_up_to(const cursor *c, dgi_vec x) {
  const dgi_span *span = c->curve->spans + c->span;
  return span->length_before + dgi_distance(span->ends[0], x);
}

static arc arc_between(const dgi_curve *curve, const dgi_shape_point *from,
                       const dgi_shape_point *to) {
  arc a = {cursor_at(curve, from), cursor_at(curve, to),
           .sense = to->parameter[0] >= from->parameter[0] ? 1 : -1};
  const double direct = fabs(length_up_to(&a.to, to->x) - length_up_to(&a.from, from->x));
  a.count = a.sense * (a.to.span - a.from.span) + 1;
  if (curve->closed != 0 && direct > curve->length / 2) {
    a.sense = -a.sense;
    a.count = span_count_of(curve) + 2 - a.count;
  }
  ASSERT(a.count >= 0 && a.count <= span_count_of(curve) + 2);
  return a;
}

static int32_t span_of_arc(const arc *a, int32_t i) {
  const int32_t count = span_count_of(a->from.curve);
  return (a->from.span + a->sense * i + count) % count;
}

/* The residual of an intersection: the signed distance of x(s) from the line. */
static double side_of_line(void *context, double s, double *derivative) {
  cursor *c = context;
  move_to(c, s);
  *derivative = c->speed * dgi_cross_2d(c->direction, c->tangent);
  const double side = dgi_cross_2d(c->direction, dgi_sub(c->x, c->target));
  return fabs(side) > zero_residual_rounding * dgi_max_norm(c->x) ? side : 0;
}

/* The fast path: Halley's method from the guess s. It needs two evaluations of the series where
 * Newton's needs four, since its last step is short enough to be taken along the Taylor
 * parabola. Returns false if it leaves [low, high] or converges slowly. */
static bool intersect_by_halley(cursor *c, double low, double high, double s) {
  const dgi_span *span = c->curve->spans + c->span;
  for (int i = 0; i < MAX_HALLEY_STEPS && s >= low && s <= high; i++) {
    move_to(c, s);
    const double side = dgi_cross_2d(c->direction, dgi_sub(c->x, c->target));
    const double derivative = c->speed * dgi_cross_2d(c->direction, c->tangent);
    const double turn = dgi_cross_2d(c->direction, c->second_derivative) * side;
    if (!(derivative > halley_min_sine * c->speed &&
          fabs(turn) < halley_max_correction * derivative * derivative))
      return false;
    const double step = -side * derivative / (derivative * derivative - turn / 2);
    s += step;
    if (fabs(step) > halley_final_step * (span->s[1] - span->s[0])) continue;
    const dgi_vec velocity = dgi_scale(c->speed, c->tangent);
    c->s = s;
    c->x = dgi_add_scaled(c->x, step, dgi_add_scaled(velocity, step / 2, c->second_derivative));
    c->tangent = dgi_unit(dgi_add_scaled(velocity, step, c->second_derivative));
    return true;
  }
  return false;
}

/* The closed form, unless the chord is nearly a diameter, which leaves the side of the arc open. */
static bool intersect_circle(const dgi_curve *curve, const dgi_shape_point ends[2], dgi_vec through,
                             dgi_vec direction, dgi_shape_point *intersection) {
  const dgi_vec chord = dgi_sub(ends[1].x, ends[0].x);
  if (!(dgi_dot(chord, chord) <
        max_circle_chord * max_circle_chord * curve->radius * curve->radius))
    return false;
  const dgi_vec p = dgi_scale(1 / curve->radius, dgi_sub(through, curve->centre));
  intersection->normal = dgi_intersect_unit_circle(chord, p, direction);
  intersection->x = dgi_add_scaled(curve->centre, curve->radius, intersection->normal);
  return intersection->found = true;
}

/* Walks along the arc, and solves in each span whose ends lie on opposite sides of the line. */
static dgrod_status find_intersection(const dgi_shape *shape, const dgi_shape_point ends[2],
                                      dgi_vec through, dgi_vec direction,
                                      dgi_shape_point *intersection) {
  const dgi_curve *curve = curve_of(shape);
  if (intersect_circle(curve, ends, through, direction, intersection)) return DGROD_OK;
  const arc a = arc_between(curve, ends, ends + 1);
  const int exit_end = a.sense > 0;
  double before = dgi_cross_2d(direction, dgi_sub(ends[0].x, through)), nearest = INFINITY;
  for (int32_t i = 0; i < a.count; i++) {
    const int32_t span = span_of_arc(&a, i);
    const bool last = i == a.count - 1;
    const dgi_vec exit_point = last ? ends[1].x : curve->spans[span].ends[exit_end];
    const double after = dgi_cross_2d(direction, dgi_sub(exit_point, through));
    if ((before < 0) != (after < 0)) {
      /* The parameter of an end may be less accurate than its position, so the bracket is
       * padded. */
      const double low = search_limit(curve, span, 0), high = search_limit(curve, span, 1);
      const double entry = i == 0 ? a.from.s : search_limit(curve, span, !exit_end);
      const double leave = last ? a.to.s : search_limit(curve, span, exit_end);
      const double padding = bracket_padding * (high - low);
      cursor c = {curve, span, .target = through,
                  .direction = dgi_scale(before < 0 ? a.sense : -a.sense, direction)};
      const double first = dgi_max_of(dgi_min_of(entry, leave) - padding, low);
      const double end = dgi_min_of(dgi_max_of(entry, leave) + padding, high);
      const double guess = entry + (leave - entry) * before / (before - after);
      if (!intersect_by_halley(&c, first, end, guess))
        dgi_find_root(side_of_line, &c, first, end, guess);
      const double distance = dgi_distance(c.x, through);
      if (distance < nearest) nearest = distance, *intersection = point_of(shape, &c);
    }
    before = after;
  }
  return DGROD_OK;
}

/* A point at a corner may have been found on either side of it. This skips the spans that the
 * arc only touches with their ends. */
static dgi_vec normal_towards(const dgi_shape *shape, const dgi_shape_point *from,
                              const dgi_shape_point *to) {
  const dgi_curve *curve = curve_of(shape);
  const arc a = arc_between(curve, from, to);
  const double negligible =
      corner_tolerance * dgi_distance(from->x, to->x) + corner_rounding * dgi_max_norm(from->x);
  cursor c = a.from;
  for (int32_t i = 1; i < a.count; i++) {
    if (dgi_distance(curve->spans[c.span].ends[a.sense > 0], from->x) > negligible) break;
    c.span = span_of_arc(&a, i);
    c.s = curve->spans[c.span].s[a.sense < 0];
  }
  move_to(&c, c.s);
  const dgi_vec normal = point_of(shape, &c).normal;
  return dgi_distance(normal, from->normal) < same_normal_tolerance ? from->normal : normal;
}

static void get_range(const dgi_shape *shape, double range[2]) {
  const dgi_curve *curve = curve_of(shape);
  range[0] = curve->spans[0].first;
  range[1] = curve->spans[span_count_of(curve) - 1].last;
}

static dgi_vec position(const dgi_shape *shape, double t) {
  cursor c = locate(curve_of(shape), t);
  move_to(&c, c.s);
  return c.x;
}

static dgi_text describe(const dgi_shape *shape) {
  const dgi_curve *curve = curve_of(shape);
  const double *a = curve->spans[0].ends[0].x,
               *b = curve->spans[span_count_of(curve) - 1].ends[1].x;
  const char *noun = shape->is_flat ? "line" : "curve";
  if (shape->is_edge) return dgi_format("the %s from (%g, %g, %g)", noun, a[0], a[1], a[2]);
  if (curve->closed != 0) return dgi_format("the closed curve through (%g, %g)", a[0], a[1]);
  return dgi_format("the %s from (%g, %g) to (%g, %g)", noun, a[0], a[1], b[0], b[1]);
}

const dgi_shape_functions dgi_curve_functions = {.describe = describe,
                                                 .closest = find_closest,
                                                 .intersect = find_intersection,
                                                 .normal_towards = normal_towards,
                                                 .range = get_range,
                                                 .at = position};
