/* dgrod-solve: a mesh or a geometry in, a solution out. This file has the course of a run: set up,
 * solve, and measure the results. The program uses only the library's public API. */
#include "console.h"
#include "problem.h"
#include "process.h"
#include "remarks.h"

#include <errno.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct run {
  options options;
  results results;
  dgrod_operator *op;
  dgrod_field *u;
  double *probe_points;
  const char *write_error; /* Why a time step could not be written. */
} run;

/* Like require, but on failure it first destroys the operator, whose PETSc objects must go before
 * PETSc ends. */
static void require_solved(run *r, dgrod_status status) {
  if (status != DGROD_OK) dgrod_operator_destroy(&r->op);
  require(status);
}

/* The errno that writing `path` would give, as far as one can tell without touching it. */
static int predict_write_error(const char *path) {
  struct stat file;
  if (stat(path, &file) != 0) {
    if (errno != ENOENT) return errno;
  } else if (S_ISDIR(file.st_mode)) {
    return EISDIR;
  }
  return access(dirname(copy_text(path, strlen(path))), W_OK | X_OK) == 0 ? 0 : errno;
}

static void check_output(const char *path) {
  const int error = root_value(is_root() ? predict_write_error(path) : 0);
  if (error) failure("cannot write %s: %s", path, strerror(error));
}

static double *gather_probes(const options *o, int dimension) {
  double *points = allocate(o->probe_count * (size_t)dimension, sizeof *points);
  for (int i = 0; i < o->probe_count; i++) {
    if (o->probes[i]->count != dimension)
      usage_error("--probe takes %d coordinates in %dD", dimension, dimension);
    memcpy(points + i * dimension, o->probes[i]->constants, dimension * sizeof *points);
  }
  return points;
}

static void probe(const run *r, const dgrod_field *field, double *values) {
  const int count = r->options.probe_count;
  if (count)
    require(dgrod_field_probe(field, is_root() ? count : 0, r->probe_points, values, NULL));
}

/* Writes a field as entry `index` of a .pvd series. A .vtu file holds one field, so only the
 * `chosen` one is written to it. */
static void write_field(const options *o, const dgrod_field *field, int index, bool chosen) {
  if (o->output_is_series)
    require(dgrod_field_write_pvd(field, o->output, NULL, index));
  else if (o->output && chosen)
    require(dgrod_field_write_vtu(field, o->output, NULL));
}

static int write_step(int64_t step, const dgrod_field *u, void *user) {
  run *r = user;
  if (dgrod_field_write_pvd(u, r->options.output, NULL, step) == DGROD_OK) return 0;
  r->write_error = copy_text(dgrod_get_error_message(), strlen(dgrod_get_error_message()));
  return -1;
}

/* A projection would search a constant for narrow peaks, which takes longer than many a run. */
static void set_initial_state(formula *initial, dgrod_field *u) {
  int64_t count = 0;
  if (initial->uses) {
    require(dgrod_field_project(u, formula_evaluate, initial));
    return;
  }
  require(dgrod_field_get_values(u, &count, NULL));
  double *values = allocate(count + (size_t)1, sizeof *values);
  for (int64_t i = 0; i < count; i++) values[i] = initial->constants[0];
  require(dgrod_field_set_values(u, count, values));
}

static void solve(run *r) {
  const options *o = &r->options;
  if (o->initial) set_initial_state(o->initial, r->u);
  r->results.is_transient = o->end_time > 0;
  const dgrod_status status =
      r->results.is_transient
          ? dgrod_operator_evolve(r->op, o->end_time, o->time_step,
                                  o->output_is_series ? write_step : NULL, r, r->u)
          : dgrod_operator_solve(r->op, r->u);
  if (r->write_error) {
    dgrod_operator_destroy(&r->op);
    failure("%s", r->write_error);
  }
  require_solved(r, status);
  require(dgrod_operator_get_steps(r->op, &r->results.steps));
}

static const dgrod_mesh *solved_mesh(const run *r) {
  const dgrod_mesh *mesh = NULL;
  require(dgrod_field_get_mesh(r->u, &mesh));
  return mesh;
}

static bool has_flux(const run *r, const char *tag) {
  int32_t found = 0;
  require(dgrod_operator_has_flux(r->op, tag, &found));
  return found;
}

static void measure_outputs(run *r) {
  const dgrod_mesh *mesh = solved_mesh(r);
  results *found = &r->results;
  int32_t count = 0;
  require(dgrod_mesh_get_tag_count(mesh, DGROD_TAG_FACES, &count));
  found->fluxes = allocate(count + (size_t)1, sizeof *found->fluxes);
  /* tags[0] stays NULL, which asks for the flux through the whole boundary. */
  const char **tags = (const char **)allocate(count + (size_t)2, sizeof *tags);
  double *values = allocate(count + (size_t)2, sizeof *values);
  int32_t used = 1;
  for (int32_t i = 0; i < count; i++) {
    const char *name = "";
    require(dgrod_mesh_get_tag(mesh, DGROD_TAG_FACES, i, NULL, &name, NULL));
    if (strcmp(name, DGROD_UNTAGGED) != 0 && has_flux(r, name))
      tags[used++] = copy_text(name, strlen(name));
  }
  if (has_flux(r, DGROD_UNTAGGED)) tags[used++] = DGROD_UNTAGGED;
  require(dgrod_operator_compute_outputs(r->op, r->u, &found->integral, used, tags, values));
  found->total_flux = values[0];
  for (int32_t i = 1; i < used; i++)
    found->fluxes[found->flux_count++] = (flux_result){.tag = tags[i], .value = values[i]};
}

static void measure_error(const run *r, dgrod_norm norm, double *error) {
  require(dgrod_field_compute_error(r->u, norm, formula_evaluate, r->options.exact, error));
}

static void examine_solution(run *r) {
  results *found = &r->results;
  if (!(found->is_transient && r->options.output_is_series))
    write_field(&r->options, r->u, 0, true);
  require(dgrod_field_get_time(r->u, &found->time));
  measure_outputs(r);
  probe(r, r->u, found->probes);
  found->has_errors = r->options.exact != NULL;
  if (!found->has_errors) return;
  measure_error(r, DGROD_NORM_L2, &found->error_l2);
  measure_error(r, DGROD_NORM_NODAL, &found->error_nodal);
  measure_error(r, DGROD_NORM_MAX, &found->error_max);
}

static dgrod_field **solve_eigenvalues(run *r) {
  results *found = &r->results;
  const int count = found->mode_count;
  found->real = allocate(count, sizeof *found->real);
  found->imaginary = allocate(count, sizeof *found->imaginary);
  /* Only probes and files need the modes. After --accuracy, one of them has the new mesh. */
  const options *o = &r->options;
  dgrod_field **modes =
      o->probe_count || o->output || o->estimates ? allocate(count, sizeof(dgrod_field *)) : NULL;
  require_solved(
      r, dgrod_operator_solve_eigenvalues(r->op, count, found->real, found->imaginary, modes));
  return modes;
}

/* The sign of an eigenfunction is arbitrary. This makes its integral positive. */
static void choose_sign(dgrod_field *mode) {
  double integral = 0;
  require(dgrod_field_integrate(mode, NULL, NULL, NULL, &integral));
  if (integral >= 0) return;
  int64_t count = 0;
  const double *values = NULL;
  require(dgrod_field_get_values(mode, &count, &values));
  double *negated = allocate(count, sizeof *negated);
  for (int64_t i = 0; i < count; i++) negated[i] = -values[i];
  require(dgrod_field_set_values(mode, count, negated));
}

static void examine_modes(run *r, dgrod_field **modes) {
  for (int m = 0; m < r->results.mode_count; m++) {
    if (m == 0) choose_sign(modes[m]);
    require(dgrod_field_set_time(modes[m], m + 1));
    probe(r, modes[m], r->results.probes + m * r->options.probe_count);
    write_field(&r->options, modes[m], m, m == 0);
    dgrod_field_destroy(&modes[m]);
  }
}

static void record_discretisation(const run *r, const dgrod_field *field, results *found) {
  const dgrod_mesh *mesh = NULL;
  int32_t dimension = 0;
  require(dgrod_field_get_mesh(field, &mesh));
  require(dgrod_mesh_get_size(mesh, &dimension, &found->cells, NULL, &found->h));
  require(dgrod_field_get_degree(field, &found->degree));
  /* Each cell has binomial(degree + dimension, dimension) unknowns. */
  found->unknowns = found->cells;
  for (int k = 1; k <= dimension; k++) found->unknowns = found->unknowns * (found->degree + k) / k;
  require(dgrod_operator_get_iterations(r->op, &found->iterations));
  require(dgrod_operator_get_geometry_error(r->op, &found->gap, &found->reduced));
  require(dgrod_field_compute_measure(field, NULL, &found->measure));
}

static void set_up(run *r) {
  const options *o = &r->options;
  results *found = &r->results;
  const double start = seconds_now();
  dgrod_boundary *boundary = NULL;
  require(dgrod_boundary_create(&boundary));
  dgrod_mesh *mesh = make_mesh(o, boundary, found);
  found->mesh_seconds = seconds_now() - start;

  report_on_options(o, mesh_dimension(mesh));
  r->probe_points = gather_probes(o, mesh_dimension(mesh));
  r->op = make_operator(o, mesh, boundary);
  ask_for_accuracy(o, r->probe_points, r->op);
  dgrod_mesh_destroy(&mesh);
  dgrod_boundary_destroy(&boundary);
  require(dgrod_operator_create_field(r->op, &r->u));
  found->setup_seconds = seconds_now() - start - found->mesh_seconds;

  found->mode_count = o->eigenvalues;
  found->probe_count = o->probe_count;
  found->probes = allocate(o->probe_count * (o->eigenvalues + (size_t)1), sizeof *found->probes);
}

static _Noreturn void list(run *r) {
  dgrod_boundary *boundary = NULL;
  require(dgrod_boundary_create(&boundary));
  dgrod_mesh *mesh = make_mesh(&r->options, boundary, &r->results);
  report_on_options(&r->options, mesh_dimension(mesh));
  list_tags(mesh, boundary, &r->results);
  dgrod_mesh_destroy(&mesh);
  dgrod_boundary_destroy(&boundary);
  progress_clear();
  console_gather_warnings();
  if (is_root()) (r->options.json ? print_tags_json : print_tags)(results_stream(), &r->results);
  process_end(EXIT_SOLVED);
}

int main(int argc, char **argv) {
  static run r;
  const int own_words = process_start(argc, argv);
  console_listen();
  r.options = options_parse(own_words, argv);
  console_start(r.options.verbose);
  if (r.options.list) list(&r);
  if (r.options.output) check_output(r.options.output);
  set_up(&r);
  /* An early probe, so that a probe outside the domain fails before the solve and not after. */
  probe(&r, r.u, r.results.probes);

  const double start = seconds_now();
  dgrod_field **modes = NULL;
  if (r.options.eigenvalues)
    modes = solve_eigenvalues(&r);
  else
    solve(&r);
  r.results.solve_seconds = seconds_now() - start;
  progress_clear();

  record_discretisation(&r, modes ? modes[0] : r.u, &r.results);
  if (modes)
    examine_modes(&r, modes);
  else if (!r.options.eigenvalues)
    examine_solution(&r);
  collect_estimates(&r.options, r.op, r.u, &r.results);
  console_gather_warnings();
  report_use_of_exact();
  report_unused_petsc_options(argc - own_words, argv + own_words);
  if (is_root()) (r.options.json ? print_json : print_summary)(results_stream(), &r.results);
  dgrod_field_destroy(&r.u);
  dgrod_operator_destroy(&r.op);
  process_end(r.options.accuracy > 0 && !r.results.is_reached ? EXIT_NOT_REACHED : EXIT_SOLVED);
}
