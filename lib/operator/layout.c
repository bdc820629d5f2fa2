#include "operator/layout.h"

#include <inttypes.h>

static dgi_role face_role(const dgrod_operator *op, int32_t cell, int face, bool weakly) {
  const dgi_setting *condition = dgi_face_setting(op, DGI_CONDITION, cell, face);
  if (op->mesh->cells[cell].neighbour[face] >= 0 && !condition->tag) return DGI_INNER;
  if (condition->term != DGROD_DIRICHLET) return DGI_FLUX;
  return weakly || op->method == DGROD_METHOD_WEAK ? DGI_NITSCHE : DGI_CONSTRAINED;
}

dgi_cell_plan dgi_plan_cell(const dgrod_operator *op, int32_t cell, bool weakly) {
  const int dim = op->mesh->dim;
  dgi_cell_plan plan = {0};
  for (int face = 0; face <= dim; face++) {
    const dgi_role role = plan.role[face] = face_role(op, cell, face, weakly);
    plan.constrained |= (role == DGI_CONSTRAINED) << face;
    plan.dense |= (role == DGI_NITSCHE || role == DGI_FLUX) << face;
  }
  if (dim == 2) plan.true_faces = op->space->geometry->curved[cell] & ~plan.constrained;
  if (plan.true_faces) plan.dense = 7 & ~plan.constrained;
  return plan;
}

static uint8_t condition_code(const dgi_setting *condition) {
  return (uint8_t)(2 * condition->term + (condition->tag && condition->term == DGROD_DIRICHLET));
}

bool dgi_layout_is_current(const dgi_layout *layout) {
  const dgrod_operator *op = layout->op;
  bool current = layout->method == op->method;
  for (int32_t label = 0; label < op->mesh->tags[DGROD_TAG_FACES].label_count; label++) {
    /* Whether Dirichlet data have a tag matters only if that has inner faces. */
    const dgi_setting *condition = &op->settings[DGI_CONDITION][label];
    const uint8_t change = layout->conditions[label] ^ condition_code(condition);
    current &= change < 2;
    for (int32_t t = 0; change == 1 && t < op->mesh->tags[DGROD_TAG_FACES].tag_count; t++) {
      const dgi_tag *tag = &op->mesh->tags[DGROD_TAG_FACES].tags[t];
      current &= !(tag->number == condition->tag && tag->inside);
    }
  }
  return current;
}

static dgrod_status too_coarse(const dgrod_mesh *mesh, int32_t cell, const char *consequence) {
  const dgi_affine map = dgi_cell_affine(mesh, cell);
  const double third = 1.0 / (mesh->dim + 1);
  const dgi_vec centre = dgi_to_space(&map, (dgi_vec){{third, third, mesh->dim == 3 ? third : 0}});
  return FAIL(DGROD_ERROR_GEOMETRY,
              "the mesh is too coarse for its boundary in cell %" PRId64
              " at %s: %s; refine the mesh there",
              mesh->cells[cell].number, dgi_place(mesh->dim, centre.x).text, consequence);
}

/* `next` walks through the space's own blocks, which serve wherever the faces are the same. */
static dgrod_status find_block(dgi_layout *layout, int32_t cell, int32_t *next) {
  const dgrod_constraints *space = layout->op->space;
  const unsigned faces = layout->plans[cell].constrained;
  while (*next < space->block_count && space->blocks[*next].cell < cell) ++*next;
  if (*next < space->block_count && space->blocks[*next].cell == cell &&
      space->blocks[*next].faces == faces) {
    layout->blocks[cell] = &space->blocks[*next];
    return DGROD_OK;
  }
  dgi_block *block = NULL;
  ALLOCATE(&layout->pool, block, 1);
  layout->blocks[cell] = block;
  return dgi_block_create(&layout->pool, space, cell, faces, !(space->flags & DGROD_POINTS_NORMAL),
                          block);
}

/* Nitsche's form on the true shape is coercive however deep the curve cuts. */
static dgrod_status stabilise(dgi_layout *layout, int32_t cell) {
  const dgrod_operator *op = layout->op;
  bool grows = false;
  if (dgi_reconstructs(layout, cell))
    TRY(dgi_block_may_grow(op->space, layout->blocks[cell], &grows));
  if (!grows) return DGROD_OK;
  if (op->mesh->dim == 3)
    return too_coarse(op->mesh, cell,
                      "at this degree its constraints may have modes that grow in time");
  layout->plans[cell] = dgi_plan_cell(op, cell, true);
  layout->blocks[cell] = NULL;
  return DGROD_OK;
}

static dgrod_status check_plan(const dgi_layout *layout, int32_t cell) {
  const dgi_geometry *geometry = layout->op->space->geometry;
  const dgi_cell_plan *plan = &layout->plans[cell];
  if (geometry->mesh->dim == 3 && layout->method == DGROD_METHOD_WEAK)
    for (int face = 0; face < 4; face++)
      if (plan->role[face] == DGI_NITSCHE && geometry->curved[cell] >> face & 1)
        return FAIL(DGROD_ERROR_UNSUPPORTED,
                    "the method 'weak' is not supported on curved surfaces in 3D: use 'rod'");
  bool valid = true;
  if (plan->true_faces) TRY(dgi_fan_is_valid(geometry, cell, plan->true_faces, &valid));
  if (valid) return DGROD_OK;
  return too_coarse(geometry->mesh, cell,
                    "the curve leaves the cell, which a flux condition, an interface, the weak "
                    "method and a stable time step cannot allow");
}

static dgrod_status add_fan_block(dgi_layout *layout, int32_t cell) {
  dgi_block *block = NULL;
  ALLOCATE(&layout->pool, block, 1);
  layout->fan_blocks[cell] = block;
  /* Along normals, so that the two cells of an interface have the same points. */
  return dgi_block_create(&layout->pool, layout->op->space, cell, layout->plans[cell].true_faces,
                          false, block);
}

static uint8_t orientation(const dgrod_mesh *mesh, const dgi_cell *mine, int face,
                           const dgi_cell *theirs) {
  int code = 0;
  for (int k = 0; k < mesh->dim; k++) {
    const int64_t number = mesh->vertex_numbers[mine->vertex[dgi_face_vertex(face, k)]];
    for (int v = 0; v <= mesh->dim; v++)
      if (mesh->vertex_numbers[theirs->vertex[v]] == number) code |= v << 2 * k;
  }
  return (uint8_t)code;
}

/* A face with no neighbour, or a lane with no cell, faces itself: its coefficients are zero. */
static void link_cells(dgi_layout *layout) {
  const dgrod_mesh *mesh = layout->op->mesh;
  for (int32_t lane = 0; lane < layout->batch_count * DGI_BATCH; lane++) {
    const int32_t cell = lane < mesh->cell_count ? lane : mesh->cell_count - 1;
    dgi_links *links = &layout->links[lane / DGI_BATCH];
    for (int face = 0; face <= mesh->dim; face++) {
      const int32_t behind =
          layout->plans[cell].role[face] == DGI_INNER ? mesh->cells[cell].neighbour[face] : cell;
      links->neighbour[face][lane % DGI_BATCH] = behind;
      links->orientation[face][lane % DGI_BATCH] =
          orientation(mesh, &mesh->cells[cell], face, &mesh->cells[behind]);
    }
  }
}

static dgrod_status plan_cells(dgi_layout *layout) {
  int32_t next = 0;
  for (int32_t cell = 0; cell < layout->op->mesh->cell_count; cell++) {
    layout->plans[cell] = dgi_plan_cell(layout->op, cell, false);
    if (layout->plans[cell].constrained) TRY(find_block(layout, cell, &next));
    if (layout->stable) TRY(stabilise(layout, cell));
    TRY(check_plan(layout, cell));
    if (layout->plans[cell].true_faces) TRY(add_fan_block(layout, cell));
    if (!layout->blocks[cell]) continue;
    layout->constrained[cell] = layout->plans[cell].constrained;
    RESERVE(&layout->pool, layout->constrained_cells, layout->constrained_count + 1);
    layout->constrained_cells[layout->constrained_count++] = cell;
  }
  return DGROD_OK;
}

static dgrod_status build(dgi_layout *layout) {
  const dgrod_mesh *mesh = layout->op->mesh;
  const int32_t labels = mesh->tags[DGROD_TAG_FACES].label_count;
  layout->batch_count = (mesh->cell_count + DGI_BATCH - 1) / DGI_BATCH;
  ALLOCATE(&layout->pool, layout->conditions, labels);
  ALLOCATE(&layout->pool, layout->plans, mesh->cell_count);
  ALLOCATE(&layout->pool, layout->blocks, mesh->cell_count);
  ALLOCATE(&layout->pool, layout->fan_blocks, mesh->cell_count);
  ALLOCATE(&layout->pool, layout->constrained, (int64_t)mesh->cell_count + mesh->ghost_count);
  ALLOCATE(&layout->pool, layout->sites, mesh->cell_count);
  ALLOCATE(&layout->pool, layout->links, layout->batch_count);
  for (int32_t label = 0; label < labels; label++)
    layout->conditions[label] = condition_code(&layout->op->settings[DGI_CONDITION][label]);
  TRY(plan_cells(layout));
  link_cells(layout);
  return DGROD_OK;
}

dgrod_status dgi_layout_create(dgrod_operator *op, bool stable, dgi_layout **layout) {
  dgi_pool pool = {NULL};
  dgi_layout *made = dgi_pool_allocate(&pool, 1, sizeof *made);
  if (made)
    *made = (dgi_layout){
        .pool = pool, .references = 1, .op = op, .method = op->method, .stable = stable};
  const dgrod_status status = dgi_agree(op->mesh->comm, made ? build(made) : DGROD_ERROR_MEMORY);
  if (status != DGROD_OK) {
    dgi_layout_release(&made);
    return status;
  }
  dgi_mesh_fill_ghosts(op->mesh, 1, made->constrained, made->constrained + op->mesh->cell_count);
  *layout = made;
  return DGROD_OK;
}

void dgi_layout_release(dgi_layout **layout) {
  if (*layout && --(*layout)->references == 0) dgi_pool_clear(&(*layout)->pool);
  *layout = NULL;
}
