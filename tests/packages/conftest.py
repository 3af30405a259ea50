"""These tests use only what `./build.sh pack` left in artifacts/packages, from a folder outside the checkout."""

import os
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
PACKAGES = ROOT / "artifacts/packages"
HOME = tempfile.TemporaryDirectory()
INSTALLED = Path(HOME.name)
zipfile.ZipFile(next(PACKAGES.glob("*.whl"))).extractall(INSTALLED / "python")
tarfile.open(next(PACKAGES.glob("*.tar.gz"))).extractall(INSTALLED / "c")
sys.path.insert(0, str(INSTALLED / "python"))
os.environ.update(PYTHONPATH=sys.path[0], PKG_CONFIG_PATH=str(INSTALLED / "c/lib/pkgconfig"), MPLBACKEND="Agg")


def run(command, folder):
    done = subprocess.run(command, shell=True, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def decibels(answer, result):
    return 10 * np.log10(
        np.sum(np.square(answer, dtype=float)) / (np.sum(np.square(answer - result, dtype=float)) + 1e-300)
    )


def line(count, first, step, depth=0):
    return np.array([(first + step * i, 0, depth) for i in range(count)], float)


@pytest.fixture(scope="session")
def shot():
    """Modelled Rayleigh waves over two reflections, and those reflections."""
    import nativeseis as ns

    time, receivers = ns.Sampling(700, 0.004), line(120, 60, 12)
    noise = ns.Modeller(
        time, [ns.Layer(700, 280, 1650, 12, 30), ns.Layer(1700, 600, 2000, q=30)], frequency=12, threads=2
    ).record((0, 0, 0), receivers)[0]
    phases = [
        (np.pi * 25 * (0.004 * np.arange(700) - np.hypot(start, receivers[:, :1] / 2500))) ** 2 for start in (0.8, 1.5)
    ]
    answer = sum((1 - 2 * phase) * np.exp(-phase) for phase in phases).astype(np.float32)
    return ns.Gather(time, np.zeros((120, 3)), receivers, answer + noise * (5 * answer.std() / noise.std())), answer
