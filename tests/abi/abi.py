"""The ABI that the public headers declare. Run as a program, it records that as the baseline.

The baseline is taken from a library of empty functions that is compiled from the headers. So it
holds no private type, and does not depend on the build's options or on where it was made.
"""

import os
import re
import shlex
import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
BASELINE = HERE / "baseline.xml"
CONSTANTS = HERE / "constants.txt"
CC = shlex.split(os.environ.get("CC", "cc"))

# A declaration, with the documentation comment that stands right before it, if there is one.
DECLARATION = re.compile(
    r"(?P<comment>/\*\*(?:(?!\*/).)*\*/\n)?^DGROD_API (?P<prototype>[^;(]*?(?P<name>\w+)\([^;]*);",
    re.DOTALL | re.MULTILINE,
)


def headers(include: Path = ROOT / "include") -> list[Path]:
    return sorted((include / "dgrod").glob("*.h"))


def declarations(include: Path = ROOT / "include") -> list[re.Match[str]]:
    return [match for path in headers(include) for match in DECLARATION.finditer(path.read_text())]


def constants() -> list[str]:
    """Every enumerator with its value. abidiff misses those of flags, which no signature names."""
    text = "".join(path.read_text() for path in headers())
    return sorted(re.findall(r"^ +(DGROD_\w+ = -?\w+)", text, re.MULTILINE))


def petsc_flags() -> list[str]:
    flags = subprocess.check_output(["pkg-config", "--cflags", "petsc", "mpi-c"], text=True)
    return [flag.replace("-I", "-isystem", 1) for flag in flags.split() if flag.startswith("-I")]


def build_stub(folder: Path, include: Path = ROOT / "include") -> Path:
    """Compiles the functions of the headers under `include`, with empty bodies."""
    lines = ["#include <dgrod/dgrod.h>", "#include <dgrod/petsc.h>"]
    lines += [match["prototype"] + " {}" for match in declarations(include)]
    (folder / "abi.c").write_text("\n".join(lines))
    major = re.findall(r"VERSION_MAJOR (\d+)", (include / "dgrod/version.h").read_text())[0]
    command = [*CC, "-g", "-w", "-shared", "-fPIC", f"-I{include}", *petsc_flags()]
    command += [f"-Wl,-soname,libdgrod.so.{major},--version-script={ROOT / 'lib/dgrod.map'}"]
    subprocess.run([*command, "abi.c", "-o", "libdgrod.so"], cwd=folder, check=True)
    return folder / "libdgrod.so"


def describe(library: Path) -> str:
    options = ["--no-corpus-path", "--no-comp-dir-path", "--no-show-locs", "--no-elf-needed"]
    options += ["--no-architecture", "--type-id-style", "hash"]
    return subprocess.check_output(["abidw", *options, library], text=True)


def hide_growth(description: str) -> str:
    """Cuts dgrod_points, which the library owns and may extend, back to its size in the baseline.

    abidiff's own rule for members that are added at the end would hide every change to the type.
    """
    query = ".//class-decl[@name='dgrod_points'][@size-in-bits]"
    size = int(ElementTree.parse(BASELINE).findall(query)[0].attrib["size-in-bits"])
    corpus = ElementTree.fromstring(description)
    for points in corpus.findall(query):
        points.set("size-in-bits", str(min(size, int(points.attrib["size-in-bits"]))))
        for member in points.findall("data-member"):
            if int(member.attrib["layout-offset-in-bits"]) >= size:
                points.remove(member)
    return ElementTree.tostring(corpus, encoding="unicode")


def compare(library: Path) -> subprocess.CompletedProcess[str]:
    """Its return code is 0 if what was built against the baseline still works with `library`."""
    with tempfile.NamedTemporaryFile("w", suffix=".xml") as current:
        current.write(hide_growth(describe(library)))
        current.flush()
        command = ["abidiff", "--no-added-syms", "--no-default-suppression", str(BASELINE)]
        return subprocess.run([*command, current.name], capture_output=True, text=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        BASELINE.write_text(describe(build_stub(Path(scratch))))
    CONSTANTS.write_text("\n".join(constants()) + "\n")
