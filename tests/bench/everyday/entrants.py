"""The programs that take part: how each is started, and its version."""

import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from programs import ENVIRONMENT

from everyday import geometry, menus
from everyday.jobs import Job
from everyday.runner import Runner
from everyday.trial import Trial

NAMES = ["libdgrod", "NGSolve", "DOLFINx"]
SERVER, COMMAND = "tests/bench/dgrod-bench-everyday", "examples/dgrod-solve"

GMSH_VERSION = "import gmsh; print(gmsh.__version__)"
NGSOLVE_VERSIONS = """
import ngsolve, scipy
print(f"NGSolve {ngsolve.__version__} with its Netgen, and SciPy {scipy.__version__}")
"""
DOLFINX_VERSIONS = """
import dolfinx, gmsh, petsc4py, slepc4py
print(f"DOLFINx {dolfinx.__version__} with PETSc {petsc4py.__version__},",
      f"SLEPc {slepc4py.__version__} and Gmsh {gmsh.__version__}")
"""


@dataclass
class Entrant:
    runner: Runner
    menu: Callable[[Job], menus.Menu]
    versions: str

    def takes(self, job: Job) -> bool:
        return not job.is_command or self.runner.command is not None


def output_of(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.check_output(words, env=ENVIRONMENT, text=True, timeout=120).strip()


def libdgrod(build: Path, folder: Path, parts: Path | None, clock: str) -> Entrant:
    def command(file: Path, trial: Trial) -> list[str]:
        options = f"--source 1 --json --degree {trial.degree} --method {trial.method}"
        options += f" --tolerance {trial.tolerance}"
        options += f" --size {trial.size}" if trial.size else ""
        options += " --continuous" if trial.space else ""
        return [str(build / COMMAND), str(file), *options.split()]

    server = [str(build / SERVER)]
    runner = Runner(NAMES[0], server, geometry.for_gmsh, command, folder, parts, clock)
    versions = output_of(*server, "-versions")
    return Entrant(
        runner,
        menus.libdgrod,
        f"{versions} and Gmsh {output_of(sys.executable, '-c', GMSH_VERSION)}",
    )


def ngsolve(folder: Path, parts: Path | None, clock: str) -> Entrant:
    def command(file: Path, trial: Trial) -> list[str]:
        return [sys.executable, "-m", "everyday.ngsolve_steady", str(file), *trial.words()]

    server = [sys.executable, "-m", "everyday.peer_ngsolve"]
    runner = Runner(NAMES[1], server, geometry.for_netgen, command, folder, parts, clock)
    return Entrant(runner, menus.ngsolve, output_of(sys.executable, "-c", NGSOLVE_VERSIONS))


def dolfinx(python: Path, folder: Path, clock: str) -> Entrant:
    server = [str(python), "-m", "everyday.peer_dolfinx"]
    runner = Runner(NAMES[2], server, geometry.for_gmsh, None, folder, None, clock, patience=180)
    return Entrant(runner, menus.dolfinx, output_of(python, "-c", DOLFINX_VERSIONS))
