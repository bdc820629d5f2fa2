#include "core/runtime.h"

#include "core/surroundings.h"

#include <locale.h>
#include <stdlib.h>

static _Thread_local dgrod_status passing_through; /* Ours, on its way up PETSc's stack. */
static _Thread_local bool has_message;
static bool started_mpi;

static bool mpi_has_ended(void) {
  int ended = 0;
  MPI_Finalized(&ended);
  return ended;
}

bool dgi_petsc_is_alive(void) {
  return PetscInitializeCalled && !PetscFinalizeCalled && !mpi_has_ended();
}

/* At exit and no earlier, because MPI cannot start twice. */
static void finish(void) {
  if (dgi_petsc_is_alive()) (void)PetscFinalize();
  if (started_mpi && !mpi_has_ended()) MPI_Finalize();
}

static bool was_launched(void) {
  return getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMIX_RANK") || getenv("PMI_RANK") ||
         getenv("SLURM_PROCID");
}

/* It needs neither Open MPI's daemon nor its search for a network, which take longer than most
 * solves. The user's own settings win. */
static void prepare_lone_process(void) {
  (void)setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  /* All lone processes would share one such folder, and abort when another removes it. */
  (void)setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  if (getenv("OMPI_MCA_pml") || getenv("OMPI_MCA_btl")) return;
  (void)setenv("OMPI_MCA_pml", "ob1", 0);
  (void)setenv("OMPI_MCA_btl", "self", 0);
}

static PetscErrorCode start_petsc_alone(void) {
  static char name[] = "dgrod", no_handlers[] = "-no_signal_handler", no_files[] = "-skip_petscrc";
  static char *words[] = {name, no_handlers, no_files, NULL}, **arguments = words;
  static int count = 3;
  int running = 0;
  MPI_Initialized(&running);
  if (!running) {
    if (!was_launched()) prepare_lone_process();
    started_mpi = MPI_Init(NULL, NULL) == MPI_SUCCESS;
  }
  /* The host's other ranks may never call us, so starting must not be collective. */
  PETSC_COMM_WORLD = MPI_COMM_SELF;
  (void)setlocale(LC_NUMERIC, "C");
  return PetscInitialize(&count, &arguments, NULL, NULL);
}

static dgrod_status start(void) {
  if (mpi_has_ended())
    return FAIL(DGROD_ERROR_DEPENDENCY, "MPI has been finalised, so PETSc cannot be used any more");
  SCRATCH(scratch);
  dgi_surroundings *saved = NULL;
  TRY(dgi_surroundings_save(&scratch, &saved));
  const PetscErrorCode code = start_petsc_alone();
  dgi_surroundings_restore(saved);
  if (code != PETSC_SUCCESS)
    return FAIL(DGROD_ERROR_DEPENDENCY, "PETSc could not start (code %d)", (int)code);
  (void)atexit(finish);
  return DGROD_OK;
}

static PetscErrorCode record_error(MPI_Comm comm, int line, const char *function, const char *file,
                                   PetscErrorCode code, PetscErrorType type, const char *message,
                                   void *context) {
  (void)comm, (void)line, (void)file, (void)context;
  if (type == PETSC_ERROR_INITIAL && passing_through == DGROD_OK) {
    dgi_set_message("PETSc failed in %s: %s", function ? function : "?", message ? message : "");
    has_message = true;
  }
  return code;
}

dgrod_status dgi_petsc_enter(bool *entered) {
  if (!dgi_petsc_is_alive()) TRY(start());
  passing_through = DGROD_OK;
  PETSC(PetscPushErrorHandler(record_error, NULL));
  *entered = true;
  return DGROD_OK;
}

void dgi_petsc_leave(const bool *entered) {
  if (*entered) (void)PetscPopErrorHandler();
}

dgrod_status dgi_petsc_failure(PetscErrorCode code) {
  dgrod_status status = passing_through;
  if (status == DGROD_OK) {
    if (!has_message) dgi_set_message("PETSc failed with code %d", (int)code);
    status = code == PETSC_ERR_MEM ? DGROD_ERROR_MEMORY : DGROD_ERROR_DEPENDENCY;
  }
  passing_through = DGROD_OK;
  has_message = false;
  return status;
}

PetscErrorCode dgi_to_petsc(dgrod_status status) {
  if (status == DGROD_OK) return PETSC_SUCCESS;
  passing_through = status;
  return PetscError(PETSC_COMM_SELF, __LINE__, "libdgrod", __FILE__, PETSC_ERR_USER,
                    PETSC_ERROR_INITIAL, "%s", dgrod_get_error_message());
}
