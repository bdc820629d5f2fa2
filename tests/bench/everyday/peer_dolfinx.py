"""The current DOLFINx in a process that repeats its trials, with PETSc's and SLEPc's solvers."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem
from dolfinx.fem import petsc
from dolfinx.mesh import meshtags
from job import best_time, serve
from petsc4py import PETSc
from slepc4py import SLEPc

from everyday import schemes
from everyday.dolfinx_mesh import TaggedMesh, create_mesh
from everyday.schemes import Map, Vector
from everyday.trial import CORE_DIFFUSION, EIGENVALUE_COUNT, NONLINEAR_SOURCE, Trial, parse

COMPILER = {
    "cache_dir": str(Path("ffcx").resolve()),
    "cffi_extra_compile_args": ["-O3", "-march=native", "-ffast-math", "-g0"],
}
CG = {"ksp_type": "cg", "ksp_norm_type": "natural", "ksp_max_it": 1000}
CHOLESKY = {"ksp_type": "preonly", "pc_type": "cholesky"}
LU = {"ksp_type": "preonly", "pc_type": "lu"}
SOLVERS: dict[str, dict[str, Any]] = {
    "cholesky": CHOLESKY | {"pc_factor_mat_ordering_type": "amd"},
    "cholmod": CHOLESKY | {"pc_factor_mat_solver_type": "cholmod"},
    "mumps": CHOLESKY | {"pc_factor_mat_solver_type": "mumps"},
    "lu": LU | {"pc_factor_mat_ordering_type": "amd"},
    "umfpack": LU | {"pc_factor_mat_solver_type": "umfpack"},
    "jacobi": CG | {"pc_type": "jacobi"},
    "ssor": CG | {"pc_type": "sor"},
    "icc": CG | {"pc_type": "icc"},
    "gamg": CG | {"pc_type": "gamg"},
    "boomeramg": CG
    | {
        "pc_type": "hypre",
        "pc_hypre_boomeramg_coarsen_type": "HMIS",
        "pc_hypre_boomeramg_interp_type": "ext+i",
        "pc_hypre_boomeramg_P_max": 4,
        "pc_hypre_boomeramg_strong_threshold": 0.5,
    },
}
FIXED_FACES = {"robin": ["inner"], "insulated": ["walls"]}

Work = Callable[[], tuple[list[float], int]]


class Problem:
    """Each method that returns `Work` compiles its forms, and leaves the rest to be timed."""

    def __init__(self, trial: Trial, tagged: TaggedMesh, space: Any) -> None:
        self.trial, self.mesh, self.tags, self.space = trial, tagged.mesh, tagged.tags, space
        self.u, self.v = ufl.TrialFunction(space), ufl.TestFunction(space)
        self.energy = ufl.dot(ufl.grad(self.u), ufl.grad(self.v))
        # The cheapest rule that keeps the order; a mass matrix needs one more.
        self.order = 2 * trial.degree - (trial.equation not in ("heat", "eigenvalues"))
        self.dx = ufl.dx(degree=self.order)
        self.load = self.compile(self.v * self.dx)
        self.objects = contextlib.ExitStack()  # PETSc's, to be destroyed after the timing.

    def compile(self, form: Any) -> Any:
        return fem.form(form, jit_options=COMPILER)

    def keep(self, made: Any) -> Any:
        self.objects.callback(made.destroy)
        return made

    def constrain(self) -> tuple[Any, Vector]:
        """The Dirichlet condition, and the load, whose product with a solution is its integral."""
        names = FIXED_FACES.get(self.trial.equation, ["inner", "outer", "walls"])
        faces = np.concatenate([self.tags[name] for name in names if name in self.tags])
        fixed = fem.locate_dofs_topological(self.space, self.mesh.topology.dim - 1, faces)
        load = fem.assemble_vector(self.load).array
        load[fixed] = 0
        return fem.dirichletbc(0.0, fixed, self.space), load

    def assemble(self, form: Any, condition: Any, diagonal: float = 1) -> Any:
        matrix = self.keep(petsc.assemble_matrix(form, bcs=[condition], diag=diagonal))
        matrix.assemble()
        return matrix

    def configure(self, ksp: Any) -> Any:
        ksp.setOptionsPrefix(self.trial.solver.split("+")[-1] + "_")
        ksp.setTolerances(rtol=self.trial.tolerance)
        ksp.setFromOptions()
        return ksp

    def create_solver(self, matrix: Any) -> Any:
        ksp = self.keep(PETSc.KSP().create(PETSc.COMM_SELF))
        ksp.setOperators(matrix)
        return self.configure(ksp)

    def as_map(self, apply: Callable[[Any, Any], None], matrix: Any) -> Map:
        """Each call overwrites the last result."""
        arrays = np.zeros((2, matrix.getSize()[0]))
        x, y = (self.keep(PETSc.Vec().createWithArray(a, comm=PETSc.COMM_SELF)) for a in arrays)

        def mapped(values: Vector) -> Any:
            x.setArray(values)
            apply(x, y)
            return arrays[1]

        return mapped

    def measure(self, kind: str, tag: str) -> Any:
        """Its part 1 is the tag, and its part 0 the other cells."""
        dim = self.mesh.topology.dim - (kind == "ds")
        every = np.arange(self.mesh.topology.index_map(dim).size_local, dtype=np.int32)
        marks = meshtags(self.mesh, dim, every, np.isin(every, self.tags[tag]).astype(np.int32))
        return ufl.Measure(kind, self.mesh, subdomain_data=marks)(degree=self.order)

    def steady(self) -> Work:
        a = self.energy * self.dx
        if self.trial.equation == "robin":
            a += self.u * self.v * self.measure("ds", "outer")(1)
        if self.trial.equation == "materials":
            dx = self.measure("dx", "core")
            a = self.energy * dx(0) + CORE_DIFFUSION * self.energy * dx(1)
        form = self.compile(a)

        def work() -> tuple[list[float], int]:
            condition, load = self.constrain()
            matrix = self.assemble(form, condition)
            ksp = self.create_solver(matrix)
            u = self.as_map(ksp.solve, matrix)(load)
            return [float(load @ u)], ksp.getIterationNumber()

        return work

    def pencil(self) -> list[Any]:
        return [self.compile(a * self.dx) for a in (self.energy, self.u * self.v)]

    def eigenvalues(self) -> Work:
        stiffness, mass = self.pencil()

        def work() -> tuple[list[float], int]:
            condition = self.constrain()[0]
            eps = self.keep(SLEPc.EPS().create(PETSc.COMM_SELF))
            # The small diagonal moves the eigenvalues of the fixed nodes far up.
            eps.setOperators(
                self.assemble(stiffness, condition), self.assemble(mass, condition, 1e-8)
            )
            eps.setProblemType(SLEPc.EPS.ProblemType.GHEP)
            eps.setDimensions(EIGENVALUE_COUNT)
            eps.setTolerances(self.trial.tolerance)
            eps.setTarget(0)
            eps.setWhichEigenpairs(SLEPc.EPS.Which.TARGET_MAGNITUDE)
            eps.setPurify(False)
            eps.getST().setType(SLEPc.ST.Type.SINVERT)
            self.configure(eps.getST().getKSP())
            eps.solve()
            values = [eps.getEigenvalue(i).real for i in range(EIGENVALUE_COUNT)]
            return sorted(values), eps.getIterationNumber()

        return work

    def heat(self) -> Work:
        forms = self.pencil()

        def work() -> tuple[list[float], int]:
            condition, load = self.constrain()
            stage, mass = (self.assemble(form, condition) for form in forms)

            def factor(h: float) -> Map:
                stage.aypx(h, mass, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
                return self.as_map(self.create_solver(stage).solve, stage)

            u = schemes.evolve(self.trial, factor, self.as_map(mass.mult, mass), load)
            return [float(load @ u)], 0

        return work

    def nonlinear(self) -> Work:
        w = fem.Function(self.space)
        balance = (1 + w * w) * ufl.dot(ufl.grad(w), ufl.grad(self.v)) - NONLINEAR_SOURCE * self.v
        residual_form = self.compile(balance * self.dx)
        jacobian = self.compile(ufl.derivative(balance * self.dx, w, self.u))

        def work() -> tuple[list[float], int]:
            w.x.array[:] = 0
            condition, load = self.constrain()
            matrix = self.keep(petsc.create_matrix(jacobian))
            inverse = self.as_map(self.create_solver(matrix).solve, matrix)

            def residual() -> Any:
                values = fem.assemble_vector(residual_form).array
                condition.set(values)
                return values

            def factor() -> Map:
                matrix.zeroEntries()
                petsc.assemble_matrix(matrix, jacobian, bcs=[condition])
                matrix.assemble()
                return inverse

            steps = schemes.newton(self.trial, w.x.array, residual, factor)
            return [load @ w.x.array], steps

        return work


def run(trial: Trial) -> dict[str, Any]:
    tagged = create_mesh(trial.geometry, trial.degree + trial.lift)
    mesh = tagged.mesh
    element = basix.ufl.element("Lagrange", mesh.basix_cell(), trial.degree)
    # Timed apart, so that compiling the forms, or looking them up, is left out.
    space_seconds, space = best_time(trial, lambda: fem.functionspace(mesh, element))
    problem = Problem(trial, tagged, space)
    work = getattr(problem, trial.equation, problem.steady)()
    with problem.objects:
        seconds, (values, iterations) = best_time(trial, work)
    return {
        "seconds": space_seconds + seconds,
        "values": values,
        "cells": mesh.topology.index_map(mesh.topology.dim).size_local,
        "iterations": iterations,
    }


if __name__ == "__main__":
    for solver, options in SOLVERS.items():
        for key, value in options.items():
            PETSc.Options(solver + "_")[key] = value
    serve(run, parse)
