/* Running a .geo file. It is run where it lies, unless Gmsh could not parse its encoding or one of
 * its statements would harm the host. Then Gmsh gets an edited copy with the same line numbers. */
#include "gmsh/geometry.h"
#include "gmsh/sdk.h"

#include <ctype.h>
#include <unistd.h>

enum { DEEPEST_INCLUDE = 16, MOST_FILES = 1000, LONGEST_PATH = 4096 };

typedef struct copy_record {
  const char *copy, *original;
  struct copy_record *next;
} copy_record;

typedef struct {
  dgi_pool *pool;
  dgi_folder *folder;
  int file_count;
  copy_record *copies;
} preparation;

typedef struct {
  preparation *all;
  int depth;
  const char *directory; /* Of the original, with its last slash. */
  const char *at;
  bool needs_copy;
  char *text;
  int64_t length;
} editor;

static dgrod_status prepare(preparation *all, const char *path, int depth, const char **runnable);

static dgrod_status put(editor *e, const char *text, size_t length) {
  RESERVE(e->all->pool, e->text, e->length + (int64_t)length + 1);
  memcpy(e->text + e->length, text, length);
  e->length += (int64_t)length;
  return DGROD_OK;
}

static dgrod_status put_quoted(editor *e, const char *text) {
  const char *quote = strchr(text, '"') ? "'" : "\"";
  TRY(put(e, quote, 1));
  TRY(put(e, text, strlen(text)));
  return put(e, quote, 1);
}

/* A comment, a string, a word, or else one character. */
static size_t token_length(const char *at) {
  if (strncmp(at, "//", 2) == 0) return strcspn(at, "\n");
  if (strncmp(at, "/*", 2) == 0) {
    const char *end = strstr(at + 2, "*/");
    return end ? (size_t)(end + 2 - at) : strlen(at);
  }
  if (*at == '"' || *at == '\'') {
    const char *end = strchr(at + 1, *at);
    return end ? (size_t)(end + 1 - at) : strlen(at);
  }
  size_t length = 0;
  while (isalnum((unsigned char)at[length]) || at[length] == '_') length++;
  return length > 0 ? length : *at != '\0';
}

static bool is_word(const char *at, const char *word) {
  return token_length(at) == strlen(word) && strncmp(at, word, strlen(word)) == 0;
}

static const char *next_token(const char *at) {
  do at += token_length(at);
  while (isspace((unsigned char)*at) || strncmp(at, "//", 2) == 0 || strncmp(at, "/*", 2) == 0);
  return at;
}

static dgrod_status copy_up_to(editor *e, const char *end) {
  TRY(put(e, e->at, (size_t)(end - e->at)));
  e->at = end;
  return DGROD_OK;
}

static dgrod_status replace_token(editor *e, const char *text) {
  e->at += token_length(e->at);
  e->needs_copy = true;
  return put(e, text, strlen(text));
}

/* Gmsh looks for files beside the script that names them, so a copy names them in full. */
static dgrod_status edit_file_name(editor *e, bool is_run) {
  const size_t length = token_length(e->at);
  const char *name = e->at + 1, *path = NULL;
  TRY(dgi_printf(e->all->pool, &path, "%s%.*s", *name == '/' ? "" : e->directory, (int)length - 2,
                 name));
  const char *runnable = path;
  if (is_run && dgi_file_has_extension(path, "geo") && dgi_file_check(path) == DGROD_OK)
    TRY(prepare(e->all, path, e->depth + 1, &runnable));
  if (runnable != path) e->needs_copy = true;
  e->at += length;
  return put_quoted(e, runnable);
}

/* The same for a name that the script computes, up to the end of the statement. */
static dgrod_status edit_computed_name(editor *e) {
  const char *end = e->at;
  while (*end && *end != ';') end = next_token(end);
  const size_t length = (size_t)(end - e->at);
  for (const char *token = e->at; token < end; token = next_token(token))
    if (is_word(token, "CurrentDirectory") || is_word(token, "CurrentDir")) return DGROD_OK;
  if (memchr(e->at, '\n', length)) return DGROD_OK;
  const char *before = NULL;
  TRY(dgi_printf(e->all->pool, &before, "StrCat(StrChoice(StrCmp(StrSub(%.*s, 0, 1), \"/\"), ",
                 (int)length, e->at));
  TRY(put(e, before, strlen(before)));
  TRY(put_quoted(e, e->directory));
  TRY(put(e, ", \"\"), ", 7));
  TRY(copy_up_to(e, end));
  return put(e, ")", 1);
}

static dgrod_status edit_token(editor *e) {
  const char *at = e->at;
  if (!isupper((unsigned char)*at)) return copy_up_to(e, at + token_length(at));
  const char *next = next_token(at);
  /* Exit would end the host, and Delete All would delete its models. */
  if (is_word(at, "Exit")) {
    TRY(replace_token(e, "Abort"));
    if (isdigit((unsigned char)*next)) e->at = next_token(next);
    return DGROD_OK;
  }
  if (is_word(at, "Delete") && is_word(next, "All")) {
    TRY(copy_up_to(e, next));
    return replace_token(e, "Model; Delete Variables");
  }
  if (is_word(at, "CurrentDirectory") || is_word(at, "CurrentDir")) {
    e->at += token_length(at);
    return put_quoted(e, e->directory);
  }
  const bool is_run = is_word(at, "Include") || is_word(at, "Merge");
  const bool is_statement = is_run || is_word(at, "Save");
  const bool is_function =
      *next == '(' &&
      (is_word(at, "ShapeFromFile") || is_word(at, "ListFromFile") || is_word(at, "FileExists"));
  if (!is_statement && !is_function) return copy_up_to(e, at + token_length(at));
  TRY(copy_up_to(e, is_function ? next_token(next) : next));
  if ((*e->at == '"' || *e->at == '\'') && *next_token(e->at)) return edit_file_name(e, is_run);
  return is_run ? edit_computed_name(e) : DGROD_OK;
}

/* `path` is absolute. */
static dgrod_status prepare(preparation *all, const char *path, int depth, const char **runnable) {
  if (depth > DEEPEST_INCLUDE || ++all->file_count > MOST_FILES)
    return FAIL(DGROD_ERROR_FILE, "%s includes itself, or includes are nested too deeply", path);
  dgi_contents contents;
  TRY(dgi_file_load(all->pool, path, &contents));
  if (strlen(contents.bytes) != (size_t)contents.size)
    return FAIL(DGROD_ERROR_FILE,
                "%s is not text, or is UTF-16 without a byte-order mark; save it "
                "as UTF-8",
                path);
  editor e = {.all = all, .depth = depth, .at = contents.bytes, .needs_copy = contents.was_decoded};
  for (char *c = strchr(contents.bytes, '\r'); c; c = strchr(c + 1, '\r'))
    if (c[1] != '\n') *c = '\n', e.needs_copy = true; /* Else a comment would never end. */
  if (contents.size == 0 || contents.bytes[contents.size - 1] != '\n') e.needs_copy = true;
  TRY(dgi_printf(all->pool, &e.directory, "%.*s", (int)(strrchr(path, '/') + 1 - path), path));
  while (*e.at) TRY(edit_token(&e));
  TRY(put(&e, "\n", 1));
  *runnable = path;
  if (!e.needs_copy) return DGROD_OK;
  TRY(dgi_folder_write(all->folder, "geo", e.text, runnable));
  copy_record *record = NULL;
  ALLOCATE(all->pool, record, 1);
  *record = (copy_record){*runnable, path, all->copies};
  all->copies = record;
  return DGROD_OK;
}

static dgrod_status make_absolute(dgi_pool *pool, const char *path, const char **absolute) {
  char directory[LONGEST_PATH] = "";
  if (path[0] != '/' && !getcwd(directory, sizeof directory))
    return FAIL(DGROD_ERROR_FILE, "cannot find the working directory, in which %s lies", path);
  return dgi_printf(pool, absolute, "%s%s%s", directory, path[0] == '/' ? "" : "/", path);
}

static dgrod_status report(const preparation *all, const char *path, const char *complaint) {
  for (const copy_record *record = all->copies; record; record = record->next) {
    const char *found = strstr(complaint, record->copy);
    if (found)
      TRY(dgi_printf(all->pool, &complaint, "%.*s%s%s", (int)(found - complaint), complaint,
                     record->original, found + strlen(record->copy)));
  }
  return FAIL(DGROD_ERROR_FILE, "Gmsh cannot run %s: %s", path, complaint);
}

dgrod_status dgi_gmsh_run_script(dgi_gmsh_session *session, const char *path) {
  SCRATCH(scratch);
  preparation all = {.pool = &scratch, .folder = dgi_gmsh_folder(session)};
  const char *absolute = NULL, *runnable = NULL, *launcher = NULL;
  TRY(make_absolute(&scratch, path, &absolute));
  TRY(prepare(&all, absolute, 0, &runnable));
  /* Included, since Gmsh would run an options file that lies beside a file that it opens. */
  editor e = {.all = &all};
  TRY(put(&e, "Include ", 8));
  TRY(put_quoted(&e, runnable));
  TRY(put(&e, ";\n", 2));
  TRY(dgi_folder_write(all.folder, "geo", e.text, &launcher));
  /* Only opening a file beside a model that is not empty makes Gmsh forget earlier macros. */
  GMSH(gmshModelAddDiscreteEntity, 0, -1, NULL, 0);
  int error = 0;
  char complaint[DGI_MESSAGE_SIZE];
  dgi_gmsh_watch(session);
  gmshOpen(launcher, &error);
  if (dgi_gmsh_complained(session, complaint)) return report(&all, path, complaint);
  FROM_GMSH char *last_error = NULL; /* The script may have silenced Gmsh. */
  GMSH(gmshLoggerGetLastError, &last_error);
  if (error || *last_error) return report(&all, path, last_error);
  GMSH(gmshModelSetFileName, absolute); /* Size fields look for their files beside it. */
  return DGROD_OK;
}
