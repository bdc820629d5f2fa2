/* cmocka, and the assertions that every test uses. */
#ifndef TEST_CHECK_H
#define TEST_CHECK_H

#include <dgrod/dgrod.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))
#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

#define assert_ok(call) check_status(call, DGROD_OK, "", __FILE__, __LINE__)
/* The call fails with this status, and its message holds `words`. */
#define assert_fails(call, status, words) check_status(call, status, words, __FILE__, __LINE__)
#define assert_between(value, low, high) check_range(value, low, high, #value, __FILE__, __LINE__)
#define assert_below(value, bound) assert_between(value, -INFINITY, bound)
#define assert_above(value, bound) assert_between(value, bound, INFINITY)
#define assert_near(value, expected, tolerance)                                                    \
  assert_between((value) - (expected), -(tolerance), tolerance)

void check_status(dgrod_status status, dgrod_status expected, const char *words, const char *file,
                  int line);
void check_range(double value, double low, double high, const char *text, const char *file,
                 int line);

/* Uniform in [0, 1), and the same on every machine. */
double random_unit(uint64_t *seed);

#endif
