"""NGSolve: continuous elements with static condensation, on a mesh curved to the same order."""

import functools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import meshes
import netgen.meshing
import ngsolve as ngs
import numpy as np
import problems
from job import Job, best_time, parse, serve


@dataclass
class CurvedMesh:
    mesh: Any
    shift: Any  # From the straight mesh to the curved one.
    layer: Any  # The cells that it moves. The others keep their cheaper affine maps.


def position(dim: int) -> list[Any]:
    return [ngs.x, ngs.y, ngs.z][:dim]


def straight_mesh(arrays: meshes.Mesh) -> Any:
    dim = arrays.points.shape[1]
    mesh = netgen.meshing.Mesh(dim=dim)
    mesh.AddPoints(np.pad(arrays.points, [(0, 0), (0, 3 - dim)]))
    for name, simplices in [("domain", arrays.cells), *arrays.faces.items()]:
        part = simplices.shape[1] - 1
        mesh.AddElements(part, mesh.AddRegion(name, dim=part), simplices.astype(np.int32), base=0)
    return ngs.Mesh(mesh)


@functools.lru_cache(maxsize=1)
def curved_mesh(domain: str, name: str, degree: int) -> CurvedMesh:
    """Mesh.Curve() needs a CAD model, which the rose has not; this is the same construction."""
    arrays = meshes.load(Path(name))
    mesh = straight_mesh(arrays)
    x = position(mesh.dim)
    stretch = mesh.BoundaryCF(problems.RADII) * problems.profile(domain, x)
    shift = ngs.GridFunction(ngs.H1(mesh, order=degree, dim=mesh.dim))
    to_boundary = (stretch / ngs.sqrt(problems.square(x)) - 1) * ngs.CF(tuple(x))
    shift.Set(to_boundary, definedon=mesh.Boundaries(".*"), dual=True, bonus_intorder=4)
    on_boundary = np.isin(arrays.cells, np.vstack(list(arrays.faces.values())))
    return CurvedMesh(mesh, shift, ngs.BitArray((on_boundary.sum(axis=1) > 1).tolist()))


def integral(curved: CurvedMesh, integrand: Any) -> Any:
    bent = ngs.dx(deformation=curved.shift, definedonelements=curved.layer)
    return integrand * bent + integrand * ngs.dx(definedonelements=~curved.layer)


def solve(job: Job, curved: CurvedMesh) -> tuple[Any, int]:
    mesh, x = curved.mesh, position(curved.mesh.dim)
    space = ngs.H1(mesh, order=job.degree, dirichlet=".*")
    u, v = space.TnT()
    b = ngs.CF(tuple(problems.velocity(job.coefficients, x)))
    c = problems.reaction(job.coefficients, x)
    form = ngs.grad(u) * ngs.grad(v) + (b * ngs.grad(u) + c * u) * v
    a = ngs.BilinearForm(integral(curved, form.Compile()), condense=True)
    f = ngs.LinearForm(integral(curved, problems.source(ngs, job.coefficients, x).Compile() * v))
    kind, inverse = job.solver.split("+")
    if kind == "bddc":
        options = {"coarsetype": inverse} if inverse == "h1amg" else {"inverse": inverse}
        preconditioner = ngs.Preconditioner(a, "bddc", **options)
    a.Assemble()
    f.Assemble()

    solution = ngs.GridFunction(space)
    data = {tag: problems.dirichlet(ngs, job.domain, tag, x) for tag in problems.RADII}
    solution.Set(mesh.BoundaryCF(data), ngs.BND)
    f.vec.data += a.harmonic_extension_trans * f.vec
    residual = (f.vec - a.mat * solution.vec).Evaluate()
    if kind != "bddc":
        preconditioner = a.mat.Inverse(space.FreeDofs(coupling=True), inverse=inverse)
    iterations = 0
    if kind == "direct":
        solution.vec.data += preconditioner * residual
    else:
        gmres = ngs.krylovspace.GMResSolver(a.mat, preconditioner, tol=job.tolerance, maxiter=200)
        solution.vec.data += gmres * residual
        iterations = gmres.iterations
    solution.vec.data += a.harmonic_extension * solution.vec
    solution.vec.data += a.inner_solve * f.vec
    return solution, iterations


def l2_error(curved: CurvedMesh, solution: Any, degree: int) -> float:
    mesh = curved.mesh
    mesh.SetDeformation(curved.shift)
    difference = solution - problems.solution(ngs, position(mesh.dim))
    square = ngs.Integrate(difference**2, mesh, order=2 * degree + 5)
    mesh.UnsetDeformation()
    return float(np.sqrt(square))


def run(job: Job) -> dict[str, float]:
    curved = curved_mesh(job.domain, job.mesh, job.degree)
    seconds, (solution, iterations) = best_time(job, lambda: solve(job, curved))
    return {
        "seconds": seconds,
        "error": l2_error(curved, solution, job.degree),
        "cells": curved.mesh.ne,
        "unknowns": solution.space.ndof,
        "iterations": iterations,
    }


if __name__ == "__main__":
    ngs.SetNumThreads(1)
    ngs.SetHeapSize(500_000_000)
    serve(run, parse)
