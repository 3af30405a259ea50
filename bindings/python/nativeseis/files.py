"""Reading and writing gathers."""

import ctypes
import dataclasses
import os
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from . import _library as c
from .operators import Samples, Sampling, positions

Path = str | os.PathLike[str]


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


class Reader(c.Handle):
    """A file's gathers, one by one."""

    def __iter__(self) -> "Reader":
        return self

    def __next__(self) -> Gather:
        shape = c.GatherShape()
        c.call("ns_reader_next", self._handle, shape)
        if not (traces := shape.traces):
            raise StopIteration
        time = Sampling(shape.time.count, shape.time.interval, shape.time.first)
        gather = Gather(
            time,
            np.empty((traces, 3)),
            np.empty((traces, 3)),
            np.empty((traces, time.samples), np.float32),
            np.empty((traces, 240), np.uint8),
            np.empty(traces, np.bool_),
            bool(shape.has_positions),
        )
        c.call(
            "ns_reader_copy",
            self._handle,
            traces,
            gather.sources,
            gather.receivers,
            gather.headers,
            gather.live,
            gather.samples,
            gather.samples.size,
        )
        return gather


def read(path: Path, *, offsets: tuple[float, float] = (0, 0), shard: tuple[int, int] = (0, 0)) -> Reader:
    """Opens SEG-Y, SU, SEG-2 or SEG-D.

    offsets is (first, step) for a file with no positions, and shard is (index, count).
    """
    return Reader(
        "ns_reader_create",
        os.fsencode(path),
        c.options(c.ReadOptions, first_offset=offsets[0], offset_step=offsets[1], shard=shard[0], shards=shard[1]),
    )


def write(path: Path, gathers: Iterable[Gather], *, like: Reader | None = None) -> None:
    """Writes SEG-Y or SU, whole or not at all. The file headers and units of `like` carry over."""
    with c.Handle("ns_writer_create", os.fsencode(path), like._handle if like else None) as writer:
        for gather in gathers:
            receivers, samples = positions(gather.receivers), np.ascontiguousarray(gather.samples, np.float32)
            sources = positions(np.broadcast_to(gather.sources, receivers.shape))
            headers = (
                None
                if gather.headers is None
                else np.ascontiguousarray(gather.headers, np.uint8).reshape(len(receivers), 240)
            )
            c.call(
                "ns_writer_write",
                writer._handle,
                c.Time(*gather.time),
                len(receivers),
                sources,
                receivers,
                headers,
                samples,
                samples.size,
            )
        c.call("ns_writer_finish", writer._handle)


def join(parts: Sequence[Path], path: Path) -> None:
    """Joins files written from consecutive shards, in the order given."""
    c.call("ns_join", (ctypes.c_char_p * len(parts))(*map(os.fsencode, parts)), len(parts), os.fsencode(path))
