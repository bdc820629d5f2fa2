"""Solves -Laplace(u) = 1 on each CAD file of a folder with no tuning, and prints a table.

Times are of whole commands on one core, from start-up to the last number, meshing included. NGSolve
gets its default mesh, order 2 and its Cholesky solver, and is also timed without its start-up.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from math import inf
from pathlib import Path
from statistics import median
from typing import Any

EXTENSIONS = {".step", ".stp", ".iges", ".igs", ".brep"}
ONE_CORE = dict(os.environ, OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")


def print_volume(path: str) -> None:
    """By Gmsh's OpenCASCADE, since Netgen reads only one body of some assemblies."""
    import gmsh

    gmsh.initialize()
    gmsh.open(path)
    print("RESULT", sum(gmsh.model.occ.getMass(*body) for body in gmsh.model.getEntities(3)))


def print_peer_seconds(path: str) -> None:
    import ngsolve
    from netgen.occ import OCCGeometry

    ngsolve.SetNumThreads(1)
    start = time.perf_counter()
    mesh = ngsolve.Mesh(OCCGeometry(path).GenerateMesh())
    mesh.Curve(2)
    space = ngsolve.H1(mesh, order=2, dirichlet=".*")
    u, v = space.TnT()
    form = ngsolve.BilinearForm(ngsolve.grad(u) * ngsolve.grad(v) * ngsolve.dx, symmetric=True)
    load = ngsolve.LinearForm(v * ngsolve.dx).Assemble()
    field = ngsolve.GridFunction(space)
    inverse = form.Assemble().mat.Inverse(space.FreeDofs(), inverse="sparsecholesky")
    field.vec.data = inverse * load.vec
    if ngsolve.Integrate(field, mesh) > 0:
        print("RESULT", time.perf_counter() - start)


def run(command: list[str], limit: float) -> tuple[str, float]:
    """Its output, and its seconds, which are infinite if it fails."""
    start = time.perf_counter()
    try:
        done = subprocess.run(command, capture_output=True, timeout=limit, env=ONE_CORE)
    except subprocess.TimeoutExpired as late:
        return (late.stdout or b"").decode(errors="replace"), inf
    seconds = time.perf_counter() - start if done.returncode == 0 else inf
    return done.stdout.decode(errors="replace"), seconds


def solve(program: str, path: Path, options: str) -> tuple[Any, float]:
    output, seconds = run([program, str(path), "--json", *options.split()], 1200)
    return json.loads(output) if seconds < inf else None, seconds


def ask(job: str, path: Path) -> tuple[float, float]:
    """The number that a job prints in a process of its own, and the seconds of that process."""
    output, seconds = run([sys.executable, __file__, job, str(path)], 120)
    numbers = [float(line.split()[1]) for line in output.splitlines() if line.startswith("RESULT")]
    return (numbers[0], seconds) if numbers else (inf, inf)


def time_part(program: str, path: Path) -> tuple[list[str], list[float]]:
    volume = ask("--volume", path)[0]
    bare, whole = ask("--peer", path)
    result, seconds = solve(program, path, "--degree 2 --source 1")
    times = [seconds, whole, bare]
    cells = ["", ""]
    if result:
        off = f"{result['measure'] / volume - 1:.0e}" if 0 < volume < inf else "unknown"
        cells = [str(result["cells"]), off]
    return cells + [f"{t:.1f}" if t < inf else "fails" for t in times], times


def solve_finer(program: str, path: Path, result: Any) -> Any:
    """A smaller size can need less remeshing, so it shrinks until there are a third more cells."""
    size = min(0.6 * result["h"], 2 * (result["measure"] / result["cells"]) ** (1 / 3))
    while True:
        finer = solve(program, path, f"--degree 4 --source 1 --size {size}")[0]
        if not finer or finer["cells"] > 4 / 3 * result["cells"]:
            return finer
        size *= 0.75


def check_part(program: str, path: Path) -> list[str]:
    result = solve(program, path, "--degree 4 --source 1")[0]
    if not result:
        return ["fails"] + [""] * 4
    finer = solve_finer(program, path, result)
    mode = solve(program, path, "--degree 2 --eigenvalues 1")[0]
    # From u = 1, the slowest mode's time leaves at most 1/e of the heat.
    end = 1 / mode["eigenvalues"][0] if mode else 1
    later = solve(program, path, f"--degree 2 --initial 1 --end-time {end} --time-step {end / 2}")[
        0
    ]
    change = "fails"
    if finer:
        change = f"{result['integral'] / finer['integral'] - 1:+.1%} ({finer['cells']})"
    return [
        str(result["cells"]),
        change,
        f"{result['reduced']:.0e}" if result["reduced"] else "0",
        f"{mode['eigenvalues'][0]:.4g}" if mode else "fails",
        f"{later['integral'] / later['measure']:.2f}" if later else "fails",
    ]


def adapt_part(program: str, path: Path) -> list[str]:
    """At an accuracy of 1e-2, within five minutes and 8 GB."""
    options = "--json --source 1 --accuracy 1e-2 --max-memory 7".split()
    start = time.perf_counter()
    child = subprocess.Popen(
        ["timeout", "300", program, path, *options],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=ONE_CORE,
    )
    output = child.stdout.read() if child.stdout else b""
    peak = os.wait4(child.pid, 0)[2].ru_maxrss / 1e6
    cost = [f"{time.perf_counter() - start:.0f}", f"{peak:.1f}"]
    if not output:
        return ["no result", "", "", *cost]
    result = json.loads(output)
    return [
        "yes" if result["reached"] else "no",
        f"{result['cells']}, {result['degree']}",
        f"{result['integral']:.4g} ± {result['estimates']['integral'] / result['integral']:.1%}",
        *cost,
    ]


def print_head(*titles: str) -> None:
    print("\n| " + " | ".join(titles) + " |\n" + "|---" * len(titles) + "|")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="dgrod-solve")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=["times", "checks", "accuracy"])
    options = parser.parse_args()
    paths = sorted(p for p in options.folder.iterdir() if p.suffix.lower() in EXTENSIONS)
    if not paths:
        parser.error(f"{options.folder} has no STEP, IGES or BREP file")
    if options.only in (None, "times"):
        print_head(
            "Part", "Cells", "Volume, off OpenCASCADE's", "s", "NGSolve, s", "Without start-up"
        )
        times = []
        for path in paths:
            row, seconds = time_part(options.program, path)
            times.append(seconds)
            print(f"| {path.stem} | {' | '.join(row)} |", flush=True)
        medians = " | ".join(f"{median(column):.1f}" for column in zip(*times, strict=True))
        print(f"| Median, with failures last | | | {medians} |")
    if options.only in (None, "checks"):
        print_head("Part", "Cells", "Off a finer mesh (cells)", "Reduced", "Eigenvalue", "Left")
        for path in paths:
            print(f"| {path.stem} | {' | '.join(check_part(options.program, path))} |", flush=True)
    if options.only in (None, "accuracy"):
        print_head("Part", "Reached", "Cells, degree", "Integral", "s", "GB")
        for path in paths:
            print(f"| {path.stem} | {' | '.join(adapt_part(options.program, path))} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--peer"]:
        print_peer_seconds(sys.argv[2])
    elif sys.argv[1:2] == ["--volume"]:
        print_volume(sys.argv[2])
    else:
        main()
