"""From keywords to the command's flags, which the native part parses."""

import difflib
import os
from collections.abc import Iterable, Mapping
from numbers import Real

import numpy as np

from ._native import flags_of

# `class` is a word of Python's own.
_FLAGS = {"classes": "class", "class_": "class"}
# Flags whose one value is a list, with its separator. Any other flag is repeated for a list.
_LISTS = {"class": ",", "grid-origin": ",", "levels": ",", "origin": ",", "spans": "x"}
_DIRECTIONS = ("increasing", "decreasing")


class UnknownKeywordError(TypeError, ValueError):
    """Python calls this a TypeError, and this package a ValueError."""


def _text(value: object) -> str:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, float | np.floating):
        # 1e6 may stand for a count.
        return repr(float(value)).removesuffix(".0")
    return str(value)


def _values(flag: str, value: object) -> list[str]:
    if flag in ("crs", "to-crs") and isinstance(value, int | np.integer):
        return [f"EPSG:{value}"]
    if isinstance(value, Mapping):
        return [",".join(f"{role}={column}" for role, column in value.items())]
    if isinstance(value, str) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        return [_text(value)]
    items = list(value)
    if flag in _LISTS or flag in _DIRECTIONS and items and isinstance(items[0], Real):
        return [_LISTS.get(flag, ",").join(map(_text, items))]
    return [text for item in items for text in _values(flag, item)]


def flags(function: str, options: Mapping[str, object]) -> list[str]:
    """An option that is None is left out."""
    takes_value = flags_of(function)
    words = []
    for name, value in options.items():
        flag = _FLAGS.get(name, name.replace("_", "-"))
        if flag not in takes_value:
            known = ["classes" if flag == "class" else flag.replace("-", "_") for flag in sorted(takes_value)]
            near = difflib.get_close_matches(name, known, 1)
            hint = f"did you mean `{near[0]}`?" if near else f"it takes {', '.join(known)}"
            raise UnknownKeywordError(f"{function}() has no option `{name}`; {hint}")
        if value is None:
            continue
        if takes_value[flag] == isinstance(value, bool | np.bool_):
            raise ValueError(f"`{name}` takes {'a value' if takes_value[flag] else 'True or False'}, not {value!r}")
        if takes_value[flag]:
            words += [f"--{flag}={text}" for text in _values(flag, value)]
        elif value:
            words.append(f"--{flag}")
    return words
