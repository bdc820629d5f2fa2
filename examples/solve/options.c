/* Parses the command line, and refuses options that do not go together. */
#include "options.h"

#include "console.h"
#include "help.h"
#include "notation.h"
#include "process.h"
#include "tables.h"
#include "thresholds.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* The variables that a formula may use, by where it is evaluated. */
enum { IN_DOMAIN = USES_POSITION | USES_TIME, ON_BOUNDARY = IN_DOMAIN | USES_NORMAL };
enum { USES_STATE = USES_SOLUTION | USES_GRADIENT };

/* Indexed by shape. Each takes from `least` to `most` values. */
static const struct {
  const char *name, *form;
  int least, most;
} shapes[] = {
    [CIRCLE] = {"circle", "circle:CX,CY,R", 3, 3},
    [ELLIPSE] = {"ellipse", "ellipse:CX,CY,A,B[,ANGLE]", 4, 5},
    [SPHERE] = {"sphere", "sphere:CX,CY,CZ,R", 4, 4},
    [CYLINDER] = {"cylinder", "cylinder:PX,PY,PZ,DX,DY,DZ,R", 7, 7},
    [LEVEL] = {"level", "level:EXPR", 1, 1},
    [FIT] = {"fit", "fit", 0, 0},
    [STRAIGHT] = {"straight", "straight", 0, 0},
};

static const struct term_syntax {
  const char *option, *form;
  dgrod_term term;
  unsigned variables;
  int least, most;
} terms[] = {
    {"--diffusion", "one value or a tensor's upper triangle", DGROD_DIFFUSION,
     IN_DOMAIN | USES_STATE, 1, 6},
    {"--velocity", "one value for each dimension", DGROD_VELOCITY, IN_DOMAIN, 2, 3},
    {"--reaction", "one value", DGROD_REACTION, IN_DOMAIN | USES_SOLUTION, 1, 1},
    {"--source", "one value", DGROD_SOURCE, IN_DOMAIN | USES_STATE, 1, 1},
    {"--capacity", "one value", DGROD_CAPACITY, IN_DOMAIN | USES_SOLUTION, 1, 1},
    {"--dirichlet", "one value", DGROD_DIRICHLET, ON_BOUNDARY, 1, 1},
    {"--neumann", "one value", DGROD_NEUMANN, ON_BOUNDARY | USES_SOLUTION, 1, 1},
    {"--robin", "ALPHA,EXPR", DGROD_ROBIN, ON_BOUNDARY | USES_SOLUTION, 2, 2},
    {"--radiation", "EPSILON,T", DGROD_EMISSIVITY, ON_BOUNDARY | USES_SOLUTION, 2, 2},
    {"--contact", "one value", DGROD_CONTACT_CONDUCTANCE, IN_DOMAIN, 1, 1},
    {"--surface-source", "one value", DGROD_SURFACE_SOURCE, IN_DOMAIN, 1, 1},
};

static bool same(const char *a, const char *b) {
  return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool has_extension(const char *path, const char *extension) {
  const char *dot = strrchr(path, '.');
  return dot && strcasecmp(dot, extension) == 0;
}

static formula *parse_list(const char *option, const char *text, unsigned variables, int least,
                           int most, const char *form) {
  formula *list = formula_parse(option, text, variables);
  if (list->count < least || list->count > most)
    usage_error("%s '%s': expected %s (commas split a list)", option, text, form);
  return list;
}

static formula *parse_scalar(const char *option, const char *text, unsigned variables) {
  return parse_list(option, text, variables, 1, 1, "one value");
}

/* For --exact and --initial, which give a function on the whole domain. */
static formula *parse_state(const char *option, const char *text) {
  if (find_lone_equals(text))
    usage_error("%s '%s': it takes no TAG=, but one formula for the whole domain, such as "
                "x<0?1:0; write == to compare",
                option, text);
  return parse_scalar(option, text, IN_DOMAIN);
}

static double parse_positive(const char *option, const char *text) {
  const double value = parse_scalar(option, text, 0)->constants[0];
  if (value <= 0) usage_error("%s must be positive, not %s", option, text);
  return value;
}

static int parse_integer(const char *option, const char *text, int low, int high) {
  const double value = parse_scalar(option, text, 0)->constants[0];
  if (value != floor(value) || value < low || value > high)
    usage_error("%s must be a whole number from %d to %d, not %s", option, low, high, text);
  return (int)value;
}

/* The position of `text` among the words of `choices`, which are separated by "|". */
static int parse_choice(const char *option, const char *text, const char *choices) {
  const char *word = choices;
  for (int index = 0;; index++) {
    const size_t length = strcspn(word, "|");
    if (length == strlen(text) && strncmp(word, text, length) == 0) return index;
    if (!word[length]) usage_error("%s must be one of %s, not '%s'", option, choices, text);
    word += length + 1;
  }
}

static bool closes_more_than_it_opens(const char *text) {
  int depth = 0;
  for (; *text && depth >= 0; text++) depth += (*text == '(') - (*text == ')');
  return depth < 0;
}

/* Takes "TAG=" off the front of `*text`. */
static const char *take_tag(const char *option, const char **text) {
  const char *start = *text, *equals = find_lone_equals(start);
  if (!equals) return NULL;
  if (equals == start) usage_error("%s '%s': the tag before '=' is missing", option, start);
  if (closes_more_than_it_opens(equals) || (equals[1] && strchr("<>", equals[1])))
    usage_error("%s '%s': write == to compare, or <= or >=", option, start);
  *text = equals + 1;
  return copy_text(start, equals - start);
}

static curve_option parse_curve(const char *option, const char *text) {
  const char *tag = take_tag(option, &text);
  const size_t length = strcspn(text, ":");
  const char *name = copy_text(text, length), *list = text[length] ? text + length + 1 : NULL;
  for (int s = 0; s < COUNT(shapes); s++) {
    if (!same(name, shapes[s].name)) continue;
    if (!list != !shapes[s].most) usage_error("%s '%s': expected %s", option, text, shapes[s].form);
    curve_option curve = {.tag = tag, .shape = (shape)s};
    if (list)
      curve.values = parse_list(option, list, s == LEVEL ? USES_POSITION : 0, shapes[s].least,
                                shapes[s].most, shapes[s].form);
    return curve;
  }
  usage_error("%s: the shape '%s' is not circle, ellipse, sphere, cylinder, level, fit or straight",
              option, name);
}

static named_option parse_named(const char *option, const char *text, unsigned variables, int count,
                                const named_option *earlier) {
  const char *name = take_tag(option, &text);
  if (!name) usage_error("%s '%s': expected NAME=%s", option, text, variables ? "EXPR" : "VALUE");
  for (int i = 0; i < count; i++)
    if (same(earlier[i].name, name)) usage_error("%s names '%s' twice", option, name);
  return (named_option){name, parse_scalar(option, text, variables)};
}

bool is_condition(dgrod_term term) {
  return term == DGROD_DIRICHLET || term == DGROD_NEUMANN || term == DGROD_ROBIN;
}

static void add_term(options *o, const struct term_syntax *syntax, const char *text) {
  const char *option = syntax->option, *tag = take_tag(option, &text);
  if (!tag && (syntax->term == DGROD_CONTACT_CONDUCTANCE || syntax->term == DGROD_SURFACE_SOURCE))
    usage_error("%s '%s': expected TAG=EXPR, with the tag of faces inside the domain", option,
                text);
  for (int i = 0; i < o->term_count; i++) {
    const term_option *earlier = &o->terms[i];
    const bool same_kind = earlier->term == syntax->term ||
                           (is_condition(earlier->term) && is_condition(syntax->term));
    if (!same_kind || !same(earlier->tag, tag)) continue;
    if (tag) usage_error("%s and %s both name the tag '%s'", earlier->option, option, tag);
    usage_error("%s and %s both have no tag: give one a TAG=", earlier->option, option);
  }
  o->terms[o->term_count++] = (term_option){
      option, tag, syntax->term,
      parse_list(option, text, syntax->variables, syntax->least, syntax->most, syntax->form)};
}

/* What stands before "=" is a place if it has a comma, and otherwise a tag. */
static point_option parse_point_source(const char *option, const char *text) {
  const char *where = take_tag(option, &text);
  if (!where) usage_error("%s '%s': expected X,Y[,Z]=Q or TAG=Q", option, text);
  formula *strength = parse_scalar(option, text, USES_TIME);
  if (!strchr(where, ',')) return (point_option){.tag = where, .strength = strength};
  return (point_option){.place = parse_list(option, where, 0, 2, 3, "X,Y[,Z]=Q"),
                        .strength = strength};
}

/* A jump becomes a term on the second side. */
static void add_periodic(options *o, const char *option, const char *text) {
  periodic_option *pair = &o->periodic[o->periodic_count++];
  if (same(text, "file")) return;
  const size_t first = strcspn(text, ",");
  const char *rest = text + first + (text[first] != 0);
  const size_t second = strcspn(rest, ",");
  if (first == 0 || second == 0)
    usage_error("%s '%s': expected A,B[,JUMP] with two tags, or the word file", option, text);
  *pair = (periodic_option){copy_text(text, first), copy_text(rest, second)};
  if (rest[second])
    o->terms[o->term_count++] = (term_option){option, pair->target, DGROD_PERIODIC_JUMP,
                                              parse_scalar(option, rest + second + 1, IN_DOMAIN)};
}

/* Handles an option that takes no value. False if `option` is not one of those. */
static bool set_switch(options *o, const char *option) {
  if (same(option, "--help") || same(option, "-h")) show_help();
  if (same(option, "--version")) show_version();
  if (same(option, "--continuous")) return o->continuous = true;
  if (same(option, "--glue")) return o->glue = true;
  if (same(option, "--list")) return o->list = true;
  if (same(option, "--estimate")) return o->estimates = true;
  if (same(option, "--json")) return o->json = true;
  if (same(option, "--verbose")) return o->verbose = true;
  return false;
}

/* The words of the command line that are still to be read. */
typedef struct words {
  char **next, **end;
  const char *option;
  const char *attached; /* The value in --option=value. */
  int taken_count;
  struct taken {
    const char *option, *value;
  } * taken; /* The options so far that take a single value. */
} words;

static const char *take_value(words *w) {
  if (w->attached) return w->attached;
  if (w->next == w->end || strncmp(*w->next, "--", 2) == 0)
    usage_error("%s needs a value", w->option);
  return *w->next++;
}

/* For an option that takes a single value. If it is repeated, the last value wins, with a
 * warning. */
static const char *take_only_value(words *w) {
  const char *value = take_value(w);
  for (const struct taken *t = w->taken; t < w->taken + w->taken_count; t++)
    if (same(t->option, w->option) && !same(t->value, value))
      warning("%s '%.100s' has no effect: a later %s replaces it", t->option, t->value, t->option);
  w->taken[w->taken_count++] = (struct taken){w->option, value};
  return value;
}

static void add_tag(options *o, const char *text) {
  o->tags[o->tag_count] =
      parse_named("--tag", text, USES_POSITION | USES_NORMAL, o->tag_count, o->tags);
  o->tag_count++;
}

/* --table is parsed first, since any formula may call a table, even that of a --set. */
static void parse_table_options(words w) {
  for (w.option = "--table"; w.next != w.end;) {
    const char *word = *w.next++;
    if (!same(word, "--table") && strncmp(word, "--table=", 8) != 0) continue;
    w.attached = word[7] ? word + 8 : NULL;
    table_add(take_value(&w));
  }
}

/* --set is parsed before the remaining options, since any formula may use its names. */
static void parse_set_options(options *o, words w) {
  for (w.option = "--set"; w.next != w.end;) {
    const char *word = *w.next++;
    if (!same(word, "--set") && strncmp(word, "--set=", 6) != 0) continue;
    w.attached = word[5] ? word + 6 : NULL;
    const named_option number =
        parse_named("--set", take_value(&w), 0, o->number_count, o->numbers);
    formula_define(number.name, number.value->constants[0]);
    o->numbers[o->number_count++] = number;
  }
}

static void set_value(options *o, words *w) {
  const char *option = w->option;
  for (int i = 0; i < COUNT(terms); i++) {
    if (!same(option, terms[i].option)) continue;
    add_term(o, &terms[i], take_value(w));
    return;
  }
  if (same(option, "--curve"))
    o->curves[o->curve_count++] = parse_curve(option, take_value(w));
  else if (same(option, "--point-source"))
    o->point_sources[o->point_source_count++] = parse_point_source(option, take_value(w));
  else if (same(option, "--periodic"))
    add_periodic(o, option, take_value(w));
  else if (same(option, "--axisymmetric"))
    o->axis = parse_choice(option, take_only_value(w), "x|y") ? DGROD_AXIS_Y : DGROD_AXIS_X;
  else if (same(option, "--tag"))
    add_tag(o, take_value(w));
  else if (same(option, "--set") || same(option, "--table"))
    (void)take_value(w); /* See parse_set_options and parse_table_options. */
  else if (same(option, "--unit"))
    (void)parse_choice(option, o->unit = take_only_value(w), "m|cm|mm|um|in");
  else if (same(option, "--scale"))
    o->scale = parse_positive(option, take_only_value(w));
  else if (same(option, "--probe"))
    o->probes[o->probe_count++] = parse_list(option, take_value(w), 0, 2, 3, "X,Y[,Z]");
  else if (same(option, "--geometry"))
    o->geometry = take_only_value(w);
  else if (same(option, "--output"))
    o->output = take_only_value(w);
  else if (same(option, "--degree"))
    o->degree = parse_integer(option, take_only_value(w), 1, 12);
  else if (same(option, "--refine"))
    o->refine = parse_integer(option, take_only_value(w), 0, INT_MAX);
  else if (same(option, "--eigenvalues"))
    o->eigenvalues = parse_integer(option, take_only_value(w), 1, MAX_EIGENVALUES);
  else if (same(option, "--size"))
    o->size = parse_positive(option, take_only_value(w));
  else if (same(option, "--penalty"))
    o->penalty = parse_positive(option, take_only_value(w));
  else if (same(option, "--tolerance"))
    o->tolerance = parse_positive(option, take_only_value(w));
  else if (same(option, "--accuracy"))
    o->accuracy = parse_positive(option, take_only_value(w));
  else if (same(option, "--max-unknowns"))
    o->max_unknowns = parse_positive(option, take_only_value(w));
  else if (same(option, "--max-memory"))
    o->max_memory = parse_positive(option, take_only_value(w));
  else if (same(option, "--end-time"))
    o->end_time = parse_positive(option, take_only_value(w));
  else if (same(option, "--time-step"))
    o->time_step = parse_positive(option, take_only_value(w));
  else if (same(option, "--exact"))
    o->exact = parse_state(option, take_only_value(w));
  else if (same(option, "--initial"))
    o->initial = parse_state(option, take_only_value(w));
  else if (same(option, "--method")) /* In the order of dgrod_method. */
    o->method =
        (dgrod_method)parse_choice(option, take_only_value(w), "rod|iterative|classical|weak");
  else if (same(option, "--points"))
    o->normal_points = parse_choice(option, take_only_value(w), "ray|normal");
  else if (w->attached && set_switch(o, option))
    usage_error("%s takes no value", option);
  else
    usage_error("unknown option %s%s", option, option[1] == '-' ? "" : " (PETSc's go after --)");
}

bool is_nonlinear(const options *o) {
  for (int i = 0; i < o->term_count; i++)
    if (o->terms[i].values->uses & USES_STATE || o->terms[i].term == DGROD_EMISSIVITY) return true;
  return false;
}

static bool has_unit(const char *path) {
  return has_extension(path, ".step") || has_extension(path, ".stp") ||
         has_extension(path, ".iges") || has_extension(path, ".igs");
}

static void check_files(options *o) {
  if (!o->file) usage_error("give a mesh or a geometry file");
  const char *model = o->geometry ? o->geometry : o->file;
  o->file_is_geometry =
      has_extension(o->file, ".geo") || has_extension(o->file, ".brep") || has_unit(o->file);
  o->has_unit = has_unit(model);
  o->has_script = has_extension(model, ".geo") || has_extension(model, ".geo_unrolled");
  if (o->unit && !o->has_unit)
    usage_error("--unit is for a STEP or IGES file: use --scale on %s", model);
  if (o->glue && !o->file_is_geometry) usage_error("--glue is for a geometry file, not a mesh");
  for (int i = 0; i < o->number_count && !o->has_script; i++)
    if (formula_reserves(o->numbers[i].name))
      usage_error("--set cannot change '%s', which formulas have already", o->numbers[i].name);
  if (o->size > 0 && !o->file_is_geometry)
    usage_error("--size is for a geometry file: use --refine on a mesh");
  if (o->geometry && o->file_is_geometry)
    usage_error("--geometry is for a mesh, and %s is a geometry itself", o->file);
  if (!o->output) return;
  o->output_is_series = has_extension(o->output, ".pvd");
  if (!o->output_is_series && !has_extension(o->output, ".vtu"))
    usage_error("--output must end in .vtu or .pvd");
}

/* An option that would have no effect is probably a mistake, so it is refused. */
static void check_combinations(const options *o) {
  if (o->accuracy >= 1)
    usage_error("--accuracy is a relative error, such as 1e-4, and must be below 1");
  if (o->max_unknowns != floor(o->max_unknowns) || o->max_unknowns > most_unknowns)
    usage_error("--max-unknowns must be a whole number, up to %g", most_unknowns);
  if ((o->max_unknowns > 0 || o->max_memory > 0) && o->accuracy == 0)
    usage_error("--max-%s needs --accuracy", o->max_unknowns > 0 ? "unknowns" : "memory");
  if (o->time_step > 0 && o->end_time == 0) usage_error("--time-step needs --end-time");
  if (o->eigenvalues && (o->end_time > 0 || o->initial || o->exact || is_nonlinear(o)))
    usage_error("--eigenvalues does not go with --end-time, --initial, --exact, --radiation or a "
                "formula in u");
  if (o->initial && o->end_time == 0 && !is_nonlinear(o))
    usage_error("--initial needs --end-time, or a nonlinear problem");
}

options options_parse(int argc, char **argv) {
  options o = {.curves = allocate(argc, sizeof(curve_option)),
               .tags = allocate(argc, sizeof(named_option)),
               .numbers = allocate(argc, sizeof(named_option)),
               .point_sources = allocate(argc, sizeof(point_option)),
               .periodic = allocate(argc, sizeof(periodic_option)),
               .terms = allocate(argc, sizeof(term_option)),
               .probes = allocate(argc, sizeof(formula *))};
  words w = {.next = argv + 1, .end = argv + argc, .taken = allocate(argc, sizeof *w.taken)};
  parse_table_options(w);
  parse_set_options(&o, w);
  while (w.next != w.end) {
    const char *word = *w.next++;
    if (word[0] != '-') {
      if (o.file) usage_error("give one file, not '%s' and '%s'", o.file, word);
      o.file = word;
    } else if (!set_switch(&o, word)) {
      const size_t length = strcspn(word, "=");
      w.option = copy_text(word, length);
      w.attached = word[length] ? word + length + 1 : NULL;
      set_value(&o, &w);
      o.has_points |= same(w.option, "--points");
    }
  }
  check_files(&o);
  check_combinations(&o);
  o.estimates |= o.accuracy > 0;
  return o;
}
