#include "cad/scanner.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_blank(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

void dgi_scan_explain(const dgi_scanner *scanner, const char *format, ...) {
  char text[DGI_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  int64_t line = 1;
  for (const char *c = scanner->start; c < scanner->at; c++) line += *c == '\n';
  dgi_set_message("%s %" PRId64 ": %s", scanner->has_binary ? "byte" : "line",
                  scanner->has_binary ? (int64_t)(scanner->at - scanner->start) : line, text);
}

bool dgi_scan_has_more(dgi_scanner *scanner) {
  while (is_blank(*scanner->at)) scanner->at++;
  return scanner->at < scanner->end;
}

static dgrod_status truncated(const dgi_scanner *scanner) {
  return BROKEN(scanner, "the file is truncated: it ends inside $%s", scanner->section);
}

static dgrod_status unexpected(const dgi_scanner *scanner, const char *what) {
  char word[24] = "";
  const char *c = scanner->at;
  for (size_t i = 0; c < scanner->end && !is_blank(*c); c++, i++)
    if (i + 1 < sizeof word) word[i] = *c > ' ' && *c <= '~' ? *c : '?';
  if (c == scanner->end && scanner->section[0]) return truncated(scanner);
  return BROKEN(scanner, "expected %s, but found \"%s\"", what, word);
}

dgrod_status dgi_scan_line_end(dgi_scanner *scanner) {
  if (scanner->is_binary) return DGROD_OK;
  while (is_blank(*scanner->at) && *scanner->at != '\n' && *scanner->at != '\r') scanner->at++;
  const char *line_end = scanner->at;
  while (*scanner->at == '\r') scanner->at++;
  if (*scanner->at == '\n') scanner->at++;
  if (scanner->at > line_end || scanner->at == scanner->end) return DGROD_OK;
  return unexpected(scanner, "the end of the line");
}

dgrod_status dgi_scan_section(dgi_scanner *scanner) {
  scanner->section[0] = '\0';
  scanner->is_binary = false;
  const size_t length = strcspn(scanner->at, " \t\r\n");
  if (*scanner->at != '$' || length < 2 || length > DGI_LONGEST_SECTION ||
      strncmp(scanner->at, "$End", 4) == 0)
    return unexpected(scanner, "a section, such as $Nodes");
  memcpy(scanner->section, scanner->at + 1, length - 1);
  scanner->section[length - 1] = '\0';
  scanner->at += length;
  return dgi_scan_line_end(scanner);
}

static bool take_section_end(dgi_scanner *scanner) {
  const size_t length = strlen(scanner->section);
  const char *at = scanner->at;
  if (strncmp(at, "$End", 4) != 0 || strncmp(at + 4, scanner->section, length) != 0) return false;
  at += 4 + length;
  if (at < scanner->end && !is_blank(*at)) return false;
  scanner->at = at;
  return true;
}

dgrod_status dgi_scan_section_end(dgi_scanner *scanner) {
  if (dgi_scan_has_more(scanner) && take_section_end(scanner)) return DGROD_OK;
  char what[2 * DGI_LONGEST_SECTION];
  (void)snprintf(what, sizeof what, "$End%s after as many entries as announced", scanner->section);
  return unexpected(scanner, what);
}

dgrod_status dgi_scan_skip_section(dgi_scanner *scanner) {
  for (; scanner->at < scanner->end; scanner->at++)
    if (*scanner->at == '$' && take_section_end(scanner)) return DGROD_OK;
  return truncated(scanner);
}

static dgrod_status take_bytes(dgi_scanner *scanner, int count, void *value) {
  if (scanner->end - scanner->at < count) return truncated(scanner);
  for (int i = 0; i < count; i++)
    ((char *)value)[i] = scanner->at[scanner->is_swapped ? count - 1 - i : i];
  scanner->at += count;
  return DGROD_OK;
}

static dgrod_status scan_integer(dgi_scanner *scanner, const char *what, int bytes,
                                 int64_t *value) {
  if (scanner->is_binary) {
    if (bytes == 8) return take_bytes(scanner, 8, value);
    int32_t narrow = 0;
    TRY(take_bytes(scanner, 4, &narrow));
    *value = narrow;
    return DGROD_OK;
  }
  if (!dgi_scan_has_more(scanner)) return truncated(scanner);
  const char *digits = scanner->at + (*scanner->at == '-' || *scanner->at == '+'), *c = digits;
  int64_t sum = 0;
  for (; *c >= '0' && *c <= '9' && sum <= (INT64_MAX - (*c - '0')) / 10; c++)
    sum = 10 * sum + (*c - '0');
  if (c == digits || !is_blank(*c)) return unexpected(scanner, what);
  *value = *scanner->at == '-' ? -sum : sum;
  scanner->at = c;
  return DGROD_OK;
}

dgrod_status dgi_scan_int(dgi_scanner *scanner, const char *what, int low, int high, int *value) {
  int64_t wide = 0;
  TRY(scan_integer(scanner, what, 4, &wide));
  if (wide < low || wide > high)
    return BROKEN(scanner, "expected %s, but found %" PRId64, what, wide);
  *value = (int)wide;
  return DGROD_OK;
}

dgrod_status dgi_scan_size(dgi_scanner *scanner, const char *what, int64_t *value) {
  TRY(scan_integer(scanner, what, scanner->size_bytes, value));
  return *value >= 0 ? DGROD_OK : BROKEN(scanner, "expected %s, but found %" PRId64, what, *value);
}

dgrod_status dgi_scan_count(dgi_scanner *scanner, const char *things, int32_t *count) {
  int64_t claimed = 0;
  TRY(dgi_scan_size(scanner, "a count", &claimed));
  if (claimed > (scanner->end - scanner->at) / 2 || claimed > INT32_MAX)
    return BROKEN(scanner,
                  "$%s announces %" PRId64 " %s, more than the rest of the file can hold; it is "
                  "truncated or damaged",
                  scanner->section, claimed, things);
  *count = (int32_t)claimed;
  return DGROD_OK;
}

dgrod_status dgi_scan_reals(dgi_scanner *scanner, int count, double *values) {
  for (int i = 0; i < count; i++) {
    double value = 0;
    if (scanner->is_binary) {
      TRY(take_bytes(scanner, 8, &value));
    } else {
      if (!dgi_scan_has_more(scanner)) return truncated(scanner);
      char *after = NULL;
      value = strtod(scanner->at, &after);
      if (after == scanner->at || !is_blank(*after)) return unexpected(scanner, "a number");
      scanner->at = after;
    }
    if (!values) continue;
    /* Products of three lengths must not overflow either. */
    if (!(fabs(value) <= 1e100))
      return BROKEN(scanner, "a coordinate is %g, which is not finite or too large", value);
    values[i] = value;
  }
  return DGROD_OK;
}

dgrod_status dgi_scan_quoted(dgi_scanner *scanner, const char **text, int *length) {
  scanner->at += strspn(scanner->at, " \t");
  const char *last = scanner->at + strcspn(scanner->at, "\r\n");
  if (last == scanner->end) return truncated(scanner);
  while (last > scanner->at && *last != '"') last--;
  if (*scanner->at != '"' || last == scanner->at) return unexpected(scanner, "a name in quotes");
  *text = scanner->at + 1;
  *length = (int)(last - *text);
  scanner->at = last + 1;
  return DGROD_OK;
}
