"""The peers' time stepping and Newton's method, on NumPy's vectors."""

import functools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from everyday.trial import END_TIME, Trial

Vector = NDArray[np.float64]
Map = Callable[[Vector], Vector]

# By the number of stages: which root of that Laguerre polynomial gives an L-stable scheme.
STABLE_ROOT = {4: 1, 6: 2, 8: 3}


@functools.cache
def sdirk(stages: int) -> tuple[float, Vector]:
    """Gamma and the c_k for which the sum of c_k (1 - gamma z)^-k, k = 1 to s, is exp(z) to order
    s. That is the SDIRK scheme of s stages, as it acts on a linear problem with steady data."""
    gamma = 1 / float(np.polynomial.laguerre.laggauss(stages)[0][STABLE_ROOT[stages]])
    orders = range(stages)
    series = [[float(math.comb(k + n, n)) for k in orders] for n in orders]
    exponential = [1 / (math.factorial(n) * gamma**n) for n in orders]
    return gamma, np.linalg.solve(series, exponential).astype(np.float64)


def evolve(trial: Trial, factor: Callable[[float], Map], mass: Map, load: Vector) -> Vector:
    """M u' + K u = load from u = 0, by the solver "sdirkS+...". factor(h) inverts M + h K."""
    gamma, weights = sdirk(int(trial.solver.split("+")[0].removeprefix("sdirk")))
    h = gamma * END_TIME / trial.steps
    inverse, source, u = factor(h), h * load, np.zeros_like(load)
    stages = np.empty((len(weights), len(load)))
    for _ in range(trial.steps):
        for stage in stages:
            stage[:] = inverse(mass(u) + source)
            u = stage
        u = weights @ stages
    return u


def newton(
    trial: Trial, u: Vector, residual: Callable[[], Vector], factor: Callable[[], Map]
) -> int:
    """Changes u, which both callbacks read, and counts the steps. The solver "chord+..." keeps its
    factors once the steps are small."""
    refresh_above = 0.03 if trial.solver.startswith("chord") else 0
    inverse = factor()
    for count in range(1, 50):
        step = inverse(residual())
        u -= step
        change = np.linalg.norm(step) / np.linalg.norm(u)
        if change < trial.tolerance:
            return count
        if change > refresh_above:
            inverse = factor()
    raise RuntimeError("Newton's method does not converge")
