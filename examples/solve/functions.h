/* The functions and constants that formulas have besides muparser's own. */
#ifndef SOLVE_FUNCTIONS_H
#define SOLVE_FUNCTIONS_H

void define_functions(void *parser);

#endif
