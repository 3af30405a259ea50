"""Takes ground roll and ghosts out of seismic records.

Samples are float32 arrays of (traces, samples), and positions are (x, y, depth) in metres. An array that is already
contiguous float32 is not copied. The GIL is released while the library works.
"""

from ._library import FileError, version
from .files import Reader, join, read, write
from .gathers import Gather, Grid, Layer, Sampling
from .operators import Deghost, GroundRoll, Inspector, Modeller, NearSurface, Operator, Separate, StreamingDeghost

__version__ = version()
__all__ = [
    "Deghost",
    "FileError",
    "Gather",
    "Grid",
    "GroundRoll",
    "Inspector",
    "Layer",
    "Modeller",
    "NearSurface",
    "Operator",
    "Reader",
    "Sampling",
    "Separate",
    "StreamingDeghost",
    "join",
    "read",
    "write",
]
