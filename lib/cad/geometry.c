#include "cad/geometry.h"

#include "cad/sdk.h"

/* OpenCASCADE may crash on a file that is cut short, so its first and last words are checked. */
static dgrod_status check_cad(const char *path, bool is_step, dgi_contents contents) {
  const char *text = contents.bytes, *format = is_step ? "STEP" : "BREP";
  const char *body = strstr(text, is_step ? "ISO-10303-21" : "CASCADE Topology");
  if (!body)
    return FAIL(DGROD_ERROR_FILE, "%s is not a %s file: it lacks the header", path, format);
  if (is_step && strstr(body, "END-ISO-10303-21")) return DGROD_OK;
  /* After a blank line, a BREP file ends with the orientation and the number of its top shape. */
  const char *shapes = is_step ? NULL : strstr(body, "TShapes");
  const char *last = shapes ? strrchr(shapes, '*') : NULL;
  if (last && strncmp(last + 1 + strspn(last + 1, " \r\n"), "1 ", 2) != 0 &&
      strstr(last, "1 ") == last + 2 + strspn(last + 1, " \r\n"))
    return DGROD_OK;
  return FAIL(DGROD_ERROR_FILE, "%s is truncated: it lacks the end of a %s file", path, format);
}

static dgrod_status import_cad(dgi_gmsh_session *session, const char *path, bool is_step) {
  SCRATCH(scratch);
  dgi_contents contents;
  TRY(dgi_file_load(&scratch, path, &contents));
  TRY(check_cad(path, is_step, contents));
  const char *format = is_step ? "step" : "brep", *source = path;
  if (contents.was_decoded)
    TRY(dgi_folder_write(dgi_gmsh_folder(session), format, contents.bytes, &source));
  dgi_pool_clear(&scratch);
  GMSH_LIST(shapes);
  int error = 0;
  char complaint[DGI_MESSAGE_SIZE];
  dgi_gmsh_watch(session);
  gmshModelOccImportShapes(source, &shapes.values, &shapes.length, 0, format, &error);
  if (!error) gmshModelOccSynchronize(&error);
  if (dgi_gmsh_complained(session, complaint) || error)
    return FAIL(DGROD_ERROR_FILE, "%s is damaged, and Gmsh cannot read it: %s", path, complaint);
  return DGROD_OK;
}

static dgrod_status find_dimension(const char *path, int *dim) {
  int error = 0;
  *dim = gmshModelGetDimension(&error);
  if (error || *dim < 1) return FAIL(DGROD_ERROR_FILE, "%s holds no geometry", path);
  if (*dim == 3) return DGROD_OK;
  double low[3], high[3];
  GMSH(gmshModelGetBoundingBox, -1, -1, low, low + 1, low + 2, high, high + 1, high + 2);
  const double padding = 1e-6; /* OpenCASCADE widens its boxes by a few times 1e-7. */
  const double extent = hypot(high[0] - low[0], high[1] - low[1]);
  *dim = high[2] - low[2] <= padding * fmax(1, extent) ? 2 : 3;
  return DGROD_OK;
}

dgrod_status dgi_gmsh_load_geometry(dgi_gmsh_session *session, const char *path, int *dim) {
  if (dgi_file_has_extension(path, "geo") || dgi_file_has_extension(path, "geo_unrolled"))
    TRY(dgi_gmsh_run_script(session, path));
  else if (dgi_file_has_extension(path, "step") || dgi_file_has_extension(path, "stp"))
    TRY(import_cad(session, path, true));
  else if (dgi_file_has_extension(path, "brep"))
    TRY(import_cad(session, path, false));
  else
    return FAIL(DGROD_ERROR_FILE,
                "%s is no geometry: its name must end in .geo, .step, .stp or .brep", path);
  return find_dimension(path, dim);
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
