#include "core/team.h"

#include "core/launcher.h"

static dgi_team *teams; /* From the oldest on. */

static int count_ranks_on_node(MPI_Comm comm) {
  int count = 1;
#ifdef MPIUNI_H /* PETSc's stand-in for MPI. */
  (void)comm;
#else
  MPI_Comm node = MPI_COMM_NULL;
  if (MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node) != MPI_SUCCESS)
    return count;
  count = dgi_rank_count(node);
  MPI_Comm_free(&node);
#endif
  return count;
}

dgrod_status dgi_team_create(MPI_Comm comm, dgi_team **team) {
  SCRATCH(pool);
  dgi_team *made = dgi_pool_allocate(&pool, 1, sizeof *made);
  TRY(dgi_agree(comm, made ? dgi_require_room(0, "MPI") : DGROD_ERROR_MEMORY));
  if (MPI_Comm_dup(comm, &made->comm) != MPI_SUCCESS)
    return FAIL(DGROD_ERROR_DEPENDENCY, "MPI could not duplicate the communicator");
  made->references = 1;
  made->ranks_on_node = count_ranks_on_node(made->comm);
  dgi_pool_move(&pool, &made->pool);
  dgi_team **link = &teams;
  while (*link) link = &(*link)->next;
  *team = *link = made;
  return DGROD_OK;
}

void dgi_team_release(dgi_team *team) {
  if (!team || --team->references > 0) return;
  dgi_team **link = &teams;
  while (*link != team) link = &(*link)->next;
  *link = team->next;
  if (!team->is_kept && dgi_mpi_is_running()) MPI_Comm_free(&team->comm);
  dgi_pool_clear(&team->pool);
}

MPI_Comm dgi_team_like(MPI_Comm comm) {
  if (comm == MPI_COMM_NULL || !dgi_mpi_is_running()) return comm;
  for (const dgi_team *team = teams; team; team = team->next)
    if (dgi_have_same_ranks(comm, team->comm)) return team->comm;
  return MPI_COMM_NULL;
}

double dgi_memory_share(MPI_Comm comm) {
  int ranks = dgi_launched_ranks_on_node();
  for (const dgi_team *team = teams; team; team = team->next)
    if (team->comm == comm && team->ranks_on_node > ranks) ranks = team->ranks_on_node;
  return dgi_memory_limit_among(ranks);
}

void dgi_keep_teams(void) {
  for (dgi_team *team = teams; team; team = team->next) team->is_kept = true;
}
