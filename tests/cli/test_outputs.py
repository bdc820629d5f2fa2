"""Integrals, fluxes and eigenvalues have the order 2N on curved bodies, and fluxes balance."""

import math
import os
import unittest

from harness import Case

MPIEXEC = os.environ["DGROD_MPIEXEC"]
# The degree, and a mesh size that is refined once. DG-ROD alone has the order N + 1, which is less
# than the 2N - 1 that is asked for here.
RUNS = {2: (3, 0.25), 3: (3, 0.4)}
KINDS = {2: ("Disk", "Surface", "Curve"), 3: ("Sphere", "Volume", "Surface")}
INNER = 0.6
LAYERS = [INNER, 1, 1.4]
K = 2  # The wave number of cos(K x).


def hollow(dim, radii):
    """Concentric layers between the radii, with the tags inner, middle and outer."""
    shape, region, face = KINDS[dim]
    text = 'SetFactory("OpenCASCADE");'
    text += "".join(f"{shape}({i}) = {{0, 0, 0, {r}}};" for i, r in enumerate(radii, 1))
    text += f"BooleanFragments{{{region}{{:}}; Delete;}}{{}} Delete{{{region}{{1}};}}"
    text += "".join(f"Physical {region}({i}) = {{{i}}};" for i in range(2, len(radii) + 1))
    names = ["inner", "middle", "outer"] if len(radii) == 3 else ["inner", "outer"]
    for name, r in zip(names, radii, strict=True):
        box = ", ".join([str(-r - 0.05)] * 3 + [str(r + 0.05)] * 3)
        text += f"{name}() = {face} In BoundingBox{{{box}}};"
    text += "outer() -= middle(); middle() -= inner();" * (len(radii) == 3) + "outer() -= inner();"
    return text + "".join(f'Physical {face}("{name}") = {name}();' for name in names)


def bessel_j1(x):
    return sum(
        (-1) ** m * (x / 2) ** (2 * m + 1) / math.factorial(m) / math.factorial(m + 1)
        for m in range(20)
    )


def wave_in_ball(dim, radius):
    """The integral of cos(K x) over the disk or the ball."""
    s = K * radius
    if dim == 2:
        return 2 * math.pi * radius * bessel_j1(s) / K
    return 4 * math.pi * (math.sin(s) - s * math.cos(s)) / K**3


def wave_outputs(dim):
    """Of u = cos(K x) in the hollow body, with kappa = 1."""
    return {
        "integral": wave_in_ball(dim, 1) - wave_in_ball(dim, INNER),
        "outer": -(K**2) * wave_in_ball(dim, 1),
        "inner": K**2 * wave_in_ball(dim, INNER),
    }


def output(result, name):
    if isinstance(name, int):
        return result["eigenvalues"][name]
    return result["integral"] if name == "integral" else result["flux"][name]


class Outputs(Case):
    def setUp(self):
        super().setUp()
        for dim in RUNS:
            (self.folder / f"hollow{dim}.geo").write_text(hollow(dim, [INNER, 1]))
            (self.folder / f"layers{dim}.geo").write_text(hollow(dim, LAYERS))

    def check(self, line, truths, dims=(2, 3)):
        """Returns the finest results, by dimension."""
        finest = {}
        for dim in dims:
            degree, size = RUNS[dim]
            command = f"{line.format(dim=dim)} --degree {degree} --size {size}"
            coarse, fine = (self.solve(f"{command} --refine {r}") for r in (0, 1))
            finest[dim] = fine
            for name, truth in truths(dim).items():
                with self.subTest(dim=dim, output=name):
                    errors = [abs(output(result, name) - truth) for result in (coarse, fine)]
                    self.assertGreater(math.log2(errors[0] / errors[1]), 2 * degree - 1)
        return finest

    def test_dirichlet_data_with_a_reaction(self):
        line = f"hollow{{dim}}.geo --exact cos({K}*x) --reaction 3 --source {K**2 + 3}*cos({K}*x)"
        for dim, result in self.check(line, wave_outputs).items():
            source = (K**2 + 3) * wave_outputs(dim)["integral"]
            self.assert_close(result["total_flux"], 3 * result["integral"] - source, 1e-7)

    def test_a_robin_condition_in_the_continuous_space(self):
        line = (
            f"hollow{{dim}}.geo --continuous --source {K**2}*cos({K}*x) --exact cos({K}*x) "
            f"--robin outer=2,2*cos({K}*x)-{K}*sin({K}*x)*nx"
        )
        for dim, result in self.check(line, wave_outputs).items():
            self.assert_close(result["total_flux"], -(K**2) * wave_outputs(dim)["integral"], 1e-7)

    def test_a_flow(self):
        for dim in RUNS:
            line = (
                f"hollow{dim}.geo --exact cos({K}*x) --velocity {'3,1,2'[: 2 * dim - 1]} "
                f"--source {K**2}*cos({K}*x)-{3 * K}*sin({K}*x)"
            )
            self.check(line, wave_outputs, [dim])

    def test_a_diffusion_that_depends_on_u(self):
        """With kappa = 1 + u, the function u + u^2 / 2 is harmonic."""
        line = "hollow{dim}.geo --diffusion 1+u --dirichlet inner=1 --dirichlet outer=0"
        resistances = {2: math.log(1 / INNER) / 2, 3: (1 / INNER - 1) / 4}
        self.check(line, lambda dim: {"inner": 1.5 * math.pi / resistances[dim]})

    def test_two_materials(self):
        def truths(dim):
            def resistance(a, b):
                return math.log(b / a) / 2 if dim == 2 else (1 / a - 1 / b) / 4

            flux = math.pi / (resistance(*LAYERS[:2]) / 5 + resistance(*LAYERS[1:]))
            return {"inner": flux, "middle": -flux}

        line = "layers{dim}.geo --diffusion 2=5 --diffusion 1 --dirichlet inner=1 --dirichlet 0"
        for result in self.check(line, truths).values():
            self.assert_close(result["flux"]["middle"], result["flux"]["outer"], 1e-10)
            self.assert_close(result["flux"]["inner"], -result["flux"]["outer"], 1e-10)

    def test_a_reaction_keeps_the_correction_of_a_wall_from_an_interface(self):
        """u falls by exp(-12) on the way to the interface, whose flux is then below 1e-3."""
        line = "layers2.geo --size 0.15 --reaction 1000 --dirichlet inner=1 --dirichlet 0"
        self.assertLess(abs(self.solve(line)["flux"]["middle"]), 2e-3)

    def test_a_good_conductor_keeps_the_eigenvalues_in_pairs(self):
        line = "layers2.geo --size 0.3 --eigenvalues 5 --neumann 0 --diffusion 1 --tolerance 1e-6"
        for more in ["2=1e3", "2=1e8", "2=1e8 --continuous"]:
            values = self.solve(f"{line} --diffusion {more}")["eigenvalues"]
            self.assert_close(values[1], values[2], 1e-5)
            self.assert_close(values[3], values[4], 1e-5)

    def test_eigenvalues(self):
        """The square of the first zero of J_1, and in the ball that of tan x = x."""
        self.check("disk.geo --eigenvalues 3", lambda _: {2: 14.681970642123893}, [2])
        self.check("ball.geo --eigenvalues 2", lambda _: {0: math.pi**2, 1: 20.19072855642663}, [3])

    def test_an_eigenvalue_with_a_robin_condition(self):
        """sin(k r) / r has k cot k = 1 - alpha, so alpha = 1 gives k = pi / 2."""
        self.check("ball.geo --eigenvalues 1 --robin 1,0", lambda _: {0: math.pi**2 / 4}, [3])

    def test_eigenvalues_do_not_depend_on_whether_modes_are_asked_for(self):
        """The count splits no pair, since one vector of a close pair is not well determined."""
        line = "disk.geo --size 0.4 --eigenvalues 5"
        plain, probed = (self.solve(line + more)["eigenvalues"] for more in ("", " --probe 0,0"))
        for value, other in zip(plain, probed, strict=True):
            self.assert_close(value, other, 1e-10)

    def test_a_polynomial_stays_exact_where_multigrid_diverges(self):
        """On this coarse rod a dual solve that only seems to converge is wrong by 1e6."""
        rod = 'SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 0, 0, 2, 0.1};'
        (self.folder / "rod.geo").write_text(rod)
        result = self.solve("rod.geo --degree 6 --source -2 --exact z*z --robin 1=1,z*z")
        self.assert_close(result["integral"], math.pi * 0.1**2 * 8 / 3, 1e-6)
        self.assert_close(result["flux"]["2"], math.pi * 0.1**2 * 4, 1e-5)

    def test_the_rules_of_a_loose_tolerance_meet_it(self):
        """u = z^2 has no discretisation error, so any error is the solver's or the rules'."""
        truth = 4 * math.pi * (1 - INNER**5) / 15
        line = "hollow3.geo --source -2 --exact z*z --robin outer=1,z*z+2*z*nz"
        for degree, size in [(2, 0.5), (3, 0.35), (4, 0.35)]:
            command = f"{line} --degree {degree} --size {size}"
            for tolerance in (1e-8, 1e-7, 1e-6):
                result = self.solve(f"{command} --tolerance {tolerance}")
                with self.subTest(degree=degree, tolerance=tolerance):
                    self.assert_close(result["integral"], truth, tolerance)

    def test_wide_gaps_keep_their_rules_at_a_loose_tolerance(self):
        """u = (1 - r^2) / 6 has no discretisation error, even on ten cells."""
        for size in (2, 0.8):
            result = self.solve(f"ball.geo --size {size} --source 1 --tolerance 1e-6")
            self.assert_close(result["integral"], 4 * math.pi / 45, 1e-6)

    def test_fluxes_balance_where_dirichlet_tags_meet(self):
        """A plane cuts the ball, so each part has a wall of its own."""
        (self.folder / "cut.geo").write_text(
            'SetFactory("OpenCASCADE"); Sphere(1) = {0, 0, 0, 1};'
            "Rectangle(10) = {-2, -2, 0.2, 4, 4};"
            "BooleanFragments{Volume{1}; Delete;}{Surface{10}; Delete;} "
            "Recursive Delete{Surface{:};}"
        )
        line = "cut.geo --size 0.6 --degree 3 --source x^2+y^2+z^2"
        for more in ("", "--continuous", "--diffusion 1=5 --diffusion 1"):
            self.assert_close(self.solve(f"{line} {more}")["total_flux"], -4 * math.pi / 5, 1e-8)

    def test_a_correction_at_a_curved_re_entrant_edge_does_no_harm(self):
        """The truth is the axisymmetric problem's, and `weak` shows what the mesh can give."""
        start = 'SetFactory("OpenCASCADE");'
        (self.folder / "cup.geo").write_text(
            f"{start} Cylinder(1) = {{0, 0, 0, 0, 2, 0, 2}}; Cylinder(2) = {{0, 1, 0, 0, 1, 0, 1}};"
            "BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};"
        )
        (self.folder / "section.geo").write_text(
            f"{start} Rectangle(1) = {{0, 0, 0, 2, 2}}; Rectangle(2) = {{0, 1, 0, 1, 1}};"
            "BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};"
        )
        data = "--tag base=y<1e-6 --dirichlet base=0 --dirichlet bore=1 --neumann 0"
        section = "section.geo --axisymmetric y --tag bore=x<1.001&&y>.999&&(x>.999||y<1.001)"
        truth = self.solve(f"{section} {data} --accuracy 1e-4")["flux"]["bore"]
        for degree, size in [(3, 1), (3, 0.7), (4, 1), (4, 0.7)]:
            cup = f"cup.geo --degree {degree} --size {size} --tag bore=x^2+z^2<1.001&&y>.999 {data}"
            rod, weak = (self.solve(f"{cup} --method {m}")["flux"] for m in ("rod", "weak"))
            self.assertLess(abs(rod["bore"] - truth), 3 * abs(weak["bore"] - truth))
            self.assert_close(rod["base"], -rod["bore"], 1e-8)

    def test_polynomials_that_go_astray_correct_nothing(self):
        """A thin ring is a straight rod of radius a and length 2 pi, to the order a^2."""
        ring = 'SetFactory("OpenCASCADE"); Torus(1) = {0, 0, 0, 1, 0.05};'
        (self.folder / "thin.geo").write_text(ring)
        result = self.solve("thin.geo --degree 4 --source 1")
        self.assert_close(result["integral"], 2 * math.pi**2 * 0.05**4 / 8, 0.05**2)

    @unittest.skipUnless(MPIEXEC, "needs mpiexec")
    def test_two_ranks_agree_with_one(self):
        line = "layers3.geo --size 0.5 --degree 3 --diffusion 2=5 --source x*x --robin outer=2,1"
        alone = self.solve(line)
        self.launcher = [MPIEXEC, "-n", "2"]
        shared = self.solve(line)
        for name in ["integral", "inner", "middle", "outer"]:
            self.assert_close(output(shared, name), output(alone, name), 1e-9)


if __name__ == "__main__":
    unittest.main()
