"""Shapes that are hard to mesh or to follow, one of each kind, at default settings.

Volumes are closed forms, or OpenCASCADE's to the digits shown. Integrals of the solution of
-Laplace(u) = 1 are closed forms, or the values that fine meshes converge to.
"""

import json
import math
import os
import sys
import unittest
from pathlib import Path

from harness import Case

SHAPES = Path(__file__).parent / "shapes"


class Shapes(Case):
    def check(self, line, measure, integral=None, tolerance=1e-6):
        """At degree 4 if there is an integral, which must then be within 2%."""
        degree = 4 if integral else 2
        result = self.solve(f"{SHAPES}/{line} --source 1 --degree {degree}")
        self.assert_close(result["measure"], measure, tolerance)
        if integral:
            self.assert_close(result["integral"], integral, 0.02)
        return result

    def test_walls_thinner_than_the_sagitta_are_meshed_again(self):
        result = self.check("half-shell.geo", 2 * math.pi * (1 - 0.97**2), 2.755e-5)
        self.assertEqual((result["reduced"], result["warnings"]), (0, []))
        self.check("elbow.geo", math.pi**2 / 2 * (0.3**2 - 0.26**2))

    def test_faces_that_cross_in_the_first_mesh(self):
        result = self.check("hollow-sphere.geo", 4 * math.pi / 3 * (1 - 0.95**3))
        self.assert_close(result["integral"], 1.24441976e-4, 0.02)

    def test_slender_tips_are_not_cut_off(self):
        self.check("ellipse10.geo --size .5", math.pi / 10, math.pi * 1e-3 / (4 * 1.01))
        (self.folder / "blade.geo").write_text(
            'SetFactory("OpenCASCADE"); Point(1) = {-0.0465, 0, 0}; Point(2) = {0, 2, 0};'
            "Point(3) = {0.0465, 0, 0}; Bezier(1) = {1:3}; Line(2) = {3, 1};"
            "Curve Loop(1) = {1, 2}; Plane Surface(1) = {1}; Delete{Point{2};}"
            "Extrude{0, 0, 0.7}{Surface{1};}"
        )
        self.assert_close(self.solve("blade.geo --degree 2")["measure"], 0.062 * 0.7, 1e-5)

    def test_the_flux_of_a_slender_conductor_improves_with_the_degree(self):
        s = "(sqrt((x-c)^2+y^2)+sqrt((x+c)^2+y^2))/2"
        potential = f"log({s}+sqrt(({s})^2-c^2))-log(0.55)"
        line = f"{SHAPES}/ellhole.geo --size .05 --set 'c=sqrt(0.2475)' --dirichlet '1={potential}'"
        for degree, tolerance in [(4, 1e-3), (8, 1e-5)]:
            flux = self.solve(f"{line} --degree {degree}")["flux"]["1"]
            self.assert_close(flux, 2 * math.pi, tolerance)

    def test_gaps_are_accepted_and_reported(self):
        result = self.check("gap.geo", 5.980, 0.4430, 1e-4)
        self.assertTrue(1e-4 <= result["gap"] <= 2.1e-4)  # The radii differ by 2e-4.
        self.assertRegex(result["warnings"][0], "meet only to within")
        self.check("slide.geo --refine 1", 5.9795, tolerance=1e-4)
        result = self.check("rounded-arc.geo", math.pi / 8, tolerance=2e-4)
        self.assert_close(result["gap"], 1 - math.hypot(0.707, 0.707), 0.5)

    def test_rods_cones_and_sweeps(self):
        self.check("rod.geo", 0.02 * math.pi)
        self.check("rod.geo --refine 1", 0.02 * math.pi)
        self.check("cone.geo", math.pi / 6)
        self.check("swept-pipe.geo", 0.35382, 1.6675e-3, 1e-4)

    def test_cells_at_the_tip_of_a_cone_are_not_taken_for_exterior_ones(self):
        """The block is there to keep the cone's mesh coarse."""
        for radius, height, size in [(0.7, 0.9, 0.9), (0.7, 0.9, 1.3), (0.5, 0.6, 1.3)]:
            (self.folder / "tip.geo").write_text(
                'SetFactory("OpenCASCADE"); Box(1) = {4, 0, 0, 8, 4, 4};'
                f"Cone(5) = {{2, 2, 1.5, 0, 0, {height}, {radius}, 0}};"
            )
            result = self.solve(f"tip.geo --degree 2 --size {size}")
            self.assert_close(result["measure"], 128 + math.pi * radius**2 * height / 3, 1e-6)
            self.assertEqual(result["warnings"], [])

    def test_a_slender_cone_on_which_gmsh_hangs(self):
        (self.folder / "needle.geo").write_text(
            'SetFactory("OpenCASCADE"); Cone(1) = {0, 0, 0, 0, 0, 1, 0.06, 0};'
        )
        result = self.solve("needle.geo --degree 2")
        self.assert_close(result["measure"], math.pi * 0.06**2 / 3, 1e-6)
        self.assertEqual(set(result["flux"]), {"1", "2"})
        # Only the faces at the apex are beyond help, and they are far below a tenth of its length.
        self.assertLess(self.solve("needle.geo --degree 4")["reduced"], 0.1**2)

    def test_slivers_need_no_lu(self):
        """All cells of a foil are slivers. Its slowest mode decays at the rate (pi / 4)^2."""
        (self.folder / "foil.geo").write_text(
            'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 2, 1, 0.0002};'
        )
        line = "foil.geo --size 0.1 --degree 3 --source 2 --neumann 0 --dirichlet 1=0"
        line += " --exact 'x*(4-x)'"
        for more in ("", " --initial 0 --end-time 60 --time-step 10"):
            run = self.run_line(f"{line}{more} --json --verbose")
            self.assertNotIn(b"by LU", run.stderr)
            result = json.loads(run.stdout)
            self.assertLess(result["error_max"], 1e-3 if more else 1e-9)
            if not more:
                self.assertLessEqual(result["iterations"], 40)

    def test_the_turns_of_a_spring_are_told_apart(self):
        self.check("spring.geo --size .25", 1.254, tolerance=1e-3)

    def test_fillets_and_thin_junctions(self):
        self.check("tee-fillet.geo", 1.6734, 0.04085, 1e-4)
        result = self.solve(f"{SHAPES}/pipe-tee.geo --degree 2 --source '2+sin(x)'")
        self.assert_close(result["integral"], 1.37e-4, 0.03)

    def test_cusps_and_narrow_gaps(self):
        self.check("crescent.geo", 0.75 * math.pi)
        self.check("wires.geo", 25 * math.pi, 625 * math.pi / 8)

    def test_statements_that_do_not_concern_the_solve(self):
        for name, measure in [("algorithm", math.pi), ("compound", 2), ("partition", 2)]:
            self.check(f"{name}.geo", measure)
        for name in ["optnetgen", "homology"]:
            self.check(f"{name}.geo", 1)

    def test_a_coarse_mesh_of_the_users_own_is_stable_and_says_so(self):
        script = (SHAPES / "half-shell.geo").read_text() + "Mesh 3;\n"
        (self.folder / "own.geo").write_text(script)
        steady = self.solve("own.geo --degree 2 --source 1")
        self.assertGreater(steady["reduced"], 0.1)
        self.assertRegex(steady["warnings"][0], "of the boundary")
        self.assertGreater(steady["integral"], 0)
        decayed = self.solve("own.geo --degree 2 --initial 1 --end-time 0.01 --time-step 0.001")
        self.assertLess(abs(decayed["integral"]), 1e-6)


if __name__ == "__main__":
    # Under the sanitizers, the C tests and test_models cover this code.
    if os.environ["DGROD_SANITIZE"] != "none":
        sys.exit(77)
    unittest.main()
