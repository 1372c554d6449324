"""Turns scattered x, y, z points into a smooth surface, with its meshes, contours, grids and volumes.

>>> import scatterloft as sl
>>> ramp = sl.interpolate([[0, 0, 1], [4, 0, 3], [4, 3, 3], [0, 3, 1]])
>>> round(float(ramp(1, 1)), 9)
1.5

Options are the command's flags as keywords: ``--max-edge 5`` is ``max_edge=5``.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._messages import DataWarning
from ._native import VERSION, Error, NoSurfaceError

__version__ = VERSION
__all__ = [
    "DataWarning",
    "Error",
    "NoSurfaceError",
    "Surface",
    "Volume",
    "fit",
    "griddata",
    "interpolate",
    "load",
    "tiles",
]

if TYPE_CHECKING:
    from ._griddata import griddata
    from ._making import fit, interpolate, load, tiles
    from ._surface import Surface, Volume
else:
    # These wait until they are used, so that the command does not wait for NumPy.
    _HOMES = {"griddata": "._griddata", "Surface": "._surface", "Volume": "._surface"}

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES.get(name, "._making"), __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
