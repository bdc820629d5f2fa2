/* A copy of a Gmsh model's mesh and groups, and the way from it to a mesh of ours. */
#ifndef DGI_CAD_ELEMENTS_H
#define DGI_CAD_ELEMENTS_H

#include "boundary/boundary.h"
#include "mesh/mesh.h"

/* What one of Gmsh's element types is. Its corners are its first nodes. */
typedef struct {
  int dim, corner_count, order, node_count;
} dgi_element_kind;

/* Refuses, by name, all but points, lines, triangles, quadrilaterals and tetrahedra. */
dgrod_status dgi_gmsh_find_kind(int type, dgi_element_kind *kind);

/* A point, a curve, a surface or a volume. */
typedef struct {
  int dim;
  int number; /* Its tag where there are no groups; 0 for none. */
  int group_count;
  const int *groups;
} dgi_entity;

typedef struct {
  int dim, number;
  const char *name;
} dgi_group_name;

/* The elements of one kind on one entity. */
typedef struct {
  dgi_element_kind kind;
  dgi_entity entity;
  const dgi_vec *reference; /* [node_count]: the nodes on Gmsh's reference element. */
  int64_t count;
  int64_t *numbers;
  int32_t *nodes;        /* [count][node_count], indices of the model's nodes. */
  const int32_t *orphan; /* Set with the tags: the nodes of one of these faces that no cell has. */
} dgi_block;

typedef struct {
  int64_t number;
  dgi_vec x;
} dgi_node;

/* Zero-initialise it. */
typedef struct {
  dgi_pool pool;
  int dim;
  int32_t node_count;
  dgi_node *nodes; /* By rising number. */
  int block_count, name_count;
  dgi_block *blocks; /* Of cells and of faces. */
  dgi_group_name *names;
  const char *guessed_name; /* One that was not UTF-8, and was taken for Latin-1; or NULL. */
  int left_out;        /* The entities whose cells were not copied, because they are in no group. */
  uint64_t identity;   /* Of the model, if its entities have shapes; else 0. */
  bool is_scripts_own; /* A script has made this mesh by itself. */
  bool is_periodic;    /* Some faces are declared to be images of others. */
  double scaling;      /* A script's Mesh.ScalingFactor, which the nodes have been given; else 0. */
  int32_t limit_count;
  dgi_size_limit *limits; /* That the mesh was made with. */
} dgi_elements;

/* Copies the mesh of Gmsh's current model. If some cells are in groups, only those count. */
dgrod_status dgi_elements_copy(dgi_elements *model);
/* The entities of this dimension that make up the domain in Gmsh's current model. */
dgrod_status dgi_gmsh_find_domain(dgi_pool *pool, int dim, int *count, int **tags);
dgrod_status dgi_gmsh_describe_entity(dgi_pool *pool, int dim, int tag, dgi_entity *entity);
/* A physical group in Gmsh's current model. `name` may be NULL. */
dgrod_status dgi_gmsh_add_group(int dim, int number, const char *name, size_t count, int *tags);
dgrod_status dgi_elements_copy_names(dgi_elements *model);
dgrod_status dgi_elements_add_name(dgi_elements *model, int dim, int number, const char *name);

void dgi_sort_nodes(int32_t count, dgi_node *nodes);
/* Its index among sorted nodes, or -1. */
int32_t dgi_find_node(int32_t count, const dgi_node *nodes, int64_t number);

/* The element of a model that a cell comes from. An element may be listed once for each group. */
typedef struct {
  int64_t number; /* Of the cell. */
  const dgi_block *block;
  const int32_t *nodes;
} dgi_source;

/* Adds the faces of high-order cells to `shapes`, unless that is NULL. Needs no session. */
dgrod_status dgi_elements_to_mesh(dgi_elements *model, dgrod_boundary *shapes, dgrod_mesh **mesh);
dgrod_status dgi_elements_add_tags(dgi_elements *model, int64_t source_count,
                                   const dgi_source *sources, dgrod_mesh *mesh);
/* Logs what the file `source` says that its mesh, once made, does not reflect. */
void dgi_elements_log_surprises(const char *source, const dgi_elements *model);

/* Finds the faces of a mesh by position. Zero-initialise it. */
typedef struct {
  dgi_pool pool;
  dgi_boxtree *tree;
  int32_t (*faces)[2]; /* A cell and its face. */
} dgi_face_finder;

/* For a block of faces that no cell has: the keys of the mesh's faces at the same places, as when
 * OpenCASCADE has made a copy of a curve. *keys is NULL unless all of them have such a twin. */
dgrod_status dgi_find_twin_faces(dgi_face_finder *finder, const dgi_elements *model,
                                 const dgi_block *block, const dgrod_mesh *mesh,
                                 const dgi_key **keys);
/* The sources are sorted by number. */
dgrod_status dgi_elements_add_curved_faces(const dgi_elements *model, int64_t source_count,
                                           const dgi_source *sources, const dgrod_mesh *mesh,
                                           dgrod_boundary *shapes);
/* Samples the curves and surfaces of Gmsh's current model that bound its domain or lie in it, with
 * their coordinates times `factor`. */
dgrod_status dgi_gmsh_add_shapes(int dim, bool whole_model, double factor, uint64_t identity,
                                 dgrod_boundary *shapes);

#endif
