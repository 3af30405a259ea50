"""Tells a gather's traces apart by the trace identification code, in header bytes 29-30."""

import numpy as np
from numpy.typing import NDArray

from .gathers import Gather

_SEISMIC, _DEAD, _PRESSURE, _VERTICAL = 1, 2, 11, 12
_MOTIONS = [12, 13, 14, 15, 16, 17, 39, 40, 41]

# Revision 2 adds this to the code of an interpolated trace.
_INTERPOLATED = 16384


def live(gather: Gather) -> NDArray[np.bool_]:
    return np.ones(len(gather.samples), bool) if gather.live is None else np.asarray(gather.live, bool)


def kinds(gather: Gather) -> NDArray[np.int_]:
    """Without headers, a trace is plain seismic data, or dead."""
    if gather.headers is None:
        return np.where(live(gather), _SEISMIC, _DEAD)
    return (256 * gather.headers[:, 28].astype(int) + gather.headers[:, 29]) % _INTERPOLATED


def receivers(gather: Gather) -> NDArray[np.bool_]:
    """The traces that are not auxiliary."""
    return np.logical_or(live(gather), kinds(gather) == _DEAD)


def components(gather: Gather, pressure_only: bool) -> list[NDArray[np.bool_]]:
    """The live traces of each component. The vertical, which unmarked traces go with, comes last."""
    wanted = live(gather)
    codes = kinds(gather)
    hydrophones = wanted & (codes == _PRESSURE)
    geophones = np.isin(codes, _MOTIONS)
    if pressure_only:
        return [hydrophones if hydrophones.any() else wanted & ~geophones]
    codes = np.where(hydrophones | geophones, codes, _VERTICAL)
    present = sorted(set(codes[wanted]), key=lambda code: bool(code == _VERTICAL))
    return [wanted & (codes == code) for code in present] or [wanted]
