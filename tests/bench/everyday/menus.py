"""What each program may choose from, on each job."""

from dataclasses import dataclass, field
from typing import Any

from everyday.jobs import Job

Change = dict[str, Any]  # To a Setting.

DIRECT = ("cholesky", "cholmod", "mumps", "lapack")
STEPS = [1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 17, 20, 24, 29, 35, 42, 50, 60, 72, 86, 104, 125, 150]


@dataclass
class Menu:
    highest_degree: int
    meshers: list[str]
    first: Change  # An accurate way to solve, with which meshes and degrees are compared.
    solvers: list[Change]  # With "steps": 1, the number of steps is searched.
    variants: list[Change] = field(default_factory=list)  # Other discretisations.


def needs_tolerance(job: Job, solver: str) -> bool:
    is_direct = solver in DIRECT or solver.startswith("sdirk")
    return not is_direct or (job.equation == "eigenvalues" and solver != "lapack")


def named(*solvers: str) -> list[Change]:
    return [{"solver": solver} for solver in solvers]


def stepped(*solvers: str) -> list[Change]:
    return [{"solver": f"sdirk{s}+{name}", "steps": 1} for s in (8, 6, 4) for name in solvers]


def gmsh_meshers(job: Job) -> list[str]:
    return ["graded", "uniform"] if job.shape.radius and not job.fixed else ["uniform"]


def libdgrod(job: Job) -> Menu:
    is_squared = job.equation not in ("heat", "eigenvalues")  # By the correction of the integral.
    tolerance = job.target**0.5 / 30 if is_squared else job.target / 10
    first: Change = {"space": 1, "tolerance": float(f"{tolerance:.0e}")}
    solvers = named("default", "reordered") if job.fixed else named("default")
    variants: list[Change] = [{"space": 0}]
    if job.fixed:
        variants = [{"plain": 1}]
    elif job.shape.dimension == 2:  # True tetrahedra cost several times as much.
        variants.append({"method": "weak", "tolerance": float(f"{job.target / 10:.0e}")})
    highest = 12 if job.shape.dimension == 2 else 8
    return Menu(highest, gmsh_meshers(job), first, solvers, variants)


def ngsolve(job: Job) -> Menu:
    cg = ["cg+gauss-seidel", "cg+jacobi", "cg+bddc"]
    steady = [*cg, "cholesky"] if job.shape.dimension == 3 else ["cholesky", *cg]
    if job.fixed:  # AMG crashes on a condensed matrix, and is for large meshes anyway.
        steady = [*cg[:2], "cg+h1amg", "cg+bddc+h1amg"]
    solvers = {
        "eigenvalues": named("arpack+condensed", "arpack+whole", "lapack"),
        "heat": stepped("condensed", "whole"),
        "nonlinear": named("chord+umfpack", "newton+umfpack"),
    }.get(job.equation, named(*steady))
    meshers = [*gmsh_meshers(job), "default"]
    lifts = [] if job.fixed else [1, -1] if job.shape.dimension == 3 else [1, 2, 4]
    return Menu(
        20 if job.shape.dimension == 2 else 12,
        ["default"] if job.fixed else ["default", "uniform"] if job.is_command else meshers,
        peer_first(job, solvers),
        solvers,
        [] if job.is_command else [{"lift": lift} for lift in lifts],
    )


def dolfinx(job: Job) -> Menu:
    cg, direct = ["ssor", "icc", "jacobi", "boomeramg", "gamg"], ["cholesky", "cholmod", "mumps"]
    steady = direct + cg[:2] if job.shape.dimension == 2 else cg + ([] if job.fixed else direct[1:])
    solvers = {
        "eigenvalues": named(*direct),
        "heat": stepped(*direct[:2]),
        "nonlinear": named("chord+lu", "newton+lu", "chord+umfpack", "newton+umfpack"),
    }.get(job.equation, named(*steady))
    # Gmsh has no cells of a higher order than 10, and FFCx takes minutes over the last in 3D.
    highest = 10 if job.shape.dimension == 2 else 8
    return Menu(highest, gmsh_meshers(job), peer_first(job, solvers), solvers)


def peer_first(job: Job, solvers: list[Change]) -> Change:
    """The error of a peer's number is about the square of its solver's."""
    steps = {"steps": 6} if job.equation == "heat" else {}
    return solvers[0] | steps | {"tolerance": float(f"{job.target**0.5 / 30:.0e}")}
