"""Compares the release binary with SciPy's Clough-Tocher interpolator, in speed and in accuracy.

Usage: cargo build --release && python scripts/compare_scipy.py [POINTS]
"""

import os
import sys
import tempfile
import time

import numpy as np
from scipy.interpolate import CloughTocher2DInterpolator, LinearNDInterpolator

from benchmark import Array, save, seconds, terrain


def franke(x: Array, y: Array) -> Array:
    """The first test function of Franke, "A Critical Comparison of Some Methods for Interpolation"."""
    hills = 0.75 * np.exp(-((9 * x - 2) ** 2 + (9 * y - 2) ** 2) / 4)
    hills += 0.75 * np.exp(-((9 * x + 1) ** 2) / 49 - (9 * y + 1) / 10)
    hills += 0.5 * np.exp(-((9 * x - 7) ** 2 + (9 * y - 3) ** 2) / 4)
    return np.asarray(hills - 0.2 * np.exp(-((9 * x - 4) ** 2) - (9 * y - 7) ** 2))


def kerb(x: Array, y: Array) -> Array:
    """A slope with a step across it."""
    return np.asarray(0.3 * x + 0.2 * (y > 0.4 + 0.2 * x))


def accuracy() -> None:
    places = 0.05 + 0.9 * np.random.default_rng(1).random((20_000, 2))
    np.savetxt("at.csv", places, delimiter=",", header="x,y", comments="")
    for height in (franke, kerb):
        save("in.csv", 1000, height)
        seconds("sample in.csv --at at.csv -o out.csv", runs=1)
        points = np.loadtxt("in.csv", delimiter=",", skiprows=1)
        found = [np.genfromtxt("out.csv", delimiter=",", skip_header=1)[:, 2]]
        found += [
            kind(points[:, :2], points[:, 2])(places) for kind in (CloughTocher2DInterpolator, LinearNDInterpolator)
        ]
        errors = [np.sqrt(np.nanmean((z - height(places[:, 0], places[:, 1])) ** 2)) for z in found]
        print(f"| {height.__name__} | " + " | ".join(f"{error:.2g}" for error in errors) + " |")


def speed(count: int) -> None:
    terrain("in.csv", count)
    ours = seconds("convert in.csv -o a.stl")
    points = np.loadtxt("in.csv", delimiter=",", skiprows=1)
    start = time.perf_counter()
    CloughTocher2DInterpolator(points[:, :2] - points[:, :2].min(0), points[:, 2])
    theirs = time.perf_counter() - start
    print(f"{count:,} points: {ours:.2f} s from CSV to STL; SciPy {theirs:.2f} s without reading or writing")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        accuracy()
        speed(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
