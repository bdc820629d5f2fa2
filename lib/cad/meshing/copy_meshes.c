/* Replaces the elements and the inner nodes of an entity by the images of those of another. The
 * nodes on its rim stay, and are found by their positions. */
#include "cad/meshing/copy_meshes.h"

#include "cad/gmsh/api.h"
#include "cad/meshing/curve_projection.h"
#include "cad/meshing/side_pairs.h"
#include "cad/meshing/thresholds.h"
#include "mesh/keys.h"

#include <stdlib.h>

/* The mesh of one curve or surface. */
typedef struct {
  int64_t element_count;
  dgi_raw_node *corners; /* [element_count][dim + 1] */
  int32_t node_count, inner_count;
  dgi_raw_node *nodes; /* [node_count], by rising number. */
  bool *is_inner;      /* [node_count] */
} patch;

typedef struct {
  dgi_pool *pool;
  const dgi_matching *matching;
  const dgi_entity_copy *copy;
  patch source, target; /* The source's nodes have been moved. */
  int64_t *images;      /* [source.node_count]: the number of a node of the target, or -1. */
} copying;

static dgrod_status read_patch(dgi_pool *pool, int dim, int tag, patch *p) {
  TRY(dgi_gmsh_list_simplices(pool, dim, tag, &p->element_count, &p->corners));
  const int32_t corner_count = (int32_t)p->element_count * (dim + 1);
  ALLOCATE(pool, p->nodes, corner_count);
  ALLOCATE(pool, p->is_inner, corner_count);
  for (int32_t i = 0; i < corner_count; i++) p->nodes[i] = p->corners[i];
  dgi_sort_nodes(corner_count, p->nodes);
  for (int32_t i = 0; i < corner_count; i++)
    if (i == 0 || p->nodes[i].number != p->nodes[p->node_count - 1].number)
      p->nodes[p->node_count++] = p->nodes[i];
  int64_t count = 0, *inner = NULL;
  TRY(dgi_gmsh_list_inner_nodes(pool, dim, tag, &count, &inner));
  for (int64_t i = 0; i < count; i++) {
    const int32_t node = dgi_find_node(p->node_count, p->nodes, inner[i]);
    if (node >= 0) p->is_inner[node] = true, p->inner_count++;
  }
  return DGROD_OK;
}

/* Reads both meshes, and finds the nodes of the target that are images already. */
static dgrod_status start_copying(copying *c) {
  const patch *source = &c->source, *target = &c->target;
  dgi_box *boxes = NULL;
  dgi_boxtree *tree = NULL;
  TRY(read_patch(c->pool, c->copy->dim, c->copy->source, &c->source));
  TRY(read_patch(c->pool, c->copy->dim, c->copy->target, &c->target));
  ALLOCATE(c->pool, c->images, source->node_count);
  ALLOCATE(c->pool, boxes, target->node_count);
  for (int32_t n = 0; n < target->node_count; n++)
    boxes[n] = (dgi_box){target->nodes[n].x, target->nodes[n].x};
  TRY(dgi_boxtree_create(c->pool, target->node_count, boxes, &tree));
  for (int32_t n = 0; n < source->node_count; n++) {
    const dgi_vec x = source->nodes[n].x = dgi_move(&c->copy->motion, source->nodes[n].x);
    const double tolerance = source->is_inner[n] ? copy_tolerance : congruence_tolerance;
    dgi_box_search search = {.tree = tree,
                             .point = x,
                             .margin =
                                 tolerance * c->matching->extent + motion_rounding * dgi_norm(x)};
    double least = INFINITY;
    c->images[n] = -1;
    for (int32_t m; (m = dgi_box_search_next(&search)) >= 0;) {
      const double distance = dgi_distance(target->nodes[m].x, x);
      if (target->is_inner[m] == source->is_inner[n] && distance < least)
        least = distance, c->images[n] = target->nodes[m].number;
    }
  }
  return DGROD_OK;
}

static int64_t image_of_corner(const copying *c, int64_t corner) {
  const patch *source = &c->source;
  return c
      ->images[dgi_find_node(source->node_count, source->nodes, source->corners[corner].number)];
}

static dgrod_status compare(const copying *c, bool *is_copy) {
  const int width = c->copy->dim + 1;
  const int64_t count = c->source.element_count;
  *is_copy = count == c->target.element_count;
  for (int32_t n = 0; n < c->source.node_count; n++) *is_copy &= c->images[n] >= 0;
  if (!*is_copy) return DGROD_OK;
  dgi_key_table elements;
  int64_t numbers[3] = {0};
  TRY(dgi_key_table_create(c->pool, count, &elements));
  for (int64_t e = 0; e < count; e++) {
    for (int k = 0; k < width; k++) numbers[k] = c->target.corners[e * width + k].number;
    dgi_key_add(&elements, dgi_make_key(width, numbers));
  }
  for (int64_t e = 0; e < count; e++) {
    for (int k = 0; k < width; k++) numbers[k] = image_of_corner(c, e * width + k);
    *is_copy &= dgi_key_find(&elements, dgi_make_key(width, numbers)) >= 0;
  }
  return DGROD_OK;
}

static int model_dimension(void) {
  int error = 0;
  return GMSH_CALL(gmshModelGetDimension, &error);
}

static dgrod_status refuse(const copying *c, dgi_vec x) {
  return dgi_refuse_unpaired(c->matching, model_dimension(), c->copy->dim, c->copy->target, x);
}

/* The nodes of the two rims, with any that are embedded, must correspond one to one. */
static dgrod_status check_rims(const copying *c) {
  const patch *source = &c->source, *target = &c->target;
  bool *is_image = NULL;
  ALLOCATE(c->pool, is_image, target->node_count);
  for (int32_t n = 0; n < source->node_count; n++) {
    if (source->is_inner[n]) continue;
    if (c->images[n] < 0) return refuse(c, source->nodes[n].x);
    is_image[dgi_find_node(target->node_count, target->nodes, c->images[n])] = true;
  }
  for (int32_t n = 0; n < target->node_count; n++)
    if (!target->is_inner[n] && !is_image[n]) return refuse(c, target->nodes[n].x);
  return DGROD_OK;
}

typedef struct {
  double parameters[2]; /* They come first, so that dgi_compare_doubles can sort these structs. */
  int32_t original;     /* An index into the source's nodes. */
} new_node;

static dgrod_status place_node(const copying *c, new_node *node) {
  const int tag = c->copy->target;
  dgi_vec x = c->source.nodes[node->original].x;
  dgi_curve_foot foot = {0};
  if (c->copy->dim == 1) {
    TRY(dgi_gmsh_project_on_curve(tag, x, &foot));
    node->parameters[0] = foot.parameter;
  } else {
    GMSH_OWNED double *found = NULL;
    size_t length = 0;
    GMSH(gmshModelGetParametrization, 2, tag, x.x, 3, &found, &length);
    if (length != 2) return GMSH_FAIL(gmshModelGetParametrization);
    node->parameters[0] = found[0], node->parameters[1] = found[1];
    TRY(dgi_gmsh_evaluate(2, tag, 1, found, &foot.x));
  }
  if (dgi_distance(foot.x, x) <= congruence_tolerance * c->matching->extent) return DGROD_OK;
  return refuse(c, x);
}

/* Adds the images of the inner nodes, by rising parameter, as Gmsh expects them on a curve.
 * (*numbers)[source.inner_count] are theirs. */
static dgrod_status add_nodes(const copying *c, int64_t **numbers) {
  const patch *source = &c->source;
  const int dim = c->copy->dim;
  new_node *nodes = NULL;
  double *x = NULL, *parameters = NULL;
  int64_t count = 0, added = 0;
  ALLOCATE(c->pool, nodes, source->inner_count);
  ALLOCATE(c->pool, x, 3 * (int64_t)source->inner_count);
  ALLOCATE(c->pool, parameters, dim * (int64_t)source->inner_count);
  for (int32_t n = 0; n < source->node_count; n++) {
    if (!source->is_inner[n]) continue;
    nodes[count].original = n;
    TRY(place_node(c, &nodes[count++]));
  }
  if (dim == 1) dgi_sort_if_needed(nodes, count, sizeof *nodes, dgi_compare_doubles);
  for (int64_t i = 0; i < count; i++) {
    dgi_vec_store(3, source->nodes[nodes[i].original].x, x + 3 * i);
    for (int k = 0; k < dim; k++) parameters[dim * i + k] = nodes[i].parameters[k];
  }
  GMSH(gmshModelMeshAddNodes, dim, c->copy->target, NULL, 0, x, 3 * (size_t)count, parameters,
       (size_t)(dim * count));
  TRY(dgi_gmsh_list_inner_nodes(c->pool, dim, c->copy->target, &added, numbers));
  if (added != count) return GMSH_FAIL(gmshModelMeshAddNodes);
  for (int64_t i = 0; i < count; i++) c->images[nodes[i].original] = (*numbers)[i];
  return DGROD_OK;
}

/* Sets corners[source.element_count][2] to lines that run the way of the target's parameter,
 * whichever way the source runs. inner[source.inner_count] are in that order. */
static dgrod_status chain_lines(const copying *c, const int64_t *inner, size_t *corners) {
  const patch *target = &c->target;
  const int64_t count = c->source.inner_count;
  double range[2][2];
  dgi_vec ends[2];
  if (c->source.element_count != count + 1) return GMSH_FAIL(gmshModelMeshGetNodes);
  TRY(dgi_gmsh_parameter_ranges(1, c->copy->target, range));
  TRY(dgi_gmsh_evaluate(1, c->copy->target, 2, range[0], ends));
  for (int k = 0; k < 2; k++) {
    double least = INFINITY;
    for (int32_t n = 0; n < target->node_count; n++) {
      const double distance = dgi_distance(target->nodes[n].x, ends[k]);
      if (target->is_inner[n] || distance >= least) continue;
      least = distance;
      corners[k * (2 * count + 1)] = (size_t)target->nodes[n].number;
    }
  }
  for (int64_t i = 0; i < count; i++) corners[2 * i + 1] = corners[2 * i + 2] = (size_t)inner[i];
  return DGROD_OK;
}

static dgrod_status copy_mesh(copying *c) {
  const int dim = c->copy->dim, tag = c->copy->target;
  bool is_copy = false;
  TRY(start_copying(c));
  TRY(compare(c, &is_copy));
  if (is_copy) return DGROD_OK;
  TRY(check_rims(c));
  const int64_t length = c->source.element_count * (dim + 1);
  int64_t *inner = NULL;
  size_t *corners = NULL;
  ALLOCATE(c->pool, corners, length);
  GMSH(gmshModelMeshClear, (int[]){dim, tag}, 2);
  TRY(add_nodes(c, &inner));
  if (dim == 1) TRY(chain_lines(c, inner, corners));
  for (int64_t i = 0; dim == 2 && i < length; i++) corners[i] = (size_t)image_of_corner(c, i);
  const int code = dim; /* The MSH code of a line is 1, and that of a triangle 2. */
  GMSH(gmshModelMeshAddElementsByType, tag, code, NULL, 0, corners, (size_t)length);
  return DGROD_OK;
}

dgrod_status dgi_gmsh_copy_meshes(const dgi_matching *matching, int dim) {
  for (int32_t i = 0; i < matching->copy_count; i++) {
    SCRATCH(scratch);
    copying c = {.pool = &scratch, .matching = matching, .copy = &matching->copies[i]};
    if (c.copy->dim == dim) TRY(copy_mesh(&c));
  }
  return DGROD_OK;
}

dgrod_status dgi_gmsh_check_copies(const dgi_matching *matching) {
  for (int32_t i = 0; i < matching->copy_count; i++) {
    SCRATCH(scratch);
    copying c = {.pool = &scratch, .matching = matching, .copy = &matching->copies[i]};
    bool is_copy = false;
    TRY(start_copying(&c));
    TRY(compare(&c, &is_copy));
    if (is_copy) continue;
    return FAIL(DGROD_ERROR_GEOMETRY,
                "Gmsh did not keep the periodic %s %d and %d alike; if the script fixes their "
                "meshes, as Layers and Transfinite do, remove that; otherwise use a smaller size",
                c.copy->dim == 1 ? "curves" : "surfaces", c.copy->source, c.copy->target);
  }
  return DGROD_OK;
}
