"""Warnings and exceptions, as Python gives them."""

import inspect
import warnings


class DataWarning(UserWarning):
    """Something in the data was skipped, changed or suspicious, or an option had no effect."""

    __module__ = "scatterloft"


class UnknownKeywordError(TypeError, ValueError):
    """Python calls this a TypeError, and this package a ValueError."""


def warn(sentence: str) -> None:
    """Warns at the first line outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(sentence, DataWarning, stacklevel=level)
