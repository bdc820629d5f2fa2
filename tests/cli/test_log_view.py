"""PETSc's -log_view shows each stage of the library's work, in the runs that have that stage."""

import re
import unittest
from pathlib import Path

from harness import RING, Case

EVENTS = Path(__file__).resolve().parents[2] / "lib/core/events.c"


class LogView(Case):
    def counts(self, line, petsc_options=""):
        run = self.run_line(f"{line} -- -log_view {petsc_options}")
        self.assertEqual(run.returncode, 0, run.stderr)
        rows = re.findall(r"^(DGROD\w+) +(\d+) ", run.stderr.decode(), re.MULTILINE)
        return {name: int(count) for name, count in rows}

    def test_every_stage_is_logged(self):
        steady = self.counts("disk.geo --source 1 --refine 1 --probe 0,0 --output u.vtu")
        in_time = self.counts("ring.msh --curve fit --degree 2 --initial x --end-time 0.01")
        direct = self.counts(f"{RING} --source 1", "-dgrod_pc_type lu")
        self.assertEqual(steady["DGRODSteady"], 1)
        self.assertEqual(in_time["DGRODEvolve"], 1)
        self.assertFalse({"DGRODEvolve", "DGRODFit", "DGRODReadMesh"} & steady.keys())
        self.assertFalse({"DGRODSmooth", "DGRODMakeMesh"} & direct.keys())

        seen = steady | in_time | direct | self.counts(f"{RING} --source 1 --estimate")
        expected = set(re.findall(r'"(DGROD\w+)"', EVENTS.read_text()))
        if b"with SLEPc" in self.run_line("--version").stdout:
            seen |= self.counts(f"{RING} --degree 2 --eigenvalues 1")
        else:
            expected.remove("DGRODEigen")
        self.assertEqual(seen.keys(), expected)


if __name__ == "__main__":
    unittest.main()
