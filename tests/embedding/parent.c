/* An MPI program whose rank 0 runs its arguments as a command. */
#include <mpi.h>
#include <spawn.h>
#include <sys/wait.h>

extern char **environ;

int main(int argc, char **argv) {
  int rank = 0, ending = 0;
  pid_t child = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0 && (posix_spawn(&child, argv[1], NULL, NULL, argv + 1, environ) != 0 ||
                    waitpid(child, &ending, 0) != child))
    ending = 1;
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Finalize();
  return ending != 0;
}
