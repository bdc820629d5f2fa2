/* Meshes a geometry by one strategy after another, until one gives a valid mesh. Each attempt is a
 * job in a child process of its own. The mesh keeps the request that made it, so that it can be
 * made again where it turns out to be too coarse. */
#include "cad/attempts.h"

#include "cad/gmsh/extract_mesh.h"
#include "cad/gmsh/extract_shapes.h"
#include "cad/gmsh/groups.h"
#include "cad/import/load.h"
#include "cad/meshing/cones.h"
#include "cad/meshing/matching.h"
#include "cad/meshing/mesh_geometry.h"
#include "cad/meshing/size_warnings.h"
#include "cad/model/script_statements.h"
#include "cad/thresholds.h"
#include "core/events.h"
#include "io/read/convert.h"
#include "io/read/warnings.h"
#include "mesh/build/draft.h"

/* All that a job needs to know. */
typedef struct {
  dgrod_model *model; /* NULL for the host's current Gmsh model. */
  dgi_model_settings settings;
  uint64_t identity; /* See dgi_model_identity. */
  dgi_mesh_plan plan;
  int32_t rule_count;
  const dgi_mesh_copy_rule *rules; /* [rule_count]. They are not kept with the mesh. */
} request;

/* A request that has succeeded, which is kept with its mesh. */
typedef struct {
  dgi_mesher base;
  dgi_pool pool;
  request request;
  double factor; /* From Gmsh's coordinates to the caller's, with the script's own scaling. */
} mesher;

/* The functions from here to read_shapes run in the child process. */

static dgrod_status extract_shapes(const request *r, int dim, bool whole_model,
                                   dgrod_boundary *shapes) {
  return dgi_gmsh_extract_shapes(dim, whole_model, dgi_model_factor(&r->settings), r->identity,
                                 shapes);
}

static dgrod_status extract_mesh(const request *r, dgi_gmsh_result *result) {
  TRY(dgi_gmsh_extract_mesh(result));
  dgi_raw_mesh_scale(&result->raw, dgi_model_factor(&r->settings));
  result->raw.model_identity = r->identity;
  return DGROD_OK;
}

static dgrod_status extract_mesh_and_shapes(const request *r, dgi_gmsh_result *result) {
  TRY(extract_mesh(r, result));
  return result->shapes ? extract_shapes(r, result->raw.dim, false, result->shapes) : DGROD_OK;
}

static dgrod_status copy_host_model(dgi_gmsh_session *session, const void *context,
                                    dgi_gmsh_result *result) {
  (void)session;
  TRY(dgi_gmsh_extract_links(&result->raw));
  TRY(dgi_gmsh_copy_points(&result->raw));
  return extract_mesh_and_shapes(context, result);
}

static dgrod_status plan_matching(dgi_pool *pool, const request *r, int dim,
                                  const dgi_mesh_copy_rule *rules, dgi_mesh_plan *plan) {
  return dgi_gmsh_plan_matching(pool, dim, dgi_model_factor(&r->settings), r->rule_count, rules,
                                &plan->matching);
}

/* Sets (*rules)[rule_count] to those of the request, with the pieces in place of whole faces. */
static dgrod_status restate_rules(dgi_pool *pool, const request *r, const dgi_face_origins *origins,
                                  dgi_mesh_copy_rule **rules) {
  ALLOCATE(pool, *rules, r->rule_count);
  for (int32_t i = 0; i < r->rule_count; i++) {
    const dgi_mesh_copy_rule *given = &r->rules[i];
    dgi_mesh_copy_rule *rule = &(*rules)[i];
    rule->motion = given->motion;
    for (int side = 0; side < 2; side++) {
      int32_t *pieces = NULL;
      for (int32_t e = 0; e < given->counts[side]; e++)
        for (int f = 0; f < origins->count; f++) {
          if (origins->faces[f].whole != given->entities[side][e]) continue;
          RESERVE(pool, pieces, rule->counts[side] + 1);
          pieces[rule->counts[side]++] = origins->faces[f].piece;
        }
      rule->entities[side] = pieces;
    }
  }
  return DGROD_OK;
}

/* Meshes a model after its slender cones have been cut. The shapes, and the entities of the mesh's
 * faces, stay those of the whole faces, as in any other attempt. */
static dgrod_status mesh_cut_solids(dgi_gmsh_session *session, const request *r, int cut_count,
                                    const dgi_face_cut *cuts, dgi_gmsh_result *result) {
  dgi_raw_mesh *raw = &result->raw;
  dgi_face_origins origins = {0};
  dgi_mesh_plan plan = r->plan;
  dgi_mesh_copy_rule *rules = NULL;
  if (result->shapes) TRY(extract_shapes(r, 3, false, result->shapes));
  TRY(dgi_gmsh_cut_faces(&raw->pool, session, cut_count, cuts, &origins));
  TRY(restate_rules(&raw->pool, r, &origins, &rules));
  TRY(plan_matching(&raw->pool, r, 3, rules, &plan));
  TRY(dgi_gmsh_mesh_geometry(session, 3, &plan, result));
  TRY(extract_mesh(r, result));
  for (int b = 0; b < raw->block_count; b++) {
    dgi_entity *entity = &raw->blocks[b].entity;
    int i = 0;
    while (i < origins.count && origins.faces[i].piece != entity->number) i++;
    if (entity->dim == 2) entity->number = i < origins.count ? origins.faces[i].whole : 0;
  }
  return DGROD_OK;
}

/* Loads the model, and adds a script's Mesh.ScalingFactor to the request: Gmsh itself applies that
 * only when it saves a mesh. The fallback strategies run a script without its mesh statements. */
static dgrod_status load(dgi_gmsh_session *session, request *r, int *space_dim,
                         dgi_gmsh_result *result) {
  double *scaling = &result->scaling;
  TRY(dgi_gmsh_load_geometry(session, r->model, &r->settings, r->plan.strategy > 0, space_dim,
                             &result->raw));
  GMSH(gmshOptionGetNumber, "Mesh.ScalingFactor", scaling);
  if (!dgi_is_valid_scale(*scaling))
    return FAIL(DGROD_ERROR_FILE, "Mesh.ScalingFactor is %g, but must lie between 1e-30 and 1e30",
                *scaling);
  r->settings.scale *= *scaling;
  r->plan.size /= *scaling;
  return DGROD_OK;
}

static dgrod_status mesh_geometry(dgi_gmsh_session *session, const void *context,
                                  dgi_gmsh_result *result) {
  request scaled = *(const request *)context;
  const request *r = &scaled;
  int space_dim = 0, error = 0;
  TRY(load(session, &scaled, &space_dim, result));
  const int dim = GMSH_CALL(gmshModelGetDimension, &error);
  if (dim < 2)
    return FAIL(DGROD_ERROR_FILE, "%s has curves but no surface to mesh; add a Plane Surface",
                r->model->path);
  if (dim < space_dim && r->model->format != DGI_GEO)
    return FAIL(DGROD_ERROR_FILE,
                "%s has no solid, and its faces are not planar and do not close; export the part "
                "as a solid, or put a 2D section in a plane of constant z",
                r->model->path);
  TRY(dgi_gmsh_extract_links(&result->raw)); /* Cutting and matching would lose some. */
  dgi_mesh_plan plan = r->plan;
  dgi_face_cut *cuts = NULL;
  int cut_count = 0;
  if (dim == 3) TRY(dgi_gmsh_find_apex_cuts(&result->raw.pool, &cut_count, &cuts));
  if (cut_count > 0 && plan.strategy > 0)
    return mesh_cut_solids(session, r, cut_count, cuts, result);
  plan.may_hang = cut_count > 0;
  TRY(plan_matching(&result->raw.pool, r, dim, r->rules, &plan));
  dgi_size_options own;
  TRY(dgi_gmsh_get_size_options(&own));
  dgrod_status status = dgi_gmsh_mesh_geometry(session, dim, &plan, result);
  if (status == DGROD_OK) status = extract_mesh_and_shapes(r, result);
  if (plan.size > 0 && plan.strategy == 0 && r->model->format == DGI_GEO && r->rule_count == 0)
    dgi_gmsh_warn_of_sizes(session, r->model, own, plan.size);
  return status;
}

static dgrod_status read_shapes(dgi_gmsh_session *session, const void *context,
                                dgi_gmsh_result *result) {
  request scaled = *(const request *)context;
  const request *r = &scaled;
  int dim = 0;
  TRY(load(session, &scaled, &dim, result));
  TRY(extract_shapes(r, dim, true, result->shapes));
  if (result->shapes->count > 0) return DGROD_OK;
  return FAIL(DGROD_ERROR_FILE, "%s has no exact curves or surfaces", r->model->path);
}

/* Runs one job, and converts its mesh unless `mesh` is NULL. */
static dgrod_status attempt(const request *r, dgi_gmsh_work work, bool with_shapes,
                            dgi_gmsh_result *result, dgrod_mesh **mesh) {
  const dgi_gmsh_job job = {work, r, !r->model, r->settings.progress, r->settings.progress_user};
  dgi_gmsh_result_clear(result);
  if (with_shapes) TRY(dgrod_boundary_create(&result->shapes));
  TRY(dgi_gmsh_run(&job, result));
  return mesh ? dgi_raw_mesh_convert(&result->raw, result->shapes, mesh) : DGROD_OK;
}

/* A failure in reading repeats, unless it came from a mesh statement that is then left out. */
static bool is_worth_retrying(const request *r, dgrod_status status,
                              const dgi_gmsh_result *result) {
  const bool can_drop_statements = r->plan.strategy == 0 && r->model->format == DGI_GEO &&
                                   dgi_script_has_mesh_statements(r->model->contents.bytes);
  if (status == DGROD_ERROR_FILE || result->failed_in_reading)
    return can_drop_statements && status != DGROD_ERROR_CANCELLED;
  return status == DGROD_ERROR_GEOMETRY || status == DGROD_ERROR_MESH ||
         status == DGROD_ERROR_DEPENDENCY;
}

/* Starts at the plan's strategy, and leaves the plan at the one that has worked. If all fail, the
 * first failure is reported, since that concerns the mesh that was asked for. */
static dgrod_status try_strategies(request *r, int attempts_left, bool with_shapes,
                                   dgi_gmsh_result *result, dgrod_mesh **mesh) {
  LOG_EVENT(DGI_EVENT_GENERATE_MESH);
  ASSERT(r->model && attempts_left > 0);
  dgrod_status first_status = DGROD_OK;
  char first_message[DGI_MESSAGE_SIZE] = "";
  for (int hangs = 0;; r->plan.strategy++) {
    const dgrod_status status = attempt(r, mesh_geometry, with_shapes, result, mesh);
    if (status == DGROD_OK || status == DGROD_ERROR_CANCELLED) return status;
    if (first_status == DGROD_OK) {
      first_status = status;
      (void)snprintf(first_message, sizeof first_message, "%s", dgrod_get_error_message());
    }
    hangs += result->has_hung;
    if (!is_worth_retrying(r, status, result) || hangs == MAX_HANGS || --attempts_left == 0 ||
        r->plan.strategy == DGI_STRATEGY_COUNT - 1)
      return FAIL(first_status, "%s%s", first_message,
                  r->plan.strategy > 1 && !result->failed_in_reading
                      ? "; other sizes and algorithms failed too, so look for "
                        "faces that cross, or gaps, in the model"
                      : "");
    /* An invalid 3D mesh has flat cells, which come by chance. Strategy 1 keeps the sizes, and
     * would make the same cells, so it is skipped. */
    if (status == DGROD_ERROR_MESH && r->plan.strategy == 0 && result->raw.dim == 3)
      r->plan.strategy++;
    dgi_log(DGROD_LOG_INFO, "%s; meshing in another way", dgrod_get_error_message());
  }
}

static dgrod_status attach_mesher(const request *r, const dgi_gmsh_result *result,
                                  dgrod_mesh *mesh);

/* The function of dgi_mesher. The demands are in the caller's coordinates. */
static dgrod_status remesh(const dgi_mesher *base, const dgi_mesh_demands *demands,
                           dgrod_mesh **mesh) {
  const int32_t count = demands->limit_count;
  const dgi_size_limit *limits = demands->limits;
  SCRATCH(scratch);
  GMSH_RESULT(result);
  DRAFT(made);
  request r = ((const mesher *)base)->request;
  const double to_gmsh = 1 / ((const mesher *)base)->factor;
  dgi_size_limit *all = NULL;
  ALLOCATE(&scratch, all, r.plan.limit_count + count);
  for (int32_t i = 0; i < r.plan.limit_count; i++) all[i] = r.plan.limits[i];
  for (const dgi_size_limit *l = limits; l < limits + count; l++)
    all[r.plan.limit_count++] =
        (dgi_size_limit){dgi_scale(to_gmsh, l->centre), to_gmsh * l->radius, to_gmsh * l->size};
  r.plan.limits = all;
  r.rule_count = demands->rule_count;
  r.rules = demands->rules;
  /* Rules alone keep the strategy. The old mesh does not meet them, so every other is worth a try.
   */
  const bool only_matches = count == 0 && r.rule_count > 0;
  if (r.plan.strategy == 0 && !only_matches) r.plan.strategy = 1;
  TRY(try_strategies(&r, only_matches ? DGI_STRATEGY_COUNT : MAX_REMESHING_ATTEMPTS, false, &result,
                     &made));
  TRY(attach_mesher(&r, &result, made));
  return dgi_hand_over(&made, mesh);
}

static void destroy_mesher(dgi_mesher *base) {
  mesher *dropped = (mesher *)base;
  dgrod_model_destroy(&dropped->request.model);
  dgi_pool_clear(&dropped->pool);
}

/* Keeps the request with the mesh. A mesh that a script has made by itself is the user's own, and
 * is never made again. */
static dgrod_status attach_mesher(const request *r, const dgi_gmsh_result *result,
                                  dgrod_mesh *mesh) {
  if (result->is_scripts_own) return DGROD_OK;
  SCRATCH(pool);
  mesher *kept = NULL;
  dgi_size_limit *limits = NULL;
  ALLOCATE(&pool, kept, 1);
  ALLOCATE(&pool, limits, result->limit_count);
  for (int32_t i = 0; i < result->limit_count; i++) limits[i] = result->limits[i];
  *kept = (mesher){.base = {1, remesh, destroy_mesher},
                   .request = *r,
                   .factor = dgi_model_factor(&r->settings) * result->scaling};
  kept->request.plan.limits = limits;
  kept->request.plan.limit_count = result->limit_count;
  kept->request.rule_count = 0;
  kept->request.rules = NULL;
  kept->request.model->references++;
  dgi_pool_move(&pool, &kept->pool);
  mesh->history.mesher = &kept->base;
  return DGROD_OK;
}

/* Gives the caller the shapes and the mesh of a job that has succeeded. `boundary` may be NULL. */
static dgrod_status deliver(const char *source, const dgi_gmsh_result *result, dgrod_mesh **made,
                            dgrod_boundary *boundary, dgrod_mesh **mesh) {
  if (boundary) TRY(dgi_boundary_merge(result->shapes, boundary));
  if (result->left_out_count > 0)
    dgi_log(DGROD_LOG_INFO,
            DGROD_ASSUMED "%d of the %s of %s are in no physical group, and are left out",
            result->left_out_count, result->raw.dim == 2 ? "surfaces" : "volumes", source);
  if (result->scaling != 0 && result->scaling != 1)
    dgi_log(DGROD_LOG_INFO, "%s: all lengths are multiplied by its Mesh.ScalingFactor, %g", source,
            result->scaling);
  dgi_raw_mesh_log_warnings(source, &result->raw);
  return dgi_hand_over(made, mesh);
}

/* The cast is for the model's count of references, which const does not protect. */
static request request_for(const dgrod_model *model, double size) {
  return (request){(dgrod_model *)model, model->settings,
                   dgi_model_identity(model, &model->settings),
                   .plan = {.size = size / dgi_model_factor(&model->settings)}};
}

dgrod_status dgi_mesh_model(const dgrod_model *model, double size, dgrod_boundary *boundary,
                            dgrod_mesh **mesh) {
  GMSH_RESULT(result);
  DRAFT(made);
  request r = request_for(model, size);
  dgrod_status status = try_strategies(&r, DGI_STRATEGY_COUNT, boundary, &result, &made);
  if (status == DGROD_OK) status = attach_mesher(&r, &result, made);
  if (status == DGROD_OK) status = deliver(model->path, &result, &made, boundary, mesh);
  return dgi_file_name_in_message(model->path, status);
}

dgrod_status dgi_add_model_shapes(const dgrod_model *model, dgrod_boundary *boundary) {
  LOG_EVENT(DGI_EVENT_READ_MESH);
  GMSH_RESULT(result);
  const request r = request_for(model, 0);
  dgrod_status status = attempt(&r, read_shapes, true, &result, NULL);
  if (status == DGROD_OK) status = dgi_boundary_merge(result.shapes, boundary);
  return dgi_file_name_in_message(model->path, status);
}

dgrod_status dgi_copy_host_model(dgrod_boundary *boundary, dgrod_mesh **mesh) {
  LOG_EVENT(DGI_EVENT_READ_MESH);
  GMSH_RESULT(result);
  DRAFT(made);
  const char *source = "the current Gmsh model";
  /* Each copy gets a new, even identity, since the host may have changed its model in between. */
  static uint64_t last_identity;
  last_identity += 2;
  const request r = {.settings = {.unit = DGI_MILLIMETRE, .scale = 1}, .identity = last_identity};
  dgrod_status status = attempt(&r, copy_host_model, boundary, &result, &made);
  if (status == DGROD_OK) status = deliver(source, &result, &made, boundary, mesh);
  return dgi_file_name_in_message(source, status);
}
