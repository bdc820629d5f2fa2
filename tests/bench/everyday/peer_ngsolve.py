"""NGSolve in a process that repeats its trials, on Netgen's meshes of the same CAD shapes."""

import functools
import json
import math
from pathlib import Path
from typing import Any

import ngsolve as ngs
import numpy as np
import scipy.linalg
from job import best_time, serve
from netgen.occ import OCCGeometry
from scipy.sparse.linalg import LinearOperator, eigsh

from everyday import schemes
from everyday.ngsolve_steady import create_space, factor, generate, solve_steady, unit_load
from everyday.schemes import Map, Vector
from everyday.trial import EIGENVALUE_COUNT, NONLINEAR_SOURCE, Trial, parse


@functools.lru_cache(maxsize=64)
def create_mesh(path: str, size: float, mesher: str, curvature: float) -> Any:
    """A BREP file has no tags, so each goes to the part with its measure and its centre."""
    tags = json.loads(Path(path).with_suffix(".json").read_text())
    shape = OCCGeometry(path).shape
    parts = {1: shape.edges, 2: shape.faces, 3: shape.solids}
    for name, dim, signature in tags:
        distances = [math.dist([part.mass, *part.center], signature) for part in parts[dim]]
        for part, distance in zip(parts[dim], distances, strict=True):
            if distance <= min(distances) + 1e-9:  # A shared edge is listed twice.
                part.name = name
    geometry = OCCGeometry(shape, dim=max(dim for _, dim, _ in tags))
    return generate(geometry, size, mesher, curvature)


def as_map(matrix: Any, like: Any) -> Map:
    """Each call overwrites the last result."""
    x, y = like.CreateVector(), like.CreateVector()
    x_values, y_values = x.FV().NumPy(), y.FV().NumPy()

    def apply(values: Vector) -> Any:
        x_values[:] = values
        matrix.Mult(x, y)
        return y_values

    return apply


def assemble(integrand: Any, condense: bool = False) -> Any:
    return ngs.BilinearForm(integrand * ngs.dx, symmetric=True, condense=condense).Assemble()


def find_eigenvalues(trial: Trial, mesh: Any) -> tuple[list[float], int]:
    space = create_space(trial, mesh)
    u, v = space.TnT()
    stiffness = assemble(ngs.grad(u) * ngs.grad(v), trial.solver.endswith("condensed"))
    mass = assemble(u * v).mat
    if trial.solver == "lapack":
        free = np.ix_(*[np.array(list(space.FreeDofs()))] * 2)
        dense = [matrix.ToDense().NumPy()[free] for matrix in (stiffness.mat, mass)]
        wanted = [0, EIGENVALUE_COUNT - 1]
        return list(scipy.linalg.eigh(*dense, eigvals_only=True, subset_by_index=wanted)), 0
    like = mass.CreateColVector()
    m, inverse = (
        LinearOperator((space.ndof, space.ndof), as_map(matrix, like), dtype=float)
        for matrix in (mass, factor(stiffness))
    )
    start = np.random.default_rng(0).standard_normal(space.ndof)
    options = {"v0": start, "tol": trial.tolerance, "return_eigenvectors": False}
    # With OPinv, ARPACK takes only the shape of its first argument.
    return sorted(eigsh(m, EIGENVALUE_COUNT, M=m, sigma=0, OPinv=inverse, **options)), 0


def solve_heat(trial: Trial, mesh: Any) -> tuple[list[float], int]:
    space = create_space(trial, mesh)
    u, v = space.TnT()
    load = unit_load(space)

    def factor_stage(h: float) -> Map:
        stage = u * v + h * ngs.grad(u) * ngs.grad(v)
        return as_map(factor(assemble(stage, trial.solver.endswith("condensed"))), load)

    mass, weights = as_map(assemble(u * v).mat, load), load.FV().NumPy()
    return [weights @ schemes.evolve(trial, factor_stage, mass, weights)], 0


def solve_nonlinear(trial: Trial, mesh: Any) -> tuple[list[float], int]:
    space = create_space(trial, mesh)
    u, v = space.TnT()
    w, load = ngs.GridFunction(space), unit_load(space)
    values, weights = w.vec.FV().NumPy(), load.FV().NumPy()
    flux = ngs.BilinearForm(((1 + u * u) * ngs.grad(u) * ngs.grad(v)).Compile() * ngs.dx)
    slope = ((1 + w * w) * ngs.grad(u) + 2 * w * ngs.grad(w) * u) * ngs.grad(v)
    jacobian = ngs.BilinearForm(slope.Compile() * ngs.dx, condense=True)
    image = load.CreateVector()

    def residual() -> Any:
        flux.Apply(w.vec, image)
        return image.FV().NumPy() - NONLINEAR_SOURCE * weights

    def factor_jacobian() -> Map:
        return as_map(factor(jacobian.Assemble(), "umfpack"), load)

    steps = schemes.newton(trial, values, residual, factor_jacobian)
    return [weights @ values], steps


def run(trial: Trial) -> dict[str, Any]:
    mesh = create_mesh(trial.geometry, trial.size, trial.mesher, trial.curvature)
    special = {"eigenvalues": find_eigenvalues, "heat": solve_heat, "nonlinear": solve_nonlinear}
    solve = special.get(trial.equation, solve_steady)
    seconds, (values, iterations) = best_time(trial, lambda: solve(trial, mesh))
    return {"seconds": seconds, "values": values, "cells": mesh.ne, "iterations": iterations}


if __name__ == "__main__":
    ngs.SetNumThreads(1)
    ngs.SetHeapSize(100_000_000)
    serve(run, parse)
