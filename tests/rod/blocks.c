/* The constraint blocks: their points, matrices and quality, and the splitting of coarse cells. */
#include "core/dense.h"
#include "geometry/domains.h"
#include "rod/stability.h"

#include <string.h>

static dgrod_constraints *blocks_of(dgrod_mesh *mesh, dgrod_boundary *boundary, int degree,
                                    uint32_t flags) {
  dgrod_constraints *constraints = NULL;
  assert_ok(constrain(mesh, boundary, degree, flags, &constraints));
  return constraints;
}

static double polynomial(dgi_vec x, int degree) {
  return pow(0.3 + 0.5 * x.x[0] - 0.4 * x.x[1] + 0.2 * x.x[2], degree) + x.x[1];
}

/* B^T takes a polynomial's nodal values to those at the points, and the elimination takes them
 * back. */
static void check_matrices(const dgrod_constraints *constraints, const dgi_block *block) {
  const dgrod_element *element = constraints->element;
  const dgi_affine map = dgi_cell_affine(constraints->geometry->mesh, block->cell);
  const int n = element->node_count;
  double u[DGI_MAX_NODES], mixed[DGI_MAX_NODES];
  for (int j = 0; j < n; j++)
    u[j] = mixed[j] = polynomial(dgi_to_space(&map, element->nodes[j]), element->degree);
  for (int r = 0; r < block->count; r++) {
    mixed[block->nodes[r]] = polynomial(block->points[r], element->degree);
    double size = 0; /* Of the basis, which is large outside the cell. */
    for (int j = 0; j < n; j++) size += fabs(block->basis[r * n + j]);
    assert_near(dgi_inner(n, block->basis + r * n, u), mixed[block->nodes[r]], 1e-14 * size);
  }
  const double amplification = dgi_block_amplification(element, block);
  assert_below(amplification, pow(3.2, element->degree));
  for (int r = 0; r < block->count; r++)
    assert_near(dgi_inner(n, block->elimination + r * n, mixed), u[block->nodes[r]],
                1e-14 * amplification);
}

static void check_on_ring(const dgrod_constraints *constraints, const dgi_block *block) {
  for (int r = 0; r < block->count; r++) {
    const double radius = dgi_norm(block->points[r]), sign = radius > 0.75 ? 1 : -1;
    assert_near(radius, 0.75 + 0.25 * sign, 1e-15);
    if (block->faces)
      assert_near(dgi_dot(block->normals[r], block->points[r]), sign * radius, 1e-15);
  }
  check_matrices(constraints, block);
}

static void check_ring(dgrod_constraints *constraints, int32_t cell_count) {
  assert_int_equal(constraints->geometry->mesh->cell_count, cell_count);
  for (int32_t b = 0; b < constraints->block_count; b++)
    check_on_ring(constraints, &constraints->blocks[b]);
  dgrod_constraints_destroy(&constraints);
}

TEST(points_lie_on_their_shapes) {
  for (int degree = 1; degree <= 12; degree++)
    for (uint32_t flags = 0; flags <= DGROD_POINTS_NORMAL; flags++) {
      check_ring(blocks_of(annulus_mesh(10, 2), ring_shapes(2), degree, flags), 40);
      check_ring(blocks_of(warped(square_mesh(4), square_to_disk), unit_shape(2), degree, flags),
                 32);
    }
  check_ring(blocks_of(shell_mesh(2, 1), ring_shapes(3), 5, 0), 240);
  check_ring(blocks_of(ball_mesh(2), unit_shape(3), 8, 0), 160);
}

TEST(points_follow_rays_or_normals) {
  for (uint32_t flags = 0; flags <= DGROD_POINTS_NORMAL; flags++) {
    /* The opposite vertex is the centre, and the chord is parallel to x + y = 0. */
    dgrod_constraints *constraints = blocks_of(pie_mesh(4, 2 * DGI_PI), unit_shape(2), 3, flags);
    int64_t cell = -1;
    int32_t count = 0;
    const int32_t *nodes = NULL;
    const double *points = NULL;
    assert_ok(dgrod_constraints_get_block(constraints, 0, &cell, &count, &nodes, &points, NULL));
    assert_int_equal(cell, 0);
    assert_int_equal(count, 4);
    for (int r = 0; r < count; r++) {
      const double *node = constraints->element->nodes[nodes[r]].x, *p = points + 2 * r;
      assert_near(flags ? p[0] - p[1] - node[0] + node[1] : p[0] * node[1] - p[1] * node[0], 0,
                  1e-15);
    }
    dgrod_constraints_destroy(&constraints);
  }
}

TEST(straight_blocks_are_the_identity) {
  dgrod_constraints *constraints = blocks_of(square_mesh(3), NULL, 5, 0);
  int64_t count = 0, corners = 0;
  assert_ok(dgrod_constraints_get_count(constraints, &count));
  assert_int_equal(count, 10);
  for (int64_t b = 0; b < count; b++) {
    const dgi_block *block = &constraints->blocks[b];
    double condition = 0, margin = 0;
    assert_ok(dgrod_constraints_get_quality(constraints, b, &condition, &margin));
    assert_near(condition, 1, 1e-15);
    assert_near(margin, 1, 0);
    for (int i = 0; i < block->count * 21; i++)
      assert_near(block->basis[i], i % 21 == block->nodes[i / 21], 0);
    corners += block->count == 11;
  }
  assert_int_equal(corners, 2);
  dgrod_constraints_destroy(&constraints);
}

TEST(straight_faces_beside_curved_ones_keep_their_nodes) {
  dgrod_constraints *constraints =
      blocks_of(pie_mesh(4, DGI_PI), round_shapes(2, 2, (double[]){1, 0}), 6, 0);
  const dgi_block *block = &constraints->blocks[0];
  assert_int_equal(block->count, 13);
  for (int r = 0; r < block->count; r++)
    assert_near(block->points[r].x[1] * (dgi_norm(block->points[r]) - 1), 0, 1e-15);
  check_matrices(constraints, block);
  dgrod_constraints_destroy(&constraints);
}

TEST(edges_have_blocks_of_their_own) {
  SCRATCH(pool);
  dgrod_constraints *constraints = blocks_of(shell_mesh(2, 1), ring_shapes(3), 4, 0);
  const dgi_geometry *geometry = constraints->geometry;
  int edge_only = 0;
  for (int32_t cell = 0; cell < geometry->mesh->cell_count; cell++) {
    dgi_block block;
    assert_ok(dgi_block_create_on_edges(&pool, constraints, cell, geometry->curved[cell],
                                        geometry->curved_edges[cell], &block));
    assert_int_equal(block.count, geometry->curved[cell] ? 15 : 10);
    check_on_ring(constraints, &block);
    edge_only += !geometry->curved[cell];
  }
  assert_int_equal(edge_only, 80);
  dgrod_constraints_destroy(&constraints);
}

/* At degree 2, on the chord from (-s, c) to (s, c) with the apex at (0, y), the one point that
 * moves has the barycentric coordinates (-d, (1 + d) / 2, (1 + d) / 2), for d = (1 - c) / (c - y).
 */
static double margin_at_degree_2(double d) {
  const double m = (1 + d) / 2;
  /* The test nodes are the apex and the two sides. By symmetry X = M_tt^-1 M_tb, for the middle of
   * the chord, solves 6 x0 = -4 and 48 x1 = 16, and L is minus the basis there over the middle's.
   */
  const double apex = d * (2 * d + 1), side = -4 * d * m, middle = 4 * m * m;
  return fmin(1, 1 - (-2.0 / 3 * apex + 2.0 / 3 * side) / middle);
}

TEST(the_margin_has_its_closed_form) {
  const double heights[] = {0, 1.3, 2, 5};
  for (int i = 0; i < COUNT(heights); i++) {
    dgrod_mesh *mesh = cell_on_chord(0, heights[i]);
    dgrod_constraints *constraints = blocks_of(mesh, round_shapes(2, 2, (double[]){1, 0}), 2, 0);
    SCRATCH(pool);
    dgi_block block;
    double margin = NAN;
    assert_ok(dgi_block_create(&pool, constraints, 0, 4, true, &block));
    assert_ok(dgi_block_mass_margin(constraints->element, &block, &margin));
    assert_near(margin, margin_at_degree_2(0.2 / (0.8 - heights[i])), 1e-13);
    dgrod_constraints_destroy(&constraints);
  }
}

/* At degree 1 a block on one face leaves one test function, that of the opposite vertex. Here the
 * trial function adds k times that of vertex 1, so the margin is 1 + k g_0 . g_1 / g_0 . g_0, with
 * the gradients g_0 = -(1, 1/2, 1/4) and g_1 = (1, 0, 0). With the mass it is 1 + k / 2. */
TEST(the_stiffness_margin_has_its_closed_form) {
  const dgi_affine map = {.dim = 3, .dual = {{{1, 0, 0}}, {{0, 0.5, 0}}, {{0, 0, 0.25}}}};
  dgrod_element *element = NULL;
  assert_ok(dgrod_element_create(3, 1, &element));
  const double k = 2;
  int32_t nodes[3] = {0}, count = 0, apex = 0;
  double elimination[3][4] = {{0}}, margin = 0;
  for (int node = 0; node < 4; node++)
    if (!dgi_node_is_on_face(element, node, 0)) apex = node;
  for (int node = 0; node < 4; node++) {
    if (node == apex) continue;
    elimination[count][node] = 1;
    elimination[count][apex] = dgi_node_is_on_face(element, node, 1) ? 0 : k;
    nodes[count++] = node;
  }
  const dgi_block block = {.count = count, .nodes = nodes, .elimination = *elimination};
  assert_ok(dgi_block_stiffness_margin(element, &map, &block, &margin));
  assert_near(margin, 1 - k * 16 / 21, 1e-13);
  assert_ok(dgi_block_mass_margin(element, &block, &margin));
  assert_near(margin, 1 + k / 2, 1e-13);
  dgrod_element_destroy(&element);
}

/* The bounds lie on both sides of the margin, and come so close that each way of deciding is
 * needed: the symmetric part, the powers, and the eigenvalues. */
TEST(a_bound_on_a_margin_agrees_with_its_value) {
  const double heights[] = {0, 0.6, 1.3, 2};
  for (int degree = 2; degree <= 8; degree += 3)
    for (int i = 0; i < COUNT(heights); i++) {
      dgrod_constraints *constraints =
          blocks_of(cell_on_chord(0, heights[i]), round_shapes(2, 2, (double[]){1, 0}), degree, 0);
      const dgi_affine map = dgi_cell_affine(constraints->geometry->mesh, 0);
      SCRATCH(pool);
      dgi_block block;
      double values[2];
      assert_ok(dgi_block_create(&pool, constraints, 0, 4, true, &block));
      assert_ok(dgi_block_mass_margin(constraints->element, &block, &values[DGI_MASS]));
      assert_ok(
          dgi_block_stiffness_margin(constraints->element, &map, &block, &values[DGI_STIFFNESS]));
      MARGINS(margins, constraints->element, map, &block);
      for (dgi_cell_matrix which = DGI_MASS; which <= DGI_STIFFNESS; which++)
        for (int k = 0; k < 14; k++) {
          const double bound = values[which] + (k % 2 ? -1 : 1) * pow(10, 1 - floor(k / 2.0));
          bool exceeds = false;
          if (bound >= 1) continue;
          assert_ok(dgi_margin_exceeds(&margins, which, bound, &exceeds));
          assert_int_equal(exceeds, k % 2);
        }
      dgrod_constraints_destroy(&constraints);
    }
}

/* The arc is 0.2 above the chord: a quarter of the first cell's height, and ten of the second's. */
TEST(a_flat_cell_far_from_its_data_is_not_trusted_in_time) {
  const double apexes[] = {0, 0.78};
  for (int i = 0; i < COUNT(apexes); i++) {
    dgrod_constraints *constraints =
        blocks_of(cell_on_chord(0, apexes[i]), round_shapes(2, 2, (double[]){1, 0}), 2, 0);
    SCRATCH(pool);
    dgi_block block;
    bool is_unstable = true, needs_reduction = false;
    assert_ok(dgi_block_create(&pool, constraints, 0, 4, true, &block));
    assert_ok(dgi_block_is_unstable(constraints, &block, &is_unstable));
    assert_ok(dgi_block_needs_reduction(constraints, &block, DGI_TIME_DEPENDENT, &needs_reduction));
    assert_false(is_unstable);
    assert_int_equal(needs_reduction, i);
    dgrod_constraints_destroy(&constraints);
  }
}

TEST(reconstruction_is_the_nearest_fit) {
  dgrod_constraints *constraints = blocks_of(annulus_mesh(10, 2), ring_shapes(2), 6, 0);
  enum { NODES = 28, POINTS = 7 };
  uint64_t seed = 1;
  for (int32_t b = 0; b < constraints->block_count; b++) {
    const double *basis = constraints->blocks[b].basis;
    double fit[NODES], u[NODES], g[POINTS];
    for (int j = 0; j < NODES; j++) fit[j] = u[j] = random_unit(&seed);
    dgi_multiply(POINTS, NODES, basis, fit, g);
    /* A move within the range of B is orthogonal to all that meets the data. */
    for (int r = 0; r < POINTS; r++)
      for (int j = 0; j < NODES; j++) u[j] += 0.1 * (r - 2) * basis[r * NODES + j];
    assert_ok(dgrod_constraints_reconstruct(constraints, b, g, u, u));
    for (int j = 0; j < NODES; j++) assert_near(u[j], fit[j], 1e-13);
  }
  dgrod_constraints_destroy(&constraints);
}

/* Two cells, one of whose faces spans 160 degrees of the unit circle. */
static dgrod_mesh *lopsided_disk(void) {
  const double c = cos(DGI_PI / 18), s = sin(DGI_PI / 18),
               points[] = {c, s, -c, s, -0.6, -0.8, 0.6, -0.8};
  dgrod_mesh *mesh = NULL;
  assert_ok(dgrod_mesh_create(2, 4, points, 2, (int64_t[]){0, 1, 2, 0, 2, 3}, &mesh));
  return mesh;
}

TEST(coarse_faces_are_split_or_reported) {
  const log_record *log = start_log_record();
  dgrod_constraints *constraints = blocks_of(lopsided_disk(), unit_shape(2), 3, 0);
  assert_int_equal(log->count[DGROD_LOG_INFO], 1);
  assert_non_null(strstr(log->last, "2 cells became 3"));
  assert_int_equal(constraints->geometry->mesh->cells[2].number, 0);
  assert_near(domain_integral(constraints->geometry, 2, NULL), DGI_PI, 1e-14);
  check_ring(constraints, 3);
  dgrod_constraints *left[] = {
      blocks_of(lopsided_disk(), unit_shape(2), 3, DGROD_KEEP_CELLS),
      blocks_of(cell_on_chord(0, 0.95), round_shapes(2, 2, (double[]){1, 0}), 3, 0)};
  assert_int_equal(log->count[DGROD_LOG_WARNING], 2);
  assert_non_null(strstr(log->last, "too coarse"));
  assert_int_equal(left[0]->geometry->mesh->cell_count, 2);
  for (int i = 0; i < COUNT(left); i++) {
    double reduced = 0;
    assert_ok(dgrod_constraints_get_geometry_error(left[i], NULL, &reduced));
    assert_above(reduced, 0.1);
    dgrod_constraints_destroy(&left[i]);
  }
}

TEST(a_singular_block_is_split) {
  /* One cell has 3 N points on a conic, where polynomials have only 2 N + 1 values to give. */
  dgrod_mesh *mesh = NULL;
  const double s = sqrt(0.75), points[] = {1, 0, -0.5, s, -0.5, -s};
  assert_ok(dgrod_mesh_create(2, 3, points, 1, (int64_t[]){0, 1, 2}, &mesh));
  check_ring(blocks_of(mesh, unit_shape(2), 4, 0), 4);
}

TEST(bad_arguments_are_refused) {
  const dgrod_status bad = DGROD_ERROR_ARGUMENT;
  dgrod_constraints *good = blocks_of(disk_mesh(1), unit_shape(2), 1, 0), *made = NULL;
  const dgrod_mesh *mesh = NULL;
  dgrod_element *solid = NULL;
  double u[3] = {0}, g[2] = {0, NAN};
  assert_ok(dgrod_constraints_get_mesh(good, &mesh));
  assert_ok(dgrod_element_create(3, 1, &solid));
  assert_fails(dgrod_constraints_create(NULL, NULL, good->element, 0, &made), bad, "mesh");
  assert_fails(dgrod_constraints_create(mesh, NULL, NULL, 0, &made), bad, "element");
  assert_fails(dgrod_constraints_create(mesh, NULL, good->element, 0, NULL), bad, "constraints");
  assert_fails(dgrod_constraints_create(mesh, NULL, good->element, 4, &made), bad, "flags");
  assert_fails(dgrod_constraints_create(mesh, NULL, solid, 0, &made), bad, "3D");
  assert_null(made);
  assert_fails(dgrod_constraints_get_mesh(good, NULL), bad, "NULL");
  assert_fails(dgrod_constraints_get_count(NULL, &(int64_t){0}), bad, "NULL");
  assert_fails(dgrod_constraints_get_block(good, 6, NULL, NULL, NULL, NULL, NULL), bad, "block 6");
  assert_fails(dgrod_constraints_get_quality(good, -1, NULL, NULL), bad, "block -1");
  assert_fails(dgrod_constraints_reconstruct(good, 0, g, u, u), bad, "g[1]");
  assert_fails(dgrod_constraints_reconstruct(good, 0, u, u, NULL), bad, "NULL");
  dgrod_constraints_destroy(NULL);
  dgrod_constraints_destroy(&good);
  dgrod_element_destroy(&solid);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(points_lie_on_their_shapes),
      cmocka_unit_test(points_follow_rays_or_normals),
      cmocka_unit_test(straight_blocks_are_the_identity),
      cmocka_unit_test(straight_faces_beside_curved_ones_keep_their_nodes),
      cmocka_unit_test(edges_have_blocks_of_their_own),
      cmocka_unit_test(the_margin_has_its_closed_form),
      cmocka_unit_test(the_stiffness_margin_has_its_closed_form),
      cmocka_unit_test(a_flat_cell_far_from_its_data_is_not_trusted_in_time),
      cmocka_unit_test(a_bound_on_a_margin_agrees_with_its_value),
      cmocka_unit_test(reconstruction_is_the_nearest_fit),
      cmocka_unit_test(coarse_faces_are_split_or_reported),
      cmocka_unit_test(a_singular_block_is_split),
      cmocka_unit_test(bad_arguments_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
