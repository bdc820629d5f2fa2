/* The public operations on a mesh that also concern its boundary. */
#include "geometry/binding.h"
#include "mesh/exchange.h"

#include <dgrod/petsc.h>

/* For a 3D mesh in which midpoints on a concave surface turn cells over. */
static dgrod_status refine_beside_hollows(dgi_geometry **geometry, const dgrod_boundary *boundary,
                                          dgrod_mesh **next) {
  TRY(dgi_drop_buried(geometry, boundary));
  return dgi_mesh_refine_untangled((*geometry)->mesh, dgi_place_on_shape, dgi_is_inner_edge,
                                   (*geometry)->binding, next);
}

/* Refines once, or only snaps. */
static dgrod_status next_mesh(const dgrod_mesh *mesh, const dgrod_boundary *boundary, bool refine,
                              dgrod_mesh **next) {
  if (!boundary && refine) return dgi_mesh_refine(mesh, NULL, NULL, next);
  dgi_geometry *geometry = NULL;
  dgrod_status status = DGROD_OK;
  TRY(dgi_geometry_create(mesh, boundary, &geometry));
  if (refine) {
    status = dgi_mesh_refine(geometry->mesh, dgi_place_on_shape, geometry->binding, next);
    if (status == DGROD_ERROR_GEOMETRY && mesh->dim == 3)
      status = refine_beside_hollows(&geometry, boundary, next);
  } else {
    *next = geometry->mesh;
    geometry->mesh = NULL;
  }
  dgi_geometry_destroy(&geometry);
  return status;
}

dgrod_status dgrod_mesh_refine(const dgrod_mesh *mesh, const dgrod_boundary *boundary,
                               int32_t levels, dgrod_mesh **refined) {
  REQUIRE(mesh);
  if (dgi_any(mesh->comm, !refined))
    return FAIL(DGROD_ERROR_ARGUMENT, "dgrod_mesh_refine: refined is NULL");
  REQUIRE(refined);
  TRY(dgi_mesh_check_refinement(mesh, levels));
  dgrod_mesh *latest = NULL;
  TRY(next_mesh(mesh, boundary, levels > 0, &latest));
  for (int32_t level = 1; level < levels; level++) {
    dgrod_mesh *coarser = latest;
    const dgrod_status status = next_mesh(coarser, boundary, true, &latest);
    dgrod_mesh_destroy(&coarser);
    TRY(status);
  }
  *refined = latest;
  return DGROD_OK;
}

static dgrod_status check_distribution(MPI_Comm comm, bool has_boundary, bool has_output) {
  int started = 0, ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  if (comm != MPI_COMM_NULL && (!started || ended))
    return FAIL(DGROD_ERROR_DEPENDENCY, "dgrod_mesh_distribute: MPI is not running");
  if (dgi_any(comm, !has_output))
    return FAIL(DGROD_ERROR_ARGUMENT, "dgrod_mesh_distribute: distributed is NULL");
  const int64_t boundaries = dgi_total(comm, has_boundary);
  if (boundaries == 0 || boundaries == dgi_rank_count(comm)) return DGROD_OK;
  return FAIL(DGROD_ERROR_ARGUMENT,
              "dgrod_mesh_distribute: boundary is NULL on some ranks only; give each rank one, "
              "even if it is empty");
}

dgrod_status dgrod_mesh_distribute(MPI_Comm comm, const dgrod_mesh *mesh, dgrod_boundary *boundary,
                                   dgrod_mesh **distributed) {
  if (comm == MPI_COMM_NULL) return FAIL(DGROD_ERROR_ARGUMENT, "the communicator is null");
  TRY(check_distribution(comm, boundary, distributed));
  REQUIRE(distributed);
  dgrod_mesh *made = NULL;
  TRY(dgi_mesh_distribute(comm, mesh, &made));
  const dgrod_status status = boundary ? dgi_boundary_broadcast(comm, boundary) : DGROD_OK;
  if (status == DGROD_OK)
    *distributed = made;
  else
    dgrod_mesh_destroy(&made);
  return status;
}
