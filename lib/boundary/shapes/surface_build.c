/* Adds a surface of a CAD model. A coarse grid of samples shows whether it is a sphere, a
 * cylinder or a torus, which have closed forms. Any other becomes a DGI_SHAPE_SURFACE, with its
 * patches, seams, poles and seeds. */
#include "boundary/shapes/analytic.h"
#include "boundary/shapes/surface.h"
#include "boundary/shapes/thresholds.h"

#include <string.h>

enum { SIDE = GRID_INTERVALS + 1, POINTS = SIDE * SIDE };

/* Samples on an even grid over the whole rectangle of parameters. */
typedef struct {
  dgi_vec points[POINTS]; /* [v][u] */
  double size;            /* The diagonal of their bounding box. */
  double tolerance;       /* The distance within which a sample lies on a shape. */
} sample_grid;

/* Point i along parameter k, on line j. */
static dgi_vec grid_point(const sample_grid *grid, int k, int i, int j) {
  return grid->points[k ? i * SIDE + j : j * SIDE + i];
}

static dgrod_status sample_on_grid(dgi_curve_sampler *sampler, const double range[2][2],
                                   sample_grid *grid) {
  double pairs[POINTS][2];
  for (int n = 0; n < POINTS; n++)
    for (int k = 0; k < 2; k++) {
      const int i = k ? n / SIDE : n % SIDE;
      pairs[n][k] = i < GRID_INTERVALS
                        ? range[k][0] + (range[k][1] - range[k][0]) * i / GRID_INTERVALS
                        : range[k][1];
    }
  TRY(dgi_sample_points(sampler, POINTS, (const double *)pairs, grid->points));
  grid->size = dgi_box_diagonal(sampler->box);
  grid->tolerance =
      recognition_error_factor * dgi_sample_error(sampler) + recognition_tolerance * grid->size;
  return DGROD_OK;
}

/* The cross product of a quadrilateral's diagonals is twice its area. */
static double twice_area_of(const sample_grid *grid) {
  double area = 0;
  for (int j = 0; j < GRID_INTERVALS; j++)
    for (int i = 0; i < GRID_INTERVALS; i++)
      area += dgi_norm(
          dgi_cross(dgi_sub(grid_point(grid, 0, i + 1, j + 1), grid_point(grid, 0, i, j)),
                    dgi_sub(grid_point(grid, 0, i, j + 1), grid_point(grid, 0, i + 1, j))));
  return area;
}

/* A bounding box of the surface through points[rows][columns], padded for what lies between
 * them. */
static dgi_box box_of_grid(int64_t columns, int64_t rows, const dgi_vec *points) {
  dgi_box box = dgi_box_around(0, NULL);
  for (int64_t j = 0; j < rows; j++)
    for (int64_t i = 0; i < columns; i++) {
      const dgi_vec *p = points + j * columns + i;
      const bool is_inner_column = i > 0 && i < columns - 1;
      const bool is_inner_row = j > 0 && j < rows - 1;
      const int64_t steps[2] = {is_inner_column, is_inner_row ? columns : 0};
      dgi_vec padding = {{0}};
      for (int d = 0; d < 2; d++)
        for (int k = 0; k < 3; k++)
          padding.x[k] +=
              fabs(p[-steps[d]].x[k] - 2 * p->x[k] + p[steps[d]].x[k]) / box_padding_divisor;
      box = dgi_box_union(box, (dgi_box){dgi_sub(*p, padding), dgi_add(*p, padding)});
    }
  return box;
}

/* The sample that is farthest from the point, line or plane through `origin` that the first
 * `count` orthonormal `axes` span. *most is its distance, and axes[count] becomes its direction
 * from there. */
static dgi_vec farthest(const sample_grid *grid, dgi_vec origin, int count, dgi_vec *axes,
                        double *most) {
  dgi_vec best = origin;
  *most = 0;
  axes[count] = (dgi_vec){{0}};
  for (int n = 0; n < POINTS; n++) {
    dgi_vec rest = dgi_sub(grid->points[n], origin);
    for (int k = 0; k < count; k++) rest = dgi_add_scaled(rest, -dgi_dot(rest, axes[k]), axes[k]);
    if (dgi_norm(rest) > *most)
      *most = dgi_norm(rest), best = grid->points[n], axes[count] = dgi_unit(rest);
  }
  return best;
}

/* Four samples that are spread widely: each is the farthest from the span of those before it. */
typedef struct {
  dgi_vec corners[4];
  dgi_vec axes[3];  /* Orthonormal. The first two span the plane of the first three corners. */
  double thickness; /* The distance of the last corner from that plane. */
} spanning_points;

static spanning_points find_spanning_points(const sample_grid *grid) {
  spanning_points f = {.corners = {grid->points[0]}};
  for (int k = 0; k < 3; k++)
    f.corners[k + 1] = farthest(grid, f.corners[0], k, f.axes, &f.thickness);
  return f;
}

/* A sphere if the axis is zero, and else a cylinder. */
typedef struct {
  dgi_vec centre, axis;
  double radius;
} round_candidate;

static double distance_from_axis(const round_candidate *candidate, dgi_vec x) {
  const dgi_vec out = dgi_sub(x, candidate->centre);
  return dgi_norm(dgi_add_scaled(out, -dgi_dot(out, candidate->axis), candidate->axis));
}

/* Sets the candidate's radius from one sample, and says whether all others lie on it. */
static bool matches_grid(const sample_grid *grid, round_candidate *candidate) {
  candidate->radius = distance_from_axis(candidate, grid->points[0]);
  for (int n = 0; n < POINTS; n++)
    if (!(fabs(distance_from_axis(candidate, grid->points[n]) - candidate->radius) <=
          grid->tolerance))
      return false;
  return candidate->radius < max_radius_ratio * grid->size;
}

/* Tries the sphere through the four corners. */
static bool is_sphere(const sample_grid *grid, const spanning_points *f,
                      round_candidate *candidate) {
  const dgi_vec middle = dgi_circumcentre(f->corners[0], f->corners[1], f->corners[2]);
  const dgi_vec apex = dgi_sub(f->corners[3], middle), rim = dgi_sub(f->corners[0], middle);
  const dgi_vec normal = dgi_cross(f->axes[0], f->axes[1]);
  const double height = (dgi_dot(apex, apex) - dgi_dot(rim, rim)) / (2 * dgi_dot(apex, normal));
  *candidate = (round_candidate){.centre = dgi_add_scaled(middle, height, normal)};
  return matches_grid(grid, candidate);
}

/* Tries the cylinder whose axis is parallel to the lines of parameter k. */
static bool is_cylinder(const sample_grid *grid, int k, round_candidate *candidate) {
  const dgi_vec start = grid->points[0];
  const dgi_vec axis = dgi_unit(dgi_sub(grid_point(grid, k, GRID_INTERVALS, 0), start));
  dgi_vec ring[2];
  for (int i = 0; i < 2; i++) {
    const dgi_vec x = grid_point(grid, k, 0, CYLINDER_POINT_SPACING * (i + 1));
    ring[i] = dgi_add_scaled(x, -dgi_dot(dgi_sub(x, start), axis), axis);
  }
  *candidate = (round_candidate){dgi_circumcentre(start, ring[0], ring[1]), .axis = axis};
  return matches_grid(grid, candidate);
}

/* Tries the ring torus whose tube has the lines of parameter k as its cross-sections. */
static bool is_torus(const sample_grid *grid, int k, dgi_torus *torus) {
  enum { STEP = CYLINDER_POINT_SPACING };
  dgi_vec ring[3];
  for (int j = 0; j < 3; j++)
    ring[j] =
        dgi_circumcentre(grid_point(grid, k, 0, STEP * j), grid_point(grid, k, STEP, STEP * j),
                         grid_point(grid, k, 2 * STEP, STEP * j));
  torus->centre = dgi_circumcentre(ring[0], ring[1], ring[2]);
  torus->axis = dgi_unit(dgi_cross(dgi_sub(ring[1], ring[0]), dgi_sub(ring[2], ring[0])));
  torus->major = dgi_distance(ring[0], torus->centre);
  torus->minor = dgi_distance(ring[0], grid->points[0]);
  if (!(torus->major > least_torus_ratio * torus->minor &&
        torus->major < max_radius_ratio * grid->size))
    return false;
  for (int n = 0; n < POINTS; n++)
    if (!(dgi_distance(dgi_closest_on_torus(torus, grid->points[n]).x, grid->points[n]) <=
          grid->tolerance))
      return false;
  return true;
}

/* Finds the seams and the poles, and how far the patches are extended beyond the other sides. */
static void classify_sides(const sample_grid *grid, dgi_surface *surface) {
  const double tolerance = grid->tolerance + seam_tolerance * grid->size;
  for (int k = 0; k < 2; k++) {
    const dgi_patch_interval *intervals[2] = {dgi_surface_intervals(surface, k)};
    intervals[1] = intervals[0] + (int64_t)surface->interval_count[k] - 1;
    bool periodic = true;
    for (int j = 0; j < SIDE; j++)
      periodic &= dgi_distance(grid_point(grid, k, 0, j), grid_point(grid, k, GRID_INTERVALS, j)) <=
                  tolerance;
    surface->periodic[k] = periodic;
    for (int end = 0; end < 2 && !periodic; end++) {
      const dgi_patch_interval *interval = intervals[end];
      const int i = end * GRID_INTERVALS;
      double spread = 0;
      for (int j = 0; j < SIDE; j++)
        spread =
            dgi_max_of(spread, dgi_distance(grid_point(grid, k, i, j), grid_point(grid, k, i, 0)));
      surface->pole[k][end] = spread <= tolerance + pole_tolerance * grid->size;
      /* The extension, as a fraction of the interval, up to which extrapolation is accurate. */
      const double safe = dgi_min_of(extrapolation_limit / (interval->degree * interval->degree),
                                     max_interval_extension);
      if (surface->pole[k][end] == 0)
        surface->extension[k][end] =
            dgi_min_of(max_extension_fraction * (intervals[1]->last - intervals[0]->first),
                       safe * (interval->last - interval->first));
    }
  }
}

static int seeds_in_interval(const dgi_patches *patches, int k, int32_t i) {
  const dgi_patch_interval *intervals = patches->intervals[k];
  const double whole = intervals[patches->interval_count[k] - 1].last - intervals[0].first;
  return (int)dgi_max_of(
      ceil(GRID_INTERVALS * (intervals[i].last - intervals[i].first) / whole - seed_count_slack),
      ceil(intervals[i].degree / degrees_per_seed));
}

/* Fills t with the seeds' values of parameter k, and puts the two ends of the extended range
 * before and after them. */
static void place_seeds(const dgi_patches *patches, const dgi_surface *surface, int k, double *t) {
  const dgi_patch_interval *interval = patches->intervals[k];
  *t++ = interval->first - surface->extension[k][0];
  for (int32_t i = 0; i < patches->interval_count[k]; i++) {
    const int count = seeds_in_interval(patches, k, i);
    for (int j = 0; j < count; j++)
      *t++ = interval[i].first + (interval[i].last - interval[i].first) * (j + 0.5) / count;
  }
  *t = interval[patches->interval_count[k] - 1].last + surface->extension[k][1];
}

/* Fills in the counts[0] * counts[1] seeds, and grows the box to hold the extended surface. */
static dgrod_status compute_seeds(const dgi_patches *patches, const int64_t counts[2],
                                  dgi_surface *surface, dgi_box *box) {
  SCRATCH(scratch);
  const int64_t columns = counts[0] + 2, rows = counts[1] + 2;
  double *t = NULL;
  dgi_vec *points = NULL;
  ALLOCATE(&scratch, t, columns + rows);
  ALLOCATE(&scratch, points, columns * rows);
  place_seeds(patches, surface, 0, t);
  place_seeds(patches, surface, 1, t + columns);
  dgi_seed *seed = (dgi_seed *)dgi_surface_seeds(surface);
  for (int64_t j = 0; j < rows; j++)
    for (int64_t i = 0; i < columns; i++) {
      const double p[2] = {t[i], t[columns + j]};
      dgi_surface_jet jet;
      dgi_surface_evaluate(surface, p, &jet);
      points[j * columns + i] = jet.x;
      if (i > 0 && i < columns - 1 && j > 0 && j < rows - 1)
        *seed++ = (dgi_seed){jet.x, {p[0], p[1]}};
    }
  ASSERT((const dgi_vec *)seed == dgi_surface_terms(surface));
  *box = dgi_box_union(*box, box_of_grid(columns, rows, points));
  return DGROD_OK;
}

/* The grid may have missed a bump, so the coefficients are checked too. Each must be parallel to
 * the plane, or, as the constant term of a patch, lie in it. */
static bool is_plane(const sample_grid *grid, const spanning_points *f,
                     const dgi_patches *patches) {
  const dgi_vec normal = dgi_cross(f->axes[0], f->axes[1]);
  const double tolerance = grid->tolerance + flatness_tolerance * grid->size;
  if (f->thickness > tolerance) return false;
  for (int64_t n = 0; n < (int64_t)patches->term_count[0] * patches->term_count[1]; n++) {
    const double height = dgi_dot(patches->terms[n], normal);
    if (fabs(height) > tolerance && fabs(height - dgi_dot(f->corners[0], normal)) > tolerance)
      return false;
  }
  return true;
}

static dgrod_status add_patches(dgrod_boundary *boundary, dgi_shape shape, const sample_grid *grid,
                                const dgi_patches *patches) {
  SCRATCH(scratch);
  const int64_t term_count = (int64_t)patches->term_count[0] * patches->term_count[1];
  int64_t seed_counts[2] = {0, 0};
  for (int k = 0; k < 2; k++)
    for (int32_t i = 0; i < patches->interval_count[k]; i++)
      seed_counts[k] += seeds_in_interval(patches, k, i);
  const int64_t seed_count = seed_counts[0] * seed_counts[1];
  shape.kind = DGI_SHAPE_SURFACE;
  shape.size =
      DGI_DOUBLES(dgi_surface) + seed_count * DGI_DOUBLES(dgi_seed) +
      (patches->interval_count[0] + patches->interval_count[1]) * DGI_DOUBLES(dgi_patch_interval) +
      term_count * DGI_DOUBLES(dgi_vec);
  double *data = NULL;
  ALLOCATE(&scratch, data, shape.size);
  shape.data = data;
  dgi_surface *surface = (dgi_surface *)data;
  surface->seed_count = (double)seed_count;
  surface->size = grid->size;
  for (int k = 0; k < 2; k++) {
    surface->interval_count[k] = patches->interval_count[k];
    surface->term_count[k] = patches->term_count[k];
    memcpy((dgi_patch_interval *)dgi_surface_intervals(surface, k), patches->intervals[k],
           patches->interval_count[k] * sizeof(dgi_patch_interval));
  }
  memcpy((dgi_vec *)dgi_surface_terms(surface), patches->terms, term_count * sizeof(dgi_vec));
  classify_sides(grid, surface);
  TRY(compute_seeds(patches, seed_counts, surface, &shape.box));
  shape.box = dgi_box_widen(shape.box, grid->tolerance);
  return dgi_boundary_add(boundary, shape);
}

dgrod_status dgi_boundary_add_model_surface(dgrod_boundary *boundary, const double u_range[2],
                                            const double v_range[2], dgi_sample_function sample,
                                            void *context) {
  SCRATCH(scratch);
  const double range[2][2] = {{fmin(u_range[0], u_range[1]), fmax(u_range[0], u_range[1])},
                              {fmin(v_range[0], v_range[1]), fmax(v_range[0], v_range[1])}};
  for (int k = 0; k < 2; k++)
    if (!isfinite(range[k][1] - range[k][0]) || range[k][1] <= range[k][0]) return DGROD_OK;
  dgi_curve_sampler sampler = {3, sample, context, .box = dgi_box_around(0, NULL)};
  sample_grid grid;
  TRY(sample_on_grid(&sampler, range, &grid));
  /* A surface that is no wider than the tolerance has degenerated to a curve or a point. */
  if (twice_area_of(&grid) <= GRID_INTERVALS * grid.tolerance * grid.size) return DGROD_OK;
  const spanning_points f = find_spanning_points(&grid);
  dgi_shape prototype = {.origin = DGI_FROM_MODEL, .dim = 3};
  prototype.box = dgi_box_widen(box_of_grid(SIDE, SIDE, grid.points), grid.tolerance);
  round_candidate candidate;
  if (is_sphere(&grid, &f, &candidate))
    return dgi_add_sphere(boundary, prototype, candidate.centre, candidate.radius);
  if (is_cylinder(&grid, 0, &candidate) || is_cylinder(&grid, 1, &candidate))
    return dgi_add_cylinder(boundary, prototype, candidate.centre, candidate.axis,
                            candidate.radius);
  dgi_torus torus;
  if (is_torus(&grid, 0, &torus) || is_torus(&grid, 1, &torus))
    return dgi_add_torus(boundary, prototype, torus);
  dgi_patches patches;
  TRY(dgi_approximate_surface(&scratch, &sampler, range, &patches));
  prototype.is_flat = is_plane(&grid, &f, &patches);
  prototype.box = dgi_box_union(prototype.box, sampler.box);
  return add_patches(boundary, prototype, &grid, &patches);
}
