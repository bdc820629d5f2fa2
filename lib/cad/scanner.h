/* The words and numbers of an MSH file, in text or in binary, each checked as it is read. */
#ifndef DGI_CAD_SCANNER_H
#define DGI_CAD_SCANNER_H

#include "core/status.h"

enum { DGI_LONGEST_SECTION = 64 };

/* A zero byte must follow the file. */
typedef struct {
  const char *start, *at, *end;
  char section[DGI_LONGEST_SECTION]; /* Without its $. */
  bool is_binary;                    /* For now: some sections of a binary file are text. */
  bool has_binary, is_swapped;
  int size_bytes; /* Of a count or a tag in binary. */
} dgi_scanner;

/* Puts the line or the byte before the message. */
void dgi_scan_explain(const dgi_scanner *scanner, const char *format, ...) DGI_PRINTF(2, 3);
#define BROKEN(scanner, ...) (dgi_scan_explain(scanner, __VA_ARGS__), DGROD_ERROR_FILE)

/* False if only blanks are left. */
bool dgi_scan_has_more(dgi_scanner *scanner);
/* The line "$Name", and its "$EndName"; the last function passes over all that lies between. */
dgrod_status dgi_scan_section(dgi_scanner *scanner);
dgrod_status dgi_scan_section_end(dgi_scanner *scanner);
dgrod_status dgi_scan_skip_section(dgi_scanner *scanner);
/* Past the end of the line, on which only blanks may be left. Nothing in binary. */
dgrod_status dgi_scan_line_end(dgi_scanner *scanner);

/* `what` completes "expected ...". */
dgrod_status dgi_scan_int(dgi_scanner *scanner, const char *what, int low, int high, int *value);
dgrod_status dgi_scan_size(dgi_scanner *scanner, const char *what, int64_t *value);
/* The number of things that follow, which the rest of the file must have room for. */
dgrod_status dgi_scan_count(dgi_scanner *scanner, const char *things, int32_t *count);
/* Finite ones; with NULL, any are passed over. */
dgrod_status dgi_scan_reals(dgi_scanner *scanner, int count, double *values);
/* What stands in quotes on the rest of the line. */
dgrod_status dgi_scan_quoted(dgi_scanner *scanner, const char **text, int *length);

#endif
