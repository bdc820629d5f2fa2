/* PETSc inside a host: starting it if nobody has, turning its errors into ours, and the differences
 * between its versions. */
#ifndef DGI_RUNTIME_H
#define DGI_RUNTIME_H

#include "core/comm.h"

#include <petscsys.h>

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "libdgrod needs a PETSc with real double-precision scalars"
#endif

#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif
#if PETSC_VERSION_LT(3, 22, 0)
#define PETSC_CURRENT PETSC_DEFAULT
#endif
#if PETSC_VERSION_LT(3, 24, 0)
typedef void (*dgi_shell_operation)(void);
#else
typedef PetscErrorCodeFn *dgi_shell_operation;
#endif
#if PETSC_VERSION_LT(3, 26, 0)
#define KSPOrthogonalizationSetCGSRefinementType KSPGMRESSetCGSRefinementType
#define KSP_ORTHOGONALIZATION_CGS_REFINE_IFNEEDED KSP_GMRES_CGS_REFINE_IFNEEDED
#endif

/* Starts MPI and PETSc if need be, and silences PETSc's errors until dgi_petsc_leave. */
dgrod_status dgi_petsc_enter(bool *entered);
void dgi_petsc_leave(const bool *entered);

/* Opens a scope in which PETSc may be called. Scopes nest. */
#define USE_PETSC()                                                                                \
  __attribute__((cleanup(dgi_petsc_leave))) bool entered_ = false;                                 \
  TRY(dgi_petsc_enter(&entered_))

/* False once PETSc or MPI has ended: its objects can then only be forgotten. */
bool dgi_petsc_is_alive(void);

dgrod_status dgi_petsc_failure(PetscErrorCode code);

static inline dgrod_status dgi_from_petsc(PetscErrorCode code) {
  if (code == PETSC_SUCCESS) return DGROD_OK;
  const dgrod_status status = dgi_petsc_failure(code);
  return status != DGROD_OK ? status : DGROD_ERROR_DEPENDENCY;
}

#define PETSC(call) TRY(dgi_from_petsc(call))

/* For our functions that PETSc calls: the status comes out again, with its message, from PETSC().
 */
PetscErrorCode dgi_to_petsc(dgrod_status status);

static inline MPI_Comm dgi_petsc_comm(MPI_Comm comm) {
  return comm == MPI_COMM_NULL ? PETSC_COMM_SELF : comm;
}

#endif
