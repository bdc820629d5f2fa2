"""Finds the settings with which a program meets a job's target soonest.

First the meshes and the degrees are compared, with accurate solves. The best few then try every
solver, with the fewest time steps and the loosest tolerance that will do.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from everyday.jobs import Job
from everyday.menus import STEPS, Change, Menu, needs_tolerance
from everyday.runner import REFUSED, TIMED_OUT, Runner
from everyday.trial import Result, Setting

LONGEST = {2: 2.0, 3: 15.0}  # Seconds, by dimension. No slower setting is looked for.
SLOWER = 1.3  # What is this much slower than the best so far is not pursued.
QUICK = 0.5  # Seconds under which several settings go on, since noise may have hidden the best.
LEVELS = 26
CONVERGED = 1e-8  # The tolerance that gives a fixed mesh's own error.
TOLERANCES = [float(f"{digit}e-{power}") for power in range(1, 13) for digit in (3, 1)]


def converge(runner: Runner, job: Job, setting: Setting) -> Result:
    return runner.run(job, replace(setting, tolerance=CONVERGED))


def allowed_error(job: Job, converged: Result) -> float:
    """On a fixed mesh, a tenth more than the error of the converged solution is allowed too."""
    return job.target if converged.failure else max(job.target, 1.1 * converged.error)


@dataclass
class Search:
    runner: Runner
    job: Job
    menu: Menu
    results: dict[Setting, Result] = field(default_factory=dict)
    found: list[Result] = field(default_factory=list)  # Those that meet the target, fastest first.
    seen: set[tuple[int, str]] = field(default_factory=set)  # Several sizes may give one mesh.

    @property
    def limit(self) -> float:
        return SLOWER * self.found[0].seconds if self.found else LONGEST[self.job.shape.dimension]

    def run(self, setting: Setting, allowance: float = 2) -> Result:
        if setting not in self.results:
            repeats = 2 if self.job.shape.dimension == 2 else 1
            self.results[setting] = self.runner.run(
                self.job, setting, repeats, allowance * self.limit + 0.1
            )
        return self.results[setting]

    def is_slow(self, result: Result) -> bool:
        return result.failure == TIMED_OUT if result.failure else result.seconds > self.limit

    def keep(self, result: Result) -> None:
        self.found = sorted({*self.found, result}, key=lambda r: r.seconds)

    def next_degree(self, last: Result, before: Result | None) -> int:
        """The least that could meet the target, by a hopeful guess; or 0 if that is too slow."""
        degree, gain = last.setting.degree, 50.0
        growth = 0.5 if self.job.is_command else 1.5 * (self.job.shape.dimension - 1)
        if before:
            seen = (before.error / last.error) ** (1 / (degree - before.setting.degree))
            if seen < 1.2 and degree > before.setting.degree + 1:
                return 0
            gain = max(4, 2 * seen) if seen > 1 else 20  # The lower degree was lucky.
            rise = math.log((degree + 1) / (before.setting.degree + 1))
            growth = max(growth, min(2 * growth, math.log(last.seconds / before.seconds) / rise))
        wanted = degree + max(1, round(math.log(last.error / self.job.target) / math.log(gain)))
        seconds = last.seconds * ((wanted + 1) / (degree + 1)) ** growth
        return wanted if wanted <= self.menu.highest_degree and seconds <= self.limit else 0

    def climb(self, start: Setting) -> Result | None:
        """The lowest degree at which this mesh meets the target."""
        before, result = None, self.run(start)
        while result.error > self.job.target:
            degree = 0 if result.failure else self.next_degree(result, before)
            if not degree:
                return None
            before, result = result, self.run(replace(start, degree=degree))
        while result.setting.degree > max(1, 1 - start.lift) and result.error < self.job.target / 2:
            lower = self.run(replace(start, degree=result.setting.degree - 1))
            if lower.error > self.job.target:
                break
            result = lower
        return None if result.seconds <= self.limit and self.is_luck(result.setting) else result

    def is_luck(self, setting: Setting) -> bool:
        """Errors of geometry and solution can cancel. Then the next degree misses the target."""
        if setting.degree == self.menu.highest_degree:
            return False
        higher = self.run(replace(setting, degree=setting.degree + 1), allowance=4)
        return not higher.failure and higher.error > self.job.target

    def walk(self, family: Setting, sizes: list[float], is_finer: bool) -> None:
        """Until several meshes in a row are no match for the best: fewer, where runs are long.
        Each is first tried at a low degree, which is cheap."""
        misses = 0
        for size in sizes:
            start = replace(family, size=size, degree=3 if self.job.shape.dimension == 3 else 4)
            probe = self.run(start)
            if probe.failure == REFUSED:
                return
            mesh = (probe.cells, f"{probe.error:.2e}")
            result = None if probe.failure or mesh in self.seen else self.climb(start)
            self.seen.add(mesh)
            if result:
                self.keep(result)
            is_past_best = bool(self.found) and (
                probe.cells >= self.found[0].cells or size < 0.7 * self.found[0].setting.size
            )
            if result and result.seconds <= self.limit:
                misses = 0
            elif not is_finer or is_past_best or self.is_slow(probe):
                misses += 1
            if misses >= (2 if self.limit > QUICK else 3 if self.limit > QUICK / 10 else 5):
                return

    def sweep(self, family: Setting) -> None:
        """Both ways along the ladder of sizes, from the best so far."""
        step = 1.4 if self.job.is_command else 1.15
        ladder = [float(f"{self.job.shape.coarsest / step**k:.3g}") for k in range(LEVELS)]
        best = self.found[0].setting.size if self.found else 0
        middle = best or self.job.shape.coarsest / 2.5
        self.seen.clear()
        self.walk(family, [size for size in ladder if size <= middle], is_finer=True)
        self.walk(family, [size for size in ladder[::-1] if size > middle], is_finer=False)
        if self.job.is_command:
            self.walk(family, [0], is_finer=False)

    def loosest(self, settings: Iterable[Setting], bound: float) -> Result | None:
        """The first that is accurate, if the next is too: one alone may be luck."""
        accurate, failures = None, 0
        for setting in settings:
            result = self.run(setting)
            failures += bool(result.failure)
            if result.error <= bound and accurate:
                break
            accurate = result if result.error <= bound else None
            if self.is_slow(result) or failures == 3:
                break
        return accurate

    def tolerances(self, setting: Setting, bound: float) -> list[float]:
        """Long runs start near the square root of the error, and go by whole decades."""
        quick = self.limit < QUICK
        ladder = TOLERANCES if quick or self.job.fixed else TOLERANCES[1::2]
        return [t for t in ladder if setting.tolerance <= t <= 30 * math.sqrt(bound)]

    def tune(self, base: Setting, solver: Change, bound: float) -> None:
        setting = replace(base, **solver)
        result = None
        if solver.get("steps"):
            result = self.loosest((replace(setting, steps=n) for n in STEPS), bound)
            if not result:
                return
            setting = result.setting
        if needs_tolerance(self.job, setting.solver):
            ladder = self.tolerances(setting, bound)
            result = self.loosest((replace(setting, tolerance=t) for t in ladder), bound) or result
        else:
            result = self.run(setting)
        if result and result.error <= bound:
            self.keep(result)

    def tune_fixed(self, base: Setting) -> None:
        for variant in [{}, *self.menu.variants]:
            setting = replace(base, **variant, tolerance=CONVERGED)
            converged = converge(self.runner, self.job, setting)
            for solver in [] if converged.failure else self.menu.solvers:
                self.tune(setting, solver, allowed_error(self.job, converged))

    def finalists(self) -> list[Setting]:
        base = replace(Setting(mesher=self.menu.meshers[0]), **self.menu.first)
        if self.job.fixed:
            self.tune_fixed(replace(base, degree=self.job.fixed[0], size=self.job.fixed[1]))
        else:
            for mesher in self.menu.meshers:
                self.sweep(replace(base, mesher=mesher))
            if self.found:
                base = replace(base, mesher=self.found[0].setting.mesher)
            for variant in self.menu.variants:
                self.sweep(replace(base, **variant))
            for candidate in self.contenders(3):
                for solver in self.menu.solvers:
                    self.tune(candidate, solver, self.job.target)
        return self.contenders(4)

    def contenders(self, most: int) -> list[Setting]:
        count = most if self.limit < SLOWER * QUICK else 2 if self.job.is_command else 1
        return [result.setting for result in self.found[:count] if result.seconds <= self.limit]
