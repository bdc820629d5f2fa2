"""A serial host under launchers, in a locale with a decimal comma, and unloading the library.

The environment names the programs: LOADER, PARENT, MPIEXEC, and the plug-ins SHARED and STATIC.
"""

import os
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

LOADER, PARENT, MPIEXEC, SHARED, STATIC = (
    os.environ[name] for name in ["LOADER", "PARENT", "MPIEXEC", "SHARED", "STATIC"]
)
SERIAL = [LOADER, SHARED]
CENTRE = 73671  # Millionths, from the Fourier series.


class Launch(unittest.TestCase):
    def solves(self, command, **variables):
        """The value and the iterations of each solve. The time limit only ends a hang."""
        environment = os.environ | {"LC_ALL": "C"} | variables
        run = subprocess.run(
            command, env=environment, capture_output=True, text=True, timeout=120, check=False
        )
        self.assertEqual((run.returncode, run.stderr), (0, ""), run.stdout)
        return [tuple(map(int, line.split())) for line in run.stdout.splitlines()]

    def check(self, count, command, **variables):
        self.assertEqual(
            [value for value, _ in self.solves(command, **variables)], count * [CENTRE]
        )

    def test_twice_under_mpiexec(self):
        line = shlex.join(SERIAL)
        self.check(4, [MPIEXEC, "-n", "2", "sh", "-c", f"{line} && {line}"])

    def test_on_one_rank_only(self):
        self.check(1, [MPIEXEC, "-n", "1", *SERIAL, ":", "-n", "1", "true"])

    def test_as_a_child_of_an_mpi_program(self):
        self.check(1, [MPIEXEC, "-n", "2", PARENT, *SERIAL])
        self.check(1, [PARENT, *SERIAL])

    def test_under_srun(self):
        step = {"JOBID": 7, "JOB_ID": 7, "STEP_ID": 0, "STEPID": 0, "PROCID": 1, "LOCALID": 1}
        step |= {"NTASKS": 2, "STEP_NUM_TASKS": 2, "NODEID": 0, "NODELIST": "localhost"}
        self.check(1, SERIAL, **{f"SLURM_{name}": str(value) for name, value in step.items()})

    def test_unloading_and_loading_again(self):
        for plugin in [SHARED, STATIC]:
            with self.subTest(plugin):
                self.check(2, [LOADER, plugin, plugin])

    @unittest.skipUnless(shutil.which("localedef"), "it needs localedef")
    def test_options_under_a_decimal_comma(self):
        options = {"PETSC_OPTIONS": "-dgrod_ksp_rtol 0.5e-8"}
        with tempfile.TemporaryDirectory() as folder:
            comma = str(Path(folder) / "comma")
            subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", comma], check=True)
            # With LOCPATH, glibc's newlocale leaks.
            german = {"LOCPATH": folder, "LC_ALL": "comma", "LSAN_OPTIONS": "detect_leaks=0"}
            found = self.solves(SERIAL, **german, **options)
        self.assertEqual(found, self.solves(SERIAL, **options))
        self.assertLess(found[0][1], self.solves(SERIAL)[0][1])


if __name__ == "__main__":
    unittest.main()
