#include "operator/matrices.h"

#include <string.h>

static void add_scaled(int n, double scale, const double *restrict x, double *restrict y) {
  for (int i = 0; i < n; i++) y[i] += scale * x[i];
}

dgrod_status dgi_add_volume(dgi_matrix_work *work, const dgi_table *table,
                            const dgi_volume_terms *terms, double *own) {
  const int dim = work->op->mesh->dim, n = work->op->element->node_count;
  const dgi_kernels *kernels = work->op->kernels;
  int count = terms->diffusion.count;
  if (count > 1) {
    RESERVE(&work->pool, work->trial, dim * count * n);
    for (int k = 0; k < dim; k++)
      for (int q = 0; q < count; q++) {
        double weights[3];
        for (int l = 0; l < dim; l++)
          weights[l] = *dgi_sample(&terms->diffusion, dgi_tensor_index(dim, k, l), q);
        kernels->combine(n, dim, weights, table->dphi + q * n, count * n,
                         work->trial + (k * count + q) * n);
      }
    kernels->add_products(n, n, dim * count, table->dphi, work->trial, own);
  }
  count = terms->transport.count;
  if (count > 1) {
    RESERVE(&work->pool, work->test, count * n);
    for (int q = 0; q < count; q++) {
      double weights[4] = {*dgi_sample(&terms->transport, dim, q)};
      for (int k = 0; k < dim; k++) weights[k + 1] = -*dgi_sample(&terms->transport, k, q);
      kernels->combine(n, dim + 1, weights, table->phi + q * n, count * n, work->test + q * n);
    }
    kernels->add_products(n, n, count, work->test, table->phi, own);
  }
  return DGROD_OK;
}

static double at_point(const dgi_samples *samples, const double *weight, int k, int q) {
  if (samples->count == 0) return 0;
  return samples->count == 1 ? *dgi_sample(samples, k, 0) * weight[q] : *dgi_sample(samples, k, q);
}

dgrod_status dgi_add_face(dgi_matrix_work *work, const dgi_face_basis *basis,
                          const dgi_face_terms *terms, double *own, double *to, double *from) {
  const int dim = work->op->mesh->dim, n = work->op->element->node_count, count = basis->count;
  const dgi_kernels *kernels = work->op->kernels;
  const double *phi = basis->table.phi;
  RESERVE(&work->pool, work->trial, count * n);
  RESERVE(&work->pool, work->test, count * n);
  /* The face gives trial(u) [v] + test(v) [u]. */
  for (int q = 0; q < count; q++) {
    double weights[4] = {at_point(&terms->flow, basis->weight, 0, q)};
    for (int k = 0; k < dim; k++) weights[k + 1] = -at_point(&terms->conormal, basis->weight, k, q);
    kernels->combine(n, dim + 1, weights, phi + q * n, count * n, work->trial + q * n);
    weights[0] = at_point(&terms->penalty, basis->weight, 0, q) +
                 at_point(&terms->flow, basis->weight, 1, q);
    kernels->combine(n, dim + 1, weights, phi + q * n, count * n, work->test + q * n);
  }
  kernels->add_products(n, n, count, basis->test ? basis->test : phi, work->trial, own);
  if (basis->symmetric) kernels->add_products(n, n, count, work->test, phi, own);
  if (!basis->behind) return DGROD_OK;
  RESERVE(&work->pool, work->opposite, count * n);
  for (int i = 0; i < count * n; i++) work->opposite[i] = -basis->behind[i];
  kernels->add_products(n, n, count, work->test, work->opposite, to);
  kernels->add_products(n, n, count, work->opposite, work->trial, from);
  return DGROD_OK;
}

dgrod_status dgi_basis_behind(dgi_matrix_work *work, const dgi_layout *layout, int32_t cell,
                              int face, const double **behind) {
  const dgi_tables *tables = work->op->tables;
  const int n = tables->element->node_count, nf = tables->element->face_node_count;
  const int count = tables->face_rule.count;
  const uint8_t *nodes = dgi_nodes_behind(layout, cell, face);
  RESERVE(&work->pool, work->behind, count * n);
  memset(work->behind, 0, sizeof(double) * count * n);
  for (int q = 0; q < count; q++)
    for (int i = 0; i < nf; i++) work->behind[q * n + nodes[i]] = tables->face_phi[q * nf + i];
  *behind = work->behind;
  return DGROD_OK;
}

dgrod_status dgi_continuous_matrix(dgi_matrix_work *work, const dgi_form *form, int32_t cell,
                                   double shift, double *matrix) {
  const dgi_tables *tables = work->op->tables;
  const int dim = tables->element->dim, n = tables->element->node_count;
  const int tensor = dgi_tensor_size(dim);
  const dgi_volume_terms terms = dgi_batch_volume(form, cell);
  const dgi_dense_cell *dense = dgi_dense_part(form, cell);
  double weights[10] = {0};
  for (int k = 0; k < tensor && terms.diffusion.count == 1; k++)
    weights[k] = *dgi_sample(&terms.diffusion, k, 0);
  for (int k = 0; k <= dim && terms.transport.count == 1; k++)
    weights[tensor + k] = *dgi_sample(&terms.transport, k, 0);
  weights[tensor + dim] += shift * *dgi_batch_jacobian(form, cell);
  work->op->kernels->combine(n * n, tensor + dim + 1, weights, tables->terms, n * n, matrix);
  if (dense) add_scaled(n * n, 1, dense->continuous, matrix);
  if (dense && dense->mass) {
    add_scaled(n * n, shift, dense->mass, matrix);
    return DGROD_OK;
  }
  return dgi_add_volume(work, &tables->volume, &terms, matrix);
}

/* The constant with the same integral; a reference face has the measure 1 / (dim - 1). */
static double as_constant(const dgi_samples *samples, int dim, int k) {
  double sum = 0;
  for (int q = 0; q < samples->count; q++) sum += *dgi_sample(samples, k, q);
  return samples->count > 1 ? sum * (dim - 1) : sum;
}

static void add_mean_face(const dgi_form *form, int32_t cell, int face, double *matrix) {
  const dgi_tables *tables = form->layout->op->tables;
  const int dim = tables->element->dim, n = tables->element->node_count;
  const int nf = tables->element->face_node_count;
  const int32_t *nodes = tables->element->face_nodes + face * nf;
  const dgi_face_terms terms = dgi_batch_face(form, cell, face);
  const double jump =
      *terms.penalty.data + as_constant(&terms.flow, dim, 0) + as_constant(&terms.flow, dim, 1);
  double conormal[3], rows[DGI_MOST_FACE_NODES * DGI_MOST_NODES];
  for (int k = 0; k < dim; k++) conormal[k] = as_constant(&terms.conormal, dim, k);
  form->layout->op->kernels->combine(nf * n, dim, conormal,
                                     tables->face_slope + face * dim * nf * n, nf * n, rows);
  for (int i = 0; i < nf; i++) {
    double *row = matrix + nodes[i] * n;
    add_scaled(n, -1, rows + i * n, row);
    for (int j = 0; j < nf; j++) row[nodes[j]] += jump * tables->face_mass[i * nf + j];
  }
  for (int j = 0; j < n; j++)
    for (int i = 0; i < nf; i++) matrix[j * n + nodes[i]] -= rows[i * n + j];
}

void dgi_add_dense_faces(const dgi_form *form, int32_t cell, double *own) {
  const dgi_dense_cell *dense = dgi_dense_part(form, cell);
  const int n = form->layout->op->element->node_count;
  if (!dense || dense->own == dense->continuous) return;
  for (int i = 0; i < n * n; i++) own[i] += dense->own[i] - dense->continuous[i];
}

void dgi_complete_diagonal(const dgi_form *form, int32_t cell, double *matrix) {
  const dgi_cell_plan *plan = &form->layout->plans[cell];
  for (int face = 0; face <= form->layout->op->mesh->dim; face++)
    if (plan->role[face] == DGI_INNER && !plan->true_faces) add_mean_face(form, cell, face, matrix);
  dgi_add_dense_faces(form, cell, matrix);
  dgi_constrain_rows(form->layout, cell, true, matrix);
}

dgrod_status dgi_inner_face_matrices(dgi_matrix_work *work, const dgi_form *form, int32_t cell,
                                     int face, double *own, double *to, double *from) {
  const dgi_tables *tables = work->op->tables;
  const size_t bytes = sizeof(double) * tables->element->node_count * tables->element->node_count;
  if (form->layout->plans[cell].true_faces) {
    memcpy(to, dgi_dense_part(form, cell)->to[face], bytes);
    memcpy(from, dgi_dense_part(form, cell)->from[face], bytes);
    return DGROD_OK;
  }
  memset(to, 0, bytes);
  memset(from, 0, bytes);
  dgi_face_basis basis = {.count = tables->face_rule.count,
                          .table = tables->face[face],
                          .weight = tables->face_rule.weight,
                          .symmetric = true};
  TRY(dgi_basis_behind(work, form->layout, cell, face, &basis.behind));
  const dgi_face_terms terms = dgi_batch_face(form, cell, face);
  return dgi_add_face(work, &basis, &terms, own, to, from);
}

void dgi_constrain_rows(const dgi_layout *layout, int32_t cell, bool diagonal, double *matrix) {
  const dgrod_element *element = layout->op->element;
  const int n = element->node_count, nf = element->face_node_count;
  for (int face = 0; face <= element->dim; face++)
    for (int i = 0; layout->constrained[cell] >> face & 1 && i < nf; i++)
      memset(matrix + element->face_nodes[face * nf + i] * n, 0, sizeof(double) * n);
  const dgi_block *block = diagonal ? layout->blocks[cell] : NULL;
  for (int r = 0; block && r < block->count; r++) {
    double *row = matrix + block->nodes[r] * n;
    if (dgi_reconstructs(layout, cell))
      memcpy(row, block->basis + r * n, sizeof(double) * n);
    else
      row[block->nodes[r]] = 1;
  }
}
