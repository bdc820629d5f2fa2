/* Tests each facet of a body against its neighbours in space, and halves the size of those at
 * fault. */
#include "cad/meshing/facet_check.h"

#include "cad/gmsh/api.h"
#include "cad/meshing/thresholds.h"

#include <stdlib.h>

typedef struct {
  int64_t nodes[3]; /* Their numbers. */
  dgi_vec x[3], centre;
  double size, sagitta; /* The size is its longest edge. */
  double new_size;      /* 0 if it may stay. */
} facet;

typedef struct {
  dgi_pool *pool;
  int dim; /* Of the space, and so the number of a facet's nodes. */
  bool by_curvature;
  int32_t count;
  facet *facets; /* [count] */
  dgi_gmsh_result *result;
} body;

/* directions[dim] are the normals of the surface at the facet's nodes, or the tangents of the
 * curve. An arc that meets its chord of length L at the angle a has the sagitta
 * (L / 2) tan(a / 2). */
static double estimate_sagitta(int dim, const facet *f, const dgi_vec *directions) {
  double sagitta = 0;
  for (int64_t k = 0; k < dim; k++) {
    const int64_t next = (k + 1) % dim;
    const dgi_vec a = directions[k], b = directions[next];
    const dgi_vec chord = dgi_sub(f->x[next], f->x[k]);
    /* Only the tilt along the chord counts, since normals also differ by twist. The smaller of the
     * two is taken, since the normal at an apex is arbitrary. */
    const double rise =
        dim == 3 ? fmin(fabs(dgi_dot(dgi_unit(a), chord)), fabs(dgi_dot(dgi_unit(b), chord)))
                 : dgi_norm(dgi_cross(dgi_unit(a), chord));
    const double length = dgi_norm(chord), sine = fmin(rise / length, 1);
    if (isfinite(rise)) sagitta = fmax(sagitta, 0.5 * length * tan(0.5 * asin(sine)));
  }
  return sagitta;
}

/* The normals or tangents at the nodes of an entity and of its boundary. There are none if Gmsh
 * cannot give them. */
typedef struct {
  size_t count;
  dgi_raw_node *nodes; /* [count], by rising number, with the directions in place of positions. */
} node_directions;

static dgrod_status find_directions(dgi_pool *pool, int dim, int tag, node_directions *d) {
  GMSH_OWNED size_t *numbers = NULL;
  GMSH_OWNED double *x = NULL;
  GMSH_OWNED double *parameters = NULL;
  GMSH_OWNED double *directions = NULL;
  size_t length = 0, parameter_count = 0;
  int error = 0;
  GMSH(gmshModelMeshGetNodes, &numbers, &d->count, &x, &length, &parameters, &parameter_count, dim,
       tag, 1, 1);
  length = 0;
  if (dim == 2)
    GMSH_CALL(gmshModelGetNormal, tag, parameters, parameter_count, &directions, &length, &error);
  if (dim == 1)
    GMSH_CALL(gmshModelGetDerivative, 1, tag, parameters, parameter_count, &directions, &length,
              &error);
  /* The test for NULL is only for clang-tidy, which cannot know that Gmsh then gives no length. */
  if (error || !directions || length != 3 * d->count) d->count = 0;
  ALLOCATE(pool, d->nodes, (int64_t)d->count);
  for (size_t i = 0; i < d->count; i++)
    d->nodes[i] = (dgi_raw_node){(int64_t)numbers[i], dgi_vec_load(3, directions + 3 * i)};
  dgi_sort_nodes((int32_t)d->count, d->nodes);
  return DGROD_OK;
}

/* Halves the edges around a surface that Gmsh could not mesh. */
static dgrod_status refine_bounding_curves(dgi_gmsh_result *result, int surface) {
  GMSH_LIST(curves);
  GMSH(gmshModelGetBoundary, (int[]){2, surface}, 2, &curves.values, &curves.length, 0, 0, 0);
  for (size_t c = 1; c < curves.length; c += 2) {
    SCRATCH(scratch);
    dgi_raw_node *ends = NULL;
    int64_t count = 0;
    TRY(dgi_gmsh_list_simplices(&scratch, 1, abs(curves.values[c]), &count, &ends));
    for (int64_t i = 0; i < count; i++) {
      const dgi_vec a = ends[2 * i].x, b = ends[2 * i + 1].x;
      const double half = 0.5 * dgi_distance(a, b);
      if (half > 0)
        TRY(dgi_gmsh_result_add_limit(result,
                                      (dgi_size_limit){dgi_scale(0.5, dgi_add(a, b)), half, half}));
    }
  }
  return DGROD_OK;
}

/* Adds the facets of one surface, or of one curve in 2D. */
static dgrod_status add_facets(body *b, int tag) {
  SCRATCH(scratch);
  dgi_raw_node *corners = NULL;
  int64_t count = 0;
  node_directions d = {0};
  TRY(dgi_gmsh_list_simplices(&scratch, b->dim - 1, tag, &count, &corners));
  if (count == 0) return b->dim == 3 ? refine_bounding_curves(b->result, tag) : DGROD_OK;
  TRY(find_directions(&scratch, b->dim - 1, tag, &d));
  RESERVE(b->pool, b->facets, b->count + count);
  for (int64_t i = 0; i < count; i++) {
    facet *f = &b->facets[b->count++];
    dgi_vec directions[3] = {{{0}}};
    for (int k = 0; k < b->dim; k++) {
      const dgi_raw_node corner = corners[i * b->dim + k];
      const int32_t at = dgi_find_node((int32_t)d.count, d.nodes, corner.number);
      f->nodes[k] = corner.number;
      f->x[k] = corner.x;
      f->centre = dgi_add_scaled(f->centre, 1.0 / b->dim, f->x[k]);
      if (at >= 0) directions[k] = d.nodes[at].x;
    }
    for (int k = 0; k < b->dim; k++)
      f->size = fmax(f->size, dgi_distance(f->x[k], f->x[(k + 1) % b->dim]));
    f->sagitta = estimate_sagitta(b->dim, f, directions);
    if (b->by_curvature && f->sagitta > max_relative_sagitta * f->size) f->new_size = 0.5 * f->size;
  }
  return DGROD_OK;
}

/* Positive if a, b and c run anticlockwise when seen from the direction `up`. */
static double orientation(dgi_vec a, dgi_vec b, dgi_vec c, dgi_vec up) {
  return dgi_dot(dgi_cross(dgi_sub(b, a), dgi_sub(c, a)), up);
}

static bool has_node(int dim, const facet *f, int64_t node) {
  return f->nodes[0] == node || f->nodes[1] == node || (dim == 3 && f->nodes[2] == node);
}

/* Whether an edge of `a` that does not end on `b` passes through it. */
static bool pierces(int dim, const facet *a, const facet *b) {
  const dgi_vec up = {{0, 0, 1}}, *t = b->x;
  const dgi_vec normal = dgi_cross(dgi_sub(t[1], t[0]), dim == 3 ? dgi_sub(t[2], t[0]) : up);
  const double least_rise = parallel_tolerance * b->size * dgi_norm(normal);
  for (int k = 0; k < (dim == 3 ? 3 : 1); k++) {
    const int next = (k + 1) % dim;
    if (has_node(dim, b, a->nodes[k]) || has_node(dim, b, a->nodes[next])) continue;
    const double from = dgi_dot(dgi_sub(a->x[k], t[0]), normal);
    const double to = dgi_dot(dgi_sub(a->x[next], t[0]), normal);
    if (from * to > 0 || fabs(from - to) <= least_rise) continue;
    const dgi_vec x = dgi_add_scaled(a->x[k], from / (from - to), dgi_sub(a->x[next], a->x[k]));
    if (dim == 2
            ? dgi_dot(dgi_sub(x, t[0]), dgi_sub(x, t[1])) <= 0
            : orientation(t[0], t[1], x, normal) >= 0 && orientation(t[1], t[2], x, normal) >= 0 &&
                  orientation(t[2], t[0], x, normal) >= 0)
      return true;
  }
  return false;
}

/* Whether two facets share all their nodes, or all but one and lie on top of each other. */
static bool overlap(int dim, const facet *a, const facet *b) {
  int shared = 0, own = 0, other = 0;
  for (int k = 0; k < dim; k++) {
    shared += has_node(dim, b, a->nodes[k]);
    if (!has_node(dim, b, a->nodes[k])) own = k;
    if (!has_node(dim, a, b->nodes[k])) other = k;
  }
  if (shared != dim - 1) return shared == dim;
  const dgi_vec base = a->x[(own + 1) % dim];
  const dgi_vec hinge = dim == 3 ? dgi_sub(a->x[(own + 2) % 3], base) : (dgi_vec){{0, 0, 1}};
  return dgi_distance(dgi_unit(dgi_cross(hinge, dgi_sub(a->x[own], base))),
                      dgi_unit(dgi_cross(hinge, dgi_sub(b->x[other], base)))) < overlap_angle;
}

/* Of two facets that intersect, refining helps only with one that is far from its true surface. */
static void halve_curved_facets(facet *a, facet *b) {
  if (a->sagitta >= negligible_sagitta_ratio * b->sagitta) a->new_size = 0.5 * a->size;
  if (b->sagitta >= negligible_sagitta_ratio * a->sagitta) b->new_size = 0.5 * b->size;
}

static dgrod_status find_intersections(const body *b) {
  dgi_box *boxes = NULL;
  dgi_boxtree *tree = NULL;
  ALLOCATE(b->pool, boxes, b->count);
  for (int32_t i = 0; i < b->count; i++) boxes[i] = dgi_box_around(b->dim, b->facets[i].x);
  TRY(dgi_boxtree_create(b->pool, b->count, boxes, &tree));
  for (int32_t i = 0; i < b->count; i++) {
    facet *f = &b->facets[i];
    dgi_box_search search = {
        .tree = tree, .point = f->centre, .margin = facet_search_radius * f->size};
    for (int32_t j; (j = dgi_box_search_next(&search)) >= 0;)
      if (j != i && (pierces(b->dim, f, &b->facets[j]) || overlap(b->dim, f, &b->facets[j])))
        halve_curved_facets(f, &b->facets[j]);
  }
  return DGROD_OK;
}

static dgrod_status check_body(int dim, int tag, bool by_curvature, dgi_gmsh_result *result) {
  SCRATCH(scratch);
  GMSH_LIST(faces);
  body b = {.pool = &scratch, .dim = dim, .by_curvature = by_curvature, .result = result};
  GMSH(gmshModelGetBoundary, (int[]){dim, tag}, 2, &faces.values, &faces.length, 1, 0, 0);
  for (size_t i = 1; i < faces.length; i += 2) TRY(add_facets(&b, abs(faces.values[i])));
  TRY(find_intersections(&b));
  for (int32_t i = 0; i < b.count; i++) {
    const facet *f = &b.facets[i];
    if (f->new_size > 0)
      TRY(dgi_gmsh_result_add_limit(result, (dgi_size_limit){f->centre, f->size / 2, f->new_size}));
  }
  return DGROD_OK;
}

dgrod_status dgi_gmsh_check_facets(int dim, bool by_curvature, dgi_gmsh_result *result) {
  GMSH_LIST(bodies);
  GMSH(gmshModelGetEntities, &bodies.values, &bodies.length, dim);
  for (size_t i = 1; i < bodies.length; i += 2)
    TRY(check_body(dim, bodies.values[i], by_curvature, result));
  return DGROD_OK;
}
