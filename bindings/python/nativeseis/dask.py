"""A survey on a dask.distributed cluster whose workers share a file system."""

import os
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from dask.base import tokenize

from . import __version__, files
from .operators import GroundRoll, Operator, Sampling


def process(
    client: Any,
    source: files.Path,
    target: files.Path,
    design: Callable[[Sampling], Operator] = GroundRoll,
    *,
    shards: int | None = None,
    offsets: tuple[float, float] = (0, 0),
) -> None:
    """Applies an operator to every gather, and writes them in order.

    `design` makes the operator, as functools.partial(GroundRoll, strength=2) does. Parts wait in a folder beside
    the target, so a lost worker costs only its shard, and the same call after a failure does only what is missing.
    """
    source, target = Path(source).resolve(), Path(target).resolve()
    if source == target:
        raise ValueError("The target is the source; give it another name.")
    files.read(source).close()
    count = shards or 4 * max(1, sum(client.nthreads().values()))
    inputs = [
        (str(path), path.stat().st_size, path.stat().st_mtime_ns)
        for path in (sorted(source.iterdir()) if source.is_dir() else [source])
    ]
    folder = target.with_name(f".{target.name}.{tokenize(__version__, inputs, design, count, offsets)}")
    folder.mkdir(exist_ok=True)
    parts = [folder / f"{index}{target.suffix}" for index in range(count)]
    client.gather(
        [
            client.submit(_shard, source, part, design, (index, count), offsets, pure=False)
            for index, part in enumerate(parts)
            if not part.exists()
        ]
    )
    client.submit(files.join, parts, target, pure=False).result()
    shutil.rmtree(folder)


def _shard(
    source: Path,
    part: Path,
    design: Callable[[Sampling], Operator],
    shard: tuple[int, int],
    offsets: tuple[float, float],
) -> None:
    if not os.path.exists(part):
        with files.read(source, offsets=offsets, shard=shard) as reader:
            files.write(part, _apply(reader, design), like=reader)


def _apply(reader: files.Reader, design: Callable[[Sampling], Operator]) -> Iterator[files.Gather]:
    """As in the program, dead and auxiliary traces pass by the operator, and non-finite samples become zero."""
    operator = None
    for gather in reader:
        if not gather.has_positions:
            raise ValueError("The file has no positions; give offsets=(first, step).")
        operator = operator if operator and operator.time == gather.time else design(gather.time)
        live = np.asarray(gather.live)[:, None]
        result = operator.apply(
            gather.sources,
            gather.receivers,
            np.where(live & np.isfinite(gather.samples), gather.samples, np.float32(0)),
        )
        yield gather.with_samples(np.where(live, result, gather.samples))
