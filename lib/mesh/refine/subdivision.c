/* Turns the patterns of children into the cells of a new mesh. */
#include "mesh/refine/subdivision.h"

#include "mesh/build/draft.h"

#include <string.h>

dgi_cell dgi_make_child(const dgi_subdivision *s, const dgi_cell *parent, dgi_child pattern) {
  dgi_cell cell = {.number = parent->number, .neighbour = {-1, -1, -1, -1}, .label = parent->label};
  for (int v = 0; v <= s->dim; v++) {
    cell.vertex[v] = s->vertex[pattern.corner[v]];
    /* A face of the child lies in a face of the parent if none of its corners involves the parent's
     * vertex opposite that face. */
    unsigned span = 0;
    for (int w = 0; w <= s->dim; w++)
      if (w != v) span |= pattern.corner[w];
    for (int face = 0; face <= s->dim; face++)
      if (!(span >> face & 1)) cell.face_label[v] = parent->face_label[face];
  }
  return cell;
}

/* The vertices of owned cells come before those that only ghosts have. */
static int32_t count_own_vertices(const dgrod_mesh *mesh) {
  int32_t count = 0;
  for (int32_t c = 0; c < mesh->cell_count; c++)
    for (int v = 0; v <= mesh->dim; v++)
      if (mesh->cells[c].vertex[v] >= count) count = mesh->cells[c].vertex[v] + 1;
  return count;
}

dgrod_status dgi_start_fine_mesh(const dgrod_mesh *mesh, const dgi_midpoints *midpoints,
                                 int64_t cell_count, dgrod_mesh **draft) {
  const size_t old = (size_t)count_own_vertices(mesh), added = (size_t)midpoints->count;
  TRY(dgi_mesh_start_like(mesh, draft));
  dgrod_mesh *fine = *draft;
  TRY(dgi_mesh_allocate(fine, (int64_t)(old + added), cell_count));
  memcpy(fine->points, mesh->points, old * sizeof *fine->points);
  memcpy(fine->points + old, midpoints->points, added * sizeof *fine->points);
  memcpy(fine->vertex_numbers, mesh->vertex_numbers, old * sizeof *fine->vertex_numbers);
  memcpy(fine->vertex_numbers + old, midpoints->numbers, added * sizeof *fine->vertex_numbers);
  return DGROD_OK;
}

dgi_subdivision dgi_start_subdivision(const dgrod_mesh *mesh, int32_t c,
                                      const dgi_midpoints *midpoints, const dgrod_mesh *fine) {
  dgi_subdivision s = {.dim = mesh->dim, .points = fine->points};
  dgi_vec corners[4];
  for (int v = 0; v < 4; v++) {
    s.vertex[1U << v] = mesh->cells[c].vertex[v <= mesh->dim ? v : 0];
    corners[v] = s.points[s.vertex[1U << v]];
  }
  s.orientation = dgi_orientation(mesh->dim, corners);
  const int32_t first_new = fine->vertex_count - midpoints->count;
  for (int e = 0; e < (mesh->dim == 2 ? 3 : 6); e++) {
    const int32_t midpoint = midpoints->of_cell[c][e];
    s.vertex[dgi_edge_vertices[e]] = midpoint < 0 ? -1 : first_new + midpoint;
  }
  return s;
}
