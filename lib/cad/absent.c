/* The functions that need Gmsh, in a build without it. */
#include "core/entry.h"
#include "core/status.h"

#include <dgrod/boundary.h>
#include <dgrod/mesh.h>
#include <dgrod/model.h>

static dgrod_status refuse(const char *function) {
  return FAIL(DGROD_ERROR_UNSUPPORTED,
              "%s needs Gmsh, and this libdgrod was built without it; build it with "
              "-Dgmsh=enabled, or use dgrod_mesh_create",
              function);
}

dgrod_status dgrod_mesh_read(const char *path, dgrod_boundary *boundary, dgrod_mesh **mesh) {
  ENTER();
  (void)path, (void)boundary, (void)mesh;
  return refuse(__func__);
}

dgrod_status dgrod_mesh_read_geometry(const char *path, double size, dgrod_boundary *boundary,
                                      dgrod_mesh **mesh) {
  ENTER();
  (void)path, (void)size, (void)boundary, (void)mesh;
  return refuse(__func__);
}

dgrod_status dgrod_mesh_create_from_gmsh(dgrod_boundary *boundary, dgrod_mesh **mesh) {
  ENTER();
  (void)boundary, (void)mesh;
  return refuse(__func__);
}

dgrod_status dgrod_mesh_generate(const dgrod_boundary *boundary, double size, dgrod_mesh **mesh) {
  ENTER();
  (void)boundary, (void)size, (void)mesh;
  return refuse(__func__);
}

dgrod_status dgrod_boundary_read(dgrod_boundary *boundary, const char *path) {
  ENTER();
  (void)boundary, (void)path;
  return refuse(__func__);
}

void dgrod_model_destroy(dgrod_model **model) {
  ENTER_VOID();
  if (model) *model = NULL;
}

dgrod_status dgrod_model_create(const char *path, dgrod_model **model) {
  ENTER();
  (void)path, (void)model;
  return refuse(__func__);
}

dgrod_status dgrod_model_set_unit(dgrod_model *model, const char *unit) {
  ENTER();
  (void)model, (void)unit;
  return refuse(__func__);
}

dgrod_status dgrod_model_get_unit(const dgrod_model *model, const char **unit,
                                  const char **file_unit) {
  ENTER();
  (void)model, (void)unit, (void)file_unit;
  return refuse(__func__);
}

dgrod_status dgrod_model_set_scale(dgrod_model *model, double scale) {
  ENTER();
  (void)model, (void)scale;
  return refuse(__func__);
}

dgrod_status dgrod_model_set_glue(dgrod_model *model, int32_t glue) {
  ENTER();
  (void)model, (void)glue;
  return refuse(__func__);
}

dgrod_status dgrod_model_set_number(dgrod_model *model, const char *name, double value) {
  ENTER();
  (void)model, (void)name, (void)value;
  return refuse(__func__);
}

dgrod_status dgrod_model_set_progress_callback(dgrod_model *model, dgrod_progress_function function,
                                               void *user) {
  ENTER();
  (void)model, (void)function, (void)user;
  return refuse(__func__);
}

dgrod_status dgrod_model_create_mesh(const dgrod_model *model, double size,
                                     dgrod_boundary *boundary, dgrod_mesh **mesh) {
  ENTER();
  (void)model, (void)size, (void)boundary, (void)mesh;
  return refuse(__func__);
}

dgrod_status dgrod_model_add_shapes(const dgrod_model *model, dgrod_boundary *boundary) {
  ENTER();
  (void)model, (void)boundary;
  return refuse(__func__);
}
