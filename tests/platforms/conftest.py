"""These tests run what `./build.sh pack` and `cli` made, under emulators. `./build.sh platforms` runs them."""

import os
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest
from programs import ARCHIVES, Program

EARTH = '{"version": 1, "layers": [%s, {"vp": 1800, "vs": 650, "density": 2000}]}'
SOIL = '{"vp": 800, "vs": 320, "density": 1700, "thickness": 16, "q": 40}'
WATER = '{"vp": 1500, "vs": 0, "density": 1000, "thickness": 150}'


@pytest.fixture(scope="session")
def unpacked(tmp_path_factory: pytest.TempPathFactory) -> dict[str, Path]:
    """Each platform's folder, in a path with a space as on Windows."""
    home = tmp_path_factory.mktemp("archives") / "Program Files"
    for archive in ARCHIVES.iterdir():
        shutil.unpack_archive(archive, home)
    platforms = "win-x64", "linux-x64", "linux-arm64", "osx-arm64"
    return {platform: next(home.glob(f"*-{platform}")) for platform in platforms}


@pytest.fixture(scope="session")
def linux(unpacked: dict[str, Path]) -> Program:
    return Program([unpacked["linux-x64"] / "nativeseis"])


@pytest.fixture(scope="session")
def arm(unpacked: dict[str, Path]) -> Program:
    """Debian's folder of ARM libraries has no libssl and no FFTW."""
    return Program(["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", unpacked["linux-arm64"] / "nativeseis"])


@pytest.fixture(scope="session")
def windows(unpacked: dict[str, Path], tmp_path_factory: pytest.TempPathFactory) -> Iterator[Program]:
    variables = {
        "WINEPREFIX": str(tmp_path_factory.mktemp("wine")),
        "WINEDEBUG": "-all",
        # Wine cannot map the runtime's code twice, once to write and once to run.
        "DOTNET_EnableWriteXorExecute": "0",
    }
    yield Program(["wine", unpacked["win-x64"] / "nativeseis.exe"], variables)
    # This ends only the server of the prefix above.
    subprocess.run(["wineserver", "--kill"], env=os.environ | variables)


@pytest.fixture(scope="session")
def records(linux: Program, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A folder with a raw land shot, shot.sgy; a small one, small.sgy; and a streamer's, streamer.sgy."""
    folder = tmp_path_factory.mktemp("records")
    (folder / "land.json").write_text(EARTH % SOIL)
    (folder / "sea.json").write_text(EARTH % WATER)
    small = "--traces 48 --samples 400 --dt 0.004"
    linux.run("demo .", folder)
    linux.run(f"model land.json small.sgy {small}", folder)
    linux.run(f"model sea.json streamer.sgy {small} --offsets 100:12.5 --receiver-depth 15 --frequency 25", folder)
    return folder
