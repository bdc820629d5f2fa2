#!/usr/bin/env python3
"""Draws the pictures of geometry.md into images/, beside this file."""

import cmath
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

INK, CURVE, CELL, NEW = "#444", "#c2410c", "#dbeafe", "#1d4ed8"
PANEL, HEIGHT = 220, 180  # In pixels. A panel's own coordinates have y up, and 70 to the unit.


class Picture:
    """A row of panels, each with a caption."""

    def __init__(self) -> None:
        self.parts: list[str] = []
        self.panels = 0

    def panel(self, caption: str) -> None:
        self.panels += 1
        x = PANEL * (self.panels - 0.5)
        self.parts.append(f'<text x="{x:g}" y="{HEIGHT - 8}">{caption}</text>')

    def place(self, z: complex) -> tuple[str, str]:
        return f"{PANEL * (self.panels - 0.5) + 70 * z.real:.1f}", f"{82 - 70 * z.imag:.1f}"

    def line(self, points: Iterable[complex], colour: str = INK, fill: str = "none") -> None:
        path = " ".join(",".join(self.place(z)) for z in points)
        width = 2 if colour == CURVE else 1
        self.parts.append(
            f'<polyline points="{path}" stroke="{colour}" stroke-width="{width}" fill="{fill}"/>'
        )

    def cell(self, *corners: complex) -> None:
        self.line([*corners, corners[0]], fill=CELL)

    def dots(self, points: Iterable[complex], colour: str = INK) -> None:
        for x, y in map(self.place, points):
            self.parts.append(f'<circle cx="{x}" cy="{y}" r="3" fill="{colour}"/>')

    def save(self, name: str) -> None:
        width = PANEL * self.panels
        head = (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{HEIGHT}" '
            'font-family="sans-serif" font-size="13" text-anchor="middle" stroke-linejoin="round">'
        )
        paper = f'<rect width="{width}" height="{HEIGHT}" fill="white"/>'
        path = Path(__file__).parent / "images" / f"geometry-{name}.svg"
        path.parent.mkdir(exist_ok=True)
        path.write_text("\n".join([head, paper, *self.parts, "</svg>\n"]))


def arc(first: float, last: float, steps: int, centre: complex = 0, r: float = 1) -> list[complex]:
    """The ends of equal steps between two angles, in degrees."""
    angles = (math.radians(first + (last - first) * i / steps) for i in range(steps + 1))
    return [centre + cmath.rect(r, angle) for angle in angles]


def on_ray(apex: complex, through: complex, centre: complex, r: float) -> complex:
    """Where a ray from inside a circle leaves it."""
    direction = (through - apex) / abs(through - apex)
    seen = (centre - apex) / direction
    return apex + direction * (seen.real + math.sqrt(r * r - seen.imag**2))


def fan(p: Picture, apex: complex, rim: Sequence[complex]) -> None:
    for a, b in zip(rim, rim[1:], strict=False):
        p.cell(apex, a, b)


def draw_points() -> None:
    p = Picture()
    centre, r, apex = -0.7j, 1.7, -0.95j
    a, b = arc(40, 140, 1, centre, r)
    lobatto = [-1, -math.sqrt(3 / 7), 0, math.sqrt(3 / 7), 1]
    nodes = [(a + b) / 2 + t * (b - a) / 2 for t in lobatto]
    for caption, on_rays in [("on rays (default)", True), ("along the normal", False)]:
        p.panel(caption)
        p.cell(apex, a, b)
        p.line(arc(32, 148, 40, centre, r), CURVE)
        points = [on_ray(apex if on_rays else x - 0.1j, x, centre, r) for x in nodes[1:-1]]
        for node, point in zip(nodes[1:-1], points, strict=True):
            p.line([apex if on_rays else node, point], NEW)
        p.dots(nodes[1:-1])
        p.dots([a, *points, b], NEW)
    p.save("points")


def draw_fit() -> None:
    def wave(t: float) -> complex:
        return complex(0.5 - 1.8 * t, 0.8 - 0.2 * (1 - math.cos(3 * math.pi * t)))

    def outline(steps: int) -> list[complex]:
        bottom = [-1.3 - 0.8j + 1.8 * i / 4 for i in range(4)]
        top = [wave(i / (2 * steps)) for i in range(1, 2 * steps + 1)]
        return [*bottom, *arc(-90, 90, steps, 0.5, 0.8), *top, bottom[0]]

    p = Picture()
    for caption in ["the boundary's vertices", "lines, an arc, a curve; 2 corners"]:
        p.panel(caption)
        p.cell(*outline(6))
        if p.panels == 2:
            p.line(outline(36), CURVE)
        p.dots(
            outline(6) if p.panels == 1 else [-1.3 - 0.8j, wave(1)], INK if p.panels == 1 else NEW
        )
    p.save("fit")


def draw_changes() -> None:
    p = Picture()
    centre, r, apex = -0.3j, 1.3, -0.95j
    rim = arc(10, 170, 4, centre, r)
    curve = arc(0, 180, 48, centre, r)

    p.panel("snapping (exaggerated)")
    rounded = [centre + (z - centre) * (1 - 0.08 * (-1) ** i) for i, z in enumerate(rim)]
    fan(p, apex, rounded)
    p.line(curve, CURVE)
    p.dots(rounded)
    p.dots(rim, NEW)

    p.panel("splitting a face")
    fan(p, apex, rim[::2])
    p.line([rim[0], rim[4]], "#aaa")
    p.line(curve, CURVE)
    p.dots([rim[2]], NEW)

    p.panel("refining")
    rim = arc(30, 150, 4, centre, r)
    inner = [(apex + z) / 2 for z in rim[::2]]
    fan(p, apex, inner)
    for i in range(2):
        fan(p, rim[2 * i + 1], [rim[2 * i], inner[i], inner[i + 1], rim[2 * i + 2]])
    p.line(curve, CURVE)
    p.dots([*inner, *rim[1::2]], NEW)
    p.save("changes")


if __name__ == "__main__":
    draw_points()
    draw_fit()
    draw_changes()
