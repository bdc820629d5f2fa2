/* Control groups limit the memory. The linker sends the library's calls of fopen here, where it
 * finds the files of an imagined machine. */
#include "support/check.h"
#include "support/host.h"
#include "support/meshes.h"

#include <stdio.h>
#include <string.h>

FILE *__real_fopen64(const char *path, const char *mode);
FILE *__wrap_fopen64(const char *path, const char *mode);

typedef struct {
  const char *path, *text;
} file;

/* On each, the limit is 100 MB and half of it is in use. */
static const file machines[][7] = {
    {/* v2, with the limit on a group above the process's. */
     {"/proc/self/cgroup", "0::/job/step\n"},
     {"/proc/self/mountinfo", "30 1 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n"},
     {"/sys/fs/cgroup/job/step/memory.max", "max\n"},
     {"/sys/fs/cgroup/job/memory.max", "100000000\n"},
     {"/sys/fs/cgroup/job/memory.stat", "anon 50000000\nfile 49000000\nanon_thp 0\n"}},
    {/* v2, in a container with its own namespace. */
     {"/proc/self/cgroup", "0::/\n"},
     {"/proc/self/mountinfo", "30 1 0:26 / /sys/fs/cgroup ro - cgroup2 cgroup rw\n"},
     {"/sys/fs/cgroup/memory.max", "100000000\n"},
     {"/sys/fs/cgroup/memory.stat", "anon 50000000\n"}},
    {/* v1 beside v2, in a container that sees only its own group. */
     {"/proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/docker/a\n0::/\n"},
     {"/proc/self/mountinfo",
      "31 1 0:27 /other /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
      "32 1 0:28 /docker/a /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n"
      "33 1 0:29 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n"},
     {"/sys/fs/cgroup/memory/memory.limit_in_bytes", "100000000\n"},
     {"/sys/fs/cgroup/memory/memory.stat", "rss 1\ntotal_rss 50000000\ntotal_rss_huge 0\n"}},
    {/* v1, under a batch system. */
     {"/proc/self/cgroup", "4:memory:/job/task\n"},
     {"/proc/self/mountinfo", "32 1 0:28 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n"},
     {"/sys/fs/cgroup/memory/job/task/memory.limit_in_bytes", "9223372036854771712\n"},
     {"/sys/fs/cgroup/memory/job/memory.limit_in_bytes", "100000000\n"},
     {"/sys/fs/cgroup/memory/job/memory.stat", "total_rss 50000000\n"},
     {"/sys/fs/cgroup/memory/memory.limit_in_bytes", "800000000\n"}},
};
static const file *machine;

FILE *__wrap_fopen64(const char *path, const char *mode) {
  if (!strstr(path, "cgroup") && !strstr(path, "mountinfo")) return __real_fopen64(path, mode);
  for (const file *f = machine; f->path; f++)
    if (strcmp(f->path, path) == 0) return fmemopen((void *)f->text, strlen(f->text), "r");
  return NULL;
}

static void limited_host(void) {
  dgrod_mesh *mesh = square_mesh(100), *refined = NULL;
  dgrod_operator *op = NULL;
  dgrod_field *u = NULL;
  assert_fails(dgrod_mesh_refine(mesh, NULL, 3, &refined), DGROD_ERROR_MEMORY, "only 3.91e+05");
  assert_ok(dgrod_mesh_refine(mesh, NULL, 1, &refined));
  /* Its 58 MB are within the limit, but not beside what the group holds already. */
  assert_ok(dgrod_operator_create(refined, NULL, 12, &op));
  assert_fails(dgrod_operator_create_field(op, &u), DGROD_ERROR_MEMORY, "out of memory");
  dgrod_operator_destroy(&op);
  dgrod_mesh_destroy(&refined);
  dgrod_mesh_destroy(&mesh);
}

TEST(the_tightest_limit_and_its_use_count) {
  for (int i = 0; i < COUNT(machines); i++) {
    machine = machines[i];
    run_host(limited_host);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_tightest_limit_and_its_use_count)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
