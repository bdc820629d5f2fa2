/* Sets the options that all strategies share, and makes the first attempt: Gmsh's own mesh. */
#include "cad/meshing/mesh_geometry.h"

#include "cad/gmsh/api.h"
#include "cad/gmsh/groups.h"
#include "cad/meshing/copy_meshes.h"
#include "cad/meshing/curves.h"
#include "cad/meshing/fallbacks.h"
#include "cad/meshing/memory_estimate.h"
#include "cad/meshing/size_options.h"
#include "cad/meshing/thresholds.h"

/* Adds the area or volume of all bodies to *measure. It is exact for those of the OpenCASCADE
 * kernel. */
static dgrod_status estimate_measure(int dim, double *measure) {
  GMSH_LIST(all);
  GMSH(gmshModelGetEntities, &all.values, &all.length, dim);
  for (size_t i = 1; i < all.length; i += 2) {
    double part = 0;
    int error = 0;
    GMSH_CALL(gmshModelOccGetMass, dim, all.values[i], &part, &error);
    if (error || !(part > 0)) {
      dgi_box box;
      TRY(dgi_gmsh_bounding_box(dim, all.values[i], &box));
      part = box_fill_fraction;
      for (int k = 0; k < dim; k++) part *= box.high.x[k] - box.low.x[k];
    }
    *measure += part;
  }
  return DGROD_OK;
}

/* Meshes the curves, and refuses sizes that do not fit in memory. A model has many ways to set
 * sizes, so they are read off a trial mesh, whose sizes stop just below the least that fits. */
static dgrod_status mesh_curves(dgi_gmsh_session *session, int dim, double measure,
                                double *longest) {
  dgi_size_options own;
  TRY(dgi_gmsh_get_size_options(&own));
  TRY(dgi_check_size(dim, measure, own.highest * own.factor));
  const double smallest = dgi_smallest_size(dim, measure);
  GMSH(gmshOptionSetNumber, "Mesh.MeshSizeMin",
       fmax(own.lowest, trial_size_floor * smallest / own.factor));
  TRY(dgi_gmsh_generate(session, 1));
  GMSH(gmshOptionSetNumber, "Mesh.MeshSizeMin", own.lowest);
  dgi_edge_lengths edges;
  TRY(dgi_gmsh_measure_edges(-1, &edges));
  if (edges.count > 0 && edges.longest < trial_too_fine * smallest)
    return FAIL(DGROD_ERROR_MEMORY,
                "its sizes would give more than %.2g cells, too many for the memory; use at least "
                "%.3g",
                dgi_most_cells(), smallest);
  *longest = edges.longest;
  bool is_stale = edges.shortest < trial_affected * smallest;
  TRY(dgi_gmsh_resolve_small_curves(&is_stale));
  return is_stale ? dgi_gmsh_generate(session, 1) : DGROD_OK;
}

/* Far from the origin the built-in kernel's derivatives are noisy, and measuring a curve to the
 * default precision would take minutes. */
static dgrod_status allow_for_offset(void) {
  dgi_box box;
  double precision = 0;
  TRY(dgi_gmsh_bounding_box(-1, -1, &box));
  GMSH(gmshOptionGetNumber, "Mesh.LcIntegrationPrecision", &precision);
  const double offset = dgi_norm(box.low) / dgi_box_diagonal(box);
  if (offset > far_offset)
    GMSH(gmshOptionSetNumber, "Mesh.LcIntegrationPrecision",
         fmax(precision, precision_per_offset * offset));
  return DGROD_OK;
}

/* Whether every body of the domain has cells. */
static dgrod_status is_domain_meshed(int dim, bool *is_meshed) {
  SCRATCH(scratch);
  int count = 0, *tags = NULL;
  TRY(dgi_gmsh_find_domain(&scratch, dim, &count, &tags));
  *is_meshed = true;
  for (int i = 0; i < count; i++) {
    GMSH_LIST(types);
    GMSH(gmshModelMeshGetElementTypes, &types.values, &types.length, dim, tags[i]);
    if (types.length == 0) *is_meshed = false;
  }
  return DGROD_OK;
}

static dgrod_status mesh_first_attempt(dgi_gmsh_session *session, int dim, double measure,
                                       const dgi_mesh_plan *plan) {
  const bool may_hang = plan->may_hang;
  const double timeout = may_hang ? short_meshing_timeout : meshing_timeout;
  double longest = 0;
  dgi_begin_step((dgi_task_step){"mesh", 0, curves_progress, step_memory, meshing_timeout, false});
  TRY(mesh_curves(session, dim, measure, &longest));
  dgi_begin_step((dgi_task_step){"mesh", curves_progress, 1, dgi_mesh_bytes(dim, measure, longest),
                                 timeout, may_hang});
  TRY(dgi_gmsh_copy_meshes(&plan->matching, 1));
  if (dim == 3 && plan->matching.copy_count > 0) {
    TRY(dgi_gmsh_generate(session, 2));
    TRY(dgi_gmsh_copy_meshes(&plan->matching, 2));
  }
  return dgi_gmsh_generate(session, dim);
}

dgrod_status dgi_gmsh_mesh_geometry(dgi_gmsh_session *session, int dim, const dgi_mesh_plan *plan,
                                    dgi_gmsh_result *result) {
  ASSERT(plan->strategy > 0 || plan->limit_count == 0);
  const double size = plan->size;
  /* A script may have asked for other cells than straight simplices. */
  static const char *const unwanted[] = {"Mesh.RecombineAll", "Mesh.Recombine3DAll",
                                         "Mesh.SubdivisionAlgorithm", "Mesh.HighOrderOptimize"};
  bool is_meshed = false;
  TRY(is_domain_meshed(dim, &is_meshed));
  result->is_scripts_own = is_meshed && size == 0;
  if (result->is_scripts_own) return DGROD_OK;
  for (size_t i = 0; i < sizeof unwanted / sizeof *unwanted; i++)
    GMSH(gmshOptionSetNumber, unwanted[i], 0);
  GMSH(gmshOptionSetNumber, "Mesh.ElementOrder", 1);
  if (size > 0) TRY(dgi_gmsh_set_size_options((dgi_size_options){size, size, 1}));
  double measure = 0;
  TRY(estimate_measure(dim, &measure));
  TRY(allow_for_offset());
  TRY(plan->strategy == 0 ? mesh_first_attempt(session, dim, measure, plan)
                          : dgi_gmsh_mesh_by_fallback(session, dim, plan, measure, result));
  TRY(is_domain_meshed(dim, &is_meshed));
  if (is_meshed) return dgi_gmsh_check_copies(&plan->matching);
  return FAIL(DGROD_ERROR_GEOMETRY,
              "Gmsh left a %s without cells; check that its boundary is "
              "closed and does not cross itself, or use a smaller size",
              dim == 2 ? "surface" : "volume");
}
