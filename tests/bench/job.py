"""What the benchmark asks of a program, and the loop in which a peer answers.

A program reads one job a line, as `-name value` pairs, and prints one line of JSON for each. It
stays alive between jobs, so that imports and compilation are paid once.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any, Protocol, TypeVar

T = TypeVar("T")


class Timed(Protocol):
    @property
    def repeats(self) -> int: ...

    @property
    def clock(self) -> str: ...


@dataclass(frozen=True)
class Job:
    domain: str
    coefficients: str
    mesh: str
    degree: int
    solver: str
    tolerance: float = 1e-12
    repeats: int = 1  # The best time counts. Repeating stops early after TIME_BUDGET.
    penalty: float = 0  # For libdgrod: the paper's C, or 0 for the geometric penalty.
    clock: str = "wall"  # Or "cpu".

    def words(self) -> list[str]:
        return [word for key, value in asdict(self).items() for word in (f"-{key}", str(value))]


TIME_BUDGET = 3.0  # Seconds after which a job is not repeated.


def parse(line: str) -> Job:
    words = line.split()
    types: dict[str, Any] = {"-degree": int, "-repeats": int}
    types |= {"-tolerance": float, "-penalty": float}
    pairs = zip(words[::2], words[1::2], strict=True)
    return Job(**{key[1:]: types.get(key, str)(value) for key, value in pairs})


def best_time(job: Timed, work: Callable[[], T]) -> tuple[float, T]:
    clock = time.process_time if job.clock == "cpu" else time.perf_counter
    times: list[float] = []
    while True:
        start = clock()
        outcome = work()
        times.append(clock() - start)
        if len(times) >= job.repeats or sum(times) > TIME_BUDGET:
            return min(times), outcome
        del outcome


def serve(run: Callable[[T], dict[str, Any]], parse: Callable[[str], T]) -> None:
    # Whatever the peer prints must not mix with the answers.
    with os.fdopen(os.dup(1), "w") as answers:
        os.dup2(2, 1)
        for line in sys.stdin:
            try:
                answer: dict[str, Any] = run(parse(line))
            except Exception as error:  # One setting that fails must not end the search.
                answer = {"failure": f"{type(error).__name__}: {error}"}
            print(json.dumps(answer), file=answers, flush=True)
