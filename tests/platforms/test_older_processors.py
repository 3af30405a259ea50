"""Without AVX2, each build works or says why it cannot."""

import shutil
import sys
from pathlib import Path

from programs import HASWELL, IVY_BRIDGE, NEHALEM, PACKAGES, ROOT, Program, assert_alike

REFUSAL = "needs a processor with AVX2"


def test_the_archive_falls_back(linux: Program, records: Path, tmp_path: Path) -> None:
    old = Program([*NEHALEM, *linux.launcher])
    shutil.copy(records / "small.sgy", tmp_path)
    assert "vector width: 4" in old.run("--version", tmp_path)
    linux.run("groundroll small.sgy linux.sgy", tmp_path)
    old.run("groundroll small.sgy old.sgy", tmp_path)
    assert_alike(tmp_path / "linux.sgy", tmp_path / "old.sgy")


def test_the_compiled_program_gives_a_message(tmp_path: Path) -> None:
    program = ROOT / "artifacts/cli/nativeseis"
    assert "vector width: 8" in Program([*HASWELL, program]).run("--version", tmp_path)
    assert REFUSAL in Program([*IVY_BRIDGE, program]).run("--version", tmp_path, code=1)


def test_the_c_library_returns_a_status(records: Path, tmp_path: Path) -> None:
    shutil.unpack_archive(next(PACKAGES.glob("*.tar.gz")), tmp_path)
    Program(["cc", ROOT / "examples/clean.c"]).run("-Iinclude -Llib -Wl,-rpath,lib -lnativeseis -o clean", tmp_path)
    assert REFUSAL in Program([*IVY_BRIDGE, "clean", records / "small.sgy"]).run("out.sgy", tmp_path, code=1)


def test_python_raises_an_import_error(tmp_path: Path) -> None:
    shutil.unpack_archive(next(PACKAGES.glob("*.whl")), tmp_path, "zip")
    log = Program([*NEHALEM, sys.executable]).run("-c 'import nativeseis'", tmp_path, code=1)
    assert f"ImportError: This build of NativeSeis {REFUSAL}" in log
