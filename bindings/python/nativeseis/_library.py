"""The C library, its structs, and its statuses as exceptions."""

import ctypes
import weakref
from ctypes import c_double, c_int32, c_int64, c_size_t, c_void_p
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

Self = TypeVar("Self", bound="Handle")
library = ctypes.CDLL(str(Path(__file__).with_name("libnativeseis.so")))
library.ns_version.restype = library.ns_error.restype = ctypes.c_char_p


class FileError(OSError):
    """A file cannot be read or written. The message names it and the cause."""


def version() -> str:
    return str(library.ns_version().decode())


def call(name: str, *arguments: Any) -> None:
    """Calls a function. Integers pass as size_t, and arrays and structs by address."""

    def convert(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return c_void_p(value.ctypes.data)
        return (
            c_size_t(value)
            if isinstance(value, int)
            else ctypes.byref(value)
            if isinstance(value, ctypes.Structure)
            else value
        )

    if status := getattr(library, name)(*map(convert, arguments)):
        raise {1: ValueError, 2: FileError, 3: MemoryError}.get(status, RuntimeError)(library.ns_error().decode())


def struct(*groups: tuple[Any, str]) -> Any:
    """A struct from runs of members of one type."""
    return type(
        "Struct", (ctypes.Structure,), {"_fields_": [(name, kind) for kind, names in groups for name in names.split()]}
    )


def options(kind: Any, **members: Any) -> Any:
    """An options struct, in which None is the default. Arrays stay alive with it."""
    values = {
        name: value.ctypes.data if isinstance(value, np.ndarray) else value
        for name, value in members.items()
        if value is not None
    }
    result = kind(size=ctypes.sizeof(kind), **values)
    result.arrays = members
    return result


HEAD = (c_size_t, "size"), (c_int32, "threads fft")
Time = struct((c_int64, "count"), (c_double, "interval first"))
GatherShape = struct((Time, "time"), (c_int64, "traces has_positions"))
ReadOptions = struct((c_size_t, "size"), (c_double, "first_offset offset_step"), (c_int64, "shard shards"))
GroundRollOptions = struct(
    *HEAD,
    (c_int64, "method"),
    (c_double, "velocity strength cone highest_frequency"),
    (c_double * 4, "corners"),
    (c_void_p, "layers"),
    (c_size_t, "layer_count"),
)
DeghostOptions = struct(
    *HEAD, (c_int64, "method source_side find_depth"), (c_double, "depth water_velocity reflectivity stabilisation")
)
SeparateOptions = struct(
    *HEAD,
    (c_void_p, "inputs outputs"),
    (c_size_t, "input_count output_count"),
    (c_double, "vp vs density water_velocity water_density"),
    (c_void_p, "datum azimuth"),
    (c_double, "level_gap"),
    (c_int64, "calibrate point_source displacement"),
)
NearSurfaceOptions = struct(*HEAD, (c_int64, "layers"))
QcOptions = struct(*HEAD, (c_double, "weak_db noisy_db warn_share fail_share"))
ModelOptions = struct(
    *HEAD,
    (c_void_p, "layers outputs"),
    (c_size_t, "layer_count output_count"),
    (c_double, "frequency"),
    (c_int64, "explosion line_source finite_differences"),
)


class Handle:
    """An object of the library, freed by close, by a with block, or when it is collected."""

    def __init__(self, create: str, *arguments: Any) -> None:
        self._handle = c_void_p()
        call(create, *arguments, ctypes.byref(self._handle))
        self._free = weakref.finalize(self, library.ns_destroy, self._handle)

    def close(self) -> None:
        self._free()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
