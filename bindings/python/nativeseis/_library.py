"""The C library, its structs, and its statuses as exceptions."""

import ctypes
import json
import re
import sys
import weakref
from ctypes import c_char_p, c_double, c_int32, c_int64, c_size_t, c_void_p
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

Self = TypeVar("Self", bound="Handle")


def _load() -> ctypes.CDLL:
    suffix = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
    try:
        loaded = ctypes.CDLL(str(Path(__file__).with_name(f"libnativeseis{suffix}")))
    except OSError as error:
        raise ImportError(f"NativeSeis cannot load its library: {error}. Build it on this machine with pip.") from error
    loaded.ns_version.restype = loaded.ns_error.restype = c_char_p
    # Destroying nothing fails only where the library cannot run.
    if loaded.ns_destroy(None):
        raise ImportError(loaded.ns_error().decode())
    return loaded


library = _load()


class FileError(OSError):
    """A file cannot be read or written. The message names it and the cause."""


def version() -> str:
    return str(library.ns_version().decode())


_EXCEPTIONS = {1: ValueError, 2: FileError, 3: MemoryError}

# The keywords that differ from the C library's members.
_KEYWORDS = {"compute.threads": "threads", "highest_frequency": "max_frequency", "layers": "model"}
_SWITCHES = {"salvage", "find_depth", "calibrate", "exact", "plain", "cone_only"}


def spell(message: str) -> str:
    """The C library names a setting as options.units = feet, which here is units="feet"."""

    def keyword(setting: re.Match[str]) -> str:
        name, value = setting.groups()
        if name in _SWITCHES:
            return f"{name}=True"
        return _KEYWORDS.get(name, name) + (f'="{value}"' if value else "=")

    message = message.replace("options.first_offset and options.offset_step", "offsets=(first, step)")
    return re.sub(r"\boptions\.((?:compute\.)?[a-z_]+)(?: = ([\w,:]*\w))?", keyword, message)


def _convert(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return c_void_p(value.ctypes.data)
    if isinstance(value, int):
        return c_size_t(value)
    if isinstance(value, ctypes.Structure):
        return ctypes.byref(value)
    return value


def call(name: str, *arguments: Any) -> None:
    """Calls a function. Integers pass as size_t, and arrays and structs by address."""
    status = getattr(library, name)(*map(_convert, arguments))
    if status:
        raise _EXCEPTIONS.get(status, RuntimeError)(spell(library.ns_error().decode()))


def optional(value: float | None) -> Any:
    """For a member that points at its number, since zero is a value of its own there."""
    return None if value is None else np.array([value], np.float64)


def struct(*groups: tuple[Any, str]) -> Any:
    """A struct from runs of members of one type."""
    fields = [(name, kind) for kind, names in groups for name in names.split()]
    return type("Struct", (ctypes.Structure,), {"_fields_": fields})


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
Grid = struct((Time, "x"), (c_int64, "rows"), (c_void_p, "vp vs density q"))
ReadOptions = struct(
    (c_size_t, "size"),
    (c_double, "first_offset offset_step"),
    (c_int64, "shard shards"),
    (c_double, "interval"),
    (c_void_p, "first_time"),
    (c_int64, "samples"),
    (c_double, "coordinate_scale elevation_scale"),
    (c_char_p, "format byte_order sample_format units coordinate_unit geometry gather_by header positions"),
    (ctypes.POINTER(c_char_p), "sps"),
    (c_size_t, "sps_count"),
    (c_int64, "salvage"),
)
GroundRollOptions = struct(
    *HEAD,
    (c_int64, "method"),
    (c_double, "velocity strength cone highest_frequency"),
    (c_double * 4, "corners"),
    (c_void_p, "layers"),
    (c_size_t, "layer_count"),
    (c_double, "reflection_velocity"),
    (c_int64, "modes"),
    (c_void_p, "source_depth"),
    (c_int64, "exact plain cone_only"),
    (c_char_p, "model_file"),
)
DeghostOptions = struct(
    *HEAD,
    (c_int64, "method source_side find_depth"),
    (c_double, "depth water_velocity reflectivity stabilisation low_cut high_cut"),
    (c_int64, "keep_swell keep_direct_wave"),
)
SeparateOptions = struct(
    *HEAD,
    (c_void_p, "inputs outputs"),
    (c_size_t, "input_count output_count"),
    (c_double, "vp vs density water_velocity water_density"),
    (c_void_p, "datum azimuth"),
    (c_double, "level_gap"),
    (c_int64, "calibrate point_source displacement form"),
    (c_double, "damping q"),
    (c_int64, "trust_gains"),
)
NearSurfaceOptions = struct(*HEAD, (c_int64, "layers"))
QcOptions = struct(*HEAD, (c_double, "weak_db noisy_db warn_share fail_share"))
ModelOptions = struct(
    *HEAD,
    (c_void_p, "layers outputs"),
    (c_size_t, "layer_count output_count"),
    (c_double, "frequency"),
    (c_int64, "explosion line_source finite_differences"),
    (ctypes.POINTER(Grid), "grid"),
    (c_double, "cell time_step"),
)


class Handle:
    """An object of the library, freed by close, by a with block, or when it is collected."""

    def __init__(self, create: str, *arguments: Any) -> None:
        self._handle = c_void_p()
        call(create, *arguments, ctypes.byref(self._handle))
        self._free = weakref.finalize(self, library.ns_destroy, self._handle)

    def close(self) -> None:
        self._free()

    def _report(self) -> dict[str, Any]:
        text = c_char_p()
        call("ns_report", self._handle, ctypes.byref(text))
        report = dict(json.loads(text.value or b"{}"))
        report["warnings"] = [spell(warning) for warning in report["warnings"]]
        if report.get("warning"):
            report["warning"] = spell(report["warning"])
        return report

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
