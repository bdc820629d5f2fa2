"""The parts of the benchmark. Each prints its own tables, and can run alone."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import meshes
from job import Job
from programs import Program, Result
from report import Report, at_least, at_most, duration, plot
from search import REPEATS, Search, fastest, run_at_loosest, take_fresh_turns, take_turns

CASES = [(domain, kind) for domain in ("annulus", "rose") for kind in ("constant", "polynomial")]


@dataclass
class Bench:
    ours: Program
    peers: list[Program]
    report: Report
    quick: bool
    clock: str

    @property
    def cases(self) -> list[tuple[str, str]]:
        return [CASES[0], CASES[-1]] if self.quick else CASES

    @property
    def target(self) -> float:
        """The error that the runs at degree 4 must reach."""
        return 1e-6 if self.quick else 1e-10

    def job(self, case: tuple[str, str], cells: int, refinements: int = 0) -> Job:
        """At degree 4, on about this many cells; a quick run has far fewer."""
        size = meshes.size_for(case[0], cells // (30 if self.quick else 1) // 4**refinements)
        mesh = meshes.provide(self.ours.folder, case[0], size, refinements)
        return Job(*case, mesh, 4, "reordered", repeats=REPEATS, clock=self.clock)

    def shell_job(self, size: float) -> Job:
        """Likewise on the shell, where a quick run has cells of three times the size."""
        mesh = meshes.provide(self.ours.folder, "shell", size * (3 if self.quick else 1))
        return Job("shell", "constant", mesh, 4, "reordered", repeats=REPEATS, clock=self.clock)


def time_to_accuracy(
    bench: Bench, name: str, cases: Sequence[tuple[str, str]], targets: list[float]
) -> None:
    report, programs = bench.report, [bench.ours, *bench.peers]
    columns = ["Program", "Degree", "Cells", "Solver", "L2 error", "Time", "Against libdgrod"]
    report.table(f"Time to accuracy: {name}", "Problem", "Target", *columns)
    for case in cases:
        for target in targets:
            base = Job(*case, mesh="", degree=0, solver="", clock=bench.clock)
            none = Result(base, failure=f"no setting reaches {target:g}")
            finalists = [
                (program, result)
                for program in programs
                for result in Search(program, base, target, not bench.quick).finalists()
            ]
            timed = list(zip(finalists, take_turns(finalists), strict=True))
            ours = math.nan
            for program in programs:
                best = fastest([r for (owner, _), r in timed if owner is program], target) or none
                seconds = report.check(program.name, best, target)
                ours = seconds if program is bench.ours else ours
                setting = [best.job.degree, best.cells, best.job.solver, f"{best.error:.1e}"]
                ratio = "" if program is bench.ours else at_least(seconds / ours, 2)
                report.row(
                    ", ".join(case), target, program.name, *setting, duration(seconds), ratio
                )
    plot(programs, cases, bench.ours.folder / f"{name}.svg")


def accuracy(bench: Bench) -> None:
    time_to_accuracy(bench, "2D", bench.cases, [1e-6] if bench.quick else [1e-6, 1e-10])


def shell(bench: Bench) -> None:
    time_to_accuracy(bench, "3D", [("shell", "constant")], [1e-4 if bench.quick else 1e-7])


def tune_large(bench: Bench, program: Program, job: Job) -> Job:
    """Solvers compete on a tenth of the cells, and the two best on all if they are close."""
    small = replace(bench.job((job.domain, job.coefficients), 9000), tolerance=bench.target)
    small_runs = [program.run(replace(small, solver=s, repeats=1)) for s in program.large_solvers]
    small_runs.sort(key=lambda r: r.seconds if r.error <= 1e4 * bench.target else math.inf)
    close = [r.job.solver for r in small_runs[:2] if r.seconds <= 1.3 * small_runs[0].seconds]
    full_runs = [
        run_at_loosest(program, replace(job, solver=s), bench.target, [1, 0.1, 0.01]) for s in close
    ]
    return (fastest(full_runs, bench.target) or small_runs[0]).job


def same_mesh(bench: Bench) -> None:
    report, goals = bench.report, {"NGSolve": 1, "DOLFINx": 3}
    columns = ["Cells", "Program", "Solver", "Iterations", "L2 error", "Time", "Against libdgrod"]
    report.table("Same mesh, degree 4", "Problem", *columns)
    tuned: dict[str, Job] = {}
    for case in bench.cases:
        job = bench.job(case, 90_000)
        finalists = []
        for program in [bench.ours, *bench.peers]:
            if program.name not in tuned:
                tuned[program.name] = tune_large(bench, program, job)
            best = tuned[program.name]
            factors = [best.tolerance / bench.target * f for f in (1, 0.1, 0.01)]
            result = run_at_loosest(
                program, replace(job, solver=best.solver), bench.target, factors
            )
            finalists.append((program, result))
        rows = [
            (program.name, result, goals.get(program.name))
            for (program, _), result in zip(finalists, take_turns(finalists), strict=True)
        ]
        # The coefficients do not change the cost of a factorisation: once for each domain.
        if case in (CASES[0], CASES[-1]):
            rows.append(("libdgrod", bench.ours.run_afresh(replace(job, solver="mumps"))[0], 5))
        times = [report.check(name, result, bench.target) for name, result, _ in rows]
        for (name, result, goal), seconds in zip(rows, times, strict=True):
            setting = [result.cells, name, result.job.solver, result.iterations]
            ratio = at_least(seconds / times[0], goal) if goal else ""
            report.row(", ".join(case), *setting, f"{result.error:.1e}", duration(seconds), ratio)


def operator(bench: Bench) -> None:
    report = bench.report
    columns = ["Matrix-free", "Assembled", "Ratio", "GFlop/s", "Peak of the core", "Share"]
    report.table("One product at degree 4, constant coefficients", "Domain", "Unknowns", *columns)
    jobs = [bench.job((domain, "constant"), 90_000) for domain in ("annulus", "rose")]
    for job in [*jobs, bench.shell_job(0.16)]:
        r = bench.ours.run(replace(job, solver="products"))
        seconds = report.check("The two products differ:", r, 1e-13)
        rate = r.operations / seconds or math.nan  # Unknown if the matrix logs no operations.
        times = [duration(seconds), duration(r.assembled_seconds)]
        rates = [f"{rate / 1e9:.1f}", f"{r.peak / 1e9:.1f}", f"{rate / (r.peak or math.nan):.0%}"]
        report.row(
            job.domain, r.unknowns, *times, at_least(r.assembled_seconds / seconds, 5), *rates
        )


def scaling(bench: Bench) -> None:
    report = bench.report
    columns = ["Unknowns", "Iterations", "L2 error", "Time", "Memory, GB"]
    growth = ["Time for ten times the cells", "Memory likewise, less that at the start"]
    report.table("Growth with the mesh at degree 4", "Problem", "Cells", *columns, *growth)
    pairs = [
        ([bench.job(case, n, refinements=2) for n in (68_000, 680_000)], bench.target)
        for case in (CASES[0], CASES[-1])
    ]
    pairs.append(([bench.shell_job(0.16), bench.shell_job(0.075)], 1e-2 if bench.quick else 1e-5))
    for jobs, target in pairs:
        before, case = None, (jobs[0].domain, jobs[0].coefficients)
        for r in take_fresh_turns(bench.ours, [(replace(job, repeats=1), 1, 1) for job in jobs]):
            seconds = report.check("libdgrod", r, target)
            ratios = ["", ""]
            if before and before.cells and r.cells:
                to_ten = 10 * before.cells / r.cells
                memory = (r.bytes - r.bytes_before) / max(before.bytes - before.bytes_before, 1)
                ratios = [
                    at_most(to_ten * seconds / before.seconds, 13),
                    at_most(to_ten * memory, 11),
                ]
            figures = [r.unknowns, r.iterations, f"{r.error:.1e}", duration(seconds)]
            report.row(", ".join(case), r.cells, *figures, at_most(r.bytes / 1e9, 5), *ratios)
            before = r


def iterations(bench: Bench) -> None:
    report = bench.report
    columns = ["Cells", "Penalty", "L2 error", "Iterations"]
    report.table("Iterations to 1e-10 at degree 4: rose, polynomial", *columns)
    for cells, refinements in ((1000, 0), (10_000, 0), (100_000, 1), (1_000_000, 2))[bench.quick :]:
        job = replace(bench.job(CASES[-1], cells, refinements), tolerance=1e-10, repeats=1)
        for penalty in (0, 200):
            r = bench.ours.run_afresh(replace(job, penalty=penalty))[0]
            report.check("libdgrod", r, 1e-9 + 100 / max(r.cells, 1) ** 2.5)  # Order 5 in h.
            count = at_most(math.nan if r.failure else r.iterations, 25)
            report.row(r.cells, penalty or "geometric", f"{r.error:.1e}", count)


def probes(bench: Bench) -> None:
    report = bench.report
    report.table("A million probes at degree 4", "Domain", "Cells", "Largest error", "Time")
    job_2d = replace(bench.job(CASES[0], 90_000), solver="probes", repeats=1)
    job_3d = replace(job_2d, domain="shell", mesh=meshes.provide(bench.ours.folder, "shell", 0.2))
    for job, bound in ((job_2d, 100 * bench.target), (job_3d, 1e-3)):
        r = bench.ours.run(job)
        seconds = report.check("libdgrod", r, bound)
        report.row(job.domain, r.cells, f"{r.error:.1e}", duration(seconds))


def parallel(bench: Bench) -> None:
    report = bench.report
    columns = ["Two runs at once", "One run on two ranks", "Throughput"]
    report.table("Two ranks, annulus, degree 4", "Timed from", "Cells", *columns)
    job = bench.job(CASES[0], 360_000, refinements=1)
    apart, together = take_fresh_turns(bench.ours, [(job, 1, 2), (job, 2, 1)])
    for start, share in (("arrays on rank 0", 0), ("the distributed mesh", 1)):
        times = [
            report.check("libdgrod", r, bench.target) - share * r.mesh_seconds
            for r in (apart, together)
        ]
        throughput = at_least(times[0] / (2 * times[1]), 0.85)
        report.row(start, together.cells, *map(duration, times), throughput)

    report.table("Iterations on more ranks", "Ranks", "Cells", "L2 error", "Iterations", "Growth")
    job = replace(bench.job(CASES[0], 90_000), repeats=1)
    results = {n: bench.ours.run_afresh(job, ranks=n)[0] for n in (1, 2, 4, 16)[: 4 - bench.quick]}
    for ranks, r in results.items():
        report.check(f"libdgrod on {ranks} ranks", r, bench.target)
        growth = at_most(math.nan if r.failure else r.iterations - results[1].iterations, 3)
        report.row(ranks, r.cells, f"{r.error:.1e}", r.iterations, growth)


PARTS: dict[str, Callable[[Bench], None]] = {
    "accuracy": accuracy,
    "shell": shell,
    "same-mesh": same_mesh,
    "operator": operator,
    "scaling": scaling,
    "iterations": iterations,
    "probes": probes,
    "parallel": parallel,
}
