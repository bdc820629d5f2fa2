/* The reference path, which forms the matrices of a cell and of a face by plain quadrature; and the
 * blocks of a batch of cells, from those and from the tuned kernels. */
#include "operator/matrices.h"

#include "core/dense.h"
#include "operator/gap_balance.h"

#include <string.h>

dgrod_status dgi_add_volume_matrix(dgi_matrix_work *work, const dgi_table *table,
                                   const dgi_volume_terms *terms, double *own) {
  const int dim = work->op->mesh->dim, n = work->op->element->node_count;
  const dgi_kernels *kernels = work->op->kernels;
  int count = terms->diffusion.count;
  if (count > 0) { /* trial = diffusion grad u, which is tested with grad v, and in a tangent v. */
    RESERVE(&work->pool, work->trial, (dim + 1) * count * n);
    for (int k = 0; k < dim + terms->is_tangent; k++)
      for (int q = 0; q < count; q++) {
        double weights[3];
        for (int l = 0; l < dim; l++)
          weights[l] =
              *dgi_sample(&terms->diffusion, dgi_diffusion_index(dim, terms->is_tangent, k, l), q);
        kernels->combine(n, dim, weights, table->dphi + q * n, count * n,
                         work->trial + (k * count + q) * n);
      }
    dgi_gemm("TN", n, n, dim * count, 1, table->dphi, work->trial, 1, own);
    if (terms->is_tangent)
      dgi_gemm("TN", n, n, count, 1, table->phi, work->trial + dim * count * n, 1, own);
  }
  count = terms->transport.count;
  if (count > 0) { /* test = reaction v - velocity . grad v, which multiplies u. */
    RESERVE(&work->pool, work->test, count * n);
    for (int q = 0; q < count; q++) {
      double weights[4] = {*dgi_sample(&terms->transport, dim, q)};
      for (int k = 0; k < dim; k++) weights[k + 1] = -*dgi_sample(&terms->transport, k, q);
      kernels->combine(n, dim + 1, weights, table->phi + q * n, count * n, work->test + q * n);
    }
    dgi_gemm("TN", n, n, count, 1, work->test, table->phi, 1, own);
  }
  return DGROD_OK;
}

/* own -= int resistance (conormal . grad u) (adjoint . grad v), on a contact face. */
static void add_resistance(const dgi_matrix_work *work, const dgi_face_basis *basis,
                           const dgi_face_terms *terms, double *own) {
  const int dim = work->op->mesh->dim, n = work->op->element->node_count, count = basis->count;
  for (int q = 0; q < count; q++) {
    double of_trial[3], of_test[3];
    for (int k = 0; k < dim; k++) {
      of_trial[k] = -terms->resistance.data[q] * *dgi_sample(&terms->conormal, k, q);
      of_test[k] = *dgi_sample(&terms->adjoint, k, q);
    }
    work->op->kernels->combine(n, dim, of_trial, basis->table.dphi + q * n, count * n,
                               work->trial + q * n);
    work->op->kernels->combine(n, dim, of_test, basis->table.dphi + q * n, count * n,
                               work->test + q * n);
  }
  work->op->kernels->add_products(n, n, count, work->test, work->trial, own);
}

dgrod_status dgi_add_face_matrices(dgi_matrix_work *work, const dgi_face_basis *basis,
                                   const dgi_face_terms *terms, double *own,
                                   double *neighbour_columns, double *neighbour_rows) {
  const int dim = work->op->mesh->dim, n = work->op->element->node_count, count = basis->count;
  const dgi_kernels *kernels = work->op->kernels;
  ASSERT(!basis->neighbour_basis || (basis->has_jump_terms && neighbour_columns && neighbour_rows));
  const double *phi = basis->table.phi;
  RESERVE(&work->pool, work->trial, count * n);
  RESERVE(&work->pool, work->test, count * n);
  if (terms->resistance.count > 0) add_resistance(work, basis, terms, own);
  /* The face gives trial(u) [v] + test(v) [u], with
   *
   *   trial(u) = flow u - conormal . grad u,   test(v) = (penalty + upwind) v - adjoint . grad v.
   *
   * A jump is the cell's own basis plus `opposite`, which is minus the neighbour's. */
  for (int q = 0; q < count; q++) {
    double weights[4] = {dgi_weighted_sample(&terms->flow, basis->weight, 0, q)};
    for (int k = 0; k < dim; k++)
      weights[k + 1] = -dgi_weighted_sample(&terms->conormal, basis->weight, k, q);
    kernels->combine(n, dim + 1, weights, phi + q * n, count * n, work->trial + q * n);
    if (!basis->has_jump_terms) continue;
    weights[0] = dgi_weighted_sample(&terms->penalty, basis->weight, 0, q) +
                 dgi_weighted_sample(&terms->flow, basis->weight, 1, q);
    for (int k = 0; k < dim; k++)
      weights[k + 1] = -dgi_weighted_sample(&terms->adjoint, basis->weight, k, q);
    kernels->combine(n, dim + 1, weights, phi + q * n, count * n, work->test + q * n);
  }
  kernels->add_products(n, n, count, phi, work->trial, own);
  if (basis->has_jump_terms) kernels->add_products(n, n, count, work->test, phi, own);
  if (!basis->neighbour_basis) return DGROD_OK;
  RESERVE(&work->pool, work->opposite, count * n);
  for (int i = 0; i < count * n; i++) work->opposite[i] = -basis->neighbour_basis[i];
  kernels->add_products(n, n, count, work->test, work->opposite, neighbour_columns);
  kernels->add_products(n, n, count, work->opposite, work->trial, neighbour_rows);
  return DGROD_OK;
}

dgrod_status dgi_neighbour_basis(dgi_matrix_work *work, const dgi_layout *layout, int32_t cell,
                                 int face, const double **neighbour_basis) {
  const dgi_tables *tables = work->op->tables;
  const int n = tables->element->node_count, nf = tables->element->face_node_count;
  const int count = tables->face_rule.count;
  const uint8_t *nodes = dgi_neighbour_nodes(layout, cell, face);
  RESERVE(&work->pool, work->neighbour_basis, count * n);
  memset(work->neighbour_basis, 0, sizeof(double) * count * n);
  for (int q = 0; q < count; q++)
    for (int i = 0; i < nf; i++)
      work->neighbour_basis[q * n + nodes[i]] = tables->face_phi[q * nf + i];
  *neighbour_basis = work->neighbour_basis;
  return DGROD_OK;
}

static dgi_batch_form batch_form(const dgi_form *form, int32_t batch) {
  return (dgi_batch_form){form->layout->op->tables, &form->record,
                          form->coefficients + (int64_t)batch * form->record.size, form->work};
}

static void add_to_lane(int count, double scale, const double *values, int lane, dgi_lanes *sums) {
  for (int i = 0; i < count; i++) sums[i].of[lane] += scale * values[i];
}

void dgi_continuous_matrices(const dgi_form *form, int32_t batch, double shift,
                             dgi_lanes *matrices) {
  const dgrod_operator *op = form->layout->op;
  const int n = op->element->node_count, used = dgi_lanes_used(op->mesh->cell_count, batch);
  const dgi_batch_form terms = batch_form(form, batch);
  op->kernels->set_volumes(&terms, shift, matrices);
  for (int lane = 0; lane < used; lane++) {
    const dgi_dense_cell *dense = dgi_dense_part(form, batch * DGI_BATCH + lane);
    if (dense) add_to_lane(n * n, 1, dense->continuous, lane, matrices);
    if (dense && dense->mass) add_to_lane(n * n, shift, dense->mass, lane, matrices);
  }
  for (int lane = used; lane < DGI_BATCH; lane++)
    for (int i = 0; i < n; i++) matrices[i * n + i].of[lane] = 1;
}

void dgi_add_dense_faces(const dgi_form *form, int32_t batch, dgi_lanes *matrices) {
  const dgrod_operator *op = form->layout->op;
  const int n = op->element->node_count;
  for (int lane = 0; lane < dgi_lanes_used(op->mesh->cell_count, batch); lane++) {
    const dgi_dense_cell *dense = dgi_dense_part(form, batch * DGI_BATCH + lane);
    for (int face = 0; face <= op->mesh->dim; face++)
      dgi_add_to_mean_rows(op, 1, dgi_strip_flux(form, batch * DGI_BATCH + lane, face), DGI_BATCH,
                           (double *)matrices + lane);
    if (!dense || dense->own == dense->continuous) continue;
    add_to_lane(n * n, -1, dense->continuous, lane, matrices);
    add_to_lane(n * n, 1, dense->own, lane, matrices);
  }
}

void dgi_complete_diagonals(const dgi_form *form, int32_t batch, dgi_lanes *matrices) {
  const dgrod_operator *op = form->layout->op;
  const dgi_batch_form terms = batch_form(form, batch);
  op->kernels->add_faces(&terms, matrices);
  dgi_add_dense_faces(form, batch, matrices);
  for (int lane = 0; lane < dgi_lanes_used(op->mesh->cell_count, batch); lane++)
    dgi_constrain_rows(form->layout, batch * DGI_BATCH + lane, true, DGI_BATCH,
                       (double *)matrices + lane);
}

dgrod_status dgi_inner_face_matrices(dgi_matrix_work *work, const dgi_form *form, int32_t cell,
                                     int face, double *own, double *neighbour_columns,
                                     double *neighbour_rows) {
  const dgi_tables *tables = work->op->tables;
  const size_t bytes = sizeof(double) * tables->element->node_count * tables->element->node_count;
  ASSERT(form->layout->plans[cell].role[face] == DGI_INNER);
  const bool is_dense = form->layout->plans[cell].dense >> face & 1;
  if (is_dense) {
    memcpy(neighbour_columns, dgi_dense_part(form, cell)->neighbour_columns[face], bytes);
    memcpy(neighbour_rows, dgi_dense_part(form, cell)->neighbour_rows[face], bytes);
  } else {
    memset(neighbour_columns, 0, bytes);
    memset(neighbour_rows, 0, bytes);
  }
  dgi_add_to_mean_rows(work->op, -1, dgi_strip_flux(form, cell, face), 1, neighbour_rows);
  if (is_dense) return DGROD_OK;
  dgi_face_basis basis = {.count = tables->face_rule.count,
                          .table = tables->face[face],
                          .weight = tables->face_rule.weight,
                          .has_jump_terms = true};
  TRY(dgi_neighbour_basis(work, form->layout, cell, face, &basis.neighbour_basis));
  const dgi_face_terms terms = dgi_batch_face(form, cell, face);
  return dgi_add_face_matrices(work, &basis, &terms, own, neighbour_columns, neighbour_rows);
}

void dgi_constrain_rows(const dgi_layout *layout, int32_t cell, bool diagonal, int stride,
                        double *matrix) {
  ASSERT(!diagonal || cell < layout->op->mesh->cell_count);
  if (!layout->constrained[cell]) return;
  const dgrod_element *element = layout->op->element;
  const int n = element->node_count;
  for (int i = 0, r = 0; i < n; i++) {
    if (!(dgi_faces_of_node(element, i) & layout->constrained[cell])) continue;
    const double *row =
        diagonal && dgi_reconstructs(layout, cell) ? layout->blocks[cell]->basis + n * r++ : NULL;
    for (int j = 0; j < n; j++) matrix[(i * n + j) * stride] = row ? row[j] : diagonal && i == j;
  }
}
