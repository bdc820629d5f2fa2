#!/usr/bin/env python3
"""Draws the manual's pictures of results into images/, beside this file.

Usage: draw_results.py BUILD_FOLDER [PICTURE...]

It runs the example programs of that build, and draws what they write. The plot of the paper's
tables comes from paper.csv. It needs matplotlib.
"""

import contextlib
import csv
import io
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from PIL import Image
from vtu_pictures import draw_plane, draw_solid, read

DOCS = Path(__file__).resolve().parent
TUTORIAL = DOCS.parent / "examples" / "tutorial"
BLUE, ORANGE = "#1d4ed8", "#c2410c"
DOTS_PER_INCH = 110

# Runs an example program with some arguments, in the current folder, and returns what it prints.
Runner = Callable[..., str]


def panels(count: int, width: float, height: float, **options: Any) -> Any:
    return plt.subplots(1, count, figsize=(width, height), layout="constrained", **options)


def colour_bar(axes: Any, low: float, high: float, label: str, name: str = "RdYlBu_r") -> Any:
    """Puts a colour bar beside one panel or several, and returns its colours."""
    # The darkest ends of the colour map are left out, since the mesh would not show on them.
    lighter = ListedColormap(plt.get_cmap(name)(np.linspace(0.07, 0.93, 128)))
    colours = ScalarMappable(Normalize(low, high), lighter)
    plt.colorbar(colours, ax=axes, label=label, shrink=0.85)
    return colours


def one_solution(path: str, label: str, parts: int, mesh_width: float = 0.5) -> Any:
    """The picture of a tutorial in 2D. Returns its axes."""
    cells = read(Path(path))
    u = cells.nodes[:, :, 3]
    _, axes = panels(1, 4.6, 3.6)
    colours = colour_bar(axes, round(u.min(), 3), round(u.max(), 3), label)
    draw_plane(axes, cells, colours, parts, mesh_width)
    axes.set_title(f"{len(cells.nodes)} straight triangles, degree {cells.degree}")
    axes.locator_params(nbins=5)
    return axes


def demo(run: Runner) -> None:
    table = run("demo", "demo.vtu")
    cells = read(Path("demo.vtu"))
    _, (left, right) = panels(2, 8, 3.3, gridspec_kw={"wspace": 0.1})
    draw_plane(left, cells, colour_bar(left, 0, 1, "u"), 8)
    left.set_title(f"Laplace's equation on {len(cells.nodes)} straight triangles")
    left.locator_params(nbins=5)
    rows = [line.split() for line in table.splitlines() if line.strip()[:1].isdigit()]
    degree, classical, rod = np.array(rows, dtype=float).T
    right.semilogy(degree, classical, "s-", color=ORANGE, label="classical DG")
    right.semilogy(degree, rod, "o-", color=BLUE, label="DG-ROD")
    right.set(xlabel="degree", xticks=degree, ylabel="L2 error", title="The error on that mesh")
    right.legend(frameon=False, loc="lower left")


def bracket(run: Runner) -> None:
    problem = "--unit m --diffusion 50 --dirichlet bore=80 --dirichlet base=20 --neumann 0"
    run("dgrod-solve", TUTORIAL / "bracket.step", *problem.split(), "--output", "bracket.vtu")
    cells, eye = read(Path("bracket.vtu")), (0.55, -1, 0.85)
    _, (left, right) = panels(2, 8, 2.9)
    draw_solid(left, cells.straight(), None, eye)
    left.set_title(f"The mesh: {len(cells.nodes)} straight tetrahedra")
    draw_solid(right, cells, colour_bar(right, 20, 80, "temperature (°C)"), eye)
    right.set_title(f"The solution on the true part, degree {cells.degree}")


def tutorial_1(run: Runner) -> None:
    run("01-arrays")
    one_solution("disk.vtu", "u", 24, mesh_width=1)


def tutorial_2(run: Runner) -> None:
    run("02-heat", TUTORIAL / "pipe.geo")
    one_solution("pipe.vtu", "temperature (°C)", 6).set(xlabel="x (m)", ylabel="y (m)")


def tutorial_3(run: Runner) -> None:
    run("03-convection", TUTORIAL / "hemker.geo")
    cells = read(Path("hemker.vtu"))
    _, (left, right) = panels(2, 8, 2.7, width_ratios=[2, 1])
    colours = colour_bar(right, 0, 1, "u")
    draw_plane(left, cells, colours, 4, mesh_width=0)
    left.set(xlim=(-3, 9), ylim=(-3, 3), title=f"{len(cells.nodes)} straight triangles, degree 4")
    draw_plane(right, cells, colours, 8, mesh_width=0.3)
    right.set(xlim=(3.6, 4.4), ylim=(0.6, 1.4), title="The layer at x = 4")


def tutorial_4(run: Runner) -> None:
    run("04-time")
    _, row = panels(3, 8, 2.7, sharey=True)
    colours = colour_bar(row, 0.2, 1, "temperature")
    for axes, entry in zip(row, (0, 2, 5), strict=True):
        draw_plane(axes, read(Path(f"cooling_{entry:06}.vtu")), colours, 6, mesh_width=0.3)
        axes.locator_params(nbins=3)
        axes.set_title(f"t = {entry / 10:g}")
        axes.label_outer()


def tutorial_5(run: Runner) -> None:
    run("05-nonlinear")
    one_solution("bratu.vtu", "u", 8)


def tutorial_6(run: Runner) -> None:
    values = [float(line.split()[2].rstrip(",")) for line in run("06-eigenvalues").splitlines()]
    _, row = panels(3, 8, 2.7, sharey=True)
    colours = colour_bar(row, -1.2, 1.2, "displacement", "RdBu_r")
    for entry, (axes, value) in enumerate(zip(row, values, strict=True)):
        draw_plane(axes, read(Path(f"modes_{entry:06}.vtu")), colours, 6, mesh_width=0.3)
        axes.locator_params(nbins=3)
        axes.set_title(f"λ = {value:.8f}")
        axes.label_outer()


def tutorial_7(run: Runner) -> None:
    run("07-three-dimensions", TUTORIAL / "shell.geo")
    cells = read(Path("shell.vtu"))
    y = cells.vertices[:, :, 1].mean(axis=1)
    _, axes = panels(1, 4.8, 3.8)
    colours = colour_bar(axes, 0, 1, "potential")
    draw_solid(axes, cells.where(y > 0), colours, (0.5, -1, 0.35))
    axes.set_title(f"Half of the {len(y)} cells, degree {cells.degree}")


def tutorial_8(run: Runner) -> None:
    run("08-mpi", ranks=2)
    one_solution("eccentric.vtu", "u", 4, mesh_width=0.25)


def tutorial_9(run: Runner) -> None:
    sectors = int(run("09-blocks").split()[0])
    x, y, value = np.loadtxt("blocks.csv", delimiter=",", skiprows=1).T
    rim = np.exp(2j * np.pi * np.arange(sectors + 1) / sectors)
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 400))
    _, (left, right) = panels(2, 8, 3.4)
    colours = colour_bar(right, 1, 3, "reconstruction at the ROD points")
    for axes, size in (left, 18), (right, 70):
        for a, b in zip(rim, rim[1:], strict=False):
            axes.fill([0, a.real, b.real], [0, a.imag, b.imag], fc="#eef1f5", ec="#444", lw=0.7)
        axes.plot(circle.real, circle.imag, color=ORANGE, linewidth=1)
        axes.scatter(x, y, size, color=colours.to_rgba(value), ec="#222", lw=0.5, zorder=3)
        axes.set(aspect="equal", xlabel="x", ylabel="y")
        axes.locator_params(nbins=5)
    left.set_title(f"{sectors} straight triangles, and the true circle")
    right.set(xlim=(0.42, 1.02), ylim=(0.38, 0.98), title="The four points of one block")


def tutorial_10(run: Runner) -> None:
    rows = [line.split() for line in run("10-accuracy").splitlines() if line.startswith(" ")]
    fixed, adapted = np.array(rows, dtype=float).reshape(2, -1, 5)
    cells = read(Path("corner.vtu"))
    _, (left, middle, right) = panels(3, 9, 3, width_ratios=[1, 1, 1.3])
    for axes, high in (left, 1), (middle, 0.01):
        colours = colour_bar(axes, 0, high, "u")
        draw_plane(axes, cells, colours, 4, mesh_width=0.3)
        axes.locator_params(nbins=3)
    left.set_title(f"For 1e-6, at degree {cells.degree}")
    middle.set(xlim=(-1e-3, 1e-3), ylim=(-1e-3, 1e-3), ylabel="", title="1,000 times closer")
    for table, colour, label in (fixed, ORANGE, "first mesh"), (adapted, BLUE, "adapted"):
        right.loglog(table[:, 1], table[:, 3], "o-", color=colour, label=label)
        right.loglog(table[:, 1], table[:, 2], ":", color=colour)
    right.set(xlabel="unknowns", ylabel="L2 error", title="Errors (dotted: estimates)")
    right.legend(frameon=False, loc="lower left")


def paper(_run: Runner) -> None:
    with (DOCS / "paper.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["coefficients"] == "constant"]
    _, row = panels(3, 8, 3.3, sharey=True)
    for axes, domain in zip(row, ("disk", "annulus", "rose"), strict=True):
        for method, degree in (("classical", "4"), ("rod", "2"), ("rod", "3"), ("rod", "4")):
            key = (domain, method, degree)
            line = [r for r in rows if (r["domain"], r["method"], r["N"]) == key]
            ours = np.array([(r["K"], r["error_nodal"]) for r in line], dtype=float)
            printed = [(r["paper_K"], r["paper_nodal"]) for r in line if r["paper_nodal"]]
            (drawn,) = axes.loglog(*ours.T, ".-", label=f"{method}, N = {degree}")
            axes.loglog(*np.array(printed, dtype=float).T, "o", mfc="none", c=drawn.get_color())
        axes.set(xlabel="cells", title=domain)
    row[0].set_ylabel("nodal error (rings: published)")
    row[0].legend(frameon=False, fontsize="small")


PICTURES = [demo, bracket, paper, tutorial_1, tutorial_2, tutorial_3, tutorial_4, tutorial_5]
PICTURES += [tutorial_6, tutorial_7, tutorial_8, tutorial_9, tutorial_10]


def save(path: Path) -> None:
    """Draws the current figure at twice the size and halves it, for smooth edges. A palette of 256
    colours keeps the file small."""
    large = io.BytesIO()
    plt.savefig(large, dpi=2 * DOTS_PER_INCH)
    plt.close()
    image = Image.open(large).convert("RGB").reduce(2)
    image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2).save(path, optimize=True)


def main(build: str, *wanted: str) -> None:
    programs = Path(build).resolve() / "examples"

    def run(name: str, *arguments: str | Path, ranks: int = 1) -> str:
        launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
        return subprocess.check_output([*launcher, programs / name, *arguments], text=True)

    plt.rcParams.update({"font.size": 9, "axes.titlesize": 10})
    pictures = {draw.__name__.replace("_", "-"): draw for draw in PICTURES}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name in wanted or pictures:
            pictures[name](run)
            save(DOCS / "images" / f"{name}.png")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(*sys.argv[1:])
