/* Geometry files: their meshes, tags and exact shapes. */
#include "fixtures.h"

#include <dgrod/dgrod.h>

typedef struct {
  dgrod_boundary *boundary;
  dgrod_mesh *mesh;
} domain;

static void release(domain *d) {
  dgrod_mesh_destroy(&d->mesh);
  dgrod_boundary_destroy(&d->boundary);
}

static domain load(const char *path, double size) {
  domain d = {0};
  assert_ok(dgrod_boundary_create(&d.boundary));
  assert_ok(dgrod_mesh_read_geometry(path, size, d.boundary, &d.mesh));
  return d;
}

static domain run(const char *script, double size) {
  return load(write_text("a.geo", script), size);
}

static const dgi_vec hole_centre = {{1.5, 0.5}};

TEST(a_script_gives_the_mesh_that_gmsh_would_save) {
  dgrod_mesh *saved = read_mesh(save("a.msh", PLATE GROUPS "Mesh 2;\n"));
  domain d = run(PLATE GROUPS, 0);
  assert_same_mesh(d.mesh, saved);
  assert_int_equal(d.boundary->count, 11);
  assert_int_equal(count_marked_inner_faces(d.mesh), 4);
  assert_below(circle_error(d.boundary, hole_centre, 0.25), 1e-13);
  release(&d);
  dgrod_mesh_destroy(&saved);
}

TEST(groups_choose_the_domain) {
  domain d = run(PLATE "Physical Curve(\"left\") = {6}; Line(20) = {7, 8};\n", 0);
  assert_between(region_measure(d.mesh, NULL), 1.8, 1.83);
  assert_near(region_measure(d.mesh, "1"), 1, 1e-12);
  assert_int_equal(d.mesh->tags[DGROD_TAG_FACES].tag_count, 1);
  assert_int_equal(d.boundary->count, 11);
  release(&d);
  d = run(PLATE "Physical Surface(\"left\") = {1};\n", 0);
  assert_near(region_measure(d.mesh, NULL), 1, 1e-12);
  assert_int_equal(d.mesh->tags[DGROD_TAG_FACES].tag_count, 4);
  assert_int_equal(d.boundary->count, 4);
  release(&d);
}

TEST(a_size_overrides_the_script) {
  domain plain = run(PLATE GROUPS, 0.1);
  assert_between(plain.mesh->h, 0.1, 0.14);
  static const char *const scripts[] = {
      PLATE GROUPS "Mesh.MeshSizeFactor = 0.01; Mesh.MeshSizeMax = 1e-9;\n",
      PLATE GROUPS "Mesh.ElementOrder = 3; Mesh.RecombineAll = 1; Mesh 2;\n",
  };
  for (int i = 0; i < COUNT(scripts); i++) {
    domain d = run(scripts[i], 0.1);
    assert_between(d.mesh->cell_count, 0.95 * plain.mesh->cell_count,
                   1.05 * plain.mesh->cell_count);
    assert_int_equal(d.boundary->count, 11);
    release(&d);
  }
  release(&plain);
}

TEST(a_script_may_mesh_by_itself) {
  domain coarse = run(PLATE, 0),
         d = run(PLATE "Mesh 2; RefineMesh; SetOrder 2; Exit;\nb = c;\n", 0);
  assert_int_equal(d.mesh->cell_count, 4 * coarse.mesh->cell_count);
  assert_below(circle_error(d.boundary, hole_centre, 0.25), 1e-13);
  release(&d);
  d = run(PLATE "Recombine Surface{1, 2};\n", 0);
  assert_near(region_measure(d.mesh, "1"), 1, 1e-12);
  release(&d);
  release(&coarse);
}

TEST(scripts_are_read_as_editors_save_them) {
  domain clean = run(PLATE GROUPS, 0);
  write_text("plate.geo", PLATE);
  write_text("groups.geo", "\xEF\xBB\xBF" GROUPS);
  static const char *const scripts[] = {
      "Include \"plate.geo\";\r\nMerge \"groups.geo\"; // No line end.",
      "\xEF\xBB\xBFInclude \"plate.geo\";\r\nInclude \"groups.geo\";\r\n",
      "\xEF\xBB\xBFname = \"plate\";\nInclude StrCat(name, \".geo\");\n" GROUPS,
      "\xEF\xBB\xBFInclude StrCat(CurrentDirectory, \"plate.geo\");\n" GROUPS,
      "Printf(\"Include 'plate.geo';\") > \"made.geo\"; Include \"made.geo\";\n" GROUPS,
      "// Exit;\rPoint(1) = {9, 9, 9};\rDelete All;\r" PLATE GROUPS,
  };
  for (int i = 0; i < COUNT(scripts); i++) {
    domain d = load(write_text("MY PART.GEO", scripts[i]), 0);
    assert_same_mesh(d.mesh, clean.mesh);
    release(&d);
  }
  release(&clean);
  domain latin = run(PLATE "Physical Curve(\"c\xF4t\xE9\") = {6};\n", 0);
  assert_near(face_measure(latin.mesh, "c\xC3\xB4t\xC3\xA9"), 1, 1e-12);
  release(&latin);
}

TEST(one_script_leaves_nothing_to_the_next) {
  for (int radius = 1; radius <= 2; radius++) {
    char script[512];
    (void)snprintf(script, sizeof script,
                   OCC "DefineConstant[ r = {%d, Name \"Radius\"} ];\n"
                       "Macro Make\n Disk(1) = {0, 0, 0, r};\nReturn\nCall Make;\n",
                   radius);
    domain d = run(script, 0.5);
    assert_below(circle_error(d.boundary, (dgi_vec){{0}}, radius), 1e-13);
    release(&d);
  }
}

TEST(small_holes_get_enough_edges) {
  static const char *const kernels[] = {"", OCC};
  for (int kernel = 0; kernel < 2; kernel++) {
    char script[2048];
    (void)snprintf(
        script, sizeof script,
        "%s" PLATE "Point(21) = {0.45, 0.45, 0}; Point(22) = {0.55, 0.45, 0};\n"
        "Point(23) = {0.55, 0.55, 0}; Point(24) = {0.45, 0.55, 0};\n"
        "Spline(21) = {21:24, 21}; Curve Loop(21) = {21};\n"
        "Delete { Surface{1}; } Curve Loop(30) = {1, 7, 5, 6}; Plane Surface(9) = {30, 21};\n",
        kernels[kernel]);
    domain d = run(script, 5);
    assert_between(1 - region_measure(d.mesh, "9"), 0.009, 0.016);
    release(&d);
  }
}

TEST(step_and_brep_keep_their_curves) {
  static const char *const saved[] = {"ring.step", "ring.step", "ring.brep"};
  static const char *const paths[] = {"ring.step", "RING.STP", "Ring.BRep"};
  for (int i = 0; i < COUNT(paths); i++) {
    save(saved[i], OCC "Disk(1) = {0, 0, 3, 2, 1}; Disk(2) = {0.2, 0, 3, 0.5};\n"
                       "BooleanDifference{ Surface{1}; Delete; }{ Surface{2}; Delete; }\n");
    assert_int_equal(rename(saved[i], paths[i]), 0);
    domain d = load(paths[i], 0.2);
    assert_int_equal(d.mesh->dim, 2);
    assert_int_equal(d.mesh->tags[DGROD_TAG_FACES].tag_count, 2);
    assert_near(region_measure(d.mesh, NULL), 1.75 * DGI_PI, 0.02);
    assert_below(circle_error(d.boundary, (dgi_vec){{0.2}}, 0.5), 1e-12);
    assert_below(distance_to(d.boundary, (dgi_vec){{2 * cos(1), sin(1)}}, 0.2), 1e-12);
    release(&d);
  }
}

TEST(shapes_are_read_without_a_mesh) {
  dgrod_boundary *boundary = NULL;
  assert_ok(dgrod_boundary_create(&boundary));
  assert_ok(dgrod_boundary_read(boundary, write_text("a.geo", OCC "Circle(1) = {1, 2, 0, 3};\n")));
  assert_ok(dgrod_boundary_read(boundary, write_text("a.geo", PLATE)));
  assert_int_equal(boundary->count, 12);
  assert_below(circle_error(boundary, (dgi_vec){{1, 2}}, 3), 1e-13);
  assert_below(circle_error(boundary, hole_centre, 0.25), 1e-13);
  dgrod_boundary_destroy(&boundary);
}

TEST(embedded_curves_have_shapes) {
  domain d = run(OCC "Disk(1) = {0, 0, 0, 1}; Circle(7) = {0, 0, 0, 0.5}; Curve{7} In Surface{1};\n"
                     "Physical Curve(1) = {1};\n",
                 0.4);
  assert_int_equal(count_marked_inner_faces(d.mesh), 8);
  assert_below(circle_error(d.boundary, (dgi_vec){{0}}, 0.5), 1e-13);
  release(&d);
}

TEST(a_merged_mesh_has_no_shapes) {
  dgrod_mesh *saved = read_mesh(save("old.msh", PLATE GROUPS "Mesh 2;\n"));
  domain d = run("Merge \"old.msh\";\n", 0);
  assert_same_mesh(d.mesh, saved);
  assert_int_equal(d.boundary->count, 0);
  release(&d);
  dgrod_mesh_destroy(&saved);
}

TEST(any_scale_and_place_meshes) {
  static const double places[][2] = {{1e-6, 0}, {1e6, 0}, {1, 1e6}};
  for (int i = 0; i < 2 * COUNT(places); i++) {
    const double r = places[i / 2][0], x = places[i / 2][1];
    char script[1024];
    (void)snprintf(script, sizeof script, "r = %g; x = %g;\n%s", r, x,
                   i % 2 ? OCC "Disk(1) = {x, x, 0, r};\n"
                         : "Point(5) = {x, x, 0};\nFor i In {1:4}\n"
                           "Point(i) = {x + r * Cos(i * Pi / 2), x + r * Sin(i * Pi / 2), 0};\n"
                           "EndFor\nFor i In {1:4}\nCircle(i) = {i, 5, i % 4 + 1};\nEndFor\n"
                           "Curve Loop(1) = {1:4}; Plane Surface(1) = {1};\n");
    domain d = run(script, 0.2 * r);
    assert_between(d.mesh->cell_count, 190, 240);
    assert_below(circle_error(d.boundary, (dgi_vec){{x, x}}, r), 1e-13 * (r + x));
    release(&d);
  }
}

/* Each vertex of the boundary lies on a surface. */
static void assert_covered(const domain *d) {
  const dgrod_mesh *mesh = d->mesh;
  for (const dgi_cell *cell = mesh->cells; cell < mesh->cells + mesh->cell_count; cell++)
    for (int f = 0; f < 4; f++)
      if (cell->neighbour[f] < 0)
        assert_below(distance_to(d->boundary, mesh->points[cell->vertex[(f + 1) % 4]], 0.3), 1e-9);
}

TEST(solids_keep_their_surfaces_and_edges) {
  save("part.step", OCC "Box(1) = {-2, -2, 0, 4, 4, 1}; Cylinder(2) = {0, 0, -1, 0, 0, 3, 1};\n"
                        "BooleanDifference{ Volume{1}; Delete; }{ Volume{2}; Delete; }\n");
  domain d = load("part.step", 1);
  int edges = 0;
  for (int32_t s = 0; s < d.boundary->count; s++) edges += d.boundary->shapes[s].is_edge;
  assert_int_equal(edges, 15);
  assert_int_equal(d.boundary->count - edges, 7);
  assert_int_equal(d.mesh->tags[DGROD_TAG_FACES].tag_count, 7);
  assert_below(circle_error(d.boundary, (dgi_vec){{0, 0, 0.5}}, 1), 1e-12);
  assert_covered(&d);
  release(&d);
  d = run(OCC "Sphere(1) = {0, 0, 0, 1};\n", 0.6);
  assert_below(circle_error(d.boundary, (dgi_vec){{0, 0, 0.8}}, 0.6), 1e-12);
  assert_covered(&d);
  release(&d);
  d = run(PLATE "Extrude {0, 0, 3} { Surface{2}; }\n", 1);
  assert_below(circle_error(d.boundary, (dgi_vec){{1.5, 0.5, 2}}, 0.25), 1e-12);
  assert_covered(&d);
  release(&d);
}

/* Much of the coarse cells at the chamfer lies beyond the end of the chamfer's own surface. */
TEST(every_point_beside_a_chamfer_can_be_probed) {
  domain d =
      run(OCC "Cylinder(2) = {0, 0, 0, 0, 0, 30, 5}; Cone(3) = {0, 0, 0, 0, 0, -0.9, 5, 4.1};\n"
              "BooleanUnion(1) = {Volume{2}; Delete;}{Volume{3}; Delete;};\n"
              "MeshSize{:} = 10;\n",
          0);
  dgrod_operator *op = NULL;
  dgrod_field *u = NULL;
  uint64_t seed = 1;
  assert_ok(dgrod_operator_create(d.mesh, d.boundary, 3, &op));
  assert_ok(dgrod_operator_create_field(op, &u));
  for (int i = 0; i < 20000; i++) {
    const double z = 6 * random_unit(&seed) - 0.9, angle = 2 * DGI_PI * random_unit(&seed);
    const double radius = (5 + fmin(z, 0)) * random_unit(&seed);
    const double x[3] = {radius * cos(angle), radius * sin(angle), z};
    double value = NAN;
    assert_ok(dgrod_field_probe(u, 1, x, &value, NULL));
  }
  dgrod_field_destroy(&u);
  dgrod_operator_destroy(&op);
  release(&d);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_script_gives_the_mesh_that_gmsh_would_save),
      cmocka_unit_test(groups_choose_the_domain),
      cmocka_unit_test(a_size_overrides_the_script),
      cmocka_unit_test(a_script_may_mesh_by_itself),
      cmocka_unit_test(scripts_are_read_as_editors_save_them),
      cmocka_unit_test(one_script_leaves_nothing_to_the_next),
      cmocka_unit_test(small_holes_get_enough_edges),
      cmocka_unit_test(step_and_brep_keep_their_curves),
      cmocka_unit_test(shapes_are_read_without_a_mesh),
      cmocka_unit_test(embedded_curves_have_shapes),
      cmocka_unit_test(a_merged_mesh_has_no_shapes),
      cmocka_unit_test(any_scale_and_place_meshes),
      cmocka_unit_test(solids_keep_their_surfaces_and_edges),
      cmocka_unit_test(every_point_beside_a_chamfer_can_be_probed),
  };
  return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
