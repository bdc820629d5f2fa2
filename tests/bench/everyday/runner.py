"""Runs a program's trials, each within a time limit: in a process that stays, or as a command."""

import json
import math
import os
import resource
import select
import signal
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from programs import environment_for

from everyday import geometry
from everyday.jobs import Job, Shape
from everyday.trial import Result, Setting, Trial

# Failures that the search tells apart. main.c has the same words.
TIMED_OUT = "timed out"
REFUSED = "unsupported"

PATIENCE = 20.0  # Seconds for what is not timed: starting, meshing and compiling.
UNLIMITED = 60.0  # Seconds for each repetition of a trial that has no limit of its own.


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@dataclass
class Runner:
    name: str
    server: list[str]
    write_geometry: Callable[[Path, Shape, Setting], str]
    command: Callable[[Path, Trial], list[str]] | None  # For a whole run on a real part.
    folder: Path
    parts: Path | None
    clock: str
    patience: float = PATIENCE
    process: subprocess.Popen[bytes] | None = None

    def start(self, command: list[str]) -> subprocess.Popen[bytes]:
        with (self.folder / f"{self.name}.log").open("a") as log:
            return subprocess.Popen(
                command,
                cwd=self.folder,
                env=environment_for(command) | {"PYTHONPATH": str(Path(__file__).parents[1])},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                bufsize=0,
                start_new_session=True,
            )

    def stop(self) -> None:
        if self.process:
            if self.process.poll() is None:
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.communicate()
        self.process = None

    def read_answer(self, timeout: float) -> dict[str, Any]:
        assert self.process and self.process.stdout
        output, deadline = self.process.stdout, time.monotonic() + timeout
        while select.select([output], [], [], max(0, deadline - time.monotonic()))[0]:
            line = output.readline()
            if line.startswith(b"{"):
                return dict(json.loads(line))
            if not line:
                self.stop()
                return {"failure": f"the process ended; see {self.folder / self.name}.log"}
        self.stop()
        return {"failure": TIMED_OUT}

    def ask_server(self, trial: Trial, timeout: float) -> dict[str, Any]:
        self.process = self.process or self.start(self.server)
        assert self.process.stdin
        self.process.stdin.write(f"{' '.join(trial.words())}\n".encode())
        return self.read_answer(timeout)

    def run_command(self, file: str, trial: Trial, timeout: float) -> dict[str, Any]:
        assert self.command and self.parts
        self.stop()
        clock = children_seconds if self.clock == "cpu" else time.perf_counter
        start = clock()
        self.process = process = self.start(self.command(self.parts / file, trial))
        try:
            output = process.communicate(timeout=timeout)[0].decode(errors="replace")
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            return {"failure": TIMED_OUT}
        finally:
            if process.returncode is not None:
                self.process = None
        seconds = clock() - start
        if process.returncode == 2:  # Wrong usage.
            return {"failure": REFUSED}
        if process.returncode != 0:
            return {"failure": f"exit status {process.returncode}"}
        answer = json.JSONDecoder().raw_decode(output, output.index("{"))[0]
        return {"seconds": seconds, "values": [answer["integral"]], "cells": answer["cells"]}

    def run(self, job: Job, setting: Setting, repeats: int = 1, limit: float = 0) -> Result:
        trial = Trial(
            **vars(setting),
            equation=job.equation,
            geometry="-"
            if job.is_command
            else self.write_geometry(self.folder, job.shape, setting),
            curvature=geometry.curvature(job.shape, setting),
            repeats=repeats,
            limit=round(limit, 3),
            clock=self.clock,
        )
        # The limit may be in CPU time, on a busy machine.
        timeout = repeats * (3 * limit or UNLIMITED)
        if job.is_command:
            answer = self.run_command(job.shape.file, trial, timeout)
        else:
            answer = self.ask_server(trial, timeout + self.patience * (6 if job.fixed else 1))
        error = job.error(answer.pop("values")) if "values" in answer else math.inf
        result = Result(setting, error=error, **answer)
        with (self.folder / "trials.log").open("a") as log:
            outcome = result.failure or (
                f"{result.seconds:.4f} s, error {error:.2e}, {result.cells} cells, "
                f"{result.iterations} iterations"
            )
            print(self.name, job.name, setting.summary(), ":", outcome, file=log)
        return result
