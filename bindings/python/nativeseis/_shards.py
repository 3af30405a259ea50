"""The note PART.shard, which marks a part as finished. It is the one that the program writes, and `merge` checks."""

import dataclasses
import functools
import hashlib
import json
import os
import types
from pathlib import Path
from typing import Any

from dask.base import tokenize

_VERSION = 1
_EXTENSION = ".shard"

# A fingerprint reads this many pieces of this many bytes, so it is quick however large the file.
_PIECES, _PIECE_BYTES = 64, 16 << 10


@dataclasses.dataclass(frozen=True)
class Part:
    """One shard's output, and the digest of the run that it belongs to."""

    path: Path
    index: int
    count: int
    run: str

    def is_finished(self) -> bool:
        return self.path.is_file() and _read(self._note_path) == self._note()

    def mark_finished(self) -> None:
        # A note that is cut short cannot be read, and so marks nothing.
        with self._note_path.open("w") as file:
            json.dump(self._note(), file)
            file.flush()
            os.fsync(file.fileno())

    @property
    def _note_path(self) -> Path:
        return self.path.with_name(self.path.name + _EXTENSION)

    def _note(self) -> dict[str, Any]:
        return {
            "version": _VERSION,
            "index": self.index,
            "count": self.count,
            "survey": self.run,
            "run": self.run,
            "outputs": [self.path.name],
            "content": _fingerprint(self.path),
            "totals": None,
        }


def count_begun(folder: Path, run: str) -> int | None:
    """The number of shards that an earlier attempt at this run used, if any of them was finished."""
    for path in sorted(folder.glob("*" + _EXTENSION)):
        note = _read(path)
        if note.get("run") == run and isinstance(note.get("count"), int):
            return int(note["count"])
    return None


def digest(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:32]


def identity(thing: object, within: tuple[int, ...] = ()) -> object:
    """What decides a callable's behaviour: its code and the values that it uses, where Dask knows only its name.

    Functions of other modules count by their own code, but not by what they in turn call.
    """
    if id(thing) in within:
        return "itself"
    inner = functools.partial(identity, within=(*within, id(thing)))
    if isinstance(thing, functools.partial):
        return inner(thing.func), inner(thing.args), inner(thing.keywords)
    if isinstance(thing, types.MethodType):
        return inner(thing.__func__), inner(thing.__self__)
    if isinstance(thing, types.FunctionType):
        cells = [cell.cell_contents for cell in thing.__closure__ or ()]
        return inner([thing.__code__, thing.__defaults__, thing.__kwdefaults__, cells, _globals_used(thing)])
    if isinstance(thing, types.CodeType):
        return thing.co_code, thing.co_names, inner(thing.co_consts)
    if isinstance(thing, type):
        return [(base.__qualname__, inner(_members(base))) for base in thing.__mro__]
    if isinstance(thing, types.ModuleType):
        return thing.__name__
    if isinstance(thing, dict):
        return [(repr(key), inner(value)) for key, value in thing.items()]
    if isinstance(thing, (list, tuple)):
        return [inner(item) for item in thing]
    if isinstance(thing, (set, frozenset)):
        return sorted(repr(inner(item)) for item in thing)
    return tokenize(thing), inner(type(thing)) if callable(thing) else None


def _globals_used(function: types.FunctionType) -> dict[str, object]:
    def names(code: types.CodeType) -> set[str]:
        nested = (names(constant) for constant in code.co_consts if isinstance(constant, types.CodeType))
        return set(code.co_names).union(*nested)

    used = {name: function.__globals__[name] for name in sorted(names(function.__code__) & set(function.__globals__))}
    return {name: value.__code__ if _is_foreign(value, function.__module__) else value for name, value in used.items()}


def _is_foreign(value: object, module: str) -> bool:
    return isinstance(value, types.FunctionType) and value.__module__ != module


def _members(base: type) -> dict[str, object]:
    """A class's methods and plain constants. This package's own are covered by its version."""
    if base.__module__.partition(".")[0] in (__package__, "builtins"):
        return {}
    kinds = (types.FunctionType, int, float, str, tuple)
    ignored = ("__module__", "__doc__", "__firstlineno__")
    return {name: value for name, value in vars(base).items() if isinstance(value, kinds) and name not in ignored}


def _read(path: Path) -> dict[str, Any]:
    try:
        note = json.loads(path.read_text())
    except (OSError, ValueError):
        return {}
    return note if isinstance(note, dict) else {}


def _fingerprint(path: Path) -> str:
    length = path.stat().st_size
    pieces = hashlib.sha256()
    with path.open("rb") as file:
        for i in range(_PIECES):
            file.seek(max(0, length - _PIECE_BYTES) * i // (_PIECES - 1))
            pieces.update(file.read(_PIECE_BYTES).ljust(_PIECE_BYTES, b"\0"))
    return f"{length}:{pieces.hexdigest()[:32]}"
