/* The grammar of MSH 2 and 4.1. */
#include "cad/msh.h"

#include "cad/scanner.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  dgi_scanner in;
  dgi_msh *file;
  dgi_elements *model;
  int version; /* 2 or 4, once the header has been read. */
  bool has_elements;
} parser;

static dgrod_status scan_any_int(dgi_scanner *in, const char *what, int *value) {
  return dgi_scan_int(in, what, -INT32_MAX, INT32_MAX, value);
}

static dgrod_status read_format(parser *p) {
  dgi_scanner *in = &p->in;
  double version = 0;
  int is_binary = 0, bytes = 0;
  TRY(dgi_scan_reals(in, 1, &version));
  if (!(version >= 2 && version < 3) && version != 4.1)
    return BROKEN(in, "MSH version %g is not supported; save the mesh as MSH 4.1 or 2.2", version);
  if (p->version) return BROKEN(in, "the file has a second $MeshFormat; it must hold one mesh");
  p->version = (int)version;
  TRY(dgi_scan_int(in, "0 for ASCII or 1 for binary", 0, 1, &is_binary));
  TRY(scan_any_int(in, "a size in bytes", &bytes));
  TRY(dgi_scan_line_end(in));
  if (!is_binary) return DGROD_OK;
  if (bytes != 8 && (bytes != 4 || p->version == 2))
    return BROKEN(in, "binary numbers of %d bytes are not supported", bytes);
  in->size_bytes = p->version == 2 ? 4 : bytes;
  in->is_binary = in->has_binary = true;
  int one = 0;
  TRY(scan_any_int(in, "the binary number 1", &one));
  in->is_swapped = one == 1 << 24;
  if (one != 1 && !in->is_swapped) return BROKEN(in, "the binary header is damaged");
  return DGROD_OK;
}

static dgrod_status read_names(parser *p) {
  int32_t count = 0;
  TRY(dgi_scan_count(&p->in, "names", &count));
  for (int32_t i = 0; i < count; i++) {
    SCRATCH(scratch);
    int dim = 0, number = 0, length = 0;
    const char *name = NULL;
    TRY(dgi_scan_int(&p->in, "a dimension", 0, 3, &dim));
    TRY(scan_any_int(&p->in, "the number of a group", &number));
    TRY(dgi_scan_quoted(&p->in, &name, &length));
    TRY(dgi_printf(&scratch, &name, "%.*s", length, name));
    if (length > 0) TRY(dgi_elements_add_name(p->model, dim, abs(number), name));
  }
  return DGROD_OK;
}

/* A count, and that many integers, of which those that are not 0 are kept without their signs. */
static dgrod_status read_list(dgi_scanner *in, dgi_pool *pool, const char *things, int *count,
                              const int **values) {
  int32_t length = 0;
  int *kept = NULL;
  TRY(dgi_scan_count(in, things, &length));
  if (values && length > 0) {
    ALLOCATE(pool, kept, length);
    *values = kept;
  }
  for (int32_t i = 0; i < length; i++) {
    int value = 0;
    TRY(scan_any_int(in, "a tag", &value));
    if (kept && value != 0) kept[(*count)++] = abs(value);
  }
  return DGROD_OK;
}

/* A partitioned one takes the dimension and the number of its parent. */
static dgrod_status read_entity(parser *p, int dim, bool is_partitioned) {
  dgi_scanner *in = &p->in;
  dgi_msh_entity read = {.entity.dim = dim};
  dgi_entity *entity = &read.entity;
  TRY(scan_any_int(in, "the tag of an entity", &read.tag));
  entity->number = read.tag;
  if (is_partitioned) {
    TRY(dgi_scan_int(in, "a dimension", 0, 3, &entity->dim));
    TRY(scan_any_int(in, "the tag of an entity", &entity->number));
    TRY(read_list(in, NULL, "partitions", NULL, NULL));
    if (entity->dim == 0 && entity->number == 0) entity->dim = dim; /* It has no parent. */
  }
  TRY(dgi_scan_reals(in, dim == 0 ? 3 : 6, NULL));
  TRY(read_list(in, &p->model->pool, "groups", &entity->group_count, &entity->groups));
  if (dim > 0) TRY(read_list(in, NULL, "bounding entities", NULL, NULL));
  TRY(dgi_scan_line_end(in));
  read.dim = dim;
  RESERVE(p->file->pool, p->file->entities, p->file->entity_count + 1);
  p->file->entities[p->file->entity_count++] = read;
  return DGROD_OK;
}

static dgrod_status read_entities(parser *p, bool is_partitioned) {
  int32_t counts[4] = {0}, ghosts = 0;
  int64_t partitions = 0;
  int ignored = 0;
  if (is_partitioned) {
    TRY(dgi_scan_size(&p->in, "the number of partitions", &partitions));
    TRY(dgi_scan_count(&p->in, "ghost entities", &ghosts));
  }
  for (int64_t i = 0; i < 2 * (int64_t)ghosts; i++) TRY(scan_any_int(&p->in, "a tag", &ignored));
  for (int dim = 0; dim < 4; dim++) TRY(dgi_scan_count(&p->in, "entities", &counts[dim]));
  for (int dim = 0; dim < 4; dim++)
    for (int32_t i = 0; i < counts[dim]; i++) TRY(read_entity(p, dim, is_partitioned));
  return DGROD_OK;
}

/* Arrays grow as entries arrive, so that no count in the file decides an allocation. */
static dgrod_status read_node_number(parser *p) {
  dgi_msh *file = p->file;
  if (file->node_count == INT32_MAX) return FAIL(DGROD_ERROR_MEMORY, "it has too many nodes");
  RESERVE(file->pool, file->nodes, file->node_count + 1);
  return dgi_scan_size(&p->in, "the number of a node", &file->nodes[file->node_count++].number);
}

/* The counts of MSH 2 are text even in a binary file. */
static dgrod_status read_count_2(dgi_scanner *in, const char *things, int32_t *count) {
  in->is_binary = false;
  TRY(dgi_scan_count(in, things, count));
  TRY(dgi_scan_line_end(in));
  in->is_binary = in->has_binary;
  return DGROD_OK;
}

static dgrod_status read_nodes_2(parser *p, bool is_parametric) {
  dgi_scanner *in = &p->in;
  int32_t count = 0;
  TRY(read_count_2(in, "nodes", &count));
  for (int32_t i = 0; i < count; i++) {
    TRY(read_node_number(p));
    TRY(dgi_scan_reals(in, 3, p->file->nodes[p->file->node_count - 1].x.x));
    if (is_parametric) {
      int dim = 0, tag = 0;
      TRY(dgi_scan_int(in, "a dimension", 0, 3, &dim));
      TRY(scan_any_int(in, "the tag of an entity", &tag));
      TRY(dgi_scan_reals(in, dim % 3, NULL));
    }
    TRY(dgi_scan_line_end(in));
  }
  return DGROD_OK;
}

static dgrod_status read_header_4(dgi_scanner *in, const char *things, int32_t *block_count,
                                  int32_t *total) {
  int64_t bound = 0;
  TRY(dgi_scan_count(in, "blocks", block_count));
  TRY(dgi_scan_count(in, things, total));
  for (int k = 0; k < 2; k++) TRY(dgi_scan_size(in, "the range of the numbers", &bound));
  return DGROD_OK;
}

static dgrod_status check_total(dgi_scanner *in, const char *things, int64_t total, int64_t found) {
  if (found == total) return DGROD_OK;
  return BROKEN(in, "$%s announces %" PRId64 " %s, but holds %" PRId64, in->section, total, things,
                found);
}

static dgrod_status read_nodes_4(parser *p) {
  dgi_scanner *in = &p->in;
  int32_t block_count = 0, total = 0;
  const int32_t before = p->file->node_count;
  TRY(read_header_4(in, "nodes", &block_count, &total));
  for (int32_t b = 0; b < block_count; b++) {
    int dim = 0, tag = 0, is_parametric = 0;
    int32_t count = 0;
    TRY(dgi_scan_int(in, "a dimension", 0, 3, &dim));
    TRY(scan_any_int(in, "the tag of an entity", &tag));
    TRY(dgi_scan_int(in, "0, or 1 for parametric nodes", 0, 1, &is_parametric));
    TRY(dgi_scan_count(in, "nodes", &count));
    for (int32_t i = 0; i < count; i++) TRY(read_node_number(p));
    for (int32_t i = p->file->node_count - count; i < p->file->node_count; i++) {
      TRY(dgi_scan_reals(in, 3, p->file->nodes[i].x.x));
      TRY(dgi_scan_reals(in, is_parametric ? dim % 3 : 0, NULL));
      TRY(dgi_scan_line_end(in));
    }
  }
  return check_total(in, "nodes", total, p->file->node_count - before);
}

static dgrod_status read_nodes(parser *p, bool is_parametric) {
  if (p->has_elements) return BROKEN(&p->in, "the nodes must come before the elements");
  return p->version == 2 ? read_nodes_2(p, is_parametric) : read_nodes_4(p);
}

static dgrod_status read_type(dgi_scanner *in, dgi_msh_element *element) {
  dgi_element_kind kind;
  TRY(scan_any_int(in, "a type of element", &element->type));
  const dgrod_status status = dgi_gmsh_find_kind(element->type, &kind);
  if (status != DGROD_OK) return dgi_scan_explain(in, "%s", dgrod_get_error_message()), status;
  element->dim = kind.dim;
  element->node_count = kind.node_count;
  return DGROD_OK;
}

static dgrod_status read_element_nodes(parser *p, dgi_msh_element element) {
  dgi_msh *file = p->file;
  if (file->element_count == INT32_MAX) return FAIL(DGROD_ERROR_MEMORY, "it has too many elements");
  element.first_node = file->element_node_count;
  RESERVE(file->pool, file->elements, file->element_count + 1);
  RESERVE(file->pool, file->element_nodes, element.first_node + element.node_count);
  for (int i = 0; i < element.node_count; i++) {
    int64_t number = 0;
    TRY(dgi_scan_size(&p->in, "the number of a node", &number));
    const int32_t node = dgi_find_node(file->node_count, file->nodes, number);
    if (node < 0)
      return BROKEN(&p->in, "element %" PRId64 " has the node %" PRId64 ", which is not in $Nodes",
                    element.number, number);
    file->element_nodes[file->element_node_count++] = node;
  }
  file->elements[file->element_count++] = element;
  return dgi_scan_line_end(&p->in);
}

/* The group, the entity, and partitions. */
static dgrod_status read_element_tags(dgi_scanner *in, int32_t count, dgi_msh_element *element) {
  for (int32_t i = 0; i < count; i++) {
    int value = 0;
    TRY(scan_any_int(in, "a tag", &value));
    if (i == 0) element->group = abs(value);
    if (i == 1) element->tag = value;
  }
  return DGROD_OK;
}

static dgrod_status read_elements_2(parser *p) {
  dgi_scanner *in = &p->in;
  int32_t total = 0;
  TRY(read_count_2(in, "elements", &total));
  while (total > 0) {
    dgi_msh_element element = {0};
    int count = 1;
    int32_t tag_count = 0;
    if (!in->is_binary) TRY(dgi_scan_size(in, "the number of an element", &element.number));
    TRY(read_type(in, &element));
    if (in->is_binary) TRY(dgi_scan_int(in, "the size of a block of elements", 1, total, &count));
    TRY(dgi_scan_count(in, "tags", &tag_count));
    for (int i = 0; i < count; i++, total--) {
      if (in->is_binary) TRY(dgi_scan_size(in, "the number of an element", &element.number));
      TRY(read_element_tags(in, tag_count, &element));
      TRY(read_element_nodes(p, element));
    }
  }
  return DGROD_OK;
}

static dgrod_status read_elements_4(parser *p) {
  dgi_scanner *in = &p->in;
  int32_t block_count = 0, total = 0;
  const int32_t before = p->file->element_count;
  TRY(read_header_4(in, "elements", &block_count, &total));
  for (int32_t b = 0; b < block_count; b++) {
    dgi_msh_element element = {0};
    int dim = 0;
    int32_t count = 0;
    TRY(dgi_scan_int(in, "a dimension", 0, 3, &dim));
    TRY(scan_any_int(in, "the tag of an entity", &element.tag));
    TRY(read_type(in, &element));
    if (dim != element.dim)
      return BROKEN(in, "an entity of dimension %d has elements of dimension %d", dim, element.dim);
    TRY(dgi_scan_count(in, "elements", &count));
    for (int32_t i = 0; i < count; i++) {
      TRY(dgi_scan_size(in, "the number of an element", &element.number));
      TRY(read_element_nodes(p, element));
    }
  }
  return check_total(in, "elements", total, p->file->element_count - before);
}

static dgrod_status read_elements(parser *p) {
  const dgi_msh *file = p->file;
  if (file->node_count == 0) return BROKEN(&p->in, "no nodes come before the elements");
  dgi_sort_nodes(file->node_count, file->nodes);
  for (int32_t i = 1; i < file->node_count; i++)
    if (file->nodes[i].number == file->nodes[i - 1].number)
      return FAIL(DGROD_ERROR_FILE, "two nodes have the number %" PRId64, file->nodes[i].number);
  p->has_elements = true;
  return p->version == 2 ? read_elements_2(p) : read_elements_4(p);
}

static dgrod_status read_section(parser *p) {
  dgi_scanner *in = &p->in;
  TRY(dgi_scan_section(in));
  const char *name = in->section;
  const bool is_parametric = strcmp(name, "ParametricNodes") == 0;
  const bool is_partitioned = strcmp(name, "PartitionedEntities") == 0;
  const bool is_names = strcmp(name, "PhysicalNames") == 0;
  in->is_binary = in->has_binary && !is_names;
  p->model->is_periodic |= strcmp(name, "Periodic") == 0;
  if (strcmp(name, "MeshFormat") == 0)
    TRY(read_format(p));
  else if (strcmp(name, "NOD") == 0)
    return BROKEN(in, "MSH version 1 is not supported; save the mesh as MSH 4.1 or 2.2");
  else if (is_names)
    TRY(read_names(p));
  else if (p->version == 4 && (is_partitioned || strcmp(name, "Entities") == 0))
    TRY(read_entities(p, is_partitioned));
  else if (p->version && (is_parametric || strcmp(name, "Nodes") == 0))
    TRY(read_nodes(p, is_parametric));
  else if (p->version && strcmp(name, "Elements") == 0)
    TRY(read_elements(p));
  else
    return dgi_scan_skip_section(in);
  return dgi_scan_section_end(in);
}

dgrod_status dgi_msh_check(dgi_contents contents, dgi_msh *file, dgi_elements *model) {
  const char *bytes = contents.bytes;
  parser p = {.in = {.start = bytes, .at = bytes, .end = bytes + contents.size},
              .file = file,
              .model = model};
  if (!dgi_scan_has_more(&p.in)) return FAIL(DGROD_ERROR_FILE, "the file is empty");
  if (strncmp(bytes, "\x1F\x8B", 2) == 0 || strncmp(bytes, "PK\3\4", 4) == 0)
    return FAIL(DGROD_ERROR_FILE, "the file is compressed; unpack it first");
  if (contents.size > 1 && (!bytes[0] != !bytes[1]))
    return FAIL(DGROD_ERROR_FILE, "the file looks like UTF-16 without a byte-order mark, not like "
                                  "an MSH mesh; save it as UTF-8");
  if (*p.in.at == '$')
    while (dgi_scan_has_more(&p.in)) TRY(read_section(&p));
  if (!p.version)
    return FAIL(DGROD_ERROR_FILE, "the file is not an MSH mesh: it does not start with "
                                  "$MeshFormat; a geometry is read by dgrod_mesh_read_geometry");
  if (!p.has_elements)
    return FAIL(DGROD_ERROR_FILE, "the file has no $Elements: it is truncated, or it was saved "
                                  "before meshing");
  return DGROD_OK;
}
