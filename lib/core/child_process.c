/* Forks the child that runs a task, watches it for crashes, hangs and lack of memory, and collects
 * its result. The result comes through a pipe; the child's progress, status and log come through
 * shared memory. */
#define _GNU_SOURCE /* For MAP_ANONYMOUS, NSIG and RTLD_DEFAULT. */
#include "core/child_process.h"

#include "core/dense.h"
#include "core/entry.h"
#include "core/memory_limit.h"
#include "core/thresholds.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <fenv.h>
#include <locale.h>
#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#if DGI_COVERAGE
#include <gcov.h>
#endif

enum { BYTES_PER_READ = 1 << 16 };

/* What the child tells the host about itself. It lies in memory that both processes share: the
 * child writes it, and the host reads it. */
typedef struct {
  dgi_task_step step;
  atomic_int step_count;
  atomic_llong memory, memory_before_step; /* Peak resident bytes, above those at the start. */
  atomic_bool lacks_memory;                /* An allocation has failed. */
  atomic_bool is_done;                     /* Once it is set, the members below are final. */
  dgrod_status status;
  char message[DGI_MESSAGE_SIZE];
  int line_count;
  struct {
    dgrod_log_level level;
    char text[DGI_MESSAGE_SIZE];
  } lines[MAX_CHILD_LOG_LINES];
} child_report;

static child_report *own_report; /* NULL in the host. */

void dgi_begin_step(dgi_task_step step) {
  if (!own_report) return;
  own_report->step = step;
  own_report->memory_before_step = own_report->memory;
  own_report->step_count++;
}

static void store_log_line(dgrod_log_level level, const char *message, void *user) {
  child_report *report = user;
  if (report->line_count == MAX_CHILD_LOG_LINES) return;
  report->lines[report->line_count].level = level;
  (void)snprintf(report->lines[report->line_count++].text, DGI_MESSAGE_SIZE, "%s", message);
}

static void note_lack_of_memory(void) {
  if (errno == ENOMEM) own_report->lacks_memory = true;
}

/* An exit handler. It is registered last, so it runs first if the task calls exit(), and the host's
 * handlers never run in the child. */
static void exit_without_handlers(void) {
  note_lack_of_memory();
  _exit(EXIT_FAILURE);
}

static void on_crash(int number) {
  note_lack_of_memory();
  (void)raise(number);
}

/* The handler for a failure of C++'s operator new. Without it, Gmsh would catch std::bad_alloc and
 * report some other error. */
static void on_failed_new(void) {
  own_report->lacks_memory = true;
  _exit(EXIT_FAILURE);
}

static void detect_failed_allocations(void) {
  typedef void (*new_handler)(void);
  new_handler (*set_new_handler)(new_handler) = NULL;
  /* This is std::set_new_handler, by its mangled name: C cannot link to it. */
  void *symbol = dlsym(RTLD_DEFAULT, "_ZSt15set_new_handlerPFvvE");
  memcpy(&set_new_handler, &symbol, sizeof symbol);
  if (set_new_handler) (void)set_new_handler(on_failed_new);
  const struct sigaction action = {.sa_handler = on_crash, .sa_flags = SA_RESETHAND};
  (void)sigaction(SIGABRT, &action, NULL);
  (void)sigaction(SIGSEGV, &action, NULL);
  errno = 0;
}

typedef struct {
  const dgi_task *task;
  int pipe_end;
} child_arguments;

static dgrod_status redirect_streams(const char *log) {
  for (int k = 0; k <= STDERR_FILENO; k++) {
    const char *path = k != STDIN_FILENO && log ? log : "/dev/null";
    const int file = open(path, k == STDIN_FILENO ? O_RDONLY : O_WRONLY | O_CREAT | O_APPEND, 0600);
    if (file < 0 || dup2(file, k) != k)
      return FAIL(DGROD_ERROR_FILE, "cannot open %s for a helper process: %s", path,
                  strerror(errno));
    if (file != k) (void)close(file);
  }
  return DGROD_OK;
}

static dgrod_status run_task(const child_arguments *arguments) {
  TRY(redirect_streams(arguments->task->log));
  FILE *result = fdopen(arguments->pipe_end, "wb");
  if (!result) return FAIL(DGROD_ERROR_MEMORY, "out of memory in a helper process");
  const dgrod_status status = arguments->task->work(arguments->task->context, result);
  (void)fflush(result);
  return status;
}

static void *work(void *context) {
  ASSERT(own_report);
  (void)fesetenv(FE_DFL_ENV); /* The host may have asked for floating-point traps. */
  detect_failed_allocations();
  own_report->status = run_task(context);
  if (own_report->status != DGROD_OK) note_lack_of_memory();
  (void)snprintf(own_report->message, DGI_MESSAGE_SIZE, "%s", dgrod_get_error_message());
  own_report->is_done = true;
#if DGI_COVERAGE
  __gcov_dump(); /* _exit would lose the child's line counts. */
#endif
  _exit(EXIT_SUCCESS);
}

/* The task runs on a new thread: on the forked one, OpenMP would wait for the host's worker
 * threads, which a fork does not copy. The forked thread then reports the memory in use, and kills
 * the child if the host has gone. */
static _Noreturn void become_child(child_arguments *arguments, child_report *report, pid_t host) {
  sigset_t none;
  /* A process group of its own lets the host also kill the commands that a .geo script starts. */
  (void)setpgid(0, 0);
  for (int number = 1; number < NSIG; number++) (void)signal(number, SIG_DFL);
  (void)sigemptyset(&none);
  (void)sigprocmask(SIG_SETMASK, &none, NULL);
  (void)setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  (void)setlocale(LC_ALL, "C");
  (void)atexit(exit_without_handlers);
  dgi_entry_after_fork();
  own_report = report;
  dgrod_set_log_callback(store_log_line, report);
  const long long start = (long long)dgi_peak_memory();
  pthread_t thread;
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0 ||
      pthread_attr_setstacksize(&attributes, CHILD_STACK_BYTES) != 0 ||
      pthread_create(&thread, &attributes, work, arguments) != 0)
    work(arguments);
  while (getppid() == host) {
    report->memory = (long long)dgi_peak_memory() - start;
    (void)poll(NULL, 0, POLL_MILLISECONDS);
  }
  (void)kill(-getpid(), SIGKILL);
  _exit(EXIT_FAILURE);
}

/* The host's view of the child. Time is counted in polls and not by the clock, so a job that is
 * suspended and resumed is not taken for a hung one. */
typedef struct {
  const dgi_task *task;
  const child_report *report;
  double activity;     /* A number that changes whenever the child makes progress. */
  double idle_seconds; /* Since it last changed. */
  double fraction;     /* The progress last reported, which must not fall within a stage. */
  const char *stage;
} monitor;

static double patience_of(const child_report *report) {
  const char *setting = getenv("DGROD_GMSH_PATIENCE");
  const long seconds = setting ? strtol(setting, NULL, 10) : 0;
  return seconds > 0
             ? (double)seconds
             : report->step.patience + (double)report->memory / bytes_per_second_of_patience;
}

static dgrod_status report_progress(monitor *m) {
  const dgi_task_step step = m->report->step;
  if (!m->task->progress) return DGROD_OK;
  const double used = (double)(m->report->memory - m->report->memory_before_step);
  const double part = step.bytes > 0 ? 1 - exp(-progress_rate * used / step.bytes) : 0;
  m->fraction =
      fmax(step.stage == m->stage ? m->fraction : 0, step.from + part * (step.to - step.from));
  m->stage = step.stage;
  if (CALL_HOST(m->task->progress(step.stage, m->fraction, m->task->progress_user)) == 0)
    return DGROD_OK;
  return FAIL(DGROD_ERROR_CANCELLED, "the progress callback cancelled the stage '%s'", step.stage);
}

static dgrod_status check_on_child(monitor *m, dgi_task_result *result) {
  const child_report *report = m->report;
  struct stat log = {0};
  if (m->task->log) (void)stat(m->task->log, &log);
  const double activity = (double)log.st_size +
                          (report->step.needs_output ? 0 : (double)report->memory) +
                          report->step_count;
  m->idle_seconds = activity == m->activity ? m->idle_seconds + 1e-3 * POLL_MILLISECONDS : 0;
  m->activity = activity;
  if ((double)report->memory > child_memory_fraction * dgi_memory_limit())
    return FAIL(DGROD_ERROR_MEMORY, "%s was stopped at %.3g GB, before it used up the memory",
                m->task->name, 1e-9 * (double)report->memory);
  result->has_hung = m->idle_seconds > patience_of(report);
  if (!result->has_hung) return report_progress(m);
  return FAIL(DGROD_ERROR_DEPENDENCY,
              "%s hangs in the stage '%s': it gave no sign of life for %.0f s, and was stopped; if "
              "it is only slow, set DGROD_GMSH_PATIENCE to more seconds",
              m->task->name, report->step.stage, m->idle_seconds);
}

/* Appends what the child writes to `result`, until the child closes the pipe, as it does by ending
 * in any way. */
static dgrod_status read_until_child_ends(dgi_pool *pool, monitor *m, int pipe_end,
                                          dgi_task_result *result) {
  TRY(report_progress(m));
  for (;;) {
    const int ready = poll(&(struct pollfd){pipe_end, POLLIN, 0}, 1, POLL_MILLISECONDS);
    if (ready == 0 && m->report->is_done) return DGROD_OK;
    if (ready == 0) TRY(check_on_child(m, result));
    if (ready < 0) TRY(report_progress(m)); /* A signal may have asked the host to stop. */
    if (ready <= 0) continue;
    RESERVE(pool, result->bytes, result->size + BYTES_PER_READ);
    const ssize_t count = read(pipe_end, result->bytes + result->size, BYTES_PER_READ);
    if (count == 0 || (count < 0 && errno != EINTR)) return DGROD_OK;
    if (count > 0) result->size += count;
  }
}

static dgrod_status status_of_child(const dgi_task *task, const child_report *report,
                                    int wait_status) {
  if (report->lacks_memory)
    return FAIL(DGROD_ERROR_MEMORY, "out of memory: %s could not get enough in the stage '%s'",
                task->name, report->step.stage);
  if (!report->is_done)
    return FAIL(DGROD_ERROR_DEPENDENCY, "%s crashed in the stage '%s' (%s)", task->name,
                report->step.stage,
                WIFSIGNALED(wait_status) ? strsignal(WTERMSIG(wait_status)) : "it exited");
  if (report->status != DGROD_OK) return FAIL(report->status, "%s", report->message);
  for (int i = 0; i < report->line_count; i++)
    dgi_log(report->lines[i].level, "%s", report->lines[i].text);
  return DGROD_OK;
}

/* Opens a pipe whose descriptors are above 2. If the host has closed a standard stream, pipe() may
 * return that number, which the child redirects. */
static bool open_pipe(int ends[2]) {
  int first[2];
  if (pipe(first) != 0) return false;
  for (int k = 0; k < 2; k++) ends[k] = fcntl(first[k], F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  for (int k = 0; k < 2; k++) (void)close(first[k]);
  return ends[0] >= 0 && ends[1] >= 0;
}

static dgrod_status cannot_start(const dgi_task *task) {
  return FAIL(DGROD_ERROR_MEMORY, "cannot start a process for %s: %s", task->name, strerror(errno));
}

/* The host's resources for one child. They are released however the call ends, even by an
 * exception. */
typedef struct {
  child_report *report;
  int ends[2];
  pid_t child; /* 0 once it has been waited for. */
} child_resources;

/* Waits for the child, and returns its status as waitpid gives it, or 0 if the host has already
 * reaped it. */
static int reap(child_resources *c, bool must_stop) {
  ASSERT(c->child > 0); /* Otherwise kill() would reach other processes. */
  int wait_status = 0;
  if (must_stop) (void)kill(-c->child, SIGKILL);
  while (waitpid(c->child, &wait_status, 0) < 0 && errno == EINTR) continue;
  c->child = 0;
  return wait_status;
}

static void release_resources(child_resources *c) {
  if (c->child > 0) (void)reap(c, true);
  for (int k = 0; k < 2; k++)
    if (c->ends[k] >= 0) (void)close(c->ends[k]);
  if (c->report != MAP_FAILED) (void)munmap(c->report, sizeof *c->report);
}

dgrod_status dgi_run_isolated(dgi_pool *pool, const dgi_task *task, dgi_task_result *result) {
  *result = (dgi_task_result){NULL};
  child_report *report =
      mmap(NULL, sizeof *report, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  __attribute__((cleanup(release_resources))) child_resources c = {report, {-1, -1}, 0};
  if (report == MAP_FAILED || !open_pipe(c.ends)) return cannot_start(task);
  report->step = (dgi_task_step){.stage = "read", .patience = default_patience};
  const pid_t host = getpid();
  c.child = fork();
  if (c.child < 0) return cannot_start(task);
  if (c.child == 0) {
    (void)close(c.ends[0]);
    become_child(&(child_arguments){task, c.ends[1]}, report, host);
  }
  (void)setpgid(c.child, c.child);
  (void)close(c.ends[1]);
  c.ends[1] = -1;
  if (dgi_is_address_space_limited()) dgi_dense_restart();
  monitor m = {.task = task, .report = report};
  const dgrod_status status = read_until_child_ends(pool, &m, c.ends[0], result);
  const int wait_status = reap(&c, status != DGROD_OK);
  result->stage = report->step.stage;
  return status == DGROD_OK ? status_of_child(task, report, wait_status) : status;
}
