/* MSH files. Gmsh's reader trusts its input, and runs what is no mesh as a script. So a file is
 * checked here, and Gmsh reads a private copy in one plain form: binary MSH 2.2, with nodes,
 * elements and entities numbered from 1. The file's own numbers and groups are put back after. */
#ifndef DGI_CAD_MSH_H
#define DGI_CAD_MSH_H

#include "cad/elements.h"
#include "cad/files.h"

typedef struct {
  int dim, tag; /* What elements name it by, */
  int group;    /* and in MSH 2 also this. */
  dgi_entity entity;
} dgi_msh_entity;

typedef struct {
  int64_t number;
  int64_t first_node; /* In element_nodes. */
  int type, dim, node_count;
  int tag, group; /* Of its entity. */
} dgi_msh_element;

/* What a checked file holds. */
typedef struct {
  dgi_pool *pool;
  int32_t node_count, entity_count, element_count;
  dgi_node *nodes; /* Sorted. */
  dgi_msh_entity *entities;
  dgi_msh_element *elements;
  int64_t element_node_count;
  int32_t *element_nodes; /* Indices of nodes. */
} dgi_msh;

/* The names of groups go straight to the model. Needs the C locale. */
dgrod_status dgi_msh_check(dgi_contents contents, dgi_msh *file, dgi_elements *model);
/* Needs a session, with an empty model. */
dgrod_status dgi_msh_read(dgi_folder *folder, const char *path, dgi_elements *model);

#endif
