"""Tells a gather's components apart by the trace identification code, in header bytes 29-30."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from .files import Gather

_PRESSURE, _VERTICAL = 11, 12
_MOTIONS = [12, 13, 14, 15, 16, 17, 39, 40, 41]

# Revision 2 adds this to the code of an interpolated trace.
_INTERPOLATED = 16384


def components(gather: "Gather", pressure_only: bool) -> list[NDArray[np.bool_]]:
    """The live traces of each component. The vertical, which unmarked traces go with, comes last."""
    live = np.ones(len(gather.samples), bool) if gather.live is None else np.asarray(gather.live, bool)
    if gather.headers is None:
        return [live]
    kinds = (256 * gather.headers[:, 28].astype(int) + gather.headers[:, 29]) % _INTERPOLATED
    hydrophones = live & (kinds == _PRESSURE)
    geophones = np.isin(kinds, _MOTIONS)
    if pressure_only:
        return [hydrophones if hydrophones.any() else live & ~geophones]
    codes = np.where(hydrophones | geophones, kinds, _VERTICAL)
    return [live & (codes == code) for code in sorted(set(codes[live]), key=lambda code: bool(code == _VERTICAL))]
