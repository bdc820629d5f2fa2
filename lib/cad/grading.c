/* Notices where a script's own sizes and the caller's size undo each other. Gmsh 4.8 does not tell
 * the sizes that a model asks for, so they are read off a trial mesh. */
#include "cad/geometry.h"
#include "cad/script.h"
#include "cad/sdk.h"

/* Under one uniform size, the edges of curves that have several differ by at most a factor of 2. */
static const double graded_ratio = 2.5;

static dgrod_status mesh_with(dgi_gmsh_session *session, int dim, dgi_size_options options) {
  GMSH(gmshOptionSetNumber, "Mesh.MeshSizeMin", options.lowest);
  GMSH(gmshOptionSetNumber, "Mesh.MeshSizeMax", options.highest);
  GMSH(gmshOptionSetNumber, "Mesh.MeshSizeFactor", options.factor);
  GMSH(gmshOptionSetNumber, "Mesh.LcIntegrationPrecision", 1e-3);
  dgi_begin_step((dgi_task_step){"mesh", 1, 1, 1e7, DGI_MESHING_PATIENCE, false});
  return dgi_gmsh_generate(session, dim);
}

/* The longest edge at the script's own sizes, and the shortest on the curves that then have more
 * edges than now. On the others, it is the geometry that makes edges short. */
static dgrod_status survey_own_sizes(dgi_gmsh_session *session, dgi_size_options own, double size,
                                     dgi_edge_survey *found) {
  SCRATCH(scratch);
  GMSH_LIST(curves);
  dgi_edge_survey *before = NULL;
  GMSH(gmshModelGetEntities, &curves.values, &curves.length, 1);
  ALLOCATE(&scratch, before, (int64_t)curves.length / 2);
  for (size_t i = 1; i < curves.length; i += 2)
    TRY(dgi_gmsh_survey_edges(curves.values[i], &before[i / 2]));
  own.lowest = fmax(own.lowest, size / 64 / own.factor); /* This bounds the cost. */
  own.highest = fmax(own.highest, own.lowest);
  TRY(mesh_with(session, 1, own));
  *found = (dgi_edge_survey){0, INFINITY, 0};
  for (size_t i = 1; i < curves.length; i += 2) {
    dgi_edge_survey now;
    TRY(dgi_gmsh_survey_edges(curves.values[i], &now));
    found->longest = fmax(found->longest, now.longest);
    if (now.count > before[i / 2].count) found->shortest = fmin(found->shortest, now.shortest);
  }
  return DGROD_OK;
}

/* The points that are embedded in surfaces or volumes, and the highest dimension that has any. */
static dgrod_status find_embedded_points(dgi_pool *pool, int *dim, int *count, dgi_vec **points) {
  GMSH_LIST(all);
  GMSH(gmshModelGetEntities, &all.values, &all.length, -1);
  for (size_t i = 0; i < all.length; i += 2) {
    if (all.values[i] < 2) continue;
    GMSH_LIST(parts);
    GMSH(gmshModelMeshGetEmbedded, all.values[i], all.values[i + 1], &parts.values, &parts.length);
    for (size_t j = 0; j < parts.length; j += 2) {
      if (parts.values[j] != 0) continue;
      FROM_GMSH double *x = NULL;
      size_t length = 0;
      GMSH(gmshModelGetValue, 0, parts.values[j + 1], NULL, 0, &x, &length);
      RESERVE(pool, *points, *count + 1);
      (*points)[(*count)++] = dgi_load(3, x);
      if (all.values[i] > *dim) *dim = all.values[i];
    }
  }
  return DGROD_OK;
}

/* Whether nodes crowd around an embedded point, when the script's sizes are scaled so that the
 * `longest` edge on its curves is no shorter than `size`. */
static dgrod_status has_graded_point(dgi_gmsh_session *session, dgi_size_options own, double size,
                                     double longest, bool *is_graded) {
  SCRATCH(scratch);
  dgi_vec *points = NULL;
  int dim = 0, count = 0;
  TRY(find_embedded_points(&scratch, &dim, &count, &points));
  if (count == 0 || longest == 0) return DGROD_OK;
  own.factor *= fmax(1, size / longest);
  own.lowest = fmax(own.lowest, size / 16 / own.factor);
  TRY(mesh_with(session, dim, own));
  FROM_GMSH size_t *numbers = NULL;
  FROM_GMSH double *x = NULL;
  FROM_GMSH double *parameters = NULL;
  size_t node_count = 0, length = 0, parameter_count = 0;
  GMSH(gmshModelMeshGetNodes, &numbers, &node_count, &x, &length, &parameters, &parameter_count,
       dim, -1, 0, 0);
  for (size_t n = 0; n < node_count; n++)
    for (int p = 0; p < count; p++)
      *is_graded |= dgi_distance(points[p], dgi_load(3, x + 3 * n)) < size / 4;
  return DGROD_OK;
}

static dgrod_status compare_sizes(dgi_gmsh_session *session, const dgrod_model *model,
                                  dgi_size_options own, double size) {
  dgi_edge_survey edges;
  TRY(dgi_gmsh_survey_edges(-1, &edges));
  if (edges.longest > 2 * size)
    dgi_log(DGROD_LOG_WARNING,
            "%s fixes the nodes of some curves, as Transfinite and Layers do, so edges are up to "
            "%.2g times the size that was asked for; change the file, or refine the mesh",
            model->path, edges.longest / size);
  bool is_graded = dgi_script_has_size_field(model);
  if (!is_graded) {
    TRY(survey_own_sizes(session, own, size, &edges));
    is_graded = edges.shortest < fmin(edges.longest / graded_ratio, size / 2);
  }
  if (!is_graded) TRY(has_graded_point(session, own, size, edges.longest, &is_graded));
  if (is_graded)
    dgi_log(DGROD_LOG_WARNING,
            "%s grades its mesh, but a size that is given (--size) replaces all of the file's own, "
            "so the grading is dropped; to keep it, give no size, and refine the mesh or set "
            "Mesh.MeshSizeMax in the file",
            model->path);
  return DGROD_OK;
}

void dgi_gmsh_compare_sizes(dgi_gmsh_session *session, const dgrod_model *model,
                            dgi_size_options own, double size) {
  char message[DGI_MESSAGE_SIZE];
  (void)snprintf(message, sizeof message, "%s", dgrod_get_error_message());
  /* Sizes that Gmsh cannot mesh with are no loss, and the message is that of the real mesh. */
  if (compare_sizes(session, model, own, size) != DGROD_OK) dgi_set_message("%s", message);
}
