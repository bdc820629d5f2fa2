/* dgrod_mesh_generate: meshes what the curves of a boundary enclose. Gmsh only fills polygons. It
 * gets each edge as a line of its own, moved to the origin and scaled to about 1. */
#include "cad/gmsh/api.h"
#include "cad/gmsh/extract_mesh.h"
#include "cad/gmsh/session.h"
#include "cad/meshing/outline.h"
#include "cad/thresholds.h"
#include "core/entry.h"
#include "core/events.h"
#include "io/read/convert.h"

#include <stdlib.h>

/* Gmsh's coordinates are (x - centre) / unit. Its point and its line v + 1 are vertex v and edge v
 * of the outline. */
typedef struct {
  dgi_outline outline;
  dgi_vec centre;
  double unit;
  double size; /* Of the mesh, before the scaling. */
} filling;

static dgrod_status add_loop(const filling *f, int32_t index) {
  SCRATCH(scratch);
  const dgi_loop *loop = &f->outline.loops[index];
  const dgi_outline_vertex *vertices = f->outline.vertices;
  int *lines = NULL;
  ALLOCATE(&scratch, lines, loop->count);
  for (int32_t v = loop->first; v < loop->first + loop->count; v++) {
    const dgi_vec x = dgi_scale(1 / f->unit, dgi_sub(vertices[v].x, f->centre));
    GMSH(gmshModelGeoAddPoint, x.x[0], x.x[1], 0, 0, v + 1);
  }
  for (int32_t v = loop->first; v < loop->first + loop->count; v++) {
    lines[v - loop->first] = v + 1;
    GMSH(gmshModelGeoAddLine, v + 1, vertices[v].next + 1, v + 1);
    GMSH(gmshModelGeoMeshSetTransfiniteCurve, v + 1, 2, "Progression", 1);
  }
  GMSH(gmshModelGeoAddCurveLoop, lines, (size_t)loop->count, index + 1, 0);
  return DGROD_OK;
}

static dgrod_status add_surfaces(const dgi_outline *outline) {
  SCRATCH(scratch);
  int *loops = NULL;
  ALLOCATE(&scratch, loops, outline->loop_count);
  for (int32_t i = 0; i < outline->loop_count; i++) {
    if (outline->loops[i].is_hole) continue;
    size_t count = 0;
    loops[count++] = i + 1;
    for (int32_t j = 0; j < outline->loop_count; j++)
      if (outline->loops[j].parent == i) loops[count++] = j + 1;
    GMSH(gmshModelGeoAddPlaneSurface, loops, count, -1);
  }
  return DGROD_OK;
}

static dgrod_status fill(dgi_gmsh_session *session, const void *context, dgi_gmsh_result *result) {
  const filling *f = context;
  dgi_begin_step((dgi_task_step){"mesh", 0, 1, 0, filling_timeout, false});
  GMSH(gmshOptionSetNumber, "Geometry.AutoCoherence", 0);
  GMSH(gmshOptionSetNumber, "Mesh.MeshSizeMin", fmin(f->size / f->unit, largest_scaled_size));
  GMSH(gmshOptionSetNumber, "Mesh.MeshSizeMax", fmin(f->size / f->unit, largest_scaled_size));
  GMSH(gmshOptionSetNumber, "Mesh.LcIntegrationPrecision", outline_integration_precision);
  for (int32_t i = 0; i < f->outline.loop_count; i++) TRY(add_loop(f, i));
  TRY(add_surfaces(&f->outline));
  int error = 0;
  GMSH_CALL(gmshModelGeoSynchronize, &error);
  if (error) return GMSH_FAIL(gmshModelGeoSynchronize);
  TRY(dgi_gmsh_generate(session, 2));
  return dgi_gmsh_extract_mesh(result);
}

/* The number that a tag spells in decimal, or 0. */
static int parse_number(const char *tag) {
  if (!tag || !*tag || tag[strspn(tag, "0123456789")] != '\0') return 0;
  const long long number = strtoll(tag, NULL, 10);
  return number <= INT32_MAX ? (int)number : 0;
}

static bool is_among(int number, int32_t count, const int *numbers) {
  for (int32_t i = 0; i < count; i++)
    if (numbers[i] == number) return true;
  return false;
}

/* Sets numbers[shapes] to the number of each shape's tag, or to 0 if it has none. A tag that is a
 * name gets the lowest number that is free. */
static dgrod_status number_tags(const dgrod_boundary *boundary, dgi_raw_mesh *raw, int *numbers) {
  const dgi_shape *shapes = boundary->shapes;
  for (int32_t s = 0; s < boundary->count; s++) numbers[s] = parse_number(shapes[s].tag);
  int free_number = 1;
  for (int32_t s = 0; s < boundary->count; s++) {
    if (!shapes[s].tag || numbers[s] != 0) continue;
    while (is_among(free_number, boundary->count, numbers)) free_number++;
    for (int32_t same = s; same < boundary->count; same++)
      if (shapes[same].tag && strcmp(shapes[same].tag, shapes[s].tag) == 0)
        numbers[same] = free_number;
    TRY(dgi_raw_mesh_add_name(raw, 1, free_number, shapes[s].tag));
  }
  return DGROD_OK;
}

/* Undoes the scaling, restores the outline's vertices exactly, and tags its edges. */
static dgrod_status restore_outline(const dgrod_boundary *boundary, const filling *f,
                                    dgi_raw_mesh *raw) {
  int *numbers = NULL;
  ALLOCATE(&raw->pool, numbers, boundary->count);
  TRY(number_tags(boundary, raw, numbers));
  for (int32_t n = 0; n < raw->node_count; n++)
    raw->nodes[n].x = dgi_add_scaled(f->centre, f->unit, raw->nodes[n].x);
  for (dgi_raw_block *block = raw->blocks; block < raw->blocks + raw->block_count; block++) {
    if (block->type.dim != 1) continue;
    ASSERT(block->entity.number >= 1 && block->entity.number <= f->outline.vertex_count);
    const dgi_outline_vertex *vertex = &f->outline.vertices[block->entity.number - 1];
    if (block->count != 1)
      return FAIL(DGROD_ERROR_GEOMETRY, "curves lie too near to each other at %s to be meshed",
                  dgi_format_point(2, vertex->x.x).text);
    raw->nodes[block->nodes[0]].x = vertex->x;
    block->entity = (dgi_entity){1, 0, numbers[vertex->shape] != 0, &numbers[vertex->shape]};
  }
  return DGROD_OK;
}

static dgrod_status generate(const dgrod_boundary *boundary, filling *f, dgrod_mesh **mesh) {
  LOG_EVENT(DGI_EVENT_GENERATE_MESH);
  SCRATCH(scratch);
  GMSH_RESULT(result);
  TRY(dgi_outline_create(&scratch, boundary, f->size, &f->outline));
  const dgi_box box = f->outline.box;
  f->centre = dgi_scale(0.5, dgi_add(box.low, box.high));
  f->unit = 0.5 * fmax(box.high.x[0] - box.low.x[0], box.high.x[1] - box.low.x[1]);
  TRY(dgi_gmsh_run(&(dgi_gmsh_job){.work = fill, .context = f}, &result));
  TRY(restore_outline(boundary, f, &result.raw));
  return dgi_raw_mesh_convert(&result.raw, NULL, mesh);
}

dgrod_status dgrod_mesh_generate(const dgrod_boundary *boundary, double size, dgrod_mesh **mesh) {
  ENTER();
  REQUIRE(boundary);
  REQUIRE(mesh);
  if (!(size > 0 && isfinite(size)))
    return FAIL(DGROD_ERROR_ARGUMENT, "%s: the size is %g; it must be positive", __func__, size);
  return generate(boundary, &(filling){.size = size}, mesh);
}
