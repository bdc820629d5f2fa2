/* The Rayleigh quotient is lambda - R(u, u) / (u^T M u), where R has the source lambda m u. */
#include "solver/eigen/rayleigh.h"

#include "core/dense.h"
#include "core/events.h"
#include "operator/true_residual.h"
#include "solver/linear/iterative_refinement.h"

/* sums[2] = u^T (lambda M - A) u and u^T M u, on this rank. Without `all_rows`, the equations that
 * were solved are taken to hold. Collective. */
static void test_discrete_form(const dgi_form *form, const dgi_eigenpair *pair, bool all_rows,
                               double *product, double sums[2]) {
  const dgrod_operator *op = form->layout->op;
  const int n = op->element->node_count;
  dgi_form_apply_unconstrained(form, pair->vector, product);
  for (int32_t cell = 0; cell < op->mesh->cell_count; cell++) {
    const double *u = pair->vector + (int64_t)cell * n, *rows = product + (int64_t)cell * n;
    const dgi_block *block = form->layout->blocks[cell];
    double mass[DGI_MAX_NODES] = {0};
    dgi_cell_add_mass(form, cell, 1, u, mass);
    sums[1] += dgi_inner(n, u, mass);
    for (int r = 0; r < (all_rows ? n : block ? block->count : 0); r++) {
      const int i = all_rows ? r : block->nodes[r];
      sums[0] += u[i] * (pair->real * mass[i] - rows[i]);
    }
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

dgrod_status dgi_correct_eigenvalues(const dgi_form *form, int count, dgi_eigenpair *pairs) {
  LOG_EVENT(DGI_EVENT_CORRECT);
  SCRATCH(scratch);
  const dgrod_operator *op = form->layout->op;
  dgi_tested_pair *tested = NULL;
  double *product = NULL, (*sums)[2] = NULL;
  for (int i = 0; i < count; i++) pairs[i].corrected = pairs[i].real;
  if (form->max_speed > 0 || !dgi_has_true_residual(form)) return DGROD_OK;
  const bool all_rows = !dgi_is_solved_to_rounding(form);
  if (!all_rows && dgi_true_terms_vanish(form, true)) return DGROD_OK;
  ALLOCATE_COLLECTIVE(op->mesh->comm, &scratch, tested, count);
  ALLOCATE_COLLECTIVE(op->mesh->comm, &scratch, sums, count);
  ALLOCATE_COLLECTIVE(op->mesh->comm, &scratch, product, dgi_local_size(op));
  for (int i = 0; i < count; i++)
    tested[i] = (dgi_tested_pair){pairs[i].vector, pairs[i].vector, .eigenvalue = pairs[i].real};
  TRY(dgi_find_true_terms(form, (dgi_state){.is_dynamic = true}, count, tested));
  for (int i = 0; i < count; i++) {
    sums[i][0] = tested[i].true_terms, sums[i][1] = tested[i].gap_mass;
    test_discrete_form(form, &pairs[i], all_rows || pairs[i].partner, product, sums[i]);
  }
  dgi_reduce(op->mesh->comm, sums, 2 * count, MPI_DOUBLE, MPI_SUM);
  /* ROD's error can turn two close eigenvalues into a complex pair. The real and the imaginary part
   * of its vector are then both near the true eigenspace. */
  for (int i = 0; i < count; i++) {
    const double change = -sums[i][0] / sums[i][1];
    if (isfinite(change)) pairs[i].corrected += change, pairs[i].is_corrected = true;
  }
  sort(count, pairs);
  return DGROD_OK;
}
