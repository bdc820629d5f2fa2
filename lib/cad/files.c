#include "cad/files.h"

#include <dirent.h>
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

static dgrod_status measure(const char *path, int64_t *size) {
  struct stat facts;
  if (stat(path, &facts) != 0 || access(path, R_OK) != 0)
    return FAIL(DGROD_ERROR_FILE, "cannot open %s: %s", path, strerror(errno));
  if (!S_ISREG(facts.st_mode))
    return FAIL(DGROD_ERROR_FILE, "%s is %s", path,
                S_ISDIR(facts.st_mode) ? "a directory, not a file" : "not a regular file");
  if (facts.st_size == 0) return FAIL(DGROD_ERROR_FILE, "%s is empty", path);
  *size = facts.st_size;
  return DGROD_OK;
}

dgrod_status dgi_file_check(const char *path) {
  int64_t size = 0;
  return measure(path, &size);
}

char *dgi_put_utf8(char *to, uint32_t code) {
  static const uint32_t leads[] = {0x00, 0xC0, 0xE0, 0xF0};
  const int tail = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  *to++ = (char)(leads[tail] | code >> 6 * tail);
  for (int k = tail - 1; k >= 0; k--) *to++ = (char)(0x80 | (code >> 6 * k & 0x3F));
  return to;
}

static dgrod_status decode_utf16(dgi_pool *pool, dgi_contents *contents) {
  const unsigned char *from = (const unsigned char *)contents->bytes;
  const int high = from[0] == 0xFF; /* Which byte of a pair. */
  char *text = NULL;
  ALLOCATE(pool, text, contents->size / 2 * 3 + 1);
  char *to = text;
  for (int64_t i = 2; i + 1 < contents->size; i += 2) {
    uint32_t code = (uint32_t)from[i + high] << 8 | from[i + 1 - high];
    if (code >> 10 == 0xD800 >> 10 && i + 3 < contents->size) {
      i += 2;
      code = 0x10000 + ((code & 0x3FF) << 10 | (from[i + high] & 3U) << 8 | from[i + 1 - high]);
    }
    to = dgi_put_utf8(to, code);
  }
  dgi_pool_release(pool, contents->bytes);
  *contents = (dgi_contents){text, to - text, true};
  return DGROD_OK;
}

bool dgi_is_utf8(const char *text) {
  for (const unsigned char *c = (const unsigned char *)text; *c;) {
    const int lead = *c++;
    if (lead >= 0x80 && (lead < 0xC2 || lead > 0xF4)) return false;
    for (int tail = (lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0); tail > 0; tail--)
      if (*c++ >> 6 != 2) return false;
  }
  return true;
}

dgrod_status dgi_decode_latin1(dgi_pool *pool, const char *text, const char **decoded) {
  char *to = NULL;
  ALLOCATE(pool, to, 2 * (int64_t)strlen(text) + 1);
  *decoded = to;
  for (; *text; text++) to = dgi_put_utf8(to, (unsigned char)*text);
  return DGROD_OK;
}

dgrod_status dgi_file_load(dgi_pool *pool, const char *path, dgi_contents *contents) {
  int64_t size = 0;
  char *bytes = NULL;
  TRY(measure(path, &size));
  ALLOCATE(pool, bytes, size + 1);
  FILE *file = fopen(path, "rb");
  if (!file) return FAIL(DGROD_ERROR_FILE, "cannot open %s: %s", path, strerror(errno));
  const size_t count = fread(bytes, 1, (size_t)size, file);
  (void)fclose(file);
  if (count != (size_t)size) return FAIL(DGROD_ERROR_FILE, "cannot read all of %s", path);
  *contents = (dgi_contents){bytes, size, false};
  if (strncmp(bytes, "\xFF\xFE", 2) == 0 || strncmp(bytes, "\xFE\xFF", 2) == 0)
    return decode_utf16(pool, contents);
  while (strncmp(contents->bytes, "\xEF\xBB\xBF", 3) == 0)
    *contents = (dgi_contents){contents->bytes + 3, contents->size - 3, true};
  return DGROD_OK;
}

bool dgi_file_has_extension(const char *path, const char *extension) {
  const char *dot = strrchr(path, '.');
  return dot && strcasecmp(dot + 1, extension) == 0;
}

dgrod_status dgi_printf(dgi_pool *pool, const char **text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  char *result = NULL;
  ALLOCATE(pool, result, (int64_t)length + 1);
  va_start(arguments, format);
  (void)vsnprintf(result, (size_t)length + 1, format, arguments);
  va_end(arguments);
  *text = result;
  return DGROD_OK;
}

static dgrod_status make_folder(dgi_folder *folder) {
  const char *parent = getenv("TMPDIR"), *pattern = NULL;
  if (!parent || parent[0] != '/') parent = "/tmp";
  TRY(dgi_printf(&folder->pool, &pattern, "%s/dgrod-XXXXXX", parent));
  folder->path = mkdtemp((char *)pattern);
  if (!folder->path)
    return FAIL(DGROD_ERROR_FILE,
                "cannot make a temporary folder in %s: %s; set TMPDIR to a writable directory",
                parent, strerror(errno));
  return DGROD_OK;
}

dgrod_status dgi_folder_name(dgi_folder *folder, const char *extension, const char **path) {
  if (!folder->path) TRY(make_folder(folder));
  return dgi_printf(&folder->pool, path, "%s/%d.%s", folder->path, folder->file_count++, extension);
}

static dgrod_status cannot_write(const dgi_folder *folder) {
  return FAIL(DGROD_ERROR_FILE,
              "cannot write a temporary file in %s: %s; set TMPDIR to a directory with room",
              folder->path, strerror(errno));
}

dgrod_status dgi_folder_open(dgi_folder *folder, const char *extension, const char **path,
                             FILE **file) {
  TRY(dgi_folder_name(folder, extension, path));
  *file = fopen(*path, "wb");
  return *file ? DGROD_OK : cannot_write(folder);
}

dgrod_status dgi_folder_close(const dgi_folder *folder, FILE *file) {
  const bool has_failed = ferror(file);
  return fclose(file) != 0 || has_failed ? cannot_write(folder) : DGROD_OK;
}

dgrod_status dgi_folder_write(dgi_folder *folder, const char *extension, const char *text,
                              const char **path) {
  FILE *file = NULL;
  TRY(dgi_folder_open(folder, extension, path, &file));
  (void)fputs(text, file);
  return dgi_folder_close(folder, file);
}

void dgi_folder_remove(dgi_folder *folder) {
  /* By listing, since a script may have saved files here. */
  DIR *list = folder->path ? opendir(folder->path) : NULL;
  if (list) {
    for (const struct dirent *entry = readdir(list); entry; entry = readdir(list))
      if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
        (void)unlinkat(dirfd(list), entry->d_name, 0);
    (void)closedir(list);
    (void)rmdir(folder->path);
  }
  dgi_pool_clear(&folder->pool);
  *folder = (dgi_folder){0};
}
