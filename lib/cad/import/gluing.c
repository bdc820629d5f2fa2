/* Joins the bodies of a model, or cuts its faces, by OpenCASCADE's general fuse. That renumbers the
 * entities, so each group is made anew from the pieces of its members. Where there are no groups,
 * the old numbers of the entities become groups, so that they stay the tags. */
#include "cad/import/gluing.h"

#include "cad/gmsh/api.h"
#include "cad/gmsh/groups.h"
#include "cad/import/thresholds.h"

#include <stdlib.h>

/* One body or face that goes into the fuse, and the pieces that it becomes. */
typedef struct {
  dgi_entity entity;
  int body, body_count; /* For a face: the index of the first body that it bounds, and how many. */
  int cluster;          /* Bodies that share faces have the same number here, as do their faces. */
  dgi_gmsh_list pieces;
} part;

/* One piece in one group. */
typedef struct {
  int dim, group, piece;
  bool is_covered; /* The piece is a face that was on the boundary, and is now inside. */
} membership;

typedef struct {
  dgi_pool *pool;
  int dim, part_count, body_count, member_count;
  part *parts;         /* [part_count]: the bodies, and then their faces. */
  membership *members; /* [member_count] */
  dgi_raw_mesh *names; /* It holds only the names of the groups from before the fuse. */
} gluing;

static void join_clusters(const gluing *g, int a, int b) {
  for (int i = 0; i < g->part_count; i++)
    if (g->parts[i].cluster == a) g->parts[i].cluster = b;
}

/* Adds the body with the index `body`, or one of its faces. */
static dgrod_status add_part(gluing *g, int dim, int tag, int body) {
  const int cluster = dim == g->dim ? body : g->parts[body].cluster;
  for (int i = g->part_count - 1; dim < g->dim && i >= g->body_count; i--) {
    if (g->parts[i].entity.number != tag) continue;
    g->parts[i].body_count++;
    join_clusters(g, cluster, g->parts[i].cluster);
    return DGROD_OK;
  }
  int *itself = NULL;
  ALLOCATE(g->pool, itself, 2);
  itself[0] = dim, itself[1] = tag;
  RESERVE(g->pool, g->parts, g->part_count + 1);
  g->parts[g->part_count] =
      (part){.body = body, .body_count = 1, .cluster = cluster, .pieces = {itself, 2}};
  return dgi_gmsh_describe_entity(g->pool, dim, tag, &g->parts[g->part_count++].entity);
}

static dgrod_status list_parts(gluing *g) {
  int *bodies = NULL;
  TRY(dgi_gmsh_find_domain(g->pool, g->dim, &g->body_count, &bodies));
  for (int b = 0; b < g->body_count; b++) TRY(add_part(g, g->dim, bodies[b], b));
  for (int b = 0; b < g->body_count; b++) {
    GMSH_LIST(faces);
    GMSH(gmshModelGetBoundary, (int[]){g->dim, bodies[b]}, 2, &faces.values, &faces.length, 0, 0,
         0);
    for (size_t i = 1; i < faces.length; i += 2)
      TRY(add_part(g, g->dim - 1, abs(faces.values[i]), b));
  }
  for (int dim = g->dim - 1; dim <= g->dim; dim++) {
    bool has_groups = false;
    for (int i = 0; i < g->part_count; i++)
      has_groups |= g->parts[i].entity.dim == dim && g->parts[i].entity.group_count > 0;
    for (int i = 0; i < g->part_count && !has_groups; i++) {
      dgi_entity *entity = &g->parts[i].entity;
      if (entity->dim == dim) entity->group_count = 1, entity->groups = &entity->number;
    }
  }
  return DGROD_OK;
}

static bool is_a_piece(const gluing *g, int tag) {
  for (int b = 0; b < g->body_count; b++)
    for (size_t i = 1; i < g->parts[b].pieces.length; i += 2)
      if (g->parts[b].pieces.values[i] == tag) return true;
  return false;
}

/* Removes the bodies that the fuse has replaced, each with the faces that no other body has. */
static dgrod_status remove_replaced(const gluing *g, int cluster) {
  for (const part *p = g->parts; p < g->parts + g->body_count; p++)
    if (p->cluster == cluster && !is_a_piece(g, p->entity.number))
      GMSH(gmshModelOccRemove, (int[]){g->dim, p->entity.number}, 2, 1);
  return dgi_gmsh_synchronize();
}

/* Fuses the parts of one cluster with some curves. The lists of pieces are not freed, since the
 * child process ends soon. */
static dgrod_status fuse(dgi_gmsh_session *session, const gluing *g, int cluster,
                         dgi_gmsh_list curves) {
  GMSH_LIST(all);
  GMSH_OWNED int **pieces = NULL;
  GMSH_OWNED size_t *lengths = NULL;
  size_t count = 0, length = 0;
  int *pairs = NULL, error = 0;
  char errors[DGI_MESSAGE_SIZE];
  ALLOCATE(g->pool, pairs, 2 * (int64_t)g->part_count);
  for (const part *p = g->parts; p < g->parts + g->part_count; p++)
    if (p->cluster == cluster) pairs[length++] = p->entity.dim, pairs[length++] = p->entity.number;
  dgi_begin_step((dgi_task_step){"read", 0.5, 1, gluing_memory_per_part * g->part_count,
                                 reading_timeout + gluing_timeout_per_part * g->part_count, false});
  dgi_gmsh_begin_capture(session);
  /* The parts are removed only afterwards. If this call removed them, Gmsh would renumber faces
   * whose tags it has already returned. */
  GMSH_CALL(gmshModelOccFragment, pairs, length, curves.values, curves.length, &all.values,
            &all.length, &pieces, &lengths, &count, -1, 0, 1, &error);
  if (dgi_gmsh_end_capture(session, errors) || error || 2 * count != length + curves.length)
    return FAIL(DGROD_ERROR_FILE, "the bodies cannot be glued: %s%s", errors,
                strstr(errors, "Unknown") ? "; a script needs SetFactory(\"OpenCASCADE\")" : "");
  for (int i = 0, k = 0; i < g->part_count; i++)
    if (g->parts[i].cluster == cluster)
      g->parts[i].pieces = (dgi_gmsh_list){pieces[k], lengths[k]}, k++;
  return remove_replaced(g, cluster);
}

/* The index of the last body that has this piece, or -1. An overlap belongs to that body. */
static int owner_of(const gluing *g, int piece) {
  for (int b = g->body_count - 1; b >= 0; b--)
    for (size_t i = 1; i < g->parts[b].pieces.length; i += 2)
      if (g->parts[b].pieces.values[i] == piece) return b;
  return -1;
}

/* The bodies, as owner_of gives them, on the two sides of a piece of a face; -1 for the outside. */
static dgrod_status find_sides(const gluing *g, int piece, int sides[2]) {
  GMSH_LIST(above);
  GMSH_LIST(below);
  GMSH(gmshModelGetAdjacencies, g->dim - 1, piece, &above.values, &above.length, &below.values,
       &below.length);
  sides[0] = sides[1] = -1;
  for (size_t i = 0; i < above.length; i++)
    if (sides[1] < 0) sides[sides[0] >= 0] = owner_of(g, above.values[i]);
  return DGROD_OK;
}

/* Puts a piece of part `index` into the groups of that part, if it still belongs to it. */
static dgrod_status add_members(gluing *g, int index, int piece) {
  const part *p = &g->parts[index];
  int sides[2] = {-1, -1};
  if (index < g->body_count && owner_of(g, piece) != index) return DGROD_OK;
  if (index >= g->body_count) TRY(find_sides(g, piece, sides));
  if (index >= g->body_count && sides[0] < 0)
    return FAIL(DGROD_ERROR_FILE, "the bodies cannot be glued: a piece of face %d was lost",
                p->entity.number);
  if (sides[1] >= 0 && sides[0] == sides[1]) return DGROD_OK; /* It lies inside a later body. */
  if (index >= g->body_count && p->body_count == 1 && sides[0] != p->body && sides[1] != p->body)
    return DGROD_OK; /* It lies on a face of a later body, which takes it. */
  RESERVE(g->pool, g->members, g->member_count + p->entity.group_count);
  for (int k = 0; k < p->entity.group_count; k++)
    g->members[g->member_count++] = (membership){p->entity.dim, p->entity.groups[k], piece,
                                                 sides[1] >= 0 && p->body_count == 1};
  return DGROD_OK;
}

static int by_group(const void *first, const void *second) {
  const membership *a = first, *b = second;
  if (a->dim != b->dim || a->group != b->group)
    return a->dim != b->dim ? a->dim - b->dim : a->group - b->group;
  return a->is_covered != b->is_covered ? a->is_covered - b->is_covered : a->piece - b->piece;
}

/* A group keeps its covered faces only if it has no others. The sort puts those last. */
static dgrod_status add_groups(const gluing *g) {
  int *pieces = NULL;
  ALLOCATE(g->pool, pieces, g->member_count);
  qsort(g->members, (size_t)g->member_count, sizeof *g->members, by_group);
  const membership *end = g->members + g->member_count;
  for (const membership *first = g->members, *m = first; first < end; first = m) {
    size_t count = 0;
    for (; m < end && m->dim == first->dim && m->group == first->group; m++)
      if (m->is_covered == first->is_covered && (count == 0 || pieces[count - 1] != m->piece))
        pieces[count++] = m->piece;
    const char *name = dgi_raw_mesh_find_name(g->names, first->dim, first->group);
    TRY(dgi_gmsh_add_group(first->dim, first->group, name, count, pieces));
  }
  return DGROD_OK;
}

static dgrod_status restore_groups(gluing *g) {
  GMSH(gmshModelRemovePhysicalGroups, NULL, 0);
  for (int i = 0; i < g->part_count; i++)
    for (size_t k = 1; k < g->parts[i].pieces.length; k += 2)
      TRY(add_members(g, i, g->parts[i].pieces.values[k]));
  for (int b = 0; b < g->body_count; b++) {
    bool has_own_piece = false;
    for (size_t k = 1; k < g->parts[b].pieces.length; k += 2)
      has_own_piece |= owner_of(g, g->parts[b].pieces.values[k]) == b;
    if (!has_own_piece)
      dgi_log(DGROD_LOG_WARNING,
              "body %d lies wholly within later ones, which take its place when they are glued",
              g->parts[b].entity.number);
  }
  return add_groups(g);
}

dgrod_status dgi_gmsh_glue(dgi_gmsh_session *session, int dim) {
  RAW_MESH(names);
  gluing g = {.pool = &names.pool, .dim = dim, .names = &names};
  TRY(list_parts(&g));
  bool is_joined = true;
  for (int i = 0; i < g.part_count; i++) is_joined &= g.parts[i].cluster == g.parts[0].cluster;
  if (g.body_count < 2) return DGROD_OK;
  for (int i = 0; i < g.part_count; i++) g.parts[i].cluster = 0;
  TRY(dgi_gmsh_copy_group_names(g.names));
  const dgrod_status status = fuse(session, &g, 0, (dgi_gmsh_list){NULL, 0});
  /* Gmsh's built-in kernel cannot fuse, and says "Unknown" of its entities. That does no harm if it
   * has joined all bodies already, while the script ran. */
  if (status != DGROD_OK && is_joined && strstr(dgrod_get_error_message(), "Unknown"))
    return DGROD_OK;
  return status == DGROD_OK ? restore_groups(&g) : status;
}

static dgrod_status add_line(const dgi_face_cut *cut, dgi_gmsh_list *curves) {
  int ends[2], error = 0;
  for (int k = 0; k < 2 && !error; k++)
    ends[k] = GMSH_CALL(gmshModelOccAddPoint, cut->ends[k].x[0], cut->ends[k].x[1],
                        cut->ends[k].x[2], 0, -1, &error);
  curves->values[curves->length++] = 1;
  curves->values[curves->length++] =
      error ? 0 : GMSH_CALL(gmshModelOccAddLine, ends[0], ends[1], -1, &error);
  return error ? GMSH_FAIL(gmshModelOccAddLine) : DGROD_OK;
}

dgrod_status dgi_gmsh_cut_faces(dgi_pool *pool, dgi_gmsh_session *session, int count,
                                const dgi_face_cut *cuts, dgi_face_origins *origins) {
  RAW_MESH(names);
  gluing g = {.pool = &names.pool, .dim = 3, .names = &names};
  dgi_gmsh_list curves = {NULL, 0};
  TRY(list_parts(&g));
  TRY(dgi_gmsh_copy_group_names(g.names));
  ALLOCATE(g.pool, curves.values, 2 * (int64_t)count);
  for (int cluster = 0; cluster < g.body_count; cluster++, curves.length = 0) {
    for (int i = g.body_count; i < g.part_count; i++)
      for (int k = 0; k < count && g.parts[i].cluster == cluster; k++)
        if (cuts[k].surface == g.parts[i].entity.number) TRY(add_line(&cuts[k], &curves));
    if (curves.length > 0) TRY(fuse(session, &g, cluster, curves));
  }
  for (const part *p = g.parts + g.body_count; p < g.parts + g.part_count; p++)
    for (size_t k = 1; k < p->pieces.length; k += 2) {
      RESERVE(pool, origins->faces, origins->count + 1);
      origins->faces[origins->count++] =
          (struct dgi_face_origin){p->pieces.values[k], p->entity.number};
    }
  return restore_groups(&g);
}
