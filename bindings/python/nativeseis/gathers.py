"""What the files and the operators work on."""

import dataclasses
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Samples = NDArray[np.float32]
HEADER_SIZE = 240


class Sampling(NamedTuple):
    """A time axis, in seconds."""

    samples: int
    interval: float
    first: float = 0.0


class Layer(NamedTuple):
    """In m/s, kg/m³ and m. The last layer has no thickness, and water has vs 0."""

    vp: float
    vs: float
    density: float
    thickness: float | None = None
    q: float | None = None


class Grid(NamedTuple):
    """An earth on a square grid, whose first row lies at the free surface.

    Each property is an array of (columns, rows), or a number. The spacing and the first column's x are in metres.
    """

    spacing: float
    vp: ArrayLike
    vs: ArrayLike
    density: ArrayLike
    q: ArrayLike | None = None
    x: float = 0.0


@dataclasses.dataclass(frozen=True, eq=False)
class Gather:
    """Traces and their positions.

    A gather that was read also has its 240-byte headers, and knows its dead and auxiliary traces.
    """

    time: Sampling
    sources: NDArray[np.float64]
    receivers: NDArray[np.float64]
    samples: Samples
    headers: NDArray[np.uint8] | None = None
    live: NDArray[np.bool_] | None = None
    has_positions: bool = True

    def with_samples(self, samples: Samples) -> "Gather":
        return dataclasses.replace(self, samples=samples)


def positions(places: ArrayLike) -> NDArray[np.float64]:
    result = np.ascontiguousarray(np.atleast_2d(places), np.float64)
    if result.ndim != 2 or result.shape[1] != 3:
        raise ValueError(f"Positions are rows of x, y and depth, not an array of {result.shape}.")
    return result
