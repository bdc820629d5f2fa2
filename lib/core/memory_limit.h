/* How much memory is available, and keeping a reserve of it free. Nothing here is collective.
 *
 * When an allocation fails, MPI, hypre and MUMPS may abort, OpenBLAS retries for ever, and PETSc
 * leaves the other ranks waiting. So no allocation of theirs may fail. Our own allocations leave a
 * reserve for their small ones, and dgi_require_memory comes before a call that makes large
 * ones. */
#ifndef DGI_CORE_MEMORY_LIMIT_H
#define DGI_CORE_MEMORY_LIMIT_H

#include "core/status.h"

/* The most bytes that this process can hope to allocate, if `ranks` processes of its node all ask
 * for as much. It serves to refuse absurd sizes before they are tried. */
double dgi_memory_limit_among(int ranks);
/* The same for work that one rank does alone. */
double dgi_memory_limit(void);

/* The most bytes that this process has had in physical memory so far. */
double dgi_peak_memory(void);

/* Whether ulimit -v or ulimit -d is in force. */
bool dgi_is_address_space_limited(void);

/* Whether so many bytes of address space are available now, beyond the reserve. */
bool dgi_has_memory(double bytes);
/* The same, as a status. `purpose` completes "out of memory: ... needs". */
dgrod_status dgi_require_memory(double bytes, const char *purpose);

/* Whether an allocation of our own would leave the reserve free, and stay within the control
 * group's limit, at which the process would be killed. It is cheap, since small allocations are
 * added up and checked together. */
bool dgi_may_allocate(double bytes);

/* Sets the bytes that are kept free on top of the fixed reserve, and returns the previous
 * setting. */
double dgi_set_memory_reserve(double bytes);

#endif
