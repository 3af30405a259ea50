"""What the packages hold, and what they say of themselves."""

import re
import subprocess
import sys
import zipfile
from pathlib import Path

import nativeseis as ns
import pytest
from conftest import INSTALLED, PACKAGES, run

LIBRARY = INSTALLED / "c/lib/libnativeseis.so"
HEADER = (INSTALLED / "c/include/nativeseis.h").read_text()
TOOL = PACKAGES / f"NativeSeis.Cli.{ns.__version__}.nupkg"

# It is 37 MB. Skia for one more platform would add 5.
LARGEST_TOOL = 40e6

CHANGED_SIGNALS = """
import ctypes, signal, sys

def handlers():
    # A struct sigaction starts with its handler, and is shorter than this.
    action = (ctypes.c_size_t * 32)()
    return {number: ctypes.CDLL(None).sigaction(number, None, action) or action[0] for number in signal.valid_signals()}

signal.signal(signal.SIGPIPE, signal.SIG_DFL)
before = handlers()
library = ctypes.CDLL(sys.argv[1])
assert handlers() == before
library.ns_destroy(None)
print(*(signal.Signals(number).name for number, handler in handlers().items() if handler != before[number]))
"""


def test_the_library_exports_just_what_the_header_declares() -> None:
    exported = re.findall(r"\w*ns_\w+", run(f"nm -D --defined-only {LIBRARY}", INSTALLED))
    assert set(exported) == set(re.findall(r"(ns_\w+)\([^)]*\);", HEADER))


def test_the_header_names_the_signals_that_are_taken_over(tmp_path: Path) -> None:
    (tmp_path / "signals.py").write_text(CHANGED_SIGNALS)
    changed = run(f"{sys.executable} signals.py {LIBRARY}", tmp_path).split()
    stated = " ".join(re.findall(r"- (?:handles|ignores) [^,]*", HEADER))
    assert set(changed) == set(re.findall(r"SIG\w+", stated))


def test_the_wheels_tag_is_the_glibc_that_it_needs() -> None:
    needed = max(map(int, re.findall(r"GLIBC_2\.(\d+)", run(f"objdump -p {LIBRARY}", INSTALLED))))
    assert f"-py3-none-manylinux_2_{needed}_" in next(PACKAGES.glob("*.whl")).name


def test_each_package_carries_its_notices() -> None:
    tool = zipfile.ZipFile(TOOL).read("tools/net10.0/any/THIRD-PARTY-NOTICES.txt").decode()
    for work in "MathNet.Numerics", "ScottPlot", "SkiaSharp", "Spectre.Console", "System.CommandLine":
        assert f"= {work} " in tool
    assert "FreeType" in tool
    for folder in "c/share/doc/nativeseis", "python/nativeseis":
        notices = (INSTALLED / folder / "THIRD-PARTY-NOTICES.txt").read_text()
        assert "Copyright Math.NET Project" in notices and ".NET Foundation" in notices
    for package in PACKAGES.glob("*.nupkg"):
        assert "NOTICES.md" in zipfile.ZipFile(package).namelist()


def test_the_tool_is_small_and_draws_on_the_main_platforms() -> None:
    platforms = {name.split("/")[-3] for name in zipfile.ZipFile(TOOL).namelist() if "libSkiaSharp" in name}
    assert platforms >= {"win-x64", "linux-x64", "linux-arm64", "osx"}
    assert TOOL.stat().st_size < LARGEST_TOOL


@pytest.mark.parametrize(
    "wanted, found",
    [("1", True), (f"{ns.__version__} EXACT", True), ("1...<2", True), ("0.9", False), ("1.99", False), ("2", False)],
)
def test_cmake_checks_the_version(tmp_path: Path, wanted: str, found: bool) -> None:
    script = f"cmake_minimum_required(VERSION 3.19)\nproject(user NONE)\nfind_package(nativeseis {wanted} REQUIRED)\n"
    (tmp_path / "CMakeLists.txt").write_text(script)
    done = subprocess.run(["cmake", f"-DCMAKE_PREFIX_PATH={INSTALLED}/c", "."], cwd=tmp_path, capture_output=True)
    assert (done.returncode == 0) == found, done.stderr
