/* Mesh files as they are saved: each form gives the mesh of the clean file. */
#include "fixtures.h"

#define MESHED PLATE GROUPS "Mesh 2;\n"
#define BALL                                                                                       \
  OCC "Sphere(1) = {0, 0, 0, 1}; Mesh.MeshSizeMin = 0.7; Physical Surface(\"skin\") = {1};\n"      \
      "Physical Volume(\"ball\") = {1};\n"

static void assert_reads_as(const char *path, const dgrod_mesh *clean) {
  dgrod_mesh *mesh = read_mesh(path);
  assert_same_mesh(mesh, clean);
  dgrod_mesh_destroy(&mesh);
}

TEST(groups_become_tags) {
  dgrod_mesh *mesh = read_mesh(save("clean.msh", MESHED));
  const double hole = face_measure(mesh, "cavit\xC3\xA9");
  assert_near(face_measure(mesh, "outer wall"), 6, 1e-12);
  assert_near(face_measure(mesh, "13"), 1, 1e-12);
  assert_near(hole, 8 * 0.5 * sin(DGI_PI / 8), 1e-9);
  assert_near(region_measure(mesh, "left"), 1, 1e-12);
  assert_near(region_measure(mesh, "both"), 2 - 4 * 0.0625 * sin(DGI_PI / 4), 1e-9);
  assert_int_equal(mesh->tags[DGROD_TAG_FACES].tag_count, 3);
  dgrod_mesh_destroy(&mesh);
}

static void check_saved_forms(const char *meshed) {
  static const char *const forms[] = {
      "",
      "Mesh.SaveParametric = 1;",
      "PartitionMesh 3;",
      "Mesh.PartitionCreateGhostCells = 1; Mesh.PartitionCreatePhysicals = 1; PartitionMesh 3;",
  };
  dgrod_mesh *clean = read_mesh(save("clean.msh", meshed));
  for (int form = 0; form < COUNT(forms); form++)
    for (int format = 0; format < 4; format++) {
      char script[2048];
      (void)snprintf(script, sizeof script, "%s%s Mesh.MshFileVersion = %s; Mesh.Binary = %d;\n",
                     meshed, forms[form], format / 2 ? "2.2" : "4.1", format % 2);
      assert_reads_as(save("form.msh", script), clean);
    }
  dgrod_mesh_destroy(&clean);
}

TEST(versions_binary_parametric_and_partitioned_in_2d) {
  check_saved_forms(MESHED);
}

TEST(versions_binary_parametric_and_partitioned_in_3d) {
  check_saved_forms(BALL "Mesh 3;\n");
}

TEST(save_all_orientation_and_height_change_nothing) {
  dgrod_mesh *clean = read_mesh(save("clean.msh", MESHED));
  assert_reads_as(save("a.msh", PLATE GROUPS "ReverseMesh Surface{2}; Mesh 2;\n"), clean);
  assert_reads_as(save("a.msh", PLATE GROUPS "ReverseMesh Surface{1, 2}; Mesh 2;\n"), clean);
  dgrod_mesh *mesh =
      read_mesh(save("a.msh", PLATE GROUPS "Line(20) = {7, 8}; Mesh.SaveAll = 1; Mesh 2;\n"));
  assert_same_mesh(mesh, clean);
  assert_int_equal(count_marked_inner_faces(mesh), 4);
  dgrod_mesh_destroy(&mesh);
  mesh = read_mesh(save("a.msh", PLATE GROUPS "Translate {0, 0, 2.5} { Point{1:11}; } Mesh 2;\n"));
  assert_int_equal(mesh->dim, 2);
  assert_near(region_measure(mesh, NULL), region_measure(clean, NULL), 1e-9);
  assert_true(mesh->box.low.x[2] == 0 && mesh->box.high.x[2] == 0);
  dgrod_mesh_destroy(&mesh);
  dgrod_mesh_destroy(&clean);
}

TEST(entities_are_the_tags_where_there_are_no_groups) {
  dgrod_mesh *clean = read_mesh(save("clean.msh", PLATE "Mesh 2;\n"));
  assert_int_equal(clean->tags[DGROD_TAG_FACES].tag_count, 11);
  assert_near(face_measure(clean, "7"), 1, 1e-12);
  assert_near(region_measure(clean, "1"), 1, 1e-12);
  assert_reads_as(save("a.msh", PLATE "Mesh 2; Mesh.MshFileVersion = 2.2;\n"), clean);
  assert_reads_as(save("a.msh", PLATE "Mesh 2; PartitionMesh 4;\n"), clean);
  assert_reads_as(save("a.msh", PLATE "Mesh 2; PartitionMesh 4; Mesh.MshFileVersion = 2.2;\n"),
                  clean);
  dgrod_mesh_destroy(&clean);
}

/* Writes UTF-8 text, of at most two bytes a letter, with other line ends. `width` 2 is UTF-16. */
static const char *rewrite(const char *path, const char *start, const char *text,
                           const char *line_end, int width, bool is_big_endian) {
  FILE *file = fopen(path, "wb");
  assert_non_null(file);
  (void)fputs(start, file);
  for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
    char letter[2] = {(char)*c, 0};
    if (width == 2 && *c >= 0xC0) letter[0] = (char)((*c & 3) << 6 | (c[1] & 0x3F)), c++;
    for (const char *out = *c == '\n' ? line_end : letter; *out; out++) {
      if (width == 2 && is_big_endian) (void)fputc(0, file);
      (void)fputc(*out, file);
      if (width == 2 && !is_big_endian) (void)fputc(0, file);
    }
  }
  assert_int_equal(fclose(file), 0);
  return path;
}

TEST(editors_and_windows_change_nothing) {
  static const char *const scripts[] = {MESHED, MESHED "Mesh.MshFileVersion = 2.2;\n"};
  for (int version = 0; version < 2; version++) {
    SCRATCH(scratch);
    dgi_contents file;
    dgrod_mesh *clean = read_mesh(save("clean.msh", scripts[version]));
    assert_ok(dgi_file_load(&scratch, "clean.msh", &file));
    assert_reads_as(rewrite("UPPER CASE.MSH", "", file.bytes, "\r\n", 1, false), clean);
    assert_reads_as(rewrite("a.msh", "\xEF\xBB\xBF", file.bytes, " \t\r\n", 1, false), clean);
    assert_reads_as(rewrite("a.msh", "\n", file.bytes, "\n\n", 1, false), clean);
    assert_reads_as(rewrite("a.msh", "", file.bytes, "\r", 1, false), clean);
    assert_reads_as(rewrite("a.msh", "\xFF\xFE", file.bytes, "\r\n", 2, false), clean);
    assert_reads_as(rewrite("a.msh", "\xFE\xFF", file.bytes, "\n", 2, true), clean);
    assert_reads_as(write_bytes("a.msh", file.bytes, (size_t)file.size - 1), clean);
    const char *longer = NULL;
    assert_ok(dgi_printf(&scratch, &longer,
                         "$Comments\n$Nodes\n$EndComments\n%s$NodeData\n999999999\n$EndNodeData\n",
                         file.bytes));
    assert_reads_as(write_text("a.msh", longer), clean);
    dgrod_mesh_destroy(&clean);
  }
}

TEST(numbers_are_those_of_the_file) {
  dgrod_mesh *mesh = read_mesh(write_text(
      "a.msh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n5\n900000000000 0 0 0\n7 1 0 0\n"
               "3 5 5 5\n40 1 1 0\n2 0 1 0\n$EndNodes\n$Elements\n3\n5 1 2 4 1 7 900000000000\n"
               "800000000000 2 2 0 1 900000000000 7 40\n9 2 2 0 1 2 40 900000000000\n"
               "$EndElements\n"));
  assert_int_equal(mesh->vertex_count, 4);
  assert_near(face_measure(mesh, "4"), 1, 0);
  for (int c = 0; c < 2; c++) {
    int64_t number = 0, vertices[3];
    assert_ok(dgrod_mesh_get_cell(mesh, c, &number, vertices, NULL));
    assert_true(number == 9 || number == INT64_C(800000000000));
    assert_int_equal(vertices[0], INT64_C(900000000000));
    assert_int_equal(vertices[1], number == 9 ? 40 : 7);
    assert_int_equal(vertices[2], number == 9 ? 2 : 40);
  }
  dgrod_mesh_destroy(&mesh);
}

TEST(a_shared_name_means_all_its_groups) {
  dgrod_mesh *mesh = read_mesh(write_text(
      "a.msh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n3\n1 1 \"wall\"\n"
               "1 2 \"wall\"\n2 1 \"wall\"\n$EndPhysicalNames\n$Nodes\n3\n1 0 0 0\n2 3 0 0\n"
               "3 0 4 0\n$EndNodes\n$Elements\n3\n1 1 2 1 1 1 2\n2 1 2 2 1 2 3\n3 2 2 1 1 1 2 3\n"
               "$EndElements\n"));
  assert_near(face_measure(mesh, "1"), 3, 0);
  assert_near(face_measure(mesh, "2"), 5, 0);
  assert_near(face_measure(mesh, "wall"), 8, 0);
  assert_near(region_measure(mesh, "wall"), 6, 0);
  dgrod_mesh_destroy(&mesh);
}

static dgrod_mesh *read_quadrilateral(const char *third_point, int first, int step) {
  char text[512];
  (void)snprintf(text, sizeof text,
                 "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n0 0 0 0\n1 1 0 0\n2 %s 0\n"
                 "3 0 1 0\n$EndNodes\n$Elements\n1\n1 3 0 %d %d %d %d\n$EndElements\n",
                 third_point, first, (first + step) % 4, (first + 2) % 4, (first + 3 * step) % 4);
  return read_mesh(write_text("a.msh", text));
}

TEST(quadrilaterals_are_split_alike_however_they_are_listed) {
  static const char *const points[] = {"1 1", "0.2 0.2", "0.5 0.5", "3 3"};
  static const double areas[] = {1, 0.2, 0.5, 3};
  for (int shape = 0; shape < COUNT(points); shape++) {
    dgrod_mesh *clean = read_quadrilateral(points[shape], 0, 1);
    assert_int_equal(clean->cell_count, 2);
    assert_near(region_measure(clean, NULL), areas[shape], 1e-15);
    for (int listing = 1; listing < 8; listing++) {
      dgrod_mesh *mesh = read_quadrilateral(points[shape], listing % 4, listing / 4 ? 3 : 1);
      assert_same_mesh(mesh, clean);
      dgrod_mesh_destroy(&mesh);
    }
    dgrod_mesh_destroy(&clean);
  }
}

/* Only surfaces are in groups, so the file has no line elements. */
static double high_order_error(const char *options, int order) {
  char script[1024];
  (void)snprintf(script, sizeof script,
                 OCC "Disk(1) = {0, 0, 0, 1}; Disk(2) = {0, 0, 0, 0.5};\n"
                     "BooleanFragments{ Surface{1, 2}; Delete; }{}\n"
                     "Physical Surface(1) = {2}; Physical Surface(2) = {3};\n"
                     "Mesh.MeshSizeMax = 0.3; Mesh.ElementOrder = %d; %s Mesh 2;\n",
                 order, options);
  dgrod_boundary *boundary = NULL;
  dgrod_mesh *mesh = NULL;
  assert_ok(dgrod_boundary_create(&boundary));
  assert_ok(dgrod_mesh_read(save("a.msh", script), boundary, &mesh));
  const dgi_vec centre = {{0}};
  const double error = fmax(circle_error(boundary, centre, 1), circle_error(boundary, centre, 0.5));
  dgrod_mesh_destroy(&mesh);
  dgrod_boundary_destroy(&boundary);
  return error;
}

TEST(high_order_nodes_define_boundaries_and_interfaces) {
  /* The chords are 2e-2 from the circles. */
  assert_below(high_order_error("", 2), 2e-4);
  assert_below(high_order_error("Mesh.MshFileVersion = 2.2;", 4), 2e-7);
  assert_below(high_order_error("Mesh.SecondOrderIncomplete = 1;", 6), 1e-8);
  assert_below(high_order_error("Mesh.RecombineAll = 1;", 2), 2e-4);
  assert_below(high_order_error("Mesh.RecombineAll = 1; Mesh.SecondOrderIncomplete = 1;", 4), 2e-7);
}

TEST(high_order_tetrahedra_define_the_surface) {
  dgrod_boundary *boundary = NULL;
  dgrod_mesh *mesh = NULL;
  assert_ok(dgrod_boundary_create(&boundary));
  assert_ok(
      dgrod_mesh_read(save("a.msh", BALL "Mesh.ElementOrder = 4; Mesh 3;\n"), boundary, &mesh));
  assert_int_equal(mesh->dim, 3);
  assert_below(circle_error(boundary, (dgi_vec){{0, 0, 0.6}}, 0.8), 3e-4);
  dgrod_mesh_destroy(&mesh);
  dgrod_boundary_destroy(&boundary);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(groups_become_tags),
      cmocka_unit_test(versions_binary_parametric_and_partitioned_in_2d),
      cmocka_unit_test(versions_binary_parametric_and_partitioned_in_3d),
      cmocka_unit_test(save_all_orientation_and_height_change_nothing),
      cmocka_unit_test(entities_are_the_tags_where_there_are_no_groups),
      cmocka_unit_test(editors_and_windows_change_nothing),
      cmocka_unit_test(numbers_are_those_of_the_file),
      cmocka_unit_test(a_shared_name_means_all_its_groups),
      cmocka_unit_test(quadrilaterals_are_split_alike_however_they_are_listed),
      cmocka_unit_test(high_order_nodes_define_boundaries_and_interfaces),
      cmocka_unit_test(high_order_tetrahedra_define_the_surface),
  };
  return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
