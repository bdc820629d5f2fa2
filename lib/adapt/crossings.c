/* Counts the edges at each vertex across which the diffusion jumps. */
#include "adapt/crossings.h"

#include "adapt/thresholds.h"
#include "adapt/vertex_values.h"
#include "element/element.h"
#include "mesh/affine.h"

dgrod_status dgi_find_crossings(const dgrod_mesh *mesh, const double *diffusion,
                                dgi_crossings *found) {
  SCRATCH(scratch);
  double *jumps = NULL, strongest = 0;
  *found = (dgi_crossings){0};
  if (mesh->dim != 2) return DGROD_OK;
  ALLOCATE_COLLECTIVE(mesh->comm, &scratch, jumps, 2 * (int64_t)mesh->vertex_count);
  double *contrast = jumps + mesh->vertex_count;
  for (int32_t cell = 0; cell < mesh->cell_count; cell++)
    for (int face = 0; face < 3; face++) {
      const int32_t other = mesh->cells[cell].neighbour[face];
      if (other < 0 || !(diffusion[cell] > crossing_contrast * diffusion[other]) ||
          diffusion[other] == 0)
        continue;
      for (int k = 0; k < 2; k++) {
        const int32_t vertex = mesh->cells[cell].vertex[dgi_face_vertex(face, k)];
        jumps[vertex]++;
        contrast[vertex] = fmax(contrast[vertex], diffusion[cell] / diffusion[other]);
      }
    }
  TRY(dgi_share_at_vertices(mesh, dgi_plus, jumps));
  for (int32_t cell = 0; cell < mesh->cell_count; cell++)
    for (int v = 0; v < 3; v++) {
      if (jumps[mesh->cells[cell].vertex[v]] < 4) continue;
      strongest = fmax(strongest, contrast[mesh->cells[cell].vertex[v]]);
      found->size = fmax(found->size, dgi_cell_diameter(mesh, cell));
    }
  strongest = dgi_max(mesh->comm, strongest);
  found->size = dgi_max(mesh->comm, found->size);
  if (strongest > 0) found->exponent = 4 / DGI_PI * atan(1 / sqrt(strongest));
  return DGROD_OK;
}
