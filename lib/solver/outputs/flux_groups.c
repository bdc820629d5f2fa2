/* Joins labels into groups, and spreads the corrections of the groups over labels and interfaces.
 */
#include "solver/outputs/flux_groups.h"

#include "core/dense.h"
#include "core/union_find.h"
#include "solver/outputs/thresholds.h"

#include <stdlib.h>

typedef enum { GIVEN_FLUX, FLUX_OF_U, DIRICHLET } condition_kind;

static const dgi_boundary_mesh *faces_of(const dgrod_operator *op) {
  return dgi_geometry_boundary_mesh(op->space->geometry);
}

static condition_kind kind_of_label(const dgrod_operator *op, int32_t label) {
  const dgi_setting *condition = &op->settings[DGI_CONDITION][label];
  if (condition->term == DGROD_DIRICHLET) return DIRICHLET;
  return dgi_has_alpha(condition) ||
                 (condition->flags | op->settings[DGI_EMISSIVITY][label].flags) &
                     DGROD_USES_SOLUTION
             ? FLUX_OF_U
             : GIVEN_FLUX;
}

static bool is_interface(const dgrod_operator *op, const dgi_boundary_mesh_face *face) {
  return face->inside && !op->settings[DGI_CONDITION][face->label].tag;
}

static bool is_in_a_group(const dgrod_operator *op, const dgi_boundary_mesh_face *face) {
  return !is_interface(op, face) && !face->is_periodic &&
         !dgi_edge_is_on_axis(op->mesh, face->points[0], face->points[1]) &&
         kind_of_label(op, face->label) != GIVEN_FLUX;
}

/* But for a factor that all faces share. */
static double area_of(const dgrod_operator *op, const dgi_boundary_mesh_face *face) {
  const dgi_vec edge = dgi_sub(face->points[1], face->points[0]);
  return dgi_norm(op->mesh->dim == 2 ? edge
                                     : dgi_cross(edge, dgi_sub(face->points[2], face->points[0])));
}

static void join_touching_labels(const dgrod_operator *op, int32_t *parents, double *areas) {
  const dgi_boundary_mesh *all = faces_of(op);
  for (const dgi_boundary_mesh_face *face = all->faces; face < all->faces + all->count; face++) {
    if (!is_in_a_group(op, face)) continue;
    areas[face->label] += area_of(op, face);
    for (int v = 0; v < op->mesh->dim; v++) {
      const int32_t *around = NULL;
      for (int i = dgi_boundary_mesh_faces_at(all, face->key.vertex[v], &around); i-- > 0;) {
        const dgi_boundary_mesh_face *other = &all->faces[around[i]];
        if (other->label != face->label && is_in_a_group(op, other) &&
            kind_of_label(op, other->label) == kind_of_label(op, face->label))
          dgi_join(parents, face->label, other->label);
      }
    }
  }
}

typedef struct {
  condition_kind kind;
  int32_t root;
  double area;
} candidate;

static int by_kind_and_area(const void *left, const void *right) {
  const candidate *a = left, *b = right;
  if (a->kind != b->kind) return (int)a->kind - (int)b->kind;
  return a->area != b->area ? (a->area > b->area ? 1 : -1) : a->root - b->root;
}

dgrod_status dgi_find_flux_groups(dgi_pool *pool, const dgrod_operator *op, int most,
                                  dgi_flux_groups *groups) {
  SCRATCH(scratch);
  const dgi_tag_table *table = &op->mesh->tags[DGROD_TAG_FACES];
  const int32_t labels = table->label_count;
  int32_t *parents = NULL, *of_root = NULL, count = 0;
  candidate *found = NULL;
  ALLOCATE(&scratch, parents, labels);
  ALLOCATE(&scratch, of_root, labels);
  ALLOCATE(&scratch, found, labels);
  ALLOCATE(pool, groups->of, labels);
  ALLOCATE(pool, groups->areas, labels);
  for (int32_t label = 0; label < labels; label++) parents[label] = label, of_root[label] = -1;
  join_touching_labels(op, parents, groups->areas);
  for (int32_t label = 0; label < labels; label++)
    found[dgi_root_of(parents, label)].area += groups->areas[label];
  for (int32_t label = 0; label < labels; label++)
    if (found[label].area > 0)
      found[count++] = (candidate){kind_of_label(op, label), label, found[label].area};
  qsort(found, count, sizeof *found, by_kind_and_area);
  groups->count = count < most ? count : most;
  for (int32_t i = 0; i < count; i++) {
    const int32_t group = i - (count - groups->count);
    of_root[found[i].root] = group > 0 ? group : 0;
  }
  for (int32_t label = 0; label < labels; label++)
    groups->of[label] = of_root[dgi_root_of(parents, table->origins[label].canonical)];
  return DGROD_OK;
}

static double flux_of_label(const dgi_label_flux sums) {
  return sums[DGI_ON_BOUNDARY] + sums[DGI_HELD_INSIDE];
}

double dgi_constrained_flux(const dgrod_operator *op, const dgi_flux_groups *groups, int group,
                            dgi_label_flux *sums) {
  double flux = 0;
  for (int32_t label = 0; label < op->mesh->tags[DGROD_TAG_FACES].label_count; label++)
    if (groups->of[label] == group) flux += sums[label][DGI_BY_CONSTRAINTS];
  return flux;
}

static void add_to_face(const dgi_boundary_mesh_face *face, double flux, dgi_label_flux *sums,
                        double *outflows) {
  sums[face->label][face->inside ? DGI_HELD_INSIDE : DGI_ON_BOUNDARY] += flux;
  for (int side = 0; side <= face->inside; side++)
    outflows[face->regions[side]] -= flux / (1 + face->inside);
}

void dgi_credit_touched_faces(const dgrod_operator *op, int32_t cell, int node, double flux,
                              dgi_label_flux *sums, double *outflows) {
  const unsigned vertices = dgi_vertices_of_node(op->element, node);
  const int ends = __builtin_popcount(vertices);
  if (ends >= op->mesh->dim) return;
  const dgi_key key = dgi_cell_key(op->space->geometry->mesh, cell, vertices);
  const int32_t *around = NULL;
  const int count = dgi_boundary_mesh_faces_at(faces_of(op), key.vertex[0], &around);
  /* The first pass counts the faces, and the second shares the flux among them. */
  for (int pass = 0, found = 0; pass < 2; pass++)
    for (int i = 0; i < count; i++) {
      const dgi_boundary_mesh_face *face = &faces_of(op)->faces[around[i]];
      bool is_touched = false;
      for (int v = 0; v < op->mesh->dim; v++)
        is_touched |= face->key.vertex[v] == key.vertex[ends - 1];
      if (!is_touched || !is_in_a_group(op, face) || kind_of_label(op, face->label) != DIRICHLET)
        continue;
      found += pass == 0;
      if (pass == 0) continue;
      add_to_face(face, flux / found, sums, outflows);
      sums[face->label][DGI_BY_CONSTRAINTS] += flux / found;
    }
}

/* Sets shares[face labels] to the fraction of its group's correction that a canonical label gets. A
 * small flux is not to be swamped by the correction of a large one. */
static void find_shares(const dgrod_operator *op, const dgi_flux_groups *groups,
                        dgi_label_flux *sums, double *shares) {
  const dgi_tag_table *table = &op->mesh->tags[DGROD_TAG_FACES];
  double fluxes[MAX_FLUX_GROUPS] = {0}, areas[MAX_FLUX_GROUPS] = {0};
  for (int32_t label = 0; label < table->label_count; label++)
    shares[table->origins[label].canonical] += flux_of_label(sums[label]);
  for (int32_t label = 0; label < table->label_count; label++) {
    if (groups->of[label] < 0) continue;
    fluxes[groups->of[label]] += fabs(shares[label]);
    areas[groups->of[label]] += groups->areas[label];
  }
  for (int32_t label = 0; label < table->label_count; label++) {
    const int32_t group = groups->of[label];
    if (group < 0) continue;
    const double by_area = groups->areas[label] / areas[group];
    shares[label] = fluxes[group] > 0 ? (1 - share_by_area) * fabs(shares[label]) / fluxes[group] +
                                            share_by_area * by_area
                                      : by_area;
  }
}

/* Whether a region's outflow may differ from its source, and so need not pass a correction on. */
static bool has_sinks(const dgrod_operator *op, int32_t region) {
  return dgi_is_nonzero(&op->settings[DGI_REACTION][region]) ||
         dgi_is_nonzero(&op->settings[DGI_VELOCITY][region]) ||
         op->settings[DGI_SOURCE][region].flags & DGI_USES_STATE;
}

/* The area of an interface face, times the lesser diffusion if all are constant. */
static double conductance_of(const dgrod_operator *op, const dgi_boundary_mesh_face *face,
                             bool is_constant) {
  const dgi_setting *diffusions = op->settings[DGI_DIFFUSION];
  return area_of(op, face) * (is_constant ? fmin(diffusions[face->regions[0]].constant[0],
                                                 diffusions[face->regions[1]].constant[0])
                                          : 1);
}

/* Solves L p = b, where L is the Laplacian of the graph of regions, with the
 * conductances of their interfaces as weights. b[cell labels] is spoilt. */
static dgrod_status find_potentials(const dgrod_operator *op, bool is_constant, double *b,
                                    double *p) {
  SCRATCH(scratch);
  const dgi_boundary_mesh *all = faces_of(op);
  const int32_t count = op->mesh->tags[DGROD_TAG_CELLS].label_count;
  double *matrix = NULL;
  int32_t *parents = NULL;
  bool *has_sink = NULL; /* By the root of a body. */
  ALLOCATE(&scratch, has_sink, count);
  ALLOCATE(&scratch, matrix, (int64_t)count * count);
  ALLOCATE(&scratch, parents, count);
  for (int32_t i = 0; i < count; i++) parents[i] = i;
  for (const dgi_boundary_mesh_face *face = all->faces; face < all->faces + all->count; face++) {
    const int32_t i = face->regions[0], j = face->regions[1];
    if (!is_interface(op, face) || i == j) continue;
    const double weight = conductance_of(op, face, is_constant);
    matrix[i * count + i] += weight, matrix[j * count + j] += weight;
    matrix[i * count + j] -= weight, matrix[j * count + i] -= weight;
    if (weight > 0) dgi_join(parents, i, j);
  }
  for (int32_t i = 0; i < count; i++) has_sink[dgi_root_of(parents, i)] |= has_sinks(op, i);
  /* A region with sinks has the potential 0, and takes up what it lacks of balance. In a body that
   * has none, the first region does. */
  for (int32_t i = 0; i < count; i++) {
    if (!has_sinks(op, i) && (dgi_root_of(parents, i) != i || has_sink[i])) continue;
    for (int32_t j = 0; j < count; j++) matrix[i * count + j] = j == i;
    b[i] = 0;
  }
  if (dgi_invert(count, matrix)) dgi_multiply(count, count, matrix, b, p);
  return DGROD_OK;
}

dgrod_status dgi_spread_corrections(const dgrod_operator *op, const dgi_flux_groups *groups,
                                    const double *corrections, double *outflows,
                                    dgi_label_flux *sums) {
  SCRATCH(scratch);
  const dgi_boundary_mesh *all = faces_of(op);
  const dgi_boundary_mesh_face *end = all->faces + all->count;
  double *shares = NULL, *potentials = NULL;
  bool has_interfaces = false;
  ALLOCATE(&scratch, shares, op->mesh->tags[DGROD_TAG_FACES].label_count);
  ALLOCATE(&scratch, potentials, op->mesh->tags[DGROD_TAG_CELLS].label_count);
  find_shares(op, groups, sums, shares);
  for (const dgi_boundary_mesh_face *face = all->faces; face < end; face++) {
    has_interfaces |= is_interface(op, face);
    if (!is_in_a_group(op, face)) continue;
    const double change = corrections[groups->of[face->label]] * shares[face->label] *
                          area_of(op, face) / groups->areas[face->label];
    add_to_face(face, change, sums, outflows);
  }
  if (!has_interfaces) return DGROD_OK;
  const bool is_constant = !dgi_summarise_slot(op, DGI_DIFFUSION).varies;
  TRY(find_potentials(op, is_constant, outflows, potentials));
  for (const dgi_boundary_mesh_face *face = all->faces; face < end; face++) {
    if (!is_interface(op, face)) continue;
    const double out = conductance_of(op, face, is_constant) *
                       (potentials[face->regions[0]] - potentials[face->regions[1]]);
    sums[face->label][DGI_INTERFACE] +=
        dgi_flux_direction(op->mesh, face->regions[0], face->regions[1]) > 0 ? out : -out;
  }
  return DGROD_OK;
}
