/* Samples each curve and surface of Gmsh's model into a piecewise polynomial shape, and measures
 * how far its rim (the curves and points that bound it) lies off it. */
#include "cad/gmsh/extract_shapes.h"

#include "boundary/shapes/queries.h"
#include "boundary/shapes/sampled.h"
#include "cad/gmsh/api.h"
#include "cad/gmsh/groups.h"
#include "cad/gmsh/thresholds.h"
#include "core/child_process.h"

#include <stdlib.h>

typedef struct {
  int dim, tag, space_dim;
  double factor; /* From Gmsh's coordinates to the caller's. */
} entity_sampler;

static dgrod_status sample(void *context, int count, const double *parameters, dgi_vec *points) {
  const entity_sampler *entity = context;
  TRY(dgi_gmsh_evaluate(entity->dim, entity->tag, count, parameters, points));
  for (int i = 0; i < count; i++)
    points[i] = dgi_scale(entity->factor, dgi_vec_load(entity->space_dim, points[i].x));
  return DGROD_OK;
}

/* Finds ranges that cover a plane face. Gmsh's built-in kernel says that the parameters of every
 * plane run from 0 to 1, though they are lengths. */
static dgrod_status find_plane_ranges(entity_sampler *plane, double ranges[2][2]) {
  dgi_vec x[3];
  dgi_box box;
  TRY(sample(plane, 3, (const double[]){0, 0, 1, 0, 0, 1}, x));
  TRY(dgi_gmsh_bounding_box(2, plane->tag, &box));
  const dgi_vec centre = dgi_scale(0.5 * plane->factor, dgi_add(box.low, box.high));
  const double radius = plane_half_width * plane->factor * dgi_box_diagonal(box);
  for (int k = 0; k < 2; k++) {
    const dgi_vec axis = dgi_sub(x[k + 1], x[0]);
    const double middle = dgi_dot(dgi_sub(centre, x[0]), axis) / dgi_dot(axis, axis);
    ranges[k][0] = middle - radius / dgi_norm(axis);
    ranges[k][1] = middle + radius / dgi_norm(axis);
  }
  return DGROD_OK;
}

/* False for the types of entity that are only a mesh. */
static bool has_shape(const char *type) {
  return !strstr(type, "Discrete") && !strstr(type, "Partition") && !strstr(type, "Ghost") &&
         !strstr(type, "Boundary layer");
}

static dgrod_status sample_entity(entity_sampler entity, const char *type, dgrod_boundary *shapes) {
  double ranges[2][2] = {{0}};
  TRY(dgi_gmsh_parameter_ranges(entity.dim, entity.tag, ranges));
  if (entity.dim == 1)
    return dgi_boundary_add_model_curve(shapes, entity.space_dim, ranges[0], sample, &entity);
  if (strcmp(type, "Plane") == 0 && ranges[0][0] == 0 && ranges[1][0] == 0 && ranges[0][1] == 1 &&
      ranges[1][1] == 1)
    TRY(find_plane_ranges(&entity, ranges));
  return dgi_boundary_add_model_surface(shapes, ranges[0], ranges[1], sample, &entity);
}

/* Raises shape->model_gap to the distance from the shape of a point of its rim. start[2] are
 * parameters near that point, or NULL. */
static dgrod_status measure_rim_point(dgi_shape *shape, dgi_vec x, const double *start) {
  const double size = dgi_box_diagonal(shape->box);
  dgi_shape_point closest = {.found = false};
  if (start) {
    const dgi_shape_point near = {.x = x, .parameter = {start[0], start[1]}, .found = true};
    TRY(dgi_shape_closest(shape, x, size, &near, &closest));
  }
  const double enough = fmax(shape->model_gap, rim_rounding * size);
  if (!closest.found || dgi_distance(closest.x, x) > fmax(enough, rim_local_search_limit * size))
    TRY(dgi_shape_closest_exhaustive(shape, x, size, fmax(enough, rim_full_search_target * size),
                                     &closest));
  if (closest.found) shape->model_gap = fmax(shape->model_gap, dgi_distance(closest.x, x));
  return DGROD_OK;
}

/* Does the same for one part of the shape's rim: a point, or some points along a curve. */
static dgrod_status measure_rim_part(entity_sampler part, dgi_shape *shape) {
  GMSH_OWNED char *type = NULL;
  GMSH_OWNED double *starts = NULL; /* [count][2]: the points' parameters on the surface. */
  size_t start_count = 0;
  double t[RIM_SAMPLES] = {0}, ranges[2][2] = {{0}};
  dgi_vec x[RIM_SAMPLES];
  const int count = part.dim == 1 ? RIM_SAMPLES : 1;
  int error = 0;
  GMSH(gmshModelGetType, part.dim, part.tag, &type);
  if (!has_shape(type)) return DGROD_OK;
  if (part.dim == 1) TRY(dgi_gmsh_parameter_ranges(1, part.tag, ranges));
  for (int i = 0; i < count; i++)
    t[i] = ranges[0][0] + (ranges[0][1] - ranges[0][0]) * (i + 0.5) / count;
  TRY(sample(&part, count, t, x));
  if (shape->kind == DGI_SHAPE_SURFACE)
    GMSH_CALL(gmshModelReparametrizeOnSurface, part.dim, part.tag, t,
              (size_t)count * (size_t)part.dim, shape->entity, &starts, &start_count, 0, &error);
  const bool has_starts = !error && start_count == 2 * (size_t)count;
  for (int i = 0; i < count; i++)
    TRY(measure_rim_point(shape, x[i], has_starts ? starts + 2 * i : NULL));
  return DGROD_OK;
}

/* A CAD file declares a tolerance, but its rims may lie further off, so they are measured. */
static dgrod_status measure_rim(entity_sampler entity, dgi_shape *shape) {
  for (int part_dim = 0; part_dim < entity.dim; part_dim++) {
    GMSH_LIST(parts);
    GMSH(gmshModelGetBoundary, (int[]){entity.dim, entity.tag}, 2, &parts.values, &parts.length, 0,
         0, part_dim == 0);
    for (size_t i = 0; i < parts.length; i += 2)
      TRY(measure_rim_part((entity_sampler){parts.values[i], abs(parts.values[i + 1]),
                                            entity.space_dim, entity.factor},
                           shape));
  }
  shape->box = dgi_box_widen(shape->box, 2 * shape->model_gap);
  return DGROD_OK;
}

static dgrod_status add_entity(entity_sampler entity, uint64_t identity, dgrod_boundary *shapes) {
  GMSH_OWNED char *type = NULL;
  const int32_t before = shapes->count;
  GMSH(gmshModelGetType, entity.dim, entity.tag, &type);
  if (has_shape(type)) TRY(sample_entity(entity, type, shapes));
  if (shapes->count == before) return DGROD_OK;
  dgi_shape *shape = &shapes->shapes[before];
  ASSERT(shapes->count == before + 1);
  shape->model = identity;
  shape->entity = entity.tag;
  (void)snprintf(shape->type, sizeof shape->type, "%s", type);
  return measure_rim(entity, shape);
}

typedef struct {
  int count, *tags;
} tag_list;

static dgrod_status append(dgi_pool *pool, const dgi_gmsh_list *found, tag_list lists[4]) {
  for (size_t i = 0; i < found->length; i += 2) {
    tag_list *list = &lists[found->values[i]];
    RESERVE(pool, list->tags, list->count + 1);
    list->tags[list->count++] = abs(found->values[i + 1]);
  }
  return DGROD_OK;
}

/* Adds what bounds an entity, or is embedded in it, to the list of its dimension. */
static dgrod_status append_parts(dgi_pool *pool, int dim, int tag, tag_list lists[4]) {
  GMSH_LIST(boundary);
  GMSH_LIST(embedded);
  GMSH(gmshModelGetBoundary, (int[]){dim, tag}, 2, &boundary.values, &boundary.length, 0, 0, 0);
  GMSH(gmshModelMeshGetEmbedded, dim, tag, &embedded.values, &embedded.length);
  TRY(append(pool, &boundary, lists));
  return append(pool, &embedded, lists);
}

static int compare_tags(const void *a, const void *b) {
  return *(const int *)a - *(const int *)b;
}

dgrod_status dgi_gmsh_extract_shapes(int dim, bool whole_model, double factor, uint64_t identity,
                                     dgrod_boundary *shapes) {
  SCRATCH(scratch);
  tag_list lists[4] = {{0}}; /* The entities that are still to do, by dimension. */
  if (!whole_model) TRY(dgi_gmsh_find_domain(&scratch, dim, &lists[dim].count, &lists[dim].tags));
  /* Starts from the highest dimension that has entities: a file of shapes may hold only curves. */
  for (int d = dim; whole_model && d > 0; d--) {
    GMSH_LIST(all);
    GMSH(gmshModelGetEntities, &all.values, &all.length, d);
    TRY(append(&scratch, &all, lists));
    if (all.length > 0) break;
  }
  for (int d = dim; d > 0; d--) {
    const tag_list *list = &lists[d];
    if (list->count > 0) qsort(list->tags, (size_t)list->count, sizeof *list->tags, compare_tags);
    for (int i = 0; i < list->count; i++) {
      const int tag = list->tags[i];
      if (i > 0 && tag == list->tags[i - 1]) continue;
      if (d > 1) TRY(append_parts(&scratch, d, tag, lists));
      dgi_begin_step((dgi_task_step){"mesh", 1, 1, 0, sampling_timeout, false});
      const dgrod_status status =
          d < dim ? add_entity((entity_sampler){d, tag, dim, factor}, identity, shapes) : DGROD_OK;
      if (status != DGROD_OK)
        return FAIL(status, "%s %d: %s", d == 1 ? "curve" : "surface", tag,
                    dgrod_get_error_message());
    }
  }
  return DGROD_OK;
}
