"""The jobs, and their true values. Unless its equation says otherwise, a job asks for the integral
of the u with -div grad u = 1, and u = 0 on the boundary.

  robin        du/dn + u = 0 on "outer"
  insulated    du/dn = 0 on "ends"
  materials    kappa = 10 in "core"
  nonlinear    -div((1 + u^2) grad u) = 16/3, from the guess u = 0
  heat         u_t - div grad u = 1 from u = 0, at t = 0.2
  eigenvalues  the lowest 20, with the largest of their errors
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import jn_zeros

from everyday.trial import EIGENVALUE_COUNT, END_TIME


@dataclass(frozen=True)
class Shape:
    file: str  # In shapes/, or for a real part in the user's folder.
    dimension: int
    coarsest: float  # The size at which the search starts.
    radius: float = 0  # A graded mesh is finer where the radius of curvature is less than this.


@dataclass(frozen=True)
class Job:
    name: str
    title: str
    shape: Shape
    equation: str
    target: float  # The relative error.
    truth: Sequence[float]
    fixed: tuple[int, float] | None = None  # The degree and the size, if they are not searched.

    @property
    def is_command(self) -> bool:
        """Whether a whole process is timed, from the CAD file on."""
        return not self.shape.file.endswith(".geo")

    def error(self, values: Sequence[float]) -> float:
        errors = [abs(a / b - 1) for a, b in zip(values, self.truth, strict=True)]
        return max(errors) if all(map(math.isfinite, errors)) else math.inf


def shell_integral(robin: bool) -> float:
    """Of u = a + b / r - r^2 / 6."""
    outer, data = ([1.0, 0.0], 1 / 2) if robin else ([1.0, 1.0], 1 / 6)
    a, b = np.linalg.solve([[1.0, 2.0], outer], [1 / 24, data])
    return float(4 * math.pi * (7 / 24 * a + 3 / 8 * b - 31 / 960))


def disk_eigenvalues() -> list[float]:
    orders = range(-EIGENVALUE_COUNT, EIGENVALUE_COUNT)
    zeros = np.concatenate([jn_zeros(abs(n), EIGENVALUE_COUNT) for n in orders])
    return sorted((zeros**2).tolist())[:EIGENVALUE_COUNT]


def heat_integral() -> float:
    rates = jn_zeros(0, 20) ** 2
    return float(math.pi / 8 - 4 * math.pi * (np.exp(-rates * END_TIME) / rates**2).sum())


SHELL = Shape("shell.geo", 3, 1.6, radius=1)
DISK = Shape("disk.geo", 2, 2.2)
PIPE = Shape("pipe.geo", 3, 2.2)
BRACKET = Shape("bracket.geo", 3, 40, radius=12)
INCLUSION = Shape("inclusion.geo", 2, 1.6, radius=1)

# u + u^3 / 3 = 4 (1 - r^2) / 3, by Kirchhoff's transformation.
NONLINEAR_INTEGRAL = 9 * math.pi / 16
# These have no closed form. NGSolve and libdgrod agree on the first two to 2e-12, and on the third
# to 1e-7. The pipe's is a quarter of the axisymmetric problem's.
PIPE_INTEGRAL = 0.05675146652471
INCLUSION_INTEGRAL = 0.361645226106
BRACKET_INTEGRAL = 251381.45


def part(name: str, file: str, coarsest: float, integral: float) -> Job:
    return Job(
        name, f"Whole command, {file}", Shape(file, 3, coarsest), "poisson", 1e-3, [integral]
    )


JOBS = [
    Job("shell", "Shell", SHELL, "poisson", 1e-7, [shell_integral(False)]),
    Job("robin", "Shell, Robin outside", SHELL, "robin", 1e-7, [shell_integral(True)]),
    Job("eigenvalues", "Disk, 20 eigenvalues", DISK, "eigenvalues", 1e-9, disk_eigenvalues()),
    Job("large", "Shell, size 0.05", SHELL, "poisson", 1e-6, [shell_integral(False)], (2, 0.05)),
    Job("heat", "Heat in the disk", DISK, "heat", 1e-7, [heat_integral()]),
    Job("pipe", "Pipe bend", PIPE, "insulated", 1e-6, [PIPE_INTEGRAL]),
    Job("bracket", "Filleted bracket", BRACKET, "poisson", 1e-4, [BRACKET_INTEGRAL]),
    Job("materials", "Two materials", INCLUSION, "materials", 1e-8, [INCLUSION_INTEGRAL]),
    Job("nonlinear", "Nonlinear disk", DISK, "nonlinear", 1e-8, [NONLINEAR_INTEGRAL]),
    # Two examples of FeenoX and one of Netgen. The integrals are NGSolve's at degrees up to 7, 7
    # and 9, extrapolated in the degree. libdgrod confirms them to 2e-5, 6e-6 and 1.3e-4.
    part("plate", "nafems-le10.step", 1600, 6.683604e13),
    part("specimen", "tensile-test-specimen.step", 20, 29981.09),
    part("screw", "screw.step", 12, 9378.2),
]
