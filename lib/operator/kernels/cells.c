/* The matrices of a batch of straight cells, from the reference matrices. */
#include "operator/kernels/lanes.h"

/* out[points] = or += factor[points] times column `node` of table[points][nodes]. */
INLINE void scale_column(int points, int nodes, const dgi_lanes *factor, const double *table,
                         int node, update how, dgi_lanes *out) {
  for (int q = 0; q < points; q++)
    for (int p = 0; p < DGI_BATCH; p += WIDTH)
      put(out[q].of + p, how, table[q * nodes + node] * load(factor[q].of + p));
}

static void add_varying_diffusion(const dgi_batch_form *form, dgi_lanes *matrices) {
  const dgi_table *table = &form->tables->volume;
  const int dim = form->tables->element->dim, n = form->tables->element->node_count;
  const int nq = form->record->diffusion_points;
  const dgi_lanes *tensor = form->terms + form->record->diffusion;
  for (int i = 0; i < n; i++)
    for (int k = 0; k < dim; k++) {
      scale_column(nq, n, tensor + dgi_tensor_index(dim, k, 0) * nq, table->dphi, i, SET,
                   form->work);
      for (int l = 1; l < dim; l++)
        scale_column(nq, n, tensor + dgi_tensor_index(dim, k, l) * nq, table->dphi + l * nq * n, i,
                     ADD, form->work);
      multiply(transposed(plain(table->dphi + k * nq * n, nq, n)), form->work, ADD,
               matrices + i * n);
    }
}

static void add_varying_transport(const dgi_batch_form *form, dgi_lanes *matrices) {
  const dgi_table *table = &form->tables->volume;
  const int dim = form->tables->element->dim, n = form->tables->element->node_count;
  const int nq = form->record->transport_points;
  const dgi_lanes *terms = form->terms + form->record->transport;
  for (int i = 0; i < n; i++) {
    scale_column(nq, n, terms + dim * nq, table->phi, i, SET, form->work);
    for (int k = 0; k < dim && form->record->has_velocity; k++)
      scale_column(nq, n, terms + k * nq, table->dphi + k * nq * n, i, SUBTRACT, form->work);
    multiply(transposed(plain(table->phi, nq, n)), form->work, ADD, matrices + i * n);
  }
}

void FOR_ISA(dgi_set_volumes)(const dgi_batch_form *form, double shift, dgi_lanes *matrices) {
  const dgi_record *record = form->record;
  const int dim = form->tables->element->dim, n = form->tables->element->node_count;
  const int tensor = dgi_tensor_size(dim);
  dgi_lanes weights[10] = {{{0}}};
  for (int k = 0; k < tensor && record->diffusion_points == 1; k++)
    weights[k] = form->terms[record->diffusion + k];
  for (int k = 0; k <= dim && record->transport_points == 1; k++)
    weights[tensor + k] = form->terms[record->transport + k];
  EACH(l) weights[tensor + dim].of[l] += shift * form->terms[record->jacobian].of[l];
  multiply(transposed(plain(form->tables->terms, tensor + dim + 1, n * n)), weights, SET, matrices);
  if (record->diffusion_points > 1) add_varying_diffusion(form, matrices);
  if (record->transport_points > 1) add_varying_transport(form, matrices);
}

/* Adds the constant with the same integral; a reference face has the measure 1 / (dim - 1). */
static void add_as_constant(int dim, int points, const dgi_lanes *samples, dgi_lanes *sum) {
  const double scale = points > 1 ? dim - 1 : 1;
  for (int q = 0; q < points; q++) EACH(l) sum->of[l] += scale * samples[q].of[l];
}

static void add_face(const dgi_batch_form *form, int face, dgi_lanes *matrices) {
  const dgi_record *r = form->record;
  const dgi_tables *tables = form->tables;
  const int dim = tables->element->dim, n = tables->element->node_count;
  const int nf = tables->element->face_node_count;
  const int32_t *nodes = tables->element->face_nodes + face * nf;
  dgi_lanes jump = form->terms[r->penalty + face], conormal[3] = {{{0}}};
  for (int k = 0; k < 2; k++)
    add_as_constant(dim, r->flow_points, form->terms + r->flow + (2 * face + k) * r->flow_points,
                    &jump);
  for (int k = 0; k < dim; k++)
    add_as_constant(dim, r->conormal_points,
                    form->terms + r->conormal + (dim * face + k) * r->conormal_points,
                    conormal + k);
  for (int i = 0; i < nf; i++) {
    const matrix slopes = {tables->face_slope + (face * dim * nf + i) * n, n, dim, 1, nf * n};
    multiply(slopes, conormal, SET, form->work);
    for (int p = 0; p < DGI_BATCH; p += WIDTH) {
      for (int j = 0; j < n; j++) {
        put(matrices[nodes[i] * n + j].of + p, SUBTRACT, load(form->work[j].of + p));
        put(matrices[j * n + nodes[i]].of + p, SUBTRACT, load(form->work[j].of + p));
      }
      for (int j = 0; j < nf; j++)
        put(matrices[nodes[i] * n + nodes[j]].of + p, ADD,
            tables->face_mass[i * nf + j] * load(jump.of + p));
    }
  }
}

void FOR_ISA(dgi_add_faces)(const dgi_batch_form *form, dgi_lanes *matrices) {
  for (int face = 0; face <= form->tables->element->dim; face++) add_face(form, face, matrices);
}
