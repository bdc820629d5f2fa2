"""The library as outside programs meet it: installed, through CMake, and as a Meson subproject.

It is built twice, without optimisation: shared from a git clone, and static from an archive.
"""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
EXAMPLES = {"first.c": "cc", "from-cpp.cpp": "c++", "petsc-host.c": "cc"}
SETUP = "meson setup --optimization=0 -Ddebug=false --libdir=lib"


def shell(command, folder, **variables):
    """Runs a command as a user would type it, with nothing that points at the build tree."""
    environment = {
        k: v for k, v in os.environ.items() if k != "LD_LIBRARY_PATH" and "GIT_" not in k
    }
    run = subprocess.run(
        command,
        shell=True,
        cwd=folder,
        env=environment | {name: str(value) for name, value in variables.items()},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    if run.returncode != 0:
        raise AssertionError(f"{command} gave {run.returncode}:\n{run.stdout}")
    return run.stdout


def is_build_folder(folder, names):
    return [n for n in names if Path(folder) == ROOT and (n == ".git" or n.startswith("build"))] + [
        n for n in names if (Path(folder) / n / "build.ninja").exists()
    ]


def install_from_clone(top):
    """Commits the sources as they are now, so that it needs no checkout, and tests local edits."""
    shutil.copytree(ROOT, top / "origin", ignore=is_build_folder)
    shell(
        "git init -q && git add -A && git -c user.name=test -c user.email=test@example.invalid"
        " -c commit.gpgsign=false commit -qm sources && git clone -q . ../clone",
        top / "origin",
    )
    options = f"-Dtests=disabled -Ddefault_library=shared --prefix={top}/shared"
    shell(f"{SETUP} build {options} && meson install -C build", top / "clone")


def install_from_archive(top):
    """The archive becomes a subproject, so that one build serves for both."""
    shell("meson dist -C build --no-tests --formats gztar", top / "clone")
    host = shutil.copytree(HERE / "meson-host", top / "meson-host")
    shutil.copy(ROOT / "examples/first.c", host)
    (host / "subprojects/dgrod").mkdir(parents=True)
    archive = f"{top}/clone/build/meson-dist/dgrod-*.tar.gz"
    shell(f"tar -xf {archive} --strip-components=1", host / "subprojects/dgrod")
    options = f"--force-fallback-for=dgrod --prefix={top}/static"
    shell(f"{SETUP} build {options} && meson install -C build", host)


class Installed(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.top = Path(scratch.name)
        install_from_clone(cls.top)
        install_from_archive(cls.top)
        for sources in [
            "origin",
            "clone",
            "meson-host/subprojects",
            "meson-host/build/subprojects",
        ]:
            shutil.rmtree(cls.top / sources)

    def outside(self):
        return Path(tempfile.mkdtemp(dir=self.top))

    def check_examples(self, prefix, is_shared):
        for name, compiler in EXAMPLES.items():
            with self.subTest(name):
                folder = self.outside()
                shutil.copy(ROOT / "examples" / name, folder)
                command = f"{compiler} {name} $(pkg-config --cflags --libs dgrod)"
                shell(command, folder, PKG_CONFIG_PATH=self.top / prefix / "lib/pkgconfig")
                shell("./a.out", folder)
                self.assertEqual("libdgrod.so" in shell("readelf -d a.out", folder), is_shared)

    def test_pkg_config_shared_from_clone(self):
        self.check_examples("shared", True)

    def test_pkg_config_static_from_archive(self):
        self.check_examples("static", False)

    def test_pkg_config_for_static_linking(self):
        folder = self.outside()
        shutil.copy(ROOT / "examples/first.c", folder)
        for prefix in ["shared", "static"]:
            with self.subTest(prefix):
                # The archive stands in for the library, whichever installation gives the flags.
                archive = self.top / "static/lib/libdgrod.a"
                flags = f"$(pkg-config --static --cflags --libs dgrod | sed 's|-ldgrod|{archive}|')"
                path = self.top / prefix / "lib/pkgconfig"
                shell(f"cc first.c {flags}", folder, PKG_CONFIG_PATH=path)
                self.assertIn("exactly", shell("./a.out", folder))

    def test_cpp_that_includes_mpi_first(self):
        for prefix in ["shared", "static"]:
            with self.subTest(prefix):
                folder = self.outside()
                command = f"c++ {HERE}/mpi-first.cpp $(pkg-config --cflags --libs dgrod)"
                shell(command, folder, PKG_CONFIG_PATH=self.top / prefix / "lib/pkgconfig")
                shell("./a.out", folder)

    def test_cmake(self):
        for prefix in ["shared", "static"]:
            with self.subTest(prefix):
                folder = self.outside()
                shutil.copy(HERE / "CMakeLists.txt", folder)
                shutil.copy(HERE / "mpi-first.cpp", folder)
                shutil.copy(ROOT / "examples/first.c", folder)
                shell(f"cmake -B build -G Ninja -DCMAKE_PREFIX_PATH={self.top / prefix}", folder)
                self.assertIn("exactly", shell("cmake --build build && build/first", folder))

    def test_meson_subproject(self):
        self.assertIn("exactly", shell("build/first", self.top / "meson-host"))
        self.assertFalse((self.top / "static/bin").exists())

    def test_programs_and_manual(self):
        prefix = self.top / "shared"
        version = shell("pkg-config --modversion lib/pkgconfig/dgrod.pc", prefix).strip()
        self.assertIn(f"dgrod-solve {version} ", shell("bin/dgrod-solve --version", prefix))
        self.assertIn("Usage", shell("bin/dgrod-paper --help", prefix))
        self.assertTrue((prefix / "share/man/man1/dgrod-solve.1").is_file())
        self.assertTrue((prefix / f"lib/libdgrod.so.{version.split('.')[0]}").is_file())

    def test_first_program_is_short(self):
        self.assertLessEqual(len((ROOT / "examples/first.c").read_text().splitlines()), 40)


if __name__ == "__main__":
    unittest.main()
