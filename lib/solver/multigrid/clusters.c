/* Finds the strong faces, orders the cells of the clusters, and factors and solves on them. */
#include "solver/multigrid/clusters.h"

#include "core/dense.h"
#include "operator/matrices.h"
#include "solver/multigrid/products.h"
#include "solver/multigrid/thresholds.h"

#include <string.h>

/* A cell of a cluster. It has a link to each later member that it is coupled to, by a strong face
 * or by fill. Until the order is final, links go both ways, and name cells. */
struct dgi_cluster_member {
  int32_t cell;
  int link_count;
  int32_t links[MAX_CLUSTER_LINKS];
  uint8_t faces; /* Its strong ones. */
  /* [1 + 2 link_count][n][n]: the inverse D^-1 of its diagonal block. Then for each link the later
   * member's rows in its columns, and D^-1 times its rows in that member's columns. */
  double *blocks;
};

/* The neighbour if this rank owns it, or else -1. */
static int32_t owned_neighbour(const dgrod_mesh *mesh, int32_t cell, int face) {
  const int32_t other = mesh->cells[cell].neighbour[face];
  return other < mesh->cell_count && other != cell ? other : -1;
}

/* The penalty of a face is its area times the mean of its cells' ratios of surface to volume, but
 * for a factor that all have. */
typedef struct {
  double areas[4], ratio;
  double aspect; /* The least height over the diameter. */
} cell_shape;

static cell_shape shape_of(const dgrod_mesh *mesh, int32_t cell) {
  const dgi_affine map = dgi_cell_affine(mesh, cell);
  cell_shape shape = {.aspect = dgi_least_height(&map) / dgi_cell_diameter(mesh, cell)};
  for (int face = 0; face < 4; face++) {
    shape.areas[face] = dgi_norm(dgi_face_normal(&map, face));
    shape.ratio += shape.areas[face] / map.jacobian;
  }
  return shape;
}

/* Sets strong[owned cells], which must be zero, to sets of faces. */
static dgrod_status find_strong_faces(const dgrod_mesh *mesh, const bool *has_poor_map,
                                      uint8_t *strong) {
  SCRATCH(scratch);
  cell_shape *shapes = NULL;
  ALLOCATE_UNSET(&scratch, shapes, mesh->cell_count);
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) shapes[cell] = shape_of(mesh, cell);
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    /* The error that a poor map leaves reaches into the next layer of cells. */
    bool takes_all = shapes[cell].aspect < cluster_aspect_ratio || has_poor_map[cell];
    double penalties[4], sum = 0;
    for (int face = 0; face < 4; face++) {
      const int32_t other = owned_neighbour(mesh, cell, face);
      takes_all |= other >= 0 && has_poor_map[other];
      sum += penalties[face] =
          shapes[cell].areas[face] * (shapes[cell].ratio + shapes[other < 0 ? cell : other].ratio);
    }
    for (int face = 0; face < 4; face++) {
      const int32_t other = owned_neighbour(mesh, cell, face);
      const bool dominates = penalties[face] > strong_face_ratio * (sum - penalties[face]);
      if (other < 0 || !(dominates || takes_all)) continue;
      strong[cell] |= 1U << face;
      strong[other] |= 1U << mesh->cells[cell].neighbour_face[face];
    }
  }
  /* A face between two members costs little more, and without it slivers in a row may stall. */
  for (int32_t cell = 0; cell < mesh->cell_count; cell++)
    for (int face = 0; strong[cell] && face < 4; face++) {
      const int32_t other = owned_neighbour(mesh, cell, face);
      if (other >= 0 && strong[other]) strong[cell] |= 1U << face;
    }
  return DGROD_OK;
}

/* The index of a link, or -1. */
static int find_link(const dgi_cluster_member *member, int32_t target) {
  int k = member->link_count - 1;
  while (k >= 0 && member->links[k] != target) k--;
  return k;
}

static void link_cells(dgi_cluster_member *a, dgi_cluster_member *b) {
  if (a->link_count == MAX_CLUSTER_LINKS || b->link_count == MAX_CLUSTER_LINKS ||
      find_link(a, b->cell) >= 0)
    return;
  a->links[a->link_count++] = b->cell;
  b->links[b->link_count++] = a->cell;
}

/* The cells that are not yet in order are waiting[c->index[cell]]. One that has left has cell -1.
 */
static void take_next(dgi_clusters *c, dgi_cluster_member *waiting, dgi_cluster_member *next) {
  for (int k = 0; k < next->link_count; k++) {
    dgi_cluster_member *other = &waiting[c->index[next->links[k]]];
    const int back = find_link(other, next->cell);
    other->links[back] = other->links[--other->link_count];
  }
  for (int k = 0; k < next->link_count; k++)
    for (int l = 0; l < k; l++)
      link_cells(&waiting[c->index[next->links[k]]], &waiting[c->index[next->links[l]]]);
  c->members[c->count++] = *next;
  next->cell = -1;
}

/* Takes each cell that has at most so many links, and right after it those of its neighbours that
 * then have as few. The members serve as the queue. */
static void take_all_with(int most_links, dgi_clusters *c, dgi_cluster_member *waiting,
                          int32_t count) {
  for (int32_t i = 0, head = c->count; i < count; i++) {
    if (waiting[i].cell >= 0 && waiting[i].link_count <= most_links)
      take_next(c, waiting, &waiting[i]);
    for (; head < c->count; head++)
      for (int k = 0; k < c->members[head].link_count; k++) {
        dgi_cluster_member *other = &waiting[c->index[c->members[head].links[k]]];
        if (other->cell >= 0 && other->link_count <= most_links) take_next(c, waiting, other);
      }
  }
}

static dgrod_status order_members(dgi_pool *pool, const uint8_t *strong, dgi_clusters *c) {
  SCRATCH(scratch);
  const dgrod_mesh *mesh = c->layout->op->mesh;
  dgi_cluster_member *waiting = NULL;
  int32_t count = 0;
  ALLOCATE_UNSET(pool, c->index, mesh->cell_count);
  for (int32_t cell = 0; cell < mesh->cell_count; cell++)
    c->index[cell] = strong[cell] ? count++ : -1;
  ALLOCATE_UNSET(pool, c->members, count);
  ALLOCATE_UNSET(&scratch, waiting, count);
  for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
    if (!strong[cell]) continue;
    waiting[c->index[cell]] = (dgi_cluster_member){.cell = cell, .faces = strong[cell]};
    for (int face = 0; face < 4; face++)
      if (strong[cell] >> face & 1 && mesh->cells[cell].neighbour[face] < cell)
        link_cells(&waiting[c->index[cell]], &waiting[c->index[mesh->cells[cell].neighbour[face]]]);
  }
  for (int most_links = 1; c->count < count; most_links++)
    take_all_with(most_links, c, waiting, count);
  for (int32_t i = 0; i < count; i++) c->index[c->members[i].cell] = i;
  for (dgi_cluster_member *member = c->members; member < c->members + count; member++)
    for (int k = 0; k < member->link_count; k++) member->links[k] = c->index[member->links[k]];
  return DGROD_OK;
}

dgrod_status dgi_clusters_create(dgi_pool *pool, const dgi_layout *layout, const bool *has_poor_map,
                                 dgi_clusters *clusters) {
  SCRATCH(scratch);
  const dgrod_mesh *mesh = layout->op->mesh;
  const int64_t n = layout->op->element->node_count;
  dgi_clusters *c = clusters;
  uint8_t *strong = NULL;
  double *blocks = NULL;
  int64_t block_count = 0;
  *c = (dgi_clusters){.layout = layout};
  if (mesh->dim == 2) return DGROD_OK;
  ALLOCATE(&scratch, strong, mesh->cell_count);
  TRY(find_strong_faces(mesh, has_poor_map, strong));
  TRY(order_members(pool, strong, c));
  for (int32_t i = 0; i < c->count; i++) block_count += 1 + 2 * c->members[i].link_count;
  ALLOCATE_UNSET(pool, c->work, c->count * n);
  ALLOCATE_UNSET(pool, blocks, block_count * n * n);
  for (int32_t i = 0; i < c->count; i++) {
    c->members[i].blocks = blocks;
    blocks += (1 + 2 * c->members[i].link_count) * n * n;
  }
  return DGROD_OK;
}

/* The block in the rows of one member and the columns of another; or NULL if it is dropped fill. */
static double *block_of(const dgi_clusters *c, int32_t row, int32_t column) {
  const int n = c->layout->op->element->node_count;
  const dgi_cluster_member *first = &c->members[row < column ? row : column];
  if (row == column) return first->blocks;
  const int k = find_link(first, row < column ? column : row);
  return k < 0 ? NULL : first->blocks + (1 + 2 * k + (row < column)) * n * n;
}

void dgi_clusters_set_batch(const dgi_clusters *clusters, int32_t batch,
                            const dgi_lanes *diagonals) {
  const dgrod_operator *op = clusters->layout->op;
  const int size = op->element->node_count * op->element->node_count;
  for (int lane = 0; clusters->count > 0 && lane < dgi_lanes_used(op->mesh->cell_count, batch);
       lane++) {
    const int32_t index = clusters->index[batch * DGI_BATCH + lane];
    if (index >= 0) dgi_get_lane(size, diagonals, lane, clusters->members[index].blocks);
  }
}

static void add_array(int count, const double *from, double *to) {
  for (int i = 0; i < count; i++) to[i] += from[i];
}

/* Adds each member's shares in the couplings of its strong faces. */
static dgrod_status add_couplings(const dgi_clusters *c, const dgi_form *form) {
  const dgrod_operator *op = form->layout->op;
  const int size = op->element->node_count * op->element->node_count;
  MATRIX_WORK(work, op);
  double *own = NULL; /* It is in the diagonal blocks already. */
  ALLOCATE(&work.pool, own, 3 * size);
  double *columns = own + size, *rows = columns + size;
  for (int32_t i = 0; i < c->count; i++)
    memset(c->members[i].blocks + size, 0, sizeof(double) * 2 * c->members[i].link_count * size);
  for (int32_t i = 0; i < c->count; i++)
    for (int face = 0; face < 4; face++) {
      if (!(c->members[i].faces >> face & 1)) continue;
      const int32_t cell = c->members[i].cell, other = op->mesh->cells[cell].neighbour[face];
      TRY(dgi_inner_face_matrices(&work, form, cell, face, own, columns, rows));
      dgi_constrain_rows(form->layout, cell, false, 1, columns);
      dgi_constrain_rows(form->layout, other, false, 1, rows);
      add_array(size, columns, block_of(c, i, c->index[other]));
      add_array(size, rows, block_of(c, c->index[other], i));
    }
  return DGROD_OK;
}

dgrod_status dgi_clusters_factor(const dgi_clusters *clusters, const dgi_form *form) {
  SCRATCH(scratch);
  const int n = form->layout->op->element->node_count, size = n * n;
  double *copy = NULL;
  if (clusters->count == 0) return DGROD_OK;
  ALLOCATE_UNSET(&scratch, copy, size);
  TRY(add_couplings(clusters, form));
  for (int32_t i = 0; i < clusters->count; i++) {
    const dgi_cluster_member *member = &clusters->members[i];
    if (!dgi_invert(n, member->blocks))
      return FAIL(DGROD_ERROR_SOLVER, "the block of a cluster of cells is singular");
    for (int k = 0; k < member->link_count; k++) {
      double *upper = member->blocks + (2 + 2 * k) * size;
      memcpy(copy, upper, sizeof(double) * size);
      dgi_gemm("NN", n, n, n, 1, member->blocks, copy, 0, upper);
      for (int l = 0; l < member->link_count; l++) {
        double *target = block_of(clusters, member->links[l], member->links[k]);
        if (target)
          dgi_gemm("NN", n, n, n, -1, member->blocks + (1 + 2 * l) * size, upper, 1, target);
      }
    }
  }
  return DGROD_OK;
}

/* y[n] -= the member's block with this index, times x[n]. */
static void subtract_product(int n, const dgi_cluster_member *member, int block, const double *x,
                             double *y) {
  double product[DGI_MAX_NODES];
  dgi_multiply_vector(n, n, dgi_view_of(member->blocks + block * n * n, n), x, product);
  for (int i = 0; i < n; i++) y[i] -= product[i];
}

void dgi_clusters_apply(const dgi_clusters *clusters, double damping, const double *residual,
                        double *u) {
  const int n = clusters->layout->op->element->node_count;
  double *x = clusters->work, rhs[DGI_MAX_NODES];
  if (clusters->count > 0) memset(x, 0, sizeof(double) * n * clusters->count);
  for (int64_t i = 0; i < clusters->count; i++) {
    const dgi_cluster_member *member = &clusters->members[i];
    const dgi_block *block = clusters->layout->blocks[member->cell];
    const double *own = residual + (int64_t)member->cell * n;
    for (int j = 0; j < n; j++) rhs[j] = x[i * n + j] + damping * own[j];
    for (int r = 0; block && r < block->count; r++) rhs[block->nodes[r]] = own[block->nodes[r]];
    dgi_multiply_vector(n, n, dgi_view_of(member->blocks, n), rhs, x + i * n);
    for (int k = 0; k < member->link_count; k++)
      subtract_product(n, member, 1 + 2 * k, x + i * n, x + (int64_t)member->links[k] * n);
  }
  for (int64_t i = clusters->count; i-- > 0;) {
    const dgi_cluster_member *member = &clusters->members[i];
    for (int k = 0; k < member->link_count; k++)
      subtract_product(n, member, 2 + 2 * k, x + (int64_t)member->links[k] * n, x + i * n);
    add_array(n, x + i * n, u + (int64_t)member->cell * n);
  }
}
