/* Starts Gmsh in a child process, runs a job there, and collects the errors that Gmsh prints. */
#define _XOPEN_SOURCE 700 /* For initstate. */
#include "cad/gmsh/session.h"

#include "cad/gmsh/api.h"
#include "cad/gmsh/thresholds.h"

#include <stdlib.h>
#include <unistd.h>

struct dgi_gmsh_session {
  const dgi_gmsh_job *job;
  dgi_gmsh_result *result;
  dgi_temp_folder folder;
  const char *output; /* The file that takes Gmsh's standard streams. */
  long capture_start; /* An offset in that file. */
};

/* The child inherits the host's Gmsh, so this undoes whatever the host has set. It also lowers
 * Mesh.MaxRetries: where curves cross, each retry splits edges again, and the default of ten takes
 * minutes. */
static const char reset_script[] = "Delete Options;\n"
                                   "General.Verbosity = 0;\n"
                                   "General.Terminal = 0;\n"
                                   "General.NoPopup = 1;\n"
                                   "General.AbortOnError = 1;\n"
                                   "General.NumThreads = 1;\n"
                                   "General.FltkRefreshRate = 0;\n"
                                   "Mesh.MaxRetries = 3;\n"
                                   "Delete Variables;\n"
                                   "SetFactory(\"Built-in\");\n"
                                   "BoundingBox;\n";

dgi_temp_folder *dgi_gmsh_folder(dgi_gmsh_session *session) {
  return &session->folder;
}

void dgi_gmsh_begin_capture(dgi_gmsh_session *session) {
  ASSERT(session->output);
  enum { INFORMATION = 4 }; /* The lines of this verbosity show that Gmsh has not hung. */
  int error = 0;
  GMSH_CALL(gmshOptionSetNumber, "General.Terminal", 1, &error);
  GMSH_CALL(gmshOptionSetNumber, "General.Verbosity", INFORMATION, &error);
  GMSH_CALL(gmshOptionSetNumber, "General.AbortOnError", 1, &error);
  session->capture_start = (long)lseek(STDERR_FILENO, 0, SEEK_END);
}

/* Stops at the first error that names a line of a script: later ones mostly follow from it. */
static void collect_errors(FILE *output, char errors[DGI_MESSAGE_SIZE]) {
  char line[DGI_MESSAGE_SIZE];
  for (int count = 0; count < MAX_REPORTED_ERRORS && fgets(line, sizeof line, output);) {
    char *error = strstr(line, "Error   : ");
    if (!error) continue;
    error += strlen("Error   : ");
    error[strcspn(error, "\n\033")] = '\0';
    if (*error == '-') break; /* Gmsh's summary of the errors begins here. */
    const size_t used = strlen(errors);
    (void)snprintf(errors + used, DGI_MESSAGE_SIZE - used, "%s%s", count++ ? "; " : "", error);
    if (strstr(error, "', line ")) break;
  }
}

bool dgi_gmsh_end_capture(dgi_gmsh_session *session, char errors[DGI_MESSAGE_SIZE]) {
  int error = 0;
  GMSH_CALL(gmshOptionSetNumber, "General.Verbosity", 0, &error);
  GMSH_CALL(gmshOptionSetNumber, "General.AbortOnError", 1, &error);
  (void)fflush(stdout), (void)fflush(stderr);
  errors[0] = '\0';
  FILE *output = fopen(session->output, "r");
  if (output && fseek(output, session->capture_start, SEEK_SET) == 0)
    collect_errors(output, errors);
  if (output) (void)fclose(output);
  return errors[0] != '\0';
}

dgrod_status dgi_gmsh_generate(dgi_gmsh_session *session, int dim) {
  int error = 0;
  char errors[DGI_MESSAGE_SIZE];
  dgi_gmsh_begin_capture(session);
  GMSH_CALL(gmshModelMeshGenerate, dim, &error);
  if (!dgi_gmsh_end_capture(session, errors) && !error) return DGROD_OK;
  return FAIL(DGROD_ERROR_GEOMETRY, "Gmsh could not mesh the geometry: %s",
              errors[0] ? errors : "it gave no reason, and may have run out of memory");
}

static dgrod_status start(dgi_gmsh_session *session) {
  int error = 0;
  if (!dgi_gmsh_is_initialized()) {
    if (session->job->uses_host_model)
      return FAIL(DGROD_ERROR_ARGUMENT, "Gmsh is not initialised, so it has no model to copy; call "
                                        "gmshInitialize and make a mesh first");
    dgi_gmsh_initialize(&error);
    if (error) return FAIL(DGROD_ERROR_DEPENDENCY, "Gmsh could not start");
  }
  GMSH(gmshOptionSetNumber, "General.Verbosity", 0);
  GMSH(gmshOptionSetNumber, "General.AbortOnError", 1);
  if (session->job->uses_host_model) return DGROD_OK;
  const char *script = NULL;
  GMSH(gmshModelAdd, "libdgrod");
  TRY(dgi_temp_folder_write(&session->folder, "geo", reset_script, &script));
  GMSH_CALL(gmshMerge, script, &error);
  GMSH_CALL(gmshOnelabClear, "",
            &error); /* This may fail, since Gmsh can be built without ONELAB. */
  return DGROD_OK;
}

static dgrod_status work(void *context, FILE *pipe_file) {
  dgi_gmsh_session *session = context;
  /* Gmsh draws from rand(), and a mesh must not depend on what the host has drawn. */
  static int32_t random_state[32];
  (void)initstate(1, (char *)random_state, sizeof random_state);
  TRY(start(session));
  TRY(session->job->work(session, session->job->context, session->result));
  dgi_gmsh_result_write(session->result, pipe_file);
  return DGROD_OK;
}

static dgrod_status run(dgi_gmsh_session *session) {
  SCRATCH(scratch);
  const dgi_gmsh_job *job = session->job;
  TRY(dgi_gmsh_load_library());
  if (!job->uses_host_model)
    TRY(dgi_temp_folder_new_path(&session->folder, "log", &session->output));
  const dgi_task task = {"Gmsh", session->output, work, session, job->progress, job->progress_user};
  dgi_task_result received;
  dgrod_status status = dgi_run_isolated(&scratch, &task, &received);
  if (status == DGROD_OK) status = dgi_gmsh_result_read(&received, session->result);
  session->result->failed_in_reading = received.stage && strcmp(received.stage, "read") == 0;
  session->result->has_hung = received.has_hung;
  return status;
}

static void end_session(dgi_gmsh_session *session) {
  dgi_temp_folder_remove(&session->folder);
}

dgrod_status dgi_gmsh_run(const dgi_gmsh_job *job, dgi_gmsh_result *result) {
  ASSERT(result->raw.node_count == 0 && (!result->shapes || result->shapes->count == 0));
  __attribute__((cleanup(end_session))) dgi_gmsh_session session = {.job = job, .result = result};
  return run(&session);
}
