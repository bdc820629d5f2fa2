/* Whatever happens to Gmsh, the host lives on, hears of it, and can stop it. */
#include "fixtures.h"

#include <dgrod/model.h>
#include <errno.h>
#include <signal.h>
#include <sys/wait.h>

#define SQUARE OCC "Rectangle(1) = {0, 0, 0, 1, 1};\n"
/* The shell's parent is the process that runs the script. */
#define CRASH "SystemCall \"kill -SEGV $PPID\";\n"
#define ENDLESS "For i In {1:1e15}\nEndFor\n"

static dgrod_status mesh_script(const char *script) {
  dgrod_mesh *mesh = NULL;
  const dgrod_status status = dgrod_mesh_read_geometry(write_text("a.geo", script), 0, NULL, &mesh);
  if (mesh) assert_near(region_measure(mesh, NULL), 1, 1e-12);
  dgrod_mesh_destroy(&mesh);
  return status;
}

static void assert_no_child(void) {
  assert_int_equal(waitpid(-1, NULL, WNOHANG), -1);
  assert_int_equal(errno, ECHILD);
}

static void leave_mark(int number) {
  (void)number;
  (void)unlink("untouched");
}

TEST(a_crash_is_an_error_and_reaches_no_handler_of_the_host) {
  write_text("untouched", "");
  void (*before)(int) = signal(SIGSEGV, leave_mark);
  assert_fails(mesh_script(SQUARE CRASH), DGROD_ERROR_DEPENDENCY, "crashed");
  (void)signal(SIGSEGV, before);
  assert_int_equal(access("untouched", F_OK), 0);
  assert_ok(mesh_script(SQUARE));
  assert_no_child();
}

TEST(a_host_may_ignore_its_children) {
  (void)signal(SIGCHLD, SIG_IGN);
  assert_ok(mesh_script(SQUARE));
  assert_fails(mesh_script(SQUARE CRASH), DGROD_ERROR_DEPENDENCY, "crashed");
  (void)signal(SIGCHLD, SIG_DFL);
}

TEST(a_hang_is_an_error) {
  assert_int_equal(setenv("DGROD_GMSH_PATIENCE", "1", 1), 0);
  assert_fails(mesh_script(SQUARE "Sleep 1000;\n"), DGROD_ERROR_DEPENDENCY, "hangs");
  assert_int_equal(unsetenv("DGROD_GMSH_PATIENCE"), 0);
  assert_no_child();
}

typedef struct {
  const char *stage; /* The one to cancel, at its third report. */
  int reports;
} listener;

static int listen_and_cancel(const char *stage, double fraction, void *user) {
  listener *l = user;
  assert_between(fraction, 0, 1);
  l->reports += strcmp(stage, l->stage) == 0;
  return l->reports == 3;
}

TEST(reading_and_meshing_report_progress_and_can_be_cancelled) {
  const char *scripts[] = {SQUARE ENDLESS, SQUARE "Mesh.MeshSizeMax = 1e-3;\n"};
  listener listeners[] = {{"read", 0}, {"mesh", 0}};
  for (int i = 0; i < COUNT(scripts); i++) {
    dgrod_model *model = NULL;
    dgrod_mesh *mesh = NULL;
    assert_ok(dgrod_model_create(write_text("long.geo", scripts[i]), &model));
    assert_ok(dgrod_model_set_progress_callback(model, listen_and_cancel, &listeners[i]));
    assert_fails(dgrod_model_create_mesh(model, 0, NULL, &mesh), DGROD_ERROR_CANCELLED,
                 listeners[i].stage);
    assert_null(mesh);
    assert_no_child();
    dgrod_model_destroy(&model);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_crash_is_an_error_and_reaches_no_handler_of_the_host),
      cmocka_unit_test(a_host_may_ignore_its_children),
      cmocka_unit_test(a_hang_is_an_error),
      cmocka_unit_test(reading_and_meshing_report_progress_and_can_be_cancelled),
  };
  return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
