/* Computes the trace constants, the weights and the penalty by the formulas of penalty.h. */
#include "operator/penalty.h"

#include "core/dense.h"
#include "operator/mode_weights.h"
#include "operator/thresholds.h"

/* gram[modes][modes] += the integrals of the products of the orthonormal modes of P_(N-1), by one
 * of the cell's quadratures. */
static dgrod_status add_gram(dgi_cell_values *cell_values, int which, double *gram) {
  dgi_quadrature *quadrature = NULL;
  TRY(dgi_get_points(cell_values, which, &quadrature));
  return dgi_add_mode_products(cell_values->op->tables->low, &cell_values->map, &quadrature->rule,
                               gram);
}

/* A curve that cuts into a cell can change its trace constant by any factor. The constant is the
 * largest eigenvalue of (Gram matrix of the cell)^-1 (Gram matrix of its penalised faces), which
 * the power method finds. It is 0 if the first matrix is singular. */
static dgrod_status true_cell_trace_constant(dgi_cell_values *cell_values, double *constant) {
  const dgi_cell_plan *plan = &cell_values->layout->plans[cell_values->cell];
  const int m = cell_values->op->tables->low->node_count;
  const double *weights = cell_values->layout->mode_weights[cell_values->cell];
  double *in_cell = NULL, *on_faces = NULL, p[DGI_MAX_NODES], trace[DGI_MAX_NODES];
  ALLOCATE(&cell_values->cell_pool, in_cell, m * m);
  ALLOCATE(&cell_values->cell_pool, on_faces, m * m);
  TRY(add_gram(cell_values, DGI_VOLUME, in_cell));
  for (int i = 0; weights && i < m; i++)
    in_cell[i * m + i] += cell_values->map.jacobian *
                          dgi_cell_circumference(cell_values->op->mesh, cell_values->cell) *
                          weights[dgi_mode_degree(cell_values->op->tables->low, i)];
  for (int face = 0; face <= cell_values->map.dim; face++)
    if (plan->role[face] == DGI_INNER || plan->role[face] == DGI_NITSCHE)
      TRY(add_gram(cell_values, face, on_faces));
  *constant = 0;
  if (!dgi_invert(m, in_cell)) return DGROD_OK;
  for (int i = 0; i < m; i++) p[i] = 1 + 0.5 * sin(i); /* Any start with a part in every mode. */
  for (int iteration = 0; iteration < TRACE_POWER_ITERATIONS; iteration++) {
    dgi_multiply(m, m, on_faces, p, trace);
    dgi_multiply(m, m, in_cell, trace, p);
    const double norm = *constant = sqrt(dgi_inner(m, p, p));
    for (int i = 0; norm > 0 && i < m; i++) p[i] /= norm;
  }
  return DGROD_OK;
}

dgrod_status dgi_find_trace_constants(dgi_cell_values *cell_values, double mean_diffusion,
                                      dgi_face_side *sides, bool *is_low) {
  const int dim = cell_values->map.dim, degree = cell_values->op->element->degree;
  const double c_eta = cell_values->op->c_eta;
  double area[4], surface = 0, computed = 0;
  for (int face = 0; face <= dim; face++)
    surface += area[face] = dgi_norm(dgi_face_normal(&cell_values->map, face));
  if (cell_values->layout->plans[cell_values->cell].true_faces)
    TRY(true_cell_trace_constant(cell_values, &computed));
  /* `area` is (dim - 1)! |face| and the Jacobian is dim! |cell|, which supplies the 1 / dim. */
  const double geometric = (degree + dgi_is_revolved(cell_values->op->mesh)) * (degree + dim - 1) *
                           surface / cell_values->map.jacobian;
  const double covered_diffusion = penalty_safety_factor * mean_diffusion;
  for (int face = 0; face <= dim; face++) {
    dgi_face_side *side = &sides[face];
    const double h = dim == 2 ? area[face] : sqrt(area[face]);
    const double straight = c_eta == 0 ? geometric : c_eta * (degree + 1) * (degree + 1) / h;
    side->trace_constant = straight > computed ? straight : computed;
    *is_low |= penalty_safety_factor * side->trace_constant < geometric;
    /* The proof bounds the flux on the face by the energy inside. So a diffusion that is larger on
     * the face than inside, by more than the safety factor, needs a larger penalty. */
    if (mean_diffusion > 0 && side->diffusion > covered_diffusion)
      side->trace_constant *= side->diffusion / covered_diffusion;
  }
  return DGROD_OK;
}

dgi_flux_weights dgi_inner_flux_weights(const dgi_face_side *own, const dgi_face_side *neighbour) {
  ASSERT(own->diffusion >= 0 && neighbour->diffusion >= 0);
  const double sum = own->diffusion + neighbour->diffusion;
  const double w1 = sum > 0 ? neighbour->diffusion / sum : 0.5;
  const double w2 = sum > 0 ? own->diffusion / sum : 0.5;
  return (dgi_flux_weights){.diffusive = w1,
                            .convective = 0.5,
                            .source = w2,
                            .penalty =
                                penalty_safety_factor *
                                (w1 * w1 * own->diffusion * own->trace_constant +
                                 w2 * w2 * neighbour->diffusion * neighbour->trace_constant)};
}

double dgi_nitsche_penalty(dgi_face_side side) {
  return penalty_safety_factor * side.diffusion * side.trace_constant;
}

void dgi_warn_of_low_penalty(dgrod_operator *op, bool is_low) {
  if (op->c_eta == 0 || op->c_eta == op->checked_c_eta) return;
  op->checked_c_eta = op->c_eta;
  if (dgi_any(op->mesh->comm, is_low))
    dgi_log(
        DGROD_LOG_WARNING,
        "the penalty %g may be too small to be stable on this mesh: raise it, or use the default",
        op->c_eta);
}
