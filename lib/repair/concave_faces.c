/* Splits tetrahedra whose blocks may have modes that grow in time. That happens where a concave
 * surface cuts deep into a cell, and on a *flat corner cell*: a flat one with two faces on curved
 * surfaces. Such blocks also slow multigrid down, and stop the error from falling with the degree.
 */
#include "geometry/binding.h"
#include "mesh/keys.h"
#include "mesh/refine/refine.h"
#include "repair/repair.h"
#include "repair/thresholds.h"
#include "rod/stability.h"
#include "rod/store.h"

/* The unstable cells of a mesh, and the edges to cut in order to make them stable. */
typedef struct {
  dgi_pool *pool;
  double inward_move;     /* For the new vertex of a flat corner cell, in lengths of its edge. */
  int64_t unstable_count; /* On this rank, until plan_cuts sums it. */
  int32_t cut_count;
  dgi_edge_cut *cuts; /* [cut_count] */
} cut_plan;

static dgrod_status add_cut(cut_plan *plan, dgi_edge_cut cut) {
  RESERVE(plan->pool, plan->cuts, plan->cut_count + 1);
  plan->cuts[plan->cut_count++] = cut;
  return DGROD_OK;
}

/* The cut at the midpoint of the edge between the cell's vertices a and b. */
static dgi_edge_cut halve(const dgrod_mesh *mesh, int32_t cell, int a, int b, double *length) {
  const dgi_vec p = dgi_cell_point(mesh, cell, a), q = dgi_cell_point(mesh, cell, b);
  *length = dgi_distance(p, q);
  return (dgi_edge_cut){dgi_cell_key(mesh, cell, 1U << a | 1U << b), dgi_scale(0.5, dgi_add(p, q))};
}

/* Halves the longer edges of a face, with new vertices on its surface. The gap narrows, while the
 * cell's height stays. */
static dgrod_status cut_face(const dgi_geometry *geometry, int32_t cell, int face, cut_plan *plan) {
  for (int k = 0; k < 3; k++) {
    double length = 0;
    dgi_edge_cut cut = halve(geometry->mesh, cell, dgi_face_vertex(face, k),
                             dgi_face_vertex(face, (k + 1) % 3), &length);
    if (length < long_edge_fraction * dgi_true_face_of(geometry, cell, face)->size) continue;
    TRY(dgi_place_on_shape(geometry->binding, cut.edge, &cut.point));
    TRY(add_cut(plan, cut));
  }
  return DGROD_OK;
}

/* Separates the two `faces` by cutting the edge that is on neither, unless that is in the boundary
 * mesh. The new vertex moves inward, which gives each face a higher cell. */
static dgrod_status cut_corner_cell(const dgi_geometry *geometry, int32_t cell, unsigned faces,
                                    cut_plan *plan) {
  ASSERT(__builtin_popcount(faces) == 2);
  const int a = __builtin_ctz(faces), b = __builtin_ctz(faces & (faces - 1));
  double length = 0;
  dgi_edge_cut cut = halve(geometry->mesh, cell, a, b, &length);
  if (!dgi_is_inner_edge(geometry->binding, cut.edge)) return DGROD_OK;
  const dgi_affine map = dgi_cell_affine(geometry->mesh, cell);
  const dgi_vec out =
      dgi_add(dgi_unit(dgi_face_normal(&map, a)), dgi_unit(dgi_face_normal(&map, b)));
  cut.point = dgi_add_scaled(cut.point, -plan->inward_move * length, out);
  return add_cut(plan, cut);
}

/* Whether the true face reaches far enough into the cell that its block could be unstable. */
static bool cuts_deep(const dgrod_constraints *constraints, int32_t cell, int face) {
  const dgi_affine map = dgi_cell_affine(constraints->geometry->mesh, cell);
  const double height = map.jacobian / dgi_norm(dgi_face_normal(&map, face));
  const int n = constraints->element->degree;
  const dgi_true_face *true_face = dgi_true_face_of(constraints->geometry, cell, face);
  const bool is_below = dgi_find_side(constraints->geometry, cell, face).sign > 0;
  return (is_below ? -true_face->low : true_face->high) * n * (n + 1) > deep_cut_ratio * height;
}

static dgrod_status plan_cell(const dgrod_constraints *constraints, int32_t cell, cut_plan *plan) {
  const dgi_geometry *geometry = constraints->geometry;
  const unsigned faces = geometry->curved[cell];
  unsigned on_curved_shape = 0, deep = 0;
  for (int f = 0; faces >> f; f++) {
    if (!(faces >> f & 1U)) continue;
    /* No cut helps a coarse face. */
    if (dgi_true_face_of(geometry, cell, f)->is_coarse) return DGROD_OK;
    if (!dgi_true_face_of(geometry, cell, f)->on_curved_shape) continue;
    on_curved_shape |= 1U << f;
    deep |= (unsigned)cuts_deep(constraints, cell, f) << f;
  }
  const bool is_corner_cell = __builtin_popcount(on_curved_shape) == 2;
  if (!deep && !is_corner_cell) return DGROD_OK;
  bool is_unstable = true;
  dgi_block block;
  TRY(dgi_store_find_block(constraints, cell, faces, &block));
  if (!block.is_fallback) TRY(dgi_block_is_unstable(constraints, &block, &is_unstable));
  if (!is_unstable) return DGROD_OK;
  plan->unstable_count++;
  if (is_corner_cell) return cut_corner_cell(geometry, cell, on_curved_shape, plan);
  return cut_face(geometry, cell, __builtin_ctz(deep), plan);
}

static dgrod_status plan_cells(const dgrod_constraints *constraints, cut_plan *plan) {
  const dgi_geometry *geometry = constraints->geometry;
  ALLOCATE(plan->pool, plan->cuts, 0);
  for (int32_t cell = 0; cell < geometry->mesh->cell_count; cell++)
    TRY(plan_cell(constraints, cell, plan));
  return DGROD_OK;
}

static dgrod_status plan_cuts(const dgrod_constraints *constraints, cut_plan *plan) {
  MPI_Comm comm = constraints->geometry->mesh->comm;
  TRY(dgi_agree(comm, plan_cells(constraints, plan)));
  plan->unstable_count = dgi_total(comm, plan->unstable_count);
  return DGROD_OK;
}

static dgrod_status cut_mesh(const dgi_geometry *geometry, const dgrod_boundary *boundary,
                             const cut_plan *plan, dgi_geometry **next) {
  dgrod_mesh *finer = NULL;
  TRY(dgi_mesh_split_edges(geometry->mesh, plan->cut_count, plan->cuts, &finer));
  const dgrod_status status = dgi_geometry_create(finer, boundary, next);
  dgrod_mesh_destroy(&finer);
  return status == DGROD_OK ? dgi_remove_exterior_cells(next, boundary) : status;
}

/* Each round starts from the result of the one before, in `latest`. The constraints adopt a
 * geometry only if it has fewer unstable cells than all before it. */
static dgrod_status cut_until_stable(dgrod_constraints *constraints, const dgrod_boundary *boundary,
                                     dgrod_constraints *latest) {
  SCRATCH(scratch);
  int64_t fewest = INT64_MAX;
  for (int round = 0;; round++) {
    cut_plan plan = {.pool = &scratch,
                     .inward_move = ldexp(longest_inward_move, -(round % INWARD_MOVE_COUNT))};
    TRY(plan_cuts(latest, &plan));
    if (plan.unstable_count < fewest) {
      fewest = plan.unstable_count;
      if (round > 0) dgi_geometry_destroy(&constraints->geometry);
      constraints->geometry = latest->geometry;
    }
    if (fewest == 0 || round == MAX_CUT_ROUNDS) return DGROD_OK;
    dgi_geometry *last = latest->geometry, *next = NULL;
    const dgrod_status status = cut_mesh(last, boundary, &plan, &next);
    latest->geometry = next;
    if (last != constraints->geometry) dgi_geometry_destroy(&last);
    TRY(status);
  }
}

dgrod_status dgi_repair_concave_faces(dgrod_constraints *constraints,
                                      const dgrod_boundary *boundary) {
  ASSERT(constraints->geometry->mesh->dim == 3);
  TRY(dgi_remove_exterior_cells(&constraints->geometry, boundary));
  dgrod_constraints latest =
      *constraints; /* It only borrows the rest, with a geometry of its own. */
  const dgrod_status status = cut_until_stable(constraints, boundary, &latest);
  if (latest.geometry != constraints->geometry) dgi_geometry_destroy(&latest.geometry);
  /* If a round makes a mesh that is invalid or does not fit the shapes, the best so far stays. */
  return status == DGROD_ERROR_GEOMETRY || status == DGROD_ERROR_MESH ? DGROD_OK : status;
}
