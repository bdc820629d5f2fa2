"""Families of random shapes, each with its measure in closed form.

A shape also lists functions that vanish on its surfaces, in its own coordinates X, Y and Z. They
turn a solution into boundary data that are right on the true boundary and wrong beside it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import acos, exp, log, pi, sqrt
from random import Random


@dataclass
class Shape:
    dimension: int
    script: str
    measure: float
    levels: list[str]


def spread(random: Random, low: float, high: float) -> float:
    """Evenly on a logarithmic scale."""
    return exp(random.uniform(log(low), log(high)))


def circle(x: float, y: float, radius: float) -> str:
    """In 3D, the cylinder along Z."""
    return f"sqrt((X-({x}))^2+(Y-({y}))^2)-{radius}"


def sphere(x: float, radius: float) -> str:
    return f"sqrt((X-({x}))^2+Y^2+Z^2)-{radius}"


def torus(radius: float) -> str:
    return f"sqrt((sqrt(X^2+Y^2)-1)^2+Z^2)-{radius}"


def sides(*half_widths: float) -> list[str]:
    return [f"abs({axis})-{half}" for axis, half in zip("XYZ", half_widths, strict=False)]


def rounded_box(radius: float, *half_widths: float) -> str:
    squares = (f"max({side}+{radius},0)^2" for side in sides(*half_widths))
    return f"sqrt({'+'.join(squares)})-{radius}"


def boolean(operation: str, kind: str, tools: str = "2") -> str:
    return f"Boolean{operation}{{{kind}{{1}};Delete;}}{{{kind}{{{tools}}};Delete;}}"


def lens_area(radius: float, distance: float) -> float:
    """What the unit disk shares with one of this radius."""
    angles = (
        acos((distance**2 + 1 - radius**2) / (2 * distance)),
        acos((distance**2 + radius**2 - 1) / (2 * distance * radius)),
    )
    heron = sqrt(((1 + radius) ** 2 - distance**2) * (distance**2 - (1 - radius) ** 2))
    return angles[0] + radius**2 * angles[1] - heron / 2


def slender_ellipse(random: Random) -> Shape:
    b = spread(random, 0.02, 0.5)
    return Shape(2, f"Disk(1)={{0,0,0,1,{b}}};", pi * b, [f"sqrt(X^2+(Y/{b})^2)-1"])


def slit_in_disk(random: Random) -> Shape:
    a = random.uniform(0.3, 0.9)
    b = a * spread(random, 0.03, 0.5)
    script = f"Disk(1)={{0,0,0,1}};Disk(2)={{0,0,0,{a},{b}}};" + boolean("Difference", "Surface")
    return Shape(2, script, pi * (1 - a * b), [circle(0, 0, 1), f"sqrt((X/{a})^2+(Y/{b})^2)-1"])


def ring(radius: float, offset: float) -> Shape:
    script = f"Disk(1)={{0,0,0,1}};Disk(2)={{{offset},0,0,{radius}}};"
    levels = [circle(0, 0, 1), circle(offset, 0, radius)]
    return Shape(2, script + boolean("Difference", "Surface"), pi * (1 - radius**2), levels)


def thin_ring(random: Random) -> Shape:
    wall = spread(random, 0.005, 0.3)
    return ring(1 - wall, wall * random.uniform(0, 0.9))


def crescent(random: Random) -> Shape:
    radius = random.uniform(0.15, 0.85)
    return ring(radius, 1 - radius)


def two_disks(random: Random) -> Shape:
    radius = random.uniform(0.2, 1)
    distance = 1 + radius - 2 * radius * spread(random, 0.005, 0.9)
    lens = lens_area(radius, distance)
    operation, measure = random.choice(
        [("Union", pi * (1 + radius**2) - lens), ("Intersection", lens), ("Difference", pi - lens)]
    )
    script = f"Disk(1)={{0,0,0,1}};Disk(2)={{{distance},0,0,{radius}}};"
    levels = [circle(0, 0, 1), circle(distance, 0, radius)]
    return Shape(2, script + boolean(operation, "Surface"), measure, levels)


def perforated_plate(random: Random) -> Shape:
    """With filleted corners, and holes that come near its edge."""
    fillet = spread(random, 0.005, 0.2)
    shape = Shape(
        2,
        f"Rectangle(1)={{-1,-0.5,0,2,1,{fillet}}};",
        2 - (4 - pi) * fillet**2,
        [rounded_box(fillet, 1, 0.5)],
    )
    for index, x in enumerate((-0.5, 0, 0.5)):
        radius = spread(random, 0.01, 0.24)
        y = 0.5 - radius - spread(random, 0.002, 0.3)
        shape.script += f"Disk({index + 2})={{{x},{y},0,{radius}}};"
        shape.measure -= pi * radius**2
        shape.levels.append(circle(x, y, radius))
    shape.script += boolean("Difference", "Surface", "2:4")
    return shape


def parabolic_tip(random: Random) -> Shape:
    """A quadratic Bezier curve, whose segment has two thirds of its box (Archimedes)."""
    w = spread(random, 0.03, 1)
    script = (
        f"Point(1)={{{-w},0,0}};Point(2)={{0,2,0}};Point(3)={{{w},0,0}};Bezier(1)={{1:3}};"
        "Line(2)={3,1};Curve Loop(1)={1,2};Plane Surface(1)={1};Delete{Point{2};}"
    )
    return Shape(2, script, 4 * w / 3, ["Y", f"Y-1+(X/{w})^2"])


def cone(random: Random) -> Shape:
    """From a slender rod to a pointed cone."""
    a = spread(random, 0.04, 1)
    b = random.choice([0, a * random.uniform(0.1, 0.9), a])
    body = f"Cylinder(1)={{0,0,0,0,0,1,{a}}};" if a == b else f"Cone(1)={{0,0,0,0,0,1,{a},{b}}};"
    levels = ["Z", "Z-1", f"sqrt(X^2+Y^2)-{a}+{a - b}*Z"]
    return Shape(3, body, pi * (a * a + a * b + b * b) / 3, levels)


def extrude(section: Shape, length: float) -> Shape:
    script = f"{section.script}Extrude{{0,0,{length}}}{{Surface{{:}};}}"
    return Shape(3, script, section.measure * length, [*section.levels, "Z", f"Z-{length}"])


def thin_pipe(random: Random) -> Shape:
    wall = spread(random, 0.04, 0.3)
    return extrude(ring(1 - wall, wall * random.uniform(0, 0.5)), random.uniform(0.3, 3))


def tangent_bore(random: Random) -> Shape:
    radius = random.uniform(0.2, 0.6)
    return extrude(ring(radius, 1 - radius), random.uniform(0.3, 1))


def drilled_plate(random: Random) -> Shape:
    return extrude(perforated_plate(random), spread(random, 0.03, 0.3))


def swept_profile(random: Random) -> Shape:
    profile = random.choice([two_disks, parabolic_tip])(random)
    return extrude(profile, random.uniform(0.2, 1))


def hollow_ball(random: Random) -> Shape:
    wall = spread(random, 0.05, 0.8)
    offset = wall * random.uniform(0, 0.5)
    script = f"Sphere(1)={{0,0,0,1}};Sphere(2)={{{offset},0,0,{1 - wall}}};"
    volume = 4 * pi / 3 * (1 - (1 - wall) ** 3)
    levels = [sphere(0, 1), sphere(offset, 1 - wall)]
    return Shape(3, script + boolean("Difference", "Volume"), volume, levels)


def two_balls(random: Random) -> Shape:
    r = random.uniform(0.3, 1)
    d = 1 + r - 2 * r * spread(random, 0.03, 0.9)
    lens = pi * (1 + r - d) ** 2 * (d * d + 2 * d * (1 + r) - 3 * (1 - r) ** 2) / (12 * d)
    ball = 4 * pi / 3
    operation, volume = random.choice(
        [("Union", ball * (1 + r**3) - lens), ("Intersection", lens), ("Difference", ball - lens)]
    )
    script = f"Sphere(1)={{0,0,0,1}};Sphere(2)={{{d},0,0,{r}}};" + boolean(operation, "Volume")
    return Shape(3, script, volume, [sphere(0, 1), sphere(d, r)])


def napkin_ring(random: Random) -> Shape:
    radius = random.uniform(0.05, 0.9)
    script = f"Sphere(1)={{0,0,0,1}};Cylinder(2)={{0,0,-2,0,0,4,{radius}}};"
    volume = 4 * pi / 3 * (1 - radius**2) ** 1.5
    levels = [sphere(0, 1), circle(0, 0, radius)]
    return Shape(3, script + boolean("Difference", "Volume"), volume, levels)


def elbow(random: Random) -> Shape:
    """A disk or a ring swept along an arc, with the volume of Pappus's rule."""
    outer, angle = spread(random, 0.08, 0.5), random.uniform(0.5, 3)
    inner = random.choice([0, outer * random.uniform(0.4, 0.85)])
    script = f"Torus(1)={{0,0,0,1,{outer},{angle}}};"
    if inner:
        script += f"Torus(2)={{0,0,0,1,{inner}}};" + boolean("Difference", "Volume")
    levels = ["Y", f"Y*cos({angle})-X*sin({angle})", torus(outer), torus(inner)]
    return Shape(3, script, pi * (outer**2 - inner**2) * angle, levels)


def filleted_box(random: Random) -> Shape:
    """Steiner's formula gives its volume."""
    halves = (1, random.uniform(0.3, 1), random.uniform(0.15, 0.6))
    r = min(halves) * spread(random, 0.08, 0.9)
    a, b, c = (2 * (half - r) for half in halves)
    corner, widths = (",".join(str(k * half) for half in halves) for k in (-1, 2))
    script = f"Box(1)={{{corner},{widths}}};Fillet{{1}}{{1:12}}{{{r}}}"
    volume = a * b * c + 2 * r * (a * b + b * c + c * a) + pi * r * r * (a + b + c + 4 * r / 3)
    return Shape(3, script, volume, [rounded_box(r, *halves)])


def ellipsoid(random: Random) -> Shape:
    b, c = spread(random, 0.2, 1), spread(random, 0.15, 1)
    script = f"Sphere(1)={{0,0,0,1}};Dilate{{{{0,0,0}},{{1,{b},{c}}}}}{{Volume{{1}};}}"
    return Shape(3, script, 4 * pi / 3 * b * c, [f"sqrt(X^2+(Y/{b})^2+(Z/{c})^2)-1"])


def crossed_rods(random: Random) -> Shape:
    """Two equal cylinders are tangent at two points, and share Steinmetz's solid."""
    r = random.uniform(0.15, 0.7)
    shared = 16 * r**3 / 3
    operation, volume = random.choice(
        [("Union", 4 * pi * r * r - shared), ("Intersection", shared)]
    )
    script = f"Cylinder(1)={{0,0,-1,0,0,2,{r}}};Cylinder(2)={{-1,0,0,2,0,0,{r}}};"
    levels = [circle(0, 0, r), f"sqrt(Y^2+Z^2)-{r}", "abs(X)-1", "abs(Z)-1"]
    return Shape(3, script + boolean(operation, "Volume"), volume, levels)


FAMILIES: list[Callable[[Random], Shape]] = [
    slender_ellipse,
    cone,
    slit_in_disk,
    filleted_box,
    thin_ring,
    two_balls,
    crescent,
    swept_profile,
    two_disks,
    elbow,
    perforated_plate,
    napkin_ring,
    parabolic_tip,
    crossed_rods,
    thin_pipe,
    ellipsoid,
    hollow_ball,
    drilled_plate,
    tangent_bore,
]
