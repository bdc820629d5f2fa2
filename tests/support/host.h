/* Hosts that need a process of their own, since MPI starts only once and limits stay. */
#ifndef TEST_HOST_H
#define TEST_HOST_H

#include <stdbool.h>

/* Runs `host` in a forked process, which must end normally and without a word. */
void run_host(void (*host)(void));

/* Leaves this process so many more bytes of address space, or with INFINITY all that it may have.
 */
void limit_address_space(double bytes);

/* The sanitizers' own memory does not work under such a limit. */
bool can_limit_address_space(void);

#endif
