/* The functions that need Gmsh, in a build without it. */
#include "core/status.h"

#include <dgrod/boundary.h>
#include <dgrod/mesh.h>

static dgrod_status refuse(const char *function) {
  return FAIL(DGROD_ERROR_UNSUPPORTED,
              "%s needs Gmsh, and this libdgrod was built without it; build it with "
              "-Dgmsh=enabled, or use dgrod_mesh_create",
              function);
}

dgrod_status dgrod_mesh_read(const char *path, dgrod_boundary *boundary, dgrod_mesh **mesh) {
  (void)path, (void)boundary, (void)mesh;
  return refuse(__func__);
}

dgrod_status dgrod_mesh_read_geometry(const char *path, double size, dgrod_boundary *boundary,
                                      dgrod_mesh **mesh) {
  (void)path, (void)size, (void)boundary, (void)mesh;
  return refuse(__func__);
}

dgrod_status dgrod_mesh_create_from_gmsh(dgrod_boundary *boundary, dgrod_mesh **mesh) {
  (void)boundary, (void)mesh;
  return refuse(__func__);
}

dgrod_status dgrod_mesh_generate(const dgrod_boundary *boundary, double size, dgrod_mesh **mesh) {
  (void)boundary, (void)size, (void)mesh;
  return refuse(__func__);
}

dgrod_status dgrod_boundary_read(dgrod_boundary *boundary, const char *path) {
  (void)boundary, (void)path;
  return refuse(__func__);
}
