"""Times libdgrod, NGSolve and DOLFINx on everyday jobs, each with its own mesher and at its best.

The results (results.md), a line for every trial (trials.log) and each program's best settings
(settings/) go to BUILD/bench-everyday. Only settings that are not there yet are searched for. The
exit status is 1 if libdgrod misses a target, or a peer no longer meets one with its kept settings.
"""

import argparse
import subprocess
import sys
from pathlib import Path

from report import Report, duration, processor

from everyday import entrants
from everyday.contest import NOT_FOUND, compete
from everyday.entrants import NAMES, Entrant
from everyday.jobs import JOBS, Job
from everyday.trial import Result


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="everyday", description=__doc__)
    add = parser.add_argument
    names = [job.name for job in JOBS]
    add("--build", type=Path, default=Path("build"), help="Meson's build folder")
    add("--only", nargs="+", choices=names, default=names, metavar="JOB", help=", ".join(names))
    add("--peers", nargs="*", choices=NAMES[1:], default=NAMES[1:], help="fewer peers, or none")
    add("--search", nargs="+", choices=NAMES, default=[], help="search these programs anew")
    add("--clock", choices=["wall", "cpu"], default="wall", help="cpu suits a busy machine")
    add("--parts", type=Path, help="the folder of the STEP files that jobs.py names")
    add("--dolfinx", type=Path, help="a Python that has the current DOLFINx")
    return parser.parse_args()


def enter(arguments: argparse.Namespace, folder: Path, notes: list[str]) -> list[Entrant]:
    parts, clock = arguments.parts and arguments.parts.resolve(), arguments.clock
    programs = [entrants.libdgrod(folder.parent, folder, parts, clock)]
    if "NGSolve" in arguments.peers:
        programs.append(entrants.ngsolve(folder, parts, clock))
    if "DOLFINx" in arguments.peers:
        if arguments.dolfinx and arguments.dolfinx.exists():
            programs.append(entrants.dolfinx(arguments.dolfinx.absolute(), folder, clock))
        else:
            notes.append("DOLFINx is left out: `make bench-everyday` needs micromamba to get it.")
    return programs


def choose_jobs(arguments: argparse.Namespace, notes: list[str]) -> list[Job]:
    jobs = [job for job in JOBS if job.name in arguments.only]
    folder = arguments.parts
    absent = [j for j in jobs if j.is_command and not (folder and (folder / j.shape.file).exists())]
    if absent:
        files = ", ".join(job.shape.file for job in absent)
        notes.append(f"Whole commands are skipped: they need PARTS, a folder with {files}.")
    return [job for job in jobs if job not in absent]


def columns(result: Result | None, ours: Result | None) -> list[object]:
    """With `ours`, the time is given as a multiple of that one's."""
    if not result or result.failure:
        return ["", "", "misses" if result else ""]
    time = duration(result.seconds)
    if ours and not ours.failure:
        time = f"{result.seconds / ours.seconds:#.2g}".rstrip(".")
        time = f"{result.seconds / ours.seconds:.0f}" if "e+" in time else time
    return [result.setting.degree, f"{result.cells:,}", time]


def main() -> int:
    arguments = parse_arguments()
    build = arguments.build.resolve()
    ninja = ["ninja", "-C", str(build), entrants.SERVER, entrants.COMMAND]
    if subprocess.run(ninja, stdout=sys.stderr).returncode != 0:
        sys.exit(f"cannot build {entrants.SERVER}: {build} must be set up with Gmsh and muparser")
    folder = build / "bench-everyday"
    folder.mkdir(exist_ok=True)
    for log in folder.glob("*.log"):
        log.unlink()

    notes: list[str] = []
    settings: list[str] = []
    programs, report = enter(arguments, folder, notes), Report()
    peers = [program.runner.name for program in programs[1:]]
    report.say(f"# Everyday jobs on {processor()}, in {arguments.clock} time\n")
    for program in programs:
        report.say(f"- {program.versions}")
    titles = [title for peer in peers for title in (f"{peer}: degree", "cells", "time / ours")]
    report.table("Time to the target", "Job", "Target", "Degree", "Cells", "libdgrod", *titles)
    try:
        for job in choose_jobs(arguments, notes):
            best = compete(job, [p for p in programs if p.takes(job)], arguments.search)
            ours = best[NAMES[0]]
            theirs = [column for peer in peers for column in columns(best.get(peer), ours)]
            target = "–" if job.fixed else f"{job.target:.0e}".replace("e-0", "e-")
            report.row(job.title, target, *columns(ours, None), *theirs)
            for name, result in best.items():
                outcome = f"{duration(result.seconds)}, error {result.error:.1e}"
                line = f"{job.name}, {name}: {result.failure or outcome}"
                settings.append(f"- {line} ({result.setting.summary()})".removesuffix(" ()"))
                if result.failure and (result is ours or result.failure != NOT_FOUND):
                    report.wrong.append(f"{line}; try --only {job.name} --search {name}")
    finally:
        for program in programs:
            program.runner.stop()
    for line in [*notes, "## Best settings", "\n".join(settings), *report.wrong]:
        report.say(f"\n{line}")
    (folder / "results.md").write_text("\n".join(report.lines) + "\n")
    return 1 if report.wrong else 0


if __name__ == "__main__":
    sys.exit(main())
