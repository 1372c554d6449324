"""SciPy's ``griddata``, in two dimensions."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._inputs import Array, numbers
from ._making import surface_through


def _places(what: str, given: object) -> Array:
    """A tuple holds x and y, which broadcast. Anything else has them in its last axis."""
    if isinstance(given, tuple) and len(given) == 2:
        return np.stack(np.broadcast_arrays(*(numbers(what, axis) for axis in given)), axis=-1)
    places = numbers(what, given)
    if places.shape[-1:] != (2,):
        raise ValueError(f"{what} must be a tuple (x, y), or have a last axis of two, not the shape {places.shape}")
    return np.atleast_2d(places)


def griddata(
    points: ArrayLike | tuple[ArrayLike, ArrayLike],
    values: ArrayLike,
    xi: ArrayLike | tuple[ArrayLike, ArrayLike],
    method: str | float = "cubic",
    fill_value: float = np.nan,
    rescale: bool = False,
    **options: object,
) -> NDArray[Any]:
    """Interpolates values at scattered points to the places ``xi``, as ``scipy.interpolate.griddata`` does.

    ``method`` is ``"cubic"``, the smooth surface, or ``"linear"``; a number in its place is the ``fill_value``, which
    places outside the points' convex hull get. ``rescale`` first stretches the points to a square. Values may be
    complex, or have further axes. Other options are those of ``interpolate``.

    >>> griddata([[0, 0], [4, 0], [4, 3], [0, 3]], [1, 3, 3, 1], ([1, 2, 9], 1), fill_value=-1).round(9)
    array([ 1.5,  2. , -1. ])
    """
    if not isinstance(method, str):
        fill_value = method
        method = "cubic"
    if method not in ("cubic", "linear"):
        raise ValueError(f'`method` is "cubic" or "linear", not {method!r}')
    known, places = _places("`points`", points).reshape(-1, 2), _places("`xi`", xi)
    is_complex = np.iscomplexobj(values)
    heights = np.stack([np.real(values), np.imag(values)], axis=-1) if is_complex else numbers("`values`", values)
    if heights.shape[:1] != (len(known),):
        raise ValueError(f"there are {len(known)} points, but `values` has the shape {np.shape(values)}")
    if rescale:
        finite = known[np.isfinite(known).all(axis=1)]
        middle, sizes = finite.mean(axis=0), np.where(np.ptp(finite, axis=0) > 0, np.ptp(finite, axis=0), 1)
        known, places = (known - middle) / sizes, (places - middle) / sizes
    options = {"outliers": "keep", "flat": method == "linear", **options}
    result = np.empty(places.shape[:-1] + heights.shape[1:])
    for index in np.ndindex(heights.shape[1:]):
        surface = surface_through(np.column_stack([known, heights[(..., *index)]]), dict(options), covers_hull=True)
        result[(..., *index)] = surface(places[..., 0], places[..., 1])
    found = result[..., 0] + 1j * result[..., 1] if is_complex else result
    return np.where(np.isnan(found), fill_value, found)
