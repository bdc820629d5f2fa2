/* Splits the faces (in 2D) or the cells (in 3D) that have no well-conditioned block. */
#include "geometry/binding.h"
#include "geometry/quadrature/rules.h"
#include "mesh/build/sides.h"
#include "mesh/refine/refine.h"
#include "repair/repair.h"
#include "repair/thresholds.h"
#include "rod/stability.h"
#include "rod/store.h"

static dgrod_status find_faces_to_split(const dgrod_constraints *constraints, int32_t cell,
                                        uint8_t *to_split) {
  const dgi_geometry *geometry = constraints->geometry;
  const int dim = geometry->mesh->dim;
  const unsigned faces = dgi_outer_faces(geometry->mesh, cell), curved = geometry->curved[cell];
  /* Splitting a tetrahedron at its centroid would leave a coarse face as it is. */
  *to_split = dim == 2 ? geometry->coarse[cell] : 0;
  if (geometry->coarse[cell] || !dgi_cell_may_be_unstable(constraints, cell)) return DGROD_OK;
  bool is_star_shaped = true;
  TRY(dgi_is_star_shaped(geometry, cell, curved & ~faces, &is_star_shaped));
  if (!is_star_shaped) *to_split = curved & ~faces;
  if (!(faces & curved)) return DGROD_OK;
  /* A corner cell has several curved boundary faces. In 2D, splitting one leaves a smaller one of
   * the same shape and amplification factor. In 3D, splitting helps only corner cells, by
   * separating their faces: on a quadric, three faces have more ROD points than P_N has independent
   * values. Where splitting does not help much, a cell is split only if its block is of no use at
   * all. */
  const bool is_corner_cell = __builtin_popcount(faces & curved) > 1;
  const bool splitting_helps = is_corner_cell == (dim == 3);
  dgi_block block;
  TRY(dgi_store_find_block(constraints, cell, faces, &block));
  const double amplification =
      block.is_fallback ? INFINITY : dgi_block_amplification(constraints->element, &block);
  if (splitting_helps ? amplification > target_amplification
                      : !dgi_amplification_is_usable(amplification))
    *to_split |= faces & curved;
  return DGROD_OK;
}

/* Sets to_split[owned cells] to sets of faces, and sets *found if any is not empty. */
static dgrod_status mark_faces(const dgrod_constraints *constraints, uint8_t *to_split,
                               bool *found) {
  for (int32_t cell = 0; cell < constraints->geometry->mesh->cell_count; cell++) {
    TRY(find_faces_to_split(constraints, cell, &to_split[cell]));
    *found |= to_split[cell] != 0;
  }
  return DGROD_OK;
}

/* Leaves the geometry as it is, and clears *goes_on, if there is nothing to split or if a new cell
 * would be inverted. */
static dgrod_status split_once(dgrod_constraints *constraints, const dgrod_boundary *boundary,
                               bool *goes_on) {
  SCRATCH(scratch);
  const dgi_geometry *geometry = constraints->geometry;
  const dgrod_mesh *mesh = geometry->mesh;
  dgrod_mesh *finer = NULL;
  dgi_geometry *next = NULL;
  uint8_t *to_split = NULL;
  *goes_on = false;
  ALLOCATE_COLLECTIVE(mesh->comm, &scratch, to_split, mesh->cell_count);
  TRY(dgi_agree(mesh->comm, mark_faces(constraints, to_split, goes_on)));
  *goes_on = dgi_any(mesh->comm, *goes_on);
  if (!*goes_on) return DGROD_OK;
  dgrod_status status = mesh->dim == 3 ? dgi_mesh_split_cells(mesh, to_split, &finer)
                                       : dgi_mesh_split_faces(mesh, to_split, dgi_place_on_shape,
                                                              geometry->binding, &finer);
  if (status == DGROD_OK) status = dgi_geometry_create(finer, boundary, &next);
  dgrod_mesh_destroy(&finer);
  *goes_on = status == DGROD_OK;
  if (!*goes_on)
    return status == DGROD_ERROR_GEOMETRY || status == DGROD_ERROR_MESH ? DGROD_OK : status;
  dgi_geometry_destroy(&constraints->geometry);
  constraints->geometry = next;
  return DGROD_OK;
}

dgrod_status dgi_repair_by_splitting(dgrod_constraints *constraints,
                                     const dgrod_boundary *boundary) {
  const int dim = constraints->geometry->mesh->dim;
  bool goes_on = true;
  if (dim == 3) TRY(dgi_repair_concave_faces(constraints, boundary));
  for (int round = 0; goes_on && round < (dim == 2 ? MAX_SPLIT_ROUNDS_2D : MAX_SPLIT_ROUNDS_3D);
       round++)
    TRY(split_once(constraints, boundary, &goes_on));
  return DGROD_OK;
}
