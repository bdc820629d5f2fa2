/* Broken files and absurd requests get a message that names the cause, and the next read works. */
#include "fixtures.h"

#define HEADER "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
#define NODES "$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n"
#define ELEMENTS(count, lines) "$Elements\n" #count "\n" lines "$EndElements\n"
#define SQUARE HEADER NODES ELEMENTS(1, "1 3 0 1 2 3 4\n")

static void assert_next_read_works(void) {
  dgrod_mesh *mesh = read_mesh(write_text("good.msh", SQUARE));
  assert_int_equal(mesh->cell_count, 2);
  dgrod_mesh_destroy(&mesh);
}

TEST(broken_meshes_name_the_cause) {
  static const struct {
    const char *text;
    dgrod_status status;
    const char *words;
  } cases[] = {
      {"", DGROD_ERROR_FILE, "empty"},
      {"\xEF\xBB\xBF \n", DGROD_ERROR_FILE, "empty"},
      {"\x1F\x8B\x08", DGROD_ERROR_FILE, "compressed"},
      {"$MeshFormat\n4 0 8\n$EndMeshFormat\n", DGROD_ERROR_FILE, "version 4 is not"},
      {HEADER NODES, DGROD_ERROR_FILE, "no $Elements"},
      {HEADER "$Nodes\n2\n1 0 0 0\n2 1 0.", DGROD_ERROR_FILE, "truncated"},
      {HEADER "$Nodes\n1000000000000\n1 0 0 0\n$EndNodes\n", DGROD_ERROR_FILE,
       "1000000000000 nodes"},
      {"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 1000000000000 1 1000000000000\n",
       DGROD_ERROR_FILE, "1000000000000 nodes"},
      {HEADER "$Nodes\n1\n1 0,5 0 0\n$EndNodes\n", DGROD_ERROR_FILE, "line 6: expected a number"},
      {HEADER "$Nodes\n1\n1 nan 0 0\n$EndNodes\n", DGROD_ERROR_FILE, "not finite"},
      {HEADER NODES NODES ELEMENTS(1, "1 2 0 1 2 3\n"), DGROD_ERROR_FILE, "two nodes"},
      {HEADER NODES ELEMENTS(1, "1 2 0 1 2 9\n"), DGROD_ERROR_FILE, "node 9"},
      {HEADER NODES ELEMENTS(1, "1 999 0 1 2 3\n"), DGROD_ERROR_FILE, "type 999"},
      {HEADER NODES ELEMENTS(1, "1 2 0 1 2 3\n2 2 0 1 3 4\n"), DGROD_ERROR_FILE, "$EndElements"},
      {HEADER NODES ELEMENTS(2, "1 2 0 1 2 3\n1 2 0 1 3 4\n"), DGROD_ERROR_MESH, "two elements"},
      {HEADER NODES ELEMENTS(1, "1 1 0 1 2\n"), DGROD_ERROR_MESH, "Physical Surface"},
      {HEADER NODES ELEMENTS(1, "7 3 0 1 3 2 4\n"), DGROD_ERROR_MESH, "quadrilateral 7"},
      {HEADER NODES ELEMENTS(1, "1 5 0 1 2 3 4 1 2 3 4\n"), DGROD_ERROR_UNSUPPORTED, "hexahedra"},
      {HEADER NODES ELEMENTS(1, "1 6 0 1 2 3 4 1 2\n"), DGROD_ERROR_UNSUPPORTED, "prisms"},
      {HEADER NODES ELEMENTS(1, "1 7 0 1 2 3 4 1\n"), DGROD_ERROR_UNSUPPORTED, "pyramids"},
      {HEADER "$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 1 1 0.001\n$EndNodes\n" ELEMENTS(1, "1 2 0 1 2 3\n"),
       DGROD_ERROR_MESH, "not planar"},
      {SQUARE SQUARE, DGROD_ERROR_FILE, "second $MeshFormat"},
  };
  dgrod_mesh *mesh = NULL;
  for (int i = 0; i < COUNT(cases); i++) {
    assert_fails(dgrod_mesh_read(write_text("bad.msh", cases[i].text), NULL, &mesh),
                 cases[i].status, cases[i].words);
    assert_non_null(strstr(dgrod_get_error_message(), "bad.msh"));
    assert_null(mesh);
    assert_next_read_works();
  }
  assert_fails(dgrod_mesh_read("none.msh", NULL, &mesh), DGROD_ERROR_FILE, "cannot open none.msh");
  assert_fails(dgrod_mesh_read(".", NULL, &mesh), DGROD_ERROR_FILE, "directory");
}

TEST(reading_runs_no_script) {
  static const char script[] = "Printf(\"ran\") > \"evidence.txt\";\n";
  dgrod_mesh *mesh = NULL;
  save("disk.step", OCC "Disk(1) = {0, 0, 0, 1};\n");
  save("disk.brep", OCC "Disk(1) = {0, 0, 0, 1};\n");
  assert_fails(dgrod_mesh_read(write_text("a.msh", script), NULL, &mesh), DGROD_ERROR_FILE,
               "not an MSH mesh");
  assert_fails(dgrod_mesh_read_geometry(write_text("a.step", script), 1, NULL, &mesh),
               DGROD_ERROR_FILE, "not a STEP file");
  write_text("good.msh.opt", script);
  assert_next_read_works();
  write_text("disk.step.opt", script);
  write_text("disk.brep.opt", script);
  for (int i = 0; i < 2; i++) {
    assert_ok(dgrod_mesh_read_geometry(i ? "disk.step" : "disk.brep", 1, NULL, &mesh));
    dgrod_mesh_destroy(&mesh);
  }
  assert_int_not_equal(access("evidence.txt", F_OK), 0);
}

static void damage(char *bytes, int64_t size, uint64_t *seed) {
  static const char likely[] = "0123456789-. \n$e";
  for (int count = 1 + (int)(3 * random_unit(seed)); count > 0; count--) {
    const double choice = random_unit(seed);
    bytes[(int64_t)(random_unit(seed) * size)] =
        (char)(choice < 0.6 ? likely[(int)(16 * random_unit(seed))]
                            : (int)(256 * random_unit(seed)));
  }
}

TEST(a_file_cut_or_altered_gives_an_error_or_a_valid_mesh) {
  const char *wanted = getenv("DGROD_TEST_TRIALS");
  const long trials = wanted ? strtol(wanted, NULL, 10) : 60;
  uint64_t seed = 1;
  for (int form = 0; form < 8; form++) {
    SCRATCH(scratch);
    const char *script = NULL;
    dgi_contents file;
    assert_ok(dgi_printf(&scratch, &script,
                         PLATE GROUPS "Mesh.MeshSizeFactor = 3; Mesh.MshFileVersion = %s;\n"
                                      "Mesh.Binary = %d; Mesh 2; %s\n",
                         form % 2 ? "2.2" : "4.1", form / 2 % 2,
                         form / 4 ? "SetOrder 2; PartitionMesh 2;" : ""));
    assert_ok(dgi_file_load(&scratch, save("whole.msh", script), &file));
    char *bytes = dgi_pool_allocate(&scratch, file.size, 1);
    assert_non_null(bytes);
    start_gmsh();
    for (long trial = 0; trial < trials; trial++) {
      const bool is_cut = trial % 4 == 0;
      memcpy(bytes, file.bytes, (size_t)file.size);
      if (!is_cut) damage(bytes, file.size, &seed);
      write_bytes("a.msh", bytes,
                  (size_t)(is_cut ? random_unit(&seed) * (file.size - 1) : file.size));
      dgrod_boundary *boundary = NULL;
      dgrod_mesh *mesh = NULL;
      assert_ok(dgrod_boundary_create(&boundary));
      if (dgrod_mesh_read("a.msh", boundary, &mesh) == DGROD_OK) {
        assert_false(is_cut);
        for (int32_t c = 0; c < mesh->cell_count; c++)
          assert_between(simplex_measure(mesh, &mesh->cells[c], -1), 1e-300, 1e300);
      } else {
        assert_null(mesh);
        assert_int_equal(boundary->count, 0);
      }
      dgrod_mesh_destroy(&mesh);
      dgrod_boundary_destroy(&boundary);
    }
    end_gmsh();
  }
}

TEST(broken_geometry_names_the_cause) {
  static const struct {
    const char *text;
    dgrod_status status;
    const char *words;
  } cases[] = {
      {"a = 1;\n\nPoint(1) = {0, 0;\nb = c;\n", DGROD_ERROR_FILE, "bad.geo, line 3"},
      {"\xEF\xBB\xBF// A comment.\r\nb = unknown;\r\n", DGROD_ERROR_FILE, "bad.geo, line 2"},
      {"General.Terminal = 0;\nb = unknown;\n", DGROD_ERROR_FILE, "line 2"},
      {PLATE "Include \"missing.geo\";\n", DGROD_ERROR_FILE, "missing.geo"},
      {"Include \"bad.geo\";\n", DGROD_ERROR_FILE, "includes itself"},
      {"Include \"good.geo\";\nLine(1) = {1, 3};\n", DGROD_ERROR_FILE, "bad.geo, line 2"},
      {"\n\n\nInclude \"errors.geo\";\n", DGROD_ERROR_FILE, "errors.geo, line 2"},
      {"a = 1;\n", DGROD_ERROR_FILE, "no geometry"},
      {OCC "Circle(1) = {0, 0, 0, 1};\n", DGROD_ERROR_FILE, "no surface"},
      {OCC "Sphere(1) = {0, 0, 0, 1}; Delete { Volume{1}; }\n", DGROD_ERROR_MESH, "not planar"},
      {PLATE "Extrude {0, 0, 1} { Surface{1}; Layers{1}; Recombine; }\n", DGROD_ERROR_UNSUPPORTED,
       "prisms"},
      {PLATE "Translate {0.4, 0, 0} { Point{7:11}; }\n", DGROD_ERROR_GEOMETRY, "Gmsh"},
      {PLATE "Mesh.MeshSizeMax = 1e-9;\n", DGROD_ERROR_MEMORY, "cells"},
      {PLATE "MeshSize{1:11} = 1e-9;\n", DGROD_ERROR_MEMORY, "cells"},
      {PLATE "Mesh.MeshSizeFactor = 1e-9;\n", DGROD_ERROR_MEMORY, "cells"},
  };
  dgrod_boundary *boundary = NULL;
  dgrod_mesh *mesh = NULL;
  assert_ok(dgrod_boundary_create(&boundary));
  write_text("good.geo", PLATE);
  write_text("errors.geo", "For i In {1:50}\n a = unknown;\nEndFor\n");
  for (int i = 0; i < COUNT(cases); i++) {
    assert_fails(dgrod_mesh_read_geometry(write_text("bad.geo", cases[i].text), 0, boundary, &mesh),
                 cases[i].status, cases[i].words);
    assert_null(mesh);
    assert_int_equal(boundary->count, 0);
    assert_ok(dgrod_mesh_read_geometry("good.geo", 1, NULL, &mesh));
    dgrod_mesh_destroy(&mesh);
  }
  assert_fails(dgrod_mesh_read_geometry("good.geo", 1e-9, NULL, &mesh), DGROD_ERROR_MEMORY,
               "1e-09");
  assert_fails(dgrod_boundary_read(boundary, write_text("a.txt", PLATE)), DGROD_ERROR_FILE,
               ".brep");
  dgrod_boundary_destroy(&boundary);
}

TEST(truncated_cad_files_are_refused) {
  static const char *const paths[] = {"box.step", "box.brep"};
  for (int i = 0; i < 2; i++) {
    SCRATCH(scratch);
    dgi_contents file;
    dgrod_mesh *mesh = NULL;
    assert_ok(dgi_file_load(&scratch, save(paths[i], OCC "Box(1) = {0, 0, 0, 1, 1, 1};\n"), &file));
    for (int64_t size = 200; size < file.size - 10; size += file.size / 40) {
      write_bytes(paths[i], file.bytes, (size_t)size);
      assert_fails(dgrod_mesh_read_geometry(paths[i], 1, NULL, &mesh), DGROD_ERROR_FILE,
                   "truncated");
    }
  }
}

TEST(arguments_are_checked) {
  const dgrod_status wrong = DGROD_ERROR_ARGUMENT;
  dgrod_boundary *boundary = NULL;
  dgrod_mesh *mesh = NULL;
  assert_ok(dgrod_boundary_create(&boundary));
  assert_fails(dgrod_mesh_read(NULL, NULL, &mesh), wrong, "path");
  assert_fails(dgrod_mesh_read("a.msh", NULL, NULL), wrong, "mesh is NULL");
  assert_fails(dgrod_mesh_read_geometry(NULL, 0, NULL, &mesh), wrong, "path");
  assert_fails(dgrod_mesh_read_geometry("a.geo", 0, NULL, NULL), wrong, "mesh is NULL");
  assert_fails(dgrod_mesh_read_geometry("a.geo", -1, NULL, &mesh), wrong, "size");
  assert_fails(dgrod_mesh_read_geometry("a.geo", NAN, NULL, &mesh), wrong, "size");
  assert_fails(dgrod_mesh_create_from_gmsh(NULL, NULL), wrong, "mesh is NULL");
  assert_fails(dgrod_mesh_generate(NULL, 1, &mesh), wrong, "boundary");
  assert_fails(dgrod_mesh_generate(boundary, 1, NULL), wrong, "mesh is NULL");
  assert_fails(dgrod_mesh_generate(boundary, 0, &mesh), wrong, "size");
  assert_fails(dgrod_mesh_generate(boundary, INFINITY, &mesh), wrong, "size");
  assert_fails(dgrod_boundary_read(NULL, "a.geo"), wrong, "boundary");
  assert_fails(dgrod_boundary_read(boundary, NULL), wrong, "path");
  dgrod_boundary_destroy(&boundary);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(broken_meshes_name_the_cause),
      cmocka_unit_test(reading_runs_no_script),
      cmocka_unit_test(a_file_cut_or_altered_gives_an_error_or_a_valid_mesh),
      cmocka_unit_test(broken_geometry_names_the_cause),
      cmocka_unit_test(truncated_cad_files_are_refused),
      cmocka_unit_test(arguments_are_checked),
  };
  return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
