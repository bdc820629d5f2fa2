#include "results.h"

#include <inttypes.h>

static void print_modes(FILE *out, const results *r) {
  for (int m = 0; m < r->mode_count; m++) {
    fprintf(out, "eigenvalue  %.12g", r->real[m]);
    if (r->imaginary[m] != 0) fprintf(out, " %+.12gi", r->imaginary[m]);
    if (r->probe_count) fputs(", mode at the probes:", out);
    for (int i = 0; i < r->probe_count; i++)
      fprintf(out, " %.12g", r->probes[m * r->probe_count + i]);
    fputc('\n', out);
  }
}

static void print_solution(FILE *out, const results *r) {
  if (r->is_transient) fprintf(out, "time        %.12g, in %" PRId64 " steps\n", r->time, r->steps);
  fprintf(out, "integral    %.12g\n", r->integral);
  for (int i = 0; i < r->flux_count; i++)
    fprintf(out, "flux        %.12g through %s\n", r->fluxes[i].value, r->fluxes[i].tag);
  fprintf(out, "total flux  %.12g\n", r->total_flux);
  for (int i = 0; i < r->probe_count; i++) fprintf(out, "probe %-5d %.12g\n", i + 1, r->probes[i]);
  if (r->has_errors)
    fprintf(out, "error       %.3e in L2, %.3e nodal, %.3e at most\n", r->error_l2, r->error_nodal,
            r->error_max);
}

void print_summary(FILE *out, const results *r) {
  fprintf(out, "mesh        %" PRId64 " cells, h = %.4g\n", r->cells, r->h);
  fprintf(out, "unknowns    %" PRId64 " at degree %d\n", r->unknowns, r->degree);
  for (const fit_result *fit = r->fits; fit < r->fits + r->fit_count; fit++)
    fprintf(out, "fit         %" PRId64 " corners and an estimated error of %.1e on %s\n",
            fit->corners, fit->error, fit->tag ? fit->tag : "the boundary");
  fprintf(out, "measure     %.12g\n", r->measure);
  if (r->mode_count)
    print_modes(out, r);
  else
    print_solution(out, r);
  fprintf(out, "iterations  %" PRId64 "\n", r->iterations);
  fprintf(out, "seconds     %.3f mesh, %.3f setup, %.3f solve\n", r->mesh_seconds, r->setup_seconds,
          r->solve_seconds);
}
