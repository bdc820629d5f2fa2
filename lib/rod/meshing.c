/* The public operations on a mesh that also concern its boundary. */
#include "rod/binding.h"

#include <dgrod/petsc.h>

/* The peak of a refinement: the new cells, their vertices and the tables that find neighbours. */
static const double bytes_per_cell = 200;

static dgrod_status check_refinement(const dgrod_mesh *mesh, int32_t levels, bool has_output) {
  if (!has_output) return FAIL(DGROD_ERROR_ARGUMENT, "dgrod_mesh_refine: refined is NULL");
  if (levels < 0)
    return FAIL(DGROD_ERROR_ARGUMENT, "the number of levels is %d, but must not be negative",
                levels);
  const double factor = pow(1 << mesh->dim, fmin(levels, 100)), cells = factor * mesh->cell_count;
  if (cells <= INT32_MAX / 4 && cells * bytes_per_cell <= dgi_memory_limit()) return DGROD_OK;
  return FAIL(DGROD_ERROR_MEMORY,
              "%d levels of refinement would turn %lld cells into %s%.3g, too many for the memory; "
              "use fewer levels",
              levels, (long long)mesh->global_cell_count, levels > 100 ? "over " : "",
              factor * (double)mesh->global_cell_count);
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
  TRY(dgi_agree(mesh->comm, check_refinement(mesh, levels, refined)));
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
