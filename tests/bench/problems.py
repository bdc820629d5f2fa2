"""The problems -div grad u + div(b u) + c u = f of the benchmark; problems.c has the same.

Each domain lies between the two boundaries r = r0 * profile(theta), with r0 = 0.5 and 1. The
Dirichlet data depend on the direction alone, so they are right only on the true boundary. Formulas
take their functions from `lib`, to serve NumPy and each peer's symbolic language alike.
"""

from collections.abc import Sequence
from typing import Any

DIMENSION = {"annulus": 2, "rose": 2, "shell": 3}
RADII = {"outer": 1.0, "inner": 0.5}


def square(x: Sequence[Any]) -> Any:
    return sum((part * part for part in x[1:]), x[0] * x[0])


def profile(domain: str, x: Sequence[Any]) -> Any:
    """1, or 0.9 + 0.1 cos(8 theta) on the rose."""
    if domain != "rose":
        return 1.0
    cosine = (x[0] * x[0] - x[1] * x[1]) / square(x)
    for _ in range(2):
        cosine = 2 * cosine * cosine - 1
    return 0.9 + 0.1 * cosine


def radial_solution(lib: Any, dimension: int, r2: Any) -> Any:
    return lib.log(r2) if dimension == 2 else 1 / lib.sqrt(r2)


def solution(lib: Any, x: Sequence[Any]) -> Any:
    """log(r^2) in 2D and 1 / r in 3D, which are harmonic."""
    return radial_solution(lib, len(x), square(x))


def dirichlet(lib: Any, domain: str, tag: str, x: Sequence[Any]) -> Any:
    radius = RADII[tag] * profile(domain, x)
    return radial_solution(lib, len(x), radius * radius)


def velocity(coefficients: str, x: Sequence[Any]) -> list[Any]:
    """Free of divergence."""
    return [1.0] * len(x) if coefficients == "constant" else [2 - x[1] * x[1], 2 - x[0]]


def reaction(coefficients: str, x: Sequence[Any]) -> Any:
    return 1.0 if coefficients == "constant" else 1 + (1 + x[0]) * (1 + x[1]) * (1 + x[1])


def source(lib: Any, coefficients: str, x: Sequence[Any]) -> Any:
    u = solution(lib, x)
    b_dot_x = sum(b * part for b, part in zip(velocity(coefficients, x), x, strict=True))
    return (2 if len(x) == 2 else -u) * b_dot_x / square(x) + reaction(coefficients, x) * u
