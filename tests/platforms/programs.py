"""Runs a build of the program, and compares what it writes."""

import os
import shlex
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import segyio

ROOT = Path(__file__).parents[2]
ARCHIVES = ROOT / "artifacts/archives"
PACKAGES = ROOT / "artifacts/packages"

# The first of Intel's processors with AVX2; the last before, which has AVX; and one with neither.
HASWELL = ["qemu-x86_64", "-cpu", "Haswell"]
IVY_BRIDGE = ["qemu-x86_64", "-cpu", "IvyBridge"]
NEHALEM = ["qemu-x86_64", "-cpu", "Nehalem"]

# In seconds, several times the slowest emulated run or build. It only ends a hang.
PATIENCE = 600

# Processors round differently. A difference of a thousandth of the amplitude is far below any method's own error.
ALIKE_DB = 60


@dataclass
class Program:
    launcher: list[str | Path]
    variables: dict[str, str] = field(default_factory=dict)

    def start(self, arguments: str, folder: Path) -> subprocess.Popen[bytes]:
        """Both outputs go to log.txt. A pipe would be held open by Wine's server."""
        command = [*self.launcher, *shlex.split(arguments)]
        variables = os.environ | self.variables
        with open(folder / "log.txt", "wb") as log:
            return subprocess.Popen(
                command, cwd=folder, env=variables, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )

    def run(self, arguments: str, folder: Path, code: int = 0) -> str:
        process = self.start(arguments, folder)
        try:
            process.wait(PATIENCE)
        finally:
            process.kill()
        log = (folder / "log.txt").read_text(errors="replace")
        assert process.returncode == code, log
        return log


def agreement(first: Path, second: Path) -> float:
    """The energy of one file's samples over that of their difference from another's, in dB."""
    with segyio.open(first, ignore_geometry=True) as one, segyio.open(second, ignore_geometry=True) as other:
        samples = one.trace.raw[:].astype(float)
        difference = samples - other.trace.raw[:]
    with np.errstate(divide="ignore"):
        return float(10 * np.log10(np.sum(samples**2) / np.sum(difference**2)))


def assert_alike(expected: Path, result: Path) -> None:
    decibels = agreement(expected, result)
    print(f"{result.name} agrees with {expected.name} to {decibels:.0f} dB")
    assert decibels > ALIKE_DB
