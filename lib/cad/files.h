/* Reading the user's files, and the private folder for what Gmsh gets in their place. */
#ifndef DGI_CAD_FILES_H
#define DGI_CAD_FILES_H

#include "core/pool.h"

#include <stdio.h>

/* A zero byte follows the last one. */
typedef struct {
  char *bytes;
  int64_t size;
  bool was_decoded; /* It had a byte-order mark, which is gone; UTF-16 has become UTF-8. */
} dgi_contents;

/* Refuses what is missing, unreadable, empty or no regular file. */
dgrod_status dgi_file_check(const char *path);
dgrod_status dgi_file_load(dgi_pool *pool, const char *path, dgi_contents *contents);
bool dgi_file_has_extension(const char *path, const char *extension);

/* Writes one character, and returns the place after it. */
char *dgi_put_utf8(char *to, uint32_t code);
bool dgi_is_utf8(const char *text);
dgrod_status dgi_decode_latin1(dgi_pool *pool, const char *text, const char **decoded);
dgrod_status dgi_printf(dgi_pool *pool, const char **text, const char *format, ...)
    DGI_PRINTF(3, 4);

/* Zero-initialise it. The folder is made when the first name is asked for. */
typedef struct {
  dgi_pool pool;
  char *path;
  int file_count;
} dgi_folder;

/* A new name in the folder, which lives as long as the folder. */
dgrod_status dgi_folder_name(dgi_folder *folder, const char *extension, const char **path);
dgrod_status dgi_folder_open(dgi_folder *folder, const char *extension, const char **path,
                             FILE **file);
/* Closes the file in any case, and says whether all that was written has arrived. */
dgrod_status dgi_folder_close(const dgi_folder *folder, FILE *file);
dgrod_status dgi_folder_write(dgi_folder *folder, const char *extension, const char *text,
                              const char **path);
void dgi_folder_remove(dgi_folder *folder);

#endif
