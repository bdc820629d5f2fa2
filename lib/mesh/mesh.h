/* Straight simplices, their neighbours and their tags, on one rank or many. */
#ifndef DGI_MESH_H
#define DGI_MESH_H

#include "core/boxtree.h"
#include "core/comm.h"
#include "mesh/recipe.h"

#include <dgrod/mesh.h>

/* Face f of a cell lies opposite its vertex f. */
typedef struct {
  int64_t number;        /* The caller's. */
  int32_t vertex[4];     /* Local vertices, in the caller's order: either orientation. */
  int32_t neighbour[4];  /* The local cell behind each face, or -1 on the boundary. Of a ghost, only
                            the entries that name owned cells are meaningful. */
  int32_t face_label[4]; /* The same on both sides of a face. */
  int8_t neighbour_face[4]; /* Which face of the neighbour it is. */
  int32_t label;
} dgi_cell;

typedef struct {
  int32_t number;
  const char *name;         /* The number in decimal, if it has none. */
  bool on_boundary, inside; /* Where its faces lie, over all ranks. */
} dgi_tag;

/* What a label of faces says besides their tags. */
typedef struct {
  int32_t entity; /* The curve or surface of the model that the mesher put them on, or 0. */
  int32_t alike;  /* The first label with the same tags, whatever its entity. */
} dgi_label_origin;

/* A label stands for one set of tags, so a face or a cell can be in many. Label 0 is "in none".
 * Other labels may have empty sets too: see dgi_mesh_mark_faces. The tables are alike on all ranks.
 */
typedef struct {
  int32_t tag_count, label_count;
  dgi_tag *tags;             /* By rising number. */
  int32_t *label_start;      /* [label_count + 1], into label_tags. */
  int32_t *label_tags;       /* Tag numbers. */
  dgi_label_origin *origins; /* [label_count] */
  uint64_t model;            /* Whose entities those are: its shapes have the same number. */
} dgi_tag_table;

struct dgrod_mesh {
  dgi_pool pool;
  int references;
  MPI_Comm comm; /* Our own duplicate, or MPI_COMM_NULL. */
  int dim;
  int32_t vertex_count;
  dgi_vec *points;
  int64_t *vertex_numbers; /* Alike on all ranks; not always contiguous. */
  int32_t cell_count;      /* Owned. They come first, then the ghosts: all their face neighbours. */
  int32_t ghost_count;
  dgi_cell *cells;
  int64_t first_cell;   /* Owned cell c has the global index first_cell + c, */
  int64_t *ghost_index; /* and ghost g has this one. */
  int64_t global_cell_count;
  dgi_box box;                    /* Of all ranks, */
  double h;                       /* like this longest edge. */
  dgi_tag_table tags[2];          /* By dgrod_tag_kind. */
  struct dgi_halo *halo;          /* NULL on a single rank. */
  struct dgi_team *team;          /* Meshes that derive from each other share `comm`. */
  struct dgi_members *members[2]; /* By dgrod_tag_kind, once a tag has needed them. */
  dgi_recipe recipe;
};

/* What a mesh is made from. Indices in `cells` count this rank's points. */
typedef struct {
  MPI_Comm comm;
  int dim;
  int64_t vertex_count, cell_count;
  const double *points;          /* [vertex_count][dim] */
  const int64_t *vertex_numbers; /* NULL: their positions. */
  const int64_t *cells;          /* [cell_count][dim + 1] */
  const int64_t *cell_numbers;   /* NULL: their global positions. They may repeat. */
  bool reorder;                  /* Sort the cells for locality. */
} dgi_mesh_input;

/* Checks everything that dgrod_mesh_create does. Collective. */
dgrod_status dgi_mesh_create(const dgi_mesh_input *input, dgrod_mesh **mesh);
dgrod_status dgi_mesh_copy(const dgrod_mesh *mesh, dgrod_mesh **copy);
/* The meshing half of dgrod_mesh_distribute. Collective. */
dgrod_status dgi_mesh_distribute(MPI_Comm comm, const dgrod_mesh *mesh, dgrod_mesh **distributed);
/* After points have moved: recomputes the box and h, and refuses flat or folded cells. Collective.
 */
dgrod_status dgi_mesh_update_geometry(dgrod_mesh *mesh);

/* Gives faces a label other than 0 without putting them in a tag: they lie on a curve or a surface
 * of a model, which may be an interface. `entity` is its number, or 0 if the model is not at hand.
 * `faces` is as for dgrod_mesh_add_tag. Collective. */
dgrod_status dgi_mesh_mark_faces(dgrod_mesh *mesh, int32_t entity, int64_t count,
                                 const int64_t *faces);
/* As dgrod_mesh_add_tag, but the mesh keeps its recipe. */
dgrod_status dgi_mesh_add_tag(dgrod_mesh *mesh, dgrod_tag_kind kind, int32_t number,
                              const char *name, int64_t count, const int64_t *members);
/* By name, else by number. The message for an unknown tag lists those that exist. */
dgrod_status dgi_mesh_find_tag(const dgrod_mesh *mesh, dgrod_tag_kind kind, const char *text,
                               const dgi_tag **tag);
bool dgi_label_has_tag(const dgrod_mesh *mesh, dgrod_tag_kind kind, int32_t label, int32_t number);
/* The lowest-numbered tag of a label, or NULL. */
const dgi_tag *dgi_label_first_tag(const dgrod_mesh *mesh, dgrod_tag_kind kind, int32_t label);

/* Data with `bytes` for each cell. `ghosts` receives the owners' values; it may be the tail of
 * `owned`. These two allocate nothing, so they cannot fail. Collective. */
void dgi_mesh_fill_ghosts(const dgrod_mesh *mesh, size_t bytes, const void *owned, void *ghosts);
/* The reverse, adding `width` <= DGI_WIDEST_HALO doubles for each ghost to its owner's. */
enum { DGI_WIDEST_HALO = 165 };
void dgi_mesh_add_ghosts(const dgrod_mesh *mesh, int width, const double *ghosts, double *owned);

/* A vertex, an edge or a triangle: the numbers of its vertices in rising order, then -1. */
typedef struct {
  int64_t vertex[3];
} dgi_key;

/* The key of the vertices of a cell that are in the set of bits `vertices`. */
dgi_key dgi_cell_key(const dgrod_mesh *mesh, int32_t cell, unsigned vertices);

/* The vertices, edges and (in 3D) triangles of the owned cells, each owned by one of the ranks that
 * have it, with unknowns on them. */
typedef struct {
  /* [cell_count][16]: the global number of the first unknown on the entity whose vertices are this
   * set of bits, or -1 if it has none. Its unknowns are consecutive. */
  int64_t (*first)[16];
  int64_t owned_first, owned_count; /* This rank's range. It follows the order of the cells. */
} dgi_numbering;

/* width[k] unknowns on each entity of dimension k < dim. Collective. */
dgrod_status dgi_mesh_number_entities(dgi_pool *pool, const dgrod_mesh *mesh, const int width[3],
                                      dgi_numbering *numbering);

/* component[cell_count]: which face-connected part, from 0 to *count, over all ranks. Collective.
 */
dgrod_status dgi_mesh_find_components(const dgrod_mesh *mesh, int32_t *component, int32_t *count);

/* Says where the new vertex of an edge goes. *point comes in as the midpoint. It must give the same
 * answer on every rank. */
typedef dgrod_status (*dgi_edge_placer)(void *context, dgi_key edge, dgi_vec *point);

/* Refuses `levels` uniform refinements, before any work, if the result cannot fit. Collective. */
dgrod_status dgi_mesh_check_refinement(const dgrod_mesh *mesh, int32_t levels);

/* One uniform refinement. `place` may be NULL. A child that is turned over is an error that says
 * where the mesh is too coarse. Collective. */
dgrod_status dgi_mesh_refine(const dgrod_mesh *mesh, dgi_edge_placer place, void *context,
                             dgrod_mesh **refined);

/* The same in 3D, but it first tries to right such children by moving the midpoints of the edges
 * that are free. That test too must give the same answer on every rank. */
typedef bool (*dgi_edge_test)(void *context, dgi_key edge);
dgrod_status dgi_mesh_refine_untangled(const dgrod_mesh *mesh, dgi_edge_placer place,
                                       dgi_edge_test is_free, void *context, dgrod_mesh **refined);

/* In 2D, halves the faces in the set of bits faces[cell] of the owned cells, and the cells on both
 * sides of them, and no others. One child stays in its parent's place, and the rest go last. Errors
 * are as for dgi_mesh_refine. Collective. */
dgrod_status dgi_mesh_split_faces(const dgrod_mesh *mesh, const uint8_t *faces,
                                  dgi_edge_placer place, void *context, dgrod_mesh **split);

/* In 3D, cuts each marked cell, which must have a boundary face, into four at its centroid. The
 * children are placed likewise. Collective. */
dgrod_status dgi_mesh_split_cells(const dgrod_mesh *mesh, const uint8_t *marked,
                                  dgrod_mesh **split);

typedef struct {
  dgi_key edge;
  dgi_vec point; /* Its new vertex. */
} dgi_edge_cut;

/* In 3D, halves the edges that any rank lists, once each, and the cells around them, but passes
 * over an edge whose point would crush a cell. The children are placed likewise. Collective. */
dgrod_status dgi_mesh_split_edges(const dgrod_mesh *mesh, int32_t count, const dgi_edge_cut *cuts,
                                  dgrod_mesh **split);

/* Moves the boundary or an interface from the set of faces faces[cell] of a cell to its other
 * faces, which take their label. The cell is left out, or joins the region behind. Collective. */
dgrod_status dgi_mesh_peel(const dgrod_mesh *mesh, const uint8_t *faces, dgrod_mesh **peeled);

#endif
