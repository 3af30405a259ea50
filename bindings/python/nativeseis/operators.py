"""The methods. Each is made once for a time axis, and applied to many gathers by one thread at a time."""

import ctypes
import os
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _components
from . import _library as c
from .gathers import Gather, Grid
from .gathers import Layer as Layer
from .gathers import Samples as Samples
from .gathers import Sampling as Sampling
from .gathers import positions as positions

FIELDS = "p vx vy vz tx ty tz txx vx-deep vy-deep vz-deep".split()
PARTS = ["", "-up", "-down", "-up-p", "-up-sv", "-up-sh"]


def _choose(name: str, choices: Sequence[str]) -> int:
    if name not in choices:
        raise ValueError(f"{name!r} is none of {', '.join(choices)}.")
    return choices.index(name)


def _channels(names: Sequence[str]) -> NDArray[np.int32]:
    known = [field + part for field in FIELDS for part in PARTS]
    return np.array([divmod(_choose(name, known), len(PARTS)) for name in names], np.int32)


def _layers(layers: Sequence[Layer]) -> NDArray[np.float64]:
    return np.array([[value or 0 for value in Layer(*layer)] for layer in layers], np.float64)


def _grid(grid: Grid) -> Any:
    """A pointer to the C library's grid, which keeps its arrays alive."""
    given = [value for value in (grid.vp, grid.vs, grid.density, grid.q) if value is not None]
    arrays = [np.ascontiguousarray(array, np.float32) for array in np.broadcast_arrays(*given)]
    if arrays[0].ndim != 2:
        raise ValueError(f"A grid's properties are arrays of (columns, rows), not of {arrays[0].shape}.")
    columns, rows = arrays[0].shape
    result = c.Grid(c.Time(columns, grid.spacing, grid.x), rows, *(array.ctypes.data for array in arrays))
    result.arrays = arrays
    return ctypes.pointer(result)


def _literal(value: float | None) -> float | None:
    """To the C library a zero means the default, so a true zero is passed as the least positive number."""
    return sys.float_info.min if value == 0 else value


def _finite(samples: Samples) -> Samples:
    return np.where(np.isfinite(samples), samples, np.float32(0))


def _only(traces: NDArray[np.bool_], samples: Samples) -> Samples:
    """To an operator, a trace of zeros is dead."""
    return np.where(traces[:, None], samples, np.float32(0))


def _output(out: Samples | None, shape: tuple[int, ...]) -> Samples:
    if out is None:
        return np.empty(shape, np.float32)
    if out.shape != shape or out.dtype != np.float32 or not out.flags.c_contiguous or not out.flags.writeable:
        raise ValueError(f"out must be a writable, contiguous float32 array of {shape}.")
    return out


class Operator(c.Handle):
    """What the methods share. Each also takes threads, and fft: auto, managed, fftw or mkl."""

    # The axes that come before (traces, samples), in the input and in the output.
    _inputs: tuple[int, ...] = ()
    _outputs: tuple[int, ...] = ()
    _pressure_only = False
    _needs_positions = True
    _clears_nans = True

    def __init__(
        self, name: str, kind: Any, time: Sampling, members: dict[str, Any], /, *, threads: int = 1, fft: str = "auto"
    ) -> None:
        self.time = Sampling(*time)
        settings = c.options(kind, threads=threads, fft=_choose(fft, ["auto", "managed", "fftw", "mkl"]), **members)
        super().__init__(f"ns_{name}_create", c.Time(*self.time), settings)

    def apply(
        self,
        sources: Gather | Sequence[Gather] | ArrayLike,
        receivers: ArrayLike | None = None,
        samples: ArrayLike | None = None,
        out: Samples | None = None,
    ) -> Samples:
        """Works on a gather, as apply(shot), or on bare arrays, as apply(sources, receivers, samples).

        Of a gather, as in the program, the components are processed apart, dead and auxiliary traces pass by, and a
        NaN becomes zero. With arrays there is one source, or one a trace. The output may be the input.
        """
        if receivers is not None and samples is not None:
            return self._apply_arrays(np.asarray(sources), receivers, samples, out)
        gathers = list(sources) if isinstance(sources, Sequence) else [sources]
        if receivers is not None or not gathers or not all(isinstance(gather, Gather) for gather in gathers):
            raise TypeError("Give a Gather, or the sources, the receivers and the samples.")
        result = self._apply_gathers([self._checked(gather) for gather in gathers if isinstance(gather, Gather)])
        if out is None:
            return result
        _output(out, result.shape)[...] = result
        return out

    def apply_gather(self, gather: Gather) -> Samples:
        """The same as apply(gather)."""
        return self._apply_gathers([self._checked(gather)])

    @property
    def report(self) -> dict[str, Any]:
        """What the last gather showed, with any warnings."""
        return self._report()

    def _checked(self, gather: Gather) -> Gather:
        if gather.time != self.time:
            raise ValueError(f"The gather's time axis is {gather.time}, and this operator's is {self.time}.")
        if self._needs_positions and not gather.has_positions:
            raise ValueError("The gather has no positions; read it with offsets=(first, step), positions= or sps=.")
        return gather.with_samples(_finite(gather.samples)) if self._clears_nans else gather

    def _apply_gathers(self, gathers: list[Gather]) -> Samples:
        (gather,) = gathers
        result = gather.samples
        for traces in _components.components(gather, self._pressure_only):
            output = self.apply(gather.sources, gather.receivers, _only(traces, gather.samples))
            result = np.where(traces[:, None], output, result)
        return result

    def _apply_arrays(
        self, sources: ArrayLike, receivers: ArrayLike, samples: ArrayLike, out: Samples | None
    ) -> Samples:
        starts = positions(sources)
        ends = positions(receivers)
        given = np.ascontiguousarray(samples, np.float32)
        size = (len(ends), self.time.samples)
        if given.shape != self._inputs + size:
            raise ValueError(f"The samples' shape is {given.shape}, not {self._inputs + size}.")
        result = _output(out, self._outputs + size)
        c.call("ns_apply", self._handle, starts, len(starts), ends, len(ends), given, given.size, result, result.size)
        return result


class GroundRoll(Operator):
    """Removes ground roll. The method is auto, thinness, elastic, fk or lowcut; with a model, elastic.

    The model is layers, or the path of a model file, which may be a survey's.
    """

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
        model: Sequence[Layer] | str | os.PathLike[str] = (),
        reflection_velocity: float | None = None,
        modes: int | None = None,
        source_depth: float | None = None,
        exact: bool = False,
        plain: bool = False,
        cone_only: bool = False,
        **compute: Any,
    ) -> None:
        file = os.fsencode(model) if isinstance(model, (str, os.PathLike)) else None
        layers = () if isinstance(model, (str, os.PathLike)) else model
        method = method or ("elastic" if file is not None or len(layers) else "auto")
        self._needs_positions = method != "lowcut" or cone_only
        super().__init__(
            "groundroll",
            c.GroundRollOptions,
            time,
            dict(
                method=_choose(method, ["auto", "thinness", "elastic", "fk", "lowcut"]),
                velocity=velocity,
                strength=strength,
                cone=cone,
                highest_frequency=max_frequency,
                corners=corners,
                layers=_layers(layers),
                layer_count=len(layers),
                model_file=file,
                reflection_velocity=reflection_velocity,
                modes=modes,
                source_depth=c.optional(source_depth),
                exact=exact,
                plain=plain,
                cone_only=cone_only,
            ),
            **compute,
        )


class Deghost(Operator):
    """Removes a ghost.

    The method is local, which is the one for raw records, or fk, lowfreq, vertical or derivative.
    The depth is the positions' unless given or found.
    """

    _pressure_only = True
    _needs_positions = False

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
        low_cut: float | None = None,
        high_cut: float | None = None,
        keep_swell: bool = False,
        keep_direct_wave: bool = False,
        **compute: Any,
    ) -> None:
        super().__init__(
            "deghost",
            c.DeghostOptions,
            time,
            dict(
                method=_choose(method, ["fk", "lowfreq", "vertical", "derivative", "local"]),
                source_side=_choose(side, ["receiver", "source"]),
                depth=depth,
                find_depth=find_depth,
                water_velocity=water_velocity,
                reflectivity=_literal(reflectivity),
                stabilisation=stabilisation,
                low_cut=_literal(low_cut),
                high_cut=high_cut,
                keep_swell=keep_swell,
                keep_direct_wave=keep_direct_wave,
            ),
            **compute,
        )


class StreamingDeghost(c.Handle):
    """The lowfreq deghoster as a running filter. Blocks may have any length, and come back `delay` samples late."""

    def __init__(
        self,
        interval: float,
        depth: float,
        *,
        channels: int = 1,
        water_velocity: float | None = None,
        low_cut: float | None = None,
        high_cut: float | None = None,
    ) -> None:
        self.channels = channels
        settings = c.options(
            c.DeghostOptions, depth=depth, water_velocity=water_velocity, low_cut=_literal(low_cut), high_cut=high_cut
        )
        super().__init__("ns_stream_create", ctypes.c_double(interval), channels, settings)
        delay = ctypes.c_int64()
        c.call("ns_stream_delay", self._handle, ctypes.byref(delay))
        self.delay = delay.value

    def process(self, block: ArrayLike, out: Samples | None = None) -> Samples:
        """Filters the next block of (channels, samples). One channel may be a plain row."""
        given = np.ascontiguousarray(block, np.float32)
        if np.atleast_2d(given).shape[:-1] != (self.channels,):
            raise ValueError(f"A block has the shape ({self.channels}, samples), not {given.shape}.")
        result = _output(out, given.shape)
        c.call("ns_stream_process", self._handle, given, result, given.size)
        return result

    def reset(self) -> None:
        """Forgets the past, for a new record."""
        c.call("ns_stream_reset", self._handle)


class Separate(Operator):
    """Parts up from down, as Separate(time, ["p", "vz"], ["p-up"]).

    Arrays are (fields, traces, samples), and apply also takes a list of gathers, one an input.
    Properties left out are fitted.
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
        form: str = "auto",
        damping: float | None = None,
        q: float | None = None,
        trust_gains: bool = False,
        **compute: Any,
    ) -> None:
        self._inputs = (len(inputs),)
        self._outputs = (len(outputs),)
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
                datum=c.optional(datum),
                azimuth=c.optional(azimuth),
                form=_choose(form, ["auto", "flat", "rugged"]),
                damping=damping,
                q=q,
                trust_gains=trust_gains,
            ),
            **compute,
        )

    def _apply_gathers(self, gathers: list[Gather]) -> Samples:
        # A station that lacks one component cannot be separated.
        whole = np.all([_components.live(gather) for gather in gathers], axis=0)
        samples = [_only(whole, gather.samples) for gather in gathers]
        return self.apply(gathers[0].sources, gathers[0].receivers, samples)


class Inspector(Operator):
    """Cleans a shot, and judges it and its channels in the report. Auxiliary traces are not judged."""

    _needs_positions = False

    # A NaN is a fault to be reported.
    _clears_nans = False

    # The last gather's traces that were judged; None for bare arrays.
    _inspected: NDArray[np.intp] | None = None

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

    @property
    def report(self) -> dict[str, Any]:
        """The verdict. Channels count from 1, in the order of the whole gather."""
        report = self._report()
        if self._inspected is not None:
            for bad in report["badChannels"]:
                bad["channel"] = int(self._inspected[bad["channel"] - 1]) + 1
        return report

    def _apply_gathers(self, gathers: list[Gather]) -> Samples:
        (gather,) = gathers
        live = _components.live(gather)
        channels = np.flatnonzero(_components.receivers(gather))
        sources = np.broadcast_to(gather.sources, gather.receivers.shape)
        cleaned = gather.samples.copy()
        cleaned[channels] = self.apply(sources[channels], gather.receivers[channels], _only(live, cleaned)[channels])
        self._inspected = channels
        return np.where(live[:, None], _finite(cleaned), gather.samples)

    def _apply_arrays(
        self, sources: ArrayLike, receivers: ArrayLike, samples: ArrayLike, out: Samples | None
    ) -> Samples:
        self._inspected = None
        return super()._apply_arrays(sources, receivers, samples, out)


class NearSurface(Operator):
    """Finds the layers under a shot."""

    _outputs = (0,)

    def __init__(self, time: Sampling, *, layers: int | None = None, **compute: Any) -> None:
        super().__init__("nearsurface", c.NearSurfaceOptions, time, dict(layers=layers), **compute)

    def estimate(
        self, sources: Gather | ArrayLike, receivers: ArrayLike | None = None, samples: ArrayLike | None = None
    ) -> list[Layer]:
        """The layers under a gather, or under bare arrays; none if the shot shows no surface wave."""
        self.apply(sources, receivers, samples)
        return [Layer(**layer) for layer in self.report["layers"]]

    def _apply_gathers(self, gathers: list[Gather]) -> Samples:
        (gather,) = gathers
        vertical = _components.components(gather, pressure_only=False)[-1]
        return self.apply(gather.sources, gather.receivers, _only(vertical, gather.samples))


class Modeller(Operator):
    """Computes records over flat layers, exactly or by finite differences, or over a Grid by finite differences."""

    _inputs = (0,)

    def __init__(
        self,
        time: Sampling,
        model: Sequence[Layer] | Grid,
        outputs: Sequence[str] = ("vz",),
        *,
        frequency: float | None = None,
        explosion: bool = False,
        line_source: bool = False,
        finite_differences: bool = False,
        cell: float | None = None,
        time_step: float | None = None,
        **compute: Any,
    ) -> None:
        self._outputs = (len(outputs),)
        earth = (
            dict(grid=_grid(model)) if isinstance(model, Grid) else dict(layers=_layers(model), layer_count=len(model))
        )
        super().__init__(
            "model",
            c.ModelOptions,
            time,
            dict(
                earth,
                outputs=_channels(outputs),
                output_count=len(outputs),
                frequency=frequency,
                explosion=explosion,
                line_source=line_source,
                finite_differences=finite_differences,
                cell=cell,
                time_step=time_step,
            ),
            **compute,
        )

    def record(self, source: ArrayLike, receivers: ArrayLike) -> Samples:
        """An array of (outputs, traces, samples)."""
        return self.apply(source, receivers, np.empty((0, len(positions(receivers)), self.time.samples)))
