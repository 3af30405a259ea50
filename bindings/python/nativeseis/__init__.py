"""Takes ground roll and ghosts out of seismic records.

Samples are float32 arrays of (traces, samples), and positions are (x, y, depth) in metres. An array that is already
contiguous float32 is not copied. The GIL is released while the library works.
"""

from ._library import FileError, version
from .files import Gather, Reader, join, read, write
from .operators import Deghost, GroundRoll, Inspector, Layer, Modeller, NearSurface, Operator, Sampling, Separate

__version__ = version()
__all__ = [
    "Deghost",
    "FileError",
    "Gather",
    "GroundRoll",
    "Inspector",
    "Layer",
    "Modeller",
    "NearSurface",
    "Operator",
    "Reader",
    "Sampling",
    "Separate",
    "join",
    "read",
    "write",
]
