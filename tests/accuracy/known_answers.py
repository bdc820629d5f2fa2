"""Problems whose answers are known, as arguments of dgrod-solve in the folder `shapes`."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

NEAR_ZERO = 0.1  # As in docs/accuracy.md.


@dataclass(frozen=True)
class Problem:
    arguments: str
    # The true values, by their path in the JSON, such as "flux.hot" or "probes.0".
    values: dict[str, float] = field(default_factory=dict)
    # The true values are right only to this, relatively.
    known_to: float = 1e-14
    # Finer accuracies and higher degrees take too long for a sweep.
    finest: float = 0
    highest_degree: int = 7


@dataclass(frozen=True)
class Number:
    error: float
    estimate: float
    scale: float  # What both are relative to.


def look_up(result: Any, path: str) -> Any:
    for key in path.split("."):
        result = result[int(key) if isinstance(result, list) else key]
    return result


def true_errors(problem: Problem, result: Any) -> dict[str, Number]:
    """Of each number in the JSON of a run whose true value is known."""
    numbers = {}
    for path, truth in problem.values.items():
        estimate = look_up(result["estimates"], path)
        kind = [v for p, v in problem.values.items() if p.split(".")[0] == path.split(".")[0]]
        # The manufactured solutions all reach 1, and their probes may miss the peak.
        size = max([abs(v) for v in kind] + [1.0 if "error_l2" in result else 0.0])
        numbers[path] = Number(
            abs(look_up(result, path) - truth),
            math.inf if estimate is None else estimate,
            abs(truth) if abs(truth) >= NEAR_ZERO * size else size,
        )
    if "error_l2" in result:
        numbers["l2"] = Number(result["error_l2"], result["estimates"]["l2"], result["norm_l2"])
    return numbers


def evaluate(formula: str, **point: float) -> float:
    """A formula of dgrod-solve without ?:, at a point."""
    return float(eval(formula.replace("^", "**"), vars(math) | {"abs": abs} | point))


def manufactured(
    shape: str, exact: str, terms: str = "", values: dict[str, float] | None = None
) -> Problem:
    probes = [(0.3, 0.4), (0.71, 0.13)]
    points = " ".join(f"--probe {x},{y}" for x, y in probes)
    at_probes = {f"probes.{i}": evaluate(exact, x=x, y=y) for i, (x, y) in enumerate(probes)}
    return Problem(f"{shape} --exact '{exact}' {terms} {points}", at_probes | (values or {}))


# The pieces of the problems of W. F. Mitchell, "A collection of 2D elliptic problems for testing
# adaptive grid refinement algorithms", NISTIR 7668. Each gives u and minus its Laplacian.

RADIUS = "sqrt(x^2+y^2)"
# From 0 to 2 pi, with its cut in the fourth quadrant, which the domains lack.
ANGLE = "(atan2(-x/8-y,y/8-x)+pi-atan2(1,8))"


def corner(power: str) -> str:
    return f"{RADIUS}^({power})*sin(({power})*{ANGLE})"


def peak(x: float, y: float, alpha: float) -> tuple[str, str]:
    square = f"((x-({x}))^2+(y-({y}))^2)"
    u = f"exp(-{alpha}*{square})"
    return u, f"4*{alpha}*(1-{alpha}*{square})*{u}"


def front(x: float, y: float, radius: float, alpha: float) -> tuple[str, str]:
    r = f"sqrt((x-({x}))^2+(y-({y}))^2)"
    s = f"({alpha}*({r}-{radius}))"
    return f"atan{s}", f"(2*{alpha}^2*{s}/(1+{s}^2)^2-{alpha}/({r}*(1+{s}^2)))"


def poisson(shape: str, pair: tuple[str, str], **values: float) -> Problem:
    return manufactured(shape, pair[0], f"--source '{pair[1]}'", values)


def analytic() -> Problem:
    def bump(x: str) -> tuple[str, str]:
        w = f"(4*{x}*(1-{x}))"
        return f"{w}^10", f"(80*{w}^9-90*{w}^8*(4-8*{x})^2)"

    (a, minus_a), (b, minus_b) = bump("x"), bump("y")
    line = 4**10 * math.factorial(10) ** 2 / math.factorial(21)
    return poisson("square.geo", (f"{a}*{b}", f"{minus_a}*{b}+{a}*{minus_b}"), integral=line**2)


def boundary_layer(epsilon: float) -> Problem:
    ex, ey = f"exp((x-1)/{epsilon})", f"exp((y-1)/{epsilon})"
    c, s = "cos(pi*(x+y))", "sin(pi*(x+y))"
    g = f"(1-{ex})*(1-{ey})"
    gx, gy = f"(-{ex}*(1-{ey})/{epsilon})", f"(-{ey}*(1-{ex})/{epsilon})"
    laplacian = f"(({gx}+{gy})*({c}/{epsilon}-2*pi*{s})-2*pi^2*{g}*{c})"
    source = f"-{epsilon}*{laplacian}+(2*{gx}+{gy})*{c}-3*pi*{g}*{s}"
    terms = f"--diffusion {epsilon} --velocity 2,1 --source '{source}'"
    return manufactured("square.geo --set low=-1", f"{g}*{c}", terms)


def oscillatory(alpha: str) -> Problem:
    w = f"(1/({alpha}+{RADIUS}))"
    source = f"cos{w}*({w}^2/{RADIUS}-2*{w}^3)"
    terms = f"--reaction '-{w}^4' --source '{source}'"
    return manufactured("square.geo", f"sin{w}", terms)


def interior_line(alpha: float, slope: float) -> Problem:
    d = f"(x-{slope}*(y+1))"
    exact = f"cos(pi*y/2)+(({d}+abs{d})/2)^{alpha}"
    source = (
        f"pi^2/4*cos(pi*y/2)-({d}>0?{alpha * (alpha - 1) * (1 + slope**2)!r}*{d}^{alpha - 2}:0)"
    )
    return manufactured("square.geo --set low=-1", exact, f"--source '{source}'")


def kellogg() -> Problem:
    ratio, tau, rho, sigma = 161.4476387975881, 0.1, math.pi / 4, -14.92256510455152
    pieces = [
        (math.cos((math.pi / 2 - sigma) * tau), rho - math.pi / 2),
        (math.cos(rho * tau), sigma - math.pi),
        (math.cos(sigma * tau), -math.pi - rho),
        (math.cos((math.pi / 2 - rho) * tau), -1.5 * math.pi - sigma),
    ]
    angle = "(atan2(y,x)+(atan2(y,x)<0?2*pi:0))"
    mu = [f"{factor!r}*cos(({angle}+({shift!r}))*{tau})" for factor, shift in pieces]
    exact = f"{RADIUS}^{tau}*(y>=0?(x>=0?{mu[0]}:{mu[1]}):(x<0?{mu[2]}:{mu[3]}))"
    probe = 0.5**tau * pieces[0][0] * math.cos((math.atan2(0.4, 0.3) + pieces[0][1]) * tau)
    return Problem(
        f"checkerboard.geo --diffusion odd={ratio} --diffusion even=1 "
        f"--exact '{exact}' --probe .3,.4",
        {"probes.0": probe},
    )


def multiple() -> Problem:
    parts = [
        front(0, -0.75, 0.75, 200),
        peak(-math.sqrt(5) / 4, -0.25, 1000),
        ("exp(-100*(1+y))", "(-1e4*exp(-100*(1+y)))"),
    ]
    u, f = ("+".join(part[k] for part in parts) for k in range(2))
    return poisson("l-shape.geo", (f"{corner('2/3')}+{u}", f))


# The ten that are scalar and have exact solutions, each with the first of its published parameters.
NIST = {
    "analytic": analytic(),
    "re-entrant-corner": manufactured("l-shape.geo", corner("2/3")),
    "peak": poisson("square.geo", peak(0.5, 0.5, 1000), integral=math.pi / 1000),
    "boundary-layer": boundary_layer(0.1),
    "boundary-line": manufactured("square.geo", "abs(x)^0.6", "--source '0.24*x^-1.4'"),
    "oscillatory": oscillatory("1/(10*pi)"),
    "wave-front": poisson("square.geo", front(-0.05, -0.05, 0.7, 20)),
    "interior-line": interior_line(2.5, 0),
    "intersecting-interfaces": kellogg(),
    "multiple-difficulties": multiple(),
}

# Their harder parameters.
HARD = {
    "corner-7/4": manufactured("notch.geo", corner("4/7")),
    "sharp-peak": poisson("square.geo", peak(0.51, 0.117, 1e5), integral=math.pi / 1e5),
    "thin-layer": replace(boundary_layer(1e-3), finest=1e-3),
    "fast-oscillation": oscillatory("1/(50*pi)"),
    "steep-front": poisson("square.geo", front(-0.05, -0.05, 0.7, 1000)),
    "well": poisson("square.geo", front(0.5, 0.5, 0.25, 50)),
    "strong-line": interior_line(1.1, 0),
    "slanted-line": interior_line(1.5, 0.6),
}

L_SHAPE = 9.6397238440219  # Trefethen and Betcke, "Computed eigenmodes of planar regions".
BESSEL_ZEROS = (2.404825557695773, 3.831705970207512)  # The first of J0, and of J1.
ODD = range(1, 4001, 2)


def square_torsion() -> dict[str, float]:
    """-Laplace u = 1 on the unit square."""
    integral = 1 / 12 - 16 / math.pi**5 * sum(math.tanh(n * math.pi / 2) / n**5 for n in ODD)
    centre = 1 / 8 - 4 / math.pi**3 * sum(
        (-1) ** (n // 2) / (n**3 * math.cosh(n * math.pi / 2)) for n in range(1, 41, 2)
    )
    return {"integral": integral, "probes.0": centre} | {f"flux.{i}": -0.25 for i in range(1, 5)}


def quenched_square(time: float) -> dict[str, float]:
    """u = 1 at first, and 0 on the sides of the unit square."""
    decay = [math.exp(-((n * math.pi) ** 2) * time) for n in ODD]
    mean = sum(8 * d / (n * math.pi) ** 2 for n, d in zip(ODD, decay, strict=True))
    middle = sum((-1) ** (n // 2) * 4 * d / (n * math.pi) for n, d in zip(ODD, decay, strict=True))
    return {"integral": mean**2, "probes.0": middle**2, "flux.1": -4 * sum(decay) * mean}


def slab() -> float:
    """NAFEMS T3 at x = 0.08 and t = 32, by its series."""
    rate, omega, total = 35 / (7200 * 440.5) * (math.pi / 0.1) ** 2, math.pi / 40, 0.0
    for n in range(1, 200_000):
        a = rate * n**2
        wave = a * (math.cos(32 * omega) - math.exp(-32 * a)) + omega * math.sin(32 * omega)
        total += (-1) ** n * math.sin(0.8 * n * math.pi) / n * omega * wave / (a**2 + omega**2)
    return 80 * math.sin(32 * omega) + 200 / math.pi * total


def cooled_plate() -> dict[str, float]:
    """NAFEMS T4, by its series in cos(mu x), where mu tan(mu width) = biot."""
    width, biot, count, flux, probe = 0.6, 750 / 52, 20_000, 0.0, 0.0
    for n in range(count):
        mu = (n + 0.4) * math.pi / width
        for _ in range(200 if n < 20 else 8):
            mu = (n * math.pi + math.atan(biot / mu)) / width
        sine, cosine, ratio = math.sin(mu * width), math.cos(mu * width), biot / mu
        weight = 200 * sine / (mu * width + sine * cosine)
        back = (1 - ratio) / (1 + ratio)
        whole = 1 + back * math.exp(-2 * mu)
        flux += 52 * weight * sine * (2 - whole) / whole
        probe += weight * cosine * (math.exp(-0.2 * mu) + back * math.exp(-1.8 * mu)) / whole
    flux += 5200 * (biot * width / (count - 0.5)) ** 2 / math.pi**3  # The rest of the series.
    return {"probes.0": probe, "flux.hot": flux, "flux.cooled": -flux}


JOBS = {
    "l-shape": Problem("l-shape.geo --eigenvalues 1", {"eigenvalues.0": L_SHAPE}),
    "l-shape-3": Problem(
        "l-shape.geo --eigenvalues 3",
        {
            "eigenvalues.0": L_SHAPE,
            "eigenvalues.1": 15.197251926454,
            "eigenvalues.2": 2 * math.pi**2,
        },
        known_to=1e-13,
    ),
    "three-quarters": Problem(
        "three-quarters.geo --eigenvalues 1", {"eigenvalues.0": 11.39474727857865}
    ),
    "motz": Problem(
        "motz.geo --dirichlet cold=0 --dirichlet hot=500 --neumann 0 --probe 0,0.5",
        # From the series about the origin, with the published first coefficient 401.162453745234.
        {"probes.0": 176.04544721326, "flux.hot": 340.31708653, "flux.cold": -340.31708653},
        known_to=5e-11,
    ),
    "t4": Problem(
        "t4.geo --diffusion 52 --dirichlet hot=100 --robin cooled=750,0 --neumann 0 --probe .6,.2",
        cooled_plate(),
        known_to=1e-11,
    ),
    "extruded-l": Problem(
        "extruded-l.geo --eigenvalues 1",
        {"eigenvalues.0": L_SHAPE + math.pi**2},
        finest=1e-3,
        highest_degree=4,
    ),
    "t3": Problem(
        "t3.geo --diffusion '35/(7200*440.5)' --dirichlet 4=0 --dirichlet '2=100*sin(pi*t/40)' "
        "--neumann 0 --end-time 32 --probe .08,.005",
        {"probes.0": slab()},
        known_to=1e-11,
    ),
    "coated-sphere": Problem(
        "coated-sphere.geo --diffusion core=10 --diffusion coat=1 --dirichlet x --probe .2,.1,.1",
        {"probes.0": 0.6 / (12 - 9 / 8)},
        finest=1e-3,
        highest_degree=4,
    ),
    "square-torsion": Problem("square.geo --source 1 --probe .5,.5", square_torsion()),
    "quenched-square": Problem(
        "square.geo --initial 1 --end-time 0.02 --probe .5,.5", quenched_square(0.02)
    ),
    "disk-modes": Problem(
        "disk.geo --eigenvalues 2",
        {f"eigenvalues.{i}": zero**2 for i, zero in enumerate(BESSEL_ZEROS)},
    ),
    # The fluxes of the two sides that meet at the corner, where each is singular.
    "corner-fluxes": manufactured(
        "notch.geo",
        corner("4/7"),
        values={"flux.1": -1.0, "flux.6": -(2 ** (2 / 7))},
    ),
    # Bratu's problem, on its lower branch.
    "bratu": manufactured(
        "disk.geo",
        f"log(8*{3 - 8**0.5!r}/(1+{3 - 8**0.5!r}*(x^2+y^2))^2)",
        "--source 'exp(u)' --dirichlet 0",
    ),
    # Kirchhoff's transform of the corner's solution.
    "nonlinear-corner": manufactured(
        "l-shape.geo", f"sqrt(1+2*{corner('2/3')})-1", "--diffusion 1+u"
    ),
    "ball": Problem(
        "ball.geo --reaction 4 --dirichlet 1 --probe 0,0,0",
        {"probes.0": 2 / math.sinh(2), "total_flux": 4 * math.pi * (2 / math.tanh(2) - 1)},
        finest=1e-6,
        highest_degree=4,
    ),
}


def keller(contrast: float, probe: str = "") -> Problem:
    """A checkerboard conducts as the root of its contrast, by Keller's duality."""
    return Problem(
        f"checkerboard.geo --diffusion odd={contrast} --diffusion even=1 --tag 'hot=x>0.999' "
        f"--tag 'cold=x<-0.999' --dirichlet hot=1 --dirichlet cold=0 --neumann 0 {probe}",
        {"flux.hot": math.sqrt(contrast)} | ({"probes.0": 0.5} if probe else {}),
        finest=1e-3,
    )


# Singularities at which a higher degree gains almost nothing, and probes in the very place.
STRONG = {
    "keller-100": keller(100, "--probe 0,0"),
    "keller-10000": keller(1e4),
    "singular-source": Problem(
        "disk.geo --source '(x^2+y^2)^-0.75' --probe 0,0",
        {"probes.0": 4.0, "total_flux": -4 * math.pi},
        finest=1e-3,
    ),
}

PROBLEMS = JOBS | NIST | HARD | STRONG
