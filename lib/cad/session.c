#define _XOPEN_SOURCE 700 /* For initstate. */
#include "cad/session.h"

#include "cad/options.h"
#include "cad/sdk.h"
#include "core/surroundings.h"

#include <errno.h>
#include <fcntl.h>
#include <fenv.h>
#include <locale.h>
#include <stdlib.h>
#include <unistd.h>

/* Null unless Gmsh or the host brings OpenMP. */
extern int omp_get_max_threads(void) __attribute__((weak));
extern void omp_set_num_threads(int count) __attribute__((weak));

enum { STREAM_COUNT = 3 };

struct dgi_gmsh_session {
  dgi_pool pool;
  dgi_folder folder;
  dgi_options options;
  bool is_ours, has_model, is_muted;
  int streams[STREAM_COUNT]; /* The host's, while they are turned away; -1 if it had none. */
  const char *output;        /* The file that takes their place. */
  long watched_from;
  const char *host_model;
  size_t host_model_count;
  dgi_gmsh_list host_views;
  double host_box[2][3];
};

void dgi_gmsh_explain(const char *function) {
  FROM_GMSH char *text = NULL;
  int error = 0;
  gmshLoggerGetLastError(&text, &error);
  dgi_set_message("Gmsh failed in %s: %s", function, text && *text ? text : "it gave no reason");
}

dgi_folder *dgi_gmsh_folder(dgi_gmsh_session *session) {
  return &session->folder;
}

static void unmute(dgi_gmsh_session *session) {
  if (!session->is_muted) return;
  (void)fflush(stdout), (void)fflush(stderr);
  for (int k = 0; k < STREAM_COUNT; k++) {
    if (session->streams[k] >= 0) (void)dup2(session->streams[k], k);
    (void)close(session->streams[k] >= 0 ? session->streams[k] : k);
  }
  session->is_muted = false;
}

/* OpenCASCADE, and the commands that a script runs, print whatever Gmsh's options say. */
static dgrod_status mute(dgi_gmsh_session *session, const char *output) {
  (void)fflush(stdout), (void)fflush(stderr);
  bool works = true;
  for (int k = 0; k < STREAM_COUNT && works; k++) {
    session->streams[k] = fcntl(k, F_DUPFD_CLOEXEC, STREAM_COUNT);
    works = session->streams[k] >= 0 || errno == EBADF;
    for (int done = 0; done < k && !works; done++) (void)close(session->streams[done]);
  }
  session->is_muted = works;
  for (int k = 0; k < STREAM_COUNT && works; k++) {
    const int file = k == STDIN_FILENO ? open("/dev/null", O_RDONLY)
                                       : open(output, O_WRONLY | O_CREAT | O_APPEND, 0600);
    works = file >= 0 && dup2(file, k) == k;
    if (file >= 0 && file != k) (void)close(file);
  }
  if (works) return DGROD_OK;
  return FAIL(DGROD_ERROR_FILE, "cannot send Gmsh's output to %s: %s", output, strerror(errno));
}

void dgi_gmsh_watch(dgi_gmsh_session *session) {
  int error = 0;
  gmshOptionSetNumber("General.Terminal", 1, &error);
  gmshOptionSetNumber("General.Verbosity", 1, &error);
  gmshOptionSetNumber("General.AbortOnError", 1, &error);
  session->watched_from = (long)lseek(STDERR_FILENO, 0, SEEK_END);
}

/* The errors up to the first that names a line: those after it are mostly its consequences. */
static void collect_errors(FILE *output, char text[DGI_MESSAGE_SIZE]) {
  enum { MOST = 3 };
  char line[DGI_MESSAGE_SIZE];
  for (int count = 0; count < MOST && fgets(line, sizeof line, output);) {
    char *error = strstr(line, "Error   : ");
    if (!error) continue;
    error += strlen("Error   : ");
    error[strcspn(error, "\n\033")] = '\0';
    const size_t used = strlen(text);
    (void)snprintf(text + used, DGI_MESSAGE_SIZE - used, "%s%s", count++ ? "; " : "", error);
    if (strstr(error, "', line ")) break;
  }
}

bool dgi_gmsh_complained(dgi_gmsh_session *session, char text[DGI_MESSAGE_SIZE]) {
  int error = 0;
  gmshOptionSetNumber("General.Verbosity", 0, &error);
  gmshOptionSetNumber("General.AbortOnError", 1, &error);
  (void)fflush(stdout), (void)fflush(stderr);
  text[0] = '\0';
  FILE *output = fopen(session->output, "r");
  if (output && fseek(output, session->watched_from, SEEK_SET) == 0) collect_errors(output, text);
  if (output) (void)fclose(output);
  return text[0] != '\0';
}

static dgrod_status start(dgi_gmsh_session *session, dgi_gmsh_purpose purpose) {
  if (purpose == DGI_GMSH_MESH) {
    TRY(dgi_folder_name(&session->folder, "log", &session->output));
    TRY(mute(session, session->output));
  } else if (DGI_GMSH_PROBE_PRINTS) {
    TRY(mute(session, "/dev/null"));
  }
  if (!dgi_gmsh_is_initialized()) {
    if (purpose == DGI_GMSH_LOOK)
      return FAIL(DGROD_ERROR_ARGUMENT, "Gmsh is not initialised, so it has no model to copy; call "
                                        "gmshInitialize and make a mesh first");
    int error = 0;
    dgi_gmsh_initialize(&error);
    if (error) return FAIL(DGROD_ERROR_DEPENDENCY, "Gmsh could not start");
    session->is_ours = true;
  }
  if (purpose != DGI_GMSH_MESH) unmute(session);
  TRY(dgi_options_override(&session->options, "General.Verbosity", 0));
  TRY(dgi_options_override(&session->options, "General.AbortOnError", 1));
  return DGROD_OK;
}

static size_t count_models(void) {
  FROM_GMSH char **names = NULL;
  size_t count = 0;
  int error = 0;
  gmshModelList(&names, &count, &error);
  for (size_t i = 0; i < count; i++) gmshFree(names[i]);
  return count;
}

static dgrod_status add_model(dgi_gmsh_session *session) {
  static const char *const corners[2][3] = {{"General.MinX", "General.MinY", "General.MinZ"},
                                            {"General.MaxX", "General.MaxY", "General.MaxZ"}};
  FROM_GMSH char *name = NULL;
  GMSH(gmshModelGetCurrent, &name);
  TRY(dgi_pool_copy_string(&session->pool, name, &session->host_model));
  GMSH(gmshViewGetTags, &session->host_views.values, &session->host_views.length);
  for (int side = 0; side < 2; side++)
    for (int k = 0; k < 3; k++)
      GMSH(gmshOptionGetNumber, corners[side][k], &session->host_box[side][k]);
  session->host_model_count = count_models();
  GMSH(gmshModelAdd, "libdgrod");
  session->has_model = true;
  return DGROD_OK;
}

static void remove_our_views(const dgi_gmsh_session *session) {
  GMSH_LIST(views);
  int error = 0;
  gmshViewGetTags(&views.values, &views.length, &error);
  for (size_t i = 0; i < views.length; i++) {
    bool is_ours = true;
    for (size_t j = 0; j < session->host_views.length; j++)
      if (session->host_views.values[j] == views.values[i]) is_ours = false;
    if (is_ours) gmshViewRemove(views.values[i], &error);
  }
}

/* Ours are the last, and removing a model makes the last one current. */
static void remove_our_models(const dgi_gmsh_session *session) {
  int error = 0;
  for (size_t count = count_models(); count > session->host_model_count; count--)
    gmshModelRemove(&error);
}

/* Gmsh keeps one bounding box, of the geometry that changed last, and scales default sizes and
 * tolerances by it. It cannot be set, but two points bring it back. */
static void restore_box(const dgi_gmsh_session *session) {
  int error = 0;
  for (int side = 0; side < 2; side++) {
    const double *x = session->host_box[side];
    gmshModelGeoAddPoint(x[0], x[1], x[2], 0, -1, &error);
  }
  gmshModelGeoSynchronize(&error);
}

/* Up to 4.10, a Gmsh that was built with MPI ends the host's MPI when it ends itself. */
static bool can_finalize(void) {
  FROM_GMSH char *build = NULL;
  int error = 0;
  gmshOptionGetString("General.BuildOptions", &build, &error);
  return DGI_GMSH_FROM(4, 11) || !build || !strstr(build, " MPI");
}

static void finish(dgi_gmsh_session *session) {
  int error = 0;
  if (session->has_model) {
    gmshOptionSetNumber("General.Verbosity", 0, &error);
    remove_our_views(session);
    remove_our_models(session);
    gmshModelAdd("libdgrod", &error);
    restore_box(session);
  }
  dgi_options_restore(&session->options);
  if (session->has_model) {
    double verbosity = 0;
    gmshOptionGetNumber("General.Verbosity", &verbosity, &error);
    gmshOptionSetNumber("General.Verbosity", 0, &error);
    remove_our_models(session);
    gmshModelSetCurrent(session->host_model, &error);
    gmshOptionSetNumber("General.Verbosity", verbosity, &error);
  }
  if (session->is_ours && can_finalize()) gmshFinalize(&error);
  unmute(session);
  gmshFree(session->host_views.values);
  dgi_folder_remove(&session->folder);
}

static dgrod_status work(dgi_gmsh_session *session, dgi_gmsh_purpose purpose, dgi_gmsh_job job,
                         void *context) {
  TRY(start(session, purpose));
  if (purpose == DGI_GMSH_LOOK) return job(session, context);
  if (!session->is_ours) TRY(dgi_options_keep_parameters(&session->options));
  TRY(add_model(session));
  if (purpose == DGI_GMSH_READ)
    TRY(dgi_options_override(&session->options, "Geometry.MatchGeomAndMesh", 0));
  if (purpose == DGI_GMSH_MESH)
    TRY(dgi_options_reset(&session->options, &session->folder, !session->is_ours));
  return job(session, context);
}

dgrod_status dgi_gmsh_run(dgi_gmsh_purpose purpose, dgi_gmsh_job job, void *context) {
  SCRATCH(scratch);
  dgi_surroundings *surroundings = NULL;
  TRY(dgi_surroundings_save(&scratch, &surroundings));
  const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  if (!plain) return FAIL(DGROD_ERROR_MEMORY, "out of memory for the C locale");
  const locale_t host_locale = uselocale(plain);
  const int threads = omp_get_max_threads ? omp_get_max_threads() : 0;
  /* Gmsh seeds and draws from rand(), which shares its state with random(). */
  int32_t our_random[32];
  char *host_random = initstate(1, (char *)our_random, sizeof our_random);
  fenv_t host_arithmetic; /* Gmsh does not survive floating-point traps. */
  (void)feholdexcept(&host_arithmetic);

  dgi_gmsh_session session = {0};
  const dgrod_status status = work(&session, purpose, job, context);
  finish(&session);
  dgi_pool_clear(&session.pool);

  (void)fesetenv(&host_arithmetic);
  (void)setstate(host_random);
  if (omp_set_num_threads && threads > 0) omp_set_num_threads(threads);
  (void)uselocale(host_locale);
  freelocale(plain);
  dgi_surroundings_restore(surroundings);
  return status;
}
