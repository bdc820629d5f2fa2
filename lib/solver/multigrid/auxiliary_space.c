/* Finds each cell's map from the continuous space to the DG space, and the cells where that is
 * poor. */
#include "solver/multigrid/auxiliary_space.h"

#include "geometry/binding.h"
#include "mesh/periodic/linked.h"
#include "rod/stability.h"
#include "solver/multigrid/thresholds.h"

/* The curved edges by which a tetrahedron touches the Dirichlet boundary without having a
 * constrained face there. Their unknowns are values on the true edge, as they are for the cell that
 * has the face, so this cell needs a map too. The bits are those of dgi_geometry::curved_edges. */
static unsigned dirichlet_edges_without_face(const dgi_auxiliary_space *auxiliary, int32_t cell) {
  const dgi_continuous_space *space = &auxiliary->space;
  const dgi_layout *layout = auxiliary->layout;
  const dgi_geometry *geometry = layout->op->space->geometry;
  if (geometry->mesh->dim == 2 || layout->method != DGROD_METHOD_ROD) return 0;
  const PetscInt *unknowns = dgi_cell_unknowns(space, cell);
  unsigned edges = 0;
  for (int i = 0; geometry->curved_edges[cell] && i < space->trace_count; i++) {
    int ends[4], count = 0;
    for (int v = 0; v < 4; v++)
      if (space->element->lattice[space->nodes[i]].of[v] > 0) ends[count++] = v;
    /* Face f is opposite vertex f, so an edge lies on the faces that are not among its ends. */
    if (count == 2 && space->is_dirichlet[unknowns[i]] &&
        !(layout->constrained[cell] & ~(1U << ends[0] | 1U << ends[1])))
      edges |= 1U << (4 * ends[0] + ends[1]);
  }
  return edges & geometry->curved_edges[cell];
}

/* Such a face is shifted only for the sake of its curved edges. Polynomials that agree on it agree
 * on its whole plane, so it needs no map. */
static bool is_plane_periodic(const dgi_layout *layout, int32_t cell, int face) {
  return dgi_is_periodic_face(layout->op->mesh, cell, face) &&
         !dgi_true_face_of(layout->op->space->geometry, cell, face)->on_curved_shape;
}

/* A tetrahedron's block for its constrained faces, its faces on curved interfaces, and `edges`. It
 * is reduced as far as the most reduced of those faces. */
static dgrod_status create_edge_block(dgi_pool *pool, const dgi_layout *layout, int32_t cell,
                                      unsigned edges, dgi_block *block) {
  ASSERT(layout->op->mesh->dim == 3);
  unsigned faces = layout->method == DGROD_METHOD_ROD ? layout->constrained[cell] : 0;
  double theta = layout->blocks[cell] ? layout->blocks[cell]->theta : 1;
  for (int face = 0; face < 4; face++) {
    if (!(layout->plans[cell].shifted_faces >> face & 1) ||
        layout->plans[cell].role[face] != DGI_INNER || is_plane_periodic(layout, cell, face))
      continue;
    faces |= 1U << face;
    theta = fmin(theta, dgi_face_theta(layout, cell, face));
  }
  TRY(dgi_block_create_on_edges(pool, layout->op->space, cell, faces, edges, block));
  return theta < 1 ? dgi_block_reduce(pool, layout->op->space, theta, block) : DGROD_OK;
}

static dgrod_status find_maps(dgi_pool *pool, dgi_auxiliary_space *auxiliary, int32_t cell) {
  const dgi_layout *layout = auxiliary->layout;
  const dgrod_operator *op = layout->op;
  const dgi_block **maps = auxiliary->maps[cell];
  maps[DGI_TRUE_FACE_MAP] = layout->true_face_blocks[cell];
  maps[DGI_CONSTRAINT_MAP] = dgi_reconstructs(layout, cell) ? layout->blocks[cell] : NULL;
  const unsigned edges =
      dirichlet_edges_without_face(auxiliary, cell) | op->space->geometry->interface_edges[cell];
  if (!edges) return DGROD_OK;
  dgi_block *block = NULL;
  ALLOCATE(pool, block, 1);
  TRY(create_edge_block(pool, layout, cell, edges, block));
  /* Relative to the height of a sliver, a true edge is so far from the mesh edge that extrapolating
   * to it would do more harm than good. */
  MARGINS(margins, op->element, dgi_cell_affine(op->mesh, cell), block);
  bool is_stable = true;
  if (dgi_block_amplification(op->element, block) > max_unchecked_amplification)
    TRY(dgi_margin_exceeds(&margins, DGI_STIFFNESS, min_stiffness_margin, &is_stable));
  if (is_stable) {
    maps[DGI_CONSTRAINT_MAP] = block;
  } else {
    auxiliary->has_poor_map[cell] = true;
    auxiliary->is_accurate = false;
  }
  return DGROD_OK;
}

/* A curved interface has maps at true triangles and at shifted tetrahedra, but not the other way
 * round. */
static bool has_unmapped_interface(const dgi_layout *layout, int32_t cell) {
  if (layout->op->mesh->dim == 3)
    return layout->is_weak && layout->op->space->geometry->interface_edges[cell];
  for (int face = 0; face < 3; face++)
    if (layout->plans[cell].shifted_faces >> face & 1 &&
        layout->plans[cell].role[face] == DGI_INNER)
      return true;
  return false;
}

static bool is_hard_to_relax(const dgi_auxiliary_space *auxiliary, int32_t cell) {
  const dgrod_operator *op = auxiliary->layout->op;
  const dgi_block *map = auxiliary->maps[cell][DGI_CONSTRAINT_MAP];
  if (op->mesh->dim == 2)
    return map && dgi_block_amplification(op->element, map) > max_gauss_seidel_amplification_2d;
  const dgi_affine affine = dgi_cell_affine(op->mesh, cell);
  return auxiliary->has_poor_map[cell] ||
         dgi_least_height(&affine) < sliver_aspect_ratio * dgi_cell_diameter(op->mesh, cell);
}

static void mark_far_shifted_faces(dgi_auxiliary_space *auxiliary) {
  const dgrod_constraints *space = auxiliary->layout->op->space;
  for (const dgi_block *block = space->blocks; block < space->blocks + space->block_count;
       block++) {
    const dgi_block extrapolation = {.count = block->count, .elimination = block->basis};
    if (auxiliary->layout->plans[block->cell].shifted_faces)
      auxiliary->is_hard_to_relax[block->cell] |=
          dgi_block_amplification(space->element, &extrapolation) > max_shifted_extrapolation;
  }
}

static dgrod_status find_all_maps(dgi_pool *pool, dgi_auxiliary_space *auxiliary) {
  const dgrod_operator *op = auxiliary->layout->op;
  ALLOCATE(pool, auxiliary->maps, op->mesh->cell_count);
  ALLOCATE(pool, auxiliary->has_poor_map, op->mesh->cell_count);
  ALLOCATE(pool, auxiliary->is_hard_to_relax, op->mesh->cell_count);
  for (int32_t cell = 0; cell < op->mesh->cell_count; cell++) {
    TRY(find_maps(pool, auxiliary, cell));
    const dgi_block *map = auxiliary->maps[cell][DGI_CONSTRAINT_MAP];
    if (op->mesh->dim == 3 && map)
      auxiliary->has_poor_map[cell] |=
          map->theta < 1 || dgi_block_amplification(op->element, map) >
                                fmax(least_poor_amplification,
                                     poor_amplification_factor * pow(op->element->degree, 2));
    auxiliary->is_hard_to_relax[cell] = is_hard_to_relax(auxiliary, cell);
    if (has_unmapped_interface(auxiliary->layout, cell)) auxiliary->is_accurate = false;
  }
  mark_far_shifted_faces(auxiliary);
  return DGROD_OK;
}

dgrod_status dgi_auxiliary_space_create(dgi_pool *pool, const dgi_layout *layout,
                                        const uint8_t *cuts, dgi_auxiliary_space *auxiliary) {
  auxiliary->layout = layout;
  TRY(dgi_continuous_space_create(pool, layout, cuts, layout->op->element->degree,
                                  &auxiliary->space));
  auxiliary->is_accurate = true;
  TRY(dgi_agree(layout->op->mesh->comm, find_all_maps(pool, auxiliary)));
  auxiliary->is_accurate = !dgi_any(layout->op->mesh->comm, !auxiliary->is_accurate);
  return DGROD_OK;
}

void dgi_auxiliary_space_destroy(dgi_auxiliary_space *auxiliary) {
  dgi_continuous_space_destroy(&auxiliary->space);
}
