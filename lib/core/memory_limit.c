/* Finds the memory limits of the process, and tests whether an allocation would leave the reserve
 * free. */
#define _DEFAULT_SOURCE /* For MAP_ANONYMOUS and MAP_NORESERVE. */
#include "core/memory_limit.h"

#include "core/cgroup.h"
#include "core/thresholds.h"

#include <math.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#ifndef MAP_NORESERVE
#define MAP_NORESERVE 0
#endif

static double extra_reserve;   /* See dgi_set_memory_reserve. */
static double unchecked_bytes; /* Allocated since the last check. */

static double limit_of_process(void) {
  const int resources[] = {RLIMIT_AS, RLIMIT_DATA};
  double limit = INFINITY;
  for (int i = 0; i < 2; i++) {
    struct rlimit cap;
    if (getrlimit(resources[i], &cap) == 0 && cap.rlim_cur != RLIM_INFINITY)
      limit = fmin(limit, (double)cap.rlim_cur);
  }
  return limit;
}

bool dgi_is_address_space_limited(void) {
  return isfinite(limit_of_process());
}

double dgi_memory_limit_among(int ranks) {
  ASSERT(ranks >= 1);
  const double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  const double shared = fmin(physical > 0 ? physical : INFINITY, dgi_cgroup_limit());
  return fmin(shared / ranks, limit_of_process());
}

double dgi_memory_limit(void) {
  return dgi_memory_limit_among(1);
}

double dgi_peak_memory(void) {
  struct rusage usage = {0};
  (void)getrusage(RUSAGE_SELF, &usage);
#ifdef __APPLE__
  return (double)usage.ru_maxrss;
#else
  return 1024 * (double)usage.ru_maxrss;
#endif
}

/* A test mapping is subject to every limit that could make an allocation fail, and touches no
 * page. */
bool dgi_has_memory(double bytes) {
  const double total = bytes + least_memory_reserve + extra_reserve;
  if (!(total < (double)(SIZE_MAX / 2))) return false;
  void *block = mmap(NULL, (size_t)total, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return block != MAP_FAILED && munmap(block, (size_t)total) == 0;
}

dgrod_status dgi_require_memory(double bytes, const char *purpose) {
  if (dgi_has_memory(bytes)) return DGROD_OK;
  return FAIL(DGROD_ERROR_MEMORY,
              "out of memory: %s needs %.3g GB more; raise the limit on memory (ulimit -v), or use "
              "fewer cells or a lower degree",
              purpose, 1e-9 * (bytes + least_memory_reserve + extra_reserve));
}

bool dgi_may_allocate(double bytes) {
  if (unchecked_bytes + bytes < bytes_between_checks) {
    unchecked_bytes += bytes;
    return true;
  }
  if (!dgi_has_memory(bytes) ||
      dgi_cgroup_usage() + bytes + least_memory_reserve > dgi_cgroup_limit())
    return false;
  unchecked_bytes = 0;
  return true;
}

double dgi_set_memory_reserve(double bytes) {
  const double former = extra_reserve;
  extra_reserve = bytes;
  return former;
}
