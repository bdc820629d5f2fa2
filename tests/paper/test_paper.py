"""The paper's tables on the coarser meshes. Usage: test_paper.py DGROD_PAPER"""

import csv
import subprocess
import sys
import unittest

PROGRAM = sys.argv.pop(1)


def paper(*words):
    return subprocess.run([PROGRAM, *words], capture_output=True, text=True)


class Paper(unittest.TestCase):
    def check(self, tables, levels, *words):
        run = paper(*map(str, tables), "--levels", str(levels), "--check", "--csv", *words)
        self.assertEqual(run.returncode, 0, run.stderr)
        rows = list(csv.DictReader(run.stdout.splitlines()))
        self.assertEqual(len(rows), len(tables) * levels * 3 * 2)
        for row in rows:
            if int(row["paper_K"]) > 250:
                self.assertAlmostEqual(int(row["K"]) / int(row["paper_K"]), 1, delta=0.1)
        return rows

    def test_disk(self):
        self.check([1, 2, 3, 4], 4)

    def test_annulus(self):
        self.check([5, 6, 7, 8], 4)

    def test_rose(self):
        self.check([9, 10, 11, 12], 3)

    def test_default_penalty(self):
        default, papers = self.check([1], 4, "--default-penalty"), self.check([1], 4)
        self.assertNotEqual(default[-1]["error_l2"], papers[-1]["error_l2"])

    def test_table_shows_the_published_values(self):
        run = paper("1", "--levels", "1")
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertRegex(run.stdout, r"Table 1: disk(.|\n)*9\.35e-02.*1\.57e-02")

    def test_usage(self):
        for words in [["13"], ["square"], ["--levels"], ["--check", "--levels", "2"]]:
            self.assertEqual(paper(*words).returncode, 2, words)


if __name__ == "__main__":
    unittest.main()
