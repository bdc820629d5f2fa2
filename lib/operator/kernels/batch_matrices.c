/* The diagonal blocks of a batch of straight cells: from the reference matrices where a coefficient
 * is constant, and by quadrature where it varies. */
#include "operator/kernels/lanes.h"

/* The number of test functions that are integrated at once, and share the loads of the trial
 * ones. */
enum { TESTS = 3 };

/* One term of a weighted test function: scale factor[points] table[points][nodes]. */
typedef struct {
  const dgi_lanes *factor;
  const double *table;
  double scale;
} weighted;

/* sum[TESTS] = the sum of parts[count] at point q, for the nodes from `first` and the lanes from
 * p. */
INLINE void weigh(int count, const weighted *parts, int nodes, int first, int q, int p,
                  vector sum[TESTS]) {
  for (int t = 0; t < TESTS; t++) sum[t] = (vector){0};
  for (int k = 0; k < count; k++) {
    const vector factor = parts[k].scale * load(parts[k].factor[q].of + p);
    for (int t = 0; t < TESTS; t++) sum[t] += parts[k].table[q * nodes + first + t] * factor;
  }
}

/* The same at all points, folded: out[points][TESTS] has the sums of mirror pairs, and then their
 * differences. */
INLINE void weigh_folded(int count, const weighted *parts, dgi_mirror_pairs points, int nodes,
                         int first, dgi_lanes *out) {
  for (int q = 0; q < points.sums; q++)
    for (int p = 0; p < DGI_BATCH; p += WIDTH) {
      vector one[TESTS], other[TESTS] = {{0}};
      weigh(count, parts, nodes, first, points.of[q][0], p, one);
      if (q < points.differences) {
        weigh(count, parts, nodes, first, points.of[q][1], p, other);
        for (int t = 0; t < TESTS; t++)
          store(out[(points.sums + q) * TESTS + t].of + p, one[t] - other[t]);
      }
      for (int t = 0; t < TESTS; t++) store(out[q * TESTS + t].of + p, one[t] + other[t]);
    }
}

/* row[nodes] += the function whose even and odd parts are sums[nodes][TESTS]. */
static void unfold(dgi_mirror_pairs nodes, const dgi_lanes *sums, dgi_lanes *row) {
  for (int j = 0; j < nodes.differences; j++)
    for (int p = 0; p < DGI_BATCH; p += WIDTH) {
      const vector even = load(sums[j * TESTS].of + p);
      const vector odd = load(sums[(nodes.sums + j) * TESTS].of + p);
      put(row[nodes.of[j][0]].of + p, ADD, even + odd);
      put(row[nodes.of[j][1]].of + p, ADD, even - odd);
    }
  for (int j = nodes.differences; j < nodes.sums; j++)
    update_all(1, sums + j * TESTS, ADD, row + nodes.of[j][0]);
}

/* sums[nodes][TESTS] = trial[points][nodes]^T tests[points][TESTS]. */
static void project(int nodes, int points, const double *trial, const dgi_lanes *tests,
                    dgi_lanes *sums) {
  clear(nodes * TESTS, sums);
  FOR_ISA(dgi_add_products)
  (nodes, TESTS * DGI_BATCH, points, trial, (const double *)tests, (double *)sums);
}

/* The first node of the next group of test functions. The last group overlaps the one before it. */
static int first_test(int done, int nodes) {
  return done + TESTS <= nodes ? done : nodes - TESTS;
}

/* matrices[i][j] += the sum over the points of the parts at node i, times trial[points][j]. */
INLINE void integrate(const dgi_batch_form *form, int count, const weighted *parts,
                      const double *trial, dgi_lanes *matrices) {
  const int n = form->tables->element->node_count, nq = form->tables->element->rule.count;
  dgi_lanes *tests = form->work, *sums = tests + nq * TESTS;
  for (int done = 0; done < n; done += TESTS) {
    const int first = first_test(done, n);
    for (int q = 0; q < nq; q++)
      for (int p = 0; p < DGI_BATCH; p += WIDTH) {
        vector sum[TESTS];
        weigh(count, parts, n, first, q, p, sum);
        for (int t = 0; t < TESTS; t++) store(tests[q * TESTS + t].of + p, sum[t]);
      }
    project(n, nq, trial, tests, sums);
    for (int i = done; i < first + TESTS; i++)
      for (int j = 0; j < n; j++)
        update_all(1, sums + j * TESTS + i - first, ADD, matrices + i * n + j);
  }
}

/* The same, at half the cost, where the trial functions are the basis itself. */
INLINE void integrate_folded(const dgi_batch_form *form, int count, const weighted *parts,
                             dgi_lanes *matrices) {
  const dgi_folded_table *f = &form->tables->folded;
  const int n = form->tables->element->node_count;
  dgi_lanes *tests = form->work, *sums = tests + form->tables->element->rule.count * TESTS;
  for (int done = 0; done < n; done += TESTS) {
    const int first = first_test(done, n);
    weigh_folded(count, parts, f->points, n, first, tests);
    project(f->nodes.sums, f->points.sums, f->even, tests, sums);
    project(f->nodes.differences, f->points.differences, f->odd, tests + f->points.sums * TESTS,
            sums + f->nodes.sums * TESTS);
    for (int i = done; i < first + TESTS; i++) unfold(f->nodes, sums + i - first, matrices + i * n);
  }
}

static void add_varying_diffusion(const dgi_batch_form *form, dgi_lanes *matrices) {
  const dgi_table *table = &form->tables->volume;
  const int dim = form->tables->element->dim, n = form->tables->element->node_count;
  const int nq = form->record->diffusion_points;
  const dgi_lanes *tensor = form->terms + form->record->diffusion;
  const bool is_tangent = form->record->is_tangent;
  for (int l = 0; l < dim; l++) {
    weighted parts[4] = {{NULL}};
    for (int k = 0; k < dim + is_tangent; k++)
      parts[k] = (weighted){tensor + dgi_diffusion_index(dim, is_tangent, k, l) * nq,
                            k < dim ? table->dphi + k * nq * n : table->phi, 1};
    if (dim + is_tangent == 2) integrate(form, 2, parts, table->dphi + l * nq * n, matrices);
    if (dim + is_tangent == 3) integrate(form, 3, parts, table->dphi + l * nq * n, matrices);
    if (dim + is_tangent == 4) integrate(form, 4, parts, table->dphi + l * nq * n, matrices);
  }
}

static void add_varying_capacity(const dgi_batch_form *form, double shift, dgi_lanes *matrices) {
  const weighted part = {form->terms + form->record->capacity, form->tables->volume.phi, shift};
  integrate_folded(form, 1, &part, matrices);
}

static void add_varying_transport(const dgi_batch_form *form, dgi_lanes *matrices) {
  const dgi_table *table = &form->tables->volume;
  const int dim = form->tables->element->dim, n = form->tables->element->node_count;
  const int nq = form->record->transport_points;
  const dgi_lanes *terms = form->terms + form->record->transport;
  weighted parts[4] = {{terms + dim * nq, table->phi, 1}};
  for (int k = 0; k < dim; k++)
    parts[k + 1] = (weighted){terms + k * nq, table->dphi + k * nq * n, -1};
  if (!form->record->has_velocity)
    integrate_folded(form, 1, parts, matrices);
  else if (dim == 2)
    integrate_folded(form, 3, parts, matrices);
  else if (dim == 3)
    integrate_folded(form, 4, parts, matrices);
}

void FOR_ISA(dgi_set_volumes)(const dgi_batch_form *form, double shift, dgi_lanes *matrices) {
  const dgi_batch_record *record = form->record;
  const int dim = form->tables->element->dim, n = form->tables->element->node_count;
  const int tensor = dgi_tensor_size(dim);
  dgi_lanes weights[10] = {{{0}}};
  for (int k = 0; k < tensor && record->diffusion_points == 1; k++)
    weights[k] = form->terms[record->diffusion + k];
  for (int k = 0; k <= dim && record->transport_points == 1; k++)
    weights[tensor + k] = form->terms[record->transport + k];
  if (record->capacity_points == 1)
    EACH(l) weights[tensor + dim].of[l] += shift * form->terms[record->capacity].of[l];
  const int count = record->transport_points == 1 || shift != 0 ? tensor + dim + 1 : tensor;
  multiply(transposed(row_major(form->tables->terms, count, n * n)), weights, SET, matrices);
  if (record->diffusion_points > 1) add_varying_diffusion(form, matrices);
  if (record->transport_points > 1) add_varying_transport(form, matrices);
  if (record->capacity_points > 1 && shift != 0) add_varying_capacity(form, shift, matrices);
}

/* *sum += the constant that has the same integral over a face as samples[points]. The reference
 * face has the measure 1 / (dim - 1). */
static void add_as_constant(int dim, int points, const dgi_lanes *samples, dgi_lanes *sum) {
  const double scale = points > 1 ? dim - 1 : 1;
  for (int q = 0; q < points; q++) EACH(l) sum->of[l] += scale * samples[q].of[l];
}

/* The terms of one face between the cell's own functions. There [u] = u and [v] = v, so the flow,
 * the upwind and the penalty add up to one factor of u v, the `jump`. */
typedef struct {
  dgi_lanes jump, conormal[3];
  int place[DGI_MAX_NODES]; /* Of each node among those of the face, or -1. */
} own_face;

static void find_own_face(const dgi_batch_form *form, int face, own_face *f) {
  const dgi_batch_record *r = form->record;
  const dgrod_element *element = form->tables->element;
  const int dim = element->dim, nf = element->face_node_count;
  f->jump = form->terms[r->penalty + face];
  for (int k = 0; k < 2; k++)
    add_as_constant(dim, r->flow_points, form->terms + r->flow + (2 * face + k) * r->flow_points,
                    &f->jump);
  clear(dim, f->conormal);
  for (int k = 0; k < dim; k++)
    add_as_constant(dim, r->conormal_points,
                    form->terms + r->conormal + (dim * face + k) * r->conormal_points,
                    f->conormal + k);
  for (int node = 0; node < element->node_count; node++) f->place[node] = -1;
  for (int i = 0; i < nf; i++) f->place[element->face_nodes[face * nf + i]] = i;
}

/* *entry -= conormal . derivative, whose components lie `stride` apart. */
INLINE void subtract_flux(int dim, vector conormal[3][PARTS], const double *derivative, int stride,
                          dgi_lanes *entry) {
  for (int p = 0; p < PARTS; p++) {
    vector sum = load(entry->of + p * WIDTH);
    for (int k = 0; k < dim; k++) sum -= derivative[k * stride] * conormal[k][p];
    store(entry->of + p * WIDTH, sum);
  }
}

/* Adds a face's terms for the test function of one node to row[nodes]. */
INLINE void add_face_to_row(int dim, const dgi_tables *tables, int face, const own_face *f,
                            int node, dgi_lanes *row) {
  const int n = tables->element->node_count, nf = tables->element->face_node_count;
  const int place = f->place[node];
  const int32_t *nodes = tables->element->face_nodes + face * nf;
  const double *derivatives = tables->face_derivative + face * dim * nf * n;
  vector conormal[3][PARTS];
  for (int k = 0; k < dim; k++)
    for (int p = 0; p < PARTS; p++) conormal[k][p] = load(f->conormal[k].of + p * WIDTH);
  for (int j = 0; j < nf; j++)
    subtract_flux(dim, conormal, derivatives + j * n + node, nf * n, row + nodes[j]);
  if (place < 0) return;
  for (int j = 0; j < n; j++)
    subtract_flux(dim, conormal, derivatives + place * n + j, nf * n, row + j);
  const double *mass = tables->face_mass + place * nf;
  for (int j = 0; j < nf; j++)
    for (int p = 0; p < DGI_BATCH; p += WIDTH)
      put(row[nodes[j]].of + p, ADD, mass[j] * load(f->jump.of + p));
}

/* Each row gets all faces while it is in the first-level cache. */
void FOR_ISA(dgi_add_faces)(const dgi_batch_form *form, dgi_lanes *matrices) {
  const int dim = form->tables->element->dim, n = form->tables->element->node_count;
  own_face faces[4];
  for (int face = 0; face <= dim; face++) find_own_face(form, face, &faces[face]);
  for (int node = 0; node < n; node++)
    for (int face = 0; face <= dim; face++) {
      if (dim == 3) add_face_to_row(3, form->tables, face, &faces[face], node, matrices + node * n);
      if (dim == 2) add_face_to_row(2, form->tables, face, &faces[face], node, matrices + node * n);
    }
}
