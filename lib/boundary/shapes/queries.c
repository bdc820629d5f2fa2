/* Dispatches each query to the functions of the shape's kind, after handling the cases that are
 * the same for all kinds. */
#include "boundary/shapes/queries.h"
#include "boundary/shapes/kind.h"
#include "boundary/shapes/thresholds.h"

static dgi_text describe_straight(const dgi_shape *shape) {
  (void)shape;
  return dgi_format("a straight boundary");
}

static const dgi_shape_functions straight_functions = {.describe = describe_straight};

/* Each is defined in the file of its kind. */
extern const dgi_shape_functions dgi_ellipse_functions, dgi_level_set_functions,
    dgi_sphere_functions, dgi_cylinder_functions, dgi_torus_functions, dgi_curve_functions,
    dgi_surface_functions, dgi_triangle_functions;

static const dgi_shape_functions *const kinds[] = {
    [DGI_SHAPE_STRAIGHT] = &straight_functions,       [DGI_SHAPE_ELLIPSE] = &dgi_ellipse_functions,
    [DGI_SHAPE_LEVEL_SET] = &dgi_level_set_functions, [DGI_SHAPE_SPHERE] = &dgi_sphere_functions,
    [DGI_SHAPE_CYLINDER] = &dgi_cylinder_functions,   [DGI_SHAPE_TORUS] = &dgi_torus_functions,
    [DGI_SHAPE_CURVE] = &dgi_curve_functions,         [DGI_SHAPE_SURFACE] = &dgi_surface_functions,
    [DGI_SHAPE_TRIANGLE] = &dgi_triangle_functions,
};

_Static_assert(sizeof kinds / sizeof *kinds == DGI_SHAPE_KIND_COUNT, "each kind needs a row");

dgi_text dgi_shape_describe(const dgi_shape *shape) {
  return kinds[shape->kind]->describe(shape);
}

dgrod_status dgi_shape_closest(const dgi_shape *shape, dgi_vec x, double scale,
                               const dgi_shape_point *near, dgi_shape_point *closest) {
  dgi_shape_point result = {.x = x}; /* A copy, since `closest` may be the same as `near`. */
  ASSERT(shape->kind != DGI_SHAPE_LEVEL_SET || shape->dim != 0);
  const bool is_finite = isfinite(x.x[0] + x.x[1] + x.x[2]);
  result.found = is_finite && dgi_shape_project(shape, 1, &result.x, &result.normal);
  if (kinds[shape->kind]->closest && is_finite)
    TRY(kinds[shape->kind]->closest(shape, x, scale, near && near->found ? near : NULL, &result));
  *closest = result;
  return DGROD_OK;
}

bool dgi_shape_project(const dgi_shape *shape, int count, dgi_vec *x, dgi_vec *normals) {
  if (kinds[shape->kind]->project) kinds[shape->kind]->project(shape, count, x, normals);
  return kinds[shape->kind]->project != NULL;
}

static double distance_to(const dgi_shape_point *point, dgi_vec x) {
  return point->found ? dgi_distance(point->x, x) : INFINITY;
}

dgrod_status dgi_shape_closest_exhaustive(const dgi_shape *shape, dgi_vec x, double scale,
                                          double enough, dgi_shape_point *closest) {
  dgi_shape_point global;
  TRY(dgi_shape_closest(shape, x, scale, NULL, &global));
  if (distance_to(&global, x) <= distance_to(closest, x)) *closest = global;
  if (distance_to(closest, x) <= enough || !kinds[shape->kind]->closest_exhaustive) return DGROD_OK;
  return kinds[shape->kind]->closest_exhaustive(shape, x, enough, closest);
}

dgrod_status dgi_shape_intersect(const dgi_shape *shape, const dgi_shape_point ends[2],
                                 dgi_vec through, dgi_vec direction,
                                 dgi_shape_point *intersection) {
  const dgi_shape_functions *kind = kinds[shape->kind];
  ASSERT(shape->dim != 3);
  const dgi_vec unit = dgi_unit(direction);
  const dgi_vec offsets[2] = {dgi_sub(ends[0].x, through), dgi_sub(ends[1].x, through)};
  /* The signed distances of the two ends from the line. */
  const double sides[2] = {dgi_cross_2d(unit, offsets[0]), dgi_cross_2d(unit, offsets[1])};
  const double chord = dgi_distance(ends[0].x, ends[1].x);
  const double rounding = on_line_rounding * (dgi_max_norm(through) + chord);
  const bool ends_straddle = (sides[0] < 0) != (sides[1] < 0);
  /* The end that is nearer to the line; or, if the line passes through both, nearer to
   * `through`. */
  int end = fabs(sides[1]) < fabs(sides[0]);
  if (fabs(sides[!end]) <= rounding) end = dgi_norm(offsets[1]) < dgi_norm(offsets[0]);
  dgi_shape_point result = {.x = through};
  /* If the line passes through an end, that end is the result. Snapping may have moved the ends
   * a little, so a line that just misses the arc counts as passing through one too. */
  if (kind->intersect &&
      fabs(sides[end]) <=
          (ends_straddle ? rounding : near_miss_factor * rounding + near_miss_tolerance * chord)) {
    result = ends[end];
    result.found = true;
    if (kind->normal_towards) result.normal = kind->normal_towards(shape, ends + end, ends + !end);
  } else if (kind->intersect && ends_straddle) {
    TRY(kind->intersect(shape, ends, through, unit, &result));
  }
  *intersection = result;
  return DGROD_OK;
}

bool dgi_shape_range(const dgi_shape *shape, double range[2]) {
  if (!kinds[shape->kind]->range) return false;
  kinds[shape->kind]->range(shape, range);
  return true;
}

dgi_vec dgi_shape_at(const dgi_shape *shape, double t) {
  return kinds[shape->kind]->at ? kinds[shape->kind]->at(shape, t) : (dgi_vec){{NAN, NAN, NAN}};
}
