/* Notices where a script's own sizes and the caller's size undo each other. Gmsh 4.8 does not tell
 * the sizes that a model asks for, so they are read off a trial mesh of its curves. */
#include "cad/geometry.h"
#include "cad/script.h"
#include "cad/sdk.h"

/* Under one uniform size, the edges of curves that have several differ by at most a factor of 2. */
static const double graded_ratio = 2.5;

static dgrod_status mesh_curves(dgi_gmsh_session *session, dgi_size_options options) {
  GMSH(gmshOptionSetNumber, "Mesh.MeshSizeMin", options.lowest);
  GMSH(gmshOptionSetNumber, "Mesh.MeshSizeMax", options.highest);
  GMSH(gmshOptionSetNumber, "Mesh.MeshSizeFactor", options.factor);
  GMSH(gmshOptionSetNumber, "Mesh.LcIntegrationPrecision", 1e-3);
  dgi_begin_step((dgi_task_step){"mesh", 1, 1, 1e7, DGI_MESHING_PATIENCE, false});
  return dgi_gmsh_generate(session, 1);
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
  TRY(mesh_curves(session, own));
  *found = (dgi_edge_survey){0, INFINITY, 0};
  for (size_t i = 1; i < curves.length; i += 2) {
    dgi_edge_survey now;
    TRY(dgi_gmsh_survey_edges(curves.values[i], &now));
    found->longest = fmax(found->longest, now.longest);
    if (now.count > before[i / 2].count) found->shortest = fmin(found->shortest, now.shortest);
  }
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
  if (is_graded)
    dgi_log(DGROD_LOG_WARNING,
            "%s grades its mesh, but a size that is given (--size) replaces the file's own, "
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
