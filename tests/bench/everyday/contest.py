"""One job for all programs: their best settings, from the cache or a search, timed in turn."""

import json
import math
import sys
from dataclasses import replace

from everyday.entrants import Entrant
from everyday.jobs import Job
from everyday.search import Search, allowed_error, converge
from everyday.trial import Result, Setting

SECONDS = 8.0  # Of timed work on a job, after which no new round starts.
FEWEST_ROUNDS, MOST_ROUNDS = 2, 10
NOT_FOUND = "the search found no setting"


def best_settings(entrant: Entrant, job: Job, anew: bool) -> list[Setting]:
    runner = entrant.runner
    path = runner.folder / "settings" / f"{runner.name}-{job.name}.json"
    if path.exists() and not anew:
        return [Setting(**members) for members in json.loads(path.read_text())]
    print(f"Searching the settings of {runner.name} for {job.name}", file=sys.stderr)
    settings = Search(runner, job, entrant.menu(job)).finalists()
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps([vars(setting) for setting in settings], indent=1) + "\n")
    return settings


def compete(job: Job, entrants: list[Entrant], search_anew: list[str]) -> dict[str, Result]:
    """The fastest run of each program that meets the target, or else why there is none."""
    best: dict[str, Result] = {}
    entries = []
    for entrant in entrants:
        runner = entrant.runner
        best[runner.name] = Result(Setting(), failure=NOT_FOUND)
        for setting in best_settings(entrant, job, runner.name in search_anew):
            bound = allowed_error(job, converge(runner, job, setting)) if job.fixed else job.target
            entries.append((runner, setting, bound))
    spent, repeats = 0.0, 5 if job.shape.dimension == 2 else 1
    for done in range(MOST_ROUNDS):
        if done >= FEWEST_ROUNDS and spent > SECONDS:
            break
        for runner, setting, bound in entries:
            result = runner.run(job, setting, repeats)
            if result.error <= bound:
                spent += repeats * result.seconds
            else:
                failure = result.failure or f"the error {result.error:.2e} is over {bound:.1e}"
                result = replace(result, seconds=math.inf, failure=failure)
            best[runner.name] = min(result, best[runner.name], key=lambda r: r.seconds)
    return best
