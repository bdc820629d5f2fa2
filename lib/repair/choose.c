/* dgrod_constraints_create, and its loop that finds an acceptable mesh: test the blocks, split
 * cells, and mesh the model again with smaller cells just where blocks still fail. */
#include "core/entry.h"
#include "core/events.h"
#include "mesh/build/draft.h"
#include "mesh/parallel/exchange.h"
#include "repair/mesh_quality.h"
#include "repair/repair.h"
#include "repair/thresholds.h"
#include "rod/store.h"

/* One figure by which meshes are compared: each defect in units of what is tolerated. */
static double badness(const dgi_mesh_quality *quality) {
  return quality->loss / tolerated_loss + quality->coarse_fraction / tolerated_coarse_fraction +
         quality->measure_error / tolerated_measure_error;
}

/* One mesh that has been tried. */
typedef struct {
  dgi_pool pool;
  dgrod_mesh *mesh;                  /* Before splitting; NULL for the caller's mesh. */
  dgrod_constraints space;           /* It has no pool and no blocks. */
  dgi_mesh_quality unsplit, current; /* The quality before splitting, and after it if `is_split`. */
  bool is_split;
} candidate;

static void destroy_candidate(candidate *c) {
  dgrod_mesh_destroy(&c->mesh);
  dgi_geometry_destroy(&c->space.geometry);
  dgi_pool_clear(&c->pool);
}
#define CANDIDATE(name, like)                                                                      \
  __attribute__((cleanup(destroy_candidate))) candidate name = {                                   \
      .space = {.element = (like)->element, .flags = (like)->flags, .store = (like)->store}}

/* Splits cells, once for each candidate. The quality is found again only if the geometry
 * changed. */
static dgrod_status split(candidate *c, const dgrod_boundary *boundary) {
  if (c->is_split) return DGROD_OK;
  c->is_split = true;
  c->space.geometry->is_assessed = c->space.theta != NULL;
  TRY(dgi_repair_by_splitting(&c->space, boundary));
  return c->space.geometry->is_assessed ? DGROD_OK
                                        : dgi_assess_mesh(&c->pool, &c->space, &c->current);
}

/* A new mesh must meet the targets, while the caller's own is kept up to wider tolerances. */
static bool is_acceptable(const candidate *c) {
  const bool keeps_order = c->mesh ? c->current.loss <= target_loss
                                   : c->current.severe_loss <= tolerated_loss &&
                                         c->current.mild_gaps <= tolerated_mild_gaps;
  return c->is_split && keeps_order && c->current.coarse_fraction <= tolerated_coarse_fraction &&
         c->current.measure_error <= (c->mesh ? target_measure_error : tolerated_measure_error);
}

static dgrod_status assess_and_split(candidate *c, const dgrod_boundary *boundary) {
  TRY(dgi_assess_mesh(&c->pool, &c->space, &c->unsplit));
  c->current = c->unsplit;
  const bool is_hopeless =
      c->space.geometry->mesh->dim == 3 &&
      (c->unsplit.loss > hopeless_loss || c->unsplit.coarse_fraction > tolerated_coarse_fraction);
  return is_hopeless ? DGROD_OK : split(c, boundary);
}

/* Makes `next` from the history of `mesh`, with the size limits that the latest candidate asks for:
 * those from before splitting, unless splitting made it worse. */
static dgrod_status remesh_candidate(const dgrod_mesh *mesh, const candidate *latest,
                                     const dgrod_boundary *boundary, candidate *next) {
  SCRATCH(scratch);
  dgi_received all;
  const dgi_mesh_quality *quality =
      badness(&latest->current) > badness(&latest->unsplit) ? &latest->current : &latest->unsplit;
  TRY(dgi_gather(&scratch, mesh->comm, sizeof *quality->limits, quality->limits,
                 quality->limit_count, &all));
  dgi_store_clear(next->space.store, NULL); /* A new mesh shares no cell with the old ones. */
  TRY(dgi_remesh(mesh, boundary, all.count, all.records, &next->mesh));
  TRY(dgi_geometry_create(next->mesh, boundary, &next->space.geometry));
  return assess_and_split(next, boundary);
}

static void swap(candidate *a, candidate *b) {
  const candidate kept = *a;
  *a = *b;
  *b = kept;
}

static bool is_too_large_to_remesh(const candidate *c, const dgrod_mesh *mesh) {
  const double unknowns = (double)mesh->global_cell_count * c->space.element->node_count;
  const bool is_nearly_acceptable =
      c->mesh && c->current.loss < small_loss && c->current.coarse_fraction < small_coarse_fraction;
  return unknowns > (is_nearly_acceptable ? many_unknowns : most_unknowns);
}

/* Each round goes on from the latest mesh, even if that was no better than the best so far. Such a
 * round is a *setback*. */
static dgrod_status remesh_until_acceptable(candidate *best, const dgrod_mesh *given,
                                            const dgrod_boundary *boundary) {
  CANDIDATE(other, &best->space);
  const candidate *latest = best;
  for (int round = 0, setbacks = 0;
       round < MAX_REMESH_ROUNDS && setbacks < MAX_SETBACKS && !is_acceptable(best); round++) {
    CANDIDATE(next, &best->space);
    const dgrod_mesh *mesh = latest->mesh ? latest->mesh : given;
    if (is_too_large_to_remesh(latest, mesh)) break;
    dgi_log(
        DGROD_LOG_INFO,
        "%lld cells are too coarse (reduced fraction %.1e, fraction of coarse faces %.1e, error in "
        "the measure %.1e): meshing again",
        (long long)mesh->global_cell_count, latest->current.loss, latest->current.coarse_fraction,
        latest->current.measure_error);
    const dgrod_status status = remesh_candidate(mesh, latest, boundary, &next);
    if (status == DGROD_ERROR_CANCELLED || status == DGROD_ERROR_CALLBACK) return status;
    if (status != DGROD_OK) {
      dgi_store_clear(best->space.store, NULL);
      dgi_log(DGROD_LOG_INFO, "no finer mesh was found: %s", dgrod_get_error_message());
      break;
    }
    const bool is_better = is_acceptable(&next) || badness(&next.current) < badness(&best->current);
    const bool is_slow =
        next.space.element->dim == 3 && next.current.coarse_fraction <= tolerated_coarse_fraction &&
        next.current.loss < small_loss && next.current.measure_error <= tolerated_measure_error &&
        least_gain * badness(&next.current) > badness(&best->current);
    setbacks += is_slow ? MAX_SETBACKS : !is_better;
    swap(is_better ? best : &other, &next);
    latest = is_better ? best : &other;
    if (!is_better) dgi_store_clear(best->space.store, NULL);
  }
  return DGROD_OK;
}

dgrod_status dgi_choose_mesh(dgrod_constraints *constraints, const dgrod_mesh *mesh,
                             const dgrod_boundary *boundary, dgrod_mesh **chosen) {
  LOG_EVENT(DGI_EVENT_REPAIR);
  ASSERT(!constraints->geometry);
  CANDIDATE(best, constraints);
  TRY(dgi_geometry_create(mesh, boundary, &best.space.geometry));
  TRY(dgi_agree(mesh->comm, dgi_warn_of_missing_shape(best.space.geometry, false)));
  dgi_warn_of_unused_shapes(best.space.geometry);
  if (constraints->flags & DGROD_KEEP_CELLS) {
    if (mesh->dim == 3) TRY(dgi_warn_of_exterior_cells(best.space.geometry));
    TRY(dgi_assess_mesh(&best.pool, &best.space, &best.current));
  } else {
    if (dgi_history_exists(&mesh->history)) {
      TRY(assess_and_split(&best, boundary));
      TRY(remesh_until_acceptable(&best, mesh, boundary));
    }
    TRY(split(&best, boundary));
  }
  const int64_t count = best.space.geometry->mesh->global_cell_count;
  if (best.mesh || count > mesh->global_cell_count)
    dgi_log(DGROD_LOG_INFO,
            "the mesh was %s where it was too coarse for its shapes: %lld cells became %lld",
            best.mesh ? "made again, finer" : "split", (long long)mesh->global_cell_count,
            (long long)count);
  constraints->geometry = best.space.geometry;
  constraints->theta = best.space.theta;
  best.space.geometry = NULL;
  dgi_pool_move(&best.pool, &constraints->pool);
  return chosen ? dgi_hand_over(&best.mesh, chosen) : DGROD_OK;
}

dgrod_status dgrod_constraints_create(const dgrod_mesh *mesh, const dgrod_boundary *boundary,
                                      dgrod_element *element, uint32_t flags,
                                      dgrod_constraints **constraints) {
  ENTER_COLLECTIVE(mesh ? mesh->comm : MPI_COMM_NULL);
  REQUIRE(mesh);
  REQUIRE_ON_ALL_OR_NONE(boundary);
  __attribute__((cleanup(dgrod_constraints_destroy))) dgrod_constraints *made = NULL;
  TRY(dgi_agree(mesh->comm, dgi_constraints_start(mesh, element, flags, constraints, &made)));
  REQUIRE(constraints);
  TRY(dgi_choose_mesh(made, mesh, boundary, NULL));
  dgi_report_model_gap(made->geometry);
  TRY(dgi_warn_of_contact(made->geometry));
  TRY(dgi_constraints_finish(made));
  *constraints = made;
  made = NULL;
  return DGROD_OK;
}
