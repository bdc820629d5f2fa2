/* The public ways from a file or from the host's model to a mesh and its shapes. */
#include "cad/geometry.h"
#include "cad/msh.h"
#include "cad/sdk.h"

typedef struct {
  const char *path;
  double size;
  dgrod_boundary *shapes; /* New ones, or NULL if none are wanted. */
  dgi_model model;
} request;

static void release(request *r) {
  dgrod_boundary_destroy(&r->shapes);
  dgi_pool_clear(&r->model.pool);
}

static dgrod_status read_mesh(dgi_gmsh_session *session, void *context) {
  request *r = context;
  return dgi_msh_read(dgi_gmsh_folder(session), r->path, &r->model);
}

static dgrod_status copy_model(dgi_gmsh_session *session, void *context) {
  (void)session;
  request *r = context;
  TRY(dgi_model_copy(&r->model));
  return r->shapes ? dgi_gmsh_add_shapes(r->model.dim, false, r->shapes) : DGROD_OK;
}

static dgrod_status mesh_geometry(dgi_gmsh_session *session, void *context) {
  const request *r = context;
  int dim = 0, error = 0;
  TRY(dgi_gmsh_load_geometry(session, r->path, &dim));
  dim = gmshModelGetDimension(&error);
  if (dim < 2)
    return FAIL(DGROD_ERROR_FILE, "%s has curves but no surface to mesh; add a Plane Surface",
                r->path);
  TRY(dgi_gmsh_mesh_geometry(session, dim, r->size));
  return copy_model(session, context);
}

static dgrod_status read_shapes(dgi_gmsh_session *session, void *context) {
  const request *r = context;
  int dim = 0;
  TRY(dgi_gmsh_load_geometry(session, r->path, &dim));
  TRY(dgi_gmsh_add_shapes(dim, true, r->shapes));
  if (r->shapes->count > 0) return DGROD_OK;
  return FAIL(DGROD_ERROR_FILE, "%s has no exact curves or surfaces", r->path);
}

static void log_surprises(const char *source, const dgi_model *model) {
  if (model->left_out > 0)
    dgi_log(DGROD_LOG_INFO, "%s: %d of its %s are in no physical group, and are left out", source,
            model->left_out, model->dim == 2 ? "surfaces" : "volumes");
  if (model->guessed_name)
    dgi_log(DGROD_LOG_WARNING,
            "%s is not UTF-8, so a name was read as Latin-1: \"%s\"; if that is wrong, save the "
            "file as UTF-8",
            source, model->guessed_name);
  bool has_groups = false, has_names = false;
  for (int b = 0; b < model->block_count; b++)
    has_groups |= model->blocks[b].entity.group_count > 0;
  for (int n = 0; n < model->name_count; n++) has_names |= model->names[n].dim >= model->dim - 1;
  if (has_names && !has_groups)
    dgi_log(DGROD_LOG_WARNING,
            "%s names physical groups but puts no element in them, as MSH 2 does with "
            "Mesh.SaveAll; the numbers of its entities are the tags",
            source);
}

static dgrod_status fulfil(request *r, dgi_gmsh_purpose purpose, dgi_gmsh_job job,
                           dgrod_boundary *boundary, dgrod_mesh **mesh) {
  __attribute__((cleanup(dgrod_mesh_destroy))) dgrod_mesh *made = NULL;
  if (r->path) TRY(dgi_file_check(r->path));
  if (boundary) TRY(dgrod_boundary_create(&r->shapes));
  TRY(dgi_gmsh_run(purpose, job, r));
  if (mesh) TRY(dgi_model_to_mesh(&r->model, r->shapes, &made));
  if (boundary) TRY(dgi_boundary_merge(r->shapes, boundary));
  if (mesh) *mesh = made;
  made = NULL;
  return DGROD_OK;
}

/* Names the source in every message. */
static dgrod_status serve(request r, dgi_gmsh_purpose purpose, dgi_gmsh_job job,
                          dgrod_boundary *boundary, dgrod_mesh **mesh) {
  const char *source = r.path ? r.path : "the current Gmsh model";
  const dgrod_status status = fulfil(&r, purpose, job, boundary, mesh);
  if (status == DGROD_OK) log_surprises(source, &r.model);
  release(&r);
  if (status == DGROD_OK || strstr(dgrod_get_error_message(), source)) return status;
  return FAIL(status, "%s: %s", source, dgrod_get_error_message());
}

dgrod_status dgrod_mesh_read(const char *path, dgrod_boundary *boundary, dgrod_mesh **mesh) {
  REQUIRE(path);
  REQUIRE(mesh);
  return serve((request){.path = path}, DGI_GMSH_READ, read_mesh, boundary, mesh);
}

dgrod_status dgrod_mesh_read_geometry(const char *path, double size, dgrod_boundary *boundary,
                                      dgrod_mesh **mesh) {
  REQUIRE(path);
  REQUIRE(mesh);
  if (!(size >= 0 && isfinite(size)))
    return FAIL(DGROD_ERROR_ARGUMENT,
                "%s: the size is %g; it must be positive, or 0 for the file's own sizes", __func__,
                size);
  return serve((request){.path = path, .size = size}, DGI_GMSH_MESH, mesh_geometry, boundary, mesh);
}

dgrod_status dgrod_mesh_create_from_gmsh(dgrod_boundary *boundary, dgrod_mesh **mesh) {
  REQUIRE(mesh);
  return serve((request){0}, DGI_GMSH_LOOK, copy_model, boundary, mesh);
}

dgrod_status dgrod_boundary_read(dgrod_boundary *boundary, const char *path) {
  REQUIRE(boundary);
  REQUIRE(path);
  return serve((request){.path = path}, DGI_GMSH_MESH, read_shapes, boundary, NULL);
}
