"""The programs that are compared, each in a process of its own with one thread."""

import json
import math
import os
import subprocess
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path

from job import Job

ENVIRONMENT = os.environ | {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "PYTHONDONTWRITEBYTECODE": "1",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_ess_singleton_isolated": "1",
}
DIRECT_SOLVERS = {"mumps", "umfpack", "lu", "direct+umfpack"}


def environment_for(command: list[str]) -> dict[str, str]:
    """The programs beside this one come first, as does the compiler of a conda environment."""
    folder = os.path.dirname(command[0])
    return ENVIRONMENT | ({"PATH": folder + os.pathsep + os.environ["PATH"]} if folder else {})


@dataclass(frozen=True)
class Result:
    """A job that failed has an infinite time and error."""

    job: Job
    seconds: float = math.inf
    error: float = math.inf
    cells: int = 0
    unknowns: int = 0
    iterations: int = 0
    failure: str = ""
    # The rest come from libdgrod alone.
    mesh_seconds: float = 0
    bytes: int = 0
    bytes_before: int = 0
    assembled_seconds: float = math.inf
    operations: float = 0
    peak: float = 0


def has_grown_large(process: subprocess.Popen[str]) -> bool:
    """A peer keeps some memory from each job, and would in the end take all that there is."""
    pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
    return pages > os.sysconf("SC_PHYS_PAGES") / 4


@dataclass
class Program:
    name: str
    command: list[str]
    folder: Path  # Holds the meshes and the logs.
    degrees: dict[int, list[int]]  # To try, by dimension, from the highest down.
    solvers: dict[int, list[str]]  # For coarse meshes, by dimension. The search uses the first.
    large_solvers: list[str]  # For fine meshes.
    results: dict[Job, Result] = field(default_factory=dict)
    process: subprocess.Popen[str] | None = None

    def start(self, command: list[str]) -> subprocess.Popen[str]:
        with (self.folder / f"{self.name}.log").open("a") as log:
            pipe = subprocess.PIPE
            return subprocess.Popen(
                command,
                cwd=self.folder,
                env=environment_for(command),
                stdin=pipe,
                stdout=pipe,
                stderr=log,
                text=True,
            )

    def collect(self, job: Job, process: subprocess.Popen[str]) -> Result:
        assert process.stdout
        line = next((line for line in process.stdout if line.startswith("{")), None)
        died = {"failure": f"the process ended; see {self.folder / self.name}.log"}
        result = Result(job, **(json.loads(line) if line else died))
        if math.isnan(result.error):
            result = Result(job, failure="the error is NaN")
        with (self.folder / "jobs.log").open("a") as log:
            outcome = result.failure or f"{result.seconds:.4f} s, error {result.error:.2e}"
            print(self.name, *job.words(), ":", outcome, file=log)
        return result

    def run(self, job: Job) -> Result:
        if job.solver in DIRECT_SOLVERS:
            job = replace(job, tolerance=Job.tolerance)
        return self.results.get(job) or self.run_again(job)

    def run_again(self, job: Job) -> Result:
        """The fastest of all the runs of this job."""
        self.process = self.process or self.start(self.command)
        print(*job.words(), file=self.process.stdin, flush=True)
        result = self.collect(job, self.process)
        if result.failure.startswith("the process ended") or has_grown_large(self.process):
            self.stop()
        self.results[job] = min(result, self.results.get(job, result), key=lambda r: r.seconds)
        return self.results[job]

    def run_afresh(self, job: Job, ranks: int = 1, copies: int = 1) -> list[Result]:
        """In new processes, for their memory or to run several at once."""
        launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
        processes = [self.start(launcher + self.command + job.words()) for _ in range(copies)]
        results = [self.collect(job, process) for process in processes]
        for process in processes:
            process.communicate()
        return results

    def stop(self) -> None:
        if self.process:
            self.process.communicate()
        self.process = None


def create_programs(binary: Path, folder: Path, dolfinx: Path) -> list[Program]:
    """libdgrod, then its peers. `dolfinx` is the Python that has that peer."""

    def script(name: str, python: str = sys.executable) -> list[str]:
        return [python, str(Path(__file__).resolve().with_name(name))]

    ours = ["default", "reordered"]
    bddc = ["bddc+sparsecholesky", "bddc+umfpack", "bddc+h1amg"]
    return [
        Program(
            "libdgrod",
            [str(binary)],
            folder,
            degrees={2: list(range(12, 2, -1)), 3: [6, 5, 4]},
            solvers={2: ours, 3: ours},
            large_solvers=ours,
        ),
        Program(
            "NGSolve",
            script("peer_ngsolve.py"),
            folder,
            degrees={2: [14, *range(12, 2, -1)], 3: [9, 8, 7, 6]},
            solvers={2: ["direct+umfpack", "gmres+sparsecholesky", bddc[1]], 3: bddc[:2]},
            large_solvers=[*bddc, "direct+umfpack", "gmres+sparsecholesky"],
        ),
        Program(
            "DOLFINx",
            script("peer_dolfinx.py", str(dolfinx)),
            folder,
            degrees={2: list(range(9, 2, -1)), 3: [7, 6, 5, 4]},
            solvers={2: ["lu", "umfpack", "mumps"], 3: ["ilu", "boomeramg-hmis"]},
            large_solvers=["boomeramg-hmis", "boomeramg", "mumps", "umfpack"],
        ),
    ]
