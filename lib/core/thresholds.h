/* The tuned numbers of lib/core. Include this from source files only. */
#ifndef DGI_CORE_THRESHOLDS_H
#define DGI_CORE_THRESHOLDS_H

/* Memory. The sizes are in bytes of address space. */

/* What our own allocations leave free for the small ones of MPI, PETSc and the BLAS. It is more
 * than a usual stack of 8 MB, whose growth counts against the address space too. */
static const double least_memory_reserve = 16e6;
/* A check of the available memory costs system calls, so it is made only after this much has been
 * allocated. It must be well below least_memory_reserve. */
static const double bytes_between_checks = 2e6;
/* The buffer of 128 MiB that OpenBLAS maps on its first use. */
static const double blas_buffer_bytes = 135e6;
/* What Open MPI takes to load its plug-ins and start its threads, with some to spare. Empirical. */
static const double bytes_to_start_mpi = 128e6;
/* The most that an arena grows by at once, and so leaves unused. It is many huge pages. */
enum { LARGEST_ARENA_STEP = 32 << 20 };

/* Callbacks and threads. */

enum {
  /* The most points in one call of a host's function: enough to hide the cost of the call, and few
   * enough for the stack and the first-level cache. */
  POINTS_PER_CALLBACK = 256,
  /* A thread that waits to enter the library assumes a deadlock, and gives up, once the thread
   * inside has spent this many seconds in a single callback. */
  DEADLOCK_SECONDS = 3,
};

/* Dense algebra. */

enum {
  /* Up to this order, calling LAPACK to invert a matrix costs more than the arithmetic. Empirical.
   */
  LARGEST_OWN_INVERSE = 40,
  /* The order of a matrix product that OpenBLAS divides among its threads. */
  THREADED_PRODUCT_ORDER = 128,
};

/* The child process that runs Gmsh. */

enum {
  POLL_MILLISECONDS = 100,       /* How often the host looks at the child, and the child at it. */
  CHILD_STACK_BYTES = 256 << 20, /* Generous, since foreign code may recurse deeply. */
  MAX_CHILD_LOG_LINES = 16,      /* Further lines of the child's log are dropped. */
};
/* The seconds without activity after which a child that has announced no step counts as hung. */
static const double default_patience = 60;
/* A step that has taken much memory may work on it for long with no output, so its patience grows
 * by one second for each so many bytes. Empirical. */
static const double bytes_per_second_of_patience = 1e7;
/* The child is stopped at this fraction of the memory limit, before the system kills a process. */
static const double child_memory_fraction = 0.9;
/* A step's progress is shown as 1 - exp(-progress_rate * memory taken / memory expected), which
 * stays below 1 even if the expectation was too low. */
static const double progress_rate = 2;

#endif
