/* Using Gmsh, whose state is global, as a guest: whether or not the host has started it, all is
 * put back afterwards. */
#ifndef DGI_CAD_SESSION_H
#define DGI_CAD_SESSION_H

#include "cad/files.h"

typedef enum {
  DGI_GMSH_LOOK, /* At the host's current model, which must not be changed. */
  DGI_GMSH_READ, /* A mesh file, into an empty model of ours. */
  DGI_GMSH_MESH  /* Also with default options, and with the standard streams turned away. */
} dgi_gmsh_purpose;

typedef struct dgi_gmsh_session dgi_gmsh_session;
typedef dgrod_status (*dgi_gmsh_job)(dgi_gmsh_session *session, void *context);

/* The job runs in the C locale, and must not call the host, not even to log. */
dgrod_status dgi_gmsh_run(dgi_gmsh_purpose purpose, dgi_gmsh_job job, void *context);

dgi_folder *dgi_gmsh_folder(dgi_gmsh_session *session);

/* Gmsh reports most failures in its output alone. With DGI_GMSH_MESH, call the first function
 * before a step, and the second after it: true if there were errors, the first ones in `text`. */
void dgi_gmsh_watch(dgi_gmsh_session *session);
bool dgi_gmsh_complained(dgi_gmsh_session *session, char text[DGI_MESSAGE_SIZE]);

#endif
