/* The reference element against polynomials, exact integrals and known points. */
#include "element/element.h"
#include "support/check.h"

#include <stdlib.h>

static int highest_degree(int dim) {
  return dim == 2 ? 12 : 8;
}

static double factorial(int n) {
  return tgamma(n + 1);
}

static const double coefficient[3] = {0.7, -0.4, 0.3};

static double affine(int dim, const double *r) {
  double sum = 0.2;
  for (int k = 0; k < dim; k++) sum += coefficient[k] * r[k];
  return sum;
}

static void check_interpolation(int dim, int degree) {
  dgrod_element *element = NULL;
  const double *nodes = NULL, outside[3] = {0.6, 0.45, -0.02};
  int32_t count = 0;
  double values[DGI_MAX_NODES], gradients[3 * DGI_MAX_NODES], sums[4] = {0};
  assert_ok(dgrod_element_create(dim, degree, &element));
  assert_ok(dgrod_element_get_nodes(element, &count, &nodes));
  assert_ok(dgrod_element_evaluate(element, 1, outside, values, gradients));
  for (int j = 0; j < count; j++) {
    const double u = pow(affine(dim, nodes + (ptrdiff_t)j * dim), degree);
    sums[3] += values[j] * u;
    for (int k = 0; k < dim; k++) sums[k] += gradients[k * count + j] * u;
  }
  assert_near(sums[3], pow(affine(dim, outside), degree), 1e-13);
  for (int k = 0; k < dim; k++)
    assert_near(sums[k], degree * coefficient[k] * pow(affine(dim, outside), degree - 1), 1e-11);
  dgrod_element_destroy(&element);
}

TEST(basis_reproduces_polynomials_outside_the_cell) {
  for (int dim = 2; dim <= 3; dim++)
    for (int degree = 1; degree <= highest_degree(dim); degree++) check_interpolation(dim, degree);
}

static void check_integrals(int dim, int degree) {
  dgrod_element *element = NULL;
  const double *points = NULL, *weights = NULL, *nodes = NULL, *mass = NULL;
  int32_t count = 0, n = 0;
  assert_ok(dgrod_element_create(dim, degree, &element));
  assert_ok(dgrod_element_get_quadrature(element, &count, &points, &weights));
  assert_ok(dgrod_element_get_nodes(element, &n, &nodes));
  assert_ok(dgrod_element_get_mass(element, &mass));
  double by_rule = 0, by_mass = 0;
  for (int64_t q = 0; q < count; q++)
    by_rule +=
        weights[q] * pow(points[q * dim], degree) * pow(points[q * dim + dim - 1], degree + 1);
  for (int64_t i = 0; i < n; i++)
    for (int64_t j = 0; j < n; j++)
      by_mass += pow(nodes[i * dim], degree) * mass[i * n + j] * pow(nodes[j * dim], degree);
  const double exact = factorial(degree) * factorial(degree + 1) / factorial(2 * degree + 1 + dim);
  assert_near(by_rule / exact, 1, 1e-13);
  assert_near(by_mass * factorial(2 * degree + dim) / factorial(2 * degree), 1, 1e-12);
  dgrod_element_destroy(&element);
}

TEST(quadrature_and_mass_integrate_monomials) {
  for (int dim = 2; dim <= 3; dim++)
    for (int degree = 1; degree <= highest_degree(dim); degree++) check_integrals(dim, degree);
}

TEST(gauss_rules_are_exact_at_every_size) {
  for (int alpha = 0; alpha <= 2; alpha++)
    for (int n = 1; n <= DGI_MAX_GAUSS_POINTS; n++) {
      double sum = 0;
      const dgi_gauss_table *gauss = dgi_gauss(n, alpha);
      for (int i = 0; i < n; i++) sum += gauss->weight[i] * pow(1 - gauss->x[i], 2 * n - 1);
      assert_near(sum * (2 * n + alpha), 1, 1e-12);
    }
}

TEST(edges_carry_the_lobatto_points) {
  const double lobatto[5] = {0, 0.5 - sqrt(21) / 14, 0.5, 0.5 + sqrt(21) / 14, 1};
  dgrod_element *element = NULL;
  assert_ok(dgrod_element_create(2, 4, &element));
  for (int face = 0; face < 3; face++)
    for (int i = 0; i < 5; i++) {
      const dgi_vec expected = dgi_face_to_cell(2, face, (dgi_vec){{lobatto[i]}});
      assert_below(dgi_distance(element->nodes[element->face_nodes[face * 5 + i]], expected),
                   1e-15);
    }
  dgrod_element_destroy(&element);
}

/* Equally spaced nodes reach about 225 here. */
TEST(lebesgue_constant_stays_small) {
  dgrod_element *element = NULL;
  uint64_t seed = 1;
  assert_ok(dgrod_element_create(2, 12, &element));
  for (int sample = 0; sample < 2000; sample++) {
    const double a = random_unit(&seed), r[2] = {a, (1 - a) * random_unit(&seed)};
    double values[91], sum = 0;
    assert_ok(dgrod_element_evaluate(element, 1, r, values, NULL));
    for (int j = 0; j < 91; j++) sum += fabs(values[j]);
    assert_below(sum, 12);
  }
  dgrod_element_destroy(&element);
}

TEST(sizes_out_of_range_are_refused) {
  dgrod_element *element = NULL;
  assert_fails(dgrod_element_create(2, 13, &element), DGROD_ERROR_ARGUMENT, "from 1 to 12");
  assert_fails(dgrod_element_create(3, 9, &element), DGROD_ERROR_ARGUMENT, "from 1 to 8");
  assert_fails(dgrod_element_create(2, 0, &element), DGROD_ERROR_ARGUMENT, "degree is 0");
  assert_fails(dgrod_element_create(4, 1, &element), DGROD_ERROR_ARGUMENT, "dimension");
  assert_null(element);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(basis_reproduces_polynomials_outside_the_cell),
      cmocka_unit_test(quadrature_and_mass_integrate_monomials),
      cmocka_unit_test(gauss_rules_are_exact_at_every_size),
      cmocka_unit_test(edges_carry_the_lobatto_points),
      cmocka_unit_test(lebesgue_constant_stays_small),
      cmocka_unit_test(sizes_out_of_range_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
