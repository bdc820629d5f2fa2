"""Holds the estimates of dgrod-solve against the true errors of known_answers.py.

It fails if an accuracy is said to be reached and is not, if an estimate is below a third of its
error, or if the median estimate is over ten times its error.
"""

import argparse
import json
import shlex
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from known_answers import PROBLEMS, true_errors

SHAPES = Path(__file__).parent / "shapes"


@dataclass
class Outcome:
    line: str
    ratios: list[float]
    is_wrong: bool
    is_reached: bool


def run(program: list[str], name: str, option: str, max_unknowns: int) -> Outcome:
    problem = PROBLEMS[name]
    accuracy = float(option.split()[1]) if option.startswith("--accuracy") else None
    limit = f"--max-unknowns {max_unknowns}" if accuracy else ""
    words = shlex.split(f"{problem.arguments} {option} {limit} --json")
    done = subprocess.run(program + words, cwd=SHAPES, capture_output=True, text=True)
    label = f"{name:24} {option:22}"
    if done.returncode not in (0, 3):
        return Outcome(f"{label} FAILED {done.stderr[-300:]}", [], True, False)
    result = json.loads(done.stdout)
    numbers = true_errors(problem, result)
    known = {path: n for path, n in numbers.items() if n.error > 3 * problem.known_to * n.scale}
    ratios = {path: n.estimate / n.error for path, n in known.items()}
    worst = max(n.error / n.scale for n in numbers.values())
    is_reached = result.get("reached", False)
    is_wrong = min(ratios.values(), default=1) < 1 / 3
    if accuracy:
        is_wrong |= is_reached and worst > accuracy + problem.known_to
        is_wrong |= done.returncode != (0 if is_reached else 3)
    line = (
        f"{label} {'WRONG' if is_wrong else 'short' if accuracy and not is_reached else 'right'} "
        f"N {result['degree']:2} {result['unknowns']:8} unknowns "
        f"{result['seconds']['solve']:6.2f} s "
        f"error {worst:.1e}  " + " ".join(f"{path} {ratio:.2g}" for path, ratio in ratios.items())
    )
    if accuracy and not is_reached:
        line += f"\n    {result['warnings'][-1]}"
    return Outcome(line, list(ratios.values()), is_wrong, is_reached or not accuracy)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--launcher", default="", help="such as 'mpiexec -n 2'")
    parser.add_argument("--problems", nargs="+", default=list(PROBLEMS), choices=list(PROBLEMS))
    parser.add_argument("--only-estimated", nargs="+", default=[], help="further problems")
    parser.add_argument("--accuracies", nargs="*", type=float, default=[1e-3, 1e-6, 1e-9])
    parser.add_argument(
        "--degrees", nargs="*", type=int, default=[1, 2, 4, 7], help="for --estimate"
    )
    parser.add_argument("--max-unknowns", type=int, default=1_000_000)
    parser.add_argument("--must-reach", action="store_true")
    parser.add_argument("--jobs", type=int, default=2)
    chosen = parser.parse_args()
    program = [*shlex.split(chosen.launcher), str(Path(chosen.program).resolve())]
    runs = [
        (name, option)
        for name in chosen.problems + chosen.only_estimated
        for option in [
            f"--estimate --degree {degree}"
            for degree in chosen.degrees
            if degree <= PROBLEMS[name].highest_degree
        ]
        + [
            f"--accuracy {a:g}"
            for a in chosen.accuracies
            if a >= PROBLEMS[name].finest and name in chosen.problems
        ]
    ]
    outcomes = []
    with ThreadPoolExecutor(chosen.jobs) as pool:
        for outcome in pool.map(lambda r: run(program, r[0], r[1], chosen.max_unknowns), runs):
            print(outcome.line, flush=True)
            outcomes.append(outcome)
    ratios = sorted(ratio for outcome in outcomes for ratio in outcome.ratios)
    wrong = sum(outcome.is_wrong for outcome in outcomes)
    short = sum(not outcome.is_reached for outcome in outcomes)
    print(
        f"{len(outcomes)} runs: {wrong} wrong, {short} short of their accuracy. "
        "Estimate over error, "
        f"for {len(ratios)} numbers: least {ratios[0]:.2g}, median {statistics.median(ratios):.2g}"
    )
    return wrong > 0 or statistics.median(ratios) > 10 or (chosen.must_reach and short > 0)


if __name__ == "__main__":
    sys.exit(main())
