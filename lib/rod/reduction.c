/* The reduction of unstable blocks: finding the theta at which each cell is stable, and reporting
 * how much of the boundary that concerns. */
#include "geometry/quadrature/rules.h"
#include "mesh/build/sides.h"
#include "mesh/parallel/exchange.h"
#include "rod/stability.h"
#include "rod/store.h"
#include "rod/thresholds.h"

/* Lowers *theta until the block needs no reduction at it. The extrapolated degree theta N falls by
 * 1 at a time, and from degree 1 on through 1/2 and 1/4 to 0. */
static dgrod_status lower_theta(const dgrod_constraints *constraints, const dgi_block *block,
                                dgi_purpose purpose, double *theta) {
  const int degree = constraints->element->degree;
  const double steps = DGI_STEPS_PER_DEGREE;
  for (double extrapolated = round(steps * *theta * degree) / steps; extrapolated > 0;) {
    bool needs_reduction = false;
    TRY(dgi_block_needs_reduction_at(constraints, block, *theta, purpose, &needs_reduction));
    if (!needs_reduction) break;
    extrapolated = extrapolated > 1 ? extrapolated - 1 : floor(steps * extrapolated / 2) / steps;
    *theta = extrapolated / degree;
  }
  return DGROD_OK;
}

dgrod_status dgi_block_stabilise(dgi_pool *pool, const dgrod_constraints *constraints,
                                 dgi_purpose purpose, dgi_block *block) {
  double theta = block->theta;
  TRY(lower_theta(constraints, block, purpose, &theta));
  return theta < block->theta ? dgi_block_reduce(pool, constraints, theta, block) : DGROD_OK;
}

/* Lowers theta[dgi_purpose], which comes in as 1, for a block on all the curved faces and boundary
 * faces of the cell. */
static dgrod_status find_theta(const dgrod_constraints *constraints, int32_t cell, float theta[2]) {
  const dgi_geometry *geometry = constraints->geometry;
  const unsigned faces = geometry->curved[cell] | dgi_outer_faces(geometry->mesh, cell);
  dgi_block block;
  bool has_radial_rule = geometry->mesh->dim == 2 && dgi_is_clearly_star_shaped(geometry, cell);
  if (geometry->mesh->dim == 2 && !has_radial_rule)
    TRY(dgi_radial_rule_is_stable(constraints, cell, faces, &has_radial_rule));
  TRY(dgi_store_find_block(constraints, cell, faces, &block));
  /* In 2D, Nitsche's form on the true cell can stand in for an unstable block, at the full
   * order. */
  if (has_radial_rule && block.theta == 1 &&
      dgi_amplification_is_usable(dgi_block_amplification(constraints->element, &block)))
    return DGROD_OK;
  double lowered = block.theta;
  for (dgi_purpose purpose = DGI_STEADY_STATE; purpose <= DGI_TIME_DEPENDENT; purpose++) {
    TRY(lower_theta(constraints, &block, purpose, &lowered));
    theta[purpose] = (float)lowered;
  }
  ASSERT(theta[DGI_TIME_DEPENDENT] <= theta[DGI_STEADY_STATE]);
  return DGROD_OK;
}

dgrod_status dgi_find_thetas(dgi_pool *pool, dgrod_constraints *constraints) {
  const int32_t count = constraints->geometry->mesh->cell_count;
  ALLOCATE(pool, constraints->theta, count);
  for (int32_t cell = 0; cell < count; cell++) {
    constraints->theta[cell][DGI_STEADY_STATE] = constraints->theta[cell][DGI_TIME_DEPENDENT] = 1;
    if (dgi_cell_may_be_unstable(constraints, cell))
      TRY(find_theta(constraints, cell, constraints->theta[cell]));
  }
  return DGROD_OK;
}

dgrod_status dgi_boundary_fraction(const dgi_geometry *geometry, const uint8_t *faces,
                                   double *fraction, dgi_vec *place) {
  SCRATCH(scratch);
  const dgrod_mesh *mesh = geometry->mesh;
  struct largest {
    double area;
    dgi_vec centre;
  } own = {0};
  double sums[2] = {0, 0}; /* The area of all faces that count, and of the given ones. */
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    const unsigned counted = dgi_boundary_faces(mesh, cell) | geometry->curved[cell] |
                             geometry->coarse[cell] | faces[cell];
    for (int f = 0; counted >> f; f++) {
      if (!(counted >> f & 1U)) continue;
      const dgi_affine map = dgi_cell_affine(mesh, cell);
      const double area = dgi_norm(dgi_face_normal(&map, f));
      sums[0] += area;
      if (!(faces[cell] >> f & 1U)) continue;
      sums[1] += area;
      if (area > own.area) own = (struct largest){area, dgi_face_centre(mesh, cell, f)};
    }
  }
  dgi_received all;
  dgi_reduce(mesh->comm, sums, 2, MPI_DOUBLE, MPI_SUM);
  TRY(dgi_gather(&scratch, mesh->comm, sizeof own, &own, 1, &all));
  const struct largest *of_ranks = all.records;
  for (int32_t i = 0; i < all.count; i++)
    if (i == 0 || of_ranks[i].area > own.area) own = of_ranks[i];
  *fraction = sums[1] / sums[0];
  *place = own.centre;
  return DGROD_OK;
}

void dgi_warn_of_reduction(const dgrod_constraints *constraints, double fraction, dgi_vec place) {
  const bool is_estimated = constraints->flags & DGI_STRICT_BLOCKS;
  dgi_log(
      is_estimated ? DGROD_LOG_INFO : DGROD_LOG_WARNING,
      "on %.2g%% of the boundary, as near %s, the cells are too coarse to follow the true shape "
      "stably at this degree, so its order is reduced there; %s",
      100 * fraction, dgi_format_point(constraints->element->dim, place.x).text,
      is_estimated ? "the estimates count that"
      : fraction < usual_reduced_fraction
          ? "that is usual at a cusp, an apex or a sliver, and a finer mesh shrinks it"
          : "the result may be far off: use a finer mesh there, or a lower degree");
}
