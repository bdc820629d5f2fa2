"""NGSolve's meshes and steady linear solves. As a program it is NGSolve's whole command: it takes
one trial as its arguments, and imports no more than a user's script would."""

import json
import sys
from typing import Any

import ngsolve as ngs

from everyday.trial import CORE_DIFFUSION, Trial, parse

# Netgen's own rules refine at curved faces, short edges and thin walls. These leave that out.
COARSE = {"segmentsperedge": 0.2, "closeedgefac": None, "grading": 0.9}
LEAST_CURVATURE_SAFETY = 0.3
FIXED_FACES = {"robin": "inner", "insulated": "walls", "materials": "outer"}


def generate(geometry: Any, size: float, mesher: str, curvature: float) -> Any:
    rules: dict[str, Any] = {"maxh": size} if size else {}
    if mesher != "default":
        rules |= COARSE | {"curvaturesafety": max(curvature, LEAST_CURVATURE_SAFETY)}
    return ngs.Mesh(geometry.GenerateMesh(**rules))


def create_space(trial: Trial, mesh: Any) -> Any:
    mesh.Curve(trial.degree + trial.lift)
    return ngs.H1(mesh, order=trial.degree, dirichlet=FIXED_FACES.get(trial.equation, ".*"))


def unit_load(space: Any) -> Any:
    """Its product with a solution is the solution's integral."""
    return ngs.LinearForm(space.TestFunction() * ngs.dx).Assemble().vec


def with_interiors(form: Any, inverse: Any) -> Any:
    """The whole inverse, from that of a form that may be condensed."""
    if not form.condense:
        return inverse
    identity = ngs.IdentityMatrix()
    extend, restrict = identity + form.harmonic_extension, identity + form.harmonic_extension_trans
    return extend @ inverse @ restrict + form.inner_solve


def factor(form: Any, package: str = "sparsecholesky") -> Any:
    free = form.space.FreeDofs(coupling=form.condense)
    return with_interiors(form, form.mat.Inverse(free, inverse=package))


def solve_steady(trial: Trial, mesh: Any) -> tuple[list[float], int]:
    space = create_space(trial, mesh)
    u, v = space.TnT()
    energy = ngs.grad(u) * ngs.grad(v)
    if trial.equation == "materials":
        energy = mesh.MaterialCF({"core": CORE_DIFFUSION}, default=1) * energy
    form = ngs.BilinearForm(space, symmetric=True, condense=trial.degree > mesh.dim)
    form += energy * ngs.dx
    if trial.equation == "robin":
        form += u * v * ngs.ds("outer")
    preconditioners: dict[str, tuple[str, dict[str, Any]]] = {
        "cg+jacobi": ("local", {}),
        "cg+gauss-seidel": ("local", {"GS": True}),
        "cg+h1amg": ("h1amg", {}),
        "cg+bddc": ("bddc", {"inverse": "sparsecholesky"}),
        "cg+bddc+h1amg": ("bddc", {"coarsetype": "h1amg"}),
    }
    load = unit_load(space)
    if trial.solver == "cholesky":
        return [ngs.InnerProduct(load, (factor(form.Assemble()) * load).Evaluate())], 0
    kind, options = preconditioners[trial.solver]
    preconditioner = ngs.Preconditioner(form, kind, **options)
    form.Assemble()
    cg = ngs.CGSolver(
        form.mat, preconditioner.mat, printrates=False, tol=trial.tolerance, maxiter=500
    )
    solution = load.CreateVector()
    if form.condense:
        solution.data = cg * (load + form.harmonic_extension_trans * load).Evaluate()
        solution.data += form.harmonic_extension * solution
        solution.data += form.inner_solve * load
    else:
        solution.data = cg * load
    return [ngs.InnerProduct(load, solution)], cg.GetSteps()


def main() -> None:
    from netgen.occ import OCCGeometry

    trial = parse(" ".join(sys.argv[2:]))
    ngs.SetNumThreads(1)
    ngs.SetHeapSize(100_000_000)
    mesh = generate(OCCGeometry(sys.argv[1]), trial.size, trial.mesher, trial.curvature)
    (integral,), iterations = solve_steady(trial, mesh)
    print(json.dumps({"integral": integral, "cells": mesh.ne, "iterations": iterations}))


if __name__ == "__main__":
    main()
