"""The straight meshes that all programs share, kept as plain arrays. Gmsh makes those in 2D."""

import itertools
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import problems
from numpy.typing import NDArray
from scipy.spatial import ConvexHull

Reals = NDArray[np.float64]
Indices = NDArray[np.int64]


@dataclass
class Mesh:
    points: Reals
    cells: Indices
    faces: dict[str, Indices]  # By tag, in the order of problems.RADII.


def save(mesh: Mesh, path: Path) -> None:
    """Five counts (dimension, points, cells, outer and inner faces), then the arrays."""
    arrays = [mesh.points, mesh.cells, *mesh.faces.values()]
    counts = np.array([mesh.points.shape[1], *map(len, arrays)], dtype=np.int64)
    partial = path.with_suffix(".part")
    partial.write_bytes(b"".join(array.tobytes() for array in [counts, *arrays]))
    partial.rename(path)


def load(path: Path) -> Mesh:
    with path.open("rb") as file:
        dim, point_count, cell_count, *face_counts = np.fromfile(file, np.int64, 5)
        points = np.fromfile(file, np.float64, point_count * dim).reshape(-1, dim)
        cells = np.fromfile(file, np.int64, cell_count * (dim + 1)).reshape(-1, dim + 1)
        faces = [np.fromfile(file, np.int64, n * dim).reshape(-1, dim) for n in face_counts]
    return Mesh(points, cells, dict(zip(problems.RADII, faces, strict=True)))


def onto_boundary(domain: str, tag: str, points: Reals) -> Reals:
    """Moves points, whose coordinates are the last axis, along their radii."""
    x = list(np.moveaxis(points, -1, 0))
    scale = problems.RADII[tag] * problems.profile(domain, x) / np.sqrt(problems.square(x))
    return np.asarray(points * scale[..., None])


def polygon(domain: str, tag: str, size: float) -> Reals:
    """Vertices at equal lengths of arc."""

    def curve(angles: Reals) -> Reals:
        return onto_boundary(domain, tag, np.stack([np.cos(angles), np.sin(angles)], axis=1))

    angles = np.linspace(0, 2 * np.pi, 20001)
    arc = np.append(0, np.cumsum(np.linalg.norm(np.diff(curve(angles), axis=0), axis=1)))
    stops = np.linspace(0, arc[-1], int(np.ceil(arc[-1] / size)), endpoint=False)
    return curve(np.interp(stops, arc, angles))


def script(domain: str, size: float) -> str:
    lines = [f"Mesh.MeshSizeMin = {size}; Mesh.MeshSizeMax = {size};"]
    first = 1
    for loop, tag in enumerate(problems.RADII, 1):
        points = polygon(domain, tag, size)
        n = len(points)
        lines += [f"Point({first + i}) = {{{x}, {y}, 0}};" for i, (x, y) in enumerate(points)]
        lines += [f"Line({first + i}) = {{{first + i}, {first + (i + 1) % n}}};" for i in range(n)]
        lines += [f"Curve Loop({loop}) = {{{first}:{first + n - 1}}};"]
        first += n
    lines += ["Transfinite Curve{:} = 2; Plane Surface(1) = {1, 2};"]
    return "\n".join(lines) + "\n"


def spiral(size: float) -> Reals:
    """Points about `size` apart on the unit sphere, each a golden angle from the last."""
    count = round(8 * np.pi / (np.sqrt(3) * size**2))
    k = np.arange(count) + 0.5
    z, angle = 1 - 2 * k / count, np.pi * (3 - np.sqrt(5)) * k
    return np.stack([np.sqrt(1 - z**2) * np.cos(angle), np.sqrt(1 - z**2) * np.sin(angle), z], 1)


def shell(size: float) -> Mesh:
    """In layers of prisms that are cut in three. Gmsh's tetrahedra, and its triangles at the poles,
    include slivers that fold when they are curved, which would rob the peers of their order."""
    sphere = spiral(size)
    triangles = ConvexHull(sphere).simplices.astype(np.int64)
    layers, n = int(np.ceil(np.log(2) / size)), len(sphere)
    points = np.vstack([radius * sphere for radius in np.geomspace(1, 0.5, layers + 1)])
    rising = np.sort(triangles, axis=1)  # So that neighbours cut their common side alike.
    prisms = np.hstack([rising, rising + n])
    layer = np.hstack([prisms[:, k : k + 4] for k in range(3)]).reshape(-1, 4)
    cells = np.vstack([layer + k * n for k in range(layers)])
    return Mesh(points, cells, {"outer": triangles, "inner": triangles + layers * n})


def generate(domain: str, size: float) -> Mesh:
    if domain == "shell":
        return shell(size)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.geo").write_text(script(domain, size))
        command = ["gmsh", "a.geo", "-2", "-format", "msh22", "-v", "1"]
        subprocess.run(command, cwd=folder, check=True)
        lines = Path(folder, "a.msh").read_text().splitlines()

    def section(name: str) -> list[list[str]]:
        return [
            row.split() for row in lines[lines.index(f"${name}") + 2 : lines.index(f"$End{name}")]
        ]

    def simplices(vertices: int) -> Indices:
        kind = str(vertices - 1)
        return np.array([row[-vertices:] for row in elements if row[1] == kind], np.int64) - 1

    points = np.array([row[1:3] for row in section("Nodes")], np.float64)
    elements = section("Elements")
    faces = simplices(2)
    is_outer = np.linalg.norm(points[faces[:, 0]], axis=1) > 0.65
    return Mesh(points, simplices(3), {"outer": faces[is_outer], "inner": faces[~is_outer]})


def refine(domain: str, mesh: Mesh) -> Mesh:
    """Quarters the triangles: Gmsh would take minutes over the largest meshes."""
    count = len(mesh.points)

    def keys(pairs: Indices) -> Indices:
        return np.asarray(pairs.min(axis=-1) * count + pairs.max(axis=-1))

    sides = keys(mesh.cells[:, list(itertools.combinations(range(3), 2))])
    edges, place = np.unique(sides, return_inverse=True)
    points = np.vstack(
        [mesh.points, (mesh.points[edges // count] + mesh.points[edges % count]) / 2]
    )
    nodes = np.hstack([mesh.cells, count + place.reshape(-1, 3)])
    cells = nodes[:, [0, 3, 4, 3, 1, 5, 4, 5, 2, 3, 5, 4]].reshape(-1, 3)
    faces = {}
    for tag, ends in mesh.faces.items():
        middle = count + np.searchsorted(edges, keys(ends))
        points[middle] = onto_boundary(domain, tag, points[middle])
        faces[tag] = np.stack([ends[:, 0], middle, middle, ends[:, 1]], axis=1).reshape(-1, 2)
    return Mesh(points, cells, faces)


def provide(folder: Path, domain: str, size: float, refinements: int = 0) -> str:
    """The name of the mesh's file in `folder`, which is made if it is not there yet."""
    path = folder / f"{domain}-{size:.5f}-{refinements}.mesh"
    if not path.exists():
        if refinements == 0:
            save(generate(domain, round(size, 5)), path)
        else:
            save(
                refine(domain, load(folder / provide(folder, domain, size, refinements - 1))), path
            )
    return path.name


def size_for(domain: str, cells: int) -> float:
    """The size that gives about this many triangles."""
    area = 0.75 * np.pi * (0.815 if domain == "rose" else 1)
    return float(np.sqrt(area / cells / (np.sqrt(3) / 4)))
