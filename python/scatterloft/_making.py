"""The functions that read points."""

from pathlib import Path

from . import _native
from ._inputs import FilePath, Points, inputs, is_path, take_lines
from ._messages import warn
from ._surface import Surface


def interpolate(points: Points, **options: object) -> Surface:
    """The smooth surface through the points.

    ``points`` is an array of shape (n, 3), a data frame, a path, or several paths. The names of a data frame's columns
    are understood as a file's header is. The options are the reading and surface flags of ``scatterloft convert``.
    ``boundary``, ``hole`` and ``breaklines`` take paths, or arrays of shape (n, 2) or (n, 3).

    >>> tent = interpolate([[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0], [1, 1, 3]], flat=True)
    >>> float(tent(1, 0.5))
    1.5
    """
    return surface_through(points, options, covers_hull=False)


def surface_through(points: Points, options: dict[str, object], covers_hull: bool) -> Surface:
    lines = take_lines(options)
    return Surface(
        _native.interpolate(warn, inputs(points, options.get("columns") is not None), options, lines, covers_hull)
    )


def fit(points: Points, **options: object) -> Surface:
    """One B-spline near the points, with a shape if you like. The options are the flags of ``scatterloft fit``.

    >>> rows = [[x, y, x * x + y * y] for x in range(6) for y in range(6)]
    >>> round(float(fit(rows, convex=True, spans=(1, 1))(2.5, 1)), 4)
    7.25
    """
    lines = take_lines(options)
    return Surface(_native.fit(warn, inputs(points, options.get("columns") is not None), options, lines))


def load(path: FilePath) -> Surface:
    """Opens a finished surface: a surface file (``.json``), or a TIN such as LandXML.

    >>> design = load("design.xml")  # doctest: +SKIP
    """
    if not is_path(path):
        raise ValueError(f"load() takes a path, not {type(path).__name__}; interpolate() takes points")
    return Surface(_native.load(warn, path))


def tiles(points: Points, size: float, out_dir: FilePath, **options: object) -> list[Path]:
    """Cuts a cloud of any size into square tiles that stand alone, and gives their paths.

    The options are the flags of ``scatterloft tiles``.

    >>> for tile in tiles("county.laz", size=500, out_dir="tiles"):  # doctest: +SKIP
    ...     interpolate(tile).write(tile.with_suffix(".tif"), cell=1)
    """
    return _native.tiles(
        warn, inputs(points, options.get("columns") is not None), {"size": size, "out_dir": out_dir, **options}
    )
