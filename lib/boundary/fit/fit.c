/* dgrod_boundary_fit: recovers the curves of a 2D mesh from its vertices. It selects the faces,
 * joins them into chains, and fits each chain (see runs.h). Every rank holds the whole boundary
 * mesh and does the same work, so the shapes agree without a message. */
#include "boundary/boundary.h"
#include "boundary/fit/runs.h"
#include "core/entry.h"
#include "core/events.h"
#include "mesh/tags/table.h"

/* Sets flags[label] for the face labels that have the tag named `text`. */
static dgrod_status flag_labels(const dgrod_mesh *mesh, const char *text, bool *flags) {
  const dgi_tag *tag = NULL;
  TRY(dgi_mesh_find_tag(mesh, DGROD_TAG_FACES, text, &tag));
  for (int32_t label = 1; label < mesh->tags[DGROD_TAG_FACES].label_count; label++)
    flags[label] |= dgi_label_has_tag(mesh, DGROD_TAG_FACES, label, tag->number);
  return DGROD_OK;
}

/* Fills is_selected[boundary_mesh->count]. With a tag, its faces are selected. Without one, all
 * faces that bound a region are, except those in a tag for which the caller has given a shape. */
static dgrod_status select_faces(dgi_pool *pool, const dgrod_boundary *boundary, const char *tag,
                                 const dgrod_mesh *mesh, const dgi_boundary_mesh *boundary_mesh,
                                 bool *is_selected) {
  bool *named = NULL;
  ALLOCATE(pool, named, mesh->tags[DGROD_TAG_FACES].label_count + 1);
  if (tag) TRY(flag_labels(mesh, tag, named));
  for (int32_t i = 0; !tag && i < boundary->count; i++)
    if (boundary->shapes[i].origin == DGI_FROM_CALLER && boundary->shapes[i].tag)
      TRY(flag_labels(mesh, boundary->shapes[i].tag, named));
  for (int32_t i = 0; i < boundary_mesh->count; i++) {
    const dgi_boundary_mesh_face *face = boundary_mesh->faces + i;
    const bool divides_regions = face->regions[0] != face->regions[1];
    is_selected[i] = tag ? named[face->label] : !named[face->label] && divides_regions;
  }
  return DGROD_OK;
}

/* Creates fit->boundary, and fills it with the shapes of every chain that has a selected face. */
static dgrod_status fit_chains(dgi_pool *pool, const dgrod_boundary *boundary,
                               const dgrod_mesh *mesh, const dgi_boundary_mesh *boundary_mesh,
                               dgi_fit *fit) {
  dgi_chain chain = {0};
  bool *is_selected = NULL, *is_chained = NULL;
  ALLOCATE(pool, is_selected, boundary_mesh->count);
  ALLOCATE(pool, is_chained, boundary_mesh->count);
  TRY(select_faces(pool, boundary, fit->tag, mesh, boundary_mesh, is_selected));
  ALLOCATE(pool, chain.vertices, (int64_t)boundary_mesh->count + 1);
  TRY(dgrod_boundary_create(&fit->boundary));
  for (int32_t face = 0; face < boundary_mesh->count; face++) {
    if (!is_selected[face] || is_chained[face]) continue;
    dgi_chain_build(boundary_mesh, is_selected, face, is_chained, &chain);
    chain.may_be_jagged = !fit->tag && boundary_mesh->faces[face].inside;
    TRY(dgi_fit_chain(fit, &chain));
  }
  for (int32_t s = 0; s < fit->boundary->count; s++) {
    fit->boundary->shapes[s].is_fitted = true;
    fit->boundary->shapes[s].fit_error = fit->error;
  }
  if (fit->boundary->count == 0)
    dgi_log(DGROD_LOG_WARNING, "the fit has no effect: no face is left for it");
  return DGROD_OK;
}

static dgrod_status check_arguments(const dgrod_boundary *boundary, const dgrod_mesh *mesh) {
  if (!boundary) return FAIL(DGROD_ERROR_ARGUMENT, "dgrod_boundary_fit: boundary is NULL");
  if (mesh->dim == 2) return DGROD_OK;
  return FAIL(DGROD_ERROR_UNSUPPORTED,
              "fit is not available in 3D; give the surfaces as shapes, as a CAD file or as a "
              "high-order mesh");
}

dgrod_status dgrod_boundary_fit(dgrod_boundary *boundary, const char *tag, const dgrod_mesh *mesh,
                                int64_t *corner_count, double *error) {
  ENTER_COLLECTIVE(mesh ? mesh->comm : MPI_COMM_NULL);
  REQUIRE(mesh);
  REQUIRE_ON_ALL_OR_NONE(tag);
  TRY(dgi_agree(mesh->comm, check_arguments(boundary, mesh)));
  LOG_EVENT(DGI_EVENT_FIT);
  SCRATCH(scratch);
  dgi_boundary_mesh boundary_mesh = {0};
  dgi_fit fit = {.tag = tag};
  TRY(dgi_boundary_mesh_create(&scratch, mesh, &boundary_mesh));
  dgrod_status status = fit_chains(&scratch, boundary, mesh, &boundary_mesh, &fit);
  /* The merge comes after the ranks have agreed, and so must not be able to fail. */
  if (status == DGROD_OK) status = dgi_boundary_reserve(boundary, fit.boundary->count);
  status = dgi_agree(mesh->comm, status);
  if (status == DGROD_OK) status = dgi_boundary_merge(fit.boundary, boundary);
  dgrod_boundary_destroy(&fit.boundary);
  TRY(status);
  dgi_log(DGROD_LOG_INFO,
          "fit: corners %lld, lines %lld, circles and arcs %lld, other curves %lld; the estimated "
          "error is %.2g, near %s",
          (long long)fit.corner_count, (long long)fit.counts[DGI_RUN_LINE],
          (long long)fit.counts[DGI_RUN_ARC], (long long)fit.counts[DGI_RUN_FREE_FORM], fit.error,
          dgi_format_point(2, fit.worst.x).text);
  if (corner_count) *corner_count = fit.corner_count;
  if (error) *error = fit.error;
  return DGROD_OK;
}
