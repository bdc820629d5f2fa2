/* The loop that finds a sound mesh: mesh, test the blocks, and mesh again with smaller cells just
 * where they failed. */
#include "adapt/repair.h"
#include "mesh/build.h"
#include "mesh/exchange.h"
#include "rod/stability.h"

enum { MOST_ROUNDS = 6 };

/* The loss of a mesh is the share of its boundary that is reduced, each face counted by how far its
 * theta is below 1. The caller's mesh stays up to the first of these, since the fallback's error is
 * then small beside that of a mesh so coarse, and checkpoints on it still fit. A new mesh is held
 * to the second. Above the third, splitting cannot get there, and is not tried while the model can
 * still be meshed again. */
static const double tolerated_loss = 1e-3, aimed_loss = 2e-4, hopeless_loss = 0.04;
/* A reduction that only time steps need counts less. It counts more in 2D, where a new mesh costs
 * little, and on an interface, where the error reaches into both regions. */
static const double in_time_only = 0.05, dear_face = 10;
/* A new mesh gets faces whose normals stray by no more than about this, in radians. */
static const double aimed_tilt = 0.55;
/* Faces that have lost their shape also spoil the measure of the domain, so far less will do. */
static const double tolerated_coarse = 1e-5;
/* The same two bounds for the error of the measure, where a surface turns sharply within a face. */
static const double tolerated_doubt = 1e-5, aimed_doubt = 3e-7;
/* Along a cusp, each round doubles the cells to halve the loss. So once the loss is small, a round
 * must cut it by more than this. */
static const double small_loss = 0.01, least_gain = 4;
/* No further round starts from a mesh with more unknowns, for the sake of time and memory. */
static const double most_unknowns = 3e6;

/* What is wrong with a geometry. The shares are over all ranks, and the limits are this rank's. */
typedef struct {
  double loss, coarse;
  double doubt; /* An estimate of the relative error of the domain's measure. */
  int32_t limit_count;
  dgi_size_limit *limits;
} verdict;

static double badness(const verdict *v) {
  return v->loss / tolerated_loss + v->coarse / tolerated_coarse + v->doubt / tolerated_doubt;
}

/* The sagitta s goes with the square of the size. A block needs s N^2 below the height of its cell,
 * which in a thin wall is the thickness, and it is stable up to the degree theta N. So the size
 * must shrink by theta, and a little more. */
static dgi_size_limit limit_for(const dgrod_mesh *mesh, int32_t cell, int face, double theta,
                                double tilt) {
  double longest = 0;
  for (int k = 0; k < mesh->dim; k++)
    longest =
        fmax(longest,
             dgi_distance(dgi_cell_point(mesh, cell, dgi_face_vertex(face, k)),
                          dgi_cell_point(mesh, cell, dgi_face_vertex(face, (k + 1) % mesh->dim))));
  const double factor = fmin(theta < 1 ? fmax(0.8 * theta, 0.4) : 1, aimed_tilt / tilt);
  return (dgi_size_limit){dgi_face_centre(mesh, cell, face), 0.5 * longest, factor * longest};
}

/* How much the volume in a face's gap changes with the rule. */
static dgrod_status find_doubt(const dgi_geometry *geometry, int32_t cell, int face,
                               double *doubt) {
  SCRATCH(scratch);
  for (int k = 0; k < 2; k++) {
    dgi_rule rule;
    TRY(dgi_true_cell_rule(&scratch, geometry, cell, 1U << face, 1 + 6 * k, &rule));
    for (int q = 0; q < rule.count; q++) *doubt += k ? rule.weight[q] : -rule.weight[q];
  }
  *doubt = fabs(*doubt);
  return DGROD_OK;
}

static dgrod_status judge_cells(dgi_pool *pool, dgrod_constraints *constraints, double sums[5],
                                verdict *v) {
  const dgi_geometry *geometry = constraints->geometry;
  const dgrod_mesh *mesh = geometry->mesh;
  RESERVE(pool, v->limits, 1);
  TRY(dgi_find_thetas(pool, constraints));
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    const unsigned shaped = geometry->curved[cell] | geometry->coarse[cell];
    const unsigned faces = shaped | dgi_boundary_faces(mesh, cell);
    const float *theta = constraints->theta[cell];
    sums[3] += dgi_cell_affine(mesh, cell).jacobian / (mesh->dim == 2 ? 2 : 6);
    for (int f = 0; faces >> f; f++) {
      if (!(faces >> f & 1U)) continue;
      const dgi_affine map = dgi_cell_affine(mesh, cell);
      const double area = dgi_norm(dgi_face_normal(&map, f));
      const bool is_coarse = geometry->coarse[cell] >> f & 1U;
      sums[0] += area;
      if (!(shaped >> f & 1U)) continue;
      const bool is_dear = mesh->dim == 2 || mesh->cells[cell].neighbour[f] >= 0;
      const double tilt = dgi_face_tilt(geometry, cell, f);
      const double loss =
          1 - theta[DGI_AT_REST] + (mesh->dim == 3) * in_time_only * (1 - theta[DGI_IN_TIME]);
      sums[1] += area * (is_dear ? dear_face : 1) * loss;
      sums[2] += is_coarse ? area : 0;
      double doubt = 0;
      if (mesh->dim == 3 && tilt > aimed_tilt && !is_coarse)
        TRY(find_doubt(geometry, cell, f, &doubt));
      sums[4] += doubt;
      const bool is_doubtful = doubt > aimed_doubt * area * dgi_cell_diameter(mesh, cell);
      if (theta[DGI_IN_TIME] == 1 && tilt < 1.6 * aimed_tilt && !is_doubtful) continue;
      RESERVE(pool, v->limits, v->limit_count + 1);
      v->limits[v->limit_count++] = limit_for(mesh, cell, f, theta[DGI_IN_TIME],
                                              is_doubtful ? fmax(tilt, 2 * aimed_tilt) : tilt);
    }
  }
  return DGROD_OK;
}

/* Also sets the constraints' thetas, in `pool`. */
static dgrod_status judge(dgi_pool *pool, dgrod_constraints *constraints, verdict *v) {
  MPI_Comm comm = constraints->geometry->mesh->comm;
  double sums[5] = {0};
  *v = (verdict){0};
  TRY(dgi_agree(comm, judge_cells(pool, constraints, sums, v)));
  dgi_reduce(comm, sums, 5, MPI_DOUBLE, MPI_SUM);
  v->loss = sums[1] / sums[0];
  v->coarse = sums[2] / sums[0];
  v->doubt = sums[4] / sums[3];
  return DGROD_OK;
}

/* One mesh that has been tried. */
typedef struct {
  dgi_pool pool;
  dgrod_mesh *mesh;        /* NULL for the caller's. */
  dgrod_constraints space; /* Only its element, flags, geometry and thetas. */
  verdict raw, now;        /* Before splitting, and after it if `is_split`. */
  bool is_split;
} candidate;

static void drop(candidate *c) {
  dgrod_mesh_destroy(&c->mesh);
  dgi_geometry_destroy(&c->space.geometry);
  dgi_pool_clear(&c->pool);
}
#define CANDIDATE(name, like)                                                                      \
  __attribute__((cleanup(drop)))                                                                   \
  candidate name = {.space = {.element = (like)->element, .flags = (like)->flags}}

static dgrod_status split(candidate *c, const dgrod_boundary *boundary) {
  if (c->is_split) return DGROD_OK;
  c->is_split = true;
  const dgi_geometry *before = c->space.geometry;
  const int64_t count = before->mesh->global_cell_count;
  TRY(dgi_repair_by_splitting(&c->space, boundary));
  if (c->space.geometry == before && before->mesh->global_cell_count == count && c->space.theta)
    return DGROD_OK;
  return judge(&c->pool, &c->space, &c->now);
}

static bool is_sound(const candidate *c) {
  return c->is_split && c->now.loss <= (c->mesh ? aimed_loss : tolerated_loss) &&
         c->now.coarse <= tolerated_coarse &&
         c->now.doubt <= (c->mesh ? aimed_doubt : tolerated_doubt);
}

static dgrod_status examine(candidate *c, const dgrod_boundary *boundary) {
  TRY(judge(&c->pool, &c->space, &c->raw));
  c->now = c->raw;
  const bool is_hopeless = c->space.geometry->mesh->dim == 3 &&
                           (c->raw.loss > hopeless_loss || c->raw.coarse > tolerated_coarse);
  return is_hopeless ? DGROD_OK : split(c, boundary);
}

static dgrod_status try_next(const dgrod_mesh *mesh, const candidate *latest,
                             const dgrod_boundary *boundary, candidate *next) {
  SCRATCH(scratch);
  dgi_received all;
  const verdict *v = badness(&latest->now) > badness(&latest->raw) ? &latest->now : &latest->raw;
  TRY(dgi_gather(&scratch, mesh->comm, sizeof *v->limits, v->limits, v->limit_count, &all));
  TRY(dgi_remesh(mesh, boundary, all.count, all.records, &next->mesh));
  TRY(dgi_geometry_create(next->mesh, boundary, &next->space.geometry));
  return examine(next, boundary);
}

static void swap(candidate *a, candidate *b) {
  const candidate kept = *a;
  *a = *b;
  *b = kept;
}

/* Each round goes on from the latest mesh, even if that was no better than the one before. */
static dgrod_status improve(candidate *best, const dgrod_mesh *given,
                            const dgrod_boundary *boundary) {
  CANDIDATE(other, &best->space);
  const candidate *latest = best;
  for (int round = 0, setbacks = 0; round < MOST_ROUNDS && setbacks < 2 && !is_sound(best);
       round++) {
    CANDIDATE(next, &best->space);
    const dgrod_mesh *mesh = latest->mesh ? latest->mesh : given;
    if ((double)mesh->global_cell_count * best->space.element->node_count > most_unknowns) break;
    const dgrod_status status = try_next(mesh, latest, boundary, &next);
    if (status == DGROD_ERROR_CANCELLED || status == DGROD_ERROR_CALLBACK) return status;
    if (status != DGROD_OK) {
      dgi_log(DGROD_LOG_INFO, "no finer mesh was found: %s", dgrod_get_error_message());
      break;
    }
    const bool is_better = is_sound(&next) || badness(&next.now) < badness(&best->now);
    const bool is_slow = next.now.coarse <= tolerated_coarse && next.now.loss < small_loss &&
                         least_gain * badness(&next.now) > badness(&best->now);
    setbacks += !is_better + (is_slow && next.space.element->dim == 3);
    swap(is_better ? best : &other, &next);
    latest = is_better ? best : &other;
  }
  return DGROD_OK;
}

dgrod_status dgi_choose_mesh(dgrod_constraints *constraints, const dgrod_mesh *mesh,
                             const dgrod_boundary *boundary, dgrod_mesh **chosen) {
  CANDIDATE(best, constraints);
  TRY(dgi_geometry_create(mesh, boundary, &best.space.geometry));
  TRY(dgi_agree(mesh->comm, dgi_warn_of_facets(best.space.geometry, false)));
  if (constraints->flags & DGROD_KEEP_CELLS) {
    if (mesh->dim == 3) TRY(dgi_warn_of_buried(best.space.geometry));
    TRY(judge(&best.pool, &best.space, &best.now));
  } else {
    if (dgi_recipe_exists(&mesh->recipe)) {
      TRY(examine(&best, boundary));
      TRY(improve(&best, mesh, boundary));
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
  REQUIRE(mesh);
  __attribute__((cleanup(dgrod_constraints_destroy))) dgrod_constraints *made = NULL;
  TRY(dgi_agree(mesh->comm, dgi_constraints_start(mesh, element, flags, constraints, &made)));
  REQUIRE(constraints);
  TRY(dgi_choose_mesh(made, mesh, boundary, NULL));
  dgi_report_gaps(made->geometry);
  TRY(dgi_warn_of_contact(made->geometry));
  TRY(dgi_constraints_finish(made));
  *constraints = made;
  made = NULL;
  return DGROD_OK;
}
