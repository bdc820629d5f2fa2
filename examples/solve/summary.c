/* Prints the results as text for a person to read. */
#include "console.h"
#include "results.h"
#include "thresholds.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* With an estimate, a number is rounded at the first digit that may be wrong, and the estimate is
 * rounded up so as to cover that too. errors[i] is read only if there are estimates. */
static void print_value(FILE *out, const results *r, double value, const double *errors, int i) {
  if (!r->has_estimates || errors[i] == 0) {
    fprintf(out, "%.12g", value);
    return;
  }
  if (!isfinite(errors[i])) {
    fputs("unknown", out);
    return;
  }
  const double place = floor(log10(errors[i])), unit = pow(10, place);
  const double rounded = round(value / unit) * unit + 0.0; /* The sum turns -0 into 0. */
  const double error = ceil((errors[i] + fabs(value - rounded)) / unit) * unit;
  const double leading = floor(log10(fmax(fabs(rounded), unit)));
  if (rounded == 0)
    fputc('0', out);
  else if (place <= 0 && leading >= least_plain_exponent)
    fprintf(out, "%.*f", (int)-place, rounded);
  else
    fprintf(out, "%.*e", (int)(leading - place), rounded);
  if (place < 0 && place >= least_plain_exponent)
    fprintf(out, " ± %.*f", (int)-place, error);
  else
    fprintf(out, " ± %.2g", error);
}

static void print_line(FILE *out, const char *label, const results *r, double value,
                       const double *errors, int i) {
  fprintf(out, "%-11s ", label);
  print_value(out, r, value, errors, i);
}

static void print_modes(FILE *out, const results *r) {
  for (int m = 0; m < r->mode_count; m++) {
    print_line(out, "eigenvalue", r, r->real[m], r->estimates.eigenvalues, m);
    if (r->imaginary[m] != 0 && !r->has_estimates) fprintf(out, " %+.12gi", r->imaginary[m]);
    if (r->imaginary[m] != 0 && r->has_estimates) {
      fputs(", imaginary part ", out);
      print_value(out, r, r->imaginary[m], r->estimates.eigenvalues, m);
    }
    if (r->probe_count) fputs(", mode at the probes:", out);
    for (int i = m * r->probe_count; i < (m + 1) * r->probe_count; i++) {
      fputs(r->has_estimates && i > m * r->probe_count ? ", " : " ", out);
      print_value(out, r, r->probes[i], r->estimates.probes, i);
    }
    fputc('\n', out);
  }
}

static void print_solution(FILE *out, const results *r) {
  const estimates *e = &r->estimates;
  if (r->is_transient) fprintf(out, "time        %.12g, in %" PRId64 " steps\n", r->time, r->steps);
  print_line(out, "integral", r, r->integral, &e->integral, 0);
  for (int i = 0; i < r->flux_count; i++) {
    fputc('\n', out);
    print_line(out, "flux", r, r->fluxes[i].value, &r->fluxes[i].estimate, 0);
    fprintf(out, " through %s", r->fluxes[i].tag);
  }
  fputc('\n', out);
  print_line(out, "total flux", r, r->total_flux, &e->total_flux, 0);
  for (int i = 0; i < r->probe_count; i++) {
    fprintf(out, "\nprobe %-5d ", i + 1);
    print_value(out, r, r->probes[i], e->probes, i);
  }
  fputc('\n', out);
  if (r->has_estimates)
    fprintf(out, "L2 norm     %.3g, and that of the error is about %.1e\n", e->norm, e->l2);
  if (r->has_errors)
    fprintf(out, "error       %.3e in L2, %.3e nodal, %.3e at most\n", r->error_l2, r->error_nodal,
            r->error_max);
}

static void print_unit(FILE *out, const results *r) {
  if (!r->unit) return;
  fprintf(out, "unit        %s", r->unit);
  if (r->scale != 0) fprintf(out, ", then scaled by %g", r->scale);
  if (r->file_unit && strcmp(r->unit, r->file_unit) != 0)
    fprintf(out, " (the file is in %s, and was converted)", r->file_unit);
  fputc('\n', out);
}

static const char *format_point(char text[80], const results *r, const tag_result *tag,
                                const double *x) {
  const int dimension = r->space_dimension;
  double size = 0;
  for (int k = 0; k < dimension; k++) size = fmax(size, tag->box[dimension + k] - tag->box[k]);
  for (int k = 0, used = 0; k < dimension; k++)
    used += snprintf(text + used, 80 - used, "%s%.5g", k ? "," : "",
                     fabs(x[k]) < printed_zero * size ? 0 : x[k]);
  return text;
}

void print_tags(FILE *out, const results *r) {
  char centre[80], low[80], high[80];
  int name_width = 3, centre_width = 6;
  for (const tag_result *tag = r->tags; tag < r->tags + r->tag_count; tag++) {
    name_width = (int)fmax(name_width, (double)strlen(tag->name));
    centre_width =
        (int)fmax(centre_width, (double)strlen(format_point(centre, r, tag, tag->centre)));
  }
  print_unit(out, r);
  fprintf(out, "%-*s  dim  shape     %-12s  %-*s  box\n", name_width, "tag", "measure",
          centre_width, "centre");
  for (const tag_result *tag = r->tags; tag < r->tags + r->tag_count; tag++)
    fprintf(out, "%-*s  %-3d  %-8s  %-12.7g  %-*s  %s to %s\n", name_width, tag->name,
            tag->dimension, tag->shape, tag->measure, centre_width,
            format_point(centre, r, tag, tag->centre), format_point(low, r, tag, tag->box),
            format_point(high, r, tag, tag->box + r->space_dimension));
}

void print_summary(FILE *out, const results *r) {
  print_unit(out, r);
  fprintf(out, "mesh        %" PRId64 " cells, h = %.4g\n", r->cells, r->h);
  fprintf(out, "unknowns    %" PRId64 " at degree %d\n", r->unknowns, r->degree);
  for (const fit_result *fit = r->fits; fit < r->fits + r->fit_count; fit++)
    fprintf(out, "fit         %" PRId64 " corners and an estimated error of %.1e on %s\n",
            fit->corners, fit->error, fit->tag ? fit->tag : "the boundary");
  if (r->gap > 0) fprintf(out, "gap         %.2g, the limit of the geometry's accuracy\n", r->gap);
  if (r->reduced > 0)
    fprintf(out, "reduced     in order, on %.2g%% of the boundary\n", 100 * r->reduced);
  for (const message_list *s = console_assumptions(); s; s = s->next)
    fprintf(out, "assumed     %s\n", s->text);
  print_line(out, "measure", r, r->measure, &r->estimates.measure, 0);
  fputc('\n', out);
  if (r->mode_count)
    print_modes(out, r);
  else
    print_solution(out, r);
  if (r->accuracy > 0)
    fprintf(out, "accuracy    %g is %s%s\n", r->accuracy,
            r->is_reached ? "reached" : "not reached: ", r->cause);
  fprintf(out, "iterations  %" PRId64 "\n", r->iterations);
  fprintf(out, "seconds     %.3f mesh, %.3f setup, %.3f solve\n", r->mesh_seconds, r->setup_seconds,
          r->solve_seconds);
}
