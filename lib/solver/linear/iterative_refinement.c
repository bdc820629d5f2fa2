/* Measures the rounding error of an ill-conditioned solve, and reduces that of modal cells. */
#include "solver/linear/iterative_refinement.h"

#include "solver/linear/thresholds.h"

static dgrod_status report_rounding_error(double error, const char *cause, const char *advice) {
  if (error > rounding_failure_error)
    return FAIL(DGROD_ERROR_PROBLEM, "rounding would spoil the solution, because %s: %s", cause,
                advice);
  if (error > rounding_warning_error)
    dgi_log(DGROD_LOG_WARNING, "rounding may leave a relative error of %.0e, because %s: %s", error,
            cause, advice);
  return DGROD_OK;
}

/* Refines u, and estimates its relative rounding error. Corrections that do not converge are
 * rounding noise, and a single one may be small by chance, so the larger of the last two counts. */
static dgrod_status refine(dgi_system *system, Vec rhs, Vec u, double *error) {
  VECTOR(residual);
  VECTOR(correction);
  PetscReal norm = 0, correction_norm = 0, previous_norm = 0;
  PETSC(MatCreateVecs(system->shell, &correction, &residual));
  for (int step = 0; step < MAX_REFINEMENT_STEPS; step++) {
    PETSC(VecNorm(u, NORM_2, &norm));
    if (norm == 0) break;
    TRY(dgi_system_residual(system, rhs, u, residual));
    TRY(dgi_system_solve(system, residual, norm, correction));
    PETSC(VecAXPY(u, 1, correction));
    PETSC(VecNorm(correction, NORM_2, &correction_norm));
    const bool has_converged = correction_norm < converged_correction * norm;
    *error = (has_converged ? correction_norm : fmax(correction_norm, previous_norm)) / norm;
    if (has_converged) break;
    previous_norm = correction_norm;
  }
  return DGROD_OK;
}

static dgrod_status find_modal_residual(const dgi_system *system, double time, Vec rhs, Vec u,
                                        Vec residual) {
  const PetscScalar *data = NULL, *values = NULL;
  PetscScalar *out = NULL;
  PETSC(VecGetArrayRead(rhs, &data));
  PETSC(VecGetArrayRead(u, &values));
  PETSC(VecGetArrayWrite(residual, &out));
  const dgrod_status status =
      dgi_form_residual(system->form, (dgi_state){.time = time}, data, values, out);
  if (status == DGROD_OK) dgi_null_space_regularise(&system->null_space, -1, values, out);
  PETSC(VecRestoreArrayWrite(residual, &out));
  PETSC(VecRestoreArrayRead(u, &values));
  PETSC(VecRestoreArrayRead(rhs, &data));
  return status;
}

dgrod_status dgi_refine_in_modal_basis(dgi_system *system, double time, Vec rhs, Vec u) {
  VECTOR(residual);
  VECTOR(correction);
  PetscReal norm = 0;
  ASSERT(system->shift == 0); /* dgi_form_residual has no mass term. */
  const bool has_modal_cells = system->form->basis_peak != 0;
  if (!has_modal_cells) return DGROD_OK;
  PETSC(VecNorm(u, NORM_2, &norm));
  if (norm == 0) return DGROD_OK;
  PETSC(MatCreateVecs(system->shell, &correction, &residual));
  TRY(find_modal_residual(system, time, rhs, u, residual));
  TRY(dgi_system_solve(system, residual, modal_refinement_reference * norm, correction));
  return dgi_from_petsc(VecAXPY(u, 1, correction));
}

static bool has_contrast(const dgi_form *form) {
  return form->min_diffusion > 0 &&
         form->max_diffusion > ill_conditioned_ratio * form->min_diffusion;
}

static bool is_ill_conditioned(const dgi_form *form) {
  const dgrod_mesh *mesh = form->layout->op->mesh;
  /* The constant 1 has the energy int |c| + int |alpha|. A function that varies by 1 across the
   * domain has about kappa diameter^(dim - 2). */
  const bool is_nearly_singular =
      form->absorption > 0 &&
      ill_conditioned_ratio * form->absorption <
          form->max_diffusion * pow(dgi_box_diagonal(mesh->box), mesh->dim - 2);
  return has_contrast(form) || is_nearly_singular;
}

bool dgi_is_solved_to_rounding(const dgi_form *form) {
  const dgrod_operator *op = form->layout->op;
  return !op->is_continuous && (op->tolerance <= rounding_tolerance || is_ill_conditioned(form));
}

dgrod_status dgi_check_rounding(dgi_system *system, Vec rhs, Vec u) {
  const dgi_form *form = system->form;
  /* The Biot number alpha h / kappa is the ratio of the Robin term to the diffusion beside it. */
  TRY(report_rounding_error(unit_roundoff * form->biot, "a Robin coefficient dwarfs the diffusion",
                            "set a Dirichlet condition there"));
  if (!is_ill_conditioned(form)) return DGROD_OK;
  double error = 0;
  TRY(refine(system, rhs, u, &error));
  if (has_contrast(form))
    return report_rounding_error(error, "the diffusion varies by too large a factor",
                                 "lower the largest, which hardly changes the solution");
  return report_rounding_error(nearly_singular_safety_factor * error,
                               "only a tiny reaction or Robin coefficient fixes the level of u",
                               "raise it, or make it zero");
}
