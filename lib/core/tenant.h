/* The handles that may hold PETSc's objects, and must destroy them before the host ends PETSc. */
#ifndef DGI_TENANT_H
#define DGI_TENANT_H

typedef struct dgi_tenant {
  void (*evict)(void *owner);
  void *owner;
  struct dgi_tenant *next;
} dgi_tenant;

/* `tenant` must stay where it is until its owner is removed. */
void dgi_tenant_add(dgi_tenant *tenant, void (*evict)(void *owner), void *owner);
void dgi_tenant_remove(const void *owner);

/* From the newest on, which is the same order on all ranks. They stay in the list. */
void dgi_evict_tenants(void);

#endif
