/* The matrix-free operator. The tuned kernels apply the terms of straight cells; the dense
 * matrices, the fluxes through edge strips and the constraints are added here. */
#include "core/dense.h"
#include "core/events.h"
#include "mesh/parallel/halo.h"
#include "operator/boundary_conditions.h"
#include "operator/gap_balance.h"

#include <string.h>

/* The cells in one product with the mass matrix. */
enum { MASS_CHUNK = 48 };

static void add_product(int n, double scale, const double *matrix, const double *u, double *y) {
  double product[DGI_MAX_NODES];
  dgi_multiply(n, n, matrix, u, product);
  for (int i = 0; i < n; i++) y[i] += scale * product[i];
}

/* y[nodes] += scale matrix u[nodes]. If `modal`, the same matrix in the orthonormal modes, is not
 * NULL, it is used instead. */
static void add_own(const dgi_form *form, double scale, const double *matrix, const double *modal,
                    const double *u, double *y) {
  const dgrod_operator *op = form->layout->op;
  const int n = op->element->node_count;
  if (!modal) {
    add_product(n, scale, matrix, u, y);
    return;
  }
  double modes[DGI_MAX_NODES], product[DGI_MAX_NODES];
  dgi_multiply(n, n, op->element->modes, u, modes);
  dgi_multiply(n, n, modal, modes, product);
  for (int i = 0; i < n; i++) product[i] *= scale;
  op->kernels->add_products(1, n, n, product, op->element->modes, y);
}

/* The rows of y of an owned or a ghost cell. */
static double *rows_of(const dgi_application *a, int64_t cell) {
  const int64_t n = a->tables->element->node_count, ghost = cell - a->cell_count;
  return ghost < 0 ? a->y + cell * n : a->ghost_y + ghost * n;
}

static void apply_dense(const dgi_form *form, const dgi_dense_cell *dense, bool with_modal,
                        const dgi_application *a) {
  const dgrod_mesh *mesh = form->layout->op->mesh;
  const int n = a->tables->element->node_count;
  const double *u = a->u + (int64_t)dense->cell * n;
  double *y = rows_of(a, dense->cell);
  if (with_modal || !dense->modal_own) add_own(form, 1, dense->own, dense->modal_own, u, y);
  if (dense->mass && a->shift != 0) add_own(form, a->shift, dense->mass, dense->modal_mass, u, y);
  for (int face = 0; face <= mesh->dim; face++) {
    if (!dense->neighbour_columns[face]) continue;
    const int64_t neighbour = mesh->cells[dense->cell].neighbour[face];
    const int64_t ghost = neighbour - mesh->cell_count;
    add_product(n, 1, dense->neighbour_columns[face],
                ghost < 0 ? a->u + neighbour * n : a->ghost_u + ghost * n, y);
    add_product(n, 1, dense->neighbour_rows[face], u, rows_of(a, neighbour));
  }
}

/* What the cell's mean loses through the edge strips of a face, the neighbour's mean gains. */
static void apply_strip_fluxes(const dgi_form *form, int32_t cell, const dgi_application *a) {
  const dgrod_operator *op = form->layout->op;
  const int n = op->element->node_count;
  double total = 0;
  for (int face = 0; face < 4; face++) {
    const double *row = dgi_strip_flux(form, cell, face);
    if (!row) continue;
    const double flux = dgi_inner(n, row, a->u + (int64_t)cell * n);
    total += flux;
    if (form->layout->plans[cell].role[face] == DGI_INNER)
      dgi_add_to_mean(op, -flux, rows_of(a, op->mesh->cells[cell].neighbour[face]));
  }
  dgi_add_to_mean(op, total, rows_of(a, cell));
}

static void apply_all_rows(const dgi_form *form, double shift, bool with_modal, const double *u,
                           double *y) {
  LOG_EVENT(DGI_EVENT_APPLY);
  const dgrod_operator *op = form->layout->op;
  const dgrod_mesh *mesh = op->mesh;
  ASSERT(u != y || mesh->cell_count == 0);
  const int n = op->element->node_count;
  const dgi_application application = {.tables = op->tables,
                                       .links = form->layout->links,
                                       .record = &form->record,
                                       .coefficients = form->coefficients,
                                       .cell_count = mesh->cell_count,
                                       .shift = shift,
                                       .u = u,
                                       .ghost_u = form->ghost_u,
                                       .y = y,
                                       .ghost_y = form->ghost_y,
                                       .work = form->work};
  dgi_mesh_fill_ghosts(mesh, sizeof(double) * n, u, form->ghost_u);
  if (mesh->cell_count > 0) memset(y, 0, sizeof(double) * n * mesh->cell_count);
  memset(form->ghost_y, 0, sizeof(double) * n * mesh->ghost_count);
  op->kernels->apply(&application);
  for (int32_t i = 0; i < form->dense_count; i++)
    apply_dense(form, &form->dense[i], with_modal, &application);
  for (int32_t cell = 0; form->layout->has_strip_fluxes && cell < mesh->cell_count; cell++)
    if (form->strip_fluxes[cell]) apply_strip_fluxes(form, cell, &application);
  dgi_mesh_add_ghosts(mesh, n, form->ghost_y, y);
}

/* The sizes are named as in kernels/batch_apply.c, whose products this counts. */
double dgi_form_flops(const dgi_form *form, double shift) {
  const dgi_tables *t = form->layout->op->tables;
  const dgi_batch_record *r = &form->record;
  const int dim = t->element->dim, n = t->element->node_count, m = t->low->node_count;
  const int nf = t->element->face_node_count, mf = t->low->face_node_count;
  const int nq = t->element->rule.count, fq = t->face_rule.count;
  int cell = dim * m * (r->diffusion_points == 1 ? m : 2 * nq);
  for (int part = 0; part <= dim; part++)
    cell += t->gradient_parts[part].row_count * (2 * t->gradient_parts[part].column_count - 1);
  int face = nf * nf + (r->conormal_points == 1 ? 2 * nf * mf : 2 * fq * (nf + dim * mf));
  if (r->transport_points > 1) cell += nq * (n + r->has_velocity * dim * m + r->has_reaction * n);
  if (r->transport_points == 1) cell += r->has_velocity * m * n;
  if (shift != 0 || (r->transport_points == 1 && r->has_reaction)) cell += n * n;
  face += r->flow_points > 1 ? 4 * fq * nf : r->flow_points * nf * nf;
  return 2.0 * form->layout->op->mesh->cell_count * (cell + (dim + 1) * face);
}

void dgi_form_apply_unconstrained(const dgi_form *form, const double *u, double *y) {
  apply_all_rows(form, 0, true, u, y);
}

void dgi_form_apply(const dgi_form *form, double shift, const double *u, double *y) {
  apply_all_rows(form, shift, true, u, y);
  dgi_apply_constraints(form->layout, u, y);
}

void dgi_form_apply_nodal(const dgi_form *form, const double *u, double *y) {
  apply_all_rows(form, 0, false, u, y);
  dgi_apply_constraints(form->layout, u, y);
}

void dgi_cell_add_mass(const dgi_form *form, int32_t cell, double scale, const double *u,
                       double *y) {
  const dgrod_element *element = form->layout->op->element;
  const dgi_dense_cell *dense = dgi_dense_part(form, cell);
  if (dense && dense->mass) add_own(form, scale, dense->mass, dense->modal_mass, u, y);
  if (form->layout->plans[cell].true_faces) return;
  const dgi_samples capacity = dgi_batch_capacity(form, cell);
  if (capacity.count == 1) {
    add_product(element->node_count, scale * *capacity.data, element->mass, u, y);
    return;
  }
  const double *phi = form->layout->op->tables->volume.phi;
  double *heat = (double *)form->work;
  dgi_multiply(capacity.count, element->node_count, phi, u, heat);
  for (int q = 0; q < capacity.count; q++) heat[q] *= scale * *dgi_sample(&capacity, 0, q);
  form->layout->op->kernels->add_products(1, element->node_count, capacity.count, heat, phi, y);
}

/* The cells whose mass is a multiple of the element's share one matrix product. */
static void add_masses(const dgi_form *form, bool in_all_rows, double scale, const double *u,
                       double *y) {
  const dgrod_operator *op = form->layout->op;
  const int n = op->element->node_count;
  const bool is_shared = form->record.capacity_points == 1;
  double products[MASS_CHUNK * DGI_MAX_NODES];
  for (int32_t cell = 0; cell < op->mesh->cell_count; cell++, u += n, y += n) {
    const int32_t left = op->mesh->cell_count - cell;
    if (is_shared && cell % MASS_CHUNK == 0)
      dgi_gemm("NN", left < MASS_CHUNK ? left : MASS_CHUNK, n, n, scale, u, op->element->mass, 0,
               products);
    const dgi_block *block = in_all_rows ? NULL : form->layout->blocks[cell];
    const dgi_dense_cell *dense = dgi_dense_part(form, cell);
    double kept[DGI_MAX_NODES];
    for (int r = 0; block && r < block->count; r++) kept[r] = y[block->nodes[r]];
    if (is_shared && !(dense && dense->mass)) {
      const double capacity = *dgi_batch_capacity(form, cell).data;
      for (int i = 0; i < n; i++) y[i] += capacity * products[cell % MASS_CHUNK * n + i];
    } else {
      dgi_cell_add_mass(form, cell, scale, u, y);
    }
    for (int r = 0; block && r < block->count; r++) y[block->nodes[r]] = kept[r];
  }
}

void dgi_form_add_mass(const dgi_form *form, double scale, const double *u, double *y) {
  add_masses(form, false, scale, u, y);
}

void dgi_form_apply_mass(const dgi_form *form, const double *u, double *y) {
  for (int64_t i = 0; i < dgi_local_size(form->layout->op); i++) y[i] = 0;
  add_masses(form, true, 1, u, y);
}
