/* What the tutorials share: stopping at a failure, and comparing with a known value. */
#ifndef TUTORIAL_CHECK_H
#define TUTORIAL_CHECK_H

#include <dgrod/dgrod.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define PI 3.14159265358979323846

#define CHECK(call) check_status(call, __FILE__, __LINE__)

static inline void check_status(dgrod_status status, const char *file, int line) {
  if (status == DGROD_OK) return;
  fprintf(stderr, "%s:%d: %s\n", file, line, dgrod_get_error_message());
  exit(1);
}

/* Prints both values. Returns 0 if they agree to the relative `tolerance`, else 1. */
static inline int compare(const char *name, double value, double known, double tolerance) {
  const double error = fabs(value / known - 1);
  printf("%s = %.12g, against %.12g: a relative error of %.1e\n", name, value, known, error);
  return error <= tolerance ? 0 : 1;
}

#endif
