"""The exported symbols, the headers and the ABI. DGROD_LIBRARY is the shared library."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import abi

LIBRARY = Path(os.environ["DGROD_LIBRARY"])
CXX = shlex.split(os.environ.get("CXX", "c++"))


class Symbols(unittest.TestCase):
    def test_exports_are_exactly_the_documented_functions(self):
        lines = subprocess.check_output(["nm", "-D", "--defined-only", LIBRARY], text=True)
        symbols = [line.split()[2] for line in lines.splitlines() if line.split()[1] != "A"]
        documented = {match["name"] for match in abi.declarations() if match["comment"]}
        self.assertEqual({symbol.split("@")[0] for symbol in symbols}, documented)
        self.assertEqual([symbol for symbol in symbols if "@@DGROD_" not in symbol], [])

    def test_version_script_names_exactly_the_declared_functions(self):
        listed = re.findall(r"^ +(dgrod_\w+);", (abi.ROOT / "lib/dgrod.map").read_text(), re.M)
        self.assertCountEqual(listed, [match["name"] for match in abi.declarations()])


class Headers(unittest.TestCase):
    def test_each_compiles_alone(self):
        for header in abi.headers():
            # The others must need no header of PETSc, MPI or Gmsh.
            flags = abi.petsc_flags() if header.name == "petsc.h" else []
            flags += ["-Wall", "-Wextra", "-pedantic", "-Werror", f"-I{abi.ROOT / 'include'}"]
            for compiler, language, standard in [
                (abi.CC, "c", "c99"),
                (abi.CC, "c", "c11"),
                (CXX, "c++", "c++17"),
            ]:
                with self.subTest(header=header.name, standard=standard):
                    run = subprocess.run(
                        [
                            *compiler,
                            *flags,
                            f"-std={standard}",
                            "-fsyntax-only",
                            "-x",
                            language,
                            "-",
                        ],
                        input=f"#include <dgrod/{header.name}>\nint main(void) {{ return 0; }}\n",
                        capture_output=True,
                        text=True,
                    )
                    self.assertEqual(run.returncode, 0, run.stderr)


class Baseline(unittest.TestCase):
    def compare_edited(self, *edits):
        """Compares the baseline with headers in which each (header, old, new) is replaced."""
        with tempfile.TemporaryDirectory() as scratch:
            include = shutil.copytree(abi.ROOT / "include", Path(scratch) / "include")
            for name, old, new in edits:
                path = include / "dgrod" / name
                self.assertIn(old, path.read_text())
                path.write_text(path.read_text().replace(old, new))
            return abi.compare(abi.build_stub(Path(scratch), include))

    def test_library_keeps_it(self):
        run = abi.compare(LIBRARY)
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)

    def test_headers_keep_it(self):
        run = self.compare_edited()
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)

    def test_constants_keep_their_values(self):
        self.assertLessEqual(set(abi.CONSTANTS.read_text().splitlines()), set(abi.constants()))

    def test_it_holds_no_path(self):
        self.assertNotRegex(abi.BASELINE.read_text(), r"='[^']*/[^']*'")

    APPEND = ("core.h", "} dgrod_points;", "  const double *later;\n} dgrod_points;")

    def test_growth_passes(self):
        status = ("core.h", "  DGROD_OK = 0,", "  DGROD_OK = 0, DGROD_ERROR_LATER = 99,")
        function = ("mesh.h", "/** Refines", "DGROD_API void dgrod_later(int n);\n/** Refines")
        run = self.compare_edited(self.APPEND, status, function)
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)

    def test_breaks_are_seen(self):
        retyped_member = ("core.h", "double time; ", "int64_t time; ")
        breaks = {
            "parameter": [("mesh.h", "int32_t levels", "int64_t levels")],
            "removal": [("core.h", "DGROD_API int dgrod_has_feature", "int dgrod_has_feature")],
            "enumerator": [("core.h", "DGROD_ERROR_FILE = 3", "DGROD_ERROR_FILE = 33")],
            "callback": [("core.h", "*at, double *values", "*at, float *values")],
            "inserted member": [("core.h", "  double time; ", "  double early, time; ")],
            "retyped member": [retyped_member],
            "retyped member, hidden behind growth": [retyped_member, self.APPEND],
        }
        for name, edits in breaks.items():
            with self.subTest(name):
                run = self.compare_edited(*edits)
                self.assertTrue(run.returncode & 4, run.stdout + run.stderr)


if __name__ == "__main__":
    unittest.main()
