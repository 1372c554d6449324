"""A surface, and all that can be asked of it."""

import json
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._inputs import Array, FilePath, numbers, paths
from ._messages import warn


@dataclass(frozen=True)
class Volume:
    """What lies between a surface and a reference, in the surface's unit."""

    area: float
    """The area in plan that both cover."""
    above: float
    """The volume where the surface lies above the reference."""
    below: float
    """The volume where it lies below."""
    net: float
    """Above less below, which is exact."""
    error: float
    """A bound on the error of ``above`` and of ``below``."""


def _unpickled(surface_file: bytes) -> "Surface":
    return Surface(_native.load(warn, ("the pickle", surface_file)))


class Surface:
    """A height z(x, y) over part of the plane, from ``interpolate``, ``fit`` or ``load``. It never changes.

    >>> import scatterloft as sl
    >>> ramp = sl.interpolate([[0, 0, 1], [4, 0, 3], [4, 3, 3], [0, 3, 1]])
    >>> ramp([1, 2, 9], 1).round(9)
    array([1.5, 2. , nan])
    >>> ramp.gradient(1, 1).round(9) + 0
    array([0.5, 0. ])
    >>> vertices, faces = ramp.mesh(tolerance=0.01)
    >>> vertices[faces].shape
    (2, 3, 3)
    >>> [level for level, line in ramp.contours(levels=[1.5, 2.5])]
    [1.5, 2.5]
    >>> round(ramp.volume(level=0).above, 6)
    24.0
    """

    def __init__(self, native: _native.Surface) -> None:
        if not isinstance(native, _native.Surface):
            raise ValueError("a Surface comes from interpolate(), fit() or load()")
        self._native = native

    def _sample(self, x: ArrayLike, y: ArrayLike, slopes: bool) -> Array:
        xs, ys = np.broadcast_arrays(numbers("x", x), numbers("y", y))
        found = self._native.sample(warn, xs.flatten(), ys.flatten(), slopes)
        return found.reshape((*xs.shape, 2) if slopes else xs.shape)

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Array:
        """The heights at some places, or NaN outside the surface. x and y broadcast."""
        return self._sample(x, y, slopes=False)[()]

    def gradient(self, x: ArrayLike, y: ArrayLike) -> Array:
        """The slopes along x and y, in a last axis of two."""
        return self._sample(x, y, slopes=True)

    def mesh(self, tolerance: float | None = None, **options: object) -> tuple[Array, NDArray[np.int64]]:
        """The vertices (n, 3) and faces (m, 3) of a mesh that is nowhere further from the surface than the tolerance.

        The options are the mesh and placement flags, such as ``max_triangles`` and ``solid``.
        """
        vertices, faces = self._native.mesh(warn, {"tolerance": tolerance, **options})
        return vertices.reshape(-1, 3), faces.reshape(-1, 3)

    def contours(
        self, interval: float | None = None, *, output: FilePath | Iterable[FilePath] | None = None, **options: object
    ) -> list[tuple[float, Array]]:
        """Each contour line as its level and an array of x, y, with the high ground on its left.

        The options are ``offset``, ``levels`` and ``tolerance``. ``output`` also writes them: .dxf, .geojson or .csv.
        """
        lines = self._native.contours(warn, paths(output), {"interval": interval, **options})
        return [(level, line.reshape(-1, 2)) for level, line in lines]

    def volume(
        self,
        level: float | Literal["border"] | None = None,
        *,
        against: "Surface | None" = None,
        output: FilePath | Iterable[FilePath] | None = None,
        cell: float | None = None,
        grid_origin: tuple[float, float] | None = None,
    ) -> Volume:
        """What lies above and below a level, the surface's own ``"border"``, or the surface ``against``.

        ``output`` maps the difference: .png, or a grid with this ``cell`` and ``grid_origin`` as .tif or .asc.
        """
        if (level is None) == (against is None):
            raise ValueError("give either `level` or `against`")
        if against is not None and not isinstance(against, Surface):
            raise ValueError("`against` takes a Surface; make one with interpolate() or load()")
        height = (
            float(level) if isinstance(level, Real) and not isinstance(level, bool) and math.isfinite(level) else None
        )
        if height is None and level is not None and not (isinstance(level, str) and level == "border"):
            raise ValueError(f'`level` takes a height or "border", not {level!r}')
        other = None if against is None else against._native
        grid: dict[str, object] = {"cell": cell, "grid_origin": grid_origin}
        return Volume(*self._native.volume(warn, height, other, paths(output), grid))

    def write(self, path: FilePath | Iterable[FilePath], **options: object) -> list[dict[str, Any]]:
        """Writes one file or several, each in the format of its extension. All appear, or none does.

        The options are the mesh and placement flags, ``cell`` and ``grid_origin``. It gives what the command reports of
        each output, such as ``"origin"``: the point that was subtracted where a format's precision needed that.

        >>> loft.write(["site.step", "site.stl"], solid=True)  # doctest: +SKIP
        """
        report = self._native.write(warn, paths(path), options)
        return list(json.loads(report)["outputs"])

    @property
    def bounds(self) -> Array:
        """The least and the greatest x, y and z of its vertices, in the shape (2, 3)."""
        return np.array(self._native.bounds())

    @property
    def crs(self) -> str | None:
        """Its reference system, such as ``"EPSG:25833"``, if that is known."""
        return self._native.crs()

    @property
    def units(self) -> str | None:
        """The unit of its coordinates, if that is known."""
        return self._native.units()

    @property
    def report(self) -> dict[str, Any]:
        """What was read and made, as in the command's report."""
        report: dict[str, Any] = json.loads(self._native.report)
        return report

    def __repr__(self) -> str:
        spans = [f"{axis} {low:.10g} to {high:.10g}" for axis, (low, high) in zip("xyz", self.bounds.T, strict=True)]
        return f"<scatterloft.Surface: {', '.join([*spans, *filter(None, [self.units, self.crs])])}>"

    def _repr_png_(self) -> bytes:
        return self._native.encoded(warn, True)

    def __reduce__(self) -> tuple[Callable[[bytes], "Surface"], tuple[bytes]]:
        return _unpickled, (self._native.encoded(warn, False),)

    def __copy__(self) -> "Surface":
        return self

    def __deepcopy__(self, memo: object) -> "Surface":
        return self
