"""From arrays, tables and paths to what the native part reads: paths, and columns."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
FilePath: TypeAlias = str | os.PathLike[str]
Points: TypeAlias = ArrayLike | FilePath | Sequence[FilePath] | Mapping[str, ArrayLike]
Column: TypeAlias = tuple[str | None, Array | list[object]]
Input: TypeAlias = FilePath | tuple[str, bytes] | tuple[str, Sequence[Column]]

_NAME = "the points"


def is_path(value: object) -> TypeGuard[FilePath]:
    return isinstance(value, str | os.PathLike)


def paths(given: FilePath | Iterable[FilePath] | None) -> list[FilePath]:
    if isinstance(given, str | os.PathLike):
        return [given]
    return [] if given is None else list(given)


def numbers(what: str, given: object) -> Array:
    """Masked and missing values become NaN."""
    try:
        array = given if isinstance(given, np.ma.MaskedArray) else np.asarray(given)
        if array.dtype.kind in "cmMV":
            raise TypeError(f"they are {array.dtype}")
        return np.ma.filled(array.astype(np.float64, copy=False), np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{what} must be an array of real numbers: {error}") from None


def _columns(given: Any) -> dict[str, Any] | None:  # noqa: ANN401
    """The named columns of a data frame, a mapping or a structured array."""
    fields = getattr(getattr(given, "dtype", None), "names", None)
    names = list(given if isinstance(given, Mapping) else fields or getattr(given, "columns", ()))
    if not any(isinstance(name, str) for name in names):
        return None
    if len(set(names)) < len(names):
        raise ValueError(f"two columns of the points have one name: {names}")
    columns = {str(name): np.asanyarray(given[name]) for name in names}
    if len({column.shape for column in columns.values()}) > 1 or next(iter(columns.values())).ndim != 1:
        raise ValueError("the columns of the points must be flat, and equally long")
    return columns


def _cells(name: str, column: Any) -> Array | list[object]:  # noqa: ANN401
    """Anything but real numbers counts as its text."""
    return numbers(f"the column {name}", column) if column.dtype.kind in "fiu" else column.tolist()


def inputs(given: object, has_columns: bool) -> list[Input]:
    """The names of a table's columns are understood as a file's header would be."""
    if is_path(given):
        return [given]
    columns = _columns(given)
    if columns is not None:
        by_axis = {name.lower(): column for name, column in columns.items()}
        if has_columns or len(columns) != 3 or set(by_axis) != set("xyz"):
            return [(_NAME, [(name, _cells(name, column)) for name, column in columns.items()])]
        return [(_NAME, [(axis, numbers(f"the column {axis}", by_axis[axis])) for axis in "xyz"])]
    if isinstance(given, Iterable) and not hasattr(given, "__array__"):
        given = items = list(given)
        if items and all(map(is_path, items)):
            return items
    points = numbers(_NAME, given)
    if points.ndim != 2 or not len(points) or points.shape[1] != 3 and not has_columns:
        raise ValueError(
            f"the points must have the shape (n, 3), not {points.shape}; stack x, y and z as columns, "
            "or choose among more with `columns`"
        )
    return [(_NAME, [(None, column) for column in points.T])]


def _line(name: str, given: object) -> Array:
    line = numbers(f"`{name}`", given)
    if line.ndim != 2 or line.shape[1] not in (2, 3):
        raise ValueError(f"a line of `{name}` must have the shape (n, 2) or (n, 3), not {line.shape}")
    return line if line.shape[1] == 3 else np.column_stack([line, np.full(len(line), np.nan)])


def take_lines(options: dict[str, Any]) -> dict[str, list[Array]]:
    """Takes the lines that are arrays out of the options, and leaves those that are paths."""
    arrays: dict[str, list[Array]] = {"breaklines": [], "boundary": [], "hole": []}
    for name, lines in arrays.items():
        given = options.get(name)
        if given is None or is_path(given):
            continue
        if not isinstance(given, Iterable):
            raise ValueError(f"`{name}` takes paths or arrays, not {given!r}")
        items = list(np.asarray(given) if hasattr(given, "columns") else given)
        if items and not is_path(items[0]) and np.ndim(items[0]) < 2:
            items = [items]
        lines += [_line(name, item) for item in items if not is_path(item)]
        options[name] = list(filter(is_path, items))
    return arrays
