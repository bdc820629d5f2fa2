/* Prints the results as one JSON object, for --json. */
#include "console.h"
#include "results.h"

#include <inttypes.h>
#include <math.h>

/* The length of the well-formed UTF-8 sequence of two to four bytes at `s`, or 0. */
static int sequence_length(const unsigned char *s) {
  if (s[0] < 0xC2 || s[0] > 0xF4) return 0;
  const int length = s[0] < 0xE0 ? 2 : s[0] < 0xF0 ? 3 : 4;
  uint32_t code = s[0] & (0x7FU >> length);
  for (int i = 1; i < length; i++) {
    if ((s[i] & 0xC0) != 0x80) return 0;
    code = code << 6 | (s[i] & 0x3FU);
  }
  static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
  const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code >= least[length] && code <= 0x10FFFF && !is_surrogate ? length : 0;
}

/* Bytes that are not UTF-8 are taken as Latin-1, which is what older files have. */
static void print_string(FILE *out, const char *text) {
  fputc('"', out);
  for (const unsigned char *s = (const unsigned char *)text; *s;) {
    const int length = sequence_length(s);
    if (length)
      fwrite(s, 1, length, out);
    else if (*s == '"' || *s == '\\')
      fprintf(out, "\\%c", *s);
    else
      fprintf(out, *s < 0x20 || *s >= 0x7F ? "\\u%04x" : "%c", *s);
    s += length ? length : 1;
  }
  fputc('"', out);
}

static void print_number(FILE *out, double value) {
  if (isfinite(value))
    fprintf(out, "%.17g", value);
  else
    fputs("null", out);
}

static void print_list(FILE *out, int count, const double *values) {
  fputc('[', out);
  for (int i = 0; i < count; i++) {
    if (i) fputs(", ", out);
    print_number(out, values[i]);
  }
  fputc(']', out);
}

/* Prints the comma and the key of an object's member other than the first, and returns `out`. */
static FILE *member(FILE *out, const char *key) {
  fprintf(out, ",\n  \"%s\": ", key);
  return out;
}

static void print_fluxes(FILE *out, const results *r, bool as_estimates) {
  fputc('{', out);
  for (int i = 0; i < r->flux_count; i++) {
    if (i) fputs(", ", out);
    print_string(out, r->fluxes[i].tag);
    fputs(": ", out);
    print_number(out, as_estimates ? r->fluxes[i].estimate : r->fluxes[i].value);
  }
  fputc('}', out);
}

static void print_fits(FILE *out, const results *r) {
  fputc('[', out);
  for (int i = 0; i < r->fit_count; i++) {
    fprintf(out, "%s{\"corners\": %" PRId64 ", \"error\": ", i ? ", " : "", r->fits[i].corners);
    print_number(out, r->fits[i].error);
    if (r->fits[i].tag) {
      fputs(", \"tag\": ", out);
      print_string(out, r->fits[i].tag);
    }
    fputc('}', out);
  }
  fputc(']', out);
}

/* values[mode_count][probe_count] */
static void print_mode_probes(FILE *out, const results *r, const double *values) {
  fputc('[', out);
  for (int m = 0; m < r->mode_count; m++) {
    if (m) fputs(", ", out);
    print_list(out, r->probe_count, values + m * r->probe_count);
  }
  fputc(']', out);
}

static void print_modes(FILE *out, const results *r) {
  print_list(member(out, "eigenvalues"), r->mode_count, r->real);
  print_list(member(out, "eigenvalues_imaginary"), r->mode_count, r->imaginary);
  if (r->probe_count) print_mode_probes(member(out, "mode_probes"), r, r->probes);
}

/* Like `member`, for an object that stands on one line. */
static FILE *inner(FILE *out, const char *key) {
  fprintf(out, ", \"%s\": ", key);
  return out;
}

static void print_estimates(FILE *out, const results *r) {
  const estimates *e = &r->estimates;
  if (!r->mode_count) print_number(member(out, "norm_l2"), e->norm);
  fputs("{\"l2\": ", member(out, "estimates"));
  print_number(out, e->l2);
  print_number(inner(out, "measure"), e->measure);
  if (r->mode_count) {
    print_list(inner(out, "eigenvalues"), r->mode_count, e->eigenvalues);
    if (r->probe_count) print_mode_probes(inner(out, "mode_probes"), r, e->probes);
  } else {
    print_number(inner(out, "integral"), e->integral);
    if (r->flux_count) print_fluxes(inner(out, "flux"), r, true);
    print_number(inner(out, "total_flux"), e->total_flux);
  }
  if (r->probe_count) print_list(inner(out, "probes"), r->probe_count, e->probes);
  fputc('}', out);
  if (r->accuracy == 0) return;
  fputs(r->is_reached ? "true" : "false", member(out, "reached"));
  if (!r->is_reached) print_string(member(out, "cause"), r->cause);
}

static void print_messages(FILE *out, const message_list *list) {
  fputc('[', out);
  for (; list; list = list->next) {
    print_string(out, list->text);
    if (list->next) fputs(", ", out);
  }
  fputc(']', out);
}

static void print_assumptions_and_warnings(FILE *out) {
  print_messages(member(out, "assumed"), console_assumptions());
  print_messages(member(out, "warnings"), console_warnings());
}

static void print_units(FILE *out, const results *r) {
  if (r->unit) print_string(member(out, "unit"), r->unit);
  if (r->file_unit) print_string(member(out, "file_unit"), r->file_unit);
}

void print_tags_json(FILE *out, const results *r) {
  fputs("{\n  \"tags\": [", out);
  for (const tag_result *tag = r->tags; tag < r->tags + r->tag_count; tag++) {
    fputs(tag == r->tags ? "\n    {\"name\": " : ",\n    {\"name\": ", out);
    print_string(out, tag->name);
    fprintf(out,
            ", \"number\": %d, \"dimension\": %d, \"shape\": \"%s\", \"measure\": ", tag->number,
            tag->dimension, tag->shape);
    print_number(out, tag->measure);
    fputs(", \"centre\": ", out);
    print_list(out, r->space_dimension, tag->centre);
    fputs(", \"box\": [", out);
    print_list(out, r->space_dimension, tag->box);
    fputs(", ", out);
    print_list(out, r->space_dimension, tag->box + r->space_dimension);
    fputs("]}", out);
  }
  fputs("\n  ]", out);
  print_units(out, r);
  print_assumptions_and_warnings(out);
  fputs("\n}\n", out);
}

void print_json(FILE *out, const results *r) {
  fprintf(out, "{\n  \"cells\": %" PRId64, r->cells);
  fprintf(member(out, "unknowns"), "%" PRId64, r->unknowns);
  fprintf(member(out, "degree"), "%d", r->degree);
  print_number(member(out, "h"), r->h);
  fprintf(member(out, "iterations"), "%" PRId64, r->iterations);
  print_number(member(out, "measure"), r->measure);
  print_units(out, r);
  print_number(member(out, "gap"), r->gap);
  print_number(member(out, "reduced"), r->reduced);
  if (r->fit_count) print_fits(member(out, "fit"), r);
  if (r->is_transient) {
    print_number(member(out, "time"), r->time);
    fprintf(member(out, "steps"), "%" PRId64, r->steps);
  }
  if (r->mode_count) {
    print_modes(out, r);
  } else {
    print_number(member(out, "integral"), r->integral);
    if (r->flux_count) print_fluxes(member(out, "flux"), r, false);
    print_number(member(out, "total_flux"), r->total_flux);
  }
  if (r->probe_count) print_list(member(out, "probes"), r->probe_count, r->probes);
  if (r->has_errors) {
    print_number(member(out, "error_l2"), r->error_l2);
    print_number(member(out, "error_nodal"), r->error_nodal);
    print_number(member(out, "error_max"), r->error_max);
  }
  if (r->has_estimates) print_estimates(out, r);
  fprintf(member(out, "seconds"), "{\"mesh\": %.17g, \"setup\": %.17g, \"solve\": %.17g}",
          r->mesh_seconds, r->setup_seconds, r->solve_seconds);
  print_assumptions_and_warnings(out);
  fputs("\n}\n", out);
}
