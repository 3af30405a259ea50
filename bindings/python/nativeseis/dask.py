"""A survey on a dask.distributed cluster whose workers share a file system."""

import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from . import __version__, _shards, files
from .operators import GroundRoll, Operator, Sampling

# Enough that the threads end at about the same time.
_SHARDS_PER_THREAD = 4


def process(
    client: Any,
    source: files.Path,
    target: files.Path,
    design: Callable[[Sampling], Operator] = GroundRoll,
    *,
    shards: int | None = None,
    **reading: Any,
) -> None:
    """Applies an operator to every gather, and writes them in order.

    `design` makes the operator, as functools.partial(GroundRoll, strength=2) does. Parts wait in a folder beside
    the target, so a lost worker costs only its shard, and the same call after a failure does only what is missing,
    on any number of workers. A part is redone if it, the input or the code of `design` has changed. Other
    keywords, such as offsets or positions, go to `read`.
    """
    source = Path(source).resolve()
    target = Path(target).resolve()
    if source == target:
        raise ValueError("The target is the source; give it another name.")
    files.read(source, **reading).close()
    records = sorted(source.iterdir()) if source.is_dir() else [source]
    tables = [Path(name) for name in (reading.get("positions"), *reading.get("sps", ())) if name]
    inputs = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in records + tables]
    run = _shards.digest(__version__, inputs, _shards.identity(design), repr(sorted(reading.items())))
    folder = target.with_name(f".{target.name}.parts")
    folder.mkdir(exist_ok=True)
    threads = max(1, sum(client.nthreads().values()))
    count = shards or _shards.count_begun(folder, run) or _SHARDS_PER_THREAD * threads
    parts = [_shards.Part(folder / f"{index}{target.suffix}", index, count, run) for index in range(count)]
    client.gather([client.submit(_shard, source, part, design, reading, pure=False) for part in parts])
    client.submit(_join, parts, target, pure=False).result()
    shutil.rmtree(folder)


def _shard(source: Path, part: _shards.Part, design: Callable[[Sampling], Operator], reading: dict[str, Any]) -> None:
    if not part.is_finished():
        with files.read(source, shard=(part.index, part.count), **reading) as reader:
            files.write(part.path, _apply(reader, design), like=reader)
        part.mark_finished()


def _join(parts: list[_shards.Part], target: Path) -> None:
    for part in parts:
        if not part.is_finished():
            raise OSError(f"{part.path} has changed since it was written; the same call again redoes it.")
    files.join([part.path for part in parts], target)


def _apply(reader: files.Reader, design: Callable[[Sampling], Operator]) -> Iterator[files.Gather]:
    operator = None
    for gather in reader:
        if operator is None or operator.time != gather.time:
            operator = design(gather.time)
        yield gather.with_samples(operator.apply_gather(gather))
