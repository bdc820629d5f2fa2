"""Gmsh's high-order mesh of a .geo file, as a mesh of DOLFINx."""

import functools
from dataclasses import dataclass
from typing import Any

import basix.ufl
import dolfinx
import gmsh
import numpy as np
import ufl
from mpi4py import MPI


@dataclass
class TaggedMesh:
    mesh: Any
    tags: dict[str, Any]  # The indices of the cells or the faces of each physical group.


@functools.lru_cache(maxsize=1)
def generate(path: str) -> int:
    """Leaves the straight mesh in Gmsh, and gives its dimension."""
    if not gmsh.isInitialized():
        gmsh.initialize()
        gmsh.option.setNumber("General.Verbosity", 1)
    gmsh.clear()
    gmsh.open(path)
    gmsh.model.mesh.generate(3)
    return int(gmsh.model.getDimension())


def simplices(dim: int, entity: int = -1) -> Any:
    """The nodes of each, with its vertices first."""
    _, (numbers,), (nodes,) = gmsh.model.mesh.getElements(dim, entity)
    return nodes.reshape(len(numbers), -1).astype(np.int64)


def find_tags(mesh: Any, node_numbers: Any) -> dict[str, Any]:
    """Simplices are recognised by the sums of random codes of their vertices."""
    code = np.random.default_rng(0).integers(1 << 58, size=node_numbers.max() + 1)
    node_code = code[node_numbers[mesh.geometry.input_global_indices]]
    tags = {}
    for dim, group in gmsh.model.getPhysicalGroups():
        mesh.topology.create_entities(dim)
        mesh.topology.create_connectivity(dim, mesh.topology.dim)
        mesh.topology.create_entity_permutations()
        every = np.arange(mesh.topology.index_map(dim).size_local, dtype=np.int32)
        vertices = dolfinx.mesh.entities_to_geometry(mesh, dim, every)[:, : dim + 1]
        entities = gmsh.model.getEntitiesForPhysicalGroup(dim, group)
        members = np.vstack([simplices(dim, entity)[:, : dim + 1] for entity in entities])
        is_member = np.isin(node_code[vertices].sum(axis=1), code[members].sum(axis=1))
        tags[gmsh.model.getPhysicalName(dim, group)] = every[is_member]
    return tags


@functools.lru_cache(maxsize=4)
def create_mesh(path: str, order: int) -> TaggedMesh:
    dim = generate(path)
    gmsh.model.mesh.setOrder(1)
    gmsh.model.mesh.setOrder(order)
    cell, variant = {2: "triangle", 3: "tetrahedron"}[dim], basix.LagrangeVariant.equispaced
    element = basix.ufl.element("Lagrange", cell, order, lagrange_variant=variant, shape=(dim,))
    (kind,) = gmsh.model.mesh.getElementTypes(dim)
    theirs = gmsh.model.mesh.getElementProperties(kind)[4].reshape(-1, dim)
    ours = element.basix_element.points
    permutation = np.linalg.norm(ours[:, None] - theirs, axis=2).argmin(axis=1)
    cells = simplices(dim)[:, permutation]
    used, indices = np.unique(cells, return_inverse=True)
    numbers, coordinates, _ = gmsh.model.mesh.getNodes()
    points = np.zeros((int(numbers.max()) + 1, dim))
    points[numbers] = coordinates.reshape(-1, 3)[:, :dim]
    mesh = dolfinx.mesh.create_mesh(
        MPI.COMM_SELF, indices.reshape(cells.shape), e=ufl.Mesh(element), x=points[used]
    )
    return TaggedMesh(mesh, find_tags(mesh, used))
