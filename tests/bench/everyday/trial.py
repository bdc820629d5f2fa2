"""One run of a program: what it is asked, in the protocol of job.py, and what it answers."""

import math
from dataclasses import dataclass, fields
from typing import Any

END_TIME = 0.2
EIGENVALUE_COUNT = 20
CORE_DIFFUSION = 10.0
NONLINEAR_SOURCE = 16 / 3


@dataclass(frozen=True)
class Setting:
    """What the search chooses. Each program reads the members that apply to it."""

    size: float = 0  # 0 leaves the size to the mesher.
    mesher: str = "uniform"  # Or "graded" by curvature, or the mesher's "default" rules.
    degree: int = 1
    solver: str = "default"
    tolerance: float = 1e-12
    steps: int = 0  # In time; 0 lets them adapt.
    method: str = "rod"  # For libdgrod.
    space: int = 0  # For libdgrod: 1 is the continuous space.
    plain: int = 0  # For libdgrod: 1 leaves the integral without its correction.
    lift: int = 0  # For a peer: the order of its geometry, less the degree.

    def summary(self) -> str:
        """The members that do not have their default."""
        changed = {
            key: value for key, value in vars(self).items() if value != getattr(Setting, key)
        }
        return ", ".join(f"{key} {value}" for key, value in changed.items())


@dataclass(frozen=True)
class Trial(Setting):
    equation: str = "poisson"
    geometry: str = ""  # A file, in the program's working folder.
    curvature: float = 0  # The least number of cells along a radius of curvature.
    repeats: int = 1
    limit: float = 0  # Seconds after which the program may give up, if not 0.
    clock: str = "wall"

    def words(self) -> list[str]:
        return [word for key, value in vars(self).items() for word in (f"-{key}", str(value))]


def parse(line: str) -> Trial:
    words = line.split()
    types: dict[str, Any] = {f"-{member.name}": member.type for member in fields(Trial)}
    pairs = zip(words[::2], words[1::2], strict=True)
    return Trial(**{key[1:]: types[key](value) for key, value in pairs})


@dataclass(frozen=True)
class Result:
    """A trial that failed has an infinite time and error."""

    setting: Setting
    seconds: float = math.inf
    error: float = math.inf
    cells: int = 0
    iterations: int = 0
    failure: str = ""
