"""Reading and writing gathers."""

import ctypes
import logging
import os
from collections.abc import Iterable, Sequence

import numpy as np

from . import _library as c
from . import gathers as _gathers
from .gathers import HEADER_SIZE
from .gathers import Gather as Gather
from .gathers import Sampling

Path = str | os.PathLike[str]


class Reader(c.Handle):
    """A file's gathers, one by one. Each warning also goes to the logger "nativeseis", which prints it by default."""

    _logged = 0

    @property
    def warnings(self) -> list[str]:
        """Every guess and oddity so far, each kind once."""
        return list(self._report()["warnings"])

    def _log_warnings(self) -> None:
        warnings = self.warnings
        for warning in warnings[self._logged :]:
            logging.getLogger("nativeseis").warning(warning)
        self._logged = len(warnings)

    def __iter__(self) -> "Reader":
        return self

    def __next__(self) -> Gather:
        shape = c.GatherShape()
        c.call("ns_reader_next", self._handle, shape)
        self._log_warnings()
        traces = shape.traces
        if not traces:
            raise StopIteration
        time = Sampling(shape.time.count, shape.time.interval, shape.time.first)
        gather = Gather(
            time,
            np.empty((traces, 3)),
            np.empty((traces, 3)),
            np.empty((traces, time.samples), np.float32),
            np.empty((traces, HEADER_SIZE), np.uint8),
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


def _paths(paths: Sequence[Path]) -> "ctypes.Array[ctypes.c_char_p]":
    return (ctypes.c_char_p * len(paths))(*map(os.fsencode, paths))


def read(
    path: Path,
    *,
    offsets: tuple[float, float] = (0, 0),
    shard: tuple[int, int] = (0, 0),
    positions: Path | None = None,
    sps: Sequence[Path] = (),
    geometry: str | None = None,
    gather_by: str | None = None,
    header: str | None = None,
    interval: float | None = None,
    first_time: float | None = None,
    samples: int | None = None,
    units: str | None = None,
    coordinate_scale: float | None = None,
    elevation_scale: float | None = None,
    coordinate_unit: str | None = None,
    format: str | None = None,
    byte_order: str | None = None,
    sample_format: str | None = None,
    salvage: bool = False,
) -> Reader:
    """Opens SEG-Y, SU, SEG-2 or SEG-D.

    offsets is (first, step) for a file with no positions, and shard is (index, count). positions is a CSV table, and
    sps the S, R and X files. The others override the headers, and take the same words as the program's options, such
    as units="feet", gather_by="gx,gy" or header="gx=181,gy=185". Times are in seconds.
    """
    words = dict(
        positions=positions,
        geometry=geometry,
        gather_by=gather_by,
        header=header,
        units=units,
        coordinate_unit=coordinate_unit,
        format=format,
        byte_order=byte_order,
        sample_format=sample_format,
    )
    options = c.options(
        c.ReadOptions,
        first_offset=offsets[0],
        offset_step=offsets[1],
        shard=shard[0],
        shards=shard[1],
        sps=_paths(sps),
        sps_count=len(sps),
        interval=interval,
        first_time=c.optional(first_time),
        samples=samples,
        coordinate_scale=coordinate_scale,
        elevation_scale=elevation_scale,
        salvage=salvage,
        **{name: os.fsencode(word) for name, word in words.items() if word is not None},
    )
    reader = Reader("ns_reader_create", os.fsencode(path), options)
    reader._log_warnings()
    return reader


def write(path: Path, gathers: Iterable[Gather], *, like: Reader | None = None) -> None:
    """Writes SEG-Y or SU, whole or not at all. The file headers and units of `like` carry over."""
    with c.Handle("ns_writer_create", os.fsencode(path), like._handle if like else None) as writer:
        for gather in gathers:
            receivers = _gathers.positions(gather.receivers)
            samples = np.ascontiguousarray(gather.samples, np.float32)
            sources = _gathers.positions(np.broadcast_to(gather.sources, receivers.shape))
            headers = (
                None
                if gather.headers is None
                else np.ascontiguousarray(gather.headers, np.uint8).reshape(len(receivers), HEADER_SIZE)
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
    c.call("ns_join", _paths(parts), len(parts), os.fsencode(path))
