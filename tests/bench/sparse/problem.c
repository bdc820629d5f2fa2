/* The problem on which both comparisons run, and what they both do with it. */
#include "sparse.h"

#include "operator/matrices.h"
#include "solver/multigrid/block_rows.h"
#include "solver/multigrid/condensation.h"

#include <dgrod/dgrod.h>
#include <string.h>

void check_status(dgrod_status status) {
  if (status == DGROD_OK) return;
  fprintf(stderr, "dgrod-bench-sparse: %s\n", dgrod_get_error_message());
  exit(EXIT_FAILURE);
}

void *problem_allocate(problem *p, int64_t count, size_t size) {
  void *data = dgi_pool_allocate(&p->pool, count, size);
  CHECK(data ? DGROD_OK : DGROD_ERROR_MEMORY);
  return data;
}

static dgrod_operator *create_operator(const problem *p, int degree) {
  dgrod_operator *op = NULL;
  CHECK(dgrod_operator_create(p->mesh, p->boundary, degree, &op));
  CHECK(dgrod_operator_set_constant(op, DGROD_SOURCE, NULL, 1));
  CHECK(dgrod_operator_set_constant(op, DGROD_DIRICHLET, NULL, 0));
  return op;
}

/* The same steps as in the set-up of multigrid.c. */
static dgrod_status find_cell_matrices(problem *p) {
  SCRATCH(scratch);
  FORM(form);
  dgi_condensation condensation;
  dgi_lanes *matrices = NULL;
  TRY(dgi_get_form(p->op, (dgi_state){0}, &form));
  TRY(dgi_auxiliary_space_create(&p->pool, form->layout, NULL, &p->auxiliary));
  TRY(dgi_condensation_create(&scratch, &p->auxiliary, &condensation));
  p->space = &p->auxiliary.space;
  p->cell_count = p->op->mesh->cell_count;
  p->cell_entries = p->space->trace_count * p->space->trace_count;
  ALLOCATE(&p->pool, p->cell_matrices, (int64_t)p->cell_count * p->cell_entries);
  ALLOCATE(&scratch, matrices, p->op->element->node_count * p->op->element->node_count);
  for (int32_t cell = 0; cell < p->cell_count; cell++) {
    if (cell % DGI_BATCH == 0) {
      dgi_continuous_matrices(form, cell / DGI_BATCH, 0, matrices);
      dgi_condensation_load_batch(&condensation, matrices);
      TRY(dgi_condensation_factor_batch(&condensation, cell / DGI_BATCH));
    }
    memcpy(p->cell_matrices + (int64_t)cell * p->cell_entries,
           dgi_condensation_schur_complement(&condensation, cell),
           sizeof(double) * p->cell_entries);
  }
  dgi_condensation_destroy(&condensation);
  return DGROD_OK;
}

static dgrod_status find_row_lengths(problem *p) {
  SCRATCH(scratch);
  dgi_block_rows matrix;
  TRY(dgi_block_rows_create(&scratch, p->space, p->cell_count, &matrix));
  ALLOCATE(&p->pool, p->row_lengths, p->space->owned_count);
  for (const dgi_block_row *row = matrix.rows; row < matrix.rows + matrix.count; row++)
    for (int i = 0; i < row->row_count; i++) p->row_lengths[row->first_row + i] = row->column_count;
  return DGROD_OK;
}

void problem_create(int dim, int degree, double mesh_size, problem *p) {
  const char *path = dim == 2 ? GEOMETRY_FOLDER "/disk.geo" : GEOMETRY_FOLDER "/ball.geo";
  *p = (problem){0};
  CHECK(dgrod_boundary_create(&p->boundary));
  CHECK(dgrod_mesh_read_geometry(path, mesh_size, p->boundary, &p->mesh));
  p->op = create_operator(p, degree);
  CHECK(find_cell_matrices(p));
  CHECK(find_row_lengths(p));
}

void problem_destroy(problem *p) {
  dgi_auxiliary_space_destroy(&p->auxiliary);
  dgi_pool_clear(&p->pool);
  dgrod_operator_destroy(&p->op);
  dgrod_mesh_destroy(&p->mesh);
  dgrod_boundary_destroy(&p->boundary);
}

void print_problem(const problem *p) {
  printf("| %dD | %d | %d | %d ", p->op->mesh->dim, p->op->element->degree, (int)p->cell_count,
         (int)p->space->owned_count);
}

Mat create_aij(const problem *p) {
  const PetscInt size = p->space->owned_count;
  Mat aij = NULL;
  CHECK_PETSC(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, 0, p->row_lengths, &aij));
  return aij;
}

PetscInt free_unknown(const problem *p, int32_t cell, int node) {
  const PetscInt unknown = dgi_cell_unknowns(p->space, cell)[node];
  return p->space->is_dirichlet[unknown] ? -1 : unknown;
}

void assemble_aij(const problem *p, const double *matrices, Mat aij) {
  const PetscInt count = p->space->trace_count;
  PetscBool has_old_values = PETSC_FALSE;
  CHECK_PETSC(MatAssembled(aij, &has_old_values));
  if (has_old_values) CHECK_PETSC(MatZeroEntries(aij));
  for (int32_t cell = 0; cell < p->cell_count; cell++, matrices += p->cell_entries) {
    PetscInt unknowns[DGI_MAX_NODES];
    for (int i = 0; i < count; i++) unknowns[i] = free_unknown(p, cell, i);
    CHECK_PETSC(MatSetValues(aij, count, unknowns, count, unknowns, matrices, ADD_VALUES));
  }
  for (PetscInt i = 0; i < p->space->owned_count; i++)
    if (p->space->is_dirichlet[i]) CHECK_PETSC(MatSetValue(aij, i, i, 1, ADD_VALUES));
  CHECK_PETSC(MatAssemblyBegin(aij, MAT_FINAL_ASSEMBLY));
  CHECK_PETSC(MatAssemblyEnd(aij, MAT_FINAL_ASSEMBLY));
}

void check_equal(Vec expected, Vec found, double tolerance, const char *what) {
  VECTOR(difference);
  PetscReal norm = 0, error = 0;
  CHECK_PETSC(VecDuplicate(expected, &difference));
  CHECK_PETSC(VecWAXPY(difference, -1, expected, found));
  CHECK_PETSC(VecNorm(expected, NORM_2, &norm));
  CHECK_PETSC(VecNorm(difference, NORM_2, &error));
  if (!(error <= tolerance * norm))
    CHECK(FAIL(DGROD_ERROR_SOLVER, "%s: the results differ by %.1e", what, error / norm));
}

static int solve_afresh(const problem *p) {
  dgrod_operator *op = create_operator(p, p->op->element->degree);
  dgrod_field *u = NULL;
  int64_t iterations = 0;
  CHECK(dgrod_operator_create_field(op, &u));
  CHECK(dgrod_operator_solve(op, u));
  CHECK(dgrod_operator_get_iterations(op, &iterations));
  dgrod_field_destroy(&u);
  dgrod_operator_destroy(&op);
  return (int)iterations;
}

double time_whole_solve(const problem *p, const char *options, int repeats, int *iterations) {
  double seconds = 0;
  CHECK_PETSC(PetscOptionsInsertString(NULL, options));
  TIME(seconds, repeats, *iterations = solve_afresh(p));
  CHECK_PETSC(PetscOptionsClear(NULL));
  return seconds;
}
