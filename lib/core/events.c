/* Registers the library's events with PETSc's log, and begins and ends them. */
#include "core/events.h"

#include "core/runtime.h"

/* -log_view has room for 16 characters. */
static const char *const names[DGI_EVENT_COUNT] = {
    [DGI_EVENT_READ_MESH] = "DGRODReadMesh",
    [DGI_EVENT_GENERATE_MESH] = "DGRODMakeMesh",
    [DGI_EVENT_DISTRIBUTE] = "DGRODDistribute",
    [DGI_EVENT_REFINE] = "DGRODRefine",
    [DGI_EVENT_FIT] = "DGRODFit",
    [DGI_EVENT_GEOMETRY] = "DGRODGeometry",
    [DGI_EVENT_REPAIR] = "DGRODRepair",
    [DGI_EVENT_BLOCKS] = "DGRODBlocks",
    [DGI_EVENT_LAYOUT] = "DGRODLayout",
    [DGI_EVENT_FORM] = "DGRODForm",
    [DGI_EVENT_LOAD] = "DGRODLoad",
    [DGI_EVENT_ASSEMBLE] = "DGRODAssemble",
    [DGI_EVENT_APPLY] = "DGRODApply",
    [DGI_EVENT_PC_SET_UP] = "DGRODPCSetUp",
    [DGI_EVENT_SMOOTH] = "DGRODSmooth",
    [DGI_EVENT_CONTINUOUS_SOLVE] = "DGRODContinuous",
    [DGI_EVENT_STEADY_SOLVE] = "DGRODSteady",
    [DGI_EVENT_EVOLVE] = "DGRODEvolve",
    [DGI_EVENT_EIGENVALUES] = "DGRODEigen",
    [DGI_EVENT_ESTIMATE] = "DGRODEstimate",
    [DGI_EVENT_INDICATORS] = "DGRODIndicators",
    [DGI_EVENT_PLAN] = "DGRODPlan",
    [DGI_EVENT_TRANSFER] = "DGRODTransfer",
    [DGI_EVENT_PROJECT] = "DGRODProject",
    [DGI_EVENT_PROBE] = "DGRODProbe",
    [DGI_EVENT_INTEGRATE] = "DGRODIntegrate",
    [DGI_EVENT_FLUX] = "DGRODFlux",
    [DGI_EVENT_CORRECT] = "DGRODCorrect",
    [DGI_EVENT_WRITE] = "DGRODWrite",
};

static PetscLogEvent petsc_events[DGI_EVENT_COUNT];
static bool are_registered;

/* A host may start PETSc again, and the numbers of events then mean nothing. */
static PetscErrorCode forget_events(void) {
  are_registered = false;
  return PETSC_SUCCESS;
}

/* Up to version 3.19, -log_view adds up the events of different ranks by their position in each
 * rank's table. If only some ranks registered ours, every later event, the host's too, would be
 * printed under the wrong name or mixed with another. So events are registered only within a call
 * that all ranks of PETSC_COMM_WORLD make. */
static bool may_register(void) {
  if (dgi_rank_count(PETSC_COMM_WORLD) == 1) return true;
  MPI_Comm comm = dgi_entry_comm();
  return comm != MPI_COMM_NULL && dgi_have_same_ranks(comm, PETSC_COMM_WORLD);
}

/* All at once, so that they have the same order on every rank. */
static dgrod_status register_events(void) {
  PetscClassId class_id = 0;
  dgi_stay_loaded();
  PETSC(PetscClassIdRegister("DG-ROD", &class_id));
  for (int event = 0; event < DGI_EVENT_COUNT; event++)
    PETSC(PetscLogEventRegister(names[event], class_id, &petsc_events[event]));
  PETSC(PetscRegisterFinalize(forget_events));
  are_registered = true;
  return DGROD_OK;
}

/* PETSc's log is not thread-safe, and a host may well use PETSc on its main thread while another
 * thread builds a mesh, which otherwise calls neither PETSc nor MPI. */
static bool is_main_thread(void) {
  int is_main = 1;
#ifndef PETSC_HAVE_MPIUNI
  MPI_Is_thread_main(&is_main);
#endif
  return is_main;
}

static bool is_logging(void) {
  PetscBool is_active = PETSC_FALSE;
  return dgi_petsc_is_alive() && is_main_thread() &&
         PetscLogIsActive(&is_active) == PETSC_SUCCESS && is_active;
}

dgi_event_scope dgi_event_begin(dgi_event event) {
  ASSERT(event < DGI_EVENT_COUNT);
  dgi_event_scope scope = {event, false};
  if (is_logging() && (are_registered || (may_register() && register_events() == DGROD_OK)))
    scope.is_logged = PetscLogEventBegin(petsc_events[event], 0, 0, 0, 0) == PETSC_SUCCESS;
  return scope;
}

void dgi_event_end(const dgi_event_scope *scope) {
  if (scope->is_logged && are_registered)
    (void)PetscLogEventEnd(petsc_events[scope->event], 0, 0, 0, 0);
}
