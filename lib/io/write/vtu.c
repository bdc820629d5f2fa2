/* Writes a field as one VTU file of Lagrange cells. Rank 0 writes each data array in turn, from
 * chunks that the ranks send it, so no rank ever holds the whole field. */
#include "core/dense.h"
#include "core/entry.h"
#include "core/events.h"
#include "field/field.h"
#include "io/write/blending.h"
#include "io/write/lagrange.h"
#include "io/write/thresholds.h"
#include "io/write/xml_file.h"
#include "mesh/tags/table.h"

#include <string.h>

enum { VTK_LAGRANGE_TRIANGLE = 69, VTK_LAGRANGE_TETRAHEDRON = 71 };

typedef struct {
  const dgrod_field *field;
  const dgrod_mesh *mesh;
  int n; /* The number of points of a cell. Cells share none, since the field is discontinuous. */
  /* VTK's points in the reference cell, [n], and the basis there, [n][node_count]. The second of
   * each is mirrored, for cells of negative orientation: VTK needs them all positive. */
  dgi_vec *r[2];
  double *basis[2];
  int32_t *row;      /* [owned cells]: a curved cell's index in the next two arrays, or -1. */
  dgi_vec *curved_x; /* [curved cells][n]: the points on the true cell. */
  double *curved_u;  /* [curved cells][n]: the field there. */
  dgi_vec *chunk;    /* [CHUNK_POINTS]: the buffer for a part of any data array. */
  dgi_output output;
} writer;

static bool is_mirrored(const dgi_affine *map) {
  return dgi_dot(map->axis[0], dgi_cross(map->axis[1], map->axis[2])) < 0;
}

static dgrod_status tabulate(dgi_pool *pool, writer *w) {
  const dgrod_element *element = w->field->space->element;
  dgi_lattice_point lattice[DGI_MAX_NODES];
  dgi_lagrange_order(element->dim, element->degree, lattice);
  for (int mirrored = 0; mirrored < 2; mirrored++) {
    ALLOCATE(pool, w->r[mirrored], w->n);
    ALLOCATE(pool, w->basis[mirrored], w->n * w->n);
    for (int i = 0; i < w->n; i++)
      for (int k = 0; k < 3; k++)
        w->r[mirrored][i].x[k < 2 ? k ^ mirrored : k] =
            (double)lattice[i].of[k + 1] / element->degree;
    TRY(dgi_basis(element, w->n, w->r[mirrored], w->basis[mirrored], NULL));
  }
  return DGROD_OK;
}

/* Finding points on the true boundary can fail. So it is done before the file is opened and the
 * ranks start to send. */
static dgrod_status evaluate_curved_cells(dgi_pool *pool, writer *w) {
  const dgrod_constraints *space = w->field->space;
  int32_t count = 0;
  ALLOCATE(pool, w->row, w->mesh->cell_count);
  for (int32_t c = 0; c < w->mesh->cell_count; c++)
    w->row[c] = dgi_cell_needs_blending(space->geometry, c) ? count++ : -1;
  ALLOCATE(pool, w->curved_x, (int64_t)count * w->n);
  ALLOCATE(pool, w->curved_u, (int64_t)count * w->n);
  for (int32_t c = 0; c < w->mesh->cell_count; c++) {
    if (w->row[c] < 0) continue;
    const dgi_affine map = dgi_cell_affine(w->mesh, c);
    const int64_t first = (int64_t)w->row[c] * w->n;
    TRY(dgi_blend_points(space->geometry, c, w->n, w->r[is_mirrored(&map)], w->curved_x + first));
    TRY(dgi_field_at(w->field, c, w->n, w->curved_x + first, w->curved_u + first, NULL));
  }
  return DGROD_OK;
}

static dgrod_status prepare(dgi_pool *pool, writer *w, const char *name) {
  if (!*name) return FAIL(DGROD_ERROR_ARGUMENT, "the name of the values is empty");
  ALLOCATE(pool, w->chunk, CHUNK_POINTS);
  TRY(tabulate(pool, w));
  return evaluate_curved_cells(pool, w);
}

/* Each of these writes one cell's part of a data array to `part`. */

static void fill_points(const writer *w, int32_t cell, void *part) {
  dgi_vec *x = part;
  const dgi_affine map = dgi_cell_affine(w->mesh, cell);
  const dgi_vec *r = w->r[is_mirrored(&map)];
  const int64_t row = w->row[cell];
  for (int i = 0; i < w->n; i++)
    x[i] = row < 0 ? dgi_to_space(&map, r[i]) : w->curved_x[row * w->n + i];
}

static void fill_values(const writer *w, int32_t cell, void *part) {
  const dgi_affine map = dgi_cell_affine(w->mesh, cell);
  const int64_t row = w->row[cell];
  if (row < 0)
    dgi_multiply(w->n, w->n, w->basis[is_mirrored(&map)], dgi_field_in_cell(w->field, cell), part);
  else
    memcpy(part, w->curved_u + row * w->n, w->n * sizeof(double));
}

static void fill_connectivity(const writer *w, int32_t cell, void *part) {
  for (int i = 0; i < w->n; i++) ((int64_t *)part)[i] = (w->mesh->first_cell + cell) * w->n + i;
}

static void fill_offset(const writer *w, int32_t cell, void *part) {
  *(int64_t *)part = (w->mesh->first_cell + cell + 1) * w->n;
}

static void fill_type(const writer *w, int32_t cell, void *part) {
  (void)cell;
  *(uint8_t *)part = w->mesh->dim == 2 ? VTK_LAGRANGE_TRIANGLE : VTK_LAGRANGE_TETRAHEDRON;
}

static void fill_number(const writer *w, int32_t cell, void *part) {
  *(int64_t *)part = w->mesh->cells[cell].number;
}

static void fill_region(const writer *w, int32_t cell, void *part) {
  *(int32_t *)part = dgi_label_first_number(w->mesh, DGROD_TAG_CELLS, w->mesh->cells[cell].label);
}

typedef struct {
  const char *before; /* The XML between the previous array and this one. */
  const char *name, *type, *attributes;
  int bytes; /* The size of one cell's part. */
  void (*fill)(const writer *w, int32_t cell, void *part);
} data_array;

/* Fills the chunk from cell *next on. Returns its size in bytes: 0 after the last cell. */
static int fill_chunk(const writer *w, const data_array *a, int32_t *next) {
  ASSERT((size_t)a->bytes <= w->n * sizeof *w->chunk);
  int size = 0;
  for (int i = 0; i < CHUNK_POINTS / w->n && *next < w->mesh->cell_count; i++, size += a->bytes)
    a->fill(w, (*next)++, (char *)w->chunk + size);
  return size;
}

/* Sends this rank's chunks, and an empty one to mark the end. The sends are synchronous, so that
 * the chunks of many ranks do not pile up on rank 0. */
static void send_array(const writer *w, const data_array *a) {
  int32_t next = 0;
  int size = 0;
  do {
    size = fill_chunk(w, a, &next);
    MPI_Ssend(w->chunk, size, MPI_BYTE, 0, 0, w->mesh->comm);
  } while (size > 0);
}

static int receive_chunk(const writer *w, int rank) {
  MPI_Status status;
  int size = 0;
  MPI_Recv(w->chunk, CHUNK_POINTS * sizeof *w->chunk, MPI_BYTE, rank, 0, w->mesh->comm, &status);
  MPI_Get_count(&status, MPI_BYTE, &size);
  return size;
}

/* Opens the element for `count` cells. VTK's binary data start with their size in bytes. */
static void begin_array(dgi_output *output, const data_array *a, int64_t count) {
  const uint64_t size = (uint64_t)count * a->bytes;
  dgi_output_print(output, "%s<DataArray type=\"%s\" Name=\"", a->before, a->type);
  dgi_output_text(output, a->name);
  dgi_output_print(output, "\"%s format=\"binary\">\n", a->attributes);
  dgi_output_base64(output, &size, sizeof size);
}

static void end_array(dgi_output *output) {
  dgi_output_end_base64(output);
  dgi_output_print(output, "\n</DataArray>\n");
}

static void write_array(writer *w, const data_array *a) {
  begin_array(&w->output, a, w->mesh->global_cell_count);
  int32_t next = 0;
  for (int rank = 0; rank < dgi_rank_count(w->mesh->comm);) {
    const int size = rank == 0 ? fill_chunk(w, a, &next) : receive_chunk(w, rank);
    dgi_output_base64(&w->output, w->chunk, size);
    if (size == 0) rank++;
  }
  end_array(&w->output);
}

static void write_head(writer *w, const char *name) {
  const uint16_t one = 1;
  const long long cells = w->mesh->global_cell_count;
  const data_array time = {.before = "<UnstructuredGrid>\n<FieldData>\n",
                           .name = "TimeValue",
                           .type = "Float64",
                           .attributes = " NumberOfTuples=\"1\"",
                           .bytes = sizeof(double)};
  dgi_output_print(&w->output,
                   "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<VTKFile type=\"UnstructuredGrid\" "
                   "version=\"1.0\" byte_order=\"%s\" header_type=\"UInt64\">\n",
                   *(const uint8_t *)&one ? "LittleEndian" : "BigEndian");
  begin_array(&w->output, &time, 1);
  dgi_output_base64(&w->output, &w->field->time, sizeof(double));
  end_array(&w->output);
  dgi_output_print(&w->output,
                   "</FieldData>\n<Piece NumberOfPoints=\"%lld\" NumberOfCells=\"%lld\">\n"
                   "<PointData Scalars=\"",
                   cells * w->n, cells);
  dgi_output_text(&w->output, name);
  dgi_output_print(&w->output, "\">\n");
}

/* Collective. Only rank 0 can fail, and it receives all chunks even then. */
static dgrod_status write_file(writer *w, const char *name) {
  const data_array arrays[] = {
      {"", name, "Float64", "", 8 * w->n, fill_values},
      {"</PointData>\n<CellData>\n", "cell", "Int64", "", 8, fill_number},
      {"", "region", "Int32", "", 4, fill_region},
      {"</CellData>\n<Points>\n", "Points", "Float64", " NumberOfComponents=\"3\"", 24 * w->n,
       fill_points},
      {"</Points>\n<Cells>\n", "connectivity", "Int64", "", 8 * w->n, fill_connectivity},
      {"", "offsets", "Int64", "", 8, fill_offset},
      {"", "types", "UInt8", "", 1, fill_type},
  };
  const size_t count = sizeof arrays / sizeof *arrays;
  if (dgi_rank(w->mesh->comm) > 0) {
    for (size_t i = 0; i < count; i++) send_array(w, arrays + i);
    return DGROD_OK;
  }
  write_head(w, name);
  for (size_t i = 0; i < count; i++) write_array(w, arrays + i);
  dgi_output_print(&w->output, "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
  return dgi_output_close(&w->output);
}

dgrod_status dgrod_field_write_vtu(const dgrod_field *field, const char *path, const char *name) {
  ENTER_COLLECTIVE(dgi_comm_of_field(field));
  REQUIRE(field);
  REQUIRE_ON_ALL(path);
  LOG_EVENT(DGI_EVENT_WRITE);
  SCRATCH(scratch);
  writer w = {
      .field = field, .mesh = dgi_field_mesh(field), .n = field->space->element->node_count};
  MPI_Comm comm = w.mesh->comm;
  if (!name) name = "u";
  TRY(dgi_agree(comm, prepare(&scratch, &w, name)));
  TRY(dgi_agree(comm, dgi_rank(comm) == 0 ? dgi_output_open(&scratch, path, &w.output) : DGROD_OK));
  return dgi_agree(comm, write_file(&w, name));
}
