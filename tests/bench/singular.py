"""Times `dgrod-solve --accuracy` on singular problems, beside NGSolve, and prints tables.

Each time is the least of several runs in alternation, on one core, from the first mesh to the
number.
"""

import argparse
import json
import os
import shlex
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

ACCURACY_TESTS = Path(__file__).resolve().parent.parent / "accuracy"
os.environ |= {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
sys.path.append(str(ACCURACY_TESTS))

import singular_peer as peer  # noqa: E402
from cad import print_head  # noqa: E402
from known_answers import PROBLEMS, true_errors  # noqa: E402

ACCURACY = 1e-8
REPETITIONS = 5
ALONE = {"l-shape": 1e-10, "three-quarters": 1e-10, "motz": 1e-6, "t4": 1e-6, "extruded-l": 1e-6}
ESTIMATED = [
    "disk.geo --source 'exp(x)*cos(3*y)' --size 0.02",
    "l-shape.geo --source 1 --size 0.02",
    "l-shape.geo --eigenvalues 3 --size 0.1",
    "disk.geo --initial '1-x^2-y^2' --end-time 0.1 --size 0.1",
    "disk.geo --source 4 --diffusion '1+u^2' --size 0.03",
    "extruded-l.geo --source 1 --size 0.15",
    "ball.geo --source 'exp(x)' --size 0.2",
    "../../../examples/tutorial/bracket.step --source 1",
]


def solve(program: Path, name: str, accuracy: float) -> Any:
    """The JSON of a run, with its time and its true error. It must reach the accuracy."""
    # The peer finds no flux through each side of the L, so we are not asked for them either.
    tags = "--set one_tag=1" if name == "re-entrant-corner" else ""
    words = shlex.split(f"{PROBLEMS[name].arguments} {tags} --accuracy {accuracy} --json")
    done = subprocess.run(
        [program, *words], cwd=ACCURACY_TESTS / "shapes", capture_output=True, check=True
    )
    result = json.loads(done.stdout)
    error = max(n.error / n.scale for n in true_errors(PROBLEMS[name], result).values())
    if error > accuracy:
        sys.exit(f"{name} is wrong by {error:.1e}")
    seconds = result["seconds"]["setup"] + result["seconds"]["solve"]
    return result | {"error": error, "time": seconds}


def describe(result: Any) -> str:
    return "{degree} | {unknowns:,} | {error:.0e} | {time:.3g}".format(**result)


def compare(program: Path, name: str) -> str:
    task = peer.Task(peer.STATEMENTS[name], PROBLEMS[name].values, ACCURACY)
    adaptive = peer.best_setting(task.adaptive, peer.settings(0.25, 0.02, 0.001))
    by_hand = peer.best_setting(task.by_hand, peer.settings(0.125, 0.25))
    runs = [
        (solve(program, name, ACCURACY), task.adaptive(*adaptive, 20), task.by_hand(*by_hand, 20))
        for _ in range(REPETITIONS)
    ]
    ours = min((run[0] for run in runs), key=lambda result: result["time"])
    loop, hand = (min(run[k].seconds for run in runs) / ours["time"] for k in (1, 2))
    return f"{describe(ours)} | {loop:.2g} (order {adaptive[0]}) | {hand:.2g} (order {by_hand[0]})"


def command_seconds(program: Path, arguments: str) -> float:
    start = time.perf_counter()
    subprocess.run(
        [program, *shlex.split(arguments)],
        cwd=ACCURACY_TESTS / "shapes",
        capture_output=True,
        check=True,
    )
    return time.perf_counter() - start


def estimate_cost(program: Path, arguments: str) -> str:
    """A run with --list only starts and meshes, and that time is taken off the other two."""
    runs = [
        [command_seconds(program, f"{arguments} {flag}") for flag in ("--list", "", "--estimate")]
        for _ in range(REPETITIONS)
    ]
    meshing, plain, estimated = map(min, zip(*runs, strict=True))
    return f"{plain - meshing:.2f} | {(estimated - plain) / (plain - meshing):.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="dgrod-solve")
    parser.add_argument("--only", choices=["peer", "alone", "iterations", "estimate"])
    options = parser.parse_args()
    program = options.program.resolve()
    columns = ["Degree", "Unknowns", "True error", "s"]
    if options.only in (None, "peer"):
        print_head("Problem", *columns, "Adaptive loop", "RefineHP")
        for name in peer.STATEMENTS:
            print(f"| {name} | {compare(program, name)} |", flush=True)
    if options.only in (None, "iterations"):
        accuracies = [1e-2, 1e-4, 1e-6, 1e-8, 1e-10]
        print_head("Iterations of the last solve", *(f"{a:.0e}" for a in accuracies))
        for name in "motz", "t4", "re-entrant-corner":
            counts = [str(solve(program, name, a)["iterations"]) for a in accuracies]
            print(f"| {name} | {' | '.join(counts)} |", flush=True)
    if options.only in (None, "estimate"):
        print_head("Run", "s", "--estimate adds, as a multiple")
        for arguments in ESTIMATED:
            print(f"| {arguments} | {estimate_cost(program, arguments)} |", flush=True)
    if options.only in (None, "alone"):
        print_head("Problem", "Accuracy", *columns)
        for name, accuracy in ALONE.items():
            print(
                f"| {name} | {accuracy:.0e} | {describe(solve(program, name, accuracy))} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
