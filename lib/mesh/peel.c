/* Takes cells off the boundary of a mesh. */
#include "mesh/build.h"
#include "mesh/exchange.h"

static int32_t boundary_label(const dgi_cell *cell) {
  int face = 0;
  while (face < 3 && cell->neighbour[face] >= 0) face++;
  return cell->face_label[face];
}

/* `exposed` holds, for each cell, the label that its neighbours get if it goes, and else -1. */
static dgrod_status copy_others(const dgrod_mesh *mesh, const int32_t *exposed,
                                dgrod_mesh **draft) {
  SCRATCH(scratch);
  dgi_key_table known;
  TRY(dgi_key_table_create(&scratch, mesh->vertex_count, &known));
  TRY(dgi_mesh_start_like(mesh, draft));
  dgrod_mesh *rest = *draft;
  TRY(dgi_mesh_allocate(rest, mesh->vertex_count, mesh->cell_count));
  rest->vertex_count = rest->cell_count = 0;
  for (int32_t c = 0; c < mesh->cell_count; c++) {
    if (exposed[c] >= 0) continue;
    dgi_packed_cell packed = dgi_pack_cell(mesh, c);
    for (int f = 0; f <= mesh->dim; f++) {
      const int32_t behind = mesh->cells[c].neighbour[f];
      if (behind >= 0 && exposed[behind] >= 0) packed.face_label[f] = exposed[behind];
    }
    rest->cells[rest->cell_count++] = dgi_unpack_cell(rest, &known, &packed);
  }
  return DGROD_OK;
}

dgrod_status dgi_mesh_peel(const dgrod_mesh *mesh, const bool *marked, dgrod_mesh **peeled) {
  SCRATCH(scratch);
  DRAFT(draft);
  int32_t *exposed = NULL;
  ALLOCATE_TOGETHER(mesh->comm, &scratch, exposed, mesh->cell_count + mesh->ghost_count);
  for (int32_t c = 0; c < mesh->cell_count; c++)
    exposed[c] = marked[c] ? boundary_label(&mesh->cells[c]) : -1;
  dgi_mesh_fill_ghosts(mesh, sizeof *exposed, exposed, exposed + mesh->cell_count);
  TRY(dgi_agree(mesh->comm, copy_others(mesh, exposed, &draft)));
  TRY(dgi_mesh_connect(draft, false));
  return dgi_hand_over(&draft, peeled);
}
