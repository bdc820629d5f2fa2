/* Loading and meshing geometry, in a session for DGI_GMSH_MESH. */
#ifndef DGI_CAD_GEOMETRY_H
#define DGI_CAD_GEOMETRY_H

#include "cad/session.h"

/* Runs a .geo file, leaving its model current. */
dgrod_status dgi_gmsh_run_script(dgi_gmsh_session *session, const char *path);
/* A .geo, STEP or BREP file. *dim is that of the space: 2 if it has no volume and is planar. */
dgrod_status dgi_gmsh_load_geometry(dgi_gmsh_session *session, const char *path, int *dim);
/* With the model's own sizes if `size` is 0. */
dgrod_status dgi_gmsh_mesh_geometry(dgi_gmsh_session *session, int dim, double size);
dgrod_status dgi_gmsh_generate(dgi_gmsh_session *session, int dim);

/* The finest cells with which a domain of this area or volume fits in memory. */
double dgi_smallest_size(int dim, double measure);
dgrod_status dgi_check_size(int dim, double measure, double size);

#endif
