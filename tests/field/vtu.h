/* Reads back what the library writes. */
#ifndef TEST_VTU_H
#define TEST_VTU_H

#include "core/pool.h"
#include "support/check.h"

#include <stdio.h>
#include <string.h>

static inline char *read_text(dgi_pool *pool, const char *path) {
  FILE *file = fopen(path, "r");
  assert_non_null(file);
  fseek(file, 0, SEEK_END);
  const long size = ftell(file);
  char *text = dgi_pool_allocate(pool, size + 1, 1);
  rewind(file);
  assert_int_equal(fread(text, 1, size, file), size);
  fclose(file);
  return text;
}

/* The data of the array `name`, which must have `size` bytes. */
static inline void *read_array(dgi_pool *pool, const char *text, const char *name, int64_t size) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  char attribute[64];
  snprintf(attribute, sizeof attribute, "Name=\"%s\"", name);
  assert_non_null(strstr(text, attribute));
  const char *code = strchr(strstr(text, attribute), '\n') + 1;
  assert_int_equal(strcspn(code, "\n"), 4 * ((8 + size + 2) / 3));
  unsigned char *bytes = dgi_pool_allocate(pool, 8 + size + 2, 1), *next = bytes;
  for (unsigned bits = 0, held = 0; *code != '\n' && *code != '='; code++) {
    bits = (bits << 6 | (unsigned)(strchr(digits, *code) - digits)) & 0xFFFF;
    held += 6;
    if (held < 8) continue;
    held -= 8;
    *next++ = (unsigned char)(bits >> held);
  }
  assert_int_equal(next - bytes, 8 + size);
  assert_memory_equal(bytes, &size, 8);
  return bytes + 8;
}

#endif
