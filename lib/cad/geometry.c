#include "cad/geometry.h"

#include "cad/script.h"
#include "cad/sdk.h"
#include "cad/step.h"
#include "core/vector.h"

/* The file itself if it is still what was read, since it may refer to others beside it. */
static dgrod_status find_source(dgi_gmsh_session *session, const dgrod_model *model,
                                const char *extension, const char **source) {
  SCRATCH(scratch);
  dgi_contents now;
  *source = model->absolute_path;
  if (dgi_file_load(&scratch, *source, &now) == DGROD_OK && !now.was_decoded &&
      strcmp(now.bytes, model->contents.bytes) == 0)
    return DGROD_OK;
  return dgi_folder_write(dgi_gmsh_folder(session), extension, model->contents.bytes, source);
}

static bool try_import(dgi_gmsh_session *session, const char *source, const char *format,
                       char complaint[DGI_MESSAGE_SIZE]) {
  GMSH_LIST(shapes);
  int error = 0;
  dgi_gmsh_watch(session);
  gmshModelOccImportShapes(source, &shapes.values, &shapes.length, 0, format, &error);
  if (!error) gmshModelOccSynchronize(&error);
  const bool has_complained = dgi_gmsh_complained(session, complaint);
  /* A unit cannot be set before any file has been read, and is then millimetres anyway. */
  return !error &&
         (!has_complained || strcmp(complaint, "Could not set OpenCASCADE target unit 'MM'") == 0);
}

static dgrod_status import_cad(dgi_gmsh_session *session, const dgrod_model *model) {
  const char *format = model->format == DGI_STEP   ? "step"
                       : model->format == DGI_IGES ? "iges"
                                                   : "brep",
             *source = NULL;
  char complaint[DGI_MESSAGE_SIZE];
  TRY(find_source(session, model, format, &source));
  /* OpenCASCADE remembers the unit that the host last asked for. */
  GMSH(gmshOptionSetString, "Geometry.OCCTargetUnit", "MM");
  /* Gmsh 4.8 stumbles over the colours of edges, which it reads along with the names. */
  for (int with_names = model->format == DGI_STEP; with_names >= 0; with_names--) {
    GMSH(gmshOptionSetNumber, "Geometry.OCCImportLabels", with_names);
    if (try_import(session, source, format, complaint)) return DGROD_OK;
  }
  return FAIL(DGROD_ERROR_FILE, "%s is damaged, and Gmsh cannot read it: %s", model->path,
              complaint);
}

static dgrod_status find_dimension(const char *path, int *dim, double *extent) {
  int error = 0;
  *dim = gmshModelGetDimension(&error);
  if (error || *dim < 1) return FAIL(DGROD_ERROR_FILE, "%s holds no geometry", path);
  if (*dim == 3) return DGROD_OK;
  double low[3], high[3];
  GMSH(gmshModelGetBoundingBox, -1, -1, low, low + 1, low + 2, high, high + 1, high + 2);
  const double padding = 1e-6; /* OpenCASCADE widens its boxes by a few times 1e-7. */
  *extent = hypot(high[0] - low[0], high[1] - low[1]);
  *dim = high[2] - low[2] <= padding * fmax(1, *extent) ? 2 : 3;
  return DGROD_OK;
}

dgrod_status dgi_gmsh_load_geometry(dgi_gmsh_session *session, const dgrod_model *model,
                                    const dgi_model_settings *settings, bool plain, int *dim) {
  double extent = 0;
  const double patience = 60 + 1e-5 * (double)model->contents.size;
  dgi_begin_step(
      (dgi_task_step){"read", 0, 1, 2e7 + 30 * (double)model->contents.size, patience, false});
  TRY(model->format == DGI_GEO ? dgi_script_run(session, model, settings, plain)
                               : import_cad(session, model));
  TRY(find_dimension(model->path, dim, &extent));
  if (*dim == 3 && model->format != DGI_GEO) TRY(dgi_gmsh_sew_faces(extent));
  if (model->format == DGI_STEP) TRY(dgi_step_add_names(model, *dim));
  return settings->glue ? dgi_gmsh_glue(session, *dim) : DGROD_OK;
}

dgrod_status dgi_gmsh_generate(dgi_gmsh_session *session, int dim) {
  int error = 0;
  char complaint[DGI_MESSAGE_SIZE];
  dgi_gmsh_watch(session);
  gmshModelMeshGenerate(dim, &error);
  if (!dgi_gmsh_complained(session, complaint) && !error) return DGROD_OK;
  return FAIL(DGROD_ERROR_GEOMETRY, "Gmsh could not mesh the geometry: %s",
              complaint[0] ? complaint : "it gave no reason, and may have run out of memory");
}
