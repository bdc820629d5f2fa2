/* Builds a trial's constraints, as dgrod_constraints_create does a caller's. */
#include "adapt/spaces.h"

#include "core/events.h"
#include "repair/repair.h"
#include "rod/stability.h"

/* Without a mesh, the geometry is that of `like`. */
static dgrod_status make_space(const dgrod_constraints *like, const dgrod_mesh *mesh, int degree,
                               dgrod_constraints **made) {
  __attribute__((cleanup(dgrod_element_destroy))) dgrod_element *element = NULL;
  SPACE(space);
  const dgrod_mesh *own = like->geometry->mesh;
  const dgrod_boundary *boundary = dgi_geometry_boundary(like->geometry);
  TRY(dgi_agree(own->comm, dgrod_element_create(own->dim, degree, &element)));
  TRY(dgi_agree(own->comm, dgi_constraints_start(own, element, 0, true, &space)));
  space->flags = like->flags | (own->dim == 3 ? DGI_STRICT_BLOCKS : 0);
  {
    LOG_EVENT(DGI_EVENT_REPAIR);
    if (mesh)
      TRY(dgi_geometry_create(mesh, boundary, &space->geometry));
    else
      (space->geometry = like->geometry)->references++;
    if ((mesh || degree > like->element->degree) && !(like->flags & DGROD_KEEP_CELLS))
      TRY(dgi_repair_by_splitting(space, boundary));
    TRY(dgi_agree(own->comm, dgi_find_thetas(&space->pool, space)));
  }
  TRY(dgi_constraints_finish(space));
  *made = space;
  space = NULL;
  return DGROD_OK;
}

dgrod_status dgi_space_on_mesh(const dgrod_constraints *like, const dgrod_mesh *mesh, int degree,
                               dgrod_constraints **space) {
  return make_space(like, mesh, degree, space);
}

dgrod_status dgi_space_of_degree(const dgrod_constraints *like, int degree,
                                 dgrod_constraints **space) {
  return make_space(like, NULL, degree, space);
}
