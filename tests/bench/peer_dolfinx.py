"""DOLFINx: continuous isoparametric elements, with PETSc's solvers.

It runs on Debian 12's version 0.5, and on the current one.
"""

import functools
import itertools
import logging
import types
from pathlib import Path
from typing import Any

import basix
import dolfinx
import meshes
import numpy as np
import problems
import ufl
from dolfinx import fem
from dolfinx import mesh as dolfinx_mesh
from dolfinx.fem import petsc
from job import Job, best_time, parse, serve
from meshes import Indices, Reals
from mpi4py import MPI
from petsc4py import PETSc

IS_OLD = dolfinx.__version__.startswith("0.5.")
UFL = types.SimpleNamespace(log=ufl.ln, sqrt=ufl.sqrt)
CELLS = {2: "triangle", 3: "tetrahedron"}
COMPILER = {
    "cache_dir": str(Path("ffcx").resolve()),
    "cffi_extra_compile_args": ["-O3", "-march=native", "-ffast-math", "-g0"],
}
AMG = {"ksp_type": "gmres", "ksp_gmres_restart": 100, "ksp_max_it": 300, "pc_type": "hypre"}
SOLVERS: dict[str, dict[str, Any]] = {
    "mumps": {"ksp_type": "preonly", "pc_type": "lu", "pc_factor_mat_solver_type": "mumps"},
    "umfpack": {"ksp_type": "preonly", "pc_type": "lu", "pc_factor_mat_solver_type": "umfpack"},
    "lu": {"ksp_type": "preonly", "pc_type": "lu"},
    "ilu": AMG | {"pc_type": "ilu"},
    "boomeramg": AMG,
    "boomeramg-hmis": AMG
    | {
        "pc_hypre_boomeramg_coarsen_type": "HMIS",
        "pc_hypre_boomeramg_interp_type": "ext+i",
        "pc_hypre_boomeramg_P_max": 4,
        "pc_hypre_boomeramg_strong_threshold": 0.5,
        "pc_hypre_boomeramg_relax_type_down": "SOR/Jacobi",
        "pc_hypre_boomeramg_relax_type_up": "backward-SOR/Jacobi",
    },
}


def lagrange(dim: int, degree: int, variant: Any) -> Any:
    cell = getattr(basix.CellType, CELLS[dim])
    return basix.create_element(basix.ElementFamily.P, cell, degree, variant)


def bend(domain: str, tag: str, corners: Reals, parts: list[list[int]], weights: Reals) -> Reals:
    """Points [cell][point] at barycentric `weights`, with the edges and then the faces in `parts`
    on the boundary. This blending, Szabo and Babuska's, is smooth enough to keep the order."""
    x = np.asarray(weights @ corners)
    for done, part in enumerate(parts):
        moved = (weights[:, part] > 1e-12).all(axis=1)
        own = weights[moved][:, part]
        onto = np.zeros_like(weights[moved])
        onto[:, part] = own + (1 - own.sum(axis=1, keepdims=True)) / len(part)
        rim = [edge for edge in parts[:done] if set(edge) < set(part)]
        shift = meshes.onto_boundary(domain, tag, onto @ corners)
        shift -= bend(domain, tag, corners, rim, onto)
        x[:, moved] += (own / onto[:, part]).prod(axis=1, keepdims=True) * shift
    return x


def curved_nodes(domain: str, arrays: meshes.Mesh, weights: Reals, code: Indices) -> Reals:
    """`code` has a random number for each vertex, so that sums of them name edges and faces."""
    dim = arrays.points.shape[1]
    corners = arrays.points[arrays.cells]
    nodes = np.asarray(weights @ corners)

    def subsets(count: int) -> list[list[int]]:
        sizes = range(2, dim + 1)
        return [list(part) for n in sizes for part in itertools.combinations(range(count), n)]

    parts = subsets(dim + 1)
    names = np.stack([code[arrays.cells[:, part]].sum(axis=1) for part in parts], axis=1)
    for tag, faces in arrays.faces.items():
        on_tag = np.isin(names, [code[faces[:, part]].sum(axis=1) for part in subsets(dim)])
        for pattern in np.unique(on_tag[on_tag.any(axis=1)], axis=0):
            cells = (on_tag == pattern).all(axis=1)
            bent = bend(
                domain, tag, corners[cells], list(itertools.compress(parts, pattern)), weights
            )
            nodes[cells] += bent - weights @ corners[cells]
    return nodes


@functools.lru_cache(maxsize=1)
def curved_mesh(domain: str, name: str, degree: int) -> Any:
    arrays = meshes.load(Path(name))
    dim = arrays.points.shape[1]
    reference = lagrange(dim, degree, basix.LagrangeVariant.equispaced).points
    weights = np.hstack([1 - reference.sum(axis=1, keepdims=True), reference])
    code = np.random.default_rng(0).integers(1 << 58, size=len(arrays.points))
    nodes = curved_nodes(domain, arrays, weights, code).reshape(-1, dim)
    names = code[arrays.cells] @ np.rint(degree * weights).astype(np.int64).T
    _, first, cells = np.unique(names, return_index=True, return_inverse=True)
    cells, x = cells.reshape(names.shape), nodes[first]
    if IS_OLD:
        element = ufl.VectorElement("Lagrange", CELLS[dim], degree)
        mesh = dolfinx_mesh.create_mesh(MPI.COMM_SELF, cells, x, ufl.Mesh(element))
    else:
        variant = basix.LagrangeVariant.equispaced
        element = basix.ufl.element("Lagrange", CELLS[dim], degree, variant, shape=(dim,))
        mesh = dolfinx_mesh.create_mesh(MPI.COMM_SELF, cells, e=ufl.Mesh(element), x=x)
    mesh.topology.create_connectivity(dim - 1, dim)
    return mesh


def compile_forms(job: Job, space: Any) -> list[Any]:
    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    x = list(ufl.SpatialCoordinate(space.mesh))
    b = ufl.as_vector(problems.velocity(job.coefficients, x))
    c = problems.reaction(job.coefficients, x)
    dx = ufl.dx(degree=2 * job.degree)
    a = (ufl.dot(ufl.grad(u), ufl.grad(v)) + (ufl.dot(b, ufl.grad(u)) + c * u) * v) * dx
    f = problems.source(UFL, job.coefficients, x) * v * dx
    options = {"jit_params" if IS_OLD else "jit_options": COMPILER}
    return [fem.form(form, **options) for form in (a, f)]


def boundary_condition(job: Job, space: Any) -> Any:
    mesh = space.mesh
    dim = mesh.topology.dim
    faces = dolfinx_mesh.exterior_facet_indices(mesh.topology)
    cells = mesh.topology.connectivity(dim - 1, dim)

    def values(points: Reals) -> Any:
        x = list(points[:dim])
        outer, inner = (problems.dirichlet(np, job.domain, tag, x) for tag in problems.RADII)
        return np.where(problems.square(x) > 0.65**2, outer, inner)

    data = fem.Function(space)
    data.interpolate(values, cells.array[cells.offsets[faces]])
    return fem.dirichletbc(data, fem.locate_dofs_topological(space, dim - 1, faces))


def solve(job: Job, space: Any, a: Any, f: Any) -> tuple[Any, int]:
    conditions = [boundary_condition(job, space)]
    matrix = petsc.assemble_matrix(a, bcs=conditions)
    matrix.assemble()
    rhs = petsc.assemble_vector(f)
    petsc.apply_lifting(rhs, [a], [conditions])
    petsc.set_bc(rhs, conditions)
    ksp = PETSc.KSP().create(MPI.COMM_SELF)
    ksp.setOptionsPrefix(job.solver)
    ksp.setOperators(matrix)
    ksp.setTolerances(rtol=job.tolerance)
    ksp.setFromOptions()
    solution = fem.Function(space)
    ksp.solve(rhs, solution.vector if IS_OLD else solution.x.petsc_vec)
    return solution, ksp.getIterationNumber()


def l2_error(solution: Any, degree: int) -> float:
    """From tables, which spares the compilation of one more form."""
    space = solution.function_space
    geometry, dim = space.mesh.geometry, space.mesh.topology.dim
    points, weights = basix.make_quadrature(getattr(basix.CellType, CELLS[dim]), 2 * degree + 5)
    shape = lagrange(dim, degree, basix.LagrangeVariant.equispaced).tabulate(1, points)[..., 0]
    basis = space.element.basix_element.tabulate(0, points)[0, :, :, 0]
    if IS_OLD:
        cell_nodes, cell_unknowns = geometry.dofmap.array, space.dofmap.list.array
    else:
        cell_nodes, cell_unknowns = geometry.dofmaps[0], space.dofmap.list
    nodes = geometry.x[cell_nodes, :dim].reshape(-1, basis.shape[1], dim)
    values = solution.x.array[cell_unknowns].reshape(-1, basis.shape[1])
    x = nodes.transpose(2, 0, 1).copy()
    jacobian = np.linalg.det(np.stack([x @ slope.T for slope in shape[1:]]).transpose(2, 3, 0, 1))
    errors = values @ basis.T - problems.solution(np, list(x @ shape[0].T))
    return float(np.sqrt((errors**2 * np.abs(jacobian) @ weights).sum()))


def run(job: Job) -> dict[str, float]:
    mesh = curved_mesh(job.domain, job.mesh, job.degree)
    if IS_OLD:
        element = ufl.FiniteElement("Lagrange", mesh.ufl_cell(), job.degree)
        create_space = functools.partial(fem.FunctionSpace, mesh, element, jit_params=COMPILER)
    else:
        element = basix.ufl.element("Lagrange", mesh.basix_cell(), job.degree)
        create_space = functools.partial(fem.functionspace, mesh, element)
    # Timed apart, so that compiling the forms, or looking them up, is left out.
    create_space()
    space_seconds, space = best_time(job, create_space)
    a, f = compile_forms(job, space)
    seconds, (solution, iterations) = best_time(job, lambda: solve(job, space, a, f))
    return {
        "seconds": space_seconds + seconds,
        "error": l2_error(solution, job.degree),
        "cells": mesh.topology.index_map(mesh.topology.dim).size_local,
        "unknowns": len(solution.x.array),
        "iterations": iterations,
    }


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    for solver, options in SOLVERS.items():
        for key, value in options.items():
            PETSc.Options(solver)[key] = value
    serve(run, parse)
