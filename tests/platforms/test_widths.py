"""Every build takes 16 lanes where the processor has them, and work done at one width goes with that at another."""

import shutil
from pathlib import Path

import pytest
from programs import ROOT, Program, assert_alike

pytestmark = pytest.mark.skipif("avx512vbmi" not in Path("/proc/cpuinfo").read_text(), reason="There is no AVX-512.")

COMPILED = Program([ROOT / "artifacts/cli/nativeseis"])


def narrow(program: Program) -> Program:
    return Program(program.launcher, program.variables | {"NATIVESEIS_LANES": "8"})


def test_each_program_takes_the_widest_vectors(linux: Program, tmp_path: Path) -> None:
    """Wine hides AVX-512, so the Windows program cannot be asked."""
    for program in COMPILED, linux:
        assert "vector width: 16" in program.run("--version", tmp_path)
        assert "vector width: 8" in narrow(program).run("--version", tmp_path)
        assert "no such file" in program.run("info 'not here.sgy'", tmp_path, code=1)


def test_the_compiled_program_runs_without_its_twin(tmp_path: Path) -> None:
    alone = Program([shutil.copy(COMPILED.launcher[0], tmp_path)])
    assert "vector width: 8" in alone.run("--version", tmp_path)


@pytest.mark.parametrize("command, name", [("groundroll", "shot.sgy"), ("deghost", "streamer.sgy")])
def test_shards_of_two_widths_merge(records: Path, tmp_path: Path, command: str, name: str) -> None:
    (tmp_path / "shots").mkdir()
    for copy in "first.sgy", "second.sgy":
        shutil.copy(records / name, tmp_path / "shots" / copy)
    COMPILED.run(f"{command} shots whole.sgy", tmp_path)
    COMPILED.run(f"{command} shots part-0.sgy --shard 0/2", tmp_path)
    narrow(COMPILED).run(f"{command} shots part-1.sgy --shard 1/2", tmp_path)
    COMPILED.run("merge part-0.sgy part-1.sgy --out merged.sgy", tmp_path)
    assert_alike(tmp_path / "whole.sgy", tmp_path / "merged.sgy")
