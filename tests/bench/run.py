"""Times libdgrod, NGSolve and DOLFINx on the same problems, each on one thread and at its best.

libdgrod is timed from arrays of points and cells to the solution. A peer is timed from its own
mesh, already built and curved, and without imports or compilation. The tables (results.md), the
plots and a line for every job (jobs.log) go to BUILD/bench, where meshes and compiled forms are
kept for the next run. The exit status is 1 if an answer was wrong or missing.
"""

import argparse
import subprocess
import sys
from pathlib import Path

from parts import PARTS, Bench
from programs import create_programs
from report import Report, processor


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("build", nargs="?", type=Path, default=Path("build"), help="Meson's build folder")
    add("--only", nargs="+", choices=PARTS, default=list(PARTS), help="the parts to run")
    add("--quick", action="store_true", help="small cases, to check that everything runs")
    add("--peers", nargs="*", choices=["NGSolve", "DOLFINx"], help="fewer peers, or none")
    add("--clock", choices=["wall", "cpu"], default="wall", help="cpu suits a busy machine")
    add("--dolfinx", type=Path, default=Path(sys.executable), help="a Python with another DOLFINx")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    build = arguments.build.resolve()
    target = "tests/bench/dgrod-bench"
    if subprocess.run(["ninja", "-C", str(build), target], stdout=sys.stderr).returncode != 0:
        sys.exit(f"cannot build {target}: {build} must be set up with the tests enabled")
    folder = build / "bench"
    folder.mkdir(exist_ok=True)
    for log in folder.glob("*.log"):
        log.unlink()

    ours, *peers = create_programs(build / target, folder, arguments.dolfinx.absolute())
    peers = [peer for peer in peers if arguments.peers is None or peer.name in arguments.peers]
    report = Report()
    report.say(f"# Benchmark on {processor()}, in {arguments.clock} time")
    if arguments.quick:
        report.say("\nA quick run: its cases are too small for the goals to mean anything.")
    for part in arguments.only:
        PARTS[part](Bench(ours, peers, report, arguments.quick, arguments.clock))
        for program in [ours, *peers]:
            program.stop()
    for line in report.wrong:
        report.say(f"\nWrong: {line}")
    (folder / "results.md").write_text("\n".join(report.lines) + "\n")
    print(f"\nTables, plots and logs are in {folder}", file=sys.stderr)
    return 1 if report.wrong else 0


if __name__ == "__main__":
    sys.exit(main())
