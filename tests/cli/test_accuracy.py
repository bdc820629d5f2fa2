"""--accuracy and --estimate: the output, the exit status, and what is said when they fall short."""

import json
import math
import re
import unittest

from harness import RING, RING_FLUX, Case

HOT_RING = f"{RING} --dirichlet inner=1 --dirichlet outer=0"


class Accuracy(Case):
    def fall_short(self, line, cause):
        run = self.run_line("--json " + line)
        self.assertEqual(run.returncode, 3, run.stderr)
        result = json.loads(run.stdout)
        self.assertIs(result["reached"], False)
        self.assertRegex(result["cause"], cause)
        self.assertTrue(any(result["cause"] in warning for warning in result["warnings"]))
        return result

    def test_estimates_have_the_shape_of_the_results(self):
        plain = self.solve(f"{HOT_RING} --degree 3 --probe 0.7,0.1")
        result = self.solve(f"{HOT_RING} --degree 3 --probe 0.7,0.1 --estimate")
        self.assertEqual(result.keys() - plain.keys(), {"estimates", "norm_l2"})
        self.assertEqual([result[k] for k in ("flux", "probes")], [plain["flux"], plain["probes"]])
        self.assertEqual(result["estimates"]["flux"].keys(), result["flux"].keys())
        error = abs(result["flux"]["inner"] - RING_FLUX)
        self.assertTrue(error / 3 < result["estimates"]["flux"]["inner"] < 10 * error)
        self.assertLess(abs(result["probes"][0] - 0.5), 3 * result["estimates"]["probes"][0])

    def test_the_summary_prints_only_true_digits(self):
        summary = self.run_line(f"{HOT_RING} --accuracy 1e-6").stdout.decode()
        value, error = re.search(r"flux +(\S+) ± (\S+) through inner", summary).groups()
        self.assertLess(abs(float(value) - RING_FLUX), float(error))
        self.assertLess(float(error), 3e-6 * RING_FLUX)
        self.assertGreater(10.0 ** -len(value.split(".")[1]), float(error) / 20)
        self.assertIn("1e-06 is reached", summary)

    def test_a_limit_leaves_the_best_result(self):
        result = self.fall_short(
            f"{HOT_RING} --accuracy 1e-12 --max-unknowns 2000", "2000 unknowns"
        )
        self.assertLessEqual(result["unknowns"], 2000)
        error = abs(result["flux"]["inner"] - RING_FLUX)
        self.assertLess(error, 3 * result["estimates"]["flux"]["inner"])

    def test_a_fit_sets_a_floor(self):
        line = "ellipse.geo --size 0.3 --curve fit --source 1 --probe 0,0 --accuracy 1e-12"
        result = self.fall_short(line, "fitted curves")
        self.assertLess(abs(result["probes"][0] - 0.4), 3 * result["estimates"]["probes"][0])

    def test_a_flux_at_a_jump_does_not_exist_and_the_rest_converge(self):
        line = "square.geo --dirichlet left=1 --dirichlet 0 --probe 0.5,0.5 --accuracy 1e-5"
        result = self.fall_short(line, "does not exist")
        self.assertIsNone(result["estimates"]["flux"]["left"])
        self.assert_close(result["probes"][0], 0.25, 1e-5)
        self.assert_close(result["integral"], 0.25, 1e-5)
        right = sum(8 / (n * math.pi * math.sinh(n * math.pi)) for n in range(1, 21, 2))
        self.assert_close(result["flux"]["right"], -right, 1e-5)

    def test_a_probe_at_a_jump_does_not_exist(self):
        line = "square.geo --dirichlet left=1 --dirichlet 0 --probe 0,0 --probe 0,0.5"
        result = self.fall_short(line + " --accuracy 1e-3", "does not exist")
        self.assertEqual([e is None for e in result["estimates"]["probes"]], [True, False])

    def test_without_diffusion_a_jump_does_no_harm(self):
        line = "square.geo --diffusion 0 --velocity 1,0.5 --dirichlet left=1 --dirichlet 0"
        self.assertEqual(self.solve(line + " --estimate")["estimates"]["flux"]["left"], 0)

    def test_a_curved_interface_adds_no_false_error(self):
        """u is quadratic on both sides, so only the errors of the quadrature are left."""
        (self.folder / "core.geo").write_text(
            'SetFactory("OpenCASCADE"); Sphere(1) = {0, 0, 0, 0.5}; Sphere(2) = {0, 0, 0, 1};\n'
            "BooleanFragments{ Volume{1, 2}; Delete; }{}\n"
            'Physical Volume("core") = {1}; Physical Volume("coat") = {2};\n'
        )
        line = "core.geo --diffusion core=1000 --diffusion coat=1 --source 6 --estimate"
        self.assertLess(self.solve(line)["estimates"]["l2"], 1e-6)

    def test_the_norm_is_over_the_true_domain(self):
        result = self.solve("disk.geo --dirichlet 5 --estimate")
        self.assert_close(result["norm_l2"], 5 * math.sqrt(math.pi), 1e-9)

    def test_rounding_ends_the_loop_without_refinement(self):
        line = "disk.geo --robin 1e-5,0 --source 1 --probe 0,0"
        result = self.fall_short(line + " --accuracy 1e-12", "rounding")
        self.assertEqual(result["cells"], self.solve(line)["cells"])
        self.assertLess(abs(result["probes"][0] - 50000.25), 3 * result["estimates"]["probes"][0])

    def test_a_run_that_ends_at_zero_is_judged_by_its_earlier_states(self):
        line = "square.geo --size 0.5 --neumann 0 --source 'cos(2*pi*t)' --end-time 1"
        result = self.solve(line + " --accuracy 1e-3 --max-unknowns 2000")
        self.assertLess(abs(result["integral"]), 1e-4 / (2 * math.pi))

    def test_fluxes_that_vanish_ask_for_no_more(self):
        bump = "exp(-200*(x^2+y^2))"
        line = f"disk.geo --exact {bump} --source '800*(1-200*(x^2+y^2))*{bump}' --accuracy 1e-3"
        result = self.solve(line + " --max-unknowns 30000")
        self.assertLess(result["error_l2"], 1e-3 * result["norm_l2"])

    def test_only_the_last_run_in_time_is_written(self):
        result = self.solve(
            f"{HOT_RING} --initial 'log(x^2+y^2)/log(.25)' --end-time 0.01 "
            "--accuracy 1e-3 --output u.pvd"
        )
        self.assert_close(result["flux"]["inner"], RING_FLUX, 1e-3)
        self.assertEqual(len(list(self.folder.glob("u_*.vtu"))), result["steps"] + 1)

    def test_wrong_usage(self):
        self.refuse(f"{RING} --accuracy 5", 2, "relative error")
        self.refuse(f"{RING} --accuracy 0", 2, "--accuracy")
        self.refuse(f"{RING} --max-unknowns 1000", 2, "needs --accuracy")
        self.refuse(f"{RING} --accuracy 1e-3 --max-unknowns 10.5", 2, "whole number")


if __name__ == "__main__":
    unittest.main()
