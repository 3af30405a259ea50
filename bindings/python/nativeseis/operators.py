"""The methods. Each is made once for a time axis, and applied to many gathers by one thread at a time."""

import ctypes
import json
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _library as c
from ._components import components

if TYPE_CHECKING:
    from .files import Gather

Samples = NDArray[np.float32]
FIELDS = "p vx vy vz tx ty tz txx vx-deep vy-deep vz-deep".split()
PARTS = ["", "-up", "-down", "-up-p", "-up-sv", "-up-sh"]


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


def positions(places: ArrayLike) -> NDArray[np.float64]:
    result = np.ascontiguousarray(np.atleast_2d(places), np.float64)
    if result.ndim != 2 or result.shape[1] != 3:
        raise ValueError(f"Positions are rows of x, y and depth, not an array of {result.shape}.")
    return result


def _choose(name: str, choices: Sequence[str]) -> int:
    if name not in choices:
        raise ValueError(f"{name!r} is none of {', '.join(choices)}.")
    return choices.index(name)


def _channels(names: Sequence[str]) -> NDArray[np.int32]:
    known = [field + part for field in FIELDS for part in PARTS]
    return np.array([divmod(_choose(name, known), len(PARTS)) for name in names], np.int32)


def _layers(layers: Sequence[Layer]) -> NDArray[np.float64]:
    return np.array([[value or 0 for value in Layer(*layer)] for layer in layers], np.float64)


def _literal(value: float | None) -> float | None:
    """To the C library a zero means the default, so a true zero is passed as the least positive number."""
    return sys.float_info.min if value == 0 else value


class Operator(c.Handle):
    """What the methods share. Each also takes threads, and fft: auto, managed, fftw or mkl."""

    def __init__(
        self, name: str, kind: Any, time: Sampling, members: dict[str, Any], /, *, threads: int = 1, fft: str = "auto"
    ) -> None:
        self.time = Sampling(*time)
        settings = c.options(kind, threads=threads, fft=_choose(fft, ["auto", "managed", "fftw", "mkl"]), **members)
        super().__init__(f"ns_{name}_create", c.Time(*self.time), settings)

    _inputs: tuple[int, ...] = ()
    _outputs: tuple[int, ...] = ()
    _pressure_only = False

    def apply_gather(self, gather: "Gather") -> Samples:
        """As in the program, components are processed apart, other traces pass by, and a NaN becomes zero."""
        samples = np.where(np.isfinite(gather.samples), gather.samples, np.float32(0))
        result = samples
        for traces in components(gather, self._pressure_only):
            chosen = traces[:, None]
            output = self.apply(gather.sources, gather.receivers, np.where(chosen, samples, np.float32(0)))
            result = np.where(chosen, output, result)
        return result

    def apply(
        self, sources: ArrayLike, receivers: ArrayLike, samples: ArrayLike, out: Samples | None = None
    ) -> Samples:
        """Works on one gather's arrays. There is one source, or one a trace. The output may be the input."""
        sources, receivers, given = positions(sources), positions(receivers), np.ascontiguousarray(samples, np.float32)
        needed, shape = ((*fields, len(receivers), self.time.samples) for fields in (self._inputs, self._outputs))
        if given.shape != needed:
            raise ValueError(f"The samples' shape is {given.shape}, not {needed}.")
        out = np.empty(shape, np.float32) if out is None else out
        if out.shape != shape or out.dtype != np.float32 or not out.flags.c_contiguous or not out.flags.writeable:
            raise ValueError(f"out must be a writable, contiguous float32 array of {shape}.")
        c.call(
            "ns_apply", self._handle, sources, len(sources), receivers, len(receivers), given, given.size, out, out.size
        )
        return out

    @property
    def report(self) -> dict[str, Any]:
        """What the last gather showed, with any warnings."""
        text = ctypes.c_char_p()
        c.call("ns_report", self._handle, ctypes.byref(text))
        return dict(json.loads(text.value or b"{}"))


class GroundRoll(Operator):
    """Removes ground roll. The method is auto, thinness, elastic, fk or lowcut; with a model, elastic."""

    def __init__(
        self,
        time: Sampling,
        method: str | None = None,
        *,
        velocity: float | None = None,
        strength: float | None = None,
        cone: float | None = None,
        max_frequency: float | None = None,
        corners: tuple[float, float, float, float] | None = None,
        model: Sequence[Layer] = (),
        **compute: Any,
    ) -> None:
        super().__init__(
            "groundroll",
            c.GroundRollOptions,
            time,
            dict(
                method=_choose(
                    method or ("elastic" if len(model) else "auto"), ["auto", "thinness", "elastic", "fk", "lowcut"]
                ),
                velocity=velocity,
                strength=strength,
                cone=cone,
                highest_frequency=max_frequency,
                corners=corners,
                layers=_layers(model),
                layer_count=len(model),
            ),
            **compute,
        )


class Deghost(Operator):
    """Removes a ghost.

    The method is fk, lowfreq, vertical or derivative. The depth is the positions' unless given or found.
    """

    _pressure_only = True

    def __init__(
        self,
        time: Sampling,
        method: str = "fk",
        *,
        side: str = "receiver",
        depth: float | None = None,
        find_depth: bool = False,
        water_velocity: float | None = None,
        reflectivity: float | None = None,
        stabilisation: float | None = None,
        **compute: Any,
    ) -> None:
        super().__init__(
            "deghost",
            c.DeghostOptions,
            time,
            dict(
                method=_choose(method, ["fk", "lowfreq", "vertical", "derivative"]),
                source_side=_choose(side, ["receiver", "source"]),
                depth=depth,
                find_depth=find_depth,
                water_velocity=water_velocity,
                reflectivity=_literal(reflectivity),
                stabilisation=stabilisation,
            ),
            **compute,
        )


class Separate(Operator):
    """Parts up from down, as Separate(time, ["p", "vz"], ["p-up"]).

    Arrays are (fields, traces, samples). Properties left out are fitted.
    """

    def __init__(
        self,
        time: Sampling,
        inputs: Sequence[str],
        outputs: Sequence[str],
        *,
        vp: float | None = None,
        vs: float | None = None,
        density: float | None = None,
        water_velocity: float | None = None,
        water_density: float | None = None,
        datum: float | None = None,
        azimuth: float | None = None,
        level_gap: float | None = None,
        calibrate: bool = False,
        point_source: bool = False,
        displacement: bool = False,
        **compute: Any,
    ) -> None:
        self._inputs, self._outputs = (len(inputs),), (len(outputs),)
        optional = {
            name: np.array([value], np.float64)
            for name, value in dict(datum=datum, azimuth=azimuth).items()
            if value is not None
        }
        super().__init__(
            "separate",
            c.SeparateOptions,
            time,
            dict(
                inputs=_channels(inputs),
                outputs=_channels(outputs),
                input_count=len(inputs),
                output_count=len(outputs),
                vp=vp,
                vs=vs,
                density=density,
                water_velocity=water_velocity,
                water_density=water_density,
                level_gap=level_gap,
                calibrate=calibrate,
                point_source=point_source,
                displacement=displacement,
                **optional,
            ),
            **compute,
        )


class Inspector(Operator):
    """Cleans a shot, and judges it and its channels in the report."""

    def __init__(
        self,
        time: Sampling,
        *,
        weak_db: float | None = None,
        noisy_db: float | None = None,
        warn_share: float | None = None,
        fail_share: float | None = None,
        **compute: Any,
    ) -> None:
        super().__init__(
            "qc",
            c.QcOptions,
            time,
            dict(weak_db=weak_db, noisy_db=noisy_db, warn_share=warn_share, fail_share=_literal(fail_share)),
            **compute,
        )


class NearSurface(Operator):
    """Finds the layers under a shot."""

    _outputs = (0,)

    def __init__(self, time: Sampling, *, layers: int | None = None, **compute: Any) -> None:
        super().__init__("nearsurface", c.NearSurfaceOptions, time, dict(layers=layers), **compute)

    def estimate(self, sources: ArrayLike, receivers: ArrayLike, samples: ArrayLike) -> list[Layer]:
        """The layers; none if the shot shows no surface wave."""
        self.apply(sources, receivers, samples)
        return [Layer(**layer) for layer in self.report["layers"]]


class Modeller(Operator):
    """Computes records over flat layers, exactly or by finite differences."""

    _inputs = (0,)

    def __init__(
        self,
        time: Sampling,
        model: Sequence[Layer],
        outputs: Sequence[str] = ("vz",),
        *,
        frequency: float | None = None,
        explosion: bool = False,
        line_source: bool = False,
        finite_differences: bool = False,
        **compute: Any,
    ) -> None:
        self._outputs = (len(outputs),)
        super().__init__(
            "model",
            c.ModelOptions,
            time,
            dict(
                layers=_layers(model),
                layer_count=len(model),
                outputs=_channels(outputs),
                output_count=len(outputs),
                frequency=frequency,
                explosion=explosion,
                line_source=line_source,
                finite_differences=finite_differences,
            ),
            **compute,
        )

    def record(self, source: ArrayLike, receivers: ArrayLike) -> Samples:
        """An array of (outputs, traces, samples)."""
        return self.apply(source, receivers, np.empty((0, len(positions(receivers)), self.time.samples)))
