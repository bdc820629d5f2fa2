#include "core/tenant.h"

static dgi_tenant *tenants;

void dgi_tenant_add(dgi_tenant *tenant, void (*evict)(void *owner), void *owner) {
  *tenant = (dgi_tenant){evict, owner, tenants};
  tenants = tenant;
}

void dgi_tenant_remove(const void *owner) {
  dgi_tenant **link = &tenants;
  while ((*link)->owner != owner) link = &(*link)->next;
  *link = (*link)->next;
}

void dgi_evict_tenants(void) {
  for (dgi_tenant *tenant = tenants; tenant; tenant = tenant->next) tenant->evict(tenant->owner);
}
