/* Local refinement with new vertices on the true shapes: sweeps of bisection, between which the
 * mesh is bound to its shapes again. */
#include "core/entry.h"
#include "core/shared_comm.h"
#include "geometry/binding.h"
#include "mesh/build/create.h"
#include "mesh/build/draft.h"
#include "repair/repair.h"
#include "repair/thresholds.h"

#include <dgrod/accuracy.h>

/* Collective. */
static bool has_wishes(const dgrod_mesh *mesh, const dgi_refinement *wishes) {
  bool found = false;
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) found |= wishes[cell].bisections > 0;
  return dgi_any(mesh->comm, found);
}

static bool has_curved_faces(const dgi_binding *binding) {
  bool found = binding->edge_count > 0;
  for (int32_t face = 0; face < binding->boundary_mesh.count; face++)
    found |= binding->faces[face].curved || binding->faces[face].is_lost;
  return found;
}

dgrod_status dgi_refine_locally(dgi_geometry *geometry, const dgi_refinement *wishes,
                                bool rebalances, dgrod_mesh **refined) {
  SCRATCH(scratch);
  DRAFT(latest);
  const bool is_curved = has_curved_faces(geometry->binding);
  TRY(dgi_mesh_bisect(&scratch, geometry->mesh, wishes, is_curved ? dgi_place_on_shape : NULL,
                      geometry->binding, &latest, (dgi_refinement **)&wishes));
  while (has_wishes(latest, wishes)) {
    __attribute__((cleanup(dgi_geometry_destroy))) dgi_geometry *bound = NULL;
    DRAFT(finer);
    dgi_refinement *remaining = NULL;
    if (is_curved) TRY(dgi_geometry_create(latest, geometry->binding->boundary, &bound));
    TRY(dgi_mesh_bisect(&scratch, bound ? bound->mesh : latest, wishes,
                        bound ? dgi_place_on_shape : NULL, bound ? bound->binding : NULL, &finer,
                        &remaining));
    dgi_pool_release(&scratch, (void *)wishes);
    wishes = remaining;
    dgrod_mesh_destroy(&latest);
    TRY(dgi_hand_over(&finer, &latest));
  }
  return rebalances && latest->halo ? dgi_mesh_distribute(latest->comm, latest, refined)
                                    : dgi_hand_over(&latest, refined);
}

static dgrod_status make_wishes(dgi_pool *pool, const dgrod_mesh *mesh, const int32_t *levels,
                                dgi_refinement **wishes) {
  double cells = 0;
  if (mesh->cell_count > 0 && !levels)
    return FAIL(DGROD_ERROR_ARGUMENT, "dgrod_mesh_refine_cells: levels is NULL");
  ALLOCATE(pool, *wishes, mesh->cell_count);
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    if (levels[cell] < 0 || levels[cell] > MAX_LOCAL_LEVELS)
      return FAIL(DGROD_ERROR_ARGUMENT, "the level of cell %d is %d, but must be from 0 to %d",
                  cell, levels[cell], MAX_LOCAL_LEVELS);
    (*wishes)[cell] = (dgi_refinement){(uint8_t)(mesh->dim * levels[cell]), DGI_ALL_VERTICES, 0};
    cells += ldexp(1, mesh->dim * levels[cell]);
  }
  if (cells <= fmin(DGI_MAX_CELLS, dgi_memory_share(mesh->comm) / bisection_bytes_per_cell))
    return DGROD_OK;
  return FAIL(DGROD_ERROR_MEMORY,
              "these levels give %.3g cells on one rank, which is more than it can hold", cells);
}

dgrod_status dgrod_mesh_refine_cells(const dgrod_mesh *mesh, const dgrod_boundary *boundary,
                                     const int32_t *levels, dgrod_mesh **refined) {
  ENTER_COLLECTIVE(mesh ? mesh->comm : MPI_COMM_NULL);
  REQUIRE(mesh);
  REQUIRE_ON_ALL(refined);
  REQUIRE_ON_ALL_OR_NONE(boundary);
  SCRATCH(scratch);
  __attribute__((cleanup(dgi_geometry_destroy))) dgi_geometry *geometry = NULL;
  dgi_refinement *wishes = NULL;
  TRY(dgi_agree(mesh->comm, make_wishes(&scratch, mesh, levels, &wishes)));
  TRY(dgi_geometry_create(mesh, boundary, &geometry));
  return dgi_refine_locally(geometry, wishes, true, refined);
}
