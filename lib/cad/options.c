#include "cad/options.h"

#include "cad/sdk.h"

#include <ctype.h>

typedef enum { NUMBER, STRING, COLOUR, NUMBER_VARIABLE, STRING_VARIABLE } option_kind;

struct dgi_option {
  option_kind kind;
  const char *name;
  double number;
  int colour[4];
  size_t length; /* Of a variable's list. */
  double *numbers;
  const char *string, **strings;
};

/* The options that silence Gmsh come straight after the defaults, which would let it talk.
 * Where curves cross, each retry splits edges again, and the default of ten takes minutes. */
static const char reset_script[] = "Delete Options;\n"
                                   "General.Verbosity = 0;\n"
                                   "General.Terminal = 0;\n"
                                   "General.NoPopup = 1;\n"
                                   "General.AbortOnError = 1;\n"
                                   "General.NumThreads = 1;\n"
                                   "Mesh.MaxRetries = 3;\n"
                                   "Delete Variables;\n"
                                   "SetFactory(\"Built-in\");\n"
                                   "BoundingBox;\n";

static dgrod_status append(dgi_options *options, struct dgi_option option) {
  TRY(dgi_pool_copy_string(&options->pool, option.name, &option.name));
  TRY(dgi_pool_copy_string(&options->pool, option.string, &option.string));
  RESERVE(&options->pool, options->items, options->count + 1);
  options->items[options->count++] = option;
  return DGROD_OK;
}

/* Skips an option that Gmsh does not know. */
static dgrod_status keep_option(dgi_options *options, const char *name, option_kind kind) {
  struct dgi_option option = {.kind = kind, .name = name, .number = NAN, .colour = {-1}};
  FROM_GMSH char *string = NULL;
  int error = 0, *rgba = option.colour;
  if (kind == NUMBER) gmshOptionGetNumber(name, &option.number, &error);
  if (kind == STRING) gmshOptionGetString(name, &string, &error);
  if (kind == COLOUR) gmshOptionGetColor(name, rgba, rgba + 1, rgba + 2, rgba + 3, &error);
  option.string = string;
  if (error || (isnan(option.number) && !string && rgba[0] < 0)) return DGROD_OK;
  return append(options, option);
}

dgrod_status dgi_options_override(dgi_options *options, const char *name, double value) {
  int error = 0;
  TRY(keep_option(options, name, NUMBER));
  gmshOptionSetNumber(name, value, &error);
  return DGROD_OK;
}

/* A line "Category.Name = value;" of an options file, which is cut after the name. Values are
 * fetched rather than parsed, since the file rounds numbers. */
static dgrod_status keep_listed(dgi_options *options, char *line) {
  const size_t length = strcspn(line, " \n");
  if (!isupper((unsigned char)line[0]) || strncmp(line + length, " = ", 3) != 0) return DGROD_OK;
  const char first = line[length + 3];
  const option_kind kind = first == '{' ? COLOUR : first == '"' || first == 'S' ? STRING : NUMBER;
  line[length] = '\0';
  char *dot = strchr(line, '.');
  if (!dot || strstr(dot, "ColorTable")) return DGROD_OK;
  /* The file says Mesh.Color.Lines, where Gmsh 4.8 is asked for Mesh.Lines. */
  if (strncmp(dot, ".Color.", 7) == 0) memmove(dot, dot + 6, strlen(dot + 6) + 1);
  TRY(keep_option(options, line, kind));
  if (strncmp(line, "View[", 5) != 0) return DGROD_OK;
  const char *for_new_views = NULL;
  TRY(dgi_printf(&options->pool, &for_new_views, "View%s", dot));
  return keep_option(options, for_new_views, kind);
}

/* Colour tables have no function to get or set them, so their statements are kept as a script. */
static dgrod_status keep_colour_tables(dgi_options *options, dgi_folder *folder, const char *text) {
  const char *script = "";
  for (const char *at = strstr(text, "].ColorTable"); at; at = strstr(at + 1, "].ColorTable")) {
    const char *start = at;
    while (start > text && start[-1] != '\n') start--;
    TRY(dgi_printf(&options->pool, &script, "%s%.*s;\n", script, (int)strcspn(start, ";"), start));
  }
  return *script ? dgi_folder_write(folder, "geo", script, &options->colour_script) : DGROD_OK;
}

/* Gmsh cannot list its options, but it can write those that differ from their defaults. It leaves
 * out the ones for future views, so a view is added to show them. */
static dgrod_status keep_all_options(dgi_options *options, dgi_folder *folder) {
  const char *path = NULL;
  TRY(dgi_folder_name(folder, "opt", &path));
  int error = 0;
  const int view = gmshViewAdd("", -1, &error);
  gmshWrite(path, &error);
  gmshViewRemove(view, &error);
  dgi_contents listing;
  TRY(dgi_file_load(&options->pool, path, &listing));
  TRY(keep_colour_tables(options, folder, listing.bytes));
  for (char *line = listing.bytes, *next = NULL; line; line = next) {
    next = strchr(line, '\n');
    if (next) next++;
    TRY(keep_listed(options, line));
  }
  return DGROD_OK;
}

#if DGI_GMSH_HAS_PARSER_VARIABLES
static dgrod_status copy_variable(dgi_options *options, const char *name, size_t length,
                                  const double *numbers, char **strings) {
  struct dgi_option option = {
      .kind = strings ? STRING_VARIABLE : NUMBER_VARIABLE, .name = name, .length = length};
  ALLOCATE(&options->pool, option.numbers, (int64_t)length);
  ALLOCATE(&options->pool, option.strings, (int64_t)length);
  for (size_t i = 0; i < length; i++) {
    if (strings) TRY(dgi_pool_copy_string(&options->pool, strings[i], &option.strings[i]));
    if (numbers) option.numbers[i] = numbers[i];
  }
  return append(options, option);
}

static dgrod_status keep_variable(dgi_options *options, const char *name) {
  FROM_GMSH double *numbers = NULL;
  FROM_GMSH char **strings = NULL;
  size_t length = 0;
  GMSH(gmshParserGetNumber, name, &numbers, &length);
  if (length > 0) return copy_variable(options, name, length, numbers, NULL);
  GMSH(gmshParserGetString, name, &strings, &length);
  const dgrod_status status = copy_variable(options, name, length, NULL, length ? strings : NULL);
  for (size_t i = 0; i < length; i++) gmshFree(strings[i]);
  return status;
}
#endif

dgrod_status dgi_options_keep_parameters(dgi_options *options) {
  FROM_GMSH char *parameters = NULL;
  int error = 0;
  gmshOnelabGet(&parameters, "", "json", &error); /* A build may lack ONELAB. */
  return dgi_pool_copy_string(&options->pool, parameters, &options->parameters);
}

static dgrod_status keep_variables(dgi_options *options) {
  dgrod_status status = DGROD_OK;
#if DGI_GMSH_HAS_PARSER_VARIABLES
  FROM_GMSH char **names = NULL;
  size_t count = 0;
  int error = 0;
  gmshParserGetNames(&names, &count, "", &error);
  for (size_t i = 0; i < count; i++) {
    if (status == DGROD_OK) status = keep_variable(options, names[i]);
    gmshFree(names[i]);
  }
#else
  (void)options;
#endif
  return status;
}

static void reset(const dgi_options *options) {
  int error = 0;
  gmshOptionSetNumber("General.Verbosity", 0, &error);
  gmshOptionSetNumber("General.AbortOnError", 1, &error);
  gmshMerge(options->reset_script, &error);
  gmshOnelabClear("", &error);
}

dgrod_status dgi_options_reset(dgi_options *options, dgi_folder *folder, bool keep) {
  if (keep) {
    /* The script leaves these away from their defaults. */
    TRY(keep_option(options, "General.Terminal", NUMBER));
    TRY(keep_option(options, "General.NoPopup", NUMBER));
    TRY(keep_option(options, "General.NumThreads", NUMBER));
    TRY(keep_option(options, "Mesh.MaxRetries", NUMBER));
    TRY(keep_all_options(options, folder));
    TRY(keep_variables(options));
  }
  const char *script = NULL;
  TRY(dgi_folder_write(folder, "geo", reset_script, &script));
  options->reset_script = script;
  reset(options);
  return DGROD_OK;
}

static void put_back(const struct dgi_option *option) {
  int error = 0;
  const char *name = option->name;
  const int *rgba = option->colour;
  if (option->kind == NUMBER) gmshOptionSetNumber(name, option->number, &error);
  if (option->kind == STRING) gmshOptionSetString(name, option->string, &error);
  if (option->kind == COLOUR) gmshOptionSetColor(name, rgba[0], rgba[1], rgba[2], rgba[3], &error);
#if DGI_GMSH_HAS_PARSER_VARIABLES
  if (option->kind == NUMBER_VARIABLE)
    gmshParserSetNumber(name, option->numbers, option->length, &error);
  if (option->kind == STRING_VARIABLE)
    gmshParserSetString(name, option->strings, option->length, &error);
#endif
}

static bool controls_output(const struct dgi_option *option) {
  return strcmp(option->name, "General.Verbosity") == 0 ||
         strcmp(option->name, "General.AbortOnError") == 0;
}

void dgi_options_restore(dgi_options *options) {
  int error = 0;
  if (options->reset_script) reset(options);
  /* Backwards, so that the oldest value of each option wins; Gmsh stays silent to the end. */
  for (int i = options->count - 1; i >= 0; i--)
    if (!controls_output(&options->items[i])) put_back(&options->items[i]);
  if (options->reset_script && options->colour_script) gmshMerge(options->colour_script, &error);
  for (int i = options->count - 1; i >= 0; i--)
    if (controls_output(&options->items[i])) put_back(&options->items[i]);
  if (options->parameters) {
    gmshOnelabClear("", &error);
    gmshOnelabSet(options->parameters, "json", &error);
  }
  dgi_pool_clear(&options->pool);
  *options = (dgi_options){0};
}
