/* Lists of formulas from the command line, as callbacks of the library. */
#ifndef SOLVE_FORMULA_H
#define SOLVE_FORMULA_H

#include <dgrod/dgrod.h>
#include <stdbool.h>

enum { MAX_FORMULA_LENGTH = 10000, MAX_COMPONENTS = 7 };

/* Groups of variables, to be combined with `|`. */
enum { USES_POSITION = 1, USES_TIME = 2, USES_NORMAL = 4, USES_SOLUTION = 8 };

typedef struct formula {
  int count;
  unsigned uses;                    /* If 0, it is constant. */
  double constants[MAX_COMPONENTS]; /* The components that name no variable. */
  void *parsers[MAX_COMPONENTS];    /* The others; NULL for a constant. */
  double *variables;
} formula;

/* Whether formulas have this name already, as a variable or as pi. */
bool formula_reserves(const char *name);
/* Whether one of the variables is a word of `text`. */
bool names_variable(const char *text);
/* A constant for all later formulas, unless its name is reserved. A bad name is a usage error. */
void formula_define(const char *name, double value);
/* Whether any formula so far has named that constant, or this variable. */
bool formulas_use(const char *name);

/* Parses a list that is split at the commas outside parentheses, and may name the variables of
 * `allowed`. A mistake is a usage error of `option`. The result lasts until the program ends. */
formula *formula_parse(const char *option, const char *text, unsigned allowed);

/* One component, as a formula of its own. */
formula *formula_component(const formula *list, int component);

/* A dgrod_function, whose `user` is a formula. */
int formula_evaluate(const dgrod_points *at, double *values, void *user);

#endif
