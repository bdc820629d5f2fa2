#!/usr/bin/env python3
"""Draws the README's picture and the paper's convergence plot into images/, beside this file.

Usage: draw_results.py BUILD_FOLDER. It needs matplotlib, and reads paper.csv.
"""

import base64
import csv
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np

DOCS = Path(__file__).parent
ROD, CLASSICAL = "#1d4ed8", "#c2410c"


def vtu_array(path: Path, name: str, kind: str) -> Any:
    array = ElementTree.parse(path).find(f".//DataArray[@Name='{name}']")
    assert array is not None and array.text
    return np.frombuffer(base64.b64decode(array.text)[8:], dtype=kind)


def draw_solution(axes: Any, path: Path) -> None:
    x, y, _ = vtu_array(path, "Points", "f8").reshape(-1, 3).T
    cells = vtu_array(path, "connectivity", "i8").reshape(len(vtu_array(path, "types", "u1")), -1)
    axes.scatter(x, y, c=vtu_array(path, "u", "f8"), s=9, cmap="YlOrRd", linewidths=0)
    axes.triplot(x, y, cells[:, :3], color="#222", linewidth=0.6)
    axes.set(aspect="equal", title=f"{len(cells)} straight triangles")
    axes.axis("off")


def draw_demo(build: Path) -> None:
    figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 2.9), layout="constrained")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "demo.vtu"
        table = subprocess.check_output([build / "examples/demo", path], text=True)
        draw_solution(left, path)
    rows = [line.split() for line in table.splitlines() if line.strip()[:1].isdigit()]
    degree, classical, rod = np.array(rows, dtype=float).T
    right.semilogy(degree, classical, "s-", color=CLASSICAL, label="classical DG")
    right.semilogy(degree, rod, "o-", color=ROD, label="DG-ROD")
    right.set(xlabel="degree", xticks=degree, title="L2 error on that mesh")
    right.legend(frameon=False)
    figure.savefig(DOCS / "images/demo.png", dpi=100)


def draw_paper() -> None:
    with (DOCS / "paper.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["coefficients"] == "constant"]
    figure, panels = plt.subplots(1, 3, figsize=(9, 3.6), sharey=True, layout="constrained")
    for axes, domain in zip(panels, ("disk", "annulus", "rose"), strict=True):
        for method, degree in (("classical", "4"), ("rod", "2"), ("rod", "3"), ("rod", "4")):
            key = (domain, method, degree)
            line = [r for r in rows if (r["domain"], r["method"], r["N"]) == key]
            ours = np.array([(r["K"], r["error_nodal"]) for r in line], dtype=float)
            printed = [(r["paper_K"], r["paper_nodal"]) for r in line if r["paper_nodal"]]
            (drawn,) = axes.loglog(*ours.T, ".-", label=f"{method}, N = {degree}")
            axes.loglog(*np.array(printed, dtype=float).T, "o", mfc="none", c=drawn.get_color())
        axes.set(xlabel="cells", title=domain)
    panels[0].set_ylabel("nodal error (rings: published)")
    panels[0].legend(frameon=False, fontsize="small")
    figure.savefig(DOCS / "images/paper.png", dpi=100)


if __name__ == "__main__":
    draw_demo(Path(sys.argv[1]))
    draw_paper()
