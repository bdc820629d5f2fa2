"""NGSolve on the problems of singular.py: its adaptive loop, and RefineHP placed by hand.

Both get their best case. They are told the true error, and stop as soon as it is small enough;
finding that error is not timed, nor is the first mesh.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import ngsolve as ngs
from netgen.geom2d import SplineGeometry
from netgen.meshing import NgException

Point = tuple[float, float]


@dataclass(frozen=True)
class Statement:
    corners: list[Point]  # Anticlockwise. The solution is singular at the first.
    sides: list[str]  # From each corner to the next. An "arc" is a quarter of the unit circle.
    dirichlet: str = ".*"
    hot: float = 0  # The value on the side "hot".
    diffusion: float = 1
    transfer: float = 0  # Robin's coefficient on the sides "cooled".
    probe: Point | None = None
    has_exact_solution: bool = False


L_CORNERS: list[Point] = [(0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)]
STATEMENTS = {
    "l-shape": Statement(L_CORNERS, ["wall"] * 6),
    "three-quarters": Statement(
        [(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)], ["wall", "arc", "arc", "arc", "wall"]
    ),
    "motz": Statement(
        [(0, 0), (1, 0), (1, 1), (-1, 1), (-1, 0)],
        ["insulated", "hot", "insulated", "insulated", "cold"],
        "hot|cold",
        hot=500,
        probe=(0, 0.5),
    ),
    "t4": Statement(
        [(0.6, 0), (0.6, 1), (0, 1), (0, 0)],
        ["cooled", "cooled", "insulated", "hot"],
        "hot",
        hot=100,
        diffusion=52,
        transfer=750,
        probe=(0.6, 0.2),
    ),
    "re-entrant-corner": Statement(L_CORNERS, ["wall"] * 6, has_exact_solution=True),
}
ANGLE = ngs.atan2(-ngs.x / 8 - ngs.y, ngs.y / 8 - ngs.x) + math.pi - math.atan2(1, 8)
EXACT = (ngs.x**2 + ngs.y**2) ** (1 / 3) * ngs.sin(2 / 3 * ANGLE)


def first_mesh(problem: Statement, size: float) -> Any:
    geometry = SplineGeometry()
    points = [geometry.AppendPoint(*p, hpref=i == 0) for i, p in enumerate(problem.corners)]
    for i, side in enumerate(problem.sides):
        j = (i + 1) % len(points)
        if side == "arc":
            (x0, y0), (x1, y1) = problem.corners[i], problem.corners[j]
            control = geometry.AppendPoint(x0 + x1, y0 + y1)
            geometry.Append(["spline3", points[i], control, points[j]], bc=side)
        else:
            geometry.Append(["line", points[i], points[j]], bc=side)
    return ngs.Mesh(geometry.GenerateMesh(maxh=size))


def solve_steady(problem: Statement, field: Any) -> dict[str, float]:
    space = field.space
    u, v = space.TnT()
    form = ngs.BilinearForm(space, symmetric=True, condense=True)
    form += problem.diffusion * ngs.grad(u) * ngs.grad(v) * ngs.dx
    if problem.transfer:
        form += problem.transfer * u * v * ngs.ds("cooled")
    form.Assemble()
    if problem.has_exact_solution:
        field.Set(EXACT, ngs.BND)
    else:
        field.Set(problem.hot, definedon=space.mesh.Boundaries("hot"))
    inverse = form.mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky")
    field.vec.data -= inverse * (form.mat * field.vec).Evaluate()
    energy = ngs.InnerProduct(form.mat * field.vec, field.vec)
    field.vec.data += form.harmonic_extension * field.vec
    if not problem.probe:
        return {}
    # The flux from the energy has twice the order of the one from the gradient.
    return {"flux.hot": energy / problem.hot, "probes.0": field(space.mesh(*problem.probe))}


def solve_mode(field: Any, shift: float) -> dict[str, float]:
    """By inverse iteration, with a shift just below the eigenvalue."""
    space = field.space
    u, v = space.TnT()
    mass = ngs.BilinearForm(u * v * ngs.dx, symmetric=True).Assemble().mat
    form = ngs.BilinearForm((ngs.grad(u) * ngs.grad(v) - shift * u * v) * ngs.dx, symmetric=True)
    inverse = form.Assemble().mat.Inverse(space.FreeDofs(), inverse="sparsecholesky")
    field.vec[: space.mesh.nv] = 1
    load = (mass * field.vec).Evaluate()
    value, former = 0.0, 1.0
    while abs(value - former) > 1e-9 * value:
        field.vec.data = inverse * load
        energy = ngs.InnerProduct(load, field.vec)
        load.data = mass * field.vec
        square = ngs.InnerProduct(load, field.vec)
        load /= math.sqrt(square)
        former, value = value, shift + energy / square
    return {"eigenvalues.0": value}


def solve(problem: Statement, mesh: Any, order: int, truth: dict[str, float]) -> tuple[Any, Any]:
    if "arc" in problem.sides:
        mesh.Curve(order)
    field = ngs.GridFunction(ngs.H1(mesh, order=order, dirichlet=problem.dirichlet))
    if "eigenvalues.0" in truth:
        return field, solve_mode(field, 0.98 * truth["eigenvalues.0"])
    return field, solve_steady(problem, field)


def true_error(field: Any, found: dict[str, float], truth: dict[str, float]) -> float:
    if found:
        return max(abs(value / truth[key] - 1) for key, value in found.items())
    squares = ngs.CF(((field - EXACT) ** 2, EXACT**2))
    error, norm = ngs.Integrate(squares, field.space.mesh, order=2 * field.space.globalorder + 4)
    return math.sqrt(error / norm)


def refine(field: Any, threshold: float) -> None:
    """With the estimator of Zienkiewicz and Zhu, as NGSolve's manual does it."""
    mesh, order = field.space.mesh, field.space.globalorder
    flux = ngs.GridFunction(ngs.HDiv(mesh, order=order - 1))
    flux.Set(ngs.grad(field))
    miss = ngs.grad(field) - flux
    errors = ngs.Integrate(miss * miss, mesh, order=2 * order, element_wise=True).NumPy()
    mesh.ngmesh.Elements2D().NumPy()["refine"] = errors > threshold * errors.max()
    mesh.Refine()


@dataclass(frozen=True)
class Outcome:
    seconds: float = math.inf
    unknowns: int = 0


@dataclass(frozen=True)
class Task:
    problem: Statement
    truth: dict[str, float]
    accuracy: float

    def adaptive(self, order: int, size: float, threshold: float, limit: float) -> Outcome:
        mesh, seconds, field = first_mesh(self.problem, size), 0.0, None
        while seconds < limit:
            start = time.perf_counter()
            if field:
                refine(field, threshold)
            field, found = solve(self.problem, mesh, order, self.truth)
            seconds += time.perf_counter() - start
            if true_error(field, found, self.truth) <= self.accuracy:
                return Outcome(seconds, field.space.ndof)
        return Outcome()

    def by_hand(self, order: int, size: float, factor: float, _limit: float) -> Outcome:
        """Only the solve with the right number of layers is timed."""
        for layers in range(2, 22):
            mesh = first_mesh(self.problem, size)
            start = time.perf_counter()
            mesh.RefineHP(layers, factor)
            try:
                field, found = solve(self.problem, mesh, order, self.truth)
            except NgException:  # The innermost cells have become too small.
                break
            seconds = time.perf_counter() - start
            if true_error(field, found, self.truth) <= self.accuracy:
                return Outcome(seconds, field.space.ndof)
        return Outcome()


Setting = tuple[int, float, float]


def settings(*parameters: float) -> Iterator[Setting]:
    for order in (8, 6, 10, 7, 5, 9, 12, 4, 14):
        for size in (0.5, 1.0):
            for parameter in parameters:
                yield order, size, parameter


def best_setting(way: Callable[..., Outcome], choices: Iterator[Setting]) -> Setting:
    ngs.SetNumThreads(1)
    ngs.ngsglobals.msg_level = 0
    times: dict[Setting, float] = {}
    for setting in choices:
        times[setting] = way(*setting, min([*times.values(), 20])).seconds
    return min(times, key=lambda setting: times[setting])
