/* For the few statements whose memory, by the rules of MPI or PETSc, nobody can free. */
#ifndef TEST_LEAKS_H
#define TEST_LEAKS_H

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#define MAY_LEAK(statement) (__lsan_disable(), (statement), __lsan_enable())
#else
#define MAY_LEAK(statement) (statement)
#endif

#endif
