"""Times one piece of work in SciPy, pyFFTW or segyio, and prints the best time in seconds."""

import resource
import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np
import pyfftw
import scipy.fft
import segyio

Work = Callable[[], object]
STEP, INTERVAL = 10.0, 0.002


def noise(*shape: int) -> np.ndarray:
    return np.random.default_rng(1).standard_normal(shape, dtype=np.float32)


def axes(width: int, length: int) -> tuple[np.ndarray, np.ndarray]:
    """Wavenumbers as a column and frequencies as a row, both in cycles."""
    return np.fft.fftfreq(width, STEP)[:, None], np.maximum(np.fft.rfftfreq(length, INTERVAL), 1e-6)[None, :]


def fan(traces: int, samples: int, width: int, length: int) -> Work:
    gather, (k, f) = noise(traces, samples), axes(width, length)
    mask = np.clip((1.3 - np.abs(k) * 1200 / f) / 0.6, 0, 1).astype(np.float32)
    return lambda: scipy.fft.irfft2(scipy.fft.rfft2(gather, (width, length)) * mask, (width, length))[:traces, :samples]


def separation(traces: int, samples: int, width: int, length: int) -> Work:
    pressure, vertical, (k, f) = noise(traces, samples), noise(traces, samples), axes(width, length)
    obliquity = (500 * f / np.sqrt(((f + 0.2j) / 1500) ** 2 - k**2)).astype(np.complex64)

    def run() -> np.ndarray:
        upgoing = 0.5 * scipy.fft.rfft2(pressure, (width, length)) - obliquity * scipy.fft.rfft2(
            vertical, (width, length)
        )
        return np.asarray(scipy.fft.irfft2(upgoing, (width, length))[:traces, :samples])

    return run


def scipy_fft(*shape: int) -> Work:
    array = noise(*shape)
    return lambda: scipy.fft.irfft2(scipy.fft.rfft2(array))


def measured_fftw(*shape: int) -> Work:
    array = pyfftw.zeros_aligned(shape, np.float32)
    spectrum = pyfftw.zeros_aligned((shape[0], shape[1] // 2 + 1), np.complex64)
    plans = pyfftw.FFTW(array, spectrum, axes=(0, 1)), pyfftw.FFTW(
        spectrum, array, axes=(0, 1), direction="FFTW_BACKWARD"
    )
    return lambda: [plan.execute() for plan in plans]


def read(path: str) -> Work:
    def run() -> None:
        with segyio.open(path, ignore_geometry=True) as file:
            file.mmap()
            for first in range(0, file.tracecount, 480):
                file.trace.raw[first : first + 480]

    return run


def best(work: Work) -> float:
    times: list[float] = []
    while len(times) < 3 or sum(times) < 1.5:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_memory(command: list[str]) -> int:
    """The most bytes that a program held."""
    subprocess.run(command, check=True, capture_output=True)
    return 1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss


def main(name: str, arguments: list[str]) -> float:
    if name == "memory":
        return peak_memory(arguments)
    makers: dict[str, Callable[..., Work]] = {
        "fan": fan,
        "p/z": separation,
        "scipy-fft": scipy_fft,
        "pyfftw": measured_fftw,
    }
    return best(read(arguments[0]) if name == "segyio" else makers[name](*map(int, arguments)))


if __name__ == "__main__":
    print(main(sys.argv[1], sys.argv[2:]))
