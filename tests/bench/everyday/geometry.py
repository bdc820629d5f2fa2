"""Turns a job's shape into the file that a program meshes."""

import json
import math
from pathlib import Path

from everyday.jobs import Shape
from everyday.trial import Setting

SHAPES = Path(__file__).with_name("shapes")


def curvature(shape: Shape, setting: Setting) -> float:
    return round(shape.radius / setting.size, 3) if setting.mesher == "graded" else 0


def for_gmsh(folder: Path, shape: Shape, setting: Setting) -> str:
    """The script with its sizes, and without Gmsh's rules that forbid very coarse meshes."""
    options = {
        "MeshSizeMax": setting.size,
        "MeshSizeFromPoints": 0,
        "MeshSizeFromCurvature": round(2 * math.pi * curvature(shape, setting)),
        "MinimumCirclePoints": 3,
    }
    lines = [f"Mesh.{name} = {value};\n" for name, value in options.items()]
    name = f"{Path(shape.file).stem}-{setting.mesher}-{setting.size}.geo"
    (folder / name).write_text((SHAPES / shape.file).read_text() + "".join(lines))
    return name


def for_netgen(folder: Path, shape: Shape, setting: Setting) -> str:
    """A BREP file. A JSON file beside it has the measure and centre of each tagged entity."""
    source = SHAPES / shape.file
    brep = folder / source.with_suffix(".brep").name
    if not brep.exists() or brep.stat().st_mtime < source.stat().st_mtime:
        import gmsh

        gmsh.initialize()
        gmsh.option.setNumber("General.Verbosity", 1)
        gmsh.open(str(source))
        model, occ = gmsh.model, gmsh.model.occ
        tags = [
            (model.getPhysicalName(d, group), d, [occ.getMass(d, e), *occ.getCenterOfMass(d, e)])
            for d, group in model.getPhysicalGroups()
            for e in model.getEntitiesForPhysicalGroup(d, group)
        ]
        brep.with_suffix(".json").write_text(json.dumps(tags))
        gmsh.write(str(brep))
        gmsh.finalize()
    return brep.name
