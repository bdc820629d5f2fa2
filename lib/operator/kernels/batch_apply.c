/* The matrix-free product with the form of operator/form.h on straight cells, a batch at a time. A
 * cell reads its neighbours' values on its faces, and adds to their rows what its own share of the
 * numerical flux gives them, so one pass over the cells is enough. */
#include "operator/kernels/lanes.h"
#include "operator/kernels/thresholds.h"

typedef struct {
  int dim, degree;
  int n, m;   /* The nodes of the degrees N and N - 1 in a cell, */
  int nf, mf; /* and on a face. */
  int nq, fq; /* The quadrature points in a cell, and on a face. */
  const dgi_tables *tables;
  const dgi_batch_record *record;
  const dgi_lanes *terms; /* [record->size] */
  dgi_lanes *u, *y;       /* [n] */
  dgi_lanes *gradient;    /* [dim][m]: the gradient of u. */
  dgi_lanes *flux;        /* [dim][m]: what the gradient of v is multiplied by. */
  dgi_lanes *spare;       /* The rest of the work space. */
} batch;

/* One of dgi_tables::gradient_parts. Its sizes are worked out again, so that they may be
 * constants. */
INLINE matrix gradient_part(const batch *b, int face, bool is_face) {
  const dgi_gradient_part *part = &b->tables->gradient_parts[face];
  const int face_rows = b->dim == 3 ? 2 * b->mf - b->degree : 0;
  matrix a = is_face ? row_major(part->entries, face_rows, b->nf)
                     : row_major(part->entries, b->dim * (b->m - face_rows), b->n);
  a.is_part = b->dim == 3;
  a.row_at = part->rows;
  a.column_at = part->columns;
  return a;
}

/* out = a in, where in[0] is taken as zero. */
INLINE void multiply_but_first(matrix a, const dgi_lanes *in, dgi_lanes *out) {
  a.data += a.across;
  a.column_at++;
  a.columns--;
  multiply(a, a.is_part ? in : in + 1, SET, out);
}

/* The gradient of u. The first nodal value is subtracted from the others, so that a constant has no
 * gradient even in rounded arithmetic: an error that all cells share would grow like 1 / h^2. */
INLINE void differentiate(const batch *b) {
  for (int p = 0; p < DGI_BATCH; p += WIDTH) {
    const vector level = load(b->u->of + p);
    for (int i = 1; i < b->n; i++) store(b->spare[i].of + p, load(b->u[i].of + p) - level);
  }
  multiply_but_first(gradient_part(b, 0, false), b->spare, b->gradient);
  if (b->dim == 2) return;
#pragma GCC unroll 1
  for (int face = 1; face <= b->dim; face++)
    multiply_but_first(gradient_part(b, face, true), b->spare, b->gradient);
}

/* y += the products of `flux` with the gradients of the test functions. */
INLINE void test_flux(const batch *b) {
  multiply(transposed(gradient_part(b, 0, false)), b->flux, ADD, b->y);
  if (b->dim == 2) return;
#pragma GCC unroll 1
  for (int face = 1; face <= b->dim; face++)
    multiply(transposed(gradient_part(b, face, true)), b->flux, ADD, b->y);
}

/* out[dim][count] = tensor in[dim][count]; the tensor has `points` = count, or 1. */
INLINE void apply_tensor(const batch *b, int count, int points, bool is_tangent,
                         const dgi_lanes *in, dgi_lanes *out) {
  const dgi_lanes *tensor = b->terms + b->record->diffusion;
  for (int q = 0; q < count; q++)
    for (int p = 0; p < DGI_BATCH; p += WIDTH) {
      vector sum[3] = {{0}};
      for (int k = 0; k < b->dim; k++)
        for (int j = 0; j < b->dim; j++)
          sum[k] +=
              load(tensor[dgi_diffusion_index(b->dim, is_tangent, k, j) * points + (points > 1) * q]
                       .of +
                   p) *
              load(in[j * count + q].of + p);
      for (int k = 0; k < b->dim; k++) store(out[k * count + q].of + p, sum[k]);
    }
}

/* Like apply_tensor on the gradient in `spare`, for a tangent. Its last row goes straight to y. */
INLINE void apply_tangent(const batch *b) {
  const dgi_lanes *row = b->terms + b->record->diffusion + b->dim * b->dim * b->nq;
  dgi_lanes *sum = b->spare + b->dim * b->nq;
  for (int l = 0; l < b->dim; l++)
    scale(b->nq, row + l * b->nq, 1, b->spare + l * b->nq, l ? ADD : SET, sum);
  multiply(transposed(row_major(b->tables->volume.phi, b->nq, b->n)), sum, ADD, b->y);
  apply_tensor(b, b->nq, b->nq, true, b->spare, b->spare);
}

/* The volume term diffusion grad u . grad v. It sets `flux`. */
INLINE void diffuse(const batch *b) {
  const matrix psi = row_major(b->tables->psi, b->nq, b->m);
  if (b->record->diffusion_points == 1) {
    apply_tensor(b, b->m, 1, false, b->gradient, b->spare);
#pragma GCC unroll 1
    for (int k = 0; k < b->dim; k++)
      multiply(row_major(b->tables->low->mass, b->m, b->m), b->spare + k * b->m, SET,
               b->flux + k * b->m);
    return;
  }
  for (int k = 0; k < b->dim; k++) multiply(psi, b->gradient + k * b->m, SET, b->spare + k * b->nq);
  if (b->record->is_tangent)
    apply_tangent(b);
  else
    apply_tensor(b, b->nq, b->nq, false, b->spare, b->spare);
  for (int k = 0; k < b->dim; k++)
    multiply(transposed(psi), b->spare + k * b->nq, SET, b->flux + k * b->m);
}

INLINE void transport_varying(const batch *b) {
  const dgi_lanes *terms = b->terms + b->record->transport;
  const matrix phi = row_major(b->tables->volume.phi, b->nq, b->n);
  dgi_lanes *u = b->spare, *weighted = b->spare + b->nq;
  multiply(phi, b->u, SET, u);
  for (int k = 0; k < b->dim && b->record->has_velocity; k++) {
    scale(b->nq, terms + k * b->nq, 1, u, SET, weighted);
    multiply(transposed(row_major(b->tables->psi, b->nq, b->m)), weighted, SUBTRACT,
             b->flux + k * b->m);
  }
  if (!b->record->has_reaction) return;
  scale(b->nq, terms + b->dim * b->nq, 1, u, SET, weighted);
  multiply(transposed(phi), weighted, ADD, b->y);
}

INLINE void store_heat_varying(const batch *b, double shift) {
  const matrix phi = row_major(b->tables->volume.phi, b->nq, b->n);
  dgi_lanes factor;
  EACH(l) factor.of[l] = shift;
  scale(b->n, &factor, 0, b->u, SET, b->spare + b->nq);
  multiply(phi, b->spare + b->nq, SET, b->spare);
  scale(b->nq, b->terms + b->record->capacity, 1, b->spare, SET, b->spare);
  multiply(transposed(phi), b->spare, ADD, b->y);
}

/* Sets y to the volume terms (reaction + shift capacity) u v, as far as those are constant. */
INLINE void react(const batch *b, double shift) {
  const dgi_batch_record *record = b->record;
  const bool reacts = record->transport_points == 1 && record->has_reaction;
  if (record->capacity_points > 1) shift = 0;
  if (!reacts && shift == 0) {
    clear(b->n, b->y);
    return;
  }
  dgi_lanes reaction;
  for (int p = 0; p < DGI_BATCH; p += WIDTH)
    store(reaction.of + p, shift * load(b->terms[record->capacity].of + p));
  if (reacts) update_all(1, b->terms + record->transport + b->dim, ADD, &reaction);
  scale(b->n, &reaction, 0, b->u, SET, b->spare);
  multiply(row_major(b->tables->element->mass, b->n, b->n), b->spare, SET, b->y);
}

/* The volume term -velocity u . grad v, and those that `react` has left out. */
INLINE void transport(const batch *b, double shift) {
  const dgi_batch_record *record = b->record;
  if (shift != 0 && record->capacity_points > 1) store_heat_varying(b, shift);
  if (record->transport_points > 1) transport_varying(b);
  if (record->transport_points != 1 || !record->has_velocity) return;
  multiply(row_major(b->tables->mixed_mass, b->m, b->n), b->u, SET, b->spare);
  for (int k = 0; k < b->dim; k++)
    scale(b->m, b->terms + record->transport + k, 0, b->spare, SUBTRACT, b->flux + k * b->m);
}

typedef struct {
  int index;
  /* [nf + mf]: u at the face's nodes, times the flow if that is constant; and then
   * -conormal . grad u at the low nodes. */
  dgi_lanes *trace;
  dgi_lanes *jump;    /* [nf]: [u] at the face's nodes. */
  dgi_lanes *moments; /* [nf + mf]: the integrals of [u] times phi, and then times psi. */
  dgi_lanes *shared;  /* [nf]: the terms that are tested with [v], and so go to both cells. */
  dgi_lanes *spare;
} face;

/* SIPG's consistency and symmetry terms, -(conormal . grad u) [v] - (adjoint . grad v) [u], for a
 * constant conormal, which is its own adjoint. The same two products give a constant flow, and the
 * moments. It sets `shared`. */
INLINE void diffuse_face_constant(const batch *b, const face *f) {
  const int32_t *nodes = b->tables->low->face_nodes + f->index * b->mf;
  const dgi_lanes *conormal = b->terms + b->record->conormal + f->index * b->dim;
  const matrix both = row_major(b->tables->face_masses, b->nf, b->nf + b->mf);
  matrix mixed = both;
  mixed.data += b->nf;
  mixed.columns = b->mf;
  for (int p = 0; p < DGI_BATCH; p += WIDTH) {
    vector along[3];
    for (int k = 0; k < b->dim; k++) along[k] = -load(conormal[k].of + p);
    for (int i = 0; i < b->mf; i++) {
      vector sum = along[0] * load(b->gradient[nodes[i]].of + p);
      for (int k = 1; k < b->dim; k++)
        sum += along[k] * load(b->gradient[k * b->m + nodes[i]].of + p);
      store(f->trace[b->nf + i].of + p, sum);
    }
  }
  if (b->record->flow_points == 1)
    multiply(both, f->trace, SET, f->shared);
  else
    multiply(mixed, f->trace + b->nf, SET, f->shared);
  multiply(transposed(both), f->jump, SET, f->moments);
  for (int p = 0; p < DGI_BATCH; p += WIDTH) {
    vector along[3];
    for (int k = 0; k < b->dim; k++) along[k] = load(conormal[k].of + p);
    for (int i = 0; i < b->mf; i++) {
      const vector jump = load(f->moments[b->nf + i].of + p);
      dgi_lanes *flux = b->flux + nodes[i];
      for (int k = 0; k < b->dim; k++) put(flux[k * b->m].of + p, SUBTRACT, along[k] * jump);
    }
  }
}

/* The same by quadrature. */
INLINE void diffuse_face_varying(const batch *b, const face *f) {
  const int32_t *nodes = b->tables->low->face_nodes + f->index * b->mf;
  const dgi_lanes *conormal = b->terms + b->record->conormal + f->index * b->dim * b->fq;
  const dgi_lanes *adjoint = b->terms + b->record->adjoint + f->index * b->dim * b->fq;
  const matrix phi = row_major(b->tables->face_phi, b->fq, b->nf);
  const matrix psi = row_major(b->tables->face_psi, b->fq, b->mf);
  dgi_lanes *jump = f->spare, *flux = jump + b->fq, *part = flux + b->fq, *nodal = part + b->fq;
  const matrix mass = row_major(b->tables->face_mass, b->nf, b->nf);
  if (b->record->flow_points == 1)
    multiply(mass, f->trace, SET, f->shared);
  else
    clear(b->nf, f->shared);
  multiply(mass, f->jump, SET, f->moments);
  multiply(phi, f->jump, SET, jump);
  for (int k = 0; k < b->dim; k++) {
    for (int i = 0; i < b->mf; i++)
      update_all(1, b->gradient + k * b->m + nodes[i], SET, nodal + i);
    multiply(psi, nodal, SET, part);
    scale(b->fq, conormal + k * b->fq, 1, part, k ? ADD : SET, flux);
    scale(b->fq, adjoint + k * b->fq, 1, jump, SET, part);
    multiply(transposed(psi), part, SET, nodal);
    for (int i = 0; i < b->mf; i++)
      update_all(1, nodal + i, SUBTRACT, b->flux + k * b->m + nodes[i]);
  }
  multiply(transposed(phi), flux, SUBTRACT, f->shared);
}

/* The upwind flux by quadrature: adds flow u to `shared`, and upwind [u] to y. */
INLINE void convect_face_varying(const batch *b, const face *f) {
  const int32_t *nodes = b->tables->element->face_nodes + f->index * b->nf;
  const dgi_lanes *flow = b->terms + b->record->flow + f->index * 2 * b->fq;
  const matrix phi = row_major(b->tables->face_phi, b->fq, b->nf);
  multiply(phi, f->trace, SET, f->spare);
  scale(b->fq, flow, 1, f->spare, SET, f->spare);
  multiply(transposed(phi), f->spare, ADD, f->shared);
  multiply(phi, f->jump, SET, f->spare);
  scale(b->fq, flow + b->fq, 1, f->spare, SET, f->spare);
  multiply(transposed(phi), f->spare, SET, f->trace);
  for (int i = 0; i < b->nf; i++) update_all(1, f->trace + i, ADD, b->y + nodes[i]);
}

/* All terms of the face `index` of each cell in the batch. */
INLINE void couple(const batch *b, const dgi_application *a, const dgi_links *links, int index) {
  const int nf = b->nf;
  const int32_t *nodes = b->tables->element->face_nodes + index * nf;
  const int both = nf + b->mf, flow_points = b->record->flow_points;
  const dgi_lanes *flow = b->terms + b->record->flow + 2 * index; /* If it is constant. */
  const face f = {.index = index,
                  .trace = b->spare,
                  .moments = b->spare + both,
                  .jump = b->spare + 2 * both,
                  .shared = b->spare + 2 * both + nf,
                  .spare = b->spare + 2 * both + 2 * nf};
  const uint8_t *neighbour_nodes[DGI_BATCH];
  double *rows[DGI_BATCH];
  for (int p = 0; p < DGI_BATCH; p += WIDTH) {
    const double *theirs[WIDTH];
    for (int l = p; l < p + WIDTH; l++) {
      const int64_t cell = links->neighbour[index][l], ghost = cell - a->cell_count;
      theirs[l - p] = ghost < 0 ? a->u + cell * b->n : a->ghost_u + ghost * b->n;
      rows[l] = ghost < 0 ? a->y + cell * b->n : a->ghost_y + ghost * b->n;
      neighbour_nodes[l] = b->tables->neighbour_nodes + links->orientation[index][l] * nf;
      __builtin_prefetch(rows[l], 1); /* Added to once the face's products are done. */
      __builtin_prefetch(rows[l] + b->n - 1, 1);
    }
    vector factor = (vector){0} + 1;
    if (flow_points == 1) factor = load(flow->of + p);
    for (int i = 0; i < nf; i++) {
      const vector u = load(b->u[nodes[i]].of + p);
      vector other = {0};
      for (int l = 0; l < WIDTH; l++) other[l] = theirs[l][neighbour_nodes[p + l][i]];
      if (flow_points > 0) store(f.trace[i].of + p, factor * u);
      store(f.jump[i].of + p, u - other);
    }
  }
  if (b->record->conormal_points == 1)
    diffuse_face_constant(b, &f);
  else
    diffuse_face_varying(b, &f);
  if (flow_points > 1) convect_face_varying(b, &f);
  for (int p = 0; p < DGI_BATCH; p += WIDTH) {
    vector penalty = load(b->terms[b->record->penalty + index].of + p);
    if (flow_points == 1) penalty += load(flow[1].of + p);
    for (int i = 0; i < nf; i++)
      put(b->y[nodes[i]].of + p, ADD,
          penalty * load(f.moments[i].of + p) + load(f.shared[i].of + p));
  }
  EACH(l) for (int i = 0; i < nf; i++) rows[l][neighbour_nodes[l][i]] -= f.shared[i].of[l];
}

/* Prefetches the data of later batches, so that the products hide the wait; the hardware would only
 * start when they are first read. Values are fetched far ahead, since their cells' neighbours need
 * them early. Each face fetches its `share`, since too many requests at once stall the core. */
INLINE void fetch_ahead(const batch *b, const dgi_application *a, int64_t next, int share) {
  const int64_t far = next * b->n + PREFETCH_DISTANCE;
  if (far + b->n * DGI_BATCH > (int64_t)a->cell_count * b->n) return;
  for (int i = share; i < b->n; i += b->dim + 1) {
    __builtin_prefetch(a->u + far + i * DGI_BATCH, 0, 2);
    __builtin_prefetch(a->y + far + i * DGI_BATCH, 1, 2);
  }
  for (int i = share; i < b->record->size && i < MAX_PREFETCHED_COEFFICIENTS; i += b->dim + 1)
    __builtin_prefetch(b->terms + b->record->size + i);
  __builtin_prefetch((const char *)(a->links + next / DGI_BATCH) + share * sizeof(dgi_lanes));
}

INLINE int nodes_of(int dim, int degree) {
  return (degree + 1) * (dim > 1 ? degree + 2 : 2) * (dim > 2 ? degree + 3 : 3) / 6;
}

/* With `is_constant`, no coefficient varies within a cell, and the code for that is left out. */
INLINE void apply_batches(const dgi_application *given, int dim, int degree, bool is_constant) {
  /* These are copies, so that the compiler knows that no store changes them. */
  const dgi_application application = *given, *a = &application;
  const dgi_tables tables = *a->tables;
  dgi_batch_record record = *a->record;
  if (is_constant) {
    record.capacity_points = record.diffusion_points = record.conormal_points = 1;
    record.transport_points = record.transport_points > 0;
    record.flow_points = record.flow_points > 0;
  }
  const int n = nodes_of(dim, degree), m = nodes_of(dim, degree - 1);
  batch b = {dim,
             degree,
             n,
             m,
             nodes_of(dim - 1, degree),
             nodes_of(dim - 1, degree - 1),
             a->tables->element->rule.count,
             a->tables->face_rule.count,
             &tables,
             &record,
             a->coefficients,
             a->work,
             a->work + n,
             a->work + 2 * n,
             a->work + 2 * n + dim * m,
             a->work + 2 * n + 2 * dim * m};
  for (int64_t first = 0; first < a->cell_count; first += DGI_BATCH, b.terms += a->record->size) {
    const bool is_full = first + DGI_BATCH <= a->cell_count;
    const int used = (int)(a->cell_count - first);
    if (is_full) load_cells(n, a->u + first * n, b.u);
    if (!is_full) clear(n, b.u);
    for (int l = 0; !is_full && l < used; l++) dgi_set_lane(n, a->u + (first + l) * n, l, b.u);
    react(&b, a->shift);
    differentiate(&b);
    diffuse(&b);
    transport(&b, a->shift);
#pragma GCC unroll 1
    for (int index = 0; index <= dim; index++) {
      fetch_ahead(&b, a, first + DGI_BATCH, index);
      couple(&b, a, a->links + first / DGI_BATCH, index);
    }
    test_flux(&b);
    if (is_full) add_to_cells(n, b.y, a->y + first * n);
    for (int l = 0; !is_full && l < used; l++)
      for (int i = 0; i < n; i++) a->y[(first + l) * n + i] += b.y[i].of[l];
  }
}

static bool has_only_constants(const dgi_batch_record *r) {
  return r->capacity_points == 1 && r->diffusion_points == 1 && r->conormal_points == 1 &&
         r->transport_points <= 1 && r->flow_points <= 1;
}

/* Hardly any x86 processor is left with the baseline, so there more copies of the code are not
 * worth their time in the compiler. */
#if defined(__x86_64__) && DGI_WIDTH == 2
enum { TUNES_3D = false };
#else
enum { TUNES_3D = true };
#endif

/* At low degrees the loops are so short that it pays to know their lengths. */
void FOR_ISA(dgi_apply_batches)(const dgi_application *application) {
  const int dim = application->tables->element->dim, degree = application->tables->element->degree;
  const bool is_tuned = TUNES_3D && has_only_constants(application->record);
  if (dim == 3 && degree == 1 && is_tuned)
    apply_batches(application, 3, 1, true);
  else if (dim == 3 && degree == 2 && is_tuned)
    apply_batches(application, 3, 2, true);
  else if (dim == 3 && degree == 4 && is_tuned)
    apply_batches(application, 3, 4, true);
  else if (dim == 3)
    apply_batches(application, 3, degree, false);
  else if (degree == 2)
    apply_batches(application, 2, 2, false);
  else if (degree == 3)
    apply_batches(application, 2, 3, false);
  else if (degree == 4)
    apply_batches(application, 2, 4, false);
  else
    apply_batches(application, 2, degree, false);
}
