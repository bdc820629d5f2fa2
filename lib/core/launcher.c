#include "core/launcher.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

extern char **environ;

int dgi_launched_ranks_on_node(void) {
  /* Slurm's list, such as "4(x2),3", starts with its largest count. */
  static const char *const names[] = {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS",
                                      "PMI_LOCAL_SIZE", "SLURM_STEP_TASKS_PER_NODE"};
  for (int i = 0; i < COUNT(names); i++) {
    const char *value = getenv(names[i]);
    const long count = value ? strtol(value, NULL, 10) : 0;
    if (count > 0 && count < 1 << 20) return (int)count;
  }
  return 1;
}

/* The last two are left for its children by an MPI program that no launcher started. */
static bool is_in_a_job(void) {
  static const char *const names[] = {
      "OMPI_COMM_WORLD_SIZE", "PMIX_RANK",    "PMI_RANK",
      "SLURM_PROCID",         "OMPI_MCA_ess", "OMPI_APP_CTX_NUM_PROCS"};
  for (int i = 0; i < COUNT(names); i++)
    if (getenv(names[i])) return true;
  return false;
}

/* Those that say where MPI is installed stay. */
static bool describes_job(const char *name) {
  static const char *const prefixes[] = {"OMPI_",  "ORTE_", "PRTE_", "PMIX_", "PMI_", "SLURM_",
                                         "HYDRA_", "FLUX_", "ALPS_", "PALS_", "JSM_"};
  if (strstr(name, "_mca_base_") || strstr(name, "_PREFIX")) return false;
  for (int i = 0; i < COUNT(prefixes); i++)
    if (strncmp(name, prefixes[i], strlen(prefixes[i])) == 0) return true;
  return false;
}

static void leave_job(void) {
  char name[256];
  for (int i = 0; environ && environ[i];) {
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(environ[i], "="), environ[i]);
    /* Removing one moves the rest up. */
    if (!describes_job(name) || !getenv(name) || unsetenv(name) != 0) i++;
  }
}

/* It needs neither Open MPI's daemon nor its search for a network, which take longer than most
 * solves. Outside a job, the user's own settings win. */
void dgi_prepare_lone_mpi(void) {
  if (is_in_a_job()) leave_job();
  (void)setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  /* All lone processes would share one such folder, and abort when another removes it. */
  (void)setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  if (getenv("OMPI_MCA_pml") || getenv("OMPI_MCA_btl")) return;
  (void)setenv("OMPI_MCA_pml", "ob1", 0);
  (void)setenv("OMPI_MCA_btl", "self", 0);
}
