"""The Windows and ARM programs give what the Linux one gives."""

import json
import os
import shutil
import signal
import time
from pathlib import Path
from typing import Any

import pytest
from programs import ALIKE_DB, PATIENCE, Program, agreement, assert_alike

PNG = b"\x89PNG"
POLL_SECONDS = 0.2

# Levels are rounded in the log, so a last bit can move one by up to a tenth of a decibel.
LEVEL_DB = 0.11


@pytest.fixture(params=["windows", "arm"])
def foreign(request: pytest.FixtureRequest) -> Any:
    return request.getfixturevalue(request.param)


def watch(program: Program, files: list[Path], folder: Path) -> list[dict[str, Any]]:
    """Hands a watch one file after another, stops it with Ctrl-C, and returns its log."""
    (folder / "records").mkdir(parents=True)
    log = folder / "qc/shots.jsonl"
    process = program.start("qc records --out qc --watch --settle 0.2", folder)
    deadline = time.monotonic() + PATIENCE
    try:
        for done, file in enumerate(files):
            shutil.copy(file, folder / "records")
            while not log.exists() or log.read_text().count("\n") <= done:
                assert process.poll() is None and time.monotonic() < deadline, (folder / "log.txt").read_text()
                time.sleep(POLL_SECONDS)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 0
    finally:
        process.kill()
    assert f"Stopped watching after {len(files)} shots" in (folder / "log.txt").read_text()
    return [json.loads(line) for line in log.read_text().splitlines()]


def test_each_archive_holds_its_platforms_program_and_the_notices(unpacked: dict[str, Path]) -> None:
    mach_o_arm64 = bytes.fromhex("cffaedfe0c000001")
    magic = {"win-x64": b"MZ", "linux-x64": b"\x7fELF", "linux-arm64": b"\x7fELF", "osx-arm64": mach_o_arm64}
    for platform, folder in unpacked.items():
        program = folder / ("nativeseis.exe" if platform == "win-x64" else "nativeseis")
        assert program.read_bytes().startswith(magic[platform])
        assert platform == "win-x64" or os.access(program, os.X_OK)
        assert list(folder.glob("libSkiaSharp.*"))
        notices = (folder / "THIRD-PARTY-NOTICES.txt").read_text()
        assert f"Microsoft.NETCore.App.Runtime.{platform}" in notices and "ScottPlot" in notices


@pytest.mark.parametrize("command, name", [("groundroll", "shot.sgy"), ("deghost", "streamer.sgy")])
def test_filters_agree(
    foreign: Program, linux: Program, records: Path, tmp_path: Path, command: str, name: str
) -> None:
    shutil.copy(records / name, tmp_path)
    linux.run(f"{command} {name} linux.sgy", tmp_path)
    foreign.run(f"{command} {name} foreign.sgy --plot foreign.png", tmp_path)
    assert agreement(tmp_path / name, tmp_path / "linux.sgy") < ALIKE_DB / 2, "the filter did nothing"
    assert_alike(tmp_path / "linux.sgy", tmp_path / "foreign.sgy")
    assert (tmp_path / "foreign.png").read_bytes().startswith(PNG)


def test_watches_agree(foreign: Program, linux: Program, records: Path, tmp_path: Path) -> None:
    files = [records / name for name in ("small.sgy", "shot.sgy", "streamer.sgy", "land.json")]
    expected = watch(linux, files, tmp_path / "linux")
    results = watch(foreign, files, tmp_path / "foreign")
    assert expected[1]["badChannels"] and expected[-1]["status"] == "fail"
    for ours, theirs in zip(expected, results, strict=True):
        for verdict in "status", "channels", "badChannels":
            assert theirs.get(verdict) == ours.get(verdict)
        for level in "signalDb", "groundRollDb", "removedDb":
            assert theirs.get(level) == pytest.approx(ours.get(level), abs=LEVEL_DB)
    pages = [sorted(file.name for file in (tmp_path / side / "qc").rglob("*")) for side in ("linux", "foreign")]
    assert "index.html" in pages[0] and pages[0] == pages[1]


def test_shards_from_two_platforms_merge(foreign: Program, linux: Program, records: Path, tmp_path: Path) -> None:
    (tmp_path / "shots").mkdir()
    for name in "first.sgy", "second.sgy":
        shutil.copy(records / "small.sgy", tmp_path / "shots" / name)
    linux.run("groundroll shots whole.sgy", tmp_path)
    linux.run("groundroll shots part-0.sgy --shard 0/2", tmp_path)
    foreign.run("groundroll shots part-1.sgy --shard 1/2", tmp_path)
    foreign.run("merge part-0.sgy part-1.sgy --out merged.sgy", tmp_path)
    assert_alike(tmp_path / "whole.sgy", tmp_path / "merged.sgy")


def test_windows_finds_mkl_by_its_older_name(
    windows: Program, unpacked: dict[str, Path], records: Path, tmp_path: Path
) -> None:
    """Another library stands in for MKL. The refusal shows that it was loaded."""
    shutil.copy(records / "small.sgy", tmp_path)
    (tmp_path / "mkl").mkdir()
    shutil.copy(unpacked["win-x64"] / "libHarfBuzzSharp.dll", tmp_path / "mkl/mkl_rt.1.dll")
    program = Program(windows.launcher, windows.variables | {"NATIVESEIS_MKL": "mkl"})
    assert "taken for MKL has no function" in program.run("groundroll small.sgy out.sgy --fft mkl", tmp_path, code=1)
