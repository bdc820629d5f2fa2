/* Every solver that this PETSc has, chosen by option or by a host, gives the right value or says by
 * name that it does not. */
#include "dynamics/cases.h"

#include <dgrod/petsc.h>
#include <unistd.h>
#if DGI_HAVE_SLEPC
#include <slepceps.h>
#endif

/* Quadratic in space, so that the solvers make all of the error. */
FORMULA(bowl, ((1 + x * x + y * y) * exp(-t)))
FORMULA(bowl_source, (-(1.2 + x * x + y * y) * exp(-t)))
FORMULA(nonlinear_source,
        (-(1.2 + x * x + y * y) * exp(-t) + pow((1 + x * x + y * y) * exp(-t), 2) - u * u))
FORMULA(steady_source, (-0.2 + pow(1 + x * x + y * y, 2) - u * u))

typedef enum { STEADY, LINEAR_ADAPTIVE, NONLINEAR_FIXED, KIND_COUNT } kind;

static const double end_time = 0.05, fixed_step = 0.001;

static problem open_bowl(kind k, const char *options) {
  const problem p = open_blank(DISK, 1, 2);
  use_options(&p, options);
  set_number(&p, DGROD_DIFFUSION, 0.05);
  set_term(&p, DGROD_DIRICHLET, TIME, bowl, NULL);
  if (k == STEADY) set_term(&p, DGROD_SOURCE, SOLUTION, steady_source, NULL);
  if (k == LINEAR_ADAPTIVE) set_term(&p, DGROD_SOURCE, TIME, bowl_source, NULL);
  if (k == NONLINEAR_FIXED) set_term(&p, DGROD_SOURCE, TIME | SOLUTION, nonlinear_source, NULL);
  assert_ok(dgrod_operator_set_tolerance(p.op, 1e-6));
  start_from(&p, k == STEADY ? constant : bowl, k == STEADY ? &(double){3} : NULL);
  return p;
}

static dgrod_status solve(const problem *p, kind k) {
  if (k == STEADY) return dgrod_operator_solve(p->op, p->u);
  return dgrod_operator_evolve(p->op, end_time, k == NONLINEAR_FIXED ? fixed_step : 0, NULL, NULL,
                               p->u);
}

/* A scheme of order 1 has an error of about end_time fixed_step |u| / 2 = 7e-5. */
static bool is_right(const problem *p) {
  return distance_to(p->u, bowl, NULL) < 3e-4;
}

/* Gives whether the value was right. */
static bool expect_right_or_named(problem *p, kind k, const char *name) {
  const char *heard = listen_for_warnings();
  const dgrod_status status = solve(p, k);
  const bool right = status == DGROD_OK && is_right(p);
  if (!right && !strstr(status == DGROD_OK ? heard : dgrod_get_error_message(), name))
    fail_msg("'%s' in run %d is wrong, and not named: %s", name, (int)k,
             status == DGROD_OK ? heard : dgrod_get_error_message());
  problem_close(p);
  return right;
}

static bool try_options(kind k, const char *options, const char *name) {
  problem p = open_bowl(k, options);
  return expect_right_or_named(&p, k, name);
}

static bool is_among(const char *list, const char *name) {
  char word[64];
  (void)snprintf(word, sizeof word, " %s ", name);
  return strstr(list, word) != NULL;
}

static int list_types(PetscFunctionList list, const char ***names) {
  int count = 0;
  assert_false(PetscFunctionListGet(list, names, &count));
  assert_above(count, 10);
  return count;
}

TEST(each_time_stepper_is_right_or_named) {
  const char **names = NULL;
  assert_false(TSInitializePackage());
  const int count = list_types(TSList, &names);
  for (int i = 0; i < count; i++) {
    char options[64];
    if (!names[i] || strcmp(names[i], "python") == 0) continue;
    (void)snprintf(options, sizeof options, "-t_ts_type %s -t_ts_dt 1e-4", names[i]);
    try_options(LINEAR_ADAPTIVE, options, names[i]);
    const bool right = try_options(NONLINEAR_FIXED, options, names[i]);
    if (is_among(" arkimex beuler cn theta alpha bdf rosw eimex euler rk ssp ", names[i]))
      assert_true(right);
  }
  assert_false(PetscFree(names));
}

TEST(each_variant_of_a_scheme_is_right_or_named) {
  const char *const variants[][2] = {
      {"arkimex", "1bee"},    {"arkimex", "l2"},       {"arkimex", "ars122"}, {"arkimex", "3"},
      {"arkimex", "ars443"},  {"arkimex", "5"},        {"rosw", "2m"},        {"rosw", "ra3pw"},
      {"rosw", "rodas3"},     {"rosw", "sandu3"},      {"rosw", "ark3"},      {"rosw", "theta2"},
      {"rosw", "assp3p3s1c"}, {"rosw", "lassp3p4s2c"}, {"rosw", "grk4t"},     {"rk", "4"}};
  for (int i = 0; i < COUNT(variants); i++)
    for (kind k = LINEAR_ADAPTIVE; k < KIND_COUNT; k++) {
      char options[96];
      (void)snprintf(options, sizeof options, "-t_ts_type %s -t_ts_%s_type %s", variants[i][0],
                     variants[i][0], variants[i][1]);
      try_options(k, options, variants[i][1]);
    }
}

TEST(the_damped_alpha_method_converges) {
  problem p = open_bowl(LINEAR_ADAPTIVE, "-t_ts_type alpha -t_ts_alpha_radius 0.5");
  const char *heard = listen_for_warnings();
  assert_ok(dgrod_operator_evolve(p.op, end_time, 0.1 * fixed_step, NULL, NULL, p.u));
  assert_true(is_right(&p));
  assert_non_null(strstr(heard, "'alpha' may have only order 1"));
  problem_close(&p);
}

TEST(each_nonlinear_solver_is_right_or_named) {
  const char **names = NULL;
  assert_false(SNESInitializePackage());
  const int count = list_types(SNESList, &names);
  for (int i = 0; i < count; i++)
    for (kind k = STEADY; k < KIND_COUNT; k++) {
      char options[64];
      if (!names[i] || strcmp(names[i], "python") == 0) continue;
      (void)snprintf(options, sizeof options, "-t_snes_type %s", names[i]);
      try_options(k, options, names[i]);
    }
  assert_false(PetscFree(names));
}

TEST(lags_and_inexact_solves_give_the_right_value) {
  const char *const options[] = {"-t_snes_lag_jacobian -2",
                                 "-t_snes_lag_jacobian 3 -t_snes_lag_jacobian_persists",
                                 "-t_snes_lag_preconditioner -2 -t_ksp_type preonly -t_pc_type lu",
                                 "-t_snes_ksp_ew",
                                 "-t_ksp_rtol 0.01",
                                 "-t_snes_linesearch_type bt -t_ksp_type bcgs"};
  for (int i = 0; i < COUNT(options); i++)
    for (kind k = STEADY; k < KIND_COUNT; k++) {
      if (!try_options(k, options[i], "")) fail_msg("%s in run %d", options[i], (int)k);
    }
}

TEST(solvers_that_stop_short_are_named) {
  const char *const options[] = {"-t_snes_atol 100",
                                 "-t_snes_rtol 0.5",
                                 "-t_snes_convergence_test skip -t_snes_max_it 1",
                                 "-t_ksp_atol 100",
                                 "-t_ksp_type preonly -t_pc_type jacobi",
                                 "-t_snes_mf",
                                 "-t_ts_max_steps 3"};
  for (int i = 0; i < COUNT(options); i++)
    for (kind k = STEADY; k < KIND_COUNT; k++) {
      char name[32];
      (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(options[i], " "), options[i]);
      try_options(k, options[i], name);
    }
}

static Vec vector_of(const dgrod_field *u) {
  Vec vector = NULL;
  assert_false(VecCreate(PETSC_COMM_SELF, &vector));
  assert_ok(dgrod_field_copy_to_vec(u, vector));
  return vector;
}

static PetscErrorCode keep_message(MPI_Comm comm, int line, const char *function, const char *file,
                                   PetscErrorCode code, PetscErrorType type, const char *message,
                                   void *user) {
  (void)comm, (void)line, (void)function, (void)file;
  if (type == PETSC_ERROR_INITIAL) note_warning(DGROD_LOG_WARNING, message, user);
  return code;
}

TEST(a_type_that_a_host_sets_is_refused_by_name) {
  const char *const types[] = {TSGLEE, TSPSEUDO, TSMIMEX, TSDISCGRAD, TSALPHA2, TSRK};
  for (int i = 0; i < COUNT(types); i++) {
    problem p = open_bowl(LINEAR_ADAPTIVE, "");
    warnings errors = {""};
    TS ts = NULL;
    Vec u = vector_of(p.u);
    assert_ok(dgrod_operator_get_ts(p.op, &ts));
    assert_false(TSSetType(ts, types[i]) || TSSetMaxTime(ts, end_time) || TSSetTimeStep(ts, 1e-3));
    assert_fails(solve(&p, LINEAR_ADAPTIVE), DGROD_ERROR_UNSUPPORTED, types[i]);
    assert_false(PetscPushErrorHandler(keep_message, &errors));
    assert_true(TSSolve(ts, u));
    assert_false(PetscPopErrorHandler() || VecDestroy(&u));
    /* PETSc itself refuses an explicit scheme there. */
    if (!strstr(errors.text, strcmp(types[i], TSRK) == 0 ? "explicit" : types[i]))
      fail_msg("%s is not named: %s", types[i], errors.text);
    problem_close(&p);
  }
}

TEST(a_hosts_solve_that_stops_short_has_diverged) {
  problem p = open_bowl(STEADY, "");
  SNES snes = NULL;
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  Vec u = vector_of(p.u);
  assert_ok(dgrod_operator_get_snes(p.op, &snes));
  assert_false(SNESSetType(snes, SNESKSPONLY));
  assert_fails(solve(&p, STEADY), DGROD_ERROR_SOLVER, "'ksponly'");
  assert_false(SNESSolve(snes, NULL, u) || SNESGetConvergedReason(snes, &reason));
  assert_true(reason < 0);
  assert_false(VecDestroy(&u));
  problem_close(&p);
}

TEST(a_scheme_that_is_not_known_gets_a_warning) {
  PetscErrorCode (*create)(TS) = NULL;
  assert_false(TSInitializePackage() || PetscFunctionListFind(TSList, TSBDF, &create));
  assert_false(TSRegister("novel", create));
  problem p = open_bowl(LINEAR_ADAPTIVE, "-t_ts_type novel");
  const char *heard = listen_for_warnings();
  assert_ok(solve(&p, LINEAR_ADAPTIVE));
  assert_non_null(strstr(heard, "'novel' is not known"));
  problem_close(&p);
}

TEST(each_eigensolver_is_right_or_named) {
#if DGI_HAVE_SLEPC
  const char *const options[][2] = {
      {"eps_type", "power"},   {"eps_type", "subspace"},
      {"eps_type", "arnoldi"}, {"eps_type", "lanczos"},
      {"eps_type", "gd"},      {"eps_type", "jd"},
      {"eps_type", "lobpcg"},  {"eps_type", "ciss"},
      {"eps_type", "lapack"},  {"eps_type", "arpack"},
      {"st_type", "sinvert"},  {"st_type", "shell"},
      {"st_shift", "5"},       {"eps_target", "20"},
      {"eps_tol", "0.5"},      {"rg_type", "interval -t_rg_interval_endpoints 0,0.1,-1,1"}};
  double reference[3], values[3];
  problem p = open_blank(DISK, 1, 6);
  use_options(&p, "");
  assert_ok(dgrod_operator_solve_eigenvalues(p.op, 3, reference, NULL, NULL));
  assert_near(reference[0], disk_first, 1e-3);
  assert_near(reference[2], disk_second, 1e-2);
  for (int i = 0; i < COUNT(options); i++) {
    char line[96], name[16];
    (void)snprintf(line, sizeof line, "-t_%s %s", options[i][0], options[i][1]);
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(options[i][1], " "), options[i][1]);
    use_options(&p, line);
    const char *heard = listen_for_warnings();
    const dgrod_status status = dgrod_operator_solve_eigenvalues(p.op, 3, values, NULL, NULL);
    if (status != DGROD_OK) assert_non_null(strstr(dgrod_get_error_message(), name));
    for (int j = 0; j < 3 && status == DGROD_OK && !strstr(heard, name); j++)
      assert_near(values[j], reference[j], 1e-8);
  }
  problem_close(&p);
#else
  skip();
#endif
}

TEST(the_hosts_own_options_reach_nothing) {
  char path[] = "viewed-XXXXXX", options[512];
  assert_false(close(mkstemp(path)));
  (void)snprintf(options, sizeof options,
                 "-ts_view :%s::append -ts_view_pre :%s::append -ts_view_solution :%s::append "
                 "-snes_view :%s::append -ts_type euler -ts_max_steps 1 -snes_type qn",
                 path, path, path, path);
  for (kind k = STEADY; k < KIND_COUNT; k++) assert_true(try_options(k, options, ""));
  FILE *viewed = fopen(path, "r");
  assert_non_null(viewed);
  const int first = fgetc(viewed);
  assert_false(fclose(viewed) || remove(path));
  assert_int_equal(first, EOF);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_time_stepper_is_right_or_named),
      cmocka_unit_test(each_variant_of_a_scheme_is_right_or_named),
      cmocka_unit_test(the_damped_alpha_method_converges),
      cmocka_unit_test(each_nonlinear_solver_is_right_or_named),
      cmocka_unit_test(lags_and_inexact_solves_give_the_right_value),
      cmocka_unit_test(solvers_that_stop_short_are_named),
      cmocka_unit_test(a_type_that_a_host_sets_is_refused_by_name),
      cmocka_unit_test(a_hosts_solve_that_stops_short_has_diverged),
      cmocka_unit_test(a_scheme_that_is_not_known_gets_a_warning),
      cmocka_unit_test(each_eigensolver_is_right_or_named),
      cmocka_unit_test(the_hosts_own_options_reach_nothing),
  };
  if (PetscInitialize(&argc, &argv, NULL, NULL)) return 1;
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscOptionsClear(NULL) || PetscFinalize() || failures;
}
