/* The Rayleigh quotient is lambda - R(u, u) / (u^T M u), where R has the source lambda m u. */
#include "solver/eigen/rayleigh.h"

#include "core/dense.h"
#include "core/events.h"
#include "operator/true_residual.h"
#include "solver/linear/iterative_refinement.h"

/* What is summed over the cells for one pair. r is the residual in the rows that were solved. */
enum { RESIDUAL, DOUBT, MASS, R_R, R_A_R, SUM_COUNT };

/* Adds u^T (lambda M - A) u and u^T M u to the sums, and leaves r in rows[owned cells][nodes].
 * Without `all_rows`, r is taken as zero in them. `mass` is work space of that shape. Collective.
 */
static void test_discrete_form(const dgi_form *form, const dgi_eigenpair *pair, bool all_rows,
                               double *rows, double *mass, double *sums) {
  const dgrod_operator *op = form->layout->op;
  const int64_t n = op->element->node_count;
  dgi_form_apply_unconstrained(form, pair->vector, rows);
  dgi_form_apply_mass(form, pair->vector, mass);
  for (int32_t cell = 0; cell < op->mesh->cell_count; cell++, rows += n, mass += n) {
    const double *u = pair->vector + cell * n;
    const dgi_block *block = form->layout->blocks[cell];
    sums[MASS] += dgi_inner((int)n, u, mass);
    for (int i = 0; i < n; i++) rows[i] = pair->real * mass[i] - rows[i];
    for (int r = 0; block && r < block->count; r++) {
      sums[RESIDUAL] += u[block->nodes[r]] * rows[block->nodes[r]];
      rows[block->nodes[r]] = 0;
    }
    if (all_rows) sums[RESIDUAL] += dgi_inner((int)n, u, rows);
  }
}

/* One step of steepest descent along r would lower the energy by (r^T r)^2 / r^T A r. Collective.
 */
static void measure_descent(const dgi_form *form, const double *r, double *product, double *sums) {
  const int n = form->layout->op->element->node_count;
  dgi_form_apply_unconstrained(form, r, product);
  for (int64_t i = 0; i < dgi_local_size(form->layout->op); i += n) {
    sums[R_R] += dgi_inner(n, r + i, r + i);
    sums[R_A_R] += dgi_inner(n, r + i, product + i);
  }
}

/* By insertion, since they are nearly in order. */
static void sort(int count, dgi_eigenpair *pairs) {
  for (int i = 1; i < count; i++) {
    const dgi_eigenpair pair = pairs[i];
    int place = i;
    for (; place > 0 && pairs[place - 1].corrected > pair.corrected; place--)
      pairs[place] = pairs[place - 1];
    pairs[place] = pair;
  }
}

dgrod_status dgi_correct_eigenvalues(const dgi_form *form, bool is_rough, int count,
                                     dgi_eigenpair *pairs, bool *gains_in_dg_space) {
  LOG_EVENT(DGI_EVENT_CORRECT);
  SCRATCH(scratch);
  const dgrod_operator *op = form->layout->op;
  dgi_tested_pair *tested = NULL;
  double *rows = NULL, (*sums)[SUM_COUNT] = NULL;
  for (int i = 0; i < count; i++) pairs[i].corrected = pairs[i].real;
  if (form->max_speed > 0 || !dgi_has_true_residual(form)) return DGROD_OK;
  const bool all_rows = is_rough || !dgi_is_solved_to_rounding(form);
  if (!all_rows && dgi_true_terms_vanish(form, true)) return DGROD_OK;
  ALLOCATE_COLLECTIVE(op->mesh->comm, &scratch, tested, count);
  ALLOCATE_COLLECTIVE(op->mesh->comm, &scratch, sums, count);
  ALLOCATE_COLLECTIVE(op->mesh->comm, &scratch, rows, 2 * dgi_local_size(op));
  double *work = rows + dgi_local_size(op);
  for (int i = 0; i < count; i++)
    tested[i] = (dgi_tested_pair){pairs[i].vector, pairs[i].vector, .eigenvalue = pairs[i].real};
  TRY(dgi_find_true_terms(form, (dgi_state){.is_dynamic = true}, count, tested));
  for (int i = 0; i < count; i++) {
    sums[i][RESIDUAL] = tested[i].true_terms, sums[i][MASS] = tested[i].gap_mass;
    sums[i][DOUBT] = tested[i].doubt;
    /* ROD's error can turn two close eigenvalues into a complex pair. The real and the imaginary
     * part of its vector are then both near the true eigenspace, but solve no equation alone. */
    test_discrete_form(form, &pairs[i], all_rows || pairs[i].partner, rows, work, sums[i]);
    if (gains_in_dg_space) measure_descent(form, rows, work, sums[i]);
  }
  dgi_reduce(op->mesh->comm, sums, SUM_COUNT * count, MPI_DOUBLE, MPI_SUM);
  for (int i = 0; i < count; i++) {
    const double change =
        -dgi_trusted_correction(sums[i][RESIDUAL], sums[i][DOUBT]) / sums[i][MASS];
    if (!isfinite(change)) continue;
    pairs[i].corrected += change;
    pairs[i].is_corrected = true;
    const double gain = sums[i][R_R] / sums[i][R_A_R] * sums[i][R_R] / sums[i][MASS];
    if (gains_in_dg_space) *gains_in_dg_space |= gain > op->tolerance * fabs(pairs[i].real);
  }
  sort(count, pairs);
  return DGROD_OK;
}
