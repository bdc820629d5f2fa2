"""Curved interfaces in 3D, and meshing again, on one rank and on two."""

import math
import os
import sys
import unittest
from pathlib import Path

from harness import PROGRAM, Case

sys.path.insert(0, str(Path(__file__).parents[1] / "sweep"))
from interfaces import SLACK, order_between, solve

SHAPES = Path(__file__).parent / "shapes"
MPIEXEC = os.environ["DGROD_MPIEXEC"]


class Interfaces(Case):
    def on_one_and_two_ranks(self, line):
        self.launcher = []
        results = [self.solve(line)]
        if MPIEXEC:
            self.launcher = [MPIEXEC, "-n", "2"]
            results.append(self.solve(line))
        self.assertEqual(results[0]["cells"], results[-1]["cells"])
        return results

    def test_a_piecewise_quadratic_is_exact(self):
        """With f = 6, u = 1 - r^2 in the shell, and rises by r^2 / k in the core."""
        line = f"{SHAPES}/inclusion3d.geo --degree 2 --source 6 --diffusion core=10"
        for result in self.on_one_and_two_ranks(f"{line} --probe 0,0,0 --probe 0,.499,0"):
            self.assert_close(result["probes"][0], 0.775, 1e-9)
            self.assert_close(result["probes"][1], 0.775 - 0.499**2 / 10, 1e-9)
            self.assert_close(result["total_flux"], -8 * math.pi, 1e-8)

    def test_a_flow_crosses_the_interface(self):
        line = f"{SHAPES}/pin-glued.geo --degree 2 --velocity 1,2,0 --source 'y+2*x' --exact 'x*y'"
        for result in self.on_one_and_two_ranks(line):
            self.assertLess(result["error_l2"], 1e-9)
            self.assert_close(result["measure"], 4 + 0.08 * math.pi, 1e-8)

    def test_tags_survive_a_new_mesh_on_any_ranks(self):
        line = f"{SHAPES}/half-shell.geo --degree 2 --tag 'a=z<1e-6' --tag 'b=z>4-1e-6' --neumann 0"
        for result in self.on_one_and_two_ranks(f"{line} --dirichlet a=0 --dirichlet b=4"):
            self.assert_close(result["flux"]["b"], math.pi / 2 * (1 - 0.97**2), 1e-6)

    @unittest.skipIf(os.environ["DGROD_SANITIZE"] != "none", "the meshes are large")
    def test_the_order_is_full_at_either_contrast(self):
        for name, k in [("coated sphere", 1e3), ("pin in a block", 1e-3)]:
            runs = [solve([PROGRAM], name, k, f"--degree 2 --size {h}") for h in (0.2, 0.12)]
            self.assertGreater(order_between(*runs), 3 - SLACK)


if __name__ == "__main__":
    unittest.main()
