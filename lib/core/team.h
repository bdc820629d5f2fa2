/* The library's own duplicates of the host's communicators. A mesh shares one with all that is
 * derived from it. */
#ifndef DGI_TEAM_H
#define DGI_TEAM_H

#include "core/comm.h"

typedef struct dgi_team {
  dgi_pool pool;
  int references;
  MPI_Comm comm;
  int ranks_on_node;
  bool is_kept; /* Its communicator is never freed. */
  struct dgi_team *next;
} dgi_team;

/* Collective. */
dgrod_status dgi_team_create(MPI_Comm comm, dgi_team **team);
/* Drops a reference. Accepts NULL. */
void dgi_team_release(dgi_team *team);

/* The oldest of our communicators with the ranks of `comm`, or MPI_COMM_NULL. A rank that has only
 * the host's Vec finds the same one as a rank that has only our handle. */
MPI_Comm dgi_team_like(MPI_Comm comm);

/* dgi_memory_limit for work that all ranks of a node do at once: those of `comm`, which is one of
 * ours or MPI_COMM_NULL, or those that the launcher has started if they are more. */
double dgi_memory_share(MPI_Comm comm);

/* For when PETSc ends. An object that outlives it leaves an attribute on its communicator, and
 * freeing that one would then abort. */
void dgi_keep_teams(void);

#endif
