// Before PETSc's headers, mpi.h brings in MPI's C++ bindings, which must then be linked too.
#include <mpi.h>

#include <dgrod/petsc.h>

int main() {
  int started = 1;
  MPI_Initialized(&started);
  return started || !*dgrod_get_version();
}
