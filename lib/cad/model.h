/* The model handle: a file in memory, and the settings for reading it. */
#ifndef DGI_CAD_MODEL_H
#define DGI_CAD_MODEL_H

#include "cad/files.h"

#include <dgrod/model.h>

typedef enum { DGI_MSH, DGI_GEO, DGI_STEP, DGI_IGES, DGI_BREP } dgi_format_kind;

/* A length unit by its name, or NULL if unknown, and its length. */
typedef struct {
  const char *name;
  double millimetres;
} dgi_unit_of_length;

/* The strings live as long as the model, so a copy of this struct keeps the settings of its time.
 */
typedef struct {
  dgi_unit_of_length unit;
  double scale;
  bool glue;
  const char *assignments; /* "a = 1; b = 2; ", on one line. */
  dgrod_progress_function progress;
  void *progress_user;
} dgi_model_settings;

struct dgrod_model {
  dgi_pool pool;
  int references;
  const char *path, *absolute_path;
  dgi_format_kind format;
  dgi_contents contents;           /* Of a geometry; for a script, its edited text. */
  const struct dgi_script *script; /* Where the lines of that text come from. */
  dgi_unit_of_length file_unit;
  dgi_model_settings settings;
};

/* By the extension. What is no geometry is taken for a mesh. */
dgi_format_kind dgi_format_of(const char *path);
dgrod_status dgi_model_open(const char *path, dgi_format_kind format, dgrod_model **model);

/* From Gmsh's coordinates to the caller's. */
static inline double dgi_model_factor(const dgi_model_settings *settings) {
  return settings->scale / settings->unit.millimetres;
}

/* Never 0, and the same for the same text and settings: see dgi_tag_table::model. */
uint64_t dgi_model_identity(const dgrod_model *model, const dgi_model_settings *settings);

/* The known unit of this length, or one with no name. */
dgi_unit_of_length dgi_find_unit(double millimetres);

#endif
