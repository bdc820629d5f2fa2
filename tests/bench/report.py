"""Markdown tables, whether each goal is met, and the plot."""

import math
import platform
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from matplotlib.figure import Figure
from programs import Program, Result


@dataclass
class Report:
    """A missed goal is a measurement. A wrong answer fails the benchmark."""

    lines: list[str] = field(default_factory=list)
    wrong: list[str] = field(default_factory=list)

    def say(self, text: str) -> None:
        self.lines.append(text)
        print(text, flush=True)

    def table(self, title: str, *columns: str) -> None:
        self.say(f"\n## {title}\n")
        self.row(*columns)
        self.row(*["---"] * len(columns))

    def row(self, *cells: object) -> None:
        self.say("| " + " | ".join(map(str, cells)) + " |")

    def check(self, name: str, result: Result, bound: float) -> float:
        """The time of a result whose error is within the bound, else NaN."""
        if result.error <= bound:
            return result.seconds
        reason = result.failure or f"the error {result.error:.2e} is over {bound:.0e}"
        self.wrong.append(f"{name} {' '.join(result.job.words())}: {reason}")
        return math.nan


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def duration(seconds: float) -> str:
    if not math.isfinite(seconds):
        return "failed"
    return f"{1e3 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def at_least(value: float, goal: float) -> str:
    return f"**{value:.2f}** ({'meets' if value >= goal else 'misses'} {goal:g})"


def at_most(value: float, goal: float) -> str:
    return f"**{value:.3g}** ({'meets' if value <= goal else 'misses'} {goal:g})"


def frontier(results: list[Result]) -> list[Result]:
    """Those that no other beats in both time and error."""
    kept: list[Result] = []
    for result in sorted(results, key=lambda r: r.seconds):
        if result.error < (kept[-1].error if kept else 1):
            kept.append(result)
    return kept


def plot(programs: list[Program], cases: Sequence[tuple[str, str]], path: Path) -> None:
    columns = min(len(cases), 2)
    rows = math.ceil(len(cases) / columns)
    figure = Figure(figsize=(4.6 * columns, 3.4 * rows), layout="constrained")
    for place, case in enumerate(cases, 1):
        axes = figure.add_subplot(rows, columns, place)
        for program, marker in zip(programs, "os^", strict=False):
            results = program.results.values()
            best = frontier([r for r in results if (r.job.domain, r.job.coefficients) == case])
            times, errors = [r.seconds for r in best], [r.error for r in best]
            axes.loglog(times, errors, marker=marker, markersize=4, label=program.name)
        axes.set(title=", ".join(case), xlabel="seconds, on one core", ylabel="L2 error")
        axes.grid(alpha=0.3)
        axes.legend()
    figure.savefig(path, metadata={"Date": None})
