/* The public operations on a mesh that also concern its boundary. */
#include "mesh/exchange.h"
#include "rod/binding.h"

#include <dgrod/petsc.h>

static dgrod_status mark_buried(const dgi_geometry *geometry, bool *buried, int64_t *count) {
  for (int32_t cell = 0; cell < geometry->mesh->cell_count; cell++) {
    TRY(dgi_is_buried(geometry, cell, &buried[cell]));
    *count += buried[cell];
  }
  return DGROD_OK;
}

/* A buried cell has no children that keep its orientation, and no part of the domain to lose. */
static dgrod_status drop_buried(dgi_geometry **geometry, const dgrod_boundary *boundary,
                                int64_t *count) {
  SCRATCH(scratch);
  const dgrod_mesh *mesh = (*geometry)->mesh;
  dgrod_mesh *rest = NULL;
  bool *buried = NULL;
  *count = 0;
  ALLOCATE_TOGETHER(mesh->comm, &scratch, buried, mesh->cell_count);
  TRY(dgi_agree(mesh->comm, mark_buried(*geometry, buried, count)));
  *count = dgi_total(mesh->comm, *count);
  if (*count == 0) return DGROD_OK;
  TRY(dgi_mesh_peel(mesh, buried, &rest));
  dgi_log(DGROD_LOG_INFO, "%lld cells lie outside the true domain, and are left out in refining",
          (long long)*count);
  dgi_geometry_destroy(geometry);
  const dgrod_status status = dgi_geometry_create(rest, boundary, geometry);
  dgrod_mesh_destroy(&rest);
  return status;
}

/* For a 3D mesh in which midpoints on a concave surface turn cells over. */
static dgrod_status refine_beside_hollows(dgi_geometry **geometry, const dgrod_boundary *boundary,
                                          dgrod_mesh **next) {
  for (int64_t dropped = 1; dropped > 0;) TRY(drop_buried(geometry, boundary, &dropped));
  return dgi_mesh_refine((*geometry)->mesh, dgi_place_inside, (*geometry)->binding, next);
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
