/* Has Gmsh run the edited copy of a script, and reports errors at the user's own lines. */
#include "cad/import/run_script.h"

#include "cad/gmsh/api.h"
#include "cad/model/script.h"
#include "cad/model/script_statements.h"
#include "io/read/text.h"

#include <stdlib.h>

/* Fails with Gmsh's errors. Their "'copy_path', line n" becomes a line of the user's own files. */
static dgrod_status fail_with_errors(const dgi_script *copy, const char *copy_path,
                                     const char *errors) {
  SCRATCH(scratch);
  const char *place = NULL;
  TRY(dgi_printf(&scratch, &place, "'%s', line ", copy_path));
  const char *found = strstr(errors, place);
  if (!found) return FAIL(DGROD_ERROR_FILE, "the script has an error: %s", errors);
  char *rest = NULL;
  const long line = strtol(found + strlen(place), &rest, 10);
  rest += strspn(rest, " :");
  const dgi_line_origin origin = dgi_script_locate(copy, line);
  return FAIL(DGROD_ERROR_FILE, "%s, line %ld: %.*s%s", origin.path, origin.line,
              (int)(found - errors), errors, rest);
}

dgrod_status dgi_gmsh_run_script(dgi_gmsh_session *session, const dgrod_model *model,
                                 const dgi_model_settings *settings, bool geometry_only) {
  SCRATCH(scratch);
  const dgi_script *copy = model->script;
  const char *text = NULL, *copy_path = NULL;
  if (!geometry_only) dgi_script_warn_of_assignments(copy->text, settings->assignments);
  /* The assignments share the script's first line, so that all lines keep their numbers. */
  TRY(dgi_printf(&scratch, &text, "%s%s", settings->assignments, copy->text));
  if (geometry_only) dgi_script_remove_mesh_statements((char *)text);
  TRY(dgi_temp_folder_write(dgi_gmsh_folder(session), "geo", text, &copy_path));
  /* Gmsh forgets the host's macros only if a file is opened while the model is not empty. */
  GMSH(gmshModelAddDiscreteEntity, 0, -1, NULL, 0);
  int error = 0;
  char errors[DGI_MESSAGE_SIZE];
  dgi_gmsh_begin_capture(session);
  GMSH_CALL(gmshOpen, copy_path, &error);
  if (dgi_gmsh_end_capture(session, errors)) return fail_with_errors(copy, copy_path, errors);
  GMSH_OWNED char *last_error = NULL; /* The script may have silenced Gmsh. */
  GMSH(gmshLoggerGetLastError, &last_error);
  if (error || *last_error) return fail_with_errors(copy, copy_path, last_error);
  /* Size fields look for their files beside the model's. */
  GMSH(gmshModelSetFileName, model->absolute_path);
  return DGROD_OK;
}
