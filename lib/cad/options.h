/* The host's Gmsh options and variables, put aside while we work. */
#ifndef DGI_CAD_OPTIONS_H
#define DGI_CAD_OPTIONS_H

#include "cad/files.h"

/* Zero-initialise it. */
typedef struct {
  dgi_pool pool;
  int count;
  struct dgi_option *items;
  const char *reset_script;  /* A file, once everything has been put aside. */
  const char *colour_script; /* A file with the colour tables of views, or NULL. */
  const char *parameters;    /* Those of ONELAB, in JSON. */
} dgi_options;

/* Sets a number until dgi_options_restore. An option that this version lacks is skipped. */
dgrod_status dgi_options_override(dgi_options *options, const char *name, double value);
/* Those of ONELAB, which reading any file changes. */
dgrod_status dgi_options_keep_parameters(dgi_options *options);
/* Puts aside all options and all variables of scripts, and leaves Gmsh with its defaults, silent.
 * Without `keep` there is no host whose values matter. */
dgrod_status dgi_options_reset(dgi_options *options, dgi_folder *folder, bool keep);
/* Needs a current model of ours. */
void dgi_options_restore(dgi_options *options);

#endif
