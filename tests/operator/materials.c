/* A curved interface on a straight mesh. */
#include "support/layers.h"

TEST(concentric_materials_converge_at_full_order) {
  const double ratios[] = {1e-4, 10, 1e4};
  for (int i = 0; i < COUNT(ratios); i++)
    for (int degree = 2; degree <= 4; degree++) {
      const double coarse = layers_solve((layers){.size = 2, degree, ratios[i]}).error;
      const double fine = layers_solve((layers){.size = 4, degree, ratios[i]}).error;
      assert_above(log2(coarse / fine), degree + 0.8);
    }
}

TEST(a_formula_that_jumps_is_taken_from_each_side) {
  const layers_result by_region = layers_solve((layers){.size = 2, 6, 10});
  const layers_result by_formula = layers_solve((layers){.size = 2, 6, 10, .by_formula = true});
  assert_near(by_formula.error, by_region.error, 1e-12);
  assert_near(by_formula.flux, layers_flux(10), 1e-8);
}

/* Here every cell has a true face or touches one that has. */
TEST(the_weak_method_takes_an_interface) {
  const layers_result result =
      layers_solve((layers){.size = 1, 6, 10, .method = DGROD_METHOD_WEAK});
  assert_near(result.flux, layers_flux(10), 1e-8);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(concentric_materials_converge_at_full_order),
      cmocka_unit_test(a_formula_that_jumps_is_taken_from_each_side),
      cmocka_unit_test(the_weak_method_takes_an_interface),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
