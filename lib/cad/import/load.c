/* Imports a CAD file or runs a script, and then prepares the model for meshing. */
#include "cad/import/load.h"

#include "cad/gmsh/api.h"
#include "cad/gmsh/groups.h"
#include "cad/import/gluing.h"
#include "cad/import/run_script.h"
#include "cad/import/sewing.h"
#include "cad/import/step_names.h"
#include "cad/import/thresholds.h"

/* The file for Gmsh to import. It is the user's own if that has not changed, since it may refer to
 * other files beside it. Otherwise it is a copy of what the model holds. */
static dgrod_status find_source(dgi_gmsh_session *session, const dgrod_model *model,
                                const char *extension, const char **source) {
  SCRATCH(scratch);
  dgi_file_contents now;
  *source = model->absolute_path;
  if (dgi_file_load(&scratch, *source, &now) == DGROD_OK && !now.was_decoded &&
      strcmp(now.bytes, model->contents.bytes) == 0)
    return DGROD_OK;
  return dgi_temp_folder_write(dgi_gmsh_folder(session), extension, model->contents.bytes, source);
}

static bool try_import(dgi_gmsh_session *session, const char *source, const char *format,
                       char errors[DGI_MESSAGE_SIZE]) {
  GMSH_LIST(shapes);
  int error = 0;
  dgi_gmsh_begin_capture(session);
  GMSH_CALL(gmshModelOccImportShapes, source, &shapes.values, &shapes.length, 0, format, &error);
  if (!error) GMSH_CALL(gmshModelOccSynchronize, &error);
  const bool has_errors = dgi_gmsh_end_capture(session, errors);
  /* This one error is harmless: OpenCASCADE cannot set its unit before it has read any file, and
   * the unit is then millimetres anyway. */
  return !error &&
         (!has_errors || strcmp(errors, "Could not set OpenCASCADE target unit 'MM'") == 0);
}

static dgrod_status import_cad(dgi_gmsh_session *session, const dgrod_model *model) {
  const char *format = model->format == DGI_STEP   ? "step"
                       : model->format == DGI_IGES ? "iges"
                                                   : "brep",
             *source = NULL;
  char errors[DGI_MESSAGE_SIZE];
  TRY(find_source(session, model, format, &source));
  /* OpenCASCADE remembers the unit that the host last asked for. */
  GMSH(gmshOptionSetString, "Geometry.OCCTargetUnit", "MM");
  /* Gmsh 4.8 fails on the colours of edges, which it reads along with the names. So a second import
   * goes without either. */
  for (int with_names = model->format == DGI_STEP; with_names >= 0; with_names--) {
    GMSH(gmshOptionSetNumber, "Geometry.OCCImportLabels", with_names);
    if (try_import(session, source, format, errors)) return DGROD_OK;
  }
  return FAIL(DGROD_ERROR_FILE, "%s is damaged, and Gmsh cannot read it: %s", model->path, errors);
}

/* *extent, the width of the model in x and y, is set only if it has no volume. */
static dgrod_status find_dimension(const char *path, int *dim, double *extent) {
  int error = 0;
  *dim = GMSH_CALL(gmshModelGetDimension, &error);
  if (error || *dim < 1) return FAIL(DGROD_ERROR_FILE, "%s holds no geometry", path);
  if (*dim == 3) return DGROD_OK;
  dgi_box box;
  TRY(dgi_gmsh_bounding_box(-1, -1, &box));
  const dgi_vec sides = dgi_sub(box.high, box.low);
  *extent = hypot(sides.x[0], sides.x[1]);
  *dim = sides.x[2] <= planar_box_height * fmax(1, *extent) ? 2 : 3;
  return DGROD_OK;
}

dgrod_status dgi_gmsh_load_geometry(dgi_gmsh_session *session, const dgrod_model *model,
                                    const dgi_model_settings *settings, bool geometry_only,
                                    int *dim, dgi_raw_mesh *raw) {
  double extent = 0;
  ASSERT(model->format != DGI_MESH_FILE);
  const double file_size = (double)model->contents.size;
  dgi_begin_step((dgi_task_step){"read", 0, 1, reading_memory + reading_memory_per_byte * file_size,
                                 reading_timeout + reading_timeout_per_byte * file_size, false});
  TRY(model->format == DGI_GEO ? dgi_gmsh_run_script(session, model, settings, geometry_only)
                               : import_cad(session, model));
  TRY(find_dimension(model->path, dim, &extent));
  if (*dim == 3 && model->format != DGI_GEO) TRY(dgi_gmsh_sew_faces(extent));
  TRY(dgi_gmsh_copy_points(raw));
  if (model->format == DGI_STEP) TRY(dgi_gmsh_add_step_names(model, *dim));
  return settings->glue ? dgi_gmsh_glue(session, *dim) : DGROD_OK;
}
