/* Builds a layout: gives each face its role, decides how each curved face is followed, finds stable
 * constraint blocks, and links the cells to their neighbours for the kernels. */
#include "operator/layout.h"

#include "core/events.h"
#include "geometry/quadrature/rules.h"
#include "geometry/quadrature/true_tags.h"
#include "mesh/parallel/exchange.h"
#include "mesh/parallel/halo.h"
#include "mesh/periodic/linked.h"
#include "operator/mode_weights.h"
#include "operator/thresholds.h"
#include "rod/stability.h"

/* An inner face has a condition only if Dirichlet data were set on its own tag, and a
 * periodic face never. */
static dgi_role face_role(const dgrod_operator *op, int32_t cell, int face, bool weakly) {
  const dgi_setting *condition = dgi_face_setting(op, DGI_CONDITION, cell, face);
  if (op->mesh->cells[cell].neighbour[face] >= 0 && !condition->tag) return DGI_INNER;
  if (dgi_is_periodic_face(op->mesh, cell, face)) return DGI_INNER;
  if (condition->term != DGROD_DIRICHLET) return DGI_FLUX;
  return weakly ? DGI_NITSCHE : DGI_CONSTRAINED;
}

/* Makes a curved face that has no block a true or a shifted one. A shifted face needs the true
 * normals, which on a coarse face cannot be trusted: that one is left straight. */
static void plan_curved_face(const dgi_layout *layout, int32_t cell, int face,
                             dgi_cell_plan *plan) {
  const dgi_geometry *geometry = layout->op->space->geometry;
  const bool is_coarse = geometry->coarse[cell] >> face & 1;
  const bool leaves_cell =
      layout->leaves_cell && layout->leaves_cell[dgi_boundary_mesh_index(geometry, cell, face)];
  if (geometry->mesh->dim == 2 && !leaves_cell)
    plan->true_faces |= 1U << face;
  else if (!layout->is_weak && !is_coarse)
    plan->shifted_faces |= 1U << face;
}

static void plan_joint(const dgrod_operator *op, int32_t cell, int face, dgi_cell_plan *plan) {
  if (dgi_is_periodic_face(op->mesh, cell, face)) {
    plan->loaded_joints |= (dgi_face_setting(op, DGI_JUMP, cell, face)->given ||
                            op->settings[DGI_JUMP][dgi_label_beyond(op->mesh, cell, face)].given)
                           << face;
    return;
  }
  if (!op->mesh->cells[cell].face_label[face]) return;
  plan->contacts |= dgi_face_setting(op, DGI_CONDUCTANCE, cell, face)->given << face;
  plan->loaded_joints |= dgi_face_setting(op, DGI_SURFACE_SOURCE, cell, face)->given << face;
}

/* The whole plan but for the edge strips. `weakly` puts Nitsche's form in place of this cell's
 * constraints. */
static dgi_cell_plan plan_cell(const dgi_layout *layout, int32_t cell, bool weakly) {
  const dgrod_operator *op = layout->op;
  const int dim = op->mesh->dim;
  dgi_cell_plan plan = {0};
  for (int face = 0; face <= dim; face++) {
    const dgi_role role = plan.role[face] = face_role(op, cell, face, weakly || layout->is_weak);
    plan.constrained |= (role == DGI_CONSTRAINED) << face;
    plan.dense |= (role == DGI_NITSCHE || role == DGI_FLUX) << face;
    if (role == DGI_INNER) plan_joint(op, cell, face, &plan);
    if (role != DGI_CONSTRAINED && op->space->geometry->curved[cell] >> face & 1)
      plan_curved_face(layout, cell, face, &plan);
  }
  if (dim == 3 && layout->is_weak) plan.true_faces = dgi_faces_with_gap(op->space->geometry, cell);
  plan.dense |= plan.shifted_faces | dgi_joints(&plan);
  if (plan.true_faces) plan.dense = ((2U << dim) - 1) & ~plan.constrained;
  return plan;
}

dgi_cell_plan dgi_expected_plan(const dgrod_operator *op, int32_t cell) {
  const dgi_layout layout = {.op = (dgrod_operator *)op,
                             .is_weak = op->method == DGROD_METHOD_WEAK};
  return plan_cell(&layout, cell, false);
}

/* Bit 0 is for Dirichlet data that were set on a tag, and the next four bits are the kind of
 * condition. The rest say which terms of a joint are set. */
static uint8_t condition_code(const dgrod_operator *op, int32_t label) {
  const dgi_setting *condition = &op->settings[DGI_CONDITION][label];
  unsigned code = 2U * condition->term + (condition->tag && condition->term == DGROD_DIRICHLET);
  for (int slot = DGI_CONDUCTANCE; slot <= DGI_JUMP; slot++)
    code |= (unsigned)op->settings[slot][label].given << (5 + slot - DGI_CONDUCTANCE);
  return (uint8_t)code;
}

bool dgi_layout_is_current(const dgi_layout *layout) {
  const dgrod_operator *op = layout->op;
  bool current = layout->method == op->method;
  for (int32_t label = 0; label < op->mesh->tags[DGROD_TAG_FACES].label_count; label++) {
    /* Whether Dirichlet data were set on a tag matters only if that tag has inner faces. */
    const dgi_setting *condition = &op->settings[DGI_CONDITION][label];
    const uint8_t change = layout->conditions[label] ^ condition_code(op, label);
    current &= change < 2;
    for (int32_t t = 0; change == 1 && t < op->mesh->tags[DGROD_TAG_FACES].tag_count; t++) {
      const dgi_tag *tag = &op->mesh->tags[DGROD_TAG_FACES].tags[t];
      current &= !(tag->number == condition->tag && tag->inside);
    }
  }
  return current;
}

/* The space has a block for all the boundary faces of each cell, which serves if just those are
 * constrained. Otherwise a new one is made. *next runs through the space's blocks as cells rise. */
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
  return dgi_block_create_with_fallback(&layout->pool, space, cell, faces, block);
}

static dgi_purpose purpose_of(const dgi_layout *layout) {
  return layout->is_dynamic ? DGI_TIME_DEPENDENT : DGI_STEADY_STATE;
}

/* Replaces a cell's block if it is unstable. The first choice is Nitsche's form on the true cell,
 * which is coercive however deep the curve cuts, as long as it stays in the cell. Otherwise the
 * block is reduced. */
static dgrod_status stabilise(dgi_layout *layout, int32_t cell) {
  const dgrod_operator *op = layout->op;
  const dgi_block *block = layout->blocks[cell];
  bool unstable = false, can_be_true_cell = false;
  if (!dgi_reconstructs(layout, cell)) return DGROD_OK;
  const dgi_block *own = op->space->blocks;
  /* In 3D the space has already made its own blocks stable for steady problems. */
  const bool was_tested =
      op->mesh->dim == 3 && block >= own && block < own + op->space->block_count;
  if (layout->is_dynamic || (!was_tested && dgi_cell_may_be_unstable(op->space, cell)))
    TRY(dgi_block_needs_reduction(op->space, block, purpose_of(layout), &unstable));
  if (!unstable) return DGROD_OK;
  const dgi_cell_plan weak = plan_cell(layout, cell, true);
  if (weak.true_faces == op->space->geometry->curved[cell])
    TRY(dgi_radial_rule_is_stable(op->space, cell, weak.true_faces, &can_be_true_cell));
  if (can_be_true_cell) {
    layout->plans[cell] = weak;
    layout->blocks[cell] = NULL;
    return DGROD_OK;
  }
  dgi_block *reduced = NULL;
  ALLOCATE(&layout->pool, reduced, 1);
  *reduced = *block;
  layout->blocks[cell] = reduced;
  return dgi_block_stabilise(&layout->pool, op->space, purpose_of(layout), reduced);
}

/* In 2D, sets marks[dgi_boundary_mesh_size] for the true faces of each cell that cannot be
 * integrated over its true shape. */
static dgrod_status mark_faces_that_leave(dgi_layout *layout, uint8_t *marks, bool *found) {
  const dgi_geometry *geometry = layout->op->space->geometry;
  for (int32_t cell = 0; cell < geometry->mesh->cell_count; cell++) {
    if (!geometry->curved[cell] || (layout->is_weak && !geometry->coarse[cell])) continue;
    const unsigned faces = plan_cell(layout, cell, false).true_faces;
    bool valid = true;
    TRY(dgi_radial_rule_is_stable(layout->op->space, cell, faces, &valid));
    for (int face = 0; !valid && face < 3; face++)
      if (faces >> face & 1) marks[dgi_boundary_mesh_index(geometry, cell, face)] = *found = true;
  }
  return DGROD_OK;
}

/* Sets `leaves_cell` and `face_theta`, on which both cells of an interface or of a periodic
 * face must agree. Collective. */
static dgrod_status plan_faces(dgi_layout *layout) {
  SCRATCH(scratch);
  const dgrod_constraints *space = layout->op->space;
  const dgrod_mesh *mesh = layout->op->mesh;
  const int32_t count = dgi_boundary_mesh_size(space->geometry);
  uint8_t *marks = NULL;
  ALLOCATE_COLLECTIVE(mesh->comm, &scratch, marks, count);
  ALLOCATE_COLLECTIVE(mesh->comm, &layout->pool, layout->leaves_cell, count);
  ALLOCATE_COLLECTIVE(mesh->comm, &layout->pool, layout->face_theta, count);
  /* Giving up a true interface changes the true cell on its other side, so repeat until no more
   * faces are marked. */
  for (bool found = mesh->dim == 2; found; found = dgi_any(mesh->comm, found)) {
    found = false;
    TRY(dgi_agree(mesh->comm, mark_faces_that_leave(layout, marks, &found)));
    dgi_reduce(mesh->comm, marks, count, MPI_UINT8_T, MPI_MAX);
    for (int32_t i = 0; i < count; i++)
      layout->leaves_cell[i] = marks[i] | marks[dgi_partner_face(space->geometry, i)];
  }
  for (int32_t i = 0; i < count; i++) layout->face_theta[i] = 1;
  for (int32_t cell = 0; cell < mesh->cell_count; cell++)
    for (int face = 0; space->geometry->curved[cell] >> face; face++) {
      if (!(space->geometry->curved[cell] >> face & 1)) continue;
      float *theta = &layout->face_theta[dgi_boundary_mesh_index(space->geometry, cell, face)];
      *theta = fminf(*theta, space->theta[cell][purpose_of(layout)]);
    }
  dgi_reduce(mesh->comm, layout->face_theta, count, MPI_FLOAT, MPI_MIN);
  for (int32_t i = 0; i < count; i++)
    layout->face_theta[i] =
        fminf(layout->face_theta[i], layout->face_theta[dgi_partner_face(space->geometry, i)]);
  return DGROD_OK;
}

static void plan_edge_strips_of_cell(dgi_layout *layout, int32_t cell, const uint8_t *marks) {
  dgi_cell_plan *plan = &layout->plans[cell];
  plan->strip_edges = (uint16_t)dgi_edges_of_marked_faces(layout->op->space->geometry, cell, marks);
  for (int face = 0; plan->strip_edges && face < 4; face++)
    if (plan->strip_edges & dgi_edges_of_face(face) && !(plan->shifted_faces >> face & 1) &&
        plan->role[face] != DGI_FLUX)
      plan->strip_faces |= 1U << face;
  layout->has_strip_fluxes |= plan->strip_faces != 0;
}

/* Finds the edges of shifted faces. All cells around such an edge must know of its strip, on
 * whichever rank they are. Collective. */
static dgrod_status plan_edge_strips(dgi_layout *layout) {
  SCRATCH(scratch);
  const dgi_geometry *geometry = layout->op->space->geometry;
  const dgrod_mesh *mesh = geometry->mesh;
  uint8_t *marks = NULL;
  if (mesh->dim == 2 || layout->is_weak) return DGROD_OK;
  ALLOCATE_COLLECTIVE(mesh->comm, &scratch, marks, dgi_boundary_mesh_size(geometry));
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    const unsigned faces = layout->plans[cell].shifted_faces;
    for (int face = 0; faces >> face; face++)
      if (faces >> face & 1) marks[dgi_boundary_mesh_index(geometry, cell, face)] = true;
  }
  dgi_reduce(mesh->comm, marks, dgi_boundary_mesh_size(geometry), MPI_UINT8_T, MPI_MAX);
  for (int32_t cell = 0; cell < mesh->cell_count; cell++)
    plan_edge_strips_of_cell(layout, cell, marks);
  return DGROD_OK;
}

/* The cell's faces that fall short of the full order, for any reason. */
static unsigned reduced_faces(const dgi_layout *layout, int32_t cell) {
  const dgi_geometry *geometry = layout->op->space->geometry;
  const dgi_cell_plan *plan = &layout->plans[cell];
  const dgi_block *block = layout->blocks[cell];
  unsigned faces = geometry->coarse[cell];
  faces |= geometry->curved[cell] & ~(plan->constrained | plan->true_faces | plan->shifted_faces);
  if (block && block->theta < 1) faces |= geometry->curved[cell] & block->faces;
  if (dgi_mode_weights_cost_order(layout->op->element, layout->mode_weights[cell]))
    faces |= plan->true_faces;
  if (layout->gap_masses[cell] && layout->gap_masses[cell]->is_reduced)
    faces |= plan->shifted_faces;
  for (int face = 0; plan->shifted_faces >> face; face++)
    if (plan->shifted_faces >> face & 1 && dgi_face_theta(layout, cell, face) < 1)
      faces |= 1U << face;
  return faces;
}

/* Warns if a larger share of the boundary is reduced than has been reported before. Collective. */
static dgrod_status report_reduction(dgi_layout *layout) {
  SCRATCH(scratch);
  dgrod_operator *op = layout->op;
  const dgi_geometry *geometry = op->space->geometry;
  uint8_t *reduced = NULL;
  double share = 0;
  dgi_vec place;
  ALLOCATE_COLLECTIVE(op->mesh->comm, &scratch, reduced, op->mesh->cell_count);
  for (int32_t cell = 0; cell < op->mesh->cell_count; cell++)
    reduced[cell] = (uint8_t)reduced_faces(layout, cell);
  TRY(dgi_boundary_fraction(geometry, reduced, &share, &place));
  if (share > reported_reduction_factor * fmax(op->reduced_fraction, op->space->reduced_fraction))
    dgi_warn_of_reduction(op->space, share, place);
  op->reduced_fraction = fmax(op->reduced_fraction, share);
  return DGROD_OK;
}

/* Finds what a cell needs for its shifted or true faces: its gap mass, its mode weights, and its
 * block of the true faces. */
static dgrod_status prepare_true_shape(dgi_layout *layout, int32_t cell) {
  const dgrod_constraints *space = layout->op->space;
  const dgi_cell_plan *plan = &layout->plans[cell];
  const double **weights = &layout->mode_weights[cell];
  bool is_safe = !layout->is_weak;
  dgi_block *block = NULL;
  if (plan->shifted_faces && layout->is_dynamic)
    TRY(dgi_find_gap_mass(&layout->pool, space, cell, plan->shifted_faces,
                          &layout->gap_masses[cell]));
  if (!plan->true_faces) return DGROD_OK;
  if (!is_safe && space->element->dim == 2)
    TRY(dgi_radial_rule_is_stable(space, cell, plan->true_faces, &is_safe));
  if (!is_safe) TRY(dgi_find_mode_weights(&layout->pool, space, cell, plan->true_faces, weights));
  if (space->element->dim == 3 || *weights) return DGROD_OK;
  ALLOCATE(&layout->pool, block, 1);
  layout->true_face_blocks[cell] = block;
  /* The points lie along normals, so that the two cells of an interface have the same ones. */
  return dgi_block_create(&layout->pool, space, cell, plan->true_faces, false, block);
}

/* How a face lies in the neighbour, as an index of dgi_tables::neighbour_nodes. It has no branches,
 * which the processor could not foresee. */
static uint8_t orientation(const dgrod_mesh *mesh, const dgi_cell *mine, int face,
                           const dgi_cell *theirs) {
  const int64_t *numbers = mesh->vertex_numbers;
  const int64_t second = numbers[theirs->vertex[1]], third = numbers[theirs->vertex[2]];
  const int64_t last = numbers[theirs->vertex[mesh->dim]];
  int code = 0;
  for (int k = 0; k < mesh->dim; k++) {
    const int64_t number = numbers[mine->vertex[dgi_face_vertex(face, k)]];
    code |= ((number == second) | (number == third) * 2 | (number == last) * mesh->dim) << 2 * k;
  }
  return (uint8_t)code;
}

/* A face that is not an inner one is linked to its own cell, and a lane with no cell to the last
 * cell. The kernels need no branch for them, since their coefficients are zero. */
static void link_cells(dgi_layout *layout) {
  const dgrod_mesh *mesh = layout->op->mesh;
  for (int32_t lane = 0; lane < layout->batch_count * DGI_BATCH; lane++) {
    const int32_t cell = lane < mesh->cell_count ? lane : mesh->cell_count - 1;
    dgi_links *links = &layout->links[lane / DGI_BATCH];
    const int32_t ahead =
        cell + PREFETCHED_CELLS < mesh->cell_count ? cell + PREFETCHED_CELLS : cell;
    for (int face = 0; face <= mesh->dim; face++) {
      if (mesh->cells[ahead].neighbour[face] >= 0)
        __builtin_prefetch(mesh->cells[mesh->cells[ahead].neighbour[face]].vertex);
      const int32_t neighbour =
          layout->plans[cell].role[face] == DGI_INNER ? mesh->cells[cell].neighbour[face] : cell;
      links->neighbour[face][lane % DGI_BATCH] = neighbour;
      links->orientation[face][lane % DGI_BATCH] =
          orientation(mesh, &mesh->cells[cell], face, &mesh->cells[neighbour]);
    }
  }
}

/* In a solid of revolution, a true face may cross the axis though no vertex does; and periodic
 * faces can be glued only if they sweep the same surface. */
static dgrod_status check_revolved_cell(const dgi_geometry *geometry, int32_t cell) {
  const dgrod_mesh *mesh = geometry->linked;
  dgi_vec x[AXIS_TEST_INTERVALS + 1];
  for (int face = 0; face < 3; face++) {
    if (!dgi_is_periodic_face(mesh, cell, face)) continue;
    *x = dgi_face_centre(mesh, cell, face);
    const dgi_vec partner = dgi_move(dgi_motion_to_partner(mesh, cell, face), *x);
    if (fabs(dgi_circumference(mesh, *x) - dgi_circumference(mesh, partner)) >
        same_radius_tolerance * dgi_largest_circumference(mesh))
      return FAIL(DGROD_ERROR_PROBLEM,
                  "a solid of revolution can be periodic only along its axis, but the face at %s "
                  "has a partner at another radius",
                  dgi_format_point(2, x->x).text);
  }
  for (int face = 0, count = 0; geometry->curved[cell] >> face; face++, count = 0) {
    TRY(dgi_sample_true_face(geometry, cell, face, AXIS_TEST_INTERVALS, &count, x, NULL));
    TRY(dgi_check_one_side_of_axis(geometry->mesh->traits.axis,
                                   dgi_box_union(geometry->mesh->box, dgi_box_around(count, x))));
  }
  return DGROD_OK;
}

static dgrod_status plan_cells(dgi_layout *layout) {
  int32_t next = 0;
  for (int32_t cell = 0; cell < layout->op->mesh->cell_count; cell++) {
    if (dgi_is_revolved(layout->op->mesh))
      TRY(check_revolved_cell(layout->op->space->geometry, cell));
    layout->plans[cell] = plan_cell(layout, cell, false);
    if (layout->plans[cell].constrained) TRY(find_block(layout, cell, &next));
    TRY(stabilise(layout, cell));
    TRY(prepare_true_shape(layout, cell));
    const dgi_cell_plan *plan = &layout->plans[cell];
    ASSERT(!(plan->constrained & (plan->shifted_faces | plan->dense)) &&
           !(plan->shifted_faces & plan->true_faces));
    ASSERT(!layout->is_weak || !(plan->constrained | plan->shifted_faces));
    ASSERT(!plan->constrained == !layout->blocks[cell]);
    if (!layout->blocks[cell]) continue;
    layout->constrained[cell] = plan->constrained;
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
  ALLOCATE(&layout->pool, layout->true_face_blocks, mesh->cell_count);
  ALLOCATE(&layout->pool, layout->gap_masses, mesh->cell_count);
  ALLOCATE(&layout->pool, layout->mode_weights, mesh->cell_count);
  ALLOCATE(&layout->pool, layout->constrained, (int64_t)mesh->cell_count + mesh->ghost_count);
  ALLOCATE(&layout->pool, layout->quadratures, mesh->cell_count);
  ALLOCATE(&layout->pool, layout->links, layout->batch_count);
  bool has_contacts = false;
  for (int32_t label = 0; label < labels; label++) {
    layout->conditions[label] = condition_code(layout->op, label);
    has_contacts |= layout->op->settings[DGI_CONDUCTANCE][label].given;
  }
  TRY(plan_cells(layout));
  if (has_contacts) ALLOCATE(&layout->pool, layout->contact_faces, mesh->cell_count);
  for (int32_t cell = 0; has_contacts && cell < mesh->cell_count; cell++)
    layout->contact_faces[cell] = layout->plans[cell].contacts;
  link_cells(layout);
  return DGROD_OK;
}

static bool has_wide_gaps(const dgi_layout *layout) {
  bool found = false;
  for (int32_t cell = 0; cell < layout->op->mesh->cell_count; cell++)
    found |= layout->gap_masses[cell] && layout->gap_masses[cell]->is_reduced;
  return dgi_any(layout->op->mesh->comm, found);
}

dgrod_status dgi_layout_create(dgrod_operator *op, bool is_dynamic, bool is_weak,
                               dgi_layout **layout) {
  LOG_EVENT(DGI_EVENT_LAYOUT);
  dgi_pool pool = {NULL};
  dgi_layout *made = dgi_pool_allocate(&pool, 1, sizeof *made);
  if (made)
    *made = (dgi_layout){.pool = pool,
                         .references = 1,
                         .op = op,
                         .method = op->method,
                         .is_dynamic = is_dynamic,
                         .is_weak = is_weak};
  dgrod_status status = dgi_agree(op->mesh->comm, made ? DGROD_OK : DGROD_ERROR_MEMORY);
  if (status == DGROD_OK) status = plan_faces(made);
  if (status == DGROD_OK) status = dgi_agree(op->mesh->comm, build(made));
  if (status == DGROD_OK && op->method != DGROD_METHOD_CLASSICAL && has_wide_gaps(made)) {
    dgi_layout_release(&made);
    dgi_log(DGROD_LOG_INFO, "some cells lie far from their true faces: using the method 'weak'");
    TRY(dgi_layout_create(op, is_dynamic, true, layout));
    (*layout)->has_wide_gaps = true;
    return DGROD_OK;
  }
  if (status == DGROD_OK) status = plan_edge_strips(made);
  if (status == DGROD_OK) status = report_reduction(made);
  if (status != DGROD_OK) {
    dgi_layout_release(&made);
    return status;
  }
  dgi_mesh_fill_ghosts(op->mesh, 1, made->constrained, made->constrained + op->mesh->cell_count);
  *layout = made;
  return DGROD_OK;
}

void dgi_layout_release(dgi_layout **layout) {
  if (*layout && --(*layout)->references == 0) {
    for (int k = 0; k < 2; k++) dgi_pool_clear(&(*layout)->corrections[k].pool);
    dgi_pool_clear(&(*layout)->pool);
  }
  *layout = NULL;
}
