/* .geo files. */
#ifndef DGI_CAD_SCRIPT_H
#define DGI_CAD_SCRIPT_H

#include "cad/model.h"
#include "cad/session.h"

/* Sets the model's contents and script. Needs no session. */
dgrod_status dgi_script_load(dgrod_model *model);

/* Whether the script has statements that a plain run leaves out. */
bool dgi_script_has_extras(const dgrod_model *model);

/* Whether it sets a background field of sizes. */
bool dgi_script_has_size_field(const dgrod_model *model);

/* False if it surely has no use for a variable of this name. */
bool dgi_script_may_read(const dgrod_model *model, const char *name);

/* Runs it, leaving its model current. A plain run builds the same geometry, but leaves out the
 * statements that mesh it, rework the mesh or write it. */
dgrod_status dgi_script_run(dgi_gmsh_session *session, const dgrod_model *model,
                            const dgi_model_settings *settings, bool plain);

#endif
