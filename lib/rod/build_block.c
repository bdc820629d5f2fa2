/* Builds one constraint block, in the steps that block.h gives: the ROD points, the matrix B, and
 * the elimination of the constrained nodes. Start at `create`. */
#include "core/dense.h"
#include "rod/constraints.h"

#include <string.h>

/* The *carrier* of a constrained node is the face or edge whose map gives its ROD point: f for face
 * f, and FIRST_EDGE + 4 a + b for the edge between the vertices a < b. */
enum { FIRST_EDGE = 4 };

/* Returns -1 if the node is not constrained. */
static int carrier_of(const dgrod_element *element, int node, unsigned faces, unsigned edges) {
  const unsigned support = dgi_vertices_of_node(element, node);
  for (int f = 0; f <= element->dim; f++)
    if ((faces & ~support) >> f & 1U) return f;
  for (int bit = 0; edges >> bit; bit++)
    if ((edges >> bit & 1U) && !(support & ~dgi_ends_of_edge(bit))) return FIRST_EDGE + bit;
  return -1;
}

/* Step 1: the ROD points P_r, and the normals there. carriers[count] is that of each node. */
static dgrod_status place_points(const dgrod_constraints *constraints, const int *carriers,
                                 bool on_rays, dgi_block *block) {
  const dgi_geometry *geometry = constraints->geometry;
  const dgi_affine map = dgi_cell_affine(geometry->mesh, block->cell);
  int last = 0;
  for (int r = 0; r < block->count; r++) last = carriers[r] > last ? carriers[r] : last;
  for (int carrier = 0; carrier <= last; carrier++) {
    dgi_vec nodes_in_space[DGI_MAX_FACE_NODES], images[DGI_MAX_FACE_NODES];
    dgi_vec normals[DGI_MAX_FACE_NODES];
    int rows[DGI_MAX_FACE_NODES], count = 0;
    for (int r = 0; r < block->count; r++) {
      if (carriers[r] != carrier) continue;
      nodes_in_space[count] = dgi_to_space(&map, constraints->element->nodes[block->nodes[r]]);
      rows[count++] = r;
    }
    if (count == 0) continue;
    ASSERT(count <= constraints->element->face_node_count);
    if (carrier < FIRST_EDGE)
      TRY(dgi_face_images(geometry, block->cell, carrier, on_rays, count, nodes_in_space, images,
                          normals));
    else
      TRY(dgi_edge_images(geometry, block->cell, (carrier - FIRST_EDGE) / 4,
                          (carrier - FIRST_EDGE) % 4, count, nodes_in_space, images));
    for (int i = 0; i < count; i++) {
      block->points[rows[i]] = images[i];
      if (carrier < FIRST_EDGE) block->normals[rows[i]] = normals[i];
    }
  }
  return DGROD_OK;
}

/* Step 2: row r of B^T is the basis at P_r. A point that has not moved off its node gets the row of
 * the identity, without rounding. */
static dgrod_status evaluate_basis(const dgrod_constraints *constraints, dgi_block *block,
                                   bool *any_moved) {
  const dgi_affine map = dgi_cell_affine(constraints->geometry->mesh, block->cell);
  const int64_t n = constraints->element->node_count;
  dgi_vec from[DGI_MAX_NODES], to[DGI_MAX_NODES];
  bool moved[DGI_MAX_NODES] = {false};
  int count = 0;
  for (int i = 0; i < block->count; i++) {
    from[count] = constraints->element->nodes[block->nodes[i]];
    moved[i] =
        block->theta > 0 && dgi_distance(dgi_to_space(&map, from[count]), block->points[i]) > 0;
    if (moved[i]) to[count++] = dgi_to_reference(&map, block->points[i]);
  }
  *any_moved = count > 0;
  if (count > 0)
    TRY(dgi_shifted_basis(constraints->element, block->theta, count, from, to, block->basis, NULL));
  /* The rows of the moved points are packed at the start, so they are spread from the end. */
  for (int i = block->count - 1; i >= 0; i--) {
    double *row = block->basis + i * n;
    if (moved[i]) {
      memmove(row, block->basis + --count * n, n * sizeof *row);
    } else {
      memset(row, 0, n * sizeof *row);
      row[block->nodes[i]] = 1;
    }
  }
  return DGROD_OK;
}

/* Step 3: the matrix that gives u_b = B_b^-T g(P) - B_b^-T B_t^T u_t. */
static dgrod_status find_elimination(dgi_pool *pool, const dgrod_constraints *constraints,
                                     dgi_block *block) {
  SCRATCH(scratch);
  const int m = block->count, n = constraints->element->node_count;
  double *inverse = NULL;
  ALLOCATE_UNSET(&scratch, inverse, (int64_t)m * m);
  ALLOCATE_UNSET(pool, block->elimination, (int64_t)m * n);
  for (int i = 0; i < m; i++)
    for (int j = 0; j < m; j++) inverse[i * m + j] = block->basis[i * n + block->nodes[j]];
  /* A singular block gets an infinite amplification factor. */
  if (!dgi_invert(m, inverse)) inverse[0] = NAN;
  dgi_gemm("NN", m, n, m, -1, inverse, block->basis, 0, block->elimination);
  for (int i = 0; i < m; i++)
    for (int j = 0; j < m; j++) block->elimination[i * n + block->nodes[j]] = inverse[i * m + j];
  return DGROD_OK;
}

dgrod_status dgi_block_reduce(dgi_pool *pool, const dgrod_constraints *constraints, double theta,
                              dgi_block *block) {
  ASSERT(theta >= 0 && theta <= 1);
  bool any_moved = false;
  block->theta = theta;
  ALLOCATE_UNSET(pool, block->basis, (int64_t)block->count * constraints->element->node_count);
  TRY(evaluate_basis(constraints, block, &any_moved));
  block->elimination = block->basis;
  return any_moved ? find_elimination(pool, constraints, block) : DGROD_OK;
}

/* Where the ROD points go, in the order in which dgi_block_create_with_fallback tries them. */
typedef enum { ON_RAYS, ON_NORMALS, AT_NODES } placement;

/* In place of step 1, for classical DG: each point is its node, with the normal of the mesh
 * face. */
static void stay_at_nodes(const dgrod_constraints *constraints, const int *carriers,
                          dgi_block *block) {
  const dgi_affine map = dgi_cell_affine(constraints->geometry->mesh, block->cell);
  for (int r = 0; r < block->count; r++) {
    block->points[r] = dgi_to_space(&map, constraints->element->nodes[block->nodes[r]]);
    block->normals[r] = dgi_unit(dgi_face_normal(&map, carriers[r]));
  }
}

static dgrod_status create(dgi_pool *pool, const dgrod_constraints *constraints, int32_t cell,
                           unsigned faces, unsigned edges, placement where, dgi_block *block) {
  ASSERT(cell >= 0 && cell < constraints->geometry->mesh->cell_count);
  ASSERT(faces < 2U << constraints->element->dim);
  ASSERT(!edges || (constraints->element->dim == 3 && where != AT_NODES));
  const dgrod_element *element = constraints->element;
  int carriers[DGI_MAX_NODES] = {0};
  int32_t nodes[DGI_MAX_NODES], count = 0;
  for (int node = 0; node < element->node_count; node++) {
    carriers[count] = carrier_of(element, node, faces, edges);
    if (carriers[count] >= 0) nodes[count++] = node;
  }
  *block = (dgi_block){.cell = cell, .faces = faces, .count = count};
  ALLOCATE(pool, block->nodes, count);
  ALLOCATE(pool, block->points, count);
  ALLOCATE(pool, block->normals, count);
  ALLOCATE(pool, block->packed_points, (int64_t)count * element->dim);
  ALLOCATE(pool, block->verdicts, dgi_verdict_count(element));
  memcpy(block->nodes, nodes, count * sizeof *nodes);
  if (where == AT_NODES)
    stay_at_nodes(constraints, carriers, block);
  else
    TRY(place_points(constraints, carriers, where == ON_RAYS, block));
  for (int64_t i = 0; i < count; i++)
    dgi_vec_store(element->dim, block->points[i], block->packed_points + i * element->dim);
  /* Steps 2 and 3. */
  return dgi_block_reduce(pool, constraints, where == AT_NODES ? 0 : 1, block);
}

dgrod_status dgi_block_create_with_fallback(dgi_pool *pool, const dgrod_constraints *constraints,
                                            int32_t cell, unsigned faces, dgi_block *block) {
  dgrod_status status = DGROD_ERROR_GEOMETRY;
  const placement first = constraints->flags & DGROD_POINTS_NORMAL ? ON_NORMALS : ON_RAYS;
  for (placement where = first; where <= AT_NODES && status == DGROD_ERROR_GEOMETRY; where++) {
    status = create(pool, constraints, cell, faces, 0, where, block);
    block->is_fallback = where != first;
  }
  return status;
}

dgrod_status dgi_block_create(dgi_pool *pool, const dgrod_constraints *constraints, int32_t cell,
                              unsigned faces, bool on_rays, dgi_block *block) {
  return create(pool, constraints, cell, faces, 0, on_rays ? ON_RAYS : ON_NORMALS, block);
}

dgrod_status dgi_block_create_on_edges(dgi_pool *pool, const dgrod_constraints *constraints,
                                       int32_t cell, unsigned faces, unsigned edges,
                                       dgi_block *block) {
  return create(pool, constraints, cell, faces, edges, ON_NORMALS, block);
}
