"""Solves on seeded random shapes at default settings, and checks each result against closed forms.

The solution is a quadratic, which every degree from 2 on holds exactly, so its error shows the
treatment of the boundary alone. Off the true boundary its data are wrong by the distance to that.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from math import cos, pi, sin, sqrt
from pathlib import Path
from random import Random

from shapes import FAMILIES, Shape

SOLUTION, SOURCE = "1+x/2+x*y-y^2+z*(x+z/2)", {2: "2", 3: "1"}
# OpenCASCADE intersects surfaces to 1e-7, and the tolerance of the solver is far below that.
EXACT = 1e-6
# Where the run says that it has reduced the order, the error may be that of classical DG there.
# It must stay below a hundredth of what classical DG has all over a default mesh, about h^2 / 8R.
REDUCED = 1e-4
LEAST_SOLVED = 0.99


def place(shape: Shape, random: Random) -> tuple[str, str]:
    """Turns the shape about z, and in 3D then about x. Gives its script and its boundary data."""
    a, b = random.uniform(0, 2 * pi), random.uniform(0, pi) if shape.dimension == 3 else 0
    kind = "Volume" if shape.dimension == 3 else "Surface"
    script = f'SetFactory("OpenCASCADE");{shape.script}\n'
    for axis, angle in (("0,0,1", a), ("1,0,0", b)):
        script += f"Rotate{{{{{axis}}},{{0,0,0}},{angle}}}{{{kind}{{:}};}}\n"
    y, z = f"(y*({cos(b)})+z*({sin(b)}))", f"(z*({cos(b)})-y*({sin(b)}))"
    own = {"X": f"(x*({cos(a)})+{y}*({sin(a)}))", "Y": f"({y}*({cos(a)})-x*({sin(a)}))", "Z": z}
    distance = f"min({','.join(f'abs({level})' for level in shape.levels)})"
    return script, f"{SOLUTION}+{re.sub('[XYZ]', lambda name: own[name[0]], distance)}"


def try_shape(program: str, seed: int, degree: int, folder: Path) -> tuple[str, str]:
    """Gives "right", "reduced", "wrong" or "refused", and a line that describes the run."""
    random = Random(seed)
    family = FAMILIES[seed % len(FAMILIES)]
    shape = family(random)
    script, data = place(shape, random)
    path = folder / f"{family.__name__}-{seed}-{degree}.geo"
    path.write_text(script)
    command = [program, str(path), "--json", "--degree", str(degree), "--exact", SOLUTION]
    command += ["--source", SOURCE[shape.dimension], "--dirichlet", data]
    name = f"{seed:4} {family.__name__:17} N = {degree}"
    try:
        run = subprocess.run(command, capture_output=True, text=True, timeout=600, check=False)
    except subprocess.TimeoutExpired:
        return "refused", f"{name} took over ten minutes"
    if run.returncode != 0:
        return "refused", f"{name} {run.stderr.strip()}"
    result = json.loads(run.stdout)
    measure = abs(result["measure"] / shape.measure - 1)
    error = result["error_l2"] / sqrt(shape.measure)
    line = (
        f"{name} {result['cells']:6} cells {sum(result['seconds'].values()):6.1f} s  "
        f"measure {measure:.0e}  solution {error:.0e}  reduced {result['reduced']:.0e}"
    )
    if max(measure, error) <= EXACT:
        return "right", line
    has_said_so = result["reduced"] > 0 and result["warnings"]
    return "reduced" if has_said_so and max(measure, error) <= REDUCED else "wrong", line


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="dgrod-solve")
    parser.add_argument("--count", type=int, default=16 * len(FAMILIES), help="of shapes")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--degrees", type=int, nargs="+", default=[2, 4])
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="a folder for the scripts")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.count)
    runs = [(seed, degree) for seed in seeds for degree in options.degrees]
    counts = dict.fromkeys(("right", "reduced", "wrong", "refused"), 0)
    with tempfile.TemporaryDirectory() as temporary, ThreadPoolExecutor(options.jobs) as pool:
        folder = options.keep or Path(temporary)
        jobs = [pool.submit(try_shape, options.program, *run, folder) for run in runs]
        for job in jobs:
            verdict, line = job.result()
            counts[verdict] += 1
            print(f"{verdict:8}{line}", flush=True)
    print(", ".join(f"{count} {verdict}" for verdict, count in counts.items()))
    return int(counts["wrong"] > 0 or counts["refused"] > (1 - LEAST_SOLVED) * len(runs))


if __name__ == "__main__":
    sys.exit(main())
